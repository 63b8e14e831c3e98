"""pyarrow's CSV reader, for the chunks of a log that hold nothing odd."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from config.arrays import Array, Mask
from reduction.logs.cells.numbers import Cells, DecimalMark, without_fault_numbers
from reduction.logs.sources.source import Chunk


@dataclass(frozen=True)
class RawRows:
    """Rows split into columns. Each column, by its position, is in one of `cells` and `numbers`."""

    line_numbers: NDArray[np.int64]
    cells: dict[int, Cells]
    numbers: dict[int, Array] = field(default_factory=dict)  # NaN only where a cell is empty

    def upside_down(self) -> "RawRows":
        """The same rows, from the last to the first."""
        cells = {at: column[::-1] for at, column in self.cells.items()}
        return RawRows(self.line_numbers[::-1], cells, {at: column[::-1] for at, column in self.numbers.items()})

    def only(self, kept: Mask) -> "RawRows":
        """The rows that are marked."""
        cells = {at: column.filter(kept) for at, column in self.cells.items()}
        return RawRows(self.line_numbers[kept], cells, {at: column[kept] for at, column in self.numbers.items()})

    def are_empty(self, positions: Sequence[int]) -> Mask:
        """Which rows have nothing in any of these columns."""
        empty = np.ones(len(self.line_numbers), bool)
        for at in positions:
            if not empty.any():
                break
            if at in self.numbers:
                empty &= np.isnan(self.numbers[at])
            else:
                empty &= np.asarray(pc.equal(pc.utf8_trim_whitespace(self.cells[at]), ""))
        return empty


def read_regular(
    chunk: Chunk, width: int, delimiter: str, positions: Sequence[int], as_numbers: Mapping[int, DecimalMark]
) -> RawRows | None:
    """Splits a chunk quickly, keeping the columns at `positions`.

    Gives None unless each line is one full row, with a reading or nothing in each column of `as_numbers`.
    """
    mark = next(iter(as_numbers.values()), "point")  # pyarrow takes one mark, so a column with the other stays text
    typed = {at for at, own in as_numbers.items() if own == mark}
    types = {str(at): pa.float64() if at in typed else pa.string() for at in positions}
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(chunk.data),
            pyarrow.csv.ReadOptions(column_names=list(map(str, range(width))), use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(
                include_columns=list(types),
                column_types=types,
                null_values=[""],
                decimal_point="." if mark == "point" else ",",
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != chunk.count:
        return None
    columns = {at: _contiguous(table[str(at)]) for at in positions}
    numbers = {at: columns[at].to_numpy(zero_copy_only=False) for at in typed}
    if any(_has_fault(numbers[at], columns[at].null_count) for at in typed):
        return None  # a notice is due, which quotes the cell
    cells = {at: column for at, column in columns.items() if at not in typed}
    return RawRows(chunk.first_line + np.arange(chunk.count), cells, numbers)


def all_match(cells: Cells, pattern: str) -> bool:
    return bool(pc.all(pc.match_substring_regex(cells, pattern)).as_py())


def _contiguous(column: pa.ChunkedArray) -> pa.Array:
    """The column as one array, which is copied only if it is in several pieces."""
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _has_fault(numbers: Array, empty_cells: int) -> bool:
    """Whether a cell that is not empty holds NaN, or a number that marks a fault."""
    sound = without_fault_numbers(numbers, ())
    return sound is not numbers and int(np.isnan(sound).sum()) != empty_cells
