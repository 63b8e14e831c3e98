"""A flow-boiling table in the rig file: its keys, what must hold between them, and the results that they give."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import PlainValidator, ValidationInfo, model_validator

from config.arrays import Array, Mask
from config.documents.schema import Mistake, Table, described
from config.language import tr
from config.model.inputs import Input, Pressure, PressureDrop, Temperature
from reduction.correlations.boiling import CORRELATIONS, KANDLIKAR_FACTORS, BoilingState
from reduction.correlations.two_phase_flow import FRICTION_CORRELATIONS
from reduction.framework.analysis import Analysis, Result
from reduction.framework.flags import nan_where
from reduction.framework.values import Values, reused
from reduction.parts import flows
from reduction.parts.boiling_predictions import BoilingCorrelation, BoilingPredictor, Orientation
from reduction.parts.comparisons import predicted_name
from reduction.parts.flows import PipeFlow
from reduction.parts.heaters import Heater
from reduction.parts.jackets import Jacket
from reduction.parts.stations import Distance, Station, check_stations
from reduction.parts.tube_walls import RoundTube, TubeHeater
from reduction.properties.coolprop import RealFluid
from reduction.properties.fluids import Refrigerant

_RESULTS = (
    Result("Q_heater", "W", tr("Preheater power"), supporting=True, balance=True),
    Result("Q_loss", "W", tr("Preheater loss"), supporting=True, balance=True),
    Result("G", "kg/m^2/s", tr("Mass flux"), headline=True),
    Result("x_in", "-", tr("Quality at the inlet"), supporting=True),
    Result("x_out", "-", tr("Quality at the outlet"), supporting=True),
    Result("x_mean", "-", tr("Mean quality"), headline=True),
    Result("Q", "W", tr("Heat into the test tube"), supporting=True, balance=True, compared=True),
    Result("heat_flux", "W/m^2", tr("Heat flux"), headline=True),
    Result("T_sat", "degC", tr("Saturation temperature"), supporting=True),
    Result("T_wall", "degC", tr("Inner wall temperature"), supporting=True),
    Result("wall_superheat", "K", tr("Wall superheat")),
    Result("h", "W/m^2/K", tr("Boiling coefficient"), headline=True),
)
_STAINLESS = (10.0, 30.0)  # W/m/K


class LiquidState(NamedTuple):
    """The liquid before the preheater. Where it is not subcooled, its temperature and enthalpy are NaN."""

    temperature: Array
    pressure: Array
    enthalpy: Array
    not_subcooled: Mask


class Liquid(Table):
    """The readings of the subcooled liquid, from which the energy balance starts."""

    temperature: Temperature = described(tr("Temperature"), tr("Of the subcooled liquid."))
    pressure: Pressure = described(tr("Pressure"), tr("Of the subcooled liquid."))

    @reused
    def _bubble_point(self, values: Values, fluid: RealFluid) -> Array:
        return fluid.saturated("T", 0.0, values.compact(self.pressure))

    @reused
    def state(self, values: Values, fluid: RealFluid) -> LiquidState:
        pressure = values.compact(self.pressure)
        not_subcooled = values[self.temperature] >= self._bubble_point(values, fluid)
        temperature = nan_where(not_subcooled, values[self.temperature])
        return LiquidState(temperature, pressure, fluid.enthalpy(temperature, pressure), not_subcooled)


class Tube(RoundTube):
    """The heated test tube. In a "vertical" one the flow goes up."""

    orientation: Orientation = described(
        tr("Orientation"), tr("In a vertical tube the flow goes up, unless it says down."), "horizontal"
    )

    @property
    def is_stainless(self) -> bool:
        """Whether its conductivity is that of a stainless steel."""
        return _STAINLESS[0] <= self.conductivity.value <= _STAINLESS[1]


class TubeEnd(Table):
    """The readings at one end of the tube: its outer wall, and the refrigerant's pressure or temperature.

    `tap_distance` is the unheated length between that reading and the heated length.
    """

    wall: Temperature | None = described(
        tr("Wall temperature"), tr("Of the outer wall at this end. Several probes are averaged."), None
    )
    pressure: Pressure | None = described(tr("Pressure"), tr("Of the refrigerant at this end."), None)
    temperature: Temperature | None = described(tr("Saturation temperature"), tr("In place of the pressure."), None)
    tap_distance: Distance | None = described(
        tr("Distance to the tap"), tr("The unheated length between the pressure tap and the heating."), None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.pressure and self.temperature:
            raise Mistake(tr("Give one of pressure and the saturation temperature."))
        return self

    @property
    def reading(self) -> Input | None:
        """What fixes the pressure here, unless the other end and the pressure drop do."""
        return self.pressure or self.temperature


def _parse_heating(written: object, info: ValidationInfo) -> TubeHeater | Jacket:
    """Reads a table as a heater if it has more of a heater's keys than of a stream's, and otherwise as a stream."""
    keys = written.keys() if isinstance(written, dict) else set()
    is_heater = len(keys & TubeHeater.model_fields.keys()) > len(keys & Jacket.model_fields.keys())
    kind = TubeHeater if is_heater else Jacket
    return kind.model_validate(written, context=info.context)


class FlowBoilingTable(Analysis):
    """A flow-boiling loop's keys, and the results that they give."""

    fluid: Refrigerant = described(tr("Refrigerant"), tr("The fluid that boils, like R134a."))
    flow: PipeFlow = described(tr("Refrigerant flow"), tr("A mass flow, or a volume flow in the liquid line."))
    liquid: Liquid = described(
        tr("Liquid before the valve"), tr("The subcooled state from which the energy balance starts.")
    )
    preheater: Heater | None = described(
        tr("Preheater"), tr("The electric heater that sets the quality at the tube's inlet."), None
    )
    tube: Tube = described(tr("Test tube"), tr("The sizes of its heated length."))
    inlet: TubeEnd = described(tr("Tube inlet"), tr("The readings where the refrigerant enters."))
    outlet: TubeEnd = described(tr("Tube outlet"), tr("The readings where the refrigerant leaves."))
    heating: Annotated[TubeHeater | Jacket, PlainValidator(_parse_heating)] = described(
        tr("Heating"), tr("An electric heater, or a stream in a jacket.")
    )
    stations: list[Station] | None = described(
        tr("Wall stations"),
        tr("Each place where the wall's temperature is measured, along the flow."),
        None,
        min_length=1,
    )
    pressure_drop: PressureDrop | None = described(
        tr("Pressure drop"), tr("From tap to tap. One end then needs no pressure."), None
    )
    correlations: list[BoilingCorrelation] | None = described(
        tr("Correlations to compare"), tr("Like shah, kandlikar. By default, all that suit the fluid."), None
    )
    kandlikar_factor: float | None = described(
        tr("Kandlikar's fluid factor"), tr("For a fluid that has none built in; 1 on stainless steel."), None, gt=0
    )

    @model_validator(mode="before")
    @classmethod
    def _allow_a_bare_end(cls, written: object) -> object:
        """With stations and a pressure drop, one end has nothing to say."""
        if isinstance(written, dict) and "stations" in written:
            return {"inlet": {}, "outlet": {}, **written}
        return written

    @model_validator(mode="after")
    def _check(self) -> Self:
        flows.check_fluid(self.flow, self.fluid)
        if isinstance(self.heating, Jacket):
            self.heating.require_keys("heating", "inlet", "outlet", "flow")
        self._check_ends()
        check_stations(self.stations or (), self.tube.length)
        self.predictor.check()
        return self

    def _check_ends(self) -> None:
        by_drop = self.pressure_drop and (self.inlet.reading or self.outlet.reading)
        for key, end, place in (("inlet", self.inlet, 0.0), ("outlet", self.outlet, self.tube.length.value)):
            if not (end.reading or by_drop):
                remedy = tr("Give one of pressure and the saturation temperature.")
                hint = tr("With a pressure_drop, one of the two ends is enough.")
                raise Mistake(f"{remedy} {hint}", key)
            if not (end.wall or self.stations):
                raise Mistake(tr("This key is required. Add wall = …, or list the tube's stations."), key, "wall")
            if end.wall and any(np.isclose(station.position.value, place) for station in self.stations or ()):
                raise Mistake(
                    tr("A station is at this end already. Put all its probes in one of the two."), key, "wall"
                )

    @property
    def walls(self) -> list[Input]:
        """The outer wall's thermometers at each station, along the flow. An end's `wall` is a station at that end."""
        listed = [station.wall for station in self.stations or ()]
        return [wall for wall in (self.inlet.wall, *listed, self.outlet.wall) if wall]

    def positions(self, values: Values) -> list[Array]:
        """Where each of the `walls` is, from the start of the heated length."""
        positions = [values.compact(station.position) for station in self.stations or ()]
        if self.inlet.wall:
            positions.insert(0, np.asarray(0.0))
        if self.outlet.wall:
            positions.append(values.compact(self.tube.length))
        return positions

    @property
    def through_wall(self) -> bool:
        return isinstance(self.heating, TubeHeater) and bool(self.heating.through_wall)

    @property
    def measures_pressure_drop(self) -> bool:
        """False where one reading, or one value, stands for both ends."""
        inlet = self.inlet.reading
        outlet = self.outlet.reading
        if self.pressure_drop or not (inlet and outlet):
            return True
        if inlet.formula or outlet.formula:
            return inlet.formula is not outlet.formula
        return inlet.channels != outlet.channels or (not inlet.channels and inlet.value != outlet.value)

    def flow_state(
        self, values: Values, pressure: Array, quality: Array, mass_flux: Array, heat_flux: Array
    ) -> BoilingState:
        """What a correlation needs to know of this flow in this tube."""
        return self.predictor.state(pressure, quality, mass_flux, heat_flux, values[self.tube.inner_diameter])

    @property
    def predictor(self) -> BoilingPredictor:
        return BoilingPredictor(self.fluid, self.tube.orientation, self.fluid_factor, self.correlations)

    @property
    def fluid_factor(self) -> float:
        """Kandlikar's factor: the rig's; or 1 on stainless steel; or this fluid's on copper; or else NaN."""
        if self.kandlikar_factor:
            return self.kandlikar_factor
        return 1.0 if self.tube.is_stainless else KANDLIKAR_FACTORS.get(self.fluid.name, np.nan)

    @cached_property
    def friction_correlations(self) -> list[str]:
        """The correlations of friction that the fluid has trustworthy properties for."""
        if not self.fluid.has_trusted_transport:
            return []
        return [name for name, one in FRICTION_CORRELATIONS.items() if not self.predictor.lack_for(one)]

    def results(self) -> tuple[Result, ...]:
        extras = [Result(*named, points_only=True, optional=True) for named in self._results_of_points()]
        return (*_RESULTS, *extras)

    def _results_of_points(self) -> Iterator[tuple[str, str, str]]:
        """The name, unit and label of each result that rows of a log do without."""
        for name in self.predictor.names:
            yield predicted_name(name), "W/m^2/K", tr("h by {source}", source=CORRELATIONS[name].validity.source)
        if isinstance(self.heating, TubeHeater):
            yield "z_sat", "m", tr("Where a subcooled liquid reaches its boiling point")
        yield "dp", "Pa", tr("Pressure drop between the taps")
        yield "dp_acceleration", "Pa", tr("Its part that speeds the flow up")
        if self.tube.orientation != "horizontal":
            yield "dp_gravity", "Pa", tr("Its part that lifts the flow")
        yield "dp_friction", "Pa", tr("Frictional pressure drop")
        for name in self.friction_correlations:
            yield (
                predicted_name(name, "dp"),
                "Pa",
                tr("Friction by {source}", source=FRICTION_CORRELATIONS[name].validity.source),
            )
