"""The Set up page: the steps and parts of a rig beside the sheet of the chosen one, with undo and saving.

A sheet is known by a key, such as ("channels",) or ("devices", "arduino"), and the empty key is the bench's. Sheets
edit the draft directly. After each edit the whole draft is checked on the `checker`'s thread, and the findings are then
marked in the list and shown on the sheet. The instruments are read only while the page is in view.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from config.documents.document import Document
from config.errors import HeatbenchError
from config.language import tr
from gui import settings
from gui.live.session import log_folder
from gui.setup import placing
from gui.setup.checking import Findings, check
from gui.setup.draft import Draft, Key, Mistakes
from gui.setup.live import LiveBench
from gui.setup.sheets import Sheet
from gui.setup.steps import StepList, sheet_for, sheet_key
from gui.setup.wording import plain
from gui.tasks import Progress, Worker
from gui.widgets.controls import Line, Messages, button, column, discard, panel, placeholder, row


class SetupPage(QWidget):
    """Edits one rig. `ports_are_free` says whether its instruments may be read now."""

    saved = Signal(object, Document)  # the file that it was, if any, and what it now is
    run_wanted = Signal(Path)

    def __init__(self, ports_are_free: Callable[[], bool]) -> None:
        super().__init__()
        self.draft: Draft | None = None
        self.sheet: Sheet | None = None
        self._as_opened = Document("", "")  # or as last saved: what Discard goes back to
        self.findings = Findings()
        self.checker = Worker(self, "checking the rig")
        self.live = LiveBench(self, ports_are_free)
        self.live.changed.connect(self._show_live)
        self._for_recording = False  # whether what only a recording needs counts as a mistake
        self._checked: Document | None = None
        self._build()

    @property
    def mistakes(self) -> Mistakes:
        return self.findings.mistakes

    def _build(self) -> None:
        self.steps = StepList()
        self.steps.chosen.connect(self.select)
        self.read_button = button("", self._toggle_reading)
        self.read_button.setAccessibleName(tr("Read all instruments"))
        self.undo_button = button(tr("Undo"), partial(self._travel, Draft.undo))
        self.redo_button = button(tr("Redo"), partial(self._travel, Draft.redo))
        self.save_button = button(tr("Save (Ctrl+S)"), self.save)
        self.save_button.setToolTip("Ctrl+S")
        self.run_button = button(tr("Save and go to Run"), self._save_and_run, "primary")
        self.messages = Messages()
        self.state = Line(elide=Qt.TextElideMode.ElideRight)
        self._sheet_area = row()
        body = row(panel(column(self.steps, self.read_button)), self._sheet_area, grow=self._sheet_area)
        save_as = button(tr("Save as…"), partial(self.save, ask=True))
        buttons = (self.save_button, save_as, self.run_button)
        foot = row(self.undo_button, self.redo_button, self.state, *buttons, grow=self.state)
        self._content = panel(column(body, self.messages, foot, grow=body))
        self._placeholder = placeholder(tr("No rig is open. Open one, or make one, on the Start page."))
        self.setLayout(column(self._placeholder, self._content))
        self._content.hide()
        for keys, target in (
            ("Ctrl+Z", self.undo_button),
            ("Ctrl+Y", self.redo_button),
            ("Ctrl+Shift+Z", self.redo_button),
        ):
            QShortcut(QKeySequence(keys), self._content).activated.connect(target.click)

    def edit(self, draft: Draft, *, for_recording: bool = False) -> bool:
        """Opens a draft. Returns False if the user would rather go on with the one that is open."""
        if draft is not self.draft:
            if not self.may_close():
                return False
            self._as_opened = draft.document
            self.live.use(draft)
        self.draft = draft
        self._for_recording = for_recording
        self.findings = Findings()
        self._placeholder.hide()
        self._content.show()
        self.select(_first_step(draft))
        self._check(go_to_mistake=True)
        return True

    def showEvent(self, event: QShowEvent) -> None:
        self.live.pause(is_paused=False)
        if self.draft and self.sheet and self.draft.document is not self._checked:  # a review has changed it
            self._move_to(self.sheet.key)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # as it is when the window is minimised
            self.live.pause(is_paused=True)

    def may_close(self) -> bool:
        """Offers to save or discard any changes, and does so. Returns False if they are still unsaved."""
        self._commit_typing()
        if not (self.draft and self.draft.is_modified):
            return True
        choice = QMessageBox.StandardButton
        question = tr("The rig has changes that are not saved. Save them?")
        answer = QMessageBox.question(
            self, "heatbench", question, choice.Save | choice.Discard | choice.Cancel, choice.Save
        )
        if answer != choice.Discard:
            return answer == choice.Save and self.save()
        self.finish()
        self.draft.restore(self._as_opened)  # a review may be using it
        self.draft = None
        self._content.hide()
        self._placeholder.show()
        return True

    def finish(self) -> None:
        """Ends any check of the rig, and frees the ports."""
        self.checker.cancel()
        self.live.stop()
        self.live.use_reducer(None)

    def select(self, key: Key) -> None:
        """Shows, anew, the sheet that holds this key."""
        if not self.draft:
            return
        old = self.sheet
        self.sheet = None
        discard(old)  # first, since a box that loses the focus may still write
        self.sheet = sheet_for(self.draft, self.live, sheet_key(self.draft, key))
        self.sheet.edited.connect(self._check)
        self.sheet.moved.connect(self._move_to)
        self.sheet.refused.connect(lambda text: self.messages.show_lines([plain(text)]))
        self._sheet_area.addWidget(self.sheet)
        self._show_findings()
        self.sheet.focus(key)

    def save(self, *, ask: bool = False) -> bool:
        """Saves the draft, and returns whether it did. It asks for a name if told to, or if the draft has none."""
        draft = self.draft
        if not draft:
            return False
        self._commit_typing()
        try:
            path = self._ask_for_path() if ask else self._path_to_save(draft)
            if path is None:
                return False
            before = draft.path
            draft.save(path)
        except HeatbenchError as error:
            self.messages.show_lines([plain(str(error))])
            return False
        settings.remember("rigs", path)
        self._as_opened = draft.document
        self.saved.emit(before, draft.document)
        self._check()
        return True

    def _commit_typing(self) -> None:
        if self.sheet:
            self.sheet.commit_typing()

    def _path_to_save(self, draft: Draft) -> Path | None:
        """The draft's own file, unless it has none or the user would keep what something else wrote there."""
        if not draft.path:
            return self._ask_for_path()
        if draft.changed_on_disk:
            question = tr("Something else has changed the file since it was opened. Replace those changes?")
            if QMessageBox.question(self, "heatbench", question) != QMessageBox.StandardButton.Yes:
                return self._ask_for_path()
        return draft.path

    def _ask_for_path(self) -> Path | None:
        folder = Path(settings.last_folder("rigs") or log_folder())
        with suppress(OSError):  # the dialog then starts elsewhere
            folder.mkdir(parents=True, exist_ok=True)
        start = str(folder / "rig.toml")
        name, _ = QFileDialog.getSaveFileName(self, tr("Save the rig"), start, tr("Rig files (*.toml)"))
        if not name:
            return None
        if Path(name).suffix.lower() != ".toml":
            name += ".toml"
            if Path(name).exists():  # the dialog has not asked about this one
                raise HeatbenchError(tr("{name} exists. Choose it by its whole name to replace it.", name=name))
        return Path(name)

    def _save_and_run(self) -> None:
        self._commit_typing()
        self._for_recording = True
        try:
            if self.draft and not self.draft.is_modified and self.draft.changed_on_disk:
                self._reload(self.draft)
                return
        except HeatbenchError as error:
            self.messages.show_lines([plain(str(error))])
            return
        self._check(go_to_mistake=True, then=self._run_if_correct)

    def _run_if_correct(self) -> None:
        if not self.draft or self.mistakes:
            return
        is_saved = self.draft.path and not self.draft.is_modified
        if is_saved or self.save():
            self.live.stop()
            path = self.draft.path
            self.checker.start(self._wait_for_ports, lambda _: self._hand_over(path), self._show_failure)

    def _wait_for_ports(self, _: Progress) -> None:
        self.live.lookout.wait_until_closed()

    def _hand_over(self, path: Path | None) -> None:
        self._show_findings()
        self.run_wanted.emit(path)

    def _reload(self, draft: Draft) -> None:
        """Reads the file again. A run reads the file, so the forms must show what that holds."""
        draft.reload()
        self._as_opened = draft.document
        self.select(self.sheet.key if self.sheet else ())
        text = tr("Something else has changed the file, so it was read again. Check it, then press once more.")
        self._check(then=lambda: self.messages.show_lines([plain(text)]))

    def _toggle_reading(self) -> None:
        if self.live.devices:
            self.live.stop()
        elif not self.live.ports_are_free():
            self.messages.show_lines([tr("A run is using the ports. Stop it first.")])
        elif self.draft:
            self.live.read(self.draft.names("devices"))

    def _travel(self, way: Callable[[Draft], None]) -> None:
        """Undoes or redoes a step."""
        self._commit_typing()
        if self.draft and self.sheet:
            way(self.draft)
            self._move_to(self.sheet.key)

    def _move_to(self, key: Key) -> None:
        if self.sheet:  # or else one is being replaced, and a box in it has just lost the focus
            self.select(key)
        self._check()

    def _check(self, *, go_to_mistake: bool = False, then: Callable[[], None] = lambda: None) -> None:
        """Starts a check of the draft. When it ends its findings are shown, and `then` is called."""
        if not self.draft:
            return
        document = self.draft.document
        self._checked = document
        for_recording = self._for_recording

        def done(findings: Findings) -> None:
            self.findings = findings
            self.live.use_reducer(findings.reducer)
            if findings.mistakes and go_to_mistake:
                self._go_to_mistake(findings.mistakes[0][0])
            self._show_findings()
            then()

        self.checker.start(lambda _: check(document, for_recording=for_recording), done, self._show_failure)
        self.live.follow_draft()
        self.messages.show_lines([])
        self._show_state()

    def _go_to_mistake(self, key: Key) -> None:
        assert self.draft
        if key[:1] + key[2:] == ("channels", "source") and key[1] in placing.open_places(self.draft):
            self.select(("places", key[1]))
            names = ", ".join(placing.open_places(self.draft))
            self.messages.show_lines([tr("A recording needs a sensor at each of: {names}.", names=names)])
        else:
            self.select(key)

    def _show_failure(self, error: str) -> None:
        self.findings = Findings([((), error)])
        self._show_findings()

    def _show_findings(self) -> None:
        if self.sheet:
            self.sheet.show_findings(self.findings)
        self._show_state()
        self._show_live()

    def _show_live(self) -> None:
        self.read_button.setText(tr("Stop reading") if self.live.devices else tr("Read the instruments"))
        self.read_button.setEnabled(bool(self.draft and self.draft.names("devices")))
        if self.sheet and self.draft:
            self.sheet.show_live()

    def _show_state(self) -> None:
        if not (self.draft and self.sheet):
            return
        self.steps.show_rig(self.draft, self.findings, self.sheet.key)
        self.undo_button.setEnabled(self.draft.can_undo)
        self.redo_button.setEnabled(self.draft.can_redo)
        self.state.setText("   ·   ".join(self._state_parts(self.draft)))

    def _state_parts(self, draft: Draft) -> list[str]:
        parts = []
        if self.checker.is_busy:
            parts.append(tr("Checking…"))
        elif self.mistakes:
            parts.append(tr("To correct: {count}, marked ⚠", count=len(self.mistakes)))
        elif self.findings.doubts:
            parts.append(tr("Not confirmed: {count}", count=len(self.findings.doubts)))
        else:
            parts.append(tr("No mistakes"))
        if draft.is_modified or not draft.path:
            parts.append(tr("not saved"))
        if draft.path:
            parts.append(str(draft.path))
        return parts


def _first_step(draft: Draft) -> Key:
    """A new rig starts with its instruments. One that only reads logs is opened to change its analysis."""
    if draft.names("devices"):
        return ("channels",)
    reads_logs = any(draft.get(("channels", name, "column")) for name in draft.names("channels")) or draft.path
    return ("analysis", *draft.names("analysis")[:1]) if reads_logs and draft.names("analysis") else ("devices",)
