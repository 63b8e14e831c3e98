"""Recognising a table in long format: one whose rows each hold one series' reading, beside the name of that series.

A column of names may just as well label the tests of an ordinary table. The difference is that series run at the same
time, so the evidence is in the times, and the headings say how much of it is needed:

1. `suspect` looks at the sample, and spares an ordinary log all the rest.
2. The columns that may name the series are read whole, since the first series may fill the sample.
3. `series_of` picks those that tell apart rows of one moment, and judges how the series lie in time.
"""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from config.arrays import Array
from reduction.logs.cells.instants import looks_like_time
from reduction.logs.cells.kinds import kind_of
from reduction.logs.cells.numbers import Cells, is_number
from reduction.logs.cells.time_words import words
from reduction.logs.headings.heading import Heading
from reduction.logs.layout.decimals import DecimalMarks
from reduction.logs.layout.finding import Layout
from reduction.logs.notices import Notices
from reduction.logs.rows.regular import RawRows
from reduction.logs.time.reading import Basis, TimeColumns, sample_times

Indices = NDArray[np.intp]

MOST_SERIES = 500
_SERIES_WORD = re.compile(
    r"series?|sensor\w*|field|entity|channel|ch|chan|tag(name)?|topic|metric|variable?|variabel|parameter|parametro"
    r"|parametre|signal|probe|device\w*|node|item|key|measurement|quantity|address|rom|thermocouple|feed"
    r"|serial|equipment|machine|station|logger|room"
    r"|kanal|canal|voie|fuhler|messstelle|capteur|sonde|sonda|besaran|\w*(通道|传感器|测点|变量|参数)\w*"
)
_SERIES_NAME = re.compile(r"name|nama|nombre|nome?|id|type|location|lokasi|名称")  # as a whole heading
_VALUE_NAME = re.compile(
    r"(sensor|measured|measurement|num|numeric|raw)?(value|val|reading|state|payload|nilai|(mess)?wert|valore?|valeur"
    r"|waarde|lectura|leitura|数值|值)"
)
_PLACE_WORD = re.compile(r"depth|height|layer|position|distance|tiefe|hohe|profundidade?|profondeur|kedalaman|深度")
_TEST_WORD = re.compile(r"run|trial|test|case|experiment|percobaan|variasi|versuch|essai|ensayo|ensaio")
_UNIT_WORD = re.compile(r"units?|uom|satuan|einheit|unidad|unidade|unite|单位")


@dataclass(frozen=True)
class Table:
    """A table as it was first understood. `read` goes through its rows, and keeps the columns at some positions."""

    layout: Layout
    headings: Sequence[Heading]
    numeric: Sequence[int]
    unit_columns: Mapping[int, int]
    marks: DecimalMarks
    time: TimeColumns
    read: Callable[[Sequence[int], Notices], Iterator[RawRows]]
    _filled: dict[int, list[str]] = field(default_factory=dict)

    def has_word(self, position: int, word: re.Pattern[str]) -> bool:
        return any(map(word.fullmatch, words(self.headings[position].name)))

    def is_named(self, position: int, name: re.Pattern[str]) -> bool:
        text = self.headings[position].name
        return bool(name.fullmatch("".join(words(text)))) and not re.search(r"\d", text)

    def filled(self, position: int) -> list[str]:
        if position not in self._filled:
            self._filled[position] = list(filter(None, map(str.strip, self.layout.cells(position))))
        return self._filled[position]


@dataclass(frozen=True)
class Roles:
    """What the columns would be, if the table is in long format."""

    keys: list[int]  # those that may name the series, the likeliest first
    named_keys: list[int]  # those of them that are headed so
    values: list[int]  # a column of numbers may be among both these and the keys
    named_value: int | None  # the one headed Value or the like
    unit: int | None


@dataclass(frozen=True)
class Series:
    """Which series each row is of, numbered in the order in which they first come."""

    keys: list[int]
    numbers: Indices

    def rows(self) -> list[Indices]:
        """The rows of each series."""
        order = np.argsort(self.numbers, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(self.numbers[order])) + 1)


