"""A log's points once the user's decisions are applied to them.

1. Each decision is matched to its point by its place. One that fits no point is kept aside, and told of.
2. Typed values replace their channels' means. Such a value has its channel's stated error, and no scatter.
3. The points that are left out are parted from the rest before any analysis sees those, so no figure, fit or mean can
   hold one. They are reduced by themselves, to a table of their own.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from config.arrays import Index, Mask
from config.language import tr
from config.model.channels import Channel
from config.model.rig import Rig
from config.units.quantities import in_unit_of
from reduction.engine.channels import ChannelValues
from reduction.engine.reducer import Reducer
from reduction.engine.results import MonteCarlo, PointResults, PointSet, points_frame, reduce_points
from reduction.framework.point_tables import POINT
from reduction.logs.notices import Notices
from reduction.steady.places import Places
from reduction.steady.review import Decision, Review
from reduction.steady.selection import NAME, TYPED, Remark, Selected

LEFT_OUT = "left-out"  # the table of the points that are left out


@dataclass(frozen=True)
class Decided:
    """The results of the points that count, and what became of every point. Points are counted from 0, among all."""

    results: PointResults
    places: Places
    is_kept: Mask
    decisions: Mapping[int, Decision]  # by point
    unmatched: Sequence[Decision]
    remarks: Sequence[Remark]
    changes: Sequence[str]  # those of the results' notices that only say what was decided

    @cached_property
    def every_point(self) -> pd.DataFrame:
        """The points in the log's order. One that is left out has the number 0."""
        if self.is_kept.all():
            return self.results.points
        kept = self.results.points.set_axis(np.flatnonzero(self.is_kept))
        left_out = self.results.tables[LEFT_OUT].assign(**{POINT: 0}).set_axis(np.flatnonzero(~self.is_kept))
        return pd.concat([frame for frame in (kept, left_out) if len(frame)]).sort_index()

    def decision_of(self, point: int) -> Decision:
        """What was decided about a point, which may be nothing yet."""
        return self.decisions.get(point) or Decision(self.places[point])


def decide(reducer: Reducer, selected: Selected, review: Review, check: MonteCarlo | None = None) -> Decided:
    """Applies a review's decisions to these points, and reduces them."""
    decisions, unmatched, doubts = _matched(review.decisions, selected.places)
    points = _with_names(_with_every_channel(reducer, review, selected.points), decisions)
    points, typed, refusals = _with_typed_values(reducer.rig, points, decisions)
    is_kept = np.ones(len(points.unsteady), dtype=bool)
    is_kept[[point for point, decision in decisions.items() if decision.is_left_out]] = False

    if is_kept.all():
        results = reduce_points(reducer, points, check)
    else:
        results = reduce_points(reducer, _some_of(points, np.flatnonzero(is_kept)), check)
        left_out, _ = points_frame(reducer, _some_of(points, np.flatnonzero(~is_kept)))
        results = replace(results, tables={**results.tables, LEFT_OUT: left_out.drop(columns=POINT)})

    numbers = np.cumsum(is_kept)
    remarks = [remark for remark in selected.remarks if remark.channel not in typed.get(remark.point, ())]
    told = Notices()
    for remark in remarks:
        if is_kept[remark.point]:
            told.count(remark.sentence, tr("point {number}", number=numbers[remark.point]), remark.times)
    changes = list(_changes(selected, decisions, typed, numbers))
    doubts += [*refusals, *_limits_of_typing(reducer, typed)]
    notices = [*changes, *doubts, *selected.notices, *told.sentences(), *results.notices]
    results = replace(results, notices=notices)
    return Decided(results, selected.places, is_kept, decisions, unmatched, remarks, changes)


def typed_value(channel: Channel, amount: str) -> float:
    """An amount in the channel's unit. Raises ValueError, with the reason, if the channel cannot have it."""
    value = in_unit_of(amount, channel.unit)
    if channel.limits and not channel.limits[0] <= channel.unit.to_si(value) <= channel.limits[1]:
        low, high = (channel.unit.from_si(limit) for limit in channel.limits)
        raise ValueError(
            tr(
                "{amount} is outside the channel's range, {low:g} to {high:g} {unit}.",
                amount=amount,
                low=low,
                high=high,
                unit=channel.unit.text,
            )
        )
    return value


def _matched(decisions: Sequence[Decision], places: Places) -> tuple[dict[int, Decision], list[Decision], list[str]]:
    """The decision of each point that has one; those that have no point; and a sentence for each that is not exact."""
    matches = [places.find(decision.place) for decision in decisions]
    claims = Counter((point, match.is_exact) for match in matches for point in match.points)
    by_point: dict[int, Decision] = {}
    unmatched = []
    sentences = []
    for decision, (points, is_exact) in zip(decisions, matches, strict=True):
        if is_exact:
            is_alone = points[0] not in by_point
        else:
            is_alone = bool(points) and claims[points[0], True] + claims[points[0], False] == 1
        if not is_alone:
            unmatched.append(decision)
            sentences.append(
                tr(
                    "What was decided for {place} fits no one point, and is not used: {decision}.",
                    place=decision.place,
                    decision=decision,
                )
            )
            continue
        by_point |= dict.fromkeys(points, decision)
        if not is_exact:
            sentences.append(
                tr(
                    "What was decided for {place} is used for {places}: {decision}.",
                    place=decision.place,
                    places=places[points[0]],
                    decision=decision,
                )
            )
    return dict(sorted(by_point.items())), unmatched, sentences


