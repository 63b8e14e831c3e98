"""The bench as it reads now, for every sheet of Set up to show.

No port is opened until the user asks for that instrument, and it is closed again as soon as the instrument's settings
change: a port that is half typed must not be tried. The `Lookout` reads on threads of its own. Twice a second this
takes its newest sightings, has the rig's results worked out on a worker's thread, and tells the sheet.
"""

import math
import re
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from copy import deepcopy

from PySide6.QtCore import QObject, QTimer, Signal

from config.documents.document import Document
from config.errors import InputError, RigError
from config.lines.values import NUMBER
from config.model.channels import Channel
from config.units.quantities import TEMPERATURE, in_unit_of
from daq.device import Device
from daq.polling.lookout import INTERVAL, Lookout, Sighting, outputs_to_ask
from daq.polling.poller import in_unit
from daq.readings import Reading, Status
from gui.live.readouts import status_words
from gui.setup import placing
from gui.setup.draft import Draft
from gui.tasks import Worker
from reduction.engine.reducer import Reducer
from reduction.output.formatting import format_amount, format_number
from reduction.workflows.preview import Previewed, preview

OUTPUTS_AT_FIRST = 16  # of an instrument that has many more inputs than any one unit is fitted with
_WARMING_SPAN = 20.0  # s
_LEAST_WARMING = 0.5  # K
_LEAD = 2.0  # times as far as any other thermometer has moved


