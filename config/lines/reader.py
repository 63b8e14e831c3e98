"""The one reader of a sketch's lines, which serves the `text-lines` driver and terminal captures alike.

A line goes through three steps:

1. It is parsed, by the rig's pattern if there is one, or else as JSON, a row of cells or labelled values. Noise is
   dropped, and any other line is a message.
2. Each value gets the unit that the rig states, and loses its number if that is a fault's.
3. It joins the `Series` of its label, which gives it out at once, later or never. So the values that a call returns
   need not be those of its own line.
"""

import copy
import math
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from typing import Literal

from config.language import tr
from config.lines import text
from config.lines.json_objects import JsonReader
from config.lines.keys import LONGEST_LINE_FOR_A_PATTERN, LineKeys
from config.lines.labelled import label_left_open, read_labelled
from config.lines.rows import RowReader, read_cell
from config.lines.series import Series
from config.lines.values import Value
from config.units.lost_probes import lost_probe_numbers
from config.units.quantities import TEMPERATURE

Style = Literal["labelled", "row", "message", "noise"]

_MOST_LABELS = 256
_ADAFRUIT_PROBE = "C"  # the label whose line the MAX31855 sketch replaces with FAULT lines
_LINES_TO_AN_ECHO = 2


class LineReader:
    """Reads one stream of lines. `wanted` are the outputs that a rig reads, which show what labels must repeat."""

    def __init__(self, keys: LineKeys, wanted: Collection[str] = ()) -> None:
        self.style: Style = "noise"  # of the last line
        self._keys = keys
        self._wanted = wanted
        self._rows = RowReader(keys.fields)
        self._json = JsonReader()
        self._series: dict[str, Series] = {}
        self._owners: dict[str, str] = {}  # of each other name; empty once two have claimed it
        self._start()

    def _start(self) -> None:
        self._line = 0
        self._newest: dict[str, Value] = {}  # by label
        self._open_label: Value | None = None
        self._probe = ""

    def rewound(self) -> "LineReader":
        """A reader for the same lines again, which knows from the first what this one had to learn."""
        reader = copy.deepcopy(self)
        reader._start()
        for series in reader._series.values():
            series.rewind()
        return reader

    @property
    def is_learning(self) -> bool:
        """Whether values have come that it cannot give until it has seen more."""
        return self._rows.awaits_second_row or any(series.is_learning for series in self._series.values())

    @property
    def has_repeats(self) -> bool:
        return any(series.is_repeated for series in self._series.values())

    def read(self, line: str, now: float | None = None, *, may_be_cut: bool = False) -> list[Value]:
        """Takes the next line, and returns the values that can now be given, oldest first.

        `now` is when it came, in seconds. A line whose start `may_be_cut` off is used only for the names of columns.
        """
        self._line += 1
        line = text.tidied(line)
        if may_be_cut or text.count_garbage(line) or text.is_boot_message(line):
            self.style = "noise"
            self._open_label = None
            self._rows.take_labels(text.after_garbage(line))
            return self.wait(now)
        values = [replace(value, line=self._line, arrived_at=now) for value in self._parse(line)]
        given = self._take_heading(line)
        if values:
            given += self._take_values(values)
        else:
            given += self._take_message(line, now)
        if values or not text.tells_of_a_failed_sensor(line):
            given += self._note_line(values[0].name if values else re.sub(r"\d+", "#", line))
        return self._finished(given)

    def wait(self, now: float | None) -> list[Value]:
        """Returns the values that can be given because no line has come until now."""
        return self._finished([value for series in self._series.values() for value in series.wait(now)])

    def finish(self) -> list[Value]:
        """Returns the values of the cycles that the end of the lines completes."""
        return self._finished([value for series in self._series.values() for value in series.end_cycle()])

    def _parse(self, line: str) -> list[Value]:
        open_label = self._open_label
        self._open_label = label_left_open(line)
        self.style = "labelled"
        if self._keys.pattern:
            values = _read_pattern(self._keys.pattern, line)
        elif re.search(r'^\{|\{ *"', line):
            values = self._json.read(line)
        elif self._rows.take_labels(line):
            values = []
        elif open_label and (cell := read_cell(open_label.name, line)):
            values = [replace(cell, unit_text=cell.unit_text or open_label.unit_text, other_name="1")]
        elif (row := self._rows.read(line)) is not None:
            self.style = "labelled" if self._is_no_plain_row(line, row) else "row"
            return self._without_prose(row)
        elif re.search(r"(?i)\bfor \w+\W+\d+$", line) and text.probe_headed_by(line):
            values = []  # the number in "Temperature for device: 0" is no reading
        else:
            values = self._without_prose(read_labelled(line))
            self.style = "row" if _may_be_a_table_s(line, values) else "labelled"
        if not values:
            self.style = "message"
        return values

    def _is_no_plain_row(self, line: str, row: list[Value]) -> bool:
        """Whether the row says what it holds in a way that a table's would not: by PLX-DAQ, tags or spaced units."""
        if line.startswith("DATA"):
            return True
        if not row or self._rows.has_headings_for(line):
            return False
        is_tagged = not any(re.fullmatch(r"(.*\.)?\d+", value.name) for value in row)
        has_spaced_units = all(value.unit_text for value in row) and re.search(r"\d[ *]+[^\d\s+-]", line)
        return is_tagged or bool(has_spaced_units and "\t" not in line and not text.TIME.search(line))

    def _without_prose(self, values: list[Value]) -> list[Value]:
        """Drops the values that are words, but for a label or a group that has had numbers: that sensor has failed."""
        kept = []
        for value in values:
            if not value.words:
                kept.append(value)
                continue
            names = [name for name in self._series if name == value.name or name.startswith(f"{value.name}.")]
            kept += [Value(name, other_name=value.other_name) for name in names]
        return kept

    def _take_heading(self, line: str) -> list[Value]:
        probe = text.probe_headed_by(line)
        if not probe:
            return []
        self._probe = probe
        given = self._note_line(f"probe {self._probe}")
        for series in self._series.values():
            series.note_probe(self._probe)
        return given

    def _take_values(self, values: list[Value]) -> list[Value]:
        values = [self._as_stated(value) for value in values if not self._is_echo(value)]
        counts = Counter(value.name for value in values)
        given = []
        for value in values:
            given += self._series_of(value.name).add(value, shares_its_line=counts[value.name] > 1)
        return given

    def _take_message(self, line: str, now: float | None) -> list[Value]:
        """Returns a fault for each output that the message is about."""
        failure = Value("", problem=tr('the sketch says "{line}"', line=line[:80]), line=self._line, arrived_at=now)
        if line.startswith("FAULT") and not self._keys.pattern:
            return self._take_values([replace(failure, name=_ADAFRUIT_PROBE)])
        singles = [value for value in self._newest.values() if not self._is_repeated(value.name)]
        if line.startswith("Fault 0x"):  # the MAX31865 sketch prints this after the values that it spoils
            last_line = max((value.line for value in singles), default=0)
            spoilt = [value for value in singles if value.line >= last_line - 3]
            for value in spoilt:
                self._series_of(value.name).held = None
            return [replace(value, number=math.nan, problem=failure.problem) for value in spoilt]
        if not text.tells_of_a_failed_sensor(line):
            return []
        given = [value for series in self._series.values() for value in series.note_failure(failure)]
        named = [value.name for value in singles if re.search(rf"(?i)\b{re.escape(value.name)}\b", line)]
        return given + self._take_values([replace(failure, name=name) for name in named if len(name) > 1])

    def _note_line(self, line: str) -> list[Value]:
        return [value for series in self._series.values() for value in series.note_line(line)]

    def _is_repeated(self, name: str) -> bool:
        return name in self._series and self._series[name].is_repeated

    def _is_echo(self, value: Value) -> bool:
        """Whether it repeats the value before in another unit, as in "25 °C 77 °F". Else it becomes the newest."""
        before = self._newest.get(value.name)
        unit = value.unit
        if before and unit and unit != before.unit and value.line - before.line <= _LINES_TO_AN_ECHO:
            if before.unit is None and before.line == value.line:
                return TEMPERATURE.measured_in(unit) and not abs(value.number - (1.8 * before.number + 32)) > 1
            if before.unit and unit.converts_to(before.unit):
                in_si = unit.to_si(value.number)
                if not abs(in_si - before.unit.to_si(before.number)) > 0.02 * abs(in_si):
                    return True
        self._newest[value.name] = value
        return False

    def _as_stated(self, value: Value) -> Value:
        """The value in the unit that the rig states, and with no number if that stands for a fault."""
        stated = self._keys.units.get(value.name) or self._keys.units.get(value.other_name)
        if stated:
            value = replace(value, unit_text=stated.text)
        if value.number in self._keys.fault_values:
            return replace(value, number=math.nan)
        if value.number in lost_probe_numbers(value.unit):
            problem = tr("the sketch prints {number:g}, which stands for a lost or broken probe", number=value.number)
            return replace(value, number=math.nan, problem=problem)
        return value

    def _series_of(self, name: str) -> Series:
        if name not in self._series:
            if len(self._series) >= _MOST_LABELS:
                self._forget_a_label()
            parts = (output.rpartition(".") for output in self._wanted)
            members = [last for label, _, last in parts if label == name and re.fullmatch(rf"\d+|{text.ADDRESS}", last)]
            self._series[name] = Series(name, self._keys.repeats.get(name), members)
            if self._probe:
                self._series[name].note_probe(self._probe)
        return self._series[name]

    def _forget_a_label(self) -> None:
        """Makes room, at the cost of the label that has not come for longest. Noise makes up new ones without end."""
        oldest = min(self._series, key=lambda name: (self._is_repeated(name), self._newest.get(name, Value("")).line))
        del self._series[oldest]
        self._newest.pop(oldest, None)
        self._owners = {other: owner for other, owner in self._owners.items() if owner != oldest}

    def _finished(self, values: list[Value]) -> list[Value]:
        """The values in the order of their lines, each with its other name only if that is its alone."""
        for value in values:
            other = value.other_name
            if other and (self._owners.setdefault(other, value.name) != value.name or other in self._series):
                self._owners[other] = ""
        in_order = sorted(values, key=lambda value: value.line)
        return [
            value if self._owners.get(value.other_name, True) else replace(value, other_name="") for value in in_order
        ]


