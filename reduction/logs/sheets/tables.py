"""Finding the table on a sheet that somebody has typed, among notes, scratch numbers, averages and other tables.

Only the kind of each cell counts here: empty, a value, or words.

1. The core is the first large patch of touching values. Its columns of values show what a row of readings looks like.
2. Beside the core, a strip of columns belongs to the table if it is headed or well filled.
3. Down those columns, rows of readings form blocks. Each has the headings above it, or else those of the block before.
4. The blocks under the core's headings are the table, less their averages and whatever trails off below them.

Rows and columns count from 0, and every cell keeps its place, so that messages and rigs can go by the sheet's numbers.
"""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from config.arrays import Mask
from config.model.cell_ranges import CellRange
from reduction.logs.cells.kinds import is_summary, kind_of
from reduction.logs.headings.heading import fold
from reduction.logs.sources.grids import Row, Rows, text_of, trimmed

_EMPTY, _VALUE, _WORDS = range(3)
_KINDS = {"empty": _EMPTY, "value": _VALUE, "mark": _VALUE, "text": _WORDS}
_EXTREMES = ("min", "max")  # which may also be a unit, or name an operating point
_LONGEST_TYPED = 1000  # rows: no unlabelled average is sought under more

Headings = list[tuple[str, ...]]  # rows of them, folded for comparing


