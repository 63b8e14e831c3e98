"""A line of headings made to stand over the columns that it names, where its cells do not match theirs one for one."""

import itertools
import re
from collections.abc import Sequence

from config.units.unit import is_common_unit
from reduction.logs.cells.kinds import Row, filled_width, is_time, kind_of
from reduction.logs.cells.numbers import rough_number
from reduction.logs.cells.time_words import unit_named
from reduction.logs.headings.heading import Heading, fold
from reduction.logs.headings.spaced import fitted
from reduction.logs.headings.units import names_a_temperature

_TIME_WORD = re.compile(r"(?i)tim|dat|zeit|hor|heur|uhr|hour|clock|jam|waktu|tanggal|fecha|tempo|hh|yy|[时時日]|врем")
_COUNT_WORD = re.compile(
    r"#|[inx]|n[or]\.?|id|idx|index|(num|count|sample|scan|rec|run|test|trial|point|step|sec|min).*"
)
_ROWS_EXAMINED = 30


def aligned(row: Row, width: int, sample: Sequence[Row]) -> Row:
    """The row with a cell for each of the `width` columns of `sample`, if some way gives that; otherwise as it is."""
    if not row:
        return row
    ways = (_without_comment_mark, _split_again, _without_padding, _with_an_unheaded_column)
    return next(filter(None, (way(row, width, sample[:_ROWS_EXAMINED]) for way in ways)), row)


def _without_comment_mark(row: Row, width: int, _: Sequence[Row]) -> Row | None:
    """numpy puts a # before the names, and MATLAB a %."""
    if re.match(r"#\s*\w", row[0]) and len(row) == width:
        return [row[0].lstrip("# "), *row[1:]]
    return row[1:] if len(row) == width + 1 > 2 and row[0] in ("#", "%") and row[-1].strip() else None


def _split_again(row: Row, width: int, _: Sequence[Row]) -> Row | None:
    """Some programs separate the names with spaces, and the numbers with tabs."""
    if len(row) == 1 < width:
        return fitted(row[0], width)
    at_gaps = re.split(r"\s{2,}", "  ".join(row).strip(" #"))
    return at_gaps if len(row) < width == len(at_gaps) else None


def _without_padding(row: Row, width: int, sample: Sequence[Row]) -> Row | None:
    """Extra tabs line the names or the numbers up for the eye, and make empty cells that the other lacks."""
    if not sample or filled_width(row) == width or len(row) == len(sample[-1]):
        return None
    names = [cell for cell in row if cell.strip()]
    filled = [at for at in range(width) if any(at < len(line) and line[at].strip() for line in sample)]
    if not len(names) == len(filled) > 1 or "value" in map(kind_of, names):
        return None
    placed = dict(zip(filled, [names[0].lstrip("# ") or names[0], *names[1:]], strict=True))
    return [placed.get(at, "") for at in range(width)]


def _with_an_unheaded_column(row: Row, width: int, sample: Sequence[Row]) -> Row | None:
    """A date and a time may share one heading, and a first column that numbers or times the rows may have none."""
    if filled_width(row) != width - 1 or not sample:
        return None
    times = [at for at, cell in enumerate(sample[-1][: width - 1]) if is_time(cell)]
    if len(times) == 2 and times[1] == times[0] + 1 and not _TIME_WORD.search(row[times[1]]):
        return [*row[: times[1]], "", *row[times[1] :]]
    is_words = len(row) == width - 1 and row[0].strip() and "value" not in map(kind_of, row)
    return ["", *row] if is_words and len(sample) > 2 and _cannot_head(Heading.parse(row[0]), sample) else None


def _cannot_head(heading: Heading, sample: Sequence[Row]) -> bool:
    """Whether the first column stamps, numbers or times the rows, and the heading is of something else."""
    firsts = [line[0].strip() for line in sample]
    heads_a_time = heading.name in ("t", "ts", "TS") or _TIME_WORD.search(heading.name) or unit_named(heading.unit_text)
    if all(map(is_time, firsts)):
        return not heads_a_time
    if any(firsts == [str(first + at) for at in range(len(firsts))] for first in (0, 1)):
        is_a_stamp_s = bool(heads_a_time) and any(map(is_time, sample[0][1:2]))
        return is_a_stamp_s or not (heads_a_time or _COUNT_WORD.fullmatch(fold(heading.name)))
    numbers = [rough_number(cell) or 0.0 for cell in firsts]
    steps = [later - earlier for earlier, later in itertools.pairwise(numbers)]
    is_a_clock = len(numbers) == _ROWS_EXAMINED and min(steps) > 0 and numbers[0] < 5 * max(steps)
    names_a_reading = is_common_unit(heading.unit_text) or names_a_temperature(heading.name)
    return is_a_clock and names_a_reading and not heads_a_time
