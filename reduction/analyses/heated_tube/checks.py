"""The flags of a heated tube. Those of the wall are found at every station, since a mean hides a fault at one."""

import numpy as np

from config.arrays import Array, Mask
from config.language import tr
from reduction.analyses.heated_tube.balance import Bulk
from reduction.analyses.heated_tube.keys import HeatedTubeTable
from reduction.correlations.convection import TRANSITION as LEAST_TRANSITIONAL
from reduction.framework.analysis import Arrays
from reduction.framework.flags import Flag, Flags, merged
from reduction.framework.values import Values
from reduction.parts.stations import stacked, walls_disagree
from reduction.parts.tube_walls import UNKNOWN_WALL_DROP, WALL_FLAGS
from reduction.properties.coolprop import RealFluid
from reduction.properties.fluids import base_of

UNHEATED = "unheated"
COLD_WALL = "cold-wall"
UNEVEN_WALL = "uneven-wall"
WALL_BOILING = "wall-boiling"
TRANSITION = "transition"
MIXED_CONVECTION = "mixed-convection"
MEANINGS = {
    UNHEATED: tr("The heater is off, so there is no h. Re and the friction factor hold."),
    COLD_WALL: tr("At a station the wall is no warmer than the fluid, so there is no h."),
    UNEVEN_WALL: tr("A station's wall is far from its neighbours' trend, so the mean h is in doubt. Is a probe loose?"),
    WALL_BOILING: tr("At a station the wall is above the liquid's boiling point, so h may not be that of one phase."),
    TRANSITION: tr("Re is between 2300 and 10,000, where Nu and f depend on the inlet and no correlation is sure."),
    MIXED_CONVECTION: tr("Gr/Re² is over 0.1, so buoyancy moves h, and it is not that of forced flow alone."),
    **WALL_FLAGS,
}
OF_THE_REGIME = (TRANSITION, MIXED_CONVECTION)  # these say what the flow is like, and doubt no reading

_TURBULENT = 1e4
_MOST_BUOYANCY = 0.1  # Gr/Re²
_GRAVITY = 9.80665
_EXPANSION_STEP = 0.1  # K
_UNEVEN = 1.25  # the factor by which a station's excess may lie beyond both its neighbours'
_UNEVEN_END = 1.5  # at an end, where some heat is conducted away
_LEAST_GAP = 0.5  # K


def grashof(table: HeatedTubeTable, values: Values, bulk: Bulk, excess: Array) -> Array:
    """Gr = g β (T_wall − T_bulk) D_h³ / ν², at the mean bulk temperature. It is NaN if the density is a constant."""
    warmer = bulk.state.fluid.density(bulk.found["T_bulk"] + _EXPANSION_STEP, bulk.state.pressure)
    expansion = np.abs(bulk.mean.density / warmer - 1) / _EXPANSION_STEP
    diameter = table.passage.hydraulic_diameter(values)
    number = _GRAVITY * expansion * excess * diameter**3 * (bulk.mean.density / bulk.mean.viscosity) ** 2
    return np.where((expansion > 1e-12) & (number > 0), number, np.nan)


def row_flags(bulk: Bulk, results: Arrays, grashof_number: Array) -> Flags:
    """The flags that concern the tube as a whole."""
    reynolds = results["Re"]
    cools = bulk.no_heat | (results.get("Q_fluid", results["Q"]) < 0)
    own = {
        UNHEATED: bulk.unheated,
        Flag.TEMPERATURE_CROSS: cools & ~bulk.unheated,
        TRANSITION: (reynolds >= LEAST_TRANSITIONAL) & (reynolds < _TURBULENT),
        MIXED_CONVECTION: (grashof_number > _MOST_BUOYANCY * reynolds**2) & ~bulk.no_heat,
    }
    return merged(own, bulk.state.flags)


def station_flags(table: HeatedTubeTable, values: Values, bulk: Bulk, excess: Array) -> dict[str, Mask]:
    """The flags of each station. `excess` is the inner wall's temperature over the bulk's, with a row for each."""
    is_heated = ~bulk.no_heat
    heat_flux = bulk.found["heat_flux"]
    return {
        COLD_WALL: (excess <= 0) & is_heated,
        UNEVEN_WALL: _off_the_trend(excess) & is_heated,
        WALL_BOILING: _boils(table, bulk, stacked(bulk.temperatures, values.rows), excess),
        Flag.PROBES_DISAGREE: walls_disagree(table, values, table.walls, excess),
        UNKNOWN_WALL_DROP: table.passage.wall_drop_in_doubt(values, table.heating, heat_flux, excess) & is_heated,
    }


def _boils(table: HeatedTubeTable, bulk: Bulk, temperatures: Array, excess: Array) -> Mask:
    """The stations at which a liquid meets a wall above its boiling point."""
    fluid = base_of(table.stream.fluid)
    if not (isinstance(fluid, RealFluid) and fluid.can_boil):
        return np.zeros(excess.shape, dtype=bool)
    bubble, _ = fluid.boiling_range(bulk.state.pressure)
    return np.asarray((bulk.state.inlet < bubble) & (temperatures + excess > bubble))


def _off_the_trend(excess: Array) -> Mask:
    """The stations that break the rule that, at a uniform flux, the wall's excess grows and then levels off."""
    off = np.zeros(excess.shape, dtype=bool)
    if len(excess) < 3:
        return off

    def exceeds(one: Array, other: Array, factor: float) -> Mask:
        return np.asarray((one > factor * other) & (one - other > _LEAST_GAP))

    inner = excess[1:-1]
    off[1:-1] = exceeds(inner, np.maximum(excess[:-2], excess[2:]), _UNEVEN)
    off[1:-1] |= exceeds(np.minimum(excess[:-2], excess[2:]), inner, _UNEVEN)
    off[0] = exceeds(excess[0], excess[1:3].max(axis=0), _UNEVEN_END)
    off[-1] = exceeds(excess[-3:-1].min(axis=0), excess[-1], _UNEVEN_END)
    return off
