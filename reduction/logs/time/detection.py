"""Working out which columns hold a log's time, and how to read them.

`detect` looks only at the layout's sample, and only at the columns that the rig names, if it names any:

1. `TimeSample` gives each column the form that most of its cells have: a date, a clock, both, or a number.
2. `WallClocks` scores the ways of making a date and a time of day from those.
3. `time_counts` ranks the columns of numbers. The best gives the elapsed time, unless the wall clock is as good.
4. With neither, a stated interval spaces the rows evenly. Otherwise a column that may be the time gets a notice.

`with_date_order` then settles whether 03/04 is in March or April, and whether the newest row is first. Each guess
leaves a notice that says how to override it. The result is a `TimeColumns`, by which `times.TimeReader` reads the rows.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from config.errors import LogError
from config.model.rig import LogSettings
from reduction.logs.cells.numbers import is_number, split_amount, to_numbers
from reduction.logs.cells.time_words import SECONDS_IN
from reduction.logs.headings.heading import locate
from reduction.logs.layout.decimals import DecimalMarks
from reduction.logs.layout.finding import Layout
from reduction.logs.notices import Notices
from reduction.logs.time.counts import MANY_ROWS, Count, Evidence
from reduction.logs.time.date_orders import Scan, date_order
from reduction.logs.time.reading import TimeColumns, sample_times
from reduction.logs.time.sample import TimeSample
from reduction.logs.time.steps import Steps
from reduction.logs.time.wall_clocks import SET_LAST_FIELD, WallClocks

_FIRST_COLUMNS = 20


class TimeDetector:
    """Finds the time of one log. `origin` names the file in errors."""

    def __init__(
        self, layout: Layout, settings: LogSettings, marks: DecimalMarks, origin: str, notices: Notices
    ) -> None:
        self._layout = layout
        self._settings = settings
        self._marks = marks
        self._origin = origin
        self._notices = notices
        named = [locate(layout.headings, column, "the time", "log.time", origin) for column in settings.time or ()]
        self._sample = TimeSample(layout, marks, named)

    def detect(self, channels: Collection[int] = ()) -> TimeColumns:
        """The columns that hold the time, with the order of their dates still to be settled.

        `channels` are the positions that a rig reads as measurements.
        """
        found = WallClocks(self._sample, self._settings, self._notices).best()
        count = None if found.count is not None else self._best_count(found, channels)
        if count:
            found = self._with_count(found, count)
        stands_still = bool(found.basis) and self._sample.steps(found).is_constant
        step = self._settings.interval or self._labview_step()
        if step and (stands_still or not found.basis):
            return TimeColumns(step=step, description=f"{step:g} s between rows")
        if self._settings.interval:
            self._notices.add("The log has times of its own, so its interval is taken from those.")
        if self._sample.named and not found.positions:
            raise LogError(
                f"{self._origin}: column {self._sample.named[0] + 1} holds no times in a known form. Correct time."
            )
        if stands_still:
            name = self._sample.name(found.positions[0])
            self._notices.add(
                f'The time in "{name}" is the same in the first {len(self._layout.sample)} '
                'rows. Set time in [log] to another column, or give the time between rows, like interval = "10 s".'
            )
        elif not found.basis:
            self._note_missed_time(found)
        return found

    def with_date_order(self, found: TimeColumns, scan: Scan) -> TimeColumns:
        """Settles the order of day, month and year, and then that of the rows.

        `scan` goes through the whole file, which only a date such as 03/04/2025 makes necessary.
        """
        if found.has_date:
            known = self._settings.date_order or ("ymd" if "year" in found.fields else None)
            order = known or date_order(found, self._sample.cells(found), scan, self._origin, self._notices)
            found = replace(found, order=order)
        return replace(found, newest_first=self._is_newest_first(found))

    def _is_newest_first(self, found: TimeColumns) -> bool:
        """Falling numbers or clocks with no date may be a stopwatch's, typed in, so they must also step evenly."""
        if not found.basis or self._settings.rows == "points" or self._settings.group_by:
            return False
        steps = Steps.of(sample_times(found, self._layout.sample[::-1], self._marks.of).elapsed)
        is_a_logger_s = found.basis == "date" or (steps.is_even and steps.known >= MANY_ROWS)
        return bool(found.positions) and steps.distinct >= 3 and steps.rising >= 0.9 and is_a_logger_s

    @cached_property
    def _counts(self) -> list[Count]:
        """The columns of numbers that may be the time: the first few, and any whose heading hints at it."""
        numeric = [at for at, form in self._sample.forms.items() if form == "number"]
        hinted = [
            at for at in numeric[_FIRST_COLUMNS:] if self._sample.said[at].mentions_time or self._sample.said[at].unit
        ]
        return [self._count(at) for at in (*numeric[:_FIRST_COLUMNS], *hinted)]

    def _count(self, position: int) -> Count:
        amount = split_amount(self._sample.filled_cells(position)[-1])
        headings = self._layout.headings
        return Count(
            position,
            self._sample.said[position],
            self._sample.numbers(position),
            is_named=position in self._sample.named,
            stated_unit=self._settings.time_unit,
            suffix=amount[1] if amount else "",
            leads_bare_table=position == 0 and len(headings) > 1 and not any(heading.text for heading in headings),
        )

    def _best_count(self, clock: TimeColumns, channels: Collection[int]) -> Count | None:
        """The column of numbers to take the elapsed time from, if there is one and the wall clock is no better."""
        counts = [count for count in self._counts if count.position not in clock.positions and count.evidence]
        # A mere rise is too little to overrule a rig that reads the log in another way.
        settings = self._settings
        is_settled = settings.interval or settings.group_by or settings.rows in ("points", "one-point")
        counts = [one for one in counts if one.evidence > Evidence.RISE or not (is_settled or one.position in channels)]
        if clock.basis:
            steps = self._sample.steps(clock)
            counts = [count for count in counts if _improves_on(count, steps)]
        if not counts:
            return None
        best = max(counts, key=lambda count: (count.steps.moves, count.steps.is_orderly, count.evidence))
        for other in counts:
            is_namesake = other.said.name_words == best.said.name_words and other.unit == best.unit
            rows = min(len(other.numbers), len(best.numbers))
            with np.errstate(invalid="ignore"):  # a cell such as 1e999 is infinite
                gaps = np.abs(other.numbers[:rows] - best.numbers[:rows])
            if is_namesake and np.any(gaps > best.steps.usual):
                self._notices.add(
                    f'Every column is timed by "{best.said.heading.name}", although column {other.position + 1} '
                    f"has other times. To use those, set time = {other.position + 1} in [log]."
                )
                break
        return best

    def _with_count(self, found: TimeColumns, count: Count) -> TimeColumns:
        """Adds a column that counts time. It replaces a wall clock that stands still."""
        for doubt in count.doubts():
            self._notices.add(doubt)
        if not found.basis or self._sample.steps(found).distinct < 2 <= count.steps.distinct:
            found = TimeColumns(description=f"elapsed, in {count.unit}")
        found = replace(found, count=count.position, scale=SECONDS_IN[count.unit])
        if count.epoch and not found.has_clock:
            epoch, _ = count.epoch
            return replace(found, zero=epoch.zero, count_is_date=True, description=epoch.description)
        return found

    def _labview_step(self) -> float | None:
        """The seconds between rows that an .lvm file gives above a table whose time column is empty."""
        for row in reversed(self._layout.preamble):
            if len(row) > 1 and row[0] == "Delta_X" and is_number(row[1]):
                step = float(to_numbers(pa.array([row[1].replace(",", ".")]), "point")[0][0])
                return step if 0 < step < np.inf else None
        return None

    def _note_missed_time(self, found: TimeColumns) -> None:
        """Tells of the column that is likeliest to be a time, although it was not taken for one."""
        if found.description == "ambiguous":
            example = self._sample.filled_cells(found.positions[0])[0]
            self._notices.add(f'The time "{example}" may be h:mm or m:ss, so it was not used. {SET_LAST_FIELD}')
            return
        if self._settings.rows in ("points", "one-point") or self._settings.group_by:
            return
        for at, form in self._sample.forms.items():
            cells = self._sample.filled_cells(at)
            has_digits = bool(cells) and all(re.search(r"\d", cell) for cell in cells)
            if (
                form is None
                and has_digits
                and (self._sample.may_be_clock(at) or self._sample.all_match(at, r".*\d:\d.*"))
            ):
                self._notices.add(
                    f'"{self._sample.name(at)}" may be the time, but "{cells[0][:40]}" is in no known form. '
                    'Write it like 2025-05-14 09:58:00, or give the time between rows, like interval = "10 s".'
                )
                return
        for count in sorted(self._counts, key=lambda count: not count.said.mentions_time):
            if why := _why_maybe_time(count):
                self._notices.add(
                    f'No time was found. "{self._sample.name(count.position)}" {why}: if it is the time, set '
                    f"time = {count.position + 1} and time_unit in [log], or use --time and --time-unit."
                )
                return


