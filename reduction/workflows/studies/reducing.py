"""One run of a study: its rig as the study changes it, and its results, from the cache or else from its log."""

import glob
import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import pandas as pd

from config.documents.document import Document
from config.errors import LogError, RigError, os_reason
from config.interfaces import worded
from config.language import tr
from config.model.formulas import FORMULAS
from config.model.rig import Rig, parse_rig
from config.model.study import Study
from reduction.analyses import BUILT_IN
from reduction.engine.reduced_runs import ReducedRun
from reduction.engine.reducer import Reducer
from reduction.engine.results import PointResults, design_point
from reduction.framework.assumptions import Assumption
from reduction.logs.log_reader import own_document
from reduction.logs.sources.run_parts import parts_of
from reduction.steady.review import Review
from reduction.steady.review_file import read_review, review_files
from reduction.workflows.pipeline import Pipeline
from reduction.workflows.reviewed_rigs import chosen_rig, reviewed_document
from reduction.workflows.runs import run_of_tables
from reduction.workflows.studies.cache import Cache, digest_of, file_digest
from reduction.workflows.studies.plan import PlannedRun
from reduction.workflows.studies.progress import Progress
from reduction.workflows.studies.rig_changes import blamed_on_changes, changed_rig

_ABOUT = "about.json"


@dataclass(frozen=True, eq=False)
class StudyRun:
    """A run with its results, and where they came from."""

    planned: PlannedRun
    reduced: ReducedRun
    assumptions: Sequence[Assumption]
    files: Mapping[Path, str]  # the SHA-256 of each file that it was read from, its log first
    is_reused: bool  # from the cache


@dataclass(frozen=True)
class _Results:
    """As much of a run's results as a study uses, in the form that the cache holds."""

    points: pd.DataFrame
    tables: Mapping[str, pd.DataFrame]
    notices: Sequence[str]
    assumptions: Sequence[Assumption]
    simulation: str

    @classmethod
    def of(cls, results: PointResults) -> "_Results":
        return cls(results.points, results.tables_to_draw, results.notices, results.assumptions, results.simulation)

    @classmethod
    def from_entry(cls, entry: Mapping[str, bytes]) -> "_Results":
        about = json.loads(entry[_ABOUT])
        points, *tables = (pd.read_parquet(io.BytesIO(entry[f"{at}.parquet"])) for at in range(len(entry) - 1))
        assumptions = [Assumption(**assumption) for assumption in about["assumptions"]]
        named = dict(zip(about["tables"], tables, strict=True))
        return cls(points, named, about["notices"], assumptions, about["simulation"])

    def as_entry(self) -> dict[str, bytes] | None:
        """None if a table mixes words and numbers in one column, which Parquet cannot hold."""
        about = {
            "tables": list(self.tables),
            "notices": list(self.notices),
            "assumptions": [asdict(assumption) for assumption in self.assumptions],
            "simulation": self.simulation,
        }
        frames = [self.points, *self.tables.values()]
        try:
            entry = {f"{at}.parquet": frame.to_parquet(index=False) for at, frame in enumerate(frames)}
        except (TypeError, ValueError):
            return None
        return entry | {_ABOUT: json.dumps(about).encode()}


def reduce_run(run: PlannedRun, study: Study, cache: Cache, progress: Progress) -> StudyRun:
    """Raises HeatbenchError, at the study's own key if that is where the mistake is."""
    try:
        return _reduce_run(run, study, cache, progress)
    except RigError as error:
        is_placed = any(key[:1] == ("runs",) for key, _ in error.findings)
        raise error if is_placed else blamed_on_changes(error, run.changes, study.document) from None


