"""Flow-boiling points that somebody has already reduced, such as a paper's table, beside the correlations."""

from collections.abc import Iterator, Mapping

import numpy as np

from config.arrays import Array
from config.language import tr
from config.model.rig import Rig
from reduction.analyses.boiling_data.exhibits import GLIDE, data_exhibits, data_figures
from reduction.analyses.boiling_data.keys import BoilingDataTable
from reduction.correlations.boiling import LARGEST_BOILING_GLIDE, BoilingState
from reduction.framework.analysis import Exhibit, Figure, Outcome, Points
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import Flag, merged, nan_where
from reduction.framework.schematic import Box, Pipe, Probe, Shape
from reduction.framework.steps import Step, property_note
from reduction.framework.values import Values, reused
from reduction.parts.comparisons import predicted_name
from reduction.properties import two_phase

_SUBCOOLED = "subcooled"
_NOT_TWO_PHASE = "not-two-phase"
_NO_HEAT = "no-heat"
_MEANINGS = {
    _SUBCOOLED: tr("The quality is below 0, and the correlations are for saturated boiling."),
    _NOT_TWO_PHASE: tr('The quality is 1 or more, so no liquid is left. If it is in per cent, give it the unit "%".'),
    _NO_HEAT: tr("The heat flux or h is not above zero."),
    GLIDE: tr("The blend glides by over 1 K, so its h rests on which temperature its authors took as the fluid's."),
}