def _improves_on(count: Count, clock: Steps) -> bool:
    """Whether the count gives a better elapsed time than a wall clock that moves in this way."""
    if count.own_unit and count.said.name_words[:1] == ["elapsed"]:  # the clock can jump, and this cannot
        return count.steps.moves or not clock.moves
    if not count.steps.is_orderly or count.evidence < Evidence.WORD:
        return False
    # A spreadsheet cuts the seconds off stamps, and leaves a count as it was.
    agrees = abs(count.steps.span * SECONDS_IN[count.unit] - clock.span) <= clock.usual
    return not clock.moves or (agrees and count.steps.distinct > 2 * clock.distinct and not count.epoch)


def _why_maybe_time(count: Count) -> str | None:
    """What a column that was not taken for the time has in common with one."""
    said = count.said
    steps = count.steps
    if count.has_other_unit or steps.known < MANY_ROWS:
        return None
    if said.mentions_time:
        return "is named like one, but does not run like one"
    numbers_rows = steps.usual == 1 and said.heading.text and count.numbers[0] == 1
    is_counter = re.fullmatch(r"n[or]?|id|idx|index|run|test|trial|point|case|number", "".join(said.name_words))
    if numbers_rows or is_counter or steps.rising < 0.98:
        return None
    if steps.is_even:
        return "steps evenly"
    if count.position == 0 and steps.distinct == steps.known >= 3 * MANY_ROWS:
        return "rises from row to row"
    return None
