"""The reduction of rows as they are recorded, on a thread of its own so that it can never delay one.

The recorder's thread calls `submit`, which only queues the row. The reduction thread takes all the rows that have
gathered and treats them as one block of a log: it calibrates them, looks for steadiness and captures, and reduces them.
It then calls `deliver` with a `LiveRows`, still on its own thread. If a block cannot be reduced, its readings are
delivered without results, and the next block is tried afresh. When a run is continued, the blocks of its earlier parts
go first, so that its captures and integrals carry on; the new rows wait for them, but their recording does not.
"""

import queue
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from config import runlog
from config.diagnostics import log_fault
from config.errors import HeatbenchError
from config.language import tr
from config.runlog import Row
from reduction.engine.channels import calibrated
from reduction.engine.evaluation import Columns
from reduction.engine.reducer import Reducer
from reduction.framework.analysis import flags_column
from reduction.framework.flags import Flag
from reduction.logs.log_reader import Block
from reduction.steady.capturing import Capturing
from reduction.steady.selection import Selected

_RECENT_ROWS = 10
_LASTING_SHARE = 0.6  # of the recent rows
_PAUSE = 0.1  # s: lets fast rows gather, since a hundred cost no more to reduce than one


@dataclass(frozen=True)
class LiveRows:
    """A batch of recorded rows with their results, and the state of the bench after the last."""

    rows: Sequence[Row]  # none, if they are of an earlier part of the run
    columns: Columns  # named as in samples.csv; without the results if `problem` says why
    problem: str = ""
    rejected: Sequence[str] = ()  # channels whose newest reading is out of range
    flags: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the newest row's, by analysis, less any flicker
    why_unsteady: str = ""  # why the bench is not yet steady; empty once it is
    uncaptured: int | None = None  # the number of the steady setting under way, if it is worth a point and has none
    captured: Selected | None = None  # every capture so far, if these rows hold one


class LiveReduction:
    """Starts the reduction thread. `interval` is the time between rows, in seconds."""

    def __init__(
        self, reducer: Reducer, interval: float, deliver: Callable[[LiveRows], None], earlier: Iterable[Block] = ()
    ) -> None:
        self._earlier = earlier
        self._reducer = reducer
        self._interval = interval
        self._timeline = reducer.timeline(interval)
        self._deliver = deliver
        self._logged_faults: set[object] = set()
        self._capturing: Capturing | None = None
        self._recent_flags = {name: deque[list[str]](maxlen=_RECENT_ROWS) for name in reducer.analyses}
        self._rows: queue.SimpleQueue[Row | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="reduction", daemon=True)
        self._thread.start()

    def submit(self, row: Row) -> None:
        """Queues a row, and never waits."""
        self._rows.put(row)

    def close(self) -> None:
        """Ends the thread. Returns once every submitted row has been delivered."""
        self._rows.put(None)
        self._thread.join()

    def _work(self) -> None:
        try:
            for block in self._earlier:
                self._deliver(self._reduce_block(block, rows=()))
        except Exception as error:  # the new rows matter more
            log_fault("Reading a run's earlier parts", error)
        while True:
            waiting = [self._rows.get()]
            waiting += [self._rows.get() for _ in range(self._rows.qsize())]
            if rows := [row for row in waiting if row is not None]:
                self._deliver(self._reduce(rows))
            if waiting[-1] is None:
                return
            time.sleep(_PAUSE)

    def _reduce(self, rows: Sequence[Row]) -> LiveRows:
        elapsed = np.array([row.elapsed for row in rows])
        readings = {name: np.array([row.readings[name] for row in rows]) for name in rows[0].readings}
        text = {runlog.EVENT: pa.array([row.event for row in rows])}
        block = Block(line_numbers=np.arange(len(rows)), readings=readings, elapsed=elapsed, text=text, groups=[])
        return self._reduce_block(block, rows)

    def _reduce_block(self, block: Block, rows: Sequence[Row]) -> LiveRows:
        assert block.elapsed is not None
        reducer = self._reducer
        elapsed = block.elapsed
        readings = block.readings
        columns: Columns = {
            runlog.ELAPSED: elapsed,
            runlog.EVENT: block.text[runlog.EVENT].to_numpy(zero_copy_only=False),
        }
        try:
            channels = calibrated(reducer.rig, readings)
            columns |= reducer.channel_columns(channels)
            if self._capturing is None:
                self._capturing = Capturing(reducer, list(readings), self._interval)
            reduced = reducer.reduce_next(channels, elapsed, self._timeline)
            self._capturing.add(block, replace(channels, over_time=reduced.over_time))
            columns |= reduced.columns
            captured = None
            if block.has_event(runlog.CAPTURE).any():
                captured = self._capturing.select()
        except Exception as error:  # whatever went wrong, the readings are still worth showing
            self._log_once(error)
            return LiveRows(
                rows, columns, tr("The results cannot be computed ({error!r}). Recording goes on.", error=error)
            )
        return LiveRows(
            rows,
            columns,
            rejected=[name for name, mask in channels.rejected.items() if mask[-1]],
            flags={name: self._lasting_flags(name, columns) for name in reducer.analyses},
            why_unsteady=self._capturing.reason,
            uncaptured=self._capturing.uncaptured_setting,
            captured=captured,
        )

    def _log_once(self, error: Exception) -> None:
        """Logs a new fault. One is known by its type and place, as its message may quote each row's values."""
        if isinstance(error, HeatbenchError):
            return
        calls = tuple((frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__))
        fault = (type(error), calls)
        if fault not in self._logged_faults:
            self._logged_faults.add(fault)
            log_fault("Reducing live rows", error)

    def _lasting_flags(self, analysis: str, columns: Columns) -> list[str]:
        """The newest row's flags, except that an imbalance counts only once most recent rows have it.

        A noisy flowmeter upsets the balance of single rows.
        """
        recent = self._recent_flags[analysis]
        recent.extend(str(text).split() for text in columns[flags_column(analysis)][-_RECENT_ROWS:])
        flags = [flag for flag in recent[-1] if flag != Flag.IMBALANCE]
        is_unbalanced = sum(Flag.IMBALANCE in row for row in recent) > _LASTING_SHARE * len(recent)
        return [*flags, Flag.IMBALANCE] if is_unbalanced else flags
