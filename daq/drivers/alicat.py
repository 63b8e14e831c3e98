"""Alicat mass flow meters and controllers, polled in ASCII. They send no units, so the rig file gives them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from config.documents.schema import Mistake, UnitText, described, errors_under_key, positive
from config.errors import suggest
from config.language import tr
from config.units.quantities import DENSITY, MASS_FLOW
from config.units.unit import Unit, parse_unit
from daq.device import Device, Reader
from daq.links.exchange import exchange_line
from daq.links.link import Link
from daq.readings import SENSOR_FAULT, ReadError, Reading, Readings, Status

_METER = ("pressure", "temperature", "flow", "mass_flow")
# The outputs that each kind of instrument sends, in their order.
LAYOUTS = {
    "meter": _METER,
    "controller": (*_METER, "setpoint"),
    "meter-totalizer": (*_METER, "total"),
    "controller-totalizer": (*_METER, "setpoint", "total"),
    "bc": ("temperature", "mass_flow", "total", "setpoint", "valve"),
}
# The words that follow the gas's name when an output is over its range.
OVER_RANGE = {"POV": "pressure", "TOV": "temperature", "VOV": "flow", "MOV": "mass_flow"}
_SPOILT_TOTAL = ("TMF", "OVR")  # it has missed some flow, or overflowed
_CONVERTER_ERROR = "ADC"  # which spoils all that is measured
_STANDARD_FLOWS = {"SLPM": "L/min", "SLPH": "L/h", "SCCM": "cm^3/min", "SCFM": "ft^3/min", "SCFH": "ft^3/h"}


def parse_line(line: str, address: str, layout: str) -> dict[str, Reading] | None:
    """Reads a reply like `A +13.5 +24.5 +16.6 +15.0 Air`: the address, the numbers, the gas and any status words.

    Returns None if the line is no reply from this address. Raises ReadError if it does not fit the layout.
    """
    found = re.search(rf"(?i)(?<![a-z]){address}((?: +[+-]?\d+\.?\d*)+) +(?![+-])(\S.*)$", line)
    if not found:
        return None
    numbers = found[1].split()
    words = found[2].split()
    names = LAYOUTS[layout]
    if len(numbers) != len(names):
        raise ReadError(
            Status.BAD_REPLY,
            tr(
                '{count} numbers came, but layout = "{layout}" has {count2}',
                count=len(numbers),
                layout=layout,
                count2=len(names),
            ),
        )
    readings = {name: Reading(float(number)) for name, number in zip(names, numbers, strict=True)}
    failed = {OVER_RANGE[word] for word in words if word in OVER_RANGE}
    if failed:
        failed.add("mass_flow")  # it is computed from the other three
    if _CONVERTER_ERROR in words:
        failed |= {*_METER, "total"}
    if any(word in words for word in _SPOILT_TOTAL):
        failed.add("total")
    for name in failed & readings.keys():
        readings[name] = SENSOR_FAULT
    return readings


class Alicat(Device):
    """The `alicat` driver. Instruments with different letters for addresses can share a port."""

    replies_name_sender: ClassVar[bool] = True

    baudrate: int = Field(default=19200, ge=50, le=4_000_000)
    address: str = described(tr("Unit letter"), tr("From A to Z, as set on the instrument."), "A", pattern="^[A-Za-z]$")
    layout: Literal["meter", "controller", "meter-totalizer", "controller-totalizer", "bc"] = described(
        tr("Kind of instrument"), tr("It decides which values a reply holds."), "meter"
    )
    units: dict[str, UnitText] = described(tr("Units"), tr("Those that it is set to, by output."), default_factory=dict)
    mass_flow_unit: str | None = described(tr("Unit of mass flow"), tr("As its display shows, like SLPM."), None)
    standard_density: Annotated[float, PlainValidator(positive(DENSITY))] | None = described(
        tr("Standard density"), tr("Of the gas, to turn a standard flow into a mass, like 1.184 kg/m^3."), None
    )

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        plain = [name for name in LAYOUTS[self.layout] if name != "mass_flow"]
        for name in self.units.keys() - plain:
            remedy = tr("Use mass_flow_unit.") if name == "mass_flow" else suggest(name, plain)
            raise Mistake(tr("This takes no unit here. {remedy}", remedy=remedy), "units", name)
        with errors_under_key("mass_flow_unit"):
            self._mass_flow_unit()
        return self

    @property
    def bus_address(self) -> object:
        return "alicat", self.address.upper()

    def outputs(self) -> Mapping[str, Unit | None]:
        units = {name: self.units.get(name) for name in LAYOUTS[self.layout]}
        units["mass_flow"] = self._mass_flow_unit()
        return units

    def unit_of(self, output: str) -> Unit | None:
        if output == "mass_flow" and not self.mass_flow_unit:
            raise ValueError(tr('The meter sends no units. Give the device a mass_flow_unit, like "SLPM" or "g/s".'))
        return super().unit_of(output)

    def reader(self, outputs: Collection[str]) -> Reader:
        units = self.outputs()
        request = f"{self.address.upper()}\r".encode()

        def read(link: Link) -> Readings:
            readings = exchange_line(link, self, request, lambda line: parse_line(line, self.address, self.layout))
            return {name: replace(reading, unit=units[name]) for name, reading in readings.items()}

        return read

    def _mass_flow_unit(self) -> Unit | None:
        """The unit that `mass_flow_unit` names. Raises ValueError if it is no mass flow.

        A standard litre becomes the mass that it stands for. Taken as a real litre, it would get the wrong density.
        """
        if self.mass_flow_unit is None:
            return None
        if volume := _STANDARD_FLOWS.get(self.mass_flow_unit.upper()):
            if not self.standard_density:
                raise ValueError(tr('A standard flow needs the gas\'s standard_density, like "1.184 kg/m^3".'))
            scale = parse_unit(volume).scale * self.standard_density
            return replace(parse_unit("kg/s"), text=self.mass_flow_unit, scale=scale)
        unit = parse_unit(self.mass_flow_unit)
        if not MASS_FLOW.measured_in(unit):
            raise ValueError(
                tr(
                    'Give a unit of mass flow, like "g/s", or one of {standard_flows}.',
                    standard_flows=", ".join(_STANDARD_FLOWS),
                )
            )
        return unit
