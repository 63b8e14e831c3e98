"""The state of a cycle's working fluid at one place: from its readings, or on the saturation line."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from config.arrays import Array, Mask
from config.documents.schema import Mistake, Table, described
from config.language import tr
from config.model.inputs import Input, Temperature
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import nan_where
from reduction.framework.steps import Step, property_note
from reduction.framework.values import Values
from reduction.properties.coolprop import RealFluid

LIQUID = 0.0  # as a vapour quality
VAPOUR = 1.0
LEAST_PRESSURE_RATIO = 1.05  # below this a compressor or an expander is at rest
NO_SUPERHEAT = "no-superheat"
NO_SUBCOOLING = "no-subcooling"
ABOVE_ISENTROPIC = "above-isentropic"

_ON_SATURATION = 0.01  # K: CoolProp refuses states that are much closer to the line
_SATURATED_WITHIN = 1.0  # K beyond its error by which a thermometer may contradict `saturated`


@dataclass(frozen=True)
class State:
    """The working fluid at one place in a cycle, in SI."""

    pressure: Array
    temperature: Array
    enthalpy: Array
    entropy: Array

    def unless(self, rows: Mask, other: "State") -> "State":
        """This state, but the other in these rows."""
        return State(
            pressure=np.where(rows, other.pressure, self.pressure),
            temperature=np.where(rows, other.temperature, self.temperature),
            enthalpy=np.where(rows, other.enthalpy, self.enthalpy),
            entropy=np.where(rows, other.entropy, self.entropy),
        )


class NearSaturation(Table):
    """A state that may be `saturated`: always if it has no thermometer, or else where that shows it to be."""

    temperature: Temperature | None = described(tr("Temperature"), tr("Measured at this place."), None)
    saturated: bool = described(
        tr("Take as saturated"), tr("Always if it has no thermometer, or else where that shows saturation."), False
    )

    @model_validator(mode="after")
    def _check_state(self) -> Self:
        if not (self.temperature or self.saturated):
            raise Mistake(tr("This key is required. Add temperature = …, or saturated = true."), "temperature")
        return self

    def state(self, values: Values, fluid: RealFluid, pressure: Array, phase: float) -> State:
        """The state that the thermometer gives or, where the rig allows it and that gives none, the saturated one."""
        if not self.temperature:
            return saturated_state(fluid, phase, pressure)
        temperature = values[self.temperature]
        measured = single_phase_state(fluid, temperature, pressure, phase)
        if not self.saturated:
            return measured
        saturated = saturated_state(fluid, phase, pressure)
        margin = temperature - saturated.temperature if phase == VAPOUR else saturated.temperature - temperature
        return measured.unless(margin < _ON_SATURATION, saturated)

    def is_in_doubt(self, margin: Array, u95: Array) -> Mask:
        """The rows in which the superheat or subcooling `margin` cannot show that the state is as the rig says."""
        error = np.nan_to_num(u95)
        return margin <= (-error - _SATURATED_WITHIN if self.saturated else error)

    def taken_as_saturated(self, key: str, phase: float) -> Assumption:
        """What `saturated` takes for granted. `key` is this table's own."""
        what = tr("dry vapour") if phase == VAPOUR else tr("liquid")
        where = tr(" where its thermometer is at or past saturation") if self.temperature else ""
        return Assumption(f"{key}.saturated", tr("This is taken as saturated {what}{where}.", what=what, where=where))


def single_phase_state(fluid: RealFluid, temperature: Array, pressure: Array, phase: float) -> State:
    """The state of a liquid or a vapour. It is NaN on the wrong side of saturation, where these do not fix it."""
    saturation = fluid.saturated("T", phase, pressure)
    wrong_side = temperature <= saturation if phase == VAPOUR else temperature >= saturation
    temperature = nan_where(wrong_side, temperature)
    return State(
        pressure=pressure,
        temperature=temperature,
        enthalpy=fluid.enthalpy(temperature, pressure),
        entropy=fluid.at("S", temperature, pressure),
    )


def state_at_enthalpy(fluid: RealFluid, enthalpy: Array, pressure: Array) -> State:
    """The state of any phase, or of two, that has this enthalpy."""
    return State(
        pressure=pressure,
        temperature=fluid.state("T", "H", enthalpy, pressure),
        enthalpy=enthalpy,
        entropy=fluid.state("S", "H", enthalpy, pressure),
    )


def saturated_state(fluid: RealFluid, phase: float, pressure: Array) -> State:
    """The bubble point or the dew point. It is NaN above the critical pressure."""
    return State(
        pressure=pressure,
        temperature=fluid.saturated("T", phase, pressure),
        enthalpy=fluid.saturated("H", phase, pressure),
        entropy=fluid.saturated("S", phase, pressure),
    )


def temperature_for_density(fluid: RealFluid, state: State, phase: float) -> Array:
    """The state's temperature; or for a saturated one, a temperature just off the line, which gives its density."""
    outward = 1.0 if phase == VAPOUR else -1.0
    saturation = fluid.saturated("T", phase, state.pressure)
    is_on_line = outward * (state.temperature - saturation) < _ON_SATURATION
    return np.where(is_on_line, saturation + outward * _ON_SATURATION, state.temperature)


def state_steps(
    fluid: RealFluid, number: int, pressure: Input, temperature: Input | None, *, saturated: bool = False
) -> Iterator[Step]:
    """The worked steps from the readings of the state with this number to its enthalpy, `h_NUMBER`."""
    yield Step(f"p_{number}", "kPa", given=pressure)
    where = tr("saturated at p_{number}", number=number)
    if temperature:
        yield Step(f"T_{number}", "degC", given=temperature)
        where = tr("at p_{number} and T_{number}", number=number) + (tr(", or saturated") if saturated else "")
    yield Step(f"h_{number}", "kJ/kg", note=property_note(fluid, where))
