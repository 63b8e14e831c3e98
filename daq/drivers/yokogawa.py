"""Yokogawa GX, GP and GM recorders, and the MW100. A reply is a block of lines, each a channel with its unit."""

import re
from collections.abc import Collection, Mapping
from typing import Literal, NamedTuple

from config.documents.schema import Seconds, UnitText, described
from config.language import tr
from config.units.unit import Unit, parse_unit
from daq.device import Device, Marker, Reader
from daq.links.exchange import exchange
from daq.links.link import Link
from daq.query.values import reading_in
from daq.readings import ReadError, Reading, Readings, Status

_LONGEST_BLOCK = 65_536  # bytes
_FAULTS = {
    "S": tr("the channel is set to skip"),
    "O": tr("the input is over its range"),
    "E": tr("the recorder reports an error on this channel"),
    "B": tr("the thermocouple is burnt out"),
    "C": tr("the recorder has lost the link that feeds this channel"),
}


class _Dialect(NamedTuple):
    command: str
    channel_digits: int
    unit_width: int
    value_digits: str  # as a pattern


_DIALECTS = {"gx": _Dialect("FData,0", 4, 10, r"\d{8}"), "mw100": _Dialect("FD0", 3, 6, r"\d{5}(?:\d{3})?")}


class ChannelName(NamedTuple):
    """A channel of the recorder: an input, or with the letter A a calculation, or with C a value from a link."""

    letter: str
    number: int

    @classmethod
    def named(cls, name: str) -> "ChannelName":
        """The channel written 0001, A015 or ch1. Raises KeyError."""
        found = re.fullmatch(r"(?:ch)?([0-9]{1,4})|([AC])([0-9]{3})", name)
        if not found:
            raise KeyError(name)
        return cls(found[2] or "", int(found[1] or found[3]))

    def text(self, digits: int) -> str:
        """Its name in a command, where an input has this many digits."""
        return f"{self.letter}{self.number:03d}" if self.letter else f"{self.number:0{digits}d}"


class LineBlockDecoder:
    """Finds the lines between EA and EN, in the first block whose first line starts with `start`."""

    def __init__(self, start: str) -> None:
        self._block = re.compile(rf"EA\r?\n({start}.*?)\r?\nEN\r?\n", re.DOTALL)
        self.buffer = ""

    def feed(self, data: bytes) -> list[str] | None:
        """Takes more bytes, and returns the lines once the block is whole. Raises ReadError for a refusal."""
        self.buffer = (self.buffer + data.decode("latin-1"))[-_LONGEST_BLOCK:]  # a byte is a column
        if block := self._block.search(self.buffer):
            return re.split(r"\r?\n", block[1])
        if refusal := re.search(r"(?m)^(E[12]\b[ -~]*)\r?\n", self.buffer):
            detail = tr(
                'it answers "{refusal}"; check the model and the channels, and switch its log-in off',
                refusal=refusal[1][:60],
            )
            raise ReadError(Status.REFUSED, detail)
        return None


def parse_channels(lines: list[str], model: str, spellings: Mapping[str, Unit]) -> dict[ChannelName, Reading]:
    """The reading of each channel that has a line."""
    readings = {}
    for line in lines:
        if head := re.match(r"([A-Z]) +([AC]\d{3}|\d{3,4})", line):
            readings[ChannelName.named(head[2])] = _reading(head[1], line[head.end() :], _DIALECTS[model], spellings)
    return readings


def _reading(state: str, rest: str, dialect: _Dialect, spellings: Mapping[str, Unit]) -> Reading:
    """`rest` follows the channel's name: four alarms and perhaps padding, the unit, and the value."""
    if state in _FAULTS:
        return Reading(status=Status.SENSOR_FAULT, detail=_FAULTS[state])
    found = re.fullmatch(rf".{{4,5}}(.{{{dialect.unit_width}}})([+-]{dialect.value_digits}E[+-]\d\d) *", rest)
    if state not in "ND" or not found:
        return Reading(status=Status.BAD_REPLY, detail=tr("its line does not have the columns of this model"))
    value = float(found[2])
    unit_text = found[1].strip()
    if not unit_text:
        return Reading(value)
    if unit_text not in spellings:
        unit_text = re.sub(r"^[^ -~]+(?=[CF]$)", "°", unit_text)  # the byte of its degree sign is not confirmed
    reading = reading_in(value, unit_text, spellings)
    if state == "D" and reading.unit == parse_unit("degC"):
        return Reading(value)  # a difference, to which a channel in kelvin must not add 273.15
    return reading


class YokogawaGx(Device):
    """The `yokogawa-gx` driver. Its outputs have the recorder's own names, such as 0001."""

    timeout: Seconds = 2.0
    model: Literal["gx", "mw100"] = described(tr("Series"), tr("The GX and its kin, or the MW100."), "gx")
    units: dict[str, UnitText] = described(
        tr("Spellings of units"), tr("What the recorder's own words for units stand for."), default_factory=dict
    )

    def outputs(self) -> Mapping[str, Unit | None]:
        """The inputs of a main unit. `unit_of` takes any other channel too."""
        if self.model == "mw100":
            return {f"{number:03d}": None for number in range(1, 61)}
        return {f"{slot:02d}{number:02d}": None for slot in range(10) for number in range(1, 11)}

    def unit_of(self, output: str) -> Unit | None:
        ChannelName.named(output)
        return None

    def marker(self) -> Marker | None:
        if self.model == "mw100":
            return None
        return Marker(b"_MFG\r\n", lambda: LineBlockDecoder("YOKOGAWA").feed)

    def reader(self, outputs: Collection[str]) -> Reader:
        channels = {name: ChannelName.named(name) for name in outputs}
        requests = self._requests(channels.values())
        absent = Reading(status=Status.REFUSED, detail=tr("the recorder has no such channel"))

        def read(link: Link) -> Readings:
            found: dict[ChannelName, Reading] = {}
            for request in requests:
                lines = exchange(link, self, request, LineBlockDecoder("DATE").feed)
                found |= parse_channels(lines, self.model, self.units)
            return {name: found.get(channel, absent) for name, channel in channels.items()}

        return read

    def _requests(self, channels: Collection[ChannelName]) -> list[bytes]:
        """A request for each kind of channel, from the first in use to the last."""
        dialect = _DIALECTS[self.model]
        requests = []
        for letter in sorted({channel.letter for channel in channels}):
            names = [channel.text(dialect.channel_digits) for channel in sorted(channels) if channel.letter == letter]
            requests.append(f"{dialect.command},{names[0]},{names[-1]}\r\n".encode())
        return requests
