"""A query map's fields: which reply holds each output, and how its text becomes a number. No I/O."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from config.documents.schema import Mistake, Table, UnitText, described
from config.language import tr
from config.units.unit import Unit
from daq.query.values import is_no_value, reading_in, split_amount
from daq.readings import SENSOR_FAULT, Reading, Status


def _checked_pattern(pattern: str) -> str:
    try:
        re.compile(pattern)
    except (re.error, RecursionError, OverflowError) as error:
        raise ValueError(
            tr("This is no regular expression: {error}. Write it in single quotes.", error=error)
        ) from None
    return pattern


Pattern = Annotated[str, AfterValidator(_checked_pattern)]


class FoundValue(NamedTuple):
    """What a reply holds for one field: a number with any unit that was printed, or else a fault mark."""

    number: float = 0.0
    unit: str = ""  # from the pattern's own group
    suffix: str = ""  # the word after the number, which is taken for its unit
    fault_mark: str = ""


class QueryField(Table):
    """One output of a query device: the reply to `query`, narrowed by `position` and then by `pattern`."""

    query: str = described(tr("Command"), tr("Whose reply holds the value, like MEAS:VOLT?"))
    unit: UnitText | None = described(tr("Unit"), tr("Of a bare number."), None)
    position: int | None = described(tr("Position in the reply"), tr("Counted from 1."), None, ge=1)
    pattern: Pattern | None = described(
        tr("Pattern"), tr("A regular expression with brackets around the number."), None
    )
    count: int | None = described(tr("Values in the reply"), tr("A reply with another count is refused."), None, ge=1)
    length: int | None = described(tr("Length of the reply"), tr("In characters, if nothing ends it."), None, ge=1)
    scale: float = described(tr("Scale"), tr("Value = number × scale + offset."), 1.0)
    offset: float = described(tr("Offset"), tr("Added after the scale."), 0.0)
    separator: str = described(tr("Separator"), tr("Between the values of a reply."), ",", min_length=1)
    unit_query: str | None = described(tr("Command for the unit"), tr("Asked with every reading."), None)
    fault_marks: list[Annotated[str, Field(min_length=1)]] = described(
        tr("Words for no reading"), tr("That stand in place of a value."), default_factory=list
    )
    fault_values: list[float] = described(
        tr("Means no reading"), tr("Numbers that stand for a lost sensor."), default_factory=list
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.scale == 0:
            raise Mistake(tr("A scale of 0 would make every reading the same. Give the size of one step."), "scale")
        if self.count and not self.position:
            raise Mistake(tr("This goes with position. Add that, or remove this."), "count")
        if self.count and self.position and self.position > self.count:
            raise Mistake(
                tr("The reply has only {count} values. The first is at position 1.", count=self.count), "position"
            )
        if self.pattern is not None:
            compiled = re.compile(self.pattern)
            if "value" not in compiled.groupindex and (compiled.groups != 1 or compiled.groupindex):
                remedy = tr(r"like 'T=(\S+)', or name the groups (?P<value>…) and (?P<unit>…).")
                raise Mistake(tr("Put one pair of brackets around the number, {remedy}", remedy=remedy), "pattern")
        return self

    def find(self, reply: str) -> FoundValue | None:
        """What the reply holds for this field; None if it holds nothing that fits."""
        text = self._text_at_position(reply)
        if text is None:
            return None
        if mark := self._fault_mark_in(text):
            return FoundValue(fault_mark=mark)
        unit = ""
        if self.pattern is not None:
            match = re.search(self.pattern, text)
            if not match:
                return None
            groups = match.groupdict()
            text = (groups["value"] if groups else match[1]) or ""
            unit = groups.get("unit") or ""
            if mark := self._fault_mark_in(text):
                return FoundValue(fault_mark=mark)
        amount = split_amount(text.strip())
        if amount is None:
            return None
        number, suffix = amount
        return FoundValue(number, unit.strip(), suffix)

    def read(self, reply: str, unit_reply: str, spellings: Mapping[str, Unit]) -> Reading:
        """Its reading, from the replies to its `query` and to any `unit_query`."""
        found = self.find(reply)
        if found is None:
            return Reading(
                status=Status.BAD_REPLY,
                detail=tr('the reply "{reply}" holds no value for this field', reply=reply[:60]),
            )
        if found.fault_mark:
            return Reading(
                status=Status.SENSOR_FAULT,
                detail=tr('it sends "{fault_mark}" in place of a value', fault_mark=found.fault_mark),
            )
        if is_no_value(found.number) or found.number in self.fault_values:
            return SENSOR_FAULT
        value = found.number * self.scale + self.offset
        unit_text = found.unit or found.suffix or unit_reply
        if not unit_text:
            return Reading(value, self.unit)
        reading = reading_in(value, unit_text, spellings)
        is_scaled = self.scale != 1 or self.offset != 0
        if is_scaled and found.suffix and self.unit and reading.unit != self.unit:
            # The scale may be meant to turn one of these units into the other.
            remedy = tr("say what is expected, with pattern = '(.*){suffix}'", suffix=found.suffix)
            detail = tr(
                "it sends {suffix}, but the field has a scale and is in {unit}; {remedy}",
                suffix=found.suffix,
                unit=self.unit.text,
                remedy=remedy,
            )
            return Reading(status=Status.WRONG_UNIT, detail=detail)
        return reading

    def _text_at_position(self, reply: str) -> str | None:
        if self.position is None:
            return reply.strip()
        cells = reply.split() if self.separator == " " else reply.split(self.separator)
        if len(cells) < self.position or len(cells) != (self.count or len(cells)):
            return None
        return cells[self.position - 1].strip()

    def _fault_mark_in(self, text: str) -> str:
        """The fault mark with which the text begins, as a whole word; empty if there is none."""
        words = " ".join(text.split())
        for mark in self.fault_marks:
            if re.match(rf"{re.escape(mark)}(?![\w.])", words, re.IGNORECASE):
                return mark
        return ""


def product_of(first: Reading, second: Reading, unit: Unit) -> Reading:
    """Multiplies two readings, such as a voltage and a current. Where either has failed, so has the product."""
    for factor in (first, second):
        if factor.status:
            return factor
    assert first.unit
    assert second.unit
    found_unit = product_unit(first.unit, second.unit)
    if not found_unit.converts_to(unit):
        return Reading(
            status=Status.WRONG_UNIT,
            detail=tr("its factors come in {found_unit}, not {unit}", found_unit=found_unit.text, unit=unit.text),
        )
    return Reading(first.value * second.value, found_unit)


def product_unit(first: Unit, second: Unit) -> Unit:
    """The unit of a product of readings."""
    reciprocal = Unit("-", frozenset(), 1.0).over(second)
    return replace(first.over(reciprocal), text=f"{first.text}*{second.text}", scale=first.scale * second.scale)
