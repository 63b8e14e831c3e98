"""The main window: five pages under one bar, with the alarms and the run's status always in view.

No page knows another. Each asks for what it wants with a signal, which the window passes on to the right page or to
the `Runner`. After any change, `_show_state` sets the bar and the status bar afresh.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox, QPushButton, QStackedWidget, QTabBar, QWidget

from config.documents.document import Document
from config.documents.editing import on_one_line
from config.errors import HeatbenchError
from config.interfaces import IN_WINDOW
from config.language import tr, tr_stored
from config.manual import analysis_page, in_language, instrument_page
from config.model.rig import Rig
from daq.recording import underway
from gui import settings
from gui.language_menu import LanguageMenu, start_another_window
from gui.live.demos import demo_setup
from gui.live.session import Run, Setup, real_setup
from gui.manual import ManualWindow
from gui.review.page import ReviewPage
from gui.run.banner import AlarmBanner
from gui.run.page import RunPage
from gui.run.runner import Runner
from gui.run.status import RunStatus
from gui.setup.draft import Draft
from gui.setup.page import SetupPage
from gui.setup.wording import plain
from gui.start import StartPage
from gui.study.edits import is_study_file
from gui.study.page import StudyPage
from gui.style import LIGHT, THEMES, Theme, apply_theme, theme
from gui.widgets import dialogs
from gui.widgets.controls import Line, button, column, label, panel, row
from reduction.logs.sources.run_parts import first_part
from reduction.steady.review_file import log_of
from reduction.workflows.reviewing import KeptReviews
from reduction.workflows.templates import bench_template

_SIZE = QSize(1340, 680)  # inside a 1366 × 768 screen's title bar and task bar
_FRAME = QSize(8, 39)  # around the window, which is not known until it is shown
_SETUP_PAGES = {
    "devices": "setting-up.md#instruments",
    "channels": "setting-up.md#channels",
    "places": "setting-up.md#places",
    "analysis": "analyses.md",
    "formulas": "formulas.md",
    "matching": "setting-up.md#matching-thermometers",
}
_BLANK_NAME = tr("My bench")
_BLANK_RIG = f"format = 1\nname = {on_one_line(_BLANK_NAME)}\n"


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        IN_WINDOW.set()
        self.setWindowTitle("heatbench")
        self.setAcceptDrops(True)
        saved_theme = str(settings.settings().value("theme"))
        apply_theme(self, THEMES.get(saved_theme, LIGHT))
        self.runner = Runner(self)
        self._stopped_by_hand: Run | None = None  # which leads to its review once it has ended
        self._unreviewed: Path | None = None  # a run that ended by itself, for Review to open if it has no log
        reviews = KeptReviews()
        self.start_page = StartPage()
        self.run_page = RunPage(self.runner, reviews)
        self.review_page = ReviewPage(reviews)
        self.study_page = StudyPage()
        self.setup_page = SetupPage(self._ports_are_free)
        self.manual: ManualWindow | None = None
        self._build()
        self._connect_pages()
        self._bind_keys()
        self.resize(_SIZE.boundedTo(self.screen().availableSize() - _FRAME))
        self.restoreGeometry(settings.saved_state("layout/window"))
        self._show_state()

    def go_to(self, page: QWidget) -> None:
        self.tabs.setCurrentIndex(self.pages.indexOf(page))

    def load(
        self, make_setup: Callable[[], Setup], log_path: Path | None = None, failed: Callable[[], object] = lambda: None
    ) -> None:
        """Opens a bench on the Run page, unless the user would rather keep the recording that is under way."""
        if self._may_replace_run():
            self.runner.load(make_setup, log_path, failed)
            self.go_to(self.run_page)

    def open_file(self, path: Path) -> None:
        """Opens a study or a rig file, or reviews any other file as a log."""
        path = log_of(path)
        if is_study_file(path):
            self.go_to(self.study_page)
            self.study_page.file.open(path)
        elif path.suffix.lower() == ".toml":
            self._open_rig(path)
        else:
            self.review_page.open_log(first_part(path))
            self.go_to(self.review_page)

    def set_theme(self, chosen: Theme) -> None:
        """Applies a theme, and remembers it."""
        settings.settings().setValue("theme", chosen.name)
        self.theme_actions[chosen.name].setChecked(True)
        apply_theme(self, chosen)

    def show_manual(self) -> None:
        """Opens the manual at what is in view."""
        self.manual = self.manual or ManualWindow(self)
        self.manual.open(self._manual_page())

    def finish(self) -> None:
        """Ends all work, and waits until any log is closed."""
        self.review_page.finish()
        self.study_page.finish()
        self.setup_page.finish()
        self.run_page.finish()
        self.runner.finish()
        IN_WINDOW.clear()

    def closeEvent(self, event: QCloseEvent) -> None:
        question = tr("A run is being recorded. Stop it and close?")
        pages = (self.review_page, self.setup_page, self.study_page)
        if not (self._agrees_to_stop(question) and all(page.may_close() for page in pages)):
            event.ignore()
            return
        settings.settings().setValue("layout/window", self.saveGeometry())
        self.finish()
        event.accept()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        files = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        logs = [path for path in files if path.suffix.lower() != ".toml"]
        if logs and (len(logs) > 1 or logs[0].is_dir() or self.pages.currentWidget() is self.study_page):
            self._compare(logs)
        else:
            self.open_file(files[0])

    def _compare(self, logs: list[Path]) -> None:
        self.go_to(self.study_page)
        self.study_page.add_runs(logs)

    def _save(self) -> None:
        (self.study_page if self.pages.currentWidget() is self.study_page else self.setup_page).save()

    def _export(self) -> None:
        (self.study_page if self.pages.currentWidget() is self.study_page else self.review_page).export()

    def _build(self) -> None:
        self.tabs = QTabBar(drawBase=False, usesScrollButtons=False)
        self.tabs.setObjectName("pages")
        self.pages = QStackedWidget()
        for title, page in (
            (tr("Start"), self.start_page),
            (tr("Set up"), self.setup_page),
            (tr("Run"), self.run_page),
            (tr("Review"), self.review_page),
            (tr("Study"), self.study_page),
        ):
            self.tabs.addTab(title)
            self.pages.addWidget(page)
        self.title = Line("title")
        self.banner = AlarmBanner(self.runner.acknowledge)
        self.status = RunStatus(self.banner)
        self.simulated_badge = label(tr("SIMULATED"), "simulated")
        self.recording_badge = label(tr("● REC"), "recording")
        self.connect_button = button(tr("Connect (F4)"), partial(self._on_run_page, self.runner.connect_bench))
        self.record_button = button(tr("Record (F5)"), partial(self._on_run_page, self.run_page.record), "primary")
        self.stop_button = button(tr("Stop"), self._stop)

        for control, key in ((self.connect_button, "F4"), (self.record_button, "F5"), (self.stop_button, "Shift+F5")):
            control.setToolTip(key)  # which a long language leaves out of the label
        bar = row(self.tabs, self.title, grow=self.title)
        bar.insertSpacing(1, 8)
        for badge in (self.simulated_badge, self.recording_badge):
            bar.addWidget(badge, 0, Qt.AlignmentFlag.AlignVCenter)
        for control in (self.connect_button, self.record_button, self.stop_button, self._view_button()):
            bar.addWidget(control)
        central = panel(column(bar, self.pages, grow=self.pages))
        self.setCentralWidget(central)
        central.setContentsMargins(8, 4, 8, 0)
        self.setStatusBar(self.status)

    def _view_button(self) -> QPushButton:
        menu = QMenu(self)
        group = QActionGroup(self)
        self.theme_actions: dict[str, QAction] = {}
        titles = [tr("Light"), tr("Dark"), tr("Projector")]
        for title, chosen in zip(titles, THEMES.values(), strict=True):
            action = QAction(title, group, checkable=True, checked=chosen is theme())
            action.triggered.connect(lambda _=False, chosen=chosen: self.set_theme(chosen))
            menu.addAction(action)
            self.theme_actions[chosen.name] = action
        menu.addSeparator()
        self.language_menu = LanguageMenu(self)
        self.language_menu.chosen.connect(self._offer_restart)
        menu.addMenu(self.language_menu)
        menu.addAction(tr("Full screen (F11)"), self._toggle_full_screen)
        menu.addAction(tr("Manual (F1)"), self.show_manual)
        view = button(tr("View ▾"), lambda: None)
        view.setMenu(menu)
        return view

    def _connect_pages(self) -> None:
        self.tabs.currentChanged.connect(self.pages.setCurrentIndex)
        for signal in (
            self.pages.currentChanged,
            self.runner.changed,
            self.review_page.changed,
            self.study_page.changed,
        ):
            signal.connect(self._show_state)
        self.start_page.demo_wanted.connect(lambda name: self.load(partial(demo_setup, name)))
        self.pages.currentChanged.connect(self._offer_last_run)
        self.runner.recording_started.connect(self._remember)
        self.runner.recording_ended.connect(self._after_recording)
        self.start_page.continuation_wanted.connect(self._continue_run)
        self.start_page.file_wanted.connect(self.open_file)
        self.start_page.template_wanted.connect(self._new_rig)
        self.setup_page.run_wanted.connect(lambda path: self.load(partial(real_setup, path)))
        self.setup_page.saved.connect(self.runner.note_saved)
        self.run_page.review_wanted.connect(self.open_file)
        self.review_page.forms_wanted.connect(self._edit)
        self.pages.currentChanged.connect(lambda: self.review_page.keep_rig())  # as soon as Set up is left
        self.review_page.study_wanted.connect(lambda log: self._compare([log]))
        self.study_page.review_wanted.connect(self.open_file)
        self.review_page.replay_wanted.connect(self._replay)

    def _bind_keys(self) -> None:
        keys: dict[str, Callable[[], object]] = {
            "Ctrl+O": partial(self.start_page.choose, dialogs.choose_rig),
            "Ctrl+L": partial(self.start_page.choose, dialogs.choose_log),
            "Ctrl+S": self._save,
            "Ctrl+E": self._export,
            "Ctrl+T": self._use_next_theme,
            "F1": self.show_manual,
            "F4": self.connect_button.click,
            "F5": self.record_button.click,
            "Shift+F5": self.stop_button.click,
            "F7": partial(self._on_run_page, self.run_page.focus_note),
            "F8": self.runner.acknowledge,
            "F9": self.run_page.capture,
            "F11": self._toggle_full_screen,
        }
        for at in range(self.tabs.count()):
            keys[f"Ctrl+{at + 1}"] = partial(self.tabs.setCurrentIndex, at)
        for key, action in keys.items():
            QShortcut(QKeySequence(key), self, autoRepeat=False).activated.connect(action)

    def _manual_page(self) -> str:
        page = self.pages.currentWidget()
        if page is self.start_page:
            return in_language("tutorial.md")
        if page is self.study_page:
            return "studies.md#in-the-window"
        if page is not self.setup_page:
            return "reviewing.md" if page is self.review_page else "operating.md"
        draft, sheet = self.setup_page.draft, self.setup_page.sheet
        match sheet.key if sheet else ():
            case ("analysis", name) if draft:
                return analysis_page(str(draft.get(("analysis", name, "kind"))))
            case ("devices", name) if draft:
                return instrument_page(str(draft.get(("devices", name, "driver"))))
            case (step, *_):
                return _SETUP_PAGES.get(step, "setting-up.md")
        return "setting-up.md"

    def _on_run_page(self, action: Callable[[], object]) -> None:
        self.go_to(self.run_page)
        action()

    def _stop(self) -> None:
        run = self.runner.run
        if self._agrees_to_stop(tr("Stop recording, and review the run?")):
            self._stopped_by_hand = run
            self.run_page.commit()
            self.runner.stop()

    def _remember(self, run: Run) -> None:
        """Lists a recording and its bench among the recent ones."""
        if run.path:
            settings.remember("logs", first_part(run.path))
        if run.setup.rig_file:
            settings.remember("rigs", run.setup.rig_file)

    def _after_recording(self, run: Run) -> None:
        self._remember(run)  # again, as its log may have moved
        self._unreviewed = run.path
        has_news = run.error or run.log_warning  # which the Run page shows
        if run is self._stopped_by_hand and run.path and not has_news:
            self.open_file(run.path)
        self._offer_last_run()

    def _offer_last_run(self) -> None:
        if self.pages.currentWidget() is self.review_page and self._unreviewed and not self.review_page.log:
            self.open_file(self._unreviewed)

    def _continue_run(self, log: Path, known_as: Path) -> None:
        if not self._may_replace_run():
            return
        note = underway.note_of(known_as)
        if note and note.rig_file and not self.setup_page.draft:
            with suppress(HeatbenchError):  # so that a port which has changed can be set there
                self.setup_page.edit(Draft.read(note.rig_file))
        self._on_run_page(partial(self.runner.continue_run, log, known_as))

    def _offer_restart(self) -> None:
        """A process has one language, so another takes this one's place. Closing asks about any unsaved work."""
        if self.runner.is_recording:
            news = tr("A run is being recorded, so the language changes when heatbench is next started.")
            QMessageBox.information(self, "heatbench", news)
            return
        question = tr("The language changes when heatbench is next started. Restart it now?")
        choice = QMessageBox.StandardButton
        is_wanted = QMessageBox.question(self, "heatbench", question, choice.Yes | choice.No, choice.Yes) == choice.Yes
        if is_wanted and self.close():
            start_another_window(self._file_in_view())

    def _file_in_view(self) -> Path | None:
        files: dict[QWidget | None, Path | None] = {
            self.setup_page: self.setup_page.draft.path if self.setup_page.draft else None,
            self.run_page: self.runner.setup.rig_file if self.runner.setup else None,
            self.review_page: self.review_page.log,
            self.study_page: self.study_page.file.draft.path,
        }
        return files.get(self.pages.currentWidget())

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _use_next_theme(self) -> None:
        names = list(THEMES)
        following = (names.index(theme().name) + 1) % len(names)
        self.set_theme(THEMES[names[following]])

    def _open_rig(self, path: Path) -> None:
        """Applies the rig to the log under review, if that is in view. Otherwise opens it for editing and running."""
        for_review = self.pages.currentWidget() is self.review_page and self.review_page.log
        if not (for_review or self.setup_page.may_close()):  # first, as that may save this very file
            return
        try:
            draft = Draft.read(path)
        except HeatbenchError as error:
            self.go_to(self.start_page)
            self.start_page.messages.show_lines([plain(str(error))])
            return
        self.start_page.messages.show_lines([])
        settings.remember("rigs", path)
        if for_review:
            self.review_page.use_rig(draft)
        elif self.setup_page.edit(draft):
            self.load(partial(real_setup, path), failed=partial(self._edit, draft, for_recording=True))

    def _new_rig(self, template: str) -> None:
        self._edit(Draft(bench_template(template) if template else Document(_BLANK_RIG, tr("the rig"))))

    def _edit(self, draft: Draft, *, for_recording: bool = False) -> None:
        if self.setup_page.edit(draft, for_recording=for_recording):
            self.go_to(self.setup_page)

    def _replay(self, log: Path, rig: Rig) -> None:
        if self._may_replace_run():
            self._on_run_page(partial(self.runner.replay, log, rig))

    def _ports_are_free(self) -> bool:
        run = self.runner.run
        return run is None or run.setup.is_demo or not self.runner.is_live

    def _may_replace_run(self) -> bool:
        run = self.runner.run
        if run and run.setup.is_demo:
            return True
        return self._agrees_to_stop(tr("A run is being recorded. Stop it?"))

    def _agrees_to_stop(self, question: str) -> bool:
        """Asks the user, but only if a run is being recorded."""
        if not self.runner.is_recording:
            return True
        choice = QMessageBox.StandardButton
        return QMessageBox.question(self, "heatbench", question, choice.Yes | choice.No, choice.No) == choice.Yes

    def _show_state(self) -> None:
        self._show_run_buttons()
        draft = self.setup_page.draft
        self.runner.note_unsaved(draft.path if draft and draft.is_modified else None)
        self.recording_badge.setVisible(self.runner.is_recording)
        title, simulated = self._page_subject()
        self.title.setText(title)
        self.simulated_badge.setVisible(simulated)
        self.status.show_state(self.runner, self.run_page.newest, gives_hints=self.run_page.gives_hints)

    def _show_run_buttons(self) -> None:
        runner = self.runner
        ready = runner.setup is not None and not runner.loader.is_busy
        self.connect_button.setEnabled(ready and not runner.is_live)
        self.record_button.setEnabled(ready and not runner.is_recording)
        self.stop_button.setEnabled(runner.is_live)
        on_run_page = self.pages.currentWidget() is self.run_page
        self.connect_button.setVisible(on_run_page and not runner.is_live)
        self.record_button.setVisible(on_run_page and not runner.is_recording)
        self.stop_button.setVisible(on_run_page or runner.is_live)

    def _page_subject(self) -> tuple[str, bool]:
        """The name of the bench or the log in view, and whether it is simulated."""
        page = self.pages.currentWidget()
        bench = self.runner.feed or self.runner.setup
        if page is self.run_page and bench:
            run_name = self.runner.run.about.name if self.runner.run else ""
            return " · ".join(filter(None, (run_name, tr_stored(bench.reducer.rig.name)))), bench.simulated
        if page is self.review_page and self.review_page.log:
            reviewed = self.review_page.reviewed
            title = (reviewed and reviewed.run_name) or self.review_page.log.name
            return title, bool(reviewed and reviewed.simulated)
        return self.study_page.subject if page is self.study_page else ("", False)
