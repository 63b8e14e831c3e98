"""CoolProp's fluids on arrays, in SI. A state that it cannot evaluate is NaN, never an exception.

CoolProp is too slow to call for every row, and again for every nudge of the uncertainty. So each property is read from
a `Tabulated`, which calls CoolProp only for the cells that the rows fall in. There are three kinds of table:

- an isobar, against temperature or enthalpy, where the pressure is one constant;
- a surface, against temperature, enthalpy or entropy and ln p, where the pressure varies;
- a saturation curve, against ln p or temperature.

The tables are cached by the fluid's name, and shared by every `RealFluid` and every thread. All of them are filled by
`_evaluate`. Properties go by CoolProp's keys: T, P, H (enthalpy), S (entropy), Q (quality), D (density), C (specific
heat), V (viscosity) and L (conductivity).
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from config.arrays import Array, Mask
from config.coolprop import coolprop
from config.errors import suggest
from config.language import tr
from config.model.rig import Rig
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import nan_where
from reduction.properties.mixtures import Blend, are_true_saturation_states, is_mixture
from reduction.properties.tabulated import Tabulated
from reduction.properties.transport import Transport

ATMOSPHERE = 101_325.0
_CELL_WIDTHS = {"T": 0.5, "H": 2000.0}  # K and J/kg
_SURFACE_CELLS = {"T": (1.0, 0.04), "H": (4000.0, 0.02), "S": (10.0, 0.04)}  # the second is in ln p
_FLASH_NOISE = 1e-4  # K
_INCOMPRESSIBLE = "INCOMP::"
_CONCENTRATION = re.compile(r"(-[\d.]+%|\[[\d.]+\])$")
_CAS_NUMBER = re.compile(r"\d+-\d\d-\d")
_TRANSPORT_KEYS = ("V", "L", "viscosity", "conductivity", "Prandtl")


class RealFluid:
    """A fluid by its exact CoolProp name. `find_fluid` makes one from what a user wrote."""

    def __init__(self, name: str, blend: Blend | None = None) -> None:
        self.name = name
        self._blend = blend
        self.can_boil = not name.startswith(_INCOMPRESSIBLE)
        self.has_trusted_transport = not is_mixture(name)
        self.gave_untrusted_transport = False  # set for good, so that whatever used it can be flagged
        self._highest_temperature = self.constant("Tmax")

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        """Says by what a blend's or a solution's shares are counted."""
        if self._blend:
            text = tr(
                "The blend is {by_mole}, which is {by_mass}.",
                by_mole=self._blend.described("mole"),
                by_mass=self._blend.described("mass"),
            )
            if self._blend.stated_basis is None:
                remedy = tr(
                    'Blends are usually sold by mass. End the fluid with " by mass" or " by mole" to say which.'
                )
                yield Assumption(
                    "",
                    tr("The brackets are taken as mole fractions. {text} {remedy}", text=text, remedy=remedy),
                    doubtful=True,
                )
            else:
                yield Assumption("", text)
        elif not self.can_boil and _CONCENTRATION.search(self.name):
            basis = tr("volume") if _is_by_volume(self.name) else tr("mass")
            yield Assumption(
                "",
                tr(
                    "The concentration of {incompressible} is by {basis}.",
                    incompressible=self.name.removeprefix(_INCOMPRESSIBLE),
                    basis=basis,
                ),
            )

    def constant(self, key: str) -> float:
        """A property that needs no state, such as "Pcrit". NaN if this fluid has none."""
        return _constant(self.name, key)

    def enthalpy(self, temperature: Array, pressure: Array) -> Array:
        return self.at("H", temperature, pressure)

    def density(self, temperature: Array, pressure: Array) -> Array:
        return self.at("D", temperature, pressure)

    def transport(self, temperature: Array, pressure: Array) -> Transport:
        return Transport(*(self.at(key, temperature, pressure) for key in "DCVL"))

    def temperature(self, enthalpy: Array, pressure: Array) -> Array:
        return self._within_limit(self.state("T", "H", enthalpy, pressure))

    def at(self, output: str, temperature: Array, pressure: Array) -> Array:
        """Any property by its CoolProp key."""
        return self.state(output, "T", self._within_limit(temperature), pressure)

    def state(self, output: str, variable: str, values: Array, pressure: Array) -> Array:
        """The property `output` where `variable`, which is "T", "H" or "S", has these values.

        A scalar pressure is a constant of the rig, so one isobar serves. A measured one needs a surface.
        """
        self._note_use_of(output)
        if np.ndim(pressure) == 0 and variable in _CELL_WIDTHS:
            return _isobar(self.name, output, variable, float(pressure))(values)
        if is_mixture(self.name):  # 25 states of a mixture would take seconds
            return _evaluate(self.name, output, variable, values, pressure)
        return _surface(self.name, output, variable)(values, _log_pressure(pressure))

    def saturated(self, output: str, quality: float, pressure: Array) -> Array:
        """The property at this quality: 0 for the liquid, 1 for the vapour. NaN where it cannot boil."""
        self._note_use_of(output)
        return _saturation_curve(self.name, output, quality)(_log_pressure(pressure))

    def boiling_range(self, pressure: Array) -> tuple[Array, Array]:
        """Bubble and dew temperatures, which are equal for a pure fluid."""
        bubble = self.saturated("T", 0.0, pressure)
        dew = bubble if _is_pure(self.name) else self.saturated("T", 1.0, pressure)
        return bubble, dew

    def bubble_pressure(self, temperature: Array) -> Array:
        return _vapour_pressure_curve(self.name)(temperature)

    def lacks(self, *names: str) -> list[str]:
        """Those of the named properties, such as "viscosity", that CoolProp has no model of for this fluid."""
        if self.can_boil:
            probe = np.array([np.fmin(0.3 * self.constant("Pcrit"), 10 * ATMOSPHERE)])
            return [name for name in names if np.isnan(_saturation_curve(self.name, name, 0.0)(np.log(probe))[0])]
        probe = np.linspace(self.constant("Tmin"), self._highest_temperature, 9)
        return [name for name in names if not (self.at(name, probe, np.full(9, 100 * ATMOSPHERE)) > 0).any()]

    def _note_use_of(self, output: str) -> None:
        if output in _TRANSPORT_KEYS and not self.has_trusted_transport:
            self.gave_untrusted_transport = True

    def _within_limit(self, temperature: Array) -> Array:
        # CoolProp extrapolates past its upper limit without a word.
        return nan_where(temperature > self._highest_temperature, temperature)


def find_fluid(written: str) -> RealFluid:
    """The fluid that a rig file names, in any letter case; glycols and oils need no INCOMP:: prefix.

    Raises a ValueError that says what to write instead.
    """
    names = _names_by_spelling()
    text = written.strip()
    if "&" in text and "::" not in text:
        blend = _with_known_components(Blend.parse(text))
        return _usable_fluid(blend.coolprop_name(), written, blend)
    ending = _CONCENTRATION.search(text)
    concentration = ending[0] if ending else ""
    base = text.removesuffix(concentration)
    name = names.get(base.casefold()) or names.get(_run_together(base))
    if name is None:
        raise ValueError(tr('Unknown fluid "{written}". {remedy}', written=written, remedy=_suggestion(base)))
    if concentration and not name.startswith(_INCOMPRESSIBLE):
        raise ValueError(
            tr('{name} takes no concentration. Write "{name}", or a solution such as "MEG-30%".', name=name)
        )
    return _usable_fluid(name + concentration, written)


def _with_known_components(blend: Blend) -> Blend:
    """The blend with CoolProp's name for each component. Raises ValueError."""
    shares = {
        component if _CAS_NUMBER.fullmatch(component) else find_fluid(component).name: share
        for component, share in blend.shares.items()
    }
    if len(shares) < len(blend.shares):
        raise ValueError(tr("A component is named twice. Give each once."))
    return replace(blend, shares=shares)


