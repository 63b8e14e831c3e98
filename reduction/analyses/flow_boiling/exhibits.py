"""What is drawn from a boiling tube's points: the stations' table, the comparisons, and notices about them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from config.arrays import Mask
from config.language import tr
from reduction.analyses.flow_boiling import checks
from reduction.analyses.flow_boiling.keys import FlowBoilingTable
from reduction.analyses.flow_boiling.local import fluid_along, local_results
from reduction.analyses.flow_boiling.predictions import local_state
from reduction.correlations.two_phase_flow import FRICTION_CORRELATIONS
from reduction.framework.analysis import Exhibit, Points, Result
from reduction.framework.flags import Flag, as_text, concerns_measurement, with_shared_flags
from reduction.framework.point_tables import FLAGS, POINT
from reduction.parts.boiling_predictions import boiling_power_law
from reduction.parts.comparisons import CorrelationComparison, named_points, predicted_name
from reduction.parts.stations import StationResults, at_station, undoubted, with_point_flags
from reduction.parts.tube_walls import UNKNOWN_WALL_DROP
from reduction.stats.uncertain import joined

COLUMNS = (
    Result("x", "-", tr("Quality")),
    Result("p", "kPa", tr("Pressure")),
    Result("T_sat", "degC", tr("Saturation temperature")),
    Result("T_fluid", "degC", tr("Fluid temperature")),
    Result("T_wall", "degC", tr("Inner wall temperature")),
    Result("wall_superheat", "K", tr("Wall superheat")),
    Result("heat_flux", "W/m^2", tr("Heat flux")),
    Result("h", "W/m^2/K", tr("Local coefficient")),
)
# A point's flags that say nothing against its other stations.
_LOCAL_FLAGS = (checks.NOT_TWO_PHASE, checks.WIDE_QUALITY, UNKNOWN_WALL_DROP)
# These say what a mean h is a mean of. Each prediction is for the same stations, so the two can still be compared.
_COMPARABLE_FLAGS = (checks.WIDE_QUALITY, checks.SUBCOOLED, checks.GLIDE)
# A doubt about the wall's thermometers is none about the pressures.
_NOT_OF_THE_FRICTION = (
    *_COMPARABLE_FLAGS,
    checks.COLD_WALL,
    checks.UNEVEN_WALL,
    checks.STEEP_PRESSURE,
    UNKNOWN_WALL_DROP,
)
_RESOLVED = 0.5  # of the friction: with a larger uncertainty it tests no correlation
_POWER_LAW = boiling_power_law("x_mean")


def boiling_exhibits(table: FlowBoilingTable, points: Points) -> Iterator[Exhibit | str]:
    """Every table and notice."""
    yield from _left_out(table)
    stations = _stations(table, points)
    predicted = [Result(predicted_name(name), "W/m^2/K", name, optional=True) for name in table.predictor.names]
    local_table = stations.table([*COLUMNS, *predicted], with_shared_flags(checks.MEANINGS))
    yield Exhibit("stations", tr("Along the tube"), local_table)
    yield from _coefficients(table, points, stations)
    if table.stations:
        yield _POWER_LAW.fit(_as_points(points, stations), despite=(checks.GLIDE,))
    else:
        yield _POWER_LAW.fit(points, despite=_COMPARABLE_FLAGS)
    yield from _friction(table, points)


def _stations(table: FlowBoilingTable, points: Points) -> StationResults:
    """The stations' results, with their predictions and their own flags."""
    values = points.values
    along = fluid_along(table, values)
    local = local_results(table, values, along)
    state = local_state(table, values, along, local)
    stations = StationResults.of(points, list(local), len(table.walls), {})
    own = checks.station_flags(table, values, along, local)
    own[checks.UNKNOWN_FLUX] = checks.flux_is_unknown(table, values, along, local, own)
    own |= table.predictor.range_flags(state)
    if points.u95:
        own[Flag.SMALL_DIFFERENCE] = np.abs(local["excess"]) <= stations.u95["excess"]
        if "heating_dT" in points.u95:
            own[Flag.SMALL_DIFFERENCE] |= np.abs(points.results["heating_dT"]) <= points.u95["heating_dT"]
    of_correlations = [flag for flag in points.flags if not concerns_measurement(flag)]
    empty = np.isnan(stations.results["excess"])
    flags = with_point_flags(own, points.flags, local=[*_LOCAL_FLAGS, *of_correlations], empty=empty)
    voided = np.isnan(stations.results["x"])
    predicted = {name: np.where(voided, np.nan, h) for name, h in table.predictor.predictions(state).items()}
    results = {**stations.results, "position": local["position"], **predicted}
    return replace(stations, results=results, flags=flags)


