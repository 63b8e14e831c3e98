"""Rewriting a table in long format as one with a column for each series, which is then understood afresh.

The long table is held in memory. Its readings are gathered into rounds, in each of which every series has at most one
reading, and each round becomes a row at the time of its first. Nothing is interpolated or carried forward.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from config.arrays import Array
from config.language import tr
from config.model.rig import LogSettings
from reduction.logs.cells import instants
from reduction.logs.cells.instants import DAY
from reduction.logs.cells.numbers import Cells, is_number, to_numbers
from reduction.logs.headings.heading import matches
from reduction.logs.notices import Notices
from reduction.logs.opening import OpenedLog
from reduction.logs.reshaping.long_format import (
    Indices,
    Roles,
    Series,
    Table,
    numbered,
    series_of,
    suspect,
    varying_keys,
)
from reduction.logs.rows.regular import RawRows
from reduction.logs.sources.source import HEAD_LINES, MAX_COLUMNS, Chunk, Source
from reduction.logs.time.reading import TimeReader, typical_step

_CHUNK_CELLS = 500_000


@dataclass(frozen=True)
class _Column:
    """One series' readings, in the order of the rows that they go to."""

    heading: str
    rows: Indices
    cells: Cells
    line_numbers: NDArray[np.int64]  # in the user's file


