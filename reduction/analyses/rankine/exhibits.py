"""A Rankine cycle's figures: its efficiencies against the pressure ratio, and its P–h and T–s diagrams."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from config.language import tr
from reduction.analyses.rankine import states
from reduction.analyses.rankine.keys import RankineTable
from reduction.framework.analysis import Exhibit, Figure, Points
from reduction.framework.point_tables import MOST_DETAILED_POINTS, POINT
from reduction.parts.cycle_diagrams import diagram_figures, path_exhibit, state_exhibits, states_table
from reduction.parts.cycle_states import LIQUID, VAPOUR, State, saturated_state, state_at_enthalpy

_SUPERCRITICAL_STEPS = 8  # of enthalpy, along an isobar that has no corners to draw it by
_OF_EXPANDER = ["isentropic_efficiency", "shaft_efficiency", "overall_efficiency"]
_OF_CYCLE = ["thermal_efficiency", "electrical_efficiency"]


def rankine_exhibits(table: RankineTable, points: Points) -> Iterator[Exhibit | str]:
    """The tables of states, with a notice of the points whose pump's work is estimated."""
    if table.pump:
        estimated = np.isfinite(points.results["estimated_pump_work"])
        if table.pump.outlet_temperature and table.pump.efficiency and estimated.any():
            yield tr(
                "In {estimated} of {count} points the pump's rise in enthalpy is within its uncertainty, so its work "
                "is taken from pump.efficiency.",
                estimated=estimated.sum(),
                count=len(estimated),
            )
    if table.expander.work_from:
        low_pressure = points.values[table.expander.outlet.pressure]
        yield from state_exhibits(table.fluid, _states_table(table, points), low_pressure)


def rankine_path(table: RankineTable, points: Points) -> Iterator[Exhibit]:
    """What the diagrams draw, if the exhaust's state is known."""
    if table.expander.work_from:
        yield path_exhibit(_states_table(table, points), is_closed=bool(table.pump))


def rankine_figures(table: RankineTable) -> Iterator[Figure]:
    """The efficiencies against the pressure ratio, and both diagrams."""
    for subject, names, caption in (
        ("expander", _OF_EXPANDER, tr("The expander's efficiency against the pressure ratio")),
        ("cycle", _OF_CYCLE, tr("The cycle's efficiency against the pressure ratio")),
    ):
        label = tr("Efficiency") if sum(result.name in names for result in table.results()) > 1 else None
        yield Figure.of(subject, x="pressure_ratio", y=names, y_label=label, caption=caption, main=not table.pump)
    yield from diagram_figures(main="T-s", subject="cycle" if table.pump else "expansion")


def _states_table(table: RankineTable, points: Points) -> pd.DataFrame:
    """Each point's states in order, with those on the way that its path passes through."""
    values = points.values.first(MOST_DETAILED_POINTS)
    running = np.isfinite(points.results["pressure_ratio"][: values.rows])
    fluid = table.fluid
    inlet = states.expander_inlet(table, values)
    exhaust_pressure = values[table.expander.outlet.pressure]
    exhaust = state_at_enthalpy(fluid, states.exhaust_enthalpy(table, values), exhaust_pressure)
    path = {
        "expander inlet": inlet,
        "isentropic outlet": state_at_enthalpy(fluid, states.isentropic_enthalpy(table, values), exhaust_pressure),
        "expander outlet": exhaust,
    }
    if not table.pump:
        return states_table(path, running)

    pumping = states.pumping(table, values)
    high_pressure = values[table.high_pressure]
    feed = state_at_enthalpy(fluid, states.feed_enthalpy(table, values), high_pressure)
    condensing = {
        "condenser dew point": saturated_state(fluid, VAPOUR, exhaust_pressure),
        "condenser bubble point": saturated_state(fluid, LIQUID, pumping.inlet.pressure),
    }
    path |= condensing
    path["pump inlet"] = pumping.inlet
    path["pump outlet"] = state_at_enthalpy(fluid, pumping.outlet_enthalpy, high_pressure)
    if table.evaporator_inlet:
        path["evaporator inlet"] = feed
    heating = _heating_states(table, feed, inlet)
    found = states_table(path | heating, running)

    is_absent = found["state"].isin([*condensing, *heating]) & found["h [kJ/kg]"].isna()
    wet_points = 1 + np.flatnonzero(exhaust.enthalpy < condensing["condenser dew point"].enthalpy)
    is_skipped = (found["state"] == "condenser dew point") & found[POINT].isin(wet_points)
    return found[~(is_absent | is_skipped)].reset_index(drop=True)


def _heating_states(table: RankineTable, feed: State, inlet: State) -> dict[str, State]:
    """The states between these two: where the fluid starts and stops boiling, or even steps if it does not boil."""
    bubble = saturated_state(table.fluid, LIQUID, feed.pressure)
    found = {
        "evaporator bubble point": bubble,
        "evaporator dew point": saturated_state(table.fluid, VAPOUR, inlet.pressure),
    }
    rise = np.where(np.isnan(bubble.enthalpy), inlet.enthalpy - feed.enthalpy, np.nan)
    for step in range(1, _SUPERCRITICAL_STEPS):
        enthalpy = feed.enthalpy + rise * step / _SUPERCRITICAL_STEPS
        found[f"{step}/{_SUPERCRITICAL_STEPS} heated"] = state_at_enthalpy(table.fluid, enthalpy, inlet.pressure)
    return found
