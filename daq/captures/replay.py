"""A capture's bytes through today's drivers, with no port and no waiting.

Each turn calls the device's reader on a link that plays that turn back, on the capture's own clock. A request gets the
bytes that followed the same request then; one that was not made then gets silence.
"""

import tempfile
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from config.documents.document import Document
from config.documents.editing import edited
from config.errors import InputError, suggest
from config.language import tr
from config.model.rig import parse_rig
from daq.captures.files import Heading
from daq.captures.turns import Direction, Transfer, Turn, WatchedReader
from daq.device import Device
from daq.links.backlog import Backlog
from daq.links.ports import Port
from daq.readings import ReadError
from daq.registry import load_devices

_CLOCK_SLACK = 0.02  # s: bytes are stamped a moment after they came
_LEAST_STEP = 1e-6  # s, so that rounding makes no wait endless


@dataclass(frozen=True)
class Replayed:
    """A turn, with each output's reading as it was in the capture and as the driver reads it now."""

    turn: Turn
    then: Mapping[str, str]
    now: Mapping[str, str]


def captured_devices(heading: Heading, origin: str) -> dict[str, Device]:
    """The devices of the rig that a capture holds. Raises RigError, naming `origin`."""
    document = Document(heading.rig, tr("the rig in {origin}", origin=origin))
    with tempfile.TemporaryDirectory() as folder:
        changes: dict[tuple[str, ...], object] = {}
        for number, (name, text) in enumerate(heading.profiles.items()):
            profile = Path(folder) / f"profile-{number}.toml"
            profile.write_text(text, encoding="utf-8")
            changes[("devices", name, "profile")] = str(profile)
        return load_devices(parse_rig(edited(document, changes)))


def replay(heading: Heading, turns: Iterable[Turn], devices: Mapping[str, Device]) -> Iterator[Replayed]:
    """Yields each turn with its readings. Raises InputError if `devices` lack one that was captured."""
    _check_devices(heading, devices)
    backlogs: dict[Port, dict[object, Backlog]] = {}
    readers: dict[str, WatchedReader] = {}
    then: dict[str, Mapping[str, str]] = {}
    now: dict[str, Mapping[str, str]] = {}

    def keep_outcome(turn: Turn) -> None:
        if turn.outcome is not None:
            now[turn.device] = turn.outcome

    for turn in turns:
        name = turn.device
        device = devices[name]
        if turn.is_first or name not in readers:
            readers[name] = WatchedReader(name, device.reader(heading.outputs[name]), keep_outcome)
            then[name] = now[name] = {}
        link = _ReplayLink(turn, backlogs.setdefault(device.port, {}))
        with suppress(ReadError, OSError):
            if turn.is_settling:
                readers[name].overhear(link)
            else:
                readers[name](link)
        if turn.outcome is not None:
            then[name] = turn.outcome
        yield Replayed(turn, then[name], now[name])


def _check_devices(heading: Heading, devices: Mapping[str, Device]) -> None:
    for name, outputs in heading.outputs.items():
        if name not in devices:
            raise InputError(
                tr(
                    'The capture is of a device "{name}", which the rig lacks. {remedy}',
                    name=name,
                    remedy=suggest(name, devices),
                )
            )
        for output in outputs:
            try:
                devices[name].unit_of(output)
            except KeyError:
                raise InputError(
                    tr('The capture reads "{name}.{output}", an output that the rig lacks.', name=name, output=output)
                ) from None
            except ValueError:
                pass  # it only lacks a setting for its unit


class _ReplayLink:
    """Plays one turn back. Its clock jumps to each transfer's time, and through each wait for one that never came."""

    def __init__(self, turn: Turn, backlogs: dict[object, Backlog]) -> None:
        self.backlogs = backlogs
        self._transfers = deque(turn.transfers)
        self._now = turn.time

    def clock(self) -> float:
        return self._now

    def write(self, data: bytes) -> None:
        if any(transfer[1:] == (Direction.SENT, data) for transfer in self._transfers):
            while self._take()[1:] != (Direction.SENT, data):
                pass

    def read(self, timeout: float) -> bytes:
        coming = self._transfers[0] if self._transfers else None
        is_due = coming and (not timeout or coming.time <= self._now + timeout + _CLOCK_SLACK)
        if not (coming and is_due) or coming.direction is Direction.SENT:
            self._now += timeout + _LEAST_STEP if timeout else 0.0
            return b""
        self._take()
        if coming.direction is Direction.LOST:
            raise OSError(coming.data.decode(errors="replace"))
        return coming.data

    def close(self) -> None:
        pass

    def _take(self) -> Transfer:
        transfer = self._transfers.popleft()
        self._now = max(self._now, transfer.time)
        return transfer
