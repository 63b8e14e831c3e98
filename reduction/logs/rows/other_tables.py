"""Telling the lines of another table, such as statistics under the readings, from the rows of a log's own."""

from config.units.unit import is_common_unit
from reduction.logs.cells.kinds import Row, filled_width, is_time, kind_of
from reduction.logs.cells.numbers import rough_number
from reduction.logs.headings.heading import Heading, fold
from reduction.logs.layout.finding import Layout


class OtherTables:
    """Follows a file's lines in order.

    Another table starts with a line of words that are mostly not the log's headings. It lasts while the lines have its
    width and not the log's, so that a sketch's banner costs none of the rows after it. One of the log's own width must
    stand apart, and its first row must not carry on the log's first column.
    """

    def __init__(self, layout: Layout, least_width: int) -> None:
        self._names = {fold(heading.name) for heading in layout.headings}
        self._above = set(map(tuple, layout.preamble))
        self._widths = range(least_width, len(layout.headings) + 1)
        self._is_stamped = any(map(is_time, layout.first_row[:1]))
        self._is_headed = layout.header_line is not None
        self._width = 0  # of the other table, while inside one
        self._is_apart = False  # whether a blank line has come since the log's last row
        self._last_first = ""  # the first cell of that row
        self._is_alike = False  # whether the other table has the log's width

    def claim(self, row: Row) -> bool:
        """Whether the line is a row of another table. Its headings are not, being skipped like any line of text."""
        if not self._width and row and row[0][:1].isdigit():
            self._is_apart = False
            self._last_first = row[0]
            return False
        kinds = set(map(kind_of, row)) - {"empty"}
        if not kinds:
            self._is_apart = True
            return False
        if kinds == {"text"}:
            self._read_headings(row)
            return False
        is_wider = self._width >= self._widths.stop and len(row) >= self._width
        # A spreadsheet pads every line, but so does a logger whose last probes are dead.
        is_narrower = (filled_width(row) if self._is_apart else len(row)) <= self._width < self._widths.start
        # A logger that starts again with other channels is no other table, and must not be dropped for one.
        goes_on = is_time(row[0]) if self._is_stamped else is_wider and not self._is_headed
        if self._is_alike and not self._is_stamped:
            goes_on = self._carries_on(row[0])
        if goes_on or not (is_wider or is_narrower or self._is_alike):
            self._is_alike = False
            self._width = 0
            self._is_apart = False
        return bool(self._width)

    def _carries_on(self, cell: str) -> bool:
        """Whether the first row under the other headings rises above the log's last, as a logger's count would."""
        before, now = rough_number(self._last_first), rough_number(cell)
        self._last_first = ""
        return before is not None and now is not None and now > before

    @property
    def may_have_begun(self) -> bool:
        """Whether the last headings were of another table of the log's width."""
        return self._is_alike

    def _read_headings(self, row: Row) -> None:
        names = [fold(Heading.parse(cell).name) for cell in row if cell.strip()]
        if len(names) < 2 or all(is_common_unit(cell.strip("[]() ")) for cell in row if cell.strip()):
            return
        known = len(self._names.intersection(names))
        has_own_width = len(names) == len(self._names) and self._is_headed
        self._is_alike = has_own_width and self._is_apart and 2 * known <= len(names) and tuple(row) not in self._above
        is_own = not self._is_alike and (names[0] in self._names or 2 * known >= len(names))
        self._width = 0 if is_own else max(self._width, filled_width(row))
