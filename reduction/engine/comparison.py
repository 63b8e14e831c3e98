"""Runs or configurations side by side, with each difference set against its uncertainty.

Each analysis finds its counterpart in the first run. `shared_errors` says which errors the two have in common,
`pairing` which of their points correspond, and `differences` what a difference is worth. This module makes the rows of
the table from those, and says in words what they assumed.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from config.arrays import Index
from config.errors import InputError
from config.language import tr
from config.model.formulas import FORMULAS
from reduction.engine.budget import source_in_words
from reduction.engine.conditions import Conditions, conditions_of
from reduction.engine.differences import Differences, ScatterFrom, Side
from reduction.engine.pairing import Pair, Paired, pair_points
from reduction.engine.reduced_runs import ReducedRun
from reduction.engine.shared_errors import Instruments, error_keys
from reduction.framework.analysis import Result
from reduction.framework.point_tables import MOST_DETAILED_POINTS

MEAN = "mean"
CONDITIONS_DIFFER = "conditions-differ"
SCATTER_UNKNOWN = "scatter-unknown"

_ROUNDING = 1e-9  # of a value, as a stored one is rounded
_PAIRED = {
    Paired.REPEATS: tr(
        "Each run repeats one condition, so their points are not paired and only the means are compared."
    ),
    Paired.BY_CONDITION: tr("Points are paired by their flows, inlet temperatures, pressures and powers."),
    Paired.IN_ORDER: tr("Points are paired in their order."),
    Paired.NOT_AT_ALL: tr("No points correspond, so the means are of all, and their whole spread counts as scatter."),
}
_SCATTER = {
    ScatterFrom.REPEATS: tr("the spread of the repeats"),
    ScatterFrom.PAIRS: tr("the spread of the pairs' differences"),
    ScatterFrom.READINGS: tr("the scatter of the readings within each point"),
}


@dataclass(frozen=True)
class Comparison:
    """The differences, and a few sentences for each case on what they assume."""

    table: pd.DataFrame
    basis: dict[str, list[str]]  # by the case's name


@dataclass(frozen=True, eq=False)
class _Case:
    """One analysis of one run."""

    run: ReducedRun
    analysis: str

    @property
    def name(self) -> str:
        return f"{self.run.name}: {self.analysis}" if len(self.run.analyses) > 1 else self.run.name

    @property
    def kind(self) -> str:
        return self.run.analyses[self.analysis].kind

    @cached_property
    def results(self) -> dict[tuple[str, str], Result]:
        """Those that are compared, by name and unit. A stored run lacks any that are newer than it."""
        return {
            (result.name, result.unit): result
            for result in self.run.analyses[self.analysis].results()
            if (result.headline or result.compared) and result.column(self.analysis) in self.run.points
        }

    @cached_property
    def flags(self) -> list[str]:
        return self.run.flags(self.analysis)

    @cached_property
    def conditions(self) -> Conditions:
        return conditions_of(self.run, self.analysis)

    @cached_property
    def is_design(self) -> bool:
        return self.run.is_design(self.analysis)

    def side(self, result: Result, errors: dict[str, Hashable]) -> Side:
        return Side(self.run.uncertain(self.analysis, result, errors), self.conditions.sound, self.is_design)


def compare_runs(runs: Sequence[ReducedRun], instruments: Instruments = "auto") -> Comparison:
    """Each analysis against its counterpart in the first run; or a lone run's analyses against its first."""
    for run in runs:
        if run.points.empty or not run.analyses:
            raise InputError(
                tr("{name} has no points with results, so it cannot be compared. Reduce it to see why.", name=run.name)
            )
    first = [_Case(runs[0], name) for name in runs[0].analyses]
    others = [case for case in first[1:] if case.kind != FORMULAS]
    if len(runs) > 1:
        others = [_Case(run, name) for run in runs[1:] for name in run.analyses]
    rows: list[dict[str, object]] = []
    basis = {}
    for case in others:
        if (case.kind == FORMULAS) != (_counterpart(case, first).kind == FORMULAS):
            continue  # a formula's name says nothing of what it is, so only another formula is its like
        contrast = _Contrast(_counterpart(case, first), case, instruments)
        if own_rows := list(contrast.rows()):
            rows += own_rows
            basis[case.name] = list(contrast.basis(own_rows))
    if not rows:
        raise InputError(
            tr("There is nothing to compare. Name two or more runs whose analyses have results in common.")
        )
    return Comparison(pd.DataFrame(rows), basis)


