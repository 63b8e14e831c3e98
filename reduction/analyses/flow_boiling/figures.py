"""A flow-boiling loop's default figures, and the states on its P–h diagram."""

from collections.abc import Iterator

import numpy as np

from config.language import tr
from reduction.analyses.flow_boiling import checks
from reduction.analyses.flow_boiling.balance import Bulk, balance_of
from reduction.analyses.flow_boiling.keys import FlowBoilingTable, LiquidState
from reduction.framework.analysis import Exhibit, Figure, Points
from reduction.framework.point_tables import MOST_DETAILED_POINTS
from reduction.parts.comparisons import parity_figure, predictions_of
from reduction.parts.cycle_diagrams import DOME, dome_exhibits, states_table
from reduction.parts.cycle_states import State, state_at_enthalpy

_SETTINGS = ["G", "T_sat", "heat_flux"]  # in the order in which they make series


def boiling_figures(table: FlowBoilingTable) -> Iterator[Figure]:
    """h against quality and along the tube, both against the correlations, the friction, and the P–h diagram."""
    names = table.predictor.names
    if table.stations:
        compared: dict[str, object] = {"table": "stations", "despite": checks.GLIDE}
        yield Figure.of("h-x", x="x", y="h", prefer=_SETTINGS, main=True, **compared)
    else:
        yield Figure.of("h-x", x="x_mean", y="h", curves=predictions_of(names), prefer=_SETTINGS, main=True)
        compared = {"despite": [checks.WIDE_QUALITY, checks.SUBCOOLED, checks.GLIDE]}
    if names:
        yield parity_figure(names, **compared)
    yield Figure.of("h-z", table="stations", x="position", y="h", style="joined", prefer=["heat_flux", "G", "x_in"])
    if table.measures_pressure_drop:
        curves = predictions_of(table.friction_correlations, "dp")
        yield Figure.of("friction", table="resolved", x="x_mean", y="dp_friction", curves=curves, prefer=_SETTINGS)
    yield Figure.of(
        "P-h",
        table="states",
        x="h",
        y="p",
        series="state",
        style="points",
        curves=[DOME["P-h"], {"y": "p", "label": "", "style": "guide"}],
        log="y",
        caption=tr("The refrigerant on the P–h diagram, with straight lines between its states"),
    )


def diagram_tables(table: FlowBoilingTable, points: Points) -> Iterator[Exhibit]:
    """The refrigerant before and after the valve and at both ends of the tube, and its saturation dome."""
    values = points.values.first(MOST_DETAILED_POINTS)
    balance = balance_of(table, values)

    def state(place: LiquidState | Bulk) -> State:
        enthalpy, pressure = (np.broadcast_to(one, values.rows) for one in (place.enthalpy, place.pressure))
        return state_at_enthalpy(table.fluid, enthalpy, pressure)

    liquid = state(balance.supply.liquid)
    inlet = state(balance.inlet)
    outlet = state(balance.outlet)
    states = {
        tr("before the valve"): liquid,
        tr("preheater inlet"): state_at_enthalpy(table.fluid, liquid.enthalpy, inlet.pressure),  # the valve keeps h
        tr("tube inlet"): inlet,
        tr("tube outlet"): outlet,
    }
    running = np.isfinite(points.results["x_out"][: values.rows])
    yield Exhibit("states", tr("States for the P–h diagram"), states_table(states, running))
    yield from dome_exhibits(table.fluid, outlet.pressure[running])
