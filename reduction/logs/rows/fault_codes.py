"""Numbers that a logger writes in place of a reading, known by how they stand apart from the column's others.

Only a well-known code, or a number that cannot be a reading, is taken for one. Any other is at most a suspect.
"""

import re

import numpy as np

from config.arrays import Array

_NINES = re.compile(r"-[679]?99+(\.9+)?|[679]999+(\.9+)?|999\.9+|-?3276\.[78]|-32768")  # and the ends of 16 bits
_LEAST_OTHERS = 3  # different readings, unlike the two states of a switch
_HOTTEST = 3500.0  # degrees on any scale, beyond the range of thermocouples
_JUMP = 8.0  # degrees in one row
_USUAL_DROPOUTS = (0.0, -1.0, 85.0)  # of a failed reading, and of a DS18B20 that lost its power
_POWER_ON = 85.0  # °C, of a DS18B20
_SIXTEENTHS_ROUNDING = 0.081  # of one, when printed with two decimals
_LEAST_ROWS = 10  # of other readings, to show that they are smooth


def evident_codes(numbers: Array) -> list[float]:
    """The column's least and greatest number, if it is such as -999 or 9999.9 and no reading comes near it."""
    codes = []
    for extreme in {float(np.fmin.reduce(numbers, initial=0.0)), float(np.fmax.reduce(numbers, initial=0.0))}:
        if _NINES.fullmatch(f"{extreme:.10g}"):
            others = np.unique(numbers[np.isfinite(numbers) & (numbers != extreme)])
            if len(others) >= _LEAST_OTHERS and np.max(others / extreme) < 0.6:
                codes.append(extreme)
    return codes


def are_beyond_degrees(numbers: Array) -> bool:
    """Whether most of the different numbers are too large for a bench's temperatures, as thousandths of one are."""
    if not np.any(np.abs(numbers) > _HOTTEST):
        return False
    distinct = np.unique(numbers[np.isfinite(numbers)])
    is_usual = np.mean(np.abs(numbers) > _HOTTEST) > 0.1
    return bool(is_usual and len(distinct) > _LEAST_OTHERS and np.median(np.abs(distinct)) > _HOTTEST)


def suspected_dropout(numbers: Array) -> float | None:
    """The one exact number, if any, that a smooth temperature keeps jumping to and is otherwise never near."""
    if not len(numbers) or not np.fmax.reduce(numbers) - np.fmin.reduce(numbers) > _JUMP:
        return None
    with np.errstate(invalid="ignore"):
        jumps = np.flatnonzero(np.abs(np.diff(numbers)) > _JUMP)
    values, counts = np.unique(np.append(numbers[jumps], numbers[jumps + 1]), return_counts=True)
    for at in np.argsort(-counts, kind="stable")[:2]:
        suspect = float(values[at])
        others = numbers[np.isfinite(numbers) & (numbers != suspect)]
        recurs = counts[at] >= 4 or suspect in _USUAL_DROPOUTS
        if not recurs or len(others) < max(_LEAST_ROWS, len(numbers) / 3):
            continue
        is_smooth = np.median(np.abs(np.diff(others))) < _JUMP / 8 and len(np.unique(others)) >= _LEAST_OTHERS
        if is_smooth and np.min(np.abs(others - suspect)) > _JUMP / 2:
            return suspect
    return None


def is_power_on_value(suspect: float, numbers: Array) -> bool:
    """Whether it is the 85 °C of a DS18B20 that has just started, among that probe's sixteenths of a degree."""
    if suspect != _POWER_ON:
        return False
    sixteenths = 16 * numbers[np.isfinite(numbers)]
    return bool(np.all(np.abs(sixteenths - np.round(sixteenths)) < _SIXTEENTHS_ROUNDING) and np.any(sixteenths % 16))