class Sheet:
    """A sheet's cells, their kinds, and where its table's core lies. `header_row` counts from 1, if it is stated."""

    def __init__(self, rows: Rows, header_row: int | None = None) -> None:
        self.rows = rows
        kinds = _kinds(rows)
        self.filled: Mask = kinds != _EMPTY
        self.values: Mask = kinds == _VALUE
        self.values[: header_row or 0] = False
        self.words: Mask = self.filled & ~self.values
        self.core_rows, self.core_columns = _core(self.values, self.words, is_first=bool(header_row))

    def text(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return text_of(cells[column]) if column < len(cells) else ""


@dataclass
class Block:
    """Neighbouring rows of readings."""

    rows: list[int]
    heading_rows: list[int]  # its own, of which it may have none
    headings: Headings
    above: list[int]  # the other filled rows since the block before
    title: str = ""


@dataclass
class SheetTable:
    """The cells of a sheet that are its table."""

    sheet: Sheet
    columns: list[int]
    blocks: list[Block]
    headings: Headings
    first_row: int  # what lies above it belongs to another table
    summaries: list[int] = field(default_factory=list)  # rows
    left_out: list[CellRange] = field(default_factory=list)  # apart from those

    @property
    def start(self) -> int:
        """The first row of readings."""
        return self.blocks[0].rows[0]

    @property
    def heading_rows(self) -> list[int]:
        return self.blocks[0].heading_rows

    def row(self, at: int) -> Row:
        """The row's cells in the table's columns, and empty ones in the others."""
        cells = self.sheet.rows[at][: self.columns[-1] + 1]
        if len(self.columns) <= self.columns[-1]:
            kept = set(self.columns)
            cells = [cell if column in kept else "" for column, cell in enumerate(cells)]
        return trimmed(cells)


def find_table(sheet: Sheet) -> SheetTable | None:
    """The sheet's table; None if it has no values."""
    if not sheet.core_rows:
        return None
    columns = _table_columns(sheet)
    in_core = sheet.values[sheet.core_rows.start : sheet.core_rows.stop]
    worded = sheet.words[sheet.core_rows.start : sheet.core_rows.stop]
    numeric = [at for at in columns if 2 * in_core[:, at].sum() >= max(len(in_core) / 2, 2 * worded[:, at].sum())]
    numeric = numeric or list(sheet.core_columns)
    blocks = _blocks(sheet, columns, numeric)
    if not blocks:
        return None
    main = max(blocks, key=lambda block: sum(row in sheet.core_rows for row in block.rows))
    table = SheetTable(sheet, columns, [], main.headings, first_row=0)
    for block in blocks:
        known = [main, *table.blocks[-1:]]
        is_alike = all(are_alike(block.headings, other.headings) for other in known)
        if block is main or (is_alike and not _is_an_echo(table, block, main)):
            if rows := _readings(table, block, numeric, is_main=block is main):
                table.blocks.append(replace(block, rows=rows))
        elif not table.blocks and not _is_preamble(sheet, block, main):
            table.first_row = block.rows[-1] + 1
    if not table.blocks:
        return None
    table.left_out = _left_out(table, _give_titles(table))
    return table


def are_alike(one: Headings, other: Headings) -> bool:
    """Whether two tables have the same headings. One may leave out a row of them, such as the units."""
    fewer, more = sorted((one, other), key=len)
    return set(fewer) <= set(more) and bool(fewer) == bool(more)


def _kinds(rows: Rows) -> NDArray[np.int8]:
    kinds = np.zeros((len(rows), max(map(len, rows), default=0)), np.int8)
    for at, row in enumerate(rows):
        if row:
            kinds[at, : len(row)] = [_KINDS[kind_of(cell)] if isinstance(cell, str) else _VALUE for cell in row]
    return kinds


def _core(values: Mask, words: Mask, *, is_first: bool) -> tuple[range, range]:
    """The rows and columns of a patch of values: the first headed one that is not much smaller than the biggest."""
    if not values.any():
        return range(0), range(0)
    down = np.flatnonzero(values.any(axis=1))
    across = np.flatnonzero(values.any(axis=0))
    if values[down[0] : down[-1] + 1, across[0] : across[-1] + 1].all():  # a plain table need not wait for scipy
        return range(down[0], down[-1] + 1), range(across[0], across[-1] + 1)

    from scipy import ndimage

    patches, _ = ndimage.label(values, structure=np.ones((3, 3)))
    boxes = ndimage.find_objects(patches)
    heights = np.array([rows.stop - rows.start for rows, _ in boxes])
    sizes = np.bincount(patches[values])[1:]
    biggest = int(sizes.argmax())
    is_large = (3 * sizes >= sizes[biggest]) & (3 * heights >= heights[biggest])
    large = [boxes[at] for at in np.flatnonzero(is_large)]

    def is_headed(rows: slice, columns: slice) -> bool:
        above = words[max(0, rows.start - 2) : rows.start + 1, columns]
        return bool(2 * above.sum(axis=1).max() > above.shape[1])

    headed = [box for box in large if is_headed(*box)] or large
    widest = max(columns.stop - columns.start for _, columns in headed)
    wide = [(rows, columns) for rows, columns in headed if 2 * (columns.stop - columns.start) > widest]
    rows, columns = boxes[0] if is_first else wide[0]
    return range(rows.start, rows.stop), range(columns.start, columns.stop)


def _table_columns(sheet: Sheet) -> list[int]:
    """The core's columns, and those beside it that are no notes or scratch numbers."""
    top = sheet.core_rows.start
    body = slice(top, sheet.core_rows.stop)
    above = range(top + 1)  # a scratch number may have drawn the headings into the core
    heading_rows = _heading_rows(sheet, above, sheet.core_columns)
    headed = sheet.words[heading_rows].sum(axis=0) > 0
    has_values = sheet.values[body].sum(axis=0) > 0
    well_filled = 2 * sheet.filled[body].sum(axis=0) > len(sheet.core_rows)
    is_series = 2 * sheet.values[body].sum(axis=0) > len(sheet.core_rows)
    used = headed | sheet.filled[body].any(axis=0)
    # Words with values under them, part-way down, head another table.
    starts_a_table = (sheet.words[body][1:-1] & sheet.values[body][2:]).any(axis=0) & ~headed

    columns = []
    for strip in _stretches(np.flatnonzero(used).tolist()):
        if strip[0] <= sheet.core_columns.start <= strip[-1]:
            anchors = [at for at in strip if headed[at] or (well_filled[at] and not starts_a_table[at])]
            last = anchors[-1] if anchors and heading_rows else strip[-1]
            columns += [at for at in strip if at <= last]
        elif has_values[strip].any():
            is_headed = (headed | ~has_values)[strip].all()
            is_unheaded_series = is_series[strip].all() and sheet.values[top, strip].all()
            if is_headed or is_unheaded_series or (headed & is_series)[strip].any():
                columns += [at for at in strip if headed[at] or well_filled[at]]
        else:
            columns += [at for at in strip if headed[at] or (well_filled[at] and at < sheet.core_columns.start)]
    return columns


def _stretches(numbers: Sequence[int]) -> list[list[int]]:
    """Rising numbers, in groups of neighbours."""
    groups = itertools.groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])
    return [[number for _, number in group] for _, group in groups]


