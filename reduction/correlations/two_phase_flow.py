"""The void fraction, momentum and friction of liquid and vapour that flow together in a smooth round tube.

Each takes a `BoilingState` in SI, whose quality lies from 0 to 1. The fluids library has the same equations, but for
one state at a time. Its friction factor is used here, and the tests hold the rest to it.
"""

from functools import cache

import fluids
import numpy as np

from config.arrays import Array
from config.language import tr
from reduction.correlations.boiling import GRAVITY, BoilingState, TwoPhaseCorrelation
from reduction.correlations.validity import Validity
from reduction.framework.flags import nan_where
from reduction.properties.tabulated import Tabulated


def void_fraction(state: BoilingState) -> Array:
    """The vapour's share of the cross-section, by Steiner's form of Rouhani and Axelsson (1970).

    α = (x/ρ_g) / ((1 + 0.12 (1 − x)) (x/ρ_g + (1 − x)/ρ_f) + 1.18 (1 − x) (g σ (ρ_f − ρ_g))^¼ / (G √ρ_f))
    """
    x = state.x
    liquid, vapour = _densities(state)
    drift = 1.18 * (1 - x) * (GRAVITY * state.surface_tension * (liquid - vapour)) ** 0.25 / np.sqrt(liquid)
    distribution = 1 + 0.12 * (1 - x)
    return np.asarray(x / vapour / (distribution * (x / vapour + (1 - x) / liquid) + drift / state.mass_flux))


def momentum_flux(state: BoilingState) -> Array:
    """G² (x² / (α ρ_g) + (1 − x)² / ((1 − α) ρ_f)), in Pa. Its rise along a tube is a fall in pressure."""
    x = state.x
    liquid, vapour = _densities(state)
    void = void_fraction(state)
    of_vapour = np.where(x == 0, 0.0, x**2 / (void * vapour))
    of_liquid = np.where(x == 1, 0.0, (1 - x) ** 2 / ((1 - void) * liquid))
    return np.asarray(state.mass_flux**2 * (of_vapour + of_liquid))


def weight_gradient(state: BoilingState) -> Array:
    """g (α ρ_g + (1 − α) ρ_f): the fall in pressure for each metre of rise, in Pa/m."""
    liquid, vapour = _densities(state)
    void = void_fraction(state)
    return GRAVITY * (void * vapour + (1 - void) * liquid)


def muller_steinhagen_heck(state: BoilingState) -> Array:
    """Müller-Steinhagen and Heck (1986), in Pa/m: (A + 2 (B − A) x) (1 − x)^⅓ + B x³.

    A and B are the gradients of the whole flow as liquid and as vapour.
    """
    x = state.x
    as_liquid, as_vapour = _single_phase_gradients(state)
    return np.asarray((as_liquid + 2 * (as_vapour - as_liquid) * x) * np.cbrt(1 - x) + as_vapour * x**3)


def friedel(state: BoilingState) -> Array:
    """Friedel (1979), in Pa/m: A ((1 − x)² + x² B/A + 3.24 F H / (Fr^0.0454 We^0.035)).

        F = x^0.78 (1 − x)^0.224
        H = (ρ_f/ρ_g)^0.91 (μ_g/μ_f)^0.19 (1 − μ_g/μ_f)^0.7
        Fr = G² / (g D ρ²) and We = G² D / (σ ρ), with 1/ρ = x/ρ_g + (1 − x)/ρ_f

    A and B are the gradients of the whole flow as liquid and as vapour.
    """
    x = state.x
    liquid, vapour = _densities(state)
    as_liquid, as_vapour = _single_phase_gradients(state)
    viscosity_ratio = state.vapour("V") / state.liquid.viscosity
    of_quality = x**0.78 * (1 - x) ** 0.224
    of_properties = (liquid / vapour) ** 0.91 * viscosity_ratio**0.19 * (1 - viscosity_ratio) ** 0.7
    volume = x / vapour + (1 - x) / liquid
    froude = (state.mass_flux * volume) ** 2 / (GRAVITY * state.diameter)
    weber = state.mass_flux**2 * state.diameter * volume / state.surface_tension
    interaction = 3.24 * of_quality * of_properties / (froude**0.0454 * weber**0.035)
    return np.asarray(as_liquid * ((1 - x) ** 2 + interaction) + as_vapour * x**2)


def _densities(state: BoilingState) -> tuple[Array, Array]:
    """Of the liquid and the vapour. `state.liquid` would ask for a viscosity too, which a fluid may lack."""
    return state.fluid.saturated("D", 0.0, state.pressure), state.vapour("D")


def _single_phase_gradients(state: BoilingState) -> tuple[Array, Array]:
    """The frictional gradients f G² / (2 ρ D) of the whole flow as liquid and as vapour."""

    def gradient(density: Array, viscosity: Array) -> Array:
        reynolds = state.mass_flux * state.diameter / viscosity
        darcy = _smooth_friction_factor()(np.log(nan_where(reynolds <= 0, reynolds)))
        return darcy * state.mass_flux**2 / (2 * density * state.diameter)

    liquid, vapour = _densities(state)
    return gradient(liquid, state.liquid.viscosity), gradient(vapour, state.vapour("V"))


@cache
def _smooth_friction_factor() -> Tabulated:
    """Darcy's factor against ln Re: 64/Re below Re 2040, and Colebrook's above."""
    of_each = np.vectorize(lambda log_reynolds: fluids.friction_factor(np.exp(log_reynolds)), otypes=[float])
    return Tabulated(of_each, 0.02)


FRICTION_CORRELATIONS = {
    correlation.validity.name: correlation
    for correlation in (
        TwoPhaseCorrelation(
            muller_steinhagen_heck,
            Validity("muller-steinhagen-heck", tr("Müller-Steinhagen and Heck (1986)"), {"Re": (100, np.inf)}),
            needs=("viscosity",),
        ),
        TwoPhaseCorrelation(
            friedel,
            Validity(
                "friedel", tr("Friedel (1979)"), {"D": (4e-3, np.inf), "viscosity_ratio": (1, 1000), "downward": (0, 0)}
            ),
            needs=("viscosity", "surface_tension"),
        ),
    )
}
