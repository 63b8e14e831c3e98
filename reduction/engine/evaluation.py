"""One analysis on one block of rows: its results, their uncertainty and its flags."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from config.arrays import Array, Mask
from config.interfaces import worded
from config.language import tr
from config.model.inputs import inputs_of, parts_of
from config.model.rig import Rig
from config.units.unit import parse_unit
from reduction.engine.channels import ChannelValues
from reduction.engine.scatter import Scatter
from reduction.engine.uncertainty import Uncertainty, propagate
from reduction.formulas.formula import Formula
from reduction.framework.analysis import Analysis, Arrays, Exhibit, Outcome, Points, Result, flags_column
from reduction.framework.charts import Chart
from reduction.framework.checks import check_outcome, check_rows_are_separate, is_built_in, naming_its_faults
from reduction.framework.faults import AnalysisError, KeyNeededError
from reduction.framework.flags import Flag, Flags, as_text, concerns_measurement, merged, nan_where, with_shared_flags
from reduction.framework.probes import probes_disagree
from reduction.framework.steps import check_steps
from reduction.framework.values import Noise, SharedError, Source, Values, error_of, sources_of
from reduction.properties.coolprop import RealFluid
from reduction.stats.uncertain import Uncertain

Columns = dict[str, Any]  # arrays of numbers, and of flags as text


class _Nudge(NamedTuple):
    """Inputs with one source shifted, and what they made of the results that formulas read."""

    values: Values
    results: Arrays

    def is_for(self, values: Values) -> bool:
        pairs = ((self.values.shifts, values.shifts), (self.values.past_shifts, values.past_shifts))
        return all(
            own.keys() == other.keys() and all(np.array_equal(own[source], other[source]) for source in own)
            for own, other in pairs
        )


class BoundAnalysis:
    """An analysis with the sources of error that its rig gives it."""

    def __init__(self, rig: Rig, name: str, analysis: Analysis) -> None:
        self.name = name
        self.analysis = analysis
        self.results = analysis.results()
        self._rig = rig
        inputs = dict(inputs_of(analysis, name))
        self.sources = list(dict.fromkeys(source for wanted in inputs.values() for source in sources_of(rig, wanted)))
        self._probe_lists = [wanted for wanted in inputs.values() if len(wanted.channels) > 1]
        self.direct_channels = {channel for wanted in inputs.values() for channel in wanted.channels}
        self.fluids = [part for _, part in parts_of(analysis) if isinstance(part, RealFluid)]
        needs = [wanted.formula.needs for wanted in inputs.values() if isinstance(wanted.formula, Formula)]
        self.direct_channels.update(*(own.direct_channels for own in needs))
        self.fluids += [fluid for own in needs for fluid in own.fluids]
        self.time_functions = [function for own in needs for function in own.time_functions.values()]
        self.read_by_formulas: set[str] = set()  # the results whose nudged values are kept for them
        self._keys = {wanted: key for key, wanted in inputs.items()} | {rig.ambient_pressure: "ambient_pressure"}
        self._keys |= {constant.source: constant_name for constant_name, constant in rig.constants.items()}

    @property
    def states_errors(self) -> bool:
        """Whether the rig states an error for any of its sources."""
        return any(error_of(self._rig, source) for source in self.sources if not isinstance(source, Noise))

    def label(self, source: Source) -> str:
        """What a budget calls a source: a channel's name, or a constant's key."""
        if isinstance(source, Noise):
            return f"noise in {source.name}"
        if isinstance(source, SharedError):
            return f"shared calibration {source.name}"
        return source if isinstance(source, str) else self._keys[source]

    def evaluate(
        self, values: Values, channels: ChannelValues, scatter: Scatter | None, unsteady: Mask | None = None
    ) -> "Evaluation":
        """The results with their uncertainty and flags. Only points have a `scatter`, or can be `unsteady`."""
        with naming_its_faults(self.analysis):
            return self._evaluate(values, channels, scatter, unsteady)

    def _evaluate(
        self, values: Values, channels: ChannelValues, scatter: Scatter | None, unsteady: Mask | None
    ) -> "Evaluation":
        results = [result for result in self.results if values.of_points or not result.points_only]
        outcome, uncertainty, nudges = self._with_uncertainty(values, results, {}, scatter)
        tuning = self.analysis.tune(uncertainty.standard)
        if tuning:
            outcome, uncertainty, nudges = self._with_uncertainty(values, results, tuning, scatter)
        unreviewed = outcome.values
        reviewed = self.analysis.review(outcome, uncertainty.u95)
        if scatter and unsteady is not None and np.any(reviewed.flags.get(Flag.NO_FLOW, False) & unsteady):
            # A step within a point widens its ± past the flow itself, and is no sign that nothing flows.
            _, as_noise, _ = self._with_uncertainty(values, results, tuning, replace(scatter, in_sequence=False))
            u95 = {name: np.where(unsteady, as_noise.u95[name], own) for name, own in uncertainty.u95.items()}
            reviewed = self.analysis.review(outcome, u95)
        outcome = reviewed
        check_outcome(self.analysis, outcome, results, values.rows)
        if values.of_points:
            check_steps(self.analysis.steps(), outcome.values, self.analysis.kind)

        flags = merged(
            self._flags(outcome, results, channels, values.rows),
            *(
                {str(Flag.PROBES_DISAGREE): probes_disagree(values, probes, self.analysis.probe_limit)}
                for probes in self._probe_lists
            ),
            channels.doubts_about(source for source in self.sources if isinstance(source, str)),
            {} if unsteady is None else {Flag.NOT_STEADY: unsteady},
            *(
                {Flag.INTEGRAL_GAP.value: values.over_time[function.gap_key] > 0}
                for function in self.time_functions
                if function.gap_key in values.over_time
            ),
        )
        return Evaluation(self, values, results, outcome, uncertainty, flags, tuning, scatter, unreviewed, nudges)

    def _with_uncertainty(
        self, values: Values, results: list[Result], tuning: Arrays, scatter: Scatter | None
    ) -> tuple[Outcome, Uncertainty, list[_Nudge]]:
        nudges = []

        def compute(nudged: Values) -> Arrays:
            found = self.analysis.compute_tuned(nudged, tuning).values
            if self.read_by_formulas:
                nudges.append(_Nudge(nudged, {name: found[name] for name in self.read_by_formulas & found.keys()}))
            return found

        outcome = self._checked_outcome(values, results, tuning)
        return outcome, propagate(compute, values, outcome.values, self.sources, scatter), nudges

    def _checked_outcome(self, values: Values, results: list[Result], tuning: Arrays) -> Outcome:
        try:
            with values.noting_reads() as read:
                outcome = self.analysis.compute_tuned(values, tuning)
        except KeyNeededError as lack:
            path = next((path for path, part in parts_of(self.analysis) if part is lack.table), ())
            key = ("analysis", self.name, *path, lack.key)
            raise self._rig.document.error(
                key, worded(tr("This key is required. Add {key} = …", key=lack.key), tr("This is required."))
            ) from None
        if not read <= set(self.sources):
            raise AnalysisError(
                f"The {self.analysis.kind} analysis reads an input that is in none of its fields, so its error would "
                "not be counted. Keep inputs in fields, or in tables, lists or dicts there."
            )
        check_outcome(self.analysis, outcome, results, values.rows)
        if values.rows > 1 and not tuning and not is_built_in(self.analysis):  # ours are tested row by row
            for row in (0, values.rows - 1):
                alone = self.analysis.compute_tuned(values.repeated(row, 1), {})
                check_rows_are_separate(self.analysis, outcome.values, alone.values, row)
        return outcome

    def _flags(self, outcome: Outcome, results: list[Result], channels: ChannelValues, rows: int) -> Flags:
        """The analysis's flags, and those that say why any other row is empty."""
        missing = np.zeros(rows, dtype=bool)
        rejected = np.zeros(rows, dtype=bool)
        for source in self.sources:
            if isinstance(source, str):
                missing |= np.isnan(channels.values[source]) & ~channels.rejected[source]
                rejected |= channels.rejected[source]
        flags = merged(outcome.flags, {Flag.MISSING: missing})

        unexplained = np.zeros(rows, dtype=bool)
        for result in results:
            if not result.optional:
                unexplained |= ~np.isfinite(outcome.values[result.name])
        for flag, flagged in flags.items():
            if concerns_measurement(flag):
                unexplained &= np.logical_not(flagged)
        # With every reading present and no other cause, only the properties can have failed.
        return merged(flags, {Flag.OUT_OF_RANGE: rejected | unexplained})


