"""Choosing the columns that give a log's date and time of day.

Every way of making a wall-clock time from the columns is tried on the sample. One that can be read, moves, runs one way
and tells the rows apart beats one that does not; then one with a date; then the leftmost.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from config.model.rig import LogSettings
from reduction.logs.cells import instants, time_words
from reduction.logs.cells.time_words import SECONDS_IN, unit_named
from reduction.logs.notices import Notices
from reduction.logs.time.reading import TimeColumns
from reduction.logs.time.sample import TimeSample
from reduction.logs.time.steps import Steps
from reduction.logs.time.unheaded_stamps import unheaded_stamp

_TWO_FIELDS = re.compile(r"\d+:\d\d([.,]\d+)?")
_FIELD_LIMITS = {"year": 2200, "month": 12, "day": 31, "hour": 1000, "minute": 59, "second": 60}
_HEAD_THEM = "If that is wrong, give them headings, or set time in [log]."
SET_LAST_FIELD = 'Give its last field as time_unit = "min" or "s" in [log], or use --time-unit.'


class WallClocks:
    """The candidates for one log's wall clock."""

    def __init__(self, sample: TimeSample, settings: LogSettings, notices: Notices) -> None:
        self._sample = sample
        self._settings = settings
        self._notices = notices

    def best(self) -> TimeColumns:
        """The columns that best give the date and the time of day, as far as the log has them."""
        candidates = [self._with_extras(candidate) for candidate in self._candidates()]
        if not candidates and (stopwatch := self._minutes_and_seconds()):
            return stopwatch
        if not candidates and (unheaded := unheaded_stamp(self._sample)):
            parts = ", ".join(f"{name} in {at + 1}" for name, at in unheaded.fields.items())
            self._notices.add(f"Columns with no headings were taken for the time: {parts}. {_HEAD_THEM}")
            return unheaded
        if not candidates:
            dates = self._sample.with_form("date")
            return TimeColumns(label=dates[0], description="dates only") if dates else TimeColumns()
        tried = [(candidate, self._sample.steps(candidate)) for candidate in candidates]
        finest = max(steps.distinct for _, steps in tried)

        def score(trial: tuple[TimeColumns, Steps]) -> tuple[bool, ...]:
            candidate, steps = trial
            is_read = steps.known > max(steps.known for _, steps in tried) / 2
            return is_read, steps.moves, steps.is_orderly, steps.distinct > finest / 2, candidate.has_date

        best, _ = max(tried, key=score)
        if best.has_date or best.clock is None:
            return best
        for at, form in self._sample.forms.items():
            is_date = form == "date" or (form is None and self._sample.said[at].has(time_words.DATE_WORD))
            if is_date and at != best.clock and self._sample.all_match(at, r".*\d.*"):
                example = self._sample.filled_cells(at)[0]
                self._notices.add(f'The date "{example}" cannot be read, so the time of day is used alone.')
                break
        return self._clock_alone(best, best.clock)

    def _candidates(self) -> Iterator[TimeColumns]:
        """Each way of making a wall-clock time from the columns, the likelier first."""
        for at in self._sample.with_form("instant", "clock first"):
            yield TimeColumns(
                instant=at, clock_first=self._sample.forms[at] == "clock first", description="date and time"
            )
        clocks = self._sample.with_form("clock") or self._disguised_clocks()
        dates = [at for at in self._sample.with_form("date") or self._sample.with_form("instant") if at not in clocks]
        date_fields = self._fields("year", "month", "day", least=3)
        for clock in clocks:
            if dates:
                yield TimeColumns(date=dates[0], clock=clock, description="date and time in two columns")
            elif date_fields:
                yield TimeColumns(clock=clock, fields=date_fields, description="date and time in several columns")
            yield TimeColumns(clock=clock, description="time of day, or h:mm:ss")
        if fields := self._fields("hour", "minute", "second", least=1 if dates or date_fields else 2):
            if dates:
                yield TimeColumns(date=dates[0], fields=fields, description="date and time in several columns")
            elif date_fields:
                yield TimeColumns(fields=date_fields | fields, description="date and time in several columns")
            yield TimeColumns(fields=fields, description="time of day in several columns")

    def _minutes_and_seconds(self) -> TimeColumns | None:
        """An elapsed time in two columns, whose seconds start again with each minute."""
        fields = self._fields("minute", "second", least=2)
        if not fields or not Steps.of(self._sample.numbers(fields["second"])).falling:
            return None
        found = TimeColumns(count=fields["minute"], scale=60.0, fraction=fields["second"], fraction_scale=1.0)
        return replace(found, description="elapsed, in min and s") if self._sample.steps(found).is_even else None

    def _disguised_clocks(self) -> list[int]:
        """Clocks that look like a date, as 23.59.00 does, or beside a date like a number, as 095800 and 9.58 do."""
        dates = self._sample.with_form("date")
        dotted = [
            at
            for at in dates
            if self._sample.all_match(at, instants.CLOCK) and "dat" not in self._sample.name(at).lower()
        ]
        if dotted and (len(dates) > 1 or self._sample.may_be_clock(dotted[-1])):
            return dotted[-1:]
        numbers = [at for at, form in self._sample.forms.items() if form == "number" and self._sample.may_be_clock(at)]
        of_day = [at for at in numbers if self._sample.said[at].has(time_words.TIME_OF_DAY_WORD)]
        packed = [
            at for at in numbers if self._sample.all_match(at, instants.PACKED_CLOCK) and not self._sample.said[at].unit
        ]
        pointed = [at for at in of_day if self._sample.all_match(at, r"[012]?\d\.[0-5]\d") and self._has_minutes(at)]
        return packed + pointed if dates else pointed

    def _has_minutes(self, position: int) -> bool:
        """Whether numbers such as 9.50 and 10.00 step more evenly as hours and minutes than as they stand."""
        numbers = self._sample.numbers(position)
        return Steps.of(numbers // 1 + numbers % 1 / 0.6).even > Steps.of(numbers).even

    def _fields(self, *names: str, least: int) -> dict[str, int]:
        """The columns headed as these parts of a stamp, if there are at least the first `least` of them."""
        fields: dict[str, int] = {}
        for name in names:
            position = next(
                (at for at in self._sample.forms if at not in fields.values() and self._is_field(at, name)), None
            )
            if position is None:
                break
            fields[name] = position
        # Single letters name much else, so they count only all together.
        is_terse = any(len(self._sample.name(at)) == 1 and self._sample.name(at).isascii() for at in fields.values())
        return fields if len(fields) >= (len(names) if is_terse else least) else {}

    def _is_field(self, position: int, name: str) -> bool:
        said = self._sample.said[position]
        if not any(word in time_words.FIELDS for word in said.words):
            return False
        own = {word for word in said.words if not time_words.TIME_WORD.fullmatch(word)}
        meanings = {"month" if name == "month" and word == "mm" else time_words.FIELDS.get(word) for word in own}
        if self._sample.forms[position] != "number" or meanings != {name}:
            return False
        numbers = self._sample.numbers(position)
        numbers = numbers[np.isfinite(numbers)]
        is_whole = name == "second" or not np.any(numbers % 1)
        return bool(is_whole and np.all((numbers >= 0) & (numbers <= _FIELD_LIMITS[name])))

    def _with_extras(self, found: TimeColumns) -> TimeColumns:
        """Adds a column of AM and PM that follows the clock, and one of parts of a second."""
        after = max(found.positions) + 1
        if after < len(self._sample.said) and self._sample.all_match(after, r"(?i)[ap]\.?m\.?"):
            found = replace(found, fields={**found.fields, "half": after})
        for at, said in enumerate(self._sample.said):
            is_fraction = any(word.startswith(("frac", "subsec")) for word in said.words) and said.unit == "s"
            is_small_unit = len(said.name_words) == 1 and unit_named(said.name_words[0]) in ("ms", "us")
            if not (is_fraction or is_small_unit):
                continue
            scale = SECONDS_IN[said.unit or "ms"]
            if 0 <= np.nanmax(self._sample.numbers(at), initial=-1) * scale < 1:  # or it is a count of its own
                description = f"{found.description}, with {'milliseconds' if scale == 1e-3 else 'fractions'}"
                return replace(found, fraction=at, fraction_scale=scale, description=description)
        return found

    def _clock_alone(self, found: TimeColumns, position: int) -> TimeColumns:
        """How to read a clock with no date. One such as 12:30 is used only if h:mm can be told from m:ss."""
        if "half" in found.fields or not self._sample.all_match(position, _TWO_FIELDS):
            return found
        as_minutes = replace(found, two_fields_are_minutes=True, description="m:ss")
        if last_field := self._last_field(position):
            return as_minutes if last_field == "s" else replace(found, description="h:mm")
        if self._settings.interval:
            return TimeColumns(label=position)
        if self._sample.said[position].has(time_words.ELAPSED_WORD) and self._sample.steps(as_minutes).is_even:
            example = self._sample.filled_cells(position)[1]
            self._notices.add(f'The elapsed time "{example}" was read as m:ss, but may be h:mm. {SET_LAST_FIELD}')
            return as_minutes
        return TimeColumns(label=position, description="ambiguous")

    def _last_field(self, position: int) -> str | None:
        """Whether a clock of two fields ends in "s" or "min", if the rig, its fractions or its heading says."""
        if self._settings.time_unit in ("s", "min"):
            return self._settings.time_unit
        said = self._sample.said[position]
        heading = f"{said.heading.text} {said.heading.unit_text}".lower()
        has_fractions = any(cell[-3] != ":" for cell in self._sample.filled_cells(position))
        if has_fractions or re.search(r"(?<![:\w])(m+|min) ?[:.] ?(s+|se[ck])\b", heading):
            return "s"
        if re.search(r"\b(h+|hrs?) ?[:.] ?(m+|min)\b(?!:)", heading) or said.has(time_words.TIME_OF_DAY_WORD):
            return "min"
        return None
