"""A capture of a sketch's lines as delimited lines, read by `config.lines` as they would be live.

The first lines are gone through twice beforehand: once to learn which labels repeat, and once more to find the columns.
Every reading of the file then starts from what was learnt, so that its first cycles are not lost.
"""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from config.errors import LogError
from config.language import tr
from config.lines.keys import LineKeys
from config.lines.reader import LineReader
from config.lines.values import Value
from reduction.logs.captures.stamps import text_and_time, time_in
from reduction.logs.notices import Notices
from reduction.logs.sources.source import Chunk, Source

_LINES_SURVEYED = 4000
_LINES_KEPT_OPEN = 500  # since a value may be given that long after its line
_NO_READING = "ERR"


class SketchCapture(Source):
    """Each output is a column. A row ends when an output comes again, so it may be printed over several lines."""

    typed_numbers = True

    def __init__(self, source: Source, keys: LineKeys, notices: Notices) -> None:
        self._source = source
        self._notices = notices
        self.path = source.path
        self.description = tr("terminal capture of labelled values, {description}", description=source.description)
        lines = [line for line, _ in itertools.islice(self._lines(), _LINES_SURVEYED)]
        self._surveyor = LineReader(keys)
        for line in lines:
            self._surveyor.read(*text_and_time(line))
        self._surveyor.finish()
        reader = self._surveyor.rewound()
        values = [value for line in lines for value in reader.read(*text_and_time(line))] + reader.finish()
        self._columns = _columns_among(values)
        rows = max(Counter(value.name for value in values).values(), default=0)
        self._is_stamped = sum(bool(time_in(line)) for line in lines) > rows / 2
        self.unknown_units = {
            _heading_of(value): value.unknown_unit_problem
            for value in self._columns.values()
            if value.unit_text and not value.unit
        }
        headings = [f"{_heading_of(value)} [{_plain(value.unit_text)}]" for value in self._columns.values()]
        self.headings = ["time stamp", *headings] if self._is_stamped and headings else headings
        if not headings:
            self._refuse_if_unclear(values)

    def _refuse_if_unclear(self, values: list[Value]) -> None:
        """Raises the reason why values were refused, lest they be read as a table's after all."""
        for value in values:
            if value.is_refused:
                raise LogError(
                    tr("{path}, line {line}: {problem}.", path=self.path, line=value.line, problem=value.problem)
                )

    def _lines(self) -> Iterator[tuple[str, bool]]:
        """Each line, and whether the file stops inside it."""
        for chunk in self._source.chunks():
            for at, line in enumerate(chunk.lines(), start=1):
                yield line, chunk.unterminated and at == chunk.count

    def chunks(self) -> Iterator[Chunk]:
        """Gives one line for each of the capture's, so that line numbers hold. A row stands where it began."""
        reader = self._surveyor.rewound()
        rows = _Rows(list(self._columns), is_stamped=self._is_stamped)
        for number, (line, is_torn) in enumerate(self._lines(), start=1):
            text, now = text_and_time(line)
            values = reader.read(text, now)
            is_message = reader.style == "message" and text.strip()
            rows.add_line("# " + _plain(text) if is_message else "", time_in(line))
            # An unfinished last line may end inside a number, and nothing in it would show that.
            if is_torn and values and values[-1].line == number and not text.rstrip().endswith("}"):
                self._notices.add(
                    tr("The file stops inside line {number}, so its last value was not used.", number=number)
                )
                values.pop()
            self._place(values, rows)
            if is_torn:
                break
            if number % (4 * _LINES_KEPT_OPEN) == 0:
                yield rows.take(keeping=_LINES_KEPT_OPEN)
        else:
            self._place(reader.finish(), rows)
        yield rows.take(keeping=0)

    def _place(self, values: list[Value], rows: "_Rows") -> None:
        for value in values:
            if value.name in self._columns:
                rows.add_cell(value.name, self._cell(value), value.line)
            elif value.is_refused and not any(name.startswith(f"{value.name}.") for name in self._columns):
                self._notices.add(tr("Not read: {problem}.", problem=value.problem))
            elif value.has_number:
                self._notices.add(tr('The label "{name}" is not in most lines, and was not read.', name=value.name))

    def _cell(self, value: Value) -> str:
        """The value in its column's unit."""
        column = self._columns[value.name]
        if value.problem:
            self._notices.add(tr("Some readings are missing: {problem}.", problem=value.problem))
        if not value.has_number:
            return _plain(value.words) or _NO_READING
        if value.unit_text == column.unit_text or not value.unit_text:
            return repr(value.number)
        if value.unit and column.unit and value.unit.converts_to(column.unit):
            return f"{value.unit.convert(value.number, column.unit):.12g}"
        self._notices.add(
            tr(
                "Some readings of {name} are in {unit_text}, and count as missing.",
                name=value.name,
                unit_text=value.unit_text,
            )
        )
        return _NO_READING


