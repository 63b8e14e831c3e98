"""Which bench is open, and whether it is connected, being recorded or being replayed. It has no widgets.

The runner holds at most one `Setup` and one `Feed`, and lives on the GUI thread. Its `loader` makes set-ups on another.
Only one feed may hold the ports, and stopping one takes a moment. So whatever would start the next is put aside by
`_after_stop`, and `poll` starts it once the last rows of the old feed have been shown.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from config.documents.document import Document
from config.model.rig import Rig
from config.runlog import UNNAMED, About
from daq.recording import underway
from daq.recording.entries import OperatorEntries
from daq.recording.logwriter import UnsavedRowsError
from gui.live.continuing import continuation
from gui.live.faults import describe_error
from gui.live.replay import Replay
from gui.live.session import Earlier, Feed, Run, Setup, new_log_path, real_setup
from gui.tasks import Worker
from reduction.workflows.alarms import RaisedAlarm
from reduction.workflows.live import LiveRows

USUAL_REPLAY_SPEED = 60


class Runner(QObject):
    """Opens benches, and starts and stops their runs and replays."""

    changed = Signal()
    opened = Signal()  # another feed, or a bench that has none yet
    recording_started = Signal(Run)  # once its log exists
    recording_ended = Signal(Run)  # once its last rows have been shown

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.setup: Setup | None = None
        self.feed: Feed | None = None
        self.last_recording: Run | None = None
        self.is_live = False  # the feed has not finished, or its last rows are not yet shown
        self.error = ""
        self.changed_rig: Path | None = None  # saved since the bench was opened, and read for the next run
        self.has_unsaved_rig = False
        self.loader = Worker(self, "opening a bench or a replay")
        self.loader.changed.connect(self.changed)
        self._log_path: Path | None = None
        self._announced: Run | None = None  # the last recording whose start was signalled
        self._pending_start: Callable[[], None] | None = None  # what waits for the feed to let go of its ports

    @property
    def run(self) -> Run | None:
        """The feed, unless it is a replay."""
        return self.feed if isinstance(self.feed, Run) else None

    @property
    def is_recording(self) -> bool:
        return bool(self.is_live and self.run and self.run.path)

    @property
    def alarms(self) -> list[RaisedAlarm]:
        """The alarms to show. One that nobody has acknowledged outlasts its run."""
        if not self.feed:
            return []
        return [alarm for alarm in self.feed.alarms.raised if self.is_live or not alarm.acknowledged]

    def load(self, make_setup: Callable[[], Setup], log_path: Path | None, failed: Callable[[], object]) -> None:
        """Opens a bench, off the GUI thread as it takes a second. A demo then records by itself; a real bench waits."""

        def done(setup: Setup) -> None:
            self._after_stop(partial(self._open_bench, setup))

        def fail(error: str) -> None:
            self._fail_to_open(error)
            failed()

        self._log_path = log_path
        self.changed_rig = None
        self.error = ""
        self.loader.start(lambda _: make_setup(), done, fail)

    def load_variant(self, control: str, choice: str, speed: float) -> None:
        """Starts the demo anew, with another choice for one of its controls."""
        if self.run and self.run.setup.variant:
            make_setup = partial(self.run.setup.variant, {control: choice}, speed)
            self.load(make_setup, self._log_path, failed=lambda: None)

    def continue_run(self, log: Path, known_as: Path | None = None) -> None:
        """Opens the bench of a run that has ended or broken off, and records its next part.

        `known_as` is the run's first file, if its log was rescued into another.
        """

        def done(found: tuple[Setup, Earlier]) -> None:
            self._after_stop(partial(self._continue, *found, known_as))

        ports_from = self.changed_rig or (self.setup.rig_file if self.setup else None)
        self._log_path = None
        self.error = ""
        self.loader.start(lambda _: continuation(log, usual_rig=ports_from), done, self._set_error)

    def replay(self, log: Path, rig: Rig) -> None:
        """Stops any run, and plays a log in its place. The bench stays open, for the next run."""

        def done(replay: Replay) -> None:
            self._after_stop(partial(self._use_feed, replay))

        self.error = ""
        self._pending_start = None
        self.stop()
        self.loader.start(lambda _: Replay(log, rig, USUAL_REPLAY_SPEED), done, self._fail_to_open)

    def note_saved(self, before: Path | None, now: Document) -> None:
        """Takes note that a rig was saved. If it was this bench's file, or now is, the next run reads it."""
        saved_as = Path(now.origin)
        if not (self.setup and (self._is_own_rig(before) or self._is_own_rig(saved_as))):
            return
        self.changed_rig = None if now == self.setup.rig.document else saved_as
        if not (self.feed and self.feed.error):  # any error was the rig's, which may now be mended
            self.error = ""
        self.changed.emit()

    def note_unsaved(self, rig_file: Path | None) -> None:
        """Takes note of which rig file, if any, has changes in Set up that are not saved."""
        is_own = self._is_own_rig(rig_file)
        if is_own != self.has_unsaved_rig:
            self.has_unsaved_rig = is_own
            self.changed.emit()

    def connect_bench(self) -> None:
        """Starts showing the bench's readings, without recording them."""
        if not self.is_live:
            self._with_newest_setup(lambda setup: self._use_feed(Run(setup, path=None)))

    def record(self, about: About = UNNAMED) -> None:
        """Starts recording to a new log, unless that is under way."""
        if self.is_recording:
            return
        entries = None
        if self.is_live and self.run and not self.changed_rig:
            entries = self.run.entries  # gauges typed in while only connected keep their values
        connected = self.run if entries else None

        def start(setup: Setup) -> None:
            if connected:  # and so do limits
                connected.entries.add_events(connected.alarms.changes)
            self._record(setup, entries, about)

        self._with_newest_setup(start)

    def stop(self) -> None:
        """Asks the feed to end, without waiting."""
        if self.feed:
            self.feed.stop()

    def acknowledge(self) -> None:
        """Silences the alarms."""
        if self.feed:
            self.feed.acknowledge()
            self.changed.emit()

    def finish(self) -> None:
        """Ends any run, and waits until its log is closed."""
        self._pending_start = None
        self.loader.cancel()
        if self.feed:
            self.feed.stop()
            self.feed.finished.wait()

    def poll(self, show: Callable[[list[LiveRows]], None]) -> None:
        """Hands over the new rows. After the last of them, whatever has waited for the ports may start."""
        if not (self.is_live and self.feed):
            return
        self.is_live = not self.feed.finished.is_set()  # asked first, so that no last row is left behind
        show(self.feed.take())
        failure = self.feed.error
        if failure:
            self.error = describe_error(failure)
        self._announce_recording()
        if self._pending_start and not self.is_live:
            start = self._pending_start
            self._pending_start = None
            if not isinstance(failure, UnsavedRowsError):  # a new run would wipe that message away
                start()
        self.changed.emit()

    def _announce_recording(self) -> None:
        run = self.run
        if not (run and run.rows_written):
            return
        if run is not self._announced:
            self._announced = run
            self.recording_started.emit(run)
        if not self.is_live:
            self.recording_ended.emit(run)

    def _continue(self, setup: Setup, earlier: Earlier, known_as: Path | None) -> None:
        if known_as and known_as.resolve() != earlier.first.resolve():
            underway.forget(known_as)
        self.setup = setup
        self.changed_rig = setup.rig_file if earlier.rig_file_differs else None
        self.last_recording = Run(setup, earlier.next_path, earlier.about, earlier=earlier)
        self._use_feed(self.last_recording)

    def _is_own_rig(self, path: Path | None) -> bool:
        opened = Path(self.setup.rig.document.origin) if self.setup and not self.setup.is_demo else None
        own = self.changed_rig or opened
        return bool(path and own and own.resolve() == path.resolve())

    def _with_newest_setup(self, action: Callable[[Setup], None]) -> None:
        """Stops the feed, and calls `action` with the set-up. A rig file that has changed is read again first."""

        def use(setup: Setup) -> None:
            self.setup = setup
            self.changed_rig = None
            self._after_stop(lambda: action(setup))

        if rig_file := self.changed_rig:
            self.loader.start(lambda _: real_setup(rig_file), use, self._set_error)
        elif self.setup:
            use(self.setup)

    def _after_stop(self, action: Callable[[], None]) -> None:
        if self.is_live:
            self._pending_start = action
            self.stop()
        else:
            action()

    def _set_error(self, error: str) -> None:
        self.error = error

    def _fail_to_open(self, error: str) -> None:
        self._set_error(error)
        if not self.is_live:
            self.setup = None
            self.feed = None

    def _open_bench(self, setup: Setup) -> None:
        self.setup = setup
        self.feed = None
        if setup.is_demo:
            self._record(setup, entries=None)
        else:
            self._announce_opened()

    def _record(self, setup: Setup, entries: OperatorEntries | None, about: About = UNNAMED) -> None:
        self.last_recording = Run(setup, new_log_path(setup, self._log_path, about.name), about, entries)
        self._use_feed(self.last_recording)

    def _use_feed(self, feed: Feed) -> None:
        self.feed = feed
        self.is_live = True
        self.error = ""
        self._announce_opened()

    def _announce_opened(self) -> None:
        self.opened.emit()
        self.changed.emit()
