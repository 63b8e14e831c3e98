"""Choosing the columns that give a log's date and time of day.

Every whole stamp is tried on the sample, and every pair of a date and a clock from `stamp_parts`. One that can be read,
moves, runs one way and tells the rows apart beats one that does not; then one with a date; then one headed as a time;
then the leftmost.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from config.interfaces import worded
from config.language import tr
from config.model.rig import LogSettings
from reduction.logs.cells import time_words
from reduction.logs.cells.time_words import SECONDS_IN, unit_named
from reduction.logs.notices import Notices
from reduction.logs.time.counts import MANY_ROWS
from reduction.logs.time.reading import TimeColumns
from reduction.logs.time.sample import TimeSample
from reduction.logs.time.stamp_parts import date_parts, headed_fields, numbered_clocks, written_clocks
from reduction.logs.time.steps import Steps
from reduction.logs.time.unheaded_stamps import fields_in_words, unheaded_stamp

_TWO_FIELDS = re.compile(r"\d+:\d\d([.,]\d+)?")
_WHOLE_MINUTES = re.compile(r"\d+:\d\d:00(\.0+)?")
_MINUTES_AND_SECONDS = re.compile(r"(?<![:.\w])(m+|min) ?[:.] ?(s+|se[ck])\b")
_HOURS_AND_MINUTES = re.compile(r"\b(h+|hrs?) ?[:.] ?(m+|min)\b(?!:)")
_HEAD_THEM = tr("If that is wrong, give them headings, or set time in [log].")


def set_last_field() -> str:
    return worded(
        tr('Give its last field as time_unit = "min" or "s" in [log], or use --time-unit.'),
        tr('Give its last field as time_unit = "min" or "s" in [log].'),
    )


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
            parts = fields_in_words(unheaded)
            self._notices.add(
                tr(
                    "Columns with no headings were taken for the time: {parts}. {head_them}",
                    parts=parts,
                    head_them=_HEAD_THEM,
                )
            )
            return unheaded
        if not candidates:
            dates = self._sample.with_form("date")
            return TimeColumns(label=dates[0], description=tr("dates only")) if dates else TimeColumns()
        tried = [(candidate, self._sample.steps(candidate)) for candidate in candidates]
        finest = max(steps.distinct for _, steps in tried)

        def score(trial: tuple[TimeColumns, Steps]) -> tuple[bool, ...]:
            candidate, steps = trial
            is_read = steps.known > max(steps.known for _, steps in tried) / 2
            is_headed = any(self._sample.said[at].mentions_time for at in candidate.positions)
            is_fine = steps.distinct > finest / 2
            is_finest = steps.distinct == finest
            return is_read, steps.moves, steps.is_orderly, is_fine, candidate.has_date, is_headed and is_finest

        best, best_steps = max(tried, key=score)
        for other, steps in tried:
            is_apart = set(other.positions).isdisjoint(best.positions) and other.has_date == best.has_date
            is_whole = steps.is_orderly and steps.moves and steps.known == best_steps.known
            if is_apart and is_whole and abs(steps.span - best_steps.span) > max(1.0, best_steps.usual / 2):
                self._notices.add(
                    tr(
                        'Every column is timed by "{name}", although column {position} has other times. To use those, '
                        "set time = {position} in [log].",
                        name=self._sample.name(best.positions[0]),
                        position=other.positions[0] + 1,
                    )
                )
                break
        if best.has_date or best.clock is None:
            return best
        for at, form in self._sample.forms.items():
            is_date = form == "date" or (form is None and self._sample.said[at].has(time_words.DATE_WORD))
            if is_date and at != best.clock and self._sample.all_match(at, r".*\d.*"):
                example = self._sample.filled_cells(at)[0]
                self._notices.add(
                    tr('The date "{example}" cannot be read, so the time of day is used alone.', example=example)
                )
                break
        return self._clock_alone(best, best.clock)

    def dates_alone(self) -> TimeColumns | None:
        """The time of a log that has a date and no clock, if its days run one way. Tests' days are labels."""
        for date in date_parts(self._sample, []):
            steps = self._sample.steps(date)
            is_newest_first = steps.falling >= 0.9 and steps.distinct >= MANY_ROWS
            is_daily = 2 * steps.distinct > steps.known and (steps.rising >= 0.9 or is_newest_first)
            is_long = steps.known >= 10 * MANY_ROWS and steps.is_even  # as with several series a day
            if steps.distinct >= 3 and (is_daily or is_long):
                return replace(date, label=date.date, description=tr("dates only"))
        return None

    def _candidates(self) -> Iterator[TimeColumns]:
        """Each way of making a wall-clock time from the columns, the likelier first."""
        for at in self._sample.with_form("instant", "clock first"):
            yield TimeColumns(
                instant=at, clock_first=self._sample.forms[at] == "clock first", description=tr("date and time")
            )
        clocks = written_clocks(self._sample)
        dates = date_parts(self._sample, clocks)
        for clock in clocks:
            for date in dates:
                yield _described(replace(date, clock=clock.clock))
            yield replace(clock, description=tr("time of day, or h:mm:ss"))
        for date_or_none in (*dates, None):
            yield from map(_described, numbered_clocks(self._sample, date_or_none))

    def _minutes_and_seconds(self) -> TimeColumns | None:
        """An elapsed time in two columns, whose seconds start again with each minute."""
        fields = headed_fields(self._sample, "minute", "second", least=2)
        if not fields or not Steps.of(self._sample.numbers(fields["second"])).falling:
            return None
        found = TimeColumns(count=fields["minute"], scale=60.0, fraction=fields["second"], fraction_scale=1.0)
        return replace(found, description=tr("elapsed, in min and s")) if self._sample.steps(found).is_even else None

    def _with_extras(self, found: TimeColumns) -> TimeColumns:
        """Adds a column of AM and PM that follows the clock, and one of parts of a second."""
        after = max(found.positions) + 1
        if after < len(self._sample.said) and self._sample.all_match(after, r"(?i)[ap]\.?m\.?"):
            found = replace(found, fields={**found.fields, "half": after})
        for at, said in enumerate(self._sample.said if found.fraction is None else ()):
            is_fraction = any(word.startswith(("frac", "subsec")) for word in said.words) and said.unit == "s"
            is_small_unit = len(said.name_words) == 1 and unit_named(said.name_words[0]) in ("ms", "us")
            if not (is_fraction or is_small_unit):
                continue
            scale = SECONDS_IN[said.unit or "ms"]
            if 0 <= np.nanmax(self._sample.numbers(at), initial=-1) * scale < 1:  # or it is a count of its own
                description = tr(
                    "{description}, with {fractions}",
                    description=found.description,
                    fractions=tr("milliseconds") if scale == 0.001 else tr("fractions"),
                )
                return replace(found, fraction=at, fraction_scale=scale, description=description)
        return found

    def _clock_alone(self, found: TimeColumns, position: int) -> TimeColumns:
        """How to read a clock with no date. One such as 12:30 may be h:mm or m:ss, and a typed one is then not used."""
        as_minutes = replace(found, two_fields_are_minutes=True, description="m:ss")
        if self._sample.all_match(position, _WHOLE_MINUTES) and self._is_headed(position, _MINUTES_AND_SECONDS):
            name = self._sample.name(position)
            self._notices.add(
                tr('"{name}" is headed m:ss, and was read so, although a spreadsheet has made it h:mm:00.', name=name)
            )
            return as_minutes
        if "half" in found.fields or not self._sample.all_match(position, _TWO_FIELDS):
            return found
        if last_field := self._last_field(position):
            return as_minutes if last_field == "s" else replace(found, description="h:mm")
        if self._settings.interval:
            return TimeColumns(label=position)
        steps = self._sample.steps(as_minutes)
        is_elapsed = self._sample.said[position].has(time_words.ELAPSED_WORD)
        is_logged = steps.known >= MANY_ROWS and not (self._settings.rows or self._settings.group_by)
        as_hours = replace(found, description="h:mm")
        if not ((steps.is_even or self._sample.steps(as_hours).is_even) and (is_elapsed or is_logged)):
            return TimeColumns(label=position, is_ambiguous=True, description=tr("ambiguous"))
        cells = self._sample.filled_cells(position)
        is_stopwatch = is_elapsed or _is_a_stopwatch_s(int(cells[0].partition(":")[0]), steps.span / 60)
        chosen, other = (as_minutes, as_hours) if is_stopwatch else (as_hours, as_minutes)
        self._notices.add(
            tr(
                'The time "{cells}" was read as {description}, but may be {other}. {set_last_field}',
                cells=cells[1],
                description=chosen.description,
                other=other.description,
                set_last_field=set_last_field(),
            )
        )
        return chosen

    def _last_field(self, position: int) -> str | None:
        """Whether a clock of two fields ends in "s" or "min", if the rig, its fractions or its heading says."""
        if self._settings.time_unit in ("s", "min"):
            return self._settings.time_unit
        has_fractions = any(cell[-3] != ":" for cell in self._sample.filled_cells(position))
        if has_fractions or self._is_headed(position, _MINUTES_AND_SECONDS):
            return "s"
        if self._is_headed(position, _HOURS_AND_MINUTES) or self._sample.said[position].has(
            time_words.TIME_OF_DAY_WORD
        ):
            return "min"
        return None

    def _is_headed(self, position: int, form: re.Pattern[str]) -> bool:
        heading = self._sample.said[position].heading
        return bool(form.search(f"{heading.text} {heading.unit_text}".lower()))


def _is_a_stopwatch_s(first: int, span: float) -> bool:
    """Whether a clock's first field passes 24, or starts at zero and does not fill a day."""
    return first > 24 or (first == 0 and not 22 < span <= 24)


def _described(found: TimeColumns) -> TimeColumns:
    what = tr("date and time") if found.has_date else tr("time of day")
    where = {1: tr("as a number"), 2: tr("in two columns")}.get(len(found.positions), tr("in several columns"))
    return replace(found, description=f"{what} {where}")
