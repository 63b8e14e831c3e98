"""Steady points: the longest steady stretches of a log, each averaged into one row of readings."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from config.arrays import Array
from reduction.moving import Index
from reduction.steady import Verdicts

# In window drift limits. Each window of a slow ramp is steady, but its ends are far apart.
_STRETCH_DRIFT = 5
_LEVEL = 2  # means within so many drift limits are of one operating point
_FEWEST_READINGS = 0.9  # as a share of a chosen window's rows


def _dot(first: Array, second: Array) -> float:
    # For longer ones BLAS starts threads, which then keep every core spinning.
    return float(first @ second if len(first) <= 10_000 else np.einsum("i,i", first, second))


class Average:
    """Running sums for one channel, so that a stretch of any length takes the same memory."""

    def __init__(self) -> None:
        self.count = 0
        self._origin = (0.0, 0.0)
        self._sums = np.zeros(6)  # of x, x², t, t², t·x and (x − the x before)²
        self._last = 0.0

    def add(self, elapsed: Array, values: Array) -> None:
        if np.isnan(values.max(initial=0.0)):
            elapsed, values = elapsed[known := np.isfinite(values)], values[known]
        if not len(values):
            return
        if not self.count:
            self._origin = (elapsed[0], values[0])
        t, x = elapsed - self._origin[0], values - self._origin[1]
        change = x[1:] - x[:-1]
        changes = _dot(change, change) + (x[0] - self._last) ** 2
        self._sums += [x.sum(), _dot(x, x), t.sum(), _dot(t, t), _dot(t, x), changes]
        self.count, self._last = self.count + len(x), x[-1]

    @property
    def mean(self) -> float:
        return float(self._origin[1] + self._sums[0] / self.count) if self.count else np.nan

    @property
    def slope(self) -> float:
        x, _, t, tt, tx, _ = self._sums
        spread = self.count * tt - t * t
        return float((self.count * tx - t * x) / spread) if spread > 0 else 0.0

    def scatter_of_mean(self) -> tuple[float, float]:
        """Its standard uncertainty and degrees of freedom. Readings that follow each other count for less."""
        x, xx, *_, changes = self._sums
        squares = xx - x * x / self.count if self.count > 1 else 0.0
        if squares <= 0:
            return 0.0, np.inf
        lag_one = min(max(1 - changes / (2 * squares), 0.0), 1.0)
        independent = max(2.0, self.count * (1 - lag_one) / (1 + lag_one))
        return float(np.sqrt(squares / (self.count - 1) / independent)), independent - 1

    @property
    def deviation(self) -> float:
        x, xx, *_ = self._sums
        return float(np.sqrt(max(0.0, xx - x * x / self.count) / self.count)) if self.count else 0.0


@dataclass
class Stretch:
    origin: str
    unsteady: bool = False
    start: float = np.nan
    end: float = np.nan
    rows: int = 0
    averages: dict[str, Average] = field(default_factory=lambda: defaultdict(Average))
    # Of each watched channel, in the window that ends at the last row.
    last_mean: dict[str, float] = field(default_factory=dict)
    drift_limit: dict[str, float] = field(default_factory=dict)
    scatter_limit: dict[str, float] = field(default_factory=dict)

    def extend(self, verdicts: Verdicts, rows: Index | slice) -> None:
        elapsed, last = verdicts.elapsed[rows], rows.stop - 1 if isinstance(rows, slice) else rows[-1]
        for name, values in verdicts.readings.items():
            self.averages[name].add(elapsed, values[rows])
        if not self.rows:
            self.start = float(elapsed[0])
        self.rows, self.end = self.rows + len(elapsed), float(elapsed[-1])
        self.last_mean, self.drift_limit, self.scatter_limit = (
            {name: float(column[last]) for name, column in part.items()}
            for part in (verdicts.window_mean, verdicts.drift_limit, verdicts.scatter_limit)
        )

    def drifting_channel(self, allowed: float = _STRETCH_DRIFT) -> str | None:
        """One that moves from end to end by more than so many drift limits, beyond what its noise explains."""
        for name, limit in self.drift_limit.items():
            average = self.averages[name]
            drift = abs(average.slope) * (self.end - self.start)
            noise = np.sqrt(max(0.0, 12 * average.deviation**2 - drift**2) / max(1, average.count))
            if drift > allowed * limit + 2 * noise:
                return name
        return None

    def goes_on_at(self, verdicts: Verdicts, row: int) -> bool:
        return all(
            abs(verdicts.window_mean[name][row] - mean) <= _LEVEL * self.drift_limit[name]
            for name, mean in self.last_mean.items()
        )

    def is_level_with(self, other: "Stretch") -> bool:
        return all(
            abs(self.averages[name].mean - other.averages[name].mean) <= _LEVEL * limit
            for name, limit in self.drift_limit.items()
        )

    def is_restless(self, window: float) -> bool:
        """The detector's test, for a stretch that it did not find itself."""
        averages = {name: self.averages[name] for name in self.drift_limit}
        if any(
            a.count < _FEWEST_READINGS * self.rows or a.deviation > self.scatter_limit[name]
            for name, a in averages.items()
        ):
            return True
        return self.drifting_channel(min(max(1.0, (self.end - self.start) / window), _STRETCH_DRIFT)) is not None


class StretchFinder:
    def __init__(self) -> None:
        self.stretches: list[Stretch] = []
        self._rows_seen = 0
        self._last_row = -1  # of the last stretch, counted through the whole log

    def add(self, verdicts: Verdicts) -> None:
        offset = self._rows_seen - verdicts.held
        self._rows_seen = offset + len(verdicts.steady)
        for first, after in _level_runs(verdicts):
            begin = int(verdicts.window_start[first])
            overlaps = begin + offset <= self._last_row
            if not (overlaps and self.stretches[-1].goes_on_at(verdicts, first)):
                self.stretches.append(Stretch("steady"))
            self.stretches[-1].extend(verdicts, slice(max(begin, self._last_row + 1 - offset), after))
            self._last_row = after - 1 + offset


def _level_runs(verdicts: Verdicts) -> Iterator[tuple[int, int]]:
    """The first row of each run of steady ones, and the row after it. Runs that overlap at one level are joined."""
    firsts, afters = np.flatnonzero(np.diff(verdicts.steady, prepend=False, append=False)).reshape(-1, 2).T
    later, earlier = firsts[1:], afters[:-1] - 1
    joined = verdicts.window_start[later] <= earlier
    for name, mean in verdicts.window_mean.items() if joined.any() else ():
        joined &= np.abs(mean[later] - mean[earlier]) <= _LEVEL * verdicts.drift_limit[name][earlier]
    if len(firsts):
        yield from zip(
            firsts[np.append(True, ~joined)].tolist(), afters[np.append(~joined, True)].tolist(), strict=True
        )