def _is_by_volume(solution: str) -> bool:
    base = _CONCENTRATION.sub("", solution.removeprefix(_INCOMPRESSIBLE))
    return bool(coolprop().AbstractState("INCOMP", base).using_volu_fractions())


def _run_together(name: str) -> str:
    return re.sub(r"[- ]", "", name).casefold()


def _suggestion(unknown: str) -> str:
    """A sentence that offers known fluids in place of this one."""
    if _run_together(unknown) == "seawater":
        return suggest(unknown, [], tr('Write it with its salinity, like "MITSW-3.5%".'))
    known = _names_by_spelling().values()
    choices = {name.removeprefix(_INCOMPRESSIBLE) for name in known if ".mix" not in name.lower()}
    if re.fullmatch(r"(?i)R-?\d+[a-z]*", unknown):  # a neighbouring number is another fluid, not a spelling
        number = re.sub(r"\D", "", unknown)
        choices = {name for name in {*choices, *known} if re.sub(r"\D", "", name) == number}
    otherwise = tr('Use a CoolProp name such as "Water", "Air", "R134a" or "MEG-30%", or constant properties.')
    return suggest(unknown, sorted(choices), otherwise)


def _usable_fluid(name: str, written: str, blend: Blend | None = None) -> RealFluid:
    """The fluid, once CoolProp has shown that it takes this name and concentration."""
    try:
        fluid = RealFluid(name, blend)
        if not fluid.can_boil:
            middle = (fluid.constant("Tmin") + fluid.constant("Tmax")) / 2
            coolprop(name).PropsSI("D", "T", middle, "P", 100 * ATMOSPHERE, name)
    except ValueError as error:
        if "freezing" not in str(error):
            cause = str(error).split(" : PropsSI")[0].rstrip(".")
            raise ValueError(
                tr(
                    'CoolProp cannot use "{written}": {cause}. Write a solution like "MEG-30%", and a mixture like '
                    '"R32[0.5]&R125[0.5] by mass".',
                    written=written,
                    cause=cause,
                )
            ) from None
    return fluid


