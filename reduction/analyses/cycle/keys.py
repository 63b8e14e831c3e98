"""A cycle's table in the rig file: its keys, what must hold between them, and the results that they give."""

from typing import Self

from pydantic import model_validator

from config.documents.schema import Table, described
from config.language import tr
from config.model.inputs import Input, Pressure, Temperature
from reduction.framework.analysis import Analysis, Result
from reduction.parts import flows
from reduction.parts.cycle_states import NearSaturation
from reduction.parts.flows import PipeFlow
from reduction.parts.heaters import Electric
from reduction.properties.fluids import Refrigerant

_RESULTS = (
    Result("T_evaporating", "degC", tr("Dew temperature at suction"), supporting=True),
    Result("T_condensing", "degC", tr("Bubble temperature of the liquid"), supporting=True, optional=True),
    Result("superheat", "K", tr("Superheat"), headline=True, optional=True),
    Result("subcooling", "K", tr("Subcooling"), headline=True, optional=True),
    Result("x_valve", "-", tr("Quality after the valve"), supporting=True),
    Result("refrigerating_effect", "kJ/kg", tr("Refrigerating effect"), supporting=True, balance=True),
    Result("work", "kJ/kg", tr("Work of compression"), supporting=True, balance=True),
    Result("isentropic_efficiency", "-", tr("Isentropic efficiency"), headline=True),
    Result("COP", "-", "COP", headline=True),
    Result("COP_heating", "-", tr("COP as a heat pump")),
)
_WITH_FLOW = Result("Q", "W", tr("Cooling capacity"), supporting=True, compared=True)
_WITH_POWER = Result("COP_electrical", "-", tr("COP on the electrical power"), supporting=True, compared=True)


class Discharge(Table):
    """The readings at the compressor's discharge."""

    pressure: Pressure = described(tr("Pressure"), tr("The high side's."))
    temperature: Temperature = described(tr("Temperature"), tr("Of the hot vapour, close to the compressor."))


class Suction(NearSaturation):
    """The readings at the compressor's suction."""

    pressure: Pressure = described(tr("Pressure"), tr("The low side's."))


class Condensate(NearSaturation):
    """The readings of the liquid, before the expansion valve."""

    pressure: Pressure | None = described(tr("Pressure"), tr("If that is not the discharge's."), None)


class CycleTable(Analysis):
    """A cycle's keys, and the results that they give."""

    fluid: Refrigerant = described(tr("Refrigerant"), tr("The working fluid, like R134a."))
    suction: Suction = described(tr("Compressor suction"), tr("The vapour that enters the compressor."))
    discharge: Discharge = described(tr("Compressor discharge"), tr("The vapour that leaves the compressor."))
    liquid: Condensate = described(tr("Liquid line"), tr("The liquid before the expansion valve."))
    flow: PipeFlow | None = described(tr("Refrigerant flow"), tr("Needed for the capacity."), None)
    compressor: Electric | None = described(
        tr("Compressor's supply"), tr("Its electric power, for the electrical COP."), None
    )

    @property
    def liquid_pressure(self) -> Input:
        """The liquid's own pressure, or else the discharge's."""
        return self.liquid.pressure or self.discharge.pressure

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.flow:
            flows.check_fluid(self.flow, self.fluid)
        elif self.compressor:
            raise ValueError(tr("The electrical COP needs the refrigerant's flow too. Add flow, or remove compressor."))
        return self

    def results(self) -> tuple[Result, ...]:
        results = list(_RESULTS)
        if self.flow:
            results.append(_WITH_FLOW)
        if self.compressor:
            results.append(_WITH_POWER)
        return tuple(results)
