"""Points reduced in full: their table, their budgets and each analysis's exhibits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from config.arrays import Mask
from config.errors import InputError
from config.interfaces import worded
from config.language import tr
from reduction.engine.budget import budget
from reduction.engine.channels import ChannelValues
from reduction.engine.evaluation import Evaluation
from reduction.engine.means import columns_of_means
from reduction.engine.monte_carlo import monte_carlo
from reduction.engine.reducer import Reduced, Reducer
from reduction.engine.scatter import Scatter
from reduction.framework.analysis import Exhibit
from reduction.framework.assumptions import Assumption
from reduction.framework.charts import Chart
from reduction.framework.point_tables import MOST_DETAILED_POINTS, POINT
from reduction.framework.steps import worked

BUDGET = "budget"
MONTE_CARLO = "monte-carlo"
OWN_FIGURES = ""  # among the analyses' names


@dataclass(frozen=True)
class MonteCarlo:
    """A request to check the uncertainties by random draws."""

    draws: int
    seed: int = 0


@dataclass(frozen=True)
class PointSet:
    """The readings of each point, with the columns that say where it came from."""

    labels: Mapping[str, Any]
    channels: ChannelValues
    unsteady: Mask
    scatter: Scatter | None = None  # for points that are means of several rows


@dataclass(frozen=True)
class PointResults:
    """The points of a log or a design, with all that their analyses make of them."""

    points: pd.DataFrame
    tables: Mapping[str, pd.DataFrame]  # by the name of their file
    yielded: Mapping[str, Sequence[Exhibit | Chart]]  # by each analysis's `exhibits`
    evaluations: Mapping[str, Evaluation]
    notices: Sequence[str]
    assumptions: Sequence[Assumption]
    figures: Callable[[], Mapping[str, Sequence[Chart]]] = dict  # as `reduction.figures.reductions` adds them
    simulation: str = ""  # the virtual bench, as its log names it

    @property
    def exhibits(self) -> dict[str, list[Exhibit | Chart]]:
        """Each analysis's figures and tables, and under `OWN_FIGURES` the rig's. The first use builds the figures."""
        figures = self.figures()
        return {name: [*figures.get(name, ()), *self.yielded.get(name, ())] for name in (OWN_FIGURES, *self.yielded)}

    def brief_tables(self, analysis: str) -> list[Exhibit]:
        """Those of its tables that are short enough to print."""
        return [one for one in self.yielded[analysis] if isinstance(one, Exhibit) and one.brief]

    @cached_property
    def tables_to_draw(self) -> dict[str, pd.DataFrame]:
        """`tables`, and those that the analyses make for figures alone."""
        tables = dict(self.tables)
        with np.errstate(all="ignore"):
            for name, evaluation in self.evaluations.items() if len(self.points) else ():
                tables |= {f"{name}.{one.name}": one.table.reset_index(drop=True) for one in evaluation.drawn_tables()}
        return tables

    @property
    def own_flags(self) -> dict[str, Mapping[str, str]]:
        """The flags that each analysis declares. With no analysis, the channels stand under an empty name."""
        return {name: evaluation.bound.analysis.flags() for name, evaluation in self.evaluations.items()} or {"": {}}

    @property
    def readings(self) -> pd.DataFrame:
        """The points without their results."""
        columns = [result.column(name) for name, own in self.evaluations.items() for result in own.results]
        return self.points.drop(columns=columns)

    def worked(self, analysis: str, point: int | None = None) -> tuple[int, pd.DataFrame]:
        """A point's number and its calculation. By default it is the first without flags."""
        evaluation = self.evaluations[analysis]
        if point is None:
            point = int(evaluation.sound.argmax()) + 1 if len(self.points) else 1
        if not 1 <= point <= len(self.points):
            raise InputError(
                tr("There is no point {point} to work through: there are {count}.", point=point, count=len(self.points))
            )
        steps = evaluation.bound.analysis.steps()
        return point, worked(steps, evaluation.values, evaluation.outcome.values, point - 1)


def points_frame(reducer: Reducer, points: PointSet) -> tuple[pd.DataFrame, Reduced]:
    """The table of these points, and what each analysis made of them."""
    count = len(points.unsteady)
    reduced = reducer.reduce_points(points.channels, points.scatter, points.unsteady)
    columns = {POINT: np.arange(1, count + 1), **points.labels, **reducer.channel_columns(points.channels)}
    if points.scatter:
        columns |= columns_of_means(reducer.rig, points.channels, points.scatter, points.unsteady)
    return pd.DataFrame(columns | reduced.columns), reduced


def reduce_points(reducer: Reducer, points: PointSet, check: MonteCarlo | None = None) -> PointResults:
    """Everything that is known of these points."""
    frame, reduced = points_frame(reducer, points)
    count = len(frame)
    evaluations = {evaluation.bound.name: evaluation for evaluation in reduced.evaluations}
    exhibits: dict[str, list[Exhibit | Chart]] = {name: [] for name in evaluations}
    notices = []
    with np.errstate(all="ignore"):
        tables = {BUDGET: budget(reduced.evaluations)}
        if check:
            tables[MONTE_CARLO] = monte_carlo(reduced.evaluations, check.draws, check.seed)
        for name, evaluation in evaluations.items() if count else ():
            for exhibit in evaluation.exhibits():
                if isinstance(exhibit, str):
                    notices.append(f"{name}: {exhibit}")
                    continue
                exhibits[name].append(exhibit)
                if isinstance(exhibit, Exhibit):
                    tables[f"{name}.{exhibit.name}"] = exhibit.table.reset_index(drop=True)

    unstated = ", ".join(reducer.without_stated_error(points.channels.values))
    if count and points.scatter and unstated:
        notices.append(
            tr(
                "With no accuracy stated, the ± of a channel's mean is its scatter alone: {unstated}.",
                unstated=unstated,
            )
        )
    if count > MOST_DETAILED_POINTS:
        notices.append(
            tr(
                "Only the first {most_detailed_points} of the {count} points have budgets and profiles.",
                most_detailed_points=MOST_DETAILED_POINTS,
                count=count,
            )
        )
    return PointResults(frame, tables, exhibits, evaluations, notices, reducer.assumptions)


def design_point(reducer: Reducer, check: MonteCarlo | None = None) -> PointResults:
    """The one point of a rig whose inputs are all constants."""
    rig = reducer.rig
    if not reducer.analyses:
        raise rig.document.error(
            ("analysis",),
            worded(
                tr("There is nothing to evaluate. Add an [analysis.NAME] table, or [formulas]."),
                tr("There is nothing to evaluate. Add an analysis or a formula in Set up."),
            ),
        )
    if reducer.used_channels:
        cause = tr(
            "A design has only constants, but this one reads the channels {used_channels}.",
            used_channels=", ".join(reducer.used_channels),
        )
        raise rig.document.error(
            ("analysis",), tr("{cause} Put values in their place, or reduce a log instead.", cause=cause)
        )
    results = reduce_points(reducer, PointSet({}, ChannelValues({}, {}), np.zeros(1, dtype=bool)), check)
    return replace(results, notices=[*reducer.doubtful_assumptions(), *results.notices])
