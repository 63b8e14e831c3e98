"""Many logs in one go. One that fails is reported, and the others finish.

Each log is reduced alone, perhaps in another process, into a folder of its own. Only its points and notices come
back, and those of all the logs are then joined and written beside the folders.
"""

import glob
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pandas as pd

from config.coolprop import load_fluids_on_demand
from config.diagnostics import LogSetup, current_log_setup, log_fault, start_log, where_details_are
from config.documents.document import Document
from config.errors import HeatbenchError, InputError
from config.language import tr
from config.model.rig import Rig, parse_rig
from heatbench.process_pool import run_on_all_cores
from reduction.logs.sources.run_parts import distinct_runs
from reduction.output.folder import PROVENANCE, results_folder
from reduction.output.writer import POINTS, Output, ResultsWriter
from reduction.properties.coolprop import find_fluid
from reduction.steady.review import Review
from reduction.steady.review_file import review_files
from reduction.steady.windows import Window
from reduction.workflows.jobs import Job, reduce_log
from reduction.workflows.pipeline import Pipeline
from reduction.workflows.runs import distinct_names
from reduction.workflows.studies.patterns import LOG_SUFFIXES


@dataclass(frozen=True, eq=False)
class Batch:
    """The results of many logs.

    `points` are those of every log, which its first column names. `notices` and `failures` are by that name.
    """

    points: pd.DataFrame
    notices: dict[str, tuple[str, ...]]
    failures: dict[str, str]


@dataclass(frozen=True, eq=False)
class ReducedLog:
    """What a batch keeps of one log's results."""

    rows: int
    points: pd.DataFrame
    notices: tuple[str, ...]
    own_flags: Mapping[str, Mapping[str, str]]  # that each analysis declares


def find_logs(named: Iterable[Path]) -> tuple[list[Path], list[Path]]:
    """The logs that files, folders and wildcards name, and the other files in those folders."""
    logs = []
    passed_over = []
    for path in named:
        if path.is_dir():
            for file in _visible_files(path):
                if file.suffix.lower() in LOG_SUFFIXES:
                    logs.append(file)
                elif file.suffix.lower() != ".toml":
                    passed_over.append(file)
        elif path.exists():
            logs.append(path)
        else:
            # Windows's shells leave wildcards alone. With no match, reading the path will say what is wrong.
            matches = sorted(map(Path, glob.glob(str(path))))  # noqa: PTH207
            logs += matches or [path]
    if not logs:
        raise InputError(
            tr("No log was found. In a folder, these count: {log_suffixes}.", log_suffixes=", ".join(LOG_SUFFIXES))
        )
    return distinct_runs(logs), passed_over


def _visible_files(folder: Path) -> list[Path]:
    """A folder's files, without hidden ones and Excel's lock files. Refuses a folder of results."""
    if (folder / PROVENANCE).exists():
        raise InputError(
            tr("{folder}: this is a folder of results. Name the logs, and keep results apart from them.", folder=folder)
        )
    return sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~$")))


@dataclass(frozen=True)
class BatchSettings:
    """How to reduce each log, in a form that can be sent to another process."""

    job: Job
    rig: Document | None = None  # by default, each log's own
    log_settings: Mapping[str, object] = field(default_factory=dict)  # the keys of [log]
    windows: Sequence[Window] = ()
    review: Review | None = None  # by default, the one beside each log

    @classmethod
    def of(
        cls,
        job: Job,
        rig: Rig | None,
        windows: Sequence[Window] = (),
        log_settings: Mapping[str, object] | None = None,
        review: Review | None = None,
    ) -> "BatchSettings":
        """Makes them from a loaded rig. `log_settings` win over the rig's own [log]."""
        stated = rig.log.stated() if rig else {}
        stated.update(log_settings or {})
        return cls(job=job, rig=rig.document if rig else None, log_settings=stated, windows=windows, review=review)

    def reduce(self, task: tuple[str, Path]) -> ReducedLog | str:
        """Reduces a (name, log) into the folder of that name. Returns its results, or why there are none."""
        name, log = task
        job = self.job
        if job.output:
            job = replace(job, output=replace(job.output, folder=job.output.folder / name))
        try:
            rig = parse_rig(self.rig) if self.rig else None
            pipeline = Pipeline(log, rig, self.windows, log_settings=self.log_settings, review=self.review)
            summary = reduce_log(pipeline, job)
        except HeatbenchError as error:
            return str(error)
        except Exception as error:  # even a fault of ours in one file must not cost the rest
            log_fault(f"Reducing {log}", error)
            failure = tr("{log}: heatbench failed on it: {error!r}.", log=log, error=error)
            return f"{failure} {where_details_are()}".rstrip()
        return ReducedLog(
            rows=summary.rows,
            points=summary.results.points,
            notices=tuple(summary.results.notices),
            own_flags=summary.results.own_flags,
        )


def reduce_batch(
    logs: Sequence[Path],
    settings: BatchSettings,
    report: Callable[[str, ReducedLog | str], None] = lambda *_: None,
    *,
    on_all_cores: bool = False,
) -> Batch:
    """Reduces the logs, and calls `report` with each one's name and outcome as it finishes.

    Other cores are only for the command: new processes would run a user's unguarded script again.
    """
    names = distinct_names(logs)
    tasks = list(zip(names, logs, strict=True))
    finished: Iterable[tuple[int, ReducedLog | str]]
    if on_all_cores:
        finished = run_on_all_cores(settings.reduce, tasks, partial(_prepare_process, current_log_setup()))
    else:
        finished = enumerate(map(settings.reduce, tasks))
    outcomes = {}
    for position, outcome in finished:
        outcomes[position] = outcome
        report(names[position], outcome)
    in_order = {name: outcomes[position] for position, name in enumerate(names)}
    reduced = {name: outcome for name, outcome in in_order.items() if isinstance(outcome, ReducedLog)}
    batch = Batch(
        points=_joined_points(reduced),
        notices={name: outcome.notices for name, outcome in reduced.items()},
        failures={name: outcome for name, outcome in in_order.items() if isinstance(outcome, str)},
    )
    if settings.job.output and reduced:
        _write_batch(batch, logs, settings.job.output)
    return batch


def _prepare_process(log_setup: LogSetup | None) -> None:
    """Has a process of the batch share the command's diagnostic log, and load CoolProp."""
    if log_setup and not current_log_setup():
        start_log(log_setup)
    load_fluids_on_demand()
    find_fluid("Water")


def _joined_points(reduced: Mapping[str, ReducedLog]) -> pd.DataFrame:
    """The points of all the logs, after a first column that names each one's log."""
    if not reduced:
        return pd.DataFrame({"log": []})
    frames = [outcome.points.assign(log=name) for name, outcome in reduced.items()]
    with_points = [frame for frame in frames if len(frame)]
    points = pd.concat(with_points or frames, ignore_index=True)
    return points[["log", *points.columns.drop("log")]]


def _write_batch(batch: Batch, logs: Sequence[Path], output: Output) -> None:
    notices = [tr("{name} failed: {reason}", name=name, reason=reason) for name, reason in batch.failures.items()]
    for name, texts in batch.notices.items():
        notices += [f"{name}: {text}" for text in texts]
    inputs = [file for log in logs if log.is_file() for file in (log, *review_files(log))]
    with results_folder(output.folder, inputs) as folder:
        writer = ResultsWriter(folder, output)
        writer.add_rows(POINTS, batch.points)
        provenance = writer.provenance({"notices": notices})
        writer.write_workbook(provenance)
        writer.write_provenance(provenance)
