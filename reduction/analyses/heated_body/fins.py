"""A heat sink's fins, and the coefficient at which they and the base together have a measured conductance."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import model_validator

from config.arrays import Array
from config.documents.schema import Mistake, Table, described
from config.language import tr
from config.model.inputs import Conductivity, Length
from reduction.framework.steps import Step
from reduction.framework.values import Values

_MOST_PASSES = 40  # metal fins need about four
_SETTLED = 1e-7  # of h. Newton's next step would be about its square.


class Fins(Table):
    """Plates of a `thickness`, which run the whole length of the base, or round pins of a `diameter`."""

    count: int = described(tr("Number of fins"), tr("Plates or pins."), gt=0)
    height: Length = described(tr("Height"), tr("From the base to the tip."))
    thickness: Length | None = described(tr("Plate thickness"), tr("For plates that run the length of the base."), None)
    diameter: Length | None = described(tr("Pin diameter"), tr("For round pins."), None)
    conductivity: Conductivity = described(tr("Fin conductivity"), tr("Of their metal."))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.thickness) == bool(self.diameter):
            raise Mistake(tr("Give one of thickness, for plate fins, and diameter, for pins."))
        return self

    def footprint(self, values: Values, length: Array) -> Array:
        """The area that they cover of a base of this length."""
        if self.diameter:
            return self.count * np.pi / 4 * values.compact(self.diameter) ** 2
        return self.count * values[self.thickness] * length

    def area(self, values: Values, length: Array) -> Array:
        """Their wetted area, with the tips."""
        perimeter = np.pi * values.compact(self.diameter) if self.diameter else 2 * length
        return self.count * perimeter * self._corrected_height(values)

    def coefficient(self, values: Values, conductance: Array, base_area: Array, fin_area: Array) -> tuple[Array, Array]:
        """The h at which h (A_base + η A_fins) is this conductance, and that efficiency η = tanh(m L_c)/(m L_c).

        The left side is concave in h, so Newton's method climbs to it from the h of perfect fins.
        """
        per_root_h = self._corrected_height(values) / np.sqrt(values[self.conductivity] * self._depth(values))
        h = conductance / (base_area + fin_area)
        for _ in range(_MOST_PASSES):
            reach = per_root_h * np.sqrt(h)  # m L_c
            tanh = np.tanh(reach)
            efficiency = tanh / reach
            slope = base_area + fin_area * (efficiency + 1 - tanh * tanh) / 2
            step = (conductance - h * (base_area + efficiency * fin_area)) / slope
            h = h + step
            if not (step > _SETTLED * h).any():
                break
        return h, (conductance / h - base_area) / fin_area

    def area_steps(self) -> Iterator[Step]:
        """The steps from the base's `L` and `W` to `A_base` and `A_fins`."""
        count = self.count
        yield Step("H_fin", "m", given=self.height)
        if self.diameter:
            yield Step("D_fin", "m", given=self.diameter)
            yield Step("L_c", "m", "{H_fin} + {D_fin} / 4", tr("the height, with an allowance for the tip"))
            yield Step("A_fins", "m^2", f"{count} × π × {{D_fin}} × {{L_c}}")
            yield Step("A_base", "m^2", f"{{L}} × {{W}} − {count} × π × {{D_fin}}^2 / 4")
        else:
            yield Step("t_fin", "m", given=self.thickness)
            yield Step("L_c", "m", "{H_fin} + {t_fin} / 2", tr("the height, with an allowance for the tip"))
            yield Step("A_fins", "m^2", f"{count} × 2 × {{L}} × {{L_c}}")
            yield Step("A_base", "m^2", f"{{L}} × ({{W}} − {count} × {{t_fin}})")

    def step_values(self, values: Values) -> dict[str, Array]:
        return {"L_c": np.broadcast_to(self._corrected_height(values), values.rows)}

    def _depth(self, values: Values) -> Array:
        """A fin's section over its perimeter."""
        return values.compact(self.diameter) / 4 if self.diameter else values[self.thickness] / 2

    def _corrected_height(self, values: Values) -> Array:
        """The height of a fin with an insulated tip that passes as much heat."""
        return values.compact(self.height) + self._depth(values)
