"""A figure as data, so that an analysis can describe one without knowing what will draw it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from config.arrays import Array
from config.language import localised, tr
from config.units.unit import parse_unit
from reduction.framework.typesetting import with_unit

Style = Literal["points", "hollow", "predicted", "line", "dashed", "guide", "band"]
Side = Literal["", "hot", "cold"]
Width = Literal["single", "one-and-a-half", "double"]  # columns of a journal's page
MarkKind = Literal["note", "alarm", "capture", "gap", "change"]

MOST_CURVES = 6  # points whose profiles one figure shows


@dataclass(frozen=True)
class Axis:
    """One axis of a chart, and the unit that it is shown in. Its label may be `Rich`."""

    label: str
    unit: str = "-"
    log: bool = False
    is_count: bool = False
    limits: tuple[float, float] | None = None  # in its unit; by default it spans the data
    categories: Sequence[str] = ()  # the words that stand at 0, 1, 2…, if it is not a scale

    @property
    def title(self) -> str:
        return with_unit(self.label, self.unit)

    def shown(self, si: Array) -> Array:
        """SI values in this axis's unit."""
        return parse_unit(self.unit).from_si(si)


@dataclass(frozen=True)
class Series:
    """Points, a curve, or a band of ± `y_u95` around one, already in the axes' units.

    Series of one `colour` belong together, and have the same marker and dashes unless `variant` picks others. A series
    with a `side` takes a warm or a cool colour. One with no label has no entry in the legend.
    """

    label: str
    x: Array
    y: Array
    style: Style = "points"
    colour: int | None = None
    x_u95: Array | None = None
    y_u95: Array | None = None
    side: Side = ""
    variant: int | None = None
    on_second_axis: bool = False
    name: str = ""  # in the figure's table of data, if it has no label


@dataclass(frozen=True)
class Mark:
    """Something that happened at one value of x, or from there to `end`."""

    x: float
    label: str
    kind: MarkKind = "note"
    end: float | None = None


@dataclass(frozen=True)
class Level:
    """A limit drawn across a chart, at a value of y: all along it, or between two values of x."""

    y: float
    label: str
    span: tuple[float, float] | None = None


@dataclass(frozen=True)
class Chart:
    """A figure, which the report saves under its `name` and the window draws."""

    name: str
    caption: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    shaded: Sequence[tuple[float, float, str]] = ()  # stretches of x, with their labels
    wide: bool = False  # a strip across the page, as for traces
    main: bool = False  # the one that its analysis is known by, which the window shows first
    y2: Axis | None = None  # on the right
    width: Width = "single"
    marks: Sequence[Mark] = ()
    levels: Sequence[Level] = ()
    stamp: str = ""  # a word, such as "Simulated", that stays with the figure wherever it is pasted

    @property
    def has_data(self) -> bool:
        return any(np.isfinite(s.x + s.y).any() for s in self.series if s.style != "guide")


def parity_guides(values: Array, band: float) -> list[Series]:
    """The line of equality for a parity plot of these values, and lines at a share `band` on either side."""
    known = values[np.isfinite(values)]
    ends = np.array([min(0.0, known.min(initial=0.0)), 1.08 * known.max(initial=0.0)])
    band_x = np.concatenate([ends, [np.nan], ends])
    band_y = np.concatenate([ends * (1 + band), [np.nan], ends * (1 - band)])
    return [
        Series(tr("equal"), ends, ends, "guide"),
        Series(localised(f"± {100 * band:g} %"), band_x, band_y, "guide", colour=1),
    ]


def is_large_number(name: str) -> bool:
    """Whether a result with no unit is one like Re, which would flatten any other on its plot."""
    return name.rpartition(".")[2].partition("_")[0] in ("Re", "Ra", "Gr", "Pe")
