"""Why a bench is not steady, in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from config.interfaces import worded
from config.units.durations import format_duration
from config.units.unit import pretty_unit
from reduction.steady.bins import Timing
from reduction.steady.rule import Windows
from reduction.steady.traces import Traces


def choose() -> str:
    return worded(
        "choose a stretch with --window, or take the whole log with --rows one-point",
        "add a window, or take the whole log as one point in [log]",
    )


class Cause(Enum):
    NO_READING = auto()
    RAMP = auto()
    DRIFT = auto()
    SWING = auto()


@dataclass(frozen=True)
class Obstacle:
    """The channel or result that keeps a window from being settled."""

    name: str
    cause: Cause
    excess: float  # as a multiple of what is allowed; infinite if no tolerance is likely to help
    drift: str  # across the window, with its unit
    start: float
    end: float

    def brief(self, seconds: float) -> str:
        """For the lamp, whose windows last so long."""
        if self.cause is Cause.NO_READING:
            return f"{self.name} has no reading"
        if self.cause is Cause.SWING:
            return f"{self.name} is fluctuating"
        return f"{self.name} is drifting, {self.drift} in {seconds:g} s"

    def explained(self) -> str:
        """With advice, for a log that gave no point."""
        span = f"from {format_duration(self.start)} to {format_duration(self.end)}"
        if self.cause is Cause.NO_READING:
            return f"{self.name} never had readings for long enough. Check its column, its range and its sensor."
        if self.cause is Cause.RAMP:
            return (
                f"{self.name} kept moving one way, as in a warm-up, a ramp or a cool-down: by {self.drift} {span}, "
                f"where the bench was calmest. Log until it levels off. To average it as it is, {choose()}."
            )
        if self.excess <= 1:
            return (
                f"the bench was calm only for a moment, {span}, and then drifted on, as it does after an overshoot. "
                f"Hold the setting for longer. To average that moment, {choose()}."
            )
        accept = f"set tolerance = {np.ceil(self.excess):g} or more in [steady], " if self.excess < 10 else ""
        if self.cause is Cause.DRIFT:
            return (
                f"the bench never settled. It came nearest {span}, when {self.name} still moved by {self.drift}. "
                f"Hold the setting for longer. To accept that drift, {accept}{choose()}."
            )
        return (
            f"{self.name} went up and down without settling, even {span}, where the bench was calmest. "
            f"If it cycles, log three whole cycles or more. To average it as it is, {accept}{choose()}."
        )


def nearest_miss(traces: Traces, judged: Sequence[Windows]) -> Obstacle | None:
    """What is wrong with the most promising of the shortest windows, which are the last to be judged."""
    windows = next((w for w in judged if w.length == traces.window), None)
    if windows is None:
        return None
    is_absent = np.isnan(windows.drift)
    lacks_reading = np.asarray((is_absent & np.isinf(windows.excess)).any(axis=1) | is_absent.all(axis=1))
    # A ramp counts as too much, however slow it is.
    excess = np.nan_to_num(np.where(windows.in_ramp, np.maximum(windows.excess, 1.0) + 1, windows.excess))
    at = int(np.lexsort((np.minimum(excess.max(axis=1), windows.score), lacks_reading))[0])
    if lacks_reading[at]:
        column = int(is_absent[at].argmax())
        cause = Cause.NO_READING
    else:
        column = int(excess[at].argmax())
        cause = _cause(windows, at, column)
    unit = pretty_unit(traces.watch.units[column].text)
    return Obstacle(
        traces.watch.names[column],
        cause,
        float(windows.score[at]),
        f"{float(f'{windows.drift[at, column]:.2g}'):+g} {unit}".strip(),
        float(traces.bins.start[windows.first[at]]),
        float(traces.bins.end[windows.after[at] - 1]),
    )


def idle(span: str, *, has_results: bool, is_most_of_log: bool) -> str:
    """For a log that is steady only where the bench does nothing."""
    sign = "nothing flowed, or no stream changed by more than 0.2 K or its uncertainty"
    if not has_results:
        sign = "its heater and flows were off, or its thermometers were all at room temperature"
    advice = f"Check that the channels are the right columns. To average it all the same, {choose()}."
    if not is_most_of_log:
        advice = f"The rest of the log never settled. Hold the setting for longer, or {choose()}."
    return f"the bench was steady from {span}, but idle: {sign}. {advice}"


def too_few_rows(rows: int) -> str:
    return (
        f"{rows} rows are too few to show that the bench was steady. "
        "In [log], set rows to one-point to average them, or to points if each is a point."
    )


def too_broken(timing: Timing, typed: Sequence[str]) -> str:
    """For a log in which no window could be judged at all. `typed` are the channels that are typed in."""
    gauges = ""
    if typed:
        gauges = (
            f'Each new value of {", ".join(typed)} counts as one: if a logger read them, remove source = "manual". '
        )
    return (
        f"the log never ran for {timing.window:g} s without a gap or a change of setting. {gauges}"
        f"If the settings were held so briefly, set a shorter window in [steady]. Or {choose()}. "
        "If each row is a point, set rows to points in [log]."
    )


def _cause(windows: Windows, at: int, column: int) -> Cause:
    if windows.in_ramp[at, column]:
        return Cause.RAMP
    if abs(windows.drift[at, column]) < windows.moved[at, column] / 2:
        return Cause.SWING
    return Cause.DRIFT
