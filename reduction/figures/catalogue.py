"""Every variable of several runs, each made once: over all their points, or over all the rows of one kind of table."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from config.arrays import Index
from config.language import tr
from config.units.unit import UnitError
from reduction.engine.conditions import Conditions, conditions_of
from reduction.engine.reduced_runs import ReducedRun
from reduction.engine.shared_errors import Instruments, error_keys
from reduction.figures.run_variables import RUN, RunVariables
from reduction.figures.variables import Texts, Variable, one_after_another, repeated
from reduction.framework.point_tables import FLAGS, POINT
from reduction.stats.uncertain import Uncertain

OF_POINTS = ""  # in place of a table's name


class Catalogue:
    """The rows of the runs stand one after another, in the runs' order."""

    def __init__(self, runs: Sequence[ReducedRun], instruments: Instruments) -> None:
        self.runs = [
            RunVariables(run, errors, run if instruments == "different" else run.simulation)
            for run, errors in zip(runs, error_keys(runs, instruments), strict=True)
        ]
        self._made: dict[tuple[str, str], Variable] = {}
        self._conditions: dict[tuple[int, str], Conditions] = {}

    @cached_property
    def names(self) -> dict[str, None]:
        """Those of the points, without the analyses' inputs."""
        return dict.fromkeys(name for run in self.runs for name in run.makers)

    def add(self, variable: Variable) -> None:
        self.names[variable.name] = None
        self._made[OF_POINTS, variable.name] = variable

    @cached_property
    def inputs(self) -> dict[str, None]:
        return dict.fromkeys(key for run in self.runs for key in run.inputs)

    @cached_property
    def tables(self) -> dict[str, None]:
        return dict.fromkeys(
            table for one in self.runs for table in one.run.tables if table.rpartition(".")[0] in one.run.analyses
        )

    def columns(self, table: str) -> dict[str, None]:
        return dict.fromkeys(name for run in self.runs for name in run.columns(table))

    def conditions(self, run: int, analysis: str) -> Conditions:
        if (run, analysis) not in self._conditions:
            self._conditions[run, analysis] = conditions_of(self.runs[run].run, analysis)
        return self._conditions[run, analysis]

    def counts(self, table: str) -> list[int]:
        """How many rows each run has."""
        return [len(one.run.tables.get(table, ())) if table else one.count for one in self.runs]

    def is_by_point(self, table: str) -> bool:
        """Whether each row is of one point. A saturation dome's are not."""
        return all(POINT in one.run.tables[table] for one in self.runs if table in one.run.tables)

    def has_profiles(self, table: str) -> bool:
        frames = [one.run.tables[table] for one in self.runs if table in one.run.tables]
        return any(POINT not in frame or not frame[POINT].is_unique for frame in frames)

    def points_of(self, table: str) -> Index:
        """The place of each row's point among all the points. A row that is of none has its run's first."""
        parts = [np.zeros(0, dtype=np.intp)]
        first = 0
        for one, count in zip(self.runs, self.counts(table), strict=True):
            if not table:
                parts.append(first + np.arange(count))
            elif count and POINT in one.run.tables[table]:
                parts.append(first + one.run.tables[table][POINT].to_numpy(dtype=np.intp) - 1)
            else:
                parts.append(np.full(count, first))
            first += one.count
        return np.concatenate(parts)

    def variable(self, table: str, name: str) -> Variable:
        """By its whole name. Raises UnitError if the runs have it in units of different kinds."""
        if (table, name) not in self._made:
            self._made[table, name] = self._of_table(table, name) if table else self._of_points(name)
        return self._made[table, name]

    def _of_points(self, name: str) -> Variable:
        parts = [run.variable(name) or self._standing_for(name, run) for run in self.runs]
        return self._joined(name, parts, OF_POINTS)

    def _standing_for(self, channel: str, run: RunVariables) -> Variable | None:
        """A design's input at the key where another run has this channel, so that both go on one axis."""
        if not run.is_design:
            return None
        for other in self.runs:
            for key, wanted in other.inputs.items():
                if wanted.channels == (channel,) and key in run.inputs:
                    measured = other.makers[channel]()
                    try:
                        own = run.variable(key)
                        return own and replace(own.in_unit(measured.unit), symbol=measured.symbol, label=measured.label)
                    except UnitError:
                        continue
        return None

    def _of_table(self, table: str, name: str) -> Variable:
        if name in self.columns(table):
            parts = [run.columns(table)[name]() if name in run.columns(table) else None for run in self.runs]
            return replace(self._joined(name, parts, table), flags=self._flags(table))
        variable = self.variable(OF_POINTS, name)[self.points_of(table)]
        if not self.is_by_point(table) and name != RUN and not any(name in one.study_labels for one in self.runs):
            return variable.absent(len(variable.values))
        if name.partition(".")[0] == table.partition(".")[0]:  # a row's own flags say more than its point's
            return replace(variable, flags=self._flags(table))
        return variable

    def _flags(self, table: str) -> Texts:
        analysis = table.partition(".")[0]
        parts = [repeated("", 0)]
        for one in (one for one in self.runs if table in one.run.tables):
            frame = one.run.tables[table]
            if FLAGS in frame:
                parts.append(one.doubts(analysis, frame))
            elif POINT in frame:
                parts.append(one.doubts(analysis)[frame[POINT].to_numpy(dtype=np.intp) - 1])
            else:
                parts.append(repeated("", len(frame)))
        return np.concatenate(parts)

    def _joined(self, name: str, parts: Sequence[Variable | None], table: str) -> Variable:
        """In the unit and under the description of the first measured run that has it."""
        known = [(one, part) for one, part in zip(self.runs, parts, strict=True) if part]
        first_run, first = min(known, key=lambda pair: pair[0].is_design)
        if all(part.texts is not None for _, part in known) and not _are_amounts([part for _, part in known]):
            parts = [part and _as_words(part) for part in parts]
            first = _as_words(first)
        converted = []
        for one, part, count in zip(self.runs, parts, self.counts(table), strict=True):
            try:
                converted.append(part.in_unit(first.unit) if part else first.absent(count))
            except UnitError as error:
                cause = tr(
                    '"{name}" is in {unit} in the run {run}, but in {other}, {error}',
                    error=error,
                    name=name,
                    unit=first.unit,
                    run=first_run.run.name,
                    other=one.run.name,
                )
                raise UnitError(" ".join([cause, tr("Name a result, which all runs give alike.")])) from None
        whole = one_after_another(converted)
        return replace(whole, name=name, symbol=first.symbol, label=first.label, side=first.side)


def _are_amounts(labels: Sequence[Variable]) -> bool:
    """Whether a label is a number, or an amount of one kind, in every run."""
    try:
        return not any(label.in_unit(labels[0].unit).is_text for label in labels)
    except UnitError:
        return False


def _as_words(label: Variable) -> Variable:
    return replace(label, unit="-", uncertain=Uncertain(np.full(len(label.values), np.nan)))
