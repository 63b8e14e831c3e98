"""Free convection from a vertical surface to room air."""

from functools import cache

import numpy as np

from config.arrays import Array
from reduction.properties.coolprop import ATMOSPHERE, RealFluid
from reduction.properties.tabulated import Tabulated


def churchill_chu(surface: Array, ambient: Array, height: Array) -> Array:
    """The coefficient by Churchill and Chu (1975), which holds at any Rayleigh number.

    Nu = (0.825 + 0.387 Ra^(1/6) / (1 + (0.492 / Pr)^(9/16))^(8/27))²
    """
    film = (surface + ambient) / 2
    root = 0.825 + _share_of_the_air()(film) * np.sqrt(np.cbrt(np.abs(surface - ambient)) * height)
    return np.asarray(root * root * RealFluid("Air").at("L", film, np.asarray(ATMOSPHERE)) / height)


@cache
def _share_of_the_air() -> Tabulated:
    """The term in Ra for 1 K and 1 m, against the film temperature."""

    def share(film: Array) -> Array:
        air = RealFluid("Air").transport(film, np.asarray(ATMOSPHERE))
        rayleigh = 9.80665 / film * (air.density / air.viscosity) ** 2 * air.prandtl
        return np.asarray(0.387 * rayleigh ** (1 / 6) / (1 + (0.492 / air.prandtl) ** (9 / 16)) ** (8 / 27))

    return Tabulated(share, 0.5)
