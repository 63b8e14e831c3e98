"""A heated body in air: what is left of the heater's power for convection, and from that h and Nu.

The loss and the radiation come off the power. The rest leaves by the wetted area, or in a heat sink by the base and by
fins whose efficiency itself rests on h. One log may hold points with the fan on and off, so each row is forced, free or
mixed by its own Gr/Re², and is held only against the correlations of its kind.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from config.arrays import Array
from config.model.inputs import AMBIENT
from config.model.rig import Rig
from reduction.analyses.heated_body import checks
from reduction.analyses.heated_body.assumptions import body_assumptions
from reduction.analyses.heated_body.exhibits import body_exhibits, body_figures, convection_table
from reduction.analyses.heated_body.keys import HeatedBodyTable, OpenAir
from reduction.analyses.heated_body.schematic import body_schematic
from reduction.analyses.heated_body.steps import body_steps
from reduction.correlations.external_convection import Exposure
from reduction.framework.analysis import Arrays, Exhibit, Figure, Outcome, Points
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import Flag, Flags, merged, nan_where
from reduction.framework.schematic import Shape
from reduction.framework.steps import Step
from reduction.framework.values import Values, reused
from reduction.parts.comparisons import predicted_name
from reduction.parts.streams import SinglePhaseStream
from reduction.properties.coolprop import find_fluid
from reduction.properties.fluids import Properties

_ANEMOMETER_ZERO = 0.2  # m/s that one may read below zero with the fan off


@dataclass(frozen=True)
class _Air:
    """The air around the body, in the open or in a duct."""

    fluid: Properties
    pressure: Array
    temperature: Array  # in a duct, the mean of both ends
    speed: Array
    results: Arrays = field(default_factory=dict)  # of a duct's energy balance
    flags: Flags = field(default_factory=dict)


class HeatedBody(HeatedBodyTable):
    """The `heated-body` analysis."""

    def compute(self, values: Values) -> Outcome:
        power = self.heater.drawn(values)
        loss = self._loss(values)
        supplied = power - loss
        air = self._air(values)
        surface = values[self.body.temperature]
        radiation = self.body.radiation(values, values[self.surroundings] if self.surroundings else air.temperature)
        convected = supplied - radiation
        excess = surface - air.temperature

        cold = excess <= 0
        no_heat = (convected <= 0) | (power <= 0)
        no_h = cold | no_heat
        area = self.body.areas(values).wetted
        results = {
            **air.results,
            "Q_heater": power,
            "Q_loss": loss,
            "Q_radiation": radiation,
            "Q": convected,
            "area": area,
            "heat_flux": convected / area,
            "T_surface": surface,
            "T_air": air.temperature,
            "dT": excess,
            "R": nan_where(no_h, (surface - self._approaching(values)) / supplied),
            **self._coefficient(values, nan_where(no_h, convected / excess)),
        }
        exposure = Exposure(air.fluid, air.pressure, nan_where(no_h, surface), air.temperature, air.speed)
        results |= self._groups(values, exposure, results["h"])
        flags = merged({checks.COLD_WALL: cold & (power > 0), checks.NO_HEAT: no_heat}, air.flags)
        if values.of_points:
            predicted = self._predicted(values, exposure, results)
            results |= {**predicted.values, **self._step_values(values, exposure)}
            flags = merged(flags, predicted.flags)
        outcome = Outcome(results, flags)
        return outcome.voided(results["meter"] <= 0, Flag.NO_FLOW) if self.stream else outcome

    def review(self, outcome: Outcome, u95: Arrays) -> Outcome:
        return checks.reviewed(self, outcome, u95)

    def flags(self) -> Mapping[str, str]:
        return checks.MEANINGS

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        return body_assumptions(self, rig)

    def exhibits(self, points: Points) -> Iterator[Exhibit | str]:
        return body_exhibits(self, points)

    def drawn_tables(self, points: Points) -> Iterator[Exhibit]:
        yield convection_table(self, points)

    def figures(self) -> Iterator[Figure]:
        return body_figures(self)

    def schematic(self) -> list[Shape]:
        return body_schematic(self)

    def steps(self) -> Iterator[Step]:
        return body_steps(self)

    def _approaching(self, values: Values) -> Array:
        """The air's temperature before the body."""
        if self.stream:
            return values[self.stream.inlet]
        assert self.air
        return values[self.air.temperature]

    def _loss(self, values: Values) -> Array:
        loss = self.heater.loss
        if not loss:
            return np.zeros(values.rows)
        if loss.share:
            return values[loss.share] * self.heater.drawn(values)
        ambient = values[loss.ambient] if loss.ambient else self._approaching(values)
        return values[loss.conductance] * (values[loss.surface or self.body.temperature] - ambient)

    @reused
    def _air(self, values: Values) -> _Air:
        if self.stream:
            return self._air_in_duct(values, self.stream)
        assert self.air
        return _open_air(values, self.air)

    def _air_in_duct(self, values: Values, stream: SinglePhaseStream) -> _Air:
        """The air takes up the radiation too, by way of the duct's walls."""
        supplied = self.heater.drawn(values) - self._loss(values)
        state = stream.measured(values) if stream.outlet else stream.inferred(values, supplied)
        density = state.fluid.density(state.inlet, state.pressure)
        results = {"m_stream": state.mass_flow, "meter": stream.meter_reading(values)}
        if values.of_points:
            results = state.step_values("stream") | {"rho_in": density, "Q_supplied": supplied} | results
        if stream.outlet:
            results["Q_air"] = state.heat_gained
            results["Q_unaccounted"] = supplied - state.heat_gained
            results["imbalance"] = results["Q_unaccounted"] / ((supplied + state.heat_gained) / 2)
        speed = state.mass_flow / (density * values[self.duct_area])
        flags = merged(state.flags, {Flag.PHASE_CHANGE: state.changes_phase})
        surface = values[self.body.temperature]
        flags[Flag.TEMPERATURE_CROSS] = (state.inlet < surface) & (surface < state.outlet)
        return _Air(state.fluid, state.pressure, (state.inlet + state.outlet) / 2, speed, results, flags)

    def _coefficient(self, values: Values, conductance: Array) -> dict[str, Array]:
        """h, from the convected heat over the excess temperature; and the efficiency of any fins."""
        areas = self.body.areas(values)
        if not self.body.fins:
            return {"h": conductance / areas.wetted}
        h, efficiency = self.body.fins.coefficient(values, conductance, areas.base, areas.fins)
        return {"h": h, "fin_efficiency": efficiency}

    def _length(self, values: Values) -> Array:
        """The one length of Nu, Re and Ra."""
        if self.body.characteristic_length:
            return values[self.body.characteristic_length]
        sizes = self.body.sizes(values)
        return sizes.forced if self.air_moves else sizes.free

    def _groups(self, values: Values, exposure: Exposure, h: Array) -> dict[str, Array]:
        """The numbers without dimension."""
        length = self._length(values)
        speed = exposure.speed
        groups = {
            "Nu": h * length / exposure.film.conductivity,
            "speed": speed,
            "Re": exposure.reynolds(length),
            "Ri": exposure.buoyancy * self.body.sizes(values).forced / nan_where(speed == 0, speed * speed),
            "Ra": exposure.rayleigh(length),
            "Pr": exposure.film.prandtl,
        }
        if self.has_blockage:
            groups["blockage"] = values[self.body.diameter] * values[self.body.length] / values[self.duct_area]
        return groups

    def _predicted(self, values: Values, exposure: Exposure, results: Arrays) -> Outcome:
        """Each correlation's h. That for still air is given in moving air too, to show what the fan gains."""
        sizes = self.body.sizes(values)
        still = checks.is_free(results)
        predicted = {}
        flags: Flags = {}
        for correlation in (*self.forced_correlations, *self.free_correlations):
            h, ranged = correlation.predict(exposure, sizes)
            if correlation in self.forced_correlations:
                h = nan_where(still, h)
                used = ~still
            else:
                used = still
            predicted[predicted_name(correlation.validity.name)] = h
            flags = merged(flags, correlation.validity.flags(used, **ranged))
        return Outcome(predicted, flags)

    def _step_values(self, values: Values, exposure: Exposure) -> dict[str, Array]:
        """The values that the worked calculation shows on its way to the results."""
        areas = self.body.areas(values)
        shown = {
            "L_Nu": self._length(values),
            "T_film": exposure.film_temperature,
            "k": exposure.film.conductivity,
            "nu": exposure.film.viscosity / exposure.film.density,
            "A_base": areas.base,
            "A_fins": areas.fins,
            "A_envelope": areas.envelope,
        }
        return shown | self.body.fins.step_values(values) if self.body.fins else shown


def _open_air(values: Values, air: OpenAir) -> _Air:
    speed = np.zeros(values.rows)
    if air.speed:
        reading = values[air.speed]
        speed = nan_where(reading < -_ANEMOMETER_ZERO, np.maximum(reading, 0.0))
    return _Air(find_fluid("Air"), values.compact(air.pressure or AMBIENT), values[air.temperature], speed)
