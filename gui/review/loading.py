"""The slow parts of a review, which run off the GUI thread."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from config import runlog
from config.documents.document import Document
from config.errors import RigError
from config.lines.keys import line_keys_of
from config.model.rig import LogSettings, parse_rig
from gui.live.history import History
from gui.live.readouts import Readouts, history_for
from gui.tasks import Progress
from reduction.engine.results import PointResults
from reduction.logs.converting import Column, clean_blocks, columns_of
from reduction.logs.headings import Heading
from reduction.logs.log_table import LogTable
from reduction.output.writer import REPORT, Output
from reduction.steady.review_file import read_review, save_review
from reduction.steady.windows import Window
from reduction.workflows import jobs
from reduction.workflows.pipeline import Pipeline

_PREVIEW_ROWS = 40


@dataclass(frozen=True)
class Preview:
    """The start of a log, and what was found out about its format."""

    headings: list[Heading]
    columns: list[Column]
    findings: dict[str, str]
    notices: list[str]
    rows: pd.DataFrame


@dataclass(frozen=True)
class Reviewed:
    """A log reduced with the rig in `document`: its traces and its points."""

    log: Path
    document: Document
    readouts: Readouts
    history: History
    results: PointResults
    simulated: bool


def preview(log: Path, document: Document, settings: LogSettings) -> Preview:
    """Reads the start of a log, which needs no channels. A terminal capture is read by the keys of the rig."""
    try:
        line_keys = line_keys_of(parse_rig(document))
    except RigError:  # the rig is still being written, and reducing will say what it lacks
        line_keys = None
    table = LogTable(log, settings, line_keys)
    return Preview(
        headings=table.headings,
        columns=columns_of(table),
        findings=table.findings(),
        notices=table.notices.sentences(),
        rows=next(clean_blocks(table)).head(_PREVIEW_ROWS),
    )


def review(log: Path, document: Document, progress: Progress) -> Reviewed:
    """Reduces a whole log, and keeps its traces for plotting."""
    pipeline = Pipeline(log, parse_rig(document))
    readouts = Readouts(pipeline.reducer, pipeline.channels)
    history = history_for(readouts, pipeline.step)

    def take(samples: pd.DataFrame) -> None:
        progress.add(len(samples))
        if runlog.ELAPSED in samples and pipeline.steady_window:
            numbers = samples.select_dtypes("number")
            history.append({str(name): cells.to_numpy() for name, cells in numbers.items()})

    results = pipeline.run(take).results
    preamble = pipeline.log.preamble
    return Reviewed(
        log=log,
        document=document,
        readouts=readouts,
        history=history,
        results=results,
        simulated=bool(preamble and preamble.simulated),
    )


def choose_windows(reviewed: Reviewed, windows: list[Window], progress: Progress) -> PointResults:
    """Reduces the points of these windows, and saves the windows beside the log.

    They are saved only if they give points. With none, the points are found automatically again.
    """
    chosen = read_review(reviewed.log).with_windows(windows)
    results = Pipeline(reviewed.log, parse_rig(reviewed.document), review=chosen).run(lambda _: None).results
    progress.add()  # a last chance to be cancelled
    save_review(reviewed.log, chosen)
    return results


def export(reviewed: Reviewed, folder: Path, worked_point: int | None, progress: Progress) -> Path:
    """Writes what `heatbench reduce` would to the folder, and returns the report's path."""
    job = jobs.Job(Output(folder), worked_point=worked_point)
    pipeline = Pipeline(reviewed.log, parse_rig(reviewed.document))
    jobs.reduce_log(pipeline, job, lambda rows: progress.add(len(rows)))
    return folder / REPORT
