"""What scanning multimeters share: cards in slots, and a kind of sensor on each of their channels."""

from collections.abc import Collection, Mapping
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from config.documents.schema import Mistake, described
from config.errors import suggest
from config.language import tr
from config.units.unit import Unit, parse_unit
from daq.device import Device

Sensor = Literal["B", "E", "J", "K", "N", "R", "S", "T", "volts"]

_CHANNELS_IN_A_SLOT = 40


def channel_list(names: Collection[str]) -> str:
    """Outputs as SCPI lists them: (@101,102)."""
    numbers = ",".join(name.removeprefix("ch") for name in names)
    return f"(@{numbers})"


class Scanner(Device):
    """The base of a scanner's driver. `sensor` is the kind on every channel that `sensors` does not name."""

    slots: ClassVar[int]

    sensor: Sensor = described(tr("Sensor"), tr("The kind on every input that is not listed by itself."), "K")
    sensors: dict[str, Sensor] = described(
        tr("Sensors by input"), tr("For inputs with another kind of sensor."), default_factory=dict
    )

    @model_validator(mode="after")
    def _check_sensors(self) -> Self:
        for name in self.sensors.keys() - self.outputs().keys():
            raise Mistake(
                tr("There is no such channel. {remedy}", remedy=suggest(name, self.outputs())), "sensors", name
            )
        return self

    def sensor_on(self, output: str) -> Sensor:
        return self.sensors.get(output, self.sensor)

    def outputs(self) -> Mapping[str, Unit | None]:
        units = {}
        for slot in range(1, self.slots + 1):
            for number in range(1, _CHANNELS_IN_A_SLOT + 1):
                name = f"ch{slot}{number:02d}"
                units[name] = parse_unit("V" if self.sensor_on(name) == "volts" else "degC")
        return units
