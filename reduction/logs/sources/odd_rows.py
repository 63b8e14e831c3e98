"""Rows that a program printed in its own way, rewritten as plain delimited lines.

Each of `_MENDS` looks at the same lines from the file's head. If nearly all of them have its oddity, it gives the way
to rewrite a line, and the next one sees the result. Lines keep their numbers.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from config.language import tr
from reduction.logs.cells.kinds import is_time, kind_of, split
from reduction.logs.notices import Notices
from reduction.logs.sources.source import Chunk, Source

_LINES_JUDGED = 30
_MARKS = "\t;|,"
# The stamp ends with its clock. A dash before the value has a space after it, unlike a sign.
_STAMP_AND_VALUE = re.compile(r"\s*([^,;|\t]{0,30}?\d:\d\d(?::\d\d)?(?:\.\d+)?(?: ?[AP]M)?)(?: ?[-:>]+)? +(?=[-+]?\d)")
_FIRST_HEADINGS = re.compile(r"(.*\S) +([^\s(\[°]\S*(?: +[(\[°].*)?)")
_BETWEEN_NUMBERS = re.compile(r"(?<=\d)[#@](?=\d)")


_WRAPPED = re.compile(r"""\s*(?:\((.*)\)|\[(.*)\]|"([^"]*(?:""[^"]*)*)"),?\s*""")
_BYTES = re.compile(r"""\bb'([^']*?)(?:\\[rn])*'""")
_COLONS = re.compile(r"\d{3,}(?:\.\d+)?(?::-?\d+(?:\.\d+)?)*:-?\d+\.\d+(?::-?\d+(?:\.\d+)?)*")
_DATE_WITH_COMMA = re.compile(r"((?:^|,)\s*(?:[^\W\d]+,? )?[^\W\d]{3,9}\.? \d\d?),( \d{4}\b)")
_LATEX_ROW_END = re.compile(r"\\\\\s*(?:\\hline\s*)?$")
_SPLIT_DECIMALS = re.compile(r"(.*,-?\d+),(\d+)\s*")


class _Mend(NamedTuple):
    rewrite: Callable[[str], str]
    notice: str = ""


def with_plain_rows(source: Source, head: Sequence[str], notices: Notices) -> Source:
    """The source with its rows rewritten, if they are odd in a known way; otherwise the source itself."""
    for find in _MENDS:
        lines = [line for line in head if re.search(r"\d", line)][-_LINES_JUDGED:]
        if lines and (mend := find(lines, head)):
            source = _Rewritten(source, mend.rewrite)
            head = list(map(mend.rewrite, head))
            if mend.notice:
                notices.add(mend.notice)
    lines = [line for line in head if line.strip()][-_LINES_JUDGED:]
    return _Paired(source, lines) if _take_turns_with_stamps(lines) else source


def _most(lines: Sequence[str], test: Callable[[str], object]) -> bool:
    return sum(bool(test(line)) for line in lines) > 0.8 * len(lines)


def _separator(lines: Sequence[str]) -> str | None:
    return next((mark for mark in _MARKS if sum(mark in line for line in lines) > 0.8 * len(lines)), None)


def _wrappings(lines: Sequence[str], _: Sequence[str]) -> _Mend | None:
    """Rows printed as Python's tuples, lists or bytes, or put in quotes whole by a spreadsheet."""

    def is_wrapped(line: str) -> bool:
        inner = _unwrapped(line)
        is_one_value = kind_of(inner) == "value" and not _BYTES.search(line)  # such as "21,5"
        return inner != line and not is_one_value and not re.search(r"[][]", inner)

    return _Mend(_unwrapped) if _most(lines, is_wrapped) else None


def _unwrapped(line: str) -> str:
    line = _BYTES.sub(r"\1", line)
    found = _WRAPPED.fullmatch(line)
    if not found:
        return line
    return found[3].replace('""', '"') if found[3] is not None else (found[1] or found[2] or "").replace("'", '"')


def _colons(lines: Sequence[str], _: Sequence[str]) -> _Mend | None:
    """Numbers with colons between them, the first too long for a clock's hours."""
    is_clock = re.compile(r"\d+(:[0-5]\d){1,2}(\.\d+)?").fullmatch
    has_long_first = _most(lines, lambda line: _COLONS.fullmatch(line.strip()))
    is_no_clock = not _most(lines, is_clock) or len(lines[-1].partition(":")[0]) > 5
    return _Mend(lambda line: line.replace(":", "\t")) if has_long_first and is_no_clock else None


