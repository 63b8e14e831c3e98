"""U predicted from the geometry of a double pipe, or of a shell-and-tube unit by Kern's method."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import PlainValidator, ValidationInfo, model_validator

from config.arrays import Array
from config.documents.schema import Mistake, Table, described
from config.errors import suggest
from config.language import tr
from config.model.inputs import Coefficient, Conductivity, Fouling, Input, Length, check_rising
from config.model.rig import Rig
from reduction.correlations.convection import DuctCorrelation, Film, film
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import nan_where
from reduction.framework.values import Values
from reduction.parts.stream_state import StreamState


@dataclass(frozen=True)
class Side:
    """One stream as a prediction needs it."""

    state: StreamState
    heated: bool
    branches: int  # units that share its flow


@dataclass(frozen=True)
class Prediction:
    """The two films, and the overall coefficient that they give."""

    tube: Film
    outer: Film
    clean_resistance: Array  # m²·K/W on the tubes' outer area
    coefficient: Array  # with the stated fouling


class _Passage(NamedTuple):
    """The channel that one stream flows in, and the correlation for its film."""

    correlation: str
    flow_area: Array
    diameter: Array  # hydraulic or equivalent
    annulus_ratio: Array | None = None  # its inner diameter over its outer


class _Tubes(Table):
    """What both geometries share: the tubes, the flow inside them, and the sum of the resistances."""

    kind: str
    tube_side: Literal["hot", "cold"] = described(tr("Stream in the tubes"), tr("The other one flows around them."))
    inner_diameter: Length = described(tr("Tube's inner diameter"), tr("Its bore."))
    outer_diameter: Length = described(tr("Tube's outer diameter"), tr("U is based on the outer surface."))
    length: Length = described(tr("Tube length"), tr("Of one tube, as far as it passes heat."))
    conductivity: Conductivity = described(tr("Wall conductivity"), tr("Of the tube's metal."))
    fouling: Fouling | None = described(tr("Fouling resistance"), tr("Allowed for in the predicted U."), None)
    tube_correlation: DuctCorrelation = described(
        tr("Correlation in the tubes"), tr("For the film coefficient there. Auto goes by Re."), "auto"
    )
    tube_coefficient: Coefficient | None = described(
        tr("Known h in the tubes"), tr("In place of a correlation, as for boiling or condensing."), None
    )
    outer_coefficient: Coefficient | None = described(
        tr("Known h outside the tubes"), tr("In place of a correlation, as for boiling or condensing."), None
    )

    @property
    def tube_count(self) -> int:
        return 1

    @property
    def tubes_per_pass(self) -> float:
        return 1

    @abstractmethod
    def _outer_passage(self, values: Values, shell_passes: int) -> _Passage:
        """The passage outside the tubes."""

    def shell_count(self, shell_passes: int) -> int:
        """How many of what this table describes make up one unit with so many shell passes."""
        return 1

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        """What a prediction leaves out."""
        if not self.fouling:
            yield Assumption("fouling", tr("U is predicted for clean surfaces."))
        if not (self.tube_coefficient and self.outer_coefficient):
            text = tr(
                "Films are for smooth walls and forced flow alone, with properties at each stream's mean temperature. "
                "A correlation's own error, often 10 to 25 %, is not in the ±."
            )
            yield Assumption("", text)

    def given_coefficient(self, side: str) -> Input | None:
        """The film coefficient that the rig file gives for the "hot" or the "cold" side, if any."""
        return self.tube_coefficient if side == self.tube_side else self.outer_coefficient

    def area(self, values: Values) -> Array:
        """The outer area of the tubes in one shell or pipe."""
        return np.pi * values[self.outer_diameter] * values[self.length] * self.tube_count

    def predict(self, values: Values, hot: Side, cold: Side, shell_passes: int = 1) -> Prediction:
        """Adds the resistances of the two films, the wall and any fouling, on the tubes' outer area."""
        inside, outside = (hot, cold) if self.tube_side == "hot" else (cold, hot)
        bore = values[self.inner_diameter]
        outer_diameter = values[self.outer_diameter]
        tube_passage = _Passage(self.tube_correlation, np.pi / 4 * bore**2 * self.tubes_per_pass, bore)
        tube = self._film(values, inside, self.tube_coefficient, tube_passage)
        outer = self._film(values, outside, self.outer_coefficient, self._outer_passage(values, shell_passes))
        wall = outer_diameter * np.log(outer_diameter / bore) / (2 * values[self.conductivity])
        clean = outer_diameter / (bore * tube.coefficient) + wall + 1 / outer.coefficient
        fouling = values[self.fouling] if self.fouling else 0.0
        return Prediction(tube=tube, outer=outer, clean_resistance=clean, coefficient=1 / (clean + fouling))

    def _film(self, values: Values, side: Side, given: Input | None, passage: _Passage) -> Film:
        """One side's film: as `given`, or else by its correlation at the stream's mean temperature."""
        if given:
            return Film.given(values[given])
        state = side.state
        mean_temperature = nan_where(state.changes_phase, (state.inlet + state.outlet) / 2)
        fluid = state.fluid.transport(mean_temperature, state.pressure)
        mass_flux = state.mass_flow / side.branches / passage.flow_area
        return film(
            passage.correlation,
            fluid,
            mass_flux,
            passage.diameter,
            values[self.length],
            heated=side.heated,
            annulus_ratio=passage.annulus_ratio,
        )


