"""What is drawn from reduced boiling points: each correlation's statistics and ranges, a fit, and the figures."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from config.arrays import Mask
from config.language import tr
from reduction.analyses.boiling_data.keys import BoilingDataTable
from reduction.correlations.boiling import CORRELATIONS, BoilingState
from reduction.framework.analysis import Exhibit, Figure, Points
from reduction.framework.flags import outside_range_of
from reduction.parts.boiling_predictions import boiling_power_law
from reduction.parts.comparisons import CorrelationComparison, named_points, parity_figure, predictions_of
from reduction.parts.stations import undoubted

GLIDE = "glide"
_UNITS = {"D": "m", "G": "kg/m²/s", "q": "W/m²", "glide": "K"}  # of the ranged quantities that have one


def data_exhibits(table: BoilingDataTable, points: Points, state: BoilingState) -> Iterator[Exhibit | str]:
    """Every table and notice. Without a measured h there are only the ranges and the predictions."""
    yield from table.predictor.left_out()
    names = table.predictor.names
    usable = undoubted(points.flags, points.sound.shape, but_for=[GLIDE])
    results = {"h": points.values[None], **points.results}
    comparison = CorrelationComparison.of(results, "h", names, usable, points.flags)
    if table.h:
        yield from _statistics(comparison)
        held = {"pressure": state.pressure, "diameter": state.diameter}
        yield boiling_power_law("x").fit(points, despite=(GLIDE,), held=held)
    if table.fluid.has_trusted_transport and len(ranges := _ranges(names, state, usable)):
        yield Exhibit("ranges", tr("The points against each correlation's range"), ranges)


def data_figures(table: BoilingDataTable) -> Iterator[Figure]:
    """The correlations against the measured h, and h against quality. With no measured h, the predictions alone."""
    names = table.predictor.names
    caption = tr("Boiling coefficient against quality. Each correlation is evaluated at that point's own conditions")
    keys = {"x": "x", "prefer": ["G", "T_sat", "heat_flux"], "caption": caption, "main": True}
    if table.h and names:
        yield parity_figure(names, despite=GLIDE, main=True)
    if table.h:
        yield Figure.of("h-x", y="h", curves=predictions_of(names), **keys)
    elif names:
        yield Figure.of("h-x", y=predictions_of(names), y_label=tr("Predicted coefficient"), error_bars=False, **keys)


def _statistics(h: CorrelationComparison) -> Iterator[Exhibit | str]:
    """The deviations over all usable points, and again over those that lie inside each correlation's range."""
    overall = h.table()
    if not len(overall):
        return
    yield Exhibit("correlations", tr("Correlations against the measured h"), overall, brief=True)
    in_range = {name: np.where(h.flags[outside_range_of(name)], np.nan, one) for name, one in h.predicted.items()}
    inside = replace(h, predicted=in_range).table()
    if len(inside):
        inside = inside.drop(columns="outside its range")
        yield Exhibit("correlations-in-range", tr("The same, each within its own range"), inside, brief=True)
    if (far := h.far_from_all()).any():
        yield tr(
            "In {far}, h is under half or over twice that of every correlation. Unless the wall is dry or enhanced, "
            "check the fluid and the units: W or kW, mm or m, gauge or absolute.",
            far=named_points(far),
        )


def _ranges(names: list[str], state: BoilingState, usable: Mask) -> pd.DataFrame:
    """For each limit of each correlation: what the points span, and how many are beyond it."""
    rows = []
    for name in names if usable.any() else ():
        correlation = CORRELATIONS[name]
        for quantity, values in correlation.ranged(state).items():
            low, high = correlation.validity.ranges[quantity]
            used = np.broadcast_to(values, usable.shape)[usable]
            rows.append(
                {
                    "correlation": name,
                    "quantity": quantity,
                    "unit": _UNITS.get(quantity, "-"),
                    "holds from": low if np.isfinite(low) else np.nan,
                    "holds to": high if np.isfinite(high) else np.nan,
                    "least": used.min(),
                    "greatest": used.max(),
                    "points outside": int(np.count_nonzero((used < low) | (used > high))),
                }
            )
    return pd.DataFrame(rows)
