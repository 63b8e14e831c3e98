"""A log's time, in whichever columns and form it has it, as elapsed seconds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from config.arrays import Array, Mask
from config.language import tr
from reduction.logs.cells import instants
from reduction.logs.cells.instants import DAY
from reduction.logs.cells.numbers import Cells, DecimalMark, to_numbers
from reduction.logs.cells.time_words import SECONDS_IN, unit_named

_HOUR = 3600
_CLOCK_STARTS = (0.0, 10_957 * DAY)  # 1970 and 2000
_YEAR = 365 * DAY
_PACKED_FIELDS = {"hhmm": r"^(\d\d)(\d\d)()$", "hhmmss": r"^(\d\d)(\d\d)(\d\d)$"}
_CLOCK_FIELDS = {"hour", *_PACKED_FIELDS}
_DATE_FIELDS = {"year", "month", "day of year"}
Basis = Literal["date", "clock", "count"]  # seconds since 1970, since a midnight, or since the logger's own zero


@dataclass(frozen=True)
class Times:
    """The times of a block's rows, in seconds, and as text where the log has a date or a clock."""

    elapsed: Array
    local: Array  # in the log's own basis, with no offset taken off
    offsets: Array  # from UTC; NaN where the log gives none
    text: Cells | None


@dataclass(frozen=True)
class TimeColumns:
    """Which columns hold a log's time, by their positions from 0, and how to read them.

    `instant` holds a date and a clock together. `fields` are columns that each hold one part of a stamp, by the part's
    name: year, month, day, day of year, hour, minute, second, hhmm, hhmmss, or half for AM and PM. `count` is a column
    of numbers: seconds = number × `scale` + `zero`.
    """

    instant: int | None = None
    clock_first: bool = False
    date: int | None = None
    clock: int | None = None
    two_fields_are_minutes: bool = False
    fields: Mapping[str, int] = field(default_factory=dict)
    fraction: int | None = None  # a column of smaller units, to add to the date and clock or else to the count
    fraction_scale: float = 1e-3
    count: int | None = None
    scale: float = 1.0
    zero: float = 0.0
    count_is_date: bool = False
    step: float | None = None  # for a log that gives only the time between its rows
    order: str = "dmy"
    lacks_year: bool = False
    label: int | None = None  # a column to carry along as the time, just as it is written
    newest_first: bool = False  # the rows are to be read from the last up
    is_ambiguous: bool = False  # the label may be h:mm or m:ss
    description: str = tr("none")

    @property
    def positions(self) -> list[int]:
        columns = (self.instant, self.date, self.clock, *self.fields.values(), self.fraction, self.count, self.label)
        return [position for position in dict.fromkeys(columns) if position is not None]

    @property
    def has_clock(self) -> bool:
        return self.instant is not None or self.clock is not None or not _CLOCK_FIELDS.isdisjoint(self.fields)

    @property
    def has_date(self) -> bool:
        return self.instant is not None or self.date is not None or not _DATE_FIELDS.isdisjoint(self.fields)

    @property
    def is_dates_alone(self) -> bool:
        return self.has_date and not self.has_clock and self.fraction is None and "day of year" not in self.fields

    @property
    def basis(self) -> Basis | None:
        """What the times count from; None if the log gives no elapsed time."""
        if self.has_date or self.count_is_date:
            return "date"
        if self.has_clock:
            return "clock"
        if self.count is not None or self.step:
            return "count"
        return None

    def dates_and_clocks(self, cells: Mapping[int, Cells]) -> tuple[Cells, Cells]:
        """Each row's date and clock as text, for a log that `has_date`."""
        if self.instant is not None:
            dates, clocks = instants.split_instants(cells[self.instant], clock_first=self.clock_first)
            return dates, self._with_half(clocks, cells)
        clocks = self.clocks(cells)
        if self.date is None:
            return self._joined(cells, {"year": str(instants.NO_YEAR), "month": "01", "day": "01"}, "-"), clocks
        dates = cells[self.date]
        if self.lacks_year:  # only a clock after it makes 22/10 a date
            dates = pc.binary_join_element_wise(pc.utf8_trim_whitespace(dates), "0:00", " ")
        dates, _ = instants.split_instants(dates, clock_first=False)
        return dates, clocks

    def clocks(self, cells: Mapping[int, Cells]) -> Cells:
        """Each row's clock as text, for a log that has it apart from any date. With none, it is midnight."""
        if self.clock is not None:
            return self._with_half(pc.utf8_trim_whitespace(cells[self.clock]), cells)
        for name, pattern in _PACKED_FIELDS.items():
            if name in self.fields:
                clocks = pc.replace_substring_regex(self._digits(cells, name, len(name)), pattern, r"\1:\2:\3")
                return pc.replace_substring_regex(clocks, ":$", ":00")
        return self._with_half(self._joined(cells, {"hour": "00", "minute": "00", "second": "00"}, ":"), cells)

    def _joined(self, cells: Mapping[int, Cells], defaults: Mapping[str, str], separator: str) -> Cells:
        """These fields as one text, with the default for each that the log lacks. Empty where the first one is."""
        parts = {name: self._digits(cells, name, 2) for name in defaults if name in self.fields}
        if not parts:
            return pa.repeat(separator.join(defaults.values()), len(cells[self.positions[0]]))
        is_blank = pc.equal(next(iter(parts.values())), "")
        return pc.if_else(is_blank, "", pc.binary_join_element_wise(*{**defaults, **parts}.values(), separator))

    def _digits(self, cells: Mapping[int, Cells], name: str, width: int) -> Cells:
        """The field's cells, with zeros before them to fill the width. An empty one stays so."""
        digits = pc.replace_substring_regex(cells[self.fields[name]], r"\s|[.,]0*\s*$", "")
        return pc.if_else(pc.equal(digits, ""), "", pc.utf8_lpad(digits, width, "0"))

    def _with_half(self, clocks: Cells, cells: Mapping[int, Cells]) -> Cells:
        if "half" not in self.fields:
            return clocks
        return pc.binary_join_element_wise(clocks, pc.utf8_trim_whitespace(cells[self.fields["half"]]), " ")


