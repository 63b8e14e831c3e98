"""Which of a file's first lines are rows of readings, and at which of them the table starts.

Loggers put titles, settings and several lines of headings above a table, and these hold numbers too. So the table is
found from its rows:

1. `reading_rows` marks the lines that hold readings.
2. Neighbouring ones form runs, and the longest is taken for the table's body.
3. The table starts at the first row that fits that body, or a little above if rows there are sparse or labelled.

A row's *shape* is the kind of each of its cells. Rows are indexed from 0.
"""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from statistics import median

from reduction.logs.cells.instants import looks_like_time
from reduction.logs.cells.kinds import (
    Kind,
    Row,
    filled_width,
    has_enough_values,
    is_summary,
    is_time,
    kind_of,
    numbers_its_columns,
)

Shape = tuple[Kind, ...]

CELLS_EXAMINED = 40  # of a row, in telling what kind of row it is
_BODY_ROWS_EXAMINED = 20


def reading_rows(rows: Sequence[Row], fewest: int = 2) -> list[bool]:
    """For each row, whether it holds at least `fewest` readings.

    A row that is mostly words, such as a meter's status flags, counts if it has its values where the main shape does.
    """
    shapes = list(map(_shape, rows))
    is_enough = {shape: has_enough_values(shape, fewest) for shape in set(shapes)}
    marks = [is_enough[shape] and not is_summary(row) for row, shape in zip(rows, shapes, strict=True)]
    main = _main_shape(shapes, marks, fewest)
    return [
        mark or (_is_like(shape, main) and not is_summary(row))
        for row, shape, mark in zip(rows, shapes, marks, strict=True)
    ]


def _main_shape(shapes: Sequence[Shape], marks: Sequence[bool], fewest: int) -> Shape:
    """The recurring shape whose rows hold the most values. Empty if there is none."""
    counts = Counter(shape for shape in shapes if shape.count("value") >= fewest)
    recurring = [shape for shape, count in counts.items() if count > 1]
    main = max(recurring, key=lambda shape: counts[shape] * shape.count("value"), default=())
    last = max((at for at, shape in enumerate(shapes) if shape == main), default=0)
    # A list of channels' settings has one shape too, but the readings come after it.
    later = itertools.compress(shapes[last + 1 :], marks[last + 1 :])
    is_followed = any(len(shape) != len(main) and shape.count("value") >= main.count("value") for shape in later)
    return () if is_followed else main


def first_row(rows: Sequence[Row], earliest: int) -> int | None:
    """Where the table starts, at `earliest` or below. None if there are no readings."""
    filled = [at for at in range(earliest, len(rows)) if any(map(str.strip, rows[at]))]
    runs = _runs_of_readings(rows, filled, fewest=2) or _runs_of_readings(rows, filled, fewest=1)
    if not runs:
        return None
    body = _Body(rows, _longest_run(rows, filled, runs))
    readings = list(itertools.chain.from_iterable(runs))
    headings = max((at for at in filled if at < body.first and body.could_be_headed_by(rows[at])), default=-1)
    fitting = (at for at in readings if body.fits(rows[at]) and (at > headings or body.is_matched_by(rows[at])))
    start = next(fitting, body.first)
    # A state such as "On" may come and go in the first column.
    shapes_below = Counter(_shape(rows[at]) for at in readings if at > start)
    while start > earliest and body.has_room_for(rows[start - 1]):
        above = rows[start - 1]
        recurs = shapes_below[_shape(above)] > 1 and above not in rows[start:]
        if not (recurs or _is_sparse_row(above) or _is_stamped_row(rows, start - 1, body)):
            break
        start -= 1
    start = _with_labelled_rows(rows, start, earliest, body)
    if _is_headed_by_numbers(rows, start, earliest, body):
        return start + 1
    has_decimals_next = any("." in cell or "," in cell for row in rows[start + 1 : start + 2] for cell in row)
    return start + 1 if start and has_decimals_next and numbers_its_columns(rows[start]) else start


class _Body:
    """The run of rows that shows best what the table's rows look like."""

    def __init__(self, rows: Sequence[Row], run: Sequence[int]) -> None:
        self.first = run[0]
        self.width = median(len(rows[at]) for at in run)
        self._is_labelled = _is_labelled(rows[run[0]])
        self._filled_widths = {filled_width(rows[at]) for at in run}
        last_rows = [rows[at][:CELLS_EXAMINED] for at in run[-_BODY_ROWS_EXAMINED:]]
        columns = list(zip(*last_rows, strict=False))
        self.times = [at for at, cells in enumerate(columns) if all(map(is_time, cells))]
        self._values = [at for at, cells in enumerate(columns) if "value" in map(kind_of, cells)]

    def fits(self, row: Row) -> bool:
        """Whether the row could be one of the table's."""
        return _is_labelled(row) == self._is_labelled and len(row) > 0.6 * self.width and not self._names_a_time(row)

    def has_room_for(self, row: Row) -> bool:
        return len(row) >= self.width and not self._names_a_time(row)

    def is_matched_by(self, row: Row) -> bool:
        """Whether the row is as wide as the body's, and has times in the same columns."""
        times = [at for at, cell in enumerate(row[:CELLS_EXAMINED]) if is_time(cell)]
        has_width = len(row) == self.width or filled_width(row) in self._filled_widths
        return has_width and set(self.times) <= set(times)

    def could_be_headed_by(self, row: Row) -> bool:
        """Whether the row has a word over each of the body's columns of values, or all but one of many."""
        words = sum(kind_of(row[at]) == "text" for at in self._values if at < len(row))
        return words >= max(2, len(self._values) - 1)

    def _names_a_time(self, row: Row) -> bool:
        """Whether it has a word where the body has times, as a heading beside numbered channels does."""
        cells = [row[at] for at in self.times if at < len(row)]
        return any(kind_of(cell) == "text" and not any(map(str.isdigit, cell)) for cell in cells)


