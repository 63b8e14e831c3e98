"""What the command line does about faults: it logs their tracebacks, and shows one line that says where."""

import io
import shlex
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, suppress
from types import TracebackType

from config import diagnostics
from config.language import tr

_MOST_IN_A_BOX = 2000  # characters
_ERROR_ICON = 0x10


@contextmanager
def diagnostic_log(arguments: Sequence[str], *, debug: bool) -> Iterator[None]:
    """Keeps the diagnostic log for the length of a command, and logs what no thread catches."""
    diagnostics.start_log(diagnostics.LogSetup(diagnostics.default_log_path(), debug))
    diagnostics.log_command(shlex.join(["heatbench", *arguments]))
    try:
        with _UncaughtErrors():
            yield
    finally:
        diagnostics.stop_log()


@contextmanager
def errors_never_unseen() -> Iterator[None]:
    """Shows why a command failed in a box, if there is no standard error, as when the Start menu opens the window."""
    if sys.stderr is not None:
        yield
        return
    printed = io.StringIO()
    try:
        with redirect_stderr(printed):
            yield
    except SystemExit as stop:
        if stop.code:
            show_message_box(printed.getvalue()[-_MOST_IN_A_BOX:].strip())
        raise


def show_message_box(text: str) -> None:
    """Shows an error in Windows's own box, since it may be Qt that has failed."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, "heatbench", _ERROR_ICON)


def report_fault(doing: str, error: BaseException) -> None:
    """Logs a fault of heatbench's own, and tells the user."""
    diagnostics.log_fault(doing, error)
    with suppress(OSError):  # the terminal may be gone
        print(
            tr(
                "Error: {error!r}. This is a fault in heatbench. {where_details_are}",
                error=error,
                where_details_are=diagnostics.where_details_are(),
            ),
            file=sys.stderr,
        )


class _UncaughtErrors:
    """Stands in for Python's hooks, which only print. Qt passes an error in a slot to `sys.excepthook`.

    A hook that is not Python's own, such as a debugger's or a test runner's, is still called.
    """

    def __init__(self) -> None:
        self._outer_hook = sys.excepthook
        self._outer_thread_hook = threading.excepthook
        self._reported: set[str] = set()

    def __enter__(self) -> None:
        sys.excepthook = self._on_error
        threading.excepthook = self._on_thread_error

    def __exit__(self, *_: object) -> None:
        sys.excepthook = self._outer_hook
        threading.excepthook = self._outer_thread_hook

    def _on_error(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        self._report_once("Handling an event", error)
        if self._outer_hook is not sys.__excepthook__:
            self._outer_hook(kind, error, trace)

    def _on_thread_error(self, uncaught: threading.ExceptHookArgs) -> None:
        if uncaught.exc_value is not None:
            self._report_once(f'The thread "{threading.current_thread().name}"', uncaught.exc_value)
        if self._outer_thread_hook is not threading.__excepthook__:
            self._outer_thread_hook(uncaught)

    def _report_once(self, doing: str, error: BaseException) -> None:
        """Reports each place once: a timer's slot that fails on every tick would rotate all else out of the log."""
        if isinstance(error, SystemExit | KeyboardInterrupt):
            return
        place = type(error).__name__ + "".join(traceback.format_tb(error.__traceback__))
        if place not in self._reported:
            self._reported.add(place)
            report_fault(doing, error)
