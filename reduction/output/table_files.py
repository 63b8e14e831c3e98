"""Tables as CSV and Parquet, written block by block. Text stays text in both."""

import codecs
import io
import math
import shutil
import tempfile
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from config import runlog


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
    delimiter = ";" if decimal_comma else ","
    is_ascii = all(map(str.isascii, frame.columns))
    columns = []
    for column in _arrow_table(frame).columns:
        if pa.types.is_string(column.type):
            # An apostrophe stops a spreadsheet running text as a formula. A lone dash, a ratio's unit, is none.
            column = pc.replace_substring_regex(column, r"^\s*([=+@]|-.)", r"'\1")
            column = pc.if_else(pc.equal(column, ""), None, column)
            is_ascii = is_ascii and pc.all(pc.string_is_ascii(column), min_count=0).as_py()
        elif decimal_comma and pa.types.is_floating(column.type):
            column = pc.replace_substring(pc.cast(column, pa.string()), ".", ",")
        columns.append(column)
    if not file.tell():
        file.write(runlog.format_cells(list(frame.columns), delimiter).encode(encoding, errors="replace"))
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=delimiter)
    pyarrow.csv.write_csv(pa.table(columns, names=list(map(str, range(len(columns))))), file, options)
    return is_ascii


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
