"""An electric heater: its power, less what it loses to the room."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import model_validator

from config.arrays import Array
from config.documents.schema import Mistake, Table, described
from config.language import tr
from config.model.inputs import Area, Conductance, Current, Fraction, Length, Power, Temperature, Voltage
from config.model.rig import Rig
from reduction.correlations.free_convection import churchill_chu
from reduction.framework.assumptions import Assumption
from reduction.framework.steps import Step
from reduction.framework.values import Values, reused

STEFAN_BOLTZMANN = 5.670374419e-8


class Loss(Table):
    """A heater's loss to the room: by a calibrated conductance, or by free convection and radiation."""

    surface: Temperature = described(tr("Surface temperature"), tr("Of the outside that loses the heat."))
    ambient: Temperature = described(tr("Room temperature"), tr("Of the air around it."))
    conductance: Conductance | None = described(
        tr("Loss per kelvin"), tr("From a calibration, in place of area, height and emissivity."), None
    )
    area: Area | None = described(tr("Surface area"), tr("Of the outside that loses the heat."), None)
    height: Length | None = described(tr("Height"), tr("Of that surface, for free convection."), None)
    emissivity: Fraction | None = described(tr("Emissivity"), tr("Of that surface, from 0 to 1."), None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = self.model_fields_set - {"surface", "ambient"}
        if given not in ({"conductance"}, {"area", "height", "emissivity"}):
            raise Mistake(tr("Give either a calibrated conductance, or area, height and emissivity."))
        return self

    @reused
    def heat(self, values: Values) -> tuple[Array, Array]:
        """The heat lost, and the coefficient of free convection in it, which is NaN for a calibrated conductance."""
        return self.heat_at(values, values[self.surface])

    def heat_at(self, values: Values, surface: Array) -> tuple[Array, Array]:
        """As `heat`, with the surface at this temperature."""
        ambient = values[self.ambient]
        if self.conductance:
            return values[self.conductance] * (surface - ambient), values[None]
        assert self.height
        coefficient = churchill_chu(surface, ambient, values.compact(self.height))
        radiation = values[self.emissivity] * STEFAN_BOLTZMANN * ((surface * surface) ** 2 - (ambient * ambient) ** 2)
        convection = coefficient * (surface - ambient)
        return values[self.area] * (convection + radiation), coefficient

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        if not self.conductance:
            text = tr(
                "The loss is that of an upright surface in still air at 1 atm. A calibrated conductance is surer."
            )
            yield Assumption("conductance", text)

    def steps(self, name: str) -> Iterator[Step]:
        """The worked steps to the loss, which is called `name`."""
        yield Step("T_s", "K", given=self.surface)
        yield Step("T_a", "K", given=self.ambient)
        if self.conductance:
            yield Step("K_loss", "W/K", given=self.conductance)
            yield Step(name, "W", "{K_loss} × ({T_s} − {T_a})")
            return
        yield Step("A_s", "m^2", given=self.area)
        yield Step("emissivity", "-", given=self.emissivity)
        yield Step(f"h_{name}", "W/m^2/K", note=tr("free convection, by Churchill and Chu"))
        radiation = f"{{emissivity}} × {STEFAN_BOLTZMANN:.7g} × ({{T_s}}^4 − {{T_a}}^4)"
        yield Step(name, "W", f"{{A_s}} × ({{h_{name}}} × ({{T_s}} − {{T_a}}) + {radiation})")


class Electric(Table):
    """An electrical load, measured as a power or as a voltage and a current."""

    voltage: Voltage | None = described(tr("Voltage"), tr("Across the load. Give the current too."), None)
    current: Current | None = described(tr("Current"), tr("Through the load."), None)
    power: Power | None = described(
        tr("Power"), tr("In place of voltage and current. Use it for a dimmer or a motor."), None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        by_power = self.power and not (self.voltage or self.current)
        by_voltage_and_current = self.voltage and self.current and not self.power
        if not (by_power or by_voltage_and_current):
            raise Mistake(tr("Give either voltage and current, or power."))
        return self

    @reused
    def drawn(self, values: Values) -> Array:
        """The electrical power in W, for each row: `power`, or else `voltage` times `current`.

        No loss is taken off it. The product holds for direct current or a resistive load: it has no power factor.
        """
        if self.power:
            return values[self.power]
        return values[self.voltage] * values[self.current]

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        if not self.power:
            text = tr("The power is taken as voltage × current. That is too high for a motor, or behind a dimmer.")
            yield Assumption("power", text)

    def power_steps(self, name: str) -> Iterator[Step]:
        """Yields the lines of a worked calculation that lead to `drawn`, which `compute` must return as `name`."""
        if self.power:
            yield Step(name, "W", given=self.power)
            return
        yield Step("V", "V", given=self.voltage)
        yield Step("I", "A", given=self.current)
        yield Step(name, "W", "{V} × {I}")


class Heater(Electric):
    """The rig-file table of an electric heater: the power that it draws, and any heat that it loses to the room.

    Make it a field of an analysis, such as `heater: Heater`. The rig file then has one of

        heater = { power = "P" }
        heater = { voltage = "V", current = "I" }

    In `compute`, `self.heater.drawn(values)` is the electrical power. To allow for the loss, use `power_and_loss`
    there and subtract the one from the other; `steps` writes both out.

    Attributes:
        voltage: The voltage across the heater, given together with `current`.
        current: The current through it.
        power: The power, in place of those two.
        loss: Optional: a table of the `surface` and `ambient` temperatures, with either a calibrated `conductance`,
            or the `area`, `height` and `emissivity` for free convection and radiation.
    """

    loss: Loss | None = described(tr("Heat lost to the room"), tr("It is taken off the power."), None)

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        yield from super().assumptions(rig)
        if not self.loss:
            yield Assumption("loss", tr("The heater is taken to lose no heat to the room."))

    def power_and_loss(self, values: Values, drawn: str, lost: str) -> dict[str, Array]:
        """Finds the power drawn and the heat lost to the room, in W, under the names `drawn` and `lost`.

        The loss is zero if the rig states none. A third value, `h_LOST`, is the coefficient of free convection in
        the loss, or NaN if it has none. Return all three from `compute` for `steps` to show.
        """
        if self.loss:
            loss, coefficient = self.loss.heat(values)
        else:
            loss = np.broadcast_to(0.0, values.rows)
            coefficient = values[None]
        return {drawn: self.drawn(values), lost: loss, f"h_{lost}": coefficient}

    def steps(self, drawn: str, lost: str) -> Iterator[Step]:
        """Yields the lines of a worked calculation that lead to the power drawn and the heat lost.

        `drawn` and `lost` name those two steps. `compute` must return `power_and_loss` under the same names.
        """
        yield from self.power_steps(drawn)
        if self.loss:
            yield from self.loss.steps(lost)
        else:
            yield Step(lost, "W", note=tr("none is stated"))
