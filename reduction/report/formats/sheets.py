"""A page's tables of results as sheets for people: real numbers, shown to their digits, each beside its uncertainty.

The first of these sheets also holds the warnings and the figures. Every sheet is written from the top down, since the
workbook keeps only one row in memory.
"""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeGuard

from reduction.framework.typesetting import joined_by, rich, runs_of
from reduction.output.formatting import Amount
from reduction.output.presentation import TextTable
from reduction.output.workbook import Workbook
from reduction.report.formats.sheet_charts import add_charts
from reduction.report.formats.text import TABLE, are_numbers, lines_of
from reduction.report.page import MAIN_SHEET, Items, NumberedTable, Page

_TAB_COLOUR = "#0072b2"
_GREY = "#eef1f4"
_WIDEST_WORDS = 45  # characters
_LONGEST_LINE = 130
_ROWS_A_PAGE = 30
_DIGITS = re.compile(r"(?P<sign>\+?)[-−]?\d+(?:[.,](?P<decimals>\d+))?(?P<exponent>e[-+]?\d+)?")
_SCRIPTS = {"": 0, "super": 1, "sub": 2}


class _Column(NamedTuple):
    """A column of a sheet: one of a table, or the uncertainties of one."""

    title: str
    unit: str
    cells: Sequence[str]
    align: str
    is_uncertainty: bool = False


def add_sheets(book: Workbook, page: Page) -> None:
    """Adds a sheet for each table that names one, the main results first, and has the workbook open at the first."""
    first: tuple[Any, int] | None = None
    tables = [table for table in page.all_tables if table.sheet]
    for table in sorted(tables, key=lambda table: not table.sheet.startswith(MAIN_SHEET)):
        sheet = book.add_sheet(table.sheet)
        sheet.set_tab_color(_TAB_COLOUR)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        row = _write_table(book, sheet, page, table)
        if not first:
            sheet.activate()
            warnings = [text for block in page.blocks if _is_warning(block) for text in block.texts]
            first = (sheet, _write_lines(book, sheet, row, warnings, font_color="#8a5a00") + 1)
    if first:
        add_charts(book, *first, page.all_figures)


def _is_warning(block: object) -> TypeGuard[Items]:
    return isinstance(block, Items) and block.is_warning


def _write_table(book: Workbook, sheet: Any, page: Page, table: NumberedTable) -> int:
    """Writes the titles, the table and its note, and returns the next free row."""
    columns = list(_columns(table.text))
    for at, column in enumerate(columns):
        sheet.set_column(at, at, _width(column))
    row = _write_lines(book, sheet, 0, [page.title], bold=True, font_size=14)
    row = _write_lines(book, sheet, row, [page.simulated] if page.simulated else [], bold=True)
    row = _write_lines(book, sheet, row, [rich(f"{TABLE} {table.number}. ", table.text.caption)])
    headings = _write_headings(book, sheet, row, columns)
    if len(table.text.rows) > _ROWS_A_PAGE:
        sheet.repeat_rows(row, row + headings - 1)
    row += headings
    sheet.freeze_panes(row, 1)
    for number in range(len(table.text.rows)):
        edge = {"bottom": 1} if number == len(table.text.rows) - 1 else {}
        for at, column in enumerate(columns):
            _write_cell(book, sheet, row + number, at, column, column.cells[number], edge)
    row += len(table.text.rows)
    return _write_lines(book, sheet, row, [table.text.note] if table.text.note else [], font_size=9) + 1


def _write_headings(book: Workbook, sheet: Any, row: int, columns: Sequence[_Column]) -> int:
    """Writes the titles, and under them the units if there are any. Returns how many rows that took."""
    has_units = any(column.unit for column in columns)
    for at, column in enumerate(columns):
        rules = {"top": 1, "bottom": 0 if has_units else 1}
        _write_text(book, sheet, row, at, column.title, bold=True, bg_color=_GREY, align=column.align, **rules)
    for at, column in enumerate(columns if has_units else ()):
        _write_text(book, sheet, row + 1, at, column.unit, bg_color=_GREY, align=column.align, bottom=1)
    return 2 if has_units else 1


