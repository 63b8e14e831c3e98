"""The points of a timed log: chosen windows if there are any; or else captures, and each other steady setting.

Once the last row is in, the log is surveyed for its captures and plateaus. That is done once, and each window is
averaged once, so that asking again with one window moved costs only that window.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from config import runlog
from config.errors import InputError
from config.language import tr
from config.units.durations import format_duration
from reduction.engine.channels import ChannelValues
from reduction.logs.log_reader import Block
from reduction.logs.notices import Notices
from reduction.steady import limits, reasons
from reduction.steady.averaged_points import timed_points
from reduction.steady.bins import PARTS, Bins, Timing
from reduction.steady.gauges import Gauges
from reduction.steady.idle import IdleTest
from reduction.steady.labels import Labels
from reduction.steady.places import span_text
from reduction.steady.search import Plateau, find_plateaus
from reduction.steady.selection import Remark, Selected
from reduction.steady.settings import best_of, differ, group_by_setting, was_retyped
from reduction.steady.short_logs import FEWEST_ROWS, fitted_to_log
from reduction.steady.timed_log import Averaged, Stretch, TimedLog
from reduction.steady.windows import Window


@dataclass(frozen=True)
class _Survey:
    """What the rule makes of a whole log."""

    captures: list[Averaged]
    bins: Bins
    timing: Timing
    plateaus: Sequence[Plateau]
    obstacle: reasons.Obstacle | None


@dataclass(frozen=True)
class _Point:
    """An average, with what is doubtful in it."""

    averaged: Averaged
    left_over: Sequence[str]  # the gauges that were last typed at other conditions
    changing: Sequence[str] = ()  # the channels that are at one setting as it begins, and at another as it ends


class TimedRows:
    def __init__(self, log: TimedLog, *, is_one_point: bool = False, keeps_idle: bool = False) -> None:
        self._log = log
        self._watch = log.watch
        self._is_one_point = is_one_point
        self._keeps_idle = keeps_idle
        self._gauges = Gauges(self._watch.typed)
        self._labels = Labels()
        self._capture_rows: list[int] = []
        self._span = (np.inf, -np.inf)
        self._of_window: dict[Window, _Point] = {}

    def add(self, block: Block, channels: ChannelValues) -> None:
        assert block.elapsed is not None
        offset = self._log.rows
        self._log.add(block, channels)
        self._gauges.add(block, channels.values)
        self._labels.add(block.labels, block.rows)
        self._span = (np.nanmin(block.elapsed, initial=self._span[0]), np.nanmax(block.elapsed, initial=self._span[1]))
        self._capture_rows += (np.flatnonzero(block.has_event(runlog.CAPTURE)) + offset).tolist()

    def select(self, windows: Sequence[Window]) -> Selected:
        notices: list[str] = []
        if windows:
            found = [self._chosen(window) for window in windows]
        elif self._is_one_point:
            found = [self._judged("whole log", [(0, self._log.rows)])]
        else:
            found, notices = self._found
        averages = [point.averaged for point in found]
        labels = self._labels.of(point.stretch.ranges for point in averages)
        selected = timed_points(self._watch.reducer.rig, self._watch.logged, averages, labels)
        return replace(selected, remarks=[*_remarks(found), *selected.remarks], notices=notices)

    def span_of(self, window: Window) -> Window:
        """The times of the first and the last row in a window. Raises InputError if it holds none."""
        ranges = self._rows_within(window)
        if len(ranges) > 1:  # the clock stepped back
            return window
        first, after = ranges[0]
        return self._log.elapsed_at(first), self._log.elapsed_at(after - 1)

    def prepare_windows(self) -> None:
        """Averages the points that were found as if they were chosen, which they become when any window is edited."""
        for point in self._found[0]:
            if point.averaged.start <= point.averaged.end:
                self._chosen((point.averaged.start, point.averaged.end))

    @cached_property
    def _survey(self) -> _Survey:
        captures = [self._log.capture_at(row) for row in self._capture_rows]
        bins = self._log.all_bins()
        timing = self._log.timing if captures else fitted_to_log(self._log.timing, self._watch, bins)
        if timing != self._log.timing:
            bins = self._log.bins_of([(0, self._log.rows)], timing)
        return _Survey(captures, bins, timing, *find_plateaus(self._watch, bins, timing.bins_a_window))

    def _chosen(self, window: Window) -> _Point:
        if window not in self._of_window:
            self._of_window[window] = self._judged("chosen", self._rows_within(window))
        return self._of_window[window]

    def _rows_within(self, window: Window) -> list[tuple[int, int]]:
        ranges = self._log.rows_within(window, self._survey.bins)
        if not ranges:
            covers = tr("{start:g} to {end:g} s", start=self._span[0], end=self._span[1])
            start, end = window
            raise InputError(
                tr(
                    "The window from {start:g} to {end:g} s holds no row. The log covers {covers}.",
                    start=start,
                    end=end,
                    covers=covers,
                )
            )
        return ranges

    def _judged(self, origin: str, ranges: list[tuple[int, int]]) -> _Point:
        """Rows that the user picked."""
        is_steady = self._is_steady(ranges)
        point = self._log.averaged(Stretch(origin, ranges, is_steady))
        return _Point(point, self._left_over_gauges(point), () if is_steady else self._changing(point))

    def _is_steady(self, ranges: list[tuple[int, int]]) -> bool:
        """A capture's rows are as steady as the capture. Others are if they lie on a plateau, or settle as a whole."""
        survey = self._survey
        for capture in survey.captures:
            if capture.stretch.ranges == ranges:
                return capture.stretch.is_steady
        firsts = survey.bins.first_row[[plateau.first for plateau in survey.plateaus]]
        afters = survey.bins.after_row[[plateau.after - 1 for plateau in survey.plateaus]]
        is_on_plateau = ((firsts <= ranges[0][0]) & (ranges[-1][1] <= afters)).any()
        return bool(is_on_plateau) or self._log.settles_as_a_whole(ranges)

    def _changing(self, point: Averaged) -> list[str]:
        """The channels that differ, by far more than they scatter, between a point's first quarter and its last."""
        batches = (point.average.mean + point.average.deviations)[:, self._watch.columns]
        quarter = len(batches) // PARTS
        if quarter < 2:
            return []
        first, last = batches[:quarter], batches[-quarter:]
        is_clear = np.abs(first.mean(axis=0) - last.mean(axis=0)) > 2 * (first.std(axis=0) + last.std(axis=0))
        is_large = differ(self._watch, limits.WANDER, first.mean(axis=0), last.mean(axis=0))
        changes = is_clear & is_large
        of_settings = changes & ~self._watch.scales.is_temperature  # which the temperatures only follow
        return [self._watch.channels[at] for at in np.flatnonzero(of_settings if of_settings.any() else changes)]

    @cached_property
    def _found(self) -> tuple[list[_Point], list[str]]:
        """The captures and the other steady settings, with what there is to tell of the search."""
        survey = self._survey
        bins, timing = survey.bins, survey.timing
        notices = Notices()
        averages = list(survey.captures)
        idle = []
        is_idle = self._idle_test(bins)
        for setting in group_by_setting(self._watch, bins, timing, survey.plateaus):
            plateau = best_of(setting)
            first, after = bins.first_row[setting[0].first], bins.after_row[setting[-1].after - 1]
            if any(first <= row < after for row in self._capture_rows):
                continue
            if is_idle(plateau):
                idle.append(plateau)
                continue
            rows = self._log.without_stray_ends(bins[plateau.calm_first : plateau.calm_after])
            averages.append(self._log.averaged(Stretch("steady", [rows])))
        averages.sort(key=lambda point: point.stretch.ranges)

        found = []
        for point in averages:
            left_over = self._left_over_gauges(point)
            stale = [name for name in left_over if self._gauges.varies(name)]
            # A gauge that never changed may well be constant, and a capture is the operator's own word.
            if stale and point.stretch.origin == "steady":
                span = span_text((point.start, point.end))
                notices.count(
                    tr("A calm stretch is no point, because {name} was not typed again for it", name=stale[0]), span
                )
            else:
                found.append(_Point(point, left_over))

        if found and timing.window < self._log.timing.window:
            notices.add(
                tr(
                    "The log runs too briefly for the steady window, so one of {window:.0f} s was used.",
                    window=timing.window,
                )
            )
        if not found:
            notices.add(tr("No point was found: {idle}", idle=self._why_none(idle)))
        elif not self._watch.results:  # only there is idleness a guess
            for plateau in idle:
                notices.count(tr("A steady stretch is no point, because the bench seems idle"), _span(plateau, bins))
        return found, notices.sentences()

    def _idle_test(self, bins: Bins) -> Callable[[Plateau], bool]:
        if self._keeps_idle:
            return lambda _: False
        if self._watch.results:
            return lambda plateau: plateau.is_idle
        test = IdleTest(self._watch, bins)
        return lambda plateau: test.looks_idle(plateau.level, plateau.scatter)

    def _left_over_gauges(self, point: Averaged) -> list[str]:
        """The gauges that were not typed between the last setting before this point and the point's end."""
        if not self._watch.typed:
            return []
        if unconfirmed := self._gauges.unconfirmed_at(point.end):
            return unconfirmed
        bins = self._survey.bins
        level = point.average.mean[self._watch.columns]
        for plateau in reversed(self._survey.plateaus):
            if bins.first_row[plateau.after - 1] >= point.stretch.ranges[0][0]:
                continue
            is_other = differ(self._watch, limits.STEP, plateau.level, level).any()
            if is_other or was_retyped(self._watch, plateau.level, level):
                # From the start of the plateau's last bin, since a gauge is often typed just before the change.
                return self._gauges.not_typed_between(float(bins.start[plateau.after - 1]), point.end)
        return []

    def _why_none(self, idle: Sequence[Plateau]) -> str:
        survey = self._survey
        bins, plateaus = survey.bins, survey.plateaus
        if idle:
            span = _span(max(idle, key=lambda plateau: plateau.length), bins)
            is_most = sum(plateau.length for plateau in plateaus) > 0.75 * len(bins)
            return reasons.idle(span, has_results=bool(self._watch.results), is_most_of_log=is_most)
        if plateaus:
            return tr("each steady stretch has a gauge that was not typed again for it.")
        if survey.obstacle:
            return survey.obstacle.explained()
        if self._log.rows < FEWEST_ROWS:
            return reasons.too_few_rows(self._log.rows)
        return reasons.too_broken(survey.timing, self._watch.typed)


def _remarks(found: Sequence[_Point]) -> Iterator[Remark]:
    for at, point in enumerate(found):
        for name in point.left_over:
            yield Remark(
                at,
                name,
                tr("A point uses a value of {name} that was typed under other conditions", name=name),
                is_doubt=True,
            )
        if point.changing:
            sentence = tr(
                "A point spans a change of {changing}, so its mean is of no one setting",
                changing=", ".join(point.changing),
            )
            yield Remark(at, point.changing[0], sentence, is_doubt=True)


def _span(plateau: Plateau, bins: Bins) -> str:
    return tr(
        "{start} to {end}",
        start=format_duration(bins.start[plateau.first]),
        end=format_duration(bins.end[plateau.after - 1]),
    )
