"""What happened during a run: its notes, alarms, limits, captures and gaps, for every plot and table to show."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from config import runlog
from config.arrays import Array, Mask
from config.language import tr
from config.units.durations import format_duration
from reduction.engine.alarm_limits import Limited, changed_by
from reduction.engine.alarm_texts import WITH_TIME, ends_an_alarm, shown_alarm
from reduction.output.stored_words import shown_word
from reduction.steady.bins import GAP_STEPS

_CHATTER = 120.0  # s
_MARKED = (runlog.NOTE, runlog.ALARM, runlog.CAPTURE, runlog.GAP, runlog.CLOCK, runlog.LIMIT)


@dataclass(frozen=True)
class Event:
    """One thing that happened, at `elapsed` seconds. `kind` is one of the run log's, and only a gap has an `end`."""

    elapsed: float
    kind: str
    text: str
    end: float | None = None

    @property
    def is_marked(self) -> bool:
        """Whether plots show it. A gauge's value is in its trace already, and an alarm's end is no news."""
        return self.kind in _MARKED and not (self.kind == runlog.ALARM and ends_an_alarm(self.text))

    @property
    def shown_text(self) -> str:
        """Its text for people. The log holds an alarm's in English."""
        return shown_alarm(self.text) if self.kind == runlog.ALARM else self.text

    @property
    def label(self) -> str:
        """Its words on a plot."""
        if self.kind == runlog.CAPTURE:
            return shown_word("captured") if self.text in ("point", "automatic") else self.text
        return (
            self.shown_text
            if self.kind in (runlog.NOTE, runlog.ALARM, runlog.GAP)
            else f"{shown_word(self.kind)}: {self.text}"
        )


@dataclass(frozen=True)
class Level:
    """An alarm's limit on a column, in that column's unit, and the elapsed seconds for which it was in force."""

    column: str
    name: str
    side: Literal["low", "high"]
    value: float
    start: float
    end: float


class LogEvents:
    """Gathers the events of a log's rows, block by block.

    `limits` are the rig's, from `rig_limits`. `step` is the usual time between rows: by default, the first block's.
    """

    def __init__(self, limits: Mapping[str, Limited] | None = None, step: float = math.nan) -> None:
        self.events: list[Event] = []
        self.marked: list[Event] = []  # those of them that plots show
        self._limits = dict(limits or {})
        self._since = dict.fromkeys(self._limits, -math.inf)  # when each one's limits came into force
        self._past_levels: list[Level] = []
        self._raised_at: dict[str, float] = {}  # by an alarm's text
        self._step = step
        self._last_times = np.full(2, np.nan)

    @property
    def levels(self) -> list[Level]:
        """Every limit that has been in force. The rig's start at minus infinity, and the present ones never end."""
        return [*self._past_levels, *(level for name in self._limits for level in self._levels_of(name, math.inf))]

    def add(self, elapsed: Array, cells: Iterable[str] | None = None) -> None:
        """Takes the next rows: their times and, from a run log, the cells of their `event` column."""
        has_time = np.isfinite(elapsed)
        times = np.concatenate([self._last_times, elapsed[has_time]])
        self._last_times = times[-2:]
        before = times[1:-1]
        now = times[2:]
        gaps = dict.fromkeys(np.flatnonzero(self._follows_a_pause(times)).tolist(), "")
        found = []
        for row, kind, text in _logged(cells, has_time):
            if kind == runlog.GAP:
                gaps[row] = text
            else:
                found.append(_event(float(now[row]), kind, text))
        for row, text in gaps.items():
            start = float(np.fmin(before[row], now[row]))
            end = float(now[row])
            found.append(
                Event(start, runlog.GAP, text or tr("no rows for {end}", end=format_duration(end - start)), end)
            )
        for event in sorted(found, key=lambda event: event.elapsed):
            self._keep(event)

    def table(self) -> pd.DataFrame:
        """The events in order of time, as text."""
        ordered = sorted(self.events, key=lambda event: event.elapsed)
        rows = [(format_duration(event.elapsed), shown_word(event.kind), event.shown_text) for event in ordered]
        return pd.DataFrame(rows, columns=[tr("Time"), tr("Kind"), tr("What happened")])

    def _follows_a_pause(self, times: Array) -> Array:
        """Which of the times, after the first two, is late. A logger that goes on more slowly is late only once."""
        steps = np.diff(times)
        if math.isnan(self._step) and (steps > 0).any():
            self._step = float(np.median(steps[steps > 0]))
        longest = np.maximum(GAP_STEPS * self._step, 2 * np.nan_to_num(steps[:-1]))
        return np.asarray(steps[1:] > longest)

    def _keep(self, event: Event) -> None:
        self.events.append(event)
        if event.is_marked and not self._is_chatter(event):
            self.marked.append(event)
        if event.kind == runlog.LIMIT and (changed := changed_by(event.text, self._limits)):
            self._past_levels += self._levels_of(changed.name, event.elapsed)
            self._limits[changed.name] = changed
            self._since[changed.name] = event.elapsed

    def _is_chatter(self, event: Event) -> bool:
        """Whether this is an alarm that was raised a moment ago too, as when a noisy reading hovers at its limit."""
        if event.kind != runlog.ALARM:
            return False
        before = self._raised_at.get(event.text, -math.inf)
        self._raised_at[event.text] = event.elapsed
        return event.elapsed - before < _CHATTER

    def _levels_of(self, name: str, end: float) -> Iterator[Level]:
        limited = self._limits[name]
        if math.isfinite(limited.limits.low):
            yield Level(limited.column, name, "low", limited.limits.low, self._since[name], end)
        if math.isfinite(limited.limits.high):
            yield Level(limited.column, name, "high", limited.limits.high, self._since[name], end)


def _logged(cells: Iterable[str] | None, kept: Mask) -> Iterator[tuple[int, str, str]]:
    """The row, kind and text of each event in the cells that are `kept`."""
    if cells is None:
        return
    texts = pd.Series(cells, dtype="string").fillna("")[kept]
    rows = np.flatnonzero(texts != "")
    for row, cell in zip(rows.tolist(), texts.iloc[rows], strict=True):
        for kind, text in runlog.parse_events(cell):
            yield row, kind, text


def _event(elapsed: float, kind: str, text: str) -> Event:
    if kind == runlog.ALARM and (own := WITH_TIME.fullmatch(text)):
        return Event(3600.0 * int(own[3]) + 60 * int(own[4]) + int(own[5]), kind, own[1])
    return Event(elapsed, kind, text)
