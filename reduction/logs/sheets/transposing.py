"""Tables that have a row for each quantity and a column for each run, turned to have a row for each run."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from config.model.cell_ranges import CellRange
from config.units.unit import is_common_unit
from reduction.logs.cells.kinds import is_summary, is_time
from reduction.logs.cells.numbers import rough_number
from reduction.logs.cells.time_words import TIME_HEADING, words
from reduction.logs.headings.heading import Heading, fold
from reduction.logs.sheets.tables import Sheet
from reduction.logs.sources.grids import Row, Rows, text_of, trimmed

_RUN = re.compile(r"(run|trial|test|case|point|exp\w*|percobaan|data|versuch|messung|essai|ensa[iy]o|prueba)\W*\d+")
_OVER_NAMES = re.compile(r"|quantit(y|ies)|param\w*|variab\w*|measure\w*|besaran|größe|grandeur|magnitud")
_MOST_QUANTITIES = 200
_LEAST_TIMES = 6


def has_runs_as_columns(sheet: Sheet) -> bool:
    """Whether the table's names and units run down its side, and not along its top."""
    area = turned_area(sheet)
    if area and _is_a_row_of_times([text_of(cell) for cell in sheet.rows[sheet.core_rows.start][area.left :]]):
        return area.top == sheet.core_rows.start
    if area is None or len(sheet.core_rows) > _MOST_QUANTITIES or len(sheet.core_columns) < 2:
        return False
    side = range(area.left, sheet.core_columns.start)
    if not side or len(sheet.core_rows) < 2:
        return False
    names = [sheet.text(row, side[0]) for row in sheet.core_rows]
    if len(set(names)) < len(names) or not sheet.words[sheet.core_rows, side[0]].all():
        return False
    above = range(area.top, sheet.core_rows.start)
    headings = [sheet.text(row, column) for row in above for column in sheet.core_columns]
    if any(map(unit_in, headings)):
        return False
    units = [unit_in(name) if " " in name or name.endswith((")", "]")) else "" for name in names]
    for column in side[1:]:
        units = [unit or unit_in(sheet.text(row, column)) for unit, row in zip(units, sheet.core_rows, strict=True)]
    if len(set(units) - {""}) > 1 and 2 * units.count("") < len(units):
        return True
    corner = fold(sheet.text(above[-1], side[0])) if above else ""
    heads_runs = bool(headings) and all(_RUN.fullmatch(fold(text)) or is_summary([text]) for text in headings)
    return heads_runs and (bool(_OVER_NAMES.fullmatch(corner)) or all(units))


def starts_with_a_row_of_times(first_bytes: bytes) -> bool:
    """Whether a text file's first line is a word for time and then many times, so that each series is a line."""
    line = first_bytes[:1000].decode(errors="replace").lstrip("\ufeff").partition("\n")[0]
    return any(_is_a_row_of_times(line.split(mark)[:-1]) for mark in "\t;,")


def _is_a_row_of_times(cells: Sequence[str]) -> bool:
    """Numbers that count from 1 are a logger's channels."""
    if len(cells) <= _LEAST_TIMES or not TIME_HEADING.fullmatch("".join(words(Heading.parse(cells[0]).name))):
        return False
    times = cells[1 : _LEAST_TIMES + 1]
    return len(set(times)) == len(times) and (all(map(is_time, times)) or _count_from_zero(times))


def _count_from_zero(cells: Sequence[str]) -> bool:
    numbers = [number for number in map(rough_number, cells) if number is not None]
    is_rising = len(numbers) == len(cells) and numbers == sorted(numbers)
    return is_rising and numbers[0] == 0 and numbers[1] != 1


def unit_in(cell: str) -> str:
    """The unit that the cell is, or ends with; "" if there is none."""
    unit = Heading.parse(cell).unit_text or cell.strip("[]()")
    return unit if unit and not re.fullmatch(r"[a-zA-Z]+\d+", unit) and is_common_unit(unit) else ""


def turned_area(sheet: Sheet) -> CellRange | None:
    """Where a table of runs as columns lies: around the core, and down to the last row that fills its columns."""
    if not sheet.core_rows:
        return None
    top = sheet.core_rows.start
    while top and 2 * sheet.filled[top - 1, sheet.core_columns].sum() > len(sheet.core_columns):
        top -= 1
    is_full = 2 * sheet.filled[:, sheet.core_columns].sum(axis=1) > len(sheet.core_columns)
    bottom = max(sheet.core_rows.stop, 1 + int(np.flatnonzero(is_full).max(initial=0)))
    used = sheet.filled[top : sheet.core_rows.stop].sum(axis=0) > 0
    left = sheet.core_columns.start
    while left and used[left - 1]:
        left -= 1
    right = sheet.core_columns.stop
    while right < len(used) and used[right]:
        right += 1
    return CellRange(top, left, bottom, right)


def transposed(rows: Rows) -> Rows:
    """Each column as a row. A row of one cell is a title, and is not carried over."""
    wide = [row for row in rows if len(row) - row.count("") > 1]
    turned: list[Row] = [trimmed(column) for column in itertools.zip_longest(*wide, fillvalue="")]
    if turned and turned[0] and _OVER_NAMES.fullmatch(fold(text_of(turned[0][0]))):
        turned[0] = ["Run", *turned[0][1:]]  # the corner headed the names, and now heads the runs
    return turned
