"""A Rankine cycle's table in the rig file: its keys, what must hold between them, and what it assumes without them."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import PlainValidator, model_validator

from config.documents.schema import Mistake, Table, described, positive
from config.language import tr
from config.model.inputs import Fraction, Input, Power, Pressure, Temperature
from config.model.rig import Rig
from config.units.quantities import FRACTION
from reduction.framework.analysis import Analysis
from reduction.framework.assumptions import Assumption
from reduction.parts import flows
from reduction.parts.cycle_states import LIQUID, VAPOUR, NearSaturation
from reduction.parts.flows import PipeFlow
from reduction.parts.heaters import Electric, Heater
from reduction.parts.streams import MeasuredStream
from reduction.properties.fluids import Refrigerant


def _check_efficiency(efficiency: Input | None) -> None:
    if efficiency and efficiency.value == 0:
        raise Mistake(tr('An efficiency is above zero. Write it like 0.7 or "70 %".'), "efficiency")


class ExpanderInlet(NearSaturation):
    """The readings of the vapour that enters the expander."""

    pressure: Pressure = described(tr("Pressure"), tr("The high side's."))


class ExpanderOutlet(Table):
    """The readings of the exhaust."""

    pressure: Pressure = described(tr("Pressure"), tr("The low side's."))
    temperature: Temperature | None = described(tr("Temperature"), tr("Of a dry exhaust."), None)
    quality: Fraction | None = described(
        tr("Vapour quality"), tr("Of a wet exhaust, in place of its temperature."), None
    )


class Expander(Table):
    """A turbine, or a scroll, screw or piston expander."""

    inlet: ExpanderInlet = described(tr("Inlet"), tr("The vapour that enters."))
    outlet: ExpanderOutlet = described(tr("Exhaust"), tr("The vapour that leaves."))
    efficiency: Fraction | None = described(
        tr("Isentropic efficiency"), tr("For a design, in place of the exhaust's temperature."), None
    )
    shaft_power: Power | None = described(tr("Shaft power"), tr("From torque and speed."), None)

    @model_validator(mode="after")
    def _check_outlet(self) -> Self:
        if self.outlet.temperature and self.outlet.quality:
            raise Mistake(tr("The temperature fixes this state already. Remove one of the two."), "outlet", "quality")
        if self.efficiency and self.work_from != "efficiency":
            raise Mistake(
                tr("The outlet's {key} measures the efficiency. Remove one.", key=self.work_from), "efficiency"
            )
        if self.efficiency and self.shaft_power:
            raise Mistake(tr("shaft_power measures the efficiency. Remove one."), "efficiency")
        _check_efficiency(self.efficiency)
        return self

    @property
    def work_from(self) -> str | None:
        """The key that fixes the outlet's enthalpy, and so the work, if any does."""
        keys = {
            "temperature": self.outlet.temperature,
            "quality": self.outlet.quality,
            "efficiency": self.efficiency,
            "shaft_power": self.shaft_power,
        }
        return next((key for key, given in keys.items() if given), None)

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        if self.work_from in ("temperature", "quality"):
            text = tr("The expander loses no heat. One that does looks better than it is, but in a measured power.")
            yield Assumption("", text)
        elif self.work_from == "shaft_power":
            yield Assumption("outlet.temperature", tr("The vapour gives up only the shaft's work: no heat is lost."))
        if self.inlet.saturated:
            yield self.inlet.taken_as_saturated("inlet", VAPOUR)


class PumpInlet(NearSaturation):
    """The readings of the liquid that enters the pump."""

    pressure: Pressure | None = described(tr("Pressure"), tr("If that is not the exhaust's."), None)


class PumpOutlet(Table):
    """The readings of the liquid that leaves the pump."""

    pressure: Pressure | None = described(tr("Pressure"), tr("If that is not the expander inlet's."), None)
    temperature: Temperature | None = described(tr("Temperature"), tr("Of the liquid that leaves the pump."), None)


class Pump(Table):
    """The feed pump."""

    inlet: PumpInlet = described(tr("Inlet"), tr("The liquid that enters."))
    outlet: PumpOutlet | None = described(tr("Outlet"), tr("The liquid that leaves."), None)
    efficiency: Fraction | None = described(
        tr("Isentropic efficiency"), tr("For where no thermometers show the pump's work."), None
    )
    motor: Electric | None = described(tr("Motor"), tr("Its electric input."), None)

    @model_validator(mode="after")
    def _check_work(self) -> Self:
        if not (self.outlet_temperature or self.efficiency):
            remedy = tr("Add outlet = { temperature = … }, or its efficiency: 1 for an ideal pump.")
            raise Mistake(tr("Nothing gives the pump's work. {remedy}", remedy=remedy), "efficiency")
        _check_efficiency(self.efficiency)
        return self

    @property
    def outlet_temperature(self) -> Input | None:
        return self.outlet.temperature if self.outlet else None

    @property
    def outlet_pressure(self) -> Input | None:
        return self.outlet.pressure if self.outlet else None

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        if not self.inlet.pressure:
            yield Assumption("inlet.pressure", tr("The liquid is at the exhaust's pressure, with no loss on the way."))
        if not self.outlet_pressure:
            yield Assumption(
                "outlet.pressure", tr("The pump delivers at the expander's pressure, with no loss on the way.")
            )
        if self.outlet_temperature:
            pump = tr("a pump of the stated efficiency") if self.efficiency else tr("an ideal pump")
            text = tr(
                "Where the pump's rise in enthalpy is within its uncertainty, its work is that of {pump}.", pump=pump
            )
            yield Assumption("efficiency", text)
        if self.inlet.saturated:
            yield self.inlet.taken_as_saturated("inlet", LIQUID)


