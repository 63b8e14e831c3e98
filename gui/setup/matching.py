"""The guided step that matches thermometers in a bath, and first says what that would gain."""

import math
import time
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QVBoxLayout, QWidget

from config.language import tr
from config.model.rig import Rig
from config.units.quantities import TEMPERATURE
from config.units.unit import pretty_unit
from daq.polling.lookout import INTERVAL
from gui.live.session import log_folder
from gui.setup import placing
from gui.setup.checking import Findings
from gui.setup.draft import Draft
from gui.setup.fields import as_written
from gui.setup.live import LiveBench
from gui.setup.sheets import Sheet
from gui.setup.wording import plain
from gui.tasks import Worker
from gui.widgets.controls import STRETCH, TableView, add_grid_row, button, column, label, panel, row, scrolling
from reduction.engine.reducer import Reducer
from reduction.output.formatting import format_number, format_reading, format_value
from reduction.output.presentation import TextTable
from reduction.workflows.calibration import Fit, as_if_matched, match_recorded
from reduction.workflows.preview import Previewed, preview

SHORTEST_BATH = 60.0  # s
EXPECTED_RESIDUAL = 0.05  # K, as a standard uncertainty: what the forecast takes matching to leave

Gain = list[tuple[Previewed, Previewed]]  # each headline result as it is, and as it would be


