"""Columns of numbers that count time: how likely each is to, in what unit, and from what zero.

A heading that says nothing but time is believed. The less that a heading says, the more the numbers must look like a
logger's times, and a column taken on its numbers alone leaves a notice.
"""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from config.arrays import Array
from config.interfaces import worded
from config.language import tr
from config.units.quantities import DURATION
from config.units.unit import is_common_unit, unit_or_none
from reduction.logs.cells import time_words
from reduction.logs.cells.instants import DAY
from reduction.logs.cells.time_words import SECONDS_IN, unit_named, words
from reduction.logs.headings.heading import Heading
from reduction.logs.time.steps import Steps

MANY_ROWS = 10  # fewer may step evenly by chance, or because somebody chose them so
_LARGEST_COUNT = 1e9
_START_UP = 5000  # ms that a sketch may take before its first row
_SLOW_INTERVALS = (60, 120, 180, 240, 300, 600, 900, 1200, 1800, 3600, 7200, 86_400)  # s, as loggers offer them


def _set_unit() -> str:
    return worded(tr("Set time_unit in [log], or use --time-unit."), tr("Set time_unit in [log]."))


@dataclass(frozen=True)
class Epoch:
    """A way of counting dates, known by the size of its numbers."""

    description: str
    least: float  # in the first of its units
    most: float
    units: tuple[str, ...]
    zero: float  # in seconds since 1970


# Each range is of some decades around the present.
_EPOCHS = (
    Epoch(tr("time since 1970, in UTC"), 6e8, 2.9e9, ("s", "ms", "us", "ns"), 0.0),
    Epoch(tr("seconds since 1904"), 2.9e9, 4.5e9, ("s",), -24_107 * DAY),
    Epoch(tr("spreadsheet serial date"), 30_000, 75_000, ("day",), -25_569 * DAY),
    Epoch(tr("MATLAB serial date"), 724_000, 769_000, ("day",), -719_529 * DAY),
    Epoch(tr("Julian date"), 2_445_000, 2_490_000, ("day",), -2_440_587.5 * DAY),
)


class Evidence(IntEnum):
    """What speaks for a column's being the time, from the weakest up."""

    NONE = 0
    RISE = 1  # it rises in every row, under a unit of time or under no heading
    NUMBERS = 2  # they are a date's size, or step evenly in a unit of time
    WORD = 3  # its heading has a word for time among others, and its numbers agree
    HEADING = 4  # its heading says nothing else, or the rig names it


class TimeHeading:
    """What a column's heading says about time."""

    def __init__(self, heading: Heading) -> None:
        self.heading = heading
        self.name_words = words(heading.name)
        self.words = words(f"{heading.text} {heading.name} {heading.unit_text}")

    def has(self, word: re.Pattern[str]) -> bool:
        return any(map(word.fullmatch, self.words))

    @property
    def says_only_time(self) -> bool:
        return bool(time_words.TIME_HEADING.fullmatch("".join(self.name_words)))

    @property
    def mentions_time(self) -> bool:
        has_word = self.has(time_words.TIME_WORD) or bool(self.unit and self.has(time_words.AMBIGUOUS_TIME_WORD))
        return self.says_only_time or (has_word and not self.has(time_words.DURATION_WORD))

    @cached_property
    def unit(self) -> str | None:
        """The unit of time that it gives: as its unit, or as a word such as those of time_ms and Menit ke."""
        text = self.heading.unit_text
        if named := unit_named("min" if text == "m" and self.says_only_time else text):
            return named
        if text and (parsed := unit_or_none(text)) and DURATION.measured_in(parsed):
            return next((name for name, scale in SECONDS_IN.items() if np.isclose(scale, parsed.scale, atol=0)), None)
        if text and is_common_unit(text):
            return None
        if self.name_words == ["x", "value"]:  # LabVIEW's
            return "s"
        # Heure is also the French for the time; h and d alone are as likely an enthalpy and a diameter.
        candidates = [
            word for word in self.words if word != "heure" and (self.name_words != [word] or word not in "hd")
        ]
        return next(filter(None, map(unit_named, reversed(candidates))), None)


