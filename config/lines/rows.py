"""Rows of cells, such as "25.3,81.2" or PLX-DAQ's "DATA,TIME,25.3,81.2", and the lines that name their columns."""

import re
from collections import Counter
from dataclasses import replace

from config.language import tr
from config.lines.text import TIME
from config.lines.values import FAULT_WORD, NUMBER, Value, may_hold_thousands, to_number
from config.lines.vocabulary import UNIT_SHAPE, is_known_unit, is_prose, split_label, unit_text_of

_MOST_KINDS_OF_ROW = 64
_AMOUNT = re.compile(rf"(?P<number>[+-]?\d+,\d+|{NUMBER}|{FAULT_WORD})(?P<gap>\s*)(?P<unit>{UNIT_SHAPE.pattern})?")
_WORD = re.compile(r"[^\W\d][^:=]*")
_FRAME = re.compile(r"[<\[(*#$@](.*?)[>\])*#]?")
_PLX_ORDER = re.compile(
    r"(?:CLEAR(?:DATA|SHEET|RANGE)|RESETTIMER|ROW|CELL|MSG|BEEP|CUSTOMBOX\d|\w+LOGGING|SAVEWORKBOOK\w*)(?:,|$)"
)


def read_cell(name: str, cell: str) -> Value | None:
    """The value in a cell that holds a number or a fault word, with or without a unit."""
    amount = _AMOUNT.fullmatch(cell)
    if not amount:
        return None
    unit = amount["unit"] or ""
    is_whole_or_a_word = not re.search(r"[.,]\d", amount["number"])
    if unit and is_whole_or_a_word and amount["gap"] and unit.isalpha() and not is_known_unit(unit):
        return None  # as in "2 devices"
    return Value(name, to_number(amount["number"]), "" if is_prose(unit) else unit_text_of(unit))


class RowReader:
    """Reads rows into values that are named by their position from 1, and also by their column's label if it has one.

    A cell that is a word or a time keeps its position. A row that lost a cell would shift every later one, so a row
    counts only if it is as long as `fields`, or else as its headings or the row before. Rows never become shorter.
    """

    def __init__(self, fields: int | None) -> None:
        self.awaits_second_row = False
        self._fields = fields
        self._plx_labels: list[str] = []
        self._headings: dict[tuple[int, bool], list[str]] = {}  # by the shape of the rows that they fit
        self._widths: dict[str, int] = {}  # by the word that the rows start with
        self._last_widths: dict[str, int] = {}

    def take_labels(self, line: str) -> bool:
        """Keeps the names in a LABEL line or in what may be headings. Returns whether it is an order to PLX-DAQ."""
        if _PLX_ORDER.match(line):
            return True
        if labels := re.search(r"(?<![A-Z\d,])LABEL *,(.*)", line):
            self._plx_labels = _split(labels[1], ",")
            return True
        cells = _cells(line.lstrip("# ")) or line.split()
        is_wanted = len(cells) > 1 and len(cells) not in self._widths.values()
        if is_wanted and len(self._headings) < _MOST_KINDS_OF_ROW and all(map(_is_heading, cells)):
            self._headings[_shape(line, cells)] = cells
        return False

    def has_headings_for(self, line: str) -> bool:
        return _shape(line, _cells(line)) in self._headings

    def read(self, line: str) -> list[Value] | None:
        """The row's values, which are none if its length is in doubt. None if the line is no row."""
        if plx := re.fullmatch("DATA *,(.*)", line):
            cells = _split(plx[1], ",")
            labels = self._plx_labels
            values = _by_position(cells)
            tag = ""
        else:
            cells = _cells(line)
            labels = self._headings.get(_shape(line, cells), [])
            values = _by_position(cells)
            tag = cells[0] if values and not labels and values[0].words == cells[0] != "" else ""
        if values is None or all(value.words for value in values):
            return None
        if tag:
            values = _by_tag(values)
        return self._if_whole(_with_labels(values, labels), tag, len(cells), is_headed=len(labels) == len(cells))

    def _if_whole(self, values: list[Value], tag: str, width: int, *, is_headed: bool) -> list[Value]:
        if len(self._last_widths) >= _MOST_KINDS_OF_ROW:
            self._last_widths.clear()
            self._widths = {tag: width for tag, width in self._widths.items() if not tag}
        is_as_before = width == self._last_widths.get(tag)
        self._last_widths[tag] = width
        if width > self._widths.get(tag, 0) and (is_as_before or (is_headed and tag not in self._widths)):
            self._widths[tag] = width
        expected = self._fields or self._widths.get(tag)
        self.awaits_second_row = expected is None
        if width == expected:
            return values
        if not is_as_before:
            return []
        problem = tr(
            "its rows have {width} fields, not {expected}, so which is which cannot be told; see the key fields",
            width=width,
            expected=expected,
        )
        return [Value(value.name, other_name=value.other_name, problem=problem, is_refused=True) for value in values]


