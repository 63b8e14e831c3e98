"""Stated instrument errors, such as "0.2 % + 1 K", and the standard uncertainty that they give."""

import re
from dataclasses import dataclass

import numpy as np

from config.arrays import Array
from config.documents.schema import errors_under_key
from config.errors import suggest
from config.language import tr
from config.units.quantities import TEMPERATURE
from config.units.unit import Unit, parse_amount, parse_unit

# IEC 60584-1: the greater of so many kelvin and this share of the Celsius temperature.
_THERMOCOUPLE_CLASSES = {"type-K-class-1": (1.5, 0.004), "type-K-class-2": (2.5, 0.0075)}
_PERCENTAGE = re.compile(
    r"(?i)(?P<number>\d+\.?\d*|\.\d+)\s*%\s*(?:of\s+)?(?:(?P<full_scale>FS|full[ -]scale)|reading|rdg)?"
)


@dataclass(frozen=True)
class Tolerance:
    """A sum of error terms, in SI."""

    unit: Unit
    fixed: float = 0.0
    of_reading: float = 0.0
    thermocouple: tuple[float, float] | None = None

    def at(self, value: Array) -> Array:
        """The size of the error at these SI values. It is one number, unless it depends on the value."""
        total = np.asarray(self.fixed)
        if self.of_reading:
            total = total + self.of_reading * np.abs(value - self.unit.offset)
        if self.thermocouple:
            floor, share = self.thermocouple
            total = total + np.maximum(floor, share * np.abs(value - 273.15))
        return total


@dataclass(frozen=True)
class StatedError:
    """An error of independent parts: standard uncertainties, and data-sheet limits taken as rectangular."""

    normal: tuple[Tolerance, ...] = ()
    rectangular: tuple[Tolerance, ...] = ()

    @classmethod
    def unit_normal(cls) -> "StatedError":
        """A normal error whose standard uncertainty is 1."""
        return cls((Tolerance(parse_unit("-"), fixed=1.0),))

    def __bool__(self) -> bool:
        return bool(self.normal or self.rectangular)

    def __add__(self, other: "StatedError") -> "StatedError":
        return StatedError(self.normal + other.normal, self.rectangular + other.rectangular)

    def standard_uncertainty(self, value: Array) -> Array:
        """The parts in quadrature, at these SI values."""
        parts = [part.at(value) for part in self.normal]
        parts += [part.at(value) / 3**0.5 for part in self.rectangular]
        if len(parts) == 1:
            return np.asarray(parts[0])
        return np.asarray(np.sqrt(sum(part * part for part in parts)))

    def draw(self, value: Array, random: np.random.Generator, count: int) -> Array:
        """Errors sampled from the stated distributions."""
        parts = [part.at(value) * random.standard_normal(count) for part in self.normal]
        parts += [part.at(value) * random.uniform(-1, 1, count) for part in self.rectangular]
        return sum(parts, np.zeros(count))


def stated_error(
    uncertainty: str | None, accuracy: str | None, unit: Unit, full_scale: float | None = None
) -> StatedError:
    """Parses the `uncertainty` and `accuracy` of a value in `unit`. `full_scale` is in SI. Raises Mistake."""

    def parts(key: str, text: str | None) -> tuple[Tolerance, ...]:
        with errors_under_key(key):
            return () if text is None else (_parse(text, unit, full_scale),)

    return StatedError(normal=parts("uncertainty", uncertainty), rectangular=parts("accuracy", accuracy))


def _parse(text: str, unit: Unit, full_scale: float | None) -> Tolerance:
    """Parses a sum of terms, such as "±(0.2 % + 1 K)"."""
    fixed = of_reading = 0.0
    thermocouple = None
    unsigned = re.sub(r"±|\+/?-", "", text).strip()
    unbracketed = re.sub(r"^\((.*)\)$", r"\1", unsigned)
    terms = re.split(r"(?<!\d[eE])\+", unbracketed)  # not at the plus of 1e+3
    for term in map(str.strip, terms):
        percentage = _PERCENTAGE.fullmatch(term)
        if term.lower().startswith("type"):
            thermocouple = _thermocouple_class(term, unit)
        elif not percentage:
            fixed += _fixed_term(term, unit)
        elif not percentage["full_scale"]:
            of_reading += float(percentage["number"]) / 100
        elif full_scale is None:
            raise ValueError(tr('"{term}" needs a full scale. Give the channel a range = [low, high].', term=term))
        else:
            fixed += float(percentage["number"]) / 100 * full_scale
    return Tolerance(unit, fixed=fixed, of_reading=of_reading, thermocouple=thermocouple)


def _thermocouple_class(term: str, unit: Unit) -> tuple[float, float]:
    if term not in _THERMOCOUPLE_CLASSES:
        raise ValueError(
            tr('Unknown thermocouple class "{term}". {remedy}', term=term, remedy=suggest(term, _THERMOCOUPLE_CLASSES))
        )
    if not TEMPERATURE.measured_in(unit):
        raise ValueError(
            tr('"{term}" is for temperatures, not {unit}. Write it like "2 %".', term=term, unit=unit.text)
        )
    return _THERMOCOUPLE_CLASSES[term]


def _fixed_term(term: str, unit: Unit) -> float:
    number, term_unit = parse_amount(term)
    if term_unit.dimension != unit.dimension or number < 0:
        raise ValueError(
            tr(
                '"{term}" is not an error of a value in {unit}. Write it like "0.1 {unit}" or "2 %".',
                term=term,
                unit=unit.text,
            )
        )
    return number * term_unit.scale