def _as_points(points: Points, stations: StationResults) -> Points:
    """Each station as a point of its own, for a fit. Its `x_mean` is its local quality."""
    numbers = range(1, len(stations.results["x"]) + 1)
    names = {"h": "h", "x_mean": "x", "heat_flux": "heat_flux"}
    uncertain = {name: joined([points.uncertain(at_station(own, n)) for n in numbers]) for name, own in names.items()}
    uncertain["G"] = joined([points.uncertain("G")] * len(numbers))
    results = {name: quantity.value for name, quantity in uncertain.items()}
    flags = {flag: flagged.ravel() for flag, flagged in stations.flags.items()}
    return Points(points.values, results, stations.sound().ravel(), flags, {}, lambda name: uncertain[str(name)])


def _coefficients(table: FlowBoilingTable, points: Points, stations: StationResults) -> Iterator[Exhibit | str]:
    """The measured h against the correlations: at each station if the rig lists any, and otherwise as means."""
    names = table.predictor.names
    if table.stations:
        comparison = CorrelationComparison.of(
            stations.results, "h", names, stations.sound([checks.GLIDE]), stations.flags
        )
        title = tr("Correlations against the local h, with each station as a point")
    else:
        comparison = CorrelationComparison.of(
            points.results, "h", names, _sound(points, _COMPARABLE_FLAGS), points.flags
        )
        title = tr("Correlations against the measured h")
    if len(statistics := comparison.table()):
        yield Exhibit("correlations", title, statistics, brief=True)
    far = np.asarray(np.atleast_2d(comparison.far_from_all()).any(axis=0))
    if far.any():
        yield tr(
            "In {far}, h is under half or over twice that of every correlation. Unless the tube is enhanced, check "
            "whether the pressures are gauge or absolute, the fluid, the sizes, and the wall probes' contact.",
            far=named_points(far),
        )


def _friction(table: FlowBoilingTable, points: Points) -> Iterator[Exhibit | str]:
    """The measured friction against its correlations, in the points where the instruments resolve it."""
    results = points.results
    friction = results["dp_friction"]
    none_left = np.isnan(friction) & np.isfinite(results["dp"] - results["dp_acceleration"] - results["dp_gravity"])
    if none_left.any():
        yield tr(
            "In {none_left}, the pressure drop leaves nothing for friction, so dp_friction is empty. Two gauges "
            "seldom resolve it: check their zeros, or measure it as pressure_drop.",
            none_left=named_points(none_left),
        )
    usable = _is_resolved(table, points) & _sound(points, _NOT_OF_THE_FRICTION)
    if not usable.any():
        return
    comparison = CorrelationComparison.of(results, "dp_friction", table.friction_correlations, usable, points.flags)
    if len(statistics := comparison.table()):
        yield Exhibit("friction", tr("Correlations against the measured friction"), statistics, brief=True)


def resolved_friction(table: FlowBoilingTable, points: Points) -> Exhibit:
    """The points whose friction the instruments resolve, with the flags that doubt it."""
    count = len(points.sound)
    flags = {flag: flagged for flag, flagged in points.flags.items() if flag not in _NOT_OF_THE_FRICTION}
    frame = pd.DataFrame({POINT: np.arange(1, count + 1), FLAGS: as_text(flags, count)})
    return Exhibit("resolved", tr("The points whose friction is resolved"), frame[_is_resolved(table, points)])


def _is_resolved(table: FlowBoilingTable, points: Points) -> Mask:
    friction = points.results["dp_friction"]
    # Against the predictions where there are any: a choice by the measured value would keep only the high ones.
    predicted = [points.results[predicted_name(name, "dp")] for name in table.friction_correlations]
    expected = np.mean(predicted, axis=0) if predicted else friction
    return np.asarray(np.isfinite(friction) & (points.u95.get("dp_friction", 0.0) < _RESOLVED * expected))


def _left_out(table: FlowBoilingTable) -> Iterator[str]:
    """Says why each correlation that is not used cannot be."""
    fluid = table.fluid
    if fluid.lacks("surface_tension") and table.measures_pressure_drop:
        yield tr(
            "The pressure drop is not split into its parts: CoolProp has no surface tension for {name}.",
            name=fluid.name,
        )
    yield from table.predictor.left_out(tr("h or of friction"))
    if not fluid.has_trusted_transport:
        return
    for name, correlation in FRICTION_CORRELATIONS.items() if table.measures_pressure_drop else ():
        if reason := table.predictor.lack_for(correlation):
            yield tr("There is no comparison with {name}: {reason}.", name=name, reason=reason)


def _sound(points: Points, but_for: tuple[str, ...]) -> Mask:
    """The points whose measurement no flag doubts, other than these."""
    return undoubted(points.flags, points.sound.shape, but_for)
