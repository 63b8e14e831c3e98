"""The mean coefficient of a heated body in a gas that moves past it, or that stands still.

Each correlation takes the `Exposure` and the body's `Sizes`, and gives h in W/m²/K. Since each has a length and a
temperature of its own for Nu, only their h can be set side by side. Unless it says otherwise, its properties are at
the film temperature, midway between the surface's and the gas's, and β = 1 / T_film.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import ht
import numpy as np

from config.arrays import Array
from config.language import tr
from reduction.correlations.boiling import GRAVITY
from reduction.correlations.validity import Validity
from reduction.properties.fluids import Properties
from reduction.properties.transport import Transport

_ht: Any = ht  # these of its functions are plain arithmetic, so they take arrays although typed for floats
_PLATE_TRANSITION = 5e5
# Zukauskas's C and m, each up to a Reynolds number.
_ZUKAUSKAS_LIMITS = np.array([40, 1e3, 2e5])
_ZUKAUSKAS_C = np.array([0.75, 0.51, 0.26, 0.076])
_ZUKAUSKAS_M = np.array([0.4, 0.5, 0.6, 0.7])


@dataclass(frozen=True)
class Exposure:
    """A surface in a gas, in SI."""

    fluid: Properties
    pressure: Array
    surface: Array  # K
    gas: Array  # K
    speed: Array  # of the gas that approaches it

    @cached_property
    def film_temperature(self) -> Array:
        return (self.surface + self.gas) / 2

    @cached_property
    def film(self) -> Transport:
        return self.fluid.transport(self.film_temperature, self.pressure)

    @cached_property
    def far(self) -> Transport:
        """The properties at the gas's own temperature."""
        return self.fluid.transport(self.gas, self.pressure)

    @cached_property
    def buoyancy(self) -> Array:
        """g β ΔT"""
        return GRAVITY * (self.surface - self.gas) / self.film_temperature

    def reynolds(self, length: Array, gas: Transport | None = None) -> Array:
        """Re = ρ u L / μ, at the film temperature or with these properties."""
        gas = gas or self.film
        return gas.density * self.speed * length / gas.viscosity

    def grashof(self, length: Array) -> Array:
        """Gr = g β ΔT L³ / ν²"""
        return self.buoyancy * length**3 * (self.film.density / self.film.viscosity) ** 2

    def rayleigh(self, length: Array) -> Array:
        return self.grashof(length) * self.film.prandtl

    def coefficient(self, nusselt: Array, length: Array) -> Array:
        """h = Nu k / L"""
        return nusselt * self.film.conductivity / length


class Sizes(NamedTuple):
    """The lengths of a body that its correlations rest on, in m."""

    forced: Array  # along the flow: a cylinder's diameter, or a plate's length
    free: Array  # in still air: a height, a lying cylinder's diameter, or a lying plate's area over its perimeter
    gap: Array  # between plate fins


class Prediction(NamedTuple):
    h: Array
    ranged: Mapping[str, Array]  # the quantities that its `Validity` limits


def churchill_bernstein(exposure: Exposure, sizes: Sizes) -> Prediction:
    """Across a cylinder: Nu = 0.3 + 0.62 Re^½ Pr^⅓ (1 + (0.4/Pr)^⅔)^−¼ (1 + (Re/282,000)^⅝)^⅘."""
    reynolds = exposure.reynolds(sizes.forced)
    prandtl = exposure.film.prandtl
    nusselt = _ht.Nu_cylinder_Churchill_Bernstein(reynolds, prandtl)
    return Prediction(exposure.coefficient(nusselt, sizes.forced), {"Re Pr": reynolds * prandtl})


def zukauskas(exposure: Exposure, sizes: Sizes) -> Prediction:
    """Across a cylinder: Nu = C Re^m Pr^0.37 (Pr/Pr_surface)^¼, with properties at the gas's own temperature.

    From Re 1000 to 2·10⁵, C = 0.26 and m = 0.6. Incropera's Example 7.4, at Re 7992, has h = 105.
    """
    far = exposure.far
    reynolds = exposure.reynolds(sizes.forced, far)
    at_surface = exposure.fluid.transport(exposure.surface, exposure.pressure)
    band = np.searchsorted(_ZUKAUSKAS_LIMITS, reynolds)
    nusselt = _ZUKAUSKAS_C[band] * reynolds ** _ZUKAUSKAS_M[band]
    nusselt *= far.prandtl**0.37 * (far.prandtl / at_surface.prandtl) ** 0.25
    return Prediction(nusselt * far.conductivity / sizes.forced, {"Re": reynolds})


def flat_plate(exposure: Exposure, sizes: Sizes) -> Prediction:
    """Along a plate from its leading edge: Nu = 0.664 Re^½ Pr^⅓, or (0.037 Re^0.8 − 871) Pr^⅓ above Re 5·10⁵."""
    reynolds = exposure.reynolds(sizes.forced)
    per_prandtl = np.where(reynolds < _PLATE_TRANSITION, 0.664 * np.sqrt(reynolds), 0.037 * reynolds**0.8 - 871)
    nusselt = per_prandtl * np.cbrt(exposure.film.prandtl)
    return Prediction(exposure.coefficient(nusselt, sizes.forced), {"Re": reynolds})