@dataclass(frozen=True)
class Count:
    """A column of numbers, judged as a count of time."""

    position: int
    said: TimeHeading
    numbers: Array  # in the first rows
    is_named: bool  # by the rig
    stated_unit: str | None  # by the rig
    suffix: str  # of its numbers, as in 30 s
    is_unheaded: bool = False  # it is the first of several columns and has no heading, or none of them has one
    has_capital_twin: bool = False  # as t_in has in T_in

    @cached_property
    def steps(self) -> Steps:
        return Steps.of(self.numbers)

    @property
    def own_unit(self) -> str | None:
        return self.said.unit or unit_named(self.suffix)

    @property
    def has_known_unit(self) -> bool:
        return bool(self.epoch or self.stated_unit or self.own_unit)

    @property
    def has_other_unit(self) -> bool:
        """Whether it is in the unit of some other quantity."""
        text = self.said.heading.unit_text or self.suffix
        return bool(text) and is_common_unit(text) and not self.own_unit

    @cached_property
    def evidence(self) -> Evidence:
        if self.is_named or self._is_headed_as_time():
            return Evidence.HEADING
        is_a_duration = self.said.has(time_words.DURATION_WORD) and not self.epoch
        if self.has_other_unit or is_a_duration or not self.steps.is_orderly:
            return Evidence.NONE
        if self._agrees_with_a_word():
            return Evidence.WORD
        if self._runs_like_time():
            return Evidence.NUMBERS
        return Evidence.RISE if self._rises_like_time() else Evidence.NONE

    def _is_headed_as_time(self) -> bool:
        """Time 1 and t2 are not, as they may be a stopwatch's repeats."""
        is_t = self.said.name_words == ["t"] and bool(self.own_unit)
        return (is_t or self.said.says_only_time) and not re.search(r"\d", self.said.heading.name)

    def _agrees_with_a_word(self) -> bool:
        """Whether the heading has a word for time, or is only its unit, and the numbers bear that out."""
        said = self.said
        steps = self.steps
        keeps_rising = steps.rising >= 0.9 and steps.known >= MANY_ROWS
        if said.mentions_time:
            is_a_setting = steps.distinct < min(steps.known / 2, 2 * MANY_ROWS)  # held for several tests
            return bool(self.epoch) or ((steps.is_even or keeps_rising) and not is_a_setting)
        others = [word for word in said.name_words if not unit_named(word)]
        is_t = others == ["t"] and said.heading.name.startswith("t")  # T_min is a temperature
        if not self.own_unit:
            is_ambiguous = len(others) == 1 and said.has(time_words.AMBIGUOUS_TIME_WORD)
            return is_ambiguous and steps.is_even and keeps_rising
        is_its_unit = bool(said.name_words) and others in ([], ["ke"])
        return (is_t and keeps_rising and self.own_unit != "min") or (steps.is_even and (is_t or is_its_unit))

    def _runs_like_time(self) -> bool:
        """Whether the numbers alone make the case."""
        steps = self.steps
        is_long = steps.known >= MANY_ROWS
        if self.epoch:
            return steps.is_even or (is_long and (self.position == 0 or steps.distinct > steps.known / 2))
        return is_long and steps.is_even and steps.rising >= 0.9 and (self._has_unit_of_time or self._is_small_t)

    @property
    def _is_small_t(self) -> bool:
        """Whether it is headed t, and is no temperature: it starts near zero, runs long, or stands beside a T."""
        name = self.said.heading.name
        if self.said.name_words[:1] != ["t"] or not name.startswith("t"):
            return False
        starts_near_zero = np.nanmin(np.abs(self.numbers)) <= 2 * self.steps.usual
        is_plain = name == "t" and (starts_near_zero or self.steps.known >= 5 * MANY_ROWS)
        return self.has_capital_twin or bool(is_plain)

    def _rises_like_time(self) -> bool:
        """Whether it rises through more rows than a typed table has, and does not merely number them."""
        steps = self.steps
        rises = (steps.rising >= 0.98 and steps.distinct >= 0.9 * steps.known) or self._is_restarted_millis
        if steps.known < 2 * MANY_ROWS or not rises:
            return False
        numbers_rows = steps.usual == 1 and self._is_whole
        is_too_large = np.nanmedian(self.numbers) > _LARGEST_COUNT  # as a sweep's frequencies are
        signs = (self.position == 0, steps.is_even, self._steps_like_millis)
        is_bare_count = self.is_unheaded and sum(signs) >= 2 and not (numbers_rows or is_too_large)
        return self._has_unit_of_time or is_bare_count

    @property
    def _is_restarted_millis(self) -> bool:
        """Whether it steps as a microcontroller's clock, and falls only to near zero. A repeated sweep is round."""
        known = self.numbers[np.isfinite(self.numbers)]
        restarts = known[1:][np.diff(known) < 0]
        if not (len(restarts) and self.steps.is_even and self._steps_like_millis and np.any(known % 10)):
            return False
        return self.position == 0 and bool(np.all((restarts >= 0) & (restarts < 2 * self.steps.usual + _START_UP)))

    @property
    def _has_unit_of_time(self) -> bool:
        return bool(unit_named(self.said.heading.unit_text or self.suffix))

    @property
    def _is_whole(self) -> bool:
        return not np.any(self.numbers % 1 > 0)

    @cached_property
    def epoch(self) -> tuple[Epoch, str] | None:
        """The epoch that its numbers have the size of, and their unit in it."""
        known = self.numbers[np.isfinite(self.numbers)]
        if not len(known):
            return None
        unit = self.stated_unit or self.own_unit
        in_days = self.said.has(time_words.DATE_WORD) or 0 < self.steps.usual < 0.05
        for epoch in _EPOCHS:
            for name in epoch.units:
                size = float(np.median(known)) * (SECONDS_IN[name] / SECONDS_IN[epoch.units[0]])
                is_possible = name == unit if unit else (name != "day" or in_days)
                if is_possible and epoch.least < size < epoch.most:
                    return epoch, name
        return None

    @property
    def unit(self) -> str:
        """The unit that it is read in."""
        return self.epoch[1] if self.epoch else self.stated_unit or self.own_unit or self._likeliest_unit

    @property
    def _likeliest_unit(self) -> str:
        """Seconds, unless it steps as milliseconds do. A model's headed seconds start at zero, in round steps."""
        is_a_logger_s = (
            self.steps.is_even and self.steps.known >= MANY_ROWS and bool(np.any(self.numbers % self.steps.usual > 0))
        )
        if self._steps_like_days or self._numbers_days:
            return "day"
        return "ms" if self._steps_like_millis and (self.evidence == Evidence.RISE or is_a_logger_s) else "s"

    @property
    def _numbers_days(self) -> bool:
        """Whether it is headed as a date and nothing more, and holds days of a month or of a year."""
        is_a_date = all(map(time_words.DATE_WORD.fullmatch, self.said.name_words)) and self.said.says_only_time
        in_a_year = not np.any((self.numbers < 1) | (self.numbers > 366))
        return is_a_date and in_a_year and self._is_whole and not self.said.has(re.compile("datetime"))

    @property
    def _steps_like_days(self) -> bool:
        """Whether it steps by a logger's usual interval as a fraction of a day, as a spreadsheet's bare times do."""
        step = self.steps.usual
        is_an_interval = np.isclose(step * DAY, (1, 2, 5, 10, 15, 20, 30, *_SLOW_INTERVALS[:-3]), rtol=1e-3).any()
        return bool(is_an_interval and self.steps.is_even and not np.isclose(step, round(step, 5), rtol=1e-4, atol=0))

    @property
    def _steps_like_millis(self) -> bool:
        """Whether it is whole, and steps further than a logger's seconds would, as a microcontroller's clock does."""
        step = self.steps.usual
        if not (self._is_whole and self.steps.rising >= 0.9) or np.isclose(step, _SLOW_INTERVALS, rtol=0.02).any():
            return False
        return step >= 100 or bool(step > 30 and np.nanmin(self.numbers) > 10_000 * step)

    def doubts(self) -> list[str]:
        """A notice for each guess that taking it for the time involves."""
        heading = self.said.heading
        doubts = []
        if self.evidence == Evidence.RISE:
            doubts.append(
                tr(
                    '"{name}" was taken for the time, as it rises from row to row. If it is not, set time, interval '
                    'or rows = "points" in [log].',
                    name=heading.name,
                )
            )
        if self.evidence == Evidence.NUMBERS:
            why = (
                tr("its numbers look like {description}", description=self.epoch[0].description)
                if self.epoch
                else tr("it steps evenly")
            )
            doubts.append(
                tr(
                    '"{name}" was taken for the time, as {why}. If it is not, set time in [log].',
                    name=heading.name,
                    why=why,
                )
            )
        if not self.has_known_unit:
            lack = (
                tr('is in "{unit_text}", which is no known unit of time', unit_text=heading.unit_text)
                if heading.unit_text
                else tr("has no unit")
            )
            unit = {"ms": tr("milliseconds"), "day": tr("days")}.get(self.unit, tr("seconds"))
            doubts.append(
                tr(
                    '"{name}" {lack}, and was read as {unit}. {set_unit}',
                    name=heading.name,
                    lack=lack,
                    unit=unit,
                    set_unit=_set_unit(),
                )
            )
        return doubts