def _blocks(sheet: Sheet, columns: Sequence[int], numeric: Sequence[int]) -> list[Block]:
    values = sheet.values[:, numeric].sum(axis=1)
    words = sheet.words[:, numeric].sum(axis=1)
    values += (words == 0) & (sheet.values[:, columns].sum(axis=1) > 1)  # only its sparse columns may be filled
    filled = sheet.filled[:, columns].sum(axis=1) > 0
    blocks: list[Block] = []
    for rows in _stretches(np.flatnonzero((values > 0) & (values >= words)).tolist()):
        after = blocks[-1].rows[-1] + 1 if blocks else 0
        between = (after + np.flatnonzero(filled[after : rows[0]])).tolist()
        own = [at for at in numeric if sheet.values[rows[0] : rows[-1] + 1, at].any()]  # a narrower table has fewer
        heading_rows = _heading_rows(sheet, between, numeric) or _heading_rows(sheet, between, own)
        headings = [tuple(fold(sheet.text(row, at)) for at in numeric) for row in heading_rows]
        if blocks and not headings:
            headings = blocks[-1].headings
        blocks.append(Block(rows, heading_rows, headings, [row for row in between if row not in heading_rows]))
    return blocks


def _heading_rows(sheet: Sheet, lines: Sequence[int], numeric: Sequence[int]) -> list[int]:
    """The last of these lines to span the numeric columns, with the neighbours that complete them.

    One above names a column that they leave unnamed, as merged headings do. One below gives some of the units.
    """
    worded = sheet.words[np.ix_(lines, numeric)].sum(axis=1) if lines else []
    spanning = [row for row, count in zip(lines, worded, strict=True) if 2 * count > len(numeric)]
    if not spanning:
        return []
    rows = _stretches(spanning)[-1]
    while rows[0] - 1 in lines and sheet.words[rows[0] - 1, numeric].sum() > 1:
        named = sheet.words[np.ix_(rows, numeric)].any(axis=0)
        if not (sheet.words[rows[0] - 1, numeric] & ~named).any():
            break
        rows.insert(0, rows[0] - 1)
    while rows[-1] + 1 in lines and sheet.words[rows[-1] + 1, numeric[1:]].any():
        rows.append(rows[-1] + 1)
    return rows


def _is_preamble(sheet: Sheet, block: Block, main: Block) -> bool:
    """Whether a block above the table is a logger's settings, among which its columns' names and units may be."""
    has_several_values = sheet.values[block.rows].sum(axis=1) > 1
    is_labelled = sheet.words[block.rows, 0] & ~sheet.words[main.rows[0], 0]
    return bool((is_labelled | ~has_several_values).all())


def _is_an_echo(table: SheetTable, block: Block, main: Block) -> bool:
    """Whether the block is a table of one row that shows the main one's newest reading again."""
    ends = (table.row(main.rows[0]), table.row(main.rows[-1]))
    is_headed_apart = bool(block.heading_rows and main.heading_rows)
    return is_headed_apart and len(block.rows) == 1 < len(main.rows) and table.row(block.rows[0]) in ends


def _readings(table: SheetTable, block: Block, numeric: Sequence[int], *, is_main: bool) -> list[int]:
    """The block's rows without its summaries, which are added to the table's, or the constants at its end."""
    sheet = table.sheet
    if not block.heading_rows and block.above and is_summary([_joined(table, block.above[-1])]):
        table.summaries += [block.above[-1], *block.rows]
        return []
    summaries = summary_rows(sheet, block.rows, table.columns)
    rows = sorted(set(block.rows) - set(summaries))
    values = sheet.values[:, numeric]
    words = sheet.words[:, numeric]
    is_detached = not (is_main or block.heading_rows)
    is_short = len(rows) < 3
    is_narrow = 3 * values[rows].any(axis=0).sum() <= len(numeric)

    def trails_off(row: int) -> bool:
        if 2 * values[row].sum() > len(numeric):
            return is_detached and bool(words[row, 1:].any())
        is_under_summary = bool(summaries) and row > summaries[-1]
        is_alone = values[row].sum() == 1 and not values[row, 0] and len(rows) > 1 and values[rows[-2], 0]
        is_apart = is_detached and (is_short or is_narrow or not values[row, 0])
        return bool(words[row].any() or is_under_summary or is_alone or is_apart)

    while rows and trails_off(rows[-1]):
        rows.pop()
    earlier = table.blocks[-1].rows if is_detached and table.blocks and is_short else []
    for at in range(max(0, len(rows) - 3), len(rows)):
        if _is_an_average(sheet, rows[at], rows[:at] or earlier, numeric):
            summaries += rows[at:]
            del rows[at:]
            break
    table.summaries += summaries
    return rows


