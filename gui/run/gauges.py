"""The box of a gauge that is read by eye.

It shows the value in force. Any other text in it is yellow, and lasts only until Enter, leaving the box or a short
pause: it is then either used, or refused and replaced by the value in force.
"""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from config.errors import InputError
from config.language import localised, tr
from config.units.unit import pretty_unit
from daq.recording.entries import OperatorEntries
from gui.widgets.controls import STRETCH, label, row, set_state

PAUSE_MS = 4000  # after the last key, at which what has been typed is used


class GaugeBox(QWidget):
    """A gauge's name, value, unit and age."""

    used = Signal(str)  # the log's event
    refused = Signal(str)  # why

    def __init__(self, name: str, entries: OperatorEntries) -> None:
        super().__init__()
        self.name = name
        self.unit = pretty_unit(entries.units[name].text)
        self.is_being_typed = False
        self._entries = entries
        self.field = QLineEdit()
        self.field.setAccessibleName(tr("Gauge {name}", name=name))
        self.field.setFixedWidth(76)
        self.field.textEdited.connect(self._note_typing)
        self.field.editingFinished.connect(self.commit)
        self.field.returnPressed.connect(self._confirm_by_enter)
        self.field.installEventFilter(self)
        self.age = label(role="small")
        self.age.setFixedWidth(100)
        self._pause = QTimer(self, interval=PAUSE_MS, singleShot=True)
        self._pause.timeout.connect(self.commit)
        layout = row(label(name, "reading"), self.field, label(self.unit), self.age, STRETCH)
        layout.setSpacing(4)
        self.setLayout(layout)
        self.refresh()

    @property
    def in_force(self) -> str:
        """The value in force as text, or "" if there is none."""
        value = self._entries.gauges.get(self.name)
        return localised(f"{value.number:.6g}") if value else ""

    def commit(self) -> bool:
        """Uses what is being typed. Returns whether the box then still shows the value that was in force."""
        if not self.is_being_typed:
            return True
        self._pause.stop()
        self.is_being_typed = False
        before = self.in_force
        typed = self.field.text().rpartition("=")[2].strip()  # the operator may type "P = 3", as in the terminal
        is_usable = self._use(typed) if typed else True
        self.refresh()
        self.field.selectAll()  # so that the next key starts a new value
        return is_usable and self.in_force == before

    def refresh(self) -> None:
        """Shows the value in force and its age, unless another is being typed."""
        value = self._entries.gauges.get(self.name)
        if self.is_being_typed:
            age = tr("Enter uses it")
        elif value is None:
            age = tr("no value yet")
        elif value.age is None:
            age = tr("unconfirmed")
        elif value.age < 60:
            age = tr("{age} s ago", age=int(value.age))
        else:
            age = tr("{age} min ago", age=int(value.age // 60))
        self.age.setText(age)
        if not self.is_being_typed and self.field.text() != self.in_force:
            self.field.setText(self.in_force)
        set_state(self.field, "doubted", self.is_being_typed or value is None or value.age is None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonRelease and not self.is_being_typed:
            self.field.selectAll()  # or a 3 typed after a click would make 23 of 2
        elif isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self.is_being_typed = False
            self.refresh()
        return False

    def _note_typing(self) -> None:
        self.is_being_typed = True
        self._pause.start()
        self.refresh()

    def _confirm_by_enter(self) -> None:
        """Enter on the value in force says that the gauge still reads it."""
        if not self.is_being_typed and self.in_force:
            self._entries.confirm([self.name])
            self.refresh()

    def _use(self, typed: str) -> bool:
        try:
            self.used.emit(self._entries.set(f"{self.name}={typed}"))
        except InputError as error:
            if self.in_force:
                kept = tr("{name} stays {value} {unit}.", name=self.name, value=self.in_force, unit=self.unit)
            else:
                kept = tr("{name} still has no value.", name=self.name)
            self.refused.emit(f"{error} {kept}")
            return False
        return True
