"""A stream's table in the rig file: its keys, what must hold between them, and what it assumes without them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from config.documents.schema import Mistake, Table, described
from config.interfaces import worded
from config.language import tr
from config.model.inputs import AMBIENT, Area, Factor, Fraction, Input, Length, Pressure, Temperature
from config.model.rig import Rig
from config.units.quantities import SPEED, STANDARD_FLOW, VOLUME_FLOW, Quantity
from reduction.framework.assumptions import Assumption
from reduction.parts import flows
from reduction.parts.flows import Bucket, Drained, Flow
from reduction.properties.coolprop import ATMOSPHERE, RealFluid
from reduction.properties.fluids import Fluid

ENDS = ("inlet", "outlet")
_END_WORDS = {"inlet": tr("inlet"), "outlet": tr("outlet")}
ROOM_TEMPERATURE = 293.15
_HUMIDITY_KINDS = ("humidity", "wet_bulb", "dew_point")
_STANDARD_TEMPERATURES = (273.0, 300.0)  # K: those in use are 0, 15, 15.6, 20, 21.1 and 25 °C
_LARGEST_PROFILE_FACTOR = 2.0


class StreamKeys(Table):
    """The keys that every stream has."""

    fluid: Fluid = described(tr("Fluid"), tr("Its name, like Water, Air or MEG-30%; or its properties."))
    inlet: Temperature | None = described(tr("Inlet temperature"), tr("Where the stream enters."), None)
    outlet: Temperature | None = described(tr("Outlet temperature"), tr("Where the stream leaves, well mixed."), None)
    flow: Flow | None = described(
        tr("Flow"), tr("A mass flow, a volume flow or a speed; or choose the kind of meter."), None
    )
    flow_area: Area | None = described(tr("Duct area at the meter"), tr("Turns a speed into a flow."), None)
    flow_diameter: Length | None = described(
        tr("Duct diameter at the meter"), tr("Turns a speed in a round duct into a flow."), None
    )
    flow_at: Literal["inlet", "outlet"] = described(
        tr("Flowmeter is at the"), tr("The end whose density turns a volume into a mass."), "inlet"
    )
    pressure: Pressure | None = described(
        tr("Pressure"), tr("Without it, a gas is at the lab's pressure and a liquid at 1 atm."), None
    )
    flow_temperature: Temperature | None = described(
        tr("Temperature at the meter"), tr("For a meter that is at neither end."), None
    )
    flow_pressure: Pressure | None = described(tr("Pressure at the meter"), tr("If that is not the stream's."), None)
    profile_factor: Factor | None = described(
        tr("Profile factor"), tr("The duct's mean speed over the measured one: about 0.82 on a pipe's axis."), None
    )
    standard_temperature: Temperature | None = described(
        tr("Meter's standard temperature"), tr("That to which a gas meter refers its flow. See its manual."), None
    )
    standard_pressure: Pressure | None = described(
        tr("Meter's standard pressure"), tr("That to which a gas meter refers its flow, if not 1 atm."), None
    )
    inlet_humidity: Fraction | None = described(
        tr("Inlet humidity"), tr("The air's relative humidity where it enters."), None
    )
    inlet_wet_bulb: Temperature | None = described(
        tr("Inlet wet bulb"), tr("In place of the humidity, from an aspirated psychrometer."), None
    )
    inlet_dew_point: Temperature | None = described(tr("Inlet dew point"), tr("In place of the humidity."), None)
    outlet_humidity: Fraction | None = described(
        tr("Outlet humidity"), tr("The air's relative humidity where it leaves."), None
    )
    outlet_wet_bulb: Temperature | None = described(
        tr("Outlet wet bulb"), tr("In place of the humidity, from an aspirated psychrometer."), None
    )
    outlet_dew_point: Temperature | None = described(tr("Outlet dew point"), tr("In place of the humidity."), None)
    condensate: Drained | None = described(
        tr("Water drained"), tr("What condenses from the air, in place of the humidity at one end."), None
    )

    @model_validator(mode="after")
    def _check_flow(self) -> Self:
        size_keys = self._given("flow_area", "flow_diameter")
        if self._flow_quantity is SPEED and len(size_keys) != 1:
            raise Mistake(tr("A speed needs the duct's size. Give one of flow_area and flow_diameter."), "flow")
        if self._flow_quantity is not SPEED and (keys := size_keys or self._given("profile_factor")):
            raise Mistake(tr("This is only for a flow given as a speed. Remove it."), keys[0])
        if self.profile_factor and self.profile_factor.value > _LARGEST_PROFILE_FACTOR:
            raise Mistake(tr("This is the mean speed over the measured one. Write it like 0.82."), "profile_factor")
        if not self._needs_density and (keys := self._given("flow_temperature", "flow_pressure")):
            raise Mistake(tr("This is for the density at a meter, and this flow needs none. Remove it."), keys[0])
        if self.flow:
            flows.check_fluid(self.flow, self.fluid)
        return self

    @model_validator(mode="after")
    def _check_standard_state(self) -> Self:
        key = "standard_temperature"
        if not self.standard_temperature:
            if self.standard_pressure or self._flow_quantity is STANDARD_FLOW:
                raise Mistake(
                    tr(
                        "A standard flow needs the temperature that its meter refers it to. Look in the meter's "
                        'manual, and add it like {key} = "0 degC". 20, 21.1 and 25 °C are also in use, up to 9 % '
                        "apart.",
                        key=key,
                    ),
                    key,
                )
            return self
        if self._flow_quantity not in (STANDARD_FLOW, VOLUME_FLOW, SPEED):
            raise Mistake(tr("This is only for a volume flow or a speed that is referred to a standard state."), key)
        if keys := self._given("flow_temperature", "flow_pressure"):
            raise Mistake(tr("A standard flow does not depend on the state at its meter. Remove this."), keys[0])
        if not self.is_gas:
            raise Mistake(
                tr('A standard flow is of a gas that the stream names, such as "Air". Give a mass flow.'), key
            )
        lowest, highest = _STANDARD_TEMPERATURES
        if not lowest <= self.standard_temperature.value <= highest:
            raise Mistake(tr('This is a constant from the meter\'s manual, like "0 degC" or "25 degC".'), key)
        return self

    @model_validator(mode="after")
    def _check_humidity(self) -> Self:
        keys = [self._humidity_keys(end) for end in ENDS]
        at_inlet, at_outlet = keys
        given = at_inlet + at_outlet + self._given("condensate")
        if given and not self.is_air:
            raise Mistake(tr('This is only for fluid = "Air". Remove it.'), given[0])
        for end, at_end in zip(ENDS, keys, strict=True):
            if len(at_end) > 1:
                raise Mistake(
                    tr(
                        "{at_end} gives the humidity at the {end} already. Remove one.",
                        at_end=at_end[0],
                        end=_END_WORDS[end],
                    ),
                    at_end[1],
                )
            if at_end and not getattr(self, end):
                raise Mistake(
                    tr("This needs the air's temperature there. Add {end} = …, or remove this.", end=end), at_end[0]
                )
        if self.condensate and len(at_inlet + at_outlet) != 1:
            remedy = tr("It stands in place of the humidity at one end. Give that at the other end, and only there.")
            raise Mistake(remedy, "condensate")
        if self.condensate and not (self.flow and self.outlet):
            raise Mistake(tr("This needs the air's flow and outlet. Add them, or remove this."), "condensate")
        return self

    def require_keys(self, table: str, *keys: str) -> None:
        """Raises Mistake for the first of these keys that is left out. `table` is the stream's key in its analysis."""
        for key in keys:
            if getattr(self, key) is None:
                raise Mistake(
                    worded(tr("This key is required. Add {key} = …", key=key), tr("This is required.")), table, key
                )

    @property
    def has_outlet(self) -> bool:
        """Whether the rig file gives the state at the outlet."""
        return bool(self.outlet)

    @property
    def boiling_fluid(self) -> RealFluid | None:
        """The fluid if it has a saturation curve, and otherwise None."""
        if isinstance(self.fluid, RealFluid) and self.fluid.can_boil and not self.is_moist:
            return self.fluid
        return None

    @cached_property
    def is_gas(self) -> bool:
        """Whether the fluid is a gas in an ordinary room."""
        if not (isinstance(self.fluid, RealFluid) and self.fluid.can_boil):
            return False
        bubble, _ = self.fluid.boiling_range(np.asarray([ATMOSPHERE]))
        return not bubble[0] > ROOM_TEMPERATURE

    @property
    def is_open(self) -> bool:
        """Whether it is a gas that is taken to be at the ambient pressure."""
        return bool(self.inlet) and not self.pressure and self.is_gas

    @property
    def implied_inputs(self) -> dict[str, Input]:
        """What it reads in place of the keys that are left out."""
        return {"pressure": AMBIENT} if self.is_open else {}

    @property
    def is_vapour_by_default(self) -> bool:
        """Whether the lack of a pressure makes a vapour of a fluid that a bench usually holds as a liquid."""
        fluid = self.boiling_fluid
        return bool(fluid and self.is_open and fluid.constant("Tcrit") > ROOM_TEMPERATURE)

    @property
    def is_air(self) -> bool:
        return isinstance(self.fluid, RealFluid) and self.fluid.name == "Air"

    @cached_property
    def is_moist(self) -> bool:
        """Whether it is air whose humidity is given."""
        return any(self.humidity_key(end) for end in ENDS)

    @cached_property
    def measures_moisture(self) -> bool:
        """Whether the readings show how much water the air gains or loses."""
        return bool(self.condensate) or all(self.humidity_key(end) for end in ENDS)

    def humidity_key(self, end: str) -> str | None:
        """The key that gives the humidity at the "inlet" or the "outlet", if one does."""
        return next(iter(self._humidity_keys(end)), None)

    @property
    def meter_end(self) -> str:
        """The end at which the flow is measured. A bucket stands at the outlet unless the rig says otherwise."""
        if isinstance(self.flow, Bucket) and "flow_at" not in self.model_fields_set:
            return "outlet"
        return self.flow_at

    @property
    def is_meter_unplaced(self) -> bool:
        """Whether the flow needs a density, and nothing says where that is to be taken."""
        is_placed = "flow_at" in self.model_fields_set or self.flow_temperature or self.standard_temperature
        return self._needs_density and not is_placed

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        """What is taken for its pressure, its humidity and its meter."""
        if self.inlet and not self.pressure and isinstance(self.fluid, RealFluid):
            yield self._assumed_pressure(rig)
        if self.inlet and self.is_air:
            yield from self._assumed_humidity(rig)
        if self.is_meter_unplaced:
            text = tr("The flow's density is that at the {meter_end}.", meter_end=_END_WORDS[self.meter_end])
            yield Assumption(
                "flow_at", tr("{text} For a meter elsewhere, give flow_at or flow_temperature.", text=text)
            )
        if self._flow_quantity is SPEED and not self.profile_factor:
            text = tr(
                "The speed is taken as the duct's mean. On the axis of a turbulent pipe, the factor is about 0.82."
            )
            yield Assumption("profile_factor", text)
        if self.standard_temperature:
            if not self.standard_pressure:
                yield Assumption("standard_pressure", tr("The standard state is at 1 atm."))
        elif self._flow_quantity in (VOLUME_FLOW, SPEED) and self.is_gas:
            text = tr(
                "The flow is taken as the actual one. A hot wire or a thermal meter shows it at a standard state."
            )
            yield Assumption("standard_temperature", text)

    def _assumed_pressure(self, rig: Rig) -> Assumption:
        if not self.is_open:
            return Assumption("pressure", tr("The stream is taken to be a liquid at 1 atm."))
        where = (
            "ambient_pressure" if "ambient_pressure" in rig.document.data else tr("1 atm, for want of ambient_pressure")
        )
        text = tr("The stream gives no pressure, so it is taken to be at {where}.", where=where)
        if self.is_vapour_by_default:
            remedy = tr('There it is a vapour. Add pressure; "0 barg" is the open air\'s.')
            return Assumption("pressure", f"{text} {remedy}", doubtful=True)
        return Assumption("pressure", text)

    def _assumed_humidity(self, rig: Rig) -> Iterator[Assumption]:
        if not self.is_moist:
            yield Assumption("inlet_humidity", tr("The air is taken as dry, so no water condenses from it."))
        elif not self.measures_moisture:
            yield Assumption("", tr("The humidity is given at one end, so the air is taken to keep all its water."))
        else:
            yield Assumption("", tr("Water that condenses from the air is taken to leave at the outlet's temperature."))
        for key in self._given("inlet_humidity", "outlet_humidity"):
            given = getattr(self, key)
            errors = [rig.channels[name].stated_error for name in given.channels] or [given.error]
            if any(part.of_reading and not part.fixed for error in errors for part in error.normal + error.rectangular):
                yield Assumption(
                    key, tr('Its error in % is a share of the reading. For points of humidity, write "2 %RH".')
                )

    @property
    def _flow_quantity(self) -> Quantity | None:
        return self.flow.quantity if isinstance(self.flow, Input) else None

    @property
    def _needs_density(self) -> bool:
        return self.flow is not None and not flows.is_mass(self.flow)

    def _humidity_keys(self, end: str) -> list[str]:
        return self._given(*(f"{end}_{kind}" for kind in _HUMIDITY_KINDS))

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key)]
