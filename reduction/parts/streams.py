"""One fluid stream through an exchanger, and its energy balance.

A stream's heat is its mass flow times its change in enthalpy. `measured` finds that heat from both ends and the flow.
`inferred` goes the other way: given the heat, it finds the outlet or the flow that the rig file leaves out. Both give
a `StreamState`.

Moist air fits the same balance. Its enthalpies are for a kilogram of what passes the meter, and the outlet's includes
that of the water which has condensed.
"""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from config.arrays import Array, Mask
from config.documents.schema import Mistake, described
from config.language import tr
from config.model.inputs import AMBIENT, Fraction, Input, Saturation, Temperature
from config.model.rig import Rig
from config.units.quantities import PRESSURE, VOLUME_FLOW
from reduction.framework.assumptions import Assumption
from reduction.framework.faults import KeyNeededError
from reduction.framework.flags import Flag, nan_where
from reduction.framework.steps import Step
from reduction.framework.values import Values, reused
from reduction.parts import flows
from reduction.parts.flows import Bucket, Flow
from reduction.parts.metered_flow import MassFlow
from reduction.parts.moisture import AirEnd, Moisture
from reduction.parts.stream_keys import ENDS, ROOM_TEMPERATURE, StreamKeys
from reduction.parts.stream_state import EndState, StreamState
from reduction.parts.stream_steps import stream_steps
from reduction.properties import moist_air, two_phase
from reduction.properties.coolprop import ATMOSPHERE, RealFluid
from reduction.properties.fluids import Properties, properties
from reduction.properties.moist_air import MoistAir

IDLE_CHANGE = 0.2  # K: streams that change by less exchange no heat worth a point
_ON_SATURATION = 1e-3  # K: CoolProp refuses states this close to the line
_ONE_PHASE = 1e-3  # in quality: an end this close to 0 or 1 is all liquid or all vapour
_OUTLET_PASSES = 25  # each shrinks the error by about the relative change in density
_OUTLET_TOLERANCE = 1e-4  # K: an outlet that moves by more in the last pass has not converged
_CONDENSATE_PASSES = 4  # each gains about two digits
_CONDENSATE_DENSITY = 999.0  # kg/m³, within 0.2 % from 0 to 25 °C