def _reduce_run(run: PlannedRun, study: Study, cache: Cache, progress: Progress) -> StudyRun:
    log = run.log
    files = _file_digests(run)
    review = read_review(log) if log else Review()
    named = _named_rig(run, log, review, study)
    rig = chosen_rig(log, named, review)[0] if log else named
    assert rig
    reducer = Reducer(rig)
    _check_labels(run, reducer, study)

    digest = _digest(run, named, files)
    # Another package's code can change unseen.
    is_cacheable = all(analysis.kind in (*BUILT_IN, FORMULAS) for analysis in reducer.analyses.values())
    entry = cache.get(digest) if is_cacheable else None
    if entry:
        results = _Results.from_entry(entry)
    else:
        results = _Results.of(_reduced_log(log, named, run, progress) if log else design_point(reducer))
        fresh_entry = results.as_entry() if is_cacheable else None
        # A log that is still being recorded may have grown meanwhile.
        if fresh_entry and _file_digests(run) == files:
            cache.put(digest, fresh_entry)
    reduced = run_of_tables(
        run.name, rig, reducer.analyses, results.points, results.tables, results.notices, results.simulation
    )
    return StudyRun(run, replace(reduced, labels=run.labels), results.assumptions, files, is_reused=bool(entry))


def _reduced_log(log: Path, rig: Rig | None, run: PlannedRun, progress: Progress) -> PointResults:
    return Pipeline(log, rig, run.windows, run.merges, where=run.where).run(lambda _: progress.check()).results


def _digest(run: PlannedRun, named: Rig | None, files: Mapping[Path, str]) -> str:
    """Of all that the results depend on. A rig that is not named is in one of the files, and labels change nothing."""
    by_name = [(path.name, digest) for path, digest in files.items()]
    merges = [(Path(merge.log).name, merge.offset, merge.tolerance) for merge in run.merges]
    return digest_of(by_name, _stray_parts(run.log), named and named.document.text, run.where, run.windows, merges)


def _file_digests(run: PlannedRun) -> dict[Path, str]:
    log = run.log
    if not log:
        return {}
    merged = [part for merge in run.merges for part in parts_of(Path(merge.log))]
    try:
        return {path: file_digest(path) for path in (*parts_of(log), *merged, *review_files(log))}
    except OSError as error:
        cause = tr("cannot read the file: {reason}.", reason=os_reason(error))
        raise LogError(
            tr(
                "{filename}: {cause} Its path starts from the study file's folder.",
                filename=error.filename or log,
                cause=cause,
            )
        ) from None


def _stray_parts(log: Path | None) -> list[str]:
    """The files that are named like the log's later parts. A notice tells of those that are not."""
    return sorted(path.name for path in log.parent.glob(f"{glob.escape(log.stem)}-part*")) if log else []


def _named_rig(run: PlannedRun, log: Path | None, review: Review, study: Study) -> Rig | None:
    """The rig that the study names or changes. None leaves the choice to the log and its review."""
    document = Document.read(run.rig) if run.rig else None
    if not document and log:
        document = reviewed_document(log, review) or own_document(log)
    if not document:
        cause = tr("This is not a heatbench run log, so it holds no rig.")
        remedy = worded(
            tr('Add rig = "FILE.toml" at the top of the study file, or to this run.'),
            tr("Select the run, and choose or make its rig under Study."),
        )
        raise LogError(f"{log}: {cause} {remedy}")
    return parse_rig(changed_rig(document, run.changes, study.document)) if run.rig or run.changes else None


def _check_labels(run: PlannedRun, reducer: Reducer, study: Study) -> None:
    """Refuses a label that would hide something of the rig's, or be hidden by it."""
    rig = reducer.rig
    for kind, names in ((tr("channel"), rig.channels), (tr("constant"), rig.constants), (tr("formula"), rig.formulas)):
        for name in run.labels.keys() & names.keys():
            section = "labels" if name in study.keys.runs[run.entry].labels else "log"
            cause = tr('The rig has a {kind} "{name}", so no label can have that name.', kind=kind, name=name)
            raise study.document.error(
                ("runs", run.entry, section), tr("{cause} Rename the label, as {name}_set.", cause=cause, name=name)
            )
