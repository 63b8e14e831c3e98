"""Names and units for a table's columns, from however many lines its maker put above it.

The lines that span the numeric columns are sorted into rows of units and rows of names. One row of names is the main
one. The others supply aliases, missing names and units, and the words that tell equal names apart.
"""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from config.units.degrees import with_degree_signs
from config.units.unit import is_common_unit, unit_or_none
from reduction.logs.cells.kinds import Row, filled_width, is_time, kind_of, numbers_its_columns
from reduction.logs.headings.aligning import aligned
from reduction.logs.headings.heading import Heading, fold
from reduction.logs.headings.stray_names import labelled_names, listed_names
from reduction.logs.headings.units import unit_ending

_LINES_EXAMINED = 14
_NAME_LABELS = ("tag", "comment", "name")  # a logger's row of the user's own names starts with one of these
_UNIT_LABELS = ("unit", "units", "yunitlabel")
_CAMPBELL_UNITS = ["TS", "RN"]  # of a time stamp and a record's number
PROCESSING = re.compile(r"(?i)avg|smp|min|max|tot|std|wvc|tm[nx]")  # how a logger made each value
_SECTION = re.compile(r"\[[^][]* [^][]*\]")
_NAME_LIKE = re.compile(r"[a-zA-Z]+ ?\d+|[A-Z][a-z]{2,}|.*_.*|.{16,}")


def name_columns(
    above: Sequence[Row], sample: Sequence[Row], header_row: int | None
) -> tuple[list[Heading], int | None]:
    """The headings, and the line that their names came from, counted from 1.

    `above` holds the lines above the table, and `sample` its first rows. `header_row` is that line, if it is stated.
    """
    width = int(median(map(filled_width, sample))) if sample else 1
    numeric = [at for at in range(width) if any(at < len(row) and kind_of(row[at]) == "value" for row in sample[:20])]
    stated = header_row - 1 if header_row else None
    first = max(0, len(above) - _LINES_EXAMINED) if stated is None else stated
    rows = {at: aligned(above[at], width, sample) for at in range(first, len(above))}
    wide = {at: row for at, row in rows.items() if at == stated or _spans_table(row, numeric)}
    if not wide and above and _heads_readings_alone(above[-1], sample, numeric):
        wide = {len(above) - 1: above[-1]}
    last_other = max((at for at, row in rows.items() if at not in wide and re.search(r"\w", "".join(row))), default=-1)
    wide = {at: row for at, row in wide.items() if at == stated or not _is_setting(row, width, at < last_other)}

    unit_rows = [at for at, row in wide.items() if at != stated and _is_unit_row(row, numeric)]
    if len(unit_rows) == len(wide):
        unit_rows = unit_rows[1:]  # columns may well be named A, V or m
    others = {at: row for at, row in wide.items() if at not in unit_rows}
    main = _main_row(others, numeric) if stated is None else stated

    adjoining = None if main is not None and main < last_other - 1 else main
    if stated is None and (headings := _stray_headings(above, sample, width, adjoining)):
        return headings, None

    is_unnamed = main is None or (stated is None and any(map(_is_decimal, _cells_at(rows[main], numeric))))
    if is_unnamed and (far := _line_over_odd_rows(above, sample)):
        return name_columns(above[:far], sample, far)

    names: Row = []
    gap = -1  # the nearest line above the names that is none of the headings
    if main is None:
        count = max(map(filled_width, sample), default=1)
    else:
        names = others.pop(main, [])
        count = max(filled_width(names), width)
        # Units beyond a gap may belong to a table of settings.
        gap = max((at for at in rows if at < main and at not in wide), default=-1)
        unit_rows = [at for at in unit_rows if at > gap or fold(rows[at][0]) in _UNIT_LABELS]
        under = rows.get(main + 1)
        if under and main + 1 not in wide and _is_unit_row(under, numeric):
            unit_rows.append(main + 1)  # with units for only some of the columns
        for line in dict.fromkeys((main - 1, gap)):
            is_free = line >= 0 and line not in unit_rows and line + 1 in wide
            if is_free and (groups := _group_headings(above[line], names, sample)):
                others[line] = groups
                gap = min(gap, line - 1)
    other_rows = [others[at] for at in sorted(others)]

    headings = []
    for at in range(count):
        other_names = [_cell(row, at) for row in other_rows]
        units = [_cell(rows[line], at) for line in unit_rows]
        near_names = [_cell(others[line], at) for line in sorted(others) if line > gap]
        headings.append(_heading(_cell(names, at), other_names, near_names, units))
    if names and fold(names[0]) in _NAME_LABELS and other_rows and other_rows[-1]:
        # The first cell labels the row of names, so that column's own name is in the nearest other row.
        nearest = other_rows[-1][0]
        name = "" if fold(nearest) == "kind" else nearest
        headings[0] = replace(Heading.parse(name), aliases=(names[0],))
    header_line = None if main is None else main + 1
    return _with_distinct_names(headings, other_rows), header_line


