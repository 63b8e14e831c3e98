"""What the fluid flows through: a round tube, or a duct of another shape. Both answer the same questions."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import model_validator

from config.arrays import Array, Mask
from config.documents.schema import Mistake, Table, described
from config.language import tr
from config.model.inputs import Area, Conductivity, Length, check_rising
from reduction.correlations import laminar_ducts
from reduction.framework.assumptions import Assumption
from reduction.framework.steps import Step
from reduction.framework.values import Values
from reduction.parts.tube_walls import RoundTube, TubeHeater

_SHAPES = (("width", "height"), ("rod_diameter", "bore"), ("flow_area", "wetted_perimeter"))
_ROUNDING = 0.01  # by which sizes that were worked out by hand may miss


class PlainTube(RoundTube):
    """A round tube, heated all round."""

    def cross_section(self, values: Values) -> Array:
        return np.pi / 4 * values.compact(self.inner_diameter) ** 2

    def hydraulic_diameter(self, values: Values) -> Array:
        return values.compact(self.inner_diameter)

    def laminar_nusselt(self, values: Values, x_star: Array) -> Array:
        return laminar_ducts.tube_nusselt(x_star)

    def laminar_friction(self, values: Values) -> Array:
        """The product f Re."""
        return np.asarray(laminar_ducts.TUBE_FRICTION)

    def steps(self, through_wall: bool) -> Iterator[Step]:
        """The steps from the heat `Q` to `heat_flux`, `wall_drop`, `A_flow` and `D_h`."""
        yield from self.wall_steps(through_wall)
        yield Step("A_flow", "m^2", "π × {D_i}^2 / 4")
        yield Step("D_h", "m", "{D_i}")


class Duct(Table):
    """A rectangle, an annulus round a heated rod, or any other shape by its flow area and wetted perimeter."""

    length: Length = described(tr("Heated length"), tr("Without any unheated ends."))
    width: Length | None = described(tr("Width"), tr("Inside a rectangular duct."), None)
    height: Length | None = described(tr("Height"), tr("Inside a rectangular duct."), None)
    rod_diameter: Length | None = described(tr("Rod diameter"), tr("Of the heated rod in an annulus."), None)
    bore: Length | None = described(tr("Outer pipe's bore"), tr("Around the rod of an annulus."), None)
    flow_area: Area | None = described(tr("Flow area"), tr("Of any other shape."), None)
    wetted_perimeter: Length | None = described(tr("Wetted perimeter"), tr("Of any other shape."), None)
    heated_perimeter: Length | None = described(
        tr("Heated perimeter"), tr("If only a part of the wall is heated."), None
    )
    wall_thickness: Length | None = described(tr("Wall thickness"), tr("Between the probes and the fluid."), None)
    conductivity: Conductivity | None = described(
        tr("Wall conductivity"), tr("Of the wall between the probes and the fluid."), None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = tuple(key for shape in _SHAPES for key in shape if getattr(self, key))
        if given not in _SHAPES:
            raise Mistake(tr("Give width and height; or rod_diameter and bore; or flow_area and wetted_perimeter."))
        check_rising(self, "rod_diameter", "bore")
        if bool(self.wall_thickness) != bool(self.conductivity):
            raise Mistake(tr("Give both wall_thickness and conductivity, or neither if the probes are at the surface."))
        area, wetted = self._section([np.asarray(getattr(self, key).value) for key in given])
        if wetted**2 < 4 * np.pi * area * (1 - 2 * _ROUNDING):
            raise Mistake(tr("No shape has so large an area inside this perimeter. Check both units."), "flow_area")
        if self.heated_perimeter and self.heated_perimeter.value > wetted * (1 + _ROUNDING):
            raise Mistake(
                tr("This is more than the wetted perimeter of {wetted:g} m. Check it.", wetted=wetted),
                "heated_perimeter",
            )
        return self

    def cross_section(self, values: Values) -> Array:
        return self._section(self._sizes(values))[0]

    def hydraulic_diameter(self, values: Values) -> Array:
        area, wetted = self._section(self._sizes(values))
        return 4 * area / wetted

    def heat_flux(self, values: Values, heat: Array) -> Array:
        """The mean flux on the heated wall, in W/m²."""
        if self.heated_perimeter:
            perimeter = values.compact(self.heated_perimeter)
        elif self.rod_diameter:
            perimeter = np.pi * values.compact(self.rod_diameter)
        else:
            perimeter = self._section(self._sizes(values))[1]
        return heat / (perimeter * values.compact(self.length))

    def wall_resistance(self, values: Values, through_wall: bool) -> Array:
        """The probes' temperature over the surface's for each W/m²: t/k, or half that if a current heats the wall."""
        if not (self.wall_thickness and self.conductivity):
            return np.asarray(0.0)
        resistance = values.compact(self.wall_thickness) / values.compact(self.conductivity)
        return resistance / 2 if through_wall else resistance

    def wall_drop_in_doubt(self, values: Values, heater: TubeHeater, heat_flux: Array, excess: Array) -> Mask:
        """Nowhere, since a duct with a wall has to say how that is heated."""
        return np.zeros(np.shape(excess), dtype=bool)

    def laminar_nusselt(self, values: Values, x_star: Array) -> Array:
        """The developed Nu, wherever x* is known. It is NaN for a shape or a heating that has no table here."""
        developed = np.asarray(np.nan)
        if self.width and not self.heated_perimeter:
            developed = laminar_ducts.rectangle_nusselt(self._ratio(values))
        elif self.rod_diameter and not self.heated_perimeter:
            developed = laminar_ducts.heated_rod_nusselt(self._ratio(values))
        return np.asarray(developed + 0 * x_star)

    def laminar_friction(self, values: Values) -> Array:
        """The product f Re. It is NaN for a shape that is known only by its area and perimeter."""
        if self.flow_area:
            return np.asarray(np.nan)
        of_shape = laminar_ducts.rectangle_friction if self.width else laminar_ducts.annulus_friction
        return of_shape(self._ratio(values))

    def heating_assumptions(self, heater: TubeHeater) -> Iterator[Assumption]:
        if not self.heated_perimeter:
            text = (
                tr("Only the rod is taken to be heated.")
                if self.rod_diameter
                else tr("Every wall is taken to be heated.")
            )
            yield Assumption("duct.heated_perimeter", text)
        if self.wall_thickness:
            yield Assumption(
                "duct.wall_thickness", tr("The wall is taken as flat, for the drop in temperature through it.")
            )
        else:
            yield Assumption("duct.wall_thickness", tr("The probes are taken to read the wetted surface itself."))

    def steps(self, through_wall: bool) -> Iterator[Step]:
        """The steps from the heat `Q` to `heat_flux`, `wall_drop`, `A_flow` and `D_h`."""
        if self.width:
            yield Step("a", "m", given=self.width)
            yield Step("b", "m", given=self.height)
            yield Step("A_flow", "m^2", "{a} × {b}")
            heated = wetted = "2 × ({a} + {b})"
        elif self.rod_diameter:
            yield Step("D_rod", "m", given=self.rod_diameter)
            yield Step("D_bore", "m", given=self.bore)
            yield Step("A_flow", "m^2", "π × ({D_bore}^2 − {D_rod}^2) / 4")
            wetted = "π × ({D_bore} + {D_rod})"
            heated = "π × {D_rod}"
        else:
            yield Step("A_flow", "m^2", given=self.flow_area)
            yield Step("P_wetted", "m", given=self.wetted_perimeter)
            heated = wetted = "{P_wetted}"
        yield Step("D_h", "m", f"4 × {{A_flow}} / ({wetted})")
        if self.heated_perimeter:
            yield Step("P_heated", "m", given=self.heated_perimeter)
            heated = "{P_heated}"
        yield Step("L", "m", given=self.length)
        yield Step("heat_flux", "W/m^2", f"{{Q}} / ({heated} × {{L}})")
        if not self.wall_thickness:
            yield Step("wall_drop", "K", note=tr("the probes are at the surface"))
            return
        yield Step("t", "m", given=self.wall_thickness)
        yield Step("k", "W/m/K", given=self.conductivity)
        yield Step("wall_drop", "K", "{heat_flux} × {t} / " + ("(2 × {k})" if through_wall else "{k}"))

    def _sizes(self, values: Values) -> list[Array]:
        """The two sizes that give its shape."""
        return [values.compact(size) for shape in _SHAPES for key in shape if (size := getattr(self, key))]

    def _section(self, sizes: list[Array]) -> tuple[Array, Array]:
        """The flow area and the wetted perimeter."""
        first, second = sizes
        if self.width:
            return first * second, 2 * (first + second)
        if self.rod_diameter:
            return np.pi / 4 * (second**2 - first**2), np.pi * (first + second)
        return first, second

    def _ratio(self, values: Values) -> Array:
        """The smaller of its two sizes over the greater."""
        sizes = self._sizes(values)
        return np.asarray(np.minimum(*sizes) / np.maximum(*sizes))
