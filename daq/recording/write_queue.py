"""The thread between the recorder and the log, which lets a slow disk delay the view but never a reading."""

import queue
import threading
import time
from collections import deque
from collections.abc import Callable

from config.language import tr
from config.runlog import Row
from daq.recording.logwriter import LogWriter

_SLOW_AFTER = 5.0  # s that a row has waited for the disk


class WriteQueue:
    """Writes rows in their order on a thread of its own, and passes each to `show` once it is written.

    Rows that gather during one write go into the next together, so the queue keeps up however long a write takes.
    """

    def __init__(self, log: LogWriter, show: Callable[[Row], None]) -> None:
        self._log = log
        self._show = show
        self._rows: queue.SimpleQueue[Row | None] = queue.SimpleQueue()
        self._queued_at: deque[float] = deque()  # of each row that is not yet written
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._work, name="log writer", daemon=True)
        self._thread.start()

    @property
    def warning(self) -> str:
        """Says why the view stands still, if the disk has kept a row waiting for long. Any thread may ask."""
        queued_at = self._queued_at.copy()
        if queued_at and time.monotonic() - queued_at[0] > _SLOW_AFTER:
            return tr(
                "The disk is slow: {count} rows are waiting in memory. Do not close heatbench.", count=len(queued_at)
            )
        return ""

    def put(self, row: Row) -> None:
        """Queues a row, and never waits. Raises whatever has gone wrong on the thread."""
        self._queued_at.append(time.monotonic())
        self._rows.put(row)
        if self._error:
            raise self._error

    def close(self) -> None:
        """Returns once every row has gone to the log. Raises whatever has gone wrong on the thread."""
        self._rows.put(None)
        self._thread.join()
        if self._error:
            raise self._error

    def _work(self) -> None:
        is_closing = False
        while not is_closing:
            taken = [self._rows.get()]
            taken += [self._rows.get() for _ in range(self._rows.qsize())]
            rows = [row for row in taken if row is not None]
            is_closing = len(rows) < len(taken)
            try:
                self._log.write(*rows)
                for row in rows:
                    self._queued_at.popleft()
                    self._show(row)
            except Exception as error:  # handed to the recorder's thread, while this one goes on writing
                self._error = error
