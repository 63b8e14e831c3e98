"""A sizing's default figures, and the length that each 5 K takes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from config.arrays import Array, Mask
from config.language import tr
from reduction.framework.analysis import Figure, Result
from reduction.framework.point_tables import MOST_DETAILED_POINTS, by_point

_INTERVAL = 5.0  # K
_IN_THE_TUBE = Result("T_tube", "degC", tr("Temperature in the tube"))
COLUMNS = {
    "profile": (
        Result("position", "m", tr("Position along the tube")),
        Result("step length", "m", tr("Length of the step"), symbol="ΔL"),
        _IN_THE_TUBE,
        Result("T_outer", "degC", tr("Temperature outside the tube")),
        Result("cp", "J/kg/K", tr("Specific heat")),
        Result("density", "kg/m^3", tr("Density"), symbol="ρ"),
        Result("Re", "-", tr("Reynolds number")),
        Result("h", "W/m^2/K", tr("Film coefficient")),
    ),
    "intervals": (
        _IN_THE_TUBE,
        Result("length", "m", tr("Length for {interval:g} K", interval=_INTERVAL), symbol="ΔL"),
    ),
}


def sizing_figures(*, is_heated: bool) -> Iterator[Figure]:
    """The temperatures along the tube, and how its film, its fluid and the length needed vary with temperature."""
    cold_and_hot = ["T_tube", "T_outer"] if is_heated else ["T_outer", "T_tube"]
    yield Figure.of(
        "temperatures", table="profile", x="position", y=cold_and_hot, caption=tr("Temperatures along the tube")
    )
    for name in ("h", "cp", "density"):
        yield Figure.of(name, table="profile", x="T_tube", y=name)
    caption = tr("The length that each {interval:g} K takes, at the middle of its interval", interval=_INTERVAL)
    yield Figure.of("length", table="intervals", x="T_tube", y="length", style="joined", caption=caption)


def intervals_table(temperatures: Array, lengths: Array, wanted: Mask) -> pd.DataFrame:
    """The length of each whole interval from the inlet on, from the nodes' temperatures and the steps' lengths."""
    wanted = wanted[:MOST_DETAILED_POINTS]
    temperatures = temperatures[:, : len(wanted)]
    changes = np.abs(temperatures - temperatures[0])
    edges = np.arange(0, changes[-1, wanted].max(initial=0.0) + _INTERVAL, _INTERVAL)
    reached = np.full((len(edges), len(wanted)), np.nan)
    for point in np.flatnonzero(wanted):
        positions = np.append(0.0, np.cumsum(lengths[:, point]))
        reached[:, point] = np.interp(edges * (1 - 1e-12), changes[:, point], positions, right=np.nan)
    middles = temperatures[0] + np.sign(temperatures[-1] - temperatures[0]) * (edges[1:, None] - _INTERVAL / 2)
    return by_point({"T_tube [degC]": middles, "length [m]": np.diff(reached, axis=0)}, wanted).dropna()
