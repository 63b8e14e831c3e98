"""A heated tube's table in the rig file: its keys, what must hold between them, and what is assumed without them."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import PlainValidator, model_validator

from config.documents.schema import Mistake, described, positive
from config.language import localised, tr
from config.model.inputs import Input, Length, PressureDrop
from config.model.rig import Rig
from config.units.quantities import FRACTION
from reduction.analyses.heated_tube.passages import Duct, PlainTube
from reduction.framework.analysis import Analysis, Result
from reduction.framework.assumptions import Assumption
from reduction.parts.stations import Station, check_stations
from reduction.parts.streams import SinglePhaseStream
from reduction.parts.tube_walls import TubeHeater
from reduction.properties.fluids import ConstantFluid, base_of, require_properties

_BALANCE = (
    Result("Q_fluid", "W", tr("Heat that the stream gains"), supporting=True, balance=True),
    Result("imbalance", "-", tr("Imbalance of the two"), supporting=True, balance=True),
)
_RESULTS = (
    Result("Q", "W", tr("Heat into the fluid"), supporting=True, compared=True),
    Result("heat_flux", "W/m^2", tr("Heat flux"), headline=True),
    Result("m_stream", "kg/s", tr("Mass flow")),
    Result("T_bulk", "degC", tr("Mean bulk temperature"), supporting=True),
    Result("wall_excess", "K", tr("Mean excess of the inner wall over the bulk"), supporting=True),
    Result("Re", "-", tr("Reynolds number"), headline=True),
    Result("Pr", "-", tr("Prandtl number"), supporting=True),
    Result("h", "W/m^2/K", tr("Mean coefficient"), headline=True),
    Result("Nu", "-", tr("Mean Nusselt number"), headline=True),
)
_REDUCED = Result(
    "Nu_reduced", "-", tr("Reduced Nusselt number"), points_only=True, optional=True, symbol=localised("Nu/Pr^{0.4}")
)
_OF_POINTS = {
    "Gr": tr("Grashof number"),
    "Nu_laminar": tr("Nu of laminar flow at a uniform flux"),
    "Nu_gnielinski": tr("Nu by Gnielinski"),
    "Nu_dittus_boelter": tr("Nu by Dittus and Boelter"),
}
_OF_FRICTION = {"f_laminar": tr("f of laminar flow"), "f_petukhov": tr("f by Petukhov")}


class HeatedTubeTable(Analysis):
    """A heated tube's keys, and the results that they give."""

    stream: SinglePhaseStream = described(tr("Stream"), tr("The fluid that is heated."))
    heating: TubeHeater = described(tr("Heater"), tr("Its electric power, and any loss."))
    tube: PlainTube | None = described(tr("Round tube"), tr("Its sizes. For another shape, give a duct."), None)
    duct: Duct | None = described(
        tr("Duct"), tr("A rectangle, an annulus or another shape, in place of a round tube."), None
    )
    stations: list[Station] = described(
        tr("Wall stations"), tr("Each place where the wall's temperature is measured, along the flow."), min_length=1
    )
    pressure_drop: PressureDrop | None = described(
        tr("Pressure drop"), tr("For the friction factor, with no static head, entry or bend in it."), None
    )
    tap_spacing: Length | None = described(tr("Length between the taps"), tr("If that is not the heated length."), None)
    duty: Literal["fluid", "electric", "mean"] | None = described(
        tr("Heat that counts"), tr("The fluid's gain, the electric power, or their mean."), None
    )
    imbalance_limit: Annotated[float, PlainValidator(positive(FRACTION))] = described(
        tr("Heat balance limit"), tr("A larger gap between the two heats is flagged, like 10 %."), 0.1
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.tube) == bool(self.duct):
            raise Mistake(tr("Give one of tube, for a round one, and duct, for any other shape."), "tube")
        self.stream.require_keys("stream", "inlet", "flow")
        needs = ("density", "viscosity", "conductivity") if self.pressure_drop else ("viscosity", "conductivity")
        require_properties(self.stream.fluid, needs, tr("a heated tube"), "stream", "fluid")
        if self.stream.measures_moisture:
            raise Mistake(
                tr("Heated air keeps its water. Give its humidity at one end only, and no condensate."), "stream"
            )
        check_stations(self.stations, self.passage.length)
        if self.duty in ("fluid", "mean") and not self.stream.outlet:
            raise Mistake(tr("The fluid's heat needs its outlet. Add stream.outlet, or remove this key."), "duty")
        if self.tap_spacing and not self.pressure_drop:
            raise Mistake(tr("This is for a pressure_drop. Add that, or remove this."), "tap_spacing")
        if self.duct and self.duct.wall_thickness and self.heating.through_wall is None:
            remedy = tr("Write through_wall = true if the current flows in the wall itself, and otherwise false.")
            raise Mistake(
                tr("The drop through a duct's wall rests on this. {remedy}", remedy=remedy), "heating", "through_wall"
            )
        if self.imbalance_limit > 2:
            raise Mistake(tr('Write the limit as a percentage, like "10 %".'), "imbalance_limit")
        return self

    @property
    def passage(self) -> PlainTube | Duct:
        passage = self.tube or self.duct
        assert passage
        return passage

    @property
    def walls(self) -> list[Input]:
        return [station.wall for station in self.stations]

    @property
    def through_wall(self) -> bool:
        return bool(self.heating.through_wall)

    @property
    def heat_source(self) -> str:
        """Which heat counts: the rig's `duty`; or the fluid's; or, for want of an outlet, the electric one."""
        return self.duty or ("fluid" if self.stream.outlet else "electric")

    def results(self) -> list[Result]:
        results = [Result("Q_electric", "W", tr("Heater's power, less its loss"), supporting=True, balance=True)]
        results += _BALANCE if self.stream.outlet else ()
        results += _RESULTS
        of_points = dict(_OF_POINTS)
        if self.pressure_drop:
            results.append(Result("f", "-", tr("Darcy friction factor"), supporting=True, compared=True, optional=True))
            of_points |= _OF_FRICTION
        results += [Result(name, "-", text, points_only=True, optional=True) for name, text in of_points.items()]
        return [*results, _REDUCED]

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        """Each default of the analysis itself. Its stream and heater state their own."""
        yield Assumption("", tr("The heat flux is taken as uniform, and no heat is conducted along the wall."))
        yield Assumption("stations", tr("In the mean, each station stands for the length halfway to its neighbours."))
        yield from self.passage.heating_assumptions(self.heating)
        if not self.stream.outlet:
            text = tr("With no outlet the heat is the heater's, less any stated loss, and no balance checks it.")
            yield Assumption("stream.outlet", text, doubtful=not (self.heating.loss or self.duty))
        elif not self.duty:
            text = tr('The heat is what the fluid gains, so its outlet must be well mixed. Or write duty = "electric".')
            yield Assumption("duty", text)
        if isinstance(base_of(self.stream.fluid), ConstantFluid):
            yield Assumption(
                "stream.fluid", tr("With constant properties, neither buoyancy nor boiling can be flagged.")
            )
        if self.pressure_drop:
            yield Assumption(
                "pressure_drop", tr("It is taken to include no static head, and no loss at an entry or bend.")
            )
            if not self.tap_spacing:
                yield Assumption("tap_spacing", tr("The pressure taps are taken to be one heated length apart."))
