"""Keithley 2700 and 2701, by SCPI. It sets up a scan of the channels in use, and reads it."""

import re
from collections.abc import Collection, Mapping

from config.documents.schema import Seconds, described
from config.language import tr
from config.units.unit import Unit
from daq.device import Marker, Reader
from daq.drivers.scanners import Scanner, Sensor, channel_list
from daq.links.link import Link
from daq.query.driver import Terminator
from daq.query.reader import CommandReader
from daq.query.replies import line_marker
from daq.query.values import is_no_value, printed_unit
from daq.readings import SENSOR_FAULT, ReadError, Reading, Readings, Status

_IDENTITY = r"(?i)keithley.*\b27\d\d\b"
_READING = re.compile(r"([+-]?\d\.\d+E[+-]\d\d|[+-]?9\.90*E37)(?!SECS)(\D*)")
_OTHER_ELEMENT = re.compile(r"[+-]?[\d.]+(?:E[+-]\d\d)?(?:SECS|RDNG#?|LIMITS)|\d{3}")  # the last is a channel


def parse_scan(line: str) -> list[tuple[float, str]] | None:
    """Each reading in a reply to READ?, with any unit after it; None if the line is no such reply.

    Time stamps, reading numbers, channels and limits are passed over.
    """
    readings = []
    for element in map(str.strip, line.split(",")):
        if found := _READING.fullmatch(element):
            readings.append((float(found[1]), found[2].strip()))
        elif not _OTHER_ELEMENT.fullmatch(element):
            return None
    return readings or None


def setup_commands(sensors: Mapping[str, Sensor]) -> list[str]:
    """The commands that set up these channels and scan them in this order. Functions must come before the list."""
    commands = ["INIT:CONT OFF", "TRAC:CLE", "FORM:ELEM READ,UNIT", "UNIT:TEMP C"]
    for sensor in dict.fromkeys(sensors.values()):
        channels = channel_list([name for name, kind in sensors.items() if kind == sensor])
        if sensor == "volts":
            commands.append(f"FUNC 'VOLT',{channels}")
            continue
        commands += [
            f"FUNC 'TEMP',{channels}",
            f"TEMP:TRAN TC,{channels}",
            f"TEMP:TC:TYPE {sensor},{channels}",
            f"TEMP:TC:RJUN:RSEL INT,{channels}",
            "TEMP:TC:ODET ON",
        ]
    scanned = list(sensors)
    if len(scanned) == 1:
        scanned *= 2  # it refuses a list of one
    return [
        *commands,
        "TRIG:SOUR IMM",
        "TRIG:COUN 1",
        f"SAMP:COUN {len(scanned)}",
        f"ROUT:SCAN {channel_list(scanned)}",
        "ROUT:SCAN:TSO IMM",
        "ROUT:SCAN:LSEL INT",
    ]


def _parse_error(line: str) -> re.Match[str] | None:
    return re.search(r'(?P<code>[+-]?\d+), ?"(?P<text>.*)"', line)


def _parse_identity(line: str) -> str | None:
    return line if line.count(",") >= 3 and line[0].isalpha() else None


class Keithley2700(Scanner):
    """The `keithley-2700` driver, for a mainframe of two slots."""

    slots = 2

    timeout: Seconds = 5.0
    terminator: Terminator = described(tr("Line ending"), tr("As set on the instrument."), "\r\n")

    def marker(self) -> Marker | None:
        return line_marker(f"*IDN?{self.terminator}", _IDENTITY)

    def reader(self, outputs: Collection[str]) -> Reader:
        return _KeithleyReader(self, outputs)


class _KeithleyReader(CommandReader[Keithley2700]):
    """Checks each set-up command against the error queue, unless the instrument scans but answers nothing else."""

    def __init__(self, device: Keithley2700, outputs: Collection[str]) -> None:
        super().__init__(device, device.terminator)
        self._units = {name: device.unit_of(name) for name in sorted(outputs)}
        self._tells_errors: bool | None = None  # None until that is certain

    def set_up(self, link: Link) -> None:
        if self._tells_errors is not False and self._answers_queries(link):
            self._tells_errors = True
        self.tell(link, "*CLS")
        for command in setup_commands({name: self.device.sensor_on(name) for name in self._units}):
            self.tell(link, command)
            if self._tells_errors:
                self._check_accepted(link, command)

    def read(self, link: Link) -> Readings:
        values = self.ask(link, "READ?", parse_scan)
        if self._tells_errors is None:  # it may have been switched on just too late for the set-up's questions
            self._tells_errors = self._answers_queries(link)
            if self._tells_errors:
                raise ReadError(Status.STARTING)
        if len(self._units) == 1 and len(values) == 2:
            del values[0]
        if len(values) != len(self._units):
            raise ReadError(
                Status.BAD_REPLY,
                tr("{count} values came for {count2} channels", count=len(values), count2=len(self._units)),
            )
        return {
            name: _reading(number, suffix, unit)
            for (name, unit), (number, suffix) in zip(self._units.items(), values, strict=True)
        }

    def _answers_queries(self, link: Link) -> bool:
        """Whether it gives its identity and its errors. Raises ReadError if it is another instrument."""
        identity = self.ask_if_known(link, "*IDN?", _parse_identity)
        if identity is None:
            return False
        if not re.search(_IDENTITY, identity):
            raise ReadError(
                Status.REFUSED,
                tr('it calls itself "{identity}", which is not a 2700 or its like', identity=identity[:60]),
            )
        return self.ask_if_known(link, "SYST:ERR?", _parse_error) is not None

    def _check_accepted(self, link: Link, command: str) -> None:
        """A refused command only queues an error, and would leave a channel with the wrong junction or type."""
        error = self.ask(link, "SYST:ERR?", _parse_error)
        if int(error["code"]):
            raise ReadError(
                Status.REFUSED,
                tr('it refused "{command}": {text} ({code})', command=command, text=error["text"], code=error["code"]),
            )


def _reading(number: float, suffix: str, expected: Unit | None) -> Reading:
    """Raises ReadError if the suffix shows that the set-up has been lost, so that it is made again."""
    if is_no_value(number):
        return SENSOR_FAULT
    unit = printed_unit(suffix, {}) if suffix else expected
    if not (unit and expected and unit.converts_to(expected)):
        raise ReadError(
            Status.WRONG_UNIT, tr("a channel reads in {suffix}, which is not what it was set to", suffix=suffix)
        )
    return Reading(number, unit)
