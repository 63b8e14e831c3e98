"""Splitting a table's lines into cells. No line is dropped, and no column shifted, without a word.

Each chunk of lines is first offered to pyarrow, which is fast. Its answer is kept only if every line proves to be one
full row of readings. Otherwise the chunk is split again line by line, and `_checked_row` decides on each:

- A blank line is dropped. So, with a notice, is a line of text, a summary row, or a last line that was cut short.
- Another table under headings of its own is left out, with a notice, as far as its lines cannot be this one's rows.
- A line with too few cells or too many numbers stays as a row with no readings, since nobody can say which cell was
  lost or gained. But where the table's rows end early by habit, only the last columns are empty; and a line that is
  too long only by a doubled separator is closed up.
- Changed headings, an unclosed quote, a majority of short lines and more than a few long ones raise a LogError.

Both ways must give the same rows, since which one a line takes depends on its neighbours.
"""

import csv
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from config.errors import LogError
from config.language import tr
from reduction.logs.cells.instants import all_stamps
from reduction.logs.cells.kinds import SPACES, SUMMARY_WORDS, is_summary, is_time, kind_of, tidy
from reduction.logs.cells.numbers import DecimalMark
from reduction.logs.layout.finding import Layout
from reduction.logs.notices import Notices
from reduction.logs.rows.heading_changes import changed_heading
from reduction.logs.rows.other_tables import OtherTables
from reduction.logs.rows.regular import RawRows, all_match, read_regular
from reduction.logs.sources.source import Chunk, Source

_MIN_AND_MAX = ("min", "max", "minimum", "maximum")
_SURPLUS_CAUSES = {",": tr("a decimal comma"), SPACES: tr("a space inside a cell")}
_SHARE_OF_ACCIDENTS = 0.02
_TYPED_LINES = 100  # a table this short may be typed by hand, so every line is examined
_SUMMARY_ROW = re.compile(rf'(?i)\n[",;|\t]*{SUMMARY_WORDS}(?![a-z])|\n#'.encode())
_RULE = re.compile(r"\s*[-*+=_]{3,}\s*")
_STARTS_WITH_DIGIT = r"^\s*[+\-]?[0-9]"
_ISO_TIME = r"^\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.+Z-]*$"


