"""Headings over columns that only spaces separate, where a heading may hold spaces itself."""

import re
from collections.abc import Sequence

from config.units.unit import is_common_unit
from reduction.logs.cells.kinds import SPACES, Row, split

Span = tuple[int, int]

_COMMENT_MARK = r"(?i)^(?:\s*(?:[#%*!;]+|//)(?=\s)|#)(?:\s*(?:columns?|cols|fields|format|variables)\s*[:=])?"
_NAME_IN_UNIT = re.compile(r"(?P<name>\S.{0,60}?) (?:in|en|em|dalam|/) (?P<unit>\S+)")
_WORD = re.compile(r"\S+")
_PHRASE = re.compile(r"(?![-/|](?!\S))\S+(?: (?![-/|](?!\S))\S+)*")  # ends at a wide gap, or a lone dash, slash or bar


def fitted(line: str, width: int, spans: Sequence[Span] = ()) -> Row | None:
    """The line as `width` headings: split at spaces, at wide gaps, at another separator or by `spans`. Or None."""
    line = re.sub(_COMMENT_MARK, lambda mark: " " * len(mark[0]), line)
    line = re.sub(r'^\((".*")\)\s*$', r" \1", line)  # a list of quoted names
    at_spaces = split(line, SPACES)
    placed = _by_position(line, spans, _WORD)
    at_marks = [[cell.strip() for cell in split(line, mark)] for mark in ";," if mark in line]
    after_brackets = split(re.sub(r"([)\]])(?=[^\W\d])", r"\1 ", line), SPACES)  # as in Time(min)V1
    at_gaps = [cell.rstrip(",;") for cell in re.split(r"\s{2,}|\t", line.strip())]
    is_listed = any(cell.endswith((",", ";")) for cell in at_spaces)
    splits = (at_gaps, *at_marks, at_spaces) if is_listed else (at_spaces, after_brackets, at_gaps, *at_marks)
    for cells in (*splits, _ending_in_units(line), placed):
        if len(cells) == width and (cells is at_spaces or all(re.search(r"[\w%#]", cell) for cell in cells)):
            return cells
    # Some columns may have no heading, or no unit, if each word or phrase plainly stands over one of the others.
    for piece in (_WORD, _PHRASE):
        placed = _by_position(line, spans, piece)
        if sum(map(bool, placed)) == len(piece.findall(line)) > width / 2:
            return placed
    return None


def _ending_in_units(line: str) -> list[str]:
    """The headings of a line such as "Boiling point in C Pressure in mbar", if each ends in its unit."""
    found = list(_NAME_IN_UNIT.finditer(line))
    is_whole = bool(found) and not line[found[-1].end() :].strip()
    if is_whole and all(is_common_unit(one["unit"], or_words=True) for one in found):
        return [f"{one['name']} ({one['unit']})" for one in found]
    return []


def column_spans(lines: Sequence[str], width: int) -> list[Span]:
    """From where to where each column runs in these rows. Empty unless they are aligned in `width` columns."""
    rows = [[word.span() for word in _WORD.finditer(line.expandtabs())] for line in lines]
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    spans = [(min(start for start, _ in column), max(end for _, end in column)) for column in columns]
    gaps = [spans[at][0] - spans[at - 1][1] for at in range(1, len(spans))]
    return spans if gaps and min(gaps) > 0 and max(gaps) > 1 else []


def _by_position(line: str, spans: Sequence[Span], piece: re.Pattern[str]) -> list[str]:
    """Gives each word or phrase to the column that it overlaps most, or else stands nearest to."""
    if not spans:
        return []
    cells: list[list[str]] = [[] for _ in spans]
    for word in piece.finditer(line.expandtabs()):
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in spans]
        cells[overlaps.index(max(overlaps))].append(word[0])
    return [" ".join(words) for words in cells]
