"""A stream that heats a tube from a jacket around it: what it loses to the room, and where it gives its heat."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from config.arrays import Array
from config.documents.schema import Mistake, described
from config.language import tr
from config.model.inputs import Temperature
from reduction.framework.steps import Step
from reduction.framework.values import Values
from reduction.parts.heaters import Loss
from reduction.parts.streams import SinglePhaseStream

Direction = Literal["counterflow", "parallel"]

_PASSES = 20  # always as many, so that the result is smooth
_SETTLED = 1e-3


class JacketLoss(Loss):
    """A jacket's loss to the room. With a calibrated conductance, `surface` defaults to the stream's mean."""

    surface: Temperature | None = None  # type: ignore[assignment]

    @model_validator(mode="after")
    def _check_surface(self) -> Self:
        if not (self.surface or self.conductance):
            raise Mistake(
                tr("Free convection needs the temperature of the jacket's outside. Add surface = …"), "surface"
            )
        return self


@dataclass(frozen=True)
class JacketProfile:
    """The stream's lead over a fluid in the tube, which changes exponentially along it where U is uniform.

    A `place` is a position over the tube's length, counted along the flow in the tube.
    """

    first_lead: Array  # K, at the tube's inlet
    growth: Array  # the logarithm of the lead at the tube's outlet over that; NaN if either is not positive

    def heat_share(self, place: Array) -> Array:
        """The share of all the heat that is given upstream of here."""
        return np.asarray(np.expm1(self.growth * place) / np.expm1(self.growth))

    def relative_flux(self, place: Array) -> Array:
        """The heat flux here over its mean, where U is uniform."""
        return np.asarray(self.growth * np.exp(self.growth * place) / np.expm1(self.growth))

    def flux_by_walls(self, places: Array, wall_lead: Array) -> Array:
        """`relative_flux` at the stations, where only the stream's own film is uniform, and not U.

        Both arrays have a row for each station. `wall_lead` is the outer wall's temperature over the fluid's. The flux
        follows the stream's lead over the wall, which is a share c of its lead over the fluid, and the logarithm of
        that lead grows with the integral of c. Each rests on the other, so they are iterated.
        The flux is NaN if they do not settle.
        """
        edges = np.concatenate([np.zeros_like(places[:1]), places, np.ones_like(places[:1])])
        lengths = np.diff(edges, axis=0)
        progress = places  # of the logarithm, from 0 to 1
        for _ in range(_PASSES):
            lead = self.first_lead * np.exp(self.growth * progress)
            film_share = 1 - wall_lead / lead
            is_sound = film_share > 0
            typical = np.where(is_sound, film_share, 0.0).sum(axis=0) / is_sound.sum(axis=0)
            shares = np.where(is_sound, film_share, typical)
            shares = np.concatenate([shares[:1], shares, shares[-1:]])
            integral = np.cumsum(lengths * (shares[1:] + shares[:-1]) / 2, axis=0)
            step = integral[:-1] / integral[-1] - progress
            progress = progress + step / 2
        mean_lead = self.first_lead * np.expm1(self.growth) / self.growth
        is_settled = np.abs(step).max(axis=0) < _SETTLED
        return np.where(is_settled, lead * film_share / (mean_lead * integral[-1]), np.nan)


class Jacket(SinglePhaseStream):
    """The keys of a heating stream. `arrangement` says which way it flows against the fluid in the tube."""

    loss: JacketLoss | None = described(tr("Heat lost to the room"), tr("It is taken off the jacket's heat."), None)
    arrangement: Direction | None = described(
        tr("Flow arrangement"), tr("Against or along the flow in the tube. Local h needs it."), None
    )

    def lost(self, values: Values, name: str) -> dict[str, Array]:
        """The heat lost to the room in W under this `name`, with the values that `loss_steps` shows."""
        if not self.loss:
            return {name: np.broadcast_to(0.0, values.rows)}
        surface = values[self.loss.surface] if self.loss.surface else (values[self.inlet] + values[self.outlet]) / 2
        heat, coefficient = self.loss.heat_at(values, surface)
        return {name: heat, f"h_{name}": coefficient, "T_s": surface}

    def loss_steps(self, name: str) -> Iterator[Step]:
        """Yields the lines of a worked calculation that lead to `lost`."""
        for step in self.loss.steps(name) if self.loss else ():
            is_default_surface = step.name == "T_s" and not step.given
            yield Step("T_s", "K", note=tr("the mean of the stream's two ends")) if is_default_surface else step

    def profile(self, values: Values, direction: Direction, tube_inlet: Array, tube_outlet: Array) -> JacketProfile:
        """How it gives its heat to a fluid that has these temperatures at the tube's ends."""
        first, last = (self.outlet, self.inlet) if direction == "counterflow" else (self.inlet, self.outlet)
        first_lead = values[first] - tube_inlet
        last_lead = values[last] - tube_outlet
        growth = np.where((first_lead > 0) & (last_lead > 0), np.log(last_lead / first_lead), np.nan)
        return JacketProfile(first_lead, np.where(growth == 0, 1e-12, growth))
