"""The generic driver of instruments that answer a text command. It sends only what `commands` allows."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from config.documents.schema import FALSE_IS_NONE, Key, Mistake, Table, UnitText, described
from config.errors import suggest
from config.language import tr
from config.units.unit import Unit
from daq.device import Device, Marker, Reader
from daq.links.link import Link
from daq.query.commands import check_command
from daq.query.fields import Pattern, QueryField, product_of, product_unit
from daq.query.reader import CommandReader
from daq.query.replies import Answer, Decoder, Parse, ended_decoder, unended_decoder
from daq.query.values import split_amount
from daq.readings import Reading, Readings

_ORDINARY_REPLIES = ("", "1", "12.00", "-1.25000E+01", "1.0,2.0,3.0,4.0")


def _checked_terminator(terminator: str) -> str:
    # Any other text could be a command.
    if not re.fullmatch(r"[\r\n\x00\x03\x04]{0,2}", terminator):
        raise ValueError(tr(r'Write "\n", "\r" or "\r\n", in double quotes, or "" for none.'))
    return terminator


def _checked_reply_terminator(terminator: str) -> str:
    if "\\" in terminator:
        raise ValueError(tr(r'Write it in double quotes, like "\r\n".'))
    return terminator


Terminator = Annotated[str, AfterValidator(_checked_terminator)]


class KnownReply(Table):
    """A query, and a pattern that is found in its reply and in that to no other."""

    query: str = described(tr("Command"), tr("A harmless question."), "*IDN?")
    reply: Pattern = described(tr("Reply holds"), tr("A pattern that is found in its answer and in no other."))

    @model_validator(mode="after")
    def _check_reply(self) -> Self:
        if any(re.search(self.reply, ordinary) for ordinary in _ORDINARY_REPLIES):
            raise Mistake(
                tr("This would match a reading too. Give words from the reply, like the maker's name."), "reply"
            )
        return self


class QueryDevice(Device):
    """The `query` driver, and that of every packaged query map. Each of its `fields` and `products` is an output."""

    fields: dict[str, QueryField] = described(
        tr("Outputs"), tr("Each with the command that asks for it. Type a name, like voltage.")
    )
    terminator: Terminator = described(tr("Commands end with"), tr('In quotes, like "\\r\\n".'), "\n")
    reply_terminator: Annotated[str, AfterValidator(_checked_reply_terminator)] = described(
        tr("Replies end with"), tr("In quotes, if that is no usual line end."), "\n"
    )
    setup: list[str] = described(
        tr("Commands at the start"), tr("Sent before the first reading, like SYST:REM."), default_factory=list
    )
    before_each: list[str] = described(
        tr("Commands before each reading"), tr("Like INST:NSEL 1."), default_factory=list
    )
    products: dict[str, Annotated[list[str], Field(min_length=2, max_length=2)]] = described(
        tr("Products"), tr("Outputs that multiply two others, as a power does."), default_factory=dict
    )
    units: dict[str, UnitText] = described(
        tr("Spellings of units"), tr("What the instrument's own words for units stand for."), default_factory=dict
    )
    identity: Annotated[KnownReply | None, FALSE_IS_NONE] = described(
        tr("Identity check"), tr("Nothing else is sent until this is answered."), None
    )
    resync: Annotated[KnownReply | None, FALSE_IS_NONE] = described(
        tr("Check after a time-out"), tr("Its answer shows that no late reply is on its way."), None
    )
    harmless: list[str] = described(
        tr("Commands that are harmless"), tr("Those that you vouch change no output."), default_factory=list
    )
    # Both are folded into the table before it is checked: see daq/profiles.py.
    profile: str | None = described(tr("Map file"), tr("A file beside the rig that lists the commands."), None)
    all_fields: dict[str, object] | None = described(
        tr("For all outputs"), tr("Settings that every output shares."), None
    )

    @model_validator(mode="after")
    def _check_commands(self) -> Self:
        for key, command in self.commands():
            try:
                check_command(command, self.harmless)
            except ValueError as error:
                raise Mistake(str(error), *key) from None
            if not self.terminator and " " in command:
                raise Mistake(tr("With no terminator, what follows a space could act as a command. Remove it."), *key)
        return self

    @model_validator(mode="after")
    def _check_fields(self) -> Self:
        if not self.fields:
            raise Mistake(tr('Describe at least one output, like fields.voltage = { query = "MEAS:VOLT?" }'), "fields")
        if self.reply_terminator:
            return self
        for name, field in self.fields.items():
            if field.length is None:
                cause = tr("With no reply_terminator, half a number would pass for all of it.")
                raise Mistake(
                    tr("{cause} Give the reply's length in characters.", cause=cause), "fields", name, "length"
                )
        return self

    @model_validator(mode="after")
    def _check_products(self) -> Self:
        for name, factors in self.products.items():
            if name in self.fields:
                raise Mistake(tr("A field has this name too. Rename one."), "products", name)
            for factor in factors:
                if factor not in self.fields:
                    raise Mistake(
                        tr(
                            'There is no field "{factor}". {remedy}', factor=factor, remedy=suggest(factor, self.fields)
                        ),
                        "products",
                        name,
                    )
                unit = self.fields[factor].unit
                if unit is None or unit.offset:
                    raise Mistake(
                        tr('"{factor}" needs a unit that counts from zero, like "V".', factor=factor), "products", name
                    )
        return self

    def commands(self) -> Iterator[tuple[Key, str]]:
        """Every command that it can send, each with its key."""
        for key, listed in (("setup", self.setup), ("before_each", self.before_each)):
            for command in listed:
                yield (key,), command
        for key, known in (("identity", self.identity), ("resync", self.resync)):
            if known:
                yield (key, "query"), known.query
        for name, field in self.fields.items():
            yield ("fields", name, "query"), field.query
            if field.unit_query is not None:
                yield ("fields", name, "unit_query"), field.unit_query

    def outputs(self) -> Mapping[str, Unit | None]:
        units = {name: field.unit for name, field in self.fields.items()}
        for name, factors in self.products.items():
            first, second = (self.fields[factor].unit for factor in factors)
            assert first
            assert second
            units[name] = product_unit(first, second)
        return units

    def marker(self) -> Marker | None:
        known = self.resync or self.identity
        if known is None:
            return None
        request = known.query + self.terminator
        return Marker(request.encode(), lambda: self.decoder(re.compile(known.reply).search))

    def decoder(self, parse: Parse[Answer]) -> Decoder[Answer]:
        """Makes a decoder that hands each of the instrument's replies to `parse`."""
        if self.reply_terminator:
            return ended_decoder(self.reply_terminator, parse)
        return unended_decoder(parse)

    def reader(self, outputs: Collection[str]) -> Reader:
        return _QueryReader(self, outputs)


