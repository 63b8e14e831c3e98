"""Rows averaged into bins, a dozen to the steady window, with the results of each bin.

The rule looks only at bins. That takes most white noise out before any result is computed from it, and makes the
rule's cost independent of how fast the rows come.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from config.arrays import Array, Index, Mask
from config.model.channels import MANUAL
from config.model.rig import DEFAULT_WINDOW
from config.units.unit import Unit, parse_unit
from reduction.engine.channels import ChannelValues
from reduction.engine.reducer import Reducer
from reduction.steady import limits
from reduction.steady.limits import Scales

GAP_STEPS = 5  # rows this many steps apart have a gap between them
PARTS = 4  # of a window
FEWEST_BINS = 2 * PARTS
_USUAL_BINS = 3 * PARTS
_BINS_REDUCED_AT_ONCE = 10_000
_SLOWEST_STEP = 60.0  # s
_TIME_SLACK = 1e-4  # of a bin, so that rounding moves no row into the one before


@dataclass(frozen=True)
class Timing:
    """How a log's time is divided."""

    window: float  # s
    step: float  # the usual time between rows, or between their stamps if several share one; or NaN
    share: float = 1.0  # of the drift limits, where a short log calls for others

    @classmethod
    def of(cls, stated_window: float | None, step: float, tick: float = np.nan) -> Self:
        """`tick` is the usual time between different stamps."""
        step = float(np.fmax(step, tick))
        return cls(stated_window or float(np.fmax(DEFAULT_WINDOW, FEWEST_BINS * step)), step)

    def shortened(self, window: float) -> "Timing":
        """Down to half the window, the limits stay as they are: a short log cannot show that its drift comes back."""
        return Timing(window, self.step, min(1.0, 2 * window / self.window))

    @property
    def bins_a_window(self) -> int:
        return FEWEST_BINS if self.window < _USUAL_BINS * self.step * (1 - _TIME_SLACK) else _USUAL_BINS

    @property
    def bin_width(self) -> float:
        return self.window / self.bins_a_window

    @property
    def longest_step(self) -> float:
        """A longer pause between rows may hide a change of setting."""
        return float(np.fmax(GAP_STEPS * self.step, self.window / PARTS))


