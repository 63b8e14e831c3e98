"""The recording loop: on every tick it polls each bus and makes a row, which is written and only then shown.

Tick n is due n intervals after the start, so lateness never adds up. A row is made of the devices' readings, the
values that were typed, and any events: missed ticks, a jump of the wall clock, a virtual bench's news and notes.
Because it is written before it is handed on, nothing that the operator has seen is lost if the program dies.

`Recorder.run` blocks the thread that calls it. The ports are read on the poller's threads, and rows are written and
shown on that of a `WriteQueue`. A view's thread may read `problems`, set `is_open_ended` and type into the
`OperatorEntries`.
"""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

from config import runlog
from config.language import tr
from config.model.rig import Rig
from config.units.durations import format_duration
from config.version import versions
from daq.captures.writer import CaptureWriter
from daq.polling.poller import Poller, in_unit, problems
from daq.polling.wiring import Wiring
from daq.recording.clock import Clock
from daq.recording.entries import OperatorEntries
from daq.recording.logwriter import LogWriter
from daq.recording.write_queue import WriteQueue

_CLOCK_JUMP = 1.0  # s between the wall clock's step and the monotonic one's
_UNKNOWN_PAUSE = 600.0  # s left between the parts of a run, when the clock cannot say how long it was
_ROUNDING = 1e-9  # so that a time which falls on a tick counts as that tick, whatever its last bit


@dataclass(frozen=True)
class Bench:
    """Instruments ready to be read, real or virtual."""

    rig: Rig
    wiring: Wiring
    clock: Clock
    simulated: str = ""  # what the log's preamble says of a virtual bench; empty for a real one
    take_events: Callable[[], list[str]] = list  # what a virtual bench has done since the last row


@dataclass(frozen=True)
class BreakOff:
    """Where a run broke off: its last file's name, when the run started, and the times of its last row."""

    file_name: str
    started: str
    elapsed: float
    time: datetime | None