class _QueryReader(CommandReader[QueryDevice]):
    """Asks each query that the outputs need, once for each reading."""

    def __init__(self, device: QueryDevice, outputs: Collection[str]) -> None:
        super().__init__(device, device.terminator)
        self._products = {name: device.products[name] for name in outputs if name in device.products}
        needed = set(outputs).union(*self._products.values())
        self._fields = {name: field for name, field in device.fields.items() if name in needed}
        self._queries = list(dict.fromkeys(field.query for field in self._fields.values()))
        self._unit_queries = list(dict.fromkeys(filter(None, (field.unit_query for field in self._fields.values()))))

    def decoder(self, parse: Parse[Answer]) -> Decoder[Answer]:
        return self.device.decoder(parse)

    def set_up(self, link: Link) -> None:
        if identity := self.device.identity:
            self.ask(link, identity.query, re.compile(identity.reply).search)
        self._send_all(link, self.device.setup)

    def read(self, link: Link) -> Readings:
        self._send_all(link, self.device.before_each)
        replies = {query: self.ask(link, query, partial(self._parse_values, query)) for query in self._queries}
        unit_replies = {query: self.ask(link, query, self._parse_unit) for query in self._unit_queries}
        readings: dict[str, Reading] = {}
        for name, field in self._fields.items():
            unit_reply = unit_replies.get(field.unit_query or "", "")
            readings[name] = field.read(replies[field.query], unit_reply, self.device.units)
        for name, (first, second) in self._products.items():
            unit = self.device.unit_of(name)
            assert unit
            readings[name] = product_of(readings[first], readings[second], unit)
        return readings

    def _send_all(self, link: Link, commands: list[str]) -> None:
        """Sends each command, and waits for the reply of any that is a query, such as `INIT;*OPC?`."""
        for command in commands:
            if "?" in command:
                self.ask(link, command, lambda text: self._without_marker(text) or None)
            else:
                self.tell(link, command)

    def _parse_values(self, query: str, text: str) -> str | None:
        """The reply, if it holds a value or a fault mark for any field of this query."""
        reply = self._without_marker(text)
        for field in self.device.fields.values():
            if field.query != query:
                continue
            if self.device.reply_terminator:
                candidate = reply
            elif len(reply) >= (field.length or 0):
                candidate = reply[: field.length]
            else:
                return None
            if field.find(candidate):
                return candidate
        return None

    def _parse_unit(self, text: str) -> str | None:
        """The reply, if it is one of the map's `units` or else a whole word, and so no reading."""
        word = self._without_marker(text).strip().strip("\"'")
        if word in self.device.units:
            return word
        is_whole_word = self.device.reply_terminator and word and not re.search(r"^[\d+.-]|[\s,;]", word)
        return word if is_whole_word and split_amount(word) is None else None

    def _without_marker(self, text: str) -> str:
        """The text with any late reply to a marker taken out."""
        for known in filter(None, (self.device.identity, self.device.resync)):
            matches = list(re.finditer(known.reply, text))
            if matches:
                text = "" if self.device.reply_terminator else text[matches[-1].end() :]
        return text