def suspect(table: Table, labels: Collection[int]) -> Roles | None:
    """The columns' roles, if the sample leaves room for long format. `labels` are known to name no series."""
    others = [at for at in range(len(table.headings)) if at not in table.time.positions and table.filled(at)]
    others = [at for at in others if not _holds_stamps(table.filled(at))]
    unit = next((at for at in others if table.has_word(at, _UNIT_WORD) and at not in table.numeric), None)
    named_values = [at for at in others if table.is_named(at, _VALUE_NAME) and _may_hold_readings(table, at)]
    named_value = named_values[0] if len(named_values) == 1 else None
    if unit is None and named_value is not None:
        unit = table.unit_columns.get(named_value)
    others = [at for at in others if at != unit and at not in table.unit_columns.values()]

    candidates = [at for at in others if at not in (*labels, named_value) and not table.has_word(at, _TEST_WORD)]
    named_keys = [at for at in candidates if _is_named_key(table, at)]
    named_keys.sort(key=lambda at: not table.has_word(at, _SERIES_WORD))
    keys = [*named_keys, *(at for at in candidates if at not in table.numeric and at not in named_keys)]
    values = [at for at in others if at == named_value or (at in table.numeric and at not in keys)]
    values = [at for at in values if at == named_value or not _counts_rows(table, at)]
    elapsed = sample_times(table.time, table.layout.sample, table.marks.of).elapsed
    stamps = len(np.unique(elapsed))
    shares_stamps = stamps <= 0.9 * len(elapsed)
    is_plausible = named_keys or named_value is not None or len(values) == 1
    if not (is_plausible or (shares_stamps and any(len(set(table.filled(at))) > 1 for at in keys))):
        keys = []
    if len(values) > 1:
        keys += [at for at in values if at in candidates and _may_number_series(table, at, stamps)]
    return Roles(keys, named_keys, values, named_value, unit) if keys and values else None


def _may_number_series(table: Table, position: int, stamps: int) -> bool:
    """Whether a column of numbers holds a few places, such as depths, or goes round its few numbers at each stamp."""
    cells = table.filled(position)
    count = len(set(cells))
    if 3 * count > len(cells):
        return False
    if table.has_word(position, _PLACE_WORD):
        return True
    if count == 1 or stamps > 1.2 * len(cells) / count:
        return False
    repeats = sum(one == other for one, other in zip(cells, cells[count:], strict=False))
    changes = sum(one != other for one, other in itertools.pairwise(cells))
    return repeats > 0.9 * (len(cells) - count) and changes > 0.7 * len(cells)


def _holds_stamps(cells: Sequence[str]) -> bool:
    return not is_number(cells[0]) and looks_like_time(cells[0])


def _may_hold_readings(table: Table, position: int) -> bool:
    """The first series may be a switch's, whose states are words. Beside columns of readings, such words are labels."""
    return not table.numeric or "value" in map(kind_of, table.filled(position))


def _is_named_key(table: Table, position: int) -> bool:
    """Whether it is headed as naming series. Numbers do so only if they are whole, come again and have no unit."""
    if not (table.has_word(position, _SERIES_WORD) or table.is_named(position, _SERIES_NAME)):
        return False
    cells = table.filled(position)
    if position not in table.numeric:
        return True
    heading = table.headings[position]
    is_plain = all(_SERIES_WORD.fullmatch(word) or word in ("id", "no", "nr", "number") for word in words(heading.text))
    are_names = all(re.fullmatch(r"\w+", cell) for cell in cells) and 2 * len(set(cells)) <= len(cells)
    return is_plain and are_names and not re.search(r"\d", heading.text)


def _counts_rows(table: Table, position: int) -> bool:
    cells = table.filled(position)
    is_distinct = len(set(cells)) == len(cells)
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 19]
    if not len(numbers) == len(cells) > 3:
        return False
    return bool(np.all(np.abs(np.diff(numbers)) == 1)) or (table.is_named(position, _SERIES_NAME) and is_distinct)


