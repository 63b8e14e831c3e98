"""The status bar: the file, the rows really written, the elapsed time and each device's health."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStatusBar

from config.language import tr
from config.model.channels import MANUAL
from config.units.durations import format_duration
from gui.live.readouts import status_words
from gui.live.replay import Replay
from gui.run.banner import AlarmBanner
from gui.run.runner import Runner
from gui.style import DANGER, GOOD
from gui.widgets.canvas import legend_markup, markup_label
from gui.widgets.controls import Line, label, panel, row
from reduction.workflows.live import LiveRows

_AROUND_TEXT = 16  # pixels, which the banner's button needs


class RunStatus(QStatusBar):
    """Always of one height. While there is an alarm, its banner takes the place of the file and the devices."""

    def __init__(self, banner: AlarmBanner) -> None:
        super().__init__(sizeGripEnabled=False)
        self._banner = banner
        self.state = label()
        self.file = Line(elide=Qt.TextElideMode.ElideMiddle)
        self.health = markup_label()
        self.state.setIndent(8)
        self.health.setMinimumWidth(1)
        self._details = panel(row(self.file, self.health, grow=self.file))
        layout = row(self.state)
        for shared in (self._details, banner):
            layout.addWidget(shared, 1)
        self.addWidget(panel(layout), 1)
        layout.setContentsMargins(0, 0, 8, 0)

    def show_state(self, runner: Runner, newest: LiveRows | None, *, gives_hints: bool) -> None:
        self._banner.show_alarms(runner.alarms, runner.feed.reducer if runner.feed else None)
        self._details.setVisible(not runner.alarms)
        self.setFixedHeight(self.fontMetrics().height() + _AROUND_TEXT)
        elapsed = format_duration(newest.rows[-1].elapsed if newest else 0)
        parts, file = self._state_and_file(runner, elapsed)
        self.state.setText("  ·  ".join(parts[:2] if runner.alarms else parts))
        self.file.setText(file)
        marks = []
        for device, fault in _device_faults(runner, newest if gives_hints else None).items():
            if fault:
                marks.append((DANGER, "✖", f"{device}: {status_words(fault)}"))
            else:
                marks.append((GOOD, "✔", device))
        self.health.setText(legend_markup("", marks))

    def _state_and_file(self, runner: Runner, elapsed: str) -> tuple[list[str], str]:
        run = runner.run
        if isinstance(runner.feed, Replay):
            state = tr("Replaying") if runner.is_live else tr("Replay ended")
            return [state, elapsed], str(runner.feed.log)
        if run and run.path:
            state = tr("Recording") if runner.is_live else tr("Stopped")
            return [state, elapsed, tr("{rows_written} rows in", rows_written=run.rows_written)], str(run.path)
        if runner.is_live:
            return [tr("Connected, not recording"), elapsed], ""
        return [tr("Not recording")], ""


def _device_faults(runner: Runner, newest: LiveRows | None) -> dict[str, str]:
    """Each connected device's first fault in the newest row, or "" if it has none."""
    run = runner.run
    if not (runner.is_live and run and run.bench and newest):
        return {}
    row = newest.rows[-1]
    statuses = {channel: status for channel, status in row.status.items() if math.isnan(row.readings[channel])}
    faults: dict[str, str] = {}
    for channel, (device, _) in run.bench.wiring.sources.items():
        if device != MANUAL and not faults.get(device):
            faults[device] = statuses.get(channel, "")
    return faults