def _may_be_a_table_s(line: str, values: list[Value]) -> bool:
    """Whether a line in which labels were found has bare numbers in a run too, as a row with a note has."""
    if all(value.unit_text for value in values) and not re.search("[,;\t]", line):
        return False
    line = text.TIME.sub("", line)
    before_any_mark = re.split("[:=]", line)[0]
    bare_cells = re.findall(r"(?:^|(?<=[,;\t]))[ \"]*[-+]?[\d.]+[ \"]*(?=[,;\t]|$)", before_any_mark)
    starts_with_numbers = re.match(r"\W*\d(?:[\d.]*[,;\s]+[-+]?\d|[^:=]*$)", line)
    if len(bare_cells) > 1 or starts_with_numbers or any(value.name.isdigit() for value in values):
        return True
    bare = Counter(value.name for value in values if not value.unit_text)
    return not re.search("[:=]", line) and max(bare.values(), default=0) > 1


def _read_pattern(pattern: str, line: str) -> list[Value]:
    """A value for each named group that took part in the match. One that holds no number is a fault."""
    match = re.search(pattern, line) if len(line) <= LONGEST_LINE_FOR_A_PATTERN else None
    groups = match.groupdict() if match else {}
    return [read_cell(name, cell.strip()) or Value(name) for name, cell in groups.items() if cell is not None]
