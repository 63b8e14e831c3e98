"""The conditions of a `where`: which rows have a label's text, are at a level, or lie in a range."""

import numpy as np

from config.arrays import Mask
from config.documents.schema import Mistake, errors_under_key
from config.errors import suggest
from config.language import tr
from config.units.unit import parse_amount, parse_unit
from reduction.figures.levels import levels_of, tolerance
from reduction.figures.variables import Variable

_ROUNDING = 1e-9


def rows_meeting(variable: Variable, wanted: object) -> Mask:
    """`wanted` is a text, an amount, a list of those, or { from = …, to = … }. Raises ValueError."""
    if isinstance(wanted, list):
        return np.asarray(np.any([np.zeros(len(variable.values))] + [rows_meeting(variable, one) for one in wanted], 0))
    if isinstance(wanted, dict):
        return _in_range(variable, wanted)
    if variable.texts is None:
        return _at_level(variable, amount_of(variable, wanted))
    found = variable.texts == str(wanted)
    if not (found.any() or variable.is_text):
        found = np.isclose(variable.values, amount_of(variable, wanted), rtol=_ROUNDING, atol=0.0)
    if len(found) and not found.any():
        texts = filter(None, dict.fromkeys(variable.texts))
        raise Mistake(
            tr(
                'No point has "{wanted}" as its {name}. {remedy}',
                wanted=wanted,
                name=variable.name,
                remedy=suggest(str(wanted), texts),
            )
        )
    return np.asarray(found)


def amount_of(variable: Variable, written: object) -> float:
    """An amount such as "2 bar" in a variable's unit. A bare number is in that unit already. Raises ValueError."""
    if variable.is_text:
        raise Mistake(tr("{name} is a label of words, and has no amounts.", name=variable.name))
    if isinstance(written, bool) or not isinstance(written, int | float | str) or written != written:
        example = f"1 {variable.unit}".removesuffix(" -")
        raise Mistake(tr('Write a number, or an amount like "{example}".', example=example))
    if not isinstance(written, str):
        return float(written)
    number, given = parse_amount(written)
    own = parse_unit(variable.unit)
    if not given.converts_to(own):
        raise Mistake(
            tr(
                '"{written}" does not convert to {own}, which {name} is in.',
                written=written,
                own=own.text,
                name=variable.name,
            )
        )
    return number * given.scale / own.scale if variable.is_difference else given.convert(number, own)


def _in_range(variable: Variable, ends: dict[str, object]) -> Mask:
    chosen = np.isfinite(variable.values)
    for key, written in ends.items():
        with errors_under_key(key):
            if key not in ("from", "to"):
                raise Mistake(tr('A range is written like { from = "1 bar", to = "2 bar" }, and may lack either end.'))
            end = amount_of(variable, written)
        beyond = end - variable.values if key == "from" else variable.values - end
        chosen &= beyond <= _ROUNDING * abs(end)
    return chosen


def _at_level(variable: Variable, amount: float) -> Mask:
    """The rows of the level that is at this amount. Of values that were not held, those that are near it."""
    distance = np.abs(variable.values - amount)
    near = distance <= tolerance(variable, np.array([amount]))
    levels = levels_of(variable, finely=True)
    if not levels.values:
        return near
    if not near.any():
        known = ", ".join(levels.values[:12]) + ", …" * (len(levels.values) > 12)  # as they would be written
        raise Mistake(
            tr(
                "No point is near {amount} in {name}. It has {levels}.",
                amount=f"{amount:g}",
                name=variable.name,
                levels=known,
            )
        )
    return np.asarray(levels.codes == levels.codes[np.nanargmin(distance)]) if levels.are_held else near
