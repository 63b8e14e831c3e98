"""The points of a table of typed readings: each row, each group of repeats, or all the rows together."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from config import runlog
from config.arrays import Array, Index
from config.language import tr
from config.model.rig import Rig
from reduction.engine.channels import ChannelValues
from reduction.engine.results import PointSet
from reduction.framework.flags import Flag
from reduction.logs.cells.numbers import Cells
from reduction.logs.log_reader import Block
from reduction.logs.notices import Notices
from reduction.steady import labels
from reduction.steady.averaged_points import scatter_of
from reduction.steady.averages import average, is_biased_by_cuts
from reduction.steady.limits import Scales, smallest_change
from reduction.steady.places import GroupPlaces, Places, RowPlaces
from reduction.steady.selection import GROUP, ROWS, Selected
from reduction.steady.windows import Window


class TypedRows:
    def __init__(self, rig: Rig, *, is_one_point: bool = False) -> None:
        self._rig = rig
        self._notices = Notices()
        self._is_one_point = is_one_point
        self._blocks: list[Block] = []
        self._channels: list[ChannelValues] = []

    def add(self, block: Block, channels: ChannelValues) -> None:
        self._blocks.append(block)
        self._channels.append(channels)

    def select(self, windows: Sequence[Window]) -> Selected:
        assert not windows
        return self._selected

    @cached_property
    def _selected(self) -> Selected:
        points = self._points()
        return Selected(points, self._places(points), notices=self._notices.sentences())

    def _places(self, points: PointSet) -> Places:
        lines = np.concatenate([block.line_numbers for block in self._blocks])
        if self._is_one_point:
            return RowPlaces(lines[:1], np.empty((1, 0)))
        if self._blocks[0].groups:
            return GroupPlaces(points.labels[GROUP])
        return RowPlaces(lines, np.column_stack(list(_joined([block.readings for block in self._blocks]).values())))

    def _points(self) -> PointSet:
        blocks = self._blocks
        channels = ChannelValues(
            _joined([channels.values for channels in self._channels]),
            _joined([channels.rejected for channels in self._channels]),
            over_time=_joined([channels.over_time for channels in self._channels]),
        )
        texts = {name: _texts([block.labels[name] for block in blocks]) for name in blocks[0].labels}
        count = sum(block.rows for block in blocks)
        if self._is_one_point:
            return self._averaged([np.arange(count)], {}, channels, texts)
        if blocks[0].groups:
            groups = self._groups()
            return self._averaged(list(groups.values()), {GROUP: np.array(list(groups), dtype=object)}, channels, texts)
        if runlog.TIME in blocks[0].text:
            texts = {runlog.TIME: np.concatenate([np.asarray(block.text[runlog.TIME]) for block in blocks]), **texts}
        return PointSet(texts, channels, np.zeros(count, dtype=bool))

    def _groups(self) -> dict[str, Index]:
        """The rows of each group, by its name."""
        columns = [_texts(list(cells)) for cells in zip(*(block.groups for block in self._blocks), strict=True)]
        unlabelled = np.any([column == "" for column in columns], axis=0)
        if unlabelled.any():
            line = np.concatenate([block.line_numbers for block in self._blocks])[unlabelled][0]
            notice = tr("A row has no group_by label, and is in no point")
            self._notices.count(notice, tr("line {line}", line=line), int(unlabelled.sum()))
        groups: dict[str, list[int]] = {}
        for row in np.flatnonzero(~unlabelled).tolist():
            groups.setdefault(" / ".join(column[row] for column in columns), []).append(row)
        return {name: np.array(rows) for name, rows in groups.items()}

    def _averaged(
        self, groups: list[Index], names: dict[str, Any], channels: ChannelValues, texts: Mapping[str, Any]
    ) -> PointSet:
        logged = list(channels.values)
        values = np.column_stack(list(channels.values.values()))
        measured = _joined([block.readings for block in self._blocks])
        scales = Scales([self._rig.channels[name].unit for name in logged])
        smallest = smallest_change(values)
        averages = [average([values[rows]], len(rows), scales, smallest) for rows in groups]
        places = names.get(GROUP, [tr("the one point")])

        means, rejected, clipped, spiky = {}, {}, {}, {}
        for column, name in enumerate(logged):
            own = channels.values[name]
            means[name] = np.array([found.mean[column] for found in averages])
            has_cuts = np.array([channels.rejected[name][rows].any() for rows in groups], dtype=bool)
            rejected[name] = has_cuts & np.isnan(means[name])
            clipped[name] = np.array([is_biased_by_cuts(measured[name][rows], own[rows]) for rows in groups], bool)
            spiky[name] = np.array([found.is_spiky[column] for found in averages], dtype=bool)
            for place, rows, found in zip(places, groups, averages, strict=True):
                if 0 < np.isnan(own[rows]).sum() < len(rows):
                    self._notices.count(tr("A group's mean of {name} lacks some of its rows", name=name), str(place))
                if spikes := int(found.spikes[column]):
                    self._notices.count(
                        tr("A spike of {name} was left out of a point's mean", name=name), str(place), spikes
                    )

        origins = names | {ROWS: np.array([len(rows) for rows in groups], dtype=np.int64)}
        for name, cells in texts.items():
            origins[name] = np.array([labels.summary(Counter(cells[rows])) for rows in groups], dtype=object)
        over_time = {
            key: np.array([_mean_of_known(own[rows]) for rows in groups]) for key, own in channels.over_time.items()
        }
        return PointSet(
            origins,
            ChannelValues(means, rejected, {Flag.CLIPPED: clipped, Flag.SPIKES: spiky}, over_time),
            np.zeros(len(groups), dtype=bool),
            scatter_of(self._rig, logged, averages, in_sequence=self._is_one_point),
        )


def _joined(blocks: list[Mapping[Any, Any]]) -> dict[Any, Any]:
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def _mean_of_known(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else np.nan


def _texts(blocks: list[Cells]) -> NDArray[np.object_]:
    return np.array([cell.strip() for cells in blocks for cell in cells.to_pylist()], dtype=object)
