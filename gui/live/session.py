"""One live run: instruments joined to their reduction, for the window or the terminal to show.

A `Setup` is a checked rig with the means to open its bench. A `Feed` is a source of reduced rows: a `Run` of a
set-up, or a `Replay` of a log. Three threads take part:

- The feed's own, "recorder", opens the bench and produces the rows. Each is logged, then submitted for reduction.
- That of `LiveReduction` reduces the rows that have gathered and calls `_deliver`, which checks the alarms and puts
  the batch in a queue.
- The view's calls `take` when it likes, and `stop` at the end.

Neither of the first two ever waits for the view or calls into it, so a slow or broken view cannot delay a row. An error
that ends the feed is left in `error` for the view to find.
"""

import os
import queue
import re
import tempfile
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

import platformdirs

from config import runlog
from config.interfaces import worded
from config.language import tr
from config.model.rig import Rig, read_rig
from daq.captures.writer import CaptureWriter
from daq.polling.wiring import load_wiring
from daq.recording import underway
from daq.recording.clock import RealClock
from daq.recording.entries import OperatorEntries, with_decimal_point
from daq.recording.logwriter import LogWriter, free_name
from daq.recording.recorder import Bench, BreakOff, Recorder
from gui.live.faults import log_if_unexpected
from gui.live.system_requests import kept_awake, prompt_thread_switching
from reduction.engine.reducer import Reducer
from reduction.logs.log_reader import Block
from reduction.workflows.alarms import Alarms
from reduction.workflows.live import LiveReduction, LiveRows


@dataclass(frozen=True)
class Setup:
    """A checked rig, ready for any number of runs. Making one loads CoolProp, which takes a while."""

    reducer: Reducer
    channels: tuple[str, ...]  # those that are recorded
    open_bench: Callable[[], AbstractContextManager[Bench]]
    duration: float | None = None
    simulated: bool = False
    is_demo: bool = False
    manual: tuple[str, ...] = ()  # the channels that are typed in
    variant: Callable[[dict[str, str], float], "Setup"] | None = None  # a demo's, by its choices and a speed

    @property
    def rig(self) -> Rig:
        return self.reducer.rig

    @property
    def interval(self) -> float:
        return self.rig.acquisition.interval

    @property
    def rig_file(self) -> Path | None:
        """The file that a real bench's rig was read from, if it is there."""
        origin = Path(self.rig.document.origin)
        return origin if not self.is_demo and os.path.isfile(origin) else None  # noqa: PTH113 (it never raises)

    def new_entries(self, earlier: "Earlier | None" = None) -> OperatorEntries:
        """Makes a store for what the operator types during a run. It holds only the gauges of any earlier part."""
        entries = OperatorEntries({name: self.rig.channels[name].measured_unit for name in self.manual})
        entries.carry_over(earlier.gauges if earlier else {})
        return entries


@dataclass(frozen=True)
class Earlier:
    """What a continued run takes over from its earlier parts."""

    first: Path  # by which the run is known
    next_path: Path
    about: runlog.About
    break_off: BreakOff
    gauges: Mapping[str, float]  # their last values
    blocks: Callable[[], Iterable[Block]]  # reads the rows again
    rig_file_differs: bool  # by now, from the rig that the run goes on with


def real_setup(rig_file: Path, duration: float | None = None) -> Setup:
    """Reads a rig file, and sets up a run of its instruments."""
    return setup_of(read_rig(rig_file), duration)


