"""The one reduction, for live rows, logged rows and steady points alike: channels in, result columns out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from config.arrays import Array, Mask
from config.language import tr
from config.model.rig import Rig
from config.runlog import heading
from reduction.analyses import load_analyses
from reduction.engine.assumptions import assumptions_of
from reduction.engine.channels import ChannelValues
from reduction.engine.evaluation import Columns, Evaluation
from reduction.engine.figure_names import check_figure_names
from reduction.engine.formulas import BoundFormulas, bind
from reduction.engine.scatter import Scatter
from reduction.engine.timeline import Timeline, time_keys
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import MIXING_RULE
from reduction.framework.values import TimeKey, Values


@dataclass(frozen=True)
class Reduced:
    """A block of rows after every analysis: as columns to write, and as each analysis has it."""

    columns: Columns
    evaluations: list[Evaluation]
    over_time: Mapping[TimeKey, Array] = field(default_factory=dict)

    @property
    def idle(self) -> Mask | bool:
        """The rows in which every analysis finds the bench doing nothing."""
        verdicts = [evaluation.outcome.idle for evaluation in self.evaluations]
        if not verdicts or any(verdict is None for verdict in verdicts):
            return False
        return np.asarray(np.all([verdict for verdict in verdicts if verdict is not None], axis=0))


class Reducer:
    """A rig's analyses and formulas, loaded and ready to be run on any rows."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.analyses = load_analyses(rig)
        check_figure_names(rig, self.analyses)
        self._bound = [bind(rig, name, analysis) for name, analysis in self.analyses.items()]
        self._formulas = next((bound for bound in self._bound if isinstance(bound, BoundFormulas)), None)
        self._time_functions = self._formulas.time_functions if self._formulas else []
        self.time_keys = time_keys(rig, self._time_functions)
        # The analyses whose results must hold for a point to be steady. A bin's means have no rates or integrals.
        self.watched = [one.name for one in self._bound if one is not self._formulas and not one.time_functions]
        reads = self._formulas.analysis.needs.results.values() if self._formulas else ()
        for bound in self._bound:
            bound.read_by_formulas = {read.result.name for read in reads if read.analysis == bound.name}
        self.used_channels = [name for name in rig.channels if any(name in bound.sources for bound in self._bound)]
        # Not the cold junctions and the barometer, whose drift the other channels already allow for.
        self.direct_channels = [n for n in rig.channels if any(n in bound.direct_channels for bound in self._bound)]

    def notices(self) -> list[str]:
        """What the user should know of the rig, whatever the log."""
        return [*self.doubtful_assumptions(), *self._unstated_errors()]

    @cached_property
    def assumptions(self) -> list[Assumption]:
        """Each default that bears on a result."""
        return assumptions_of(self.rig, self.analyses)

    def doubtful_assumptions(self) -> list[str]:
        """A sentence or two for each default that is likely to be wrong."""
        return [str(assumption) for assumption in self.assumptions if assumption.doubtful]

    def without_stated_error(self, names: Iterable[str]) -> list[str]:
        """Those of these channels for which the rig gives no accuracy or uncertainty."""
        channels = self.rig.channels
        return [name for name in names if channels[name].is_exact]

    def _unstated_errors(self) -> list[str]:
        named = {*self.direct_channels, *(self._formulas.analysis.needs.inputs if self._formulas else ())}
        named = {name for name in named if f"channels.{name}.accuracy" not in self.rig.checks.confirmed}
        exact = self.without_stated_error(name for name in self.rig.channels if name in named)
        if not exact:
            return []
        effect = tr("count as exact in the .u95 columns")
        if not any(bound.states_errors for bound in self._bound):
            effect = tr("give results with no uncertainty")
        return [
            tr(
                "Channels that state no accuracy or uncertainty {effect}: {exact}.",
                effect=effect,
                exact=", ".join(exact),
            )
        ]

    def channel_columns(self, channels: ChannelValues) -> Columns:
        """The channels' values under their headings."""
        return {heading(name, self.rig.channels[name].unit.text): value for name, value in channels.values.items()}

    def timeline(self, step: float) -> Timeline:
        """What carries the formulas' rates and integrals through one run, whose rows are `step` seconds apart."""
        return Timeline(self.rig, self._time_functions, step)

    def reduce(self, channels: ChannelValues, rows: int) -> Reduced:
        """Rows of a log, each by itself."""
        return self._reduce(Values.from_channels(self.rig, channels.values, rows), channels, None, None)

    def reduce_watched(self, channels: ChannelValues, rows: int) -> Reduced:
        """Rows by the `watched` analyses alone, for the steady rule."""
        values = Values.from_channels(self.rig, channels.values, rows)
        with np.errstate(all="ignore"):
            evaluations = [
                bound.evaluate(values, channels, None) for bound in self._bound if bound.name in self.watched
            ]
            return Reduced(_columns_of(evaluations), evaluations)

    def reduce_next(self, channels: ChannelValues, elapsed: Array, timeline: Timeline) -> Reduced:
        """The next rows of a timed run."""
        if not self._time_functions:
            return self.reduce(channels, len(elapsed))
        timeline.begin_block(elapsed)
        values = Values.from_channels(self.rig, channels.values, len(elapsed))
        return self._reduce(values, channels, None, None, timeline)

    def reduce_points(self, channels: ChannelValues, scatter: Scatter | None, unsteady: Mask) -> Reduced:
        """Points, with the results and the budgets that only points have."""
        values = Values.from_channels(self.rig, channels.values, len(unsteady), of_points=True)
        values.over_time.update(channels.over_time)
        return self._reduce(values, channels, scatter, unsteady)

    def _reduce(
        self,
        values: Values,
        channels: ChannelValues,
        scatter: Scatter | None,
        unsteady: Mask | None,
        timeline: Timeline | None = None,
    ) -> Reduced:
        formulas = self._formulas
        with np.errstate(all="ignore"):  # a row that has no answer becomes NaN, and is flagged
            if formulas and timeline:
                timeline.advance(formulas.analysis, values, of_results=False)
            by_name = {
                bound.name: _flagging_mixing_rule(bound.evaluate(values, channels, scatter, unsteady))
                for bound in self._bound
                if bound is not formulas
            }
            evaluations = list(by_name.values())
            if formulas and timeline:
                timeline.advance(formulas.reading(by_name), values, of_results=True)
            if formulas:
                evaluation = formulas.evaluate_after(by_name, values, channels, scatter, unsteady)
                evaluations.append(_flagging_mixing_rule(evaluation))
            return Reduced(_columns_of(evaluations), evaluations, values.over_time)


def _columns_of(evaluations: Iterable[Evaluation]) -> Columns:
    return {name: column for evaluation in evaluations for name, column in evaluation.columns().items()}


def _flagging_mixing_rule(evaluation: Evaluation) -> Evaluation:
    """The evaluation, with every row flagged if its analysis has asked a mixture for its transport properties."""
    if not any(fluid.gave_untrusted_transport for fluid in evaluation.bound.fluids):
        return evaluation
    return replace(evaluation, flags={**evaluation.flags, MIXING_RULE: np.ones(evaluation.values.rows, dtype=bool)})
