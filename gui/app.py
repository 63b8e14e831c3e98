"""Running the window."""

import signal
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QCoreApplication
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from gui.garbage import collecting_on_gui_thread
from gui.live.session import Run, Setup
from gui.manual import ManualWindow
from gui.qt_words import translate_qt
from gui.style import LIGHT, apply_theme
from gui.window import MainWindow


def show_window(first: Callable[[], Setup] | Path | None = None, log_path: Path | None = None) -> Run | None:
    """Opens a demo, a rig or a log. Blocks until the window is closed, and returns its last recording."""
    application = _application()
    with collecting_on_gui_thread():
        window = MainWindow()
        window.show()
        if isinstance(first, Path):
            window.open_file(first)
        elif first:
            window.load(first, log_path)
        for interrupt in (signal.SIGINT, signal.SIGTERM):
            signal.signal(interrupt, lambda *_: QApplication.exit())
        application.exec()
        window.finish()
    return window.runner.last_recording


def show_manual(page: str) -> None:
    """Opens the manual by itself, and blocks until it is closed."""
    application = _application()
    window = ManualWindow()
    apply_theme(window, LIGHT)
    window.open(page)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler never runs while Qt waits
    application.exec()


def _application() -> QCoreApplication:
    application = QApplication.instance() or QApplication(["heatbench"])
    QApplication.setStyle("Fusion")  # the native styles ignore a theme's colours
    QApplication.setWindowIcon(QIcon(str(Path(__file__).with_name("icon.svg"))))
    translate_qt(application)
    return application
