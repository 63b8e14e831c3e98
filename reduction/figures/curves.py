"""Lines through a dataset's rows, and a figure's `curves`: what is predicted, beside what is measured."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from config.arrays import Array, Index
from config.model.figures import CurveKeys
from reduction.figures.dataset import Dataset, Group
from reduction.figures.variables import Variable
from reduction.framework.charts import Series, Style
from reduction.framework.typesetting import joined_by

_WIGGLE = 0.15  # of a curve's rise and fall: with more, its points differ in something other than x
_MARGIN = 0.4  # of the points' x, on either side of them, that a curve spans at least
_FACTOR = 4.0  # and on a logarithmic axis
_COINCIDENT = 0.01  # of a curve's height


def path(data: Dataset, rows: Index, x: Variable, y: Variable) -> tuple[Array, Array]:
    """A line through these rows: points in the order of x, and a table's rows as they stand, point by point."""
    if not data.has_profiles:
        order = rows[np.argsort(x.values[rows], kind="stable")]
        return x.values[order], y.values[order]
    breaks = np.flatnonzero(np.diff(data.point_of_row[rows])) + 1
    return np.insert(x.values[rows], breaks, np.nan), np.insert(y.values[rows], breaks, np.nan)


@dataclass(frozen=True)
class Curve:
    """One entry of `curves`, with its rows, in the axes' units."""

    keys: CurveKeys
    data: Dataset
    x: Variable
    y: Variable

    @property
    def label(self) -> str:
        return self.y.symbol if self.keys.label is None else self.keys.label

    def beside(self, groups: Sequence[Group], colours: Mapping[str, int], own: int) -> Iterator[Series]:
        """A prediction for each group, in its colour. With only one group, it has the colour `own`.

        It is a line only where it is a function of x. Elsewhere each point has a marker.
        """
        is_known = np.isfinite(self.x.values + self.y.values)
        drawn = [(group, group.rows[is_known[group.rows]]) for group in groups if is_known[group.rows].any()]
        paths = [path(self.data, rows, self.x, self.y) for _, rows in drawn]
        is_smooth = self.data.has_profiles or all(_is_smooth(x, y) for x, y in paths if len(x) > 1)
        is_line = self.keys.style != "points" and is_smooth
        is_line &= any(len(x) > 1 for x, _ in paths)
        for at, ((group, _), (x, y)) in enumerate(zip(drawn, paths, strict=True)):
            style: Style = self.keys.style if is_line and len(x) > 1 else "predicted"
            colour = colours.get(group.legend, own) if len(colours) > 1 else own
            if style == "guide":
                colour = 0
            name = joined_by(", ", filter(None, [self.label, group.legend]))
            yield Series("" if at else self.label, x, y, style, colour, variant=own, name=name)

    def near(self, shown: Array, *, log: bool) -> "Curve":
        """Its part around these values of x, so that a curve over all sizes does not crowd them into a corner."""
        low, high = shown.min(), shown.max()
        margin = max(high - low, _MARGIN * abs(low + high) / 2)
        ends = (low / _FACTOR, high * _FACTOR) if log else (low - margin, high + margin)
        rows = (self.x.values >= ends[0]) & (self.x.values <= ends[1])
        return Curve(self.keys, self.data.take(rows), self.x[rows], self.y[rows])

    def apart(self, first_colour: int) -> Iterator[Series]:
        """The curves of a table that is of no one point, by their own series. Runs that agree give one."""
        names = self.keys.series or []
        groups = self.data.grouped([name for name in names if self.data.varies(name)] or names)
        for at, group in enumerate(groups):
            rows = self._without_copies(group.rows)
            label = group.legend if self.keys.series else self.label
            colour = None if self.keys.style == "guide" else first_colour + at
            yield Series(label, *path(self.data, rows, self.x, self.y), self.keys.style, colour, name=self.y.name)

    def _without_copies(self, rows: Index) -> Index:
        runs = self.data.run_of_row[rows]
        of_runs = sorted((rows[runs == run] for run in np.unique(runs)), key=lambda one: -np.ptp(self.x.values[one]))
        kept: list[Index] = []
        for own in of_runs:
            if not any(self._lies_on(own, other) for other in kept):
                kept.append(own)
        return np.concatenate(kept)

    def _lies_on(self, rows: Index, other: Index) -> bool:
        order = other[np.argsort(self.x.values[other])]
        there = np.interp(self.x.values[rows], self.x.values[order], self.y.values[order], np.nan, np.nan)
        return bool((np.abs(there - self.y.values[rows]) <= _COINCIDENT * np.ptp(self.y.values[other])).all())


def _is_smooth(x: Array, y: Array) -> bool:
    """Whether a path turns back once at most, but for small wiggles."""
    if np.ptp(x) <= _COINCIDENT * np.abs(x).max():
        return False
    travel = np.abs(np.diff(y)).sum()
    over_a_peak = 2 * y.max() - y[0] - y[-1]
    through_a_dip = y[0] + y[-1] - 2 * y.min()
    are_close = np.diff(x) < 2 * _COINCIDENT * np.ptp(x)
    has_jump = (np.abs(np.diff(y))[are_close] > _WIGGLE * np.ptp(y)).any()
    return bool(travel <= (1 + _WIGGLE) * max(over_a_peak, through_a_dip) and not has_jump)
