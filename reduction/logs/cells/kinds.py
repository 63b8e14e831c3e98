"""Splitting one line into cells, and telling a row of readings from a line of words."""

import csv
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from reduction.logs.cells.instants import looks_like_time
from reduction.logs.cells.numbers import is_fault_mark, is_number, split_amount

Kind = Literal["empty", "value", "mark", "text"]
Row = Sequence[str]

SPACES = " "
_MEANS = "averages?|avg|mean|mittelwert|moyenne|promedio|m[eé]dia|rata-rata|rerata|平均值?"
_SPREADS = r"sd|std|st(?:d|andard)?\.? ?dev(?:iation)?|variance"
SUMMARY_WORDS = rf"(?:totals?|summe|sum|jumlah|min(?:imum)?|max(?:imum)?|median|{_SPREADS}|{_MEANS})"
_PADDED_SIGN = re.compile(r"(?<!\s)(?P<before>^\s*|\s+)(?P<sign>[+-])(?P<after>\s+)(?=\d)")
_NEEDS_CARE = re.compile(r'[" \r\x00]')
_SUMMARY_LABEL = re.compile(rf"{SUMMARY_WORDS}(?: values?| of .*| ?\(.*\))?", re.IGNORECASE)


def split(line: str, delimiter: str) -> list[str]:
    """The line's cells. A line that is not valid CSV is one cell."""
    if line and delimiter != SPACES and not _NEEDS_CARE.search(line):
        return line.split(delimiter)
    try:
        return next(csv.reader([tidy(line, delimiter)], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def tidy(line: str, delimiter: str) -> str:
    """Where spaces separate the cells, leaves exactly one between each two. Other lines are unchanged."""
    if delimiter != SPACES:
        return line
    # Keep together what a space only pads or qualifies: a sign and its digits, a time and its PM, a name and its unit.
    if "- " in line or "+ " in line:
        line = _PADDED_SIGN.sub(_with_its_digits, line)
    line = " ".join(line.split())
    return re.sub(r"(?i) (?=[ap]m\b|[(\[°])|(?<=burn) (?=out)", "", line)


def _with_its_digits(found: re.Match[str]) -> str:
    """Joins a sign to the digits after it, unless it is a dash that stands as far from them as cells do."""
    usual_gap = 3 if found.start() == 0 else len(found["before"])
    is_a_cell = found["sign"] == "-" and len(found["after"]) >= usual_gap
    return found[0] if is_a_cell else found["before"] + found["sign"]


@lru_cache(maxsize=50_000)
def kind_of(cell: str) -> Kind:
    """A "value" is a number, an amount or a time. A "mark" is what a logger writes for a fault, such as OVER."""
    cell = cell.strip(" \t\xa0\x00\x1a")
    if not cell:
        return "empty"
    if is_number(cell) or split_amount(cell) or looks_like_time(cell):
        return "value"
    return "mark" if is_fault_mark(cell) else "text"


@lru_cache(maxsize=50_000)
def is_time(cell: str) -> bool:
    """Whether the cell is a date or a clock time, and could not be a number."""
    return kind_of(cell) == "value" and split_amount(cell) is None and not is_number(cell)


def filled_width(row: Row) -> int:
    """The number of cells, up to the last that is not empty."""
    width = len(row)
    while width and not row[width - 1].strip():
        width -= 1
    return width


def numbers_its_columns(row: Row) -> bool:
    """Whether the row counts its own cells, from 0 or 1, as a line under a typed table's headings may."""
    cells = [cell.strip(" ()").removesuffix(".0") for cell in row[: filled_width(row)]]
    return len(cells) > 4 and any(cells == [str(first + at) for at in range(len(cells))] for first in (0, 1))


def is_summary(row: Sequence[str]) -> bool:
    """Whether the row starts with a word such as Average or Total."""
    return bool(row and _SUMMARY_LABEL.fullmatch(row[0].strip(" :.")))


def holds_readings(row: Sequence[str], fewest: int = 2) -> bool:
    """Whether the row has a value, and at least `fewest` values and fault marks together.

    It is lenient about words, since a row may carry labels, a unit beside each value, and alarm codes.
    """
    return has_enough_values(list(map(kind_of, row)), fewest) and not is_summary(row)


def has_enough_values(kinds: Sequence[Kind], fewest: int) -> bool:
    """Whether a row with cells of these kinds holds readings, unless it is a summary."""
    values = kinds.count("value")
    needed = max(fewest, 0.7 * kinds.count("text"))
    return values > 0 and values + kinds.count("mark") >= needed
