"""The ways out when a log's review cannot be read or written."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from config.errors import HeatbenchError
from config.language import tr
from gui.widgets.controls import button, label, row
from reduction.workflows.reviewing import KeptReview


class SavingBar(QWidget):
    """Says that a review's file is broken or is not saved, beside what can be done. Otherwise it is hidden."""

    log_wanted = Signal(Path)  # to be opened, now that its review can be used
    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._kept: KeptReview | None = None
        self.text = label(role="warning", wrap=True)
        self.retry_button = button(tr("Try again"), self._retry)
        self.afresh_button = button(tr("Set it aside and go on"), self._start_afresh)
        self.copy_button = button(tr("Save with a copy of the log…"), self._copy)
        controls = (self.retry_button, self.afresh_button, self.copy_button)
        for control in controls:
            control.setAccessibleName(control.text())
        self.setLayout(row(self.text, *controls, grow=self.text))
        self.hide()

    def show_review(self, kept: KeptReview | None) -> None:
        self._kept = kept
        self.setVisible(bool(kept and (kept.broken or not kept.is_saved)))
        if kept and kept.broken:
            self.text.setText(tr("The file of decisions beside this log is damaged."))
        elif kept:
            self.text.setText(tr("Your changes cannot be saved beside this log."))
        self.afresh_button.setVisible(bool(kept and kept.broken))
        self.copy_button.setVisible(bool(kept and not kept.is_saved))

    def _retry(self) -> None:
        assert self._kept
        self._kept.save()
        self.log_wanted.emit(self._kept.log)

    def _start_afresh(self) -> None:
        assert self._kept
        try:
            self._kept.start_afresh()
        except HeatbenchError as error:
            self.failed.emit(str(error))
        else:
            self.log_wanted.emit(self._kept.log)

    def _copy(self) -> None:
        assert self._kept
        name = QFileDialog.getExistingDirectory(self, tr("Where to put the log and its review"), str(Path.home()))
        try:
            if name:
                self.log_wanted.emit(self._kept.copy_to(Path(name)))
        except HeatbenchError as error:
            self.failed.emit(str(error))


def agrees_to_lose(parent: QWidget, unsaved: Sequence[KeptReview]) -> bool:
    """Asks whether to close without these reviews' changes, if there are any."""
    if not unsaved:
        return True
    names = ", ".join(kept.log.name for kept in unsaved)
    question = tr("Your changes to the review of {logs} are not saved. Close and lose them?", logs=names)
    choice = QMessageBox.StandardButton
    return QMessageBox.question(parent, "heatbench", question, choice.Yes | choice.No, choice.No) == choice.Yes