def _line_over_odd_rows(above: Sequence[Row], sample: Sequence[Row]) -> int | None:
    """The line of words, from 1, from which down every line has the rows' cells, though not their kinds of cell."""
    width = len(sample[0]) if sample else 0
    for line in range(len(above), 0, -1):
        row = above[line - 1]
        if len(row) != width or width < 3:
            return None
        if all(kind_of(cell) == "text" for cell in row):
            return line if len(set(row)) == width else None
    return None


def _stray_headings(above: Sequence[Row], sample: Sequence[Row], width: int, main: int | None) -> list[Heading]:
    """The headings of a table that has no line of them, if it is named otherwise. Each keeps its number as an alias."""
    if not sample:
        return []
    names, lines = listed_names(above, sample[0][:width])
    if main is not None and not (lines and main <= lines[-1]):  # a title above the list only spans the table by chance
        return []
    names = names or labelled_names(sample, width)
    count = max(map(filled_width, sample)) if names else 0
    headings = [Heading.parse(_cell(names, at)) for at in range(count)]
    numbered = [replace(one, aliases=(*one.aliases, f"column {at}")) for at, one in enumerate(headings, start=1)]
    return _with_distinct_names(numbered, [])


def _cell(row: Row, at: int) -> str:
    return row[at].strip() if at < len(row) else ""


def _is_decimal(cell: str) -> bool:
    return kind_of(cell) == "value" and not cell.strip().isdigit()


def _cells_at(row: Row, positions: Sequence[int]) -> list[str]:
    return [cell for at in positions if (cell := _cell(row, at))]


def _spans_table(row: Row, numeric: Sequence[int]) -> bool:
    """Whether the row has a cell over most of the numeric columns, and is no comment."""
    return 2 * len(_cells_at(row, numeric)) > len(numeric) and not row[0].startswith("# ")


def _heads_readings_alone(row: Row, sample: Sequence[Row], numeric: Sequence[int]) -> bool:
    """Whether the row has a word over each column of readings, and leaves the first and the stamps unnamed."""
    readings = [at for at in numeric if at and not is_time(_cell(sample[0], at))]
    return bool(readings) and not _cell(row, 0) and all(kind_of(_cell(row, at)) == "text" for at in readings)


def _is_setting(row: Row, width: int, is_apart: bool) -> bool:
    """Whether the row spans the table only by chance. `is_apart` says that other words stand between the two."""
    has_numbers = any(map(_is_decimal, row))
    if is_apart and (has_numbers or len(row) == 2 < width or len(row) < width - 1):
        return True
    if _SECTION.fullmatch(" ".join(row)):
        return True
    is_comment = row[0].startswith("##" if len(row) >= width else "#")
    return (is_comment and "value" in map(kind_of, row)) or any(cell.startswith("=") for cell in row[1:])


def _group_headings(row: Row, names: Row, sample: Sequence[Row]) -> Row | None:
    """Headings merged over several columns, such as "Flow (L/h)", repeated for each. None for a title or settings."""
    cells = [_cell(row, at) for at in range(filled_width(names))]
    if not any(cells[1:]) or all(cells) or any(kind_of(cell) == "value" or cell.endswith(":") for cell in cells):
        return None
    if not any(left and not right for left, right in itertools.pairwise(cells)) or len(row) < len(cells):
        return None
    for at in range(1, len(cells)):
        is_gap = not any(_cell(line, at) for line in (names, *sample))  # as between runs side by side
        cells[at] = cells[at] or ("" if is_gap else cells[at - 1])
    return cells


def _is_unit_row(row: Row, numeric: Sequence[int]) -> bool:
    """Whether the row says that it holds units, or has one over at least half of its numeric columns.

    Fewer will do if one is unmistakable and units repeat or no other cell looks like a name, since the rest may be
    units unknown to us.
    """
    if row and (fold(row[0]) in _UNIT_LABELS or list(row[:2]) == _CAMPBELL_UNITS):
        return True
    written = _cells_at(row, numeric)
    cells = [_unbracketed(cell) for cell in written if cell != "-"]
    if not cells or "out" in map(fold, cells):  # under "in" and "out", the first is not inches
        return False
    units = list(filter(_is_unit, cells))
    bracketed = sum(cell.startswith(("[", "(")) for cell in written)
    if 2 * max(len(units), bracketed) >= len(cells):
        return True
    is_sure = any(re.search("[°/]", with_degree_signs(unit)) or unit_ending(unit) for unit in units)
    repeats = len(set(units)) < len(units) and 3 * len(units) >= len(cells)
    return is_sure and (repeats or all(cell in units or _may_be_unknown_unit(cell) for cell in cells))