def _shape(row: Row) -> Shape:
    return tuple(map(kind_of, row[:CELLS_EXAMINED]))


def _is_like(shape: Shape, main: Shape) -> bool:
    """Whether it is as long as the main shape, and has a value where that has, or at least no word."""
    if len(shape) != len(main):
        return False
    kinds = [kind for kind, usual in zip(shape, main, strict=True) if usual == "value"]
    return "value" in kinds and "text" not in kinds


def _runs_of_readings(rows: Sequence[Row], filled: Sequence[int], fewest: int) -> list[list[int]]:
    """Neighbouring rows of readings, in groups. A line of words ends one, as does a label that comes or goes."""
    marks = dict(zip(filled, reading_rows([rows[at] for at in filled], fewest), strict=True))
    groups = itertools.groupby(filled, key=lambda at: (marks[at], _is_labelled(rows[at])))
    return [list(run) for (is_readings, _), run in groups if is_readings]


def _longest_run(rows: Sequence[Row], filled: Sequence[int], runs: list[list[int]]) -> list[int]:
    """The longest run, unless that is settings, which hold numbers too but after a label."""
    longest = max(runs, key=len)
    first = longest[0]
    if not _is_labelled(rows[first]) or len(longest) >= 10:
        return longest
    # A few labelled rows are settings if headings come after them, and readings if more rows follow at once.
    readings = set(itertools.chain.from_iterable(runs))
    heading = next((at for at in filled if at > longest[-1] and at not in readings), len(rows))
    for run in runs:
        row = rows[run[0]]
        if run[0] > first and not _is_labelled(row) and (run[0] > heading or len(row) != len(rows[first])):
            return run
    return longest


def _with_labelled_rows(rows: Sequence[Row], start: int, earliest: int, body: _Body) -> int:
    """Moves the start up over rows such as "Baseline", which stand between the headings and numbered runs.

    Above a column of times, such rows are settings, and the start stays.
    """
    first = start
    for at in reversed(range(max(0, earliest - 1), start)):
        kinds = _shape(rows[at])[1:]
        is_row = "value" in kinds and "text" not in kinds and len(rows[at]) >= body.width
        if at >= earliest and is_row and (not body.times or body.is_matched_by(rows[at])):
            first = at
        elif kinds and any(map(str.strip, rows[at])):
            timed = looks_like_time(rows[start][0].strip()) or re.search(r"(?i)time|elapsed|x_value", rows[at][0])
            is_headings = 2 * kinds.count("text") > min(body.width, CELLS_EXAMINED) - 1
            return first if is_headings and not timed else start
    return start


def _is_headed_by_numbers(rows: Sequence[Row], start: int, earliest: int, body: _Body) -> bool:
    """Whether the first row is headings, such as a word and then years: nothing heads it, and it alone is a scale."""
    if earliest or any(map(body.could_be_headed_by, rows[:start])):
        return False
    below = rows[start + 1 : start + 1 + _BODY_ROWS_EXAMINED]
    return len(below) > 1 and _is_a_scale(rows[start]) and not any(map(_is_a_scale, below))


def _is_a_scale(row: Row) -> bool:
    """Whether it is words, and then several whole numbers that rise evenly."""
    cells = [cell.strip() for cell in row[: filled_width(row)]]
    numbers = list(itertools.dropwhile(lambda cell: kind_of(cell) in ("text", "empty"), cells))
    if not 4 <= len(numbers) < len(cells) or not all(cell.isdecimal() and len(cell) < 10 for cell in numbers):
        return False
    steps = {int(later) - int(earlier) for earlier, later in itertools.pairwise(numbers)}
    return len(steps) == 1 and min(steps) > 0


def _is_stamped_row(rows: Sequence[Row], at: int, body: _Body) -> bool:
    """Whether the row has the body's times and stands under headings, though words take the place of its readings."""
    if not (body.times and body.is_matched_by(rows[at])):
        return False
    headings = next((row for row in reversed(rows[:at]) if not body.is_matched_by(row)), ())
    return len(headings) == len(rows[at]) and body.could_be_headed_by(headings)


def _is_labelled(row: Row) -> bool:
    return bool(row) and kind_of(row[0]) == "text"


def _is_sparse_row(row: Row) -> bool:
    """Whether it is a row with hardly a reading yet, or one whose first cell is spoilt."""
    kinds = [kind_of(cell) for cell in row]
    if "value" not in kinds or "text" in kinds[1:]:
        return False
    if kinds[0] != "text":
        return True
    has_decimals = any("." in cell or "," in cell for cell in row[1:])
    return any(map(str.isdigit, row[0])) and has_decimals