def summary_rows(sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> list[int]:
    """Those of the rows that have a word such as Average in any of these columns."""
    words = sheet.words[np.ix_(rows, columns)]
    is_worded = 2 * words.sum(axis=0) > len(rows)
    found = set()
    for down, across in np.argwhere(words).tolist():
        row = rows[down]
        column = columns[across]
        text = sheet.text(row, column)
        if not is_summary([text]):
            continue
        is_a_name = is_worded[across] and len(rows) > 2 and fold(sheet.text(rows[0], column)) in _EXTREMES
        follows_readings = sheet.filled[row, columns[0]] and sheet.values[row, :column].any()
        is_a_remark = follows_readings and (is_worded[across] or " of " in text)
        if not (is_a_remark or (is_a_name and fold(text) in _EXTREMES)):
            found.add(row)
    return sorted(found)


def _is_an_average(sheet: Sheet, row: int, above: Sequence[int], numeric: Sequence[int]) -> bool:
    """Whether the row, though no word says so, holds the means of the rows above.

    A reading may equal the mean by chance. So the row must also lack a cell that they all have, or have more digits.
    """
    if not 2 <= len(above) <= _LONGEST_TYPED:
        return False
    varies = False
    stands_out = False
    for at in numeric:
        cells = [sheet.rows[other][at] for other in above if sheet.values[other, at]]
        if not sheet.values[row, at]:
            stands_out |= len(cells) == len(above)
            continue
        numbers = [cell for cell in cells if isinstance(cell, int | float)]
        own = sheet.rows[row][at]
        if not numbers or not isinstance(own, int | float) or not np.isclose(own, np.mean(numbers), 1e-9, 0):
            return False
        varies |= len(set(numbers)) > 1
        stands_out |= _decimals(own) > max(map(_decimals, numbers))
    return varies and stands_out


def _decimals(number: float) -> int:
    return len(f"{number:.12g}".partition(".")[2])


def _joined(table: SheetTable, row: int) -> str:
    return " ".join(filter(None, map(text_of, table.sheet.rows[row][: table.columns[-1] + 1])))


def _give_titles(table: SheetTable) -> list[int]:
    """Gives stacked tables their titles, and returns the rows of those.

    A title stands above its table's headings, or under them if all the tables share one row of headings.
    """
    first, *others = table.blocks
    repeats_headings = any(block.heading_rows for block in others)
    rows = {}
    for at, block in enumerate(table.blocks):
        if repeats_headings and block.heading_rows:
            candidates = range(max(table.first_row, block.heading_rows[0] - 3), block.heading_rows[0])
            ended = table.blocks[at - 1].rows[-1] if at else -1
            lines = [row for row in candidates if row > ended and row not in table.summaries and _joined(table, row)]
        elif repeats_headings:
            lines = []
        else:
            lines = [row for row in block.above if row > max(first.heading_rows, default=-1)]
        if lines:
            rows[at] = lines[-1]
    if len(rows) < 2 or (0 not in rows and not repeats_headings):
        return []
    title = ""
    for at, block in enumerate(table.blocks):
        if at in rows or block.heading_rows:
            title = re.sub(r"\s*:$", "", _joined(table, rows[at])) if at in rows else ""
        block.title = title
    return list(rows.values())


def _left_out(table: SheetTable, title_rows: Sequence[int]) -> list[CellRange]:
    """The rectangles of filled cells that are not read, from the headings down, and the tables above those."""
    unread = table.sheet.filled.copy()
    unread[table.first_row : min([table.start, *table.heading_rows])] = False
    unread[[*title_rows, *table.summaries]] = False
    rows = [row for block in table.blocks for row in (*block.heading_rows, *block.rows)]
    rows += range(table.first_row, table.start)
    unread[np.ix_(rows, table.columns)] = False
    if not unread.any():
        return []

    from scipy import ndimage

    patches, _ = ndimage.label(unread, structure=np.ones((3, 3)))
    return [
        CellRange(down.start, across.start, down.stop, across.stop) for down, across in ndimage.find_objects(patches)
    ]
