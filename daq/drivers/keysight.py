"""Keysight 34970A, 34972A and DAQ970A, by SCPI. It sets up a scan of the channels in use, and reads it."""

import re
from collections.abc import Collection, Mapping
from typing import ClassVar, Literal

from pydantic import Field

from config.documents.schema import Seconds
from config.language import tr
from daq.device import Marker, Reader
from daq.drivers.scanners import Scanner, Sensor, channel_list
from daq.links.exchange import exchange_line, line_decoder
from daq.links.link import Link
from daq.query.values import is_no_value
from daq.readings import SENSOR_FAULT, ReadError, Reading, Readings, Status

_MODELS = ("34970A", "34972A", "DAQ970A")
_NUMBER = r"[+-]\d\.\d{8,9}E[+-]\d\d"  # of fixed length, so a lost digit shows


def parse_scan(line: str) -> list[float] | None:
    """The numbers in a reply to READ?; None if the line is no such reply."""
    found = re.search(rf"{_NUMBER}(?:,{_NUMBER})*$", line)
    return [float(number) for number in found[0].split(",")] if found else None


def parse_error(line: str) -> tuple[int, str] | None:
    """The code and the text in a reply to SYST:ERR?; None if the line is no such reply. Code 0 is no error."""
    found = re.search(r'([+-]\d+),"(.*)"$', line)
    return (int(found[1]), found[2]) if found else None


def setup_commands(sensors: Mapping[str, Sensor]) -> list[str]:
    """The commands that set up these channels and scan them.

    Each CONF resets its channels and replaces the scan list, so the list is set last.
    """
    commands = []
    for sensor in dict.fromkeys(sensors.values()):
        channels = channel_list([name for name, kind in sensors.items() if kind == sensor])
        if sensor == "volts":
            commands.append(f"CONF:VOLT:DC {channels}")
            continue
        commands += [
            f"CONF:TEMP TC,{sensor},{channels}",
            f"TEMP:TRAN:TC:RJUN:TYPE INT,{channels}",
            f"TEMP:TRAN:TC:CHEC ON,{channels}",
            f"UNIT:TEMP C,{channels}",
        ]
    return [*commands, f"ROUT:SCAN {channel_list(sensors)}"]


def _parse_identity(line: str) -> str | None:
    """The line itself if it has the four fields of a reply to *IDN?: maker, model, serial number and version."""
    return line if line.count(",") >= 3 and not parse_scan(line) else None


class Keysight34970A(Scanner):
    """The `keysight-34970a` driver."""

    slots: ClassVar[int] = 3

    baudrate: int = Field(default=57600, ge=50, le=4_000_000)
    flow_control: Literal["none", "xonxoff", "rtscts"] = "xonxoff"
    timeout: Seconds = 5.0

    def marker(self) -> Marker:
        return Marker(b"*IDN?\n", lambda: line_decoder(_parse_identity))

    def reader(self, outputs: Collection[str]) -> Reader:
        return _ScanReader(self, outputs)


class _ScanReader:
    """Reads one scan on each call. It sets the instrument up first, and again after any failure."""

    def __init__(self, device: Keysight34970A, outputs: Collection[str]) -> None:
        self._device = device
        self._units = {name: device.unit_of(name) for name in sorted(outputs)}  # it answers in ascending order
        self._configured = False

    def __call__(self, link: Link) -> Readings:
        if not self._configured:
            self._configure(link)
        self._configured = False  # until this read succeeds: it may have been switched off meanwhile
        values = exchange_line(link, self._device, b"READ?\n", parse_scan)
        if len(values) != len(self._units):
            raise ReadError(
                Status.BAD_REPLY,
                tr("{count} values came for {count2} channels", count=len(values), count2=len(self._units)),
            )
        self._configured = True
        return {
            name: SENSOR_FAULT if is_no_value(value) else Reading(value, unit)
            for (name, unit), value in zip(self._units.items(), values, strict=True)
        }

    def _configure(self, link: Link) -> None:
        """Checks that it is the right instrument, and sets up the scan. Raises ReadError."""
        device = self._device
        identity = exchange_line(link, device, b"*IDN?\n", _parse_identity)
        model = identity.split(",")[1].strip()
        if model not in _MODELS:
            raise ReadError(
                Status.REFUSED,
                tr('it calls itself "{identity}", which is not a 34970A or its like', identity=identity[:60]),
            )
        commands = setup_commands({name: device.sensor_on(name) for name in self._units})
        for command in ("ABOR\n*CLS", *commands):
            # A refused command only queues an error. Asking after each also keeps bursts short.
            code, text = exchange_line(link, device, f"{command}\nSYST:ERR?\n".encode(), parse_error)
            if code:
                raise ReadError(
                    Status.REFUSED, tr('it refused "{command}": {text} ({code})', command=command, text=text, code=code)
                )
