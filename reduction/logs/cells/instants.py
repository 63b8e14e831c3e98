"""Dates and clock times as loggers write them.

There are a few plain forms: `DATE`, `CLOCK`, and the two together. `_REWRITES` bring every other spelling to one of
those. Each pattern is written so that both `re`, for one cell, and pyarrow, for a column, can run it.
"""

import re
from datetime import date
from functools import lru_cache
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from config.arrays import Array
from reduction.logs.cells.numbers import Cells
from reduction.logs.cells.time_words import WEEKDAY, ZONE_HOURS, month_number

Form = Literal["date", "instant", "clock first", "clock"]

DAY = 86_400.0
ORDERS = ("dmy", "mdy", "ymd")
NO_YEAR = 1601  # stands in where a stamp has none; like three years in four, it has no leap day
_LONGEST_STAMP = 90  # characters
_MONTH = r"(?:[A-Za-zÀ-ÿА-я]{3,10}\.?|[一二三四五六七八九十]{1,2}月)"
_DATE = (
    rf"\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d{{1,4}}|\d{{1,2}}\.?[-/. ]{_MONTH}(?:[-/. ]|, )\d{{2,4}}"
    rf"|{_MONTH}[-/ ]\d{{1,2}}(?:[-/, ]|, )\d{{4}}|\d{{4}}[-/. ]{_MONTH}[-/ ]?\d{{1,2}}"
)
_ZONE_LETTERS = "|".join([*ZONE_HOURS, "[A-Z]{1,3}[SD]T"])
# The fields a, b and c are hours, minutes and seconds, except in m:ss.
_CLOCK = (
    r"(?:(?P<days>\d+)d )?(?P<a>\d+)[:.](?P<b>[0-5]\d)"
    r"(?:[:.](?P<c>[0-5]\d)(?::(?P<milliseconds>\d+))?)?(?:[.,](?P<fraction>\d+))?"
    rf" ?(?P<half>[AaPp])?(?:\.? ?[Mm]\.?)? ?(?P<zone>{_ZONE_LETTERS}|[+-][01]?\d(?::?[0-5]\d)?)?"
)
_PLAIN = rf"{_DATE}|(?:(?:{_DATE})[T, _]+)?{_CLOCK}"
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{3})?(Z|[+-]\d\d:\d\d)?")
CLOCK = re.compile(_CLOCK)
_FORMS: dict[Form, re.Pattern[str]] = {
    "date": re.compile(_DATE),
    "instant": re.compile(rf"(?:{_DATE})[T, _]+{_CLOCK}"),
    "clock first": re.compile(rf"{_CLOCK}[, ]+(?:{_DATE})"),
    "clock": CLOCK,
}
_PACKED_DATE = r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)"
_PACKED_CLOCK = r"([0-2]\d)([0-5]\d)([0-5]\d)"
PACKED_STAMP = re.compile(rf"{_PACKED_DATE}(?:{_PACKED_CLOCK}|[0-2]\d[0-5]\d|[01]\d|2[0-4])?")
_SHORT_MONTH = "(?i:jan|feb|mar|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}"
_WITHOUT_YEAR = rf"[0-3]?\d[-/.][0-3]?\d\.?|{_SHORT_MONTH}[-/ ][0-3]?\d|[0-3]?\d[-/ ]{_SHORT_MONTH}"
DATE_WITHOUT_YEAR = re.compile(_WITHOUT_YEAR)
# In order: what each finds, and what it leaves.
_REWRITES = (
    # Minutes and seconds, such as 2'30"
    (r"""^(\d+)' ?([0-5]\d)(?:"|'')?$""", r"0:\1:\2"),
    # Padding and quotes
    ("[ \t\xa0\u202f]{2,}|[\xa0\u202f]", " "),
    ("^[_\\x00\ufffd]+", ""),
    (r"""^=?["'\[]+ ?| ?["'\]]+$""", ""),
    # Spaces around a clock's colons
    (r"(^| )([0-2]?\d) ?: ([0-5]\d) ?: ([0-5]\d)\b", r"\1\2:\3:\4"),
    # A length of time, such as 2 days 01:00:00
    (r"^(\d+)(?: days?,? |\.)(\d+:\d\d:)", r"\1d \2"),
    (r"^(\d+) ?(?:m|min|′) ?([0-5]?\d(?:\.\d+)?) ?(?:s|sec|″)$", r"0:\1:\2"),
    # Chinese, Japanese and Korean
    (r"(\d+) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일号] ?", r"\1-\2-\3 "),
    (r"-(\d+)月 ?-", r"-\1-"),
    (r"(\d+) ?[时時点시h] ?(\d+) ?(?:[分분m]|min) ?([\d.]+) ?[秒초s]", r"\1:\2:\3"),
    (r"(\d+)[时時点h](\d\d)分?$", r"\1:\2:00"),
    (r"(?:上午|午前|오전) ?(\d+:[\d:.]+)|(\d:[\d:.]+) ?上午", r"\1\2 AM"),
    (r"(?:下午|午後|오후) ?(\d+:[\d:.]+)|(\d:[\d:.]+) ?下午", r"\1\2 PM"),
    # Dates: 14 de mayo de 2025; 14th; 14. 5. 2025; 2025_05_14; 14MAY2025; 20250514T095800; May 14 09:58:00 2025
    (rf"(\d) de ({_MONTH}) del? (\d)", r"\1 \2 \3"),
    (r"(\d)(?:st|nd|rd|th|er)([ ,])", r"\1\2"),
    (r"^(\d{1,4}) ?[-/.] (\d{1,2}) ?[-/.] (\d{1,4})\.?", r"\1-\2-\3"),
    (r"^(\d{4})[_:](\d\d)[_:](\d\d)([ _T])", r"\1-\2-\3\4"),
    (r"^(\d\d)([A-Za-z]{3})(\d{4})", r"\1 \2 \3"),
    (rf"^{_PACKED_DATE}[-T_ :]?{_PACKED_CLOCK}", r"\1-\2-\3 \4:\5:\6"),
    (rf"^{_PACKED_DATE}[-T_ :]?([0-2]\d)([0-5]\d)$", r"\1-\2-\3 \4:\5"),
    (rf"^{_PACKED_DATE}[T:]?([0-2]\d)$", r"\1-\2-\3 \4:00"),
    (r"^((?:19|20)\d\d)[-/](0[1-9]|1[0-2])$", r"\1-\2-01"),
    (rf"^{_PACKED_DATE}($|[-T_ ]\d+:)", r"\1-\2-\3\4"),
    (rf"({_MONTH} \d{{1,2}}) (\d+:[\d:.]+(?: [A-Z+\-\d]+)*) (\d{{4}})$", r"\1 \3 \2"),
    # No year: 22/10 13:23:13; Oct 22 13:23:13
    (rf"^(?:{WEEKDAY},? )?({_WITHOUT_YEAR})[, ]+(\d\d?:\d\d?(?:$|[: ]))", rf"\1/{NO_YEAR} \2"),
    (rf"\./{NO_YEAR} ", f"/{NO_YEAR} "),
    # Weekdays, and whatever else stands between a date and its clock
    (rf"^{WEEKDAY}[.,]* ?({_DATE})", r"\1"),
    (rf"^({_DATE}),? ?(?:\(?{WEEKDAY}[.,)]*(?: |$)|\([月火水木金土日]\) ?)", r"\1 "),
    (rf"^({_DATE})(?: ?[-:;/@|] ?|,? (?:at|um|à|às|a las|pukul|jam|T) )(\d+[-:._]\d)", r"\1 \2"),
    # Clocks: 09-58-00; 095800; 9:58:0 and 9:5:00 from a sketch
    (rf"^({_DATE})[T _](\d\d)[-_](\d\d)[-_](\d\d)", r"\1 \2:\3:\4"),
    (rf"^((?:{_DATE})[T _])?{_PACKED_CLOCK}$", r"\1\2:\3:\4"),
    (r"(\d):(\d):(\d)", r"\1:0\2:\3"),
    (r"(\d:\d\d):(\d)($|[^\d])", r"\1:0\2\3"),
    (r"([-/.]\d+[ T]+\d+):(\d)$", r"\1:0\2"),
    # Zones: a name after the offset; GMT+7
    (r"(:\d\d[^(]*?) (?:\([^()]{6,}\)|Uhr|hs?|hrs)$", r"\1"),
    (r" \(([A-Z]{3,4})\)$", r" \1"),
    (r"(:\d\d[^+]*[+-]\d\d:?\d\d) [A-Z]{3,5}$", r"\1"),
    (r"(?:GMT|UTC) ?([+-]\d)", r"\1"),
)


