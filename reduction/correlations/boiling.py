"""Saturated flow boiling in a tube. Each is evaluated at the heat flux, so none sees the measured wall.

Each correlation takes a `BoilingState` in SI, and gives h in W/m²/K. Its range is its `Validity` in `CORRELATIONS`.
The equations use the symbols that the state defines, with f for the saturated liquid and g for the vapour.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import ht
import numpy as np

from config.arrays import Array
from config.language import tr
from reduction.correlations.convection import TRANSITION
from reduction.correlations.validity import Validity
from reduction.framework.flags import Flags
from reduction.properties.coolprop import RealFluid
from reduction.properties.transport import Transport
from reduction.properties.two_phase import Dome

GRAVITY = 9.80665
LARGEST_BOILING_GLIDE = 1.0  # K: beyond it, diffusion in a blend lowers h

# Kandlikar's fluid factor on copper. On stainless steel it is 1 for every fluid.
KANDLIKAR_FACTORS = {
    "Water": 1.0,
    "R11": 1.3,
    "R12": 1.5,
    "R22": 2.2,
    "R113": 1.3,
    "R114": 1.24,
    "R134a": 1.63,
    "R152A": 1.1,
    "Nitrogen": 4.7,
    "Neon": 3.5,
}
_STRATIFIED_FROUDE = 0.05
_SUPERHEAT_PASSES = 40  # about five are needed


@dataclass(frozen=True)
class BoilingState:
    """The state of a boiling flow, and the groups that the correlations share. Each is computed once."""

    fluid: RealFluid
    pressure: Array  # p, Pa
    x: Array  # the vapour quality
    mass_flux: Array  # G, kg/m²/s
    heat_flux: Array  # q, W/m²
    diameter: Array  # D, m
    horizontal: bool = True
    fluid_factor: float = np.nan  # Kandlikar's
    downward: bool = False

    @cached_property
    def liquid(self) -> Transport:
        return Transport(*(self.fluid.saturated(key, 0.0, self.pressure) for key in "DCVL"))

    @cached_property
    def latent_heat(self) -> Array:
        return self.vapour("H") - self.fluid.saturated("H", 0.0, self.pressure)

    @cached_property
    def boiling_number(self) -> Array:
        """Bo = q / (G h_fg)"""
        return self.heat_flux / (self.mass_flux * self.latent_heat)

    @cached_property
    def convection_number(self) -> Array:
        """Co = ((1 − x)/x)^0.8 (ρ_g/ρ_f)^0.5"""
        return np.asarray(((1 - self.x) / self.x) ** 0.8 * np.sqrt(self.vapour("D") / self.liquid.density))

    @cached_property
    def froude(self) -> Array:
        """Fr = G² / (ρ_f² g D). It is infinite in a vertical tube, where nothing stratifies."""
        froude = (self.mass_flux / self.liquid.density) ** 2 / (GRAVITY * self.diameter)
        return froude if self.horizontal else np.full_like(froude, np.inf)

    @cached_property
    def liquid_alone(self) -> Array:
        """h_l = 0.023 (Re (1 − x))^0.8 Pr_f^0.4 k_f/D, which is Dittus–Boelter for the liquid's share of the flow."""
        dittus_boelter = cast(Any, ht.turbulent_Dittus_Boelter)  # typed for floats, but it takes arrays
        nusselt = dittus_boelter(self.reynolds * (1 - self.x), self.liquid.prandtl)
        return np.asarray(nusselt * self.liquid.conductivity / self.diameter)

    @cached_property
    def reynolds(self) -> Array:
        """Re = G D / μ_f, of the whole flow as liquid."""
        return self.mass_flux * self.diameter / self.liquid.viscosity

    @cached_property
    def reduced_pressure(self) -> Array:
        return self.pressure / self.fluid.constant("Pcrit")

    @cached_property
    def glide(self) -> Array:
        return Dome(self.fluid, self.pressure).glide()

    @cached_property
    def surface_tension(self) -> Array:
        return self.fluid.saturated("surface_tension", 0.0, self.pressure)

    def vapour(self, key: str) -> Array:
        """A property of the saturated vapour, by its CoolProp key."""
        return self.fluid.saturated(key, 1.0, self.pressure)


def shah(state: BoilingState) -> Array:
    """Shah (1982): h = h_l max(1.8 N^−0.8, ψ).

    N = Co, times 0.38 Fr^−0.3 where Fr < 0.04
    ψ = 230 √Bo                    for N > 1, or 1 + 46 √Bo where Bo ≤ 3·10⁻⁵
        F √Bo exp(2.74 N^−0.1)     for 0.1 < N ≤ 1
        F √Bo exp(2.47 N^−0.15)    for N ≤ 0.1
    F = 14.7, or 15.43 where Bo < 0.0011
    """
    bo = state.boiling_number
    n = state.convection_number * np.where(state.froude < 0.04, 0.38 * state.froude**-0.3, 1.0)
    nucleate = np.where(bo > 0.3e-4, 230 * np.sqrt(bo), 1 + 46 * np.sqrt(bo))
    factor = np.where(bo >= 11e-4, 14.7, 15.43)
    exponent = np.where(n > 0.1, 2.74 * n**-0.1, 2.47 * n**-0.15)
    suppressed = factor * np.sqrt(bo) * np.exp(exponent)
    boiling = np.where(n > 1, nucleate, suppressed)
    convective = 1.8 / n**0.8
    return np.asarray(state.liquid_alone * np.maximum(convective, boiling))


