"""The mathematical functions that a formula may call, each with its rule for units."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from config.arrays import Array
from config.language import tr
from reduction.formulas import terms
from reduction.formulas.terms import Term, applied, derived_zeros, plain_number

_OF_PLAIN_NUMBERS: dict[str, Callable[[Array], Array]] = {
    "exp": np.exp,
    "ln": np.log,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
}


def _only(name: str, arguments: Sequence[Term]) -> Term:
    if len(arguments) != 1:
        raise ValueError(
            tr("{name} takes one argument, not {count}. Write decimals with a point.", name=name, count=len(arguments))
        )
    return arguments[0]


def _of_plain_number(name: str, arguments: Sequence[Term]) -> Term:
    argument = _only(name, arguments)
    if argument.powers:
        remedy = tr("Divide it by an amount, like '1 {powers}'.", powers=terms.si_text(argument.powers))
        raise ValueError(
            tr(
                "{name} takes a number with no unit, but {described}. {remedy}",
                name=name,
                described=argument.described,
                remedy=remedy,
            )
        )
    return applied(_OF_PLAIN_NUMBERS[name], arguments, frozenset(), terms.DIFFERENCE)


def _square_root(arguments: Sequence[Term]) -> Term:
    return terms.power(_only("sqrt", arguments), plain_number(0.5))


def _magnitude(arguments: Sequence[Term]) -> Term:
    argument = _only("abs", arguments)
    return applied(np.abs, arguments, argument.powers, argument.zeros)


def _among(combine: Callable[..., Array], verb: str, arguments: Sequence[Term]) -> Term:
    """A value that lies among its arguments, which must all be of one kind."""
    if len(arguments) < 2:
        raise ValueError(tr("mean, min and max are of several values in one row. Give two or more, like mean(T1, T2)."))
    powers = next((term.powers for term in arguments if term.powers), frozenset())
    # Zero is the same in every unit, as in max(Q, 0).
    arguments = [replace(term, powers=powers) if term.number == 0 else term for term in arguments]
    terms.require_alike(arguments, verb)
    zeros = derived_zeros(arguments)
    told = [term.zeros for term in arguments if term.zeros is not None]
    if arguments[0].is_temperature and told:
        zeros = frozenset.intersection(*told)
        if not zeros:
            remedy = tr("Give only one kind, with any amount in quotes like '0 degC' or '5 K'.")
            raise ValueError(
                tr(
                    "A temperature and a difference of temperatures cannot be {verb}. {remedy}",
                    verb=verb,
                    remedy=remedy,
                )
            )
    return applied(combine, arguments, powers, zeros)


FUNCTIONS: dict[str, Callable[[Sequence[Term]], Term]] = {
    "mean": partial(_among, lambda *parts: reduce(np.add, parts) / len(parts), tr("averaged")),
    "min": partial(_among, lambda *parts: reduce(np.minimum, parts), tr("compared")),
    "max": partial(_among, lambda *parts: reduce(np.maximum, parts), tr("compared")),
    "sum": terms.total,
    "abs": _magnitude,
    "sqrt": _square_root,
    **{name: partial(_of_plain_number, name) for name in _OF_PLAIN_NUMBERS},
}