class SinglePhaseStream(StreamKeys):
    """A stream that neither boils nor condenses. Its analysis says which keys may be left out."""

    def meter_reading(self, values: Values) -> Array:
        """What the flowmeter itself shows, in SI: a flow, a speed, or an orifice's pressure drop or head.

        It is zero or noise when nothing flows, so it tells which rows to flag `no-flow`.
        """
        return flows.meter_reading(self.flow, values)

    @reused
    def measured(self, values: Values) -> StreamState:
        """Finds the stream's mass flow and the heat that it gains, from its inlet, outlet and flow.

        The heat comes from the enthalpies at the two ends, so it holds where the specific heat varies. A flow that
        needs a density takes it at the end that `flow_at` names, unless its meter has a state of its own.
        """
        inlet = self._end_state(values, "inlet")
        outlet = self._end_state(values, "outlet")
        flow = self._metered_flow(values)
        heat_gained = flow.rate * (outlet.enthalpy - inlet.enthalpy)
        return self._state(values, inlet, outlet, flow, heat_gained)

    def inferred(self, values: Values, heat_gained: Array) -> StreamState:
        """Finds the state in which the stream gains this heat, in W.

        The flow is inferred if the rig leaves it out, and otherwise the outlet is.
        """
        inlet = self._end_state(values, "inlet")
        if self.flow:
            outlet, flow = self._inferred_outlet(values, inlet, heat_gained)
        else:
            outlet = self._end_state(values, "outlet")
            flow = MassFlow(heat_gained / (outlet.enthalpy - inlet.enthalpy))
        return self._state(values, inlet, outlet, flow, heat_gained)

    def steps(self, side: str, duty: str, *, cools: bool, unit: str = "degC") -> Iterator[Step]:
        """Yields the stream's energy balance, as lines of a worked calculation.

        `compute` must return the state's `step_values(side)`, and the heat under the name `duty`.

        Args:
            side: A word for the stream in the steps' names, as in `T_SIDE_in`, `h_SIDE_out` and `m_SIDE`.
            duty: The name of the step for its heat. That is the last step of a measured stream. For a stream with
                its outlet or flow left out, it must be an earlier one.
            cools: Whether `duty` is the heat that the stream gives up, and not the heat that it gains.
            unit: The unit in which temperatures are shown.
        """
        return stream_steps(self, side, duty, cools, unit)

    def _pressure(self, values: Values) -> Array:
        if self.pressure or self.is_open:
            return values.compact(self.pressure or AMBIENT)
        return np.asarray(ATMOSPHERE)

    def _properties(self, values: Values) -> Properties:
        if self.is_moist:
            return MoistAir(self._humidity_ratios(values)[self.meter_end])
        return properties(self.fluid, values)

    def _temperature(self, values: Values, end: str) -> Array:
        given = getattr(self, end)
        if given is None:
            raise KeyNeededError(self, end)
        return values[given]

    @reused
    def _end_state(self, values: Values, end: str) -> EndState:
        """The state at the "inlet" or the "outlet"."""
        temperature = self._temperature(values, end)
        pressure = self._pressure(values)
        if not self.measures_moisture:
            return EndState(temperature, self._properties(values).enthalpy(temperature, pressure))
        ratios = self._humidity_ratios(values)
        condensed = ratios["inlet"] - ratios[end]
        of_air = moist_air.enthalpy(temperature, pressure, ratios[end])
        of_water = condensed * moist_air.condensate_enthalpy(temperature)
        return EndState(temperature, (of_air + of_water) / (1 + ratios[self.meter_end]))

    @reused
    def _given_ratio(self, values: Values, end: str) -> Array:
        """The humidity ratio at an end whose humidity, wet bulb or dew point is given."""
        key = self.humidity_key(end)
        assert key
        reading = values[getattr(self, key)]
        pressure = self._pressure(values)
        if key.endswith("dew_point"):
            return moist_air.ratio_from_humidity(reading, pressure, 1.0)
        if key.endswith("wet_bulb"):
            return moist_air.ratio_from_wet_bulb(self._temperature(values, end), pressure, reading)
        return moist_air.ratio_from_humidity(self._temperature(values, end), pressure, reading)

    @reused
    def _humidity_ratios(self, values: Values) -> dict[str, Array]:
        """The ratio at each end. One that is not given is the other's, apart from any condensate."""
        given = [end for end in ENDS if self.humidity_key(end)]
        ratios = {end: self._given_ratio(values, end if end in given else given[0]) for end in ENDS}
        if not self.condensate:
            return ratios
        temperature = self._temperature(values, self.meter_end)
        pressure = self._pressure(values)
        density = np.asarray(_CONDENSATE_DENSITY)
        water = flows.mass_flow(self.condensate, values, self.fluid, temperature, pressure, density=density).rate
        for _ in range(_CONDENSATE_PASSES):  # the flow of dry air rests on the ratio at its meter
            at_meter = ratios[self.meter_end]
            dry_flow = self._mass_flow(values, temperature, MoistAir(at_meter)).rate / (1 + at_meter)
            if "inlet" in given:
                left = ratios["inlet"] - water / dry_flow
                ratios["outlet"] = nan_where(left < 0, left)
            else:
                ratios["inlet"] = ratios["outlet"] + water / dry_flow
        return ratios

    def _inferred_outlet(self, values: Values, inlet: EndState, heat_gained: Array) -> tuple[EndState, MassFlow]:
        """The outlet and the mass flow. With a meter at the outlet each rests on the other, so they are iterated."""
        fluid = self._properties(values)
        pressure = self._pressure(values)
        is_iterated = self.meter_end == "outlet" and not (self.flow_temperature or self.standard_temperature)
        temperature = self._in_one_phase(values, "inlet")
        for _ in range(_OUTLET_PASSES if is_iterated else 1):
            at_meter = temperature
            flow = self._mass_flow(values, at_meter, fluid)
            enthalpy = inlet.enthalpy + heat_gained / flow.rate
            temperature = fluid.temperature(enthalpy, pressure)
        if is_iterated:
            temperature = nan_where(np.abs(temperature - at_meter) > _OUTLET_TOLERANCE, temperature)
        return EndState(temperature, enthalpy), flow

    @reused
    def _metered_flow(self, values: Values) -> MassFlow:
        return self._mass_flow(values, self._in_one_phase(values, self.meter_end), self._properties(values))

    def _in_one_phase(self, values: Values, end: str) -> Array:
        """The temperature at which a meter at this end has the fluid."""
        return self._temperature(values, end)

    @reused
    def _boiling_range(self, values: Values, fluid: RealFluid) -> tuple[Array, Array]:
        return fluid.boiling_range(self._pressure(values))

    def _mass_flow(self, values: Values, at_end: Array, fluid: Properties) -> MassFlow:
        """The mass flow. `at_end` is the temperature at the meter's end, which a meter's own state replaces."""
        if self.flow is None:
            raise KeyNeededError(self, "flow")
        temperature = at_end
        if own_temperature := self.standard_temperature or self.flow_temperature:
            temperature = values[own_temperature]
        pressure = np.asarray(ATMOSPHERE) if self.standard_temperature else self._pressure(values)
        if own_pressure := self.standard_pressure or self.flow_pressure:
            pressure = values.compact(own_pressure)
        density = fluid.density(temperature, pressure) if self.is_moist else None
        area = self._effective_area(values)
        return flows.mass_flow(self.flow, values, self.fluid, temperature, pressure, area, density=density)

    def _effective_area(self, values: Values) -> Array | float:
        """What a speed is multiplied by to give a volume flow. It is 1 for any other flow."""
        area = values[self.flow_area] if self.flow_area else 1.0
        if self.flow_diameter:
            area = np.pi / 4 * values.compact(self.flow_diameter) ** 2
        return area * values[self.profile_factor] if self.profile_factor else area

    def _state(
        self, values: Values, inlet: EndState, outlet: EndState, flow: MassFlow, heat_gained: Array
    ) -> StreamState:
        """Puts a state together, and finds the rows in which it changes phase."""
        changes_phase = np.zeros(values.rows, dtype=bool)
        mass_flow = flow.rate
        doubts: dict[str, Mask] = {}
        if fluid := self.boiling_fluid:
            bubble, dew = self._boiling_range(values, fluid)
            coldest = np.fmin(inlet.temperature, outlet.temperature)
            warmest = np.fmax(inlet.temperature, outlet.temperature)
            changes_phase = (warmest > bubble - _ON_SATURATION) & (coldest < dew + _ON_SATURATION)
            if not self.pressure:
                # Water at 110 °C is far more likely under pressure than steam at the assumed 1 atm.
                changes_phase |= (bubble > ROOM_TEMPERATURE) & (warmest > bubble)
                heat_gained = nan_where(changes_phase, heat_gained)
                mass_flow = nan_where(changes_phase, mass_flow)
            if "rho" in flow.terms:
                doubts[Flag.METER_PHASE] = self._may_meter_liquid(changes_phase & (heat_gained < 0), flow, fluid)
        if self.is_vapour_by_default:
            doubts[Flag.NO_PRESSURE] = np.ones(values.rows, dtype=bool)
        return StreamState(
            fluid=self._properties(values),
            pressure=self._pressure(values),
            inlet_state=inlet,
            outlet_state=outlet,
            mass_flow=mass_flow,
            heat_gained=heat_gained,
            changes_phase=changes_phase,
            metered_flow=flow,
            moisture=self._moisture(values, inlet, outlet, mass_flow) if self.is_moist else None,
            is_air_taken_as_dry=self.is_air and not self.is_moist,
            doubts=doubts,
            boiling_range=self._boiling_range(values, fluid) if fluid else None,
        )

    def _may_meter_liquid(self, condenses: Mask, flow: MassFlow, fluid: RealFluid) -> Mask:
        """The rows in which a volume has been given a vapour's density, but is more likely of the condensate."""
        is_volume = isinstance(self.flow, Input) and self.flow.quantity is VOLUME_FLOW
        in_doubt = isinstance(self.flow, Bucket) | (condenses & (is_volume and self.is_meter_unplaced))
        if not in_doubt.any():
            return in_doubt
        return in_doubt & (flow.terms["rho"] < fluid.constant("rhocrit"))

    def _moisture(self, values: Values, inlet: EndState, outlet: EndState, mass_flow: Array) -> Moisture:
        ratios = self._humidity_ratios(values)
        return Moisture(
            inlet=AirEnd(inlet.temperature, ratios["inlet"]),
            outlet=AirEnd(outlet.temperature, ratios["outlet"]),
            pressure=self._pressure(values),
            dry_flow=mass_flow / (1 + ratios[self.meter_end]),
            is_measured=self.measures_moisture,
        )