def _columns_among(values: Iterable[Value]) -> dict[str, Value]:
    """For each output that kept coming, unlike a banner's, a value in the unit that it mostly had."""
    by_name: dict[str, list[Value]] = {}
    for value in values:
        if not value.is_refused:
            by_name.setdefault(value.name, []).append(value)
    columns = {}
    loop_starts_at = max(by_name.values(), key=len, default=[Value("")])[0].line
    for name, printed in by_name.items():
        read = [value for value in printed if value.has_number] or printed
        ((usual_unit, _),) = Counter(value.unit_text for value in read).most_common(1)
        if len(printed) > 1 and printed[-1].line >= loop_starts_at:
            columns[name] = next(value for value in reversed(read) if value.unit_text == usual_unit)
    return columns


def _heading_of(value: Value) -> str:
    """A position gives way to its column's label, or is written as it is for any table with no headings."""
    if re.fullmatch(r"[\d.]+", value.name):
        return value.other_name or f"column {value.name}"
    return value.name


def _plain(text: str) -> str:
    """The text with nothing that would split a cell or open a quote."""
    return " ".join(text.replace('"', "").split())


class _Rows:
    """Gathers cells into rows, and puts each row in place of the line on which it began."""

    def __init__(self, columns: list[str], *, is_stamped: bool) -> None:
        self._columns = columns
        self._is_stamped = is_stamped
        self._lines: list[str] = []  # not yet given out
        self._times: list[str] = []  # for each of those, the latest that had been printed
        self._first_line = 1  # the number of the first of those
        self._cells: dict[str, tuple[str, int]] = {}  # of the row being gathered, each with its line
        self._row_at = -1  # its place in `_lines`

    def add_line(self, text: str, time: str) -> None:
        self._lines.append(text)
        self._times.append(time or (self._times[-1] if self._times else ""))

    def add_cell(self, column: str, cell: str, line: int) -> None:
        """Adds a cell, which replaces one from the same line and otherwise starts a new row if its column is taken."""
        if column in self._cells and self._cells[column][1] != line:
            self._end_row()
        if not self._cells:
            self._row_at = min(max(line - self._first_line, self._row_at + 1), len(self._lines) - 1)
        self._cells[column] = (cell, line)

    def take(self, keeping: int) -> Chunk:
        """Gives out all but the last lines."""
        count = len(self._lines) - keeping
        if self._row_at < count:
            self._end_row()
        chunk = Chunk.of(self._first_line, self._lines[:count])
        del self._lines[:count], self._times[:count]
        self._first_line += count
        self._row_at = max(self._row_at - count, -1)
        return chunk

    def _end_row(self) -> None:
        if self._cells:
            cells = [self._cells.get(column, ("", 0))[0] for column in self._columns]
            time = [self._times[self._row_at]] if self._is_stamped else []
            self._lines[self._row_at] = "\t".join([*time, *cells])
        self._cells = {}