class BoilingData(BoilingDataTable):
    """The `boiling-data` analysis."""

    def compute(self, values: Values) -> Outcome:
        predicted = self._predicted(values)
        if not self.h:
            return predicted
        no_h = values[self.h] <= 0
        h = nan_where(no_h, values[self.h])
        results = {**predicted.values, "h": h, "wall_superheat": values[self.heat_flux] / h}
        return Outcome(results, merged(predicted.flags, {_NO_HEAT: no_h}))

    def flags(self) -> Mapping[str, str]:
        return _MEANINGS

    def exhibits(self, points: Points) -> Iterator[Exhibit | str]:
        return data_exhibits(self, points, self._state(points.values))

    def figures(self) -> Iterator[Figure]:
        return data_figures(self)

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        yield Assumption("", tr("The tube is taken as smooth and round, and the fluid as free of oil."))
        if "orientation" not in self.model_fields_set:
            yield Assumption("orientation", tr("The tube is taken as horizontal."))
        if "kandlikar" in self.predictor.names and not self.kandlikar_factor:
            factor = self.predictor.fluid_factor
            text = tr(
                "Kandlikar's fluid factor is taken as {factor:g}, which is for copper. On stainless steel it is 1.",
                factor=factor,
            )
            yield Assumption("kandlikar_factor", text)

    def steps(self) -> Iterator[Step]:
        yield Step("G", "kg/m^2/s", given=self.mass_flux)
        yield Step("heat_flux", "W/m^2", given=self.heat_flux)
        yield Step("x", "-", given=self.quality)
        yield Step("D", "m", given=self.diameter)
        at_saturation = property_note(self.fluid, tr("saturation"))
        yield Step("p", "kPa", given=self.pressure, note="" if self.pressure else at_saturation)
        yield Step("T_sat", "degC", given=self.saturation, note="" if self.saturation else at_saturation)
        yield Step("h_fg", "J/kg", note=property_note(self.fluid, tr("latent heat")))
        yield Step("Bo", "-", "{heat_flux} / ({G} × {h_fg})")
        if self._has_transport:
            yield from self._prediction_steps()
        if self.h:
            yield Step("h", "W/m^2/K", given=self.h)
            yield Step("wall_superheat", "K", "{heat_flux} / {h}")

    def schematic(self) -> list[Shape]:
        return [
            Box(30, 28, 70, 48, tr("boiling tube")),
            Pipe("working", [(2, 41), (30, 41), (70, 41), (98, 41)]),
            Pipe("hot", [(50, 72), (50, 48)]),
            Probe("mass_flux", (12, 41), (14, 28)),
            Probe("pressure saturation", (20, 41), (16, 55)),
            Probe("quality", (82, 41), (85, 28)),
            Probe("heat_flux", (50, 64), (70, 66)),
            Probe("h", (50, 28), (50, 14)),
        ]

    @property
    def _has_transport(self) -> bool:
        return self.fluid.has_trusted_transport and bool(self.predictor.names)

    def _prediction_steps(self) -> Iterator[Step]:
        yield Step("rho_g", "kg/m^3", note=property_note(self.fluid, tr("saturated vapour")))
        for name, unit in (("rho_f", "kg/m^3"), ("mu_f", "Pa*s"), ("k_f", "W/m/K"), ("Pr_f", "-")):
            yield Step(name, unit, note=property_note(self.fluid, tr("saturated liquid")))
        yield Step("Co", "-", "((1 − {x}) / {x})^0.8 × ({rho_g} / {rho_f})^0.5")
        liquid_alone = "0.023 × ({G} × (1 − {x}) × {D} / {mu_f})^0.8 × {Pr_f}^0.4 × {k_f} / {D}"
        yield Step("h_l", "W/m^2/K", liquid_alone, tr("the liquid alone, by Dittus and Boelter"))
        for name in self.predictor.names:
            yield Step(predicted_name(name), "W/m^2/K", note=tr("by the {name} correlation", name=name))

    def _pressure(self, values: Values) -> Array:
        """As given, or that at which the fluid has the given temperature at this quality."""
        if self.pressure:
            return values[self.pressure]
        temperature = values[self.saturation]
        quality = np.clip(values[self.quality], 0, 1)
        enthalpy = two_phase.enthalpy_at(self.fluid, quality, self.fluid.bubble_pressure(temperature))
        for _ in range(3):  # a blend's enthalpy at that quality rests a little on the pressure found
            pressure = two_phase.pressure_at(self.fluid, temperature, enthalpy)
            enthalpy = two_phase.enthalpy_at(self.fluid, quality, pressure)
        return pressure

    def _state(self, values: Values) -> BoilingState:
        """The flow of each row. It has no quality where no correlation can be used."""
        quality = values[self.quality]
        mass_flux = values[self.mass_flux]
        heat_flux = values[self.heat_flux]
        bore = values[self.diameter]
        pressure = self._pressure(values)
        can_boil = np.isfinite(self.fluid.saturated("T", 0.0, pressure))
        boils = can_boil & (quality >= 0) & (quality < 1) & (mass_flux > 0) & (heat_flux > 0) & (bore > 0)
        return self.predictor.state(pressure, nan_where(~boils, quality), mass_flux, heat_flux, bore)

    @reused
    def _predicted(self, values: Values) -> Outcome:
        """All that does not rest on the measured h."""
        state = self._state(values)
        quality = values[self.quality]
        predictions = self.predictor.predictions(state)
        results = {
            "G": state.mass_flux,
            "heat_flux": state.heat_flux,
            "x": quality,
            "p": state.pressure,
            "T_sat": two_phase.local_temperature(self.fluid, quality, state.pressure),
            "reduced_pressure": state.reduced_pressure,
            "Bo": state.boiling_number,
            **{name: nan_where(np.isnan(state.x), h) for name, h in predictions.items()},
        }
        if values.of_points:
            results |= self._step_values(state)
        flags = {
            Flag.NO_FLOW: state.mass_flux <= 0,
            Flag.OUT_OF_RANGE: state.diameter <= 0,
            _NO_HEAT: state.heat_flux <= 0,
            _SUBCOOLED: quality < 0,
            _NOT_TWO_PHASE: quality >= 1,
            GLIDE: state.glide > LARGEST_BOILING_GLIDE,
        }
        return Outcome(results, merged(flags, self.predictor.range_flags(state)))

    def _step_values(self, state: BoilingState) -> dict[str, Array]:
        """The values that the worked calculation shows on its way to the results."""
        if not self._has_transport:
            return {"h_fg": state.latent_heat}
        return {
            "h_fg": state.latent_heat,
            "rho_g": state.vapour("D"),
            "rho_f": state.liquid.density,
            "mu_f": state.liquid.viscosity,
            "k_f": state.liquid.conductivity,
            "Pr_f": state.liquid.prandtl,
            "Co": state.convection_number,
            "h_l": state.liquid_alone,
        }
