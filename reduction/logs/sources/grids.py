"""Cells held in memory, as a workbook, an HTML table or a MATLAB file gives them, and the lines that they make."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, time, timedelta
from pathlib import Path

from config.errors import LogError, suggest
from config.interfaces import worded
from config.language import tr, tr_counted
from reduction.logs.cells.numbers import decimal_evidence, is_number
from reduction.logs.notices import Notices
from reduction.logs.sources.source import Chunk, Source

Row = Sequence[object]  # an empty cell is "", and a row may end early
Rows = Sequence[Row]

MAX_CELLS = 50_000_000
_ROWS_A_CHUNK = 20_000


class Grid(Source):
    """Rows of cells, given out as lines.

    With a `delimiter` the cells are text, whose decimal mark is yet to be found. Without one they are typed.
    """

    def __init__(self, path: Path, description: str, rows: Rows, delimiter: str | None = None) -> None:
        self.path = path
        self.description = description
        self.typed_numbers = delimiter is None
        self._rows = rows
        self._delimiter = delimiter or "\t"
        marks, _ = decimal_evidence(cell for row in rows[:500] for cell in row if isinstance(cell, str))
        self._text_has_commas = marks == {"comma"}

    def chunks(self) -> Iterator[Chunk]:
        width = max(map(len, self._rows), default=0)
        for start in range(0, len(self._rows), _ROWS_A_CHUNK):
            yield Chunk.of(start + 1, [self._line(row, width) for row in self._rows[start : start + _ROWS_A_CHUNK]])

    def _line(self, row: Row, width: int) -> str:
        if not row:
            return ""
        return self._delimiter.join(map(self._cell, row)) + self._delimiter * (width - len(row))

    def _cell(self, cell: object) -> str:
        text = text_of(cell)
        if not isinstance(cell, str):
            return text
        if self.typed_numbers and "," in text and is_number(text):  # a number stored as text
            if self._text_has_commas:
                return text.replace(".", "").replace(",", ".")
            return text if "." in text else f"text {text}"  # 1,234 could be either
        return '"' + text.replace('"', '""') + '"' if '"' in text or self._delimiter in text else text


def text_of(cell: object) -> str:
    """The cell as one line of text, with a decimal point and times in ISO's form."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(cell, date | time):
        return cell.isoformat()
    return " ".join(str(cell).split())


def trimmed(row: Row) -> Row:
    """The row without the empty cells at its end."""
    if row and row[-1] != "":
        return row
    if row.count("") == len(row):
        return ()
    end = len(row)
    while row[end - 1] == "":
        end -= 1
    return row[:end]


def cells_of(source: Source, delimiter: str) -> Iterator[list[str]]:
    """The rows of a text file as a spreadsheet shows them: a quoted cell may take several lines."""
    reader = csv.reader((line + "\n" for chunk in source.chunks() for line in chunk.lines()), delimiter=delimiter)
    try:
        yield from reader
    except csv.Error as error:
        place = tr("{path}, line {line_num}", path=source.path, line_num=reader.line_num)
        raise LogError(
            tr(
                "{place}: cannot split it into cells: {error}. Look above for an unclosed quote.",
                place=place,
                error=error,
            )
        ) from None


def check_span(path: Path, rows: int, columns: int) -> None:
    """Refuses a rectangle of cells that would take too much memory."""
    if rows * columns > MAX_CELLS:
        raise LogError(
            tr(
                "{path}: a sheet spans over {max_cells:,} cells, which is the limit. Delete stray cells.",
                path=path,
                max_cells=MAX_CELLS,
            )
        )


def named_sheet(path: Path, names: Sequence[str], wanted: str | int) -> str:
    """The name of the sheet that the user means, by its name or its position from 1."""
    for at, name in enumerate(names, start=1):
        if str(wanted).strip().casefold() == name.strip().casefold() or (wanted == at and str(at) not in names):
            return name
    raise LogError(
        tr(
            '{path}: there is no sheet "{wanted}". {remedy}',
            path=path,
            wanted=wanted,
            remedy=suggest(str(wanted), list(names)),
        )
    )


def filled_sheets(path: Path, names: Sequence[str], has_data: Callable[[str], bool]) -> list[str]:
    """The names of the sheets that hold numbers, of which there must be one."""
    filled = [name for name in names if len(names) == 1 or has_data(name)]
    if not filled:
        raise LogError(tr("{path}: no sheet holds numbers.", path=path))
    return filled


def note_unread_sheets(read: Sequence[str], names: Sequence[str], notices: Notices) -> None:
    """Tells of those among `names` that were not read."""
    if others := [name for name in names if name not in read]:
        only = tr_counted(
            "Only the sheet {read} was read, not {others}.",
            "Only the sheets {read} were read, not {others}.",
            len(read),
            read=quoted(read),
            others=quoted(others),
        )
        remedy = worded(tr("Choose with sheet in [log], or --sheet."), tr("Choose with sheet in [log]."))
        notices.add(f"{only} {remedy}")


def quoted(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
