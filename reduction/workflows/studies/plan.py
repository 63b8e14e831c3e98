"""The runs that a study file stands for: one for each log that an entry finds, at each step of its sweep."""

import itertools
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from config.documents.document import Document
from config.documents.schema import Key
from config.errors import os_reason, suggest
from config.language import tr
from config.model.study import PLACEHOLDER, RunKeys, Study
from reduction.logs.merging import Merge
from reduction.steady.windows import Window, WindowFromStart
from reduction.workflows.studies.labels import as_text
from reduction.workflows.studies.patterns import Found, find_logs
from reduction.workflows.studies.rig_changes import RigChange


@dataclass(frozen=True)
class PlannedRun:
    """All that the study file says of one run."""

    name: str
    entry: int  # its [[runs]], from 0
    log: Path | None  # a design has none
    rig: Path | None  # without one, the log brings its own
    changes: Sequence[RigChange] = ()
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    windows: Sequence[Window] = ()
    merges: Sequence[Merge] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    step: str = ""  # of a sweep, in words; its steps share their name

    @property
    def title(self) -> str:
        """What tells it from every other run."""
        return tr("{name} at {step}", name=self.name, step=self.step) if self.step else self.name


@dataclass(frozen=True)
class Plan:
    """A study's runs, in its order, and the patterns that found no log."""

    runs: Sequence[PlannedRun]
    failures: Mapping[str, str]


def plan_of(study: Study) -> Plan:
    """Looks for the study's logs, and names and labels its runs. Raises RigError."""
    runs: list[PlannedRun] = []
    failures: dict[str, str] = {}
    for entry, keys in enumerate(study.keys.runs):
        logs = _logs_of(study.document, entry, keys, failures)
        runs += _runs_of(study, entry, keys, logs)
    _refuse_doubles(study.document, runs)
    return Plan([replace(run, name=name) for run, name in zip(runs, _names(runs, study), strict=True)], failures)


def _logs_of(document: Document, entry: int, keys: RunKeys, failures: dict[str, str]) -> Found:
    logs: Found = {}
    for pattern in keys.log:
        try:
            found = find_logs(document.folder, pattern, keys.skip)
            cause = tr(
                'No log fits "{pattern}". Paths start from the study file, and results do not count.', pattern=pattern
            )
        except OSError as error:
            found = {}
            cause = tr("Cannot look into {filename}: {reason}.", filename=error.filename, reason=os_reason(error))
        if not found:
            failures[pattern] = str(document.error(("runs", entry, "log"), cause))
        logs = logs | found | logs  # a log keeps the place and the labels of the first pattern that it fits
    steps = {key: values[0] for key, values in keys.sweep.items()}
    merged = {Path(one.log).resolve() for taken in logs.values() for one in _merges(document, keys, steps | taken)}
    return {log: taken for log, taken in logs.items() if log.resolve() not in merged} or logs


def _merges(document: Document, keys: RunKeys, known: Mapping[str, object]) -> list[Merge]:
    names = (_with_texts(merge.log, known).replace("\\", "/") for merge in keys.merge)
    return [
        Merge(document.folder / name, one.offset, one.tolerance) for name, one in zip(names, keys.merge, strict=True)
    ]


def _runs_of(study: Study, entry: int, keys: RunKeys, logs: Found) -> Iterator[PlannedRun]:
    """The runs of one entry, as yet without their names."""
    place: Key = ("runs", entry)
    rig = _rig_path(study.document, keys.rig, (*place, "rig")) or _rig_path(study.document, study.keys.rig, ("rig",))
    if not keys.log and not rig:
        raise study.document.error(place, tr('With no log this is a design, which needs rig = "FILE.toml".'))
    sources: list[tuple[Path | None, dict[str, str]]] = [*logs.items()] if keys.log else [(None, {})]
    steps = [dict(zip(keys.sweep, values, strict=True)) for values in itertools.product(*keys.sweep.values())]
    for (log, taken), step in itertools.product(sources, steps):
        known = {**taken, **step}
        changes = [RigChange(key, None, (*place, "unset")) for key in keys.unset]
        changes += [RigChange(key, _filled(value, known), (*place, "set", key)) for key, value in keys.set.items()]
        changes += [RigChange(key, value, (*place, "sweep", key)) for key, value in step.items()]
        labels = known | {name: _filled(value, known) for name, value in keys.labels.items()}
        yield PlannedRun(
            name="",
            entry=entry,
            log=log,
            rig=rig,
            changes=changes,
            where={column: [as_text(word) for word in words] for column, words in keys.where.items()},
            windows=[WindowFromStart(start, end) for start, end in keys.windows],
            merges=_merges(study.document, keys, known),
            labels={name: as_text(value) for name, value in labels.items()},
            step=", ".join(as_text(value) for value in step.values()),
        )


