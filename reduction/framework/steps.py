"""A point's calculation written out. Every number is one that the reduction used; none is computed here."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from config.arrays import Array
from config.errors import suggest
from config.language import tr
from config.model.inputs import Input
from config.units.unit import parse_unit
from reduction.framework.faults import AnalysisError
from reduction.framework.values import Values

COLUMNS = ["symbol", "equation", "with numbers", "value", "unit", "note"]
_SYMBOL = re.compile(r"\{([\w.-]+)\}")
_DIGITS = 7  # enough for a small difference of two enthalpies to come out right


@dataclass(frozen=True)
class Step:
    """One line of a worked calculation. Its value is the input that is `given`, or else the result of its name.

    `formula` names earlier steps in braces, and holds in their units. A step without one is read or looked up.
    """

    name: str
    unit: str
    formula: str = ""
    note: str = ""
    given: Input | None = None
    is_stated: bool = False  # in the rig file, though it is no input


def check_steps(steps: Iterable[Step], computed: Collection[str], kind: str) -> None:
    """Raises AnalysisError for a step that has no value or the wrong unit, or that rests on a later one."""
    earlier: list[str] = []
    for step in steps:
        if not step.given and step.name not in computed:
            raise AnalysisError(
                f'The {kind} analysis has a step "{step.name}" with no value. '
                f"Return it from compute, or name its input with given=. {suggest(step.name, computed)}"
            )
        if step.given and not step.given.quantity.measured_in(parse_unit(step.unit)):
            quantity = step.given.quantity.name
            raise AnalysisError(f'In the {kind} analysis, the step "{step.name}" shows a {quantity} in {step.unit}.')
        for symbol in _SYMBOL.findall(step.formula):
            if symbol not in earlier:
                raise AnalysisError(
                    f'In the {kind} analysis, the step "{step.name}" uses {{{symbol}}}, which is no earlier step.'
                )
        earlier.append(step.name)


def worked(steps: Iterable[Step], values: Values, results: Mapping[str, Array], row: int) -> pd.DataFrame:
    """The calculation of one point. A step that is empty in this point is left out, as is any that rests on it."""
    numbers: dict[str, str] = {}
    lines = []
    for step in steps:
        column = values[step.given] if step.given else results[step.name]
        si = float(np.broadcast_to(column, values.rows)[row])
        if not np.isfinite(si) or not set(_SYMBOL.findall(step.formula)) <= numbers.keys():
            continue
        value = parse_unit(step.unit).from_si(si)
        equation = _SYMBOL.sub(r"\1", step.formula)
        with_numbers = _SYMBOL.sub(lambda symbol: numbers[symbol[1]], step.formula)
        number = f"{value:.{_DIGITS}g}"
        numbers[step.name] = f"({number})" if value < 0 else number
        lines.append([step.name, equation, with_numbers, value, step.unit, step.note or _origin(step.given)])
    return pd.DataFrame(lines, columns=COLUMNS)


def property_note(fluid: object, what: str) -> str:
    """A step's note for a fluid's property, which says where that comes from."""
    name = getattr(fluid, "name", None)
    return (
        tr("{what}: {name}, by CoolProp", what=what, name=name)
        if name
        else tr("{what}, from the rig file's properties", what=what)
    )


def _origin(given: Input | None) -> str:
    if given is None:
        return ""
    if given.formula:
        return tr("formula {name}", name=given.formula.name)
    if len(given.channels) > 1:
        return tr("mean of {channels}", channels=", ".join(given.channels))
    return tr("channel {channels}", channels=given.channels[0]) if given.channels else tr("from the rig file")