def _with_every_channel(reducer: Reducer, review: Review, points: PointSet) -> PointSet:
    """With empty values for the channels that are needed or typed, and that the log has no column for."""
    wanted = {*reducer.used_channels, *review.typed_channels}
    channels = points.channels
    absent = [name for name in reducer.rig.channels if name in wanted and name not in channels.values]
    if not absent:
        return points
    count = len(points.unsteady)
    nowhere = dict.fromkeys(absent, np.zeros(count, dtype=bool))
    doubts = {flag: {**doubted, **nowhere} for flag, doubted in channels.doubts.items()}
    channels = replace(channels.with_empty(absent, count), doubts=doubts)
    scatter = points.scatter
    if scatter:
        none = np.zeros_like(next(iter(scatter.deviations.values())))
        scatter = replace(scatter, deviations={**scatter.deviations, **dict.fromkeys(absent, none)})
    return replace(points, channels=channels, scatter=scatter)


def _with_names(points: PointSet, decisions: Mapping[int, Decision]) -> PointSet:
    """With a column of names, if any point has one. A log's own column of that heading names the others."""
    named = {point: decision.name for point, decision in decisions.items() if decision.name}
    if not named:
        return points
    names = np.array(points.labels.get(NAME, [""] * len(points.unsteady)), dtype=object)
    names[list(named)] = list(named.values())
    return replace(points, labels={**points.labels, NAME: names})


def _with_typed_values(
    rig: Rig, points: PointSet, decisions: Mapping[int, Decision]
) -> tuple[PointSet, dict[int, dict[str, float]], list[str]]:
    """The points with their typed values; those values by point; and a sentence for each that cannot be used."""
    typed: dict[int, dict[str, float]] = {}
    refusals = []
    for point, decision in decisions.items():
        for name, amount in decision.typed.items():
            try:
                if name not in rig.channels:
                    raise ValueError(tr("The rig has no such channel."))
                value = typed_value(rig.channels[name], amount)
            except ValueError as error:
                refusals.append(
                    tr(
                        "{name} = {amount}, typed for {place}, is not used. {error}",
                        name=name,
                        amount=amount,
                        place=decision.place,
                        error=error,
                    )
                )
            else:
                typed.setdefault(point, {})[name] = value
    if not typed:
        return points, typed, refusals

    points = _some_of(points, np.arange(len(points.unsteady)))  # a copy, since the selection keeps its own
    channels = points.channels
    marks = np.full(len(points.unsteady), "", dtype=object)
    for point, values in typed.items():
        marks[point] = " ".join(values)
        for name, value in values.items():
            channels.values[name][point] = value
            for doubted in (channels.rejected, *channels.doubts.values()):
                doubted[name][point] = False
            if points.scatter:
                points.scatter.deviations[name][point] = 0.0
    return replace(points, labels={**points.labels, TYPED: marks}), typed, refusals


def _some_of(points: PointSet, wanted: Index) -> PointSet:
    """A copy of these points alone."""
    channels = points.channels
    scatter = points.scatter
    if scatter:
        deviations = {name: own[wanted] for name, own in scatter.deviations.items()}
        scatter = replace(scatter, deviations=deviations, batches=scatter.batches[wanted])
    return PointSet(
        {name: np.asarray(cells)[wanted] for name, cells in points.labels.items()},
        ChannelValues(
            {name: own[wanted] for name, own in channels.values.items()},
            {name: own[wanted] for name, own in channels.rejected.items()},
            {flag: {name: own[wanted] for name, own in doubted.items()} for flag, doubted in channels.doubts.items()},
            {key: own[wanted] for key, own in channels.over_time.items()},
        ),
        points.unsteady[wanted],
        scatter,
    )


def _changes(
    selected: Selected, decisions: Mapping[int, Decision], typed: Mapping[int, Mapping[str, float]], numbers: Index
) -> Iterator[str]:
    """Says which points were left out, and which values were typed in place of what."""
    left_out = [
        f'{selected.places[point]} ("{decision.name}")' if decision.name else str(selected.places[point])
        for point, decision in decisions.items()
        if decision.is_left_out
    ]
    if left_out:
        yield tr("Left out of every figure, fit and mean, and not numbered: {left_out}.", left_out=", ".join(left_out))
    logged = selected.points.channels.values
    by_channel: dict[str, list[str]] = {}
    for point, values in typed.items():
        for name in values if not decisions[point].is_left_out else ():
            was = logged[name][point] if name in logged else np.nan
            instead = tr(" (logged: {value:.5g})", value=was) if np.isfinite(was) else ""
            by_channel.setdefault(name, []).append(
                tr(
                    "{typed} in point {number}{instead}",
                    typed=decisions[point].typed[name],
                    number=numbers[point],
                    instead=instead,
                )
            )
    for name, entries in by_channel.items():
        yield tr("{name} was typed by hand: {entries}.", name=name, entries=", ".join(entries))


def _limits_of_typing(reducer: Reducer, typed: Mapping[int, Mapping[str, float]]) -> Iterator[str]:
    """Says what a typed value does not pass through, where a user might think that it does."""
    channels = reducer.rig.channels
    names = dict.fromkeys(name for values in typed.values() for name in values)
    if calibrated := [name for name in names if channels[name].calibration]:
        yield tr(
            "A typed value is taken as it stands, without its channel's calibration: {calibrated}.",
            calibrated=", ".join(calibrated),
        )
    if names and reducer.time_keys:
        yield tr("Rates and integrals come from the logged rows, so a typed value does not change them.")
