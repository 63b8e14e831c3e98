"""Opening a log, editing its review, and exporting its report.

The log's `KeptReview` is the one record of what the user has decided, the rig included, and is saved at every change.
All that is shown is worked out from it, by the jobs of the page's worker: `open_log` looks for a rig inside the log,
`_read_preview` reads its first rows, `_reduce` reduces all of it, and `_decide` makes its points from the readings in
memory. After an edit or an undo, `_catch_up` goes back only as far as it must: to the second job for a rig that reads
the log otherwise, which first clears the results from view, and to the last for an edit of points. For any other change
of the rig, `_correct` shows provisional points from the readings in memory, and then reduces the log behind them.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMetaMethod, Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QShowEvent
from PySide6.QtWidgets import QFileDialog, QProgressBar, QStackedWidget, QWidget

from config.documents.document import Document
from config.documents.editing import edited, without_instruments
from config.errors import HeatbenchError
from config.language import tr
from config.model.rig import log_settings, parse_rig
from gui import settings
from gui.review import loading
from gui.review.columns import Columns
from gui.review.loading import Preview, Reviewed
from gui.review.results import TRACES, Results
from gui.review.saving import SavingBar, agrees_to_lose
from gui.review.tabs import COLUMNS_TAB, FIRST_RESULTS_TAB, ReviewTabs
from gui.review.warnings import Warnings
from gui.setup.draft import Draft
from gui.setup.wording import plain
from gui.tasks import Outcome, Progress, Worker
from gui.widgets import dialogs
from gui.widgets.controls import Line, MessageLine, button, column, discard, panel, placeholder, row
from gui.widgets.points import UndoButtons
from reduction.engine.reducer import Reducer
from reduction.logs.log_reader import own_document
from reduction.steady.decided import Decided
from reduction.steady.review import Review
from reduction.workflows.reviewed_rigs import reviewed_document
from reduction.workflows.reviewing import Edit, KeptReview, KeptReviews
from reduction.workflows.templates import bench_template

_NO_RIG = Document("format = 1\n", tr("the rig"))


class ReviewPage(QWidget):
    """One log, with a tab for its columns and its rig, and others for its results."""

    changed = Signal()
    forms_wanted = Signal(Draft)  # to edit it in Set up
    replay_wanted = Signal(Path, object)  # the log and its rig
    study_wanted = Signal(Path)  # to compare this log with others

    def __init__(self, reviews: KeptReviews) -> None:
        super().__init__()
        self.log: Path | None = None
        self.draft = Draft(_NO_RIG)
        self.reviewed: Reviewed | None = None
        self.view: Results | None = None
        self.worker = Worker(self, "reviewing a log")
        self.worker.changed.connect(self._show_state)
        self._plotter = Worker(self, "plotting a log's columns")
        self._reviews = reviews
        self._kept: KeptReview | None = None  # once the log has been opened
        self._own_rig: Document | None = None  # of a run log
        self._kept_text = _NO_RIG.text  # the draft's, when it last agreed with the review
        self._shown = Review()  # that the results in view come from
        self._preview: Preview | None = None
        self._plotted_with: object = None  # the [log] table with which the columns were plotted
        self._last_rig: tuple[Path, Document] | None = None  # of the last log from another program
        self._report: Path | None = None
        self._exports_next = False  # as soon as the last edit is shown
        self._status = ""
        self._error = ""  # of the last job
        self._warnings = Warnings()
        self._build()

    def open_log(self, log: Path) -> None:
        """Reads and reduces a log, as its review has it. Nothing is taken over from the last log unasked."""

        def found(own: Document | None) -> None:
            settings.remember("logs", log)
            self._own_rig = own
            self._kept = self._reviews.of(log)
            self._take_rig_from_review(show_results=True)

        self._keep_all()
        if self.log and not self._own_rig and self.draft.names("channels"):
            self._last_rig = self.log, self.draft.document
        self.log = log
        self.draft = Draft(_NO_RIG)
        self._shown = Review()
        self._kept = self._own_rig = self._preview = self._plotted_with = None
        self._plotter.cancel()
        self.columns.start_anew(self.draft)
        self._clear_results()
        self._start(lambda _: own_document(log), found)

    def use_rig(self, draft: Draft) -> None:
        """Reads the log again with this rig. If that has no [log] table, it takes over this log's."""
        log_table = self.draft.get(("log",))
        if log_table and not draft.get(("log",)):
            draft.set(("log",), log_table)
        self.draft = draft
        self.keep_rig()
        self.columns.show_settings(draft)
        self._read_preview()

    def export(self) -> None:
        """Asks for a folder, and writes the results and the report into a new one inside it."""
        if not (self.view and self.log):
            return
        self.view.table.finish_typing()
        self._exports_next = self.view.is_waiting or self.view.is_provisional
        if self.worker.is_busy:
            return
        title = tr("Where to put the folder of results")
        if name := QFileDialog.getExistingDirectory(self, title, str(self.log.parent)):
            folder = Path(name) / f"{self.log.stem}-results"
            self._start(partial(loading.export, self.log, self._shown, folder, self.view.chosen_point), self._exported)

    def may_close(self) -> bool:
        """Whether every review is saved, or else the user agrees to lose what is not."""
        self._keep_all()
        return agrees_to_lose(self, self._reviews.unsaved())

    def finish(self) -> None:
        """Keeps any correction that was made in Set up, and ends all work."""
        self.keep_rig()
        self.worker.cancel()
        self._plotter.cancel()

    def keep_rig(self, subject: Hashable = None) -> None:
        """Puts the draft in the review, if it has been edited. A run log's own rig needs no keeping."""
        text = self.draft.document.text
        if self._kept and text != self._kept_text:
            rig_text = None if text == (self._own_rig or _NO_RIG).text else text
            self._kept.change(lambda review: replace(review, rig_text=rig_text), subject)
            self._kept_text = text
            self.draft.mark_kept()

    def showEvent(self, event: QShowEvent) -> None:
        """The rig may have been edited in Set up meanwhile, and the points on the Run page."""
        self.keep_rig()
        if self._kept:
            self._kept.refresh()
            self._catch_up(show_results=self.view is not None)

    def _build(self) -> None:
        self.columns = Columns()
        self.columns.edited.connect(self._map_channel)
        self.columns.settings_edited.connect(self._change_reading)
        self.columns.template_wanted.connect(self._use_template)
        self.columns.rig_file_wanted.connect(self._open_rig)
        self.columns.last_rig_wanted.connect(self._use_last_rig)
        self.columns.forms_wanted.connect(lambda: self.forms_wanted.emit(self.draft))
        self._views = QStackedWidget()
        self._views.addWidget(self.columns)
        self.tabs = ReviewTabs()
        self.tabs.currentChanged.connect(self._show_tab)
        self.undoing = UndoButtons()
        self.undoing.stepped.connect(self._catch_up)
        self.saving = SavingBar()
        self.saving.log_wanted.connect(self.open_log)
        self.saving.failed.connect(self._show_messages)
        self.messages = MessageLine()
        self.state = Line("caption", Qt.TextElideMode.ElideMiddle)
        self._busy_bar = QProgressBar(minimum=0, maximum=0)
        self._busy_bar.setFixedWidth(80)
        self.cancel_button = button(tr("Cancel"), self._cancel, "compact")
        self.report_button = button(tr("Open the report"), self._open_report)
        self.study_button = button(tr("Compare runs…"), lambda: self.study_wanted.emit(self.log))
        self.replay_button = button(tr("Replay"), lambda: self.replay_wanted.emit(self.log, self.draft.rig()))
        self.export_button = button(tr("Export the report…"), self.export, "primary")
        self.export_button.setToolTip("Ctrl+E")
        self.automatic_button = button(tr("Find the points automatically"), self._drop_windows)
        actions = (self.automatic_button, self.report_button, self.study_button, self.replay_button, self.export_button)
        for action in (self.cancel_button, *actions):
            action.setAccessibleName(action.text())
        head = row(self.tabs, self.state, self._busy_bar, self.cancel_button, self.undoing, grow=self.state)
        foot = row(self.messages, *actions, grow=self.messages)
        layout = column(head, self.saving, self._views, foot, grow=self._views)
        layout.setSpacing(4)
        self._content = panel(layout)
        self._placeholder = placeholder(tr("No log is open. Drop one here, or open one on the Start page."))
        self.setLayout(column(self._placeholder, self._content))
        self._show_state()

    def _start(self, work: Callable[[Progress], Outcome], done: Callable[[Outcome], object]) -> None:
        self._status = self._error = ""
        self.worker.start(work, done, self._fail)

    def _fail(self, error: str) -> None:
        if self._kept and (self._kept.review != self._shown or self._is_provisional):
            self._shown = self._kept.review
            self._clear_results()
        if self._preview is None and self._kept:
            self.columns.go_to_settings()
        self._error = plain(error.replace(str(self.log), self.log.name) if self.log else error)
        self._show_messages()

    def _cancel(self) -> None:
        self.worker.cancel()
        if self._is_provisional:
            self._clear_results()
        self._status = tr("Cancelled.")
        self._show_state()

    def _keep_all(self) -> None:
        """Takes into the review what is still being edited, before the log is left."""
        if self.view:
            self.view.table.finish_typing()
        self.keep_rig()

    def _edit(self, edit: Edit) -> None:
        assert self._kept
        self._kept.change(edit)
        self._catch_up()

    @property
    def _is_unreadable(self) -> bool:
        """Whether the review's file is broken, with nothing in memory instead. Results without it would mislead."""
        return bool(self._kept and self._kept.broken and self._kept.review == Review())

    @property
    def _is_provisional(self) -> bool:
        return bool(self.view and self.view.is_provisional)

    def _rig_in_review(self) -> Document:
        assert self.log
        assert self._kept
        return reviewed_document(self.log, self._kept.review) or self._own_rig or _NO_RIG

    def _take_rig_from_review(self, *, show_results: bool) -> None:
        assert self._kept
        self._shown = self._kept.review
        self._clear_results()
        if self._is_unreadable:
            return
        if self._restore_draft():
            self.columns.show_settings(self.draft)
            self._read_preview(show_results=show_results)

    def _restore_draft(self) -> bool:
        """Makes the draft the review's rig, or else says why it cannot."""
        self._kept_text = self.draft.document.text
        try:
            document = Draft(self._rig_in_review()).document
        except HeatbenchError as error:
            self._fail(str(error))
            return False
        self.draft.restore(document)
        self.draft.mark_kept()
        self._kept_text = document.text
        return True

    def _catch_up(self, *, show_results: bool = False) -> None:
        """Shows the review as it now is. Results that were in view come back into view."""
        assert self._kept
        review = self._kept.review
        show_results |= self.tabs.currentIndex() != COLUMNS_TAB
        pipeline = self.reviewed.pipeline if self.reviewed else None
        has_points = bool(pipeline and (pipeline.timed_rows or review.windows == pipeline.review.windows))
        has_other_rig = review.rig_text != self._shown.rig_text or self._is_provisional
        if review == self._shown and not (self.view and self.view.is_waiting):
            self._show_messages()
        elif has_other_rig and has_points and not self._is_unreadable:
            self._correct(show_results=show_results)
        elif has_other_rig:
            self._take_rig_from_review(show_results=show_results)
        elif has_points:
            self._decide()
        else:  # it is still being read, or its rows are samples only while it has windows
            self._read_preview(show_results=show_results)

    def _map_channel(self, key: Hashable) -> None:
        self.keep_rig(key)
        self._reduce()

    def _change_reading(self) -> None:
        self.keep_rig("log")
        self._read_preview()

    def _clear_results(self) -> None:
        """Removes the results from view, where those of another file or rig must never stay."""
        if self.view:
            self.view.blockSignals(True)  # what is still being typed in it must not reach another log's review
            self._views.removeWidget(self.view)
        discard(self.view)
        self.view = None
        self.reviewed = None
        self._report = None
        self._exports_next = False
        self.tabs.setCurrentIndex(COLUMNS_TAB)
        self._show_messages()

    def _read_preview(self, *, show_results: bool = False) -> None:
        if not (self.log and self._kept):  # it could not be opened
            return
        self._shown = self._kept.review
        log = self.log
        log_table = self.draft.get(("log",)) or {}
        document = self.draft.document

        def done(preview: Preview) -> None:
            self._preview = preview
            self.columns.show_preview(preview, self.draft, is_run_log=self._own_rig is not None)
            if log_table != self._plotted_with and not self._own_rig:
                self._plotted_with = log_table
                self.columns.show_traces(None)
                work = partial(loading.column_traces, log, document, log_settings(log_table))
                if preview.has_times:  # they are only an aid, and the reduction says what is wrong with the file
                    self._plotter.start(work, self.columns.show_traces, lambda _: None)
            self._reduce(show_results=show_results)

        self._preview = None
        self._clear_results()
        is_offered = self._last_rig and not self.draft.names("channels") and self._last_rig[0] != log
        self.columns.offer_rig_of(self._last_rig[0].name if self._last_rig and is_offered else "")
        self._start(lambda _: loading.preview(log, document, log_settings(log_table)), done)

    def _reduce(self, *, show_results: bool = False) -> None:
        assert self.log
        assert self._kept
        review = self._shown = self._kept.review

        def done(reviewed: Reviewed) -> None:
            self.view = Results(reviewed)
            self.reviewed = reviewed
            self.view.edited.connect(self._edit)
            self.view.refused.connect(self._show_messages)
            self.view.chosen.connect(self._show_state)
            self._views.addWidget(self.view)
            self._show_messages()
            if show_results:
                self.tabs.setCurrentIndex(FIRST_RESULTS_TAB)
            else:
                self._status = tr("The results are ready.")

        self._clear_results()
        if self.draft.names("channels") and not self._is_unreadable:
            self._start(partial(loading.reduce, self.log, review), done)

    def _decide(self) -> None:
        assert self._kept
        assert self.reviewed
        assert self.view
        review, pipeline, view = self._kept.review, self.reviewed.pipeline, self.view

        def done(decided: Decided) -> None:
            self._shown = review
            view.show_decided(decided, review)
            self._status = tr("Saved beside the log.") if self._kept and self._kept.is_saved else ""
            self._show_messages()
            if self._exports_next:
                self.export()

        self._report = None
        view.is_waiting = True
        self._start(lambda _: pipeline.decided(review), done)

    def _correct(self, *, show_results: bool) -> None:
        assert self.log
        assert self._kept
        assert self.reviewed
        assert self.view
        log, review, pipeline, view = self.log, self._kept.review, self.reviewed.pipeline, self.view

        def foretold(points: tuple[Reducer, Decided] | None) -> None:
            if points is None:
                self._take_rig_from_review(show_results=show_results)
                return
            self._shown = review
            view.show_corrected(*points, review)
            self._show_messages()
            self.repaint()  # now, since painting is slow beside a busy thread
            self._start(partial(loading.reduce, log, review), reread)

        def reread(reviewed: Reviewed) -> None:
            self.reviewed = reviewed
            view.show_reread(reviewed)
            if self._preview:
                self.columns.show_preview(self._preview, self.draft, is_run_log=self._own_rig is not None)
            self._status = tr("The results are ready.")
            self._show_messages()
            if self._exports_next:
                self.export()

        if review.rig_text != self._shown.rig_text:
            view.await_rig()
        if not self._restore_draft():
            return
        if show_results and self.tabs.currentIndex() == COLUMNS_TAB:
            self.tabs.setCurrentIndex(FIRST_RESULTS_TAB)
        self._report = None
        view.is_waiting = True
        self._start(lambda _: loading.foretell(pipeline, review), foretold)

    def _drop_windows(self) -> None:
        """The way out when the windows no longer fit the log, as after its times are read in another unit."""
        self._edit(lambda review: review.with_windows([]))

    def _use_template(self, name: str) -> None:
        template = bench_template(name)
        self.use_rig(Draft(edited(template, without_instruments(parse_rig(template)))))

    def _use_last_rig(self) -> None:
        assert self._last_rig
        self.use_rig(Draft(self._last_rig[1]))

    def _open_rig(self) -> None:
        try:
            if path := dialogs.choose_rig(self):
                self.use_rig(Draft.read(path))
                settings.remember("rigs", path)
        except HeatbenchError as error:
            self._show_messages(str(error))

    def _exported(self, report: Path) -> None:
        self._report = report
        self._status = tr("Written to {folder}", folder=report.parent)
        if self.reviewed and self.reviewed.is_outdated:
            self._show_messages(tr("The report has rows that were logged after this review was opened."))

    def _open_report(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._report)))

    def _show_tab(self, tab: int) -> None:
        if self.view and tab != COLUMNS_TAB:
            self._views.setCurrentWidget(self.view)
            self.view.show_part(tab - FIRST_RESULTS_TAB)
        else:
            self._views.setCurrentWidget(self.columns)

    def _show_messages(self, *first: str) -> None:
        """Shows these lines, then the standing warnings about the review, the rig and the results."""
        lines = [line for line in (*first, self._error) if line]
        if self._kept:
            lines += self._warnings.of_saving(self._kept)
        if self._own_rig and self.view:
            lines += self._warnings.of_corrections(self._own_rig, self.draft.document)
        if self.view:
            lines += self._warnings.of_points(self.view.decided, self.view.reducer)
        elif self._preview:
            lines += map(plain, self._preview.notices)
        self.messages.show_lines(lines)
        self._show_state()

    def _show_state(self) -> None:
        view = self.view
        is_deciding = bool(view and view.is_waiting)  # which is too brief for a progress bar, and cannot be cancelled
        busy = self.worker.is_busy
        self._placeholder.setVisible(self.log is None)
        self._content.setVisible(self.log is not None)
        self.state.setText(self._state_text())
        self._busy_bar.setVisible(busy and not is_deciding)
        self.cancel_button.setVisible(busy and not is_deciding)
        self.report_button.setVisible(self._report is not None)
        self.automatic_button.setVisible(bool(self._error and view is None and self._shown.windows))
        self.export_button.setEnabled(view is not None and (is_deciding or not busy))
        self.study_button.setEnabled(view is not None)
        self.study_button.setVisible(self.isSignalConnected(QMetaMethod.fromSignal(self.study_wanted)))
        is_whole = self.reviewed is not None and not self.reviewed.pipeline.absent_channels
        self.replay_button.setEnabled(bool(is_whole and view and view.has_part(TRACES)))
        self.undoing.show_review(self._kept)
        self.saving.show_review(self._kept)
        self.tabs.show_parts_of(view)
        self.changed.emit()

    def _state_text(self) -> str:
        if not self.worker.is_busy:
            return self._status or str(self.log or "")
        if rows := self.worker.progress.rows:
            return tr("Working: {count:,} rows", count=rows)
        return tr("Working…")
