"""Blends that CoolProp computes from their components: how one is written, and which of its saturation states are true.

CoolProp's solver for two phases sometimes ends on a state that is none, mostly near or above the critical pressure:
R410A.mix "boils" at 169 °C under 46 bar. So each state is put to tests that a true one passes.
"""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from config.arrays import Array, Mask
from config.coolprop import coolprop
from config.language import localised, tr

Basis = Literal["mass", "mole"]

_BASIS = re.compile(r"(?i)[ ,(]*by (mass|weight|moles?)\)?$")
_COMPONENT = re.compile(r"\s*([^\[\]]+?)\s*\[\s*((?:\d+\.?\d*|\.\d+)(?:[eE]-?\d+)?)\s*(%?)\s*\]\s*")
_LEAST_DENSITY_RATIO = 1.02  # below this the two phases are one
_MOST_OVER_IMMISCIBLE = 1.5  # liquids that do not mix boil at the sum of their vapour pressures, and no others higher
_ROUND_TRIP = 1e-3
_ORDER_SLACK = 0.01  # K


@dataclass(frozen=True)
class Blend:
    """Components with their shares, as a rig file writes them. CoolProp's own brackets hold mole fractions."""

    shares: dict[str, float]
    stated_basis: Basis | None

    @classmethod
    def parse(cls, written: str) -> "Blend":
        """Reads text like "R32[0.5]&R125[0.5] by mass". Raises ValueError."""
        said = _BASIS.search(written)
        basis: Basis | None = None
        if said:
            basis = "mole" if said[1].lower().startswith("mole") else "mass"
        shares = {}
        for part in written[: said.start() if said else None].split("&"):
            component = _COMPONENT.fullmatch(part)
            if not component or component[1] in shares:
                raise ValueError(
                    tr('"{written}" is unclear. Write a blend like "R32[0.5]&R125[0.5] by mass".', written=written)
                )
            shares[component[1]] = float(component[2]) / (100 if component[3] else 1)
        total = sum(shares.values())
        if abs(total - 1) > 1e-3:
            cause = tr(
                'The {basis} fractions of "{written}" add up to {total:g}.',
                basis=tr("mass") if basis == "mass" else tr("mole"),
                written=written,
                total=total,
            )
            raise ValueError(tr("{cause} They must add up to 1.", cause=cause))
        return cls(shares, basis)

    def by(self, basis: Basis) -> dict[str, float]:
        """The shares by mass or by mole. Raises ValueError if CoolProp does not know a component."""
        if basis == (self.stated_basis or "mole"):
            return self.shares
        power = 1 if basis == "mass" else -1
        amounts = {name: share * coolprop(name).PropsSI("M", name) ** power for name, share in self.shares.items()}
        return {name: amount / sum(amounts.values()) for name, amount in amounts.items()}

    def coolprop_name(self) -> str:
        return "&".join(f"{name}[{share:.10g}]" for name, share in self.by("mole").items())

    def described(self, basis: Basis) -> str:
        """Such as "50 % R32 and 50 % R125 by mass"."""
        shares = tr(" and ").join(localised(f"{100 * share:.3g} % ") + name for name, share in self.by(basis).items())
        return tr("{shares} by mass", shares=shares) if basis == "mass" else tr("{shares} by mole", shares=shares)


def is_mixture(fluid: str) -> bool:
    """Whether CoolProp computes this fluid from its components, and not from one fitted equation."""
    return "&" in fluid or fluid.lower().endswith(".mix")


def are_true_saturation_states(fluid: str, quality: float, pressures: Array, temperatures: Array) -> Mask:
    """For each pressure and temperature that CoolProp has paired at this quality, whether it passes every test."""
    library = coolprop(fluid)
    names, fractions = library.extract_fractions(fluid.rpartition("::")[2])
    state = library.AbstractState("HEOS", "&".join(names))
    if len(names) > 1:
        state.set_mole_fractions(fractions)
    pairs = zip(pressures.tolist(), temperatures.tolist(), strict=True)
    return np.array([_is_true(library, state, quality, *pair) for pair in pairs], dtype=bool)


def _is_true(library: Any, state: Any, quality: float, pressure: float, temperature: float) -> bool:
    """Whether the state holds by itself, and is in order with the true one at the other end of its glide."""
    if not _holds(library, state, quality, pressure, temperature):
        return False
    other_end = 0.0 if quality > 0.5 else 1.0
    with suppress(ValueError):  # then there is nothing to compare with
        state.update(library.PQ_INPUTS, pressure, other_end)
        other_temperature = state.T()
        is_out_of_order = (other_temperature - temperature) * (other_end - quality) < -_ORDER_SLACK
        return not (is_out_of_order and _holds(library, state, other_end, pressure, other_temperature))
    return True


def _holds(library: Any, state: Any, quality: float, pressure: float, temperature: float) -> bool:
    """Whether the components allow two phases there, the phases differ, and the temperature gives the pressure back."""
    keys = (library.iT_critical, library.iP_critical, library.iacentric_factor)
    components = [[state.get_fluid_constant(at, key) for key in keys] for at in range(len(state.fluid_names()))]
    if not 0 < temperature < max(critical for critical, _, _ in components):
        return False
    if pressure > _MOST_OVER_IMMISCIBLE * sum(_rough_vapour_pressure(temperature, *one) for one in components):
        return False
    with suppress(ValueError):  # the other tests have to do
        state.update(library.PQ_INPUTS, pressure, quality)
        liquid = state.saturated_liquid_keyed_output(library.iDmolar)
        vapour = state.saturated_vapor_keyed_output(library.iDmolar)
        if liquid < _LEAST_DENSITY_RATIO * vapour or abs(state.T() / temperature - 1) > _ROUND_TRIP:
            return False
        state.update(library.QT_INPUTS, quality, temperature)
        return bool(abs(state.p() / pressure - 1) <= _ROUND_TRIP)
    return True


def _rough_vapour_pressure(temperature: float, critical: float, critical_pressure: float, acentric: float) -> float:
    """Wilson's estimate, from the critical point and the acentric factor."""
    return critical_pressure * math.exp(5.373 * (1 + acentric) * (1 - critical / temperature))
