"""Which points of several runs repeat each other, as far as their rigs and readings show."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from config.arrays import Index
from config.model.formulas import FORMULAS
from reduction.engine.conditions import Conditions
from reduction.figures.catalogue import Catalogue


def condition_numbers(catalogue: Catalogue) -> Index:
    """A number for each point, the same for those with the same analyses, constants, settings and flags."""
    firsts = np.cumsum([0, *(one.count for one in catalogue.runs)])
    numbers = np.arange(firsts[-1])
    alike: dict[object, list[int]] = {}
    for at, one in enumerate(catalogue.runs):
        rig = one.run.rig
        tables = rig and [rig.document.data.get(section) for section in ("analysis", "constants", FORMULAS)]
        alike.setdefault(repr(tables) if tables else at, []).append(at)
    for runs in alike.values():
        points = np.concatenate([np.arange(firsts[at], firsts[at + 1]) for at in runs])
        keys = _keys(catalogue, runs)
        for rows in rows_by_key(keys, len(points)) if keys else ():
            numbers[points[rows]] = points[rows[0]]
    return numbers


def rows_by_key(keys: Sequence[Index], count: int) -> list[Index]:
    """The rows that agree in all the keys, in the keys' order."""
    if not (keys and count):
        return [np.arange(count)] if count else []
    order = np.lexsort(list(reversed(keys)))
    changes = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    return np.split(order, np.flatnonzero(changes) + 1)


def _keys(catalogue: Catalogue, runs: Sequence[int]) -> list[Index]:
    """For the points of these runs, each analysis's flags and its conditions, as numbers."""
    keys = []
    analyses = catalogue.runs[runs[0]].run.analyses
    for analysis in analyses:
        keys.append(pd.factorize(np.concatenate([catalogue.runs[at].doubts(analysis) for at in runs]))[0])
        if analysis == FORMULAS and len(analyses) > 1:  # the others know better what was set
            continue
        conditions = Conditions.joined([catalogue.conditions(at, analysis) for at in runs])
        numbers = np.zeros(conditions.count, dtype=np.intp)
        for number, points in enumerate(conditions.repeats()):
            numbers[points] = number
        keys.append(numbers)
    return keys
