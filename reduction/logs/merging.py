"""Another instrument's log of the same run, matched to the main log's rows by time."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike

import numpy as np

from config.arrays import Array
from config.errors import LogError
from config.language import tr
from config.units.unit import Unit
from reduction.logs.cells.instants import DAY
from reduction.logs.log_table import LogTable
from reduction.logs.time.reading import Times


@dataclass(frozen=True)
class Merge:
    """Another log to merge with the main one, by time.

    `offset` seconds are added to its times. A main row further than `tolerance` seconds from any of its rows gets no
    readings from it.
    """

    log: str | PathLike[str]
    offset: float = 0.0
    tolerance: float | None = None  # by default, a little over half the time between its rows


class MergedLog:
    """Holds the wanted columns of a second log in memory, and looks them up at the main log's times."""

    def __init__(self, main: LogTable, table: LogTable, merge: Merge, columns: Mapping[int, Unit | None]) -> None:
        for log in (main, table):
            if not log.time.basis:
                raise LogError(
                    tr("{path}: it has no times, so it cannot be merged. Set time in the rig's [log].", path=log.path)
                )
        self._main = main
        self._table = table
        self._offset = merge.offset
        self.tolerance = merge.tolerance if merge.tolerance is not None else 0.6 * np.nan_to_num(table.step)
        blocks = list(table.blocks(columns))
        times = [block.times for block in blocks if block.times]
        self._times = Times(
            elapsed=np.concatenate([part.elapsed for part in times]),
            local=np.concatenate([part.local for part in times]),
            offsets=np.concatenate([part.offsets for part in times]),
            text=None,
        )
        self._numbers = {at: np.concatenate([block.numbers[at] for block in blocks]) for at in columns}
        self._by_clock = "count" not in (main.time.basis, table.time.basis)
        self._days: float | None = None
        self.matched = 0
        self.unmatched = 0

    def at(self, wanted: Times) -> dict[int, Array]:
        """The readings of the row nearest to each time, by column position. Nothing is interpolated."""
        theirs, ours = self._aligned(wanted)
        order = np.argsort(theirs)[: np.isfinite(theirs).sum()]  # unknown times sort last
        after = np.searchsorted(theirs[order], ours)
        left = order[np.clip(after - 1, 0, len(order) - 1)]
        right = order[np.clip(after, 0, len(order) - 1)]
        nearest = np.where(np.abs(theirs[left] - ours) <= np.abs(theirs[right] - ours), left, right)
        near = np.abs(theirs[nearest] - ours) <= self.tolerance + 1e-6
        self.matched += int(near.sum())
        self.unmatched += int((~near).sum())
        return {at: np.where(near, numbers[nearest], np.nan) for at, numbers in self._numbers.items()}

    def notices(self) -> list[str]:
        """How the merge went, once every row has been looked up. Raises a LogError if none matched."""
        name = self._table.path.name
        if not self.matched:
            raise LogError(
                tr(
                    "{path}: no row is within {tolerance:g} s of one of {name}. Check that both are of one run, and "
                    "give the difference of their clocks with --offset.",
                    path=self._table.path,
                    tolerance=self.tolerance,
                    name=self._main.path.name,
                )
            )
        basis = tr("clock time") if self._by_clock else tr("the time since each began, as one has no clock time")
        rest = (
            tr("; {unmatched} rows have none that near, and lack its channels", unmatched=self.unmatched)
            if self.unmatched
            else ""
        )
        merged = tr(
            "{name} was merged on {basis}, {offset:+g} s, to within {tolerance:g} s{rest}.",
            name=name,
            basis=basis,
            offset=self._offset,
            tolerance=self.tolerance,
            rest=rest,
        )
        return [merged, *(f"{name}: {notice}" for notice in self._table.notices.sentences())]

    def _aligned(self, wanted: Times) -> tuple[Array, Array]:
        """This log's times and the wanted ones, in seconds on one clock."""
        own = self._times
        if not self._by_clock:
            return own.elapsed + self._offset, wanted.elapsed
        if np.isfinite(own.offsets).any() and np.isfinite(wanted.offsets).any():
            return own.local - own.offsets + self._offset, wanted.local - wanted.offsets
        if self._days is None:  # a time of day alone is taken to be on the nearest day
            dated = all(log.time.basis == "date" and not log.time.lacks_year for log in (self._main, self._table))
            self._days = 0.0 if dated else float(np.round((np.nanmin(wanted.local) - np.nanmin(own.local)) / DAY))
        return own.local + self._days * DAY + self._offset, wanted.local