@dataclass(frozen=True)
class RowSplitter:
    """Splits the lines of a file's table, and keeps the wanted columns."""

    file: Source
    layout: Layout
    positions: Sequence[int]  # the columns to keep
    numeric: Sequence[int]  # those of them that hold readings
    least_width: int  # a row with fewer cells has lost one, and nobody can say which
    starts_with_time: bool  # or with an empty cell, so that a word there marks a line of settings
    notices: Notices
    as_numbers: Mapping[int, DecimalMark] = field(default_factory=dict)  # columns whose text is not needed
    readings: Sequence[int] = ()  # a row that has words, and nothing in these columns, is skipped

    def blocks(self) -> Iterator[RawRows]:
        """The rows of each chunk that has any."""
        others = OtherTables(self.layout, self.least_width)
        for whole in self.file.chunks():
            chunk = whole.from_line(self.layout.first_data_line)
            if not chunk.count:
                continue
            if self.layout.delimiter == SPACES:
                lines = [tidy(line, SPACES) for line in chunk.lines()]
                chunk = Chunk.of(chunk.first_line, lines, chunk.unterminated)
            rows = (not others.may_have_begun and self._split_regular(chunk)) or self._split_carefully(chunk, others)
            if len(rows.line_numbers):
                yield rows

    def _split_regular(self, chunk: Chunk) -> RawRows | None:
        """The fast way. None unless each line is one full row."""
        if chunk.unterminated or chunk.count < _TYPED_LINES or (self.starts_with_time and 0 not in self.positions):
            return None
        # Under times, a summary's label fails the test for a digit below.
        if not self.starts_with_time and _SUMMARY_ROW.search(b"\n" + chunk.data):
            return None
        width = len(self.layout.headings)
        delimiter = self.layout.delimiter
        rows = read_regular(chunk, width, delimiter, self.positions, self.as_numbers)
        if rows is None and self.least_width < width and (padded := self._padded(chunk)):
            chunk = padded
            rows = read_regular(chunk, width, delimiter, self.positions, self.as_numbers)
        if rows is None and self.as_numbers:  # perhaps only a cell is odd, and not a line
            rows = read_regular(chunk, width, delimiter, self.positions, as_numbers={})
        if rows is None or (self.readings and self._columns_of_events and rows.are_empty(self.readings).any()):
            return None
        if self.starts_with_time and not (all_match(rows.cells[0], _STARTS_WITH_DIGIT) or all_stamps(rows.cells[0])):
            return None
        return rows if self._each_is_a_row(rows) else None

    def _padded(self, chunk: Chunk) -> Chunk | None:
        """The chunk with empty cells after the rows that end early. None if a line is too short, or none is short."""
        mark = self.layout.delimiter.encode()
        width = len(self.layout.headings)
        lines = chunk.data.split(b"\n")[:-1]
        lacking = [width - 1 - line.count(mark) for line in lines]
        if not 0 < max(lacking) <= width - self.least_width:
            return None
        data = b"".join(line + mark * count + b"\n" for line, count in zip(lines, lacking, strict=True))
        return replace(chunk, data=data)

    def _each_is_a_row(self, rows: RawRows) -> bool:
        """Whether some column proves that no line is of words, or of separators alone.

        A dead instrument's column shows nothing either way.
        """
        first = rows.cells.get(self.numeric[0])
        return (
            any(not np.isnan(numbers.max()) for numbers in rows.numbers.values())
            or (first is not None and all_match(first, _STARTS_WITH_DIGIT))
            or (self.starts_with_time and all_match(rows.cells[0], _ISO_TIME))
        )

    def _split_carefully(self, chunk: Chunk, others: OtherTables) -> RawRows:
        reader = csv.reader(chunk.lines(), delimiter=self.layout.delimiter, skipinitialspace=True)
        line_numbers = []
        rows = []
        consumed = 0  # lines, of which a row with a quoted cell may take several
        summary_label = ""  # "Average" may stand on a line of its own, above its numbers
        long_lines: list[tuple[int, int]] = []  # each one's number, and its count of cells
        try:
            for row in reader:
                if reader.line_num - consumed > 1 and any(map(self._holds_a_row, row)):
                    raise csv.Error
                number = chunk.first_line + consumed
                consumed = reader.line_num
                is_last = chunk.unterminated and consumed == chunk.count
                if others.claim(row):
                    self.notices.count(tr("A line of another table was left out"), tr("line {line}", line=number))
                    continue
                if others.may_have_begun and any(map(str.strip, row)):
                    self.notices.count(tr("A line of text among the rows was skipped"), tr("line {line}", line=number))
                    continue
                if any(map(str.strip, row)):
                    if summary_label and not row[0].strip():
                        row[0] = summary_label
                    is_label_alone = is_summary(row) and not any(map(str.strip, row[1:]))
                    summary_label = row[0] if is_label_alone else ""
                cells = self._checked_row(row, number, is_last)
                if cells and self._has_surplus_number(cells):
                    long_lines.append((number, len(cells)))
                    self.notices.count(
                        tr("A line has too many cells, so its readings were left empty"), tr("line {line}", line=number)
                    )
                    cells = list(itertools.takewhile(is_time, cells))
                if cells is not None:
                    line_numbers.append(number)
                    rows.append(cells)
        except csv.Error as error:
            place = tr("{path}, line {first_line}", path=self.file.path, first_line=chunk.first_line + consumed)
            cause = tr("a quote is never closed") if reader.line_num - consumed > 1 else error
            raise LogError(
                tr("{place}: cannot split it into cells: {cause}. Repair that line.", place=place, cause=cause)
            ) from None
        self._check_few_are_long(long_lines, len(rows))
        if chunk.first_line <= self.layout.first_data_line:
            self._check_most_are_whole(rows, line_numbers)
        columns = {
            position: pa.array([row[position] if position < len(row) else "" for row in rows], pa.string())
            for position in self.positions
        }
        return RawRows(np.array(line_numbers, dtype=np.int64), columns)

    def _check_few_are_long(self, long_lines: Sequence[tuple[int, int]], rows: int) -> None:
        """Raises a LogError unless such lines are a logger's rare accidents. In a short table, each row matters."""
        if len(long_lines) > _SHARE_OF_ACCIDENTS * rows:
            number, cells = long_lines[0]
            cause = _SURPLUS_CAUSES.get(self.layout.delimiter, tr("a number beside the table"))
            raise LogError(
                tr(
                    "{path}, line {number}: {cells} cells under {count} headings. Look for {cause}, or two lines run "
                    "together. Repair or delete that line, or give each further column a heading.",
                    path=self.file.path,
                    number=number,
                    cells=cells,
                    count=len(self.layout.headings),
                    cause=cause,
                )
            )

    def _check_most_are_whole(self, rows: Sequence[list[str]], line_numbers: Sequence[int]) -> None:
        """Raises a LogError if most of the first rows were left empty, since then the table was not understood."""
        short = [number for row, number in zip(rows, line_numbers, strict=True) if len(row) < self.least_width]
        if len(short) > max(2, len(rows) / 2):
            raise LogError(
                tr(
                    "{path}, line {short}: most rows have fewer than the table's {least_width} cells, and what they "
                    "lack may not be at their end. Keep an empty cell for each missing reading, or, if they are "
                    "another table, put it in a file of its own.",
                    path=self.file.path,
                    short=short[0],
                    least_width=self.least_width,
                )
            )

    def _holds_a_row(self, cell: str) -> bool:
        """Whether a quoted cell has swallowed a whole row, as after a stray quote."""
        return cell.count(self.layout.delimiter) >= max(1, self.least_width - 1)

    def _checked_row(self, row: list[str], number: int, is_last: bool) -> list[str] | None:
        """The row's cells: None if the line is to be skipped, and only its stamp if its readings cannot be trusted."""
        place = tr("line {line}", line=number)
        if not any(cell.strip(" \t\x00\x1a") for cell in row):
            return None
        if is_last and self._is_cut_short(row):
            self.notices.count(tr("The last line is cut short, and was skipped"), place)
            return None
        if label := self._summary_label(row):
            self.notices.count(tr("A spreadsheet's summary row was skipped"), f'{place}: "{label}"')
            return None
        if self._is_text(row):
            if cell := changed_heading(self.layout, row, self.numeric):
                raise LogError(
                    tr(
                        '{path}, {place}: the headings change, to "{cell}". Split the file here.',
                        path=self.file.path,
                        place=place,
                        cell=cell,
                    )
                )
            self.notices.count(tr("A line of text among the rows was skipped"), place)
            return None
        if self._has_surplus_number(row) and (closed := self._closed_up(row)):
            self.notices.count(tr("A line has a doubled separator, which was read as one"), place)
            row = closed
        if self._is_an_event(row):
            self.notices.count(tr("A row with an event and no reading was skipped"), place)
            return None
        if len(row) < self.least_width:
            self.notices.count(tr("A line has too few cells, so its readings were left empty"), place)
            return list(itertools.takewhile(is_time, row[:-1]))  # the last cell may be torn
        if self._is_numbered and kind_of(row[0]) == "text" and number > self.layout.first_data_line:
            self.notices.count(
                tr("A row among numbered ones has a word for a label, and was kept"), f'{place}: "{row[0]}"'
            )
        return row

    def _closed_up(self, row: list[str]) -> list[str] | None:
        """The row without its empty cells, if it is then as full as every other."""
        filled = [cell for cell in row if cell.strip()]
        return filled if self._rows_are_full and len(filled) == len(self.layout.headings) else None

    def _is_an_event(self, row: list[str]) -> bool:
        """Whether the row has no reading, and words where others have none. Without them, it shows a dropout."""
        if not self.readings or any(row[at].strip() for at in self.readings if at < len(row)):
            return False
        return any(kind_of(row[at]) == "text" for at in self._columns_of_events if at < len(row))

    @cached_property
    def _columns_of_events(self) -> list[int]:
        columns = map(self.layout.cells, range(len(self.layout.headings)))
        return [at for at, cells in enumerate(columns) if 2 * sum(map(bool, cells)) <= len(self.layout.sample)]

    @cached_property
    def _rows_are_full(self) -> bool:
        width = len(self.layout.headings)
        return all(cell.strip() for row in self.layout.sample if len(row) == width for cell in row)

    def _summary_label(self, row: list[str]) -> str | None:
        """The word, such as Average, that the row starts with: in the first column, or in place of a number."""
        at = next(at for at, cell in enumerate(row) if cell.strip(" \t\x00\x1a"))
        if kind_of(row[at]) != "text" or not is_summary(row[at:]):
            return None
        if at == 0:
            names_a_point = self._starts_with_min_or_max and row[0].strip().casefold() in _MIN_AND_MAX
            return None if names_a_point else row[0]
        return row[at] if at in self.layout.value_columns else None

    def _has_surplus_number(self, row: list[str]) -> bool:
        """A note beside the table shifts nothing. A number there means that a separator has crept in."""
        width = len(self.layout.headings)
        if not any(map(str.strip, row[width:])):
            return False
        notes_from = width - 1 if self._ends_with_note else width
        return any(kind_of(cell) == "value" for cell in row[notes_from:])

    @cached_property
    def _starts_with_min_or_max(self) -> bool:
        """In such a table, Min and Max name operating points and not summaries."""
        return any(cell.strip().casefold() in _MIN_AND_MAX for cell in self.layout.first_row[:1])

    @cached_property
    def _is_numbered(self) -> bool:
        """Whether the first column numbers the rows."""
        return not self.starts_with_time and self.layout.share_of_values(0) > 0.5 and 0 not in self.numeric

    @cached_property
    def _ends_with_note(self) -> bool:
        return self.layout.share_of_values(len(self.layout.headings) - 1) <= 0.5

    @cached_property
    def _lines_above(self) -> set[tuple[str, ...]]:
        return set(map(tuple, self.layout.preamble))

    def _is_text(self, row: list[str]) -> bool:
        """Whether the line is a comment, a setting, a repeated heading, a footer or only words."""
        first = row[0]
        if first.startswith("# "):
            return True
        if self.starts_with_time and kind_of(first) == "text" and not first[:1].isdigit():
            return True
        if _RULE.fullmatch(first) and not any(map(str.strip, row[1:])) and len(self.layout.headings) > 1:
            return True
        repeats_header = not first[:1].isdigit() and tuple(row) in self._lines_above
        is_footer = len(row) == 1 and self.least_width > 1 and not first[:1].isdigit()
        kinds = {kind_of(cell) for cell in row}
        return repeats_header or is_footer or kinds <= {"empty", "text"} or self._is_status_line(row)

    def _is_status_line(self, row: list[str]) -> bool:
        """Whether the line has not the table's width, and has words where most of its readings should be."""
        if self.least_width <= len(row) <= len(self.layout.headings):
            return False
        cells = [row[at] for at in self.layout.value_columns if at < len(row) and not is_time(row[at])]
        kinds = list(map(kind_of, cells))
        return kinds.count("text") >= max(1, kinds.count("value"))

    def _is_cut_short(self, row: list[str]) -> bool:
        """Whether the row lacks cells, or its last number lacks decimals that every other in its column has."""
        if len(row) < self.least_width:
            return kind_of(row[0]) != "text" or len(row) > 1 or row[0][:1].isdigit()
        last = len(row) - 1
        if len(self.layout.sample) <= 10 or last not in self.numeric or kind_of(row[last]) != "value":
            return False
        usual = {_decimal_places(cell) for cell in self.layout.cells(last)[:-1]}
        return len(usual) == 1 and _decimal_places(row[last]) < usual.pop()


def _decimal_places(cell: str) -> int:
    parts = re.split("[.,]", cell.strip())
    return len(parts[1]) if len(parts) > 1 else 0
