"""A rig's results for one set of readings, to see while it is being set up."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reduction.engine.channels import calibrated
from reduction.engine.reducer import Reducer
from reduction.framework.analysis import Result, flags_column


@dataclass(frozen=True)
class Previewed:
    """One result, in its own unit. NaN stands for what cannot be had."""

    analysis: str
    result: Result
    value: float
    u95: float
    flags: str


def preview(reducer: Reducer, measured: Mapping[str, float]) -> list[Previewed]:
    """Reduces one row of readings, as the instruments gave them. A channel that is left out has no reading."""
    rig = reducer.rig
    row = {name: np.array([measured.get(name, math.nan)]) for name in rig.channels}
    columns = reducer.reduce(calibrated(rig, row), 1).columns

    def cell(heading: str) -> float:
        return float(columns[heading][0]) if heading in columns else math.nan

    found = []
    for name, analysis in reducer.analyses.items():
        flags = str(columns[flags_column(name)][0]) if flags_column(name) in columns else ""
        for result in analysis.results():
            if result.column(name) in columns:
                value = cell(result.column(name))
                found.append(Previewed(name, result, value, cell(result.uncertainty_column(name)), flags))
    return found