class RankineTable(Analysis):
    """A Rankine cycle's keys."""

    fluid: Refrigerant = described(tr("Working fluid"), tr("Like R245fa or Water."))
    expander: Expander = described(tr("Expander"), tr("The turbine, scroll, screw or piston."))
    pump: Pump | None = described(
        tr("Feed pump"), tr("It closes the cycle. Without it, only the expander is reduced."), None
    )
    evaporator_inlet: Temperature | None = described(
        tr("Evaporator inlet temperature"), tr("The liquid's, behind a recuperator."), None
    )
    flow: PipeFlow | None = described(tr("Working fluid's flow"), tr("Every power needs it."), None)
    flow_at: Literal["pump-outlet", "pump-inlet", "expander-inlet"] | None = described(
        tr("Flowmeter is at the"), tr("Where a volume is metered; by default the pump's outlet."), None
    )
    flow_temperature: Temperature | None = described(
        tr("Temperature at the meter"), tr("For a meter elsewhere in the liquid of the high side."), None
    )
    generator: Electric | None = described(tr("Generator"), tr("Its electric output."), None)
    source: MeasuredStream | None = described(tr("Heat source"), tr("The stream that heats the evaporator."), None)
    heater: Heater | None = described(
        tr("Electric heater"), tr("In place of a stream that heats the evaporator."), None
    )
    imbalance_limit: Annotated[float, PlainValidator(positive(FRACTION))] = described(
        tr("Heat balance limit"), tr("A larger gap between heat given and taken is flagged, like 10 %."), 0.1
    )

    @property
    def low_pressure(self) -> Input:
        """At the pump's inlet: its own, or else the exhaust's."""
        return (self.pump and self.pump.inlet.pressure) or self.expander.outlet.pressure

    @property
    def high_pressure(self) -> Input:
        """At the pump's outlet: its own, or else the expander's."""
        return (self.pump and self.pump.outlet_pressure) or self.expander.inlet.pressure

    @property
    def measures_source(self) -> bool:
        """Whether the heat supplied is measured outside the working fluid."""
        return bool(self.source or self.heater)

    @model_validator(mode="after")
    def _check_cycle(self) -> Self:
        if not (self.expander.work_from or (self.generator and not self.pump)):
            cause = tr(
                "Nothing gives the expander's work. Add temperature = …. For a wet exhaust give its quality or "
                "expander.shaft_power; for a design, expander.efficiency."
            )
            raise Mistake(cause, "expander", "outlet", "temperature")
        for key in ("evaporator_inlet", "source", "heater"):
            if getattr(self, key) and not self.pump:
                raise Mistake(tr("This is for a whole cycle. Add pump, or remove this."), key)
        if self.source and self.heater:
            raise Mistake(tr("The heat comes from the source already. Remove one of the two."), "heater")
        if self.pump and self.pump.motor and not self.generator:
            raise Mistake(tr("This is for the net electrical power. Add generator, or remove this."), "pump", "motor")
        if self.imbalance_limit > 2:
            raise Mistake(tr('Write the limit as a percentage, like "10 %".'), "imbalance_limit")
        return self

    @model_validator(mode="after")
    def _check_flow(self) -> Self:
        needing = [key for key in ("generator", "source", "heater") if getattr(self, key)]
        if self.expander.shaft_power:
            needing.append("expander.shaft_power")
        if needing and not self.flow:
            raise Mistake(
                tr("{needing} needs the working fluid's flow too. Add flow = …, or remove that.", needing=needing[0]),
                "flow",
            )
        placing = [key for key in ("flow_at", "flow_temperature") if getattr(self, key)]
        if not self.flow or flows.is_mass(self.flow):
            if placing:
                raise Mistake(tr("This is for the density at a meter, and no flow needs one. Remove it."), placing[0])
            return self
        flows.check_fluid(self.flow, self.fluid)
        if len(placing) > 1:
            raise Mistake(tr("flow_at places the meter already. Remove one of the two."), "flow_temperature")
        if not (self.pump or self.flow_temperature or self.flow_at == "expander-inlet"):
            remedy = tr('For a meter in the liquid give flow_temperature; in the vapour, flow_at = "expander-inlet".')
            raise Mistake(
                tr("With no pump, nothing gives the density at the meter. {remedy}", remedy=remedy), "flow_at"
            )
        return self

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        """What is taken for the meter's place, a recuperator, and the powers that are not measured."""
        if self.flow_temperature:
            yield Assumption("flow_temperature", tr("The meter is in the liquid, on the high-pressure side."))
        elif self.flow and not (flows.is_mass(self.flow) or self.flow_at):
            yield Assumption("flow_at", tr("The flow's density is that at the pump's outlet."))
        if not self.pump:
            return
        if not self.evaporator_inlet:
            text = tr(
                "There is no recuperator: all heat that is taken up between the pump and the expander is supplied."
            )
            yield Assumption("evaporator_inlet", text)
        if self.generator and not self.pump.motor:
            text = tr("The pump draws only the work that it gives the liquid. A small one may draw several times that.")
            yield Assumption("pump.motor", text)
        if self.generator and not self.measures_source:
            yield Assumption("source", tr("The heat supplied is what the working fluid takes up, with none lost."))
