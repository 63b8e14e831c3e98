"""Numbers and units as instruments print them. No I/O."""

import math
import re
from collections.abc import Mapping

from config.language import tr
from config.units.unit import Unit, is_common_unit, unit_or_none
from daq.readings import SENSOR_FAULT, Reading, Status

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_NO_VALUE_FROM = 9e37  # in SCPI, 9.9E37 is over range and 9.91E37 is no value

# The degree signs of Chinese and Japanese code pages, as they look in Latin-1, and Yokogawa's caret.
_DEGREES = {"¡æ": "°C", "¨H": "°F", "¡ã": "°", "\x81\x8b": "°", "\x81\x8e": "°C", "Â°": "°", "^C": "°C", "^F": "°F"}


def is_no_value(number: float) -> bool:
    """Whether a number is one of the usual marks for a failed measurement."""
    return not math.isfinite(number) or abs(number) >= _NO_VALUE_FROM


def printed_unit(text: str, spellings: Mapping[str, Unit]) -> Unit | None:
    """The unit that an instrument means by this text; None if that is not certain.

    Beyond `spellings` only a bench's usual symbols count, since a short word is easily misread: gr may be grains.
    """
    text = text.strip()
    if text in spellings:
        return spellings[text]
    for printed, meant in _DEGREES.items():
        text = text.replace(printed, meant)
    return unit_or_none(text) if is_common_unit(text) else None


def reading_in(number: float, unit_text: str, spellings: Mapping[str, Unit]) -> Reading:
    """The reading of a number in a printed unit. With an unknown unit there is none, and it says what to set."""
    if is_no_value(number):
        return SENSOR_FAULT
    if unit := printed_unit(unit_text, spellings):
        return Reading(number, unit)
    shown = unit_text.strip()
    detail = tr(
        'its unit "{shown}" is unknown; change it on the panel, or say what it is: units = {{ "{shown}" = "…" }}',
        shown=shown,
    )
    return Reading(status=Status.WRONG_UNIT, detail=detail)


def split_amount(text: str) -> tuple[float, str] | None:
    """The number and any unit in text like `+12.5 mV`; None if it is no such text."""
    found = re.fullmatch(rf"({NUMBER}|[+-]?(?i:nan|inf(?:inity)?)\b) *(?![eE][+-]?$)([^\d\s.,;+-][^\s,;]*)?", text)
    return (float(found[1]), found[2] or "") if found else None