def lying_cylinder(exposure: Exposure, sizes: Sizes) -> Prediction:
    """In still air, on the diameter: Nu = (0.6 + 0.387 Ra^⅙ / (1 + (0.559/Pr)^(9/16))^(8/27))²."""
    nusselt = _ht.Nu_horizontal_cylinder_Churchill_Chu(exposure.film.prandtl, exposure.grashof(sizes.free))
    return Prediction(exposure.coefficient(nusselt, sizes.free), {"Ra": exposure.rayleigh(sizes.free)})


def upright_surface(exposure: Exposure, sizes: Sizes) -> Prediction:
    """In still air, on the height: Nu = (0.825 + 0.387 Ra^⅙ / (1 + (0.492/Pr)^(9/16))^(8/27))².

    A cylinder counts as flat if its `stoutness`, Gr^¼ D/H, is 35 or more.
    """
    grashof = exposure.grashof(sizes.free)
    nusselt = _ht.Nu_vertical_plate_Churchill(exposure.film.prandtl, grashof)
    stoutness = grashof**0.25 * sizes.forced / sizes.free
    ranged = {"Ra": grashof * exposure.film.prandtl, "stoutness": stoutness}
    return Prediction(exposure.coefficient(nusselt, sizes.free), ranged)


def facing_up(exposure: Exposure, sizes: Sizes) -> Prediction:
    """A hot plate in still air, on its area over its perimeter: Nu = 0.54 Ra^¼, or 0.15 Ra^⅓ above Ra 10⁷."""
    rayleigh = exposure.rayleigh(sizes.free)
    nusselt = np.where(rayleigh <= 1e7, 0.54 * rayleigh**0.25, 0.15 * np.cbrt(rayleigh))
    return Prediction(exposure.coefficient(nusselt, sizes.free), {"Ra": rayleigh})


def facing_down(exposure: Exposure, sizes: Sizes) -> Prediction:
    """A hot plate in still air, on its area over its perimeter: Nu = 0.27 Ra^¼."""
    rayleigh = exposure.rayleigh(sizes.free)
    return Prediction(exposure.coefficient(0.27 * rayleigh**0.25, sizes.free), {"Ra": rayleigh})


def upright_channels(exposure: Exposure, sizes: Sizes) -> Prediction:
    """Between plates in still air, on their gap S: Nu = (576/El² + 2.873/√El)^−½, with El = Ra_S S/H."""
    elenbaas = exposure.rayleigh(sizes.gap) * sizes.gap / sizes.free
    nusselt = (576 / elenbaas**2 + 2.873 / np.sqrt(elenbaas)) ** -0.5
    return Prediction(exposure.coefficient(nusselt, sizes.gap), {"Ra": exposure.rayleigh(sizes.free)})


@dataclass(frozen=True)
class BodyCorrelation:
    """A correlation with its name, source and range."""

    predict: Callable[[Exposure, Sizes], Prediction]
    validity: Validity


def _named(predict: Callable[[Exposure, Sizes], Prediction], *validity: Any) -> BodyCorrelation:
    return BodyCorrelation(predict, Validity(*validity))


_CHURCHILL_CHU = ("churchill-chu", tr("Churchill and Chu (1975)"))
_MCADAMS = ("mcadams", "McAdams (1954)")
ACROSS_A_CYLINDER = (
    _named(churchill_bernstein, "churchill-bernstein", tr("Churchill and Bernstein (1977)"), {"Re Pr": (0.2, np.inf)}),
    _named(zukauskas, "zukauskas", tr("Zukauskas (1972)"), {"Re": (1, 1e6)}),
)
ALONG_A_PLATE = _named(flat_plate, "flat-plate", tr("the flat plate's boundary layer"), {"Re": (1e3, 1e8)})
LYING_CYLINDER = _named(lying_cylinder, *_CHURCHILL_CHU, {"Ra": (1e-5, 1e12)})
UPRIGHT_CYLINDER = _named(upright_surface, *_CHURCHILL_CHU, {"Ra": (0.1, 1e12), "stoutness": (35, np.inf)})
UPRIGHT_PLATE = _named(upright_surface, *_CHURCHILL_CHU, {"Ra": (0.1, 1e12)})
PLATE_FACING_UP = _named(facing_up, *_MCADAMS, {"Ra": (1e4, 1e11)})
PLATE_FACING_DOWN = _named(facing_down, *_MCADAMS, {"Ra": (1e5, 1e10)})
UPRIGHT_FINS = _named(upright_channels, "bar-cohen-rohsenow", tr("Bar-Cohen and Rohsenow (1984)"), {"Ra": (0, 1e9)})
