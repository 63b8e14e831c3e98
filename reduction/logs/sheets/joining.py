"""From a file's sheets to the rows of one table, so that the rest of the reader gets clean lines.

Each sheet is cut to its `range`, turned if its runs are columns, and cleared of all but its table. Sheets with the
same headings are joined. The titles of stacked tables, and the names of joined sheets, become columns of labels.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from config.errors import LogError
from config.interfaces import worded
from config.language import tr
from config.model.cell_ranges import CellRange
from config.model.rig import LogSettings
from reduction.logs.cells.kinds import kind_of
from reduction.logs.headings.unit_mentions import units_mentioned
from reduction.logs.notices import Notices
from reduction.logs.sheets.tables import Sheet, SheetTable, are_alike, find_table, summary_rows
from reduction.logs.sheets.transposing import has_runs_as_columns, transposed, turned_area, unit_in
from reduction.logs.sources.grids import (
    Grid,
    Row,
    Rows,
    cells_of,
    check_span,
    named_sheet,
    note_unread_sheets,
    quoted,
    text_of,
    trimmed,
)
from reduction.logs.sources.source import Source

_TITLE_HEADING = "table"
_SHEET_HEADING = "sheet"
_MOST_NOTES = 100  # cells examined in each area
_MOST_PLACES = 6  # that a notice lists
_MOST_LINES_ABOVE = 400  # a table must start within the lines that its layout is found from


def _range_remedy() -> str:
    return worded(
        tr("To choose the cells yourself, set range in [log], or use --range."),
        tr("To choose the cells yourself, set range in [log]."),
    )


def table_in_sheets(
    path: Path, names: Sequence[str], rows_of: Callable[[str], Rows], settings: LogSettings, notices: Notices
) -> tuple[list[str], Rows]:
    """The names of the sheets that were read, and their table."""
    if settings.sheet is not None:
        names = [named_sheet(path, names, settings.sheet)]
    sheets = [_ClearedSheet(path, name, rows_of(name), settings) for name in names]
    filled = [sheet for sheet in sheets if sheet.has_numbers]
    if not filled and settings.range:
        raise LogError(
            tr(
                '{path}: there are no numbers in the range "{range}". Correct range, or sheet.',
                path=path,
                range=settings.range,
            )
        )
    if not filled and len(sheets) != 1:
        raise LogError(tr("{path}: no sheet holds numbers.", path=path))
    candidates = filled or sheets
    most = max(sheet.size for sheet in candidates)
    first = next((sheet for sheet in candidates if not sheet.is_a_cover(most)), candidates[0])
    read = [first, *(sheet for sheet in candidates if sheet is not first and first.is_continued_by(sheet))]
    read_names = [sheet.name for sheet in read]
    note_unread_sheets(read_names, [sheet.name for sheet in filled], notices)
    if len(read) > 1:
        notices.add(
            worded(
                tr(
                    "The sheets {read_names} have the same headings, and were read as one table. For one alone, set "
                    "sheet in [log], or use --sheet.",
                    read_names=quoted(read_names),
                ),
                tr(
                    "The sheets {read_names} have the same headings, and were read as one table. For one alone, set "
                    "sheet in [log].",
                    read_names=quoted(read_names),
                ),
            )
        )
    for sheet in read:
        for remark in sheet.remarks:
            notices.add(tr('Sheet "{name}": {remark}', name=sheet.name, remark=remark) if len(read) > 1 else remark)
    return read_names, _joined(read)


def table_in_text(file: Source, settings: LogSettings, notices: Notices) -> Source:
    """A text file as a spreadsheet shows it, so that `range` and `transpose` apply."""
    lines = [line for line in file.head(_MOST_LINES_ABOVE) if line.strip()]
    delimiter = next((mark for mark in "\t;|" if 2 * sum(mark in line for line in lines) > len(lines)), ",")
    bottom = CellRange.parse(settings.range).bottom if settings.range else None
    cells = [trimmed(row) for row in itertools.islice(cells_of(file, delimiter), bottom)]
    _, rows = table_in_sheets(file.path, [""], lambda _: cells, settings.model_copy(update={"sheet": None}), notices)
    return Grid(file.path, file.description, rows, delimiter)


class _ClearedSheet:
    """One sheet, with its table if that was found, and what the user is to be told about it."""

    def __init__(self, path: Path, name: str, rows: Rows, settings: LogSettings) -> None:
        self.name = name
        self.remarks: list[str] = []
        check_span(path, len(rows), max(map(len, rows), default=0))
        self._area = CellRange.parse(settings.range) if settings.range else None
        self._sheet = Sheet(_cut(rows, self._area) if self._area else rows, settings.header_row)
        self._is_turned = has_runs_as_columns(self._sheet) if settings.transpose is None else settings.transpose
        if self._is_turned:
            self._turn(is_stated=bool(settings.transpose))
        self.has_numbers = bool(self._sheet.core_rows)
        self.size = len(self._sheet.core_rows) * len(self._sheet.core_columns)
        self.table = find_table(self._sheet)
        self._summaries = self.table.summaries if self.table else []
        if self.table and self.table.left_out and (self._area or self._is_turned):
            # All of these cells are the table, but a row that calls itself an average still is one.
            below = range(self.table.start, len(self._sheet.rows))
            self._summaries = summary_rows(self._sheet, below, range(self._sheet.filled.shape[1]))
            self.table = None
        self._remark_on_table()

    def is_a_cover(self, most: int) -> bool:
        """Whether it holds a lone date, or a short list of constants, where another sheet has `most` values."""
        is_a_list = len(self._sheet.core_columns) == 1 and not (self.table and self.table.heading_rows)
        return self.size <= 1 or (is_a_list and 5 * self.size < most)

    def is_continued_by(self, other: "_ClearedSheet") -> bool:
        """Whether the other sheet has the same headings over the same columns."""
        if not (self.table and other.table and self.table.heading_rows):
            return False
        return self.table.columns == other.table.columns and are_alike(self.table.headings, other.table.headings)

    def as_it_is(self) -> Rows:
        """All the rows but the summaries, for a sheet on which no table was singled out."""
        summaries = set(self._summaries)
        return [() if at in summaries else row for at, row in enumerate(self._sheet.rows)]

    def _turn(self, *, is_stated: bool) -> None:
        rows = self._sheet.rows
        area = None if self._area else turned_area(self._sheet)
        if area:
            rows = _cut(rows, area)
            filled = self._sheet.filled
            if filled[area.top :].sum() > filled[area.top : area.bottom, area.left : area.right].sum():
                self.remarks.append(
                    tr("Only the cells {area} were read. {range_remedy}", area=area, range_remedy=_range_remedy())
                )
        if not is_stated:
            self.remarks.append(tr("Each column was read as a run. If not so, set transpose = false in [log]."))
        self._sheet = Sheet(transposed(rows))

    def _remark_on_table(self) -> None:
        if self._summaries:
            lines = _listed([str(row + 1) for row in sorted(self._summaries)])
            place = tr("once it was turned") if self._is_turned else tr("of the sheet")
            self.remarks.append(
                tr("Averages and other summaries were left out: row {lines} {place}.", lines=lines, place=place)
            )
        if not self.table:
            return
        if self.table.left_out:
            places = _listed([str(place) for place in self.table.left_out])
            self.remarks.append(
                tr(
                    "Cells that are no part of the table were left out: {places}. {range_remedy}",
                    places=places,
                    range_remedy=_range_remedy(),
                )
            )
        if notes := _notes_on_units(self.table):
            self.remarks.append(
                tr(
                    "Notes outside the table mention units, which were not applied: {notes}. A column with no unit is "
                    "read in that of its channel, so check that.",
                    notes=_listed(notes),
                )
            )
        if _has_runs_side_by_side(self.table):
            self.remarks.append(
                worded(
                    tr(
                        "Runs seem to stand side by side, and were read as columns of one table, with one time for "
                        "each row. To read one alone, set range in [log], or use --range."
                    ),
                    tr(
                        "Runs seem to stand side by side, and were read as columns of one table, with one time for "
                        "each row. To read one alone, set range in [log]."
                    ),
                )
            )


def _cut(rows: Rows, area: CellRange) -> Rows:
    """The cells in the area. Empty rows stand for those above it, so that lines keep their numbers."""
    above: list[Row] = [()] * (area.top if area.top < _MOST_LINES_ABOVE else 0)
    return above + [trimmed(row[area.left : area.right]) for row in rows[area.top : area.bottom]]


def _notes_on_units(table: SheetTable) -> list[str]:
    """The cells left out that are sentences about a unit, each in quotes. One beside a number only labels that."""
    sheet = table.sheet
    notes = []
    for area in table.left_out:
        words = sheet.words[area.top : area.bottom, area.left : area.right]
        rows, columns = words.nonzero()
        for row, column in zip(area.top + rows[:_MOST_NOTES], area.left + columns[:_MOST_NOTES], strict=True):
            text = sheet.text(row, column)
            is_a_label = sheet.values[row : row + 2, max(0, column - 1) : column + 2].any()
            if not is_a_label and units_mentioned(text):
                notes.append(f'"{text[:60]}"')
    return list(dict.fromkeys(notes))


def _listed(places: Sequence[str]) -> str:
    more = tr(" and {count} more", count=len(places) - _MOST_PLACES) if len(places) > _MOST_PLACES else ""
    return ", ".join(places[:_MOST_PLACES]) + more


def _has_runs_side_by_side(table: SheetTable) -> bool:
    """Whether the first heading comes again, and others with it."""
    if not table.headings:
        return False
    names = max(table.headings, key=lambda row: len(set(row)))
    counts = Counter(filter(None, names))
    return counts[names[0]] > 1 and len(counts) > 1 and min(counts.values()) > 1


def _joined(sheets: Sequence[_ClearedSheet]) -> Rows:
    """The first sheet's rows in their places, with the readings of the others below, and any labels beside them."""
    tables = {sheet.name: sheet.table for sheet in sheets if sheet.table}
    if not tables:
        return sheets[0].as_it_is()
    first = next(iter(tables.values()))
    has_titles = bool(first.heading_rows) and any(block.title for table in tables.values() for block in table.blocks)
    label_headings = [_TITLE_HEADING] * has_titles + [_SHEET_HEADING] * (len(tables) > 1)

    def labelled(row: Row, labels: Sequence[str]) -> Row:
        return [*row, *[""] * (first.columns[-1] + 1 - len(row)), *labels] if labels else row

    top = min([first.start, *first.heading_rows])
    rows: list[Row] = [()] * first.first_row
    rows += [first.sheet.rows[at][: first.columns[-1] + 1] for at in range(first.first_row, top)]
    rows += [first.row(at) for at in range(top, first.start)]
    if label_headings:
        names = max(reversed(first.heading_rows), key=lambda at: _count_of_names(rows[at]))
        rows[names] = labelled(rows[names], label_headings)
    for name, table in tables.items():
        for block in table.blocks:
            named = {_TITLE_HEADING: block.title, _SHEET_HEADING: name}
            labels = [_as_label(heading, named[heading]) for heading in label_headings]
            for at in block.rows:
                if table is first:
                    rows += [()] * (at - len(rows))
                rows.append(labelled(table.row(at), labels))
    return rows[top:] if top >= _MOST_LINES_ABOVE else rows


def _count_of_names(row: Row) -> int:
    """How many different cells of a row of headings are more than a unit."""
    return sum(unit_in(text) != text.strip("[]()") for text in set(map(text_of, row)))


def _as_label(heading: str, text: str) -> str:
    """The text, made so that it cannot be taken for a reading or a time."""
    return text if kind_of(text) in ("text", "empty") else f"{heading} {text}"
