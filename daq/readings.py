"""What a driver hands over: a number, or the reason why there is none."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from config.interfaces import worded
from config.language import tr
from config.units.unit import Unit


class Status(StrEnum):
    """Why a cell of the log is empty."""

    DISCONNECTED = "disconnected"
    STARTING = "starting"
    TIMEOUT = "timeout"
    BAD_REPLY = "bad-reply"
    REFUSED = "refused"
    SENSOR_FAULT = "sensor-fault"
    STALE = "stale"
    WRONG_UNIT = "wrong-unit"
    LATE = "late"
    NOT_ENTERED = "not-entered"
    DRIVER_ERROR = "driver-error"


_MEANINGS = {
    Status.DISCONNECTED: tr("the port is not open"),
    Status.STARTING: tr("waiting for the device to start"),
    Status.TIMEOUT: tr("no reply; check power, wiring, address and baud rate"),
    Status.BAD_REPLY: tr("garbled data; check baud rate, parity, framing and echo, or see it with check --raw"),
    Status.REFUSED: tr("the device refused the request"),
    Status.SENSOR_FAULT: tr("the device reports an open or faulty sensor"),
    Status.STALE: tr("no fresh reading; check that the instrument is on, sending, and not on hold"),
    Status.WRONG_UNIT: tr("the instrument is not set to the channel's kind of unit"),
    Status.LATE: tr("no reading in time for this row; if it lasts, lengthen the interval"),
    Status.NOT_ENTERED: tr("no value has been typed"),
    Status.DRIVER_ERROR: tr("the driver failed"),
}


@dataclass(frozen=True)
class Reading:
    """One output's value, or else a status that says why it has none."""

    value: float = math.nan
    unit: Unit | None = None  # None: already in the channel's unit
    status: Status | None = None
    detail: str = ""  # for the operator, in place of the status's usual meaning
    words: tuple[int, ...] = ()  # the Modbus registers that it came from
    taken_at: float | None = field(default=None, compare=False)  # by the link's clock; None: when it was asked for

    @property
    def problem(self) -> str:
        """What is wrong, in the operator's words; empty for a good reading."""
        if not self.status:
            return ""
        return self.detail or _meaning(self.status)


Readings = Mapping[str, Reading]

SENSOR_FAULT = Reading(status=Status.SENSOR_FAULT)
ON_HOLD = Reading(status=Status.STALE, detail=tr("the instrument is on hold, or in a menu"))


class ReadError(Exception):
    """Raised by a reader when none of its outputs could be read."""

    def __init__(self, status: Status, detail: str = "") -> None:
        super().__init__(detail or _meaning(status))
        self.reading = Reading(status=status, detail=detail)


def all_failed(outputs: Iterable[str], status: Status, detail: str = "") -> dict[str, Reading]:
    """The same failed reading for each of these outputs."""
    return dict.fromkeys(outputs, Reading(status=status, detail=detail))


def _meaning(status: Status) -> str:
    if status is Status.BAD_REPLY:
        return worded(_MEANINGS[status], tr("garbled data; check baud rate, parity, framing and echo"))
    return _MEANINGS[status]
