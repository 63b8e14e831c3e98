"""A checked part of a formula, and the arithmetic that joins such parts.

Units are checked by dimension. That alone would take a temperature for a difference of two, so a term also counts its
`zeros`: how many times the zero of the temperature scale is in it. A temperature has one, and a difference none. Sums
add them and plain numbers scale them, so (T1 + T2) / 2 has one and T1 + T2 has two, which means nothing. A reading in
kelvin may be either kind, so the count is a set of possibilities.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from config.arrays import Array
from config.language import tr
from config.units.quantities import TEMPERATURE
from config.units.unit import Unit, parse_unit
from reduction.framework.values import Values

Powers = frozenset[tuple[str, Fraction]]  # a dimension, whose powers need not be whole
Zeros = frozenset[float] | None  # None where it cannot be told, as in a weighted mean

LARGEST_POWER = 12
DIFFERENCE = frozenset({0.0})
LEVEL = frozenset({1.0})
EITHER = DIFFERENCE | LEVEL
_MOST_POSSIBILITIES = 64
_BASE_UNITS = {"[mass]": "kg", "[length]": "m", "[time]": "s", "[current]": "A", "[temperature]": "K"}
_SI_UNITS = "- W J Pa V W/K K/W J/K W/m W/m^2 J/m^2 Pa/m W/m/K W/m^2/K m^2*K/W J/kg J/kg/K Pa*s W/m^2/K^4"


class Scope(NamedTuple):
    """What a term computes from: the rig's inputs, and the formulas and results that came before it."""

    values: Values
    known: Mapping[str, Array]


@dataclass(frozen=True)
class Term:
    """A part of a formula whose units have been checked. It computes in SI."""

    compute: Callable[[Scope], Array]
    powers: Powers = frozenset()
    zeros: Zeros = DIFFERENCE
    number: float | None = None  # if it is made of plain numbers alone
    text: str = ""

    @property
    def is_temperature(self) -> bool:
        """Whether it is a temperature or a difference of two."""
        return self.powers == powers_of(parse_unit("K"))

    @property
    def described(self) -> str:
        """Its text and its unit, for an error."""
        return (
            tr("{text} is in {powers}", text=self.text, powers=si_text(self.powers))
            if self.powers
            else tr("{text} has no unit", text=self.text)
        )

    def may_be(self, zeros: frozenset[float]) -> bool:
        return self.zeros is None or bool(self.zeros & zeros)


def powers_of(unit: Unit) -> Powers:
    return frozenset((base, Fraction(power)) for base, power in unit.dimension)


def zeros_of(unit: Unit) -> frozenset[float]:
    """Of a reading in this unit."""
    if unit.offset:
        return LEVEL
    return EITHER if TEMPERATURE.measured_in(unit) else DIFFERENCE


def si_text(powers: Powers) -> str:
    """The SI unit of a dimension, as it is usually written."""
    if powers in _usual_units():
        return _usual_units()[powers]

    def factors(sign: int) -> list[str]:
        own = sorted((_BASE_UNITS.get(base, base), sign * power) for base, power in powers if sign * power > 0)
        return [symbol if power == 1 else f"{symbol}^{float(power):g}" for symbol, power in own]

    return "/".join(["*".join(factors(1)) or "1", *factors(-1)])


@cache
def _usual_units() -> dict[Powers, str]:
    return {powers_of(parse_unit(text)): text for text in _SI_UNITS.split()}


def plain_number(number: float) -> Term:
    if not math.isfinite(number):
        raise ValueError(
            tr("Its plain numbers have no finite value. Look for a division by zero, or a wrong exponent.")
        )
    value = np.asarray(number)
    return Term(lambda _: value, number=number)


def applied(function: Callable[..., Array], terms: Sequence[Term], powers: Powers, zeros: Zeros) -> Term:
    """The term that is this function of others."""
    if all(term.number is not None for term in terms):
        with np.errstate(all="ignore"):
            return plain_number(float(function(*(np.asarray(term.number) for term in terms))))
    computes = [term.compute for term in terms]
    return Term(lambda scope: function(*(compute(scope) for compute in computes)), powers, zeros)


def derived_zeros(terms: Sequence[Term]) -> Zeros:
    """Of a product or a function of these terms: none, unless a temperature went into it."""
    return DIFFERENCE if all(term.zeros == DIFFERENCE for term in terms) else None


def require_alike(terms: Sequence[Term], verb: str) -> None:
    """Raises ValueError unless all have one dimension."""
    first = terms[0]
    for other in terms[1:]:
        if other.powers == first.powers:
            continue
        remedy = tr("Look for a factor that is missing.")
        for bare, dimensioned in ((first, other), (other, first)):
            if bare.number is not None:
                remedy = tr(
                    "Give the number its unit, in quotes: '{number} {powers}'.",
                    number=f"{bare.number:g}",
                    powers=si_text(dimensioned.powers),
                )
                if dimensioned.is_temperature:
                    remedy += tr(" Temperatures are in kelvin already, so none needs 273.15 added.")
        raise ValueError(
            tr(
                "{first} and {second}, so they cannot be {verb}. {remedy}",
                first=first.described,
                second=other.described,
                verb=verb,
                remedy=remedy,
            )
        )


def signed(sign: str, term: Term) -> Term:
    return term if sign == "+" else applied(np.negative, [term], term.powers, _scaled(term.zeros, -1))