def _ampersands(lines: Sequence[str], _: Sequence[str]) -> _Mend | None:
    """Rows typed for a LaTeX table."""

    def rewrite(line: str) -> str:
        cells = _LATEX_ROW_END.sub("", line).split("&")
        return "\t".join(map(str.strip, cells)) if len(cells) > 1 else line

    def is_row(line: str) -> bool:
        return "&" in line and all(kind_of(cell) != "text" for cell in rewrite(line).split("\t"))

    return _Mend(rewrite) if _most(lines, is_row) else None


def _dates_with_commas(lines: Sequence[str], _: Sequence[str]) -> _Mend | None:
    """A date such as May 14, 2025, with no quotes around it."""
    if _separator(lines) == "," and _most(lines, lambda line: '"' not in line and _DATE_WITH_COMMA.search(line)):
        return _Mend(partial(_DATE_WITH_COMMA.sub, r"\1\2"))
    return None


def _split_decimals(lines: Sequence[str], head: Sequence[str]) -> _Mend | None:
    """One reading with a decimal comma at the end of comma-separated rows, which is a cell more than the headings."""
    if _separator(lines) != "," or not _most(lines, _SPLIT_DECIMALS.fullmatch):
        return None
    row = split(lines[-1], ",")
    words = [cells for line in head if (cells := split(line, ",")) and set(map(kind_of, cells)) == {"text"}]
    if not words or len(words[-1]) != len(row) - 1 or not any(map(is_time, row[:-2])):
        return None
    if any(kind_of(cell) == "value" and not is_time(cell) for cell in row[1:-2]):
        return None

    def rewrite(line: str) -> str:
        found = _SPLIT_DECIMALS.fullmatch(line)
        return f"{found[1]}.{found[2]}" if found and line.count(",") == len(row) - 1 else line

    return _Mend(rewrite, tr("The last two cells of each row were read as one number with a decimal comma."))


def _stamps_and_values(lines: Sequence[str], _: Sequence[str]) -> _Mend | None:
    """A space between the stamp and the first value, and another separator between the rest."""
    mark = _separator(lines)
    if mark is None or not _most(lines, partial(_starts_with_stamp_and_value, mark=mark)):
        return None
    marks = next(line for line in reversed(lines) if _starts_with_stamp_and_value(line, mark)).count(mark)
    notice = tr("Each row's first cell holds its time and a value, which were read as columns 1 and 2.")
    return _Mend(partial(_part_stamp, mark=mark, marks=marks), notice)


def _pairs(lines: Sequence[str], head: Sequence[str]) -> _Mend | None:
    """Two numbers in a cell. Under headings they stay so, since those would no longer stand over their columns."""
    mark = _separator(lines)
    if mark is None or not _most(lines, lambda line: any(map(_is_a_pair, line.split(mark)))):
        return None
    if not all(_BETWEEN_NUMBERS.search(line) for line in head[:_LINES_JUDGED] if mark in line):
        return None
    notice = tr("Cells hold two numbers joined by # or @, which were read as two columns.")
    return _Mend(partial(_BETWEEN_NUMBERS.sub, mark), notice)


_MENDS = (_wrappings, _colons, _ampersands, _dates_with_commas, _split_decimals, _stamps_and_values, _pairs)


def _take_turns_with_stamps(lines: Sequence[str]) -> bool:
    """Whether every other line is a stamp alone, as a shell script's date and then its reading are."""
    stamps = "".join("s" if is_time(line) else "v" if re.match(r"\s*-?\d", line) else "w" for line in lines)
    return stamps.count("sv") >= max(3, 0.4 * len(lines))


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


class _Rewritten(Source):
    """Another source's lines, each put through `rewrite`."""

    def __init__(self, source: Source, rewrite: Callable[[str], str]) -> None:
        self._source = source
        self._rewrite = rewrite
        self.path = source.path
        self.description = source.description

    def chunks(self) -> Iterator[Chunk]:
        for chunk in self._source.chunks():
            yield Chunk.of(chunk.first_line, list(map(self._rewrite, chunk.lines())), chunk.unterminated)


class _Paired(Source):
    """Another source's lines, with each lone stamp moved down to the start of the readings under it."""

    def __init__(self, source: Source, examples: Sequence[str]) -> None:
        self._source = source
        self._mark = _separator([line for line in examples if not is_time(line)])
        self.path = source.path
        self.description = source.description

    def chunks(self) -> Iterator[Chunk]:
        stamp = ""
        for chunk in self._source.chunks():
            lines = []
            for line in chunk.lines():
                if is_time(line):
                    stamp = line.strip()
                    lines.append("")
                elif line.strip():
                    cells = line.split(self._mark)
                    lines.append((self._mark or "\t").join([f'"{stamp}"', *cells]))
                    stamp = ""
                else:
                    lines.append("")
            yield Chunk.of(chunk.first_line, lines, chunk.unterminated)
