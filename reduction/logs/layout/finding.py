"""Finding the table in a file's first lines: its separator, where its rows start, and its headings.

1. Each separator is tried on the last of these lines, and one that splits them into rows of readings is chosen.
2. `table_start` finds the first row.
3. `short_rows` tells whether rows may end early.
4. `header_rows` names the columns from the lines above the first row.

Only the first `HEAD_LINES` lines are seen here. Rows are indexed from 0, but a `Layout` counts lines from 1.
"""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median

from config.errors import LogError
from config.language import tr
from reduction.logs.cells.kinds import SPACES, holds_readings, kind_of, split
from reduction.logs.cells.numbers import is_number
from reduction.logs.headings.header_rows import name_columns
from reduction.logs.headings.heading import Heading
from reduction.logs.headings.spaced import column_spans, fitted
from reduction.logs.layout.short_rows import early_end
from reduction.logs.layout.table_start import CELLS_EXAMINED, first_row, reading_rows
from reduction.logs.sources.source import HEAD_LINES, MAX_COLUMNS, Source

DELIMITERS = {"\t": tr("tabs"), ";": tr("semicolons"), "|": tr("bars"), ",": tr("commas"), SPACES: tr("spaces")}


@dataclass(frozen=True)
class Layout:
    """Where a file's table is and what heads it, with its first rows as a sample."""

    delimiter: str
    headings: list[Heading]
    header_line: int | None  # counted from 1, as is the next
    first_data_line: int
    preamble: list[list[str]]  # every line above the rows
    sample: list[list[str]]  # the first rows
    first_row: list[str]
    _columns: dict[int, list[str]] = field(default_factory=dict, repr=False)

    @cached_property
    def early_end(self) -> int | None:
        """The fewest cells of a sound row, if some rows leave out their last columns."""
        return early_end(self.sample)

    @cached_property
    def value_columns(self) -> list[int]:
        """The positions of the columns that hold mostly numbers or times."""
        return [at for at in range(len(self.headings)) if self.share_of_values(at) > 0.5]

    @cached_property
    def fillers(self) -> list[int]:
        """The columns with no heading that only set others apart: a dash between spaces, or the next one's label."""
        found = []
        for at, heading in enumerate(self.headings[:-1]):
            if not heading.text and len(cells := set(self.cells(at))) == 1:
                cell = cells.pop().strip()
                is_dash = self.delimiter == SPACES and self.header_line is None and cell in ("-", "->", "|")
                if is_dash or (cell and cell.rstrip(":= ") == self.headings[at + 1].text):
                    found.append(at)
        return found

    def cells(self, position: int) -> list[str]:
        """The column's cells in the sample."""
        if position not in self._columns:
            self._columns[position] = [row[position] for row in self.sample if position < len(row)]
        return self._columns[position]

    def is_blank(self, position: int) -> bool:
        """Whether the column is empty in the sample. It may fill further down."""
        return not any(map(str.strip, self.cells(position)))

    def share_of_values(self, position: int) -> float:
        """The share of the column's filled cells that are values or fault marks, in the sample."""
        kinds = list(map(kind_of, self.cells(position)))
        filled = len(kinds) - kinds.count("empty")
        has_words = "text" in kinds or any(cell.strip().casefold() == "none" for cell in self.cells(position)[:1])
        if has_words and "value" not in kinds:  # then a dash or None stands for no word
            return 0.0
        if not filled or (kinds.count("text") > filled / 2 and self._has_a_word_for_missing(position)):
            return float(bool(filled))
        return 1 - kinds.count("text") / filled

    def counts_rows(self, position: int) -> bool:
        """Whether the column holds whole numbers that rise in nearly every row, as a record's number does."""
        cells = [cell.strip() for cell in self.cells(position)]
        if not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
            return False
        return sum(int(one) >= int(other) for one, other in itertools.pairwise(cells)) <= len(cells) / 20

    def _has_a_word_for_missing(self, position: int) -> bool:
        """Whether one word, such as M, stands wherever the column has no reading. Labels are not decimal numbers."""
        cells = {cell.strip() for cell in self.cells(position)}
        words = [cell for cell in cells if kind_of(cell) == "text"]
        return len(words) == 1 and sum(is_number(cell) and not cell.isdecimal() for cell in cells) > 2


def find_layout(source: Source, lines: Sequence[str], header_row: int | None) -> Layout:
    """Finds the table in `lines`, the source's first. `header_row` is the headings' line, if it is stated."""
    origin = source.path
    if not any(line.strip() for line in lines):
        raise LogError(tr("{origin}: the file is empty.", origin=origin))
    if header_row is not None and header_row > len(lines):
        raise LogError(
            tr(
                "{origin}: line {header_row} is not among its first lines. Correct header_row.",
                origin=origin,
                header_row=header_row,
            )
        )
    if any(line.count(mark) > 2 * MAX_COLUMNS for line in lines if len(line) > MAX_COLUMNS for mark in "\t;|,"):
        raise LogError(
            tr(
                "{origin}: it has over {max_columns} columns, which is the limit.",
                origin=origin,
                max_columns=MAX_COLUMNS,
            )
        )
    earliest = header_row or 0
    delimiter = "\t" if source.typed_numbers else _delimiter(lines[earliest:])
    rows = [split(line, delimiter) for line in lines]
    moves = _rejoin_headings(lines, rows, delimiter)
    if header_row and header_row - 1 in moves:
        header_row = moves[header_row - 1] + 1
        earliest = header_row
    start = 0 if source.headings else first_row(rows, earliest)
    if start is None:
        raise LogError(f"{origin}: {_why_no_rows(lines, header_row)}")
    sample = list(itertools.compress(rows[start:], reading_rows(rows[start:], fewest=1)))
    if max(map(len, sample), default=0) > MAX_COLUMNS:
        raise LogError(
            tr(
                "{origin}: it has over {max_columns} columns, which is the limit.",
                origin=origin,
                max_columns=MAX_COLUMNS,
            )
        )
    if source.headings:
        headings, _ = name_columns([source.headings], sample, header_row=1)
        header_line = None
    else:
        if delimiter == SPACES and sample:
            rows[:start] = _spaced_headings(lines, rows, start, int(median(map(len, sample))))
        headings, header_line = name_columns(rows[:start], sample, header_row)
    return Layout(
        delimiter=delimiter,
        headings=headings,
        header_line=header_line,
        first_data_line=start + 1,
        preamble=rows[:start],
        sample=sample,
        first_row=rows[start],
    )