@dataclass(frozen=True)
class Evaluation:
    """What one analysis made of a block of rows, in SI."""

    bound: BoundAnalysis
    values: Values
    results: list[Result]
    outcome: Outcome
    uncertainty: Uncertainty
    flags: Flags
    tuning: Arrays
    scatter: Scatter | None
    _unreviewed: Arrays = field(default_factory=dict)
    _nudges: list[_Nudge] = field(default_factory=list)

    def results_at(self, values: Values) -> Arrays:
        """The results that formulas read, for these same rows with any errors shifted."""
        nominal = self.outcome.values
        if values.shifts.keys().isdisjoint(self.bound.sources):
            return nominal
        found = next((nudge.results for nudge in self._nudges if nudge.is_for(values)), None)
        if found is None:
            found = self.bound.analysis.compute_tuned(values, self.tuning).values
        moved = {name: found[name] for name in self.bound.read_by_formulas & found.keys() & nominal.keys()}
        for name in moved:
            if nominal[name] is not self._unreviewed[name]:  # the review has emptied or changed it
                moved[name] = nominal[name] + (moved[name] - self._unreviewed[name])
        return moved

    @property
    def sound(self) -> Mask:
        """The rows whose measurement no flag doubts."""
        doubts = [rows for flag, rows in self.flags.items() if concerns_measurement(flag)]
        return np.asarray(~np.any(np.broadcast_arrays(*doubts), axis=0))

    @property
    def u95(self) -> Arrays:
        """The 95 % uncertainties. There are none if the rig states no errors: scatter would pass for the whole."""
        return self.uncertainty.u95 if self.bound.states_errors else {}

    def exhibits(self) -> list[Exhibit | Chart | str]:
        """What the analysis draws from these rows, which are points."""
        with naming_its_faults(self.bound.analysis):
            exhibits = list(self.bound.analysis.exhibits(self._points))
        return [*exhibits, *(warning for one in exhibits if isinstance(one, Exhibit) for warning in one.warnings)]

    def drawn_tables(self) -> list[Exhibit]:
        with naming_its_faults(self.bound.analysis):
            return list(self.bound.analysis.drawn_tables(self._points))

    @property
    def _points(self) -> Points:
        return Points(self.values, self.outcome.values, self.sound, self.flags, self.u95, self.uncertain)

    def uncertain(self, wanted: str | Callable[[Values], Array]) -> Uncertain:
        """A result of these points by its name, or any other function of their inputs, with each error's effect."""
        if isinstance(wanted, str):
            return self.uncertainty.attached_to(wanted, self.outcome.values[wanted])

        def compute(values: Values) -> Arrays:
            return {"": wanted(values)}

        nominal = compute(self.values)
        return propagate(compute, self.values, nominal, self.bound.sources, self.scatter).attached_to("", nominal[""])

    def columns(self) -> Columns:
        """The results, their uncertainties and the flags, under their headings and in their units."""
        name = self.bound.name
        empty = np.full(self.values.rows, np.nan)
        results: Columns = {}
        uncertainties: Columns = {}
        for result in self.results:
            unit = parse_unit(result.unit)
            value = self.outcome.values.get(result.name, empty)
            u95 = self.u95.get(result.name, empty)
            if unit.scale != 1:
                u95 = u95 / unit.scale
            unknown = ~np.isfinite(value)
            results[result.column(name)] = nan_where(unknown, unit.from_si(value))
            uncertainties[result.uncertainty_column(name)] = nan_where(unknown, u95)
        flags = as_text(self.flags, self.values.rows, with_shared_flags(self.bound.analysis.flags()))
        return results | uncertainties | {flags_column(name): flags}
