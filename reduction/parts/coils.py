"""A coil with herringbone fins on staggered tubes: its areas, and the air's friction and heat transfer in it."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from config.arrays import Array
from config.documents.schema import Mistake, Table, described
from config.language import tr
from config.model.inputs import Area, Expects, Input, Length, check_rising
from config.units.quantities import Quantity
from reduction.correlations import herringbone
from reduction.framework.flags import Flags
from reduction.framework.values import Values
from reduction.properties.transport import Transport


@dataclass(frozen=True)
class AirSide:
    """The air's flow through a coil, as its correlation predicts it."""

    reynolds: Array  # on the collar diameter
    j: Array  # Colburn factor
    f: Array  # friction factor
    speed: Array  # in the minimum flow area
    pressure_drop: Array
    flags: Flags


class Coil(Table):
    """A coil's dimensions. Without an `angle`, that of the corrugations follows from their length and height."""

    face_area: Area = described(tr("Face area"), tr("That the air meets."))
    rows: int = described(tr("Rows of tubes"), tr("Along the air's flow."), ge=1)
    collar_diameter: Length = described(tr("Collar diameter"), tr("The tube's outer diameter with the fin's collar."))
    transverse_pitch: Length = described(tr("Tube pitch across the flow"), tr("From centre to centre."))
    longitudinal_pitch: Length = described(tr("Tube pitch along the flow"), tr("From row to row."))
    fin_pitch: Length = described(tr("Fin pitch"), tr("From one fin to the next."))
    fin_thickness: Length = described(tr("Fin thickness"), tr("Of the sheet."))
    wave_length: Length = described(tr("Half a corrugation"), tr("Its length along the flow."))
    wave_height: Length = described(tr("Corrugation height"), tr("From trough to crest."))
    angle: Annotated[Input, Expects(Quantity("angle", "15 deg"))] | None = described(
        tr("Corrugation angle"), tr("If it is not the one that the length and height give."), None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising(self, "fin_thickness", "fin_pitch")
        check_rising(self, "collar_diameter", "transverse_pitch")
        if self.angle and self.angle.value > np.pi / 3:
            raise Mistake(tr('Write the angle with its unit, like "15 deg".'), "angle")
        return self

    def air_side(self, values: Values, air: Transport, mass_flow: Array) -> AirSide:
        """The air's friction and heat transfer at this mass flow, by Wang, Hwang and Lin."""
        sizes = {key: values[size] for key, size in self if isinstance(size, Input)}
        if "angle" not in sizes:
            sizes["angle"] = np.arctan(sizes["wave_height"] / sizes["wave_length"])
        collar = sizes["collar_diameter"]
        transverse = sizes["transverse_pitch"]
        longitudinal = sizes["longitudinal_pitch"]
        spacing = sizes["fin_pitch"] - sizes["fin_thickness"]

        # These areas are for one tube and one fin pitch.
        gap = transverse - collar
        if self.rows > 1:
            diagonal_gaps = 2 * (np.hypot(transverse / 2, longitudinal) - collar)
            gap = np.minimum(gap, diagonal_gaps)
        flow_area = gap * spacing
        fin_surface = 2 * (transverse * longitudinal - np.pi / 4 * collar**2) / np.cos(sizes["angle"])
        tube_surface = np.pi * collar * spacing
        surface = self.rows * (fin_surface + tube_surface)

        whole_flow_area = sizes["face_area"] * flow_area / (transverse * sizes["fin_pitch"])
        mass_flux = mass_flow / whole_flow_area
        reynolds = mass_flux * collar / air.viscosity
        fins = herringbone.Fins(
            dc=collar,
            dh=4 * flow_area * self.rows * longitudinal / surface,
            pt=transverse,
            pl=longitudinal,
            fs=spacing,
            t=np.tan(sizes["angle"]),
            n=self.rows,
        )
        j, f = herringbone.wang_hwang_lin(reynolds, fins)
        return AirSide(
            reynolds=reynolds,
            j=j,
            f=f,
            speed=mass_flux / air.density,
            pressure_drop=f * mass_flux**2 / (2 * air.density) * surface / flow_area,
            flags=herringbone.VALIDITY.flags(reynolds > 0, Re=reynolds, rows=self.rows, **sizes),
        )
