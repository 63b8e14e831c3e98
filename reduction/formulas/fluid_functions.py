"""The properties of a fluid that a formula may ask for by name: at a state, at saturation, or of the fluid itself."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from config.arrays import Array
from config.language import listed, tr
from config.units.unit import parse_unit
from reduction.formulas.terms import DIFFERENCE, LEVEL, Term, applied, powers_of
from reduction.framework.flags import nan_where
from reduction.properties.coolprop import ATMOSPHERE, RealFluid
from reduction.properties.transport import property_words

_ROOM = 293.15  # K
# CoolProp's key and the unit of each.
_PROPERTIES = {
    "density": ("D", "kg/m^3"),
    "specific_heat": ("C", "J/kg/K"),
    "viscosity": ("V", "Pa*s"),
    "conductivity": ("L", "W/m/K"),
    "prandtl": ("Prandtl", "-"),
    "enthalpy": ("H", "J/kg"),
    "entropy": ("S", "J/kg/K"),
}
_MODELS_NEEDED = {
    "V": ["viscosity"],
    "L": ["conductivity"],
    "Prandtl": ["viscosity", "conductivity"],
    "I": ["surface_tension"],
}
_CONSTANTS = {
    "critical_pressure": ("Pcrit", "Pa"),
    "critical_temperature": ("Tcrit", "K"),
    "molar_mass": ("M", "kg/mol"),
}


def _term(function: Callable[..., Array], arguments: Sequence[Term], unit: str) -> Term:
    return applied(function, arguments, powers_of(parse_unit(unit)), LEVEL if unit == "K" else DIFFERENCE)


def _is_in(term: Term, unit: str) -> bool:
    return term.powers == powers_of(parse_unit(unit)) and (unit != "K" or term.may_be(LEVEL))


def _require(arguments: Sequence[Term], *forms: tuple[str, ...], usage: str) -> None:
    """Raises ValueError unless the arguments are in the units of one of these forms."""
    if any(len(form) == len(arguments) and all(map(_is_in, arguments, form)) for form in forms):
        return
    found = [
        tr("{term} is no temperature, but a difference or a sum", term=term.text)
        if term.is_temperature and not term.may_be(LEVEL)
        else term.described
        for term in arguments
    ]
    raise ValueError(
        tr(
            "After the fluid, this takes {usage}. Here {found}.",
            usage=usage,
            found=listed(found) or tr("there is nothing"),
        )
    )


def _require_model(fluid: RealFluid, key: str) -> None:
    if absent := fluid.lacks(*_MODELS_NEEDED.get(key, ())):
        raise ValueError(
            tr(
                "CoolProp has no {absent} for {name}. Give it in [constants] instead.",
                absent=property_words(absent, any_of=True),
                name=fluid.name,
            )
        )


def _at_state(key: str, unit: str, fluid: RealFluid, arguments: Sequence[Term]) -> Term:
    _require(arguments, ("K",), ("K", "Pa"), usage=tr("a temperature, and then perhaps a pressure"))
    _require_model(fluid, key)

    def at(temperature: Array, pressure: Array) -> Array:
        if np.ndim(pressure):
            temperature, pressure = np.broadcast_arrays(temperature, pressure)
        return fluid.at(key, np.atleast_1d(temperature), pressure)

    if len(arguments) == 2:
        return _term(at, arguments, unit)
    highest = _highest_without_pressure(fluid)
    return _term(lambda kelvin: at(nan_where(kelvin >= highest, kelvin), np.asarray(ATMOSPHERE)), arguments, unit)


def _highest_without_pressure(fluid: RealFluid) -> float:
    """The temperature from which it would be a guess whether the liquid or the vapour is meant."""
    if not fluid.can_boil or fluid.constant("Tcrit") < _ROOM:
        return np.inf
    boiling = float(fluid.saturated("T", 0.0, np.array([ATMOSPHERE]))[0])
    if not boiling > _ROOM:
        remedy = tr("Give its pressure after the temperature, or use a function like liquid_density.")
        raise ValueError(
            tr("{name} may be a liquid or a vapour at this temperature. {remedy}", name=fluid.name, remedy=remedy)
        )
    return boiling


def _at_saturation(
    function: Callable[[RealFluid, Array], Array], unit: str, fluid: RealFluid, arguments: Sequence[Term]
) -> Term:
    """A function of the saturation pressure, for which the formula may give the bubble temperature."""
    if not fluid.can_boil:
        raise ValueError(tr('{name} has no saturation data. Name a fluid that boils, like "Water".', name=fluid.name))
    _require(arguments, ("K",), ("Pa",), usage=tr("a pressure or a temperature"))
    if arguments[0].is_temperature:
        return _term(lambda kelvin: function(fluid, fluid.bubble_pressure(np.atleast_1d(kelvin))), arguments, unit)
    return _term(lambda pressure: function(fluid, np.atleast_1d(pressure)), arguments, unit)


def _saturated(key: str, quality: float, unit: str, fluid: RealFluid, arguments: Sequence[Term]) -> Term:
    term = _at_saturation(lambda own, pressure: own.saturated(key, quality, pressure), unit, fluid, arguments)
    _require_model(fluid, key)
    return term


def _latent_heat(fluid: RealFluid, pressure: Array) -> Array:
    return fluid.saturated("H", 1.0, pressure) - fluid.saturated("H", 0.0, pressure)


def _enthalpy_at_entropy(fluid: RealFluid, arguments: Sequence[Term]) -> Term:
    _require(arguments, ("J/kg/K", "Pa"), usage=tr("a specific entropy and a pressure"))

    def at(entropy: Array, pressure: Array) -> Array:
        return fluid.state("H", "S", *np.broadcast_arrays(np.atleast_1d(entropy), pressure))

    return _term(at, arguments, "J/kg")


def _constant(key: str, unit: str, fluid: RealFluid, arguments: Sequence[Term]) -> Term:
    _require(arguments, (), usage=tr("nothing"))
    value = np.asarray(fluid.constant(key))
    if np.isnan(value):
        raise ValueError(tr("CoolProp does not have this for {name}. Give it in [constants] instead.", name=fluid.name))
    return Term(lambda _: value, powers_of(parse_unit(unit)), LEVEL if unit == "K" else DIFFERENCE)


AT_STATE = frozenset(_PROPERTIES)  # whose pressure may be left out
FLUID_FUNCTIONS: dict[str, Callable[[RealFluid, Sequence[Term]], Term]] = {
    **{name: partial(_at_state, key, unit) for name, (key, unit) in _PROPERTIES.items()},
    **{f"liquid_{name}": partial(_saturated, key, 0.0, unit) for name, (key, unit) in _PROPERTIES.items()},
    **{f"vapour_{name}": partial(_saturated, key, 1.0, unit) for name, (key, unit) in _PROPERTIES.items()},
    **{name: partial(_constant, key, unit) for name, (key, unit) in _CONSTANTS.items()},
    "saturation_temperature": partial(_saturated, "T", 0.0, "K"),
    "dew_temperature": partial(_saturated, "T", 1.0, "K"),
    "saturation_pressure": partial(_at_saturation, lambda _, pressure: pressure, "Pa"),
    "surface_tension": partial(_saturated, "I", 0.0, "J/m^2"),
    "latent_heat": partial(_at_saturation, _latent_heat, "J/kg"),
    "enthalpy_at_entropy": _enthalpy_at_entropy,
}
