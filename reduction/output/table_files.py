"""Tables as CSV and Parquet, written block by block. Text stays text in both."""

import codecs
import io
import math
import os
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from config import runlog

_CELLS_A_PIECE = 200_000  # that one thread turns into text at a time
_MOST_THREADS = 4


def append_csv(path: Path, frame: pd.DataFrame, *, decimal_comma: bool = False) -> None:
    """Adds the rows to a CSV file, under their headings if the file is new.

    With decimal commas it has semicolons and a byte-order mark, as Excel expects in such countries. Otherwise it gets
    the mark with its first character beyond ASCII, such as °, which Excel would garble.
    """
    with path.open("ab") as file:
        is_ascii = _write_csv(file, frame, "utf-8-sig" if decimal_comma else "utf-8", decimal_comma=decimal_comma)
    if not is_ascii:
        _add_byte_order_mark(path)


def _add_byte_order_mark(path: Path) -> None:
    with path.open("r+b") as file:
        if file.read(3) == codecs.BOM_UTF8:
            return
        with tempfile.TemporaryFile(dir=path.parent) as copy:
            file.seek(0)
            shutil.copyfileobj(file, copy)
            copy.seek(0)
            file.seek(0)
            file.write(codecs.BOM_UTF8)
            shutil.copyfileobj(copy, file)


def csv_bytes(frame: pd.DataFrame, *, decimal_comma: bool = False) -> bytes:
    """A whole table as CSV for people, with the byte-order mark that Excel needs to read ε or °."""
    file = io.BytesIO()
    _write_csv(file, frame, "utf-8-sig", decimal_comma=decimal_comma)
    return file.getvalue()


def _write_csv(file: BinaryIO, frame: pd.DataFrame, encoding: str, *, decimal_comma: bool) -> bool:
    """Writes the rows, and returns whether they and their headings are all ASCII."""
    if not file.tell():
        delimiter = ";" if decimal_comma else ","
        file.write(runlog.format_cells(list(frame.columns), delimiter).encode(encoding, errors="replace"))
    table = _arrow_table(frame)
    as_text = partial(_csv_rows, decimal_comma=decimal_comma)
    rows = max(1, _CELLS_A_PIECE // max(1, table.num_columns))
    if table.num_rows <= rows:
        file.write(as_text(table))
    else:  # finding each number's digits takes longer than computing it did, and pyarrow does so without the GIL
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS), "CSV writer") as threads:
            file.writelines(threads.map(as_text, [table.slice(at, rows) for at in range(0, table.num_rows, rows)]))
    texts = [column for column in table.columns if pa.types.is_string(column.type)]
    are_ascii = (pc.all(pc.string_is_ascii(column), min_count=0).as_py() for column in texts)
    return all(map(str.isascii, frame.columns)) and all(are_ascii)


def _csv_rows(table: pa.Table, *, decimal_comma: bool) -> Any:
    """The rows as a buffer of UTF-8."""
    columns = []
    for column in table.columns:
        if pa.types.is_string(column.type):
            column = _harmless(column)
        elif decimal_comma and pa.types.is_floating(column.type):
            column = pc.replace_substring(pc.cast(column, pa.string()), ".", ",")
        columns.append(column)
    text = pa.BufferOutputStream()
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=";" if decimal_comma else ",", batch_size=8192)
    pyarrow.csv.write_csv(pa.table(columns, names=list(map(str, range(len(columns))))), text, options)
    return text.getvalue()


def _harmless(cells: Any) -> Any:
    """The texts as a spreadsheet must be given them, with nulls for the empty ones."""
    cells = pc.if_else(pc.equal(cells, ""), None, cells)
    ends = pc.min_max(cells).as_py()
    if ends["min"] is None or ends["min"] >= "A" or (ends["min"] >= "0" and ends["max"] < ":"):
        return cells  # none starts with a space or a sign, which is far quicker to learn than by the pattern
    # An apostrophe stops a spreadsheet running text as a formula. A lone dash, a ratio's unit, is none.
    return pc.replace_substring_regex(cells, r"^\s*([=+@]|-.)", r"'\1")


class ParquetTable:
    """A Parquet file that grows block by block. The first block fixes its columns."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._writer: Any = None

    def append(self, frame: pd.DataFrame) -> None:
        import pyarrow.parquet

        table = _arrow_table(frame)
        if self._writer is None:
            # Results hardly compress, and trying would take longer than computing them.
            words = [field.name for field in table.schema if field.type == pa.string() and field.name != runlog.TIME]
            self._writer = pyarrow.parquet.ParquetWriter(
                self._path,
                table.schema,
                use_dictionary=words,
                compression={runlog.TIME: "snappy"},
                write_statistics=False,
            )
        self._writer.write_table(table)

    def close(self) -> None:
        if self._writer:
            self._writer.close()


def _arrow_table(frame: pd.DataFrame) -> pa.Table:
    """The frame as an Arrow table, with one type for text whatever a block happens to hold."""
    return pa.table([_arrow_column(cells) for _, cells in frame.items()], names=list(frame.columns))


def _arrow_column(cells: pd.Series) -> Any:
    if cells.dtype == float:
        numbers = cells.to_numpy()
        has_gaps = math.isnan(numbers.max(initial=0.0))
        return pa.array(numbers, from_pandas=has_gaps)  # NaN becomes null, which is slow
    column = pa.array(cells, from_pandas=True)
    if pa.types.is_large_string(column.type) or pa.types.is_null(column.type):
        return column.cast(pa.string())
    return column
