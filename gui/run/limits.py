"""The dialog in which alarm limits are changed during a run."""

import math

from PySide6.QtWidgets import QDialog, QGridLayout, QLineEdit, QWidget

from config.errors import InputError
from config.language import localised, tr
from config.units.unit import pretty_unit
from gui.live.session import Run
from gui.setup.wording import plain, titled
from gui.widgets.controls import STRETCH, Messages, add_grid_row, button, column, label, panel, row, scrolling


class LimitsDialog(QDialog):
    """A low and a high limit for each channel and main result. It changes this run's, and not the rig file's."""

    def __init__(self, run: Run, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Alarm limits"))
        self._run = run
        self.fields: dict[str, tuple[QLineEdit, QLineEdit]] = {}
        grid = QGridLayout()
        add_grid_row(grid, 0, label(), label(tr("Alarm below"), "caption"), label(tr("Alarm above"), "caption"))
        for at, (name, limited) in enumerate(run.alarms.limits.items(), start=1):
            title = titled(name, run.reducer)
            low = self._field(limited.limits.low, tr("Low limit of {name}", name=title))
            high = self._field(limited.limits.high, tr("High limit of {name}", name=title))
            self.fields[name] = (low, high)
            add_grid_row(grid, at, label(title, "reading", wrap=True), low, high, label(pretty_unit(limited.unit)))
        self._as_opened = self._typed()
        self.messages = Messages()
        self.apply_button = button(tr("Use these limits"), self._apply, "primary")
        self.apply_button.setDefault(True)
        about = label(tr("For this run only. An empty box is no limit."), "caption", wrap=True)
        table = scrolling(panel(column(grid, STRETCH), "ground", margin=4))
        buttons = row(STRETCH, button(tr("Cancel"), self.reject), self.apply_button)
        layout = column(about, table, self.messages, buttons, grow=table)
        layout.setContentsMargins(10, 10, 10, 10)
        self.setLayout(layout)
        self.resize(640, min(480, parent.window().height() - 40))

    @staticmethod
    def _field(limit: float, name: str) -> QLineEdit:
        field = QLineEdit(localised(f"{limit:.10g}") if math.isfinite(limit) else "")
        field.setAccessibleName(name)
        return field

    def _typed(self) -> dict[str, tuple[str, str]]:
        return {name: (low.text(), high.text()) for name, (low, high) in self.fields.items()}

    def _apply(self) -> None:
        changed = {name: limits for name, limits in self._typed().items() if limits != self._as_opened[name]}
        try:
            self._run.change_limits(changed)
        except InputError as error:
            self.messages.show_lines([plain(titled(str(error), self._run.reducer))])
            return
        self.accept()
