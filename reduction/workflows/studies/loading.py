"""A study's runs, reduced. One that fails is reported, and the others finish."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from config import runlog
from config.arrays import Array
from config.diagnostics import log_fault, where_details_are
from config.documents.schema import Mistake
from config.errors import HeatbenchError
from config.language import tr
from config.model.study import RUN, SIMULATED, Study
from reduction.engine.reduced_runs import ReducedRun
from reduction.figures.dataset import Dataset
from reduction.tables.plain_tube import compare_with_plain
from reduction.workflows.studies.cache import Cache
from reduction.workflows.studies.labels import of_one_kind
from reduction.workflows.studies.plan import plan_of
from reduction.workflows.studies.progress import UNWATCHED, Progress, StudyCancelledError
from reduction.workflows.studies.reducing import StudyRun, reduce_run


@dataclass(frozen=True, eq=False)
class LoadedStudy:
    """All that figures and tables can be built from. A change to their keys alone needs no new loading."""

    study: Study
    runs: Sequence[StudyRun]
    failures: Mapping[str, str]  # why each of the others has no results, by its title
    dataset: Dataset  # every variable of the runs, by name
    added: Sequence[str]  # the names of the variables that were worked out across the runs
    notices: Sequence[str]  # on those

    @cached_property
    def points(self) -> pd.DataFrame:
        """The points of all the runs, each after its run's name and labels."""
        labels = of_one_kind([run.planned.labels for run in self.runs])
        leading = [RUN, *dict.fromkeys(heading for own in labels for heading in own)]
        if any(is_simulated(run.reduced) for run in self.runs):
            leading.append(SIMULATED)
        frames = [_labelled_points(run.reduced, own, leading) for run, own in zip(self.runs, labels, strict=True)]
        if not frames:
            return pd.DataFrame({RUN: []})
        points = pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)
        leading = [heading for heading in leading if heading in points]
        return points[[*leading, *points.columns.drop(leading)]].assign(**self._ratios())

    def _ratios(self) -> dict[str, Array]:
        """The columns of the ratios to a plain tube, which no run has by itself."""
        columns = {}
        for name in self.added:
            variable = self.dataset[name]
            columns[runlog.heading(name, variable.unit)] = variable.values
            columns[runlog.heading(f"{name}.u95", variable.unit)] = variable.u95
        return columns

    @property
    def inputs(self) -> list[Path]:
        """The files that the results come from."""
        rigs = [run.planned.rig for run in self.runs]
        logs = [path for run in self.runs for path in run.files]
        return [path for path in dict.fromkeys([self.study.path, *rigs, *logs]) if path]


def load_study(study: Study, cache: Cache | None = None, progress: Progress = UNWATCHED) -> LoadedStudy:
    """Reduces the runs that the cache lacks. Raises RigError for a mistake in the study, and StudyCancelledError."""
    plan = plan_of(study)
    runs = []
    failures = dict(plan.failures)
    for done, planned in enumerate(plan.runs):
        progress.begin(done, len(plan.runs), planned.title)
        try:
            runs.append(reduce_run(planned, study, cache or Cache(), progress))
        except StudyCancelledError:
            raise
        except HeatbenchError as error:
            failures[planned.title] = str(error)
        except Exception as error:  # even a fault of ours in one run must not cost the rest
            log_fault(f"Reducing the run {planned.title}", error)
            cause = tr("heatbench failed on it: {error!r}.", error=error)
            failures[planned.title] = f"{cause} {where_details_are()}".rstrip()
    dataset = Dataset([run.reduced for run in runs], study.keys.instruments)
    of_runs = set(dataset.names())
    notices = _against_plain_tube(study, dataset, may_be_gone=bool(failures))
    added = [name for name in dataset.names() if name not in of_runs]
    return LoadedStudy(study, runs, failures, dataset, added, notices)


def _against_plain_tube(study: Study, dataset: Dataset, *, may_be_gone: bool) -> list[str]:
    """Adds the ratios to the dataset, if the study names a plain tube, and returns the notices on them."""
    if not study.keys.plain or not dataset.runs:
        return []
    try:
        return compare_with_plain(dataset, study.keys.plain)
    except Mistake as mistake:
        error = study.document.error(("plain", *mistake.key), str(mistake))
        if not may_be_gone:
            raise error from None
        return [tr("Not made, perhaps since a run failed: {error}", error=error)]


def is_simulated(run: ReducedRun) -> bool:
    """Whether a run has readings, and its log or its rig says that they were made up."""
    has_readings = not run.analyses or not all(map(run.is_design, run.analyses))
    return bool(run.simulation or (has_readings and run.rig and run.rig.simulated))


def _labelled_points(run: ReducedRun, labels: Mapping[str, str | float], leading: Sequence[str]) -> pd.DataFrame:
    """A log's own column that has the name of one of the study's is kept, under another."""
    own = {RUN: run.name, **labels}
    if SIMULATED in leading:
        own[SIMULATED] = "yes" if is_simulated(run) else "no"
    points = run.points.rename(columns={name: f"{name} (log)" for name in (*own, *run.labels)})
    return pd.concat([pd.DataFrame(own, index=points.index), points], axis=1)
