"""A saved log played again through the live reduction, at any speed."""

import math
import time
from datetime import UTC, datetime
from pathlib import Path

from config import runlog
from config.errors import InputError
from config.language import tr
from config.model.rig import Rig
from gui.live.session import Feed
from reduction.engine.reducer import Reducer
from reduction.logs.log_reader import LogReader
from reduction.workflows.live import LiveReduction

_LONGEST_WAIT = 0.1  # s, so that a change of speed is felt at once
_NO_TIME = datetime.fromtimestamp(0, UTC)  # only the elapsed time is played


class Replay(Feed):
    """Feeds a log's rows to a view, `speed` times as fast as they were recorded. `speed` may change meanwhile."""

    def __init__(self, log: Path, rig: Rig, speed: float) -> None:
        self.log = log
        self.speed = speed
        self._played = math.nan  # the log's elapsed time that has been reached
        self._played_at = 0.0  # when that was, by the computer's clock
        reducer = Reducer(rig)
        self._reader = LogReader(log, rig, reducer.used_channels)
        if not self._reader.step > 0:
            raise InputError(tr("{log}: it has no running time, so it cannot be replayed.", log=log))
        preamble = self._reader.table.preamble
        simulated = bool(preamble and preamble.simulated)
        super().__init__(reducer, tuple(self._reader.channels), self._reader.step, simulated=simulated)

    def _produce(self, live: LiveReduction) -> None:
        self._played_at = time.perf_counter()
        for block in self._reader.blocks():
            assert block.elapsed is not None
            events = block.text[runlog.EVENT].to_pylist() if runlog.EVENT in block.text else [""] * block.rows
            for at, elapsed in enumerate(block.elapsed.tolist()):
                self._wait_until(elapsed)
                if self._stop.is_set():
                    return
                if math.isfinite(elapsed):
                    readings = {name: float(values[at]) for name, values in block.readings.items()}
                    live.submit(runlog.Row(_NO_TIME, elapsed, readings, event=events[at]))

    def _wait_until(self, elapsed: float) -> None:
        """Returns when the row with this elapsed time is due, or the replay is stopped."""
        if math.isnan(self._played):
            self._played = elapsed
        while self._played < elapsed:
            remaining = (elapsed - self._played) / self.speed
            if self._stop.wait(min(_LONGEST_WAIT, remaining)):
                return
            now = time.perf_counter()
            self._played += (now - self._played_at) * self.speed
            self._played_at = now

    def _log_events(self, events: list[str]) -> None:
        """A replay writes nothing."""
