"""Which rows of a log make its points: each typed row, repeats of one setting, or stretches of time."""

import functools
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
import pandas as pd

from config import runlog
from config.errors import InputError
from config.rig import Rig
from reduction.channels import ChannelValues
from reduction.gauges import Gauges
from reduction.logs.log import Block
from reduction.logs.notices import Notices
from reduction.points import Stretch, StretchFinder
from reduction.reducer import Reducer
from reduction.results import PointSet
from reduction.steady import SteadyDetector
from reduction.uncertainty import Scatter
from reduction.windows import Window

ORIGIN, START, END, ROWS, GROUP = "origin", "start [s]", "end [s]", "rows", "group"


class Selection(Protocol):
    def add(self, block: Block, channels: ChannelValues) -> None: ...
    def points(self) -> PointSet: ...


class TypedRows:
    """Each row is a point; or, where the rows have group labels, each group is."""

    def __init__(self, rig: Rig, notices: Notices) -> None:
        self._rig, self._notices = rig, notices
        self._blocks: list[tuple[Block, ChannelValues]] = []

    def add(self, block: Block, channels: ChannelValues) -> None:
        self._blocks.append((block, channels))

    def points(self) -> PointSet:
        blocks = [block for block, _ in self._blocks]
        values = pd.concat([pd.DataFrame(dict(channels.values)) for _, channels in self._blocks], ignore_index=True)
        rejected = pd.concat([pd.DataFrame(dict(channels.rejected)) for _, channels in self._blocks], ignore_index=True)
        labels: dict[str, Any] = {}
        if blocks[0].groups:
            return self._groups(blocks, values, rejected)
        if runlog.TIME in blocks[0].text:
            labels[runlog.TIME] = np.concatenate([np.asarray(block.text[runlog.TIME]) for block in blocks])
        return PointSet(labels, _channel_values(values, rejected), np.zeros(len(values), dtype=bool))

    def _groups(self, blocks: list[Block], values: pd.DataFrame, rejected: pd.DataFrame) -> PointSet:
        cells = pd.concat(
            [pd.DataFrame(dict(enumerate(c.to_pandas().str.strip() for c in b.groups))) for b in blocks],
            ignore_index=True,
        )
        if (unlabelled := (cells == "").any(axis=1)).any():
            line = np.concatenate([block.line_numbers for block in blocks])[unlabelled][0]
            self._notices.count(
                "A row has no group_by label, and is in no point", f"line {line}", int(unlabelled.sum())
            )
        label = functools.reduce(lambda left, right: left + " / " + right, (column for _, column in cells.items()))
        groups = values[~unlabelled].groupby(label[~unlabelled], sort=False)
        means, counts, errors = groups.mean(), groups.count(), groups.sem().fillna(0.0)
        for name, count in counts.items():
            if len(short := count.index[(count > 0) & (count < groups.size())]):
                self._notices.count(f"A group's mean of {name} lacks some of its rows", str(short[0]), len(short))
        scatter = {
            name: Scatter(
                errors[name].to_numpy() * self._rig.channels[name].unit.scale,
                np.maximum(counts[name].to_numpy() - 1.0, 1.0),
            )
            for name in values
            if isinstance(name, str)
        }
        all_rejected = rejected[~unlabelled].groupby(label[~unlabelled], sort=False).any() & means.isna()
        labels = {GROUP: means.index.to_numpy(dtype=object), ROWS: groups.size().to_numpy()}
        return PointSet(labels, _channel_values(means, all_rejected), np.zeros(len(means), dtype=bool), scatter)


def _channel_values(values: pd.DataFrame, rejected: pd.DataFrame) -> ChannelValues:
    return ChannelValues(
        *({str(name): column.to_numpy() for name, column in frame.items()} for frame in (values, rejected))
    )