def form_of(cell: str) -> Form | None:
    """Which form the cell has, in whatever spelling; None if it is no date or clock."""
    cell = cell.strip()
    if len(cell) > _LONGEST_STAMP or not re.search(r"\d\D+\d|\d{6}", cell):
        return None
    return _plain_form(cell) or _plain_form(plain_cell(cell))


def looks_like_time(cell: str) -> bool:
    """Whether the cell is a date, a clock or both. Bare digits are a number, although they may be a packed stamp."""
    return not cell.strip().isdigit() and form_of(cell) is not None


def _plain_form(cell: str) -> Form | None:
    if re.fullmatch(r"(\d+|\d{4}\.\d+)\.\d+ ?[-+][\d:]+", cell):  # a range or a tolerance, and no clock in a zone
        return None
    return next((form for form, pattern in _FORMS.items() if pattern.fullmatch(cell)), None)


def plain_cell(cell: str) -> str:
    """The stamp in a plain form, if it has one."""
    cell = cell.strip()
    for pattern, replacement in _REWRITES:
        cell = re.sub(pattern, replacement, cell)
    return cell.strip()


def plain(cells: Cells) -> Cells:
    """`plain_cell` of each cell. A column that is plain already costs one pass."""
    cells = pc.utf8_trim_whitespace(cells)
    is_plain = pc.match_substring_regex(cells, rf"^(?:{_PLAIN})?$")
    if pc.all(is_plain).as_py():
        return cells
    odd = cells.filter(pc.invert(is_plain))
    for pattern, replacement in _REWRITES:
        if pc.any(pc.match_substring_regex(odd, pattern)).as_py():
            odd = pc.replace_substring_regex(odd, pattern, replacement)
    return pc.replace_with_mask(cells, pc.invert(is_plain), pc.utf8_trim_whitespace(odd))


