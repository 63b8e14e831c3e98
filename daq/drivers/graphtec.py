"""Graphtec GL820 and GL840 loggers. Text commands say what each input measures, and a binary block holds the counts."""

import re
import struct
from collections.abc import Collection, Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from config.documents.schema import Mistake, Seconds, described
from config.errors import suggest
from config.language import tr
from config.units.unit import Unit, parse_unit
from daq.device import Device, Marker, Reader
from daq.links.link import Link
from daq.query.reader import CommandReader
from daq.query.replies import line_marker
from daq.readings import ReadError, Reading, Readings, Status

_MOST_CHANNELS = 200
_FULL_SCALE = 20_000  # counts
_LONGEST_BLOCK = 4096  # bytes
_LIKELY_TEMPERATURE_STEPS = (0.1, 0.005)  # sources disagree
_LIKELY_SPANS_OF_1_5V = (5, 10)  # V; likewise
_MARKS = {
    0x7FFC: tr("the input is over its range"),
    0x7FFD: tr("the thermocouple is burnt out"),
    0x7FFE: tr("the input is switched off"),
    0x7FFF: tr("the logger reports a calculation error"),
    -0x7FFF: tr("the input is under its range"),
}

Step = Annotated[float, Field(gt=0)]


class BinaryBlockDecoder:
    """Finds a block: `#6`, six digits that give its length, and then that many bytes of any value."""

    def __init__(self) -> None:
        self.buffer = b""

    def feed(self, data: bytes) -> tuple[int, ...] | None:
        """Takes more bytes, and returns the block's signed words once it is whole."""
        self.buffer = (self.buffer + data)[-2 * _LONGEST_BLOCK :]
        header = re.search(rb"#6(\d{6})", self.buffer)
        if not header:
            return None
        length = int(header[1])
        block = self.buffer[header.end() :]
        if len(block) < length:
            return None
        return struct.unpack_from(f">{length // 2}h", block)


class GraphtecGl(Device):
    """The `graphtec-gl` driver. `temperature_step` is the degrees in a count, unless `temperature_steps` has one."""

    timeout: Seconds = 2.0
    temperature_step: Step | None = described(
        tr("Degrees in a count"), tr("Compare a live reading with the display to find it."), None
    )
    temperature_steps: dict[str, Step] = described(
        tr("Degrees in a count, by input"), tr("For inputs whose step differs."), default_factory=dict
    )
    temperature_unit: Literal["degC", "degF"] = described(tr("Temperature unit"), tr("As set on the logger."), "degC")
    span_of_1_5v: Literal[5, 10] | None = described(tr("Span of the 1–5 V range"), tr("In volts, at full count."), None)

    @model_validator(mode="after")
    def _check_steps(self) -> Self:
        for name in self.temperature_steps.keys() - self.outputs().keys():
            raise Mistake(
                tr("There is no such channel. {remedy}", remedy=suggest(name, self.outputs())),
                "temperature_steps",
                name,
            )
        return self

    def outputs(self) -> Mapping[str, Unit | None]:
        return {f"ch{number}": None for number in range(1, _MOST_CHANNELS + 1)}

    def marker(self) -> Marker | None:
        return line_marker("*IDN?\r\n", "GRAPHTEC,")

    def reader(self, outputs: Collection[str]) -> Reader:
        return _GraphtecReader(self, outputs)

    def step_of(self, output: str) -> float | None:
        """The degrees in one count of this output; None until the rig file says."""
        return self.temperature_steps.get(output, self.temperature_step)

    def temperature(self, output: str, count: int) -> Reading:
        """The reading of a temperature input."""
        if step := self.step_of(output):
            return Reading(count * step, parse_unit(self.temperature_unit))
        return _in_doubt("temperature_step", {step: count * step for step in _LIKELY_TEMPERATURE_STEPS})

    def voltage(self, range_name: str, count: int) -> Reading:
        """The reading of a DC input on a range such as 50MV."""
        share = count / _FULL_SCALE
        if found := re.fullmatch(r"(\d+)(M?)V", range_name):
            return Reading(share * int(found[1]), parse_unit("mV" if found[2] else "V"))
        if range_name != "1-5V":
            return Reading(
                status=Status.WRONG_UNIT,
                detail=tr("its range {range_name} is unknown; choose another", range_name=range_name),
            )
        if self.span_of_1_5v:
            return Reading(share * self.span_of_1_5v, parse_unit("V"))
        return _in_doubt("span_of_1_5v", {span: share * span for span in _LIKELY_SPANS_OF_1_5V})


def _in_doubt(key: str, values_by_setting: Mapping[float, float]) -> Reading:
    """No reading, and what the display would show with each of the key's two likely settings."""
    (first, first_value), (second, second_value) = values_by_setting.items()
    detail = tr(
        "if the display shows {first_value:g}, set {key} = {first}; if {second_value:g}, {key} = {second}",
        first_value=first_value,
        key=key,
        first=first,
        second_value=second_value,
        second=second,
    )
    return Reading(status=Status.WRONG_UNIT, detail=detail)


class _GraphtecReader(CommandReader[GraphtecGl]):
    """Asks what each input is set to with every reading, since a new range on the panel changes what a count means."""

    def __init__(self, device: GraphtecGl, outputs: Collection[str]) -> None:
        super().__init__(device, "\r\n")
        self._numbers = {name: int(name.removeprefix("ch")) for name in outputs}
        self._channel_count = 0
        self._settings: dict[int, tuple[str, str]] = {}  # of each input at the last reading

    def set_up(self, link: Link) -> None:
        self._channel_count = int(self._ask_setting(link, ":INFO:CH", r"\d+"))

    def read(self, link: Link) -> Readings:
        words = self.ask_for_bytes(link, ":MEAS:OUTP:ONE?", BinaryBlockDecoder().feed)
        if len(words) < self._channel_count:
            raise ReadError(
                Status.BAD_REPLY,
                tr(
                    "{count} values came for {channel_count} channels",
                    count=len(words),
                    channel_count=self._channel_count,
                ),
            )
        return {name: self._reading(link, name, words) for name in self._numbers}

    def _reading(self, link: Link, output: str, words: tuple[int, ...]) -> Reading:
        number = self._numbers[output]
        if number > self._channel_count:
            return Reading(
                status=Status.REFUSED,
                detail=tr("it has only {channel_count} channels", channel_count=self._channel_count),
            )
        count = words[number - 1]
        if count in _MARKS:
            return Reading(status=Status.SENSOR_FAULT, detail=_MARKS[count])
        kind = self._ask_setting(link, f":AMP:CH{number}:INP")
        range_name = self._ask_setting(link, f":AMP:CH{number}:RANG") if kind == "DC" else ""
        earlier = self._settings.get(number, (kind, range_name))
        self._settings[number] = (kind, range_name)
        if earlier != (kind, range_name):
            return Reading(status=Status.STARTING, detail=tr("its range has just changed"))
        if kind == "TEMP":
            return self.device.temperature(output, count)
        if kind == "DC":
            return self.device.voltage(range_name, count)
        return Reading(
            status=Status.WRONG_UNIT, detail=tr("the input is set to {kind}; only TEMP and DC can be read", kind=kind)
        )

    def _ask_setting(self, link: Link, header: str, value: str = r"\S+") -> str:
        """Asks for one setting. The reply repeats the header, so it cannot be taken for another's."""
        reply = re.compile(rf"{header}[A-Z]* +({value}) *$", re.IGNORECASE)
        return self.ask(link, f"{header}?", reply.search)[1].upper()
