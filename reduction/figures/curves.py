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
from reduction.stats.regression import least_squares

_WIGGLE = 0.04  # of a curve's height: with more, its points differ in something other than x
_MARGIN = 0.4  # of the points' x, on either side of them, that a curve spans at least
_FACTOR = 4.0  # and on a logarithmic axis
_STALLED = 1e-3  # of x: a step so small is on an asymptote, as ε's at 1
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

    def beside(self, groups: Sequence[Group], colours: Mapping[str, int], own: int, variant: int) -> Iterator[Series]:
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
            yield Series("" if at else self.label, x, y, style, colour, variant=variant, name=name)

    def near(self, shown: Array, *, log: bool) -> "Curve":
        """Its part around these values of x, so that a curve over all sizes does not crowd them into a corner."""
        low, high = shown.min(), shown.max()
        margin = max(high - low, _MARGIN * abs(low + high) / 2)
        ends = (low / _FACTOR, high * _FACTOR) if log else (low - margin, high + margin)
        rows = (self.x.values >= ends[0]) & (self.x.values <= ends[1])
        rows[1:] &= np.abs(np.diff(self.x.values)) > _STALLED * np.abs(self.x.values[1:])
        return Curve(self.keys, self.data.take(rows), self.x[rows], self.y[rows])

    def apart(self, first_colour: int, runs: Index) -> Iterator[Series]:
        """Curves by their own series. A theory's are drawn only for these runs, and runs that agree give one."""
        names = self.keys.series or []
        wanted = np.isin(self.data.run_of_row, runs) | self.data.is_by_point
        data = self.data.take(wanted)
        groups = data.grouped([name for name in names if data.varies(name)] or names[-1:])
        for at, group in enumerate(groups):
            rows = self._without_copies(np.flatnonzero(wanted)[group.rows])
            label = self.label
            if names and (self.keys.label is None or len(groups) > 1):
                label = joined_by(", ", filter(None, [self.keys.label, group.legend]))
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
    """Whether the points lie on one gentle curve, on plain axes or on logarithmic ones."""
    if np.ptp(x) <= _COINCIDENT * np.abs(x).max():
        return False
    places = 1 + int(np.count_nonzero(np.diff(x) > 2 * _COINCIDENT * np.ptp(x)))
    degree = min(max(places - 1, 1), 2) + (places > 6)
    scales = [(x, y), (np.log(x), np.log(y))] if min(x.min(), y.min()) > 0 else [(x, y)]
    for along, across in scales:
        powers = np.vander((along - along.mean()) / np.ptp(along), degree + 1)
        _, residuals = least_squares(list(powers.T), across - across.mean())
        if np.abs(residuals).max() <= _WIGGLE * np.ptp(across) or np.ptp(y) <= _COINCIDENT * np.abs(y).max():
            return True
    return False
