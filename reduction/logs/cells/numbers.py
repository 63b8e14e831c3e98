"""Cells to numbers. A cell that is not plainly a number becomes NaN, and is counted."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from config.arrays import Array
from config.units.degrees import with_degree_signs

DecimalMark = Literal["point", "comma"]
Cells = Any  # a pyarrow array of strings

_MARKS = {"point": (".", ","), "comma": (",", ".")}  # for decimals, and for thousands
_SPACERS = " '’\xa0\u202f"
_FAULT_NUMBERS = (999_999_999, -999_999_999, -9999, -888.88)  # what loggers write for no reading
_OVERLOAD = 1e30  # such as SCPI's 9.9E+37
_FAULT_MARK = re.compile(
    r"(?i)([-+*?–—]+|[-+]?(nan|inf|infinity|ovf|o\.?l\.?|over(load|flow)?|under|open|err(or)?|n/?a|null|burn ?out"
    r"|missing|none|no ?data|n\.a\.|<na>)"
    r"|#[\w/]+[!?]?|-?1[.,]#\w+)(\s*°\w)?"
)


def _pattern(mark: DecimalMark) -> str:
    decimal, thousands = map(re.escape, _MARKS[mark])
    plain = rf"(?:[0-9]+(?:{decimal}[0-9]*)?|{decimal}[0-9]+)(?:[eE][+\-]?[0-9]+)?"
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACERS}][0-9]{{3}})+(?:{decimal}[0-9]*)?"  # never with an exponent
    return rf"[+\-−]? *(?:{plain}|{grouped})"


_PATTERNS: dict[DecimalMark, str] = {"point": _pattern("point"), "comma": _pattern("comma")}
_NUMBER = re.compile("|".join(_PATTERNS.values()))
_DIGITS_TO_ONES = str.maketrans("23456789", "11111111")  # so that cells of one shape share a cached answer
_SUFFIX = r"[°%µμa-zA-Z][°%µμa-zA-Z0-9/^²³]{0,11}|[*'?][CF]|[Dd]eg [CF]"
_AMOUNT = re.compile(rf"({_NUMBER.pattern}) ?({_SUFFIX})?")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def is_fault_mark(cell: str) -> bool:
    """Whether the cell is what a logger or a spreadsheet writes for no reading, such as OVER or #N/A."""
    return bool(_FAULT_MARK.fullmatch(cell.strip()))


def split_amount(cell: str) -> tuple[str, str] | None:
    """The number of a cell such as 64.28°C, and what follows it."""
    found = _AMOUNT.fullmatch(_plain(cell).strip())
    return (found[1], found[2] or "") if found else None


@lru_cache(maxsize=10_000)
def _plain(cell: str) -> str:
    """The cell with the usual forms of its digits and its degree sign, and without a tolerance."""
    if cell.isascii():
        return cell
    cell = re.sub(r"(?<=\d) ?± ?[\d.,]+%?", "", cell)
    return unicodedata.normalize("NFKC", re.sub(r"[º˚](?=\s*$)", "°", with_degree_signs(cell)))


def rough_number(cell: str) -> float | None:
    """The cell's number with either mark taken for the decimal one, which will do for comparing cells."""
    amount = split_amount(cell)
    try:
        return float(amount[0].replace(",", ".").replace(" ", "")) if amount else None
    except ValueError:
        return None


def decimal_evidence(cells: Iterable[str]) -> tuple[set[DecimalMark], str | None]:
    """The marks that these cells bear out, and a cell such as 1,234 that could be read either way."""
    votes: dict[DecimalMark, int] = {"point": 0, "comma": 0}
    ambiguous = None
    for cell in cells:
        mark = _mark_in(cell.translate(_DIGITS_TO_ONES))
        if mark == "either":
            if ambiguous is None:
                amount = split_amount(cell)
                ambiguous = amount[0] if amount else cell
        elif mark:
            votes[mark] += 1
    # A stray cell in the other style is that cell's fault, and is reported with the unreadable ones.
    return {mark for mark, count in votes.items() if count > max(votes.values()) / 5}, ambiguous


@lru_cache(maxsize=10_000)
def _mark_in(cell: str) -> DecimalMark | Literal["either"] | None:
    """The one decimal mark with which the cell is a number, or "either". None if it shows no mark."""
    amount = split_amount(cell)
    if not amount:
        return None
    number, _ = amount
    fits = [mark for mark, pattern in _PATTERNS.items() if re.fullmatch(pattern, number)]
    if len(fits) == 1:
        return fits[0]
    return "either" if re.search("[.,]", number) else None


def to_numbers(cells: Cells, mark: DecimalMark) -> tuple[Array, Cells | None]:
    """The numbers, and the text that follows each if any cell has some."""
    numbers = _cast(cells) if mark == "point" else None
    if numbers is not None:
        return numbers, None
    cells = pc.utf8_trim_whitespace(cells)
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = pa.array(list(map(_plain, cells.to_pylist())), pa.string())
    parts = pc.extract_regex(cells, rf"^(?P<number>{_PATTERNS[mark]}) ?(?P<suffix>{_SUFFIX})?$")
    plain = pc.fill_null(pc.struct_field(parts, "number"), "")
    _, thousands = _MARKS[mark]
    plain = pc.replace_substring_regex(plain, rf"[{thousands}{_SPACERS}]", "")
    plain = pc.replace_substring(plain, ",", ".")
    plain = pc.replace_substring(plain, "−", "-")
    numbers = _cast(plain)
    assert numbers is not None
    suffixes = pc.fill_null(pc.struct_field(parts, "suffix"), "")
    has_suffixes = pc.any(pc.not_equal(suffixes, "")).as_py()
    return numbers, suffixes if has_suffixes else None


def without_fault_numbers(numbers: Array, others: Sequence[float]) -> Array:
    """NaN in place of overloads, the usual fault numbers and `others`. Gives the same array if plainly it has none."""
    below = max(fault for fault in _FAULT_NUMBERS if fault < 0)
    above = min(fault for fault in _FAULT_NUMBERS if fault > 0)
    if not others and below < numbers.min(initial=0.0) and numbers.max(initial=0.0) < above:
        return numbers
    is_reading = (np.abs(numbers) < _OVERLOAD) & ~np.isin(numbers, [*_FAULT_NUMBERS, *others])
    return np.where(is_reading, numbers, np.nan)


def _cast(cells: Cells) -> Array | None:
    """The cells as numbers, with NaN for an empty one. None if any other is not a plain number."""
    try:
        empty = pc.equal(cells, "")
        if pc.any(empty).as_py():
            cells = pc.if_else(empty, None, cells)
        floats = pc.cast(cells, pa.float64())
    except pa.ArrowInvalid:
        return None
    return np.asarray(floats.to_numpy(zero_copy_only=False), dtype=np.float64)
