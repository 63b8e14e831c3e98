"""Working out which columns hold a log's time, and how to read them.

`detect` looks only at the layout's sample, and only at the columns that the rig names, if it names any:

1. `TimeSample` gives each column the form that most of its cells have: a date, a clock, both, or a number.
2. `WallClocks` scores the ways of making a date and a time of day from those.
3. `counts` ranks the columns of numbers. The best gives the elapsed time, unless the wall clock is as good.
4. With neither, a stated interval spaces the rows evenly, or else dates alone will do. Failing those, a column that
   may be the time gets a notice.

`with_date_order` then settles whether 03/04 is in March or April, and whether the newest row is first. Each guess
leaves a notice that says how to override it. The result is a `TimeColumns`, by which `TimeReader` reads the rows.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from config.errors import LogError
from config.interfaces import worded
from config.language import tr
from config.model.rig import LogSettings
from reduction.logs.cells.instants import NO_YEAR
from reduction.logs.cells.numbers import split_amount
from reduction.logs.cells.time_words import SECONDS_IN
from reduction.logs.headings.heading import locate
from reduction.logs.layout.decimals import DecimalMarks
from reduction.logs.layout.finding import Layout
from reduction.logs.notices import Notices
from reduction.logs.time.counts import MANY_ROWS, Count, Evidence
from reduction.logs.time.date_orders import Scan, date_order
from reduction.logs.time.reading import TimeColumns, sample_times
from reduction.logs.time.sample import TimeSample
from reduction.logs.time.stated_steps import labview_step, stated_step
from reduction.logs.time.steps import Steps
from reduction.logs.time.wall_clocks import WallClocks, set_last_field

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
        named = [locate(layout.headings, column, tr("the time"), "log.time", origin) for column in settings.time or ()]
        self._sample = TimeSample(layout, marks, named)

    def detect(self, channels: Collection[int] = ()) -> TimeColumns:
        """The columns that hold the time, with the order of their dates still to be settled.

        `channels` are the positions that a rig reads as measurements.
        """
        clocks = WallClocks(self._sample, self._settings, self._notices)
        found = clocks.best()
        dates = None if found.basis or self._is_settled else clocks.dates_alone()
        if dates and set(dates.positions) & set(channels):
            dates = None
        count = None if found.count is not None else self._best_count(found, channels, dates)
        found = self._with_count(found, count) if count else dates or found
        stands_still = bool(found.basis) and self._sample.steps(found).is_constant
        step = self._settings.interval or labview_step(self._layout.preamble)
        if not (step or found.basis or self._is_settled or self._sample.named):
            step = self._step_from_above()
        if step and (stands_still or not found.basis):
            return TimeColumns(step=step, description=tr("{step:g} s between rows", step=step))
        if self._settings.interval:
            self._notices.add(tr("The log has times of its own, so its interval is taken from those."))
        if self._sample.named and not found.positions:
            raise LogError(
                tr(
                    "{origin}: column {named} holds no times in a known form. Correct time.",
                    origin=self._origin,
                    named=self._sample.named[0] + 1,
                )
            )
        if stands_still:
            name = self._sample.name(found.positions[0])
            self._notices.add(
                tr(
                    'The time in "{name}" is the same in the first {count} rows. Set time in [log] to another column, '
                    'or give the time between rows, like interval = "10 s".',
                    name=name,
                    count=len(self._layout.sample),
                )
            )
        elif not found.basis:
            self._note_missed_time(found)
        return found

    @property
    def _is_settled(self) -> bool:
        """Whether the rig says how the rows are to be read, so that weak evidence of a time is not wanted."""
        settings = self._settings
        return bool(settings.interval or settings.group_by or settings.rows in ("points", "one-point"))

    def _step_from_above(self) -> float | None:
        step = stated_step(self._layout.preamble)
        if step:
            self._notices.add(
                tr(
                    "No column gives the time, so the rows were set {step:g} s apart, as a line above them says. If "
                    "they are not, set time or interval in [log].",
                    step=step,
                )
            )
        return step

    def with_date_order(self, found: TimeColumns, scan: Scan) -> TimeColumns:
        """Settles the order of day, month and year, and then that of the rows.

        `scan` goes through the whole file, which only a date such as 03/04/2025 makes necessary.
        """
        if found.has_date:
            known = self._settings.date_order or ("ymd" if "year" in found.fields else None)
            order = known or date_order(found, self._sample.cells(found), scan, self._origin, self._notices)
            found = replace(found, order=order)
            dates, _ = found.dates_and_clocks(self._sample.cells(found))
            if any(str(NO_YEAR) in date for date in dates.unique().to_pylist()):
                self._notices.add(tr("The dates have no year, so February is taken to have 28 days."))
                found = replace(found, lacks_year=True)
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
        twins = [at for at, other in enumerate(headings) if other.text == f"T{headings[position].text[1:]}"]
        return Count(
            position,
            self._sample.said[position],
            self._sample.numbers(position),
            is_named=position in self._sample.named,
            stated_unit=self._settings.time_unit,
            suffix=amount[1] if amount else "",
            is_unheaded=len(headings) > 1 and not any(one.text for one in (headings if position else headings[:1])),
            has_capital_twin=bool(twins) and not any(self._is_in_kelvin(twin, position) for twin in twins),
        )

    def _is_in_kelvin(self, twin: int, position: int) -> bool:
        """Whether the twin is this column plus 273, so that both are one temperature."""
        kelvins, degrees = self._sample.numbers(twin), self._sample.numbers(position)
        if len(kelvins) != len(degrees):  # one has blanks or words, so their rows cannot be paired
            return False
        differences = kelvins - degrees
        return bool(np.sum(np.abs(differences - 273) < 0.5) > np.isfinite(differences).sum() / 2)

    def _best_count(self, clock: TimeColumns, channels: Collection[int], dates: TimeColumns | None) -> Count | None:
        """The column of numbers to take the elapsed time from, if there is one and the wall clock is no better."""
        taken = [*clock.positions, *(dates.positions if dates else ())]
        counts = [count for count in self._counts if count.position not in taken and count.evidence]
        # A mere rise is too little to overrule a rig that reads the log in another way.
        is_settled = self._is_settled
        counts = [one for one in counts if one.evidence > Evidence.RISE or not (is_settled or one.position in channels)]
        if clock.basis:
            steps = self._sample.steps(clock)
            counts = [count for count in counts if _improves_on(count, steps)]
        if not counts:
            return None
        best = max(counts, key=lambda count: (count.steps.moves, count.steps.is_orderly, count.evidence))
        best = next((other for other in counts if _corrects(other, best)), best)
        for other in counts:
            is_namesake = other.said.name_words[:1] == best.said.name_words[:1] and other.unit == best.unit
            rows = min(len(other.numbers), len(best.numbers))
            with np.errstate(invalid="ignore"):  # a cell such as 1e999 is infinite
                gaps = np.abs(other.numbers[:rows] - best.numbers[:rows])
            if is_namesake and np.any(gaps > best.steps.usual):
                self._notices.add(
                    tr(
                        'Every column is timed by "{name}", although column {position} has other times. To use those, '
                        "set time = {position} in [log].",
                        name=best.said.heading.name,
                        position=other.position + 1,
                    )
                )
                break
        return best

    def _with_count(self, found: TimeColumns, count: Count) -> TimeColumns:
        """Adds a column that counts time. It replaces a wall clock that stands still."""
        for doubt in count.doubts():
            self._notices.add(doubt)
        if not found.basis or self._sample.steps(found).distinct < 2 <= count.steps.distinct:
            found = TimeColumns(
                description=tr("elapsed, in {unit}", unit=tr("day") if count.unit == "day" else count.unit)
            )
        found = replace(found, count=count.position, scale=SECONDS_IN[count.unit])
        if count.epoch and not found.has_clock:
            epoch, _ = count.epoch
            return replace(found, zero=epoch.zero, count_is_date=True, description=epoch.description)
        return found

    def _note_missed_time(self, found: TimeColumns) -> None:
        """Tells of the column that is likeliest to be a time, although it was not taken for one."""
        if found.is_ambiguous:
            example = self._sample.filled_cells(found.positions[0])[0]
            self._notices.add(
                tr(
                    'The time "{example}" may be h:mm or m:ss, so it was not used. {set_last_field}',
                    example=example,
                    set_last_field=set_last_field(),
                )
            )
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
                    tr(
                        '"{name}" may be the time, but "{cells}" is in no known form. Write it like 2025-05-14 '
                        '09:58:00, or give the time between rows, like interval = "10 s".',
                        name=self._sample.name(at),
                        cells=cells[0][:40],
                    )
                )
                return
        for count in sorted(self._counts, key=lambda count: not count.said.mentions_time):
            if why := _why_maybe_time(count):
                self._notices.add(
                    worded(
                        tr(
                            'No time was found. "{name}" {why}: if it is the time, set time = {position} and '
                            "time_unit in [log], or use --time and --time-unit.",
                            name=self._sample.name(count.position),
                            why=why,
                            position=count.position + 1,
                        ),
                        tr(
                            'No time was found. "{name}" {why}: if it is the time, set time = {position} and '
                            "time_unit in [log].",
                            name=self._sample.name(count.position),
                            why=why,
                            position=count.position + 1,
                        ),
                    )
                )
                return


def _corrects(count: Count, best: Count) -> bool:
    """Whether a count in a known unit runs on where the best-named one starts again, or belies its guessed unit."""
    if best.is_named or count.evidence < Evidence.NUMBERS or not count.has_known_unit or count.steps.rising < 1:
        return False
    if count.steps.distinct < best.steps.distinct / 2:
        return False
    ratio = count.steps.span * SECONDS_IN[count.unit] / (best.steps.span * SECONDS_IN[best.unit] or 1.0)
    return 0 < best.steps.falling < 0.5 or not (best.has_known_unit or 0.5 < ratio < 2)


def _improves_on(count: Count, clock: Steps) -> bool:
    """Whether the count gives a better elapsed time than a wall clock that moves in this way."""
    if count.own_unit and count.said.name_words[:1] == ["elapsed"]:  # the clock can jump, and this cannot
        return count.steps.moves or not clock.moves
    if not count.steps.is_orderly or count.evidence < Evidence.WORD:
        return False
    # A spreadsheet cuts the seconds off stamps, and leaves a count as it was.
    agrees = abs(count.steps.span * SECONDS_IN[count.unit] - clock.span) <= clock.usual
    return not clock.moves or (agrees and count.steps.distinct > 2 * clock.distinct and not count.epoch)


def _starts_again(count: Count) -> bool:
    """Whether it rises from zero by one step, and falls only to zero, as the time within each of many records does."""
    steps = np.diff(count.numbers)
    rises = steps[steps > 0]
    is_even = len(rises) >= len(steps) / 2 and np.allclose(rises, rises[0], rtol=0.01, atol=0)
    return bool(is_even and np.any(steps < 0) and np.all(count.numbers[1:][steps < 0] == 0))


def _why_maybe_time(count: Count) -> str | None:
    """What a column that was not taken for the time has in common with one."""
    said = count.said
    steps = count.steps
    if count.has_other_unit or steps.known < MANY_ROWS:
        return None
    if said.mentions_time:
        return tr("is named like one, but does not run like one")
    if count.position == 0 and count.is_unheaded and _starts_again(count):
        return tr("keeps starting again from zero")
    numbers_rows = steps.usual == 1 and said.heading.text and count.numbers[0] == 1
    is_counter = re.fullmatch(r"n[or]?|id|idx|index|run|test|trial|point|case|number", "".join(said.name_words))
    if numbers_rows or is_counter or steps.rising < 0.98:
        return None
    if steps.is_even:
        return tr("steps evenly")
    if count.position == 0 and steps.distinct == steps.known >= 3 * MANY_ROWS:
        return tr("rises from row to row")
    return None