def all_stamps(cells: Cells) -> bool:
    """Whether every cell is a date, a clock, or a date and then a clock."""
    return bool(pc.all(pc.match_substring_regex(plain(cells), rf"^(?:{_PLAIN})$")).as_py())


def split_instants(cells: Cells, *, clock_first: bool) -> tuple[Cells, Cells]:
    """The date and the clock of each cell. Excel writes midnight as the date alone. With no date, all is clock."""
    pattern = rf"^(?P<clock>.*?)[, ]+(?P<date>{_DATE})$" if clock_first else rf"^(?P<date>{_DATE})[T, _]*(?P<clock>.*)$"
    cells = plain(cells)
    parts = pc.extract_regex(cells, pattern)
    dates = pc.fill_null(pc.struct_field(parts, "date"), "")
    clocks = pc.fill_null(pc.struct_field(parts, "clock"), "")
    clocks = pc.if_else(pc.equal(clocks, ""), "0:00:00", clocks)
    clocks = pc.if_else(pc.equal(dates, ""), cells, clocks)
    return dates, clocks


def regular_iso(cells: Cells) -> tuple[Array, Array, Cells] | None:
    """Local seconds, offsets and `iso_text`, quickly, if every cell is ISO 8601 with the first one's offset."""
    first = _ISO.fullmatch(cells[0].as_py()) if len(cells) else None
    if not first:
        return None
    zone = first[1] or ""
    offset = _utc_offset(zone)
    try:
        instants = pc.cast(cells, pa.timestamp("ms", "UTC" if zone else None))
    except pa.ArrowInvalid:
        return None
    if not pc.all(pc.ends_with(cells, zone)).as_py():
        return None
    local = instants.cast(pa.int64()).to_numpy() / 1000 + (offset if zone else 0.0)
    offsets = np.full(len(local), offset)
    is_standard = "T" in first[0] and zone != "Z" and pc.all(pc.equal(pc.binary_length(cells), len(first[0]))).as_py()
    text = pc.replace_substring(cells, ".000", "") if is_standard else iso_text(local, offsets)
    return local, offsets, text


