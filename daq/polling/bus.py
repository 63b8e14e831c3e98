"""One thread that owns one port, and reads the devices on it in turn.

The caller asks for a round with `start_round`, and takes what has been read with `collect`. All the rest happens on
the bus's own thread, so a silent device or a lost port never holds up the caller, or another port.

A round opens the port if it is closed, and reads the healthy devices, quickest first. Of those that have been failing
or slow it then tries only one, so that their time-outs do not add up. Between rounds the thread sleeps, unless its
device sends unasked: then it keeps reading, so that the port's buffer holds no backlog.

A lost port is closed, and a later round opens it again, after a delay that doubles with each failure. A network
connection is also replaced at once if it has been closed since the last round, as servers do to idle ones, or if it has
gone silent, since one that has hung never says so.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from config.language import tr
from daq.drivers.crashes import CrashLog
from daq.links.backlog import Backlog
from daq.links.link import diagnose
from daq.links.ports import NetworkPort, Port
from daq.polling.connection import Connection
from daq.polling.polled_device import PolledDevice, Tap
from daq.polling.wiring import Wiring
from daq.readings import Reading, Readings, Status

_FIRST_RETRY_DELAY = 0.25  # s
_LONGEST_RETRY_DELAY = 2.0  # s
_LISTEN_EVERY = 0.02  # s: a port's buffer must never fill, or it keeps the oldest bytes
_JOIN_TIMEOUT = 7.0  # s
_MOST_PATIENCE = 4.0


class Bus:
    """The named devices, which share a port, and the thread that reads them. The thread starts at once."""

    def __init__(self, port: Port, devices: list[str], wiring: Wiring, interval: float, tap: Tap | None = None) -> None:
        # A device that has the port to itself delays no other, however slow it is.
        slow_after = interval if len(devices) > 1 else math.inf

        # Only the bus's thread uses these.
        self._devices = [
            PolledDevice(name, wiring.devices[name], wiring.outputs_of(name), slow_after, tap) for name in devices
        ]
        self._first = self._devices[0]  # all have its line settings, and one that streams is alone
        self._port = port
        self._open_link = port.opener()
        self._link: Connection | None = None
        self._backlogs: dict[object, Backlog] = {}  # a server may pass a late reply on to the next connection
        self._patience = 1.0
        self._port_failure = Reading(status=Status.DISCONNECTED)  # stands for every output while there is no link
        self._retry_at = 0.0
        self._retry_delay = 0.0
        self._crashes = CrashLog()

        # Both threads use these, and change them only under the condition.
        self._state = threading.Condition()
        self._rounds_asked = 0
        self._rounds_served = 0
        self._stopping = False
        self._uncollected: dict[str, Readings] = {}

        self._thread = threading.Thread(target=self._work, name=f"bus {port}", daemon=True)
        self._thread.start()

    def start_round(self) -> None:
        """Asks for a round of the devices, which starts as soon as any that is going has ended. Does not wait."""
        with self._state:
            self._rounds_asked += 1
            self._state.notify_all()

    def collect(self, timeout: float | None) -> dict[str, Readings]:
        """Waits for the round to end, and returns the readings that arrived since the last call, by device.

        After `timeout` seconds it returns those that there are. No reading is handed out twice.
        """
        with self._state:
            self._state.wait_for(lambda: self._rounds_served == self._rounds_asked, timeout)
            readings = self._uncollected
            self._uncollected = {}
        return readings

    def stop(self) -> None:
        """Tells the thread to finish the read that it is in, and close the port. Does not wait."""
        with self._state:
            self._stopping = True
            self._state.notify_all()

    def join(self) -> None:
        """Waits for the thread to end after `stop`, but gives up on a driver that hangs."""
        self._thread.join(timeout=_JOIN_TIMEOUT)

    def _work(self) -> None:
        longest_sleep = _LISTEN_EVERY if self._first.device.streams else None
        while not self._stopping:
            with self._state:
                self._state.wait_for(lambda: self._rounds_asked > self._rounds_served or self._stopping, longest_sleep)
                asked = self._rounds_asked
            if asked > self._rounds_served:
                self._read_round()
                with self._state:
                    self._rounds_served = asked  # one round serves all the requests that had piled up
                    self._state.notify_all()
            elif self._link and not self._stopping:
                with self._disconnecting_on_error():
                    self._first.listen(self._link)
        self._disconnect()

    def _read_round(self) -> None:
        """Publishes readings for every device: new ones, or the reason why it has none."""
        if self._link and isinstance(self._port, NetworkPort):
            self._drop_if_hung(self._link)
        if not self._link and time.monotonic() >= self._retry_at:
            self._connect()
        in_order = sorted(self._devices, key=lambda polled: (polled.is_failing_or_slow, polled.read_duration))
        skipped = _devices_to_skip(in_order)
        # These go first, because the row may be written before a slow read has ended.
        if self._link:
            for polled in skipped:
                self._publish(polled.name, polled.readings_when_skipped())
        for polled in in_order:
            if self._link and polled not in skipped and not self._stopping:
                with self._disconnecting_on_error():
                    self._publish(polled.name, self._read(polled, self._link))
                    self._retry_delay = 0.0
            if not self._link:  # perhaps since that very read
                self._publish(polled.name, dict.fromkeys(polled.outputs, self._port_failure))

    def _read(self, polled: PolledDevice, link: Connection) -> Readings:
        """Reads the device, over a new connection if the server has closed one that worked."""
        had_worked = link.has_heard_anything
        try:
            return polled.read(link)
        except OSError:
            if not (had_worked and isinstance(self._port, NetworkPort)):
                raise
        self._disconnect()
        link = self._open()
        return polled.readings_when_skipped() if polled.device.settle else polled.read(link)

    def _drop_if_hung(self, link: Connection) -> None:
        if link.seems_hung(self._patience):
            # A stream may only be slow, and connecting can reset it, so it gets longer each time.
            self._patience = min(2 * self._patience, _MOST_PATIENCE)
            self._disconnect()

    def _publish(self, device: str, readings: Readings) -> None:
        all_late = all(reading.status is Status.LATE for reading in readings.values())
        with self._state:
            # "Late" must not replace a slow device's real reading before any row has had it.
            if not all_late or device not in self._uncollected:
                self._uncollected[device] = readings

    def _connect(self) -> None:
        with self._disconnecting_on_error():
            self._open()

    def _open(self) -> Connection:
        first = self._first.device
        self._link = Connection(self._open_link(first.line), self._backlogs, streams=first.streams)
        for polled in self._devices:
            polled.start_connection()
        return self._link

    @contextmanager
    def _disconnecting_on_error(self) -> Iterator[None]:
        """Survives any error in the block: keeps its cause for the rows, closes the port and plans a retry."""
        try:
            yield
        except OSError as error:
            self._fail(Reading(status=Status.DISCONNECTED, detail=diagnose(error)))
        except Exception as error:  # a driver's bug must not end this thread
            self._crashes.record(f"polling the port {self._port}", error)
            self._fail(Reading(status=Status.DRIVER_ERROR, detail=tr("the driver failed: {error!r}", error=error)))

    def _fail(self, failure: Reading) -> None:
        self._port_failure = failure
        self._disconnect()  # an unplugged adapter stays dead for as long as its handle is open
        self._retry_delay = min(max(2 * self._retry_delay, _FIRST_RETRY_DELAY), _LONGEST_RETRY_DELAY)
        self._retry_at = time.monotonic() + self._retry_delay

    def _disconnect(self) -> None:
        link = self._link
        self._link = None
        if link:
            with suppress(OSError):
                link.close()


def _devices_to_skip(devices: list[PolledDevice]) -> list[PolledDevice]:
    """Those that are backing off, and all the failing or slow ones but the one that has been due for longest."""
    now = time.monotonic()
    not_due = [polled for polled in devices if now < polled.due_at]
    awaiting_retry = [polled for polled in devices if now >= polled.due_at and polled.is_failing_or_slow]
    awaiting_retry.sort(key=lambda polled: polled.due_at)
    return not_due + awaiting_retry[1:]
