"""Setting a boiling flow against the correlations: which of them can be used, what they give, and where they hold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from config.arrays import Array
from config.documents.schema import Mistake
from config.language import tr
from reduction.correlations.boiling import CORRELATIONS, BoilingState, TwoPhaseCorrelation
from reduction.framework.flags import Flags, merged, outside_range_of
from reduction.parts.comparisons import predicted_name
from reduction.parts.power_laws import PowerLaw, Variable
from reduction.properties.coolprop import RealFluid, find_fluid
from reduction.properties.transport import property_words

BoilingCorrelation = Literal["shah", "gungor-winterton", "kandlikar", "liu-winterton", "chen"]
Orientation = Literal["horizontal", "vertical", "vertical-down"]  # in a "vertical" tube the flow goes up


@dataclass(frozen=True)
class BoilingPredictor:
    """The correlations of h for one fluid in one tube."""

    fluid: RealFluid
    orientation: Orientation
    fluid_factor: float  # Kandlikar's, or NaN if none is known
    chosen: Sequence[str] | None  # by the rig's `correlations` key

    @property
    def names(self) -> list[str]:
        """The correlations that the rig names; by default, all that can be used."""
        if self.chosen is None:
            return [name for name in CORRELATIONS if not self._why_unusable(name)]
        return list(dict.fromkeys(self.chosen))

    def check(self) -> None:
        """Raises Mistake if the rig names a correlation that cannot be used."""
        for name in self.chosen or ():
            if reason := self._why_unusable(name):
                raise Mistake(tr("{reason}. Leave {name} out.", reason=reason, name=name), "correlations")

    def state(self, pressure: Array, quality: Array, mass_flux: Array, heat_flux: Array, bore: Array) -> BoilingState:
        """What a correlation needs to know of a flow."""
        return BoilingState(
            fluid=self.fluid,
            pressure=pressure,
            x=quality,
            mass_flux=mass_flux,
            heat_flux=heat_flux,
            diameter=bore,
            horizontal=self.orientation == "horizontal",
            fluid_factor=self.fluid_factor,
            downward=self.orientation == "vertical-down",
        )

    def predictions(self, state: BoilingState) -> dict[str, Array]:
        """Each correlation's h, by the name of its result. A mixture's are withheld."""
        if not self.fluid.has_trusted_transport:
            return {predicted_name(name): np.full(state.x.shape, np.nan) for name in self.names}
        return {predicted_name(name): CORRELATIONS[name].predict(state) for name in self.names}

    def range_flags(self, state: BoilingState) -> Flags:
        """Flags the states that lie outside each correlation's range, as every state of a mixture does."""
        if not self.fluid.has_trusted_transport:
            return {outside_range_of(name): np.isfinite(state.x) for name in self.names}
        return merged(*(CORRELATIONS[name].flags(state) for name in self.names))

    def left_out(self, withheld: str = "h") -> Iterator[str]:
        """Says why each correlation that is not used cannot be. `withheld` is what a mixture gets none of."""
        name = self.fluid.name
        if not self.fluid.has_trusted_transport:
            yield tr(
                "No correlation of {withheld} is given for {name}: a mixture's viscosity and conductivity come from a "
                "mixing rule, and can be far out. The measured h does not need them. {remedy}",
                withheld=withheld,
                name=name,
                remedy=_remedy(name),
            )
            return
        for correlation in CORRELATIONS if self.chosen is None else ():
            if reason := self._why_unusable(correlation):
                yield tr("There is no comparison with {correlation}: {reason}.", correlation=correlation, reason=reason)

    def lack_for(self, correlation: TwoPhaseCorrelation) -> str | None:
        """Says which of a correlation's properties the fluid lacks, if any."""
        names = property_words(self.fluid.lacks(*correlation.needs), any_of=True)
        return tr("CoolProp has no {names} for {name}", names=names, name=self.fluid.name) if names else None

    def _why_unusable(self, correlation: str) -> str | None:
        """Why a correlation has no place among the results, or None if it has. A mixture's keep their columns."""
        if self.fluid.has_trusted_transport and (lack := self.lack_for(CORRELATIONS[correlation])):
            return lack
        if correlation == "kandlikar" and np.isnan(self.fluid_factor):
            return tr("{name} needs a kandlikar_factor (1 on stainless steel)", name=self.fluid.name)
        return None


def boiling_power_law(quality: str) -> PowerLaw:
    """h = C x^a G^b q^c, for an analysis whose result `quality` is x."""
    return PowerLaw("h", (Variable(quality, "x", "a"), Variable("G", "G", "b"), Variable("heat_flux", "q", "c")))


def _remedy(mixture: str) -> str:
    """Offers the fluid that CoolProp has fitted to this blend, if there is one."""
    try:
        fitted = find_fluid(mixture.rpartition(".")[0] if mixture.lower().endswith(".mix") else "")
    except ValueError:
        return tr('If the blend has a fitted fluid, such as "R410A", "R404A", "R407C" or "R507A", write that name.')
    return tr('Write fluid = "{name}", which is fitted to this blend.', name=fitted.name)