class DoublePipe(_Tubes):
    """One tube inside another, whose bore is `annulus_diameter`."""

    annulus_diameter: Length = described(tr("Outer pipe's bore"), tr("The inner diameter of the pipe around the tube."))
    annulus_correlation: DuctCorrelation = described(
        tr("Correlation in the annulus"), tr("For the film coefficient there. Auto goes by Re."), "auto"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising(self, "inner_diameter", "outer_diameter", "annulus_diameter")
        return self

    def _outer_passage(self, values: Values, shell_passes: int) -> _Passage:
        outer = values[self.annulus_diameter]
        inner = values[self.outer_diameter]
        flow_area, diameter = annulus(outer, inner)
        return _Passage(self.annulus_correlation, flow_area, diameter, annulus_ratio=inner / outer)


def annulus(outer: Array, inner: Array) -> tuple[Array, Array]:
    """The flow area and the hydraulic diameter of the gap between two diameters."""
    return np.pi / 4 * (outer**2 - inner**2), outer - inner


class ShellAndTube(_Tubes):
    """A bundle of tubes in a shell with evenly spaced baffles.

    A unit has as many of these as `shells` says. One that holds several shell passes is divided along its length.
    """

    tubes: int = described(tr("Number of tubes"), tr("In one shell, all passes together."), ge=1)
    tube_passes: int = described(tr("Tube passes"), tr("How often the tube stream runs along one shell."), 1, ge=1)
    shells: int | None = described(tr("Number of shells"), tr("That the shell passes are shared among."), None, ge=1)
    pitch: Length = described(tr("Tube pitch"), tr("From centre to centre."))
    layout: Literal["triangular", "square"] = described(
        tr("Tube layout"), tr("The pattern of the tubes in the bundle.")
    )
    shell_diameter: Length = described(tr("Shell's inner diameter"), tr("Around the bundle."))
    baffles: int = described(tr("Number of baffles"), tr("Evenly spaced along the shell."), ge=0)
    shell_correlation: Literal["kern", "dittus-boelter"] = described(
        tr("Correlation in the shell"), tr("For the film coefficient outside the tubes."), "kern"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising(self, "inner_diameter", "outer_diameter", "pitch", "shell_diameter")
        if self.tubes * self.outer_diameter.value**2 > self.shell_diameter.value**2:
            raise Mistake(
                tr("{tubes} tubes do not fit in this shell. Check it, and its unit.", tubes=self.tubes),
                "shell_diameter",
            )
        return self

    @property
    def tube_count(self) -> int:
        return self.tubes

    @property
    def tubes_per_pass(self) -> float:
        return self.tubes / self.tube_passes

    def shell_count(self, shell_passes: int) -> int:
        return self.shells or shell_passes

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        yield from super().assumptions(rig)
        if not self.outer_coefficient:
            yield Assumption(
                "baffles", tr("The baffles are evenly spaced and cut by 25 %, and nothing leaks past them.")
            )

    def _outer_passage(self, values: Values, shell_passes: int) -> _Passage:
        pitch = values[self.pitch]
        tube = values[self.outer_diameter]
        flow_area = values[self.shell_diameter] * (pitch - tube) / pitch * values[self.length] / (self.baffles + 1)
        flow_area = flow_area * self.shell_count(shell_passes) / shell_passes
        # Four times the area of the layout that belongs to one tube, over the pitch squared.
        cell_factor = 2 * np.sqrt(3) if self.layout == "triangular" else 4
        equivalent_diameter = (cell_factor * pitch**2 - np.pi * tube**2) / (np.pi * tube)
        return _Passage(self.shell_correlation, flow_area, equivalent_diameter)


def _parse(written: object, info: ValidationInfo) -> DoublePipe | ShellAndTube:
    kinds: dict[str, type[DoublePipe | ShellAndTube]] = {"double-pipe": DoublePipe, "shell-and-tube": ShellAndTube}
    kind = str(written.get("kind", "")) if isinstance(written, dict) else ""
    if kind not in kinds:
        raise Mistake(tr("A geometry is a table with a kind. {remedy}", remedy=suggest(kind, kinds)), "kind")
    return kinds[kind].model_validate(written, context=info.context)


Geometry = Annotated[DoublePipe | ShellAndTube, PlainValidator(_parse)]
