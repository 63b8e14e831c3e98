"""The slow parts of a review, which run off the GUI thread."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from config import runlog
from config.documents.document import Document
from config.errors import RigError
from config.language import tr
from config.lines.keys import line_keys_of
from config.model.rig import LogSettings, parse_rig
from gui.live.history import History
from gui.live.readouts import Readouts, history_for
from gui.tasks import Progress
from reduction.engine.reducer import Reducer
from reduction.logs.converting import Column, clean_blocks, columns_of
from reduction.logs.headings import Heading
from reduction.logs.log_reader import wanted_columns
from reduction.logs.log_table import LogTable
from reduction.logs.sources.run_parts import parts_of
from reduction.output.writer import REPORT, STUDY_FORMATS, Output
from reduction.steady.decided import Decided
from reduction.steady.review import Review
from reduction.workflows import jobs
from reduction.workflows.pipeline import Pipeline
from reduction.workflows.templates import CHANNELS_ONLY, new_rig_text

_PREVIEW_ROWS = 40


@dataclass(frozen=True)
class Preview:
    """The start of a log, and what was found out about its format."""

    headings: list[Heading]
    columns: list[Column]
    findings: dict[str, str]
    notices: list[str]
    rows: pd.DataFrame
    has_times: bool


@dataclass(frozen=True)
class Traces:
    """What there is to plot of a log. The history is empty unless its rows are samples in time."""

    readouts: Readouts
    history: History


@dataclass(frozen=True)
class Reviewed:
    """A log that has been read. Its pipeline keeps the readings, and gives the points of any other review."""

    pipeline: Pipeline
    traces: Traces
    decided: Decided
    size: int  # of the log as it was read, in bytes

    @property
    def is_outdated(self) -> bool:
        """Whether the log has changed since, as one does while it is being recorded."""
        return _size_of(self.pipeline.log.path) != self.size

    @property
    def run_name(self) -> str:
        """What its operator called the run, if anything."""
        preamble = self.pipeline.log.preamble
        return preamble.name if preamble else ""

    @property
    def simulated(self) -> bool:
        preamble = self.pipeline.log.preamble
        return bool(preamble and preamble.simulated)


def preview(log: Path, document: Document, settings: LogSettings) -> Preview:
    """Reads the start of a log, which needs no channels. A terminal capture is read by the keys of the rig."""
    table = _opened(log, document, settings)
    return Preview(
        headings=table.headings,
        columns=columns_of(table),
        findings=table.findings(),
        notices=table.notices.sentences(),
        rows=next(clean_blocks(table)).head(_PREVIEW_ROWS),
        has_times=bool(table.time.basis),
    )


def column_traces(log: Path, document: Document, settings: LogSettings, progress: Progress) -> Traces:
    """Reads every column of numbers as a channel of its own, so that a log can be seen before it has a rig."""
    text, _ = new_rig_text(CHANNELS_ONLY, _opened(log, document, settings))
    rig = parse_rig(Document(text, tr("the log's columns")))
    return _traces(Pipeline(log, rig, log_settings=settings.stated(), review=Review()), progress)


def reduce(log: Path, review: Review, progress: Progress) -> Reviewed:
    """Reduces a whole log as the command would with this review, and keeps its traces for plotting."""
    pipeline = Pipeline(log, None, review=review)
    size = _size_of(log)
    traces = _traces(pipeline, progress)
    decided = pipeline.decided(review)
    if pipeline.timed_rows:
        pipeline.timed_rows.prepare_windows()
    return Reviewed(pipeline, traces, decided, size)


def foretell(pipeline: Pipeline, review: Review) -> tuple[Reducer, Decided] | None:
    """The points under the review's rig, from the readings in memory. None if those cannot tell."""
    corrected = pipeline.corrected(review)
    return (corrected.reducer, corrected.decided(review)) if corrected else None


def export(log: Path, review: Review, folder: Path, worked_point: int | None, progress: Progress) -> Path:
    """Writes what `heatbench reduce` would to the folder, and a Word report. Returns the report's path."""
    job = jobs.Job(Output(folder, formats=STUDY_FORMATS), worked_point=worked_point)
    jobs.reduce_log(Pipeline(log, None, review=review), job, lambda rows: progress.add(len(rows)))
    return folder / REPORT


def _size_of(log: Path) -> int:
    return sum(part.stat().st_size for part in parts_of(log) if part.exists())


def _opened(log: Path, document: Document, settings: LogSettings) -> LogTable:
    try:
        rig = parse_rig(document)
        line_keys = line_keys_of(rig)
    except RigError:  # the rig is still being written, and reducing will say what it lacks
        return LogTable(log, settings)
    return LogTable(log, settings, line_keys, wanted_columns(rig))


def _traces(pipeline: Pipeline, progress: Progress) -> Traces:
    """Reads the pipeline's log."""
    readouts = Readouts(pipeline.reducer, pipeline.channels)
    if pipeline.absent_channels:  # then only points have results
        readouts.headlines = []
    history = history_for(readouts, pipeline.step)

    def take(samples: pd.DataFrame) -> None:
        progress.add(len(samples))
        if runlog.ELAPSED in samples and pipeline.steady_window:
            numbers = {str(name): cells.to_numpy() for name, cells in samples.select_dtypes("number").items()}
            history.append({**numbers, runlog.EVENT: samples.get(runlog.EVENT)})

    pipeline.read(take)
    return Traces(readouts, history)
