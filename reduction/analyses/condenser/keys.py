"""A condenser's table in the rig file: its keys, what must hold between them, and the results that they give."""

from typing import Self

from pydantic import model_validator

from config.documents.schema import Mistake, Table, described
from config.model.inputs import Power, Pressure, PressureDrop, Temperature
from reduction.framework.analysis import Analysis, Result
from reduction.parts.coils import Coil
from reduction.parts.streams import SinglePhaseStream
from reduction.properties.fluids import Refrigerant, require_properties

_RESULTS = (
    Result("Q", "W", "Duty", headline=True),
    Result("effectiveness", "-", "Effectiveness", headline=True),
    Result("NTU", "-", "Transfer units", headline=True),
    Result("UA", "W/K", "Conductance", supporting=True, compared=True),
    Result("Theta", "-", "Coolant's rise over the wall temperature", supporting=True),
    Result("Ns_heat", "-", "Entropy generation number, heat, as Θ²/NTU", supporting=True, compared=True),
    Result("Ns_heat_exact", "-", "Entropy generation number, heat, exact", headline=True),
    Result("T_surface", "degC", "Wall temperature", supporting=True),
    Result("T_out", "degC", "Coolant outlet"),
    Result("cp", "J/kg/K", "Mean specific heat", supporting=True),
)
_FRICTION = (
    Result("Ns_friction", "-", "Entropy generation number, friction", supporting=True),
    Result("Ns", "-", "Entropy generation number, with Θ²/NTU", compared=True),
    Result("Ns_exact", "-", "Entropy generation number, exact", supporting=True, compared=True),
    Result("NTU_optimum", "-", "NTU of least entropy generation", optional=True),
    Result("Ns_optimum", "-", "Entropy generation number at that NTU", optional=True),
    Result("dp", "Pa", "Coolant pressure drop", supporting=True),
)
_COIL = (
    Result("Re", "-", "Reynolds number on the collar diameter"),
    Result("j", "-", "Colburn factor"),
    Result("f", "-", "Friction factor"),
    Result("u_c", "m/s", "Speed in the minimum flow area"),
)


class Condensing(Table):
    """The refrigerant, whose saturation temperature stands for the wall's."""

    fluid: Refrigerant = described("Refrigerant", "The fluid that condenses, like R134a.")
    pressure: Pressure = described("Condensing pressure", "It gives the saturation temperature.")


class CondenserTable(Analysis):
    """A condenser's keys, and the results that they give."""

    coolant: SinglePhaseStream = described("Coolant", "The stream that takes the heat.")
    surface: Temperature | None = described("Wall temperature", "Taken as uniform over the coil.", None)
    refrigerant: Condensing | None = described(
        "Refrigerant", "Its saturation temperature stands in for the wall's.", None
    )
    duty: Power | None = described("Known heat", "In place of the coolant's outlet or flow.", None)
    pressure_drop: PressureDrop | None = described(
        "Coolant's pressure drop", "For the entropy that friction makes.", None
    )
    coil: Coil | None = described("Finned coil", "Its sizes, to predict the pressure drop.", None)

    @property
    def has_friction(self) -> bool:
        """Whether the coolant's pressure drop is measured or can be predicted."""
        return bool(self.coil or self.pressure_drop)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.surface) == bool(self.refrigerant):
            raise Mistake("Give one of surface, the wall's temperature, and refrigerant = { fluid, pressure }.")
        self.coolant.require_keys("coolant", "inlet")
        given = [key for key in (self.coolant.outlet, self.coolant.flow, self.duty) if key]
        if len(given) != 2:
            raise Mistake("Give two of the coolant's outlet, the coolant's flow and duty.", "coolant")
        if self.has_friction:
            needs = ("density", "viscosity", "conductivity") if self.coil else ("density",)
            require_properties(self.coolant.fluid, needs, "the friction term", "coolant", "fluid")
        return self

    def results(self) -> tuple[Result, ...]:
        results: list[Result] = [*_RESULTS]
        if self.has_friction:
            results += _FRICTION
        if self.coil:
            results += _COIL
        return tuple(results)
