"""One open log file: bytes reach the system at once, and the disk within a second.

The writer's thread appends, with no buffer. The file's own thread forces what is new to the disk, and checks that the
file is still at its path. If either fails, or another program has written to the file, it is `lost` for good.

The bytes also go to a nameless temporary file, so that a run can be rescued when its log has been overwritten or its
drive pulled.
"""

import errno
import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

from config.language import tr

_SYNC_INTERVAL = 0.5  # s
_COPY_BLOCK = 1 << 20
_CANNOT_SYNC = (errno.EINVAL, errno.ENOTSUP)  # from file systems that have no such thing


class LogFile:
    """Creates a file, and its folder if need be. Raises FileExistsError rather than overwrite."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self.path = path
        self.size = 0  # the bytes that the system has accepted
        self.lost: OSError | None = None  # why what was written may not last
        self._file = path.open("x+b", buffering=0)
        try:
            # Windows has a write wait for a sync of the same handle, which on a USB stick takes seconds.
            self._sync_handle = os.open(path, os.O_WRONLY)
        except OSError:
            self._file.close()
            raise
        self._spare: IO[bytes] | None = None
        with suppress(OSError):
            self._spare = tempfile.TemporaryFile()  # noqa: SIM115 (closed with the log)
        self._unsynced = threading.Event()
        self._closed = threading.Event()
        # On a thread of its own, because a row may be shown before a slow disk has it.
        self._syncer = threading.Thread(target=self._sync_regularly, name="log sync", daemon=True)
        self._syncer.start()

    def append(self, data: bytes) -> None:
        """Writes at the end of the file. After an OSError, `size` tells how much of the data went in."""
        self._raise_if_lost()
        self._file.seek(self.size)
        while data:
            try:
                written = self._file.write(data)
            except OSError as error:
                if error.errno == errno.ENOSPC:
                    self._drop_spare()  # it may be on the same disk, and the log needs the room more
                raise
            self.size += written
            self._append_to_spare(data[:written])
            data = data[written:]
            self._unsynced.set()

    def confirm(self) -> None:
        """Returns once all that was appended is on the disk, under the file's name. Raises OSError if it is not."""
        self._sync()
        self._raise_if_lost()

    def blocks(self) -> Iterator[bytes]:
        """Yields all that was appended, even if the file has been deleted. Raises OSError if that is gone."""
        source = self._spare or self._file
        if source.seek(0, os.SEEK_END) != self.size:
            raise OSError(errno.EIO, tr("the file has been changed"))
        source.seek(0)
        while block := source.read(_COPY_BLOCK):
            yield block

    def close(self) -> None:
        """Stops the syncing thread and closes the file. Call `confirm` first to know that it will last."""
        if self._closed.is_set():
            return
        self._closed.set()
        self._syncer.join()
        self._drop_spare()
        with suppress(OSError):
            os.close(self._sync_handle)
        with suppress(OSError):
            self._file.close()

    def discard(self) -> None:
        """Closes the file and deletes it."""
        self.close()
        with suppress(OSError):
            self.path.unlink()

    def _append_to_spare(self, data: bytes) -> None:
        if self._spare:
            try:
                self._spare.seek(0, os.SEEK_END)
                self._spare.write(data)
                self._spare.flush()
            except OSError:
                self._drop_spare()

    def _drop_spare(self) -> None:
        spare = self._spare
        self._spare = None
        if spare:
            with suppress(OSError):
                spare.close()

    def _raise_if_lost(self) -> None:
        if not self.lost and os.fstat(self._file.fileno()).st_size != self.size:
            self.lost = OSError(errno.EIO, tr("another program has written over it"))
        if self.lost:
            raise self.lost

    def _sync_regularly(self) -> None:
        while not self._closed.wait(_SYNC_INTERVAL):
            if self._unsynced.is_set():
                self._unsynced.clear()
                self._sync()

    def _sync(self) -> None:
        """Forces the file to the disk, and sets `lost` if that fails or its name no longer leads to it."""
        try:
            _force_to_disk(self._sync_handle)
            if not self._is_at_its_path():
                raise OSError(errno.ENOENT, tr("the file has been deleted, moved or replaced"))
        except OSError as error:
            self.lost = error

    def _is_at_its_path(self) -> bool:
        if os.name == "nt":
            return True  # Windows lets nobody move an open file
        return self.path.exists() and os.path.samestat(self.path.stat(), os.fstat(self._file.fileno()))


def _force_to_disk(handle: int) -> None:
    try:
        os.fsync(handle)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise
