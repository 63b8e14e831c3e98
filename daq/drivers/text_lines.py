"""Lines that a microcontroller prints. `config.lines` reads them, and this makes readings of their values."""

import re
from collections.abc import Collection, Mapping

from config.documents.schema import SecondsOrZero
from config.language import tr
from config.lines.keys import LineKeys
from config.lines.reader import LineReader
from config.lines.text import count_garbage
from config.lines.values import Value
from config.units.unit import Unit
from daq.device import Reader
from daq.links.splitters import LineSplitter
from daq.readings import Reading, Readings, Status
from daq.streaming import Interpreter, Listener, StreamCodec, StreamingDevice

_SILENCE_BEFORE_A_LINE = 0.3  # s: bytes that come after this much of it start a line
_BYTES_JUDGED = 80
_LONGEST_QUOTE = 100


class TextLinesCodec(Interpreter):
    """Decodes a sketch's lines. `wanted` are the outputs that the rig reads."""

    def __init__(self, keys: LineKeys, wanted: Collection[str] = ()) -> None:
        self.splitter = LineSplitter()
        self._keys = keys
        self._reader = LineReader(keys, wanted)
        self._opened_at: float | None = None
        self._may_be_mid_line = True
        self._latest_bytes = b""
        self._unread_line = ""

    def feed(self, data: bytes, now: float | None = None) -> Readings:
        if self._opened_at is None:
            self._opened_at = now
        if not self._latest_bytes and now is not None and self._opened_at is not None:
            self._may_be_mid_line = now - self._opened_at < _SILENCE_BEFORE_A_LINE
        values = []
        for line in self._lines(data):
            values += self._reader.read(line, now, may_be_cut=self._may_be_mid_line)
            self._may_be_mid_line = False
            self._note_if_unread(line.strip())
        values += self._reader.wait(now)
        readings = {}
        for value in values:
            readings[value.name] = _reading(value)
            if value.other_name:
                readings[value.other_name] = readings[value.name]
        return readings

    def _lines(self, data: bytes) -> list[str]:
        """The lines that these bytes complete. An empty one may end a cycle, so a space saves it from the splitter."""
        ends_the_last_line = self._latest_bytes.endswith(b"\r") and data.startswith(b"\n")
        self._latest_bytes = (self._latest_bytes + data)[-_BYTES_JUDGED:]
        return self.splitter.feed(re.sub(rb"\r\n?|\n", b" \n", data[1:] if ends_the_last_line else data))

    def _note_if_unread(self, line: str) -> None:
        """Keeps the line that best shows what is not understood: the latest with a number, if any has one."""
        has_number = bool(re.search(r"\d", line))
        if line and self._reader.style != "noise" and (has_number or not re.search(r"\d", self._unread_line)):
            self._unread_line = line[:_LONGEST_QUOTE]

    @property
    def is_learning(self) -> bool:
        return self._reader.is_learning

    @property
    def complaint(self) -> str:
        latest = re.sub("[\r\n]", " ", self._latest_bytes.decode(errors="replace"))
        if count_garbage(latest) > len(latest) / 8:
            return ""
        if not self._unread_line:
            return tr(
                'its text has no line ends, as in "{latest}"; print each reading with println', latest=latest.strip()
            )
        remedy = tr("the device's pattern does not match it") if self._keys.pattern else tr("give the device a pattern")
        return tr(
            'no reading is found in what it prints, such as "{unread_line}"; {remedy}',
            unread_line=self._unread_line,
            remedy=remedy,
        )


def _reading(value: Value) -> Reading:
    taken_at = value.arrived_at
    if not value.has_number:
        status = Status.BAD_REPLY if value.is_refused else Status.SENSOR_FAULT
        return Reading(status=status, detail=value.problem, taken_at=taken_at)
    if value.unit_text and not value.unit:
        return Reading(status=Status.WRONG_UNIT, detail=value.unknown_unit_problem, taken_at=taken_at)
    return Reading(value.number, value.unit, taken_at=taken_at)


class TextLines(LineKeys, StreamingDevice):
    """The `text-lines` driver. It lists only a pattern's outputs, since a channel may name any label or position."""

    settle: SecondsOrZero = 2.0  # opening the port resets most Arduinos

    def outputs(self) -> Mapping[str, Unit | None]:
        return dict.fromkeys(re.compile(self.pattern).groupindex) if self.pattern else {}

    def unit_of(self, output: str) -> Unit | None:
        if not output:
            raise ValueError(tr('Name a label or a position after the device, like "arduino.T1" or "arduino.2".'))
        return self.outputs()[output.partition(".")[0]] if self.pattern else None

    def codec(self) -> StreamCodec:
        return TextLinesCodec(self)

    def reader(self, outputs: Collection[str]) -> Reader:
        return Listener(self, TextLinesCodec(self, outputs), outputs)
