"""An orifice plate, with its gauge or manometer.

Its flow is an ideal flow times a discharge coefficient. Unless the rig gives that coefficient it comes from ISO 5167,
where it depends on the flow, so the two are iterated.
"""

import math
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any, Literal, Self

import fluids
import numpy as np
from pydantic import model_validator

from config.arrays import Array, Mask
from config.documents.schema import Mistake, Table, described
from config.language import tr
from config.model.inputs import Density, Fraction, Length, PressureDrop, check_rising
from config.model.rig import Rig
from reduction.correlations.validity import Validity
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import Flag, Flags
from reduction.framework.steps import Step
from reduction.framework.values import Values
from reduction.parts.metered_flow import MassFlow
from reduction.properties.coolprop import RealFluid
from reduction.properties.fluids import Fluid, properties
from reduction.properties.tabulated import Tabulated

ISO_5167 = Validity(
    "iso-5167",
    tr("ISO 5167-2, the Reader-Harris/Gallagher equation"),
    {
        "D": (0.05, 1.0),
        "bore": (0.0125, math.inf),
        "beta": (0.1, 0.75),
        "Re_over_least": (1, math.inf),
        "pressure_ratio": (0.8, 1),
    },
)
_PASSES = 8  # the coefficient hardly depends on the flow, so each gains more than a digit
_GRAVITY = 9.80665  # m/s²
_LEAST_CONTRAST = 0.05  # of a manometer's fluid with the metered one, as a share of the greater density
_DENSEST_GAS = 5.0  # kg/m³, in a manometer
_LIGHTEST_LIQUID = 500.0


