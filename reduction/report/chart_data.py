"""The numbers that a chart shows, as a table."""

import numpy as np
import pandas as pd

from config.runlog import heading
from reduction.framework.charts import Chart, Series

_KINDS = {
    "points": "point",
    "hollow": "hollow point",
    "predicted": "prediction",
    "line": "curve",
    "dashed": "curve",
    "band": "band",
}


def chart_data(chart: Chart) -> pd.DataFrame:
    """A row for each point of each series, in the axes' units. Guide lines are left out."""
    names: dict[int | None, str] = {}
    parts = []
    for series in chart.series:
        if series.style != "guide":
            name = series.name or series.label or names.get(series.colour, "")
            names.setdefault(series.colour, name)
            parts.append(_rows(chart, series, name))
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    table = table.dropna(axis="columns", how="all")
    table = table[sorted(table, key=lambda name: str(name).endswith("_title"))]
    return table.assign(note=chart.stamp) if chart.stamp else table


def _rows(chart: Chart, series: Series, name: str) -> pd.DataFrame:
    y_axis = chart.y2 if series.on_second_axis and chart.y2 else chart.y
    known = np.isfinite(series.x + series.y)
    columns: dict[str, object] = {"series": str(name), "kind": _KINDS[series.style]}
    for letter, axis, values, u95 in (
        ("x", chart.x, series.x, series.x_u95),
        ("y2" if y_axis is chart.y2 else "y", y_axis, series.y, series.y_u95),
    ):
        shown = values[known]
        if axis.categories:
            columns[letter] = [axis.categories[round(at)] for at in shown]
        else:
            columns[heading(letter, axis.unit)] = shown
        columns[heading(f"{letter}.u95", axis.unit)] = np.nan if u95 is None else u95[known]
    columns |= {"x_title": str(chart.x.label), "y_title": str(y_axis.label)}  # as cells, since they follow the language
    return pd.DataFrame(columns, index=range(known.sum()))
