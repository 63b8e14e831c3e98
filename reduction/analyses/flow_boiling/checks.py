"""The flags of a boiling tube. Each check is made at every station, since a mean hides what is wrong at one."""

from typing import get_args

import numpy as np

from config.arrays import Array, Mask
from config.language import tr
from reduction.analyses.flow_boiling.keys import FlowBoilingTable
from reduction.analyses.flow_boiling.local import FluidAlong, share_between_taps
from reduction.correlations.boiling import LARGEST_BOILING_GLIDE
from reduction.framework.analysis import Arrays
from reduction.framework.flags import Flag, Flags, nan_where
from reduction.framework.values import Values
from reduction.parts.jackets import Direction, Jacket
from reduction.parts.stations import stacked, walls_disagree
from reduction.parts.tube_walls import UNKNOWN_WALL_DROP, WALL_FLAGS, TubeHeater

NOT_TWO_PHASE = "not-two-phase"
COLD_WALL = "cold-wall"
NO_SUBCOOLING = "no-subcooling"
SUBCOOLED = "subcooled"
DRY_OUT = "dry-out"
UNEVEN_WALL = "uneven-wall"
WIDE_QUALITY = "wide-quality"
GLIDE = "glide"
NOT_SATURATED = "not-saturated"
STEEP_PRESSURE = "steep-pressure"
UNKNOWN_FLUX = "unknown-flux"
MEANINGS = {
    NOT_TWO_PHASE: tr("The refrigerant boils at no station, or leaves superheated, so there is no one boiling h."),
    COLD_WALL: tr("At a station the wall is no warmer than the fluid, so there is no h."),
    NO_SUBCOOLING: tr("The liquid is not below its bubble point, so its temperature does not fix its state."),
    SUBCOOLED: tr("The liquid has not reached its boiling point at a station. The mean h is of the other stations."),
    DRY_OUT: tr(
        "At high quality the wall superheat more than doubles, as on a dry wall, so there is no one boiling h."
    ),
    UNEVEN_WALL: tr(
        "A station's wall superheat is far from its neighbours', so the mean h is in doubt. Is a probe loose?"
    ),
    WIDE_QUALITY: tr("The mean h spans more than 0.2 in quality. The stations table has the local h."),
    GLIDE: tr("The blend glides by over 1 K, so T_sat and h rest on its composition and on the local quality."),
    NOT_SATURATED: tr(
        "An end's temperature is taken as the boiling point, but it may not boil there. Give its pressure."
    ),
    STEEP_PRESSURE: tr("The pressure falls so far that its path between the taps could move a station's h by a tenth."),
    UNKNOWN_FLUX: tr(
        "A jacket's heat flux at this station is not known: state heating.arrangement, or mend a wall probe."
    ),
    **WALL_FLAGS,
}

_DRY_QUALITY = 0.5  # above which a wall may dry out
_LEAST_DRY_SUPERHEAT = 2.0  # K: a smaller one doubles by noise, or as the pressure moves
_TWOFOLD = 2.0  # the factor by which a dry or an odd station differs from its neighbours
_AT_AN_END = 3.0  # that factor where a steady trend cannot be told from a fault
_LEAST_GAP = 1.0  # K between the superheats of only two stations
_WIDEST_QUALITY = 0.2
_NEAR_SINGLE_PHASE = 0.01  # in quality
_NOTABLE_ERROR = 0.1  # of a station's h
_LIQUID_FRICTION = 0.05  # a two-phase gradient is roughly proportional to x plus this


