"""What a study's report says, and writing all of a study's files."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from config.language import tr, tr_counted
from reduction.engine.reduced_runs import ReducedRun
from reduction.figures.dataset import Dataset
from reduction.figures.run_variables import RUN
from reduction.output.folder import results_folder
from reduction.output.formatting import amount
from reduction.output.presentation import TextTable
from reduction.output.writer import POINTS, Output, ResultsWriter
from reduction.report.documents import Draw, write_documents, write_table_data
from reduction.report.finished_study import FinishedStudy
from reduction.report.page import Page
from reduction.report.result_tables import PointTables
from reduction.report.sections import FITS, add_assumptions, add_fits, add_provenance
from reduction.report.symbols import add_symbols


def write_study(study: FinishedStudy, output: Output, draw: Draw | None = None) -> None:
    """Writes the tables, figures, documents and provenance. `draw` stands in for `drawing.draw`."""
    with results_folder(output.folder, study.inputs) as folder:
        writer = ResultsWriter(folder, output)
        writer.add_rows(POINTS, study.points)
        writer.add_rows(FITS, study.fits)
        write_table_data(study.tables, writer)
        failures = [
            tr("{name} failed, and is left out: {reason}", name=name, reason=reason)
            for name, reason in study.failures.items()
        ]
        provenance = writer.provenance(
            {
                "study": study.text,
                "simulated": bool(study.simulated),
                "failures": dict(study.failures),
                "notices": list(
                    dict.fromkeys(filter(None, [study.simulated, *failures, *study.notices, *writer.notices()]))
                ),
                "assumptions": [asdict(assumption) for assumption in study.assumptions],
            }
        )
        write_documents(study_page(study, provenance), writer, provenance, is_study=True, draw=draw)


def study_page(study: FinishedStudy, facts: Mapping[str, Any]) -> Page:
    """The report: the study's own tables and figures, and then every point. `facts` are its provenance."""
    runs = dict.fromkeys(run.name for run in study.runs)
    subtitle = tr(
        "A study of {runs}, with {points}",
        runs=tr_counted("{count:,} run", "{count:,} runs", len(runs)),
        points=tr_counted("{count:,} point", "{count:,} points", len(study.points)),
    )
    page = Page(study.name, subtitle, study.simulated, numbers_files=False)
    for paragraph in filter(str.strip, study.notes.split("\n\n")):
        page.paragraph(" ".join(paragraph.split()))
    page.items([notice for notice in facts["notices"] if notice != study.simulated], is_warning=True)
    with page.section(tr("Tables")):
        for table in study.tables:
            page.table(table.text, table.name, sheet=table.name)
    with page.section(tr("Figures")):
        page.figures(study.figures)
        add_fits(page, study.fits)
    points = PointTables(page, Dataset(study.runs))
    with page.section(tr("Runs and their points")):
        page.table(_runs(study), "runs", is_data=False)
        for analysis in dict.fromkeys(name for run in study.runs for name in run.analyses):
            points.add_results(analysis, further=False)
    add_assumptions(page, study.assumptions)
    own = [variable for table in study.tables for variable in table.variables]
    add_symbols(page, [*own, *study.variables, *points.shown])
    add_provenance(page, facts, {tr("Study file"): study.text})
    return page


def _runs(study: FinishedStudy) -> TextTable:
    """The runs, with those of one rig and the same labels in one row. The steps of a sweep are one run."""
    by_name: dict[str, list[ReducedRun]] = {}
    for run in study.runs:
        by_name.setdefault(run.name, []).append(run)
    alike: dict[tuple[str, str], list[str]] = {}
    for name, steps in by_name.items():
        alike.setdefault((steps[0].rig.name if steps[0].rig else "", _labels(steps)), []).append(name)
    rows = []
    for (rig, labels), names in alike.items():
        count = sum(len(run.points) for name in names for run in by_name[name])
        rows.append([", ".join(names), rig, labels, amount(str(count), count)])
    return TextTable([tr("Runs"), tr("Rig"), tr("Labels"), tr("Points")], rows, 3, tr("The runs"))


def _labels(steps: Sequence[ReducedRun]) -> str:
    labels = {key: text for key, text in steps[0].labels.items() if key != RUN}
    held = [key for key, text in labels.items() if all(step.labels.get(key) == text for step in steps)]
    return ", ".join(f"{key} = {text}" if key in held else tr("{key} varied", key=key) for key, text in labels.items())
