"""The Study page: runs on the left, the figure in the middle, and its choices on the right.

Every control edits the study file's text. After each edit a worker builds the study from that text, as the command
would, and the page shows what comes back. A second worker finds new runs and exports, so that no edit cancels those.
"""

import itertools
import tempfile
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QInputDialog, QMenu, QPushButton, QWidget

from config.documents.editing import edited
from config.documents.schema import Mistake
from config.language import tr
from config.model.figures import FIGURES
from config.model.study import check_label, parse_study
from config.model.tables import TABLES
from gui import settings, tasks
from gui.setup.wording import plain, titled
from gui.study import edits, work
from gui.study.choices import Choices
from gui.study.file import OpenStudy
from gui.study.preview import Preview
from gui.study.runs import RunsTable
from gui.widgets import dialogs
from gui.widgets.controls import Line, MessageLine, Picker, button, column, panel, row, scrolling
from reduction.workflows.studies.cache import Cache
from reduction.workflows.studies.notices import simulated_sentence
from reduction.workflows.studies.plan import PlannedRun, plan_of
from reduction.workflows.studies.progress import Progress


class StudyPage(QWidget):
    changed = Signal()
    review_wanted = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        self.file = OpenStudy(self)
        self.worker = tasks.Worker(self, "building a study")
        self.errands = tasks.Worker(self, "adding a study's runs, or exporting it")
        self.shown: work.Shown | None = None
        self._item: work.Item | None = None
        self._is_stale = False  # a log, a review or a rig may have changed since `shown` was made
        self._wants_figure = False  # as soon as there are points to draw
        self._doing = ""  # written by the workers' threads
        self._report: Path | None = None  # that the news is of
        self._news = ""
        self._refusals: list[str] = []  # in view until the next edit
        self._scratch = tempfile.TemporaryDirectory(prefix="heatbench-", ignore_cleanup_errors=True)
        self._build()
        for signal in (self.file.changed, self.file.replaced):
            signal.connect(self._forget_refusal)
        self.file.changed.connect(self._refresh)
        self.file.replaced.connect(self._start_afresh)
        self.file.failed.connect(self._refuse)
        self.worker.changed.connect(self._show_state)
        self.errands.changed.connect(self._show_state)
        self.runs.labelled.connect(self._change_runs)
        self.choices.chosen.connect(self._change_item)
        self.items.activated.connect(self._view)
        QShortcut(QKeySequence.StandardKey.Undo, self).activated.connect(self.file.undo)
        QShortcut(QKeySequence.StandardKey.Redo, self).activated.connect(self.file.redo)
        self._refresh()

    @property
    def is_busy(self) -> bool:
        return self.worker.is_busy or self.errands.is_busy

    @property
    def subject(self) -> tuple[str, bool]:
        """The study's name, and whether any of its readings are simulated."""
        loaded = self.shown.loaded if self.shown else None
        return (loaded.study.keys.name, bool(simulated_sentence(loaded.runs))) if loaded else ("", False)

    def add_runs(self, paths: Sequence[Path]) -> None:
        """Adds these logs, and those in these folders."""
        if not paths:
            return
        if not (self.file.has_runs or self.file.draft.path or self.file.draft.can_undo):
            self.file.begin((paths[0] if paths[0].is_dir() else paths[0].parent).resolve())
        document = self.file.draft.document

        def find(_: Progress) -> list[edits.Entry]:
            runs = plan_of(parse_study(document)).runs if document.data.get(edits.RUNS) else ()
            present = [run.log for run in runs if run.log]
            return work.entries_for(paths, document.folder, present, has_rig="rig" in document.data)

        self._start(self.errands, find, self._add_entries)

    def save(self) -> bool:
        self._finish_typing()
        return self.file.save()

    def export(self) -> None:
        """Saves the study, and writes its report, workbook and figures into a folder beside it."""
        if not (self.export_button.isEnabled() and self.shown and self.save()):
            return
        draft = self.file.draft
        assert draft.path
        folder = draft.path.with_name(f"{draft.path.stem}-results")
        study = parse_study(draft.document, draft.path)
        cache = Cache(Path(self._scratch.name))
        shown = self.shown

        def write(progress: Progress) -> Path:
            return work.export(work.loaded_for(study, shown, cache, progress), folder, progress)

        news = tr("The results are in {folder}.", folder=folder)
        self._start(self.errands, write, lambda _: self._tell(news, folder / "report.html"))

    def may_close(self) -> bool:
        self._finish_typing()
        return self.file.may_close()

    def finish(self) -> None:
        """Ends all work."""
        self.worker.cancel()
        self.errands.cancel()
        self._scratch.cleanup()

    def showEvent(self, event: QShowEvent) -> None:
        QTimer.singleShot(0, self, self._reload_if_open)  # after Review has kept what was changed in Set up

    def _reload_if_open(self) -> None:
        if self.file.has_runs:
            self._reload()

    def _build(self) -> None:
        self.runs = RunsTable()
        self.items = Picker()
        self.items.setAccessibleName(tr("Figures and tables"))
        self.choices = Choices()
        self.preview = Preview()
        self.state = Line("caption", Qt.TextElideMode.ElideMiddle)
        self.messages = MessageLine()
        self.add_button = button(tr("Add runs…"), self._choose_logs)
        self.label_button = button(tr("Add a label…"), self._add_label)
        self.undo_button = button(tr("Undo"), self.file.undo)
        self.redo_button = button(tr("Redo"), self.file.redo)
        self.cancel_button = button(tr("Cancel"), self._cancel)
        self.save_button = button(tr("Save"), self.save)
        self.export_button = button(tr("Save and export"), self.export, "primary")
        self.report_button = button(tr("Open the report"), self._open_report, "compact")
        self.study_menu = self._menu(
            tr("Study ▾"),
            {
                tr("Start a new study"): self.file.begin,
                tr("Open a study…"): self.file.choose,
                tr("Rename the study…"): self._rename,
                tr("Add a folder of runs…"): self._choose_folder,
                tr("Review the selected run"): partial(self._with_chosen, self._review),
                tr("Choose a rig for the selected runs…"): partial(self._with_chosen, self._choose_rig),
                tr("Make a rig from the selected runs' columns…"): partial(self._with_chosen, self._make_rig),
                tr("Take each selected run as one point"): partial(self._with_chosen, self._take_whole),
                tr("Remove the selected runs"): partial(self._with_chosen, self._remove_runs),
                tr("Read the runs again"): self._reload,
            },
        )
        self.item_menu = self._menu(
            tr("More ▾"),
            {
                tr("Add a figure"): self._add_figure,
                tr("Add a table of means"): self._add_table,
                tr("Copy this figure"): self._copy_figure,
                tr("Save this figure…"): self._save_figure,
                tr("Remove this from the study"): self._remove_item,
            },
        )
        first = (self.study_menu, self.add_button, self.label_button)
        last = (self.cancel_button, self.undo_button, self.redo_button, self.save_button, self.export_button)
        for control in (*first, *last, self.item_menu):
            control.setAccessibleName(control.text())
        left = column(self.runs, self.preview.fits)
        middle = column(row(self.items, self.item_menu, grow=self.items), self.preview, grow=self.preview)
        right = scrolling(panel(column(self.choices, None), "ground"))
        body = settings.splitter("study", {panel(left): 31, panel(middle): 42, right: 31})
        foot = row(self.messages, self.report_button, grow=self.messages)
        self.setLayout(column(row(*first, self.state, *last, grow=self.state), body, foot, grow=body))

    def _menu(self, title: str, actions: Mapping[str, Callable[[], object]]) -> QPushButton:
        menu = QMenu(self)
        for text, action in actions.items():
            menu.addAction(text).triggered.connect(lambda _=False, action=action: action())
        opener = button(title, lambda: None)
        opener.setMenu(menu)
        return opener

    def _start(self, worker: tasks.Worker, job: Callable[[Progress], Any], done: Callable[[Any], object]) -> None:
        def report(finished: int, total: int, name: str) -> None:
            self._doing = tr("Working on {number} of {total}: {name}", number=finished + 1, total=total, name=name)

        self._doing = tr("Working…")
        failed = self._show_nothing if worker is self.worker else self._refuse
        worker.start(lambda shared: job(Progress(report, lambda: shared.cancelled)), done, failed)

    def _start_afresh(self) -> None:
        self.errands.cancel()
        self._item = None
        self._wants_figure = False
        self.runs.added_labels = []
        self._show_nothing("")
        self._refresh()

    def _reload(self) -> None:
        self._is_stale = True
        self._refresh()

    def _refresh(self) -> None:
        self._news = ""
        draft = self.file.draft
        if not self.file.has_runs:
            self.worker.cancel()
            self._show_nothing(tr("Drop logs or a folder of them here, or click “Add runs…”."))
            return
        study = parse_study(draft.document, draft.path)
        earlier = None if self._is_stale else self.shown
        job = partial(work.show, study, self._item, earlier, Cache(Path(self._scratch.name)))
        self._start(self.worker, job, self._show)

    def _cancel(self) -> None:
        self.errands.cancel()
        if self.worker.is_busy:  # what is in view is no longer the study's
            self.worker.cancel()
            self._show_nothing(tr("The work was stopped. To go on, choose “Read the runs again” under Study."))

    def _show_nothing(self, reason: str) -> None:
        self.shown = None
        self.runs.show_rows([])
        self.items.clear()
        self.choices.hide()
        self.preview.show_reason(reason)
        self.messages.show_lines([])
        self._show_state()

    def _show(self, shown: work.Shown) -> None:
        self.shown = shown
        self._is_stale = False
        self._item = shown.item
        self.runs.show_rows(shown.rows)
        if self._wants_figure and shown.loaded.runs and work.first_axes(shown.loaded.dataset):
            self._wants_figure = False
            self._add_figure()
            return
        self.items.clear()
        for section, name in shown.items:
            self.items.addItem(
                tr("Figure: {name}", name=name) if section == FIGURES else tr("Table: {name}", name=name)
            )
        keys = self.file.draft.get(shown.item) if shown.item else None
        if shown.item:
            self.items.setCurrentIndex(shown.items.index(shown.item))
        if keys is not None:
            self.choices.show_keys(shown, keys)
        self.choices.setVisible(keys is not None)
        self.preview.show_item(shown)
        failures = [
            tr("The run {name} failed, and is left out. {reason}", name=name, reason=reason)
            for name, reason in shown.loaded.failures.items()
        ]
        reduced = [run.reduced for run in shown.loaded.runs]
        notices = [reduce(titled, reduced, notice) for notice in shown.notices]
        self.messages.show_lines([*self._refusals, *map(plain, [*failures, *notices])])

    def _show_state(self) -> None:
        draft = self.file.draft
        unsaved = tr("The study has unsaved changes.") if draft.is_modified else ""
        self.state.setText(self._doing if self.is_busy else self._news or unsaved)
        self.cancel_button.setVisible(self.is_busy)
        self.report_button.setVisible(bool(self._news and self._report))
        self.undo_button.setEnabled(draft.can_undo)
        self.redo_button.setEnabled(draft.can_redo)
        self.save_button.setEnabled(self.file.has_runs)
        self.label_button.setEnabled(self.shown is not None)
        has_results = bool(self.shown and self.shown.loaded.runs)
        for control in (self.items, self.item_menu):
            control.setEnabled(has_results)
        self.export_button.setEnabled(has_results and not self.is_busy)
        self.changed.emit()

    def _tell(self, news: str, report: Path | None = None) -> None:
        self._news = news
        self._report = report
        self._show_state()

    def _open_report(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._report)))

    def _refuse(self, reason: str) -> None:
        self.runs.show_rows(self.runs.rows)  # without what was typed
        self._refusals = [plain(reason)]
        self.messages.show_lines(self._refusals)

    def _forget_refusal(self) -> None:
        self._refusals = []

    def _finish_typing(self) -> None:
        self.choices.finish_typing()
        if self.runs.state() == RunsTable.State.EditingState:
            self.runs.setFocus()

    def _rename(self) -> None:
        old = self.file.draft.get(("name",)) or ""
        name, is_given = QInputDialog.getText(self, "heatbench", tr("The title of the report"), text=old)
        if is_given and name.strip():
            self.file.edit(lambda document: edited(document, {("name",): name.strip()}))

    def _choose_logs(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self, tr("Add runs"), settings.last_folder("logs"))
        self.add_runs([Path(name) for name in names])

    def _choose_folder(self) -> None:
        name = QFileDialog.getExistingDirectory(self, tr("Add a folder of runs"), settings.last_folder("logs"))
        self.add_runs([Path(name)] if name else [])

    def _add_entries(self, entries: Sequence[edits.Entry]) -> None:
        if not entries:
            self._tell(tr("No new log was found there."))
            return
        self._wants_figure |= not self.file.has_runs and not self.file.draft.names(FIGURES)
        self.file.edit(lambda document: edits.with_entries(document, entries))

    def _add_label(self) -> None:
        question = tr("What tells the runs apart? Give it one word, such as layout.")
        text, is_given = QInputDialog.getText(self, "heatbench", question)
        if not is_given:
            return
        name = "_".join(text.split())
        try:
            check_label(name)
        except Mistake as mistake:
            self._refuse(str(mistake))
            return
        self.runs.added_labels.append(name)
        self.runs.show_rows(self.runs.rows)
        self.runs.setCurrentCell(0, self.runs.column_of(name))
        self.runs.setFocus()

    def _with_chosen(self, action: Callable[[list[PlannedRun]], object]) -> None:
        if chosen := self.runs.chosen():
            action(chosen)
        else:
            self._tell(tr("Select a run in the table first."))

    def _review(self, chosen: list[PlannedRun]) -> None:
        if chosen[0].log:
            self.review_wanted.emit(chosen[0].log)

    def _choose_rig(self, chosen: list[PlannedRun]) -> None:
        if rig := dialogs.choose_rig(self):
            self._use_rig(chosen, rig)

    def _make_rig(self, chosen: list[PlannedRun]) -> None:
        logs = [run.log for run in chosen if run.log]
        if not logs:
            return
        offered = str(logs[0].with_name("rig.toml"))
        name, _ = QFileDialog.getSaveFileName(self, tr("Save the rig"), offered, tr("Rig files (*.toml)"))
        if name:
            path = Path(name if name.lower().endswith(".toml") else f"{name}.toml")
            self._start(self.errands, lambda _: work.make_rig(logs, path), partial(self._use_rig, chosen))

    def _use_rig(self, chosen: list[PlannedRun], rig: Path) -> None:
        written = edits.written_path(rig, self.file.draft.document.folder)
        self._is_stale = True  # the file may be one that they had, written anew
        self._change_runs([(run, {("rig",): written}) for run in chosen])

    def _take_whole(self, chosen: list[PlannedRun]) -> None:
        self._change_runs([(run, {("set", "log.rows"): "one-point"}) for run in chosen if run.log])

    def _change_runs(self, changes: Sequence[tuple[PlannedRun, edits.RunChanges]]) -> None:
        self.file.edit(lambda document: edits.with_runs_changed(document, changes))

    def _remove_runs(self, chosen: list[PlannedRun]) -> None:
        self.runs.clearSelection()
        self.file.edit(lambda document: edits.without_runs(document, chosen))

    def _view(self, at: int) -> None:
        assert self.shown
        self._item = self.shown.items[at]
        self.choices.hide()  # they are the last one's
        self._refresh()

    def _change_item(self, changes: Mapping[str, object]) -> None:
        if (item := self._item) and self.file.draft.get(item) is not None:
            self.file.edit(lambda document: edited(document, {(*item, key): value for key, value in changes.items()}))

    def _add_figure(self) -> None:
        if self.shown and (keys := work.first_axes(self.shown.loaded.dataset)):
            self._add_item(FIGURES, "figure", keys)
        else:
            self._tell(tr("These runs have no points to draw."))

    def _add_table(self) -> None:
        assert self.shown
        dataset = self.shown.loaded.dataset
        series = next((name for name in dataset.labels() if dataset.varies(name)), "run")
        self._add_item(TABLES, "means", {"kind": "means", "series": series, "across": True})

    def _add_item(self, section: str, stem: str, keys: Mapping[str, object]) -> None:
        taken = {name.casefold() for name in self.file.draft.names(section)}
        name = next(name for number in itertools.count(1) if (name := f"{stem}-{number}") not in taken)
        self._item = (section, name)
        self.choices.hide()
        self.file.edit(lambda document: edited(document, {(section, name): dict(keys)}))

    def _remove_item(self) -> None:
        if (item := self._item) and self.file.draft.get(item) is not None:
            self.file.edit(lambda document: edited(document, {item: None}))
        else:
            self._tell(tr("This is a usual one. Add one of your own to take its place."))

    def _copy_figure(self) -> None:
        if self.shown and self.shown.chart:
            QApplication.clipboard().setImage(self.preview.picture.image)
            self._tell(tr("The figure is on the clipboard."))

    def _save_figure(self) -> None:
        if not (self.shown and (chart := self.shown.chart)):
            return
        offered = str(self.file.draft.document.folder / f"{chart.name}.png")
        kinds = tr("Pictures (*.png *.svg *.pdf)")
        name, _ = QFileDialog.getSaveFileName(self, tr("Save the figure"), offered, kinds)
        path = Path(name)
        if path.suffix.lower() in (".png", ".svg", ".pdf"):
            saved = tr("The figure is in {path}.", path=path)
            self._start(self.errands, lambda _: work.save_picture(chart, path), lambda _: self._tell(saved))
        elif name:
            self._refuse(tr("End the figure's name with .png, .svg or .pdf."))
