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

DecimalMark = Literal["point", "comma"]
Cells = Any  # a pyarrow array of strings

_MARKS = {"point": (".", ","), "comma": (",", ".")}
_SPACERS = " '’\xa0\u202f"
_FAULT_NUMBERS = (999_999_999, -999_999_999, -9999, -888.88)
_OVERLOAD = 1e30  # such as SCPI's 9.9E+37
_FAULT_MARK = re.compile(
    r"(?i)([-+*?–—]+|[-+]?(nan|inf|infinity|ovf|o\.?l\.?|over(load|flow)?|under|open|err(or)?|n/?a|null|burn ?out)"
    r"|#[\w/]+[!?]?|-?1[.,]#\w+)(\s*°\w)?"
)


def _pattern(mark: DecimalMark) -> str:
    decimal, thousands = map(re.escape, _MARKS[mark])
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACERS}][0-9]{{3}})+)"
    return rf"[+\-−]? *(?:{whole}(?:{decimal}[0-9]*)?|{decimal}[0-9]+)(?:[eE][+\-]?[0-9]+)?"


_PATTERNS: dict[DecimalMark, str] = {"point": _pattern("point"), "comma": _pattern("comma")}
_NUMBER = re.compile("|".join(_PATTERNS.values()))
_ALIKE = str.maketrans("23456789", "11111111")  # the patterns tell no digit from another, but for 0
_SUFFIX = r"[°%µa-zA-Z][°%µa-zA-Z0-9/^²³]{0,11}"
_AMOUNT = re.compile(rf"({_NUMBER.pattern}) ?({_SUFFIX})?")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def is_fault_mark(cell: str) -> bool:
    return bool(_FAULT_MARK.fullmatch(cell.strip()))


def split_amount(cell: str) -> tuple[str, str] | None:
    """The number of a cell such as 64.28°C, and what follows it."""
    found = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", cell).strip())
    return (found[1], found[2] or "") if found else None


def decimal_evidence(cells: Iterable[str]) -> tuple[set[DecimalMark], str | None]:
    """The marks that these cells bear out, and a cell such as 1,234 that could be read either way."""
    votes: dict[DecimalMark, int] = {"point": 0, "comma": 0}
    ambiguous = None
    for cell in cells:
        mark = _mark_in(cell.translate(_ALIKE))
        if mark == "either":
            ambiguous = ambiguous or (split_amount(cell) or [cell])[0]
        elif mark:
            votes[mark] += 1
    # A stray cell in the other style is that cell's fault, and is reported with the unreadable ones.
    return {mark for mark, count in votes.items() if count > max(votes.values()) / 5}, ambiguous


@lru_cache(maxsize=10_000)
def _mark_in(cell: str) -> DecimalMark | Literal["either"] | None:
    if not (amount := split_amount(cell)):
        return None
    fits = [mark for mark, pattern in _PATTERNS.items() if re.fullmatch(pattern, amount[0])]
    return fits[0] if len(fits) == 1 else "either" if re.search("[.,]", amount[0]) else None


def to_numbers(cells: Cells, mark: DecimalMark) -> tuple[Array, Cells | None]:
    """The numbers, and the text that follows each if any cell has some."""
    if mark == "point" and (numbers := _cast(cells)) is not None:
        return numbers, None
    cells = pc.utf8_trim_whitespace(cells)
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = pa.array([unicodedata.normalize("NFKC", cell) for cell in cells.to_pylist()], pa.string())
    parts = pc.extract_regex(cells, rf"^(?P<number>{_PATTERNS[mark]}) ?(?P<suffix>{_SUFFIX})?$")
    plain, suffixes = (pc.fill_null(pc.struct_field(parts, name), "") for name in ("number", "suffix"))
    plain = pc.replace_substring_regex(plain, rf"[{_MARKS[mark][1]}{_SPACERS}]", "")
    numbers = _cast(pc.replace_substring(pc.replace_substring(plain, ",", "."), "−", "-"))
    assert numbers is not None
    return numbers, suffixes if pc.any(pc.not_equal(suffixes, "")).as_py() else None


def without_fault_numbers(numbers: Array, others: Sequence[float]) -> Array:
    below, above = max(n for n in _FAULT_NUMBERS if n < 0), min(n for n in _FAULT_NUMBERS if n > 0)
    if not others and below < numbers.min(initial=0.0) and numbers.max(initial=0.0) < above:
        return numbers
    return np.where((np.abs(numbers) < _OVERLOAD) & ~np.isin(numbers, [*_FAULT_NUMBERS, *others]), numbers, np.nan)


def _cast(cells: Cells) -> Array | None:
    try:
        if pc.any(empty := pc.equal(cells, "")).as_py():
            cells = pc.if_else(empty, None, cells)
        floats = pc.cast(cells, pa.float64())
    except pa.ArrowInvalid:
        return None
    return np.asarray(floats.to_numpy(zero_copy_only=False), dtype=np.float64)
