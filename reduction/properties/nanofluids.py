"""Particles suspended in a liquid, and the properties that the usual mixture rules give the two together.

With the volume fraction φ, the base liquid b and the particles p:

    ρ = (1 − φ) ρ_b + φ ρ_p        ρ cp = (1 − φ) ρ_b cp_b + φ ρ_p cp_p
    μ = μ_b (1 − φ)^−2.5           (Brinkman)
    k = k_b [k_p + 2 k_b + 2 φ (k_p − k_b)] / [k_p + 2 k_b − φ (k_p − k_b)]        (Maxwell)

The first two are balances. The last two hold for well dispersed spheres up to about 2 %, so measurements replace them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import model_validator

from config.arrays import Array
from config.documents.schema import Mistake, Table, described
from config.language import tr
from config.model.inputs import Conductivity, Density, Factor, Fraction, Input, SpecificHeat, Temperature, Viscosity
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import nan_where
from reduction.framework.values import Values
from reduction.properties.coolprop import ATMOSPHERE, RealFluid
from reduction.properties.transport import Transport, property_words

if TYPE_CHECKING:
    from reduction.properties.fluids import Properties

MIXING_TEMPERATURE = 298.15  # K, at which a volume fraction is turned into a mass fraction
_RULES = {"viscosity": tr("Brinkman's"), "conductivity": tr("Maxwell's")}
_MOST_DILUTE = 0.02  # the volume fraction up to which those rules hold
_LARGEST_FRACTION = {"volume_fraction": 0.2, "mass_fraction": 0.45}  # more is a paste, or a percentage without its %
_MOST_PASSES = 40
_CONVERGED = 1e-8  # K


class Particles(Table):
    """The solid of which the particles are made."""

    density: Density = described(tr("Density"), tr("Of the solid."))
    specific_heat: SpecificHeat = described(tr("Specific heat"), tr("Of the solid."))
    conductivity: Conductivity | None = described(
        tr("Thermal conductivity"), tr("Of the solid, for Maxwell's rule."), None
    )


class Suspension(Table):
    """What is in a base liquid and how much, and whatever has been measured of the mixture."""

    particles: Particles = described(tr("Particles"), tr("The solid that they are made of."))
    volume_fraction: Fraction | None = described(tr("Share by volume"), tr("Of the particles in the mixture."), None)
    mass_fraction: Fraction | None = described(tr("Share by mass"), tr("In place of the share by volume."), None)
    viscosity: Viscosity | None = described(
        tr("Measured viscosity"), tr("Of the mixture. It replaces the mixing rule."), None
    )
    conductivity: Conductivity | None = described(
        tr("Measured conductivity"), tr("Of the mixture. It replaces the mixing rule."), None
    )
    measured_at: Temperature | None = described(tr("Measured at"), tr("The temperature of those measurements."), None)
    viscosity_ratio: Factor | None = described(tr("Viscosity ratio"), tr("The mixture's over the base liquid's."), None)
    conductivity_ratio: Factor | None = described(
        tr("Conductivity ratio"), tr("The mixture's over the base liquid's."), None
    )

    @model_validator(mode="after")
    def _check_suspension(self) -> Self:
        if bool(self.volume_fraction) == bool(self.mass_fraction):
            raise Mistake(tr('Give one of volume_fraction and mass_fraction, like volume_fraction = "0.5 %".'))
        for key, largest in _LARGEST_FRACTION.items():
            fraction = getattr(self, key)
            if fraction and fraction.value > largest:
                cause = tr("{fraction:g} % of solids is no nanofluid.", fraction=100 * fraction.value)
                raise Mistake(tr('{cause} Write a percentage with its sign, like "0.5 %".', cause=cause), key)
        for name in _RULES:
            if getattr(self, name) and self.ratio_of(name):
                raise Mistake(
                    tr("Give the measured {name} or its ratio to the base's, and not both.", name=name), f"{name}_ratio"
                )
        if self.measured_at and not (self.viscosity or self.conductivity):
            raise Mistake(
                tr("This is for a measured viscosity or conductivity. Add one, or remove this."), "measured_at"
            )
        return self

    def ratio_of(self, name: str) -> Input | None:
        """The measured ratio of the "viscosity" or the "conductivity" to the base's, if the rig gives it."""
        return self.viscosity_ratio if name == "viscosity" else self.conductivity_ratio

    def rests_on_base(self, name: str) -> bool:
        """Whether this property of the mixture needs the same one of the base."""
        return not (name in _RULES and getattr(self, name) and not self.measured_at)

    def is_by_rule(self, name: str) -> bool:
        """Whether the "viscosity" or the "conductivity" has not been measured."""
        return not (getattr(self, name) or self.ratio_of(name))

    def rule_assumptions(self, base_density: float) -> Iterator[Assumption]:
        """Says where the viscosity and the conductivity come from. `base_density` is that in a room."""
        volume_fraction = self.volume_fraction.value if self.volume_fraction else np.nan
        if self.mass_fraction:
            volume_fraction = float(_converted(self.mass_fraction.value, base_density / self.particles.density.value))
        for name, rule in _RULES.items():
            if self.is_by_rule(name):
                text = tr(
                    "The {name} is by {rule} rule, for well dispersed spheres up to about 2 % by volume.",
                    name=property_words([name]),
                    rule=rule,
                )
                remedy = tr("Real nanofluids can be far from it: give a measured {name} or {name}_ratio.", name=name)
                yield Assumption(name, f"{text} {remedy}", doubtful=volume_fraction > _MOST_DILUTE * (1 + 1e-9))
            elif self.rests_on_base(name):
                yield Assumption(
                    name,
                    tr(
                        "The {name} is taken to keep its measured ratio to the base's as it warms.",
                        name=property_words([name]),
                    ),
                )
            else:
                text = tr(
                    "The measured {name} is taken to hold at every temperature. Add measured_at to let it vary.",
                    name=property_words([name]),
                )
                is_steep = name == "viscosity" and self.viscosity is not None and not self.viscosity.channels
                yield Assumption("measured_at", text, doubtful=is_steep)

    def mixed_with(self, base: "Properties", values: Values) -> "Mixture":
        """The properties of these particles in that liquid."""
        particles = self.particles
        density = values.compact(particles.density)
        if self.mass_fraction:
            mass_fraction = values.compact(self.mass_fraction)
        else:
            liquid = base.density(np.asarray([MIXING_TEMPERATURE]), np.asarray(ATMOSPHERE))
            mass_fraction = _converted(values[self.volume_fraction], density / liquid)
        solid = Transport(density, values[particles.specific_heat], values[None], values[particles.conductivity])
        return Mixture(
            base=base,
            solid=solid,
            mass_fraction=nan_where(np.asarray((mass_fraction < 0) | (mass_fraction >= 1)), mass_fraction),
            volume_fraction=values.compact(self.volume_fraction) if self.volume_fraction else None,
            measured={name: values[given] for name in _RULES if (given := getattr(self, name))},
            measured_at=values[self.measured_at] if self.measured_at else None,
            ratios={name: values[given] for name in _RULES if (given := self.ratio_of(name))},
        )