@lru_cache(maxsize=10_000)
def day_number(text: str, order: str) -> float:
    """Days since 1970; NaN if it is no date in this order. A month's name or a long year fixes the order itself."""
    parts = re.findall(r"\d+|[^\W\d_]+", text.lower())
    if len(parts) != 3:
        return np.nan
    if names := [part for part in parts if part.isalpha()]:
        month = month_number(names[0])
        if month is None:
            return np.nan
        order = "mdy" if parts[0].isalpha() else "dmy"
        parts[parts.index(names[0])] = str(month)
    if len(parts[0]) > 2:
        order = "ymd"
    try:
        year, month, day = (int(parts[order.index(letter)]) for letter in "ymd")
        if year < 100:
            year += 2000 if year < 70 else 1900
        return float((date(year, month, day) - date(1970, 1, 1)).days)
    except (ValueError, OverflowError):
        return np.nan


def day_numbers(cells: Cells, order: str) -> Array:
    """The `day_number` of each cell. Each distinct date is parsed once."""
    encoded = pc.dictionary_encode(cells)
    return np.take([day_number(text, order) for text in encoded.dictionary.to_pylist()], np.asarray(encoded.indices))


def clock_seconds(cells: Cells, *, two_fields_are_minutes: bool = False) -> tuple[Array, Array]:
    """Seconds since midnight, and the offset from UTC in seconds where one is given. The flag reads 12:30 as m:ss."""
    cells = plain(cells)
    if two_fields_are_minutes:  # m:ss becomes m:00:ss, which the clock's pattern reads whatever the minutes
        cells = pc.replace_substring_regex(cells, r"^(\d+:\d\d):00(?:\.0+)?$", r"\1")  # a spreadsheet's h:mm:00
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
    afternoon = np.where(has("half", "[Pp]"), 12, 0)
    hours = np.where(has("half", "."), first % 12 + afternoon, first)
    fraction = number("milliseconds") / 1000 + number("fraction", "0.")
    zones = pc.dictionary_encode(pc.fill_null(pc.struct_field(parts, "zone"), ""))
    offsets = np.array([_utc_offset(zone) for zone in zones.dictionary.to_pylist()])[zones.indices.to_numpy()]
    return DAY * number("days") + 3600 * hours + 60 * number("b") + number("c") + fraction, offsets


def _utc_offset(zone: str) -> float:
    """In seconds, from such as "Z", "WIB" or "+07:00". NaN if there is no zone, or its letters leave a doubt."""
    offset = re.fullmatch(r"([+-])(\d\d??):?(\d\d)?", zone)
    if not offset:
        return 3600.0 * ZONE_HOURS.get(zone, np.nan)
    seconds = 3600.0 * int(offset[2]) + 60 * int(offset[3] or 0)
    return -seconds if offset[1] == "-" else seconds


def _zone_text(offset: float) -> str:
    """Such as "+07:00". Empty for an offset that no zone has."""
    if abs(offset) >= DAY:
        return ""
    sign = "-" if offset < 0 else "+"
    hours, seconds = divmod(abs(offset), 3600)
    return f"{sign}{hours:02.0f}:{seconds // 60:02.0f}"


def iso_text(local: Array, offsets: Array) -> Cells:
    """ISO 8601 text, from seconds since 1970 on the local clock. An unknown time is empty."""
    known = np.abs(local) < 1e12  # false for NaN, and for a damaged clock's endless hours
    instants = pa.array(np.round(np.where(known, local, 0) * 1000).astype("datetime64[ms]"))
    text = pc.replace_substring(pc.cast(instants, pa.string()), " ", "T")
    text = pc.replace_substring_regex(text, r"\.000$", "")
    distinct, index = np.unique(np.nan_to_num(offsets, nan=np.inf), return_inverse=True)
    zones = pa.array([_zone_text(offset) for offset in distinct]).take(index)
    return pc.if_else(pa.array(known), pc.binary_join_element_wise(text, zones, ""), "")
