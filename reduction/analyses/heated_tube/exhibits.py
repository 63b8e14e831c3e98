"""What is drawn from a heated tube's points: the stations' table, the comparisons, the fits, and notices."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from config.arrays import Mask
from config.language import localised, tr
from reduction.analyses.heated_tube import checks
from reduction.analyses.heated_tube.balance import bulk_of
from reduction.analyses.heated_tube.keys import HeatedTubeTable
from reduction.analyses.heated_tube.local import REDUCED_NUSSELT, fluid_at_stations
from reduction.correlations.convection import TRANSITION
from reduction.framework.analysis import Exhibit, Points, Result
from reduction.framework.flags import Flag, concerns_measurement, outside_range_of, with_shared_flags
from reduction.parts.comparisons import CorrelationComparison, named_points
from reduction.parts.power_laws import PowerLaw, Variable
from reduction.parts.stations import StationResults, undoubted, with_point_flags
from reduction.parts.tube_walls import UNKNOWN_WALL_DROP

COLUMNS = (
    Result("x_star", "-", tr("Thermal entry length"), optional=True),
    Result("T_bulk", "degC", tr("Bulk temperature")),
    Result("T_wall", "degC", tr("Inner wall temperature")),
    Result("excess", "K", tr("The wall's excess over the bulk")),
    Result("Re", "-", tr("Local Reynolds number")),
    Result("Pr", "-", tr("Local Prandtl number")),
    Result("h", "W/m^2/K", tr("Local coefficient")),
    Result("Nu", "-", tr("Local Nusselt number")),
    Result("Nu_predicted", "-", tr("Laminar, or else by Gnielinski"), optional=True),
)
_REYNOLDS = (Variable("Re", "Re", "a"),)
# A doubt about the wall or the heat is none about the friction.
OF_THE_HEAT = (
    checks.UNHEATED,
    checks.COLD_WALL,
    checks.UNEVEN_WALL,
    UNKNOWN_WALL_DROP,
    Flag.SMALL_DIFFERENCE,
)
_COMPRESSED = 0.05  # the share of a gas's pressure that it may lose and still have one density


def tube_exhibits(table: HeatedTubeTable, points: Points) -> Iterator[Exhibit | str]:
    """Every table and notice."""
    stations = _stations(table, points)
    yield Exhibit("stations", tr("Along the tube"), stations.table(COLUMNS, with_shared_flags(checks.MEANINGS)))
    yield from _nusselt(table, points)
    if table.pressure_drop:
        yield from _friction(table, points)


def _stations(table: HeatedTubeTable, points: Points) -> StationResults:
    """The stations' results, with their own flags and those of their point."""
    names = ["position", *(column.name for column in COLUMNS)]
    stations = StationResults.of(points, names, len(table.stations), {})
    excess = stations.results["excess"]
    bulk = bulk_of(table, points.values)
    own = checks.station_flags(table, points.values, bulk, excess)
    if points.u95:
        own[Flag.SMALL_DIFFERENCE] = (np.abs(excess) <= stations.u95["excess"]) & ~bulk.unheated
        if table.heat_source != "electric":
            own[Flag.SMALL_DIFFERENCE] |= (np.abs(points.results["dT"]) <= points.u95["dT"]) & ~bulk.unheated
    of_correlations = [flag for flag in points.flags if not concerns_measurement(flag)]
    flags = with_point_flags(own, points.flags, local=of_correlations, empty=np.isnan(excess))
    position = fluid_at_stations(table, points.values)["position"]  # which an emptied point keeps
    return replace(stations, results={**stations.results, "position": position}, flags=flags)


def _nusselt(table: HeatedTubeTable, points: Points) -> Iterator[Exhibit | str]:
    """The mean Nu against its correlations, and the lab's own law for it."""
    usable = undoubted(points.flags, points.sound.shape, checks.OF_THE_REGIME)
    comparison = CorrelationComparison.of(
        points.results, "Nu", ("laminar", "gnielinski", "dittus-boelter"), usable, points.flags
    )
    if len(statistics := comparison.table()):
        yield Exhibit("correlations", tr("Correlations against the mean Nu"), statistics, brief=True)
    if (far := comparison.far_from_all()).any():
        yield tr(
            "In {far}, Nu is under half or over twice that of every correlation. Unless the tube is enhanced or "
            "buoyancy helps, check the sizes, the flow's unit, the heat loss and the wall probes' contact.",
            far=named_points(far),
        )
    if (unpredicted := (points.results["Re"] < TRANSITION) & np.isnan(points.results["Nu_laminar"])).any():
        yield tr(
            "In {unpredicted} the flow is laminar, and there is no laminar Nu for this duct's shape.",
            unpredicted=named_points(unpredicted),
        )
    yield from _fits(points, REDUCED_NUSSELT, "Nu-fit")


def _friction(table: HeatedTubeTable, points: Points) -> Iterator[Exhibit | str]:
    """The friction factor against its correlations, and the lab's own law for it."""
    results = points.results
    drop = points.values[table.pressure_drop]
    if (none_left := np.isnan(results["f"]) & np.isfinite(results["Re"] + drop)).any():
        yield tr(
            "In {none_left}, the pressure drop leaves nothing for friction, so f is empty. Check the gauge's zero, "
            "and whether its lines are swapped.",
            none_left=named_points(none_left),
        )
    pressure = bulk_of(table, points.values).state.pressure
    if table.stream.is_gas and (compressed := (drop > _COMPRESSED * pressure) & (results["rho"] < 100)).any():
        yield tr(
            "In {compressed}, the gas loses over 5 % of its pressure, but f has its density at one pressure. Give the "
            "mean between the taps as stream.pressure, and the meter's as flow_pressure.",
            compressed=named_points(compressed),
        )
    flags = {flag: flagged for flag, flagged in points.flags.items() if flag not in OF_THE_HEAT}
    flags[outside_range_of("laminar")] = np.zeros_like(points.sound)  # that is of a duct's Nu
    points = replace(points, flags=flags)
    usable = undoubted(flags, points.sound.shape, checks.OF_THE_REGIME)
    comparison = CorrelationComparison.of(results, "f", ("laminar", "petukhov"), usable, flags)
    if len(statistics := comparison.table()):
        yield Exhibit("friction", tr("Correlations against the friction factor"), statistics, brief=True)
    yield from _fits(points, "f", "f-fit")


def _fits(points: Points, result: str, name: str) -> Iterator[Exhibit | str]:
    """A power law in Re for each regime that has points."""
    reynolds = points.results["Re"]
    usable = undoubted(points.flags, points.sound.shape, checks.OF_THE_REGIME) & (points.results[result] > 0)
    regimes: dict[str, Mask] = {"": reynolds >= TRANSITION, "laminar": reynolds < TRANSITION}
    for regime, among in regimes.items():
        if (usable & among).sum() < 2:  # one point, as in a design, is no attempt at a curve
            continue
        fit = PowerLaw(result, _REYNOLDS, f"{name}-{regime}".rstrip("-")).fit(points, checks.OF_THE_REGIME, among)
        if isinstance(fit, str):
            yield tr("In laminar flow: {fit}", fit=fit) if regime else fit
            continue
        title = tr("Own fit, {result} = C Re^a", result=localised(result))
        if regime:
            title = tr("Own fit, {result} = C Re^a, laminar", result=localised(result))
        yield replace(fit, title=title, warnings=[f"{fit.name}: {warning}" for warning in fit.warnings])
