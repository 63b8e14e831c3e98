"""The Python interface."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from config.errors import InputError, suggest
from config.language import tr
from config.model.rig import Rig, read_rig
from config.model.study import read_study
from daq.polling.wiring import load_wiring
from heatbench import batch
from heatbench.batch import Batch
from reduction.analyses import load_analyses
from reduction.engine.comparison import compare_runs
from reduction.engine.reduced_runs import ReducedRun
from reduction.engine.reducer import Reducer
from reduction.engine.results import BUDGET, PointResults
from reduction.engine.shared_errors import instruments_from
from reduction.framework.assumptions import Assumption
from reduction.logs.log_reader import open_table
from reduction.logs.merging import Merge
from reduction.output.writer import DEFAULT_FORMATS, STUDY_FORMATS, Output, format_names
from reduction.report.chart_data import chart_data
from reduction.steady.review import Review
from reduction.steady.windows import Window, counted_as
from reduction.workflows import jobs
from reduction.workflows.pipeline import Pipeline
from reduction.workflows.runs import distinct_names, notices_of, open_run, run_of, write_comparison
from reduction.workflows.studies.cache import Cache
from reduction.workflows.studies.loading import load_study
from reduction.workflows.studies.presenting import cache_in, finish_study, write_finished

PathName = str | PathLike[str]
Formats = str | Iterable[str]
Windows = Window | Iterable[Window]


@dataclass(frozen=True, eq=False)
class Reduction:
    """The results of `reduce` or `design`.

    `samples` has a row for each row of the log, and `points` one for each operating point.
    """

    samples: pd.DataFrame = field(repr=False)
    points: pd.DataFrame
    notices: tuple[str, ...]
    rig: Rig
    _results: PointResults = field(repr=False)

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """The other tables, by the names of their files: "budget", "monte-carlo", "hx.wilson" and so on."""
        return self._results.tables

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """Each default that bears on a number, with its `key`, its `text` and whether it is `doubtful`."""
        return tuple(self._results.assumptions)

    @property
    def budget(self) -> pd.DataFrame:
        """Each input's share of the uncertainty of each point's results."""
        return self.tables[BUDGET]

    def worked(self, point: int | None = None, analysis: str | None = None) -> pd.DataFrame:
        """A point's calculation, line by line. By default, of the first analysis and its first point without flags."""
        names = list(self._results.evaluations)
        name = analysis or next(iter(names), "")
        if name not in names:
            raise InputError(tr('There is no analysis "{name}". {remedy}', name=name, remedy=suggest(name, names)))
        _, lines = self._results.worked(name, point)
        return lines


@dataclass(frozen=True, eq=False)
class Conversion:
    """A logger's file as a clean table, with what was `detected` about it."""

    table: pd.DataFrame
    detected: Mapping[str, str]
    notices: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class StudyResults:
    """The results of `study`.

    `points` are those of every run, after its name and labels. `figures` holds the numbers that each figure draws and
    `tables` those of each table, by name. `failures` says why each run that is not among the points has none.
    """

    points: pd.DataFrame
    fits: pd.DataFrame
    figures: Mapping[str, pd.DataFrame] = field(repr=False)
    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    notices: tuple[str, ...]
    failures: dict[str, str]


def load_rig(path: PathName) -> Rig:
    """Reads a rig file and checks all of it. Raises RigError."""
    rig = read_rig(Path(path))
    load_wiring(rig)
    load_analyses(rig)
    return rig


def reduce(
    log: PathName,
    rig: Rig | PathName | None = None,
    *,
    out: PathName | None = None,
    formats: Formats = DEFAULT_FORMATS,
    decimal_comma: bool = False,
    windows: Windows = (),
    from_start: bool = False,
    merge: Merge | PathName | Iterable[Merge | PathName] = (),
    monte_carlo: int = 0,
    seed: int = 0,
    review: bool = True,
) -> Reduction:
    """Reduces a log. Raises RigError or LogError for a mistake in either file.

    A run log holds its own rig. `out` is a folder to write the results to as well. `windows` are (start, end)
    in elapsed seconds, to be the points; with `from_start` they count from the log's first row. `merge` adds
    other instruments' logs of the same run. `monte_carlo` is a number of draws to check the uncertainties with.
    What `LOG.review.toml` decides about the log is honoured, unless `review` is false.
    """
    others = [merge] if isinstance(merge, str | PathLike | Merge) else merge
    merges = [other if isinstance(other, Merge) else Merge(other) for other in others]
    chosen = _windows(windows, from_start)
    given_rig = None if rig is None else _rig(rig)
    pipeline = Pipeline(Path(log), given_rig, chosen, merges, review=None if review else Review())
    blocks: list[pd.DataFrame] = []
    job = jobs.Job(_output(out, formats, decimal_comma), monte_carlo, seed)
    results = jobs.reduce_log(pipeline, job, blocks.append).results
    # A block's columns may share their arrays, which an edit of one would show.
    samples = pd.concat(blocks, ignore_index=True) if len(blocks) > 1 else blocks[0].copy()
    return _reduction(samples, results, pipeline.rig)


