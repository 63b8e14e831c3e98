"""A table of boiling data in the rig file: its keys, what must hold between them, and the results that they give."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from config.documents.schema import Mistake, described
from config.language import tr
from config.model.inputs import Coefficient, Expects, Fraction, Input, Length, Pressure, Temperature
from config.units.quantities import HEAT_FLUX, MASS_FLUX
from reduction.correlations.boiling import CORRELATIONS, KANDLIKAR_FACTORS
from reduction.framework.analysis import Analysis, Result
from reduction.parts.boiling_predictions import BoilingCorrelation, BoilingPredictor, Orientation
from reduction.parts.comparisons import predicted_name
from reduction.properties.fluids import Refrigerant

_STATE = (
    Result("G", "kg/m^2/s", tr("Mass flux"), headline=True),
    Result("heat_flux", "W/m^2", tr("Heat flux"), headline=True),
    Result("x", "-", tr("Quality"), headline=True),
    Result("p", "kPa", tr("Pressure")),
    Result("T_sat", "degC", tr("Saturation temperature"), supporting=True),
    Result("reduced_pressure", "-", tr("Pressure over the critical one")),
    Result("Bo", "-", tr("Boiling number")),
)
_MEASURED = (
    Result("h", "W/m^2/K", tr("Boiling coefficient"), headline=True),
    Result("wall_superheat", "K", tr("Wall superheat that h implies")),
)


class BoilingDataTable(Analysis):
    """The keys of reduced boiling points, and the results that they give."""

    fluid: Refrigerant = described(tr("Fluid"), tr("The one that boils, like R134a."))
    mass_flux: Annotated[Input, Expects(MASS_FLUX)] = described(
        tr("Mass flux"), tr("G, over the tube's cross-section.")
    )
    pressure: Pressure | None = described(tr("Pressure"), tr("At which it boils."), None)
    saturation: Temperature | None = described(tr("Saturation temperature"), tr("In place of the pressure."), None)
    heat_flux: Annotated[Input, Expects(HEAT_FLUX)] = described(tr("Heat flux"), tr("On the tube's inner surface."))
    quality: Fraction = described(tr("Vapour quality"), tr("From 0 to 1."))
    diameter: Length = described(tr("Inner diameter"), tr("The tube's bore."))
    h: Coefficient | None = described(tr("Measured h"), tr("Without it, there are only the predictions."), None)
    orientation: Orientation = described(
        tr("Orientation"), tr("In a vertical tube the flow goes up, unless it says down."), "horizontal"
    )
    correlations: list[BoilingCorrelation] | None = described(
        tr("Correlations to compare"), tr("Like shah, kandlikar. By default, all that suit the fluid."), None
    )
    kandlikar_factor: float | None = described(
        tr("Kandlikar's fluid factor"), tr("By default the fluid's on copper; 1 on stainless steel."), None, gt=0
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.pressure) == bool(self.saturation):
            raise Mistake(tr("Give one of pressure and saturation, the temperature at which it boils."), "pressure")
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
                tr("h by {source}", source=CORRELATIONS[name].validity.source),
                supporting=True,
                compared=not self.h,
                optional=True,
            )
            for name in self.predictor.names
        ]
        return (*_STATE, *(_MEASURED if self.h else ()), *predicted)