class Recorder:
    """Records one run of a bench.

    It creates the log at once, so that a bad name fails before the run starts. With no path there is no log.
    After a `break_off`, the log is the run's next part, and its elapsed time goes on from there.
    """

    def __init__(
        self,
        bench: Bench,
        path: Path | None,
        entries: OperatorEntries,
        about: runlog.About = runlog.UNNAMED,
        fallback_folders: Sequence[Path] = (),
        capture: CaptureWriter | None = None,
        break_off: BreakOff | None = None,
    ) -> None:
        self._bench = bench
        self._entries = entries
        rig = bench.rig
        self._units = {name: rig.channels[name].measured_unit for name in bench.wiring.sources}
        preamble = runlog.Preamble(
            rig_text=rig.document.text,
            started=break_off.started if break_off else bench.clock.timestamp().isoformat(timespec="seconds"),
            versions=", ".join(f"{name} {version}" for name, version in versions("pymodbus").items()),
            simulated=bench.simulated,
            continues=break_off.file_name if break_off else "",
            **asdict(about),
        )
        headings = [runlog.heading(name, unit.text) for name, unit in self._units.items()]
        self.log = LogWriter(path, preamble, headings, fallback_folders) if path else None
        self.is_open_ended = False  # may be set during a run, to go on past its duration
        self._capture = capture
        self._break_off = break_off
        self._elapsed_before = 0.0  # s that the run had lasted as this recording began
        self._queue: WriteQueue | None = None
        self._reading_problems: list[str] = []
        self._previous: runlog.Row | None = None

    @property
    def problems(self) -> list[str]:
        """What is wrong with the files and with the newest row's readings, a line for each, in plain words."""
        file_warnings = [part.warning for part in (self.log, self._queue, self._capture) if part and part.warning]
        return [*file_warnings, *self._reading_problems]

    def run(self, show: Callable[[runlog.Row], None], stop: threading.Event, duration: float | None) -> None:
        """Records until `stop` is set or `duration` seconds have passed, and then closes the ports and the log."""
        with ExitStack() as stack:
            hand_on = show
            if self.log:
                stack.enter_context(closing(self.log))
                self._queue = stack.enter_context(closing(WriteQueue(self.log, show)))
                hand_on = self._queue.put
            tap = self._capture.tap if self._capture else None
            poller = stack.enter_context(Poller(self._bench.wiring, self._bench.rig.acquisition.interval, tap))
            for row in self._rows(poller, stop, duration):
                self._previous = row
                hand_on(row)

    def _rows(self, poller: Poller, stop: threading.Event, duration: float | None) -> Iterator[runlog.Row]:
        """Waits for each tick, and yields its row."""
        interval = self._bench.rig.acquisition.interval
        tick = 0
        while self._is_within(duration, tick * interval):
            elapsed = self._bench.clock.wait_until(tick * interval, stop)
            stopping = stop.is_set()
            if stopping and not self._entries.pending:  # what was just typed still gets a row
                return
            # Ticks that passed while the computer was busy or asleep are gone, not caught up on.
            latest_tick = math.floor(elapsed / interval + _ROUNDING)
            missed = max(0, latest_tick - tick)
            yield self._take_row(poller, round(elapsed, 3), missed)
            if stopping:
                return
            tick += missed + 1

    def _is_within(self, duration: float | None, elapsed: float) -> bool:
        return duration is None or self.is_open_ended or elapsed < duration - _ROUNDING

    def _take_row(self, poller: Poller, elapsed: float, missed: int) -> runlog.Row:
        """Reads the devices, gathers the typed values and the events, and updates `problems`."""
        clock = self._bench.clock
        timestamp = clock.timestamp()
        events = []
        if self._break_off and self._previous is None:
            events.append(self._bridge(self._break_off, timestamp))
        elapsed = round(self._elapsed_before + elapsed, 3)
        if missed:
            events.append(runlog.event(runlog.GAP, tr("{missed} rows missed", missed=missed)))
        events += self._clock_events(timestamp, elapsed)
        if events:
            poller.discard_unread()  # readings from before the break
        timeout = clock.reading_timeout(self._bench.rig.acquisition.interval)
        polled = poller.read(timeout)
        # A clock that waits for every reading stands still meanwhile, so by it none is old.
        ages = {} if timeout is None else poller.old_readings
        unconfirmed = self._entries.unconfirmed
        typed, typed_events = self._entries.take()
        readings = {name: in_unit(reading, self._units[name]) for name, reading in (polled | typed).items()}
        self._reading_problems = problems(self._bench.wiring, readings)
        events += self._bench.take_events()
        events += typed_events
        values = {name: reading.value for name, reading in readings.items()}
        statuses = {name: runlog.old(age) for name, age in ages.items() if not readings[name].status}
        statuses |= dict.fromkeys(unconfirmed, runlog.UNCONFIRMED)
        statuses |= {name: reading.status for name, reading in readings.items() if reading.status}
        return runlog.Row(timestamp, elapsed, values, statuses, runlog.EVENT_SEPARATOR.join(events))

    def _bridge(self, break_off: BreakOff, now: datetime) -> str:
        """Has the elapsed time go on from the earlier part's, and returns the event for the gap between them."""
        pause = now.timestamp() - break_off.time.timestamp() if break_off.time else math.nan
        is_known = pause > 0  # a power cut may have reset the clock
        self._elapsed_before = break_off.elapsed + (pause if is_known else _UNKNOWN_PAUSE)
        return runlog.event(
            runlog.GAP,
            tr("interrupted for {value}", value=format_duration(pause) if is_known else tr("an unknown time")),
        )

    def _clock_events(self, timestamp: datetime, elapsed: float) -> list[str]:
        """An event if the wall clock has jumped or changed its offset since the last row.

        Sleep shows here too, on systems whose monotonic clock stops for it.
        """
        previous = self._previous
        if previous is None:
            return []
        wall_step = timestamp.timestamp() - previous.time.timestamp()
        monotonic_step = elapsed - previous.elapsed
        jump = wall_step - monotonic_step
        if abs(jump) > _CLOCK_JUMP:
            return [runlog.event(runlog.CLOCK, tr("jumped by {jump:+.0f} s", jump=jump))]
        if timestamp.utcoffset() != previous.time.utcoffset():
            return [
                runlog.event(
                    runlog.CLOCK,
                    tr("offset changed from {time:%z} to {timestamp:%z}", time=previous.time, timestamp=timestamp),
                )
            ]
        return []
