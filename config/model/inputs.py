"""An input of an analysis: a channel, the mean of several, a constant or a formula."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Annotated, Any, Protocol

import numpy as np
from pydantic import BaseModel, GetCoreSchemaHandler
from pydantic_core import core_schema

from config.arrays import Array
from config.documents.schema import Key, Mistake, Table
from config.errors import suggest
from config.interfaces import worded
from config.language import tr
from config.model.channels import Channel
from config.model.tolerance import StatedError, stated_error
from config.units import quantities
from config.units.quantities import Quantity, choose
from config.units.unit import Unit, parse_amount


class Computed(Protocol):
    """A formula that needs no result, as an input knows it."""

    @property
    def name(self) -> str: ...
    @property
    def unit(self) -> Unit: ...
    @property
    def is_temperature_difference(self) -> bool: ...
    @property
    def value(self) -> float: ...
    @property
    def channels(self) -> tuple[str, ...]: ...
    @property
    def sources(self) -> Sequence[Any]: ...
    def evaluate(self, values: Any) -> Array: ...


@dataclass(frozen=True, eq=False)
class Input:
    """Channels to be averaged, a constant or a formula.

    Compared by identity: two constants alike are two sources of error, unless both name one entry of [constants].
    """

    quantity: Quantity
    channels: tuple[str, ...] = ()
    value: float = math.nan  # of a constant, in SI
    gauge: bool = False
    error: StatedError = field(default_factory=StatedError)
    unit_text: str = ""  # of a constant, as it was written
    is_difference: bool = False  # of pressures, and so neither gauge nor absolute
    named: "Input | None" = None  # the entry of [constants] that it stands for, which is the source of its error
    formula: Computed | None = None

    @property
    def channels_read(self) -> tuple[str, ...]:
        """Its own channels, or its formula's. With none, it is not measured."""
        return self.formula.channels if self.formula else self.channels


@dataclass(frozen=True)
class NamedConstant:
    """An entry of [constants]."""

    text: str
    unit: Unit
    source: Input


@dataclass(frozen=True)
class Unusable:
    """A name that the rig has, but that cannot be an input."""

    reason: str


Nameable = Channel | NamedConstant | Computed | Unusable


# The rig's `ambient_pressure`, for a table that falls back on it. See `inputs_of`.
AMBIENT = Input(quantities.PRESSURE, value=0.0, gauge=True)


class _UncertainConstant(Table):
    value: object
    uncertainty: str | None = None
    accuracy: str | None = None


class Expects:
    """Marks a field as an input of one of these quantities. The validation context maps names to `Nameable`s."""

    def __init__(self, *allowed: Quantity, zero: bool = False, difference: bool = False) -> None:
        """A constant must be positive, or may be `zero`. A `difference` of pressures gets no ambient added."""
        self.allowed, self._zero, self._difference = allowed, zero, difference

    def __get_pydantic_core_schema__(self, _source: Any, _handler: GetCoreSchemaHandler) -> Any:
        return core_schema.with_info_plain_validator_function(
            lambda written, info: self.parse(written, info.context or {})
        )

    def parse(self, written: object, names: Mapping[str, Nameable]) -> Input:
        """The input that a rig file's value stands for. Raises ValueError."""
        if isinstance(written, dict):
            table = _UncertainConstant.model_validate(written)
            if isinstance(names.get(str(table.value)), Channel):
                raise Mistake(tr("This is a channel. Name it alone, and state its error in [channels]."), "value")
            if str(table.value) in names:
                raise Mistake(tr("This constant or formula brings its own error. Name it alone."), "value")
            return self._constant(str(table.value), table.uncertainty, table.accuracy)
        if isinstance(written, list):
            return self._channels([str(name) for name in written], names)
        if re.match(r"\s*[-+−.\d]", str(written)):
            return self._constant(str(written), None, None)
        named = names.get(str(written))
        if named is None or isinstance(named, Channel):
            return self._channels([str(written)], names)
        if isinstance(named, Unusable):
            raise ValueError(named.reason)
        if isinstance(named, NamedConstant):
            return replace(self._constant(named.text, None, None), error=named.source.error, named=named.source)
        return self._formula(named)

    def _formula(self, formula: Computed) -> Input:
        subject = tr('The formula "{name}"', name=formula.name)
        quantity = choose(formula.unit, self.allowed, subject)
        if quantity is quantities.TEMPERATURE and formula.is_temperature_difference and not self._difference:
            raise ValueError(tr("{subject} is a difference of temperatures. Add it to a temperature.", subject=subject))
        self._check_size(formula.value, quantity, subject)
        return Input(quantity, value=formula.value, is_difference=self._difference, formula=formula)

    def _check_size(self, value: float, quantity: Quantity, subject: str) -> None:
        if quantity is quantities.FRACTION and value > 1:
            raise ValueError(tr('{subject} is more than the whole. Write it like 0.9 or "90 %".', subject=subject))
        is_too_low = value < 0 if self._zero else value <= 0
        if is_too_low:
            raise ValueError(
                tr("{subject} is too low for any {name}. Check its sign and unit.", subject=subject, name=quantity.name)
            )

    def _constant(self, text: str, uncertainty: str | None, accuracy: str | None) -> Input:
        number, unit = parse_amount(text)
        quantity = choose(unit, self.allowed, f'"{text}"')
        self._check_gauge(unit)
        value = unit.to_si(number)
        if not unit.gauge:
            self._check_size(value, quantity, f'"{text}"')
        error = stated_error(uncertainty, accuracy, unit)
        return Input(
            quantity, value=value, gauge=unit.gauge, error=error, unit_text=unit.text, is_difference=self._difference
        )

    def _check_gauge(self, unit: Unit) -> None:
        if unit.gauge and self._difference:
            raise ValueError(
                tr("This is a difference of pressures, so write its unit without the g of {unit}.", unit=unit.text)
            )

    def _channels(self, names: list[str], known: Mapping[str, Nameable]) -> Input:
        channels = {name: named for name, named in known.items() if isinstance(named, Channel)}
        for name in names:
            if name in known and name not in channels:
                raise ValueError(
                    tr('A list holds only channels. Average "{name}" in a formula, with mean(…).', name=name)
                )
            if name not in channels:
                otherwise = worded(
                    tr('Add it to [channels], or give a constant like "{example}".', example=self.allowed[0].example),
                    tr('Add it under Channels, or give a constant like "{example}".', example=self.allowed[0].example),
                )
                raise ValueError(
                    tr('There is no channel "{name}". {remedy}', name=name, remedy=suggest(name, known, otherwise))
                )
            self._check_gauge(channels[name].unit)
        found = {choose(channels[name].unit, self.allowed, tr('Channel "{name}"', name=name)) for name in names}
        if len(found) != 1:
            raise ValueError(tr("A list must name one or more channels of the same quantity, to be averaged."))
        return Input(found.pop(), channels=tuple(names), is_difference=self._difference)


