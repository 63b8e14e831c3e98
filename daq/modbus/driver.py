"""The generic Modbus driver: RTU or ASCII on a serial line or over a socket, and Modbus TCP. It only reads."""

import itertools
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from config.documents.schema import Mistake, described
from config.language import tr
from config.units.unit import Unit
from daq.device import Device, Marker, Reader
from daq.links.exchange import exchange
from daq.links.link import Link
from daq.links.ports import is_modbus_tcp
from daq.modbus.frames import (
    FUNCTIONS,
    GATEWAY_EXCEPTIONS,
    Framing,
    Reply,
    ReplyDecoder,
    Request,
    encode_request,
    reply_size,
)
from daq.modbus.registers import Place, Register, WordKey, plan_requests
from daq.readings import ReadError, Reading, Readings, Status

_EXCEPTIONS = {1: tr("it has no such table"), 2: tr("it has no such register"), 3: tr("the request is too long for it")}
_DEAD_BEHIND_GATEWAY = tr("the gateway gets no reply from it; check its power, wiring and address")


class ModbusDevice(Device):
    """The `modbus` driver, and that of every packaged profile. Each of its `registers` is an output."""

    speaks_modbus: ClassVar[bool] = True
    replies_name_sender: ClassVar[bool] = True

    address: int = described(tr("Address"), tr("Its Modbus address, as set on the instrument."), 1, ge=0, le=255)
    framing: Literal["rtu", "ascii"] = described(
        tr("Framing"), tr("RTU, unless the instrument is set to ASCII."), "rtu"
    )
    max_registers: int = described(
        tr("Registers in a request"), tr("The most that are asked for at once."), 120, ge=2, le=125
    )
    read_whole_map: bool = described(
        tr("Read every register"), tr("For instruments that answer no shorter request."), False
    )
    registers: dict[str, Register] = described(
        tr("Registers"), tr("One for each output. Type a name for it, like voltage."), min_length=1
    )
    # Both are folded into the table before it is checked: see daq/profiles.py.
    profile: str | None = described(tr("Map file"), tr("A file beside the rig that lists the registers."), None)
    all_registers: dict[str, object] | None = described(
        tr("For all registers"), tr("Settings that every register shares."), None
    )

    @model_validator(mode="after")
    def _check_address(self) -> Self:
        if self.wire_framing != "tcp" and self.address == 0:
            raise Mistake(tr("No device answers the broadcast address 0. Give its own, usually 1."), "address")
        return self

    @property
    def wire_framing(self) -> Framing:
        """The framing that is really used: a tcp:// port overrides the `framing` key."""
        return "tcp" if is_modbus_tcp(self.port) else self.framing

    @property
    def bus_address(self) -> object:
        return "modbus", self.address

    def marker(self) -> Marker | None:
        return self._read_of_unused_table

    @cached_property
    def _read_of_unused_table(self) -> Marker | None:
        """A read from a table that the map does not use. Data and a refusal will do alike: both name the table."""
        places = [place for register in self.registers.values() for place in register.places()]
        used = {place.function for place in places}
        unused = [table for table in ("holding", "input", "coil", "discrete") if FUNCTIONS[table] not in used]
        if not unused:
            return None
        request = Request(self.address, FUNCTIONS[unused[0]], places[0].address, places[0].size)
        return Marker(encode_request(request, self.framing), lambda: ReplyDecoder(request, self.framing).feed)

    def outputs(self) -> Mapping[str, Unit | None]:
        return {name: register.unit for name, register in self.registers.items()}

    def reader(self, outputs: Collection[str]) -> Reader:
        fetched = self.registers if self.read_whole_map else outputs
        places = [place for name in fetched for place in self.registers[name].places()]
        plan = plan_requests(places, self.max_registers)
        transactions = itertools.count()
        return lambda link: self._read(link, plan, outputs, transactions)

    def _read(self, link: Link, plan: list[Place], outputs: Collection[str], transactions: Iterator[int]) -> Readings:
        """Makes each planned request, and decodes the outputs. A refusal costs only the outputs that needed it."""
        memory: dict[WordKey, int] = {}
        refused: dict[WordKey, Reading] = {}
        for place in plan:
            reply = self._ask(link, place, next(transactions) % 0xFFFF + 1)
            if reply.exception is None:
                memory |= zip(place.word_keys(), reply.words, strict=True)
            else:
                cause = _EXCEPTIONS.get(reply.exception, f"exception {reply.exception}")
                detail = tr("the device refused address {address}: {cause}", address=place.address, cause=cause)
                refused |= dict.fromkeys(place.word_keys(), Reading(status=Status.REFUSED, detail=detail))
        readings = {}
        for name in outputs:
            register = self.registers[name]
            refusals = [refused[place.key] for place in register.places() if place.key in refused]
            readings[name] = refusals[0] if refusals else register.read(memory)
        return readings

    def _ask(self, link: Link, place: Place, transaction: int) -> Reply:
        request = Request(
            device=self.address,
            function=place.function,
            address=place.address,
            count=place.size,
            transaction=transaction,
        )
        framing = self.wire_framing
        decoder = ReplyDecoder(request, framing)

        def decode(data: bytes) -> Reply | None:
            reply = decoder.feed(data)
            if reply is None and decoder.holds_damaged_reply:
                raise ReadError(Status.BAD_REPLY)
            return reply

        reply = exchange(link, self, encode_request(request, framing), decode, reply_size=reply_size(request, framing))
        if reply.exception in GATEWAY_EXCEPTIONS:
            raise ReadError(Status.TIMEOUT, _DEAD_BEHIND_GATEWAY)
        return reply
