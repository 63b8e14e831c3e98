"""The fields in which the operator types gauges' values and notes."""

from PySide6.QtWidgets import QGridLayout, QLineEdit, QMessageBox, QWidget

from config import runlog
from config.errors import InputError
from config.language import tr
from daq.recording.entries import OperatorEntries
from gui.run.gauges import GaugeBox
from gui.widgets.controls import STRETCH, Line, column, row

_GAUGES_IN_A_ROW = 3


class EntryBar(QWidget):
    """A box for each manual channel and, if the run is `logged`, a field for notes."""

    def __init__(self, entries: OperatorEntries, *, logged: bool) -> None:
        super().__init__()
        self._entries = entries
        self._logged = logged
        self.refusal = ""  # of the last thing typed
        self.note = QLineEdit()
        self.note.setAccessibleName(tr("Note"))
        self.note.setPlaceholderText(tr("A note (F7), then Enter"))
        self.note.returnPressed.connect(self._enter_note)
        self.answer = Line("caption")
        self.gauges = {name: GaugeBox(name, entries) for name in entries.units}
        grid = QGridLayout()
        for at, box in enumerate(self.gauges.values()):
            box.used.connect(self._show_used)
            box.refused.connect(self._show_refused)
            grid.addWidget(box, *divmod(at, _GAUGES_IN_A_ROW))
        note_row = row()
        note_row.addWidget(self.note, 1)
        note_row.addWidget(self.answer, 1)
        self.fills_its_row = len(self.gauges) >= _GAUGES_IN_A_ROW
        if self.fills_its_row:
            self.setLayout(column(row(grid, STRETCH), note_row))
        else:
            self.setLayout(row(grid, note_row, grow=note_row))
        for widget in (self.note, self.answer):
            widget.setVisible(logged)

    def refresh(self) -> None:
        for box in self.gauges.values():
            box.refresh()

    def commit(self) -> list[GaugeBox]:
        """Uses whatever is being typed. Returns the gauges whose value that changed, or that refused it."""
        if self._logged:
            self._enter_note()
        return [box for box in self.gauges.values() if not box.commit()]

    def focus_first_wanted(self) -> None:
        """Puts the cursor in the first gauge that has no value, or an unconfirmed one."""
        for name, box in self.gauges.items():
            if not box.in_force or name in self._entries.unconfirmed:
                box.field.setFocus()
                box.field.selectAll()
                return

    def doubt(self) -> str:
        """Why the gauges cannot be trusted for a point, or "" if they can."""
        if names := [name for name, box in self.gauges.items() if box.is_being_typed]:
            return tr("Press Enter to use the new value of {names}", names=", ".join(names))
        if names := self._entries.unconfirmed:
            return tr("Check {names}, and press Enter in the box", names=", ".join(names))
        return ""

    def confirm_for_capture(self) -> bool:
        """Has the operator confirm the gauges, and returns whether the point may be captured."""
        if changed := self.commit():
            # The minutes that a capture averages were logged with the old value.
            names = ", ".join(box.name for box in changed)
            reason = self.refusal or tr("{names} has just changed. Wait for the lamp, then capture.", names=names)
            self.refusal = tr("Not captured. {reason}", reason=reason)
            return False
        boxes = [box for box in self.gauges.values() if box.in_force]
        if boxes:
            readings = "\n".join(f"{box.name} = {box.in_force} {box.unit} ({box.age.text()})" for box in boxes)
            question = tr("Do the gauges still read this?\n\n{readings}", readings=readings)
            choice = QMessageBox.StandardButton
            answer = QMessageBox.question(self, tr("Capture point"), question, choice.Yes | choice.No, choice.Yes)
            if answer != choice.Yes:
                self.refusal = tr("Not captured. Type what the gauges read, wait for the lamp, then capture.")
                boxes[0].field.setFocus()
                boxes[0].field.selectAll()
                return False
            self._entries.confirm()
        self.refusal = ""
        return True

    def _enter_note(self) -> None:
        if not self.note.text().strip():
            return
        try:
            self._show_used(self._entries.enter(self.note.text()))
        except InputError as error:
            self._show_refused(str(error))
            return
        self.note.clear()

    def _show_used(self, event: str) -> None:
        self.refusal = ""
        self.answer.setText(tr("In the log: {entry}", entry=event.removeprefix(f"{runlog.ENTERED}: ")))

    def _show_refused(self, reason: str) -> None:
        self.refusal = tr("Not used. {reason}", reason=reason)
        self.answer.clear()
