"""A run log that a spreadsheet has opened and saved, put back as heatbench wrote it.

A spreadsheet either splits every line at its commas, the rig's lines too, or leaves each whole in its first column. It
then pads and quotes the cells, and writes them with its own separator and decimal mark. All that can be undone. Where a
point marks thousands, it also reads 2.039 as 2039. That cannot be undone with certainty, so it is refused.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal

from config import runlog
from config.errors import LogError
from config.language import tr
from config.model.cell_ranges import CellRange
from reduction.logs.notices import Notices
from reduction.logs.sources.grids import Grid, Row, Rows, cells_of, text_of, trimmed
from reduction.logs.sources.source import Chunk, Source

_FIRST_HEADINGS = f"{runlog.TIME},{runlog.ELAPSED}"
_RIG_LINE = "# rig:"
_STRING_OR_COMMENT = re.compile(r""""(?:\\.|[^"\\])*"|'[^']*'|#.*""")
_THOUSANDS = re.compile(r"-?[1-9](\d{3,}|\d{0,2}(\.\d{3}){2,})")


def is_resaved(head: Sequence[str]) -> bool:
    """Whether these are the first lines of a run log, in another form than heatbench's own."""
    if not head or not head[0].removeprefix('"').startswith(runlog.SIGNATURE):
        return False
    first_other = next((line for line in head if not line.startswith("#")), "")
    is_changed = first_other.startswith(('"', f"{runlog.TIME};", f"{runlog.TIME}\t"))
    return is_changed or head[0].rstrip() != runlog.SIGNATURE


def saved_cells(file: Source) -> tuple[Rows, str]:
    """The cells of a run log that was saved as text, and the separator between them."""
    lines = next(file.chunks()).lines()
    padding = re.search(r"[,;\t]", lines[0])
    under_headings = (re.match(rf'"?{runlog.TIME}"?([,;\t])', line) for line in lines)
    between_headings = next((found[1] for found in under_headings if found), ",")
    delimiter = padding[0] if padding else between_headings
    return [trimmed(row) for row in cells_of(file, delimiter)], delimiter


class ResavedRun(Source):
    """The run log in these cells: its first lines restored, and then its table. `delimiter` is as for a `Grid`."""

    def __init__(self, path: Path, rows: Rows, delimiter: str | None, notices: Notices) -> None:
        self.path = path
        self.description = tr("heatbench run log")
        count = next((at for at, row in enumerate(rows) if row and not str(row[0]).startswith("#")), len(rows))
        table = rows[count:]
        if table and str(table[0][0]).startswith(_FIRST_HEADINGS):  # the lines are whole, or cut at semicolons
            self._comments = [";".join(map(str, row)) or "#" for row in rows[:count]]
            table = [_split_again(row) for row in table]
            delimiter = ","
        else:
            self._comments = [_rejoined(row) or "#" for row in rows[:count]]
            _note_large_numbers(rows[:count], notices)
        self._comments = _with_commas_in_lists(self._comments)
        table = _without_additions(table, count, notices)
        numbers = _number_columns(table)
        _refuse_thousands(path, table, numbers, count, is_typed=delimiter is None)
        self.decimal = _decimal_mark(table, numbers)
        self._table = Grid(path, self.description, table, delimiter)
        self.typed_numbers = self._table.typed_numbers
        notices.add(tr("A spreadsheet has saved this run log again, and may have rounded its readings."))

    def chunks(self) -> Iterator[Chunk]:
        yield Chunk.of(1, self._comments)
        for chunk in self._table.chunks():
            yield Chunk(chunk.first_line + len(self._comments), chunk.data, chunk.count)


def _split_again(row: Row) -> Row:
    line = ";".join(map(text_of, row))
    try:
        return next(csv.reader([line]), [])
    except csv.Error:
        return [line]


def _rejoined(row: Row) -> str:
    """A comment line from the cells that its commas made.

    An item in the middle of a list was a cell by itself. So a number gets its point back, and a name its quotes.
    """
    cells: list[str] = []
    for cell in map(_as_stored, row):
        follows_a_name = bool(cells) and cells[0].startswith(_RIG_LINE) and cells[-1].endswith('"')
        if re.fullmatch(r" *-?\d+([.,]\d+)?([eE][-+]?\d+)?", cell):
            cell = cell.replace(",", ".")
        elif follows_a_name and cell.strip() and not re.search(r"""["'=#]|^[^[]*]|^ *[\[{]""", cell):
            cell = f'"{cell}"'
        cells.append(cell)
    return ",".join(cells)


