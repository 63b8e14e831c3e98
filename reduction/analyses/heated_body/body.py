"""The `body` table: its shape, and from that its areas, its lengths, its radiation and its correlations."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from config.arrays import Array
from config.documents.schema import Mistake, Table, described
from config.language import tr
from config.model.inputs import Area, Fraction, Length, Temperature
from reduction.analyses.heated_body.fins import Fins
from reduction.correlations import external_convection as external
from reduction.correlations.external_convection import BodyCorrelation, Sizes
from reduction.framework.flags import nan_where
from reduction.framework.steps import Step
from reduction.framework.values import Values, reused
from reduction.parts.heaters import STEFAN_BOLTZMANN


class _Shape(NamedTuple):
    needs: tuple[str, ...]
    takes: tuple[str, ...]  # besides
    in_moving_air: tuple[BodyCorrelation, ...]
    in_still_air: dict[str, BodyCorrelation | None]  # by its orientations, the default first


_SHAPES = {
    "cylinder": _Shape(
        ("diameter", "length"),
        ("area", "orientation"),
        external.ACROSS_A_CYLINDER,
        {"horizontal": external.LYING_CYLINDER, "vertical": external.UPRIGHT_CYLINDER},
    ),
    "plate": _Shape(
        ("length", "width"),
        ("area", "orientation"),
        (external.ALONG_A_PLATE,),
        {
            "vertical": external.UPRIGHT_PLATE,
            "facing-up": external.PLATE_FACING_UP,
            "facing-down": external.PLATE_FACING_DOWN,
        },
    ),
    "heat-sink": _Shape(
        ("length", "width", "fins"),
        ("orientation",),
        (),
        {"vertical": external.UPRIGHT_FINS, "facing-up": None, "facing-down": None},
    ),
    "other": _Shape(("area", "characteristic_length"), (), (), {}),
}
_OF_ANY_SHAPE = {"shape", "temperature", "emissivity", "characteristic_length"}


class Areas(NamedTuple):
    """In m². A body without fins is all base, and is its own envelope."""

    base: Array
    fins: Array
    wetted: Array
    envelope: Array  # of a skin drawn tight around it, through which it radiates


class Body(Table):
    """What is heated. `length` is a cylinder's along its axis, and a plate's or a base's along the flow."""

    shape: Literal["cylinder", "plate", "heat-sink", "other"] = described(
        tr("Shape"), tr("It decides which sizes and correlations apply.")
    )
    temperature: Temperature = described(
        tr("Surface temperature"), tr("Or that of a heat sink's base. Several probes are averaged.")
    )
    diameter: Length | None = described(tr("Diameter"), tr("Of a cylinder."), None)
    length: Length | None = described(
        tr("Length"), tr("A cylinder's along its axis; a plate's or a base's along the flow."), None
    )
    width: Length | None = described(tr("Width"), tr("Of a plate or a base, across the flow."), None)
    area: Area | None = described(tr("Surface area"), tr("If it does not follow from the sizes."), None)
    characteristic_length: Length | None = described(
        tr("Length in Nu and Re"), tr("If it is not the shape's usual one."), None
    )
    orientation: Literal["horizontal", "vertical", "facing-up", "facing-down"] | None = described(
        tr("Orientation"), tr("It matters in still air."), None
    )
    emissivity: Fraction | None = described(
        tr("Emissivity"), tr("From 0 to 1. Without it, no radiation is taken off."), None
    )
    fins: Fins | None = described(tr("Fins"), tr("Of a heat sink."), None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        shape = _SHAPES[self.shape]

        for key in sorted(self.model_fields_set - _OF_ANY_SHAPE - {*shape.needs, *shape.takes}):
            raise Mistake(
                tr('The shape "{shape}" does not take this. Remove it, or choose another shape.', shape=self.shape), key
            )
        for key in shape.needs:
            if not getattr(self, key):
                raise Mistake(tr('The shape "{shape}" needs this key. Add {key} = …', shape=self.shape, key=key), key)
        if self.orientation and self.orientation not in shape.in_still_air:
            choices = tr(" or ").join(f'"{choice}"' for choice in shape.in_still_air)
            raise Mistake(
                tr('The shape "{shape}" is {choices}. Write one of those.', shape=self.shape, choices=choices),
                "orientation",
            )
        self._check_fins_fit()
        return self

    def _check_fins_fit(self) -> None:
        if not (self.fins and self.length and self.width):
            return
        covered = 0.0
        if self.fins.thickness:
            covered = self.fins.count * self.fins.thickness.value / self.width.value
        elif self.fins.diameter:
            covered = self.fins.count * self.fins.diameter.value**2 / (self.length.value * self.width.value)
        if covered >= 1:
            raise Mistake(tr("These fins do not fit on the base. Check their count, their size and its units."), "fins")

    @property
    def stands(self) -> str:
        """Its orientation, as stated or by default. A body of another shape has none."""
        return self.orientation or next(iter(_SHAPES[self.shape].in_still_air), "")

    @property
    def forced_correlations(self) -> tuple[BodyCorrelation, ...]:
        return _SHAPES[self.shape].in_moving_air

    @property
    def free_correlations(self) -> tuple[BodyCorrelation, ...]:
        """Its one correlation for still air, or none. A sink's is for the channels between plate fins."""
        correlation = _SHAPES[self.shape].in_still_air.get(self.stands)
        has_no_channels = self.fins and (self.fins.diameter or self.fins.count < 2)
        return (correlation,) if correlation and not has_no_channels else ()

    @reused
    def areas(self, values: Values) -> Areas:
        length = values[self.length]
        width = values[self.width]
        if not self.fins:
            area = np.pi * values[self.diameter] * length if self.diameter else length * width
            area = values[self.area] if self.area else area
            return Areas(area, np.zeros(values.rows), area, area)
        base = length * width - self.fins.footprint(values, length)
        base = nan_where(base <= 0, base)
        fins = self.fins.area(values, length)
        box = length * width + 2 * (length + width) * values[self.fins.height]
        return Areas(base, fins, base + fins, np.minimum(box, base + fins))

    @reused
    def sizes(self, values: Values) -> Sizes:
        """The lengths that its correlations use. A `characteristic_length` changes none of those."""
        forced = values[self.diameter or self.length or self.characteristic_length]
        free = values[self.length] if self.stands == "vertical" else forced
        if self.stands.startswith("facing"):
            free = forced * values[self.width] / (2 * (forced + values[self.width]))
        gap = values[None]
        if self.fins and self.fins.count > 1:
            gap = (values[self.width] - self.fins.count * values[self.fins.thickness]) / (self.fins.count - 1)
        return Sizes(forced, free, gap)

    def radiation(self, values: Values, surroundings: Array) -> Array:
        """The heat in W that it radiates to large surroundings at this temperature.

        Fins mostly see each other. So a sink is a grey cavity behind its envelope, which for a convex body gives ε A.
        """
        if not self.emissivity:
            return np.zeros(values.rows)
        areas = self.areas(values)
        emissivity = values[self.emissivity]
        emissivity = nan_where((emissivity < 0) | (emissivity > 1), emissivity)
        black_area = emissivity * areas.wetted / (1 + emissivity * (areas.wetted / areas.envelope - 1))
        surface = values[self.temperature]
        return STEFAN_BOLTZMANN * black_area * ((surface * surface) ** 2 - (surroundings * surroundings) ** 2)

    def area_steps(self) -> Iterator[Step]:
        """The steps from its sizes to its wetted `area`."""
        for name, size in (("D", self.diameter), ("L", self.length), ("W", self.width)):
            if size:
                yield Step(name, "m", given=size)
        if self.area:
            yield Step("area", "m^2", given=self.area)
        elif self.fins:
            yield from self.fins.area_steps()
            yield Step("area", "m^2", "{A_base} + {A_fins}")
        else:
            yield Step("area", "m^2", "π × {D} × {L}" if self.diameter else "{L} × {W}")

    def radiation_steps(self, surroundings: str) -> Iterator[Step]:
        """The steps to `Q_radiation`, from `area`, `T_surface` and the step `surroundings`, which are in K."""
        yield Step("emissivity", "-", given=self.emissivity)
        formula = f"{{emissivity}} × {STEFAN_BOLTZMANN:.7g} × {{area}} × ({{T_surface}}^4 − {{{surroundings}}}^4)"
        if self.fins:
            yield Step("A_envelope", "m^2", note=tr("of a box around the fins, or their own area if that is less"))
            formula += " / (1 + {emissivity} × ({area} / {A_envelope} − 1))"
        yield Step("Q_radiation", "W", formula)
