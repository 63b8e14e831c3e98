"""Opening a log, reducing it, and exporting its report.

A log passes through three jobs on the page's worker, each started when the last is done: `open_log` looks for a rig
inside it, `_read_preview` reads its first rows, and `_reduce` reduces all of it. A change to how the file is read goes
back to the second, and a change to a channel to the third. Either first clears the results from view.
"""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QShowEvent
from PySide6.QtWidgets import QFileDialog, QProgressBar, QTabWidget, QWidget

from config.documents.document import Document
from config.errors import HeatbenchError
from config.model.rig import log_settings
from gui import settings
from gui.review import loading
from gui.review.columns import Columns
from gui.review.loading import Preview, Reviewed
from gui.review.results import Results
from gui.setup.draft import Draft
from gui.tasks import Outcome, Progress, Worker
from gui.widgets import dialogs
from gui.widgets.controls import Line, Messages, button, column, discard, panel, placeholder, row
from reduction.engine.results import PointResults
from reduction.logs.log_reader import own_document
from reduction.output.presentation import flag_sentences
from reduction.steady.reasons import CHOOSE
from reduction.steady.review_file import review_file
from reduction.steady.windows import Window
from reduction.workflows.templates import new_rig_text

_NO_RIG = "format = 1\n"
_COLUMNS_TAB, _RESULTS_TAB = range(2)
# Advice that suits the command line, and that the window replaces with its own.
_COLUMN_ADVICE = re.compile(r"(?m)(?<=\. )(Did you mean|Choose from).* Set channels\.\S+ in the rig file\.$")


