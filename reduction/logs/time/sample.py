"""The first rows of a table, as evidence of which columns hold its time."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from config.arrays import Array
from config.errors import LogError
from reduction.logs.cells import instants, time_words
from reduction.logs.cells.numbers import Cells, is_number, split_amount, to_numbers
from reduction.logs.layout.decimals import DecimalMarks
from reduction.logs.layout.finding import Layout
from reduction.logs.time.counts import TimeHeading
from reduction.logs.time.date_orders import fitting_orders
from reduction.logs.time.reading import TimeColumns, sample_times
from reduction.logs.time.steps import Steps

_PACKED_WORD = re.compile(r"y+m+d+\w*|day|data")
_CELLS_JUDGED = 50
_MOST_CANDIDATES = 4  # of each form
# The least, the most, and whether it is whole. A stopwatch's hours run past a day.
_FIELD_RANGES = {
    "year": (0, 2200, True),
    "month": (1, 12, True),
    "day": (1, 31, True),
    "day of year": (0, 367, False),
    "hour": (0, 1000, True),
    "minute": (0, 59, True),
    "second": (0, 60, False),
    "hhmm": (0, 2400, True),
    "hhmmss": (0, 240_000, True),
}


class TimeSample:
    """What each column's heading says, and the form of its cells. Any that the rig has `named` alone have a form."""

    def __init__(self, layout: Layout, marks: DecimalMarks, named: Sequence[int]) -> None:
        self._layout = layout
        self._marks = marks
        self.named = named
        self._numbers: dict[int, Array] = {}
        self._steps: dict[str, Steps] = {}
        self.said = [TimeHeading(heading) for heading in layout.headings]
        self.forms = {at: self._form(at) for at in named or range(len(layout.headings))}

    def name(self, position: int) -> str:
        return self._layout.headings[position].name

    def filled_cells(self, position: int) -> list[str]:
        filled = (cell.strip() for cell in self._layout.cells(position) if cell.strip())
        return [cell for cell, _ in zip(filled, range(_CELLS_JUDGED), strict=False)]

    def all_match(self, position: int, pattern: re.Pattern[str] | str) -> bool:
        cells = self.filled_cells(position)
        return bool(cells) and all(re.fullmatch(pattern, cell) for cell in cells)

    def _form(self, position: int) -> str | None:
        cells = self.filled_cells(position)
        said = self.said[position]
        is_early_and_bare = position == 0 or (position < _MOST_CANDIDATES and not said.heading.text)
        may_be_packed = position in self.named or said.mentions_time or is_early_and_bare or said.has(_PACKED_WORD)
        is_packed = may_be_packed and self.all_match(position, instants.PACKED_STAMP)
        if not is_packed and sum(map(_is_amount, cells)) > len(cells) / 2:
            return "number"
        forms = Counter(map(instants.form_of, cells))
        if forms["instant"]:  # Excel writes midnight as the date alone
            forms["instant"] += forms.pop("date", 0)
        if forms["instant"] and forms["clock"]:  # and some tables give the date only where it changes
            forms["instant"] += forms.pop("clock")
        return next((form for form, count in forms.items() if count > len(cells) / 2), None)

    def with_form(self, *forms: str) -> list[int]:
        return [at for at, form in self.forms.items() if form in forms][:_MOST_CANDIDATES]

    def holds(self, position: int, field: str) -> bool:
        """Whether nearly all of the column's numbers could be this field of a stamp."""
        if self.forms.get(position) != "number":
            return False
        least, most, is_whole = _FIELD_RANGES[field]
        numbers = self.numbers(position)
        numbers = numbers[np.isfinite(numbers)]
        fits = (numbers >= least) & (numbers <= most) & ((numbers % 1 == 0) | (not is_whole))
        if field.startswith("hhmm"):
            fits &= (numbers % 100 < 60) & (numbers // 100 % 100 < 60)
        return bool(fits.sum() > 0.98 * len(fits))

    def numbers(self, position: int) -> Array:
        if position not in self._numbers:
            self._numbers[position] = self._read_numbers(position)
        return self._numbers[position]

    def _read_numbers(self, position: int) -> Array:
        cells = pa.array(self._layout.cells(position), pa.string())
        try:
            mark = self._marks.of(position)
        except LogError:  # which is raised again if the column is used
            mark = self._marks.usual
        numbers, _ = to_numbers(cells, mark)
        return np.where(np.abs(numbers) < 1e30, numbers, np.nan)

    def cells(self, time: TimeColumns) -> Mapping[int, Cells]:
        rows = self._layout.sample
        return {at: pa.array([row[at] if at < len(row) else "" for row in rows], pa.string()) for at in time.positions}

    def steps(self, time: TimeColumns) -> Steps:
        """How the sample's times move, if they are read in this way."""
        way = repr(time)
        if way not in self._steps:
            self._steps[way] = self._read_steps(time)
        return self._steps[way]

    def _read_steps(self, time: TimeColumns) -> Steps:
        orders = [time.order]
        if time.has_date:
            dates, _ = time.dates_and_clocks(self.cells(time))
            orders = ["ymd"] if "year" in time.fields else fitting_orders(dates)
        read = (sample_times(replace(time, order=order), self._layout.sample, self._marks.of) for order in orders)
        return min((Steps.of(times.elapsed) for times in read), key=lambda steps: steps.span)

    def may_be_clock(self, position: int) -> bool:
        said = self.said[position]
        return position in self.named or said.mentions_time or said.has(time_words.TIME_OF_DAY_WORD)


def _is_amount(cell: str) -> bool:
    """Whether the cell is a number, perhaps with a unit. 12.30 A is a current, but 12.30 AM and 9h58 are clocks."""
    if is_number(cell):
        return True
    amount = split_amount(cell)
    return bool(amount and not re.fullmatch(r"(?i)[ap]m|wi(b|ta?)|.*\d\d.*", amount[1]))