Temperature = Annotated[Input, Expects(quantities.TEMPERATURE)]
Pressure = Annotated[Input, Expects(quantities.PRESSURE)]
Saturation = Annotated[Input, Expects(quantities.TEMPERATURE, quantities.PRESSURE)]
PressureDrop = Annotated[Input, Expects(quantities.PRESSURE, difference=True)]
Length = Annotated[Input, Expects(quantities.LENGTH)]
Area = Annotated[Input, Expects(quantities.AREA)]
Density = Annotated[Input, Expects(quantities.DENSITY)]
SpecificHeat = Annotated[Input, Expects(quantities.SPECIFIC_HEAT)]
Viscosity = Annotated[Input, Expects(quantities.VISCOSITY)]
Conductivity = Annotated[Input, Expects(quantities.CONDUCTIVITY)]
Conductance = Annotated[Input, Expects(quantities.CONDUCTANCE)]
Coefficient = Annotated[Input, Expects(quantities.COEFFICIENT)]
Fouling = Annotated[Input, Expects(quantities.FOULING, zero=True)]
ResistancePerLength = Annotated[Input, Expects(quantities.RESISTANCE_PER_LENGTH, zero=True)]
Power = Annotated[Input, Expects(quantities.POWER)]
Voltage = Annotated[Input, Expects(quantities.VOLTAGE)]
Current = Annotated[Input, Expects(quantities.CURRENT)]
Fraction = Annotated[Input, Expects(quantities.FRACTION, zero=True)]
Factor = Annotated[Input, Expects(quantities.FACTOR)]
Duration = Annotated[Input, Expects(quantities.DURATION)]


def check_rising(table: BaseModel, *keys: str) -> None:
    """Raises Mistake unless each of these sizes exceeds the one before it, as far as constants can show."""
    sizes = [(key, size) for key in keys if (size := getattr(table, key)) is not None]
    for (smaller, low), (larger, high) in itertools.pairwise(sizes):
        if low.value >= high.value:
            raise Mistake(
                tr("This must be greater than {smaller}. Check both, and their units.", smaller=smaller), larger
            )


def dotted(key: str, path: Key) -> str:
    """The key of a part of the table `key`, as messages write it. A list's entries count from 1."""
    return ".".join([key, *(str(name + 1) if isinstance(name, int) else name for name in path)])


def inputs_of(table: object, key: str) -> Iterator[tuple[str, Input]]:
    """Every input inside a validated table, however deep, with its dotted key.

    A table that reads an input in place of a key that is left out lists it, by that key, in `implied_inputs`.
    """
    for path, part in parts_of(table):
        place = dotted(key, path)
        if isinstance(part, Input):
            yield place, part
        elif isinstance(part, BaseModel):
            for name, implied in getattr(part, "implied_inputs", {}).items():
                yield f"{place}.{name}", implied


def parts_of(part: object, path: Key = ()) -> Iterator[tuple[Key, object]]:
    """A validated table and everything in it, each with the keys and list positions that lead to it."""
    yield path, part
    if part is None or isinstance(part, (np.ndarray, str, float, int)):  # most are, and the tests below are slow
        return
    inner: Iterable[tuple[str | int, object]] = ()
    if isinstance(part, BaseModel):
        inner = part
    elif isinstance(part, Mapping):
        inner = ((str(name), value) for name, value in part.items())
    elif isinstance(part, list | tuple | set | frozenset):
        inner = enumerate(part)
    elif is_dataclass(part) and not isinstance(part, Input | type):
        inner = ((member.name, getattr(part, member.name)) for member in fields(part))
    for name, value in inner:
        yield from parts_of(value, (*path, name))
