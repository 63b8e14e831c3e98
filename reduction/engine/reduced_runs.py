"""A reduced run as its tables hold it, so that a stored one serves as well as a fresh one.

The budget gives, with its sign, what each source of error does to each result of each point. That is all that a
difference between runs, or a fit over several, needs to know of their errors.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from config.arrays import Array
from config.model.inputs import Input, inputs_of
from config.model.rig import Rig
from reduction.engine.budget import DEGREES, OF_SCATTER
from reduction.engine.formulas import bind
from reduction.framework.analysis import Analysis, Result, flags_column
from reduction.framework.flags import measurement_flags
from reduction.framework.point_tables import MOST_DETAILED_POINTS, POINT
from reduction.framework.values import Source
from reduction.stats.uncertain import USUAL_FACTOR, Uncertain, Variance

_FEWEST_BATCHES = 8  # that the scatter of a long mean is judged from


@dataclass(frozen=True, eq=False)
class ReducedRun:
    """A reduced log or a design, under the name that it has among others. It is equal only to itself."""

    name: str
    analyses: Mapping[str, Analysis]
    points: pd.DataFrame
    notices: Sequence[str] = ()
    rig: Rig | None = None
    budget: pd.DataFrame | None = None
    simulation: str = ""  # what tells one virtual bench's sensors from another's
    labels: Mapping[str, str | float] = field(default_factory=dict)  # that a study gives to all its points
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # its analyses' own, such as `tube.stations`

    @cached_property
    def sources(self) -> dict[str, Source]:
        """Each source of error, by its name in the budget."""
        if not self.rig:
            return {}
        bound = [bind(self.rig, name, analysis) for name, analysis in self.analyses.items()]
        return {one.label(source): source for one in bound for source in one.sources}

    @cached_property
    def inputs(self) -> dict[str, dict[str, Input]]:
        """Each analysis's inputs, by their dotted keys within it."""
        return {
            name: {key.lstrip("."): wanted for key, wanted in inputs_of(analysis, "")}
            for name, analysis in self.analyses.items()
        }

    def is_design(self, analysis: str) -> bool:
        """Whether its inputs are all constants. With no stated error those are exact, and readings are not."""
        return not any(wanted.channels_read for wanted in self.inputs[analysis].values())

    def flags(self, analysis: str) -> list[str]:
        """Each point's flags that doubt its measurement."""
        texts = self.points[flags_column(analysis)].tolist()
        return [measurement_flags(text) if isinstance(text, str) else "" for text in texts]

    def has_budget(self, analysis: str) -> bool:
        """Whether the errors of all its points are known source by source."""
        return len(self.points) <= MOST_DETAILED_POINTS and any(name == analysis for name, _ in self._budget_rows)

    def lacks_its_budget(self, analysis: str) -> bool:
        """Whether it has uncertainties whose sources are not known."""
        if self.has_budget(analysis):
            return False
        columns = [result.uncertainty_column(analysis) for result in self.analyses[analysis].results()]
        return bool((self.points.filter(items=columns) > 0).any(axis=None))

    def stated_errors(self, analysis: str, errors: Mapping[str, Hashable]) -> dict[Hashable, str]:
        """The name of each error that moves a result of this analysis, by its key among `errors`."""
        if not self.has_budget(analysis):
            return {(self, analysis): self.name} if self.lacks_its_budget(analysis) else {}
        in_budget = {row[1] for (name, _), rows in self._budget_rows.items() if name == analysis for row in rows}
        return {error: source for source, error in errors.items() if source in in_budget}

    def uncertain(self, analysis: str, result: Result, errors: Mapping[str, Hashable]) -> Uncertain:
        """A result of every point, in its column's unit. `errors` gives the key of each source, by its name.

        With no budget, its whole uncertainty is one error, common to its points and shared with no other run. That
        is NaN if the rig states none.
        """
        value = self.points[result.column(analysis)].to_numpy(dtype=float)
        if not self.has_budget(analysis):
            u95 = self.points[result.uncertainty_column(analysis)].to_numpy(dtype=float)
            is_exact = np.isnan(u95).all() and self.is_design(analysis)
            return Uncertain(value, {} if is_exact else {(self, analysis): u95 / USUAL_FACTOR})

        effects: dict[Hashable, Array] = {}
        scatter = Variance(np.zeros(len(value)), self._degrees_by_rows())
        for point, source, contribution, degrees in self._budget_rows.get((analysis, result.name), ()):
            if not source.endswith(OF_SCATTER):
                effects.setdefault(errors.get(source, (self, source)), np.zeros(len(value)))[point - 1] = contribution
                continue
            scatter.size[point - 1] += contribution**2
            if degrees > 0:
                scatter.degrees[point - 1] = degrees
        return Uncertain(value, effects, scatter)

    @cached_property
    def _budget_rows(self) -> dict[tuple[str, str], list[tuple[int, str, float, float]]]:
        """The point, source, contribution and degrees of freedom of each row, by analysis and result."""
        if self.budget is None:
            return {}
        columns = [self.budget[name].tolist() for name in ("analysis", "result", POINT, "source", "contribution")]
        degrees = self.budget[DEGREES].tolist() if DEGREES in self.budget else [np.nan] * len(self.budget)
        rows: dict[tuple[str, str], list[tuple[int, str, float, float]]] = {}
        for analysis, result, point, source, contribution, degree in zip(*columns, degrees, strict=True):
            rows.setdefault((analysis, result), []).append((point, source, contribution, degree))
        return rows

    def _degrees_by_rows(self) -> Array:
        """The degrees of freedom of each point's scatter, for a budget of release 0.1, which does not give them."""
        if "rows" not in self.points:
            return np.ones(len(self.points))
        return np.asarray(np.clip(self.points["rows"].to_numpy(dtype=float), 2, _FEWEST_BATCHES) - 1)
