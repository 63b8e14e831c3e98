"""Runs to compare: opening a log, a folder of results or a design, naming them, and writing their comparison."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from config.errors import InputError
from config.file_names import usable_name
from config.language import tr, tr_counted
from config.model.rig import Rig, read_rig
from reduction.engine.comparison import Comparison
from reduction.engine.reduced_runs import ReducedRun
from reduction.engine.reducer import Reducer
from reduction.engine.results import BUDGET, PointResults, design_point
from reduction.framework.analysis import Analysis
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import with_shared_flags
from reduction.output.folder import PROVENANCE, results_folder
from reduction.output.writer import POINTS, Output, ResultsWriter, read_results, read_table
from reduction.report.comparison_contents import comparison_page
from reduction.report.documents import write_documents
from reduction.workflows.pipeline import Pipeline
from reduction.workflows.simulated import stored_simulation

_BUDGET_COLUMNS = {"point": int, "analysis": str, "result": str, "source": str, "contribution": float}


def is_log(path: Path) -> bool:
    """Whether the path is neither a folder of results nor a design's rig file."""
    return not path.is_dir() and path.suffix.lower() != ".toml"


def open_run(name: str, path: Path, rig: Rig | None = None) -> ReducedRun:
    """The points of a log, a design or a folder of results. `rig` applies only to a log."""
    if is_log(path):
        pipeline = Pipeline(path, rig)
        return run_of(name, pipeline.rig, pipeline.run(lambda _: None).results)
    if not path.is_dir():
        reducer = Reducer(read_rig(path))
        return run_of(name, reducer.rig, design_point(reducer))
    return _stored_run(name, path)


def run_of(name: str, rig: Rig, results: PointResults) -> ReducedRun:
    """A run that has just been reduced."""
    analyses = {analysis: evaluation.bound.analysis for analysis, evaluation in results.evaluations.items()}
    return run_of_tables(
        name, rig, analyses, results.points, results.tables_to_draw, results.notices, results.simulation
    )


def run_of_tables(
    name: str,
    rig: Rig,
    analyses: Mapping[str, Analysis],
    points: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    notices: Sequence[str],
    simulation: str,
) -> ReducedRun:
    """A run from its points and its other tables, among which is the budget."""
    own = {title: table for title, table in tables.items() if title.partition(".")[0] in analyses and "." in title}
    return ReducedRun(name, analyses, points, notices, rig, tables[BUDGET], simulation, tables=own)


def _stored_run(name: str, path: Path) -> ReducedRun:
    rig, points, notices = read_results(path)
    reducer = Reducer(rig)
    for analysis_name, analysis in reducer.analyses.items():
        for column in (result.column(analysis_name) for result in analysis.results() if result.headline):
            if column not in points or not pd.api.types.is_numeric_dtype(points[column]):
                raise InputError(
                    tr(
                        '{path}: its points have no numbers under "{column}". Reduce the log again.',
                        path=path,
                        column=column,
                    )
                )
    # An earlier release may not have said all that is doubtful in its rig.
    notices = list(dict.fromkeys([*notices, *reducer.doubtful_assumptions()]))
    budget = _stored_budget(path, points)
    return ReducedRun(name, reducer.analyses, points, notices, rig, budget, stored_simulation(path))


def _stored_budget(path: Path, points: pd.DataFrame) -> pd.DataFrame | None:
    """The folder's budget, unless it is gone or is not of these points, as when rows of either were deleted."""
    try:
        budget = read_table(path, BUDGET).astype(_BUDGET_COLUMNS)
    except (OSError, ValueError, KeyError):
        return None
    is_numbered = list(points.get("point", ())) == list(range(1, len(points) + 1))
    return budget if is_numbered and budget["point"].between(1, len(points)).all() else None


def notices_of(runs: Sequence[ReducedRun]) -> list[str]:
    """What a comparison passes on from its runs: their notices, and their points' flags."""
    return [f"{run.name}: {notice}" for run in runs for notice in (*run.notices, *_flagged_points(run))]


def _flagged_points(run: ReducedRun) -> Iterator[str]:
    for name, analysis in run.analyses.items():
        meanings = with_shared_flags(analysis.flags())
        counts = Counter(flag for flags in run.flags(name) for flag in flags.split())
        for flag, count in counts.items():
            share = tr_counted(
                "{flagged} of {count:,} point, left out of a mean that has others",
                "{flagged} of {count:,} points, left out of a mean that has others",
                len(run.points),
                flagged=count,
            )
            yield f"{name}: {flag} ({share}). {meanings.get(flag, '')}".strip()


def distinct_names(runs: Sequence[Path | str]) -> list[str]:
    """The shortest names that tell the runs apart, also on a disk that ignores letter case. A string is a name."""
    shortest = [_short_name(run) for run in runs]
    choices = [shortest]
    if not any(isinstance(run, str) for run in runs):
        paths = [Path(run).resolve() for run in runs]
        choices.append([path.name for path in paths])
        choices.append([f"{path.parent.name}-{path.stem}" for path in paths])
        choices = [list(map(usable_name, names)) for names in choices]  # in a batch, each names a folder
    for names in choices:
        if len({name.casefold() for name in names}) == len(names):
            return names
    return [f"{name} ({number})" for number, name in enumerate(shortest, start=1)]


def _short_name(run: Path | str) -> str:
    if isinstance(run, str):
        return run
    path = run.resolve()
    return path.stem if path.is_file() else path.name


def write_comparison(
    runs: Sequence[ReducedRun], comparison: Comparison, output: Output, inputs: Sequence[Path]
) -> None:
    """Writes the comparison's table, its report and its provenance. `inputs` are the runs' paths."""
    _check_holds_no_reduction(output.folder)
    with results_folder(output.folder, [path / PROVENANCE if path.is_dir() else path for path in inputs]) as folder:
        writer = ResultsWriter(folder, output)
        writer.add_rows("comparison", comparison.table)
        assumptions = [asdict(Assumption(case, text)) for case, texts in comparison.basis.items() for text in texts]
        provenance = writer.provenance({"notices": notices_of(runs), "assumptions": assumptions})
        write_documents(comparison_page(runs, comparison, provenance), writer, provenance)


def _check_holds_no_reduction(folder: Path) -> None:
    if any(folder.glob(f"{POINTS}.*")):
        raise InputError(
            tr(
                "{folder}: it holds a reduction, whose report the comparison would replace. Name another.",
                folder=folder,
            )
        )
