"""A heated tube's default figures, and the laminar solution that one of them shows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from config.arrays import Array
from config.language import tr
from reduction.analyses.heated_tube.exhibits import OF_THE_HEAT
from reduction.correlations.convection import TRANSITION
from reduction.correlations.laminar_ducts import tube_nusselt
from reduction.framework.analysis import Exhibit, Figure, Points
from reduction.parts.comparisons import predictions_of
from reduction.parts.stations import gathered


def tube_figures() -> Iterator[Figure]:
    """Nu and f against Re with their correlations and the lab's own laws, and what the stations show."""
    curves = predictions_of(["laminar", "gnielinski", "dittus-boelter"], "Nu")
    caption = tr("Mean Nusselt number against Re. Each correlation is evaluated at that point's own Re and Pr")
    yield Figure.of("Nu-Re", x="Re", y="Nu", series="labels", curves=curves, log=["x", "y"], caption=caption, main=True)
    # A law is one for all settings, so only labels part its points.
    law = {"x": "Re", "series": "labels", "fit": "power", "fit_breaks": TRANSITION, "log": ["x", "y"]}
    yield Figure.of("Nu-fit", y="Nu_reduced", caption=tr("The lab's own law for Nu"), if_fitted=True, **law)
    along = {"table": "stations", "style": "joined", "prefer": ["Re", "heat_flux"]}
    yield Figure.of(
        "T-z",
        x="position",
        y="T_wall",
        curves={"y": "T_bulk", "style": "dashed"},
        y_label=tr("Temperature"),
        caption=tr("The inner wall (markers) and the bulk of the fluid (dashed) along the tube"),
        **along,
    )
    laminar = {"y": "laminar.Nu", "label": tr("laminar"), "style": "guide"}
    yield Figure.of("Nu-x", x="x_star", y="Nu", curves=laminar, log=["x", "y"], **along)
    curves = predictions_of(["laminar", "petukhov"], "f")
    yield Figure.of("f-Re", y="f", curves=curves, despite=list(map(str, OF_THE_HEAT)), **law)


def laminar_solution(points: Points, stations: int) -> Iterator[Exhibit]:
    """The local Nu of a round tube over the x* of the laminar points, if there are any."""
    x_star: Array = gathered(points.results, "x_star", stations)[:, points.results["Re"] < TRANSITION]
    x_star = x_star[x_star > 0]
    if x_star.size:
        along = np.geomspace(x_star.min() / 1.3, x_star.max() * 1.3)
        yield Exhibit("laminar", tr("Laminar flow"), pd.DataFrame({"x_star [-]": along, "Nu [-]": tube_nusselt(along)}))
