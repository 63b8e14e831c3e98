"""A log's traces against time, thinned as they pass so that any length fits a figure with its spikes and gaps."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from config import runlog
from config.arrays import Array
from config.language import tr
from config.units.quantities import axis_label
from reduction.engine.alarm_limits import rig_limits
from reduction.engine.reducer import Reducer
from reduction.engine.sides import channel_sides
from reduction.framework.charts import Axis, Chart, Level, Mark, MarkKind, Series, is_large_number
from reduction.framework.point_tables import POINT
from reduction.output.events import LogEvents
from reduction.steady.bins import GAP_STEPS
from reduction.steady.selection import END, START

SEVERAL_RESULTS = tr("Result")  # the label of an axis that they share

_MOST_BUCKETS = 3000
_MOST_MARKS = 200  # of one kind, which is about as many as a page's width can tell apart
_MARK_KINDS: dict[str, MarkKind] = {
    runlog.NOTE: "note",
    runlog.ALARM: "alarm",
    runlog.CAPTURE: "capture",
    runlog.GAP: "gap",
}


class TimeCharts:
    """Gathers the channels and headline results of a log, and its `events`, for a chart of each kind of quantity.

    Rows are kept in buckets, each as the least and greatest value of every column. Whenever there are too many buckets,
    neighbours are joined in pairs.
    """

    def __init__(self, reducer: Reducer) -> None:
        self._groups: dict[Axis, list[tuple[str, str]]] = {}  # each curve's label and column
        for name, channel in reducer.rig.channels.items():
            column = runlog.heading(name, channel.unit.text)
            self._groups.setdefault(Axis(axis_label(channel.unit), channel.unit.text), []).append((name, column))
        for name, analysis in reducer.analyses.items():
            for result in (result for result in analysis.results() if result.headline):
                shares_plot = result.unit in ("-", "K") and not is_large_number(result.name)
                axis = Axis(SEVERAL_RESULTS if shares_plot else result.label, result.unit)
                self._groups.setdefault(axis, []).append((result.qualified(name), result.column(name)))
        self.events = LogEvents(rig_limits(reducer))
        self._sides = channel_sides(reducer)
        self._columns: list[str] = []
        self._lows = self._highs = np.empty((0, 0))
        self.rows_a_bucket = 1

    def add(self, samples: pd.DataFrame) -> None:
        """Takes the next block of samples. One without elapsed time is ignored."""
        if runlog.ELAPSED not in samples:
            return
        if not self._columns:
            self._columns = [runlog.ELAPSED]
            for group in self._groups.values():
                self._columns += [column for _, column in group if column in samples]
            self._lows = self._highs = np.empty((0, len(self._columns)))
        block = samples[self._columns].to_numpy(dtype=float)
        self.events.add(block[:, 0], samples.get(runlog.EVENT))
        self._lows = np.vstack([self._lows, _extremes(np.fmin, block, self.rows_a_bucket)])
        self._highs = np.vstack([self._highs, _extremes(np.fmax, block, self.rows_a_bucket)])
        while len(self._lows) > _MOST_BUCKETS:
            self._lows = _extremes(np.fmin, self._lows, 2)
            self._highs = _extremes(np.fmax, self._highs, 2)
            self.rows_a_bucket *= 2

    def charts(self, points: pd.DataFrame) -> Iterator[Chart]:
        """The charts, with the events and limits, and the span of each of these points shaded."""
        if not self._columns:
            return
        rows = self._rows_to_draw()
        elapsed = rows[:, 0]
        x = Axis(tr("Time"), "h" if np.nanmax(elapsed, initial=0.0) > 4 * 3600 else "min")
        shaded = _shaded(points, x)
        span = (float(np.nanmin(elapsed, initial=np.inf)), float(np.nanmax(elapsed, initial=0.0)))
        marks = self._marks(x, span)
        for axis, group in self._groups.items():
            series = [
                Series(
                    label,
                    x.shown(elapsed),
                    rows[:, self._columns.index(column)],
                    "line",
                    side=self._sides.get(label, ""),
                )
                for label, column in group
                if column in self._columns
            ]
            levels = self._levels([column for _, column in group], x, span)
            first_label, _ = group[0]
            yield Chart(f"trace-{first_label}", "", x, axis, series, shaded, wide=True, marks=marks, levels=levels)

    def _marks(self, x: Axis, span: tuple[float, float]) -> list[Mark]:
        """The events, less any that would be drawn on top of another of its kind."""
        events = self.events.marked
        if len(events) > _MOST_MARKS:
            width = max(span[1] - span[0], 1.0) / _MOST_MARKS
            events = list({(event.kind, event.elapsed // width): event for event in events}.values())
        scale = float(x.shown(np.ones(1))[0])
        return [
            Mark(
                scale * event.elapsed,
                event.label,
                _MARK_KINDS.get(event.kind, "change"),
                event.end and scale * event.end,
            )
            for event in events
        ]

    def _levels(self, columns: Sequence[str], x: Axis, span: tuple[float, float]) -> list[Level]:
        """The limits on these columns, each over the time for which it was in force."""
        levels = []
        for level in self.events.levels:
            start, end = x.shown(np.clip([level.start, level.end], *span))
            if level.column in columns and start < end:
                levels.append(Level(level.value, f"{level.name} {level.side}", (start, end)))
        return levels

    def _rows_to_draw(self) -> Array:
        """Each bucket's lows and then its highs, with a row of NaN to break the lines at each gap in time."""
        rows = self._lows
        if self.rows_a_bucket > 1:
            rows = np.stack([self._lows, self._highs], axis=1).reshape(-1, len(self._columns))
        steps = np.diff(self._lows[:, 0])
        if not (steps > 0).any():
            return rows
        # Looked for between all the rows, since one bucket may hold both sides of a gap.
        rows_after_gaps = 1 + np.flatnonzero(np.diff(rows[:, 0]) > GAP_STEPS * np.nanmedian(steps))
        return np.insert(rows, rows_after_gaps, np.nan, axis=0)


def _shaded(points: pd.DataFrame, x: Axis) -> Sequence[tuple[float, float, str]]:
    """The start, end and number of each point that has times."""
    if START not in points:
        return []
    starts, ends = (x.shown(points[column].to_numpy()) for column in (START, END))
    return list(zip(starts, ends, map(str, points[POINT]), strict=True))


def _extremes(pick: np.ufunc, rows: Array, size: int) -> Array:
    """Reduces each `size` rows to one, by `np.fmin` or `np.fmax`."""
    return np.asarray(pick.reduceat(rows, np.arange(0, len(rows), size), axis=0))
