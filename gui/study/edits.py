"""The changes that the page makes to a study file. Each gives a new document, with all else as it was."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from config.documents.document import Document
from config.documents.editing import edited, on_one_line
from config.errors import HeatbenchError, RigError
from config.language import tr
from config.model.study import parse_study
from gui.live.session import log_folder
from reduction.workflows.studies.plan import PlannedRun, plan_of

RUNS = "runs"

Entry = dict[str, Any]  # of [[runs]]
RunChanges = Mapping[tuple[str, ...], object]  # by the key within an entry


def is_study_file(path: Path) -> bool:
    """Whether it is TOML that lists runs, which a rig or a review never does."""
    try:
        return path.suffix.lower() == ".toml" and RUNS in Document.read(path).data
    except HeatbenchError:
        return False


def blank_study(folder: Path) -> Document:
    """A study with no runs, named after the folder that its paths start from, unless every run is recorded there."""
    name = folder.name if folder.name and folder != log_folder().resolve() else tr("Runs compared")
    return Document(f"format = 1\nname = {on_one_line(name)}\n", name, folder)


def written_path(path: Path, folder: Path) -> str:
    """A path as a study in this folder writes it."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def with_entries(document: Document, entries: Sequence[Entry]) -> Document:
    """With these after its other runs."""
    present = document.data.get(RUNS, [])
    lines = [(document if present else edited(document, {(RUNS,): None})).text.rstrip()]
    for entry in entries:
        lines += ["", "[[runs]]", *(f"{key} = {on_one_line(value)}" for key, value in entry.items())]
    longer = replace(document, text="\n".join([*lines, ""]))
    try:
        _ = longer.data
    except RigError:  # its runs are written as a list in brackets, which no heading can add to
        return edited(document, {(RUNS,): [*present, *entries]})
    return longer


def with_runs_changed(document: Document, changes: Sequence[tuple[PlannedRun, RunChanges]]) -> Document:
    """Changes some of the runs. One that shares a pattern with others first gets an entry of its own."""
    runs = _runs(document)
    sharing = Counter(run.entry for run in runs)
    for listed, own in changes:
        run = _as_it_is_now(listed, runs)
        at = run.entry
        entry = document.data[RUNS][at]
        is_alone = sharing[at] == 1
        if run.log and not is_alone:
            sharing[at] -= 1
            at = len(document.data[RUNS])
            document = with_entries(_skipping(document, run), [_entry_of_its_own(entry, run, document.folder)])
        elif run.log and "{" in str(entry["log"]):  # or the pattern would give back a label that was removed
            document = edited(document, {(RUNS, str(at)): _entry_of_its_own(entry, run, document.folder)})
        document = edited(document, {(RUNS, str(at), *key): value for key, value in own.items()})
    return document


def without_runs(document: Document, listed: Sequence[PlannedRun]) -> Document:
    """Without some of the runs. Their logs stay on the disk."""
    runs = _runs(document)
    unwanted = [_as_it_is_now(run, runs) for run in listed]
    left = Counter(run.entry for run in runs) - Counter(run.entry for run in unwanted)
    for run in unwanted:
        if left[run.entry]:
            document = _skipping(document, run)
    emptied = sorted({run.entry for run in unwanted if not left[run.entry]}, reverse=True)
    return edited(document, {(RUNS, str(at)): None for at in emptied})


def moved_to(document: Document, folder: Path) -> Document:
    """A study that the page began, with its paths starting from another folder."""
    changes: RunChanges = {
        (RUNS, str(at), key): written_path(document.folder / entry[key], folder)
        for at, entry in enumerate(document.data.get(RUNS, ()))
        for key in ("log", "rig")
        if key in entry
    }
    return replace(edited(document, changes), folder=folder)


def as_list(value: object) -> list[Any]:
    """The values of a key that holds none, one or several."""
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def _runs(document: Document) -> list[PlannedRun]:
    """With one step of each sweep."""
    return list({run.name: run for run in plan_of(parse_study(document)).runs}.values())


def _as_it_is_now(listed: PlannedRun, runs: Sequence[PlannedRun]) -> PlannedRun:
    """The table may be an edit behind the file, in which the run may since have moved to another entry."""
    same_log = [run for run in runs if (run.log and run.log.resolve()) == (listed.log and listed.log.resolve())]
    for candidates in ([run for run in same_log if run.name == listed.name], same_log):
        if len(candidates) == 1:
            return candidates[0]
    raise RigError(tr("The list of runs has just changed. Try that again."))


def _skipping(document: Document, run: PlannedRun) -> Document:
    assert run.log
    skipped = as_list(document.data[RUNS][run.entry].get("skip"))
    path = written_path(run.log, document.folder)
    exact = path if "/" in path else f"./{path}"  # a bare name would pass over that name in every folder
    return edited(document, {(RUNS, str(run.entry), "skip"): [*skipped, exact]})


def _entry_of_its_own(shared: Entry, run: PlannedRun, folder: Path) -> Entry:
    """The entry for this log alone, with what the pattern's placeholders took written out."""
    assert run.log
    swept = {change.key for change in run.changes if change.place[2] == "sweep"}
    merges = [one if isinstance(one, dict) else {} for one in as_list(shared.get("merge"))]
    own = {
        "log": written_path(run.log, folder),
        "skip": None,
        "name": run.name if "name" in shared else None,
        "labels": {name: text for name, text in run.labels.items() if name not in swept},
        "set": {change.key: change.value for change in run.changes if change.place[2] == "set"},
        "merge": [
            keys | {"log": written_path(Path(merge.log), folder)}
            for keys, merge in zip(merges, run.merges, strict=True)
        ],
    }
    return {key: value for key, value in (shared | own).items() if value}