def setup_of(rig: Rig, duration: float | None = None) -> Setup:
    """Sets up a run of a rig's instruments, without opening them. Raises RigError if it cannot be recorded."""
    wiring = load_wiring(rig)
    reducer = Reducer(rig)
    remedy = worded(
        tr('An analysis needs this channel, so recording needs its source = "device.output" or "manual".'),
        tr("No sensor is at this place. See Places."),
    )
    without_source = [name for name in reducer.used_channels if name not in wiring.sources]
    if without_source:
        raise rig.document.errors((("channels", name, "source"), remedy) for name in without_source)
    if not wiring.sources:
        raise rig.document.error(
            ("channels",),
            worded(
                tr('There is nothing to record. Give a channel a source = "…".'),
                tr("There is nothing to record. Add an instrument, and make its channels."),
            ),
        )
    mark = "virtual instruments" if rig.simulated else ""
    return Setup(
        reducer=reducer,
        channels=tuple(wiring.sources),
        open_bench=lambda: nullcontext(Bench(rig, wiring, RealClock(), mark)),
        duration=duration,
        simulated=rig.simulated,
        manual=tuple(wiring.manual_channels),
    )


def new_log_path(setup: Setup, wanted: Path | None = None, run_name: str = "") -> Path:
    """Returns a free name for a log: `wanted`, numbered if need be, or else one in Documents/heatbench."""
    if wanted is None:
        name = re.sub(r"\W+", "-", (run_name or setup.rig.name).lower()).strip("-")[:60]
        prefix = "simulated-" if setup.simulated else ""
        now = datetime.now().astimezone()
        wanted = log_folder() / f"{prefix}{name}-{now:%Y%m%d-%H%M%S}.csv"
    return free_name(wanted)


def log_folder() -> Path:
    """The folder for logs that the user has not named."""
    return platformdirs.user_documents_path() / "heatbench"


class Feed(ABC):
    """Produces and reduces rows, for a view to take. `error` is set, if at all, before `finished` is.

    Its thread starts in `__init__`, so a subclass calls that last.
    """

    def __init__(self, reducer: Reducer, channels: tuple[str, ...], interval: float, *, simulated: bool) -> None:
        self.reducer = reducer
        self.channels = channels
        self.interval = interval
        self.simulated = simulated
        self.alarms = Alarms(reducer)
        self.error: Exception | None = None
        self.finished = threading.Event()
        self._stop = threading.Event()
        self._batches: queue.SimpleQueue[LiveRows] = queue.SimpleQueue()
        threading.Thread(target=self._work, name="recorder", daemon=True).start()

    def take(self) -> list[LiveRows]:
        """Returns the batches of rows that were reduced since the last call."""
        return [self._batches.get() for _ in range(self._batches.qsize())]

    def stop(self) -> None:
        """Asks the feed to end, without waiting. `finished` is set once it has."""
        self._stop.set()

    def acknowledge(self) -> None:
        """Silences the alarms that are sounding, and logs that."""
        self._log_events(self.alarms.acknowledge())

    @abstractmethod
    def _produce(self, live: LiveReduction) -> None:
        """Submits rows to `live`, until there are no more or `_stop` is set."""

    @abstractmethod
    def _log_events(self, events: list[str]) -> None:
        """Has these events written with the next row."""

    def _earlier_blocks(self) -> Iterable[Block]:
        """The rows to reduce and show before any are produced."""
        return ()

    def _deliver(self, batch: LiveRows) -> None:
        """Checks the alarms and queues the batch for the view. It runs on the reduction's thread."""
        self._log_events(self.alarms.feed(batch.rows, batch.columns))
        self._batches.put(batch)

    def _work(self) -> None:
        try:
            with closing(LiveReduction(self.reducer, self.interval, self._deliver, self._earlier_blocks())) as live:
                self._produce(live)
        except Exception as error:  # handed to the view's thread
            log_if_unexpected("producing a run's rows", error)
            self.error = error
        finally:
            self.finished.set()