def _counterpart(case: _Case, candidates: Sequence[_Case]) -> _Case:
    """The other analysis of the same name; or else the first of the same kind; or else the first."""
    others = [candidate for candidate in candidates if candidate is not case]
    return max(others, key=lambda other: (other.analysis == case.analysis, other.kind == case.kind))


class _Contrast:
    """One case against its baseline."""

    def __init__(self, baseline: _Case, case: _Case, instruments: Instruments) -> None:
        self._baseline = baseline
        self._case = case
        self._instruments = instruments
        self._is_one_run = baseline.run is case.run
        self._baseline_errors, self._case_errors = error_keys([baseline.run, case.run], instruments)
        self._pairing = pair_points(baseline.conditions, case.conditions, are_simultaneous=self._is_one_run)
        self._differing: dict[str, None] = {}  # the keys of the settings, as the rows find them

        before = baseline.run.stated_errors(baseline.analysis, self._baseline_errors)
        after = case.run.stated_errors(case.analysis, self._case_errors)
        self._shared = [name for error, name in after.items() if error in before]
        own = [name for error, name in (before | after).items() if (error in before) != (error in after)]
        self._unshared = list(dict.fromkeys(own))

    def rows(self) -> Iterator[dict[str, object]]:
        """For each result, a row for each pair and then for their mean. Runs of unlike length have only the mean."""
        counts = (self._baseline.conditions.count, self._case.conditions.count)
        shows_pairs = self._pairing.how is Paired.LONE or (counts[0] == counts[1] and len(self._pairing.pairs) > 1)
        for key, result in self._baseline.results.items():
            if key not in self._case.results:
                continue
            before = self._baseline.side(result, self._baseline_errors)
            after = self._case.side(result, self._case_errors)
            differences = Differences(before, after, self._pairing, is_ratio_scale=result.unit != "degC")
            for pair in differences.pairs if shows_pairs else ():
                point = _numbers(pair.case if counts[1] > 1 else pair.baseline)
                yield self._row(result, point, _numbers(pair.baseline), differences, [pair])
            if max(counts) > 1 and differences.averaged:
                yield self._row(result, MEAN, MEAN, differences, differences.averaged)

    def basis(self, rows: list[dict[str, object]]) -> Iterator[str]:
        """What these rows assume of the instruments, the points and their scatter."""
        yield from self._of_instruments()
        if self._pairing.how in _PAIRED:
            yield _PAIRED[self._pairing.how]
        for case, paired in zip((self._baseline, self._case), zip(*self._pairing.pairs, strict=True), strict=True):
            left_out = np.setdiff1d(np.arange(case.conditions.count), np.concatenate(paired))
            if len(left_out):
                yield tr(
                    "These points of {name} have no match, and are left out: {left_out}.",
                    name=case.name,
                    left_out=_numbers(left_out, ", "),
                )
        if self._differing:
            yield tr(
                "{conditions_differ}: the differences also hold the effect of another {differing}.",
                conditions_differ=CONDITIONS_DIFFER,
                differing=", ".join(self._differing),
            )
        if any(SCATTER_UNKNOWN in str(row["flags"]) for row in rows):
            yield tr(
                '{scatter_unknown}: a "yes" holds only if the bench repeats itself more closely than the difference.',
                scatter_unknown=SCATTER_UNKNOWN,
            )
        if sources := [words for source, words in _SCATTER.items() if any(row["scatter"] == source for row in rows)]:
            either = tr(" or ").join(sources)
            yield (
                tr("The ± counts {scatter}, whichever is larger.", scatter=either)
                if len(sources) > 1
                else tr("The ± counts {scatter}.", scatter=either)
            )
        elif not (self._baseline.is_design and self._case.is_design):
            yield tr("Nothing shows how well a point repeats, so the ± holds no scatter. Repeat a point to count it.")

    def _row(
        self, result: Result, point: str, baseline_point: str, differences: Differences, pairs: list[Pair]
    ) -> dict[str, object]:
        before, after, u95, scatter_from = differences.over(pairs)
        if self._baseline.is_design and self._case.is_design and not (self._shared or self._unshared):
            u95 = np.nan
        exceeds = abs(after - before) > u95 + _ROUNDING * abs(before)
        flags = self._flags(pairs)
        # Once the instruments' errors have cancelled, the verdict rests on a scatter that nobody has seen.
        is_measured = not (self._baseline.is_design or self._case.is_design or self._is_one_run)
        if exceeds and self._shared and is_measured and scatter_from is ScatterFrom.NOTHING:
            flags.append(SCATTER_UNKNOWN)
        verdict = "yes" if exceeds else "no"
        return {
            "case": self._case.name,
            "baseline": self._baseline.name,
            "point": point,
            "result": result.name,
            "unit": result.unit,
            "baseline value": before,
            "value": after,
            "difference": after - before,
            "difference [%]": 100 * (after - before) / abs(before) if before else np.nan,
            "u95": u95,
            "exceeds u95": "unknown" if np.isnan(u95) else verdict,
            "flags": " ".join(flags),
            "baseline point": baseline_point,
            "shared errors": self._how_much_is_shared,
            "scatter": str(scatter_from),
        }

    @property
    def _how_much_is_shared(self) -> str:
        if not self._shared:
            return "none"
        return "some" if self._unshared else "all"

    def _flags(self, pairs: list[Pair]) -> list[str]:
        """Those of the points in these pairs, and whether their conditions differ."""
        texts = []
        for pair in pairs:
            texts += [self._baseline.flags[point] for point in pair.baseline]
            texts += [self._case.flags[point] for point in pair.case]
            if differing := self._baseline.conditions.differing(pair.baseline, self._case.conditions, pair.case):
                self._differing |= dict.fromkeys(differing)
                texts.append(CONDITIONS_DIFFER)
        return list(dict.fromkeys(" ".join(texts).split()))

    def _of_instruments(self) -> Iterator[str]:
        cases = (self._baseline, self._case)
        for case in cases:
            if case.run.lacks_its_budget(case.analysis):
                cause = (
                    tr("it has too many points")
                    if case.conditions.count > MOST_DETAILED_POINTS
                    else tr("reduce it again")
                )
                yield tr(
                    "{name} has no whole budget ({cause}), so its errors are taken as its own. None cancels.",
                    name=case.name,
                    cause=cause,
                )
                return
        shared = ", ".join(map(source_in_words, self._shared))
        if self._is_one_run or any(case.is_design for case in cases):
            yield tr("They share the errors of {shared}.", shared=shared) if shared else tr("They share no errors.")
        elif self._shared:
            reason = tr("as you said") if self._instruments == "same" else tr("since the rigs define them alike")
            if self._unshared:
                yield tr(
                    "Of the instruments and sizes, {shared} are taken as the same in both runs, {reason}, so their "
                    "errors mostly cancel.",
                    shared=shared,
                    reason=reason,
                )
            else:
                yield tr(
                    "The instruments are taken as the same in both runs, {reason}, so their errors mostly cancel.",
                    reason=reason,
                )
            if self._unshared:
                yield tr(
                    "Each run has its own error of {unshared}.",
                    unshared=", ".join(map(source_in_words, self._unshared)),
                )
            if self._instruments == "auto":
                yield tr("If they were other instruments, or were moved or recalibrated, say --instruments different.")
        elif not self._unshared:
            yield tr("The rigs state no errors, so the differences have no uncertainty.")
        elif self._instruments == "auto":
            yield tr("The instruments are taken as different, so their errors add. If not, say --instruments same.")
        elif self._instruments == "same":
            yield tr("No channel with an error has the same name in both rigs, so the runs' errors add.")
        else:
            yield tr("The instruments are taken as different, as you said, so their errors add.")


def _numbers(points: Index, between: str = "+") -> str:
    return between.join(str(point + 1) for point in points)
