"""When gauges read by eye were typed in, so that a value left over from other conditions makes no point."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow.compute as pc

from config import runlog
from config.arrays import Array
from reduction.logs.log_reader import Block
from reduction.steady.averages import marked_ranges


class Gauges:
    def __init__(self, names: Sequence[str]) -> None:
        self._typed_at: dict[str, list[float]] = {name: [] for name in names}
        self._last = dict.fromkeys(names, np.nan)
        self._varied: set[str] = set()
        self._unconfirmed: list[tuple[str, float, float]] = []  # a gauge, and the first and last time of such rows

    def add(self, block: Block, readings: Mapping[str, Array]) -> None:
        assert block.elapsed is not None
        for name, times in self._typed_at.items():
            change = np.abs(np.diff(readings[name], prepend=self._last[name]))
            typed = block.has_event(runlog.ENTERED, text=f"{re.escape(name)} =") | (change > 0)
            times += block.elapsed[typed].tolist()
            self._last[name] = readings[name][-1]
            if (change > 0).any():
                self._varied.add(name)
            if runlog.STATUS in block.text:
                pattern = f"(?:^|; ){re.escape(name)}: {runlog.UNCONFIRMED}"
                marked = np.asarray(pc.match_substring_regex(block.text[runlog.STATUS], pattern))
                for first, after in marked_ranges(marked):
                    self._unconfirmed.append((name, block.elapsed[first], block.elapsed[after - 1]))

    def unconfirmed_at(self, time: float) -> list[str]:
        """The gauges whose values, in the row at this time, were still those from before an interruption."""
        return [name for name, first, last in self._unconfirmed if first <= time <= last]

    def varies(self, name: str) -> bool:
        return name in self._varied

    def not_typed_between(self, start: float, end: float) -> list[str]:
        return [name for name, times in self._typed_at.items() if not any(start < time <= end for time in times)]
