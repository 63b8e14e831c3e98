"""A table of fluids' saturation properties, side by side."""

from typing import NamedTuple

import numpy as np

from config.documents.schema import Mistake, errors_under_key
from config.language import tr
from config.model.tables import TableKeys
from config.units.quantities import PRESSURE, TEMPERATURE
from config.units.unit import parse_amount, parse_unit
from config.version import versions
from reduction.figures.variables import Variable
from reduction.framework.typesetting import printed_unit, symbol
from reduction.properties.coolprop import RealFluid, find_fluid
from reduction.properties.two_phase import LARGEST_GLIDE
from reduction.tables.columns import BuiltTable, laid_out, of_variable, of_words


class _Property(NamedTuple):
    name: str
    symbol: str
    label: str
    unit: str


_PROPERTIES = (
    _Property("T_sat", "T_sat", tr("Saturation temperature"), "degC"),
    _Property("p_sat", "p_sat", tr("Saturation pressure"), "kPa"),
    _Property("rho_l", "ρ_l", tr("Density of the liquid"), "kg/m^3"),
    _Property("rho_v", "ρ_v", tr("Density of the vapour"), "kg/m^3"),
    _Property("h_fg", "h_fg", tr("Latent heat"), "kJ/kg"),
    _Property("cp_l", "c_p,l", tr("Specific heat of the liquid"), "J/kg/K"),
    _Property("k_l", "k_l", tr("Conductivity of the liquid"), "mW/m/K"),
    _Property("mu_l", "μ_l", tr("Viscosity of the liquid"), "µPa*s"),
    _Property("mu_v", "μ_v", tr("Viscosity of the vapour"), "µPa*s"),
    _Property("sigma", "σ", tr("Surface tension"), "mN/m"),
    _Property("T_critical", "T_c", tr("Critical temperature"), "degC"),
    _Property("p_critical", "p_c", tr("Critical pressure"), "kPa"),
)
_TRANSPORT = {"k_l": ("L", 0.0), "mu_l": ("V", 0.0), "mu_v": ("V", 1.0), "sigma": ("I", 0.0)}


def table_of_saturation(name: str, keys: TableKeys) -> BuiltTable:
    """A column for each fluid, unless `across` is set to false."""
    assert keys.at
    with errors_under_key("fluids"):
        fluids = [find_fluid(written) for written in keys.fluids]
    with errors_under_key("at"):
        number, unit = parse_amount(keys.at)
        is_temperature = TEMPERATURE.measured_in(unit)
        if unit.gauge or not (is_temperature or PRESSURE.measured_in(unit)):
            raise Mistake(tr('This is a temperature or an absolute pressure, like "10 degC" or "5 bar".'))
        states = [_state(fluid, unit.to_si(number), is_temperature=is_temperature) for fluid in fluids]
    for written in keys.units.keys() - {one.name for one in _PROPERTIES}:
        raise Mistake(
            tr("The columns are {properties}.", properties=", ".join(one.name for one in _PROPERTIES)), "units", written
        )

    columns = [of_words(tr("Fluid"), "fluid", keys.fluids)]
    for one in _PROPERTIES:
        values = parse_unit(one.unit).from_si(np.array([state[one.name] for state in states]))
        variable = Variable.exact(one.name, values, one.unit, symbol=symbol(one.symbol), label=one.label)
        with errors_under_key("units", one.name):
            columns += of_variable(variable.in_unit(keys.units.get(one.name)))
    notes = [tr("From CoolProp {coolprop}.", coolprop=versions("CoolProp")["CoolProp"])]
    for written, state in zip(keys.fluids, states, strict=True):
        if state["glide"] > LARGEST_GLIDE:
            notes.append(
                tr(
                    "{written} is at its bubble point, and glides by {glide:.1f} K.",
                    written=written,
                    glide=state["glide"],
                )
            )
    return laid_out(
        name,
        columns,
        naming=1,
        across=keys.across or "across" not in keys.model_fields_set,
        caption=keys.caption
        or tr("Saturation properties at {number:g} {unit}", number=number, unit=printed_unit(unit.text)),
        notes=notes,
    )


def _state(fluid: RealFluid, given: float, *, is_temperature: bool) -> dict[str, float]:
    """Each property in SI, at this temperature or pressure. One that CoolProp lacks or only guesses is NaN."""
    pressure = np.array([given])
    if is_temperature and fluid.can_boil:
        pressure = fluid.bubble_pressure(pressure)

    def saturated(output: str, quality: float) -> float:
        return float(fluid.saturated(output, quality, pressure)[0])

    if not fluid.can_boil or np.isnan(saturated("T", 0.0)):
        raise Mistake(
            tr("{name} does not boil there. Choose a state between its triple and critical points.", name=fluid.name)
        )
    transport = {name: saturated(*how) if fluid.has_trusted_transport else np.nan for name, how in _TRANSPORT.items()}
    return transport | {
        "T_sat": saturated("T", 0.0),
        "glide": saturated("T", 1.0) - saturated("T", 0.0),
        "p_sat": float(pressure[0]),
        "rho_l": saturated("D", 0.0),
        "rho_v": saturated("D", 1.0),
        "h_fg": saturated("H", 1.0) - saturated("H", 0.0),
        "cp_l": saturated("C", 0.0),
        "T_critical": fluid.constant("Tcrit"),
        "p_critical": fluid.constant("Pcrit"),
    }
