"""A whole log through the reduction, block by block, to its samples and its points.

Making a `Pipeline` opens the log against the rig, and chooses how rows become points: `TimedRows` for a logger's
samples, `TypedRows` for a table of operating points. `run` then takes each block through three steps:

1. It is read and calibrated. For a long log that happens on a helper thread, ahead of the rest.
2. Its rows are reduced to samples, which go to the caller and are not kept.
3. The selection sees it, and keeps what it needs to make the points.

After the last block the selection gives its points. What the user decided about them, in the log's review, is applied,
and they are reduced in turn. `decided` does that last part again for another review, without reading the log. All but
step 1 run on the caller's thread.
"""

import copy
import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from config import runlog
from config.errors import HeatbenchError, InputError
from config.interfaces import worded
from config.language import tr
from config.model.formulas import FORMULAS
from config.model.rig import Rig
from reduction.engine.channels import ChannelValues, calibrated
from reduction.engine.evaluation import Columns
from reduction.engine.reducer import Reduced, Reducer
from reduction.engine.results import MonteCarlo, PointResults
from reduction.figures.reductions import with_figures
from reduction.formulas.analysis import Formulas
from reduction.framework.analysis import flags_column
from reduction.logs.labels import RowChoice
from reduction.logs.log_reader import Block, LogReader
from reduction.logs.merging import Merge
from reduction.logs.sources.run_parts import first_part, later_starts, parts_of
from reduction.output.background import read_ahead
from reduction.output.presentation import totals_sentence
from reduction.steady.bins import Timing
from reduction.steady.decided import Decided, decide
from reduction.steady.review import Review
from reduction.steady.review_file import BrokenReviewError, read_review, review_file, review_files, review_text
from reduction.steady.selection import Selection
from reduction.steady.timed import TimedRows
from reduction.steady.timed_log import TimedLog
from reduction.steady.typed import TypedRows
from reduction.steady.windows import Window, WindowFromStart, counted_as, on_own_clock
from reduction.workflows.reviewed_rigs import chosen_rig, reads_alike
from reduction.workflows.simulated import simulation_notice


@dataclass(frozen=True)
class Summary:
    """What is left of a log once its samples have been handed over."""

    results: PointResults
    rows: int
    flagged: Mapping[str, Counter[str]]  # rows with each flag, by analysis


