"""A channel's `signal`: what a sensor sends in millivolts, milliamperes or pulses, and what that stands for."""

from functools import cache
from typing import Literal, Protocol, Self

import numpy as np
import thermocouple_its90
from pydantic import model_validator

from config.arrays import Array
from config.documents.schema import Mistake, Table, described, errors_under_key
from config.language import tr
from config.units.quantities import CURRENT, TEMPERATURE, VOLTAGE, choose, in_unit_of, parse_si
from config.units.unit import Unit, parse_amount, parse_unit

_ICE_POINT = 273.15
# A 4–20 mA loop signals a failure below 3.6 and above 21 mA; other spans get the same shares.
_BELOW_SPAN = 0.4 / 16
_ABOVE_SPAN = 1 / 16


class SignalConversion(Protocol):
    """Turns a sensor's signal, in `measured_unit`, into the channel's quantity."""

    @property
    def measured_unit(self) -> Unit: ...

    def to_si(self, measured: Array, junction: Array) -> Array:
        """The SI values, or NaN for a signal that no sound sensor sends.

        Only a thermocouple uses `junction`, in kelvin.
        """


class Signal(Table):
    """A `signal` table as it is written: a thermocouple, a span or a pulse rate."""

    thermocouple: Literal["B", "E", "J", "K", "N", "R", "S", "T"] | None = described(
        tr("Thermocouple type"), tr("For a thermocouple that is read in millivolts."), None
    )
    cold_junction: str | None = described(
        tr("Cold junction"), tr("The channel that measures it, or a temperature like 0 degC."), None
    )
    span: list[str] | None = described(
        tr("Signal's span"),
        tr("A transmitter's lowest and highest signal, like 4 mA, 20 mA."),
        None,
        min_length=2,
        max_length=2,
    )
    gives: list[object] | None = described(
        tr("Span stands for"),
        tr("The values at the two ends of that span, like 0, 10."),
        None,
        min_length=2,
        max_length=2,
    )
    k_factor: str | None = described(tr("K-factor"), tr("Of a pulse flowmeter, like 450 pulses/L."), None)

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if self.model_fields_set not in ({"thermocouple", "cold_junction"}, {"span", "gives"}, {"k_factor"}):
            raise Mistake(tr("A signal is { thermocouple, cold_junction }, { span, gives } or { k_factor }."))
        return self

    @property
    def junction_channel(self) -> str | None:
        """The channel that `cold_junction` names, unless that is a constant."""
        return self.cold_junction if self.cold_junction and self.cold_junction[0].isalpha() else None

    def conversion(self, unit: Unit) -> SignalConversion:
        """Makes the conversion for a channel in `unit`. Raises Mistake."""
        if self.thermocouple:
            with errors_under_key("thermocouple"):
                choose(unit, (TEMPERATURE,), tr("The channel"))
            with errors_under_key("cold_junction"):
                fixed = None if self.junction_channel else parse_si(self.cold_junction, TEMPERATURE)
            return Thermocouple(self.thermocouple, fixed)
        if self.span and self.gives:
            return _Span(self.span, self.gives, unit)
        with errors_under_key("k_factor"):
            return _Pulses(str(self.k_factor), unit)


class Thermocouple:
    """Converts millivolts to kelvin by ITS-90. The cold junction is `fixed_junction`, in kelvin, or else measured."""

    def __init__(self, letter: str, fixed_junction: float | None) -> None:
        self._letter = letter
        self._fixed_junction = fixed_junction
        self.measured_unit = parse_unit("mV")

    def to_si(self, measured: Array, junction: Array) -> Array:
        kelvin, emf, invertible_from = _its90(self._letter)
        reference = junction if self._fixed_junction is None else self._fixed_junction
        total = measured + np.interp(reference, kelvin, emf, left=np.nan, right=np.nan)
        return np.asarray(np.interp(total, emf[invertible_from:], kelvin[invertible_from:], left=np.nan, right=np.nan))

    def junction_sensitivity(self, temperature: Array, junction: Array) -> Array:
        """How far an error of 1 K in the cold junction moves the temperature."""
        kelvin, emf, _ = _its90(self._letter)
        seebeck = np.gradient(emf, kelvin)
        return np.asarray(np.interp(junction, kelvin, seebeck) / np.interp(temperature, kelvin, seebeck))


@cache
def _its90(letter: str) -> tuple[Array, Array, int]:
    """The reference function every 0.25 K, as kelvin and mV, and the index from which it is single-valued.

    Type B starts with a dip.
    """
    reference = thermocouple_its90.get(letter)
    low, high = reference.range
    celsius = np.linspace(low, high, round(4 * (high - low)) + 1)
    emf = np.array([reference.emf(value) for value in celsius.tolist()])
    return celsius + _ICE_POINT, emf, int(np.searchsorted(emf, reference.invertible_emf_range[0]))


class _Span:
    """Converts a transmitter's current or voltage along a straight line."""

    def __init__(self, span: list[str], gives: list[object], unit: Unit) -> None:
        with errors_under_key("span"):
            self.measured_unit = parse_amount(span[0])[1]
            choose(self.measured_unit, (CURRENT, VOLTAGE), f'"{span[0]}"')
            self._low, self._high = (in_unit_of(end, self.measured_unit) for end in span)
            if self._low >= self._high:
                raise ValueError(tr('A span rises, like ["4 mA", "20 mA"].'))
        with errors_under_key("gives"):
            self._first, self._last = (unit.to_si(in_unit_of(end, unit)) for end in gives)
            if self._first == self._last:
                raise ValueError(tr("Give the two different values at the ends of the span, like [0, 10]."))

    def to_si(self, measured: Array, junction: Array) -> Array:
        share = (measured - self._low) / (self._high - self._low)
        is_valid = (share > -_BELOW_SPAN) & (share < 1 + _ABOVE_SPAN)
        return np.where(is_valid, self._first + share * (self._last - self._first), np.nan)


class _Pulses:
    """Converts a flowmeter's pulse rate by its K-factor."""

    def __init__(self, k_factor: str, unit: Unit) -> None:
        number, per = parse_amount(k_factor)
        self.measured_unit = parse_unit("Hz")
        if number <= 0 or parse_unit("Hz").over(per).dimension != unit.dimension:
            raise ValueError(
                tr(
                    '"{k_factor}" does not turn Hz into {unit}. Write it like "450 pulses/L".',
                    k_factor=k_factor,
                    unit=unit.text,
                )
            )
        self._pulses_per_unit = per.to_si(number)

    def to_si(self, measured: Array, junction: Array) -> Array:
        return np.where(measured >= 0, measured / self._pulses_per_unit, np.nan)
