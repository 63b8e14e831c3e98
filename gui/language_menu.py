"""The menu of languages, and starting the window anew in the one that was chosen."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QWidget

from config.language import VARIABLE, language, languages, tr
from gui.language import choose_language, own_name, window_language


class LanguageMenu(QMenu):
    """Lists each language by its own name, and saves the choice."""

    chosen = Signal()  # one that is not in use

    def __init__(self, parent: QWidget) -> None:
        super().__init__(tr("Language"), parent)
        self.choices: dict[str, QAction] = {}
        self.aboutToShow.connect(self.fill)  # only then, as Babel takes a while to load

    def fill(self) -> None:
        if self.choices:
            return
        group = QActionGroup(self)
        for code in languages():
            self.choices[code] = QAction(own_name(code), group, checkable=True, checked=code == language())
            self.choices[code].triggered.connect(partial(self._choose, code))
        self.addActions(group.actions())

    def _choose(self, code: str, _: bool = False) -> None:
        choose_language(code)
        if code != language():
            self.chosen.emit()


def start_another_window(file: Path | None) -> None:
    """Starts heatbench in the saved language, with this file open. It outlives this process."""
    command = [sys.executable, "-P", "-m", "heatbench", "gui", *([str(file.resolve())] if file else [])]
    subprocess.Popen(command, env=os.environ | {VARIABLE: window_language()})
