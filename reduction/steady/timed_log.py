"""A timed log as it passes: its rows kept for averaging, and its bins for the rule."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from config import runlog
from config.arrays import Array
from reduction.engine.channels import ChannelValues
from reduction.engine.reducer import Reducer
from reduction.framework.values import TimeKey
from reduction.logs.log_reader import Block
from reduction.steady import lamp, rule
from reduction.steady.averages import Average, average, is_biased_by_cuts, marked_ranges
from reduction.steady.bins import Binner, Bins, Timing, Watch
from reduction.steady.limits import Scales
from reduction.steady.store import RowStore
from reduction.steady.traces import Traces
from reduction.steady.windows import Window

MOST_LIVE_ROWS_AT_ONCE = 1000
_ROWS_AT_ONCE = 100_000
_QUICKEST_STEP = 0.001  # s
_ELAPSED, _RESTART, _FIRST_CHANNEL = range(3)  # the columns of a stored row


@dataclass(frozen=True)
class Stretch:
    """Rows that make a point."""

    origin: str
    ranges: list[tuple[int, int]]  # the first row of each, and the row after it; several where a clock stepped back
    is_steady: bool = True


@dataclass(frozen=True)
class Averaged:
    stretch: Stretch
    start: float
    end: float
    average: Average
    clipped: list[str]  # the channels whose mean a range or a calibration's end has biased
    rejected: list[str]  # and those of which they left nothing
    over_time: Mapping[TimeKey, float] = field(default_factory=dict)  # the means of the formulas' rates and integrals


class TimedLog:
    def __init__(self, reducer: Reducer, logged: list[str], timing: Timing, *, is_live: bool = False) -> None:
        """A live log forgets what no capture can need, so that its memory is bounded."""
        channels = reducer.rig.channels
        self.watch = Watch(reducer, logged)
        self.timing = timing
        self._scales = Scales([channels[name].unit for name in logged])
        # Their readings as measured are kept too, to see what was cut.
        self._cuttable = [name for name in logged if channels[name].may_reject]
        self._time_keys = reducer.time_keys
        self._values = slice(_FIRST_CHANNEL, _FIRST_CHANNEL + len(logged))
        self._measured = slice(self._values.stop, self._values.stop + len(self._cuttable))
        width = self._measured.stop + len(self._time_keys)
        capacity = None
        if is_live:
            capacity = (
                int((lamp.LONGEST_CAPTURE + 1) * timing.window / np.fmax(timing.step, _QUICKEST_STEP))
                + MOST_LIVE_ROWS_AT_ONCE
            )
        self._store = RowStore(width, capacity)
        self._binner = Binner(self.watch, timing, rule.LONGEST_MEMORY * timing.bins_a_window if is_live else None)
        self._verdict: tuple[int, lamp.Verdict] | None = None  # and the row at which its bins end

    @property
    def rows(self) -> int:
        return self._store.count

    def add(self, block: Block, channels: ChannelValues) -> None:
        assert block.elapsed is not None
        restarts = block.has_event(runlog.GAP, runlog.CLOCK)
        values = [channels.values[name] for name in self.watch.logged]
        measured = [block.readings[name] for name in self._cuttable]
        over_time = [channels.over_time[key] for key in self._time_keys]
        rows = np.column_stack([block.elapsed, restarts, *values, *measured, *over_time])
        self._store.append(rows)
        self._binner.add(block.elapsed, rows[:, self._values], restarts)

    def all_bins(self) -> Bins:
        """At the end of the log."""
        self._binner.finish()
        bins = self._binner.bins()
        assert bins is not None
        return bins

    def bins_of(self, ranges: list[tuple[int, int]], timing: Timing) -> Bins:
        """These rows binned afresh."""
        binner = Binner(self.watch, timing)
        for rows in self._read(ranges):
            binner.add(rows[:, _ELAPSED], rows[:, self._values], rows[:, _RESTART] > 0)
        binner.finish()
        bins = binner.bins()
        assert bins is not None
        return bins

    def elapsed_at(self, row: int) -> float:
        return float(self._store.read(row, row + 1)[0, _ELAPSED])

    def rows_within(self, window: Window, bins: Bins) -> list[tuple[int, int]]:
        """The ranges of rows whose times lie in the window. `bins` are the whole log's, and say where to look."""
        start, end = window
        ranges = []
        for first, after in marked_ranges((bins.end >= start) & (bins.start <= end)).tolist():
            rows = int(bins.first_row[first]), int(bins.after_row[after - 1])
            inside = [(part[:, _ELAPSED] >= start) & (part[:, _ELAPSED] <= end) for part in self._read([rows])]
            ranges += [(low, high) for low, high in (marked_ranges(np.concatenate(inside)) + rows[0]).tolist()]
        return ranges

    def without_stray_ends(self, bins: Bins) -> tuple[int, int]:
        """The rows of these bins, less any in the first and the last that belong to a change of setting."""
        first, after = int(bins.first_row[0]), int(bins.after_row[-1])
        reach = min(len(bins) - 1, 4 * self.timing.bins_a_window)
        if reach < 4:
            return first, after
        rows = self._watched(first, int(bins.first_row[reach]))
        edge = int(bins.first_row[1]) - first
        stray = np.flatnonzero(lamp.outside_of(self.watch, rows[edge:], rows[:edge]).any(axis=1))
        kept_first = first + (int(stray[-1]) + 1 if len(stray) else 0)
        rows = self._watched(int(bins.first_row[-reach]), after)
        edge = after - int(bins.first_row[-1])
        stray = np.flatnonzero(lamp.outside_of(self.watch, rows[:-edge], rows[-edge:]).any(axis=1))
        return kept_first, after - (edge - int(stray[0]) if len(stray) else 0)

    def verdict_at(self, row: int) -> tuple[lamp.Verdict, int]:
        """Whether the bench was steady as of this row, from it and earlier ones alone; and where a capture begins."""
        bins = self._binner.bins()
        bins = bins[: int(np.searchsorted(bins.after_row, row, side="right"))] if bins else None
        binned = int(bins.after_row[-1]) if bins else 0
        if self._verdict is None or self._verdict[0] != binned:  # it changes only as a bin closes
            self._verdict = binned, lamp.verdict_at_end(self.watch, bins, self.timing)
        verdict = self._verdict[1]

        earliest = max(self._store.oldest, self._binner.last_restart(row))
        first = self._row_at(self.elapsed_at(row) - verdict.seconds, earliest, row)
        reason = verdict.reason
        if earliest >= binned:
            reason = lamp.gathering(self.elapsed_at(row) - self.elapsed_at(earliest), self.timing)
        elif not reason:
            last_window = self._row_at(self.elapsed_at(row) - self.timing.window, earliest, row)
            reason = lamp.sudden_change(self.watch, self._watched(last_window, row + 1), row + 1 - binned)
        return replace(verdict, reason=reason), first

    def capture_at(self, row: int) -> Averaged:
        """The point that an operator makes by capturing at this row."""
        verdict, first = self.verdict_at(row)
        return self.averaged(Stretch("captured", [(first, row + 1)], is_steady=not verdict.reason))

    def settles_as_a_whole(self, ranges: list[tuple[int, int]]) -> bool:
        """Whether these rows, taken as one window, meet the rule."""
        seconds = sum(self.elapsed_at(after - 1) - self.elapsed_at(first) for first, after in ranges)
        if not seconds > 0:
            return False
        timing = self.timing.shortened(min(self.timing.window, seconds))
        bins = self.bins_of(ranges, timing)
        if len(bins) < timing.bins_a_window:
            return not lamp.has_moved(self.watch, bins)
        return bool(rule.judge_whole(Traces(self.watch, bins, timing.bins_a_window)).settled[0])

    def averaged(self, stretch: Stretch) -> Averaged:
        clipped: set[str] = set()
        measured: set[str] = set()
        timed_sums, timed_counts = np.zeros((2, len(self._time_keys)))

        def blocks() -> Iterator[Array]:
            for rows in self._read(stretch.ranges):
                values = rows[:, self._values]
                for name, readings in zip(self._cuttable, rows[:, self._measured].T, strict=True):
                    if is_biased_by_cuts(readings, values[:, self.watch.logged.index(name)]):
                        clipped.add(name)
                    if not np.isnan(readings).all():
                        measured.add(name)
                timed = rows[:, self._measured.stop :]
                timed_sums[:] += np.nansum(timed, axis=0)
                timed_counts[:] += np.isfinite(timed).sum(axis=0)
                yield values

        count = sum(after - first for first, after in stretch.ranges)
        found = average(blocks(), count, self._scales, self.watch.smallest_change)
        rejected = [name for name in measured if np.isnan(found.mean[self.watch.logged.index(name)])]
        start, end = self.elapsed_at(stretch.ranges[0][0]), self.elapsed_at(stretch.ranges[-1][1] - 1)
        timed_means = timed_sums / np.where(timed_counts, timed_counts, np.nan)
        over_time = dict(zip(self._time_keys, timed_means.tolist(), strict=True))
        return Averaged(stretch, start, end, found, sorted(clipped), rejected, over_time)

    def _row_at(self, elapsed: float, first: int, last: int) -> int:
        """The last of these rows that is no later than `elapsed`, or else the first."""
        while first < last:
            middle = (first + last + 1) // 2
            if self.elapsed_at(middle) <= elapsed + 1e-6:
                first = middle
            else:
                last = middle - 1
        return first

    def _watched(self, first: int, after: int) -> Array:
        return self._store.read(first, after)[:, self._values][:, self.watch.columns]

    def _read(self, ranges: list[tuple[int, int]]) -> Iterator[Array]:
        for first, after in ranges:
            for start in range(first, after, _ROWS_AT_ONCE):
                yield self._store.read(start, min(after, start + _ROWS_AT_ONCE))
