"""Writing the run log, through a full disk or a lost file.

Each row joins a queue, and leaves it only when all its bytes are in the file. Normally that is at once. If the write
fails, the rows stay in memory and each new row tries again, from the very byte at which the file stopped.

After `MOVE_AFTER` seconds of that, or at once if the file is lost, the log moves to `NAME-rescued`. The writer looks in
the log's folder and then the fallback folders, first for room for a copy of the whole run, and then for room for only
the rest. `close` succeeds only once the rows are on a disk under a name. Those that have found no such place go to the
caller, in an `UnsavedRowsError`.

One thread does all the writing. A view's thread may read `path`, `warning` and `rows_written`.
"""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from config import runlog
from config.errors import HeatbenchError, InputError, os_reason
from config.file_names import refuse_unusable
from config.language import tr
from config.text import encoding_for_excel
from daq.recording.logfile import LogFile

MOVE_AFTER = 3.0  # s of failed writes


class UnsavedRowsError(HeatbenchError):
    """The run ended with rows that no disk would take. `text` is a whole run log of them, to save elsewhere."""

    def __init__(self, message: str, text: str) -> None:
        super().__init__(message)
        self.text = text


def free_name(wanted: Path) -> Path:
    """`wanted` if no file has that name, or else the first free one of NAME-2, NAME-3 and so on."""
    if not wanted.exists():
        return wanted
    numbered = (wanted.with_stem(f"{wanted.stem}-{number}") for number in count(2))
    return next(path for path in numbered if not path.exists())


