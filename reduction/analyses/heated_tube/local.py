"""What only points have: the groups at each station, and what the correlations predict there and for the whole tube."""

import numpy as np

from config.arrays import Array, Mask
from reduction.analyses.heated_tube.balance import bulk_of
from reduction.analyses.heated_tube.keys import HeatedTubeTable
from reduction.correlations import convection, laminar_ducts
from reduction.correlations.convection import TRANSITION, VALIDITY
from reduction.correlations.validity import Validity
from reduction.framework.analysis import Arrays
from reduction.framework.flags import Flags, nan_where, outside_range_of
from reduction.framework.values import Values, reused
from reduction.parts.stations import stacked, weighted_mean

REDUCED_NUSSELT = "Nu/Pr^0.4"  # the name of the value to which the lab's own law is fitted
_PETUKHOV = Validity("petukhov", "Petukhov (1970)", {"Re": (3000, 5e6)})


@reused
def fluid_at_stations(table: HeatedTubeTable, values: Values) -> dict[str, Array]:
    """The fluid's own numbers, by name, as arrays with a row for each station."""
    bulk = bulk_of(table, values)
    rows = values.rows
    fluids = [bulk.state.fluid.transport(temperature, bulk.state.pressure) for temperature in bulk.temperatures]
    diameter = bulk.found["D_h"]
    position = stacked((values[station.position] for station in table.stations), rows)
    reynolds = bulk.found["G"] * diameter / stacked((fluid.viscosity for fluid in fluids), rows)
    prandtl = stacked((fluid.prandtl for fluid in fluids), rows)
    x_star = position / (diameter * reynolds * prandtl)
    laminar = table.passage.laminar_nusselt(values, x_star)
    # By the tube's mean Re, so that a flow which thins as it warms keeps one correlation.
    predicted = np.where(bulk.found["Re"] < TRANSITION, laminar, convection.gnielinski(reynolds, prandtl))
    return {
        "position": position,
        "share": stacked(bulk.shares, rows),
        "T_bulk": stacked(bulk.temperatures, rows),
        "k": stacked((fluid.conductivity for fluid in fluids), rows),
        "Re": reynolds,
        "Pr": prandtl,
        "x_star": x_star,
        "Nu_predicted": nan_where(predicted <= 0, predicted),
    }


def local_results(table: HeatedTubeTable, values: Values, excess: Array) -> dict[str, Array]:
    """All that is found at the stations. `excess` is the inner wall's temperature over the bulk's at each."""
    bulk = bulk_of(table, values)
    fluid = fluid_at_stations(table, values)
    h = nan_where(bulk.no_heat | (excess <= 0), bulk.found["heat_flux"] / excess)
    return fluid | {"T_wall": fluid["T_bulk"] + excess, "h": h, "Nu": h * bulk.found["D_h"] / fluid["k"]}


@reused
def predictions(table: HeatedTubeTable, values: Values) -> dict[str, Array]:
    """Each correlation's Nu and f, in the points whose flow it is for.

    The laminar Nu falls steeply along the tube, so it is averaged as the measurement is, over the same stations.
    """
    bulk = bulk_of(table, values)
    reynolds = bulk.found["Re"]
    is_laminar = reynolds < TRANSITION
    local = fluid_at_stations(table, values)
    resistance = weighted_mean(bulk.shares, list(1 / (local["Nu_predicted"] * local["k"])))
    laminar = 1 / (resistance * bulk.mean.conductivity)
    turbulent_reynolds = nan_where(is_laminar, reynolds)
    found = {
        "Nu_laminar": nan_where(~is_laminar, laminar),
        "Nu_gnielinski": convection.gnielinski(turbulent_reynolds, bulk.found["Pr"]),
        "Nu_dittus_boelter": convection.dittus_boelter(turbulent_reynolds, bulk.found["Pr"], heated=True),
    }
    if table.pressure_drop:
        found["f_laminar"] = nan_where(~is_laminar, table.passage.laminar_friction(values) / reynolds)
        found["f_petukhov"] = convection.petukhov(turbulent_reynolds)
    return found


def range_flags(table: HeatedTubeTable, values: Values, results: Arrays) -> Flags:
    """Flags each prediction that is made outside its correlation's range."""
    groups = {"Re": results["Re"], "Pr": results["Pr"]}
    is_turbulent = np.isfinite(results["Nu_gnielinski"])
    flags: dict[str, Mask] = {}
    for name in ("gnielinski", "dittus-boelter"):
        flags |= VALIDITY[name].flags(is_turbulent, **groups)
    if table.pressure_drop:
        flags |= _PETUKHOV.flags(is_turbulent, **groups)
    # A duct's laminar Nu is only the developed one.
    is_developing = fluid_at_stations(table, values)["x_star"][0] < laminar_ducts.DEVELOPED
    flags[outside_range_of("laminar")] = np.isfinite(results["Nu_laminar"]) & is_developing & bool(table.duct)
    return flags
