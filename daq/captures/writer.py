"""Saving a capture while instruments are read. Whatever happens to it, the run goes on."""

import queue
import threading
import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from config.documents.document import Document
from config.errors import InputError, os_reason
from config.file_names import refuse_unusable
from config.language import tr
from config.model.rig import Rig
from config.version import versions
from daq.captures.files import Heading, format_heading, format_turn
from daq.captures.turns import Turn, WatchedReader
from daq.device import Reader
from daq.polling.wiring import Wiring


class CaptureWriter:
    """Creates a capture's file, and appends turns on a thread of its own. Raises InputError if it cannot be made."""

    def __init__(self, path: Path, rig: Rig, wiring: Wiring, notes: str = "") -> None:
        refuse_unusable(path)
        self.path = path
        self.warning = ""  # set once the file has failed
        self._origin = time.monotonic()
        self._turns: queue.SimpleQueue[Turn | None] = queue.SimpleQueue()
        self._heading = _heading(rig, wiring, notes)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("x", encoding="utf-8", newline="\n")
        except OSError as error:
            cause = tr("this exists, and a capture never overwrites") if path.exists() else os_reason(error)
            raise InputError(
                tr("{path}: {cause}. Name another file for the capture.", path=path, cause=cause)
            ) from None
        self._thread = threading.Thread(target=self._work, name="capture writer", daemon=True)
        self._thread.start()

    def tap(self, device: str, reader: Reader) -> Reader:
        """Wraps a device's reader so that its turns are saved."""
        return WatchedReader(device, reader, self.add)

    def add(self, turn: Turn) -> None:
        """Queues a turn, and never waits. Any thread may call it."""
        if not self.warning:
            self._turns.put(turn)

    def close(self) -> None:
        """Returns once every turn is in the file, or `warning` says why not."""
        self._turns.put(None)
        self._thread.join()

    def _work(self) -> None:
        try:
            self._write(format_heading(self._heading))
            while turn := self._turns.get():
                self._write(format_turn(turn, self._origin))
        except OSError as error:
            self.warning = tr("The capture {path} has stopped: {reason}.", path=self.path, reason=os_reason(error))
        with suppress(OSError):
            self._file.close()

    def _write(self, line: str) -> None:
        self._file.write(line)
        self._file.flush()


def _heading(rig: Rig, wiring: Wiring, notes: str) -> Heading:
    profiles = {
        name: Document.read(rig.document.folder / table["profile"]).text
        for name, table in rig.devices.items()
        if isinstance(table.get("profile"), str) and (rig.document.folder / table["profile"]).is_file()
    }
    return Heading(
        started=datetime.now().astimezone().isoformat(timespec="seconds"),
        versions=", ".join(f"{name} {version}" for name, version in versions().items()),
        notes=notes,
        simulated=rig.simulated,
        outputs={name: wiring.outputs_of(name) for name in wiring.devices},
        rig=rig.document.text,
        profiles=profiles,
    )