def _note_large_numbers(comments: Rows, notices: Notices) -> None:
    """Tells of each number in a list of the rig's that may be a thousand times too large."""
    for number, row in enumerate(comments, start=1):
        if row and str(row[0]).startswith(_RIG_LINE):
            for cell in filter(_THOUSANDS.fullmatch, map(text_of, row[1:])):
                notices.count(
                    tr("Check the rig: a spreadsheet can turn 2.039 into 2039"),
                    tr("line {line}: {cell}", line=number, cell=cell),
                )


def _with_commas_in_lists(comments: Sequence[str]) -> list[str]:
    """Puts back the comma that ends each line of a rig's list, which was lost among the padding."""
    lines = []
    brackets: list[str] = []  # those that are open
    for line in comments:
        if line.startswith(_RIG_LINE):
            text = line.removeprefix(_RIG_LINE)
            code = _STRING_OR_COMMENT.sub(lambda found: "#" if found[0][0] == "#" else "s", text).strip()
            for bracket in re.findall(r"[][{}]", code):
                brackets = [*brackets, bracket] if bracket in "[{" else brackets[:-1]
            if brackets[-1:] == ["["] and code and code[-1] not in "[,#":
                line += ","
        lines.append(line)
    return lines


def _without_additions(table: Rows, lines_above: int, notices: Notices) -> Rows:
    """The table without what was typed beside or below it. A run log's row starts with a time."""
    if not table:
        return table
    width = [*table[0], ""].index("")
    rows = [table[0][:width]]
    for at, row in enumerate(table[1:], start=lines_above + 1):
        kept = row[:width] if row and text_of(row[0])[:1].isdigit() else ()
        if len(row) > len(kept):
            place = CellRange(at, len(kept), at + 1, len(row))
            notices.count(tr("What was typed beside or below the run's table was left out"), str(place))
        rows.append(kept)
    return rows


def _number_columns(table: Rows) -> list[int]:
    """The positions of the elapsed time and the channels."""
    return [at for at, heading in enumerate(table[0] if table else ()) if str(heading).endswith("]")]


def _texts(table: Rows, position: int) -> set[str]:
    """The different cells of a column that are stored as text."""
    return {cell for row in table[1:] if position < len(row) and isinstance(cell := row[position], str)} - {""}


def _refuse_thousands(path: Path, table: Rows, numbers: Sequence[int], lines_above: int, *, is_typed: bool) -> None:
    """Raises a LogError if the spreadsheet took points for marks of thousands.

    heatbench writes a point in every number. A spreadsheet that understands it drops the end of 23.0, or gives a whole
    column the same decimals. One that does not keeps 23.0 and 29.94 as text, and makes a whole number of 2.039.
    """

    def was_not_understood(texts: set[str]) -> bool:
        if is_typed:
            return any(re.fullmatch(r"-?\d+\.\d+", text) for text in texts)
        return {text.endswith(".0") for text in texts} == {True, False}

    if not any(was_not_understood(_texts(table, at)) for at in numbers):
        return
    for number, row in enumerate(table[1:], start=lines_above + 2):
        for at in numbers:
            if at < len(row) and _THOUSANDS.fullmatch(text := _as_stored(row[at])):
                raise LogError(
                    tr(
                        "{path}, line {number}: {heading} is {text}. The spreadsheet that saved this run log took "
                        "decimal points for marks of thousands, and multiplied readings by a thousand or more. Use "
                        "the original log, or import that into the spreadsheet as English text.",
                        path=path,
                        number=number,
                        heading=table[0][at],
                        text=text,
                    )
                )


def _as_stored(cell: object) -> str:
    return cell if isinstance(cell, str) else text_of(cell)


def _decimal_mark(table: Rows, numbers: Sequence[int]) -> Literal["comma"] | None:
    """A comma if no number has a point, since 2,021 alone would be ambiguous."""
    written = "".join("".join(_texts(table, at)) for at in numbers)
    return "comma" if "," in written and "." not in written else None
