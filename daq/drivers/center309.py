"""Center 309 and 304, Voltcraft K204 and Omega HH309: one letter asks, 45 bytes answer."""

import struct
from collections.abc import Collection, Mapping
from typing import Literal

from config.documents.schema import Seconds, described
from config.language import tr
from config.units.unit import Unit, parse_unit
from daq.device import Device, Reader
from daq.links.exchange import exchange
from daq.links.link import Link
from daq.links.splitters import FrameSplitter
from daq.readings import ON_HOLD, SENSOR_FAULT, Reading, Readings, Status

REQUEST = b"A"  # and never another letter: most of them act as key presses

# Where things are in a frame.
_MODE_BYTE = 1
_FIRST_VALUE_BYTE = 7  # of four signed 16-bit values
_OPEN_BYTE = 39  # this and the next have a bit for each channel
_HIGH_RANGE_BYTE = 43

_CELSIUS_BIT = 0x80  # this and the next are in the mode byte
_HOLD_BIT = 0x20
_OPEN_VALUE = 0x7FFF

HighRange = Literal["unknown", "whole-degrees", "tenths"]


class CenterCodec:
    """Decodes the 45-byte replies. `high_range` says what a value counts once the meter is in its upper range."""

    def __init__(self, high_range: HighRange = "unknown") -> None:
        # With no checksum, the flag bytes' unused upper bits are the best guard against a false start.
        self.splitter = FrameSplitter(rb"\x02.{38}[\x00-\x0f].{3}[\x00-\x0f]\x03", 45)
        self._high_range = high_range

    def feed(self, data: bytes) -> Readings:
        """The four channels of the last frame that these bytes complete; empty if they complete none."""
        frames = self.splitter.feed(data)
        if not frames:
            return {}
        return {f"ch{index + 1}": self._reading(frames[-1], index) for index in range(4)}

    def _reading(self, frame: bytes, index: int) -> Reading:
        (raw,) = struct.unpack_from(">h", frame, _FIRST_VALUE_BYTE + 2 * index)
        channel_bit = 1 << index
        if frame[_MODE_BYTE] & _HOLD_BIT:
            return ON_HOLD
        if frame[_OPEN_BYTE] & channel_bit or raw == _OPEN_VALUE:
            return SENSOR_FAULT
        in_high_range = frame[_HIGH_RANGE_BYTE] & channel_bit
        if in_high_range and self._high_range == "unknown":
            detail = tr(
                'if the display shows {raw}, set high_range = "whole-degrees"; if {raw2}, high_range = "tenths"',
                raw=raw,
                raw2=raw / 10,
            )
            return Reading(status=Status.WRONG_UNIT, detail=detail)
        unit = parse_unit("degC" if frame[_MODE_BYTE] & _CELSIUS_BIT else "degF")
        if in_high_range and self._high_range == "whole-degrees":
            return Reading(float(raw), unit)
        return Reading(raw / 10, unit)


class Center309(Device):
    """The `center-309` driver, for a thermometer of four channels."""

    timeout: Seconds = 1.0
    high_range: HighRange = described(
        tr("Readings from 200°"), tr("Whether the meter sends them in tenths or in whole degrees."), "unknown"
    )

    def outputs(self) -> Mapping[str, Unit | None]:
        return {f"ch{number}": parse_unit("degC") for number in range(1, 5)}

    def reader(self, outputs: Collection[str]) -> Reader:
        def read(link: Link) -> Readings:
            codec = CenterCodec(self.high_range)
            return exchange(link, self, REQUEST, lambda data: codec.feed(data) or None)

        return read
