"""Finding the logs that a name, a folder or a pattern stands for.

In a pattern `*` and `?` stand for any characters and for one, `**` for any folders, and `{name}` takes that part of
a file's or folder's name as a label. Letter case is ignored, so that a study finds the same logs on any computer.
"""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from config.errors import LogError
from config.model.study import PLACEHOLDER
from reduction.logs.opening import run_log_preamble
from reduction.logs.sources.run_parts import first_part
from reduction.output.folder import PROVENANCE

LOG_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".log", ".lvm", ".tdms", ".gtd", ".xls", ".xlsx", ".xlsm", ".ods")

Found = dict[Path, dict[str, str]]  # each log, with the parts of its name that the placeholders took

_ANY_FOLDERS = "**"
_WILDCARD = re.compile(rf"(\*+|\?|{PLACEHOLDER.pattern})")


def _is_one_file(folder: Path, written: str) -> bool:
    """Whether this names a single log, be it there or not."""
    path = folder / _with_slashes(written)
    return path.is_file() or not (path.is_dir() or _WILDCARD.search(written))


def find_logs(folder: Path, written: str, skipped: Sequence[str] = ()) -> Found:
    """The logs that a name or a pattern stands for from this folder, in the natural order of their names.

    A pattern passes over hidden files, TOML files and results. It takes a run's first part alone.
    """
    pattern = _with_slashes(written)
    if _is_one_file(folder, pattern):
        found: Found = {folder / pattern: {}}
    elif (folder / pattern).is_dir():
        found = dict(_matches(folder / pattern, ["*"], {}))
    else:
        path = Path(pattern)
        found = dict(_matches(folder / path.anchor, path.parts[bool(path.anchor) :], {}))
    found = _by_run(found)
    unwanted = {log.resolve() for other in skipped for log in find_logs(folder, other)}
    kept = [log for log in found if log.resolve() not in unwanted and not _is_named(log, skipped)]
    return {log: found[log] for log in sorted(kept, key=natural_order)}


def natural_order(path: Path) -> list[tuple[str, int]]:
    """A key that sorts run2 before run10."""
    pieces = re.findall(r"(\D*)(\d{0,18})", path.as_posix().casefold())
    return [(letters, int(digits or 0)) for letters, digits in pieces]


def _by_run(found: Found) -> Found:
    """With each run once: by its first part, or by the whole copy that was made when that file failed."""
    runs: Found = {}
    for log, taken in found.items():
        first = first_part(log)
        runs[first] = found.get(first, taken)
    for log in list(runs):
        rescued = log.with_stem(f"{log.stem}-rescued")
        if rescued in runs and _have_one_start(log, rescued):
            runs[rescued] = runs.pop(log)
    return runs


def _have_one_start(log: Path, other: Path) -> bool:
    try:
        preamble = run_log_preamble(log)
        return preamble is not None and preamble == run_log_preamble(other)
    except LogError:
        return False  # reducing it will say what is wrong


def _with_slashes(written: str) -> str:
    return written.replace("\\", "/")


def _is_named(log: Path, patterns: Sequence[str]) -> bool:
    """Whether a pattern with no folder fits the log's own name."""
    return any(_expression(pattern).fullmatch(log.name) for pattern in patterns)


def _matches(folder: Path, parts: Sequence[str], taken: dict[str, str]) -> Iterator[tuple[Path, dict[str, str]]]:
    first, *rest = parts
    if first == _ANY_FOLDERS:
        yield from _matches(folder, rest or ["*"], taken)
        for inner in _entries(folder):
            if inner.is_dir() and not inner.is_symlink():
                yield from _matches(inner, parts, taken)
        return
    if rest and not _WILDCARD.search(first) and (folder / first).is_dir():
        yield from _matches(folder / first, rest, taken)
        return
    expression = _expression(first)
    for entry in _entries(folder):
        match = expression.fullmatch(entry.name)
        if not match:
            continue
        own = dict(zip(PLACEHOLDER.findall(first), match.groups(), strict=True))
        if rest and entry.is_dir():
            yield from _matches(entry, rest, taken | own)
        elif not rest and _is_log(entry, first):
            yield entry, taken | own


def _entries(folder: Path) -> list[Path]:
    """What a folder holds, without hidden files, Excel's lock files and heatbench's results."""
    try:
        entries = [entry for entry in folder.iterdir() if not entry.name.startswith((".", "~$"))]
    except (FileNotFoundError, NotADirectoryError):
        return []
    try:
        results = _results_listed_in(folder) | _results_listed_in(folder.parent)  # figures/ and tables/ lie deeper
    except (ValueError, KeyError, TypeError):  # nothing says which files are results, so any may be
        return [] if (folder / PROVENANCE).exists() else entries
    return [entry for entry in entries if entry not in results]


def _results_listed_in(folder: Path) -> set[Path]:
    if not (folder / PROVENANCE).is_file():
        return set()
    return {folder / name for name in json.loads((folder / PROVENANCE).read_bytes())["files"]}


def _is_log(path: Path, pattern: str) -> bool:
    suffix = path.suffix.lower()
    is_asked_for = suffix not in ("", ".toml") and pattern.lower().endswith(suffix)
    return path.is_file() and (is_asked_for or suffix in LOG_SUFFIXES)


def _expression(pattern: str) -> re.Pattern[str]:
    """The regular expression for one name, with a group for each placeholder."""
    expression = ""
    position = 0
    for wildcard in _WILDCARD.finditer(pattern):
        expression += re.escape(pattern[position : wildcard.start()])
        expression += {"*": ".*", "?": ".", "{": "(.+?)"}[wildcard[0][0]]
        position = wildcard.end()
    return re.compile(expression + re.escape(pattern[position:]), re.IGNORECASE)