@dataclass
class TimeReader:
    """Reads the times of a log's blocks, in order. It keeps count of rows and midnights from one to the next."""

    columns: TimeColumns
    mark_of: Callable[[int], DecimalMark]
    _rows: int = 0
    _last_clock: float = np.nan
    _seconds_of_past_rounds: float = 0.0
    _first: float = np.nan
    _midnight: float = np.nan  # from which the running clock counts
    _last_instant: float = np.nan
    _past_years: int = 0

    def read(self, cells: Mapping[int, Cells], rows: int) -> Times:
        """The times of the next block, from its cells by column position."""
        columns = self.columns
        local, offsets, text = self._wall_clock(cells, rows)
        if columns.has_date and columns.has_clock:
            local = _without_unset_clock(local)
        fractions = np.zeros(rows)
        if columns.fraction is not None:
            fractions = _with_either_mark(cells[columns.fraction]) * columns.fraction_scale
            local = local + fractions
        elapsed = self._since_first(local - np.nan_to_num(offsets))
        if columns.count is not None or columns.step:
            elapsed = self._counted_seconds(cells, rows) + (0.0 if columns.has_clock else fractions)
            if columns.count_is_date:
                local = np.round(elapsed, 3)  # a count of days is good to the millisecond at best
                if not columns.zero:  # one since 1970 is in UTC
                    offsets = np.zeros(rows)
                elapsed = self._since_first(local)
            elif columns.basis == "count":
                local = elapsed
        self._rows += rows
        if columns.basis == "date" and text is None:
            text = instants.iso_text(local, offsets)
            if columns.lacks_year:
                text = pc.replace_substring_regex(text, r"^\d{4}", "-")  # as ISO 8601 leaves one out
        return Times(elapsed=np.round(elapsed, 6), local=local, offsets=offsets, text=text)

    def _wall_clock(self, cells: Mapping[int, Cells], rows: int) -> tuple[Array, Array, Cells | None]:
        """The local seconds and offsets that the date and clock give, and their text if it comes at no cost."""
        columns = self.columns
        if columns.instant is not None and columns.fraction is None and not columns.fields:
            iso = instants.regular_iso(cells[columns.instant])
            if iso is not None:
                return iso
        if columns.has_date:
            dates, clocks = columns.dates_and_clocks(cells)
            seconds, offsets = instants.clock_seconds(clocks)
            midnights = DAY * instants.day_numbers(dates, columns.order)
            undated = np.asarray(pc.equal(pc.utf8_trim_whitespace(dates), ""))
            if "day of year" in columns.fields:
                days = _with_either_mark(cells[columns.fields["day of year"]])
                midnights += DAY * ((np.floor(days) if columns.has_clock else days) - 1)
            local = self._carry_dates(seconds, midnights, undated)
            return self._past_new_years(local) if columns.lacks_year else local, offsets, None
        unknown = np.full(rows, np.nan)
        if not columns.has_clock:
            return unknown, unknown, None
        clocks = columns.clocks(cells)
        seconds, _ = instants.clock_seconds(clocks, two_fields_are_minutes=columns.two_fields_are_minutes)
        return self._past_midnights(seconds), unknown, clocks

    def _counted_seconds(self, cells: Mapping[int, Cells], rows: int) -> Array:
        """From the column that counts time, or else from the rows' numbers and the step."""
        columns = self.columns
        if columns.count is None:
            return np.arange(self._rows, self._rows + rows, dtype=np.float64) * (columns.step or 0.0)
        counts, own_units = to_numbers(cells[columns.count], self.mark_of(columns.count))
        scales: Array | float = columns.scale
        if own_units is not None:  # as in 30 s, and then 1 min
            units = pc.dictionary_encode(own_units)
            known = [
                SECONDS_IN.get(unit_named(unit) or "", np.nan) if unit else columns.scale
                for unit in units.dictionary.to_pylist()
            ]
            scales = np.take(known, np.asarray(units.indices))
        with np.errstate(over="ignore"):
            seconds = counts * scales + columns.zero
        seconds[np.isinf(seconds)] = np.nan
        return seconds

    def _since_first(self, seconds: Array) -> Array:
        if np.isnan(self._first):
            known = seconds[np.isfinite(seconds)]
            if known.size:
                self._first = float(known[0])
        return seconds - self._first

    def _carry_dates(self, clock: Array, days: Array, undated: Mask) -> Array:
        """Adds each row's date to its clock. Some tables give the date only where it changes."""
        running = self._past_midnights(clock)
        midnights = pd.Series(np.append(self._midnight, days + clock - running)).ffill().to_numpy()
        self._midnight = midnights[-1]
        return np.where(undated, midnights[1:] + running, days + clock)

    def _past_new_years(self, local: Array) -> Array:
        """Makes dates with no year run on. One that steps back by over half a year has begun the next."""
        latest = pd.Series(np.append(self._last_instant, local)).ffill().to_numpy()
        years = self._past_years + np.cumsum(np.append(0, np.diff(latest) < -_YEAR / 2))
        self._last_instant = latest[-1]
        self._past_years = years[-1]
        return np.asarray(local + _YEAR * years[1:])

    def _past_midnights(self, seconds: Array) -> Array:
        """Makes a clock run on. One that steps back by over half its round has begun another: a day, or m:ss's hour."""
        seconds = seconds.copy()
        known = np.isfinite(seconds)
        if not known.any():
            return seconds
        clock = seconds[known]
        period = _HOUR if self.columns.two_fields_are_minutes else DAY
        before = np.append(self._last_clock, clock[:-1])
        turns = np.where((before - clock > period / 2) & (before < period), period, 0.0)
        if period == DAY:  # from 12:59 to 1:00, with no AM or PM
            turns[(before // _HOUR == 12) & (clock // _HOUR == 1)] = DAY / 2
        passed = self._seconds_of_past_rounds + np.cumsum(turns)
        seconds[known] = clock + passed
        self._last_clock = clock[-1]
        self._seconds_of_past_rounds = passed[-1]
        return seconds


def _without_unset_clock(local: Array) -> Array:
    """NaN for the rare stamps of the day on which an unset clock starts, where all others are years later."""
    for start in _CLOCK_STARTS:
        is_unset = np.abs(local - start) < DAY
        if 0 < is_unset.sum() <= len(local) / 5 and np.fmin.reduce(local[~is_unset]) > start + 5 * _YEAR:
            local = np.where(is_unset, np.nan, local)
    return local


def _with_either_mark(cells: Cells) -> Array:
    return to_numbers(pc.replace_substring(cells, ",", "."), "point")[0]


def sample_times(columns: TimeColumns, rows: Sequence[Sequence[str]], mark_of: Callable[[int], DecimalMark]) -> Times:
    """The times of a few rows that are split already. Those that end before the time are left out."""
    last = max(columns.positions, default=0)
    rows = [row for row in rows if len(row) > last]
    cells = {at: pa.array([row[at] for row in rows], pa.string()) for at in columns.positions}
    if not rows:
        return Times(np.empty(0), np.empty(0), np.empty(0), None)
    return TimeReader(columns, mark_of).read(cells, len(rows))


def typical_step(elapsed: Array) -> float:
    """The usual time between rows; NaN unless the times move forward.

    Rows that share a coarse time stamp count as spread between stamps.
    """
    steps = np.diff(elapsed[np.isfinite(elapsed)])
    if not len(steps) or np.mean(steps < 0) > 0.1:
        return np.nan
    return float(np.median(steps) or np.mean(steps[steps >= 0]))