@dataclass(frozen=True)
class Mixture:
    """A suspension's properties. They are NaN where the base is not a liquid.

    A stated volume fraction is held at every temperature, as is usual. The enthalpy is by the mass fraction.
    """

    base: "Properties"
    solid: Transport
    mass_fraction: Array
    volume_fraction: Array | None
    measured: dict[str, Array]  # these two by the property's name
    ratios: dict[str, Array]
    measured_at: Array | None

    def enthalpy(self, temperature: Array, pressure: Array) -> Array:
        of_liquid = self.base.enthalpy(self._as_liquid(temperature, pressure), pressure)
        return (1 - self.mass_fraction) * of_liquid + self._enthalpy_in_solid(temperature)

    def temperature(self, enthalpy: Array, pressure: Array) -> Array:
        """The particles hold little of the heat, so each pass gains about two digits."""
        temperature = np.asarray(MIXING_TEMPERATURE)
        for _ in range(_MOST_PASSES):
            of_liquid = (enthalpy - self._enthalpy_in_solid(temperature)) / (1 - self.mass_fraction)
            before = temperature
            temperature = self.base.temperature(of_liquid, pressure)
            unsettled = np.abs(temperature - before) > _CONVERGED
            if not unsettled.any():
                break
        return self._as_liquid(nan_where(unsettled, temperature), pressure)

    def density(self, temperature: Array, pressure: Array) -> Array:
        liquid = self.base.density(self._as_liquid(temperature, pressure), pressure)
        return liquid + self._share_of_volume(liquid) * (self.solid.density - liquid)

    def transport(self, temperature: Array, pressure: Array) -> Transport:
        liquid = self.base.transport(self._as_liquid(temperature, pressure), pressure)
        solid = self.solid
        share = self._share_of_volume(liquid.density)
        liquid_mass = (1 - share) * liquid.density
        solid_mass = share * solid.density
        density = liquid_mass + solid_mass
        specific_heat = (liquid_mass * liquid.specific_heat + solid_mass * solid.specific_heat) / density

        contrast = share * (solid.conductivity - liquid.conductivity)
        both = solid.conductivity + 2 * liquid.conductivity
        ratios = {"viscosity": (1 - share) ** -2.5, "conductivity": (both + 2 * contrast) / (both - contrast)}
        found = {name: getattr(liquid, name) * ratio for name, ratio in (ratios | self.ratios).items()}
        for name, measured in self.measured.items():
            if self.measured_at is None:
                found[name] = nan_where(np.isnan(density), measured)
            else:
                when_measured = self.base.transport(self._as_liquid(self.measured_at, pressure), pressure)
                found[name] = measured * getattr(liquid, name) / getattr(when_measured, name)
        return Transport(density, specific_heat, **found)

    def _enthalpy_in_solid(self, temperature: Array) -> Array:
        """For each kilogram of the mixture."""
        return self.mass_fraction * self.solid.specific_heat * (temperature - MIXING_TEMPERATURE)

    def _share_of_volume(self, liquid_density: Array) -> Array:
        if self.volume_fraction is not None:
            return self.volume_fraction
        return _converted(self.mass_fraction, liquid_density / self.solid.density)

    def _as_liquid(self, temperature: Array, pressure: Array) -> Array:
        """The temperature, or NaN where the base would boil."""
        if not (isinstance(self.base, RealFluid) and self.base.can_boil):
            return temperature
        bubble, _ = self.base.boiling_range(pressure)
        return nan_where(temperature > bubble - 1e-3, temperature)


def _converted(fraction: Array | float, factor: Array | float) -> Array:
    """A volume fraction as a mass fraction, with the factor ρ_p/ρ_b; or the reverse, with ρ_b/ρ_p."""
    return np.asarray(fraction * factor / (fraction * factor + 1 - fraction))