def numbered(cells: Cells) -> Indices:
    """A number for each distinct cell, from 0 in the order in which they first come."""
    return np.asarray(pc.dictionary_encode(pc.utf8_trim_whitespace(cells)).indices).astype(np.intp)


def varying_keys(roles: Roles, cells: Mapping[int, Cells]) -> list[int]:
    """The keys that have several names, each of which comes again."""
    counts = {at: len(cells[at].unique()) for at in roles.keys}
    return [at for at, count in counts.items() if 1 < count <= min(MOST_SERIES, len(cells[at]) / 2)]


def series_of(roles: Roles, cells: Mapping[int, Cells], seconds: Array, time: TimeColumns) -> Series | None:
    """The series of a table in long format; None for an ordinary one. `seconds` are the rows' times."""
    keys = varying_keys(roles, cells)
    for first in keys:
        series = Series([first], numbered(cells[first]))
        for key in keys:
            series = _refined(series, key, cells[key], seconds)
        # Tests of one day share their date, and a reading comes again by chance, so these need a tidy table.
        is_doubtful = time.is_dates_alone or first in roles.values
        if is_doubtful and (_clashes(series.numbers, seconds) > len(seconds) / 50 or not _fill_rounds(series, seconds)):
            continue
        if _run_together(series, roles, seconds, time.basis):
            return series
    return None


def _fill_rounds(series: Series, seconds: Array) -> bool:
    """Whether the series follow one another, or most stamps are shared."""
    changes = np.count_nonzero(np.diff(series.numbers))
    return bool(changes <= series.numbers.max() or len(np.unique(seconds)) < 0.6 * len(seconds))


def _refined(series: Series, key: int, cells: Cells, seconds: Array) -> Series:
    """Adds a key, such as the host beside the field, if that tells apart many rows of one series and one moment."""
    if key in series.keys:
        return series
    clashes = _clashes(series.numbers, seconds)
    if clashes < len(seconds) / 10:
        return series
    _, first_rows, pairs = np.unique(series.numbers * MOST_SERIES + numbered(cells), True, True)
    numbers = np.argsort(np.argsort(first_rows))[pairs]
    is_better = len(first_rows) <= MOST_SERIES and _clashes(numbers, seconds) < 0.8 * clashes
    return Series([*series.keys, key], numbers) if is_better else series


def _clashes(numbers: Indices, seconds: Array) -> int:
    """How many rows have the series and the time of another."""
    order = np.lexsort((seconds, numbers))
    return int(np.sum((np.diff(numbers[order]) == 0) & (np.diff(seconds[order]) == 0)))


def _run_together(series: Series, roles: Roles, seconds: Array, basis: Basis | None) -> bool:
    """Whether the series were logged at the same time, as surely as the headings make necessary."""
    has_named_key = series.keys[0] in roles.named_keys
    has_named_value = roles.named_value is not None
    if has_named_key and has_named_value:
        return True
    firsts, lasts = np.array(sorted((seconds[rows].min(), seconds[rows].max()) for rows in series.rows())).T
    overlaps = np.minimum(np.maximum.accumulate(lasts)[:-1], lasts[1:]) - firsts[1:]
    if not overlaps.clip(0).sum() > 0.2 * (lasts - firsts).sum():
        return False
    changes = np.diff(series.numbers) != 0
    steps = np.diff(seconds)
    follow_each_other = changes.sum() < 2 * len(firsts) and np.any(steps[changes] < 0)
    take_turns = changes.mean() > 0.7
    share_stamps = take_turns and np.mean(steps[changes] == 0) > 0.3
    if has_named_key or has_named_value:
        return bool(follow_each_other or share_stamps or (take_turns and len(seconds) >= 12))
    if follow_each_other:  # tests that are each timed from zero overlap too
        return basis == "date"
    is_narrow = len(set(roles.values) - set(series.keys)) == 1
    if series.keys[0] in roles.values:
        return bool(share_stamps)
    return basis != "count" and bool(share_stamps or (is_narrow and take_turns and len(seconds) >= 20))
