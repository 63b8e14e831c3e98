"""Fitting a table to the width of an A4 page, alike in every format.

A column's width is estimated from its text in 9-point Times. Numbers never wrap, and words do. A table that is still
too wide is cut into parts of about equal width, each of which repeats the columns of words that name its rows.
"""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from config.language import tr
from reduction.framework.typesetting import rich, runs_of
from reduction.output.presentation import TextTable
from reduction.report.formats.text import are_numbers, lines_of, typeset_number
from reduction.report.page import NumberedTable, with_columns

TEXT_WIDTH_MM = 170.0
PADDING_MM = 3.8  # of a cell, on both sides together
MOST_PRINTED_ROWS = 200
MOST_UNBROKEN_ROWS = 15  # a longer table may run over the end of a page

_DIGIT_MM = 1.6
_NARROWEST_WORDS_MM = 24.0  # words wrap no tighter than this, unless they must
_LONGEST_WORD_MM = 40.0  # a longer one is broken anywhere
_TO_WRITE_IN_MM = 21.0
_MOST_REPEATED_MM = 0.55 * TEXT_WIDTH_MM


class Column(NamedTuple):
    """How a column is set."""

    is_words: bool
    width: float  # mm, with its padding
    wanted: float  # the width at which nothing would wrap

    @property
    def wraps(self) -> bool:
        return self.width < self.wanted


class Part(NamedTuple):
    """As much of a table as fits across a page. Only the last part has the note."""

    text: TextTable
    columns: Sequence[Column]
    is_first: bool

    @property
    def has_titles(self) -> bool:
        return any(self.text.titles)

    @property
    def is_short(self) -> bool:
        """Whether it is kept on one page."""
        return sum(self._lines_in(row) for row in self.text.rows) <= MOST_UNBROKEN_ROWS

    def _lines_in(self, row: Sequence[str]) -> int:
        return max(
            sum(1 + int(_width(line) / column.width) for line in lines_of(cell))
            for cell, column in zip(row, self.columns, strict=True)
        )


def parts_of(table: NumberedTable) -> Iterator[Part]:
    """The table in as few parts as fit the page, with its numbers typeset."""
    if table.may_be_cut and len(table.text.rows) > MOST_PRINTED_ROWS:
        cut = tr("These are only the first {count} rows.\n", count=MOST_PRINTED_ROWS)
        rows = table.text.rows[:MOST_PRINTED_ROWS]
        table = table._replace(text=replace(table.text, rows=rows, note=rich(cut, table.text.note)))
    columns = [_column(table, at) for at in range(len(table.text.titles))]
    text = replace(table.text, rows=[[typeset_number(cell) for cell in row] for row in table.text.rows])
    groups = _groups([column.width for column in columns], max(1, text.left))
    for group in groups:
        part = replace(with_columns(text, group), note=text.note if group is groups[-1] else "")
        yield Part(part, _filling_the_page([columns[at] for at in group]), group is groups[0])


def _column(table: NumberedTable, at: int) -> Column:
    """A column at the least width that reads well."""
    cells = [row[at] for row in table.text.rows]
    is_words = at < table.text.left or not are_numbers(cells)
    title = lines_of(table.text.titles[at])
    lines = [line for cell in set(cells) for line in lines_of(typeset_number(cell))]
    wanted = max(map(_width, [*title, *lines]))
    longest_word = max((_width(word) for line in (*title, *lines) for word in line.split()), default=0.0)
    unbroken = _NARROWEST_WORDS_MM if is_words else max(map(_width, lines))
    least = max(min(longest_word, _LONGEST_WORD_MM), unbroken)
    if table.is_form and not any(cells):
        least = wanted = max(wanted, _TO_WRITE_IN_MM)
    return Column(is_words, min(least, wanted) + PADDING_MM, wanted + PADDING_MM)


def _width(line: str) -> float:
    """In mm."""
    digits = sum((0.75 if run.script else 1.0) * sum(map(_in_digits, run.text)) for run in runs_of(line))
    return digits * _DIGIT_MM


@cache
def _in_digits(character: str) -> float:
    """About how many digits would be as wide as this character."""
    if unicodedata.east_asian_width(character) in "WF" or character in "—%MW":
        return 2.0
    if character.isupper() or character in "mw":
        return 1.45
    if character in "±−×=+":
        return 1.15
    return 0.6 if character in " .,:;·/()[]-ijlt" else 1.0


def _groups(widths: Sequence[float], naming: int) -> list[list[int]]:
    """The positions of each part's columns. The first `naming` columns are in all, as far as they leave room."""
    if sum(widths) <= TEXT_WIDTH_MM or naming >= len(widths):
        return [list(range(len(widths)))]
    while naming > 1 and sum(widths[:naming]) > _MOST_REPEATED_MM:
        naming -= 1

    def cut(room: float) -> list[list[int]]:
        groups = [list(range(naming + 1))]
        for at in range(naming + 1, len(widths)):
            if sum(widths[other] for other in groups[-1]) + widths[at] > room:
                groups.append(list(range(naming)))
            groups[-1].append(at)
        return groups

    fewest = len(cut(TEXT_WIDTH_MM))
    rooms = range(int(_MOST_REPEATED_MM / 2), int(TEXT_WIDTH_MM) + 1, 2)
    return cut(next((room for room in rooms if len(cut(room)) == fewest), TEXT_WIDTH_MM))


def _filling_the_page(columns: Sequence[Column]) -> list[Column]:
    """The columns with the spare room given to those that wrap, the nearly whole first; or all narrowed to fit."""
    spare = TEXT_WIDTH_MM - sum(column.width for column in columns)
    if spare < 0:
        return [column._replace(width=column.width * TEXT_WIDTH_MM / (TEXT_WIDTH_MM - spare)) for column in columns]
    filled = list(columns)
    by_need = sorted(range(len(columns)), key=lambda at: columns[at].wanted - columns[at].width)
    for done, at in enumerate(by_need):
        column = columns[at]
        width = min(column.wanted, column.width + spare / (len(columns) - done))
        spare -= width - column.width
        filled[at] = column._replace(width=width)
    return filled
