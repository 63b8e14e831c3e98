"""The Run page: the dashboard of whatever the runner has open, its warnings, and the steadiness lamp."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QRect, QTimer, Signal
from PySide6.QtWidgets import QApplication, QBoxLayout, QCheckBox, QStackedWidget, QWidget

from config.diagnostics import log_fault
from config.language import tr, tr_stored
from daq.recording.logwriter import UnsavedRowsError
from daq.sim.simulation import Simulation
from gui.live.replay import Replay
from gui.run.dashboard import Dashboard
from gui.run.entry import EntryBar
from gui.run.instructor import InstructorPanel
from gui.run.limits import LimitsDialog
from gui.run.naming import RunNaming
from gui.run.runner import USUAL_REPLAY_SPEED, Runner
from gui.setup.wording import plain, titled
from gui.style import CAUTION, GOOD, NEUTRAL
from gui.widgets.controls import Line, MessageLine, Picker, button, column, discard, label, placeholder, row
from reduction.workflows.live import LiveRows
from reduction.workflows.reviewing import KeptReviews

_REFRESH_MS = 200
_REPLAY_SPEEDS = ("1", "10", "60", "600")


class RunPage(QWidget):
    """Shows the runner's feed. Its timer is what takes the new rows, so it runs even while another page is in view."""

    review_wanted = Signal(Path)

    def __init__(self, runner: Runner, reviews: KeptReviews) -> None:
        super().__init__()
        self._reviews = reviews
        self._runner = runner
        self.dashboard: Dashboard | None = None
        self.entry: EntryBar | None = None
        self._own_warning = ""  # shown after the runner's error
        self._display_has_failed = False
        self.limits_dialog: LimitsDialog | None = None
        # What lasts from one demo to the next, so that changing the variant gives nothing away.
        self._is_quiz = False
        self._instructor_place: QRect | None = None  # of the panel's own window
        self._build()
        runner.opened.connect(self._replace_views)
        runner.changed.connect(self._show_state)
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(lambda: runner.poll(self._show_batches))
        self._timer.start()
        self._show_state()

    @property
    def newest(self) -> LiveRows | None:
        """The last batch of rows that was shown."""
        return self.dashboard.newest if self.dashboard else None

    @property
    def _simulation(self) -> Simulation | None:
        bench = self._runner.run.bench if self._runner.run else None
        return bench.clock if bench and isinstance(bench.clock, Simulation) else None

    @property
    def gives_hints(self) -> bool:
        """Whether the window may say what is wrong with the bench, as it does except in a quiz."""
        return self.dashboard.gives_hints if self.dashboard else True

    def record(self) -> None:
        """Starts recording, under the name that has been typed."""
        self.commit()
        self._runner.record(self.naming.take())

    def commit(self) -> None:
        """Uses any gauge's value or note that is still being typed."""
        if self.entry and self._runner.is_live:
            self.entry.commit()

    def capture(self) -> None:
        """Marks the present readings as a point, if a run is being recorded and its gauges are confirmed."""
        if not (self._runner.is_recording and self._runner.run and self.dashboard and self.entry):
            return
        if not self.entry.confirm_for_capture():
            return
        self._runner.run.entries.enter("capture")
        simulation = self._simulation
        if simulation and simulation.paused:
            self.entry.answer.setText(tr("The bench is paused. The point is captured when it resumes."))
        self.dashboard.side.setCurrentWidget(self.dashboard.points)

    def focus_note(self) -> None:
        """Puts the keyboard's cursor in the field for notes."""
        if self.entry:
            self.entry.note.setFocus()

    def finish(self) -> None:
        """Stops taking rows."""
        self._timer.stop()
        self.commit()
        self._put_instructor_away()

    def _build(self) -> None:
        self._placeholder = placeholder(wrap=True)
        self._views = QStackedWidget()
        self._views.addWidget(self._placeholder)
        self.messages = MessageLine()
        self.steadiness = Line("state")
        self._lamp = label()
        self._lamp.setFixedSize(26, 26)
        self.capture_button = button(tr("Capture point (F9)"), self.capture, "primary")
        self.automatic = QCheckBox(tr("Capture automatically"))
        self.review_button = button(tr("Review this run"), self._review, "primary")
        self.continue_button = button(tr("Continue this run"), self._continue)
        self.limits_button = button(tr("Limits…"), self._open_limits)
        self._speed_caption = label(tr("Speed ×"))
        self.replay_speed = Picker(_REPLAY_SPEEDS, editable=True)
        self.replay_speed.setMinimumWidth(90)
        self.replay_speed.currentTextChanged.connect(self._set_replay_speed)
        state = row(self._lamp, self.steadiness, self._speed_caption, self.replay_speed, grow=self.steadiness)
        for widget in (
            self.automatic,
            self.limits_button,
            self.capture_button,
            self.continue_button,
            self.review_button,
        ):
            state.addWidget(widget)
        state.setSpacing(8)
        self.naming = RunNaming()
        self._typing_area = row(self.naming, grow=self.naming)
        layout = column(self._views, self.messages, state, self._typing_area, grow=self._views)
        layout.setSpacing(3)
        self.setLayout(layout)

    def _replace_views(self) -> None:
        self._put_instructor_away()
        for outdated in (self.dashboard, self.entry, self.limits_dialog):
            discard(outdated)
        self.limits_dialog = None
        source = self._runner.feed or self._runner.setup
        assert source
        self.dashboard = Dashboard(source.reducer, source.channels, source.interval)
        self._own_warning = ""
        self._display_has_failed = False
        self._views.addWidget(self.dashboard)
        run = self._runner.run
        self.entry = EntryBar(run.entries, logged=bool(run.path)) if run else None
        if self.entry:
            self.entry.hide()  # until the bench is live
            ways = QBoxLayout.Direction
            self._typing_area.setDirection(ways.TopToBottom if self.entry.fills_its_row else ways.LeftToRight)
            self._typing_area.insertWidget(0, self.entry, 1 if run and run.path else 0)
        self.replay_speed.setCurrentText(str(USUAL_REPLAY_SPEED))

    def _show_batches(self, batches: list[LiveRows]) -> None:
        assert self.dashboard
        run = self._runner.run
        if run:
            run.captures_itself = (
                self.automatic.isChecked() and self._runner.is_recording and not (self.entry and self.entry.doubt())
            )
        try:
            self._refresh_instructor(self.dashboard)
            if run and run.path and run.rows_written and not self.dashboard.points.kept:
                self.dashboard.points.keep_in(self._reviews.of(run.path))
            self.dashboard.show_batches(batches, self._truth_to_show(self.dashboard))
        except Exception as error:
            if not self._display_has_failed:  # it is likely to fail again with every row
                log_fault("showing a run's rows", error)
            self._display_has_failed = True
            self._own_warning = tr("The display failed ({error}). Recording goes on.", error=repr(error))
        if run and isinstance(run.error, UnsavedRowsError):
            QApplication.clipboard().setText(run.error.text)
            self._own_warning = tr("They are on the clipboard: paste them into a text file now.")

    def _refresh_instructor(self, dashboard: Dashboard) -> None:
        """Updates a demo's panel of controls. It is added here, since the bench opens after the dashboard is made."""
        run = self._runner.run
        simulation = self._simulation
        if not (run and simulation):
            return
        if dashboard.instructor is None:
            panel = InstructorPanel(simulation)
            dashboard.add_instructor(panel)
            panel.quiz.setChecked(self._is_quiz)
            if self._instructor_place and dashboard.instructor_frame:
                panel.own_window.setChecked(True)
                dashboard.instructor_frame.setGeometry(self._instructor_place)
            panel.taken_over.connect(run.keep_going)
            panel.variant_wanted.connect(lambda name, choice: self._runner.load_variant(name, choice, simulation.speed))
        assert dashboard.instructor
        dashboard.instructor.refresh()
        dashboard.instructor.setEnabled(self._runner.is_live)

    def _put_instructor_away(self) -> None:
        """Takes note of how the panel was used, and hides any window of its own."""
        if self.dashboard and self.dashboard.instructor and (frame := self.dashboard.instructor_frame):
            self._is_quiz = self.dashboard.instructor.quiz.isChecked()
            self._instructor_place = frame.geometry() if frame.isWindow() else None
            frame.hide()

    def _truth_to_show(self, dashboard: Dashboard) -> Mapping[str, float]:
        simulation = self._simulation
        if simulation and dashboard.instructor and dashboard.instructor.shows_truth.isChecked():
            return simulation.truth()
        return {}

    def _show_state(self) -> None:
        runner = self._runner
        replaying = isinstance(runner.feed, Replay)
        hint = tr("No bench is open. Choose a demo or a rig on the Start page.")
        self._placeholder.setText(tr("Loading fluid properties…") if runner.loader.is_busy else hint)
        is_open = (runner.setup or runner.is_live or replaying) and not runner.loader.is_busy
        self._views.setCurrentWidget(self.dashboard if is_open and self.dashboard else self._placeholder)
        self.messages.show_lines([line for line in dict.fromkeys(self._warnings()) if line])
        self._show_steadiness()
        for widget in (self.automatic, self.capture_button):
            widget.setVisible(runner.is_recording)
        for control in (self._speed_caption, self.replay_speed):
            control.setVisible(runner.is_live and replaying)
        ended = runner.run if not runner.is_live and runner.run and runner.run.rows_written else None
        self.review_button.setVisible(ended is not None)
        self.continue_button.setVisible(bool(ended and not ended.setup.is_demo and not runner.loader.is_busy))
        self.limits_button.setVisible(runner.is_live and not replaying)
        self.naming.setVisible(bool(is_open and runner.setup) and not runner.is_recording)
        if self.limits_dialog and not runner.is_live:
            self.limits_dialog.hide()
        if self.dashboard and not runner.is_live:
            self.dashboard.show_stopped()
        if self.entry:
            is_new = runner.is_live and self.entry.isHidden()
            self.entry.setVisible(runner.is_live)
            if is_new and self.isVisible():
                self.entry.focus_first_wanted()
            self.entry.refresh()

    def _warnings(self) -> list[str]:
        runner = self._runner
        refusal = self.entry.refusal if self.entry and runner.is_live else ""
        log_warning = runner.run.log_warning if runner.run else ""
        lines = [runner.error, self._own_warning, log_warning, refusal]  # the most urgent first: only that is in view
        if runner.has_unsaved_rig:
            lines.append(tr("The changes in Set up are not saved, so they do not apply here."))
        if runner.run and runner.is_live and self.gives_hints:
            lines += [line if line == log_warning else self._in_words(line) for line in runner.run.problems]
        if self.dashboard and runner.is_live:
            lines += map(self._in_words, self.dashboard.readouts.warnings(self.newest)) if self.gives_hints else []
            if runner.changed_rig and runner.run:
                lines.append(tr("The rig's changes apply from the next recording."))
        return lines

    def _in_words(self, warning: str) -> str:
        feed = self._runner.feed
        return plain(titled(warning, feed.reducer) if feed else warning)

    def _show_steadiness(self) -> None:
        colour, text = self._lamp_colour_and_text()
        sheet = f"background: {colour}; border-radius: 13px"
        if sheet != self._lamp.styleSheet():  # restyling is slow
            self._lamp.setStyleSheet(sheet)
        self._lamp.setVisible(bool(text))
        self.steadiness.setText(text)

    def _lamp_colour_and_text(self) -> tuple[str, str]:
        runner = self._runner
        if runner.is_live:
            newest = self.newest
            if not newest or newest.problem:
                return NEUTRAL, tr("Waiting for readings…")
            if doubt := self.entry and self.entry.doubt():
                return CAUTION, doubt
            if newest.why_unsteady and not self.gives_hints:
                return CAUTION, tr("Not steady")
            if newest.why_unsteady:
                return CAUTION, tr("Not steady: {why_unsteady}", why_unsteady=newest.why_unsteady)
            return GOOD, tr("Steady")
        if not runner.setup:
            return NEUTRAL, ""
        if isinstance(runner.feed, Replay):
            return NEUTRAL, tr("Connect or Record returns to: {name}", name=tr_stored(runner.setup.rig.name))
        if runner.run and runner.run.rows_written:
            return NEUTRAL, tr("Stopped. Record starts a new run.")
        return NEUTRAL, tr("Connect to see live values, or Record.")

    def _review(self) -> None:
        run = self._runner.run
        if run and run.path:
            self.review_wanted.emit(run.path)

    def _continue(self) -> None:
        run = self._runner.run
        if run and run.path:
            self._runner.continue_run(run.path)

    def _open_limits(self) -> None:
        if self._runner.run:
            discard(self.limits_dialog)
            self.limits_dialog = LimitsDialog(self._runner.run, self)
            self.limits_dialog.show()  # not modal, so that an alarm can still be acknowledged

    def _set_replay_speed(self, text: str) -> None:
        feed = self._runner.feed
        text = text.replace(",", ".")
        is_number = text.replace(".", "", 1).isdecimal()
        if isinstance(feed, Replay) and is_number and float(text) > 0:
            feed.speed = float(text)