def gungor_winterton(state: BoilingState) -> Array:
    """Gungor and Winterton (1987): h = h_l (1 + 3000 Bo^0.86 + 1.12 (x/(1 − x))^0.75 (ρ_f/ρ_g)^0.41).

    Where Fr < 0.05, that is multiplied by Fr^(0.1 − 2 Fr).
    """
    x = state.x
    convective = 1.12 * (x / (1 - x)) ** 0.75 * (state.liquid.density / state.vapour("D")) ** 0.41
    stratified = _stratified_share(state.froude)
    return np.asarray(state.liquid_alone * (1 + 3000 * state.boiling_number**0.86 + convective) * stratified)


def kandlikar(state: BoilingState) -> Array:
    """Kandlikar (1990): h = h_l max(convective, nucleate).

        convective = 1.136 Co^−0.9 s + 667.2 Bo^0.7 F_fl
        nucleate = 0.6683 Co^−0.2 s + 1058 Bo^0.7 F_fl
        s = min(1, (25 Fr)^0.3)

    F_fl is the state's `fluid_factor`. `KANDLIKAR_FACTORS` has the published ones.
    """
    co = state.convection_number
    boiling = state.boiling_number**0.7 * state.fluid_factor
    stratified = np.minimum(1.0, (25 * state.froude) ** 0.3)
    convective = 1.136 * co**-0.9 * stratified + 667.2 * boiling
    nucleate = 0.6683 * co**-0.2 * stratified + 1058 * boiling
    return np.asarray(state.liquid_alone * np.maximum(convective, nucleate))


def liu_winterton(state: BoilingState) -> Array:
    """Liu and Winterton (1991): h = √((F h_lo)² + (S h_pool)²).

        F = (1 + x Pr_f (ρ_f/ρ_g − 1))^0.35
        S = 1 / (1 + 0.055 F^0.1 Re^0.16)
        h_pool = 55 p_r^0.12 (−log₁₀ p_r)^−0.55 M^−0.5 q^0.67, which is Cooper's on a roughness of 1 µm

    h_lo is Dittus–Boelter for the whole flow as liquid, p_r the reduced pressure, and M the molar mass in g/mol.
    Where Fr < 0.05, F is then multiplied by Fr^(0.1 − 2 Fr), and S by √Fr. The ht library differs twice: it leaves
    that out, and it takes h_pool at the wall's superheat.
    """
    liquid = state.liquid
    reduced = state.reduced_pressure
    enhancement = (1 + state.x * liquid.prandtl * (liquid.density / state.vapour("D") - 1)) ** 0.35
    suppression = 1 / (1 + 0.055 * enhancement**0.1 * state.reynolds**0.16)
    all_liquid = state.liquid_alone / (1 - state.x) ** 0.8
    molar_mass = 1000 * state.fluid.constant("molar_mass")
    pool = 55 * reduced**0.12 * (-np.log10(reduced)) ** -0.55 * molar_mass**-0.5 * state.heat_flux**0.67
    enhancement = enhancement * _stratified_share(state.froude)
    suppression = suppression * np.where(state.froude < _STRATIFIED_FROUDE, np.sqrt(state.froude), 1.0)
    return np.asarray(np.hypot(enhancement * all_liquid, suppression * pool))


def _stratified_share(froude: Array) -> Array:
    """What is left of the convection where the liquid runs along the bottom, in both of Winterton's correlations."""
    return np.where(froude < _STRATIFIED_FROUDE, froude ** (0.1 - 2 * froude), 1.0)


def chen(state: BoilingState) -> Array:
    """Chen (1966), with Edelstein's F and S as ht gives them: h = F h_l + S h_pool.

        X_tt = ((1 − x)/x)^0.9 (ρ_g/ρ_f)^0.5 (μ_f/μ_g)^0.1
        F = (1 + X_tt^−0.5)^1.78
        S = 0.9622 − 0.5822 arctan(Re (1 − x) F^1.25 / 61,800)
        h_pool = 0.00122 k_f^0.79 cp_f^0.45 ρ_f^0.49 ΔT^0.24 Δp^0.75 / (σ^0.5 μ_f^0.29 (h_fg ρ_g)^0.24)

    h_pool is Forster and Zuber's. ΔT is the wall superheat in K at which h ΔT = q, and Δp the rise of the saturation
    pressure over it, in Pa.
    """
    fluid = state.fluid
    liquid = state.liquid
    x = state.x
    vapour_density = state.vapour("D")
    bubble = fluid.saturated("T", 0.0, state.pressure)
    martinelli = ((1 - x) / x) ** 0.9 * (vapour_density / liquid.density) ** 0.5
    martinelli *= (liquid.viscosity / state.vapour("V")) ** 0.1
    enhancement = (1 + martinelli**-0.5) ** 1.78
    suppression = 0.9622 - 0.5822 * np.arctan(state.reynolds * (1 - x) * enhancement**1.25 / 6.18e4)
    forster_zuber = 0.00122 * liquid.conductivity**0.79 * liquid.specific_heat**0.45 * liquid.density**0.49
    forster_zuber /= state.surface_tension**0.5 * liquid.viscosity**0.29
    forster_zuber /= (state.latent_heat * vapour_density) ** 0.24

    def coefficient(superheat: Array) -> Array:
        rise = fluid.bubble_pressure(bubble + superheat) - state.pressure
        return np.asarray(enhancement * state.liquid_alone + suppression * forster_zuber * superheat**0.24 * rise**0.75)

    return _at_heat_flux(state, coefficient)


