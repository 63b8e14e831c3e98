"""The colour, marker and dashes of each series, alike on paper, in a workbook and on the screen."""

from typing import NamedTuple

from reduction.framework.charts import Chart, Series

# After Okabe and Ito, whose colours those who are colour-blind can tell apart, with a darker red and blue.
COLOURS = {
    "blue": "#0072b2",
    "red": "#d55e00",
    "green": "#009e73",
    "pink": "#cc79a7",
    "orange": "#e69f00",
    "sky": "#56b4e9",
    "black": "#000000",
    "grey": "#8c8c8c",
    "maroon": "#8f1d14",
    "navy": "#1b2f7a",
}
_ANY = ("blue", "red", "green", "pink", "orange", "sky", "black", "grey")
_BY_SIDE = {
    "hot": ("red", "maroon", "orange"),
    "cold": ("blue", "navy", "sky"),
    "": ("black", "green", "pink", "grey"),  # beside hot or cold, and so neither warm nor cool
}


class Look(NamedTuple):
    """How a series is drawn. `variant` counts markers and dashes, which tell series apart in a grey print."""

    colour: str  # a key of COLOURS
    variant: int


def looks(chart: Chart) -> list[Look]:
    """The look of each of the chart's series."""
    groups = [_group(series, position) for position, series in enumerate(chart.series)]
    has_sides = any(series.side for series in chart.series)
    seen: dict[str, list[int]] = {}
    found = []
    for series, group in zip(chart.series, groups, strict=True):
        variant = group if series.variant is None else series.variant
        if series.style == "guide":
            found.append(Look("grey", series.colour or 0))
        elif has_sides:
            of_side = seen.setdefault(series.side, [])
            if group not in of_side:
                of_side.append(group)
            palette = _BY_SIDE[series.side]
            found.append(Look(palette[of_side.index(group) % len(palette)], variant))
        else:
            found.append(Look(_ANY[group % len(_ANY)], variant))
    return found


def _group(series: Series, position: int) -> int:
    return position if series.colour is None else series.colour
