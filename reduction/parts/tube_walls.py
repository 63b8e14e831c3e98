"""A heated round tube: the heat flux on its bore, and the fall in temperature through its wall."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import model_validator

from config.arrays import Array, Mask
from config.documents.schema import Table, described
from config.language import tr
from config.model.inputs import Conductivity, Length, check_rising
from reduction.framework.assumptions import Assumption
from reduction.framework.steps import Step
from reduction.framework.values import Values, reused
from reduction.parts.heaters import Heater

UNKNOWN_WALL_DROP = "unknown-wall-drop"
WALL_FLAGS = {
    UNKNOWN_WALL_DROP: tr(
        "If the current flows in the tube itself, h is over 5 % too high. Say which with heating.through_wall = true "
        "or false."
    ),
}

_GOOD_CONDUCTOR = 100.0  # W/m/K. Such a wall, as of copper, has too little resistance to be heated by a current.
_NOTABLE_ERROR = 0.05  # of h


class TubeHeater(Heater):
    """A tube's electric heater. `through_wall` says that the current flows in the tube itself, and not around it."""

    through_wall: bool | None = described(
        tr("Current flows in the wall"), tr("No for a wire or a tape that is wound round the tube."), None
    )


class RoundTube(Table):
    """The sizes of a tube's heated length, and its wall's conductivity."""

    inner_diameter: Length = described(tr("Inner diameter"), tr("The tube's bore."))
    outer_diameter: Length = described(tr("Outer diameter"), tr("Where the wall probes sit."))
    length: Length = described(tr("Heated length"), tr("Without any unheated ends."))
    conductivity: Conductivity = described(tr("Wall conductivity"), tr("Of the tube's metal."))

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising(self, "inner_diameter", "outer_diameter")
        return self

    def heat_flux(self, values: Values, heat: Array) -> Array:
        """The mean flux on the bore, in W/m²."""
        return heat / (np.pi * values.compact(self.inner_diameter) * values.compact(self.length))

    @reused
    def wall_resistance(self, values: Values, through_wall: bool) -> Array:
        """The outer wall's temperature over the inner's, for each W/m² on the bore. With r = (D_o/D_i)², it is

        D_i ln(r) / (4 k)                      for heat that comes from outside, and
        D_i (r ln(r) / (r − 1) − 1) / (4 k)    for heat that a current makes in an insulated wall.
        """
        bore = values.compact(self.inner_diameter)
        ratio = (values.compact(self.outer_diameter) / bore) ** 2
        shape = np.log(ratio)
        if through_wall:
            shape = ratio * shape / (ratio - 1) - 1
        return np.asarray(bore * shape / (4 * values.compact(self.conductivity)))

    def wall_steps(self, through_wall: bool) -> Iterator[Step]:
        """Yields the steps from the heat `Q` to `heat_flux` and `wall_drop`, which `compute` must return."""
        yield Step("D_i", "m", given=self.inner_diameter)
        yield Step("D_o", "m", given=self.outer_diameter)
        yield Step("L", "m", given=self.length)
        yield Step("k", "W/m/K", given=self.conductivity)
        yield Step("heat_flux", "W/m^2", "{Q} / (π × {D_i} × {L})")
        if through_wall:
            shape = "(2 × ln({D_o} / {D_i}) / (1 − ({D_i} / {D_o})^2) − 1)"
            yield Step("wall_drop", "K", f"{{Q}} × {shape} / (4 × π × {{k}} × {{L}})", tr("for current in the wall"))
        else:
            yield Step("wall_drop", "K", "{Q} × ln({D_o} / {D_i}) / (2 × π × {k} × {L})", tr("for heat from outside"))

    def may_carry_current(self, heater: TubeHeater) -> bool:
        """Whether the rig leaves it open that the wall is the heater, as one of stainless steel usually is."""
        return heater.through_wall is None and not self.conductivity.value >= _GOOD_CONDUCTOR

    def wall_drop_in_doubt(self, values: Values, heater: TubeHeater, heat_flux: Array, excess: Array) -> Mask:
        """Where h rests on an unstated `through_wall`. `excess` is the inner wall's temperature over the fluid's."""
        if not self.may_carry_current(heater):
            return np.zeros(np.shape(excess), dtype=bool)
        doubt = heat_flux * (self.wall_resistance(values, False) - self.wall_resistance(values, True))
        return np.asarray((doubt > 0) & (doubt > _NOTABLE_ERROR * excess))

    def heating_assumptions(self, heater: TubeHeater) -> Iterator[Assumption]:
        """What is taken of a heater that is the analysis's key `heating`."""
        if heater.through_wall is None:
            text = tr(
                "The heat is taken to come from outside the tube, as from a wound wire. If the current flows in the "
                "tube itself, the drop through its wall is about half as large. Write through_wall = true or false."
            )
            yield Assumption("heating.through_wall", text, doubtful=self.may_carry_current(heater))
