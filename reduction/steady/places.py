"""Where a point lies in its log, and finding it there again.

A point's number changes whenever a window is added before it. So what a user decides about a point is kept under its
place: its stretch of time, its line in a typed table, or its group. Looking a place up gives the points that are
exactly there; or else the one point that is plainly the same, as after a window's edge has moved; or else none.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from config.arrays import Array, Index, Mask
from config.language import localised, tr
from config.units.durations import format_duration
from reduction.steady.windows import Window

_SAME_TIME = 1e-3  # s
_SAME_READING = 1e-9  # of the reading


@dataclass(frozen=True)
class Place:
    """One of a stretch of elapsed time, the line of a row in its file, and a group."""

    time: Window | None = None
    line: int | None = None
    group: str | None = None
    readings: tuple[float, ...] = ()  # of the row, by which it is known if rows are put in above it

    def __str__(self) -> str:
        if self.time:
            return span_text(self.time)
        return tr("line {line}", line=self.line) if self.group is None else tr('group "{group}"', group=self.group)


class Match(NamedTuple):
    """The points at a place, counted from 0. There are several only if they are of the very same rows."""

    points: Sequence[int] = ()
    is_exact: bool = False


class Places(Protocol):
    """The places of a log's points."""

    def __getitem__(self, point: int) -> Place: ...

    def find(self, place: Place) -> Match: ...


class TimePlaces:
    """Of points that are stretches of a timed log."""

    def __init__(self, spans: Sequence[Window]) -> None:
        self._spans = np.array(spans, dtype=np.float64).reshape(-1, 2)

    def __getitem__(self, point: int) -> Place:
        start, end = self._spans[point].tolist()
        return Place(time=(start, end))

    def find(self, place: Place) -> Match:
        if place.time is None:
            return Match()
        is_same = (np.abs(self._spans - place.time) <= _SAME_TIME).all(axis=1)
        if is_same.any():
            return Match(np.flatnonzero(is_same).tolist(), is_exact=True)
        return _only(overlaps_mostly(self._spans, place.time))


class RowPlaces:
    """Of points that are rows of a typed table. `readings` has a row for each, as the table has them."""

    def __init__(self, lines: Index, readings: Array) -> None:
        self._lines = lines
        self._readings = readings

    def __getitem__(self, point: int) -> Place:
        own = self._readings[point]
        return Place(line=int(self._lines[point]), readings=tuple(own[np.isfinite(own)].tolist()))

    def find(self, place: Place) -> Match:
        if place.line is None:
            return Match()
        # In any column, since a channel may have been given another.
        shared = np.zeros(len(self._readings), dtype=np.intp)
        for reading in place.readings:
            shared += (np.abs(self._readings - reading) <= _SAME_READING * abs(reading)).any(axis=1)
        fits_best = shared == shared.max(initial=0)
        if place.readings:
            fits_best &= shared > len(place.readings) / 2
        if there := np.flatnonzero(fits_best & (self._lines == place.line)).tolist():
            return Match(there, is_exact=True)
        return _only(fits_best & (shared == len(place.readings)) & bool(place.readings))


class GroupPlaces:
    """Of points that are named groups of a typed table's rows."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = list(names)

    def __getitem__(self, point: int) -> Place:
        return Place(group=self._names[point])

    def find(self, place: Place) -> Match:
        if place.group is None or place.group not in self._names:
            return Match()
        return Match([self._names.index(place.group)], is_exact=True)


def overlaps_mostly(spans: Array, span: Window) -> Mask:
    """Which of the spans share with this one at least half of whichever is shorter."""
    starts, ends = np.sort(spans, axis=1).T
    start, end = sorted(span)
    shared = np.minimum(ends, end) - np.maximum(starts, start)
    return np.asarray(shared >= np.minimum(ends - starts, end - start) / 2)


def span_text(span: Window) -> str:
    """Like 0:10:00–0:12:30."""
    return "–".join(format_duration(edge) if edge >= 0 else localised(f"{edge:g} s") for edge in span)


def _only(fits: Mask) -> Match:
    """The one point that fits. With several it is not plain which was meant."""
    return Match([int(fits.argmax())]) if fits.sum() == 1 else Match()