@dataclass(frozen=True)
class Bins:
    """One entry a bin. The columns of `levels` are the watched channels, and then the headline results."""

    first_row: Index
    after_row: Index
    start: Array  # the elapsed time of the first row
    end: Array  # and of the last
    restarts: Mask  # after a gap, a jump of the clock, or a gauge typed with another value
    levels: NDArray[np.float32]
    drift_limit: NDArray[np.float32]
    idle: Mask  # every analysis finds the bench doing nothing

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, part: slice) -> "Bins":
        return Bins(*(getattr(self, field.name)[part] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence["Bins"]) -> "Bins":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


class _GrowingBins:
    """Bins with room for more, so that a long log's are never all held twice. Keeps the last `most`, if given."""

    def __init__(self, most: int | None) -> None:
        self._most = most
        self._columns: dict[str, NDArray[Any]] = {}
        self._first = 0
        self._after = 0

    def append(self, bins: Bins) -> None:
        if not self._columns:
            self._columns = {field.name: getattr(bins, field.name)[:0] for field in fields(bins)}
        if self._after + len(bins) > len(self._columns["start"]):
            self._make_room(len(bins))
        for name, column in self._columns.items():
            column[self._after : self._after + len(bins)] = getattr(bins, name)
        self._after += len(bins)
        if self._most:
            self._first = max(self._first, self._after - self._most)

    def held(self) -> Bins | None:
        """All that are kept, which later ones leave as they are."""
        return Bins(**self._columns)[self._first : self._after] if self._columns else None

    def _make_room(self, more: int) -> None:
        count = self._after - self._first
        for name, column in self._columns.items():
            # The room takes no memory until it is written to.
            self._columns[name] = np.empty((2 * (count + more), *column.shape[1:]), column.dtype)
            self._columns[name][:count] = column[self._first : self._after]
        self._first = 0
        self._after = count


class Watch:
    """What the rule looks at in a log of these channels."""

    def __init__(self, reducer: Reducer, logged: Sequence[str]) -> None:
        rig = reducer.rig
        self.reducer = reducer
        self.logged = list(logged)
        self.channels = [name for name in reducer.direct_channels if name in logged] or self.logged
        self.columns = [self.logged.index(name) for name in self.channels]
        self.typed = [name for name in self.channels if rig.channels[name].source == MANUAL]
        self.is_typed = np.isin(self.channels, self.typed)
        # Without a channel that is typed for each point, rows have no results.
        has_results = reducer.direct_channels and set(reducer.used_channels) <= set(logged)
        analyses = {name: reducer.analyses[name] for name in reducer.watched if has_results}
        self.results = [
            (name, result)
            for name, analysis in analyses.items()
            for result in analysis.results()
            if result.headline and not result.points_only
        ]
        self.names = [*self.channels, *(f"{analysis}.{result.name}" for analysis, result in self.results)]
        self.scales = Scales([rig.channels[name].unit for name in self.channels], rig.steady.tolerance)
        self.result_scales = Scales([parse_unit(result.unit) for _, result in self.results], rig.steady.tolerance)
        self.units: list[Unit] = [*self.scales.units, *self.result_scales.units]
        self.smallest_change = np.full(len(self.logged), np.inf)  # from one row to the next, of each logged channel

    def size(self, limit: limits.Limit, levels: Array) -> Array:
        """Of a limit, for each channel and result at these levels."""
        count = len(self.channels)
        sizes = self.scales.size(limit, levels[..., :count]), self.result_scales.size(limit, levels[..., count:])
        return np.concatenate(sizes, axis=-1)

    def last_digit(self, levels: Array) -> Array:
        """Of each watched channel's instrument, or zero where the log does not show it."""
        digits = self.scales.last_digit(self.smallest_change[self.columns], limits.LAST_DIGIT, levels)
        return np.where(self.is_typed, 0.0, digits)  # a typed gauge's steps are the operator's


class Binner:
    """Takes rows one at a time or in blocks, and makes the same bins either way."""

    def __init__(self, watch: Watch, timing: Timing, most_bins: int | None = None) -> None:
        self.watch = watch
        self.timing = timing
        self._reduced = _GrowingBins(most_bins)
        self._closed: list[tuple[Bins, Array]] = []  # without results as yet, and the means of every logged channel
        # The rows of the bin that is still open.
        self._first_open_row = 0
        self._elapsed = np.empty(0)
        self._values = np.empty((0, len(watch.logged)))
        self._restarts = np.empty(0, dtype=bool)
        self._step_before = np.nan  # from the row before them
        self._origin = np.nan  # the time from which bins are counted: that of the last restart

    def last_restart(self, row: int) -> int:
        """The number of the latest row, up to this one, that does not carry on from the row before it."""
        if row >= self._first_open_row and self._restarts[0]:
            return self._first_open_row
        bins = self.bins()
        assert bins is not None
        restarts = bins.first_row[bins.restarts & (bins.first_row <= row)]
        return int(restarts[-1] if len(restarts) else bins.first_row[0])

    def add(self, elapsed: Array, values: Array, restarts: Mask) -> None:
        """`values` has a column for each logged channel."""
        held = len(self._elapsed)
        elapsed = np.concatenate([self._elapsed, elapsed])
        values = np.concatenate([self._values, values])
        smallest = limits.smallest_change(values[max(0, held - 1) :])
        self.watch.smallest_change = np.fmin(self.watch.smallest_change, smallest)
        restarts = np.concatenate([self._restarts, restarts | self._breaks(elapsed, values)[held:]])

        last_restart = np.maximum.accumulate(np.where(restarts, np.arange(len(elapsed)), -1))
        origin = np.where(last_restart < 0, self._origin, elapsed[last_restart])
        number = np.floor((elapsed - origin) / self.timing.bin_width + _TIME_SLACK)
        firsts = np.flatnonzero(restarts | (np.diff(number, prepend=np.nan) != 0))
        self._origin = float(origin[-1])
        self._elapsed, self._values, self._restarts = elapsed, values, restarts
        self._close(firsts[:-1], int(firsts[-1]))

    def finish(self) -> None:
        """Closes the last bin, at the end of a log."""
        self._close(np.zeros(min(1, len(self._elapsed)), dtype=np.intp), len(self._elapsed))

    def bins(self) -> Bins | None:
        """Those that are closed, if any are."""
        self._reduce_closed()
        return self._reduced.held()

    def _breaks(self, elapsed: Array, values: Array) -> Mask:
        """The rows that do not carry on from the one before."""
        steps = np.diff(elapsed, prepend=np.nan)
        steps[0] = self._step_before
        # A logger that goes on at a slower pace leaves one gap, and not one in every row.
        longest = np.fmax(self.timing.longest_step, 2 * np.append(np.nan, np.minimum(steps[:-1], _SLOWEST_STEP)))
        breaks = ~((steps >= 0) & (steps <= longest))
        for name in self.watch.typed:
            typed = values[:, self.watch.logged.index(name)]
            scales = Scales([self.watch.reducer.rig.channels[name].unit])
            limit = scales.size(limits.TYPED, typed[:, np.newaxis])[:, 0]
            breaks |= np.abs(np.diff(typed, prepend=np.nan)) > limit
        return np.asarray(breaks)

    def _close(self, firsts: Index, after: int) -> None:
        """Makes bins of the held rows up to `after`, and keeps the others."""
        if not len(firsts):
            return
        afters = np.append(firsts[1:], after)
        no_levels = np.empty((len(firsts), 0), dtype=np.float32)
        bins = Bins(
            first_row=firsts + self._first_open_row,
            after_row=afters + self._first_open_row,
            start=self._elapsed[firsts],
            end=self._elapsed[afters - 1],
            restarts=self._restarts[firsts],
            levels=no_levels,
            drift_limit=no_levels,
            idle=np.zeros(len(firsts), dtype=bool),
        )
        self._closed.append((bins, _means(self._values[:after], firsts)))
        if after < len(self._elapsed):
            self._step_before = self._elapsed[after] - self._elapsed[after - 1]
        self._first_open_row += after
        self._elapsed = self._elapsed[after:].copy()
        self._values = self._values[after:].copy()
        self._restarts = self._restarts[after:].copy()
        if sum(len(bins) for bins, _ in self._closed) >= _BINS_REDUCED_AT_ONCE:
            self._reduce_closed()

    def _reduce_closed(self) -> None:
        if self._closed:
            bins = Bins.joined([bins for bins, _ in self._closed])
            means = np.concatenate([means for _, means in self._closed])
            self._reduced.append(_with_levels(self.watch, bins, means, self.timing.share))
            self._closed = []


def _means(values: Array, firsts: Index) -> Array:
    """Of the readings that each bin has."""
    missing = np.isnan(values)
    if not missing.any():
        return np.add.reduceat(values, firsts) / np.diff(firsts, append=len(values))[:, np.newaxis]
    counts = np.add.reduceat(~missing, firsts, dtype=np.int64)
    return np.add.reduceat(np.where(missing, 0.0, values), firsts) / np.where(counts, counts, np.nan)


def _with_levels(watch: Watch, bins: Bins, means: Array, share: float) -> Bins:
    """The bins with their channels and results, and how far each of those may drift."""
    levels = means[:, watch.columns]
    channels = watch.reducer.rig.channels
    stated = [limits.stated_uncertainty(channels[name], levels[:, at]) for at, name in enumerate(watch.channels)]
    drift_limit = watch.scales.size(limits.DRIFT, levels)
    idle = bins.idle
    if watch.results:
        columns = dict(zip(watch.logged, np.ascontiguousarray(means.T), strict=True))
        reduced = watch.reducer.reduce_watched(ChannelValues(columns, dict.fromkeys(columns, idle)), len(bins))
        results = np.column_stack([reduced.columns[result.column(name)] for name, result in watch.results])
        u95 = np.column_stack([reduced.columns[result.uncertainty_column(name)] for name, result in watch.results])
        result_limit = limits.widened(watch.result_scales.size(limits.RESULT_DRIFT, results), u95 / 2)
        levels = np.hstack([levels, results])
        drift_limit = np.hstack([drift_limit, result_limit])
        idle = idle | reduced.idle
    else:
        drift_limit = limits.widened(drift_limit, np.column_stack(stated))
    with np.errstate(over="ignore"):  # a number too large for these is no reading
        bins = replace(
            bins, levels=levels.astype(np.float32), drift_limit=(share * drift_limit).astype(np.float32), idle=idle
        )
    bins.levels[np.isinf(bins.levels)] = np.nan
    return bins
