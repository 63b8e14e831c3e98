"""Lutron's 16-byte stream (thermometers and anemometers), and Extech's layout of the same."""

from collections.abc import Mapping
from typing import Literal

from config.documents.schema import UnitText, described
from config.language import tr
from config.units.unit import Unit, parse_unit
from daq.links.splitters import FrameSplitter
from daq.readings import SENSOR_FAULT, Reading, Readings, Status
from daq.streaming import StreamCodec, StreamingDevice

UNIT_CODES = {
    "01": "degC",
    "02": "degF",
    "04": "%",
    "08": "m/s",
    "09": "knot",
    "10": "km/h",
    "11": "ft/min",
    "12": "mile/h",
    "84": "m^3/min",
    "85": "ft^3/min",
}
# A frame is STX, a head of six characters, eight digits and CR. These are the heads.
_LAYOUTS = {"lutron": rb"4[1-9A-C]\w\w[01][0-3]", "extech": rb"[0-3][0-2]\w\w[0-3][0-3]"}


class LutronCodec:
    """Decodes frames of one layout, or with "auto" of both. `more_units` adds to the known unit codes."""

    def __init__(self, layout: str = "auto", more_units: Mapping[str, Unit] | None = None) -> None:
        heads = b"|".join(_LAYOUTS.values()) if layout == "auto" else _LAYOUTS[layout]
        self.splitter = FrameSplitter(rb"\x02(?:" + heads + rb")[^\x02\r]{8}\r", 16)
        self._units = {code: parse_unit(text) for code, text in UNIT_CODES.items()}
        self._units.update(more_units or {})

    def feed(self, data: bytes) -> Readings:
        readings: dict[str, Reading] = {}
        for frame in self.splitter.feed(data):
            head = frame[1:7].decode()
            digits = frame[7:15]
            if head.startswith("4"):
                readings |= self._decode_lutron(head, digits)
            else:
                readings |= self._decode_extech(head, digits)
        return readings

    def _decode_lutron(self, head: str, digits: bytes) -> Readings:
        """One channel. The head is "4", the channel in hexadecimal, the unit's code, the sign and the decimals."""
        channel = int(head[1], 16)
        reading = self._reading(digits, code=head[2:4], negative=head[4] == "1", decimals=head[5])
        return {f"ch{channel}": reading}

    def _decode_extech(self, head: str, digits: bytes) -> Readings:
        """Both displays. The head is their signs, their units and their decimals, with the lower display first."""
        signs = head[0]
        readings = {"ch1": self._reading(digits[4:], code=head[2:4], negative=signs in "13", decimals=head[5])}
        if head[1] != "0":  # the lower display is in use
            readings["ch2"] = self._reading(digits[:4], code="0" + head[1], negative=signs in "23", decimals=head[4])
        return readings

    def _reading(self, digits: bytes, *, code: str, negative: bool, decimals: str) -> Reading:
        if not digits.isdigit():
            return SENSOR_FAULT
        if code not in self._units:
            return Reading(
                status=Status.WRONG_UNIT,
                detail=tr('its unit code "{code}" is unknown; add it to unit_codes', code=code),
            )
        counts = -int(digits) if negative else int(digits)
        return Reading(counts / 10 ** int(decimals), self._units[code])


class Lutron(StreamingDevice):
    """The `lutron` driver. Each frame names its own unit, so none is known beforehand."""

    layout: Literal["auto", "lutron", "extech"] = described(
        tr("Kind of frame"), tr("Auto tells Lutron's from Extech's."), "auto"
    )
    unit_codes: dict[str, UnitText] = described(
        tr("Other unit codes"), tr("What the meter's own codes stand for."), default_factory=dict
    )

    def outputs(self) -> Mapping[str, Unit | None]:
        return {f"ch{number}": None for number in range(1, 13)}

    def codec(self) -> StreamCodec:
        return LutronCodec(self.layout, self.unit_codes)
