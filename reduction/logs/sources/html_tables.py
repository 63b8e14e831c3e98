"""The cells of HTML tables, and of Excel 2003's XML. Web dashboards and trainers export both under the name .xls."""

import re
from html.parser import HTMLParser

from config.errors import LogError
from config.language import tr
from reduction.logs.sources.grids import Row, check_span, trimmed
from reduction.logs.sources.source import MAX_COLUMNS, TextFile, unreadable

_START = re.compile(r"\s*<(!doctype|\?xml|!--|html|head|meta|body|table|style|div|h\d|p|workbook)\b", re.IGNORECASE)
_ROW = re.compile(r"<(tr|(ss:)?row)\b", re.IGNORECASE)
_ROWS = ("tr", "row")
_CELLS = ("td", "th", "cell")
_TITLES = ("caption", "h1", "h2", "h3", "h4")
_UNSEEN = ("script", "style", "comment")


def is_markup(file: TextFile, head: bytes) -> bool:
    """Whether the file, which starts with `head`, is a page with a table."""
    text = head.decode(file.encoding, errors="replace").lstrip("\ufeff")
    return bool(_START.match(text) and _ROW.search(text))


def markup_sheets(file: TextFile) -> dict[str, list[Row]]:
    """The rows of each sheet. A page is one sheet, with its tables one under another."""
    parser = _TableParser(file)
    try:
        with file.path.open(encoding=file.encoding, errors="replace") as text:
            while piece := text.read(1 << 20):
                parser.feed(piece)
        parser.close()
    except OSError as error:
        raise unreadable(file.path, error) from None
    except (AssertionError, ValueError) as error:  # as html.parser reports a broken declaration
        raise LogError(
            tr("{path}: cannot read its HTML: {error}. Save it as CSV from a spreadsheet.", path=file.path, error=error)
        ) from None
    parser.end_row()
    return {name: rows for name, rows in parser.sheets.items() if any(rows)} or {"": []}


class _TableParser(HTMLParser):
    """Puts each cell where a spreadsheet would: a merged one at its top left. End tags may be missing."""

    def __init__(self, file: TextFile) -> None:
        super().__init__()
        self._path = file.path
        self._rows: list[Row] = []
        self.sheets = {"": self._rows}
        self._row: list[str] = []
        self._cell: int | None = None  # the position that text goes to
        self._covered_until: dict[int, int] = {}  # by column: the first row that a merged cell leaves free
        self._is_unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        stated = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        if tag in _CELLS:
            self._start_cell(stated)
        elif tag in _ROWS:
            self.end_row()
        elif tag in _TITLES and self._cell is None:
            self.end_row()
            self._start_cell({})
        elif tag == "worksheet":
            self._end_table()
            self._rows = self.sheets.setdefault(stated.get("name", ""), [])
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif tag in _UNSEEN:
            self._is_unseen = True

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in _CELLS or (tag in _TITLES and len(self._row) == 1):
            self._cell = None
        elif tag == "table":
            self._end_table()
        elif tag in _UNSEEN:
            self._is_unseen = False

    def handle_data(self, data: str) -> None:
        if self._cell is not None and not self._is_unseen:
            self._row[self._cell] += data

    def end_row(self) -> None:
        if self._row:
            self._rows.append(trimmed([" ".join(cell.split()) for cell in self._row]))
            check_span(self._path, len(self._rows), len(self._row))
        self._row = []
        self._cell = None

    def _end_table(self) -> None:
        self.end_row()
        self._rows.append(())
        self._covered_until.clear()

    def _start_cell(self, stated: dict[str, str]) -> None:
        def count(name: str) -> int:
            digits = stated.get(name, "").strip()[:9]
            return min(int(digits), MAX_COLUMNS) if digits.isdecimal() else 0

        at = max(len(self._row), count("index") - 1)
        while self._covered_until.get(at, 0) > len(self._rows):
            at += 1
        end = at + max(count("colspan"), count("mergeacross") + 1)
        if end > MAX_COLUMNS:
            raise LogError(
                tr(
                    "{path}: it has over {max_columns} columns, which is the limit.",
                    path=self._path,
                    max_columns=MAX_COLUMNS,
                )
            )
        self._row += [""] * (end - len(self._row))
        self._cell = at
        if (height := max(count("rowspan"), count("mergedown") + 1)) > 1:
            self._covered_until |= dict.fromkeys(range(at, end), len(self._rows) + height)