def row_flags(table: FlowBoilingTable, values: Values, along: FluidAlong) -> Flags:
    """The flags that concern the tube as a whole."""
    inlet = along.balance.inlet
    outlet = along.balance.outlet
    boiled = np.clip(outlet.quality, 0, 1) - np.clip(inlet.quality, 0, 1)
    not_saturated = np.zeros(values.rows, dtype=bool)
    cannot_boil = np.zeros(values.rows, dtype=bool)
    for end, state in ((table.inlet, inlet), (table.outlet, outlet)):
        if np.isnan(state.quality.max(initial=0.0)):
            cannot_boil |= np.isnan(state.quality) & np.isfinite(state.pressure + state.enthalpy)
        if end.temperature:
            not_saturated |= (state.quality < _NEAR_SINGLE_PHASE) | (state.quality > 1 - _NEAR_SINGLE_PHASE)
    return {
        NO_SUBCOOLING: along.balance.supply.liquid.not_subcooled,
        NOT_TWO_PHASE: along.not_two_phase,
        WIDE_QUALITY: (boiled > _WIDEST_QUALITY) & ~along.not_two_phase,
        GLIDE: outlet.dome.glide() > LARGEST_BOILING_GLIDE,
        NOT_SATURATED: not_saturated,
        Flag.TEMPERATURE_CROSS: along.no_heat,
        Flag.OUT_OF_RANGE: cannot_boil,
    }


def station_flags(table: FlowBoilingTable, values: Values, along: FluidAlong, local: Arrays) -> dict[str, Mask]:
    """The flags of each station, from its `local_results`."""
    quality = local["x"]
    excess = local["excess"]
    boils = (quality >= 0) & (quality <= 1)
    disagree = walls_disagree(table, values, table.walls, excess)
    dry, uneven = _outliers(table, values, along, local, disagree)
    doubt = _doubt_in_saturation(table, values, along)
    flags = {
        SUBCOOLED: quality < 0,
        NOT_TWO_PHASE: quality > 1,
        COLD_WALL: excess <= 0,
        DRY_OUT: dry,
        UNEVEN_WALL: uneven,
        STEEP_PRESSURE: boils & (excess > 0) & (doubt > _NOTABLE_ERROR * excess),
        Flag.PROBES_DISAGREE: disagree,
        Flag.TEMPERATURE_CROSS: local["heat_flux"] <= 0,
    }
    if isinstance(table.heating, TubeHeater):
        flags[UNKNOWN_WALL_DROP] = table.tube.wall_drop_in_doubt(values, table.heating, local["heat_flux"], excess)
    return flags


def flux_is_unknown(table: FlowBoilingTable, values: Values, along: FluidAlong, local: Arrays, flags: Flags) -> Mask:
    """The stations whose own heat flux is in doubt, although its mean is not. `flags` are the stations' others."""
    doubted = flags[UNEVEN_WALL] | flags[Flag.PROBES_DISAGREE] | flags[Flag.TEMPERATURE_CROSS]
    if not isinstance(table.heating, Jacket):
        return np.zeros_like(doubted)
    if table.heating.arrangement:  # each station's flux then rests on every wall
        unsettled = np.isnan(local["heat_flux"]).all(axis=0) & np.isfinite(along.balance.heating.heat_flux)
        return np.asarray((doubted.any(axis=0) & ~doubted) | unsettled)
    growth = along.balance.profile(values, table.heating, "counterflow").growth
    return np.broadcast_to(np.abs(growth) > _NOTABLE_ERROR, doubted.shape)


def _outliers(
    table: FlowBoilingTable, values: Values, along: FluidAlong, local: Arrays, disagree: Mask
) -> tuple[Mask, Mask]:
    """The stations that are dry, and the others that are unlike their neighbours."""
    quality = local["x"]
    excess = local["excess"]
    h = local["h"]
    if not (_spans_twofold(h) | _spans_twofold(excess)).any():  # as in nearly every block of a long log
        return np.zeros_like(disagree), np.zeros_like(disagree)

    # Where the heat flux may be one of several, a station is flagged only if it stands out under each.
    left_out = (quality < 0) | disagree | np.isnan(h)
    may_be_dry = (quality > _DRY_QUALITY) & (excess > _LEAST_DRY_SUPERHEAT)
    resistances = [1 / (h * relative_flux) for relative_flux in _possible_fluxes(table, values, along)]
    dry = np.logical_and.reduce([_dry(resistance, may_be_dry, trusted=~disagree) for resistance in resistances])
    left_out |= dry
    if len(excess) == 2:
        # Whatever its cause, the mean of two that are so far apart does not stand for the length between them.
        wetted = nan_where(left_out, excess)
        apart = _spans_twofold(wetted) & (np.ptp(wetted, axis=0) > _LEAST_GAP)
        return dry, np.broadcast_to(apart, excess.shape)
    return dry, np.logical_and.reduce([_unlike_neighbours(nan_where(left_out, one)) for one in resistances])


