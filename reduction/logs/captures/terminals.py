"""Telling a terminal capture from any other log.

A capture of plain rows is a table already, and only a serial monitor's stamps have to become a column. Any other
becomes a `SketchCapture`.
"""

import re
from collections import Counter
from collections.abc import Iterator

from config.language import tr
from config.lines.keys import LineKeys
from config.lines.reader import LineReader
from config.lines.text import TIME
from reduction.logs.captures.sketches import SketchCapture
from reduction.logs.captures.stamps import split_stamp, text_and_time
from reduction.logs.cells.instants import looks_like_time
from reduction.logs.cells.kinds import kind_of, split
from reduction.logs.cells.numbers import is_number
from reduction.logs.notices import Notices
from reduction.logs.sources.source import Chunk, Source

_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?")
_LINES_JUDGED = 100
_LONGEST_SKETCH_LINE = 1000


def as_table(source: Source, head: list[str], keys: LineKeys, notices: Notices) -> Source:
    """The source as delimited lines, if its first lines show it to be a capture; otherwise the source itself."""
    lines = [line for line in head if re.search(r"\d", line)][-_LINES_JUDGED:]
    stamped = sum(bool(split_stamp(line)[0]) for line in lines) > len(lines) / 2
    if lines and not keys.pattern and _is_a_stamped_row(lines[len(lines) // 2], head):
        return source
    for chosen in (keys, LineKeys()) if keys.pattern else (keys,):
        if _is_a_sketch_s(head[-2 * _LINES_JUDGED :], chosen):
            capture = SketchCapture(source, chosen, notices)
            if capture.headings:
                return capture
    return _StampedLines(source, lines[-1]) if stamped else source


def _is_a_stamped_row(line: str, head: list[str]) -> bool:
    """Whether the line has a stamp and a number in cells of their own, and no words or else as many headings.

    A zone's letters or a series' name before that number is then no sketch's label.
    """
    for mark in "\t;,":
        cells = split(line[:_LONGEST_SKETCH_LINE], mark)
        if any(map(is_number, cells)) and any(looks_like_time(cell) for cell in cells if not is_number(cell)):
            if "text" not in map(kind_of, cells):
                return True
            rows = (split(other, mark) for other in head[:_LINES_JUDGED])
            return any(len(row) == len(cells) and "value" not in map(kind_of, row) for row in rows)
    return False


def _is_a_sketch_s(lines: list[str], keys: LineKeys) -> bool:
    """Whether the numbers are mostly under labels that come again. Settings above a table do not repeat."""
    timed = [text_and_time(line) for line in lines]
    if not keys.pattern and 2 * sum(_is_plainly_a_table_s(line) for line, _ in timed) > len(lines):
        return False
    reader = LineReader(keys)
    labelled = Counter[str]()
    outline = ""  # a letter for each line: one number, a row of more, words, or blank
    for line, now in timed:
        reader.read(line[:_LONGEST_SKETCH_LINE], now)
        numbers = len(_NUMBER.findall(TIME.sub("", line)))
        if reader.style == "labelled":
            labelled[re.sub(r"[-+\d., ]+|nan", "", line)] += 1
        elif reader.style == "row" and numbers <= 1 and not TIME.search(line):
            outline += "n"
        elif reader.style == "row" or numbers > 1:
            outline += "r"
        else:
            outline += "w" if line.strip() else " "
    recurring = sum(count for count in labelled.values() if count > 1)
    if recurring > outline.count("n") + outline.count("r"):
        return True
    # Single numbers make a table's column only under a heading or nothing, and with no other lines among them.
    from_first_number = outline[outline.find("n") :]
    has_banner = re.match(r"[^n]*\S +n", outline) and not re.match(" *w +n", outline)
    is_untidy = reader.has_repeats or has_banner or 2 * from_first_number.count("w") > outline.count("n")
    return outline.count("n") > 2 and "r" not in from_first_number and bool(is_untidy)


def _is_plainly_a_table_s(line: str) -> bool:
    """Whether it starts with a number, has several more and no label's mark. This spares most logs the reader."""
    line = TIME.sub("", line[:_LONGEST_SKETCH_LINE]).replace(":\\", "")  # a drive's colon marks no label
    return bool(re.match(r"\W*\d[^:=]*$", line)) and len(_NUMBER.findall(line)) > 2


class _StampedLines(Source):
    """Lines that a serial monitor has stamped. The stamp becomes a first column."""

    groups_thousands = False

    def __init__(self, source: Source, example: str) -> None:
        self._source = source
        self.path = source.path
        self.description = tr("terminal capture, {description}", description=source.description)
        _, cells = split_stamp(example)
        self._delimiter = next((mark for mark in "\t;," if mark in cells), " ")

    def chunks(self) -> Iterator[Chunk]:
        for chunk in self._source.chunks():
            yield Chunk.of(chunk.first_line, list(map(self._restamp, chunk.lines())), chunk.unterminated)

    def _restamp(self, line: str) -> str:
        stamp, rest = split_stamp(line)
        if not stamp or not rest.strip():
            return rest
        is_heading = not re.match(r"\s*[-+.]?\d|\s*nan", rest)
        first_cell = "time" if is_heading else stamp
        return f"{first_cell}{self._delimiter}{rest}"
