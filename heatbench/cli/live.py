"""A run shown in the terminal: a table redrawn in place, or a line now and then where output is piped.

The run records and reduces on its own threads. All of this module is on the main thread, which twenty times a second
takes the finished batches and the keys typed. If showing them fails, the recording goes on.
"""

import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from config import runlog
from config.diagnostics import log_fault, where_details_are
from config.errors import InputError
from config.language import tr
from config.units.durations import format_duration
from daq.recording.logwriter import UnsavedRowsError
from gui.live.readouts import Readout, Readouts
from gui.live.session import Earlier, Run, Setup, new_log_path
from heatbench.cli.console import on_interrupt, plain_console, plain_table
from heatbench.cli.keyboard import Keyboard
from reduction.workflows.live import LiveRows

# In seconds.
_POLL_EVERY = 0.05
_REDRAW_EVERY = 0.25
_LINE_EVERY = 2.0
_BELL_EVERY = 3.0

_LIMIT = re.compile(r"\s*limit\s+(\S+)\s+(low|high)\b\s*=?(.+)")  # limit T high = 80


def record_in_terminal(
    setup: Setup,
    out: Path | None,
    about: runlog.About = runlog.UNNAMED,
    values: Sequence[str] = (),
    capture: Path | None = None,
    earlier: Earlier | None = None,
) -> None:
    """Records a run and shows it, until it ends or is interrupted. `values` set manual channels, as NAME=VALUE."""
    console = plain_console()
    title = tr("{name} (simulated)", name=setup.rig.name) if setup.simulated else setup.rig.name
    entries = setup.new_entries(earlier)
    for assignment in values:
        entries.set(assignment)
    run = Run(setup, out or new_log_path(setup, run_name=about.name), about, entries, capture, earlier)
    with on_interrupt(run.stop), Keyboard() as keyboard:
        try:
            console.print(tr("{title}: recording to {path}. Ctrl-C stops.", title=title, path=run.path), soft_wrap=True)
            readouts = Readouts(setup.reducer, setup.channels)
            _RunDisplay(console, readouts, run, keyboard).show_until_finished()
        except (Exception, SystemExit) as error:  # rich exits on a closed pipe; the run matters more
            log_fault("Showing the live table", error)
            message = tr(
                "The live table failed ({error!r}). Recording goes on. {where_details_are}",
                error=error,
                where_details_are=where_details_are(),
            )
            with suppress(OSError):
                plain_console(stderr=True).print(message, soft_wrap=True)
            while not run.finished.wait(_REDRAW_EVERY):
                run.take()
    report_end_of_run(run)


def report_end_of_run(run: Run) -> None:
    """Says where a finished run's rows are, or raises the error that ended it."""
    if isinstance(run.error, UnsavedRowsError):
        print(
            tr(
                "{error}\nCopy the lines above into a file: they are the rows that were not saved.",
                error=run.error.text,
            )
        )
    if run.error:
        raise run.error
    if run.log_warning:
        print(run.log_warning)
    if run.capture:
        print(run.capture.warning or tr("The bytes on the wire are in {path}", path=run.capture.path))
    print(tr("{rows_written} rows are in {path}", rows_written=run.rows_written, path=run.path))
    if run.rows_written:
        print(tr('To reduce them: heatbench reduce "{path}" --out results', path=run.path))


