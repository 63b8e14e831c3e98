"""The runs that are being recorded on this computer, so that one which never ended can be found and continued.

A recording keeps a small note among the user's settings, and removes it when it ends well. Meanwhile it holds a lock
beside the note, which the system takes back from a process that dies. So a note without a lock is of an interrupted
run. None of this may cost a recording: where the note cannot be kept, the run goes on without one.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from config.errors import InputError
from config.language import tr

_PATIENCE = 1.0  # s, since another process may hold the lock for a moment, only to look


@dataclass(frozen=True)
class RunNote:
    """A run, by its first file. `log` is where its rows last went, and `rig_file` is where its rig came from."""

    run: Path
    log: Path
    rig_file: Path | None

    def keep(self) -> None:
        """Writes the note, and forces it to the disk so that it outlasts a power cut."""
        paths = {"run": self.run, "log": self.log, "rig_file": self.rig_file}
        note = _file_of(self.run, ".json")
        with suppress(OSError):
            with note.with_suffix(".new").open("w", encoding="utf-8") as file:
                json.dump({key: path and str(path.resolve()) for key, path in paths.items()}, file)
                file.flush()
                os.fsync(file.fileno())
            note.with_suffix(".new").replace(note)


@contextmanager
def claimed(run: Path) -> Iterator[None]:
    """Holds a run for this recording, and forgets it if that ends well. Raises InputError if another holds it."""
    with _locked(run, _PATIENCE) as is_ours:
        if not is_ours:
            raise being_recorded(run)
        yield
    forget(run)


def being_recorded(run: Path) -> InputError:
    return InputError(tr("{run}: another heatbench is recording this run. Stop that one first.", run=run))


def is_being_recorded(run: Path) -> bool:
    if not _file_of(run, ".json").exists():
        return False
    with _locked(run, 0) as is_free:
        return not is_free


def note_of(run: Path) -> RunNote | None:
    """The note of a run that has not ended, if there is one."""
    return _read(_file_of(run, ".json"))


def interrupted_runs() -> list[RunNote]:
    """The runs that never ended, that nothing is recording, and that are still there. The latest comes first."""
    written_at = {}
    for note in filter(None, map(_read, _folder().glob("*.json"))):
        with suppress(OSError):  # its drive may be unplugged for now
            if not is_being_recorded(note.run):
                written_at[note] = (note.log if note.log.exists() else note.run).stat().st_mtime
    return sorted(written_at, key=written_at.__getitem__, reverse=True)


def forget(run: Path) -> None:
    """Stops offering to continue a run. Its log stays as it is."""
    if not is_being_recorded(run):
        for suffix in (".json", ".lock"):
            with suppress(OSError):
                _file_of(run, suffix).unlink()


@contextmanager
def _locked(run: Path, patience: float) -> Iterator[bool]:
    """Tries for the run's lock, and yields False only if another holds it."""
    from filelock import FileLock, Timeout

    lock = FileLock(_file_of(run, ".lock"))
    is_ours = True
    try:
        _folder().mkdir(parents=True, exist_ok=True)
        lock.acquire(patience)
    except Timeout:
        is_ours = False
    except (OSError, NotImplementedError):
        pass  # this folder takes no locks
    try:
        yield is_ours
    finally:
        lock.release()


def _read(file: Path) -> RunNote | None:
    try:
        paths = json.loads(file.read_bytes())
        return RunNote(Path(paths["run"]), Path(paths["log"]), paths["rig_file"] and Path(paths["rig_file"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _folder() -> Path:
    return platformdirs.user_config_path("heatbench") / "recordings"


def _file_of(run: Path, suffix: str) -> Path:
    digest = hashlib.sha256(os.fsencode(os.path.normcase(run.resolve()))).hexdigest()
    return _folder() / f"{digest[:20]}{suffix}"
