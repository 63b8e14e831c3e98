"""Applent (Anbai) AT4208, AT4508, AT4516 and AT4532 thermocouple loggers.

By their manual they answer FETCH? with a list of numbers. A real AT4532 ignored that, and sent one long line whenever
its unit was set. So the reader tries each request in turn, the likeliest first, and keeps the one that is answered.
"""

import re
from collections.abc import Collection, Mapping
from typing import Literal

from config.documents.schema import Seconds, SecondsOrZero, described
from config.language import tr
from config.units.unit import Unit, parse_unit
from daq.device import Device, Marker, Reader
from daq.links.exchange import discard
from daq.links.link import Link
from daq.query.reader import CommandReader
from daq.query.replies import line_marker
from daq.query.values import NUMBER, printed_unit
from daq.readings import SENSOR_FAULT, ReadError, Reading, Readings, Status

_MOST_CHANNELS = 32
_LONG_LINE_REQUEST = "SYST:UNIT CEL"
_LONG_LINE_FIELDS = 69
_FIRST_CHANNEL_FIELD = 3  # of the long line. The 32 fields after the channels look the same, but are none.
_IDENTITY = r"\bAT\d{4}"
_LONGEST_SCAN = 1.0  # s
_CELSIUS = parse_unit("degC")
_UNIT_WORDS = {"CEL": _CELSIUS, "FAH": parse_unit("degF"), "KEL": parse_unit("K")}
_VALID_CELSIUS = (-200, 1800)  # the number that stands for an open probe is not confirmed


def parse_list(line: str) -> list[str] | None:
    """The text of each channel in a reply to FETCH?; None if the line is no such reply."""
    cells = [cell.strip() for cell in line.split(",")]
    if re.search(_IDENTITY, line) or not any("." in cell for cell in cells):
        return None
    return cells if all(re.fullmatch(rf"{NUMBER}|[A-Za-z]+", cell) for cell in cells) else None


def parse_long_line(line: str) -> list[Reading] | None:
    """The channels in the AT4532's long line, each like `21.90|K|℃`; None if it is no such line."""
    cells = line.split(",")
    if len(cells) != _LONG_LINE_FIELDS or not cells[0].endswith("TCP-32"):
        return None
    channels = [cell.split("|") for cell in cells[_FIRST_CHANNEL_FIELD:][:_MOST_CHANNELS]]
    if any(len(parts) != 3 for parts in channels):
        return None
    return [_reading(value, unit) for value, _thermocouple_type, unit in channels]


def _parse_unit_word(line: str) -> str | None:
    word = line.strip()
    return word if word and not re.search(r"[\d,]", word) else None


def _reading(value: str, unit_text: str) -> Reading:
    if not re.fullmatch(NUMBER, value.strip()):
        return SENSOR_FAULT
    unit = _UNIT_WORDS.get(unit_text[:3].upper()) or printed_unit(unit_text, {})
    if unit is None or not unit.converts_to(_CELSIUS):
        return Reading(
            status=Status.WRONG_UNIT, detail=tr('its unit "{unit_text}" is unknown; set it to °C', unit_text=unit_text)
        )
    lowest, highest = _VALID_CELSIUS
    if not lowest <= unit.convert(float(value), _CELSIUS) <= highest:
        return SENSOR_FAULT
    return Reading(float(value), unit)


class Applent(Device):
    """The `applent` driver. `request` is the command that brings its readings."""

    timeout: Seconds = 2.5  # the long line has taken 1.8 s
    pause: SecondsOrZero = 0.15
    request: Literal["auto", "FETCH?", "FETC?", "SYST:UNIT CEL"] = described(
        tr("Command"), tr("That brings the readings. Auto tries each."), "auto"
    )

    def outputs(self) -> Mapping[str, Unit | None]:
        return {f"ch{number}": _CELSIUS for number in range(1, _MOST_CHANNELS + 1)}

    def marker(self) -> Marker | None:
        if self.request == _LONG_LINE_REQUEST:
            return None  # such a unit is not known to answer anything else
        return line_marker("*IDN?\n", _IDENTITY)

    def reader(self, outputs: Collection[str]) -> Reader:
        return _ApplentReader(self, outputs)


class _ApplentReader(CommandReader[Applent]):
    """Its `device` has the `request` that worked, once one has."""

    def __init__(self, device: Applent, outputs: Collection[str]) -> None:
        super().__init__(device, "\n")
        self._outputs = outputs
        self._channel_count = 0
        self._unit_word = ""

    def set_up(self, link: Link) -> None:
        if self.device.request == "auto":
            self._find_request(link)
        elif self.device.request != _LONG_LINE_REQUEST:
            self._start_sampling(link)

    def read(self, link: Link) -> Readings:
        if self.device.request == _LONG_LINE_REQUEST:
            channels = self.ask(link, _LONG_LINE_REQUEST, parse_long_line)
        else:
            channels = self._fetch(link)
        by_name = {f"ch{number}": reading for number, reading in enumerate(channels, start=1)}
        absent = Reading(status=Status.REFUSED, detail=tr("it sends only {count} channels", count=len(channels)))
        return {name: by_name.get(name, absent) for name in self._outputs}

    def _find_request(self, link: Link) -> None:
        undecided = self.device
        identity = self.ask_if_known(link, "*IDN?", re.compile(_IDENTITY).search)
        for request in _requests_to_try(identity[0] if identity else ""):
            self.device = undecided.model_copy(update={"request": request})
            try:
                if request == _LONG_LINE_REQUEST:
                    self.ask(link, request, parse_long_line)
                else:
                    self._start_sampling(link)
                return
            except ReadError as error:
                failure = error
        self.device = undecided
        raise failure

    def _start_sampling(self, link: Link) -> None:
        """Starts it, and drops its first scan, which may be from before."""
        self.tell(link, "MEAS:START ON")
        discard(link, _LONGEST_SCAN)
        self._channel_count = len(self.ask(link, self.device.request, parse_list))

    def _fetch(self, link: Link) -> list[Reading]:
        values = self.ask(link, self.device.request, parse_list)
        if len(values) != self._channel_count:
            raise ReadError(
                Status.BAD_REPLY,
                tr(
                    "{count} values came for {channel_count} channels",
                    count=len(values),
                    channel_count=self._channel_count,
                ),
            )
        earlier_word = self._unit_word
        self._unit_word = self.ask(link, "SYST:UNIT?", _parse_unit_word)
        if earlier_word and earlier_word != self._unit_word:
            raise ReadError(Status.STARTING, tr("its unit has just changed, so this scan could be in either"))
        return [_reading(value, self._unit_word) for value in values]


def _requests_to_try(model: str) -> tuple[str, ...]:
    """Every request, with the likeliest for this model first. The model is empty if it did not say."""
    if model.startswith("AT42"):
        return "FETC?", "FETCH?", _LONG_LINE_REQUEST
    if model in ("", "AT4532"):
        return _LONG_LINE_REQUEST, "FETCH?", "FETC?"
    return "FETCH?", "FETC?", _LONG_LINE_REQUEST
