"""Steadiness during a live run: the lamp, the captures so far, and when to make one unasked."""

import numpy as np

from config import runlog
from config.arrays import Array
from reduction.engine.channels import ChannelValues
from reduction.engine.reducer import Reducer
from reduction.logs.log_reader import Block
from reduction.steady import limits
from reduction.steady.averaged_points import timed_points
from reduction.steady.bins import Timing
from reduction.steady.lamp import Verdict
from reduction.steady.selection import Selected
from reduction.steady.settings import differ, was_retyped
from reduction.steady.timed_log import MOST_LIVE_ROWS_AT_ONCE, Averaged, TimedLog

_HOLD = 0.5  # steady windows for which the lamp must have been on: its first moment is the least settled


class Capturing:
    def __init__(self, reducer: Reducer, logged: list[str], interval: float) -> None:
        self._log = TimedLog(reducer, logged, Timing.of(reducer.rig.steady.window, interval), is_live=True)
        self._captures: list[Averaged] = []
        self._steady_since: float | None = None
        self._settings = 0  # how many have become steady
        self._level: Array | None = None  # of the newest of those
        self._last_step_row = -1  # at which that setting's piece began
        self._has_capture = False
        self.reason = ""  # why the newest row is not steady
        self.uncaptured_setting: int | None = None  # its number, if it is steady and worth a point, and has none

    def add(self, block: Block, channels: ChannelValues) -> None:
        for first in range(0, block.rows, MOST_LIVE_ROWS_AT_ONCE):  # a replay may hand over more rows than are kept
            self._add(*_part(block, channels, slice(first, first + MOST_LIVE_ROWS_AT_ONCE)))

    def select(self) -> Selected:
        """Every capture so far."""
        watch = self._log.watch
        return timed_points(watch.reducer.rig, watch.logged, self._captures, {})

    def _add(self, block: Block, channels: ChannelValues) -> None:
        assert block.elapsed is not None
        log = self._log
        offset = log.rows
        log.add(block, channels)
        for row in (np.flatnonzero(block.has_event(runlog.CAPTURE)) + offset).tolist():
            self._captures.append(log.capture_at(row))
            verdict, _ = log.verdict_at(row)
            if not verdict.reason:
                self._note_setting(verdict)
                self._has_capture = True

        verdict, _ = log.verdict_at(log.rows - 1)
        now = float(block.elapsed[-1])
        self.reason = verdict.reason
        self.uncaptured_setting = None
        if verdict.reason:
            self._steady_since = None
            return
        if self._steady_since is None:
            self._steady_since = now
        if now - self._steady_since >= _HOLD * log.timing.window:
            self._note_setting(verdict)
            if not (self._has_capture or verdict.is_idle):
                self.uncaptured_setting = self._settings

    def _note_setting(self, verdict: Verdict) -> None:
        """Counts a new setting, if the bench is steady at another level than it last was."""
        watch = self._log.watch
        is_new = self._level is None
        if self._level is not None:
            has_stepped = verdict.piece_row > self._last_step_row
            is_other = differ(watch, limits.STEP if has_stepped else limits.WANDER, self._level, verdict.level)
            is_other &= np.abs(self._level - verdict.level) > verdict.noise
            is_new = bool(is_other.any()) or was_retyped(watch, self._level, verdict.level)
        if is_new:
            self._settings += 1
            self._has_capture = False
        if is_new or verdict.piece_row == self._last_step_row:
            self._level = verdict.level
        self._last_step_row = verdict.piece_row


def _part(block: Block, channels: ChannelValues, rows: slice) -> tuple[Block, ChannelValues]:
    assert block.elapsed is not None
    readings = {name: values[rows] for name, values in block.readings.items()}
    text = {name: cells[rows] for name, cells in block.text.items()}
    values = {name: values[rows] for name, values in channels.values.items()}
    over_time = {key: column[rows] for key, column in channels.over_time.items()}
    part = Block(block.line_numbers[rows], readings, block.elapsed[rows], text, [])
    return part, ChannelValues(values, {}, over_time=over_time)