class MatchSheet(Sheet):
    """The gain is worked out at the readings in its boxes. Those stand still, so that a bath does not replace them."""

    def __init__(self, draft: Draft, live: LiveBench) -> None:
        advice = tr("Matched probes share one error, which cancels in a difference of temperatures.")
        super().__init__(draft, live, ("matching",), tr("Match thermometers"), advice)
        self._advise_beside_title()
        self.ticks: dict[str, QCheckBox] = {}
        self.boxes: dict[str, QLineEdit] = {}
        self._rig: Rig | None = None
        self._started_at: float | None = None
        self._elapsed: list[float] = []
        self._bath: dict[str, list[float]] = {}
        self._forecaster = Worker(self, "forecasting a match")
        self._matcher = Worker(self, "matching thermometers")
        self.gain = TableView()
        self.gain.horizontalHeader().setStretchLastSection(True)
        self.forecast = label(role="caption", wrap=True)
        self.progress = label(tr("Put the ticked probes together in stirred water, near the working temperature."))
        self.progress.setWordWrap(True)
        self.button = button("", self._start_or_finish, "primary")
        self.button.setAccessibleName(tr("Match"))
        self.cancel_button = button(tr("Cancel"), partial(self._end_bath, self.progress.text()))
        take = button(tr("Take the present readings"), self._take_readings)
        readings = scrolling(panel(column(self._channel_rows(), STRETCH), "paper"))
        left = self._step(tr("1  The probes, and usual readings"), column(readings, take, grow=readings))
        gain = self._step(tr("2  What it would gain"), column(self.gain, self.forecast, grow=self.gain))
        buttons = row(self.button, self.cancel_button, grow=self.button)
        bath = self._step(tr("3  The bath"), column(self.progress, buttons))
        both = row()
        both.addWidget(left, 2)
        both.addLayout(column(gain, bath, grow=gain), 3)
        self._body.addLayout(both)
        self._take_readings()
        self._show_buttons()

    @property
    def _names(self) -> list[str]:
        return [name for name, tick in self.ticks.items() if tick.isChecked()]

    def show_findings(self, findings: Findings) -> None:
        self._rig = findings.reducer.rig if findings.reducer and not findings.under("analysis") else None
        self._forecast()
        self._show_buttons()

    def show_live(self) -> None:
        if self._started_at is None:
            return
        elapsed = time.monotonic() - self._started_at
        if self._elapsed and elapsed - self._elapsed[-1] < 0.8 * INTERVAL:
            return
        readings = {name: self._live.reading(name) for name in self._bath}
        if lost := [name for name, reading in readings.items() if not reading or reading.status]:
            self.progress.setText(tr("Waiting for a reading of {lost}.", lost=", ".join(lost)))
            return
        self._elapsed.append(round(elapsed, 2))
        for name, reading in readings.items():
            self._bath[name].append(reading.value if reading else math.nan)
        shown = ",  ".join(self._live.text(name) for name in self._names)
        self.progress.setText(
            tr(
                "Keep stirring: {seconds:.0f} s, of at least {least:.0f}. Now {readings}",
                seconds=self._duration,
                least=SHORTEST_BATH,
                readings=shown,
            )
        )
        self._show_buttons()

    @property
    def _duration(self) -> float:
        return self._elapsed[-1] - self._elapsed[0] if self._elapsed else 0.0

    @staticmethod
    def _step(title: str, content: QVBoxLayout) -> QWidget:
        return panel(column(label(title, "reading"), content, grow=content), "card", 8)

    def _channel_rows(self) -> QGridLayout:
        """A row for each thermometer, with a tick, and for each other channel that a result needs."""
        grid = QGridLayout()
        places = placing.places(self._draft)
        for at, name in enumerate(self._draft.names("channels")):
            unit = self._draft.unit_of(name)
            caption: QWidget = label(name)
            if unit and TEMPERATURE.measured_in(unit):
                caption = self.ticks[name] = QCheckBox(name.replace("&", "&&"))
                self.ticks[name].setChecked(name in places or not places)
                self.ticks[name].toggled.connect(self._choose_anew)
            elif name not in places:
                continue
            self.boxes[name] = QLineEdit()
            self.boxes[name].setAccessibleName(tr("Usual {name}", name=name))
            self.boxes[name].textEdited.connect(self._forecast)
            add_grid_row(grid, at, caption, self.boxes[name], label(pretty_unit(unit.text) if unit else ""))
        return grid

    def _take_readings(self) -> None:
        measured = self._live.measured()
        for name, box in self.boxes.items():
            if math.isfinite(measured[name]):
                box.setText(format_reading(measured[name]))
        self._forecast()

    def _choose_anew(self) -> None:
        self._forecast()
        self._show_buttons()

    def _forecast(self) -> None:
        self._forecaster.cancel()
        self.gain.show_table(TextTable([], []))
        values = {name: _number(box.text()) for name, box in self.boxes.items()}
        self._live.typed |= {n: v for n, v in values.items() if math.isfinite(v) and not self._live.reading(n)}
        lacking = [name for name in placing.places(self._draft) if math.isnan(values.get(name, math.nan))]
        if not self._rig:
            self.forecast.setText(tr("Correct the rig's mistakes first."))
        elif len(self._names) < 2:
            self.forecast.setText(tr("Tick two or more thermometers."))
        elif lacking:
            self.forecast.setText(tr("Type a usual reading of {lacking}.", lacking=", ".join(lacking)))
        else:
            work = partial(_gain, self._rig, self._names, values)
            self._forecaster.start(lambda _: work(), self._show_gain, lambda text: self.forecast.setText(plain(text)))

    def _show_gain(self, gain: Gain) -> None:
        assert self._rig
        rows = [
            [now.result.label, _with_unit(now), _plus_minus(now), _plus_minus(matched)]
            for now, matched in gain
            if math.isfinite(now.value)
        ]
        titles = [tr("Result"), tr("Value"), tr("± now"), tr("± matched")]
        self.gain.show_table(TextTable(titles, rows, left=4))
        exact = [name for name in self._names if name in self._rig.channels and self._rig.channels[name].is_exact]
        if not rows:
            text = tr("These readings give no result. Type those of the bench at work.")
        elif exact:
            text = tr(
                "The ± now is too small: {exact} state no accuracy. Give it under Channels.", exact=", ".join(exact)
            )
        else:
            text = tr(
                "At 95 %, if the probes then agree to {expected_residual:g} K.", expected_residual=EXPECTED_RESIDUAL
            )
        self.forecast.setText(text)

    def _show_buttons(self) -> None:
        is_going = self._started_at is not None
        self.button.setText(tr("Finish, and correct the probes") if is_going else tr("They have settled: start"))
        can_start = bool(self._rig) and len(self._names) > 1 and not self._matcher.is_busy
        self.button.setEnabled(self._duration >= SHORTEST_BATH if is_going else can_start)
        self.cancel_button.setVisible(is_going)
        for tick in self.ticks.values():
            tick.setEnabled(not is_going)

    def _start_or_finish(self) -> None:
        assert self._rig
        if self._started_at is not None:
            self._finish(self._rig)
            return
        junctions = filter(None, (self._rig.channels[name].junction_channel for name in self._names))
        needed = list(dict.fromkeys([*self._names, *junctions]))
        devices = {name: self._draft.source_of(name).partition(".")[0] for name in needed}
        if unread := [name for name, device in devices.items() if device not in self._rig.devices]:
            self.refused.emit(tr("No instrument reads {unread}. Untick what is read by eye.", unread=", ".join(unread)))
            return
        self._live.read(devices.values())
        self._bath = {name: [] for name in needed}
        self._elapsed = []
        self._started_at = time.monotonic()
        self.show_live()
        self._show_buttons()

    def _finish(self, rig: Rig) -> None:
        log = log_folder() / f"matching-{datetime.now().astimezone():%Y%m%d-%H%M%S}.csv"
        work = partial(match_recorded, log, rig, self._names, self._elapsed, self._bath)
        self._matcher.start(lambda _: work(), partial(self._apply, log), partial(self._fail, log))
        self._end_bath(tr("Working it out…"))

    def _end_bath(self, text: str) -> None:
        self._started_at = None
        self.progress.setText(text)
        self._show_buttons()

    def _fail(self, log: Path, error: str) -> None:
        self._end_bath(tr("Nothing was changed. {reason}", reason=plain(error.removeprefix(f"{log}: "))))

    def _apply(self, log: Path, fits: Mapping[str, Fit]) -> None:
        with self._draft.one_step():
            for name, fit in fits.items():
                self._draft.set(("channels", name, "calibration"), fit.calibration)
        offsets = ",  ".join(
            f"{name} {format_number((fit.true - fit.readings).mean(), '+.2f')}" for name, fit in fits.items()
        )
        text = tr(
            "Corrected by {offsets}. Save the rig to keep this. The bath's readings are in {log}.",
            offsets=offsets,
            log=log.name,
        )
        self._end_bath(text)
        self.edited.emit()


def _gain(rig: Rig, names: Sequence[str], readings: Mapping[str, float]) -> Gain:
    matched = as_if_matched(rig, names, EXPECTED_RESIDUAL)
    pairs = zip(preview(Reducer(rig), readings), preview(Reducer(matched), readings), strict=False)
    return [(now, after) for now, after in pairs if now.result.headline]


def _number(text: str) -> float:
    try:
        return float(as_written(text))
    except ValueError:
        return math.nan


def _with_unit(one: Previewed) -> str:
    return f"{format_value(one.value)[0]} {pretty_unit(one.result.unit)}"


def _plus_minus(one: Previewed) -> str:
    """The uncertainty, and its share of a value that counts from a true zero."""
    size = format_value(one.value, one.u95)[1] or "0"
    has_share = one.value and math.isfinite(one.u95) and one.result.uncertainty_unit == one.result.unit
    return f"{size}  ({format_number(100 * one.u95 / abs(one.value), '.1f')} %)" if has_share else size