class MeasuredStream(SinglePhaseStream):
    """The rig-file table of a single-phase stream whose inlet, outlet and flow must all be given.

    Make it a field of an analysis, such as `water: MeasuredStream`. The rig file then has

        water = { fluid = "Water", inlet = "T_in", outlet = "T_out", flow = "F" }

    In `compute`, `self.water.measured(values)` gives the stream's `StreamState`. In `steps`,
    `self.water.steps("water", "Q", cools=False)` writes its energy balance out.

    Attributes:
        fluid: A CoolProp name, or a table of properties.
        inlet: The temperature at the inlet.
        outlet: The temperature at the outlet.
        flow: A mass flow, a volume flow, a speed, or the table of an orifice, a rotameter or a bucket.
        flow_area: The duct's area, for a flow given as a speed.
        flow_diameter: The duct's diameter, in place of `flow_area`.
        flow_at: The end at which the meter stands, for the fluid's density: "inlet", the default, or "outlet".
        pressure: The stream's pressure. By default a gas is at the rig's `ambient_pressure`, and a liquid at 1 atm.

    It also takes the keys for a meter's own state, a standard flow and the humidity of air: see docs/streams.md.
    """

    inlet: Temperature
    outlet: Temperature
    flow: Flow


class Stream(SinglePhaseStream):
    """An exchanger's stream, which may also boil or condense."""

    saturation: Saturation | None = described(
        tr("Boils or condenses at"), tr("Its temperature or pressure, for a stream that does nothing else."), None
    )
    inlet_quality: Fraction | None = described(
        tr("Inlet vapour quality"), tr("In place of the temperature of a two-phase inlet."), None
    )
    outlet_quality: Fraction | None = described(
        tr("Outlet vapour quality"), tr("In place of the temperature of a two-phase outlet."), None
    )
    routing: Literal["series", "parallel"] | None = described(
        tr("Passes the units in"), tr("Series or parallel, where there are several units."), None
    )

    @model_validator(mode="after")
    def _check_phases(self) -> Self:
        if self.saturation:
            if surplus := self.model_fields_set - {"fluid", "saturation", "routing"}:
                raise Mistake(tr("A saturated stream takes only fluid and saturation. Remove this key."), min(surplus))
            if self.saturation.quantity is PRESSURE and not self.boiling_fluid:
                raise Mistake(tr("This fluid has no saturation curve. Give its saturation temperature."), "saturation")
        elif not (self.inlet or self.inlet_quality):
            raise Mistake(tr("A stream needs an inlet temperature, or saturation if it boils or condenses."), "inlet")
        for end in ("inlet", "outlet"):
            key = f"{end}_quality"
            if not getattr(self, key):
                continue
            if getattr(self, end) or not (self.pressure and self.boiling_fluid):
                cause = tr(
                    "A quality stands in place of {end}, and needs a fluid that boils and its pressure.", end=end
                )
                raise Mistake(cause, key)
        return self

    @property
    def has_outlet(self) -> bool:
        return bool(self.outlet or self.outlet_quality)

    @property
    def unknowns(self) -> list[str]:
        """The keys left out, which a balance has to supply."""
        if self.saturation:
            return []
        given = {"outlet": self.has_outlet, "flow": bool(self.flow)}
        return [key for key, is_given in given.items() if not is_given]

    @property
    def measures_duty(self) -> bool:
        """Whether its heat follows from its own readings."""
        return not self.saturation and not self.unknowns

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        yield from super().assumptions(rig)
        if self.saturation:
            text = tr("The stream is at its saturation temperature throughout, with no superheated or subcooled part.")
            yield Assumption("saturation", text)

    def inferred(self, values: Values, heat_gained: Array) -> StreamState:
        """Finds the state in which the stream gains this heat. A saturated one has no flow or enthalpies."""
        if not self.saturation:
            return super().inferred(values, heat_gained)
        temperature, glides = saturation_temperature(self.boiling_fluid, self.saturation, values)
        unknown = values[None]
        saturated = EndState(temperature, enthalpy=unknown)
        return StreamState(
            fluid=properties(self.fluid, values),
            pressure=unknown,
            inlet_state=saturated,
            outlet_state=saturated,
            mass_flow=unknown,
            heat_gained=heat_gained,
            changes_phase=glides,
            metered_flow=MassFlow(unknown),
        )

    @reused
    def _end_state(self, values: Values, end: str) -> EndState:
        quality = getattr(self, f"{end}_quality")
        fluid = self.boiling_fluid
        if not (quality and fluid):
            return super()._end_state(values, end)
        x = values[quality]
        pressure = self._pressure(values)
        return EndState(two_phase.local_temperature(fluid, x, pressure), two_phase.enthalpy_at(fluid, x, pressure))

    def _in_one_phase(self, values: Values, end: str) -> Array:
        """For a saturated liquid or vapour it is just off the saturation line. No meter reads the two together."""
        quality = getattr(self, f"{end}_quality")
        if not quality:
            return super()._in_one_phase(values, end)
        x = values[quality]
        side = np.select([x < _ONE_PHASE, x > 1 - _ONE_PHASE], [-1.0, 1.0], np.nan)
        return np.asarray(self._end_state(values, end).temperature + 10 * _ON_SATURATION * side)


def saturation_temperature(fluid: RealFluid | None, given: Input, values: Values) -> tuple[Array, Mask]:
    """The temperature that a `given` temperature or pressure means, and the rows in which a blend glides too much."""
    if given.quantity is PRESSURE and fluid:
        bubble, dew = fluid.boiling_range(values[given])
        glides = dew - bubble > two_phase.LARGEST_GLIDE
        return (bubble + dew) / 2, glides
    temperature = values[given]
    return nan_where(temperature <= 0, temperature), np.zeros(values.rows, dtype=bool)