def _why_no_rows(lines: Sequence[str], header_row: int | None) -> str:
    """The sentence that says so, with a remedy."""
    if header_row:
        return tr(
            "there are no rows of readings under line {header_row}. "
            "Correct header_row, which is the line of the headings.",
            header_row=header_row,
        )
    if len(lines) >= HEAD_LINES:
        return tr(
            "there are no rows of readings in its first {head_lines} lines. "
            "If its table starts further down, delete the lines above it.",
            head_lines=HEAD_LINES,
        )
    return tr(
        "there are no rows of readings in it. "
        "Export the readings as CSV from the logger's own program, one row for each moment."
    )


def _spaced_headings(lines: Sequence[str], rows: list[list[str]], start: int, width: int) -> list[list[str]]:
    """The rows above the table, with the nearest split anew to fit its columns where they can be."""
    spans = column_spans(lines[start : start + 50], width)
    is_numbered = [row[:1] for row in rows[start : start + 2]] in ([["0"], ["1"]], [["1"], ["2"]])
    comment = re.compile(r"\s*(?:[*@%!;]|//)\s" if is_numbered else r"\s*(?:[*@%!;#]|//)\s")
    # A comment's mark is no heading, so only a line that fits without it can hold them.
    above = [[comment.sub("# ", lines[at], 1)] if comment.match(lines[at]) else rows[at] for at in range(start)]
    for at in [at for at in range(start) if re.search(r"\w", lines[at])][-2:]:
        is_over_sound_headings = at + 1 < start and len(above[at + 1]) == width
        cells = fitted(lines[at], width, spans)
        if cells and not (is_over_sound_headings and len(cells) == width != len(rows[at])):
            above[at] = list(cells)
    return above


def _delimiter(lines: Sequence[str]) -> str:
    """The first of `DELIMITERS` that splits enough rows. A comma or a space may just as well be part of a value."""
    examined = [line[:2000] for line in lines if not line.startswith("# ")]
    rows = {mark: _rows_split_by(mark, examined[-150:]) for mark in DELIMITERS}
    enough = max(1, max(map(len, rows.values())) / 2)
    plausible = [mark for mark in DELIMITERS if len(rows[mark]) >= enough]
    if plausible == [",", SPACES] and _share_of_text(rows[SPACES]) < _share_of_text(rows[","]):
        return "," if _hold_lists(rows[SPACES]) else SPACES
    if plausible[:1] == ["\t"] and SPACES in plausible and _mixes_tabs_and_spaces(rows["\t"], rows[SPACES]):
        return SPACES
    if plausible:
        return plausible[0]
    # The file has one column of values, perhaps beside labels.
    last_lines = "".join(examined[-2:])
    return next((mark for mark in "\t;|," if mark in last_lines), ",")


def _rows_split_by(mark: str, lines: Sequence[str]) -> list[list[str]]:
    """The rows of readings that this separator makes of the lines."""
    marked = [line for line in lines if mark in line or (mark == SPACES and len(line.split()) > 1)]
    rows = [split(line, mark)[:CELLS_EXAMINED] for line in marked]
    return list(itertools.compress(rows, reading_rows(rows)))


def _hold_lists(rows: Sequence[Sequence[str]]) -> bool:
    """Whether most rows have a cell with more commas than any number has."""
    return sum(any(cell.count(",") > 3 for cell in row) for row in rows) > len(rows) / 2


def _mixes_tabs_and_spaces(at_tabs: Sequence[Sequence[str]], at_either: Sequence[Sequence[str]]) -> bool:
    """Whether tabs alone leave some rows short, where any white space gives all the width of the longest."""
    widths = {len(row) for row in at_tabs}
    return len(widths) > 1 and {len(row) for row in at_either} == {max(widths)}


def _share_of_text(rows: Sequence[Sequence[str]]) -> float:
    kinds = [kind_of(cell) for row in rows for cell in row]
    return kinds.count("text") / max(1, len(kinds))


def _rejoin_headings(lines: Sequence[str], rows: list[list[str]], delimiter: str) -> dict[int, int]:
    """Mends headings with line breaks in quotes. Each such row moves to its last line; returns from where to where."""
    moves = {}
    opened = None  # the line on which a quote is still open
    for at, line in enumerate(lines):
        if (opened is not None or '"' in line) and holds_readings(rows[at][:CELLS_EXAMINED]):
            opened = None
        elif line.count('"') % 2 == 0:
            continue
        elif opened is None:
            if re.search(rf'(^|{re.escape(delimiter)})"[^"]*$', line):
                opened = at
        else:
            joined = split(" ".join(lines[opened : at + 1]), delimiter)
            if not holds_readings(joined):
                rows[opened:at] = [[] for _ in range(opened, at)]
                rows[at] = joined
                moves[opened] = at
            opened = None
    return moves
