"""The columns of a run so far, for plotting. Adding a row, or drawing, costs the same however long the run.

The rows are kept in one array, indexed by column and row, with the elapsed time as its first column. Where the log
pauses, a row of NaN is put in, which breaks the curves there.

Above the rows stand levels of buckets. A bucket of the first level sums up four rows, one of the second level sums up
four of those, and so on. For each column it holds three numbers: the least value, the greatest, and a gap mark, which
is NaN if any value was and otherwise repeats the greatest. So a level is indexed by those three, column and bucket.

New rows change only the last buckets of each level. A view takes the level whose buckets are about a pixel wide, and
draws each from its least to its greatest, so no spike or gap is lost. Past `MOST_ROWS`, the older half of the rows is
replaced by the extremes of its buckets.

There is no lock: only one thread at a time may use a history.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from config import runlog
from config.arrays import Array
from reduction.engine.alarm_limits import Limited
from reduction.output.events import LogEvents
from reduction.steady.bins import GAP_STEPS

_BUCKET_SIZE = 4  # each level's bucket holds so many of the level below
MOST_ROWS = 1_000_000  # beyond it the older half is thinned, so that memory is bounded
_TIME = 0  # the column of the elapsed time
_LEAST, _GREATEST, _GAP_MARK = range(3)  # the first index of a level


class _GrowingArray:
    """An array that grows along its last axis, the rows. It keeps spare room, so that it is seldom copied."""

    def __init__(self, *shape: int) -> None:
        self._storage = np.empty((*shape, 16))
        self.rows = 0

    @property
    def data(self) -> Array:
        return self._storage[..., : self.rows]

    def put(self, start: int, new: Array) -> None:
        """Replaces all the rows from `start` on."""
        end = start + new.shape[-1]
        capacity = self._storage.shape[-1]
        if end > capacity:
            larger = np.empty((*self._storage.shape[:-1], max(end, capacity * 3 // 2)))
            larger[..., :start] = self._storage[..., :start]
            self._storage = larger
        self._storage[..., start:end] = new
        self.rows = end


class History:
    """The values of these columns against the elapsed time, and the run's events.

    `interval` is the usual step, in seconds, and `limits` are those of the rig's alarms.
    """

    def __init__(self, columns: Iterable[str], interval: float, limits: Mapping[str, Limited] | None = None) -> None:
        self.events = LogEvents(limits, interval)
        names = dict.fromkeys([runlog.ELAPSED, *columns])
        self._index = {name: at for at, name in enumerate(names)}
        self._longest_step = GAP_STEPS * interval
        self._samples = _GrowingArray(len(self._index))
        self._levels: list[_GrowingArray] = []
        self.rows = 0  # not counting those put in to mark gaps

    def __getitem__(self, column: str) -> Array:
        return np.asarray(self._samples.data[self._index[column]])

    @property
    def span(self) -> tuple[float, float]:
        """The elapsed time of the first row and of the last."""
        elapsed = self[runlog.ELAPSED]
        if not len(elapsed):
            return 0.0, 0.0
        return float(elapsed[0]), float(elapsed[-1])

    def append(self, columns: Mapping[str, Any]) -> None:
        """Adds rows. One without a time is dropped, and a column that is not given is NaN.

        The columns are arrays of numbers, except that a run log's `event` is text.
        """
        self.events.add(columns[runlog.ELAPSED], columns.get(runlog.EVENT))
        has_time = np.isfinite(columns[runlog.ELAPSED])
        if not has_time.any():
            return
        absent = np.full(has_time.sum(), np.nan)
        new = np.array([columns[name][has_time] if name in columns else absent for name in self._index])

        # A clock that steps back is held still, since rows are looked up by time.
        previous_time = self.span[1] if self.rows else new[_TIME, 0]
        times = np.maximum.accumulate(np.append(previous_time, new[_TIME]))
        new[_TIME] = times[1:]
        self.rows += new.shape[1]

        # A row of NaN goes before each row that is late, and takes the time of the row before it.
        late = np.flatnonzero(np.diff(times) > self._longest_step)
        new = np.insert(new, late, np.nan, axis=1)
        inserted = late + np.arange(len(late))
        new[_TIME, inserted] = times[late]

        start = self._samples.rows
        self._samples.put(start, new)
        self._update_levels(start)
        if self._samples.rows > MOST_ROWS:
            self._thin_older_half()

    def view(self, start: float, end: float, pixels: int) -> dict[str, Array]:
        """Returns enough points of each column to draw this stretch so many pixels wide, with every spike and gap."""
        elapsed = self[runlog.ELAPSED]
        # One more row on each side, so that the curves reach the plot's edges.
        first = max(0, int(elapsed.searchsorted(start)) - 1)
        after = int(elapsed.searchsorted(end)) + 1
        rows_per_pixel = (min(after, len(elapsed)) - first) / max(pixels, 100)
        if rows_per_pixel <= 2:
            data = self._samples.data[:, first:after].copy()
        else:
            level = int(math.log(max(rows_per_pixel, _BUCKET_SIZE), _BUCKET_SIZE))
            rows_per_bucket = _BUCKET_SIZE**level
            buckets = self._levels[level - 1].data[..., first // rows_per_bucket : after // rows_per_bucket + 1]
            buckets_per_pixel = max(1, round(rows_per_pixel / rows_per_bucket))
            data = _as_rows(_merged(buckets, buckets_per_pixel))
        return {name: data[at] for name, at in self._index.items()}

    def at(self, elapsed: float) -> dict[str, float]:
        """Returns the row nearest to this time, by column, or nothing if there is none near."""
        times = self[runlog.ELAPSED]
        before = max(0, int(times.searchsorted(elapsed)) - 1)
        distances = np.abs(times[before : before + 2] - elapsed)
        if not len(distances) or distances.min() > self._longest_step:
            return {}
        nearest = self._samples.data[:, before + distances.argmin()]
        return dict(zip(self._index, nearest.tolist(), strict=True))

    def _thin_older_half(self) -> None:
        """Replaces it by the extremes of its buckets of the second level."""
        rows_per_bucket = _BUCKET_SIZE**2
        buckets = self._samples.rows // 2 // rows_per_bucket
        older = _as_rows(self._levels[1].data[..., :buckets].copy())
        newer = self._samples.data[:, buckets * rows_per_bucket :]
        self._samples.put(0, np.hstack([older, newer]))
        self._levels = []
        self._update_levels(0)

    def _update_levels(self, start: int) -> None:
        """Works out again each bucket that holds a row from `start` on, and adds levels until one bucket holds all."""
        # A row is a bucket of one: its value is its least, its greatest and its gap mark.
        below = np.broadcast_to(self._samples.data, (3, *self._samples.data.shape))
        level = 0
        while below.shape[-1] > 1:
            if level == len(self._levels):
                self._levels.append(_GrowingArray(3, len(self._index)))
                start = 0
            start //= _BUCKET_SIZE
            self._levels[level].put(start, _merged(below[..., start * _BUCKET_SIZE :], _BUCKET_SIZE))
            below = self._levels[level].data
            level += 1


def _as_rows(buckets: Array) -> Array:
    """Turns each bucket into two rows, its least and its greatest, and a third if it holds a gap. Alters `buckets`."""
    buckets[_GREATEST, _TIME] = buckets[_LEAST, _TIME]  # both at one time, or their line would cross a gap
    hides_gap = np.isnan(buckets[_GAP_MARK]) & ~np.isnan(buckets[_GREATEST])
    needed = np.ones((buckets.shape[2], 3), dtype=bool)
    needed[:, _GAP_MARK] = hides_gap.any(axis=0)
    return buckets.transpose(1, 2, 0)[:, needed]


def _merged(buckets: Array, size: int) -> Array:
    """Merges each `size` buckets into one."""
    starts = np.arange(0, buckets.shape[-1], size)
    least = np.fmin.reduceat(buckets[_LEAST], starts, axis=-1)
    greatest = np.fmax.reduceat(buckets[_GREATEST], starts, axis=-1)
    gap_marks = np.maximum.reduceat(buckets[_GAP_MARK], starts, axis=-1)  # unlike fmax, this lets NaN through
    return np.array([least, greatest, gap_marks])
