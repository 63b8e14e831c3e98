"""Why a bench is not steady, in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from config.interfaces import worded
from config.language import localised, tr
from config.units.durations import format_duration
from config.units.unit import pretty_unit
from reduction.steady.bins import Timing
from reduction.steady.rule import Windows
from reduction.steady.traces import Traces


def choose() -> str:
    return worded(
        tr("choose a stretch with --window, or take the whole log with --rows one-point"),
        tr("add a window, or take the whole log as one point in [log]"),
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
            return tr("{name} has no reading", name=self.name)
        if self.cause is Cause.SWING:
            return tr("{name} is fluctuating", name=self.name)
        return tr("{name} is drifting, {drift} in {seconds:g} s", name=self.name, drift=self.drift, seconds=seconds)

    def explained(self) -> str:
        """With advice, for a log that gave no point."""
        span = tr("from {start} to {end}", start=format_duration(self.start), end=format_duration(self.end))
        if self.cause is Cause.NO_READING:
            return tr(
                "{name} never had readings for long enough. Check its column, its range and its sensor.", name=self.name
            )
        if self.cause is Cause.RAMP:
            return tr(
                "{name} kept moving one way, as in a warm-up, a ramp or a cool-down: by {drift} {span}, where the "
                "bench was calmest. Log until it levels off. To average it as it is, {choose}.",
                name=self.name,
                drift=self.drift,
                span=span,
                choose=choose(),
            )
        if self.excess <= 1:
            return tr(
                "the bench was calm only for a moment, {span}, and then drifted on, as it does after an overshoot. "
                "Hold the setting for longer. To average that moment, {choose}.",
                span=span,
                choose=choose(),
            )
        accept = (
            tr("set tolerance = {excess:g} or more in [steady], ", excess=np.ceil(self.excess))
            if self.excess < 10
            else ""
        )
        if self.cause is Cause.DRIFT:
            return tr(
                "the bench never settled. It came nearest {span}, when {name} still moved by {drift}. Hold the "
                "setting for longer. To accept that drift, {accept}{choose}.",
                span=span,
                name=self.name,
                drift=self.drift,
                accept=accept,
                choose=choose(),
            )
        return tr(
            "{name} went up and down without settling, even {span}, where the bench was calmest. If it cycles, log "
            "three whole cycles or more. To average it as it is, {accept}{choose}.",
            name=self.name,
            span=span,
            accept=accept,
            choose=choose(),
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
        localised(f"{float(f'{windows.drift[at, column]:.2g}'):+g} {unit}").strip(),
        float(traces.bins.start[windows.first[at]]),
        float(traces.bins.end[windows.after[at] - 1]),
    )


def idle(span: str, *, has_results: bool, is_most_of_log: bool) -> str:
    """For a log that is steady only where the bench does nothing."""
    sign = tr("nothing flowed, or no stream changed by more than 0.2 K or its uncertainty")
    if not has_results:
        sign = tr("its heater and flows were off, or its thermometers were all at room temperature")
    advice = tr("Check that the channels are the right columns. To average it all the same, {choose}.", choose=choose())
    if not is_most_of_log:
        advice = tr("The rest of the log never settled. Hold the setting for longer, or {choose}.", choose=choose())
    return tr("the bench was steady from {span}, but idle: {sign}. {advice}", span=span, sign=sign, advice=advice)


def too_few_rows(rows: int) -> str:
    return tr(
        "{rows} rows are too few to show that the bench was steady. In [log], set rows to one-point to average them, "
        "or to points if each is a point.",
        rows=rows,
    )


def too_broken(timing: Timing, typed: Sequence[str]) -> str:
    """For a log in which no window could be judged at all. `typed` are the channels that are typed in."""
    gauges = ""
    if typed:
        gauges = tr(
            'Each new value of {typed} counts as one: if a logger read them, remove source = "manual". ',
            typed=", ".join(typed),
        )
    return tr(
        "the log never ran for {window:g} s without a gap or a change of setting. {gauges}If the settings were held "
        "so briefly, set a shorter window in [steady]. Or {choose}. If each row is a point, set rows to points in "
        "[log].",
        window=timing.window,
        gauges=gauges,
        choose=choose(),
    )


def _cause(windows: Windows, at: int, column: int) -> Cause:
    if windows.in_ramp[at, column]:
        return Cause.RAMP
    if abs(windows.drift[at, column]) < windows.moved[at, column] / 2:
        return Cause.SWING
    return Cause.DRIFT
