"""The time between rows, where the lines above a table state it and no column gives the time."""

import math
import re
from collections.abc import Sequence

from reduction.logs.cells.kinds import Row
from reduction.logs.cells.time_words import SECONDS_IN, unit_named

_KEY = (
    r"(?:sampl(?:e|ing)|log(?:ging)?|record(?:ing)?|scan|storage|time|measur\w+)[ _]?"
    r"(?:interval|period|rate|freq\w*|step)"
    r"|interval[lo]?|abtastrate|messzyklus|messintervall"
)
_STATED = re.compile(
    rf"(?i)\W*(?:{_KEY})\s*(?:[(\[](?P<before>\w+)[)\]])?[\s:=]+(?:every )?"
    r"(?:(?P<clock>\d+:\d\d:\d\d)|(?P<number>\d+(?:[.,]\d+)?)\s*(?P<after>[^\W\d]*))(?:\(s\))?\s*"
)
_PER_SECOND = {"hz": 1.0, "khz": 1e3}


def labview_step(above: Sequence[Row]) -> float | None:
    """The seconds between rows that an .lvm file gives above a table whose time column is empty."""
    cell = next((row[1] for row in reversed(above) if len(row) > 1 and row[0] == "Delta_X"), "")
    try:
        return _if_sound(float(cell.replace(",", ".")))
    except ValueError:
        return None


def stated_step(above: Sequence[Row]) -> float | None:
    """The seconds of a line such as "Sample interval: 10 s" or "Sampling rate (Hz), 2"."""
    for row in reversed(above):
        found = _STATED.fullmatch(" ".join(row[:4])[:100])
        if not found:
            continue
        if found["clock"]:
            hours, minutes, seconds = map(int, found["clock"].split(":"))
            return _if_sound(3600 * hours + 60 * minutes + seconds)
        number = float(found["number"].replace(",", "."))
        unit = found["after"] or found["before"] or ""
        if unit.casefold() in _PER_SECOND and number:
            return _if_sound(1 / number / _PER_SECOND[unit.casefold()])
        if named := unit_named(unit):
            return _if_sound(number * SECONDS_IN[named])
    return None


def _if_sound(step: float) -> float | None:
    return step if 0 < step < math.inf else None
