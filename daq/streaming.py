"""Instruments that send unasked. Only the newest reading of each output is kept, and only while it is fresh.

An instrument's stream has a known form and pace, so it is given `stale_after` to start and no longer. A sketch's has
neither. Its codec is an `Interpreter`, which is told the time and says what it made of the text. Unless `stale_after`
is stated, such a stream is waited for, and each output's own period says how long its reading stands.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import ClassVar, Protocol

from config.documents.schema import Seconds, described
from config.language import tr
from daq.device import Device, Reader
from daq.links.link import Link, time_on
from daq.readings import Reading, Readings, Status

_MOST_READS = 64  # in one call, so that a flood cannot hold up a row
_MOST_NAMES_REMEMBERED = 40
_WAIT_FOR_A_SKETCH = 15.0  # s: enough for one that prints every 10 s
_WAIT_WHILE_LEARNING = 45.0  # s: enough for four of its cycles
_LONGEST_PERIOD = 60.0  # s
_GAPS_REMEMBERED = 5
_LEEWAY = 1.5  # periods for which a reading stands


class StreamCodec(Protocol):
    """Turns an instrument's bytes into readings, with no I/O. It keeps any unfinished frame for the next call."""

    def feed(self, data: bytes) -> Readings:
        """The newest reading of each output whose frame these bytes complete."""


class Interpreter(ABC):
    """A codec for a stream whose form has to be learnt, from its timing too."""

    @abstractmethod
    def feed(self, data: bytes, now: float | None = None) -> Readings:
        """The readings that these bytes, or the time that has passed, complete. Each says when it arrived."""

    @property
    @abstractmethod
    def is_learning(self) -> bool:
        """Whether it has values that it cannot give until it has seen more."""

    @property
    @abstractmethod
    def complaint(self) -> str:
        """Why the latest bytes gave no reading, if they are clean text; empty if they are garbage."""


class StreamingDevice(Device):
    """The base of a driver whose instrument sends unasked. A subclass gives `outputs` and `codec`."""

    streams: ClassVar[bool] = True

    stale_after: Seconds = described(tr("A reading stands for"), tr("After that it is stale, like 3 s."), 3.0)

    @abstractmethod
    def codec(self) -> StreamCodec:
        """Makes a decoder for the stream. Each connection gets a new one."""

    def reader(self, outputs: Collection[str]) -> Reader:
        return Listener(self, self.codec(), outputs)


@dataclass
class _Output:
    """What has come for one output."""

    reading: Reading | None = None  # the newest, unless that came while the device settled
    given_at: float = -math.inf  # by the codec, which may be some time after it arrived
    arrived_at: float | None = None
    gaps: list[float] = field(default_factory=list)  # s, between its last arrivals

    def note_arrival(self, arrived_at: float) -> None:
        if self.arrived_at is not None and arrived_at > self.arrived_at:
            self.gaps = [*self.gaps[1 - _GAPS_REMEMBERED :], arrived_at - self.arrived_at]
        self.arrived_at = arrived_at

    @property
    def period(self) -> float:
        """Its longest recent gap but one, so that an outage does not count; zero until there has been a gap."""
        longest_two = sorted(self.gaps)[-2:]
        return min(longest_two[0], _LONGEST_PERIOD) if longest_two else 0.0


