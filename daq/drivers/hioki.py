"""Hioki LR8450 loggers. Each reading freezes a snapshot of all inputs, and fetches those in use from it."""

import re
from collections.abc import Collection, Mapping

from config.documents.schema import Seconds
from config.language import tr
from config.units.unit import Unit, parse_unit
from daq.device import Device, Marker, Reader
from daq.links.link import Link
from daq.query.reader import CommandReader
from daq.query.replies import line_marker
from daq.query.values import is_no_value
from daq.readings import Reading, Readings, Status

_MODULES = (*(f"CH{number}" for number in range(1, 5)), *(f"R{number}" for number in range(1, 8)))  # R is wireless
_INPUTS_IN_A_MODULE = 30
_IDENTITY = "HIOKI,"
_UNITS = {"TC": "degC", "RTD": "degC", "VOLTAGE": "V", "HUMIDITY": "%"}  # by input mode

_NO_DATA = Reading(status=Status.SENSOR_FAULT, detail=tr("it has no data for this input; switch the input on"))
_UNDER_RANGE = Reading(status=Status.SENSOR_FAULT, detail=tr("the input is under its range"))
_MARKS = {
    32765: _NO_DATA,
    32766: Reading(status=Status.SENSOR_FAULT, detail=tr("the thermocouple is burnt out")),
    32767: Reading(status=Status.SENSOR_FAULT, detail=tr("the input is over its range")),
    32768: _UNDER_RANGE,  # as the manual prints it
    -32768: _UNDER_RANGE,
}

# A reply starts with its command if someone has switched the headers on again.
_DONE = re.compile(r"^(?:\*OPC )?1$")
_COUNT = re.compile(r"^(?::MEMORY:AFETCH )?([+-]?\d+)$")
_VALUE = re.compile(r"^(?::MEMORY:VFETCH )?(?:([+-]?\d+\.\d+E[+-]\d\d)|\+?9\.99999\+E99)$")  # the last is no data


class HiokiLr8450(Device):
    """The `hioki-lr8450` driver. Its outputs have the logger's own names, such as CH1_1."""

    timeout: Seconds = 2.0

    def outputs(self) -> Mapping[str, Unit | None]:
        return {f"{module}_{number}": None for module in _MODULES for number in range(1, _INPUTS_IN_A_MODULE + 1)}

    def unit_of(self, output: str) -> Unit | None:
        return super().unit_of(output.upper())

    def marker(self) -> Marker | None:
        return line_marker("*IDN?\r\n", _IDENTITY)

    def reader(self, outputs: Collection[str]) -> Reader:
        return _HiokiReader(self, outputs)


class _HiokiReader(CommandReader[HiokiLr8450]):
    """Asks for each input's count and value, and once for what it measures."""

    def __init__(self, device: HiokiLr8450, outputs: Collection[str]) -> None:
        super().__init__(device, "\r\n")
        self._outputs = outputs
        self._units: dict[str, Unit | None] = {}  # None: the channel's own
        self._tells_modes: bool | None = None  # None until it has been asked

    def set_up(self, link: Link) -> None:
        self.tell(link, ":HEADer OFF")
        self._units = {}
        if not self._tells_modes:
            self._tells_modes = None

    def read(self, link: Link) -> Readings:
        self.ask(link, ":MEMory:GETReal;*OPC?", _DONE.search)
        return {name: self._reading(link, name.upper()) for name in self._outputs}

    def _reading(self, link: Link, channel: str) -> Reading:
        # Only the count marks a burn-out: the value is then an ordinary number.
        count = int(self.ask(link, f":MEMory:AFETch? {channel}", _COUNT.search)[1])
        if count in _MARKS:
            self._units.pop(channel, None)  # it may be switched on as another kind of input
            return _MARKS[count]
        value = self.ask(link, f":MEMory:VFETch? {channel}", _VALUE.search)[1]
        if value is None or is_no_value(float(value)):
            return _NO_DATA
        if channel not in self._units:
            self._units[channel] = self._ask_unit(link, channel)
        return Reading(float(value), self._units[channel])

    def _ask_unit(self, link: Link, channel: str) -> Unit | None:
        """The unit of an input's mode; None if the logger scales its values, or does not say."""
        setting = re.compile(rf"\b{channel},(\w+)$").search
        mode_query = f":UNIT:INMOde? {channel}"
        if self._tells_modes is None:
            has_identity = self.ask_if_known(link, "*IDN?", re.compile(_IDENTITY).search)
            self._tells_modes = bool(has_identity and self.ask_if_known(link, mode_query, setting))
        if not self._tells_modes:
            return None
        mode = self.ask(link, mode_query, setting)[1]
        scaling = self.ask(link, f":SCALing:SET? {channel}", setting)[1]
        return parse_unit(_UNITS[mode]) if mode in _UNITS and scaling == "OFF" else None
