"""Numbers that a logger writes in place of a reading, known by how they stand apart from the column's others."""

import re

import numpy as np

from config.arrays import Array

_NINES = re.compile(r"-[679]?99+(\.9+)?|[679]999+(\.9+)?|999\.9+|-?3276\.[78]|-32768")  # and the ends of 16 bits
_LEAST_OTHERS = 3  # different readings, unlike the two states of a switch
_JUMP = 8.0  # degrees in one row
_LEAST_JUMPS = 3


def evident_codes(numbers: Array) -> list[float]:
    """The column's least and greatest number, if it is such as -999 or 9999.9 and no reading comes near it."""
    codes = []
    for extreme in {float(np.fmin.reduce(numbers, initial=0.0)), float(np.fmax.reduce(numbers, initial=0.0))}:
        if _NINES.fullmatch(f"{extreme:.10g}"):
            others = np.unique(numbers[np.isfinite(numbers) & (numbers != extreme)])
            if len(others) >= _LEAST_OTHERS and np.max(others / extreme) < 0.6:
                codes.append(extreme)
    return codes


def suspect_temperature(numbers: Array) -> float | None:
    """One exact number that a temperature jumps to again and again, and is otherwise never near, such as 0 or 85."""
    with np.errstate(invalid="ignore"):
        landings = numbers[1:][np.abs(np.diff(numbers)) > _JUMP]
    values, counts = np.unique(landings, return_counts=True)
    if counts.max(initial=0) < max(_LEAST_JUMPS, len(landings) / 3):
        return None
    suspect = float(values[counts.argmax()])
    others = numbers[np.isfinite(numbers) & (numbers != suspect)]
    stands_apart = np.min(np.abs(others - suspect), initial=np.inf) > _JUMP / 2
    return suspect if stands_apart and len(np.unique(others)) >= _LEAST_OTHERS else None
