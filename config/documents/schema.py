"""The base of every table in a rig file, and pydantic's findings put into plain words."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, model_validator
from pydantic_core import ErrorDetails

from config.errors import suggest
from config.interfaces import worded
from config.language import filled, tr
from config.units.quantities import DURATION, TEMPERATURE, Quantity, choose, parse_si
from config.units.unit import Unit, parse_amount, parse_unit

Key = tuple[str | int, ...]

_TYPES_IN_A_FORM = {
    "string_type": tr("The value must be text."),
    "int_type": tr("The value must be a whole number."),
    "float_type": tr("The value must be a number."),
    "bool_type": tr("The value must be yes or no."),
    "list_type": tr("The value must be a list."),
}
_BOUNDS = {
    "greater_than": tr("The value should be greater than {bound:.12g}."),
    "greater_than_equal": tr("The value should be greater than or equal to {bound:.12g}."),
    "less_than": tr("The value should be less than {bound:.12g}."),
    "less_than_equal": tr("The value should be less than or equal to {bound:.12g}."),
}
_TYPE_REMEDIES = {
    "string_type": tr("must be text. Put it in double quotes"),
    "int_type": tr("must be a whole number, without quotes"),
    "float_type": tr("must be a number, without quotes"),
    "bool_type": tr("must be true or false, without quotes"),
    "list_type": tr("must be a list in square brackets"),
    "dict_type": tr("must be a table, like { key = value }"),
    "model_type": tr("must be a table, like { key = value }"),
}


class Mistake(ValueError):
    """Raised in a validator to blame a key inside the table that it checks."""

    def __init__(self, message: str, *key: str | int) -> None:
        super().__init__(message)
        self.key: Key = key


@contextmanager
def errors_under_key(*key: str, replacing: bool = False) -> Iterator[None]:
    """Puts a ValueError under this key. `replacing` drops any key that it already blames."""
    try:
        yield
    except ValueError as error:
        inner = error.key if isinstance(error, Mistake) and not replacing else ()
        raise Mistake(str(error), *key, *inner) from None


class Table(BaseModel):
    """A table of a TOML file: immutable, strict about types, and refusing unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        # Ahead of the fields, so that a misspelt key is not also reported as a missing one.
        if isinstance(data, dict) and cls.model_config["extra"] == "forbid":
            for key in data:
                if key not in cls.model_fields:
                    raise Mistake(tr("Unknown key. {remedy}", remedy=suggest(key, cls.model_fields)), key)
        return data


def described(title: str, description: str, default: Any = ..., **limits: Any) -> Any:
    """Declares a key with the title and the line of help that its form shows. With no default, it is required.

    `limits` are passed to pydantic's `Field`. A subclass that only changes a key's default keeps these words.
    """
    if default is not ...:
        limits["default"] = default
    return Field(title=title, description=description, **limits)


def positive(quantity: Quantity) -> Callable[[object], float]:
    """A validator that turns an amount of this quantity into its SI value, which must exceed zero."""

    def parse(text: object) -> float:
        value = parse_si(text, quantity)
        if value <= 0:
            raise ValueError(
                tr('"{text}" must be greater than zero, like "{example}".', text=text, example=quantity.example)
            )
        return value

    return parse


def temperature_step(text: object) -> float:
    """Parses a positive temperature difference such as "2 degF", to kelvin."""
    number, unit = parse_amount(str(text))
    choose(unit, (TEMPERATURE,), f'"{text}"')
    if number <= 0:
        raise ValueError(tr('"{text}" must be greater than zero, like "1 K".', text=text))
    return number * unit.scale


def _seconds_or_zero(text: object) -> float:
    seconds = parse_si(text, DURATION)
    if seconds < 0:
        raise ValueError(tr('"{text}" is negative. Write it like "0.1 s".', text=text))
    return seconds


def _unit(text: object) -> Unit:
    if not isinstance(text, str):
        raise ValueError(tr('A unit is text. Write it like "degC", or "-" for none.'))
    return parse_unit(text)


Seconds = Annotated[float, PlainValidator(positive(DURATION))]
SecondsOrZero = Annotated[float, PlainValidator(_seconds_or_zero)]
UnitText = Annotated[Unit, PlainValidator(_unit)]
# TOML has no null, so a rig file switches off a profile's table with false.
FALSE_IS_NONE = BeforeValidator(lambda value: None if value is False else value)


def describe(error: ErrorDetails) -> tuple[Key, str]:
    """The key that pydantic objects to, with the cause and the remedy."""
    key = error["loc"]
    kind = error["type"]
    found = error["input"]
    context = error.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, Mistake):
        return key + cause.key, str(cause)
    if isinstance(cause, ValueError):
        return key, str(cause)
    if kind == "missing":
        return key, worded(tr("This key is required. Add {key} = …", key=key[-1]), tr("This is required."))
    if kind == "literal_error":
        choices = [word.strip("'") for word in re.split(r", | or ", context["expected"])]
        if str(found) in choices:
            return key, tr('"{found}" is a number here. Remove the quotes.', found=found)
        return key, tr('"{found}" is not allowed here. {remedy}', found=found, remedy=suggest(str(found), choices))
    if kind == "too_short" and context["min_length"] == 1:
        return key, tr("This is empty. Add at least one.")
    if kind == "too_short":
        return key, tr("This needs at least {min_length} entries.", min_length=context["min_length"])
    if kind == "too_long":
        return key, tr("This needs at most {max_length} entries.", max_length=context["max_length"])
    if kind in _TYPE_REMEDIES:
        return key, worded(
            tr("The value {type_remedies}.", type_remedies=_TYPE_REMEDIES[kind]),
            _TYPES_IN_A_FORM.get(kind, tr("Fill this in anew.")),
        )
    if kind in _BOUNDS:
        (bound,) = context.values()
        return key, filled(_BOUNDS[kind], {"bound": bound})
    return key, error["msg"].replace("Input", "The value") + "."
