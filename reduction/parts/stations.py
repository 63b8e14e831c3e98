"""Wall thermometers at places along a tube, and the table of what an analysis finds at each.

A quantity along the tube is one array, with a row for each station. The engine finds the uncertainty only of arrays
with one number for each point, so `compute` returns such a quantity `by_station`, under names like `h_1` and `h_2`.
`StationResults` gathers those again, with their uncertainties, for `review` and the exhibits.
"""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from config.arrays import Array, Mask
from config.documents.schema import Mistake, Table, described
from config.language import tr
from config.model.inputs import Expects, Input, Temperature
from config.runlog import heading
from config.units.quantities import LENGTH
from config.units.unit import parse_unit
from reduction.framework.analysis import Analysis, Arrays, Points, Result
from reduction.framework.flags import Flag, Flags, as_text, concerns_measurement, merged
from reduction.framework.point_tables import FLAGS, MOST_DETAILED_POINTS, POINT
from reduction.framework.probes import probes_disagree
from reduction.framework.values import Values

Distance = Annotated[Input, Expects(LENGTH, zero=True)]

STATION = "station"
POSITION = Result("position", "m", tr("Position along the tube"))

_PROBE_SHARE = 0.25  # of the wall's excess over the fluid, by which a station's probes may differ
_LEAST_PROBE_LIMIT = 0.2  # K, so that noise on an idle bench passes


class Station(Table):
    """The outer wall's temperature at one place, whose `position` counts from the start of the heated length."""

    position: Distance = described(tr("Position"), tr("From the start of the heated length."))
    wall: Temperature = described(tr("Wall temperature"), tr("Of the outer wall there. Several probes are averaged."))


def check_stations(stations: Sequence[Station], length: Input) -> None:
    """Raises Mistake under `stations` unless they lie on the tube in order, as far as constants can show."""
    for at, station in enumerate(stations):
        if station.position.value > length.value * (1 + 1e-9):
            cause = tr("This lies beyond the tube's length of {length:g} m.", length=length.value)
            raise Mistake(
                tr("{cause} Measure it from the start of the heated length.", cause=cause), "stations", at, "position"
            )
    for at, (before, station) in enumerate(itertools.pairwise(stations), start=1):
        if station.position.value <= before.position.value:
            remedy = tr("List the stations in the direction of flow, and the probes of one place in one wall = […].")
            raise Mistake(
                tr("This is not beyond the station before it. {remedy}", remedy=remedy), "stations", at, "position"
            )


def length_shares(places: Sequence[Array]) -> list[Array]:
    """The share of the tube that each station stands for: halfway to its neighbours, or as far as the tube's end.

    `places` are the stations' positions over the tube's length.
    """
    halfway = [(before + after) / 2 for before, after in itertools.pairwise(places)]
    edges = [np.asarray(0.0), *halfway, np.asarray(1.0)]
    return [end - start for start, end in itertools.pairwise(edges)]


def weighted_mean(shares: Sequence[Array], quantities: Sequence[Array]) -> Array:
    """The mean of a quantity over the stations. The shares add up to 1."""
    total = shares[0] * quantities[0]
    for share, quantity in zip(shares[1:], quantities[1:], strict=True):
        total += share * quantity
    return total


def stacked(quantities: Iterable[Array], rows: int) -> Array:
    """One array with a row for each station."""
    return np.array([np.broadcast_to(quantity, rows) for quantity in quantities])


def walls_disagree(analysis: Analysis, values: Values, walls: Sequence[Input], excess: Array) -> Mask:
    """For each station, the rows in which its probes differ by enough to move its h.

    `excess` is the wall's temperature over the fluid's. Unless the rig states a `probe_limit`, the limit is a quarter
    of that where this is less than the default: one kelvin matters when the excess is two.
    """
    limits = np.full(np.shape(excess), analysis.probe_limit)
    if "probe_limit" not in analysis.model_fields_set:
        limits = np.fmin(limits, np.maximum(_PROBE_SHARE * np.abs(excess), _LEAST_PROBE_LIMIT))
    return np.array([probes_disagree(values, wall, limit) for wall, limit in zip(walls, limits, strict=True)])


