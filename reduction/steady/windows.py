"""The stretches of a log that are chosen as its points, and the clocks that they are counted by."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

Window = tuple[float, float]  # of elapsed seconds


class WindowFromStart(NamedTuple):
    """A window counted from a log's first row, whatever the log's own clock says there."""

    start: float
    end: float


def counted_as(windows: Iterable[Window], *, from_start: bool) -> list[Window]:
    return [WindowFromStart(*window) if from_start else window for window in windows]


def on_own_clock(windows: Sequence[Window], first_time: float) -> list[Window]:
    """The windows in the elapsed time of a log whose first row is at `first_time`."""
    return [
        (window[0] + first_time, window[1] + first_time) if isinstance(window, WindowFromStart) else window
        for window in windows
    ]
