"""Asking for a file."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from config.language import tr
from gui import settings
from gui.live.session import log_folder


def choose_rig(parent: QWidget) -> Path | None:
    """Asks for a rig file. Returns None if the user cancels."""
    title = tr("Open a rig")
    kinds = tr("Rig files (*.toml)")
    name, _ = QFileDialog.getOpenFileName(parent, title, settings.last_folder("rigs"), kinds)
    return Path(name) if name else None


def choose_log(parent: QWidget) -> Path | None:
    """Asks for a log. Returns None if the user cancels."""
    title = tr("Open a log")
    name, _ = QFileDialog.getOpenFileName(parent, title, settings.last_folder("logs") or str(log_folder()))
    return Path(name) if name else None