def _rig_path(document: Document, written: str, key: Key) -> Path | None:
    if not written:
        return None
    path = document.folder / written.replace("\\", "/")
    if not path.is_file():
        beside = [file.name for file in path.parent.glob("*.toml")]
        remedy = suggest(path.name, beside, tr("Its path starts from the study file's folder."))
        raise document.error(key, tr("There is no file {path}. {remedy}", path=path, remedy=remedy))
    return path


def _filled(value: object, known: Mapping[str, object]) -> object:
    """The value with its placeholders filled in."""
    if not isinstance(value, str):
        return value
    alone = PLACEHOLDER.fullmatch(value)
    if not alone:
        return _with_texts(value, known)
    whole = known[alone[1]]
    return int(whole) if isinstance(whole, str) and whole.isdecimal() else whole  # as a count must be


def _with_texts(text: str, known: Mapping[str, object]) -> str:
    return PLACEHOLDER.sub(lambda found: as_text(known[found[1]]), text)


def _refuse_doubles(document: Document, runs: Sequence[PlannedRun]) -> None:
    """The same readings reduced twice in the same way would pass for a repeat, and shrink the scatter."""
    first_entries: dict[tuple[object, ...], int] = {}
    for run in (run for run in runs if run.log):
        assert run.log
        changes = sorted((change.key, repr(change.value)) for change in run.changes)
        identity = (run.log.resolve(), run.rig, repr([changes, sorted(run.where.items()), run.windows, run.merges]))
        first = first_entries.setdefault(identity, run.entry)
        if first != run.entry:
            cause = tr(
                "{name} is in [[runs]] number {first} too, and would count twice.", name=run.log.name, first=first + 1
            )
            raise document.error(
                ("runs", run.entry, "log"),
                tr('{cause} Add skip = "{name}" to one of them.', cause=cause, name=run.log.name),
            )


def _names(runs: Sequence[PlannedRun], study: Study) -> list[str]:
    """Each run's name, less its step: its entry's, or its log's from the folder that all the logs share."""
    logs = list(dict.fromkeys(run.log for run in runs if run.log))
    short = dict(zip(logs, _short_paths(logs), strict=True))
    sources = list(dict.fromkeys((run.entry, run.log) for run in runs))
    logs_of_entry = Counter(entry for entry, _ in sources)
    names: dict[tuple[int, Path | None], str] = {}
    taken = Counter[str]()
    for entry, log in sources:
        keys = study.keys.runs[entry]
        if keys.name:
            name = f"{keys.name}: {short[log]}" if log and logs_of_entry[entry] > 1 else keys.name
        elif log:
            name = ", ".join([short[log], *(as_text(word) for words in keys.where.values() for word in words)])
        else:
            plain = [as_text(value) for value in keys.labels.values() if not PLACEHOLDER.search(as_text(value))]
            name = ", ".join(plain) or "design"
        taken[name.casefold()] += 1
        names[entry, log] = name if taken[name.casefold()] == 1 else f"{name} ({taken[name.casefold()]})"
    return [names[run.entry, run.log] for run in runs]


def _short_paths(logs: Sequence[Path]) -> list[str]:
    parts = [Path(os.path.abspath(log)).with_suffix("").parts for log in logs]  # noqa: PTH100
    shared = len(os.path.commonprefix([own[:-1] for own in parts]))  # noqa: RUF071
    return ["/".join(own[shared:]) for own in parts]
