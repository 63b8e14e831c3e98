"""All of a rig's ports read at once, and their readings put into the channels' units.

A `Poller` has one `Bus`, and so one thread, for each port. `read` runs on its caller's thread. It starts a round on
every bus before it waits for any, so the ports work side by side and share one deadline. What has arrived by then is
looked up for each channel, and the rest is marked late.
"""

import math
import time
from collections.abc import Mapping
from typing import Self

from config.language import tr
from config.model.channels import MANUAL
from config.units.gauges import as_meant_for
from config.units.unit import Unit
from daq.polling.bus import Bus
from daq.polling.polled_device import Tap
from daq.polling.rates import Rate
from daq.polling.wiring import Wiring
from daq.readings import Reading, Readings, Status

_LATE = Reading(status=Status.LATE)


class Poller:
    """Reads every channel that has a device. Its threads start at once, and end with its `with` block."""

    def __init__(self, wiring: Wiring, interval: float, tap: Tap | None = None) -> None:
        self.old_readings: dict[str, float] = {}  # the channels of the last `read` that were old, with ages in seconds
        self._wiring = wiring
        self._interval = interval
        self._rates = {name: Rate(wiring.devices[wiring.sources[name][0]].rate_over) for name in wiring.rates}
        self._buses = [Bus(port, devices, wiring, interval, tap) for port, devices in wiring.buses().items()]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for bus in self._buses:
            bus.stop()
        for bus in self._buses:
            bus.join()

    def discard_unread(self) -> None:
        """Drops the readings that came too late for the last `read`, so that the next does not get them."""
        for bus in self._buses:
            bus.collect(0.0)

    def read(self, timeout: float | None) -> dict[str, Reading]:
        """Reads every device once, and returns a reading for each channel, in the device's own unit.

        What takes longer than `timeout` seconds is late, and goes to the next call. None waits for them all.
        """
        started = time.monotonic()
        deadline = None if timeout is None else started + timeout
        for bus in self._buses:
            bus.start_round()
        by_device: dict[str, Readings] = {}
        for bus in self._buses:
            remaining = None if deadline is None else max(0.0, deadline - time.monotonic())
            by_device |= bus.collect(remaining)
        readings = {
            channel: by_device.get(device, {}).get(output, _LATE)
            for channel, (device, output) in self._wiring.sources.items()
        }
        for channel, rate in self._rates.items():
            readings[channel] = rate.feed(readings[channel])
        self.old_readings = self._ages_of_old(readings, started)
        return readings

    def _ages_of_old(self, readings: Mapping[str, Reading], now: float) -> dict[str, float]:
        """The age of each reading that was asked for nearer to an earlier row, or streamed before the last row."""
        ages = {}
        for channel, reading in readings.items():
            if reading.status or reading.taken_at is None:
                continue
            device, _ = self._wiring.sources[channel]
            limit = self._interval if self._wiring.devices[device].streams else self._interval / 2
            if now - reading.taken_at > limit:
                ages[channel] = now - reading.taken_at
        return ages


def in_unit(reading: Reading, unit: Unit) -> Reading:
    """Converts a reading to a channel's unit. The result has a finite value or a status, never both."""
    if reading.status:
        return Reading(status=reading.status, detail=reading.detail, words=reading.words)
    if not math.isfinite(reading.value):
        return Reading(status=Status.SENSOR_FAULT)
    sent_in = as_meant_for(reading.unit, unit) if reading.unit else unit
    if not sent_in.converts_to(unit):
        detail = tr(
            "the instrument sends {sent_in}, which does not convert to {unit}", sent_in=sent_in.text, unit=unit.text
        )
        return Reading(status=Status.WRONG_UNIT, detail=detail)
    converted = sent_in.convert(reading.value, unit)
    # Twelve digits keep all that was measured, and drop what binary fractions add.
    rounded = float(f"{converted:.12g}")
    return Reading(rounded, unit, words=reading.words)


def problems(wiring: Wiring, readings: Mapping[str, Reading]) -> list[str]:
    """One sentence for each thing that is wrong with each device, naming the channels that it affects."""
    affected: dict[tuple[str, str], list[str]] = {}
    for channel, reading in readings.items():
        if reading.status:
            device, _ = wiring.sources[channel]
            affected.setdefault((device, reading.problem), []).append(channel)
    sentences = []
    for (device, problem), channels in affected.items():
        where = (
            tr("read by eye")
            if device == MANUAL
            else tr("{device} on {port}", device=device, port=wiring.devices[device].port)
        )
        full_stop = "" if problem.endswith("?") else "."
        sentences.append(f"{', '.join(channels)} ({where}): {problem.rstrip('.')}{full_stop}")
    return sentences