def at_station(name: str, number: int) -> str:
    """The name of a quantity's value at one station. They count from 1."""
    return f"{name}_{number}"


def by_station(quantities: Mapping[str, Array | Sequence[Array]]) -> dict[str, Array]:
    """Quantities along the tube as `compute` returns them: each station's under a name of its own."""
    return {
        at_station(name, number): own for name, along in quantities.items() for number, own in enumerate(along, start=1)
    }


def gathered(arrays: Arrays, name: str, count: int) -> Array:
    """Undoes `by_station` for one quantity."""
    return np.array([arrays[at_station(name, number)] for number in range(1, count + 1)])


def at_any_station(flags: Flags) -> dict[str, Mask]:
    """The stations' flags as those of their rows."""
    return {flag: np.asarray(flagged.any(axis=0)) for flag, flagged in flags.items()}


def with_point_flags(own: Flags, of_points: Flags, *, local: Iterable[str], empty: Mask) -> dict[str, Mask]:
    """The stations' own flags, with those of their point that concern them.

    A point's flag is handed to all its stations, unless it is one of the `local` ones or a station accounts for it.
    A lost or refused reading is accounted for by the stations that it leaves `empty`.
    """
    causes = {**own, Flag.MISSING: empty, Flag.OUT_OF_RANGE: empty}
    local = set(local)
    handed = {}
    for flag, flagged in of_points.items():
        if flag not in local:
            cause = causes.get(flag, np.zeros_like(empty))
            handed[flag] = flagged & (cause | ~cause.any(axis=0))
    return merged(own, handed)


def undoubted(flags: Flags, shape: tuple[int, ...], but_for: Iterable[str] = ()) -> Mask:
    """The points or stations whose measurement no flag doubts, other than these."""
    doubted = np.zeros(shape, dtype=bool)
    for flag in flags.keys() - set(but_for):
        if concerns_measurement(flag):
            doubted |= flags[flag]
    return ~doubted


@dataclass(frozen=True)
class StationResults:
    """What an analysis finds at its stations, in SI. Each array has a row for each station, and a column each point."""

    results: Arrays  # with `position`
    u95: Arrays
    flags: Flags

    @classmethod
    def of(cls, points: Points, names: Sequence[str], count: int, flags: Flags) -> "StationResults":
        """Gathers the named quantities, which `compute` returned `by_station`."""
        results = {name: gathered(points.results, name, count) for name in names}
        u95 = {name: gathered(points.u95, name, count) for name in names} if points.u95 else {}
        return cls(results, u95, flags)

    def sound(self, but_for: Iterable[str] = ()) -> Mask:
        """The stations whose measurement no flag doubts, other than these."""
        return undoubted(self.flags, self.results[POSITION.name].shape, but_for)

    def table(self, columns: Sequence[Result], flag_order: Iterable[str]) -> pd.DataFrame:
        """A row for each point and station: these results, the uncertainties of those that have any, and the flags."""
        count, points = self.results[POSITION.name].shape
        points = min(points, MOST_DETAILED_POINTS)

        def column(along: Array | Mask) -> Array:
            return np.asarray(along[:, :points].T.ravel())

        table: dict[str, object] = {
            POINT: np.repeat(np.arange(1, points + 1), count),
            STATION: np.tile(np.arange(1, count + 1), points),
        }
        uncertainties = {}
        for result in (POSITION, *columns):
            unit = parse_unit(result.unit)
            value = column(self.results[result.name])
            table[heading(result.name, result.unit)] = unit.from_si(value)
            if result is not POSITION and not result.optional:
                u95 = column(self.u95[result.name]) / unit.scale if self.u95 else np.nan
                known = np.where(np.isfinite(value), u95, np.nan)
                uncertainties[heading(f"{result.name}.u95", result.uncertainty_unit)] = known
        flags = {flag: column(flagged).astype(bool) for flag, flagged in self.flags.items()}
        return pd.DataFrame(table | uncertainties | {FLAGS: as_text(flags, count * points, flag_order)})
