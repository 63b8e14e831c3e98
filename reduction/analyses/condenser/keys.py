"""A condenser's table in the rig file: its keys, what must hold between them, and the results that they give."""

from typing import Self

from pydantic import model_validator

from config.documents.schema import Mistake, Table, described
from config.language import tr
from config.model.inputs import Power, Pressure, PressureDrop, Temperature
from reduction.framework.analysis import Analysis, Result
from reduction.parts.coils import Coil
from reduction.parts.streams import SinglePhaseStream
from reduction.properties.fluids import Refrigerant, require_properties

_RESULTS = (
    Result("Q", "W", tr("Duty"), headline=True),
    Result("effectiveness", "-", tr("Effectiveness"), headline=True),
    Result("NTU", "-", tr("Transfer units"), headline=True),
    Result("UA", "W/K", tr("Conductance"), supporting=True, compared=True),
    Result("Theta", "-", tr("Coolant's rise over the wall temperature"), supporting=True),
    Result("Ns_heat", "-", tr("Entropy generation number, heat, as Θ²/NTU"), supporting=True, compared=True),
    Result("Ns_heat_exact", "-", tr("Entropy generation number, heat, exact"), headline=True),
    Result("T_surface", "degC", tr("Wall temperature"), supporting=True),
    Result("T_out", "degC", tr("Coolant outlet")),
    Result("cp", "J/kg/K", tr("Mean specific heat"), supporting=True),
)
_FRICTION = (
    Result("Ns_friction", "-", tr("Entropy generation number, friction"), supporting=True),
    Result("Ns", "-", tr("Entropy generation number, with Θ²/NTU"), compared=True),
    Result("Ns_exact", "-", tr("Entropy generation number, exact"), supporting=True, compared=True),
    Result("NTU_optimum", "-", tr("NTU of least entropy generation"), optional=True),
    Result("Ns_optimum", "-", tr("Entropy generation number at that NTU"), optional=True),
    Result("dp", "Pa", tr("Coolant pressure drop"), supporting=True),
)
_COIL = (
    Result("Re", "-", tr("Reynolds number on the collar diameter")),
    Result("j", "-", tr("Colburn factor")),
    Result("f", "-", tr("Friction factor")),
    Result("u_c", "m/s", tr("Speed in the minimum flow area")),
)


class Condensing(Table):
    """The refrigerant, whose saturation temperature stands for the wall's."""

    fluid: Refrigerant = described(tr("Refrigerant"), tr("The fluid that condenses, like R134a."))
    pressure: Pressure = described(tr("Condensing pressure"), tr("It gives the saturation temperature."))


class CondenserTable(Analysis):
    """A condenser's keys, and the results that they give."""

    coolant: SinglePhaseStream = described(tr("Coolant"), tr("The stream that takes the heat."))
    surface: Temperature | None = described(tr("Wall temperature"), tr("Taken as uniform over the coil."), None)
    refrigerant: Condensing | None = described(
        tr("Refrigerant"), tr("Its saturation temperature stands in for the wall's."), None
    )
    duty: Power | None = described(tr("Known heat"), tr("In place of the coolant's outlet or flow."), None)
    pressure_drop: PressureDrop | None = described(
        tr("Coolant's pressure drop"), tr("For the entropy that friction makes."), None
    )
    coil: Coil | None = described(tr("Finned coil"), tr("Its sizes, to predict the pressure drop."), None)

    @property
    def has_friction(self) -> bool:
        """Whether the coolant's pressure drop is measured or can be predicted."""
        return bool(self.coil or self.pressure_drop)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.surface) == bool(self.refrigerant):
            raise Mistake(tr("Give one of surface, the wall's temperature, and refrigerant = { fluid, pressure }."))
        self.coolant.require_keys("coolant", "inlet")
        given = [key for key in (self.coolant.outlet, self.coolant.flow, self.duty) if key]
        if len(given) != 2:
            raise Mistake(tr("Give two of the coolant's outlet, the coolant's flow and duty."), "coolant")
        if self.has_friction:
            needs = ("density", "viscosity", "conductivity") if self.coil else ("density",)
            require_properties(self.coolant.fluid, needs, tr("the friction term"), "coolant", "fluid")
        return self

    def results(self) -> tuple[Result, ...]:
        results: list[Result] = [*_RESULTS]
        if self.has_friction:
            results += _FRICTION
        if self.coil:
            results += _COIL
        return tuple(results)