def reduce_batch(
    logs: PathName | Iterable[PathName],
    rig: Rig | PathName | None = None,
    *,
    out: PathName | None = None,
    formats: Formats = DEFAULT_FORMATS,
    decimal_comma: bool = False,
    windows: Windows = (),
    from_start: bool = False,
    review: bool = True,
) -> Batch:
    """Reduces logs, or a folder of them. A bad one raises nothing, and is among the result's `failures`."""
    named = [logs] if isinstance(logs, str | PathLike) else logs
    found, _ = batch.find_logs(map(Path, named))
    # Through a Reducer, so that a mistake in an analysis raises once instead of failing each log.
    given_rig = None if rig is None else Reducer(_rig(rig)).rig
    job = jobs.Job(_output(out, formats, decimal_comma))
    settings = batch.BatchSettings.of(
        job, given_rig, _windows(windows, from_start), review=None if review else Review()
    )
    return batch.reduce_batch(found, settings)


def design(
    rig: Rig | PathName,
    *,
    out: PathName | None = None,
    formats: Formats = DEFAULT_FORMATS,
    decimal_comma: bool = False,
    monte_carlo: int = 0,
    seed: int = 0,
) -> Reduction:
    """Evaluates a rig whose inputs are all constants, as one point and no samples."""
    reducer = Reducer(_rig(rig))
    job = jobs.Job(_output(out, formats, decimal_comma), monte_carlo, seed)
    return _reduction(pd.DataFrame(), jobs.design(reducer, job), reducer.rig)


def compare(
    runs: Mapping[str, Reduction | PathName] | Sequence[Reduction | PathName] | Reduction | PathName,
    *,
    out: PathName | None = None,
    formats: Formats = DEFAULT_FORMATS,
    decimal_comma: bool = False,
    instruments: str = "auto",
) -> pd.DataFrame:
    """Sets each run against the first. A path is a run log, a folder of results or a design's rig file.

    `instruments` says whether the runs were made on the "same" or on "different" ones; "auto" goes by their rigs.
    The table's `attrs["notices"]` hold the runs' notices and flags, and what the comparison assumed.
    """
    stated = instruments_from(instruments)
    if not runs:
        raise InputError(tr("compare takes a run, or a list or a dict of runs."))
    if isinstance(runs, str | PathLike | Reduction):
        runs = [runs]
    if not isinstance(runs, Mapping):
        names = distinct_names([run.rig.name if isinstance(run, Reduction) else Path(run) for run in runs])
        runs = dict(zip(names, runs, strict=True))
    opened = [_compared_run(name, run) for name, run in runs.items()]
    comparison = compare_runs(opened, stated)
    if output := _output(out, formats, decimal_comma):
        inputs = [Path(run) for run in runs.values() if not isinstance(run, Reduction)]
        write_comparison(opened, comparison, output, inputs)
    basis = [f"{case}: {text}" for case, texts in comparison.basis.items() for text in texts]
    comparison.table.attrs["notices"] = [*notices_of(opened), *basis]
    return comparison.table


def study(
    file: PathName, *, out: PathName | None = None, formats: Formats = STUDY_FORMATS, decimal_comma: bool = False
) -> StudyResults:
    """Reduces a study's runs, and builds its figures and tables. Raises RigError for a mistake in the study file.

    A bad run raises nothing, and is among the result's `failures`, unless all are bad. `out` is a folder to write the
    results to as well. With it, a second call redoes only what has changed.
    """
    output = _output(out, formats, decimal_comma)
    cache = cache_in(output.folder) if output else Cache()
    finished = finish_study(load_study(read_study(Path(file)), cache))
    if output:
        write_finished(finished, output, cache)
    return StudyResults(
        points=finished.points,
        fits=finished.fits,
        figures={chart.name: chart_data(chart) for chart in finished.figures},
        tables={table.name: table.frame for table in finished.tables},
        notices=(*filter(None, [finished.simulated]), *finished.notices),
        failures=dict(finished.failures),
    )


def convert(
    log: PathName, *, out: PathName | None = None, rig: Rig | PathName | None = None, **settings: object
) -> Conversion:
    """Reads any logger's file, and writes it to `out` as CSV.

    `settings` are the keys of [log]. A `rig` lends its own, and its keys for reading a terminal capture.
    """
    table = open_table(Path(log), None if rig is None else _rig(rig), settings)
    blocks: list[pd.DataFrame] = []
    jobs.convert(table, None if out is None else Path(out), blocks.append)
    return Conversion(
        table=pd.concat(blocks, ignore_index=True),
        detected=table.findings(),
        notices=tuple(table.notices.sentences()),
    )


def _reduction(samples: pd.DataFrame, results: PointResults, rig: Rig) -> Reduction:
    return Reduction(samples=samples, points=results.points, notices=tuple(results.notices), rig=rig, _results=results)


def _compared_run(name: str, run: Reduction | PathName) -> ReducedRun:
    if isinstance(run, Reduction):
        return run_of(name, run.rig, run._results)
    return open_run(name, Path(run))


def _rig(rig: Rig | PathName) -> Rig:
    """Reads the rig if it is a path. Devices are not checked: reprocessing must work without their drivers."""
    return rig if isinstance(rig, Rig) else read_rig(Path(rig))


def _windows(windows: Windows, from_start: bool) -> list[Window]:
    """The windows as a list, from one (start, end) or from several."""
    items: list[Any] = list(windows)
    is_one_window = len(items) == 2 and all(isinstance(item, Real) for item in items)
    if is_one_window:
        items = [tuple(items)]
    return counted_as(items, from_start=from_start)


def _output(out: PathName | None, formats: Formats, decimal_comma: bool) -> Output | None:
    return None if out is None else Output(Path(out), format_names(formats), decimal_comma)