class LogWriter:
    """Creates a run log and appends its rows. Raises InputError if the file exists or cannot be made.

    `fallback_folders` are the folders to go on in, should the log's own fail.
    """

    def __init__(
        self, path: Path, preamble: runlog.Preamble, channel_headings: list[str], fallback_folders: Sequence[Path] = ()
    ) -> None:
        refuse_unusable(path)
        self._preamble = preamble
        self._header = runlog.format_header(channel_headings)
        self._folders = [path.parent, *fallback_folders]
        self._first_path = path
        self._waiting: deque[bytes] = deque()  # rows that are not yet wholly in the file
        self._move_at: float | None = None  # the monotonic time at which to give this file up; None while it works
        self._failure_cause = ""
        self._move_notice = ""
        self._is_closing = False
        self.rows_written = 0  # to the file at `path`
        try:
            self._file = self._create(path, preamble)
        except OSError as error:
            if path.exists():
                raise InputError(
                    tr("{path}: this exists, and a run log never overwrites. Name another file.", path=path)
                ) from None
            raise InputError(
                tr("{path}: cannot create the log: {reason}. Name another file.", path=path, reason=os_reason(error))
            ) from None
        self._row_start = self._file.size  # where the first waiting row begins

    @property
    def path(self) -> Path:
        """Where the rows go now, which changes if the log moves."""
        return self._file.path

    @property
    def warning(self) -> str:
        """What the operator must know: that rows are only in memory, or that the log has moved. Usually empty."""
        if self._waiting and self._move_at is not None:
            return tr(
                "THE LOG CANNOT BE WRITTEN: {failure_cause}. {count} rows are only in memory. Free some disk space, "
                "and do not close heatbench.",
                failure_cause=self._failure_cause,
                count=len(self._waiting),
            )
        return self._move_notice

    def write(self, *rows: runlog.Row) -> None:
        """Appends rows. If the disk fails it keeps them and sets `warning`, and does not raise."""
        self._waiting += [runlog.format_row(row).encode(errors="replace") for row in rows]
        if self._flush():
            self._move_at = None
        elif self._move_at is None and not self._file.lost:
            self._move_at = time.monotonic() + MOVE_AFTER  # the first failure, which may pass
        elif self._move_at is None or time.monotonic() >= self._move_at:
            moved = self._move()
            self._move_at = None if moved else time.monotonic() + MOVE_AFTER

    def close(self) -> None:
        """Makes sure that every row is on a disk, and closes the file. Raises UnsavedRowsError if some are not."""
        self._is_closing = True
        try:
            all_written = self._flush()
            is_on_disk = self._confirm()
            if not (all_written and is_on_disk) and not self._move():
                raise self._unsaved_rows()
        finally:
            self._file.close()

    def _unsaved_rows(self) -> UnsavedRowsError:
        """The error that hands back the waiting rows or, if the file is lost, the whole run."""
        if self._file.lost:
            with suppress(OSError):
                whole_run = b"".join(self._file.blocks()) + self._unwritten_bytes()
                message = tr(
                    "{path}: the run could not be saved: {failure_cause}.",
                    path=self.path,
                    failure_cause=self._failure_cause,
                )
                return UnsavedRowsError(message, whole_run.decode(errors="replace"))
        message = tr(
            "{path}: the last {count} rows could not be written: {failure_cause}.",
            path=self.path,
            count=len(self._waiting),
            failure_cause=self._failure_cause,
        )
        rows = b"".join(self._waiting).decode()
        return UnsavedRowsError(message + self._loss(), self._continuation_preamble().text() + self._header + rows)

    def _loss(self) -> str:
        """A sentence for the rows that a lost file took with it, if it is lost."""
        return tr(" Its {rows_written} rows may be lost.", rows_written=self.rows_written) if self._file.lost else ""

    def _create(self, path: Path, preamble: runlog.Preamble | None) -> LogFile:
        """A new file that starts with this preamble, or else with a copy of the run so far."""
        file = LogFile(path)
        try:
            if preamble:
                encoding = encoding_for_excel(self._header)
                file.append((preamble.text() + self._header).encode(encoding, errors="replace"))
            else:
                for block in self._file.blocks():
                    file.append(block)
        except OSError:
            file.discard()
            raise
        return file

    def _unwritten_bytes(self) -> bytes:
        """The waiting rows, less whatever part of the first the file has taken."""
        return b"".join(self._waiting)[self._file.size - self._row_start :]

    def _flush(self) -> bool:
        """Writes as much of the waiting rows as the file takes, and returns whether that was all."""
        try:
            self._file.append(self._unwritten_bytes())
        except OSError as error:
            self._failure_cause = os_reason(error)
        while self._waiting and self._row_start + len(self._waiting[0]) <= self._file.size:
            self._row_start += len(self._waiting.popleft())
            self.rows_written += 1
        return not self._waiting

    def _confirm(self) -> bool:
        """Forces the file to the disk, and returns whether it is there."""
        try:
            self._file.confirm()
        except OSError as error:
            self._failure_cause = os_reason(error)
            return False
        return True

    def _move(self) -> bool:
        """Goes on in the first destination that takes the waiting rows, and returns whether there was one."""
        old = self._file
        for path, preamble in self._destinations():
            try:
                new = self._create(free_name(path), preamble)
            except OSError:
                continue
            try:
                new.append(b"".join(self._waiting) if preamble else self._unwritten_bytes())
                new.confirm()
            except OSError:
                new.discard()
                continue
            self._move_notice = tr(
                "{path} could not be written: {failure_cause}.", path=old.path, failure_cause=self._failure_cause
            )
            if preamble:
                self._move_notice += tr("{loss} The run continues in {path}", loss=self._loss(), path=new.path)
                self.rows_written = 0
            else:
                self._move_notice += tr(" The whole run is now in {path}", path=new.path)
            self.rows_written += len(self._waiting)
            self._waiting.clear()
            self._file = new
            self._row_start = new.size
            old.close()
            return True
        return False

    def _destinations(self) -> Iterator[tuple[Path, runlog.Preamble | None]]:
        """Where to move to, best first. With no preamble it is a copy of the whole run; with one, only the rest."""
        name = self._first_path.with_stem(f"{self._first_path.stem}-rescued").name
        for folder in self._folders:
            yield folder / name, None
        if self._waiting and not (self._is_closing and self._file.lost):  # then the caller gets the whole run
            for folder in self._folders:
                yield folder / name, self._continuation_preamble()

    def _continuation_preamble(self) -> runlog.Preamble:
        return replace(self._preamble, continues=self.path.name)
