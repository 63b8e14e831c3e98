"""The record of heatbench's own faults, with their tracebacks, for `--debug` and for a bug report.

Any layer calls `log_fault`, on any thread. That only makes a record for the logger "heatbench", so a script that
imports heatbench gets no file. The command line, and each further process of a batch, calls `start_log` to send the
records to the diagnostic log. They all append to one file, and each line names its process and thread.
"""

import logging
import os
import platform
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from config.interfaces import worded
from config.language import tr
from config.version import installed_version, versions

FOLDER_VARIABLE = "HEATBENCH_LOG_DIR"
_FILE_NAME = "heatbench.log"
_ROTATE_AT_BYTES = 1_000_000
_LINE_FORMAT = "%(asctime)s [%(process)d %(threadName)s] %(levelname)s %(message)s"
_LIBRARIES = ("CoolProp", "numpy", "pandas", "pyarrow", "pydantic", "pymodbus", "pyserial", "PySide6-Essentials")

_logger = logging.getLogger("heatbench")
_logger.addHandler(logging.NullHandler())


@dataclass(frozen=True)
class LogSetup:
    """Where the records go, in a form that can be sent to another process."""

    path: Path | None  # None if the user has no folder for logs
    debug: bool  # print the tracebacks too


def log_fault(doing: str, error: BaseException) -> None:
    """Records an unexpected error that is about to be shown as one line, or survived. Safe on any thread."""
    _logger.error("%s failed", doing[:1].upper() + doing[1:], exc_info=error)


def log_refusal(error: BaseException) -> None:
    """Records the user's mistake, or another explained failure, on which a command ends."""
    _logger.warning("The command stopped", exc_info=error)


def log_command(command: str) -> None:
    """Records the command line with which this process started."""
    _logger.info("heatbench %s on Python %s: %s", installed_version(), platform.python_version(), command)


def where_details_are() -> str:
    """The sentence that ends the message for a fault, once that is logged. Empty where no log was started."""
    file = _started_file()
    if file is None:
        return ""
    if file.is_working:
        return tr("The details for a bug report are in {path}", path=file.setup.path)
    return worded(
        tr("The diagnostic log cannot be written, but --debug prints the details."),
        tr("The diagnostic log cannot be written."),
    )


def default_log_path() -> Path | None:
    """The diagnostic log's place in the user's log folder, unless the environment names another folder."""
    if folder := os.environ.get(FOLDER_VARIABLE):
        return Path(folder).absolute() / _FILE_NAME
    import platformdirs

    try:
        return platformdirs.user_log_path("heatbench", appauthor=False) / _FILE_NAME
    except (OSError, RuntimeError, ValueError, KeyError):  # an account with no home folder
        return None


def start_log(setup: LogSetup) -> None:
    """Sends this process's records to the file, and with `debug` its tracebacks to standard error as well."""
    _logger.setLevel(logging.INFO)
    _logger.addHandler(_LogFile(setup))
    if setup.debug:
        _logger.addHandler(_DebugPrinter(logging.WARNING))


def stop_log() -> None:
    """Undoes `start_log`."""
    _logger.setLevel(logging.NOTSET)
    for handler in list(_logger.handlers):
        if isinstance(handler, _LogFile | _DebugPrinter):
            _logger.removeHandler(handler)


def current_log_setup() -> LogSetup | None:
    """What another process needs to write to the same log. None where no log was started."""
    file = _started_file()
    return file.setup if file else None


class _LogFile(logging.Handler):
    """Appends to a file that other processes share, keeps one older file, and never raises.

    RotatingFileHandler holds its file open, which on Windows stops any other heatbench from rotating it. That one
    would then lose its older file and every new record. So this opens the file for each record, which are few.
    """

    def __init__(self, setup: LogSetup) -> None:
        super().__init__()
        self.setFormatter(logging.Formatter(_LINE_FORMAT))
        self.setup = setup
        self.is_working = False  # whether the last record was written
        self._has_described_system = False

    def emit(self, record: logging.LogRecord) -> None:
        if self.setup.path is None:
            return
        try:
            text = self.format(record) + "\n"
            # Not at start-up, because looking the versions up takes a while.
            if record.levelno >= logging.ERROR and not self._has_described_system:
                self._has_described_system = True
                text += _describe_system() + "\n"
            _append(self.setup.path, text)
        except Exception:
            self.is_working = False
        else:
            self.is_working = True


class _DebugPrinter(logging.Handler):
    """Prints to whatever standard error is at the time: a live display replaces it, and pythonw has none."""

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(Exception):
            sys.stderr.write(self.format(record) + "\n")


def _started_file() -> _LogFile | None:
    return next((handler for handler in _logger.handlers if isinstance(handler, _LogFile)), None)


def _append(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):  # it is new, or held open elsewhere; a later record will rotate it
        if path.stat().st_size >= _ROTATE_AT_BYTES:
            path.replace(path.with_name(f"{path.name}.1"))
    with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
        file.write(text)


def _describe_system() -> str:
    listed = ", ".join(f"{name} {version}" for name, version in versions(*_LIBRARIES).items())
    return f"Versions: {listed}, on {platform.platform()}"
