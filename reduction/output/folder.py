"""A folder of results. Files take their names only once all are complete, so a failure spoils no earlier ones."""

import errno
import filecmp
import itertools
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from config import runlog
from config.errors import HeatbenchError, InputError, os_reason
from config.file_names import refuse_unusable, usable_name
from config.language import tr

PROVENANCE = "provenance.json"
FIGURES = "figures"
TABLES = "tables"
_RESULT_SUFFIXES = (".csv", ".parquet", ".xlsx", ".html", ".svg", ".png", ".pdf", ".docx", ".tex")


class ResultsFolder:
    """The files being written into one folder, under temporary names. None may replace one of the `inputs`."""

    def __init__(self, path: Path, inputs: Sequence[Path]) -> None:
        self.path = path
        self.inputs = inputs
        self.partial: dict[str, Path] = {}  # each file's temporary path, by its final name
        self.set_aside: list[Path] = []  # the user's files that were renamed to make way
        self.open_files = ExitStack()  # closed before the files take their names

    def file(self, name: str) -> Path:
        """Where to write what will be called `name`, or as near to that as this system allows."""
        name = "/".join(map(usable_name, name.split("/")))
        if name not in self.partial:
            target = self.path / name
            target.parent.mkdir(exist_ok=True)
            self._check_replaceable(target)
            self.partial[name] = target.with_name(f".{target.name}.{os.getpid()}.part")
            self.partial[name].unlink(missing_ok=True)
        return self.partial[name]

    def publish(self) -> None:
        """Gives every file its final name, or if one cannot have it, none.

        Also removes an earlier reduction's files that this one lacks, which would pass for its own.
        """
        earlier = self._earlier_results()
        outdated = [path for name, path in earlier.items() if name not in self.partial and PROVENANCE in self.partial]
        for path in (*outdated, *(self.path / name for name in self.partial)):
            self._check_replaceable(path)  # again, as a long reduction leaves time to open one
        renames = [(path, _retired_name(path)) for path in outdated]
        set_aside = []
        for name, path in self.partial.items():
            target = self.path / name
            if target.exists() and name not in earlier and not filecmp.cmp(path, target, shallow=False):
                set_aside.append(_unused_name(target))
                renames.append((target, set_aside[-1]))
            elif target.exists():
                renames.append((target, _retired_name(target)))
        # The old files all make way first: Windows renames none that another program holds, even only to read.
        _rename_all([*renames, *((path, self.path / name) for name, path in self.partial.items())])
        self.set_aside = set_aside
        for _, retired in renames:
            if retired not in set_aside:
                with suppress(OSError):
                    retired.unlink()

    def _earlier_results(self) -> dict[str, Path]:
        """The files that an earlier reduction wrote here. Any other is the user's, and is never lost."""
        try:
            listed = set(json.loads((self.path / PROVENANCE).read_bytes())["files"])
        except (OSError, ValueError, KeyError, TypeError):
            return {}
        earlier = {}
        for path in (*self.path.glob("*.*"), *self.path.glob(f"{FIGURES}/*.*"), *self.path.glob(f"{TABLES}/*.*")):
            name = path.relative_to(self.path).as_posix()
            if name == PROVENANCE or (path.suffix in _RESULT_SUFFIXES and name in listed):
                earlier[name] = path
        return earlier

    def _check_replaceable(self, target: Path) -> None:
        if not target.exists():
            return
        # Opened for writing, so that a file held by Excel fails now, before any other is replaced.
        with target.open("r+b") as file:
            is_run_log = runlog.SIGNATURE.encode() in file.read(64)
        if is_run_log or any(source.exists() and target.samefile(source) for source in self.inputs):
            raise InputError(
                tr("{target}: this is a log, and the results would overwrite it. Name another place.", target=target)
            )


def _rename_all(renames: Sequence[tuple[Path, Path]]) -> None:
    """Renames each file in turn. After a failure or Ctrl-C, it gives back the names that it has changed."""
    with ExitStack() as undo:
        for old, new in renames:
            old.replace(new)
            undo.callback(new.replace, old)
        undo.pop_all()


def _retired_name(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.old")


def _failure(error: OSError, folder: Path) -> HeatbenchError:
    """The error for results that could not be written, with the remedy that fits its cause."""
    named = [Path(os.fsdecode(name)) for name in (error.filename, error.filename2) if name]
    place = next((path for path in named if not path.name.startswith(".")), folder)  # ours are hidden
    if isinstance(error, PermissionError) and place.is_file():
        remedy = tr("Close the file if Excel or another program has it open, or name another folder")
    elif error.errno == errno.ENOSPC:
        remedy = tr("Free some disk space, or name a folder on another drive")
    else:
        remedy = tr("Name another folder")
    return HeatbenchError(
        tr(
            "{place}: cannot write the results: {reason}. {remedy}. Earlier results are as they were.",
            place=place,
            reason=os_reason(error),
            remedy=remedy,
        )
    )


def _unused_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem} (replaced {count})") for count in itertools.count(1))
    return next(name for name in names if not name.exists())


@contextmanager
def results_folder(path: Path, inputs: Sequence[Path] = ()) -> Iterator[ResultsFolder]:
    """Gives a `Folder` to write into. Its files are published on leaving, or deleted after a failure."""
    refuse_unusable(path)
    if path.is_file():
        raise InputError(tr("{path}: this is a file, but the results need a folder. Name another.", path=path))
    folder = ResultsFolder(path, inputs)
    try:
        path.mkdir(parents=True, exist_ok=True)
        with folder.open_files:
            yield folder
        folder.publish()
    except OSError as error:
        raise _failure(error, path) from None
    finally:
        for partial in folder.partial.values():
            with suppress(OSError):
                partial.unlink()
