"""Dates and clock times as loggers write them."""

import re
from datetime import date
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from config.arrays import Array
from reduction.logs.numbers import Cells

DAY = 86_400.0
ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = r"'?\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}[- ][A-Za-z]{3,9}\.?[- ]\d{2,4}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}"
_CLOCK = (
    r"(?P<a>\d+)[:.](?P<b>[0-5]\d)(?:[:.](?P<c>[0-5]\d))?(?:(?P<mark>[.,:])(?P<fraction>\d+))?"
    r" ?(?P<half>[AaPp])?(?:\.? ?[Mm]\.?)? ?(?P<zone>Z|UTC|[+-]\d\d:?\d\d)?"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{3})?(Z|[+-]\d\d:\d\d)?")
DATE = re.compile(_DATE)
CLOCK = re.compile(_CLOCK)
DATE_AND_CLOCK = re.compile(rf"(?:{_DATE})[T, _]+{_CLOCK}")
CLOCK_AND_DATE = re.compile(rf"{_CLOCK}[, ]+(?:{_DATE})")


def looks_like_time(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in (DATE_AND_CLOCK, CLOCK, DATE, CLOCK_AND_DATE))


def split_instants(cells: Cells, *, clock_first: bool) -> tuple[Cells, Cells]:
    """The date and the clock of each cell. Excel writes midnight as the date alone. With no date, all is clock."""
    pattern = rf"^(?P<clock>.*?)[, ]+(?P<date>{_DATE})$" if clock_first else rf"^(?P<date>{_DATE})[T, _]*(?P<clock>.*)$"
    parts = pc.extract_regex(cells := pc.utf8_trim_whitespace(cells), pattern)
    dates, clocks = (pc.fill_null(pc.struct_field(parts, name), "") for name in ("date", "clock"))
    return dates, pc.if_else(pc.equal(dates, ""), cells, pc.if_else(pc.equal(clocks, ""), "0:00:00", clocks))


def regular_iso(cells: Cells) -> tuple[Array, Array, Cells] | None:
    """Local seconds, offsets and `iso_text`, quickly, if every cell is ISO 8601 with the first one's offset."""
    if not (first := _ISO.fullmatch(cells[0].as_py() if len(cells) else "")):
        return None
    offset = _offset(zone := first[1] or "")
    try:
        instants = pc.cast(cells, pa.timestamp("ms", "UTC" if zone else None))
    except pa.ArrowInvalid:
        return None
    if not pc.all(pc.ends_with(cells, zone)).as_py():
        return None
    local = instants.cast(pa.int64()).to_numpy() / 1000 + (offset if zone else 0.0)
    offsets = np.full(len(local), offset)
    is_standard = "T" in first[0] and zone != "Z" and pc.all(pc.equal(pc.binary_length(cells), len(first[0]))).as_py()
    return local, offsets, pc.replace_substring(cells, ".000", "") if is_standard else iso_text(local, offsets)


@lru_cache(maxsize=10_000)
def day_number(text: str, order: str) -> float:
    """Days since 1970; NaN if it is no date in this order. A month's name or a long year fixes the order itself."""
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if len(parts) != 3:
        return np.nan
    if names := [part for part in parts if part.isalpha()]:
        if names[0][:3] not in _MONTHS:
            return np.nan
        order, parts[parts.index(names[0])] = (
            "mdy" if parts[0].isalpha() else "dmy",
            str(_MONTHS.index(names[0][:3]) + 1),
        )
    elif len(parts[0]) > 2:
        order = "ymd"
    try:
        year, month, day = (int(parts[order.index(letter)]) for letter in "ymd")
        return float(
            (date(year + (0 if year > 99 else 2000 if year < 70 else 1900), month, day) - date(1970, 1, 1)).days
        )
    except ValueError:
        return np.nan


def day_numbers(cells: Cells, order: str) -> Array:
    encoded = pc.dictionary_encode(cells)
    return np.take([day_number(text, order) for text in encoded.dictionary.to_pylist()], np.asarray(encoded.indices))


def clock_seconds(cells: Cells, *, two_fields_are_minutes: bool = False) -> tuple[Array, Array]:
    """Seconds since midnight, and the offset from UTC in seconds where one is given. The flag reads 12:30 as m:ss."""
    cells = pc.utf8_trim_whitespace(cells)
    if two_fields_are_minutes:
        cells = pc.replace_substring_regex(cells, r"^(\d+:\d\d(?:[.,]\d+)?)$", r"0:\1")
        cells = pc.replace_substring_regex(cells, r"^0:(\d+):(\d\d.*)$", r"\1:00:\2")
    parts = pc.extract_regex(cells, f"^{_CLOCK}$")

    def number(name: str, prefix: str = "0") -> Array:
        text = pc.binary_join_element_wise(prefix, pc.struct_field(parts, name), "")
        return np.asarray(pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False))

    def has(name: str, pattern: str) -> Array:
        found = pc.match_substring_regex(pc.fill_null(pc.struct_field(parts, name), ""), pattern)
        return np.asarray(found.to_numpy(zero_copy_only=False))

    first = number("a")
    if two_fields_are_minutes:
        return 60 * first + number("c") + number("fraction", "0."), np.full(len(first), np.nan)
    hours = np.where(has("half", "."), first % 12 + 12 * has("half", "[Pp]"), first)
    fraction = np.where(has("mark", ":"), number("fraction") / 1000, number("fraction", "0."))
    zones = pc.dictionary_encode(pc.fill_null(pc.struct_field(parts, "zone"), ""))
    offsets = np.array([_offset(zone) for zone in zones.dictionary.to_pylist()])[zones.indices.to_numpy()]
    return 3600 * hours + 60 * number("b") + number("c") + fraction, offsets


def _offset(zone: str) -> float:
    if not zone:
        return np.nan
    return 0.0 if zone in ("Z", "UTC") else int(zone[0] + "1") * (3600.0 * int(zone[1:3]) + 60 * int(zone[-2:]))


def iso_text(local: Array, offsets: Array) -> Cells:
    """From seconds since 1970 on the local clock."""
    known = np.isfinite(local)
    instants = pa.array(np.round(np.where(known, local, 0) * 1000).astype("datetime64[ms]"))
    text = pc.replace_substring(pc.cast(instants, pa.string()), " ", "T")
    text = pc.replace_substring_regex(text, r"\.000$", "")
    distinct, index = np.unique(np.nan_to_num(offsets, nan=np.inf), return_inverse=True)
    zones = [
        f"{'-' if z < 0 else '+'}{abs(z) // 3600:02.0f}:{abs(z) % 3600 // 60:02.0f}" if abs(z) < DAY else ""
        for z in distinct
    ]
    return pc.if_else(pa.array(known), pc.binary_join_element_wise(text, pa.array(zones).take(index), ""), "")
