"""Rows in which two cells are joined by something other than the table's separator, and are parted before reading."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from reduction.logs.cells.kinds import is_time, kind_of
from reduction.logs.notices import Notices
from reduction.logs.sources.source import Chunk, Source

_LINES_JUDGED = 30
_MARKS = "\t;|,"
# The stamp ends with its clock. A dash before the value has a space after it, unlike a sign.
_STAMP_AND_VALUE = re.compile(r"\s*([^,;|\t]{0,30}?\d:\d\d(?::\d\d)?(?:\.\d+)?(?: ?[AP]M)?)(?: ?[-:>]+)? +(?=[-+]?\d)")
_FIRST_HEADINGS = re.compile(r"(.*\S) +([^\s(\[°]\S*(?: +[(\[°].*)?)")
_BETWEEN_NUMBERS = re.compile(r"(?<=\d)[#@](?=\d)")


def with_cells_parted(source: Source, head: Sequence[str], notices: Notices) -> Source:
    """The source with the separator put between such cells, if its rows have them; otherwise the source itself."""
    lines = [line for line in head if re.search(r"\d", line)][-_LINES_JUDGED:]
    most = 0.8 * len(lines)
    mark = next((mark for mark in _MARKS if sum(mark in line for line in lines) > most), None)
    if mark is None:
        return source
    joined = [line for line in lines if _starts_with_stamp_and_value(line, mark)]
    if len(joined) > most:
        notices.add("Each row's first cell holds its time and a value, which were read as columns 1 and 2.")
        return _Parted(source, partial(_part_stamp, mark=mark, marks=joined[-1].count(mark)))
    paired = [line for line in lines if any(_is_a_pair(cell) for cell in line.split(mark))]
    # Headings would no longer stand over their columns.
    if len(paired) > most and all(_BETWEEN_NUMBERS.search(line) for line in head[:_LINES_JUDGED] if mark in line):
        notices.add("Cells hold two numbers joined by # or @, which were read as two columns.")
        return _Parted(source, partial(_BETWEEN_NUMBERS.sub, mark))
    return source


def _starts_with_stamp_and_value(line: str, mark: str) -> bool:
    """Whether the first cell is the two together. Where spaces separate the cells, a comma may be a decimal one."""
    cell, _, rest = line.partition(mark)
    found = _STAMP_AND_VALUE.match(cell)
    if not found or kind_of(cell) != "text" or not is_time(found[1]) or kind_of(cell[found.end() :]) != "value":
        return False
    is_decimal_comma = mark == "," and rest[:1].isdigit() and kind_of(line[found.end() :].split()[0]) == "value"
    return not is_decimal_comma


def _is_a_pair(cell: str) -> bool:
    """Whether it is two numbers, such as a value and its own time in 301.98#4289."""
    return [kind_of(part) for part in _BETWEEN_NUMBERS.split(cell)] == ["value", "value"]


def _part_stamp(line: str, mark: str, marks: int) -> str:
    """Parts a row's stamp from its value. Headings with as many `marks` as a row are parted in the same place."""
    if found := _STAMP_AND_VALUE.match(line):
        return f"{found[1]}{mark}{line[found.end() :]}"
    if line.count(mark) != marks:
        return line
    first, _, rest = line.partition(mark)
    both = _FIRST_HEADINGS.fullmatch(first.strip())
    return mark.join([*(both.groups() if both else ("", first)), rest])


class _Parted(Source):
    """Another source's lines, each put through `part`."""

    def __init__(self, source: Source, part: Callable[[str], str]) -> None:
        self._source = source
        self._part = part
        self.path = source.path
        self.description = source.description

    def chunks(self) -> Iterator[Chunk]:
        for chunk in self._source.chunks():
            yield Chunk.of(chunk.first_line, list(map(self._part, chunk.lines())), chunk.unterminated)
