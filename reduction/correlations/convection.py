"""Single-phase Nusselt numbers, in tubes and annuli and on the shell side."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import ht
import numpy as np

from config.arrays import Array
from config.language import tr
from reduction.correlations.validity import Validity
from reduction.framework.flags import Flags, merged
from reduction.properties.transport import Transport

DuctCorrelation = Literal["auto", "laminar", "hausen", "dittus-boelter", "gnielinski"]

TRANSITION = 2300.0
VALIDITY = {
    validity.name: validity
    for validity in (
        Validity("laminar", tr("fully developed flow at a uniform wall temperature"), {"Re": (0, TRANSITION)}),
        Validity("hausen", tr("Hausen (1943)"), {"Re": (0, TRANSITION)}),
        Validity("dittus-boelter", tr("Dittus and Boelter (1930)"), {"Re": (1e4, math.inf), "Pr": (0.6, 160)}),
        Validity("gnielinski", tr("Gnielinski (1976)"), {"Re": (TRANSITION, 5e6), "Pr": (0.5, 2000)}),
        Validity("kern", tr("Kern (1950)"), {"Re": (2000, 1e6)}),
    )
}
ANNULUS = Validity("laminar-annulus", tr("Kays and Perkins, in Incropera's Table 8.2"), {"ratio": (0.05, 1)})
# Fully developed, with the inner wall at a uniform temperature and the outer insulated: Nu by D_inner / D_outer.
_ANNULUS_NUSSELT = {1.0: 4.86, 0.5: 5.74, 0.25: 7.37, 0.1: 11.56, 0.05: 17.46}
_ht: Any = ht  # these of its functions are plain arithmetic, so they take arrays although typed for floats


@dataclass(frozen=True)
class Film:
    """One side's heat-transfer coefficient in W/m²/K, the numbers behind it, and any flags for leaving the range."""

    coefficient: Array
    reynolds: Array
    prandtl: Array
    nusselt: Array
    flags: Flags

    @classmethod
    def given(cls, coefficient: Array) -> "Film":
        """One whose coefficient is stated, and comes from no correlation."""
        unknown = np.full(np.shape(coefficient), np.nan)
        return cls(coefficient, unknown, unknown, unknown, {})


def film(
    correlation: str,
    fluid: Transport,
    mass_flux: Array,
    diameter: Array,
    length: Array,
    *,
    heated: bool,
    annulus_ratio: Array | None = None,
) -> Film:
    """The mean coefficient h = Nu k/D, by the named correlation. `VALIDITY` has the source and range of each.

        laminar          Nu = 3.66
        hausen           Nu = 3.66 + 0.0668 Gz / (1 + 0.04 Gz^(2/3)), with Gz = Re Pr D/L
        dittus-boelter   Nu = 0.023 Re^0.8 Pr^n, with n = 0.4 if the fluid is `heated` and 0.3 if it is cooled
        gnielinski       Nu = (f/8) (Re − 1000) Pr / (1 + 12.7 √(f/8) (Pr^(2/3) − 1)), with f = (0.79 ln Re − 1.64)^−2
        kern             Nu = 0.36 Re^0.55 Pr^(1/3), for a shell
        auto             Hausen in laminar flow, and Gnielinski above it

    Re = G D/μ, with the mass flux G in kg/m²/s. D and L are in m, and D is the hydraulic or equivalent diameter of an
    annulus or a shell. Nothing corrects for the properties at the wall. h is NaN where nothing flows.

    For the inner wall of an annulus, give `annulus_ratio`, its inner diameter over its outer. In the two laminar
    correlations `annulus_nusselt` then takes the place of 3.66.
    """
    reynolds = mass_flux * diameter / fluid.viscosity
    prandtl = fluid.prandtl
    flowing = reynolds > 0
    choices = {correlation: flowing}
    if correlation == "auto":
        choices = {"hausen": flowing & (reynolds < TRANSITION), "gnielinski": reynolds >= TRANSITION}
    nusselt = np.full(np.shape(reynolds), np.nan)
    flags: Flags = {}
    for name, rows in choices.items():
        own = _nusselt(name, reynolds, prandtl, diameter, length, heated)
        flags = merged(flags, VALIDITY[name].flags(rows, Re=reynolds, Pr=prandtl))
        if annulus_ratio is not None and name in ("laminar", "hausen"):
            own = own - ht.laminar_T_const() + annulus_nusselt(annulus_ratio)
            flags = merged(flags, ANNULUS.flags(rows, ratio=annulus_ratio))
        nusselt = np.where(rows, own, nusselt)
    nusselt = np.where(nusselt > 0, nusselt, np.nan)  # Gnielinski's is negative below Re 1000
    return Film(nusselt * fluid.conductivity / diameter, reynolds, prandtl, nusselt, flags)


def annulus_nusselt(ratio: Array) -> Array:
    """Nu on the hydraulic diameter, in fully developed laminar flow, at the inner wall of an annulus.

    `ratio` is the inner diameter over the outer. The table is interpolated in ratio^−0.8, against which it is nearly
    straight. Incropera's Example 11.1, at 25/45, reads 5.63 off a line in the ratio itself, and this gives 5.57.
    """
    knots = np.array(list(_ANNULUS_NUSSELT)) ** -0.8
    return np.asarray(np.interp(ratio**-0.8, knots, list(_ANNULUS_NUSSELT.values())))


def petukhov(reynolds: Array) -> Array:
    """Darcy's friction factor of turbulent flow in a smooth tube, f = (0.79 ln Re − 1.64)^−2."""
    return np.asarray((0.79 * np.log(reynolds) - 1.64) ** -2)


def gnielinski(reynolds: Array, prandtl: Array) -> Array:
    """Nu of developed turbulent flow in a smooth tube. `film` has its equation."""
    return np.asarray(_ht.turbulent_Gnielinski(reynolds, prandtl, petukhov(reynolds)))


def dittus_boelter(reynolds: Array, prandtl: Array, *, heated: bool) -> Array:
    """Nu of developed turbulent flow in a smooth tube. `film` has its equation."""
    return np.asarray(_ht.turbulent_Dittus_Boelter(reynolds, prandtl, heating=heated))


def _nusselt(name: str, reynolds: Array, prandtl: Array, diameter: Array, length: Array, heated: bool) -> Any:
    match name:
        case "laminar":
            return ht.laminar_T_const()
        case "hausen":
            return _ht.laminar_entry_thermal_Hausen(reynolds, prandtl, length, diameter)
        case "dittus-boelter":
            return dittus_boelter(reynolds, prandtl, heated=heated)
        case "gnielinski":
            return gnielinski(reynolds, prandtl)
    return 0.36 * reynolds**0.55 * prandtl ** (1 / 3)  # Kern
