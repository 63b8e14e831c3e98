"""Rows kept by number until it is known which of them make a point."""

import tempfile
import weakref

import numpy as np

from config.arrays import Array
from config.errors import HeatbenchError, os_reason
from config.language import tr

_MOST_BYTES_IN_MEMORY = 8_000_000
_BYTES_A_CELL = 8


class RowStore:
    """Holds every row, in a temporary file if they are many; or with `capacity`, only so many of the newest."""

    def __init__(self, width: int, capacity: int | None = None) -> None:
        self.count = 0
        self._width = width
        self._capacity = capacity or np.iinfo(np.int64).max
        # A live run must not come to depend on a second file, so its rows stay in memory.
        self._file = tempfile.SpooledTemporaryFile(0 if capacity else _MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    @property
    def oldest(self) -> int:
        """The number of the first row that can still be read."""
        return max(0, self.count - self._capacity)

    def append(self, rows: Array) -> None:
        while len(rows):
            fitting = rows[: self._seek(self.count)]
            try:
                self._file.write(np.ascontiguousarray(fitting).data)
            except OSError as error:
                folder = tempfile.gettempdir()
                raise HeatbenchError(
                    tr("{folder}: cannot hold this long log's rows: {reason}.", folder=folder, reason=os_reason(error))
                ) from None
            self.count += len(fitting)
            rows = rows[len(fitting) :]

    def read(self, first: int, after: int) -> Array:
        assert self.oldest <= first < after <= self.count
        rows = np.empty((after - first, self._width))
        filled = 0
        while filled < len(rows):
            room = self._seek(first + filled)
            part = rows[filled : filled + min(room, len(rows))]
            self._file.readinto(part.data)
            filled += len(part)
        return rows

    def _seek(self, row: int) -> int:
        """Goes to a row's place, and returns how many rows fit from there before the places are used again."""
        place = row % self._capacity
        self._file.seek(place * self._width * _BYTES_A_CELL)
        return self._capacity - place
