"""Lines of text that were pasted into a sheet, or opened there with the wrong separator, and are read as text again."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from config.language import tr
from config.model.rig import LogSettings
from reduction.logs.cells.kinds import is_time, kind_of
from reduction.logs.notices import Notices
from reduction.logs.sources.grids import Row, Rows, named_sheet, note_unread_sheets, text_of
from reduction.logs.sources.source import Chunk, Source

_ROWS_JUDGED = 200
_LEAST_ROWS = 5
_NUMBER_IN_TEXT = re.compile(r"[:=,;\s]-?\d")


class PastedLines(Source):
    """A sheet's rows as the lines that they were."""

    def __init__(self, path: Path, name: str, rows: Rows) -> None:
        self.path = path
        self.description = tr('lines of text in a workbook, sheet "{name}"', name=name)
        self._lines = ["\t".join(re.sub(r"[\r\n]", " ", _as_typed(cell)) for cell in row) for row in rows]

    def chunks(self) -> Iterator[Chunk]:
        yield Chunk.of(1, self._lines)


def pasted_lines(
    path: Path, names: Sequence[str], rows_of: Callable[[str], Rows], settings: LogSettings, notices: Notices
) -> Source | None:
    """The chosen sheet, or else the first that is filled, if its readings all stand inside text."""
    if settings.range or settings.transpose:
        return None
    if settings.sheet is not None:
        names = [named_sheet(path, names, settings.sheet)]
    filled = [name for name in names if any(rows_of(name))]
    if not filled or not _is_pasted(rows_of(filled[0])):
        return None
    has_numbers = (any(map(_has_a_number, rows_of(name)[:_ROWS_JUDGED])) for name in filled[1:])
    if any(has_numbers):  # then that sheet is notes, or has been split into another
        return None
    note_unread_sheets(filled[:1], filled, notices)
    return PastedLines(path, filled[0], rows_of(filled[0]))


def _is_pasted(rows: Rows) -> bool:
    judged = [row for row in rows[:_ROWS_JUDGED] if row]
    lines = [row for row in judged if not _has_a_number(row) and any(map(_hides_a_number, row))]
    are_most = len(lines) >= _LEAST_ROWS and len(lines) > len(judged) / 2
    return are_most and sum(map(_has_a_number, judged)) < len(lines) / 10


def _has_a_number(row: Row) -> bool:
    return any(kind_of(text) == "value" and not is_time(text) for text in map(text_of, row))


def _hides_a_number(cell: object) -> bool:
    return isinstance(cell, str) and kind_of(cell) == "text" and bool(_NUMBER_IN_TEXT.search(cell))


def _as_typed(cell: object) -> str:
    return cell if isinstance(cell, str) else text_of(cell)