class Orifice(Table):
    """An orifice plate, read by a pressure gauge or by a manometer."""

    pipe_diameter: Length = described(tr("Pipe's inner diameter"), tr("Upstream of the plate."))
    bore: Length = described(tr("Orifice diameter"), tr("Of the hole in the plate."))
    pressure_drop: PressureDrop | None = described(tr("Pressure drop"), tr("Across the plate."), None)
    head: Length | None = described(
        tr("Manometer reading"), tr("The difference in level, in place of the pressure drop."), None
    )
    manometer_density: Density | None = described(
        tr("Manometer liquid's density"), tr("Needed with a manometer reading."), None
    )
    taps: Literal["corner", "flange", "D"] = described(
        tr("Pressure taps"), tr("At the corners, in the flanges, or at D and D/2."), "corner"
    )
    discharge_coefficient: Fraction | None = described(
        tr("Discharge coefficient"), tr("From a calibration. Without it, ISO 5167 gives it."), None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        by_gauge = self.pressure_drop and not (self.head or self.manometer_density)
        by_manometer = self.head and self.manometer_density and not self.pressure_drop
        if not (by_gauge or by_manometer):
            raise Mistake(tr("An orifice needs either pressure_drop, or head with manometer_density."))
        check_rising(self, "bore", "pipe_diameter")
        return self

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        """Says where the coefficient comes from, and what kind of manometer is meant."""
        if not self.discharge_coefficient:
            text = tr(
                'The coefficient is that of ISO 5167 for taps = "{taps}". Its own error is not in the ±.',
                taps=self.taps,
            )
            yield Assumption("discharge_coefficient", text)
        if not self.manometer_density:
            return
        density = self.manometer_density.value
        if density < _LIGHTEST_LIQUID:
            text = tr(
                "At {density:.4g} kg/m³ this is a gas that stands above the metered liquid, as in an inverted U-tube.",
                density=density,
            )
            yield Assumption(
                "manometer_density", tr("{text} Mercury's is 13,546 kg/m³.", text=text), doubtful=density > _DENSEST_GAS
            )
        else:
            yield Assumption("head", tr("The head is vertical, and the metered fluid fills the rest of both legs."))

    def steps(self, side: str) -> Iterator[Step]:
        """The steps from the density `rho_SIDE` to the mass flow."""
        how = tr(": |ρ_manometer − ρ| g × the head") if self.head else ""
        yield Step(f"dp_{side}", "Pa", note=tr("across the orifice{how}", how=how))
        yield Step(f"m_ideal_{side}", "kg/s", note="ε (π/4) d² √(2 ρ Δp / (1 − β⁴))")
        yield Step(
            f"Cd_{side}",
            "-",
            is_stated=bool(self.discharge_coefficient),
            note=tr("from the rig file") if self.discharge_coefficient else tr("by ISO 5167"),
        )
        yield Step(f"m_{side}", "kg/s", f"{{Cd_{side}}} × {{m_ideal_{side}}}")

    def mass_flow(self, values: Values, fluid: Fluid, temperature: Array, pressure: Array, density: Array) -> MassFlow:
        """The flow through the orifice, for the state upstream of it."""
        fluid_properties = properties(fluid, values)
        pipe = values.compact(self.pipe_diameter)
        bore = values.compact(self.bore)
        beta = bore / pipe
        drop = self._pressure_drop(values, density)

        ideal_flow = np.pi / 4 * bore**2 * np.sqrt(2 * density * np.maximum(drop, 0) / (1 - beta**4))
        pressure_ratio = np.ones(values.rows)
        if isinstance(fluid, RealFluid) and fluid.can_boil:
            exponent = fluid.at("isentropic_expansion_coefficient", temperature, pressure)
            expansibility: Any = fluids.orifice_expansibility
            ideal_flow = ideal_flow * expansibility(pipe, bore, pressure, pressure - drop, exponent)
            is_gas = exponent < 3  # a liquid's exponent is in the hundreds
            pressure_ratio = np.where(is_gas, 1 - drop / pressure, 1.0)

        flags: Flags = {}
        if self.discharge_coefficient:
            coefficient = values[self.discharge_coefficient]
        else:
            viscosity = fluid_properties.transport(temperature, pressure).viscosity
            ideal_reynolds = 4 * ideal_flow / (np.pi * pipe * viscosity)
            coefficient = np.full(values.rows, 0.6)
            for _ in range(_PASSES):
                coefficient = _discharge_coefficient(pipe, bore, self.taps, coefficient * ideal_reynolds)
            flags = ISO_5167.flags(
                ideal_flow > 0,
                D=pipe,
                bore=bore,
                beta=beta,
                Re_over_least=coefficient * ideal_reynolds / self._least_reynolds(pipe, beta),
                pressure_ratio=pressure_ratio,
            )
        if self.head:
            flags = {**flags, Flag.MANOMETER_DENSITY: self._lacks_contrast(values, density)}
        terms = {"rho": density, "dp": drop, "Cd": coefficient, "m_ideal": ideal_flow}
        return MassFlow(coefficient * ideal_flow, flags, terms)

    def _pressure_drop(self, values: Values, density: Array) -> Array:
        if not self.head:
            return values[self.pressure_drop]
        # The metered fluid fills the rest of both legs: above a heavier fluid, or in an inverted tube below a lighter.
        return np.abs(values[self.manometer_density] - density) * _GRAVITY * values[self.head]

    def _lacks_contrast(self, values: Values, density: Array) -> Mask:
        """The rows in which no level could be read between the two fluids, so that the density must be another's."""
        own = values[self.manometer_density]
        greater = np.maximum(own, density)
        return (np.abs(own - density) < _LEAST_CONTRAST * greater) | (greater < _LIGHTEST_LIQUID)

    def _least_reynolds(self, pipe: Array, beta: Array) -> Array:
        """The lowest Reynolds number in the pipe for which ISO 5167 holds. `pipe` is its diameter in metres."""
        if self.taps == "flange":
            return np.maximum(5000, 170_000 * beta**2 * pipe)
        return np.maximum(5000, 16_000 * beta**2)


def _discharge_coefficient(pipe: Array, bore: Array, taps: str, reynolds: Array) -> Array:
    """ISO 5167's coefficient. For constant diameters it is interpolated, as the equation takes one row at a time."""
    log_reynolds = np.log(np.where(reynolds > 0, reynolds, np.nan))
    if np.ndim(pipe) == np.ndim(bore) == 0:
        return _coefficient_curve(float(pipe), float(bore), taps)(log_reynolds)
    return _reader_harris_gallagher(pipe, bore, taps, log_reynolds)


@lru_cache(maxsize=64)
def _coefficient_curve(pipe: float, bore: float, taps: str) -> Tabulated:
    return Tabulated(partial(_reader_harris_gallagher, pipe, bore, taps), 0.05)


def _reader_harris_gallagher(pipe: Array | float, bore: Array | float, taps: str, log_reynolds: Array) -> Array:
    def of_one_row(pipe: float, bore: float, reynolds: float) -> float:
        if not (0 < bore < pipe and math.isfinite(reynolds)):
            return math.nan
        # With a density and viscosity of 1, this mass flow has that Reynolds number.
        flow = reynolds * math.pi * pipe / 4
        return float(fluids.C_Reader_Harris_Gallagher(D=pipe, Do=bore, rho=1.0, mu=1.0, m=flow, taps=taps))

    return np.asarray(np.vectorize(of_one_row, otypes=[float])(pipe, bore, np.exp(log_reynolds)))
