"""A sizing's table in the rig file: its keys, what must hold between them, and the results that they give."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import PlainValidator, model_validator

from config.documents.schema import Mistake, Table, described, temperature_step
from config.language import tr
from config.model.inputs import Coefficient, Conductivity, Length, ResistancePerLength, check_rising
from config.model.rig import Rig
from reduction.framework.analysis import Analysis, Result
from reduction.framework.assumptions import Assumption
from reduction.framework.words import in_words
from reduction.parts.streams import SinglePhaseStream
from reduction.properties.fluids import require_properties

Correlation = Literal["laminar", "dittus-boelter", "gnielinski"]  # Hausen's needs the length that is sought


class SizedTube(Table):
    """The inner tube, whose length is sought. `side` names the stream in it."""

    side: Literal["hot", "cold"] = described(tr("Stream in the tube"), tr("The other one flows around it."))
    inner_diameter: Length = described(tr("Inner diameter"), tr("The tube's bore."))
    outer_diameter: Length | None = described(tr("Outer diameter"), tr("Needed with an annulus."), None)
    conductivity: Conductivity | None = described(tr("Wall conductivity"), tr("Needed with an annulus."), None)
    correlation: Correlation = described(tr("Correlation"), tr("For the film coefficient in the tube."), "gnielinski")

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising(self, "inner_diameter", "outer_diameter")
        return self


class Annulus(Table):
    """The passage around the tube: its outer diameter for a correlation, or else its film coefficient."""

    diameter: Length | None = described(
        tr("Outer pipe's bore"), tr("The inner diameter of the pipe around the tube."), None
    )
    correlation: Correlation = described(
        tr("Correlation"), tr("For the film coefficient in the annulus."), "gnielinski"
    )
    coefficient: Coefficient | None = described(tr("Known h"), tr("In place of the diameter and a correlation."), None)


class SizingTable(Analysis):
    """A sizing's keys, and the results that they give."""

    arrangement: Literal["counterflow", "parallel"] = described(
        tr("Flow arrangement"), tr("How the two streams pass each other.")
    )
    step: Annotated[float, PlainValidator(temperature_step)] = described(
        tr("Temperature step"), tr("Of the tube's stream in each slice of the calculation, like 1 K."), 1.0
    )
    tube: SizedTube = described(tr("Inner tube"), tr("The one whose length is sought."))
    outer_resistance: ResistancePerLength | None = described(
        tr("Outer resistance"), tr("Of the wall and the outer film, for each metre of tube."), None
    )
    annulus: Annulus | None = described(
        tr("Annulus"), tr("The passage around the tube, in place of the outer resistance."), None
    )
    hot: SinglePhaseStream = described(tr("Hot stream"), tr("The one that gives heat."))
    cold: SinglePhaseStream = described(tr("Cold stream"), tr("The one that takes heat."))

    @property
    def outer_side(self) -> str:
        """The stream outside the tube: "hot" or "cold"."""
        return "hot" if self.tube.side == "cold" else "cold"

    @property
    def tube_stream(self) -> SinglePhaseStream:
        return self.cold if self.tube.side == "cold" else self.hot

    @property
    def outer_stream(self) -> SinglePhaseStream:
        return self.hot if self.tube.side == "cold" else self.cold

    @model_validator(mode="after")
    def _check(self) -> Self:
        inside = self.tube_stream
        outside = self.outer_stream
        inside.require_keys(self.tube.side, "inlet", "outlet", "flow")
        outside.require_keys(self.outer_side, "inlet")
        if bool(outside.outlet) == bool(outside.flow):
            raise Mistake(tr("Give one of flow and outlet; the balance supplies the other."), self.outer_side)
        require_properties(
            inside.fluid, ("viscosity", "conductivity"), tr("the tube's correlation"), self.tube.side, "fluid"
        )
        for side, stream in (("hot", self.hot), ("cold", self.cold)):
            if stream.measures_moisture:
                raise Mistake(tr("A sizing is for a dry wall. Give the air's humidity at its inlet alone."), side)
        if bool(self.outer_resistance) == bool(self.annulus):
            raise Mistake(tr("Give one of outer_resistance and an annulus table."))
        if self.annulus:
            self._check_annulus(self.annulus)
        return self

    def _check_annulus(self, annulus: Annulus) -> None:
        if not (self.tube.outer_diameter and self.tube.conductivity):
            raise Mistake(tr("With an annulus, the tube needs its outer_diameter and conductivity."), "tube")
        if bool(annulus.diameter) == bool(annulus.coefficient):
            raise Mistake(tr("Give one of diameter and coefficient."), "annulus")
        if annulus.diameter:
            if annulus.diameter.value <= self.tube.outer_diameter.value:
                raise Mistake(tr("This must be greater than the tube's outer_diameter."), "annulus", "diameter")
            require_properties(
                self.outer_stream.fluid, ("viscosity", "conductivity"), tr("the annulus"), self.outer_side, "fluid"
            )

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        """What the length leaves out."""
        if self.outer_resistance:
            yield Assumption("", tr("No heat is lost to the room. The length has no margin."))
        else:
            yield Assumption(
                "", tr("No heat is lost to the room, and the surfaces are clean. The length has no margin.")
            )
        text = tr(
            "The flow is fully developed between smooth walls, with no term for buoyancy or for properties at the "
            "wall. A correlation's own error, often 10 to 25 % and more near a critical point, is not in the ±."
        )
        yield Assumption("tube.correlation", text)

    def results(self) -> tuple[Result, ...]:
        side = self.outer_side
        return (
            Result("Q", "W", tr("Duty"), headline=True),
            Result("UA", "W/K", tr("Overall conductance"), headline=True),
            Result("length", "m", tr("Length"), headline=True),
            Result(f"T_{side}_out", "degC", tr("Outlet, {side}", side=in_words(side)), supporting=True),
            Result(f"m_{side}", "kg/s", tr("Mass flow, {side}", side=in_words(side)), supporting=True),
            Result("pinch", "K", tr("Smallest temperature difference"), headline=True),
            Result("UA_one_LMTD", "W/K", tr("UA by one LMTD, for comparison"), supporting=True),
            Result("T_pseudo_critical", "degC", tr("Pseudo-critical temperature"), supporting=True, optional=True),
        )
