"""One device on a bus: its reader, and when it is next worth reading.

The bus asks `due_at` and `is_failing_or_slow` to plan a round, and then calls `read` or `readings_when_skipped`. A
device is left alone for a while in three cases:

- Its port has just opened, and it has a `settle` time.
- It gave no reply, or a garbled one. The back-off doubles with each failure in a row. First it gets a second try: at
  once after a garbled reply, and after silence in the next round, unless that would cost its neighbours a row.
- It shares the port and took longer than a row's interval. It then backs off for a multiple of that time.

`read` also withholds the readings of a device that has sent the same values for longer than its `frozen_after`.
Once made, a `PolledDevice` is used only on its bus's thread.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from config.language import tr
from daq.device import Device, Reader
from daq.drivers.crashes import CrashLog
from daq.links.link import Link
from daq.readings import ReadError, Reading, Readings, Status, all_failed

_FIRST_BACKOFF = 1.0  # s
_MOST_DOUBLINGS = 3
_SLOW_BACKOFF_FACTOR = 3  # times as long as its read took
_LINE_FAILURES = (Status.TIMEOUT, Status.BAD_REPLY)

Tap = Callable[[str, Reader], Reader]  # wraps the reader of the named device, to see all that passes


class PolledDevice:
    """Reads these outputs of one device. A read of more than `slow_after` seconds takes its neighbours' time."""

    def __init__(
        self, name: str, device: Device, outputs: Sequence[str], slow_after: float, tap: Tap | None = None
    ) -> None:
        self.name = name
        self.device = device
        self.outputs = outputs
        self.read_duration = 0.0  # s, of the last read
        self.due_at = 0.0  # the monotonic time before which it is not read
        self._slow_after = slow_after
        self._tap = tap
        self._failures = 0  # of the line, since the last good read
        self._last_values: list[float] = []
        self._values_changed_at = 0.0
        self._crashes = CrashLog()
        self.start_connection()

    def start_connection(self) -> None:
        """Makes a new reader for a port that has just opened, and gives the device its time to settle."""
        self._reader = self.device.reader(self.outputs)
        if self._tap:
            self._reader = self._tap(self.name, self._reader)
        self.due_at = time.monotonic() + self.device.settle
        self._skip_reason = Reading(status=Status.STARTING)

    @property
    def is_failing_or_slow(self) -> bool:
        return self._failures > 0 or self.read_duration > self._slow_after

    def readings_when_skipped(self) -> Readings:
        """What a round that does not read it reports: that it is starting, that it is late, or its last failure."""
        return dict.fromkeys(self.outputs, self._skip_reason)

    def listen(self, link: Link) -> None:
        """Takes in what a streaming device has sent between rounds. Its reader keeps the newest readings."""
        if time.monotonic() < self.due_at:
            overhear(self._reader, link)
        else:
            self._reader(link)

    def read(self, link: Link) -> Readings:
        """Returns a reading for each output, with a status if the read failed. Raises OSError if the port is lost."""
        started = time.monotonic()
        try:
            found = self._read_again_if_garbled(link)
            readings = {name: _stamped(found[name], started) for name in self.outputs}
        except OSError:
            raise
        except ReadError as error:
            self._note_failure(error.reading, time.monotonic() - started)
            return dict.fromkeys(self.outputs, error.reading)
        except Exception as error:  # a driver's bug costs its own readings, not its neighbours'
            self._crashes.record(f"reading the device {self.name}", error)
            return all_failed(self.outputs, Status.DRIVER_ERROR, tr("the driver failed: {error!r}", error=error))
        self._note_success(time.monotonic() - started)
        return self._stale_if_frozen(readings)

    def _read_again_if_garbled(self, link: Link) -> Readings:
        try:
            return self._reader(link)
        except ReadError as error:
            if error.reading.status is not Status.BAD_REPLY or self._failures:
                raise
        self._failures = 1
        return self._reader(link)

    def _note_failure(self, failure: Reading, duration: float) -> None:
        self.read_duration = duration
        if failure.status not in _LINE_FAILURES:
            return
        self._failures += 1
        self._skip_reason = failure
        self.due_at = time.monotonic()
        delays_nobody = 2 * self.device.timeout <= self._slow_after
        if self._failures > 1 or not delays_nobody:
            doublings = min(max(self._failures - 2, 0), _MOST_DOUBLINGS)
            self.due_at += _FIRST_BACKOFF * 2**doublings

    def _note_success(self, duration: float) -> None:
        self.read_duration = duration
        self._failures = 0
        self._skip_reason = Reading(status=Status.LATE)
        if duration > self._slow_after:
            self.due_at = time.monotonic() + _SLOW_BACKOFF_FACTOR * duration

    def _stale_if_frozen(self, readings: Readings) -> Readings:
        """Returns the readings, or "stale" for them all if none has changed for longer than `frozen_after`."""
        now = time.monotonic()
        values = [reading.value for reading in readings.values() if not math.isnan(reading.value)]
        if values != self._last_values:
            self._last_values = values
            self._values_changed_at = now
        limit = self.device.frozen_after
        if limit and values and now - self._values_changed_at > limit:
            return all_failed(
                readings, Status.STALE, tr("no reading has changed for over {limit:g} s; is it on hold?", limit=limit)
            )
        return readings


def overhear(reader: Reader, link: Link) -> None:
    """Drops what a settling device sends, such as a bootloader's chatter, unless its reader can `overhear` it."""
    if method := getattr(reader, "overhear", None):
        method(link)
    else:
        link.read(0.0)


def _stamped(reading: Reading, asked_at: float) -> Reading:
    return reading if reading.taken_at is not None else replace(reading, taken_at=asked_at)
