"""A table of boiling data in the rig file: its keys, what must hold between them, and the results that they give."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from config.documents.schema import Mistake, described
from config.model.inputs import Coefficient, Expects, Fraction, Input, Length, Pressure, Temperature
from config.units.quantities import HEAT_FLUX, MASS_FLUX
from reduction.correlations.boiling import CORRELATIONS, KANDLIKAR_FACTORS
from reduction.framework.analysis import Analysis, Result
from reduction.parts.boiling_predictions import BoilingCorrelation, BoilingPredictor, Orientation
from reduction.parts.comparisons import predicted_name
from reduction.properties.fluids import Refrigerant

_STATE = (
    Result("G", "kg/m^2/s", "Mass flux", headline=True),
    Result("heat_flux", "W/m^2", "Heat flux", headline=True),
    Result("x", "-", "Quality", headline=True),
    Result("p", "kPa", "Pressure"),
    Result("T_sat", "degC", "Saturation temperature", supporting=True),
    Result("reduced_pressure", "-", "Pressure over the critical one"),
    Result("Bo", "-", "Boiling number"),
)
_MEASURED = (
    Result("h", "W/m^2/K", "Boiling coefficient", headline=True),
    Result("wall_superheat", "K", "Wall superheat that h implies"),
)


class BoilingDataTable(Analysis):
    """The keys of reduced boiling points, and the results that they give."""

    fluid: Refrigerant = described("Fluid", "The one that boils, like R134a.")
    mass_flux: Annotated[Input, Expects(MASS_FLUX)] = described("Mass flux", "G, over the tube's cross-section.")
    pressure: Pressure | None = described("Pressure", "At which it boils.", None)
    saturation: Temperature | None = described("Saturation temperature", "In place of the pressure.", None)
    heat_flux: Annotated[Input, Expects(HEAT_FLUX)] = described("Heat flux", "On the tube's inner surface.")
    quality: Fraction = described("Vapour quality", "From 0 to 1.")
    diameter: Length = described("Inner diameter", "The tube's bore.")
    h: Coefficient | None = described("Measured h", "Without it, there are only the predictions.", None)
    orientation: Orientation = described(
        "Orientation", "In a vertical tube the flow goes up, unless it says down.", "horizontal"
    )
    correlations: list[BoilingCorrelation] | None = described(
        "Correlations to compare", "Like shah, kandlikar. By default, all that suit the fluid.", None
    )
    kandlikar_factor: float | None = described(
        "Kandlikar's fluid factor", "By default the fluid's on copper; 1 on stainless steel.", None, gt=0
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.pressure) == bool(self.saturation):
            raise Mistake("Give one of pressure and saturation, the temperature at which it boils.", "pressure")
        self.predictor.check()
        return self

    @property
    def predictor(self) -> BoilingPredictor:
        factor = self.kandlikar_factor or KANDLIKAR_FACTORS.get(self.fluid.name, np.nan)
        return BoilingPredictor(self.fluid, self.orientation, factor, self.correlations)

    def results(self) -> tuple[Result, ...]:
        predicted = [
            Result(
                predicted_name(name),
                "W/m^2/K",
                f"h by {CORRELATIONS[name].validity.source}",
                supporting=True,
                compared=not self.h,
                optional=True,
            )
            for name in self.predictor.names
        ]
        return (*_STATE, *(_MEASURED if self.h else ()), *predicted)