@cache
def _names_by_spelling() -> dict[str, str]:
    """CoolProp's name for each spelling that is accepted, in lower case."""
    library = coolprop()
    names = {}
    for kind in ("pure", "solution"):
        for name in library.get_global_param_string(f"incompressible_list_{kind}").split(","):
            prefixed = _INCOMPRESSIBLE + name
            names[name.casefold()] = prefixed
            names[prefixed.casefold()] = prefixed
    for name in library.get_global_param_string("predefined_mixtures").split(","):
        names[name.casefold()] = name
    for name in library.get_global_param_string("FluidsList").split(","):
        for alias in (name, *library.get_aliases(name)):
            names[alias.casefold()] = name
    return names | {"steam": "Water"}


@lru_cache(maxsize=256)
def _isobar(fluid: str, output: str, variable: str, pressure: float) -> Tabulated:
    return Tabulated(
        lambda values: _at_nodes(fluid, output, variable, values, np.asarray(pressure)),
        _CELL_WIDTHS[variable],
        refinements=0 if is_mixture(fluid) else 2,  # each of a mixture's states is costly
    )


@cache
def _surface(fluid: str, output: str, variable: str) -> Tabulated:
    return Tabulated(
        lambda values, log: _at_nodes(fluid, output, variable, values, np.exp(log)), *_SURFACE_CELLS[variable]
    )


def _at_nodes(fluid: str, output: str, variable: str, values: Array, pressure: Array) -> Array:
    """`_evaluate`, with a step of Newton's method on T(h, p), whose noise would make smooth cells miss their check."""
    found = _evaluate(fluid, output, variable, values, pressure)
    if (output, variable) != ("T", "H") or is_mixture(fluid):
        return found
    missed = values - _evaluate(fluid, "H", "T", found, pressure)
    step = missed / _evaluate(fluid, "C", "T", found, pressure)
    return np.where(np.abs(step) < _FLASH_NOISE, found + step, found)  # a longer one is out of the dome


def _log_pressure(pressure: Array) -> Array:
    return np.log(nan_where(pressure <= 0, pressure))


@cache
def _saturation_curve(fluid: str, output: str, quality: float) -> Tabulated:
    """A saturated property against the logarithm of the pressure."""

    def evaluate(log: Array) -> Array:
        pressure = np.exp(log)
        if not is_mixture(fluid):  # CoolProp is slow to find that nothing boils there
            pressure = nan_where(pressure > _constant(fluid, "Pcrit"), pressure)
        values = _evaluate(fluid, output, "Q", np.array(quality), pressure)
        if _is_pure(fluid):
            return values
        temperature = _evaluate(fluid, "T", "Q", np.array(quality), pressure)
        return nan_where(~_is_saturated(fluid, quality, pressure, temperature), values)

    return Tabulated(evaluate, 0.02, refinements=0)


@cache
def _vapour_pressure_curve(fluid: str) -> Tabulated:
    def evaluate(temperature: Array) -> Array:
        pressure = _evaluate(fluid, "P", "Q", np.array(0.0), temperature, "T")
        return pressure if _is_pure(fluid) else nan_where(~_is_saturated(fluid, 0.0, pressure, temperature), pressure)

    return Tabulated(evaluate, _CELL_WIDTHS["T"], refinements=0)


def _is_saturated(fluid: str, quality: float, pressure: Array, temperature: Array) -> Mask:
    """Whether each state that CoolProp gives for a blend is a true one. It may give others without a word."""
    is_true = np.isfinite(pressure) & np.isfinite(temperature)
    if not is_mixture(fluid):
        return np.asarray(is_true & ~(pressure > _constant(fluid, "Pcrit")))
    is_true[is_true] = are_true_saturation_states(fluid, quality, pressure[is_true], temperature[is_true])
    return is_true


@cache
def _is_pure(fluid: str) -> bool:
    if fluid.startswith(_INCOMPRESSIBLE) or is_mixture(fluid):
        return False
    return bool(coolprop().get_fluid_param_string(fluid, "pure") == "true")


@cache
def _constant(fluid: str, key: str) -> float:
    try:
        return float(coolprop(fluid).PropsSI(key, fluid))
    except ValueError:
        if key == "Tmax":  # which every fluid has, so the name is at fault
            raise
        return math.nan


def _evaluate(fluid: str, output: str, variable: str, values: Array, second: Array, second_key: str = "P") -> Array:
    """Asks CoolProp for each state. The second input is the pressure, unless `second_key` names another."""
    values, second = np.broadcast_arrays(values, second)
    result = np.full(values.shape, math.nan)
    usable = np.isfinite(values) & np.isfinite(second) & (second > 0)
    if usable.any():
        try:
            result[usable] = coolprop(fluid).PropsSI(
                output, variable, values[usable], second_key, second[usable], fluid
            )
        except ValueError:
            return result  # it raises only when every state fails; a single failure is inf
    return np.where(np.isfinite(result), result, math.nan)