class ReviewPage(QWidget):
    """One log, with a tab for its columns and its rig, and a tab for its results."""

    changed = Signal()
    forms_wanted = Signal(Draft)  # to edit it in Set up
    replay_wanted = Signal(Path, object)  # the log and its rig

    def __init__(self) -> None:
        super().__init__()
        self.log: Path | None = None
        self.draft = Draft(Document(_NO_RIG, "the rig"))
        self.reviewed: Reviewed | None = None
        self.view: Results | None = None
        self.worker = Worker(self, "reviewing a log")
        self.worker.changed.connect(self._show_state)
        self._own_rig: Document | None = None  # of a run log
        self._is_template = False
        self._for_other_logs = (self.draft, False)  # the draft and `_is_template`, kept while a run log is open
        self._read_with: Document | None = None  # the rig as it was when the log was last read
        self._report: Path | None = None
        self._status = ""
        self._build()

    def open_log(self, log: Path) -> None:
        """Reads and reduces a log.

        A run log brings its own rig. Another program's keeps the rig that the last such log had.
        """

        def found(own: Document | None) -> None:
            if not self._own_rig:
                self._for_other_logs = (self.draft, self._is_template)
            if own:
                self.draft = Draft(own)
                self._is_template = False
            else:
                self.draft, self._is_template = self._for_other_logs
            self._own_rig = own
            settings.remember("logs", log)
            self.columns.show_settings(self.draft)
            self._read_preview(show_results=True)

        self.log = log
        self._clear_results()
        self.columns.show_preview(None, self.draft, is_run_log=False)
        self._start(lambda _: own_document(log), found)

    def use_rig(self, draft: Draft, *, is_template: bool = False) -> None:
        """Reads the log again with this rig. If that has no [log] table, it takes over the last rig's."""
        log_table = self.draft.get(("log",))
        if log_table and not draft.get(("log",)):
            draft.set(("log",), log_table)
        self.draft = draft
        self._is_template = is_template
        self.columns.show_settings(draft)
        self._read_preview()

    def export(self) -> None:
        """Asks for a folder, and writes the results and the report into a new one inside it."""
        reviewed = self.reviewed
        if not (self.view and reviewed) or self.worker.is_busy:
            return
        name = QFileDialog.getExistingDirectory(
            self, self.tr("Where to put the folder of results"), str(reviewed.log.parent)
        )
        if name:
            folder = Path(name) / f"{reviewed.log.stem}-results"
            self._start(partial(loading.export, reviewed, folder, self.view.chosen_point), self._exported)

    def showEvent(self, event: QShowEvent) -> None:
        if self.log and self._read_with and self._read_with.text != self.draft.document.text:  # edited in Set up
            self.use_rig(self.draft)

    def _build(self) -> None:
        self.columns = Columns()
        self.columns.edited.connect(self._reduce)
        self.columns.settings_edited.connect(self._read_preview)
        self.columns.template_wanted.connect(self._use_template)
        self.columns.rig_file_wanted.connect(self._open_rig)
        self.columns.forms_wanted.connect(lambda: self.forms_wanted.emit(self.draft))
        self._results_area = row()
        self.tabs = QTabWidget()
        self.tabs.addTab(self.columns, self.tr("Columns and rig"))
        self.tabs.addTab(panel(self._results_area), self.tr("Results"))
        self.messages = Messages()
        self.state = Line(elide=Qt.TextElideMode.ElideMiddle)
        self._busy_bar = QProgressBar()
        self._busy_bar.setRange(0, 0)
        self._busy_bar.setFixedWidth(120)
        self.cancel_button = button(self.tr("Cancel"), self._cancel)
        self.report_button = button(self.tr("Open the report"), self._open_report)
        self.overlay_button = button(self.tr("Overlay a run…"), self._overlay)
        self.replay_button = button(self.tr("Replay"), lambda: self.replay_wanted.emit(self.log, self.draft.rig()))
        self.export_button = button(self.tr("Export the report… (Ctrl+E)"), self.export, "primary")
        actions = (self.cancel_button, self.report_button, self.overlay_button, self.replay_button, self.export_button)
        foot = row(self.state, self._busy_bar, *actions, grow=self.state)
        self._content = panel(column(self.tabs, self.messages, foot, grow=self.tabs))
        self._placeholder = placeholder(self.tr("No log is open. Drop one here, or open one on the Start page."))
        self.setLayout(column(self._placeholder, self._content))
        self._show_state()

    def _start(self, work: Callable[[Progress], Outcome], done: Callable[[Outcome], object]) -> None:
        self._status = ""
        self.worker.start(work, done, self._fail)

    def _fail(self, error: str) -> None:
        self._restore_windows()
        remedy = self.tr("Choose one above, or use a constant instead: Edit in Set up.")
        self._show_messages(_COLUMN_ADVICE.sub(remedy, error))

    def _cancel(self) -> None:
        self.worker.cancel()
        self._restore_windows()
        self._status = self.tr("Cancelled.")
        self._show_state()

    def _restore_windows(self) -> None:
        """Puts any band that was dragged back where the results have it."""
        if self.view:
            self.view.show_results(self.view.results)

    def _clear_results(self) -> None:
        """Removes the results from view, where those of another file or rig must never stay."""
        discard(self.view)
        self.view = None
        self.reviewed = None
        self._report = None
        self.tabs.setCurrentIndex(_COLUMNS_TAB)
        self._show_messages()

    def _read_preview(self, *, show_results: bool = False) -> None:
        assert self.log
        log = self.log
        log_table = self.draft.get(("log",)) or {}
        document = self.draft.document
        self._read_with = document

        def done(preview: Preview) -> None:
            self.columns.show_preview(preview, self.draft, is_run_log=self._own_rig is not None)
            self._reduce(show_results=show_results)

        self._clear_results()
        self._start(lambda _: loading.preview(log, document, log_settings(log_table)), done)

    def _reduce(self, *, show_results: bool = False) -> None:
        assert self.log
        self._read_with = self.draft.document

        def done(reviewed: Reviewed) -> None:
            self.view = Results(reviewed)
            self.reviewed = reviewed
            self.view.windows_edited.connect(self._choose_windows)
            self._results_area.addWidget(self.view)
            self.tabs.setCurrentIndex(_RESULTS_TAB if show_results else _COLUMNS_TAB)
            self._status = "" if show_results else self.tr("The results are ready.")
            self._show_messages()

        self._clear_results()
        if self.draft.names("channels"):
            self._start(partial(loading.review, self.log, self.draft.document), done)

    def _choose_windows(self, windows: list[Window]) -> None:
        assert self.reviewed
        saved = review_file(self.reviewed.log).name
        self._report = None

        def done(results: PointResults) -> None:
            assert self.view
            self.view.show_results(results)
            self._status = self.tr("Saved in {0}").format(saved) if windows else self.tr("Found automatically.")
            self._show_messages()

        pairs = [(start, end) for start, end in windows]  # a signal may turn tuples into lists
        self._start(partial(loading.choose_windows, self.reviewed, pairs), done)

    def _use_template(self, name: str) -> None:
        text = new_rig_text(name, None)[0]
        self.use_rig(Draft(Document(text, name)), is_template=True)

    def _open_rig(self) -> None:
        try:
            if path := dialogs.choose_rig(self):
                self.use_rig(Draft.read(path))
                settings.remember("rigs", path)
        except HeatbenchError as error:
            self._show_messages(str(error))

    def _overlay(self) -> None:
        """Asks for another log, and lays its traces and points over this one's."""
        log = dialogs.choose_log(self)
        if not log:
            return
        document = self.draft.document

        def work(progress: Progress) -> Reviewed:
            return loading.review(log, own_document(log) or document, progress)

        def done(other: Reviewed) -> None:
            assert self.view
            self.view.overlay(other)
            self._show_messages(*(f"{other.log.name}: {notice}" for notice in other.results.notices))

        self.worker.start(work, done, self._show_messages)

    def _exported(self, report: Path) -> None:
        self._report = report
        self._status = self.tr("Written to {0}").format(report.parent)

    def _open_report(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._report)))

    def _show_messages(self, *first: str) -> None:
        """Shows these lines, then the standing warnings about the rig and the results."""
        lines = list(first)
        if self._own_rig and self._own_rig.text != self.draft.document.text:
            lines.append(self.tr("These results use another rig than the one in the log."))
        if self._is_template:
            lines.append(self.tr("The sizes, fluids and uncertainties are the template's. Check them: Edit in Set up."))
        if self.view:
            results = self.view.results
            advice = self.tr("add a window")
            lines += [notice.replace(CHOOSE, advice) for notice in results.notices]
            for analysis, own_flags in results.own_flags.items():
                lines += [text for text, _ in flag_sentences(results.points, analysis, own_flags, {}, 0)]
        self.messages.show_lines(lines)
        self._show_state()

    def _show_state(self) -> None:
        busy = self.worker.is_busy
        self._placeholder.setVisible(self.log is None)
        self._content.setVisible(self.log is not None)
        self.state.setText(self._state_text())
        self._busy_bar.setVisible(busy)
        self.cancel_button.setVisible(busy)
        self.report_button.setVisible(self._report is not None)
        self.tabs.setTabEnabled(_RESULTS_TAB, self.view is not None)
        for widget in (self.overlay_button, self.export_button):
            widget.setEnabled(self.view is not None and not busy)
        self.replay_button.setEnabled(bool(self.reviewed and self.reviewed.history.rows))
        self.changed.emit()

    def _state_text(self) -> str:
        if not self.worker.is_busy:
            return self._status or str(self.log or "")
        if rows := self.worker.progress.rows:
            return self.tr("Working: {0} rows").format(f"{rows:,}")
        return self.tr("Working…")
