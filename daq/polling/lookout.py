"""Watching instruments while a rig is set up: what each one sends, and every output that it has.

A `Lookout` keeps one `_PortWatch`, and so one thread, for each port. Told of a new set of devices, it replaces only the
watches whose devices have changed, since opening a port again resets most Arduinos. A watch polls as a recording would,
and taps the bytes. A stream's outputs are not known beforehand, so its bytes also go to a decoder of the tap's own, and
whatever that gives is an output. The newest `Sighting` of each device is replaced whole, and so needs no lock.
"""

import threading
import time
from collections import deque
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from config.diagnostics import log_fault
from config.language import tr
from daq.device import Device, Reader
from daq.links.backlog import Backlog
from daq.links.link import Link, backlogs_of
from daq.links.ports import Port
from daq.links.splitters import LineSplitter
from daq.polling.polled_device import overhear
from daq.polling.poller import Poller
from daq.polling.wiring import Wiring
from daq.readings import Reading, Readings, Status
from daq.streaming import Interpreter, StreamingDevice

INTERVAL = 0.5  # s
_LINES_KEPT = 6
_LONGEST_LINE = 200  # characters
_MOST_OUTPUTS = 200
_STREAM_LIFETIME = 15.0  # s, at least: enough for a sketch that prints every 10 s
_LONGEST_CLOSING = 8.0  # s

Watched = Mapping[str, tuple[Device, tuple[str, ...]]]  # each device by name, with the outputs to ask it for


@dataclass(frozen=True)
class Sighting:
    """What a device gave in its last round."""

    readings: Readings  # by output
    lines: Sequence[str] = ()  # the last that it sent, as text or else in hexadecimal
    aliases: Readings = field(default_factory=dict)  # some of the same readings, by their positions in a line

    def reading(self, output: str) -> Reading | None:
        return self.readings.get(output) or self.aliases.get(output)


def outputs_to_ask(device: Device, used: Collection[str], most: int) -> tuple[str, ...]:
    """Those that are `used`, then the device's first few. A stream is asked for one, since it sends all unasked."""
    listed = list(device.outputs())
    wanted = () if isinstance(device, StreamingDevice) else dict.fromkeys([*listed[:most], *used])
    return tuple(output for output in wanted if _can_read(device, output)) or tuple(listed[:1]) or ("1",)


def _can_read(device: Device, output: str) -> bool:
    try:
        device.unit_of(output)
    except (KeyError, ValueError):
        return False
    return True


class Lookout:
    """Reads the devices that it is given, again and again, until it is given others. No call waits for a port."""

    def __init__(self) -> None:
        self._watches: dict[Port, _PortWatch] = {}  # the last on each port, perhaps stopped

    def watch(self, devices: Watched) -> None:
        """Reads these devices from now on, and frees every other port."""
        by_port: dict[Port, dict[str, tuple[Device, tuple[str, ...]]]] = {}
        for name, (device, outputs) in devices.items():
            by_port.setdefault(device.port, {})[name] = (device, outputs)
        for port, watch in self._watches.items():
            if by_port.get(port) != watch.devices:
                watch.stopping.set()
        for port, wanted in by_port.items():
            last = self._watches.get(port)
            if last is None or last.stopping.is_set():
                self._watches[port] = _PortWatch(wanted, last.thread if last else None)

    def sightings(self) -> dict[str, Sighting]:
        """The newest of each device that is being read, by name."""
        going = [watch for watch in self._watches.values() if not watch.stopping.is_set()]
        return {name: sighting for watch in going for name, sighting in watch.sightings.items()}

    def wait_until_closed(self) -> None:
        """Returns once the ports that are no longer watched are free, or a driver has hung."""
        for watch in list(self._watches.values()):
            if watch.stopping.is_set():
                watch.thread.join(_LONGEST_CLOSING)


