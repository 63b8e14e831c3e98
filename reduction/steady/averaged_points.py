"""Averages made into points, with the flags and remarks that their readings call for."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from config.arrays import Mask
from config.language import tr
from config.model.rig import Rig
from reduction.engine.channels import ChannelValues
from reduction.engine.results import PointSet
from reduction.engine.scatter import BATCHES, Scatter
from reduction.engine.timeline import of_points
from reduction.framework.flags import Flag
from reduction.steady.averages import Average
from reduction.steady.places import TimePlaces
from reduction.steady.selection import END, ORIGIN, ROWS, START, Remark, Selected
from reduction.steady.timed_log import Averaged

_HOLE = 0.2  # of a point's batches: so many in a row without a reading make a channel patchy


def timed_points(
    rig: Rig, logged: Sequence[str], found: Sequence[Averaged], labels: Mapping[str, Sequence[str]]
) -> Selected:
    """`logged` names the channels of each average."""
    averages = [point.average for point in found]
    origins = {
        ORIGIN: np.array([point.stretch.origin for point in found], dtype=object),
        START: np.array([point.start for point in found]),
        END: np.array([point.end for point in found]),
        ROWS: np.array([average.rows for average in averages], dtype=np.int64),
    }
    means = np.array([average.mean for average in averages]).reshape(-1, len(logged))

    def by_channel(marks: Sequence[Any]) -> dict[str, Mask]:
        return dict(zip(logged, np.array(marks, dtype=bool).reshape(-1, len(logged)).T, strict=True))

    doubts: dict[str, dict[str, Mask]] = {
        Flag.CLIPPED: by_channel([np.isin(logged, point.clipped) for point in found]),
        Flag.SPIKES: by_channel([average.is_spiky for average in averages]),
        Flag.PATCHY: by_channel([_is_patchy(average) for average in averages]),
    }
    time_keys = found[0].over_time if found else ()
    over_time = {key: np.array([point.over_time[key] for point in found]) for key in time_keys}
    points = PointSet(
        origins | {name: np.array(texts, dtype=object) for name, texts in labels.items()},
        ChannelValues(
            dict(zip(logged, means.T.copy(), strict=True)),
            by_channel([np.isin(logged, point.rejected) for point in found]),
            doubts,
            of_points(over_time, np.array([point.end - point.start for point in found])),
        ),
        np.array([not point.stretch.is_steady for point in found], dtype=bool),
        scatter_of(rig, logged, averages, in_sequence=True),
    )
    places = TimePlaces([(point.start, point.end) for point in found])
    return Selected(points, places, list(_remarks(logged, found, doubts)))


def scatter_of(rig: Rig, logged: Sequence[str], averages: Sequence[Average], *, in_sequence: bool) -> Scatter:
    deviations = np.zeros((len(logged), len(averages), BATCHES))
    for at, average in enumerate(averages):
        batches = len(average.deviations)
        known = np.maximum((~np.isnan(average.deviations)).sum(axis=0), 2)
        # A channel that some batches lack has fewer readings behind its mean.
        widening = np.sqrt(batches * (batches - 1) / (known * (known - 1)))
        deviations[:, at, :batches] = (np.nan_to_num(average.deviations) * widening).T
    return Scatter(
        {name: deviations[at] * rig.channels[name].unit.scale for at, name in enumerate(logged)},
        np.array([len(average.deviations) for average in averages], dtype=np.intp),
        in_sequence,
    )


def _is_patchy(average: Average) -> Mask:
    """Whether each channel's readings stop for a good part of the point. A slower schedule leaves no such hole."""
    absent = np.isnan(average.deviations)
    if not absent.any():
        return np.zeros(absent.shape[1], dtype=bool)
    hole = max(3, round(_HOLE * len(absent)))
    if len(absent) < hole:
        return np.zeros(absent.shape[1], dtype=bool)
    has_hole = np.lib.stride_tricks.sliding_window_view(absent, hole, axis=0).all(axis=-1).any(axis=0)
    return np.asarray(has_hole & ~absent.all(axis=0))


def _remarks(
    logged: Sequence[str], found: Sequence[Averaged], doubts: Mapping[str, Mapping[str, Mask]]
) -> Iterator[Remark]:
    sentences = {
        Flag.CLIPPED: tr(
            "The mean of {name} is biased, because its range or calibration cuts off one side of its scatter"
        ),
        Flag.SPIKES: tr("The mean of {name} holds more spikes than can be left out"),
        Flag.PATCHY: tr("The mean of {name} is of only a part of its point, because its readings break off"),
    }
    for flag, sentence in sentences.items():
        for name, doubted in doubts[flag].items():
            for at in np.flatnonzero(doubted).tolist():
                yield Remark(at, name, sentence.format(name=name))
    for at, point in enumerate(found):
        for column in np.flatnonzero(point.average.spikes).tolist():
            sentence = tr("A spike of {name} was left out of a point's mean", name=logged[column])
            yield Remark(at, logged[column], sentence, int(point.average.spikes[column]))