def add(left: Term, right: Term) -> Term:
    require_alike([left, right], tr("added"))
    return applied(np.add, [left, right], left.powers, _summed(left.zeros, right.zeros))


def subtract(left: Term, right: Term) -> Term:
    require_alike([left, right], tr("subtracted"))
    return applied(np.subtract, [left, right], left.powers, _summed(left.zeros, _scaled(right.zeros, -1)))


def multiply(left: Term, right: Term) -> Term:
    zeros = derived_zeros([left, right])
    if left.number is not None:
        zeros = _scaled(right.zeros, left.number)
    elif right.number is not None:
        zeros = _scaled(left.zeros, right.number)
    return applied(np.multiply, [left, right], product_of(left.powers, right.powers, 1), zeros)


def divide(left: Term, right: Term) -> Term:
    if right.number == 0:
        raise ValueError(tr("{right} is zero, so nothing can be divided by it. Check that number.", right=right.text))
    zeros = _scaled(left.zeros, 1 / right.number) if right.number else derived_zeros([left, right])
    return applied(np.divide, [left, right], product_of(left.powers, right.powers, -1), zeros)


def power(base: Term, exponent: Term) -> Term:
    if exponent.powers:
        raise ValueError(
            tr(
                "An exponent has no unit, but {described}. Divide it by an amount in that unit.",
                described=exponent.described,
            )
        )
    zeros = derived_zeros([base, exponent])
    if exponent.number is None:
        if base.powers:
            remedy = tr("Write the exponent as a number, or first divide by '1 {powers}'.", powers=si_text(base.powers))
            raise ValueError(
                tr(
                    "{described}, so its power {exponent} would have no fixed unit. {remedy}",
                    described=base.described,
                    exponent=exponent.text,
                    remedy=remedy,
                )
            )
        return applied(_raised, [base, exponent], frozenset(), zeros)
    if abs(exponent.number) > LARGEST_POWER and base.number is None:
        raise ValueError(
            tr(
                "The exponent {exponent} is beyond ±{largest_power}. Check it, or use exp and ln.",
                exponent=exponent.text,
                largest_power=LARGEST_POWER,
            )
        )
    share = Fraction(exponent.number).limit_denominator(10_000)
    return applied(operator.pow, [base, exponent], product_of(frozenset(), base.powers, share), zeros)


def _raised(base: Array, exponent: Array) -> Array:
    """The power, which is unknown if either is. To numpy, 1 to any power and anything to the power 0 are 1."""
    return np.asarray(base**exponent + 0 * (base + exponent))


def total(terms: Sequence[Term]) -> Term:
    """The sum of any number of terms."""
    require_alike(terms, tr("added"))
    zeros = reduce(_summed, (term.zeros for term in terms))
    return applied(lambda *parts: reduce(np.add, parts), terms, terms[0].powers, zeros)


def product_of(left: Powers, right: Powers, exponent: Fraction | int) -> Powers:
    """The dimension of left × right^exponent."""
    powers = dict(left)
    for base, own in right:
        powers[base] = powers.get(base, Fraction(0)) + own * exponent
    if any(abs(own) > 4 * LARGEST_POWER for own in powers.values()):
        raise ValueError(
            tr(
                "A unit in this is raised beyond the power {largest_power}. Check its exponents.",
                largest_power=4 * LARGEST_POWER,
            )
        )
    return frozenset((base, own) for base, own in powers.items() if own)


def in_unit(term: Term, unit: Unit) -> Term:
    """The term as a whole formula that is given in this unit. Raises ValueError if it cannot be."""
    if term.powers != powers_of(unit):
        found = tr("is in {powers}", powers=si_text(term.powers)) if term.powers else tr("has no unit")
        remedy = tr('Write a unit like "{powers}", or look for a factor that is missing.', powers=si_text(term.powers))
        raise ValueError(
            tr(
                'The formula {found}, which does not convert to "{unit}". {remedy}',
                found=found,
                unit=unit.text,
                remedy=remedy,
            )
        )
    if not term.is_temperature:
        return replace(term, zeros=DIFFERENCE)
    require_meaning(term)
    if not unit.offset:
        return replace(term, zeros=EITHER if term.zeros is None else term.zeros & EITHER)
    if not term.may_be(LEVEL):
        raise ValueError(
            tr(
                'The formula is a difference of temperatures, and {unit} is for a temperature. Write "K".',
                unit=unit.text,
            )
        )
    return replace(term, zeros=LEVEL)


def require_meaning(term: Term) -> None:
    """Raises ValueError for a sum such as T1 + T2, whose value depends on where the scale has its zero."""
    if not term.may_be(EITHER):
        remedy = tr("Use mean(…) for a mean, subtract one temperature from another, or write a difference in K.")
        raise ValueError(
            tr("{term} is neither a temperature nor a difference of two. {remedy}", term=term.text, remedy=remedy)
        )


def _scaled(zeros: Zeros, factor: float) -> Zeros:
    if zeros is None or zeros == DIFFERENCE:
        return zeros
    return frozenset(_tidied(count * factor) for count in zeros)


def _summed(left: Zeros, right: Zeros) -> Zeros:
    if left is None or right is None:
        return None
    zeros = frozenset(_tidied(one + other) for one in left for other in right)
    return zeros if len(zeros) <= _MOST_POSSIBILITIES else None


def _tidied(count: float) -> float:
    """Without the rounding error that would keep three thirds from being one."""
    whole = round(count, 0)
    return whole if abs(count - whole) < 1e-9 else count
