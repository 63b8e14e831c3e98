"""The `fluid` key: a CoolProp name, constant properties, a table against temperature, or a nanofluid of one of them."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import Annotated, Protocol, Self

import numpy as np
from pydantic import PlainValidator, ValidationInfo, model_validator

from config.arrays import Array
from config.documents.schema import Mistake, Table, described, positive
from config.language import listed, tr
from config.model.inputs import Conductivity, Density, SpecificHeat, Viscosity
from config.model.rig import Rig
from config.units import quantities
from config.units.quantities import parse_si
from reduction.framework.assumptions import Assumption
from reduction.framework.values import Values
from reduction.properties.coolprop import ATMOSPHERE, RealFluid, find_fluid
from reduction.properties.nanofluids import MIXING_TEMPERATURE, Suspension
from reduction.properties.transport import Transport, property_words

_TRANSPORT_KEYS = ("density", "specific_heat", "viscosity", "conductivity")
_NANOFLUID_KEYS = {"base", "particles", "volume_fraction", "mass_fraction"}
_LIGHTEST_LIQUID = 100.0  # kg/m³


class Properties(Protocol):
    """What an analysis can ask of a fluid of any kind. All is in SI, and an unknown value is NaN."""

    def enthalpy(self, temperature: Array, pressure: Array) -> Array: ...
    def density(self, temperature: Array, pressure: Array) -> Array: ...
    def temperature(self, enthalpy: Array, pressure: Array) -> Array: ...
    def transport(self, temperature: Array, pressure: Array) -> Transport: ...


class ConstantFluid(Table):
    """A fluid whose properties the rig file gives as single values."""

    specific_heat: SpecificHeat = described(tr("Specific heat"), tr("At the working temperature."))
    density: Density | None = described(tr("Density"), tr("Needed for a volume flow."), None)
    viscosity: Viscosity | None = described(tr("Viscosity"), tr("The dynamic one, for Re and correlations."), None)
    conductivity: Conductivity | None = described(tr("Thermal conductivity"), tr("For Nu and correlations."), None)


class TabulatedFluid(Table):
    """A fluid given as a table against temperature. It is linear between the rows, and unknown outside them."""

    temperature: list[Annotated[float, PlainValidator(lambda text: parse_si(text, quantities.TEMPERATURE))]] = (
        described(tr("Temperatures"), tr("The table's rows, rising, like 20 degC, 60 degC."))
    )
    specific_heat: list[Annotated[float, PlainValidator(positive(quantities.SPECIFIC_HEAT))]] = described(
        tr("Specific heats"), tr("One for each temperature, like 1900 J/kg/K, 2050 J/kg/K.")
    )
    density: list[Annotated[float, PlainValidator(positive(quantities.DENSITY))]] | None = described(
        tr("Densities"), tr("One for each temperature, like 880 kg/m^3, 855 kg/m^3."), None
    )
    viscosity: list[Annotated[float, PlainValidator(positive(quantities.VISCOSITY))]] | None = described(
        tr("Viscosities"), tr("One for each temperature, like 80 mPa*s, 15 mPa*s."), None
    )
    conductivity: list[Annotated[float, PlainValidator(positive(quantities.CONDUCTIVITY))]] | None = described(
        tr("Thermal conductivities"), tr("One for each temperature, like 0.14 W/m/K, 0.13 W/m/K."), None
    )

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        if len(self.temperature) < 2 or (np.diff(self.temperature) <= 0).any():
            raise Mistake(tr("List two or more temperatures, in rising order."), "temperature")
        for key, column in self:
            if column is not None and len(column) != len(self.temperature):
                raise Mistake(
                    tr("Give one value for each of the {count} temperatures.", count=len(self.temperature)), key
                )
        return self


def _parse_plain(written: object, info: ValidationInfo) -> RealFluid | ConstantFluid | TabulatedFluid:
    if not isinstance(written, dict):
        return find_fluid(str(written))
    model = TabulatedFluid if any(isinstance(value, list) for value in written.values()) else ConstantFluid
    return model.model_validate(written, context=info.context)


class _WithBase(Table):
    """A class of its own only so that a form lists this key first."""

    base: Annotated[RealFluid | ConstantFluid | TabulatedFluid, PlainValidator(_parse_plain)] = described(
        tr("Base liquid"), tr("That in which the particles are suspended.")
    )


class Nanofluid(Suspension, _WithBase):
    """A `base` liquid, written like any other fluid, with particles suspended in it."""

    @model_validator(mode="after")
    def _check_base(self) -> Self:
        require_properties(self.base, ("density",), tr("a nanofluid"), "base")
        if self.volume_fraction and not self._is_liquid_in_a_room:
            cause = tr("A volume fraction needs the base's density as a liquid at 25 °C and 1 atm, which is not known.")
            raise Mistake(tr("{cause} Give mass_fraction instead.", cause=cause), "volume_fraction")
        return self

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        yield Assumption(
            "", tr("The particles are taken to stay suspended, in a liquid at 1 atm unless it has a pressure.")
        )
        yield from self.rule_assumptions(self._base_density)

    @property
    def _base_density(self) -> float:
        """In a room. It is NaN if that is not known, or is a channel."""
        if isinstance(self.base, ConstantFluid):
            return self.base.density.value if self.base.density else np.nan
        base = self.base if isinstance(self.base, RealFluid) else _Interpolated(self.base)
        return float(base.density(np.asarray([MIXING_TEMPERATURE]), np.asarray(ATMOSPHERE))[0])

    @property
    def _is_liquid_in_a_room(self) -> bool:
        return isinstance(self.base, ConstantFluid) or self._base_density > _LIGHTEST_LIQUID


def _parse(written: object, info: ValidationInfo) -> RealFluid | ConstantFluid | TabulatedFluid | Nanofluid:
    if isinstance(written, dict) and written.keys() & _NANOFLUID_KEYS:
        return Nanofluid.model_validate(written, context=info.context)
    return _parse_plain(written, info)


Fluid = Annotated[RealFluid | ConstantFluid | TabulatedFluid | Nanofluid, PlainValidator(_parse)]


def base_of(fluid: Fluid) -> RealFluid | ConstantFluid | TabulatedFluid:
    """A nanofluid's liquid, or any other fluid itself."""
    return fluid.base if isinstance(fluid, Nanofluid) else fluid


