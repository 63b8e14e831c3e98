"""What every interface does: reduce, design and convert, into files."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from config.documents.schema import Mistake
from config.errors import InputError
from config.file_names import refuse_unusable
from config.language import tr, tr_counted
from config.model.rig import Rig
from config.model.tables import TABLES
from config.runlog import About
from reduction.engine.reducer import Reducer
from reduction.engine.results import MonteCarlo, PointResults, design_point
from reduction.figures.dataset import Dataset
from reduction.figures.reductions import with_figures
from reduction.logs.converting import clean_blocks
from reduction.logs.log_table import LogTable
from reduction.output.background import written_behind
from reduction.output.folder import results_folder
from reduction.output.table_files import append_csv
from reduction.output.writer import POINTS, SAMPLES, Output, ResultsWriter
from reduction.report.contents import Source, results_page
from reduction.report.documents import DrawAhead, write_documents, write_table_data
from reduction.report.time_charts import TimeCharts
from reduction.tables import BuiltTable, build_table
from reduction.workflows.pipeline import Pipeline, Summary
from reduction.workflows.runs import run_of
from reduction.workflows.simulated import SIMULATION, simulation_notice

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
    draw_ahead: DrawAhead | None = None  # has other processes draw the figures of one report

    def __post_init__(self) -> None:
        if self.draws and not (_FEWEST_DRAWS <= self.draws <= _MOST_DRAWS and self.seed >= 0):
            raise InputError(
                tr(
                    "Monte Carlo needs {fewest_draws} to {most_draws} draws, and a seed from 0. Try 20000.",
                    fewest_draws=_FEWEST_DRAWS,
                    most_draws=_MOST_DRAWS,
                )
            )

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
            if writer.output.has_report and pipeline.steady_window:
                traces.add(samples)

        def take(samples: pd.DataFrame) -> None:
            watch(samples)
            hand_over(samples)

        with written_behind(write, log.path) as hand_over:
            summary = pipeline.run(take, job.check)
        facts = _facts_of_log(pipeline, summary.rows)
        results = _write_results(writer, job, pipeline.rig, summary.results, facts, _source(pipeline, summary, traces))
    return replace(summary, results=results)


def _source(pipeline: Pipeline, summary: Summary, traces: TimeCharts) -> Source:
    """What the report says of the log."""
    log = pipeline.log
    rows = tr_counted("{count:,} row", "{count:,} rows", summary.rows)
    points = tr_counted("{count:,} point", "{count:,} points", len(summary.results.points))
    subtitle = f"{log.path.name}: {rows}, {points}"
    simulated = simulation_notice(summary.results.simulation)
    if pipeline.rig.simulated and not simulated:
        simulated = tr("These readings are simulated, as the rig file says.")
    return Source(subtitle, simulated, log.preamble.about if log.preamble else About(), summary.flagged, traces)


def _facts_of_log(pipeline: Pipeline, rows: int) -> dict[str, Any]:
    """What the provenance records about the log, and about how it was read."""
    preamble = pipeline.log.preamble
    findings = pipeline.log.findings()
    if preamble:
        findings |= {"Run": preamble.name, "Operator": preamble.operator, "Purpose": preamble.purpose}
        findings |= {"Started": preamble.started, "Notes": preamble.notes}
    return {
        "rows": rows,
        "simulated": bool(preamble and preamble.simulated),
        SIMULATION: preamble.simulated if preamble else "",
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
    results = with_figures(reducer.rig, design_point(reducer, job.check))
    if job.output is None:
        return results
    with results_folder(job.output.folder) as folder:
        writer = ResultsWriter(folder, job.output)
        return _write_results(
            writer, job, reducer.rig, results, {}, Source(tr("A design case: no reading was measured"))
        )


def _write_results(
    writer: ResultsWriter,
    job: Job,
    rig: Rig,
    results: PointResults,
    facts: Mapping[str, Any],
    source: Source,
) -> PointResults:
    """Writes all but the samples. Returns the results with the writer's notices added."""
    for name, table in {POINTS: results.points, **results.tables}.items():
        writer.add_rows(name, table)
    is_shown = writer.output.is_for_people or rig.tables  # or else the tables that are only drawn can be spared
    dataset = Dataset([run_of(rig.name, rig, results)] if is_shown else [])
    own_tables, about_tables = _own_tables(rig, dataset)
    write_table_data(own_tables, writer)
    results = replace(results, notices=[*results.notices, *about_tables, *writer.notices()])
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
    if writer.output.is_for_people:
        page = results_page(dataset, results, own_tables, source, provenance, job.worked_point)
        write_documents(page, writer, provenance, draw_ahead=job.draw_ahead)
    else:
        writer.write_provenance(provenance)
    return results


def _own_tables(rig: Rig, dataset: Dataset) -> tuple[list[BuiltTable], list[str]]:
    """Those of the rig's [tables], and notices about them. A mistake in one must not cost the user the results."""
    tables = []
    notices = []
    for name, keys in rig.tables.items() if len(dataset) else ():
        try:
            tables.append(build_table(name, keys, dataset))
        except Mistake as mistake:
            notices.append(
                tr("A table is left out. {error}", error=rig.document.error((TABLES, name, *mistake.key), str(mistake)))
            )
    return tables, [*notices, *(notice for table in tables for notice in table.notices)]


def convert(table: LogTable, out: Path | None, watch: Watch, *, decimal_comma: bool = False) -> None:
    """Passes a logger's file to `watch` as a clean table, and writes that as CSV if `out` is given."""
    if out is None:
        for block in clean_blocks(table):
            watch(block)
        return
    refuse_unusable(out)
    if out.is_dir():
        raise InputError(tr("{out}: this is a folder. Name the CSV file to write.", out=out))
    if out.suffix.lower() in (".xlsx", ".xls", ".xlsm", ".ods", ".parquet"):
        raise InputError(tr("{out}: convert writes CSV. End the name with .csv.", out=out))
    with results_folder(out.parent, [table.path]) as folder:
        for block in clean_blocks(table):
            append_csv(folder.file(out.name), block, decimal_comma=decimal_comma)
            watch(block)
    for path in folder.set_aside:
        table.notices.add(tr('The earlier {name} was kept as "{kept}".', name=out.name, kept=path.name))