def _at_heat_flux(state: BoilingState, coefficient: Callable[[Array], Array]) -> Array:
    """The coefficient at the wall superheat for which h × superheat is the heat flux, by secants in logarithms."""
    log_superheat = np.ones_like(state.heat_flux)
    step = np.full_like(log_superheat, np.nan)
    last_excess = np.full_like(log_superheat, np.nan)
    for _ in range(_SUPERHEAT_PASSES):
        excess = log_superheat + np.log(coefficient(np.exp(log_superheat)) / state.heat_flux)
        slopes = np.nan_to_num((excess - last_excess) / step, nan=2.0)
        slopes = np.clip(slopes, 1, 4)  # the flux rises with the superheat's first to fourth power
        step = -excess / slopes
        last_excess = excess
        log_superheat = log_superheat + step
        if not (np.abs(step) > 1e-8).any():
            break
    return np.asarray(state.heat_flux / np.exp(log_superheat))


@dataclass(frozen=True)
class TwoPhaseCorrelation:
    """A correlation with its range, and the properties that it `needs` CoolProp to have for the fluid."""

    predict: Callable[[BoilingState], Array]
    validity: Validity
    needs: tuple[str, ...] = ("viscosity", "conductivity")

    def flags(self, state: BoilingState) -> Flags:
        """Flags the states that lie outside the range. One that has no quality is not judged."""
        return self.validity.flags(np.isfinite(state.x), **self.ranged(state))

    def ranged(self, state: BoilingState) -> dict[str, Array | float]:
        """The state's value of each quantity that the range limits."""
        return {name: _RANGED[name](state) for name in self.validity.ranges}


# What a range can be set on.
_RANGED: dict[str, Callable[[BoilingState], Array | float]] = {
    "D": lambda state: state.diameter,
    "G": lambda state: state.mass_flux,
    "q": lambda state: state.heat_flux,
    "x": lambda state: state.x,
    "Bo": lambda state: state.boiling_number,
    "Re": lambda state: state.reynolds,
    "Re_liquid": lambda state: state.reynolds * (1 - state.x),
    "reduced_pressure": lambda state: state.reduced_pressure,
    "viscosity_ratio": lambda state: state.liquid.viscosity / state.vapour("V"),
    "glide": lambda state: state.glide,
    "horizontal": lambda state: float(state.horizontal),
    "downward": lambda state: float(state.downward),
}

# All are for pure fluids on a wetted wall, which dries out near x = 0.8, and all build on a turbulent liquid.
_COMMON_RANGES = {"x": (0.0, 0.8), "glide": (-np.inf, LARGEST_BOILING_GLIDE), "Re_liquid": (TRANSITION, np.inf)}


def _validity(name: str, source: str, **ranges: tuple[float, float]) -> Validity:
    return Validity(name, source, _COMMON_RANGES | ranges)


CORRELATIONS = {
    correlation.validity.name: correlation
    for correlation in (
        TwoPhaseCorrelation(
            shah,
            _validity(
                "shah",
                tr("Shah (1982)"),
                D=(1.1e-3, 27.1e-3),
                G=(10, 11_000),
                Bo=(0.22e-4, 74.2e-4),
                reduced_pressure=(0.0053, 0.78),
            ),
        ),
        TwoPhaseCorrelation(
            gungor_winterton,
            _validity("gungor-winterton", tr("Gungor and Winterton (1987)"), D=(2.95e-3, 32e-3), G=(12, 61_518)),
        ),
        TwoPhaseCorrelation(
            kandlikar, _validity("kandlikar", tr("Kandlikar (1990)"), D=(4e-3, 32e-3), G=(13, 8179), q=(300, 2.28e6))
        ),
        TwoPhaseCorrelation(
            liu_winterton,
            _validity(
                "liu-winterton",
                tr("Liu and Winterton (1991)"),
                D=(2.95e-3, 32e-3),
                G=(12.4, 8179),
                q=(349, 2.62e6),
                reduced_pressure=(0.0023, 0.895),
            ),
        ),
        TwoPhaseCorrelation(
            chen,
            _validity(
                "chen",
                tr("Chen (1966), with Edelstein's F and S"),
                x=(0.01, 0.71),
                G=(54, 4070),
                q=(6.2e3, 2.4e6),
                horizontal=(0, 0),
            ),
            needs=("viscosity", "conductivity", "surface_tension"),
        ),
    )
}