class _PortWatch:
    """The thread that reads one port's devices. It starts once the port's `last` thread has ended."""

    def __init__(self, devices: Watched, last: threading.Thread | None) -> None:
        self.devices = devices
        self.sightings: dict[str, Sighting] = {}
        self.stopping = threading.Event()
        self._taps: dict[str, _Tap] = {}
        self.thread = threading.Thread(target=self._work, args=(last,), name="lookout", daemon=True)
        self.thread.start()

    def _work(self, last: threading.Thread | None) -> None:
        if last:
            last.join()
        if self.stopping.is_set():
            return
        sources = {f"{name}.{output}": (name, output) for name, (_, asked) in self.devices.items() for output in asked}
        wiring = Wiring({name: device for name, (device, _) in self.devices.items()}, sources)
        try:
            with Poller(wiring, INTERVAL, self._tap) as poller:
                while not self.stopping.is_set():
                    readings = poller.read(None)
                    self.sightings = {name: self._sighting(name, readings) for name in self.devices}
                    self.stopping.wait(INTERVAL)
        except Exception as error:  # a driver's bug must be shown, not end the thread in silence
            log_fault("watching the instruments", error)
            failure = Reading(status=Status.DRIVER_ERROR, detail=tr("the driver failed: {error!r}", error=error))
            self.sightings = {name: Sighting({asked[0]: failure}) for name, (_, asked) in self.devices.items()}

    def _tap(self, name: str, reader: Reader) -> Reader:
        self._taps[name] = _Tap(self.devices[name][0], reader)
        return self._taps[name]

    def _sighting(self, name: str, readings: Readings) -> Sighting:
        asked = {output: readings[f"{name}.{output}"] for output in self.devices[name][1]}
        tap = self._taps[name]
        is_lost = any(reading.status is Status.DISCONNECTED for reading in asked.values())
        heard, aliases = ({}, {}) if is_lost else tap.heard()
        return Sighting(heard or asked, tap.lines, aliases)


class _Tap:
    """Stands between a device's reader and its link, and keeps what passes. The bus's thread calls it."""

    def __init__(self, device: Device, reader: Reader) -> None:
        self.lines: tuple[str, ...] = ()
        self._reader = reader
        self._link: Link
        self._codec = device.codec() if isinstance(device, StreamingDevice) else None
        self._lifetime = max(_STREAM_LIFETIME, getattr(device, "stale_after", 0.0))
        self._splitter = LineSplitter()
        self._reply = b""
        self._unended = ""
        self._lines: deque[str] = deque(maxlen=_LINES_KEPT)
        self._heard: dict[str, tuple[Reading, float]] = {}  # each with its time; replaced whole

    def __call__(self, link: Link) -> Readings:
        self._link = link
        try:
            return self._reader(self)
        finally:
            self._end_reply()

    def overhear(self, link: Link) -> None:
        self._link = link
        overhear(self._reader, self)
        self._end_reply()

    def heard(self) -> tuple[Readings, Readings]:
        """A stream's newest readings by their own names, and by any other that they go by."""
        own: dict[str, Reading] = {}
        aliases: dict[str, Reading] = {}
        seen = set()
        for name, (reading, at) in self._heard.items():
            is_fresh = time.monotonic() - at <= self._lifetime
            (aliases if id(reading) in seen else own)[name] = reading if is_fresh else Reading(status=Status.STALE)
            if isinstance(self._codec, Interpreter):  # which gives one object under both of an output's names
                seen.add(id(reading))
        return own, aliases

    @property
    def backlogs(self) -> dict[object, Backlog]:
        return backlogs_of(self._link)

    def write(self, data: bytes) -> None:
        self._end_reply()
        self._link.write(data)

    def read(self, timeout: float) -> bytes:
        data = self._link.read(timeout)
        self._reply += data
        now = time.monotonic()
        found: Readings = {}
        if isinstance(self._codec, Interpreter):
            found = self._codec.feed(data, now)
        elif self._codec and data:
            found = self._codec.feed(data)
        if found:
            heard = self._heard | {name: (reading, now) for name, reading in found.items()}
            self._heard = dict(islice(heard.items(), _MOST_OUTPUTS))
        return data

    def close(self) -> None:
        self._link.close()

    def _end_reply(self) -> None:
        """Turns the bytes since the last request into lines to show."""
        reply = self._reply
        self._reply = b""
        if not reply:
            return
        if isinstance(self._codec, Interpreter):
            lines = self._splitter.feed(reply)
            self._unended = "" if lines else (self._unended + reply.decode(errors="replace"))[-_LONGEST_LINE:]
        elif all(32 <= byte < 127 or byte in b"\r\n\t" for byte in reply):
            lines = reply.decode("ascii").splitlines()
        else:
            lines = [reply.hex(" ").upper()]
        self._lines.extend(_printable(line[:_LONGEST_LINE]) for line in lines if line.strip())
        self.lines = tuple(self._lines) or (_printable(self._unended),)  # at a wrong baud rate no line ever ends


def _printable(line: str) -> str:
    return "".join(letter if letter.isprintable() or letter == "\t" else "�" for letter in line.rstrip())
