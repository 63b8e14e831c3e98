"""A heated body's table in the rig file: its keys, what must hold between them, and the results that they give."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import PlainValidator, model_validator

from config.documents.schema import Mistake, Table, described, positive
from config.language import tr
from config.model.inputs import AMBIENT, Area, Conductance, Expects, Fraction, Input, Pressure, Temperature
from config.units.quantities import FRACTION, SPEED
from reduction.analyses.heated_body.body import Body
from reduction.correlations.external_convection import BodyCorrelation
from reduction.framework.analysis import Analysis, Result
from reduction.parts.comparisons import predicted_name
from reduction.parts.heaters import Electric
from reduction.parts.streams import SinglePhaseStream
from reduction.properties.fluids import require_properties


class BodyLoss(Table):
    """The heat that leaves by the supports, the leads and the insulation: a share of the power, or by a conductance."""

    share: Fraction | None = described(tr("Share of the power"), tr("That is lost."), None)
    conductance: Conductance | None = described(
        tr("Loss per kelvin"), tr("From a calibration, in place of a share."), None
    )
    surface: Temperature | None = described(tr("Loses from"), tr("A temperature, if that is not the body's."), None)
    ambient: Temperature | None = described(
        tr("Loses to"), tr("A temperature, if that is not the approaching air's."), None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.share) == bool(self.conductance):
            raise Mistake(tr('Give one of share, like "5 %", and a calibrated conductance.'))
        for key in ("surface", "ambient"):
            if self.share and getattr(self, key):
                raise Mistake(tr("This is only for a conductance. Remove it."), key)
        if self.share and self.share.value == 1:
            raise Mistake(tr('This would leave no heat for the air. Write it like 0.01 or "1 %".'), "share")
        return self


class BodyHeater(Electric):
    """The heater in the body."""

    loss: BodyLoss | None = described(tr("Heat lost another way"), tr("Through supports, leads and insulation."), None)


class OpenAir(Table):
    """Air that the body hardly warms, as in a room or a wind tunnel. Without a `speed` it is still."""

    temperature: Temperature = described(tr("Air temperature"), tr("Before it reaches the body."))
    speed: Annotated[Input, Expects(SPEED, zero=True)] | None = described(
        tr("Air speed"), tr("Of approach. Leave it empty for still air."), None
    )
    pressure: Pressure | None = described(tr("Air pressure"), tr("If that is not the lab's."), None)

    @property
    def implied_inputs(self) -> dict[str, Input]:
        return {} if self.pressure else {"pressure": AMBIENT}


class HeatedBodyTable(Analysis):
    """A heated body's keys, and the results that they give."""

    heater: BodyHeater = described(tr("Heater"), tr("Its electric power, and any loss."))
    body: Body = described(tr("Body"), tr("Its shape, sizes and temperature."))
    air: OpenAir | None = described(
        tr("Open air"), tr("A room's or a wind tunnel's, which the body hardly warms."), None
    )
    stream: SinglePhaseStream | None = described(
        tr("Air in a duct"), tr("In place of open air, where the body warms it."), None
    )
    duct_area: Area | None = described(tr("Duct area"), tr("The empty section at the body."), None)
    surroundings: Temperature | None = described(
        tr("Wall temperature"), tr("Of what the body radiates to, if that is not the air's."), None
    )
    imbalance_limit: Annotated[float, PlainValidator(positive(FRACTION))] = described(
        tr("Heat balance limit"), tr("A larger gap between power and the air's gain is flagged, like 10 %."), 0.1
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.air) == bool(self.stream):
            raise Mistake(
                tr("Give one of air = { temperature, speed } and, for a duct whose flow is metered, a stream.")
            )
        if self.stream:
            self._check_stream(self.stream)
        elif self.duct_area and not self.air_moves:
            raise Mistake(tr("This is only for moving air. Remove it, or give air.speed."), "duct_area")
        if self.surroundings and not self.body.emissivity:
            raise Mistake(tr("This is only for radiation. Give body.emissivity, or remove this."), "surroundings")
        if self.imbalance_limit > 2:
            raise Mistake(tr('Write the limit as a percentage, like "10 %".'), "imbalance_limit")
        return self

    def _check_stream(self, stream: SinglePhaseStream) -> None:
        stream.require_keys("stream", "inlet", "flow")
        if not stream.is_gas:
            raise Mistake(tr('A body is cooled by a gas that CoolProp names, such as "Air".'), "stream", "fluid")
        require_properties(stream.fluid, ("viscosity", "conductivity"), tr("a heated body"), "stream", "fluid")
        if not self.duct_area:
            raise Mistake(tr("The air's speed needs the duct's section at the body. Add duct_area = …"), "duct_area")

    @property
    def air_moves(self) -> bool:
        """Whether the rig has a speed or a flow, although that may be zero in some rows."""
        return bool(self.stream or (self.air and self.air.speed))

    @property
    def has_balance(self) -> bool:
        return bool(self.stream and self.stream.outlet)

    @property
    def has_blockage(self) -> bool:
        """Only a cylinder's counts: a plate lies along the flow, and a sink is often meant to fill its duct."""
        return bool(self.duct_area and self.body.diameter)

    @property
    def forced_correlations(self) -> tuple[BodyCorrelation, ...]:
        return self.body.forced_correlations if self.air_moves else ()

    @property
    def free_correlations(self) -> tuple[BodyCorrelation, ...]:
        return () if self.stream else self.body.free_correlations

    def results(self) -> tuple[Result, ...]:
        return (*self._of_heat(), *self._of_air(), *self._predictions())

    def _of_heat(self) -> Iterator[Result]:
        is_sink = bool(self.body.fins)
        yield Result("Q_heater", "W", tr("Heater power"), supporting=True, balance=True)
        yield Result("Q_loss", "W", tr("Heater loss"), supporting=True, balance=True)
        yield Result("Q_radiation", "W", tr("Heat radiated"), supporting=True, balance=True)
        yield Result("Q", "W", tr("Heat convected"), headline=True, balance=True)
        if self.has_balance:
            yield Result("Q_air", "W", tr("Heat that the air gains"), supporting=True, balance=True)
            yield Result("imbalance", "-", tr("Imbalance of the heater and the air"), supporting=True, balance=True)
        yield Result("area", "m^2", tr("Wetted area"))
        yield Result("heat_flux", "W/m^2", tr("Mean convected heat flux"))
        yield Result(
            "T_surface", "degC", tr("Base temperature") if is_sink else tr("Surface temperature"), supporting=True
        )
        yield Result("T_air", "degC", tr("Air temperature"), supporting=True)
        yield Result("dT", "K", tr("Excess over the air"), supporting=True, compared=True)
        yield Result("h", "W/m^2/K", tr("Convection coefficient"), headline=True)
        yield Result("R", "K/W", tr("Thermal resistance"), headline=is_sink, compared=True)
        if is_sink:
            yield Result("fin_efficiency", "-", tr("Fin efficiency"), supporting=True)

    def _of_air(self) -> Iterator[Result]:
        yield Result("Nu", "-", tr("Nusselt number"), headline=True)
        if self.stream:
            yield Result("m_stream", "kg/s", tr("Mass flow of the air"))
        if self.air_moves:
            yield Result("speed", "m/s", tr("Speed of approach"))
            yield Result("Re", "-", tr("Reynolds number"), headline=True)
            yield Result("Ri", "-", tr("Richardson number, Gr/Re²"), optional=True)
        yield Result("Ra", "-", tr("Rayleigh number"), headline=not self.air_moves)
        yield Result("Pr", "-", tr("Prandtl number"))
        if self.has_blockage:
            yield Result("blockage", "-", tr("Share of the duct that the body blocks"))

    def _predictions(self) -> Iterator[Result]:
        for correlation in (*self.forced_correlations, *self.free_correlations):
            label = tr("h by {source}", source=correlation.validity.source)
            if correlation in self.free_correlations:
                label = tr("h by {source}, in still air", source=correlation.validity.source)
            yield Result(predicted_name(correlation.validity.name), "W/m^2/K", label, optional=True, points_only=True)
