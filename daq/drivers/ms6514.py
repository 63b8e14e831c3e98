"""Mastech MS6514. Its frames carry the two displays, which a key press swaps, not the two channels."""

from collections.abc import Mapping

from config.documents.schema import Seconds
from config.language import tr
from config.units.unit import Unit, parse_unit
from daq.links.splitters import FrameSplitter
from daq.readings import ON_HOLD, SENSOR_FAULT, Reading, Readings, Status
from daq.streaming import StreamCodec, StreamingDevice

# Where things are in a frame, each byte with its bits.
_SOURCE_BYTE = 2
_FROM_MEMORY_BIT = 0x01
_MAIN_VALUE = slice(5, 7)
_SECOND_VALUE = slice(7, 9)
_MENU_BYTE = 9
_IN_MENU_BIT = 0x20
_UNIT_BYTE = 10
_UNIT_BITS = 0x03
_HOLD_BIT = 0x40
_MAIN_FLAGS_BYTE = 11
_SECOND_FLAGS_BYTE = 12

# In each display's flags.
_NEGATIVE_BIT = 0x80
_OPEN_BIT = 0x40
_TENTHS_BIT = 0x08
_MODE_BITS = 0x03  # of the main display, an index into _DISPLAYS; of the second, which statistic it shows

_UNITS = {1: "degC", 2: "degF", 3: "K"}
_DISPLAYS = (("ch1", "ch2"), ("ch2", "ch1"), (None, "ch1"), (None, "ch2"))  # None: their difference
_HIDDEN = Reading(status=Status.STALE, detail=tr("the display does not show this channel; leave MAX/MIN/AVG and T1-T2"))


class Ms6514Codec:
    """Decodes the 18-byte frames, and works out which channel each display is showing."""

    def __init__(self) -> None:
        self.splitter = FrameSplitter(rb"\x65\x14.{14}\r\n", 18)

    def feed(self, data: bytes) -> Readings:
        live = [frame for frame in self.splitter.feed(data) if _is_live(frame)]
        if not live:
            return {}
        frame = live[-1]
        if frame[_UNIT_BYTE] & _HOLD_BIT or frame[_MENU_BYTE] & _IN_MENU_BIT:
            return {"ch1": ON_HOLD, "ch2": ON_HOLD}
        unit = parse_unit(_UNITS[frame[_UNIT_BYTE] & _UNIT_BITS])
        main_flags = frame[_MAIN_FLAGS_BYTE]
        second_flags = frame[_SECOND_FLAGS_BYTE]
        main_channel, second_channel = _DISPLAYS[main_flags & _MODE_BITS]
        readings = {"ch1": _HIDDEN, "ch2": _HIDDEN}
        if main_channel:
            readings[main_channel] = _read_display(frame[_MAIN_VALUE], main_flags, unit)
        if not second_flags & _MODE_BITS:  # otherwise the second display is a statistic of the main one
            readings[second_channel] = _read_display(frame[_SECOND_VALUE], second_flags, unit)
        return readings


def _is_live(frame: bytes) -> bool:
    """Whether a frame is a present measurement with a unit, and not one played back from the meter's memory."""
    from_memory = frame[_SOURCE_BYTE] & _FROM_MEMORY_BIT
    unit_code = frame[_UNIT_BYTE] & _UNIT_BITS
    return not from_memory and unit_code in _UNITS


def _read_display(magnitude: bytes, flags: int, unit: Unit) -> Reading:
    if flags & _OPEN_BIT:
        return SENSOR_FAULT
    counts = int.from_bytes(magnitude)
    if flags & _NEGATIVE_BIT:
        counts = -counts
    counts_per_degree = 10 if flags & _TENTHS_BIT else 1
    return Reading(counts / counts_per_degree, unit)


class Ms6514(StreamingDevice):
    """The `ms6514` driver, for a thermometer of two channels."""

    stale_after: Seconds = 1.5

    def outputs(self) -> Mapping[str, Unit | None]:
        return dict.fromkeys(("ch1", "ch2"), parse_unit("degC"))

    def codec(self) -> StreamCodec:
        return Ms6514Codec()