class Pipeline:
    """One log, opened for one pass through the reduction."""

    def __init__(
        self,
        log: Path,
        rig: Rig | None,
        windows: Sequence[Window] = (),
        merges: Sequence[Merge] = (),
        required: list[str] | None = None,
        *,
        log_settings: Mapping[str, object] | None = None,
        review: Review | None = None,
        keeps_idle: bool = False,
        where: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """Opens the log. With no `rig`, its review must hold one, or it must be a run log, which holds its own.

        `windows` win over the review's, and `log_settings` over the keys of the rig's [log].
        `review` is used in place of the one beside the log; an empty one leaves that aside.
        `required` names the channels that it must have: by default, those that the analyses use.
        `keeps_idle` makes points of steady stretches in which nothing flows or heats, as a calibration needs.
        `where` keeps only the rows that have one of these words in each of these columns.
        """
        log = first_part(log)
        self.review = read_review(log) if review is None else review
        chosen, self._rig_notices = chosen_rig(log, rig, self.review)
        self.reducer = Reducer(chosen.with_log_settings(log_settings) if log_settings else chosen)
        self.rig = self.reducer.rig
        # The review's own rig was saved as the window had it, where any channel may wait for typed values.
        is_reviewed_rig = rig is None and self.review.rig_text is not None
        used = self.reducer.used_channels
        by_hand = [*self.review.typed_channels, *(used if is_reviewed_rig else ())]
        required = required or [name for name in used if name not in by_hand]
        reader = LogReader(log, self.rig, required, merges, by_hand)
        self._reader = reader
        self._choice = RowChoice(reader.table, where) if where else None
        self.log = reader.table
        self.merges = merges
        self.channels = reader.channels
        self.absent_channels = [name for name in used if name not in reader.channels]
        self.step = reader.step
        self._named_windows = self._on_own_clock(windows)
        self.windows = self._named_windows or list(self.review.windows)
        self._later_starts = later_starts(log)
        self._review_files = review_files(log) if review is None or _is_saved(log, review) else []
        if self.windows and not reader.has_times:
            remedy = worded(tr("Set time or interval in the rig file's [log]."), tr("Set time or interval in [log]."))
            raise InputError(tr("{log}: windows of time need a log with times. {remedy}", log=log, remedy=remedy))

        self._last_columns: Columns = {}  # the results of the newest block
        self._timeline = self.reducer.timeline(reader.step)
        if self.reducer.time_keys and not reader.has_times:
            remedy = worded(tr("Set time or interval in the rig file's [log]."), tr("Set time or interval in [log]."))
            raise InputError(
                tr("{log}: a formula's rate or integral needs a log with times. {remedy}", log=log, remedy=remedy)
            )

        is_one_point = self.rig.log.rows == "one-point"
        self.steady_window: float | None = None
        self._selection: Selection = TypedRows(self.rig, is_one_point=is_one_point)
        if self.windows or reader.rows_are_samples:
            timing = Timing.of(self.rig.steady.window, reader.step, reader.table.tick)
            timed_log = TimedLog(self.reducer, reader.channels, timing)
            self.steady_window = timing.window
            self._selection = TimedRows(timed_log, is_one_point=is_one_point, keeps_idle=keeps_idle)

    @property
    def inputs(self) -> list[Path]:
        """The files that the results come from."""
        return [*parts_of(self.log.path), *(Path(merge.log) for merge in self.merges), *self._review_files]

    @property
    def timed_rows(self) -> TimedRows | None:
        """What makes the points, if they are stretches of a logger's samples whatever the review says."""
        return self._selection if self._reader.rows_are_samples and isinstance(self._selection, TimedRows) else None

    def review_facts(self) -> dict[str, object]:
        """What the provenance records of the review, if there is one. That holds even if it could not be saved."""
        if self.review == Review():
            return {}
        text = review_text(self.review)
        return {"review": {"text": text, "sha256": hashlib.sha256(text.encode(errors="replace")).hexdigest()}}

    def run(self, take_samples: Callable[[pd.DataFrame], None], check: MonteCarlo | None = None) -> Summary:
        """Reduces the log. Each block of samples is handed over at once, so the log need not fit in memory."""
        rows, flagged = self.read(take_samples)
        return Summary(self.decided(self.review, check).results, rows, flagged)

    def read(self, take_samples: Callable[[pd.DataFrame], None]) -> tuple[int, dict[str, Counter[str]]]:
        """The first part of `run`. Returns the number of rows, and of those with each flag by analysis."""
        flagged: dict[str, Counter[str]] = {name: Counter() for name in self.reducer.analyses}
        rows = 0
        for block, channels in self._calibrated_blocks():
            samples = self._samples(block, channels, self._reduced_and_selected(block, channels))
            take_samples(samples)
            rows += block.rows
            for name, counts in flagged.items():
                for text, times in samples[flags_column(name)].value_counts().items():
                    counts.update(dict.fromkeys(str(text).split(), times))
        return rows, flagged

    def decided(self, review: Review, check: MonteCarlo | None = None) -> Decided:
        """The points as this review has them, once the log has been read. The rig stays as it is."""
        selected = self._selection.select(self._named_windows or review.windows)
        if self._choice and review.decisions:  # those about the rows that were not chosen are no mistake
            others = {line for lines in self._choice.other_lines for line in lines.tolist()}
            places = [one.place for one in review.decisions if one.place.line in others]
            review = review.without([place for place in places if not selected.places.find(place).points])
        decided = decide(self.reducer, selected, review, check)
        choices = self._choices(review)
        notices = self._notices(decided.results, [*choices, *self._without_windows(review), *self._untyped(decided)])
        simulation = self.log.preamble.simulated if self.log.preamble else ""
        results = with_figures(self.rig, replace(decided.results, notices=notices, simulation=simulation))
        return replace(decided, results=results, changes=[*choices, *decided.changes])

    def corrected(self, review: Review) -> "Pipeline | None":
        """The log as it was read, under this review's rig. None unless that rig gives the same kinds of result from the
        same readings.

        Its points are those that the first rig found and judged steady, so they only foretell a new reading's.
        """
        try:
            rig, notices = chosen_rig(self.log.path, None, review)
            reducer = Reducer(rig)
        except HeatbenchError:  # which a new reading will tell of
            return None
        is_alike = reads_alike(self.rig, rig) and _outline(reducer) == _outline(self.reducer)
        if not is_alike or reducer.time_keys or self.reducer.time_keys:  # rates and integrals need every row
            return None
        corrected = copy.copy(self)
        corrected.rig = rig
        corrected.reducer = reducer
        corrected._rig_notices = notices
        return corrected

    def _on_own_clock(self, windows: Sequence[Window]) -> list[Window]:
        """The windows in the log's own elapsed seconds.

        Windows that all end before its clock begins can only have been meant from its first row.
        """
        first = self.log.first_time
        are_plain = not any(isinstance(window, WindowFromStart) for window in windows)
        if windows and are_plain and all(start >= 0 and end < first for start, end in windows):
            self._reader.notices.add(
                worded(
                    tr(
                        "The log's clock starts at {first:g} s, after every window, so they are counted from its "
                        "first row. To count so in every log, add --from-start.",
                        first=first,
                    ),
                    tr(
                        "The log's clock starts at {first:g} s, after every window, so they are counted from its "
                        "first row.",
                        first=first,
                    ),
                )
            )
            windows = counted_as(windows, from_start=True)
        return on_own_clock(windows, first)

    def _calibrated_blocks(self) -> Iterator[tuple[Block, ChannelValues]]:
        blocks = ((block, self._calibrated(block)) for block in self._reader.blocks(self._choice))
        yield from read_ahead(blocks, self.log.path)

    def _reduced_and_selected(self, block: Block, channels: ChannelValues) -> Reduced:
        needed = channels.with_empty(self.absent_channels, block.rows)
        if block.elapsed is None:
            reduced = self.reducer.reduce(needed, block.rows)
        else:
            reduced = self.reducer.reduce_next(needed, block.elapsed, self._timeline)
        # Not on the reader's thread: two that each make many short calls to numpy only queue for the GIL.
        self._selection.add(block, replace(channels, over_time=reduced.over_time))
        self._last_columns = reduced.columns
        return reduced

    def _calibrated(self, block: Block) -> ChannelValues:
        channels = calibrated(self.rig, block.readings)
        for name, rejected in channels.rejected.items():
            if rejected.any():
                notice = tr(
                    "A reading of {name} is outside its range, span or calibration, and was not used", name=name
                )
                place = tr(
                    "line {line}: {reading:g}",
                    line=block.line_numbers[rejected][0],
                    reading=block.readings[name][rejected][0],
                )
                self._reader.notices.count(notice, place, int(rejected.sum()))
        return channels

    def _samples(self, block: Block, channels: ChannelValues, reduced: Reduced) -> pd.DataFrame:
        text = {name: cells.to_pandas() for name, cells in block.text.items()}
        leading = {runlog.TIME: text.pop(runlog.TIME, None), runlog.ELAPSED: block.elapsed}
        return pd.DataFrame(
            {name: column for name, column in leading.items() if column is not None}
            | self.reducer.channel_columns(channels)
            | reduced.columns
            | text,
            copy=False,
        )

    def _choices(self, review: Review) -> list[str]:
        """Says what was taken from the review, beside its decisions about points."""
        if not review.windows:
            return self._rig_notices
        file = (self._review_files or [review_file(self.log.path)])[0].name
        if self._named_windows:
            return [
                *self._rig_notices,
                tr("The points are the windows that were named, and not those in {file}.", file=file),
            ]
        return [*self._rig_notices, tr("The points are the windows chosen in {file}.", file=file)]

    def _without_windows(self, review: Review) -> Iterator[str]:
        """Names the parts of a continued run that begin after the review's last window, and so have no point."""
        if self._named_windows or not review.windows:
            return
        last = max(end for _, end in review.windows)
        for part, start in self._later_starts.items():
            if start > last:
                yield worded(
                    tr(
                        "The run went on in {name}, which has no point, as every chosen window is earlier. Add a "
                        "window there in the review, or reduce with --no-review.",
                        name=part.name,
                    ),
                    tr(
                        "The run went on in {name}, which has no point, as every chosen window is earlier. Press “Add "
                        "a window” or “Find automatically”.",
                        name=part.name,
                    ),
                )

    def _untyped(self, decided: Decided) -> Iterator[str]:
        """Says which channels have no column, and no typed value either in some point."""
        for name in self.absent_channels:
            column = decided.results.points[runlog.heading(name, self.rig.channels[name].unit.text)]
            if column.isna().any() or column.empty:
                yield worded(
                    tr(
                        "The log has no column for {name}. In a review, give it one, or type its value for each point.",
                        name=name,
                    ),
                    tr(
                        "The log has no column for {name}. Choose one under “Columns and rig”, or type its values.",
                        name=name,
                    ),
                )

    def _notices(self, results: PointResults, of_review: Sequence[str]) -> list[str]:
        preamble = self.log.preamble
        notices = [*of_review, *self._reader.notices.sentences(), *self.reducer.notices(), *results.notices]
        formulas = self.reducer.analyses.get(FORMULAS)
        if isinstance(formulas, Formulas) and formulas.cumulative and self._last_columns:
            notices.append(totals_sentence(self._last_columns, FORMULAS, formulas.cumulative))
        if preamble and preamble.simulated:
            notices.insert(0, simulation_notice(preamble.simulated))
        if preamble and preamble.continues:
            notices.append(tr("This run's earlier rows are in {continues}.", continues=preamble.continues))
        return notices


def _outline(reducer: Reducer) -> object:
    """What it reads, and which main results it gives."""
    headlines = {name: [one for one in own.results() if one.headline] for name, own in reducer.analyses.items()}
    return reducer.used_channels, headlines


def _is_saved(log: Path, review: Review) -> bool:
    """Whether this is the review that lies beside the log."""
    try:
        return review != Review() and read_review(log) == review
    except BrokenReviewError:
        return False
