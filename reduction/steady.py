"""Whether the window that ends at each row is steady. Rows may come one at a time or in blocks."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from config.arrays import Array, Mask
from config.channels import MANUAL
from config.quantities import TEMPERATURE
from config.rig import DEFAULT_WINDOW, Rig
from config.units import Unit, pretty_unit
from reduction.moving import Index, MovingWindows
from reduction.properties.coolprop import ATMOSPHERE

_FEWEST_ROWS = 5
_BRIDGED_ROWS = 2  # so many missing readings in a row are a line's hiccup, and end no window
_ROUNDING = 1e-6  # steps of one last digit differ by less than this share
GAP_STEPS = 5  # rows this many steps apart have a gap between them


@dataclass(frozen=True)
class _Limits:
    drift: float  # across one window
    scatter: float  # standard deviation about the trend
    coarsest_resolution: float  # a larger smallest step is a real step, not the instrument's last digit
    coarsest_flicker: float  # but up to this it may scatter, as a pulse count does


_IN_KELVIN = _Limits(drift=0.1, scatter=0.3, coarsest_resolution=1.0, coarsest_flicker=1.0)
_RELATIVE = _Limits(drift=0.005, scatter=0.03, coarsest_resolution=0.05, coarsest_flicker=0.2)


@dataclass(frozen=True)
class Verdicts:
    """Over the rows held from earlier blocks, followed by the new ones."""

    held: int
    elapsed: Array
    readings: dict[str, Array]
    steady: Mask  # False for the held rows, which have had their verdict
    window_start: Index
    window_mean: dict[str, Array]  # of each watched channel
    drift_limit: dict[str, Array]
    scatter_limit: dict[str, Array]
    holdup: str  # why the last row's window is not steady; empty if it is


@dataclass(frozen=True)
class _Trend:
    calm: Mask
    mean: Array
    drift: Array
    drift_limit: Array
    scatter_limit: Array


def detector_for(rig: Rig, watched: Sequence[str], step: float) -> "SteadyDetector":
    """`step` is the usual time between rows, or NaN."""
    window = rig.steady.window or (max(DEFAULT_WINDOW, 2 * _FEWEST_ROWS * step) if step > 0 else DEFAULT_WINDOW)
    units = {name: rig.channels[name].unit for name in watched}
    typed = [name for name in watched if rig.channels[name].source == MANUAL]
    return SteadyDetector(units, window, step, rig.steady.tolerance, typed)


class SteadyDetector:
    def __init__(
        self, watched: Mapping[str, Unit], window: float, step: float, tolerance: float = 1.0, typed: Sequence[str] = ()
    ) -> None:
        self.window, self._tolerance, self.typed = window, tolerance, typed
        self.restless_rows: Counter[str] = Counter()  # by cause
        self._watched = watched
        self._longest_step = GAP_STEPS * step if step > 0 else window / 2
        self._resolution = dict.fromkeys(watched, np.inf)
        self._elapsed = np.empty(0)
        self._readings: dict[str, Array] = {}
        self._bridged = dict.fromkeys(watched, np.empty(0))
        self._latest = dict.fromkeys(watched, np.full(_BRIDGED_ROWS, np.nan))

    def feed(self, elapsed: Array, readings: Mapping[str, Array], restarts: Mask) -> Verdicts:
        held = len(self._elapsed)
        elapsed = np.concatenate([self._elapsed, elapsed])
        readings = {name: np.concatenate([self._readings.get(name, []), new]) for name, new in readings.items()}
        bridged = {name: self._bridge(name, readings[name], held) for name in self._watched}
        steps = np.diff(elapsed, prepend=elapsed[0])
        breaks = ~((steps >= 0) & (steps <= self._longest_step)) | np.concatenate([np.zeros(held, bool), restarts])
        for name, reading in bridged.items():
            missing = np.isnan(reading)
            breaks |= missing
            breaks[1:] |= missing[:-1]
            self.restless_rows[f"{name} had no reading"] += int(np.count_nonzero(missing[held:]))
            if name in self.typed:  # its steps are the operator's, never a last digit's
                limits, size = self._scale(name, reading)
                breaks |= np.abs(np.diff(reading, prepend=np.nan)) > limits.drift * size * self._tolerance

        # A clock that only runs forward, whatever the log's did.
        clock = np.cumsum(np.where(breaks, 0.0, steps))
        rows = np.arange(len(clock))
        unbroken_from = np.maximum.accumulate(np.where(breaks, rows, 0))
        start = np.searchsorted(clock, clock - self.window + 1e-6, side="right") - 1
        steady = (start >= unbroken_from) & (rows - start + 1 >= _FEWEST_ROWS) & (rows >= held)
        start = np.maximum(start, unbroken_from)

        with np.errstate(all="ignore"):
            windows = MovingWindows(clock, start)
            trends = {name: self._judge(name, windows, bridged[name]) for name in self._watched}
        full = bool(steady[-1])
        for name, trend in trends.items():
            self.restless_rows[f"{name} drifted or scattered"] += int(np.count_nonzero(steady & ~trend.calm))
        for trend in trends.values():
            steady &= trend.calm
        holdup = "" if steady[-1] else self._holdup(trends, bridged, None if full else clock[-1] - clock[start[-1]])
        self._elapsed = elapsed[start[-1] :]
        self._readings = {name: values[start[-1] :] for name, values in readings.items()}
        self._bridged = {name: values[start[-1] :] for name, values in bridged.items()}
        parts = (
            {name: getattr(trend, key) for name, trend in trends.items()}
            for key in ("mean", "drift_limit", "scatter_limit")
        )
        return Verdicts(held, elapsed, dict(readings), steady, start, next(parts), next(parts), next(parts), holdup)

    def _bridge(self, name: str, reading: Array, held: int) -> Array:
        """The readings with brief dropouts filled in. Only the verdict sees these, and no mean."""
        before, new = self._latest[name], reading[held:]
        self._latest[name] = np.concatenate([before, new[-_BRIDGED_ROWS:]])[-_BRIDGED_ROWS:]
        if not np.isnan(reading.max()):
            return reading
        filled = pd.Series(np.append(before, new)).ffill(limit=_BRIDGED_ROWS).to_numpy()
        return np.concatenate([self._bridged[name], filled[_BRIDGED_ROWS:]])

    def _holdup(self, trends: Mapping[str, _Trend], readings: Mapping[str, Array], gathered: float | None) -> str:
        if absent := [name for name in trends if np.isnan(readings[name][-1])]:
            return f"{absent[0]} has no reading"
        if gathered is not None:
            return f"{gathered:.0f} of {self.window:g} s gathered"
        restless = {name: trend for name, trend in trends.items() if not trend.calm[-1]}
        name = max(restless, key=lambda name: abs(restless[name].drift[-1]) / restless[name].drift_limit[-1])
        trend, unit = restless[name], self._watched[name]
        if abs(trend.drift[-1]) <= trend.drift_limit[-1]:
            return f"{name} is fluctuating"
        return f"{name} is drifting, {trend.drift[-1]:+.2g} {pretty_unit(unit.text)} in {self.window:g} s"

    def _judge(self, name: str, windows: MovingWindows, reading: Array) -> _Trend:
        """Everything here is in the channel's own unit."""
        lines = windows.fit(reading)
        drift_limit, scatter_limit = self._limits(name, reading, lines.mean)
        drift, worst_end = lines.slope * self.window, lines.worst_end()
        calm = lines.variance <= scatter_limit * scatter_limit
        # Drift that the scatter explains is none.
        rows = np.flatnonzero(~(np.abs(drift) <= drift_limit))
        drift_limit, scatter_limit = (np.broadcast_to(limit, calm.shape) for limit in (drift_limit, scatter_limit))
        calm[rows] &= np.abs(drift[rows]) - 2 * lines.slope_error(rows) * self.window <= drift_limit[rows]
        # The first rows of a step hardly move the line, but must not be averaged in.
        calm &= (worst_end <= drift_limit) | (worst_end * worst_end <= 16 * lines.variance)
        return _Trend(calm, lines.mean, drift, drift_limit, scatter_limit)

    def _scale(self, name: str, level: Array) -> tuple[_Limits, Array]:
        """The channel's limits, and what they are multiples of."""
        unit = self._watched[name]
        if TEMPERATURE.measured_in(unit):
            return _IN_KELVIN, np.asarray(1 / unit.scale)
        return _RELATIVE, np.abs(level + ATMOSPHERE / unit.scale if unit.gauge else level)

    def _limits(self, name: str, reading: Array, level: Array) -> tuple[Array, Array]:
        limits, size = self._scale(name, level)
        drift, scatter = limits.drift * self._tolerance * size, limits.scatter * self._tolerance * size
        change, smallest = np.abs(reading[1:] - reading[:-1]), np.asarray(self._resolution[name])
        if (finer := (change > 0) & (change < smallest * (1 - _ROUNDING))).any():
            smallest = np.minimum.accumulate(np.append(smallest, np.where(finer, change, smallest)))
            self._resolution[name] = float(smallest[-1])
        # One flip of the last digit in mid-window looks like a drift of one and a half digits.
        if 1.5 * smallest.max() > drift.min():
            resolution = np.where(smallest <= 1.001 * limits.coarsest_resolution * size, smallest, 0.0)
            flicker = np.where(smallest <= 1.001 * limits.coarsest_flicker * size, smallest, 0.0)
            return np.maximum(drift, 1.5 * resolution), np.maximum(scatter, flicker)
        return drift, scatter