class LiveBench(QObject):
    """Reads a draft's instruments. `ports_are_free` says whether it may."""

    changed = Signal()

    def __init__(self, parent: QObject, ports_are_free: Callable[[], bool]) -> None:
        super().__init__(parent)
        self.ports_are_free = ports_are_free
        self.lookout = Lookout()
        self.sightings: dict[str, Sighting] = {}
        self.devices: dict[str, Device] = {}  # those that are being read
        self.most_outputs: dict[str, int] = {}  # by device, where the user has asked for more
        self.typed: dict[str, float] = {}  # values to try, by channel, for those that no instrument reads
        self.results: list[Previewed] = []
        self._draft = Draft(Document("", ""))
        self._reducer: Reducer | None = None
        self._wanted: dict[str, object] = {}  # each device's table, as it was when the user asked for it
        self._is_paused = False
        self._recent: dict[str, deque[tuple[float, float]]] = {}  # times and kelvin, by source
        self._worker = Worker(self, "previewing results")
        self._timer = QTimer(self, interval=round(1000 * INTERVAL))
        self._timer.timeout.connect(self.refresh)

    def use(self, draft: Draft) -> None:
        """Turns to another rig."""
        self.stop()
        self._draft = draft
        self.typed = {}
        self.use_reducer(None)

    def use_reducer(self, reducer: Reducer | None) -> None:
        self._worker.cancel()
        self._reducer = reducer
        self.results = []
        self.refresh()

    def read(self, names: Iterable[str]) -> None:
        """Starts reading these devices, with their present settings."""
        self.follow_draft()
        self._wanted |= {name: deepcopy(self._draft.get(("devices", name))) for name in names}
        self.follow_draft()

    def stop(self, names: Iterable[str] | None = None) -> None:
        """Stops reading these devices, or all."""
        for name in list(self._wanted if names is None else names):
            self._wanted.pop(name, None)
        self.follow_draft()

    def pause(self, *, is_paused: bool) -> None:
        """Frees every port for a while, or takes up again those that were being read."""
        self._is_paused = is_paused
        if is_paused:
            self._timer.stop()
            self._worker.cancel()
        else:
            self._timer.start()
        self.follow_draft()

    def follow_draft(self) -> None:
        """Lets go of the devices whose settings have changed, and asks the rest for what their channels now need."""
        self._wanted = {name: old for name, old in self._wanted.items() if old == self._draft.get(("devices", name))}
        known = self.devices
        self.devices = {}
        for name in self._wanted if self.ports_are_free() and not self._is_paused else ():
            with suppress(RigError):
                device = known.get(name) or self._draft.device(name)
                if not any(_contend(device, other) for other in self.devices.values()):
                    self.devices[name] = device
        watched = {}
        for name, device in self.devices.items():
            most = self.most_outputs.get(name, OUTPUTS_AT_FIRST)
            watched[name] = (device, outputs_to_ask(device, sorted(self.used_outputs(name)), most))
        self.lookout.watch(watched)
        self.refresh()

    def used_outputs(self, device: str) -> set[str]:
        """Those of a device's outputs that are channels."""
        sources = (self._draft.source_of(name).partition(".") for name in self._draft.names("channels"))
        return {output for owner, _, output in sources if owner == device}

    def sources(self) -> list[str]:
        """What a channel's source can be: what has been heard from an instrument, or is known of it."""
        heard = [
            f"{name}.{output}"
            for name, sighting in self.sightings.items()
            for output, reading in sighting.readings.items()
            if reading.status in (None, Status.SENSOR_FAULT)
        ]
        return list(dict.fromkeys([*heard, *self._draft.sources()]))

    def reading(self, channel: str) -> Reading | None:
        """A channel's newest reading, before any calibration; None if no instrument is giving one."""
        device, _, output = self._draft.source_of(channel).partition(".")
        sighting = self.sightings.get(device)
        if sighting is None:
            return None
        found = sighting.reading(output)
        if found is None:
            failures = [reading for reading in sighting.readings.values() if reading.status]
            is_down = len(failures) == len(sighting.readings)
            return failures[0] if is_down else Reading(status=Status.STALE)
        unit = self._draft.unit_of(channel)
        if self._draft.get(("channels", channel, "signal")):
            unit = None
            with suppress(ValueError):
                unit = Channel.model_validate(self._draft.get(("channels", channel))).measured_unit
        return in_unit(found, unit) if unit else found

    def text(self, channel: str) -> str:
        """A channel's reading with its unit, or why it has none, or else any value that was typed for it."""
        if reading := self.reading(channel):
            return reading_text(reading)
        return format_amount(self.typed[channel], self._draft.unit_of(channel)) if channel in self.typed else ""

    def try_value(self, channel: str, text: str) -> None:
        """Keeps a number or an amount with which to preview results. It is never recorded. Raises InputError."""
        self.typed.pop(channel, None)
        unit = self._draft.unit_of(channel)
        if not (text and unit):
            return
        try:
            self.typed[channel] = in_unit_of(float(text) if re.fullmatch(NUMBER, text) else text, unit)
        except ValueError as error:
            raise InputError(str(error)) from None

    def measured(self) -> dict[str, float]:
        """Every channel's reading, or typed value; NaN for none."""
        readings = {name: self.reading(name) for name in self._draft.names("channels")}
        return {name: found.value if found else self.typed.get(name, math.nan) for name, found in readings.items()}

    def warming(self) -> dict[str, str]:
        """The thermometer that has lately moved far more than any other, if one has, with its change as text."""
        moves = []
        for name in self._draft.names("channels"):
            if history := self._recent.get(self._draft.source_of(name)):
                moves.append((max((history[-1][1] - kelvin for _, kelvin in history), key=abs), name))
        moves.sort(key=lambda move: -abs(move[0]))
        runner_up = abs(moves[1][0]) if len(moves) > 1 else 0.0
        if moves and abs(moves[0][0]) >= max(_LEAST_WARMING, _LEAD * runner_up):
            change, name = moves[0]
            text = format_number(change, "+.1f")
            return {name: text if placing.has_no_unit(self._draft, name) else f"{text} K"}
        return {}

    def forget_warming(self) -> None:
        """Starts afresh, so that the probe that was just placed does not hide the next."""
        self._recent = {}

    def refresh(self) -> None:
        self.sightings = self.lookout.sightings()
        self._note_temperatures()
        reducer = self._reducer
        if reducer and not (self._worker.is_busy or self._is_paused):
            measured = self.measured()
            self._worker.start(lambda _: preview(reducer, measured), self._take_results, lambda _: None)
        self.changed.emit()

    def _take_results(self, results: list[Previewed]) -> None:
        self.results = results
        self.changed.emit()

    def _note_temperatures(self) -> None:
        now = time.monotonic()
        recent = {}
        for name in self._draft.names("channels"):
            reading = self.reading(name)
            if not (reading and reading.unit) or reading.status:
                continue
            if TEMPERATURE.measured_in(reading.unit) or placing.has_no_unit(self._draft, name):  # as in a bare row
                source = self._draft.source_of(name)
                history = self._recent.get(source, deque())
                history.append((now, reading.unit.to_si(reading.value)))
                while history[0][0] < now - _WARMING_SPAN:
                    history.popleft()
                recent[source] = history
        self._recent = recent


def reading_text(reading: Reading) -> str:
    """A reading with its unit, or why there is none."""
    return status_words(reading.status) if reading.status else format_amount(reading.value, reading.unit)


def _contend(one: Device, other: Device) -> bool:
    """Whether they are on one port, and no addresses tell them apart."""
    addresses = {one.bus_address, other.bus_address} - {None}
    return one.port == other.port and len(addresses) < 2
