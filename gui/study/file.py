"""The study that is open: its text, its undo, and the questions that keep it from being lost."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from config.documents.document import Document
from config.errors import HeatbenchError, RigError
from config.language import tr
from config.model.study import StudyFile, read_study
from gui import settings
from gui.setup.draft import Draft
from gui.study import edits

_Answer = QMessageBox.StandardButton


class OpenStudy(QObject):
    """Holds the draft. An edit that would not be a valid study is refused whole."""

    changed = Signal()
    replaced = Signal()  # by another study
    failed = Signal(str)

    def __init__(self, page: QWidget) -> None:
        super().__init__(page)
        self._page = page
        self.draft = Draft(edits.blank_study(Path.home()))

    @property
    def has_runs(self) -> bool:
        return bool(self.draft.get((edits.RUNS,)))

    def begin(self, folder: Path | None = None) -> None:
        """Starts an empty study, unless the user would rather keep this one."""
        if self.may_close():
            self.draft = Draft(edits.blank_study(folder or Path.home()))
            self.replaced.emit()

    def choose(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self._page, tr("Open a study"), settings.last_folder("studies"), tr("Study files (*.toml)")
        )
        if name:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        if not self.may_close():  # first, as that may save this very file
            return
        try:
            self.draft = Draft(read_study(path.resolve()).document, path.resolve())
        except HeatbenchError as error:
            self.failed.emit(str(error))
            return
        settings.remember("studies", path)
        self.replaced.emit()

    def edit(self, change: Callable[[Document], Document]) -> None:
        """Makes a change as one step to undo."""
        try:
            with self.draft.one_step():
                document = change(self.draft.document)
                document.validate(StudyFile, document.data)
                self.draft.document = document
        except RigError as error:
            self.failed.emit(" ".join(message for _, message in error.findings) or str(error))
        else:
            self.changed.emit()

    def undo(self) -> None:
        self.draft.undo()
        self.changed.emit()

    def redo(self) -> None:
        self.draft.redo()
        self.changed.emit()

    def save(self) -> bool:
        """Whether it is saved. A new study asks for its file."""
        draft = self.draft
        if not self.has_runs:
            self.failed.emit(tr("A study needs a run. Add one, and then save it."))
            return False
        path = draft.path or self._ask_for_file()
        if not path:
            return False
        try:
            if draft.changed_on_disk and not self._agrees_to_replace(path):
                return False
            if path.parent != draft.document.folder:  # the texts that undo keeps have paths from the old folder
                draft = Draft(edits.moved_to(draft.document, path.parent))
            draft.save(path)
        except HeatbenchError as error:
            self.failed.emit(str(error))
            return False
        self.draft = draft
        settings.remember("studies", path)
        self.changed.emit()
        return True

    def may_close(self) -> bool:
        """Whether it is saved, or else the user agrees to lose it."""
        if not (self.draft.is_modified and (self.has_runs or self.draft.path)):
            return True
        question = tr("The study has changes that are not saved. Save them?")
        answers = _Answer.Save | _Answer.Discard | _Answer.Cancel
        answer = QMessageBox.question(self._page, "heatbench", question, answers, _Answer.Save)
        return self.save() if answer == _Answer.Save else answer == _Answer.Discard

    def _ask_for_file(self) -> Path | None:
        offered = str(self.draft.document.folder / "study.toml")
        name, _ = QFileDialog.getSaveFileName(self._page, tr("Save the study"), offered, tr("Study files (*.toml)"))
        if not name:
            return None
        path = Path(name if name.lower().endswith(".toml") else f"{name}.toml").resolve()
        if path.exists() and not edits.is_study_file(path):
            self.failed.emit(tr("{name} is not a study, and is kept. Save under another name.", name=path.name))
            return None
        return path if path.name == Path(name).name or not path.exists() or self._agrees_to_replace(path) else None

    def _agrees_to_replace(self, path: Path) -> bool:
        question = tr("{name} holds changes that were not made here. Replace it?", name=path.name)
        answers = _Answer.Yes | _Answer.No
        return QMessageBox.question(self._page, "heatbench", question, answers, _Answer.No) == _Answer.Yes