def _shape(line: str, cells: list[str]) -> tuple[int, bool]:
    """The count of cells, and whether more than spaces separate them: a banner's words do not head a row of commas."""
    return len(cells), bool(re.search("[,;|\t]", line))


def _split(line: str, separator: str) -> list[str]:
    return [cell.strip(' \t"') for cell in line.rstrip(f"{separator} \t").split(separator)]


def _cells(line: str) -> list[str]:
    """The line's cells. Where spaces separate them, none unless all are numbers or times."""
    if stamp := re.match(rf"\[?(?:{TIME.pattern})(?:\] ?| *(?:-+>|=>|>|- |: )) *", line):
        line = line[stamp.end() :]
    if framed := _FRAME.fullmatch(line):
        line = framed[1]
    for separator in ";|#":
        if separator in line:
            return _split(line, separator)
    amounts = _spaced_cells(line)
    has_decimal_commas = len(amounts) > 1 or (amounts and not re.fullmatch(r"[-+\d,]+", amounts[0]))
    if "," in line and not (has_decimal_commas and "." not in line):
        leading_time = TIME.match(line)
        if leading_time and line[leading_time.end() :].lstrip(" ")[:1] not in (",", ""):
            return [leading_time[0], *_split(line[leading_time.end() :], ",")]
        return _split(line, ",")
    if "\t" in line and not any(map(is_known_unit, _split(line, "\t")[1:])):
        return _split(line, "\t")
    return amounts


def _spaced_cells(line: str) -> list[str]:
    cells = []
    position = 0
    while position < len(line):
        cell = TIME.match(line, position) or _AMOUNT.match(line, position)
        if not cell or not (cell[0][-1].isspace() or re.match(r"\s|$", line[cell.end() :])):
            return []
        if cell.re is _AMOUNT and re.fullmatch(FAULT_WORD, cell["unit"] or ""):  # which is the next cell
            cells.append(cell["number"])
            position = cell.start("unit")
            continue
        cells.append(cell[0].strip())
        position = len(line) - len(line[cell.end() :].lstrip())
    return cells


def _is_heading(cell: str) -> bool:
    return bool(_WORD.fullmatch(cell)) and not re.fullmatch(FAULT_WORD, cell) and not re.search(r" [-+]?\d+\.\d", cell)


def _by_position(cells: list[str]) -> list[Value] | None:
    """A value for each cell that is not a time or a unit. None if some cell is none of what a row may hold."""
    values: list[Value] = []
    for position, cell in enumerate(cells, start=1):
        name = str(position)
        follows_bare_number = values and values[-1].name == str(position - 1) and values[-1].has_number
        if TIME.fullmatch(cell) or re.fullmatch(r"\d\d:\d\d", cell):
            continue
        if may_hold_thousands(cell) and not any(re.search(r",(?:\d\d?|\d{4,})$", other) for other in cells):
            return None
        if value := read_cell(name, cell):
            values.append(value)
        elif not cell:
            values.append(Value(name))
        elif not _is_heading(cell):
            return None
        elif follows_bare_number and not values[0].words and not values[-1].unit_text and is_known_unit(cell):
            values[-1] = replace(values[-1], unit_text=unit_text_of(cell))
        else:
            values.append(Value(name, words=cell))
    if not any(re.search(r"\d|nan|inf|ovf", cell) and read_cell("", cell) for cell in cells):
        return None
    return values


def _by_tag(values: list[Value]) -> list[Value]:
    """Names the values of a row that starts with a word: T and H in "T,25,H,60", but DHT.1 and DHT.2 in "DHT,25,60"."""
    tags = values[::2]
    numbers = values[1::2]
    if len(tags) == len(numbers) and all(tag.words for tag in tags) and not any(value.words for value in numbers):
        return [_named(value, tag.words) for tag, value in zip(tags, numbers, strict=True)]
    tag, *rest = values
    if len(rest) == 2 and is_known_unit(rest[1].words):
        return [_named(replace(rest[0], unit_text=unit_text_of(rest[1].words)), tag.words)]
    return [replace(value, name=f"{tag.words}.{int(value.name) - 1}") for value in rest]


def _named(value: Value, label: str) -> Value:
    name, unit_text = split_label(label)
    return replace(value, name=name, unit_text=value.unit_text or unit_text)


def _with_labels(values: list[Value], labels: list[str]) -> list[Value]:
    """Gives each value its column's label, unless that is a number or another column has it too."""
    if not labels:
        return values
    columns = {str(position): split_label(label) for position, label in enumerate(labels, start=1)}
    counts = Counter(name for name, _ in columns.values())
    labelled = []
    for value in values:
        name, unit_text = columns.get(value.name, ("", ""))
        other_name = name if counts[name] == 1 and not name.isdigit() else ""
        labelled.append(replace(value, other_name=other_name, unit_text=value.unit_text or unit_text))
    return labelled
