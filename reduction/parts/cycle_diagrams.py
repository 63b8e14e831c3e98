"""A cycle's P–h and T–s diagrams, and the tables that they are drawn from."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from config.arrays import Array, Mask
from config.language import tr
from reduction.framework.analysis import Exhibit, Figure, Result
from reduction.framework.point_tables import POINT, by_point
from reduction.parts.cycle_states import LIQUID, VAPOUR, State, saturated_state
from reduction.properties.coolprop import RealFluid

_AXES = {"P-h": ("h", "p"), "T-s": ("s", "T")}
_PROPERTIES = (
    Result("p", "kPa", tr("Pressure")),
    Result("T", "degC", tr("Temperature")),
    Result("h", "kJ/kg", tr("Specific enthalpy")),
    Result("s", "kJ/kg/K", tr("Specific entropy")),
)
STATE_COLUMNS = dict.fromkeys(("states", "path", "dome"), _PROPERTIES)
# As one of a diagram's `curves`.
DOME = {name: {"y": f"dome.{y}", "label": tr("saturation"), "style": "guide"} for name, (_, y) in _AXES.items()}


def states_table(states: Mapping[str, State], wanted: Mask) -> pd.DataFrame:
    """The named states of each `wanted` point, in the order given."""
    table = by_point(_columns(states.values()), wanted)
    table.insert(1, "state", np.resize(list(states), len(table)))
    return table


def state_exhibits(fluid: RealFluid, states: pd.DataFrame, low_pressure: Array) -> Iterator[Exhibit]:
    """A `states_table`, and the fluid's dome where that is known."""
    yield Exhibit("states", tr("State points for the P–h and T–s diagrams"), states)
    yield from dome_exhibits(fluid, low_pressure)


def dome_exhibits(fluid: RealFluid, low_pressure: Array) -> Iterator[Exhibit]:
    """The saturation dome down to half the lowest of these pressures, if the fluid has a critical point."""
    critical_pressure = fluid.constant("Pcrit")
    positive = low_pressure[low_pressure > 0]
    if np.isfinite(critical_pressure) and len(positive):
        dome = _dome_table(fluid, positive.min() / 2, critical_pressure)
        yield Exhibit("dome", tr("The saturation dome, up the liquid side and down the vapour side"), dome)


def path_exhibit(states: pd.DataFrame, *, is_closed: bool = True) -> Exhibit:
    """The states that the fluid passes through, which the isentropic ones are not, and if it is closed back again."""
    path = states[[not state.startswith("isentropic") for state in states["state"]]] if len(states) else states
    if is_closed:
        path = pd.concat([path, path.drop_duplicates(POINT)]).sort_values(POINT, kind="stable")
    return Exhibit("path", tr("The path on the P–h and T–s diagrams"), path)


def diagram_figures(*, main: str = "", subject: str = "cycle") -> Iterator[Figure]:
    """Both diagrams of a `path_exhibit`. `main` names the one that the analysis is known by, if either is."""
    for name, (x, y) in _AXES.items():
        caption = tr(
            "The {subject} on the {diagram} diagram, with straight lines between its states",
            subject=tr("expansion") if subject == "expansion" else tr("cycle"),
            diagram=name.replace("-", "–"),
        )
        log = ["y"] if y == "p" else []
        yield Figure.of(name, table="path", x=x, y=y, curves=DOME[name], log=log, caption=caption, main=name == main)


def _dome_table(fluid: RealFluid, lowest: float, critical: float) -> pd.DataFrame:
    """The saturated states between these two pressures, up the liquid side and down the vapour side."""
    exponents = np.linspace(1, 0.02, 40) ** 2  # closer together near the top
    pressures = critical * (lowest / critical) ** exponents
    liquid_side = [saturated_state(fluid, LIQUID, np.array([pressure])) for pressure in pressures]
    vapour_side = [saturated_state(fluid, VAPOUR, np.array([pressure])) for pressure in pressures[::-1]]
    as_one_point = by_point(_columns(liquid_side + vapour_side), np.ones(1, dtype=bool))
    return as_one_point.drop(columns=POINT).dropna()


def _columns(states: Iterable[State]) -> dict[str, Array]:
    """The states' properties in SI, under the headings that `by_point` takes."""
    states = list(states)
    return {
        "p [kPa]": np.array([state.pressure for state in states]),
        "T [degC]": np.array([state.temperature for state in states]),
        "h [kJ/kg]": np.array([state.enthalpy for state in states]),
        "s [kJ/kg/K]": np.array([state.entropy for state in states]),
    }
