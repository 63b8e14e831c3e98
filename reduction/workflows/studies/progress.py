"""Telling how far a study has come, and stopping it."""

from collections.abc import Callable
from dataclasses import dataclass

from config.errors import HeatbenchError
from config.language import tr


class StudyCancelledError(HeatbenchError):
    """The user stopped the study. The runs that were finished are in the cache, and no result was replaced."""


@dataclass(frozen=True)
class Progress:
    """Both functions are called on the thread that does the work."""

    report: Callable[[int, int, str], None] = lambda *_: None  # how many are done, of how many, and which is next
    is_cancelled: Callable[[], bool] = lambda: False

    def begin(self, done: int, total: int, name: str) -> None:
        """Says that work on a run or a figure begins. Raises StudyCancelledError."""
        self.check()
        self.report(done, total, name)

    def check(self) -> None:
        """Raises StudyCancelledError if the user wants to stop."""
        if self.is_cancelled():
            raise StudyCancelledError(tr("The study was stopped. Earlier results are as they were."))


UNWATCHED = Progress()