class Listener:
    """The reader of a stream. Each call decodes what has arrived, without waiting, and gives the newest readings."""

    def __init__(self, device: StreamingDevice, codec: StreamCodec, outputs: Collection[str]) -> None:
        self._codec = codec
        self._interpreter = codec if isinstance(codec, Interpreter) else None
        self._stale_after = device.stale_after
        self._follows_pace = bool(self._interpreter) and "stale_after" not in device.model_fields_set
        self._outputs = {name: _Output() for name in outputs}
        self._names_sent: dict[str, float] = {}  # each with when it last came, to list when a wanted one never does
        self._settled_at = -math.inf
        self._started_at: float | None = None
        self._last_byte_at = -math.inf
        self._last_frame_at = -math.inf

    def overhear(self, link: Link) -> None:
        """Takes in what a settling device sends. Its readings are dropped, but its headings and its pace are learnt."""
        self._settled_at = time_on(link)
        if self._interpreter:
            self._take_in(link, self._settled_at)
        else:
            link.read(0.0)

    def __call__(self, link: Link) -> Readings:
        now = time_on(link)
        if self._started_at is None:
            self._started_at = now
        self._take_in(link, now)
        return {name: self._current_reading(output, now, self._started_at) for name, output in self._outputs.items()}

    def _take_in(self, link: Link, now: float) -> None:
        for _ in range(_MOST_READS):
            data = link.read(0.0)
            if not data:
                break
            self._last_byte_at = now
            self._keep(self._interpreter.feed(data, now) if self._interpreter else self._codec.feed(data), now)
        if self._interpreter:
            self._keep(self._interpreter.feed(b"", now), now)

    def _keep(self, readings: Readings, now: float) -> None:
        for name, reading in readings.items():
            arrived_at = now if reading.taken_at is None else reading.taken_at
            has_settled = self._started_at is not None and arrived_at > self._settled_at
            if has_settled:
                self._last_frame_at = now
            self._note_name(name, reading, now)
            if output := self._outputs.get(name):
                output.note_arrival(arrived_at)
                output.given_at = now
                output.reading = replace(reading, taken_at=arrived_at) if has_settled else None

    def _note_name(self, name: str, reading: Reading, now: float) -> None:
        self._names_sent.pop(name, None)
        if reading.status is not Status.BAD_REPLY:
            self._names_sent[name] = now
        if len(self._names_sent) > _MOST_NAMES_REMEMBERED:
            del self._names_sent[next(iter(self._names_sent))]

    def _current_reading(self, output: _Output, now: float, started_at: float) -> Reading:
        """An output's newest reading if it is fresh, or else the likeliest reason why there is none."""
        if output.reading and now - output.given_at <= self._lifetime(output, output.reading):
            return output.reading
        if self._is_starting(output, now, started_at):
            return Reading(status=Status.STARTING)
        recently = now - (_WAIT_FOR_A_SKETCH if self._follows_pace else self._stale_after)
        if self._last_frame_at >= recently and not output.reading and self._names_sent:
            sent = ", ".join(sorted(self._names_sent))
            return Reading(
                status=Status.STALE, detail=tr("the instrument does not send this output, only {sent}", sent=sent)
            )
        never_had_a_frame = self._last_frame_at < started_at
        if self._last_byte_at >= max(recently, started_at) and never_had_a_frame:
            return Reading(status=Status.BAD_REPLY, detail=self._interpreter.complaint if self._interpreter else "")
        return Reading(status=Status.STALE)

    def _lifetime(self, output: _Output, reading: Reading) -> float:
        """How many seconds a reading stands. A refusal holds no number, and says more than "stale" would."""
        if not self._follows_pace:
            return self._stale_after
        if reading.status is Status.BAD_REPLY:
            return _WAIT_FOR_A_SKETCH
        return max(self._stale_after, _LEEWAY * output.period)

    def _is_starting(self, output: _Output, now: float, started_at: float) -> bool:
        """Whether the output's first reading is still to be expected, or the second, which shows its period."""
        waited = now - started_at
        if waited <= self._stale_after:
            return True
        if not self._interpreter:
            return False
        text_is_coming = now - self._last_byte_at <= _WAIT_FOR_A_SKETCH
        if waited <= _WAIT_WHILE_LEARNING and text_is_coming and self._interpreter.is_learning:
            return True
        if output.reading:
            return self._follows_pace and not output.gaps and now - output.given_at <= _WAIT_FOR_A_SKETCH
        is_only_garbage = self._last_byte_at >= now - 1 and not (self._interpreter.complaint or self._names_sent)
        return self._follows_pace and waited <= _WAIT_FOR_A_SKETCH and not is_only_garbage