def _columns(table: TextTable) -> Iterator[_Column]:
    for at, heading in enumerate(table.titles):
        cells = [row[at] for row in table.rows]
        title, *below = lines_of(heading)
        unit = joined_by(" ", below)
        is_words = at < table.left or not are_numbers(cells)
        yield _Column(title, unit, cells, "left" if is_words else "right")
        if any(isinstance(cell, Amount) and math.isfinite(cell.u95) for cell in cells):
            yield _Column("± (95 %)", "K" if unit == "°C" else unit, cells, "left", is_uncertainty=True)


def _width(column: _Column) -> float:
    shown = (cell.partition(" ± ")[0] if isinstance(cell, Amount) else cell for cell in column.cells)
    longest = max(map(len, (column.title, column.unit, *shown)))
    return min(_WIDEST_WORDS, max(7, longest)) + 2.5


def _write_cell(
    book: Workbook, sheet: Any, row: int, at: int, column: _Column, cell: str, edge: dict[str, int]
) -> None:
    style: dict[str, Any] = {"align": column.align, "valign": "top", **edge}
    if not isinstance(cell, Amount):
        text = "" if column.is_uncertainty else cell
        _write_text(book, sheet, row, at, text, **style, text_wrap=len(text) > _WIDEST_WORDS or "\n" in text)
        return
    number = cell.u95 if column.is_uncertainty else cell.value
    if not math.isfinite(number):
        sheet.write_blank(row, at, None, book.style(**style))
    elif column.is_uncertainty:
        digits = _number_format(cell).partition(";")[0].lstrip("+")
        sheet.write_number(row, at, number, book.style(**style, num_format=f'"± "{digits}', font_color="#55616e"))
    else:
        sheet.write_number(row, at, number, book.style(**style, num_format=_number_format(cell)))


def _number_format(cell: Amount) -> str:
    """What shows the number to as many places as its text has."""
    found = _DIGITS.search(cell)
    if not found:
        return "General"
    digits = (
        "0" + ("." + "0" * len(found["decimals"]) if found["decimals"] else "") + ("E+00" if found["exponent"] else "")
    )
    if cell.endswith("%"):
        digits += '" %"'
    return f"+{digits};-{digits}" if found["sign"] else digits


def _write_lines(book: Workbook, sheet: Any, row: int, texts: Sequence[str], **style: Any) -> int:
    """Writes each line in a row of its own, and returns the next free row."""
    lines = [piece for text in texts for line in lines_of(text) for piece in _wrapped(line)]
    for at, line in enumerate(lines):
        _write_text(book, sheet, row + at, 0, line, **style)
    return row + len(lines)


def _wrapped(line: str) -> list[str]:
    """A long line of plain words as several, which a window shows whole."""
    return textwrap.wrap(line, _LONGEST_LINE) if len(line) > _LONGEST_LINE and len(runs_of(line)) == 1 else [line]


def _write_text(book: Workbook, sheet: Any, row: int, at: int, text: str, **style: Any) -> None:
    """Writes any text as a string, with its italics and subscripts. It is never taken for a formula."""
    text = joined_by("\n", lines_of(text))
    font = {key: value for key, value in style.items() if key in ("bold", "font_size", "font_color")}
    looks = [{"italic": run.italic, "font_script": _SCRIPTS[run.script]} for run in runs_of(text)]
    if len(looks) < 2:
        sheet.write_string(row, at, text, book.style(**style, **(looks[0] if looks else {})))
        return
    pieces = [(book.style(**font, **look), run.text) for look, run in zip(looks, runs_of(text), strict=True)]
    sheet.write_rich_string(row, at, *(part for piece in pieces for part in piece), book.style(**style))