def _parse_refrigerant(written: object) -> RealFluid:
    if isinstance(written, str):
        fluid = find_fluid(written)
        if fluid.can_boil:
            return fluid
    raise ValueError(tr('This needs a CoolProp fluid that boils, like "R134a".'))


Refrigerant = Annotated[RealFluid, PlainValidator(_parse_refrigerant)]


def require_properties(fluid: Fluid, names: tuple[str, ...], purpose: str, *key: str) -> None:
    """Refuses, when the rig loads, a fluid that lacks properties which this analysis needs."""
    if isinstance(fluid, Nanofluid):
        require_properties(fluid.base, tuple(filter(fluid.rests_on_base, names)), purpose, *key, "base")
        if "conductivity" in names and fluid.is_by_rule("conductivity") and not fluid.particles.conductivity:
            remedy = tr("Give the particles', or the nanofluid's own as measured.")
            raise Mistake(
                tr("{purpose} needs a conductivity. {remedy}", purpose=purpose.capitalize(), remedy=remedy),
                *key,
                "particles",
            )
    elif isinstance(fluid, RealFluid):
        if absent := fluid.lacks(*(name for name in names if name != "density")):
            cause = tr(
                "CoolProp has no {absent} for {name}, and {purpose} needs it.",
                absent=property_words(absent, any_of=True),
                name=fluid.name,
                purpose=purpose,
            )
            raise Mistake(tr("{cause} Give the fluid's properties as a table, or leave that out.", cause=cause), *key)
    elif absent := [name for name in names if getattr(fluid, name) is None]:
        raise Mistake(
            tr(
                "{purpose} needs {absent} among these properties.",
                purpose=purpose.capitalize(),
                absent=listed(absent),
            ),
            *key,
        )


def properties(fluid: Fluid, values: Values) -> Properties:
    """The properties of a rig file's fluid. Constant ones are taken from `values`, so their uncertainty counts."""
    if isinstance(fluid, ConstantFluid):
        return _Constant(Transport(**{name: values[getattr(fluid, name)] for name in _TRANSPORT_KEYS}))
    if isinstance(fluid, TabulatedFluid):
        return _Interpolated(fluid)
    if isinstance(fluid, Nanofluid):
        return fluid.mixed_with(properties(fluid.base, values), values)
    return fluid


@dataclass(frozen=True)
class _Constant:
    fixed: Transport

    def enthalpy(self, temperature: Array, pressure: Array) -> Array:
        return np.where(temperature > 0, self.fixed.specific_heat * temperature, np.nan)

    def density(self, temperature: Array, pressure: Array) -> Array:
        return self.fixed.density

    def temperature(self, enthalpy: Array, pressure: Array) -> Array:
        return np.where(enthalpy > 0, enthalpy / self.fixed.specific_heat, np.nan)

    def transport(self, temperature: Array, pressure: Array) -> Transport:
        # Adding zero gives each the shape of the temperatures, and their gaps.
        return Transport(*(value + 0 * temperature for value in astuple(self.fixed)))


class _Interpolated:
    """A table's properties. Its cp is linear between rows, so its enthalpy is quadratic, from 0 at the first."""

    def __init__(self, table: TabulatedFluid) -> None:
        self._temperatures = np.array(table.temperature)
        self._cp = np.array(table.specific_heat)
        self._columns = [getattr(table, name) or [np.nan] * len(self._temperatures) for name in _TRANSPORT_KEYS]
        self._slope = np.diff(self._cp) / np.diff(self._temperatures)
        self._enthalpies = np.append(0.0, np.cumsum(np.diff(self._temperatures) * (self._cp[1:] + self._cp[:-1]) / 2))

    def enthalpy(self, temperature: Array, pressure: Array) -> Array:
        row, rise = self._locate(self._temperatures, temperature)
        enthalpy: Array = self._enthalpies[row] + rise * (self._cp[row] + self._slope[row] * rise / 2)
        return enthalpy

    def density(self, temperature: Array, pressure: Array) -> Array:
        return self.transport(temperature, pressure).density

    def transport(self, temperature: Array, pressure: Array) -> Transport:
        columns = (
            np.interp(temperature, self._temperatures, column, left=np.nan, right=np.nan) for column in self._columns
        )
        return Transport(*map(np.asarray, columns))

    def temperature(self, enthalpy: Array, pressure: Array) -> Array:
        row, gain = self._locate(self._enthalpies, enthalpy)
        cp = self._cp[row]
        temperature: Array = self._temperatures[row] + 2 * gain / (cp + np.sqrt(cp**2 + 2 * self._slope[row] * gain))
        return temperature

    @staticmethod
    def _locate(knots: Array, x: Array) -> tuple[np.typing.NDArray[np.intp], Array]:
        """The row below each x, and how far x is above it. That is NaN outside the table."""
        row = np.clip(np.searchsorted(knots, x) - 1, 0, len(knots) - 2)
        return row, np.where((x >= knots[0]) & (x <= knots[-1]), x - knots[row], np.nan)
