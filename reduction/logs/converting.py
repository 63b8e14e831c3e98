"""Any logger's file as a clean table: ISO time, elapsed seconds, and each column under its name and unit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from config import runlog
from config.arrays import Mask
from config.language import tr
from config.units.quantities import TEMPERATURE
from config.units.unit import Unit, unit_or_none
from reduction.logs.cells.kinds import kind_of
from reduction.logs.cells.numbers import split_amount
from reduction.logs.log_table import LogTable
from reduction.logs.notices import Notices

_LEAST_IDLE_ROWS = 2


@dataclass(frozen=True)
class Column:
    """A column of a log, as the clean table has it."""

    position: int  # from 0
    name: str
    unit_text: str
    is_numeric: bool

    @property
    def unit(self) -> Unit | None:
        return unit_or_none(self.unit_text)

    @property
    def heading(self) -> str:
        return runlog.heading(self.name, self.unit_text) if self.unit_text else self.name


def columns_of(table: LogTable) -> list[Column]:
    """The columns that the clean table keeps.

    It leaves out those that hold the time or another column's unit, fillers, and those with neither a name nor a value.
    """
    taken = {*table.unit_columns.values(), *table.time.positions, *table.layout.fillers} - {table.time.label}
    columns = []
    for position, heading in enumerate(table.headings):
        filled = not table.layout.is_blank(position)
        if position in taken or (not filled and heading.text in ("", "X_Value")):
            continue
        numeric = position in table.late_numeric or (position in table.numeric and not _holds_times(table, position))
        name = heading.name
        if name.casefold() == runlog.TIME and table.time.basis:  # the clean table's own time has that name
            name = f"{name} {position + 1}"
        unit_text = _standard_spelling(heading.unit_text) if numeric else ""
        columns.append(Column(position, name, unit_text, is_numeric=numeric))
    return columns


def clean_blocks(table: LogTable) -> Iterator[pd.DataFrame]:
    """The whole log, block by block, with its time first and then `columns_of` it."""
    frames = _frames(table)
    numeric = [column for column in columns_of(table) if column.is_numeric]
    readings = [column.heading for column in numeric if column.position in table.readings]
    return _without_idle_end(frames, readings, table.notices) if readings else frames


def _frames(table: LogTable) -> Iterator[pd.DataFrame]:
    columns = columns_of(table)
    numbers = {column.position: column.unit for column in columns if column.is_numeric}
    text = [column.position for column in columns if not column.is_numeric]
    for block in table.blocks(numbers, text, skips_events=True):
        frame: dict[str, object] = {}
        if block.times:
            if block.times.text is not None:
                frame[runlog.TIME] = block.times.text.to_pandas()
            frame[runlog.ELAPSED] = block.times.elapsed
        for column in columns:
            at = column.position
            frame[column.heading] = block.numbers[at] if column.is_numeric else block.text[at].to_pandas().str.strip()
        yield pd.DataFrame(frame)


def _without_idle_end(frames: Iterator[pd.DataFrame], readings: list[str], notices: Notices) -> Iterator[pd.DataFrame]:
    """Leaves out the last rows if they hold only a time, or no time and a few numbers, as rows filled in advance do."""
    held: list[pd.DataFrame] = []  # idle rows, which are a dropout if readings follow
    has_given = False
    for frame in frames:
        end = len(frame)
        if np.isnan(frame[readings[0]].iloc[-1] + frame[runlog.ELAPSED].iloc[-1]):
            end = int(np.flatnonzero(~_are_idle(frame, readings)).max(initial=-1)) + 1
        if end:
            yield from held
            held = []
            has_given = True
            yield frame.head(end)
        if end < len(frame):
            held.append(frame.iloc[end:])
    count = sum(map(len, held))
    if has_given and count >= _LEAST_IDLE_ROWS:
        notices.add(
            tr("The last {count:,} rows have no reading, or no time and few readings, and were left out.", count=count)
        )
    else:
        yield from held


def _are_idle(frame: pd.DataFrame, readings: list[str]) -> Mask:
    is_read = frame[readings].notna().to_numpy()
    is_untimed = frame[runlog.ELAPSED].isna().to_numpy()
    count = is_read.sum(axis=1)
    has_few = (2 * count <= len(readings)) | ~is_read[:, 0]
    return np.asarray((count == 0) | (is_untimed & has_few))


def _holds_times(table: LogTable, position: int) -> bool:
    """Whether the column's values are mostly not numbers, as in a second time stamp."""
    cells = [cell for cell in table.layout.cells(position)[:50] if kind_of(cell) == "value"]
    return sum(split_amount(cell) is None for cell in cells) > len(cells) / 2


def _standard_spelling(unit_text: str) -> str:
    """One spelling for the many of degrees Celsius and Fahrenheit."""
    unit = unit_or_none(unit_text)
    if unit and TEMPERATURE.measured_in(unit) and unit.offset:
        return "degC" if unit.scale == 1 else "degF"
    return unit_text