def _spans_twofold(along_tube: Array) -> Mask:
    """The rows in which one station's value is over twice another's."""
    return np.asarray(np.fmax.reduce(along_tube) > _TWOFOLD * np.fmin.reduce(along_tube))


def _possible_fluxes(table: FlowBoilingTable, values: Values, along: FluidAlong) -> list[Array]:
    """The true heat flux at each station over the one that its h rests on: one array for each way that it may be."""
    if not isinstance(table.heating, Jacket) or table.heating.arrangement or len(table.walls) < 2:
        return [np.asarray(1.0)]
    profiles = [along.balance.profile(values, table.heating, direction) for direction in get_args(Direction)]
    fluxes = [stacked(map(profile.relative_flux, along.places), values.rows) for profile in profiles]
    return [np.where(np.isnan(flux), 1.0, flux) for flux in fluxes]


def _dry(resistance: Array, may_be_dry: Mask, trusted: Mask) -> Mask:
    """Those of the stations that may be dry whose 1/h is over twice that of the wetted wall upstream.

    That is the last wetted station's, or their mean if it is less, so that a wall which dries by steps is found too.
    """
    dry = np.zeros(resistance.shape, dtype=bool)
    last = np.full(resistance.shape[1], np.nan)
    total = np.zeros_like(last)
    count = np.zeros_like(last)
    for at, own in enumerate(resistance):
        dry[at] = may_be_dry[at] & (own > _TWOFOLD * np.minimum(last, total / count))
        wetted = np.isfinite(own) & trusted[at] & ~dry[at]
        last = np.where(wetted, own, last)
        total += np.where(wetted, own, 0.0)
        count += wetted
    return dry


def _unlike_neighbours(resistance: Array) -> Mask:
    """The stations whose 1/h is far above or far below that of both of the two nearest. NaN is not compared."""
    count = len(resistance)
    unlike = np.zeros(resistance.shape, dtype=bool)
    for at, own in enumerate(resistance if count > 2 else ()):
        first = min(max(at - 1, 0), count - 3)
        one, other = (resistance[near] for near in range(first, first + 3) if near != at)
        is_between = (0 < at < count - 1) & np.isfinite(one + other)
        factor = np.where(is_between, _TWOFOLD, _AT_AN_END)
        unlike[at] = (own > factor * np.fmax(one, other)) | (own * factor < np.fmin(one, other))
    return unlike


def _doubt_in_saturation(table: FlowBoilingTable, values: Values, along: FluidAlong) -> Array:
    """How far each station's T_sat would move, in K, if the pressure fell faster where there is more vapour."""
    inlet = along.balance.inlet
    outlet = along.balance.outlet
    ways = [share_between_taps(table, values, place) for place in along.places]
    if all(np.all((way == 0) | (way == 1)) for way in ways):
        return np.asarray(0.0)

    def fall_up_to(way: Array) -> Array:
        """The integral of the gradient, with a quality that rises linearly."""
        rise = outlet.quality - inlet.quality
        reached = np.maximum(inlet.quality + way * rise, 0)
        return np.asarray(_LIQUID_FRICTION * way + (reached**2 - np.maximum(inlet.quality, 0) ** 2) / (2 * rise))

    bubble_at_inlet, bubble_at_outlet = (state.dome.temperature(np.asarray(0.0)) for state in (inlet, outlet))
    whole_fall = fall_up_to(np.asarray(1.0))
    departures = stacked((fall_up_to(way) / whole_fall - way for way in ways), values.rows)
    return np.asarray(np.abs(departures * (bubble_at_inlet - bubble_at_outlet)))
