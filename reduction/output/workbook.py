"""The workbook: a plain sheet for each table, as programs read them, and room for sheets that people read."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from config import runlog

MOST_WORKBOOK_ROWS = 100_000  # a sheet could hold ten times as many, but would take minutes to write and to open
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\'!\x00-\x1f\ud800-\udfff\ufffe-\U0010ffff]")


class Workbook:
    """An XlsxWriter workbook that finds its sheets valid names, and makes each style once."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._taken = {"history"}  # which Excel keeps for itself
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    def reserve(self, name: str) -> str:
        """A name that Excel allows, of 31 characters at most and not yet taken. It then is."""
        short = _NOT_IN_A_NAME.sub(".", name)[-31:] or "table"
        while short.casefold() in self._taken:
            short = f"{len(self._taken) - 1} {short[-26:]}"
        self._taken.add(short.casefold())
        return short

    def add_sheet(self, name: str, *, is_reserved: bool = False) -> Any:
        return self._book.add_worksheet(name if is_reserved else self.reserve(name))

    def add_chart(self, options: Mapping[str, str]) -> Any:
        return self._book.add_chart(options)

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self._book.add_format(properties)
        return self._styles[key]


class ForPeople(NamedTuple):
    """What adds the sheets for people. Where programs already read the first sheet, they must come last."""

    add_sheets: Callable[[Workbook], None]
    come_first: bool = False


def write_workbook(
    path: Path, sheets: Mapping[str, pd.DataFrame], notes: Sequence[Sequence[str]], for_people: ForPeople | None = None
) -> None:
    """Writes an .xlsx file with a sheet for each table, and after them one, "about", for the rows of `notes`."""
    import xlsxwriter

    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as opened:
        opened.set_tab_ratio(85)
        book = Workbook(opened)
        *names, about = [book.reserve(name) for name in (*sheets, "about")]
        if for_people and for_people.come_first:
            for_people.add_sheets(book)
        for name, frame in zip(names, sheets.values(), strict=True):
            _write_frame(book, book.add_sheet(name, is_reserved=True), frame)
        sheet = book.add_sheet(about, is_reserved=True)
        sheet.set_column(0, 0, 14)
        for number, row_of_notes in enumerate(notes):
            for at, text in enumerate(row_of_notes):
                sheet.write_string(number, at, text)
        if for_people and not for_people.come_first:
            for_people.add_sheets(book)


def _write_frame(book: Workbook, sheet: Any, frame: pd.DataFrame) -> None:
    header = book.style(bold=True, text_wrap=True, valign="top", bottom=1, bg_color="#eef1f4")
    sheet.freeze_panes(1, 1)
    sheet.set_row(0, 32)
    for at, heading in enumerate(frame.columns):
        sheet.set_column(at, at, _column_width(heading))
        sheet.write_string(0, at, heading, header)
    for number, row in enumerate(frame.itertuples(index=False, name=None), start=1):
        for at, cell in enumerate(row):
            if type(cell) is float and math.isfinite(cell):  # as nearly all are
                sheet.write_number(number, at, cell)
            else:
                _write_cell(sheet, number, at, cell)


def _column_width(heading: str) -> int:
    """In characters: enough for a time stamp, or for the name without its unit, which wraps."""
    if heading == runlog.TIME:
        return 24
    name = heading.partition(" [")[0]
    return max(11, len(name) + 2)


def _write_cell(sheet: Any, row: int, column: int, cell: object) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, int | float):
        if math.isfinite(cell):
            sheet.write_number(row, column, cell)
    elif isinstance(cell, str) and cell:
        sheet.write_string(row, column, cell)  # never write(), which would take =1+1 for a formula
