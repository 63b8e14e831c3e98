"""The properties that a convection correlation needs."""

from collections.abc import Iterable
from dataclasses import dataclass

from config.arrays import Array
from config.language import listed, tr

_WORDS = {
    "density": tr("density"),
    "viscosity": tr("viscosity"),
    "conductivity": tr("conductivity"),
    "surface_tension": tr("surface tension"),
}


@dataclass(frozen=True)
class Transport:
    """In kg/m³, J/kg/K, Pa·s and W/m/K."""

    density: Array
    specific_heat: Array
    viscosity: Array
    conductivity: Array

    @property
    def prandtl(self) -> Array:
        return self.specific_heat * self.viscosity / self.conductivity


def property_words(names: Iterable[str], *, any_of: bool = False) -> str:
    """Such as "viscosity or surface tension", from the properties' keys."""
    return listed((_WORDS.get(name, name) for name in names), any_of=any_of)