class Run(Feed):
    """Reads a bench, and records it if there is a `path`.

    A row is then logged before it is shown, or else `log_warning` says why not. With `earlier`, it continues a run.
    """

    def __init__(
        self,
        setup: Setup,
        path: Path | None,
        about: runlog.About = runlog.UNNAMED,
        entries: OperatorEntries | None = None,
        capture_path: Path | None = None,
        earlier: Earlier | None = None,
    ) -> None:
        self.capture: CaptureWriter | None = None  # of the bytes on the wire, once the bench is open
        self._capture_path = capture_path
        self.setup = setup
        self._path = path
        self.about = about
        self._earlier = earlier
        self._note: underway.RunNote | None = None  # by which it is found again if it is interrupted
        self.entries = entries or setup.new_entries(earlier)
        self.captures_itself = False  # whether each steady setting is captured as a point, unasked
        self.bench: Bench | None = None  # once it is open
        self._recorder: Recorder | None = None
        self._last_captured_setting: int | None = None
        super().__init__(setup.reducer, setup.channels, setup.interval, simulated=setup.simulated)

    @property
    def path(self) -> Path | None:
        """Where the rows go now, which changes if the first file fails."""
        return self._log.path if self._log else self._path

    @property
    def log_warning(self) -> str:
        """What has gone wrong with the log file, if anything."""
        return self._log.warning if self._log else ""

    @property
    def rows_written(self) -> int:
        return self._log.rows_written if self._log else 0

    @property
    def problems(self) -> list[str]:
        """What is wrong with the log and the instruments now, a line for each."""
        return self._recorder.problems if self._recorder else []

    @property
    def _log(self) -> LogWriter | None:
        return self._recorder.log if self._recorder else None

    def change_limits(self, typed: Mapping[str, tuple[str, str]]) -> list[str]:
        """Has each name's low and high limit change from the next row on, and returns the events.

        Raises InputError, and changes none, if any is wrong.
        """
        events = [
            self.alarms.proposed(name, with_decimal_point(low), with_decimal_point(high)).event()
            for name, (low, high) in typed.items()
        ]
        self.entries.add_events(events)
        return events

    def keep_going(self) -> None:
        """Lets the run go on past its duration."""
        if self._recorder:
            self._recorder.is_open_ended = True

    def _produce(self, live: LiveReduction) -> None:
        with ExitStack() as stack:
            known_as = self._earlier.first if self._earlier else self._path
            if known_as and not self.setup.is_demo:
                stack.enter_context(underway.claimed(known_as))
            self.bench = stack.enter_context(self.setup.open_bench())
            if not self.setup.is_demo:
                stack.enter_context(prompt_thread_switching())
            if self._path and not self.simulated:
                stack.enter_context(kept_awake())
            fallback_folders = [log_folder(), Path(tempfile.gettempdir())]
            if self._capture_path:
                self.capture = CaptureWriter(self._capture_path, self.bench.rig, self.bench.wiring, self.about.notes)
                stack.enter_context(closing(self.capture))
            break_off = self._earlier.break_off if self._earlier else None
            self._recorder = Recorder(
                self.bench, self._path, self.entries, self.about, fallback_folders, self.capture, break_off
            )
            if known_as and self._path and not self.setup.is_demo:
                self._note = underway.RunNote(known_as, self._path, self.setup.rig_file)
                self._note.keep()
            self._recorder.run(partial(self._hand_on, live), self._stop, self.setup.duration)

    def _hand_on(self, live: LiveReduction, row: runlog.Row) -> None:
        """Submits a row that has been written, and keeps the note up with a log that has moved."""
        live.submit(row)
        if self._note and self.path and self.path != self._note.log:
            self._note = replace(self._note, log=self.path)
            self._note.keep()

    def _earlier_blocks(self) -> Iterable[Block]:
        return self._earlier.blocks() if self._earlier else ()

    def _log_events(self, events: list[str]) -> None:
        self.entries.add_events(events)

    def _deliver(self, batch: LiveRows) -> None:
        may_capture = self.captures_itself and batch.rows and not self.entries.unconfirmed
        if may_capture and batch.uncaptured not in (None, self._last_captured_setting):
            self._last_captured_setting = batch.uncaptured
            self.entries.enter("capture: automatic")
        super()._deliver(batch)