def _is_unit(cell: str) -> bool:
    is_numbered_name = re.fullmatch(r"[a-zA-Z]+\d+", cell)
    if kind_of(cell) != "text" or is_numbered_name:
        return False
    return is_common_unit(cell, or_words="/" in cell)


def _may_be_unknown_unit(cell: str) -> bool:
    is_name = _NAME_LIKE.fullmatch(cell) or ("/" not in cell and Heading.parse(cell).unit_text)
    return is_common_unit(cell, or_words=True) or not is_name


def _can_be_name(cell: str) -> bool:
    return (kind_of(cell) == "text" and not cell.startswith(("±", "+/-"))) or cell.isdigit()


def _main_row(rows: dict[int, Row], numeric: Sequence[int]) -> int | None:
    """The row of the user's own names if there is one; otherwise the nearest row that tells the columns apart."""
    variety = {at: len(set(filter(_can_be_name, _cells_at(row, numeric)))) for at, row in rows.items()}
    candidates = [at for at in rows if variety[at] and variety[at] >= 0.5 * max(variety.values())]
    if not candidates:
        return None
    users_own = [at for at in candidates if fold(rows[at][0]) in _NAME_LABELS]
    in_words = [at for at in candidates if not numbers_its_columns(rows[at])]
    if any(variety[at] == len(numeric) for at in in_words[:-1]):  # names that need no Avg or Max to tell them apart
        in_words = [at for at in in_words if not all(map(PROCESSING.fullmatch, _cells_at(rows[at], numeric)))]
    return (users_own or in_words or candidates)[-1]


def _heading(name: str, other_names: Sequence[str], near_names: Sequence[str], units: Sequence[str]) -> Heading:
    """One column's heading, from its cells in the main row, the other rows of names and the rows of units.

    `near_names` are those of the other names that may give it a unit.
    """
    heading = Heading.parse(name)
    others = [Heading.parse(other) for other in other_names if other]
    named = [other for other in others if _can_be_name(other.text)]
    if not heading.name and named:
        heading = named[-1]
    stated = [(heading.unit_text, heading.is_doubtful), *((_unbracketed(unit), False) for unit in units)]
    stated += [(near.unit_text, near.is_doubtful) for near in map(Heading.parse, near_names)]
    stated = [(unit, is_doubtful) for unit, is_doubtful in stated if unit and fold(unit) not in _UNIT_LABELS]
    # A known unit comes before an unknown one, and then a sure one before a doubtful one.
    unit_text, is_doubtful = min(stated, key=lambda one: (not unit_or_none(one[0]), one[1]), default=("", False))
    aliases = [other.name for other in named]
    return Heading(heading.text, heading.name, unit_text, (*heading.aliases, *aliases), is_doubtful)


def _unbracketed(cell: str) -> str:
    """The cell of a row of units without the brackets around it, and with the usual degree sign."""
    is_enclosed = cell[:1] + cell[-1:] in ("[]", "()")
    return with_degree_signs(cell[1:-1].strip() if is_enclosed else cell)


def _with_distinct_names(headings: list[Heading], other_rows: Sequence[Row]) -> list[Heading]:
    """Numbers the nameless columns, and tells apart those that share a name.

    Each takes a word from another line, such as Min and Max, or else a number. The shared name stays an alias.
    """
    counts = Counter(fold(heading.name) for heading in headings)
    seen = Counter[str]()
    distinct = []
    for at, heading in enumerate(headings):
        key = fold(heading.name)
        seen[key] += 1
        if not key:
            heading = replace(heading, name=f"column {at + 1}")
        elif counts[key] > 1:
            namesakes = [position for position, other in enumerate(headings) if fold(other.name) == key]
            rows_that_differ = (
                row for row in reversed(other_rows) if len(set(_cells_at(row, namesakes))) == len(namesakes)
            )
            suffix = _cell(next(rows_that_differ, ()), at) or seen[key]
            heading = replace(heading, name=f"{heading.name} {suffix}", aliases=(heading.name, *heading.aliases))
        distinct.append(heading)
    return distinct
