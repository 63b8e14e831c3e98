"""A figure's axes: their units, titles and limits, and each variable as it is drawn on one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from config.documents.schema import Mistake, errors_under_key
from config.language import tr
from config.model.figures import FigureKeys
from config.units.quantities import axis_label
from config.units.unit import parse_unit
from reduction.figures.levels import levels_of
from reduction.figures.selecting import amount_of
from reduction.figures.variables import Variable
from reduction.framework.charts import Axis
from reduction.framework.typesetting import joined_by
from reduction.stats.uncertain import Uncertain

AxisName = Literal["x", "y", "y2"]

_OF_VAGUE_KINDS = ("W", "W/K")  # units of a power, and of what no channel measures


@dataclass(frozen=True)
class Scale:
    """One axis, under the key that names what it shows."""

    key: AxisName
    axis: Axis

    def placed(self, variable: Variable) -> Variable:
        """In this axis's unit, or as places among its categories. Raises UnitError."""
        if not self.axis.categories or variable.texts is None:
            return variable.in_unit(self.axis.unit)
        places = {text: float(place) for place, text in enumerate(self.axis.categories)}
        return replace(variable, uncertain=Uncertain(np.array([places.get(text, np.nan) for text in variable.texts])))


def scale_of(keys: FigureKeys, key: AxisName, variables: Sequence[Variable]) -> Scale:
    """The axis for these variables, in the first one's unit unless the keys give another. Raises Mistake."""
    first = variables[0]
    label = getattr(keys, f"{key}_label") or _title(variables)
    if words := next((one for one in variables if one.is_text), None):
        if key != "x" or keys.fit or key in keys.log:
            raise Mistake(
                tr(
                    "{name} is a label of words. It can be the series, or an x with no fit and no log.", name=words.name
                ),
                key,
            )
        return Scale(key, Axis(label, categories=levels_of(first).values))

    with errors_under_key(f"{key}_unit"):
        first = first.in_unit(getattr(keys, f"{key}_unit"))
    for other in variables[1:]:
        if not parse_unit(other.unit).converts_to(parse_unit(first.unit)):
            cause = tr(
                "{name} [{unit}] and {other} [{other_unit}] cannot share an axis.",
                name=first.name,
                unit=first.unit,
                other=other.name,
                other_unit=other.unit,
            )
            remedy = (
                tr("Put one of them on the second, as y2.") if key == "y" else tr("Put one of them on the first, as y.")
            )
            raise Mistake(f"{cause} {remedy}", key)

    limits = None
    if written := getattr(keys, f"{key}_limits"):
        with errors_under_key(f"{key}_limits"):
            limits = (amount_of(first, written[0]), amount_of(first, written[1]))
            if not limits[0] < limits[1]:
                raise Mistake(tr("Limits are [low, high], like [0, 100]."))
            if key in keys.log and limits[0] <= 0:
                raise Mistake(tr("A logarithmic axis starts above zero. Raise the lower limit."))
    is_count = first.texts is not None and first.unit == "-" and not np.nansum(first.values % 1)
    return Scale(key, Axis(label, first.unit, log=key in keys.log, is_count=is_count, limits=limits))


def common_label(variables: Sequence[Variable]) -> str:
    """What all their labels start with, up to any comma, or else nothing."""
    starts = {variable.label.partition(",")[0] if variable.has_label else "" for variable in variables}
    return starts.pop() if len(starts) == 1 else ""


def _title(variables: Sequence[Variable]) -> str:
    """What one variable is, or what several have in common."""
    if len({variable.title for variable in variables}) == 1:
        return variables[0].title
    if shared := common_label(variables):
        return shared
    kind = axis_label(parse_unit(variables[0].unit))
    says_too_little = kind in (axis_label(parse_unit(unit)) for unit in _OF_VAGUE_KINDS)
    if says_too_little or any(variable.is_difference for variable in variables):
        return joined_by(", ", dict.fromkeys(variable.symbol for variable in variables))
    return kind