class _RunDisplay:
    """Shows a run's newest row, and passes typed lines on to the run."""

    def __init__(self, console: Console, readouts: Readouts, run: Run, keyboard: Keyboard) -> None:
        self._console = console
        self._readouts = readouts
        self._run = run
        self._keyboard = keyboard
        self._answer = ""  # to the last line typed
        self._typed_limits: dict[str, dict[str, str]] = {}  # which are in force only from the next row
        self._next_bell = 0.0

    def show_until_finished(self) -> None:
        if self._console.is_terminal and not self._console.is_dumb_terminal:
            with Live(console=self._console, auto_refresh=False) as live:
                for batch, _ in self._batches_to_show(_REDRAW_EVERY):
                    live.update(self._screen(batch), refresh=True)
        else:
            self._print_lines()

    def _batches_to_show(self, pause: float) -> Iterator[tuple[LiveRows, bool]]:
        """Yields the newest batch and whether it is new, after each pause and each key, until the run ends."""
        newest = None
        shown = None
        due = 0.0
        finished = False
        while not finished:
            finished = self._run.finished.wait(_POLL_EVERY)
            if batches := [batch for batch in self._run.take() if batch.rows]:
                newest = batches[-1]
            typed = self._take_keys()
            self._ring_if_alarmed()
            if newest and (finished or typed or time.monotonic() >= due):
                yield newest, newest is not shown
                shown = newest
                due = time.monotonic() + pause

    def _ring_if_alarmed(self) -> None:
        if self._run.alarms.is_sounding and time.monotonic() >= self._next_bell:
            self._console.bell()
            self._next_bell = time.monotonic() + _BELL_EVERY

    def _take_keys(self) -> bool:
        """Acts on each finished line, and returns whether anything was typed."""
        before = self._keyboard.line
        lines = self._keyboard.finished_lines()
        for line in filter(str.strip, lines):
            if line.strip().casefold() in ("ack", "acknowledge"):
                self._run.acknowledge()
                self._answer = tr("Acknowledged.")
                continue
            try:
                self._answer = self._enter(line)
            except InputError as error:
                self._answer = tr("Not logged. {error}", error=error)
        return bool(lines) or self._keyboard.line != before

    def _enter(self, line: str) -> str:
        """Passes a line on to the run, and says what the log will hold."""
        entries = self._run.entries
        if line.strip().casefold() == "confirm" and entries.gauges:
            entries.confirm()
            return tr("Logged that the gauges are confirmed")
        if not (change := _LIMIT.fullmatch(line)):
            return tr("Logged {event}", event=entries.enter(line))
        name, side, amount = change.groups()
        written = self._typed_limits.get(name) or self._run.alarms.written_limits(name)
        written = written | {side: amount.strip()}
        (event,) = self._run.change_limits({name: (written["low"], written["high"])})
        self._typed_limits[name] = written
        return tr("Logged {event}", event=event)

    def _print_lines(self) -> None:
        """Prints a line of readings now and then, and the warnings whenever they change."""
        printed_warnings: list[str] = []
        for batch, is_new in self._batches_to_show(_LINE_EVERY):
            if self._answer:
                self._console.print(self._answer, soft_wrap=True)
                self._answer = ""
            if is_new:
                shown = (*self._readouts.headlines, *self._readouts.channels)
                cells = [" ".join(_cells(readout, batch)).strip() for readout in shown]
                elapsed = format_duration(batch.rows[-1].elapsed)
                self._console.print(elapsed, *cells, self._readouts.steadiness(batch), sep=" | ", soft_wrap=True)
            warnings = self._warnings(batch)
            if warnings != printed_warnings:
                self._console.print("\n".join(warnings) or tr("All clear."), soft_wrap=True)
                printed_warnings = warnings

    def _screen(self, batch: LiveRows) -> Group:
        """All that is redrawn. The table comes last, because a short terminal cuts off the bottom."""
        elapsed = format_duration(batch.rows[-1].elapsed)
        progress = tr(
            "{elapsed} elapsed, {rows_written} rows written. {steadiness}",
            elapsed=elapsed,
            rows_written=self._run.rows_written,
            steadiness=self._readouts.steadiness(batch),
        )
        lines = [Text(progress)]
        lines += [Text(warning, "bold yellow") for warning in self._warnings(batch)]
        if self._keyboard.is_live and not self._run.finished.is_set():
            if self._answer:
                lines.append(Text(self._answer))
            hint = tr("NAME = value, capture or a note") if self._run.entries.units else tr("Type capture or a note")
            lines.append(Text(f"{hint}> {self._keyboard.line}", "bold"))
        return Group(*lines, "", self._table(batch))

    def _table(self, batch: LiveRows) -> Table:
        """The readings and the results side by side, each as name, value and unit."""
        results = [*self._readouts.headlines, *self._readouts.supporting]
        sides = {tr("Reading"): self._readouts.channels, tr("Result"): results}
        sides = {title: side for title, side in sides.items() if side}
        table = plain_table()
        for title, side in sides.items():
            table.add_column(title)
            table.add_column("± 95 %" if side is results else "", justify="right", min_width=9, style="bold")
            table.add_column("", min_width=8)
        for side_by_side in zip_longest(*sides.values()):
            row: list[str] = []
            for readout in side_by_side:
                row += _cells(readout, batch) if readout else ("", "", "")
            table.add_row(*row)
        return table

    def _warnings(self, batch: LiveRows) -> list[str]:
        alarms = []
        for alarm in self._run.alarms.raised:
            if alarm.active:
                sentence = tr("ALARM: {alarm}.", alarm=alarm.text)
            else:
                sentence = tr("ALARM: {alarm}, and has cleared.", alarm=alarm.text)
            alarms.append(sentence if alarm.acknowledged else sentence + tr(" Type ack."))
        if names := ", ".join(self._run.entries.unconfirmed):
            alarms.append(
                tr(
                    "{names}: from before the interruption. Type NAME = value, or confirm if nothing changed.",
                    names=names,
                )
            )
        return [*alarms, *self._run.problems, *self._readouts.warnings(batch)]


def _cells(readout: Readout, batch: LiveRows) -> tuple[str, str, str]:
    """A readout's name, its newest value with any uncertainty, and its unit."""
    value = " ± ".join(part for part in readout.newest(batch) if part)
    return readout.name, value, readout.unit