class WideTable(Source):
    """The rewritten table. Its first column is the time, and its line 1 is its first row."""

    typed_numbers = True

    def __init__(self, source: Source, time: _Column, columns: Sequence[_Column]) -> None:
        self.path = source.path
        self.description = tr("{description}, in long format", description=source.description)
        self._columns = [time, *columns]
        self.headings = [column.heading for column in self._columns]

    def chunks(self) -> Iterator[Chunk]:
        total = len(self._columns[0].rows)
        size = max(HEAD_LINES, min(50_000, _CHUNK_CELLS // len(self._columns)))
        for start in range(0, total, size):
            rows = np.arange(start, min(total, start + size))
            cells = []
            for column in self._columns:
                at = np.minimum(np.searchsorted(column.rows, rows), len(column.rows) - 1)
                cells.append(pc.if_else(pa.array(column.rows[at] == rows), column.cells.take(at), ""))
            yield Chunk.of(start + 1, pc.binary_join_element_wise(*cells, "\t").to_pylist())

    def lines_in_file(self, numbers: NDArray[np.int64], position: int = 0) -> NDArray[np.int64]:
        column = self._columns[position]
        return column.line_numbers[np.minimum(np.searchsorted(column.rows, numbers - 1), len(column.rows) - 1)]


def reshaped(source: Source, table: Table, settings: LogSettings, notices: Notices) -> OpenedLog | None:
    """The table to be understood in the place of one in long format; None for any other."""
    time = table.time
    if not (time.basis and time.positions) or settings.rows == "points" or settings.group_by:
        return None
    roles = suspect(table, [at for label in settings.labels or () for at in matches(table.headings, label)])
    if not roles or not varying_keys(roles, _whole(table, roles.keys, Notices()).cells):
        return None
    units = [*table.unit_columns.values(), *([] if roles.unit is None else [roles.unit])]
    positions = [*time.positions, *roles.keys, *roles.values, *units]
    raw = _whole(table, positions, Notices())
    local, offsets = _times(table, raw.cells)
    is_timed = np.isfinite(local)
    if is_timed.sum() < 2:
        return None
    cells = {at: column.filter(is_timed) for at, column in raw.cells.items()}
    local = local[is_timed]
    offsets = offsets[is_timed]
    series = series_of(roles, cells, _seconds(table, local, offsets), time)
    if not series:
        return None
    values = _values(table, roles, series, cells)
    if not values or len(values) * len(series.rows()) >= MAX_COLUMNS:
        return None

    for _ in table.read(positions, notices):  # for what it has to tell, now that nothing else will read these lines
        pass
    if not is_timed.all():
        first = raw.line_numbers[is_timed.argmin()]
        notices.count(
            tr("A row's time cannot be read, so it was skipped"), tr("line {line}", line=first), int((~is_timed).sum())
        )
    if time.basis == "clock":
        local = _on_one_day(local, series)
    rounds, first_rows = _rounds(local - np.nan_to_num(offsets), series)
    timed = RawRows(raw.line_numbers[is_timed], cells)
    columns = list(_series_columns(table, roles, series, values, timed, rounds))
    heading, stamps = _time_column(table, local[first_rows], offsets[first_rows])
    wide = WideTable(source, _Column(heading, np.arange(len(stamps)), stamps, timed.line_numbers[first_rows]), columns)
    notices.add(_account(table, series, [*positions[: len(time.positions)], *series.keys, *values, *units]))
    own_settings = LogSettings(time=[1], missing=settings.missing)
    return OpenedLog(wide, wide.head(HEAD_LINES), own_settings, None)


def _whole(table: Table, positions: Sequence[int], notices: Notices) -> RawRows:
    """These columns of all the rows, with the oldest first."""
    blocks = list(table.read(positions, notices))
    lines = np.concatenate([np.empty(0, np.int64), *(raw.line_numbers for raw in blocks)])
    empty = pa.array([], pa.string())
    whole = RawRows(lines, {at: pa.concat_arrays([empty, *(raw.cells[at] for raw in blocks)]) for at in positions})
    return whole.upside_down() if table.time.newest_first else whole


def _times(table: Table, cells: Mapping[int, Cells]) -> tuple[Array, Array]:
    """Each row's time on the log's own clock, and its offset from UTC."""
    times = TimeReader(table.time, table.marks.of).read(cells, len(cells[table.time.positions[0]]))
    return times.local, times.offsets


def _seconds(table: Table, local: Array, offsets: Array) -> Array:
    """Times by which to judge the series. Where one starts again, a clock with no date may seem to pass a midnight."""
    if table.time.basis == "clock" and np.ptp(local) > DAY / 2:
        return np.mod(local - float(local[0]) + DAY / 24, DAY)
    return local - np.nan_to_num(offsets)


def _on_one_day(local: Array, series: Series) -> Array:
    """Takes off the days that a clock with no date seemed to gain as each series started again."""
    local = local.copy()
    for rows in series.rows():
        local[rows] -= DAY * np.round((local[rows[0]] - local[0]) / DAY)
    return local


def _values(table: Table, roles: Roles, series: Series, cells: Mapping[int, Cells]) -> list[int]:
    """The columns of readings. Beside one headed Value, a number that is fixed for each series only describes it."""
    values = [at for at in roles.values if at not in series.keys]
    if roles.named_value is None:
        return values

    def varies(position: int) -> bool:
        numbers = numbered(cells[position])
        return any(np.ptp(numbers[rows]) for rows in series.rows())

    return [at for at in values if at == roles.named_value or varies(at)]


def _rounds(seconds: Array, series: Series) -> tuple[Indices, Indices]:
    """The round of each row, and the first row of each round.

    A round ends when a series comes again, after a pause, or when the fastest series' interval has passed.
    """
    turns = np.zeros(len(seconds), np.intp)  # among a series' rows with one coarse stamp
    steps = []
    for rows in series.rows():
        in_time = rows[np.argsort(seconds[rows], kind="stable")]
        own = seconds[in_time]
        turns[in_time] = np.arange(len(own)) - np.searchsorted(own, own)
        steps.append(typical_step(own))
    interval = min((step for step in steps if step > 0), default=0.0)
    order = np.lexsort((turns, seconds))
    starts = np.zeros(len(order), bool)
    present: set[int] = set()
    began = before = -np.inf
    for at, (now, number) in enumerate(zip(seconds[order].tolist(), series.numbers[order].tolist(), strict=True)):
        if number in present or now - before > 0.6 * interval or now - began > 0.98 * interval:
            starts[at] = True
            present = set()
            began = now
        present.add(number)
        before = now
    rounds = np.empty(len(order), np.intp)
    rounds[order] = np.cumsum(starts) - 1
    return rounds, order[starts]


def _series_columns(
    table: Table, roles: Roles, series: Series, values: Sequence[int], raw: RawRows, rounds: Indices
) -> Iterator[_Column]:
    main = values[0] if len(values) == 1 else roles.named_value
    for unsorted in series.rows():
        rows = unsorted[np.argsort(rounds[unsorted])]
        name = " ".join(_key_text(table, key, raw.cells[key][rows[0]].as_py()) for key in series.keys)
        for at in values:
            unit_column = roles.unit if at == main and roles.unit is not None else table.unit_columns.get(at)
            units = None if unit_column is None else pc.utf8_trim_whitespace(raw.cells[unit_column].take(rows))
            cells, unit = _readings(table, at, raw.cells[at].take(rows), units)
            heading = name if at == main else f"{name} {table.headings[at].name}"
            yield _Column(f"{heading} [{unit}]" if unit else heading, rounds[rows], cells, raw.line_numbers[rows])


def _key_text(table: Table, key: int, cell: str) -> str:
    """A series' name. A bare number follows its column's heading, as in Channel 101."""
    name = " ".join(cell.split())
    return name if name and not is_number(name) else f"{table.headings[key].name} {name}".strip()


def _readings(table: Table, position: int, cells: Cells, units: Cells | None) -> tuple[Cells, str]:
    """A series' cells with a decimal point, and its unit. A cell in another unit than the first keeps its own."""
    numbers, suffixes = to_numbers(cells, table.marks.of(position))
    units = suffixes if units is None else units
    text = pc.cast(pa.array(numbers), pa.string())
    unit = (table.layout.headings if units is not None else table.headings)[position].unit_text
    if units is not None:
        unit = next(filter(None, units.filter(np.isfinite(numbers)).unique().to_pylist()), unit)
        text = pc.binary_join_element_wise(text, pc.if_else(pc.equal(units, unit), "", units), "")
    text = pc.if_else(pa.array(np.isfinite(numbers)), text, cells)
    return pc.replace_substring_regex(text, r'[\t\r\n"]', " "), " ".join(unit.split())


def _time_column(table: Table, local: Array, offsets: Array) -> tuple[str, Cells]:
    """The heading and the cells of the rounds' times, in a form that needs no setting."""
    name = table.headings[table.time.positions[0]].name if len(table.time.positions) == 1 else "time"
    if table.time.basis == "count":
        return f"{name} [s]", pc.cast(pa.array(local), pa.string())
    stamps = instants.iso_text(local, offsets)
    return name, stamps if table.time.basis == "date" else pc.utf8_slice_codeunits(stamps, len("1970-01-01T"))


def _account(table: Table, series: Series, used: Sequence[int]) -> str:
    """The notice that says what was done, and how to prevent it."""
    keys = tr(" and ").join(f'"{table.headings[at].name}"' for at in series.keys)
    unused = [heading.name for at, heading in enumerate(table.headings) if at not in used and table.filled(at)]
    left_out = tr(" Left out: {unused}.", unused=", ".join(unused)) if unused else ""
    return tr(
        "The table is in long format, so each of the {count} series in {keys} became a column. Readings of one round "
        'share a row.{left_out} To keep the rows as they are, set rows = "points" in [log].',
        count=len(series.rows()),
        keys=keys,
        left_out=left_out,
    )