class TimedRows:
    """Chosen windows if there are any; otherwise the operator's captures, and steady stretches that hold none."""

    def __init__(self, reducer: Reducer, detector: SteadyDetector, windows: Sequence[Window], notices: Notices) -> None:
        self._reducer, self._detector, self._notices = reducer, detector, notices
        self._finder, self._gauges = StretchFinder(), Gauges(detector.typed)
        self._chosen = [(window, Stretch("chosen")) for window in windows]
        self._captured: list[Stretch] = []
        self._names: list[str] = []
        self._span = (np.inf, -np.inf)
        self.holdup = ""  # why the newest row is not steady

    def add(self, block: Block, channels: ChannelValues) -> None:
        assert block.elapsed is not None
        verdicts = self._detector.feed(block.elapsed, channels.values, block.has_event(runlog.GAP, runlog.CLOCK))
        self._names, self.holdup = list(channels.values), verdicts.holdup
        self._span = (np.nanmin(block.elapsed, initial=self._span[0]), np.nanmax(block.elapsed, initial=self._span[1]))
        self._finder.add(verdicts)
        self._gauges.add(block, channels.values)
        for row in np.flatnonzero(block.has_event(runlog.CAPTURE)) + verdicts.held:
            self._captured.append(capture := Stretch("captured", unsteady=not verdicts.steady[row]))
            capture.extend(verdicts, slice(verdicts.window_start[row], row + 1))
        for (start, end), stretch in self._chosen:
            if len(rows := np.flatnonzero((block.elapsed >= start) & (block.elapsed <= end))):
                stretch.extend(verdicts, rows + verdicts.held)

    @property
    def uncaptured_stretch(self) -> int | None:
        """The number of the steady stretch that the newest row is in, unless that holds a capture."""
        if self.holdup or (self._captured and self._captured[-1].end >= self._finder.stretches[-1].start):
            return None
        return len(self._finder.stretches)

    def points(self) -> PointSet:
        return self._points_of(self._chosen_stretches() or self._found_stretches())

    def captured_points(self) -> PointSet:
        return self._points_of(self._captured)

    def _points_of(self, stretches: Sequence[Stretch]) -> PointSet:
        means, scatter = {}, {}
        for name in self._names:
            averages = [stretch.averages[name] for stretch in stretches]
            means[name] = np.array([average.mean for average in averages])
            spread, freedom = np.array([average.scatter_of_mean() for average in averages]).reshape(-1, 2).T
            scatter[name] = Scatter(spread * self._reducer.rig.channels[name].unit.scale, freedom)
        labels = {
            ORIGIN: np.array([stretch.origin for stretch in stretches], dtype=object),
            START: np.array([stretch.start for stretch in stretches]),
            END: np.array([stretch.end for stretch in stretches]),
            ROWS: np.array([stretch.rows for stretch in stretches], dtype=np.int64),
        }
        channels = ChannelValues(means, dict.fromkeys(means, np.zeros(len(stretches), dtype=bool)))
        points = PointSet(labels, channels, np.array([stretch.unsteady for stretch in stretches], dtype=bool), scatter)
        return points.only(~((labels[ORIGIN] == "steady") & self._reducer.reduce(channels, len(stretches)).idle))

    def _chosen_stretches(self) -> list[Stretch]:
        for (start, end), stretch in self._chosen:
            if not stretch.rows:
                covers = f"{self._span[0]:g} to {self._span[1]:g} s"
                raise InputError(f"The window from {start:g} to {end:g} s holds no row. The log covers {covers}.")
            stretch.unsteady = stretch.is_restless(self._detector.window)
        return [stretch for _, stretch in self._chosen]

    def _found_stretches(self) -> list[Stretch]:
        kept = []
        for stretch in sorted([*self._captured, *self._steady()], key=lambda s: s.start):
            span = f"{stretch.start:g} to {stretch.end:g} s"
            left_over = self._gauges.left_over(stretch, self._finder.stretches)
            # A gauge that never changed may well be constant, and a capture is the operator's own word.
            if stretch.origin == "steady" and (stale := next(filter(self._gauges.varies, left_over), None)):
                self._notices.count(f"A calm stretch is no point, because {stale} was not typed again for it", span)
                continue
            for name in left_over:
                self._notices.count(f"A point uses a value of {name} that was typed under other conditions", span)
            kept.append(stretch)
        return kept

    def _steady(self) -> list[Stretch]:
        kept = []
        for stretch in self._finder.stretches:
            if any(stretch.start <= capture.end <= stretch.end for capture in self._captured):
                continue
            if channel := stretch.drifting_channel():
                span = f"{stretch.start:g} to {stretch.end:g} s: {channel}"
                self._notices.count("A calm stretch is no point, because it drifts from end to end", span)
            else:
                kept.append(stretch)
        return kept
