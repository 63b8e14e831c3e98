"""Whether the bench is steady as of its newest row, by the rule that finds the points of a saved log."""

from dataclasses import dataclass

import numpy as np

from config.arrays import Array, Mask
from config.language import tr
from reduction.steady import limits, rule
from reduction.steady.bins import Bins, Timing, Watch
from reduction.steady.extent import period_of
from reduction.steady.idle import IdleTest
from reduction.steady.reasons import nearest_miss
from reduction.steady.traces import Traces

LONGEST_CAPTURE = 32  # steady windows
_OUTSIDE = 5.0  # standard deviations of the rows before
_ROWS_TO_CONFIRM = 2  # a single row outside is a spike


@dataclass(frozen=True)
class Verdict:
    reason: str  # why the bench is not steady; empty if it is
    seconds: float  # how far back a capture should reach
    level: Array  # of each watched channel over that time
    noise: Array | float = 0.0  # by which two such levels may differ by chance
    piece_row: int = 0  # the first row since the last step or restart; 0 if that was long ago
    is_idle: bool = False


def verdict_at_end(watch: Watch, bins: Bins | None, timing: Timing) -> Verdict:
    """At the end of the last of these bins. Its cost is bounded, however many there are."""
    window = timing.bins_a_window
    unknown = np.full(len(watch.channels), np.nan)
    if not bins:
        return Verdict(gathering(0.0, timing), timing.window, unknown)
    traces = Traces(watch, bins[-rule.LONGEST_MEMORY * window :], window)
    judged = list(rule.judge(traces, only_newest=True))
    settled = [windows for windows in judged if windows.settled[0]]
    if not settled:
        obstacle = nearest_miss(traces, judged)
        gathered = (len(traces) - traces.piece_first[-1]) * timing.bin_width
        return Verdict(
            obstacle.brief(timing.window) if obstacle else gathering(gathered, timing), timing.window, unknown
        )

    length = _capture_length(traces, int(settled[0].first[0]), int(settled[-1].first[0]))
    level, variance = traces.mean_and_variance(np.array(len(traces) - round(length)), np.array(len(traces)))
    level, scatter = level[: traces.channels], np.sqrt(variance[: traces.channels])
    is_idle = bool(traces.bins.idle[-round(length) :].mean() > 0.5)
    if not watch.results:
        is_idle = IdleTest(watch, traces.bins).looks_idle(level, scatter)
    piece_first = traces.piece_first[-1]
    piece_row = int(traces.bins.first_row[piece_first]) if piece_first else 0
    return Verdict("", length * timing.bin_width, level, 4 * scatter / np.sqrt(window), piece_row, is_idle)


def has_moved(watch: Watch, bins: Bins) -> bool:
    """For too few bins to make a window: whether any channel's are a whole step apart."""
    levels = bins.levels[:, : len(watch.channels)].astype(np.float64)
    least = np.maximum(watch.scales.size(limits.STEP, levels[0]), watch.last_digit(levels[0]))
    return bool((np.ptp(levels, axis=0) > least).any())


def gathering(seconds: float, timing: Timing) -> str:
    return tr("{seconds:.0f} of {window:g} s gathered", seconds=seconds, window=timing.window)


def outside_of(watch: Watch, usual: Array, rows: Array) -> Mask:
    """By row and watched channel: whether a reading is clearly not one of the `usual` ones."""
    missing = np.isnan(usual)
    count = np.maximum(len(usual) - missing.sum(axis=0), 1)
    level = np.where(missing.all(axis=0), np.nan, np.where(missing, 0.0, usual).sum(axis=0) / count)
    deviations = np.where(missing, 0.0, usual - level)
    scatter = np.sqrt((deviations * deviations).sum(axis=0) / count)
    least = np.maximum(watch.scales.size(limits.DRIFT, level), 1.5 * watch.last_digit(level))
    return np.asarray(np.abs(rows - level) > np.maximum(_OUTSIDE * scatter, least))


def sudden_change(watch: Watch, rows: Array, newest: int) -> str:
    """Names a channel whose last readings, among the `newest` of these rows, have left the level of the others."""
    newest = max(newest, _ROWS_TO_CONFIRM)
    if len(rows) <= 2 * newest:
        return ""
    has_left = outside_of(watch, rows[:-newest], rows[-_ROWS_TO_CONFIRM:]).all(axis=0)
    if has_left.any():
        return tr("{name} has just changed", name=watch.channels[int(has_left.argmax())])
    is_silent = np.isnan(rows[-newest - 1 :]).all(axis=0) & ~np.isnan(rows[: -newest - 1]).any(axis=0)
    return tr("{name} has no reading", name=watch.channels[int(is_silent.argmax())]) if is_silent.any() else ""


def _capture_length(traces: Traces, longest_first: int, shortest_first: int) -> float:
    """In bins: the shortest settled window, made up to whole cycles."""
    length = len(traces) - shortest_first
    most = LONGEST_CAPTURE * traces.window
    with np.errstate(all="ignore"):
        levels = traces.levels[max(longest_first, len(traces) - most) :] / traces.bins.drift_limit[-1]
    levels = levels[:, np.isfinite(levels).all(axis=0)]
    period = period_of(levels) if levels.size else None
    if period is None or period < traces.window / 2:  # a window averages quicker cycles well enough
        return min(length, most)
    return period * min(np.ceil(length / period), len(levels) // period)
