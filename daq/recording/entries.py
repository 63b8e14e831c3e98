"""What the operator types during a run: the value of a gauge read by eye, or a note."""

import re
import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from config import runlog
from config.errors import InputError, suggest
from config.language import has_decimal_comma, listed, tr
from config.units.unit import Unit, UnitError, parse_amount
from daq.readings import Reading, Status

_ASSIGNMENT = re.compile(r"\s*[\w-]+\s*=")  # P = 30 psig
_NAME_AND_AMOUNT = re.compile(r"\s*([\w-]+)[\s:]+([-+]?[\d.,]+\s*\S*)\s*")  # P 30, or P: 30 psig
_BARE_NUMBER = re.compile(r"\s*[-+]?[\d.,]+\s*")
_CAPTURE = re.compile(r"(?i)\s*capture(?:[\s:]+(.*))?")  # with or without a name for the point
_DECIMAL_COMMA = re.compile(r"^(\s*[-+−]?\d*),(?=\d)")
_MAY_BE_THOUSANDS = re.compile(r"\s*[-+−]?[1-9]\d{0,2}([,.])\d{3}(?!\d)")


def with_decimal_point(amount: str) -> str:
    """An amount as it was typed, with a point for a decimal comma. Raises InputError if it could mean thousands."""
    thousands, decimal = (".", ",") if has_decimal_comma() else (",", ".")
    if (doubtful := _MAY_BE_THOUSANDS.match(amount)) and doubtful[1] == thousands:
        choices = listed([amount.replace(thousands, mark, 1) for mark in ("", decimal)], any_of=True)
        raise InputError(tr('"{amount}" could be {choices}. Type one of those.', amount=amount, choices=choices))
    return _DECIMAL_COMMA.sub(r"\1.", amount)


@dataclass(frozen=True)
class GaugeValue:
    """The value in force for a gauge, in its channel's unit."""

    number: float
    age: float | None  # s since it was typed or confirmed; None if that was before an interruption


class OperatorEntries:
    """The manual channels' values, and the events that wait for the next row. Any thread may use it.

    A typed value stands in every row until it is typed again.
    """

    def __init__(self, units: Mapping[str, Unit]) -> None:
        self.units = units  # of the manual channels
        self._lock = threading.Lock()
        self._values = {name: Reading(status=Status.NOT_ENTERED) for name in units}
        self._typed_at: dict[str, float] = {}  # by the monotonic clock
        self._events: list[str] = []

    def enter(self, text: str) -> str:
        """Takes `NAME = value [unit]`, `capture` or else a note, and returns the event that the log will hold."""
        if self.units and _ASSIGNMENT.match(text):
            return self.set(text)
        pair = _NAME_AND_AMOUNT.fullmatch(text)
        if pair and self._find_channel(pair[1]):
            return self.set(f"{pair[1]} = {pair[2]}")
        if self.units and _BARE_NUMBER.fullmatch(text):
            example = next(iter(self.units))
            raise InputError(tr("Say which gauge it is, like {example} = {text}", example=example, text=text.strip()))
        if capture := _CAPTURE.fullmatch(text):
            event = runlog.event(runlog.CAPTURE, capture[1] or "point")
        else:
            event = runlog.event(runlog.NOTE, text)
        self.add_events([event])
        return event

    def add_events(self, events: Iterable[str]) -> None:
        """Queues events, already in the log's form, for the next row."""
        with self._lock:
            self._events += events

    def set(self, assignment: str) -> str:
        """Sets a manual channel from `NAME = value [unit]`, and returns the event. Raises InputError."""
        written, _, amount = (part.strip() for part in assignment.partition("="))
        name = self._find_channel(written)
        if name is None:
            raise InputError(
                tr(
                    '"{written}" is not a manual channel. {remedy}',
                    written=written,
                    remedy=suggest(written, self.units),
                )
            )
        unit = self.units[name]
        try:
            number, typed_unit = parse_amount(with_decimal_point(amount))
        except (UnitError, InputError) as error:
            raise InputError(f"{name}: {error}") from None
        if typed_unit.text == "-":  # none was typed
            typed_unit = unit
        if not typed_unit.converts_to(unit):
            hint = tr(" One is absolute and the other gauge.") if typed_unit.dimension == unit.dimension else ""
            raise InputError(
                tr(
                    "{name} is in {unit}, and {typed_unit} does not convert to that.{hint}",
                    name=name,
                    unit=unit.text,
                    typed_unit=typed_unit.text,
                    hint=hint,
                )
            )
        event = runlog.event(runlog.ENTERED, f"{name} = {typed_unit.convert(number, unit):.6g} {unit.text}")
        with self._lock:
            self._values[name] = Reading(number, typed_unit)
            self._typed_at[name] = time.monotonic()
            self._events.append(event)
        return event

    def carry_over(self, numbers: Mapping[str, float]) -> None:
        """Puts in force the values from before an interruption. They are unconfirmed until typed or confirmed."""
        with self._lock:
            self._values |= {name: Reading(number, self.units[name]) for name, number in numbers.items()}

    def confirm(self, names: Iterable[str] | None = None) -> None:
        """Logs that these gauges, or else all that have a value, still read the value in force."""
        values = self.gauges
        for name in values if names is None else names:
            value = values[name]
            with self._lock:
                self._typed_at[name] = time.monotonic()
                text = f"{name} = {value.number:.6g} {self.units[name].text} (confirmed)"
                self._events.append(runlog.event(runlog.ENTERED, text))

    @property
    def gauges(self) -> dict[str, GaugeValue]:
        """The values in force. A gauge that has none yet is left out."""
        with self._lock:
            ages = {name: time.monotonic() - typed_at for name, typed_at in self._typed_at.items()}
            return {
                name: GaugeValue(reading.unit.convert(reading.value, self.units[name]), ages.get(name))
                for name, reading in self._values.items()
                if reading.unit
            }

    @property
    def unconfirmed(self) -> list[str]:
        """The gauges whose values are from before an interruption."""
        return [name for name, value in self.gauges.items() if value.age is None]

    def _find_channel(self, written: str) -> str | None:
        """The manual channel of this name, whatever its case."""
        return next((known for known in self.units if known.casefold() == written.casefold()), None)

    @property
    def pending(self) -> bool:
        """Whether any event is waiting for a row."""
        return bool(self._events)

    def take(self) -> tuple[dict[str, Reading], list[str]]:
        """Returns the standing values, and the waiting events, which it hands out only once."""
        with self._lock:
            events = self._events
            self._events = []
            return dict(self._values), events
