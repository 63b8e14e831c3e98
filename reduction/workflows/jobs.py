"""What every interface does: reduce, design and convert, into files."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from config.errors import InputError
from config.model.rig import Rig
from reduction.engine.reducer import Reducer
from reduction.engine.results import MonteCarlo, PointResults, design_point
from reduction.logs.converting import clean_blocks
from reduction.logs.log_table import LogTable
from reduction.output.background import written_behind
from reduction.output.folder import results_folder
from reduction.output.presentation import counted
from reduction.output.table_files import append_csv
from reduction.output.writer import POINTS, REPORT, SAMPLES, Output, ResultsWriter
from reduction.report.contents import report_results
from reduction.report.page import Page
from reduction.report.time_charts import TimeCharts
from reduction.workflows.pipeline import Pipeline, Summary

Watch = Callable[[pd.DataFrame], None]  # is shown each block of rows as it passes

_FEWEST_DRAWS = 1000
_MOST_DRAWS = 1_000_000


@dataclass(frozen=True)
class Job:
    """What is wanted of a reduction beside its results.

    No files are written without `output`, and no Monte Carlo is run without `draws`. `worked_point`, counted from 1, is
    the point whose calculation the report works through.
    """

    output: Output | None = None
    draws: int = 0
    seed: int = 0
    worked_point: int | None = None

    def __post_init__(self) -> None:
        if self.draws and not (_FEWEST_DRAWS <= self.draws <= _MOST_DRAWS and self.seed >= 0):
            raise InputError(f"Monte Carlo needs {_FEWEST_DRAWS} to {_MOST_DRAWS} draws, and a seed from 0. Try 20000.")

    @property
    def check(self) -> MonteCarlo | None:
        """The Monte Carlo check, if one is wanted."""
        return MonteCarlo(self.draws, self.seed) if self.draws else None


def reduce_log(pipeline: Pipeline, job: Job, watch: Watch = lambda _: None) -> Summary:
    """Runs the pipeline, and writes the files that the job asks for."""
    if job.output is None:
        return pipeline.run(watch, job.check)
    log = pipeline.log
    traces = TimeCharts(pipeline.reducer)
    with results_folder(job.output.folder, pipeline.inputs) as folder:
        writer = ResultsWriter(folder, job.output)

        def write(samples: pd.DataFrame) -> None:
            writer.add_rows(SAMPLES, samples)
            if "html" in writer.output.formats and pipeline.steady_window:
                traces.add(samples)

        def take(samples: pd.DataFrame) -> None:
            watch(samples)
            hand_over(samples)

        with written_behind(write, log.path) as hand_over:
            summary = pipeline.run(take, job.check)
        subtitle = f"{log.path.name}: {counted(summary.rows, 'row')}, {counted(len(summary.results.points), 'point')}"
        results = _write_results(
            writer,
            job,
            pipeline.rig,
            summary.results,
            facts=_facts_of_log(pipeline, summary.rows),
            subtitle=subtitle,
            flagged=summary.flagged,
            traces=traces,
        )
    return replace(summary, results=results)


def _facts_of_log(pipeline: Pipeline, rows: int) -> dict[str, Any]:
    """What the provenance records about the log, and about how it was read."""
    preamble = pipeline.log.preamble
    findings = pipeline.log.findings()
    if preamble:
        findings |= {"Started": preamble.started, "Notes": preamble.notes}
    return {
        "rows": rows,
        "simulated": bool(preamble and preamble.simulated),
        "log": {name: text for name, text in findings.items() if text},
        **pipeline.review_facts(),
        "settings": {
            "steady_window_s": pipeline.steady_window,
            "windows_s": pipeline.windows,
            "merged": [asdict(merge) | {"log": Path(merge.log).name} for merge in pipeline.merges],
            "log": pipeline.rig.log.stated(),
        },
    }


def design(reducer: Reducer, job: Job) -> PointResults:
    """Evaluates a rig of constants as one point, and writes the files that the job asks for."""
    results = design_point(reducer, job.check)
    if job.output is None:
        return results
    with results_folder(job.output.folder) as folder:
        writer = ResultsWriter(folder, job.output)
        subtitle = "A design case: no reading was measured"
        return _write_results(writer, job, reducer.rig, results, facts={}, subtitle=subtitle, flagged={})


def _write_results(
    writer: ResultsWriter,
    job: Job,
    rig: Rig,
    results: PointResults,
    facts: Mapping[str, Any],
    subtitle: str,
    flagged: Mapping[str, Mapping[str, int]],
    traces: TimeCharts | None = None,
) -> PointResults:
    """Writes all but the samples. Returns the results with the writer's notices added."""
    for name, table in {POINTS: results.points, **results.tables}.items():
        writer.add_rows(name, table)
    results = replace(results, notices=[*results.notices, *writer.notices()])
    settings = {**facts.get("settings", {}), "monte_carlo": job.check and asdict(job.check)}
    assumptions = [asdict(assumption) for assumption in results.assumptions]
    provenance = writer.provenance(
        {
            **facts,
            "settings": settings,
            "rig": rig.document.text,
            "notices": results.notices,
            "assumptions": assumptions,
        }
    )
    writer.write_workbook(provenance)
    if "html" in writer.output.formats:
        page = Page(writer.folder, rig.name, subtitle)
        report_results(page, results, provenance, flagged, traces, job.worked_point)
        page.save(REPORT)
    writer.write_provenance(provenance)
    return results


def convert(table: LogTable, out: Path | None, watch: Watch, *, decimal_comma: bool = False) -> None:
    """Passes a logger's file to `watch` as a clean table, and writes that as CSV if `out` is given."""
    if out is None:
        for block in clean_blocks(table):
            watch(block)
        return
    if out.is_dir():
        raise InputError(f"{out}: this is a folder. Name the CSV file to write.")
    if out.suffix.lower() in (".xlsx", ".xls", ".xlsm", ".ods", ".parquet"):
        raise InputError(f"{out}: convert writes CSV. End the name with .csv.")
    with results_folder(out.parent, [table.path]) as folder:
        for block in clean_blocks(table):
            append_csv(folder.file(out.name), block, decimal_comma=decimal_comma)
            watch(block)
    for path in folder.set_aside:
        table.notices.add(f'The earlier {out.name} was kept as "{path.name}".')
