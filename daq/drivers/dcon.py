"""Advantech ADAM-4018(+) and ICP DAS I-7018 in their ASCII protocol, DCON."""

import re
from collections.abc import Collection, Mapping
from typing import Self

from pydantic import model_validator

from config.documents.schema import Mistake, Table, UnitText, described
from config.language import tr
from config.units.unit import Unit
from daq.device import Device, Marker, Reader
from daq.links.exchange import exchange_line, line_decoder
from daq.links.link import Link
from daq.readings import SENSOR_FAULT, ReadError, Reading, Readings, Status

CHANNELS = 8
# J, K, T and E in °C, down to the ends of their tables. An ADAM stops sooner, and then sends a mark and no number.
_THERMOCOUPLES = {"0E": (-210, 760), "0F": (-270, 1372), "10": (-270, 400), "11": (-270, 1000)}
_FIELD = r"[+-][\d.]{4,7}| {7}"  # ICP DAS fills that of a disabled input with spaces
_VALUES_REPLY = rf">((?:{_FIELD}){{{CHANNELS}}})"
_DISABLED = Reading(status=Status.SENSOR_FAULT, detail=tr("this input is disabled in the module"))
_HEX_BYTE = r"[\dA-F]{2}"
_DATA_FORMAT_BITS = 0x03  # zero for engineering units


class InputType(Table):
    """What one of a module's type codes measures: its unit, and the lowest and highest valid values."""

    unit: UnitText = described(tr("Unit"), tr("Of this type's readings."))
    range: list[float] = described(tr("Valid range"), tr("Lowest, highest."), min_length=2, max_length=2)


def frame(text: str, checksum: bool) -> bytes:
    """A command or reply as it goes on the wire, with its checksum if those are in use."""
    if checksum:
        text += _checksum(text)
    return f"{text}\r".encode()


def unframe(line: str, checksum: bool) -> str | None:
    """A reply without the noise before it and the checksum after it; None if that is wrong."""
    found = re.search(r"[>!?][\dA-F+. -]*$", line)
    if not found:
        return None
    if not checksum:
        return found[0]
    reply = found[0][:-2]
    sent_checksum = found[0][-2:]
    return reply if _checksum(reply) == sent_checksum else None


def decode_fields(fields: str, input_type: InputType) -> list[Reading]:
    """The readings in a run of signed fields, like `+025.12-003.40`."""
    low, high = input_type.range
    readings = []
    for field in re.findall(_FIELD, fields):
        # The marks for a failed input (+9999, -0000, +888888) all lack a decimal point.
        is_number = re.fullmatch(r"[+-](?=.{6}$)\d+\.\d+", field)
        if is_number and low <= float(field) <= high:
            readings.append(Reading(float(field), input_type.unit))
        else:
            readings.append(_DISABLED if field.isspace() else SENSOR_FAULT)
    return readings


def _configuration_reply(address: str) -> str:
    """The pattern of a module's configuration: its input type, its baud rate and its data format."""
    return f"!{address}({_HEX_BYTE}){_HEX_BYTE}({_HEX_BYTE})"


def _checksum(text: str) -> str:
    return f"{sum(text.encode()) % 256:02X}"


class Dcon(Device):
    """The `dcon` driver, for a module of eight inputs. Modules with different addresses can share a port."""

    address: int = described(tr("Address"), tr("As set on the module."), 1, ge=0, le=255)
    checksum: bool = described(tr("Checksum"), tr("Whether the module is set to use one."), False)
    open_wire_query: bool = described(tr("Ask for open wires"), tr("For modules that can report them."), False)
    input_type: str | None = described(tr("Input type code"), tr("In place of the one that the module reports."), None)
    input_types: dict[str, InputType] = described(
        tr("Other input types"), tr("What the module's own type codes measure."), default_factory=dict
    )

    @model_validator(mode="after")
    def _check_type(self) -> Self:
        if self.input_type and self.input_type.upper() not in self.known_types():
            raise Mistake(tr("Give a type code: 0E, 0F, 10, 11, or one of input_types."), "input_type")
        return self

    @property
    def bus_address(self) -> object:
        return "dcon", self.address

    def known_types(self) -> dict[str, InputType]:
        """The input types by their code: the usual thermocouples, and any that the rig file adds."""
        thermocouples = {
            code: InputType.model_validate({"unit": "degC", "range": list(span)})
            for code, span in _THERMOCOUPLES.items()
        }
        return thermocouples | {code.upper(): described for code, described in self.input_types.items()}

    def outputs(self) -> Mapping[str, Unit | None]:
        return {f"ch{number}": None for number in range(CHANNELS)}

    def marker(self) -> Marker:
        """The request for its configuration: that reply names the module, as one of values does not."""
        address = f"{self.address:02X}"

        def parse(line: str) -> re.Match[str] | None:
            return re.fullmatch(_configuration_reply(address), unframe(line, self.checksum) or "")

        return Marker(frame(f"${address}2", self.checksum), lambda: line_decoder(parse))

    def reader(self, outputs: Collection[str]) -> Reader:
        return _DconReader(self)


class _DconReader:
    """Asks a module for its input type once, and then for all its values on each call."""

    def __init__(self, device: Dcon) -> None:
        self._device = device
        self._address = f"{device.address:02X}"
        self._input_type: InputType | None = None

    def __call__(self, link: Link) -> Readings:
        input_type = self._input_type or self._ask_type(link)
        # Forgotten until this read succeeds: a module that fell silent may return with other settings.
        self._input_type = None
        reply = self._ask(link, f"#{self._address}", _VALUES_REPLY)
        values = decode_fields(reply[1], input_type)
        open_wires = self._ask_open_wires(link) if self._device.open_wire_query else 0
        self._input_type = input_type
        readings = {}
        for channel, reading in enumerate(values):
            is_open = open_wires & (1 << channel)
            readings[f"ch{channel}"] = SENSOR_FAULT if is_open else reading
        return readings

    def _ask_open_wires(self, link: Link) -> int:
        """A bit for each channel, set if its thermocouple is open."""
        reply = self._ask(link, f"${self._address}B", f"!{self._address}({_HEX_BYTE})")
        return int(reply[1], 16)

    def _ask_type(self, link: Link) -> InputType:
        reply = self._ask(link, f"${self._address}2", _configuration_reply(self._address))
        reported_type, data_format = reply.groups()
        if int(data_format, 16) & _DATA_FORMAT_BITS:
            raise ReadError(Status.WRONG_UNIT, tr("the module sends percent or hex; set it to engineering units"))
        known = self._device.known_types()
        code = (self._device.input_type or reported_type).upper()
        if code not in known:
            raise ReadError(
                Status.WRONG_UNIT,
                tr("its input type {code} is no known thermocouple; add it to input_types", code=code),
            )
        return known[code]

    def _ask(self, link: Link, command: str, pattern: str) -> re.Match[str]:
        """Sends a command, and returns the first reply that matches the pattern. Raises ReadError."""

        def parse(line: str) -> re.Match[str] | None:
            reply = unframe(line, self._device.checksum) or ""
            if reply == f"?{self._address}":
                raise ReadError(Status.REFUSED, tr("the module refused {command}", command=command))
            has_wrong_checksum = self._device.checksum and not reply
            if has_wrong_checksum and re.fullmatch(pattern, line[:-2]):
                raise ReadError(Status.BAD_REPLY)
            return re.fullmatch(pattern, reply)

        return exchange_line(link, self._device, frame(command, self._device.checksum), parse)
