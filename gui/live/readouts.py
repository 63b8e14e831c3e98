"""What a live view shows of a rig, and the words for it, whether in the window or in a terminal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from config import runlog
from config.language import tr, tr_as, tr_stored
from config.units.quantities import axis_label
from config.units.unit import pretty_unit
from daq.readings import Status
from gui.live.history import History
from reduction.engine.alarm_limits import rig_limits
from reduction.engine.reducer import Reducer
from reduction.engine.sides import channel_sides
from reduction.framework.analysis import Result
from reduction.framework.charts import Side
from reduction.framework.flags import meaning
from reduction.output.formatting import format_reading, format_value
from reduction.workflows.live import LiveRows


@dataclass(frozen=True)
class Readout:
    """One channel or result that a live view shows."""

    name: str
    label: str
    unit: str
    column: str
    uncertainty_column: str | None = None  # None for a channel
    analysis: str = ""
    side: Side = ""

    def newest(self, batch: LiveRows | None) -> tuple[str, str]:
        """The value and its uncertainty as text."""
        if self.uncertainty_column is None:
            return format_reading(last_value(batch, self.column)), ""
        return format_value(last_value(batch, self.column), last_value(batch, self.uncertainty_column))


def shown_name(name: str, label: str) -> str:
    """A result's name. One that is only its English label, like "effectiveness", follows the label's language."""
    return label.lower() if name.islower() and tr_stored(name.capitalize()) == label else name


def status_words(status: str) -> str:
    """Why a channel has no reading, in a word or two."""
    words = {
        Status.DISCONNECTED: tr("disconnected"),
        Status.STARTING: tr("starting"),
        Status.TIMEOUT: tr_as("status", "timeout"),
        Status.BAD_REPLY: tr("bad-reply"),
        Status.REFUSED: tr("refused"),
        Status.SENSOR_FAULT: tr("sensor-fault"),
        Status.STALE: tr("stale"),
        Status.WRONG_UNIT: tr("wrong-unit"),
        Status.LATE: tr("late"),
        Status.NOT_ENTERED: tr("not-entered"),
        Status.DRIVER_ERROR: tr("driver-error"),
    }
    return next((text for known, text in words.items() if known == status), status)


def last_value(batch: LiveRows | None, column: str) -> float:
    """The newest number in a column, or NaN."""
    return float(batch.columns[column][-1]) if batch and column in batch.columns else math.nan


class Readouts:
    """A rig's readouts, grouped as a view lays them out."""

    def __init__(self, reducer: Reducer, channels: Sequence[str]) -> None:
        self._analyses = reducer.analyses
        self._assumptions = reducer.doubtful_assumptions()
        self.limits = rig_limits(reducer)
        self.channels: list[Readout] = []
        sides = channel_sides(reducer)
        for name in channels:
            unit = reducer.rig.channels[name].unit
            column = runlog.heading(name, unit.text)
            self.channels.append(
                Readout(name, axis_label(unit), pretty_unit(unit.text), column, side=sides.get(name, ""))
            )
        results = [(name, result) for name, analysis in self._analyses.items() for result in analysis.results()]
        self.headlines = [self._of(name, result) for name, result in results if result.headline]
        self.supporting = [self._of(name, result) for name, result in results if result.supporting]
        self.balance = [self._of(name, result) for name, result in results if result.balance]

    def warnings(self, batch: LiveRows | None) -> list[str]:
        """The newest row's flags in plain words."""
        if batch is None:
            return []
        if batch.problem:
            return [batch.problem]
        wild = [
            tr("{name}: its reading is outside its range, span or calibration.", name=name) for name in batch.rejected
        ]
        flagged = [
            self._qualified(name, meaning(flag, analysis.flags()))
            for name, analysis in self._analyses.items()
            for flag in flags_of(batch, name)
        ]
        return [*self._assumptions, *wild, *flagged]

    @staticmethod
    def steadiness(batch: LiveRows | None) -> str:
        """The lamp in words."""
        if batch is None or batch.problem:
            return ""
        return tr("Not steady: {why_unsteady}", why_unsteady=batch.why_unsteady) if batch.why_unsteady else tr("Steady")

    def _of(self, analysis: str, result: Result) -> Readout:
        return Readout(
            result.qualified(analysis) if len(self._analyses) > 1 else result.name,
            result.label,
            pretty_unit(result.unit),
            result.column(analysis),
            result.uncertainty_column(analysis),
            analysis,
        )

    def _qualified(self, analysis: str, text: str) -> str:
        """With the analysis's name in front, if the rig has several."""
        return f"{analysis}: {text}" if len(self._analyses) > 1 else text


def flags_of(batch: LiveRows | None, analysis: str) -> list[str]:
    return list(batch.flags.get(analysis, ())) if batch else []


def history_for(readouts: Readouts, interval: float) -> History:
    """An empty history of the columns that are plotted."""
    columns = [readout.column for readout in (*readouts.channels, *readouts.headlines)]
    return History(columns, interval, readouts.limits)
