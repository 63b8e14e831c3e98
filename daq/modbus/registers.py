"""A register map: where each output lives, and how its words become a number. No I/O."""

import math
import struct
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from config.documents.schema import FALSE_IS_NONE, Mistake, Table, UnitText, described
from config.language import tr
from daq.modbus.frames import FUNCTIONS, pack_words, unpack_words
from daq.readings import Reading, Status

ORDERS = ("ABCD", "CDAB", "BADC", "DCBA")
_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
_MOST_DECIMALS = 9  # as a 32-bit integer has no more digits

_Code = Annotated[str, Field(pattern=r"^\d+$")]
_LowAndHigh = Annotated[list[float], Field(min_length=2, max_length=2)]
WordKey = tuple[int, int]  # the function that reads a word's table, and its address
Memory = Mapping[WordKey, int]


class Place(NamedTuple):
    """A run of neighbouring words in one table: those of a value, or of a request."""

    function: int
    address: int
    size: int = 1

    @property
    def key(self) -> WordKey:
        """Where its first word is in a `Memory`."""
        return self.function, self.address

    def word_keys(self) -> list[WordKey]:
        """Where each of its words is in a `Memory`."""
        return [(self.function, self.address + at) for at in range(self.size)]


class Pointer(Table):
    """Another register that qualifies a value: at `address`, or `offset` past the value's own."""

    table: Literal["holding", "input", "coil", "discrete"] | None = described(
        tr("Table"), tr("If it is not the value's own."), None
    )
    address: int | None = described(tr("Address"), tr("Counted from 0."), None, ge=0, le=0xFFFF)
    offset: int | None = described(tr("Distance"), tr("From the value's own address, in place of an address."), None)

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if (self.address is None) == (self.offset is None):
            raise Mistake(tr("Give one of address and offset."))
        return self

    def place(self, value: Place) -> Place:
        """Where it points, for a value at this place. With no `table` it is in the value's own."""
        function = FUNCTIONS[self.table] if self.table else value.function
        if self.address is not None:
            return Place(function, self.address)
        return Place(function, value.address + (self.offset or 0))


class FaultBits(Pointer):
    """A register in which any of these bits, when set, means that the value's sensor has failed."""

    bits: list[Annotated[int, Field(ge=0, le=15)]] = described(
        tr("Bits"), tr("Those that mean a fault, from 0 to 15."), default_factory=lambda: list(range(16)), min_length=1
    )


class SpanCode(Pointer):
    """A register whose code says what span the value's whole integer range stands for."""

    spans: dict[_Code, _LowAndHigh] = described(tr("Spans"), tr("The lowest and highest value for each code."))


class UnitCode(Pointer):
    """A register whose code says what unit the value is in."""

    units: dict[_Code, UnitText] = described(tr("Units"), tr("The unit for each code."), min_length=1)


POINTERS = ("fault_bits", "span_code", "decimals", "unit_code")  # the keys of a register that are pointers


class Register(Table):
    """One output of a Modbus device. Its value is the raw number, masked, times `scale`, plus `offset`."""

    address: int = described(tr("Address"), tr("Counted from 0: often the manual's number less one."), ge=0, le=0xFFFF)
    # No default: a guessed sign turns −0.1 °C into 6553.5.
    type: Literal["int16", "uint16", "int32", "uint32", "float32"] = described(
        tr("Number type"), tr("As the manual gives it.")
    )
    table: Literal["holding", "input"] = described(
        tr("Table"), tr("Holding registers are function 3, and input registers function 4."), "holding"
    )
    order: Literal["ABCD", "CDAB", "BADC", "DCBA"] = described(
        tr("Byte order"), tr("A is the most significant byte."), "ABCD"
    )
    mask: int | None = described(tr("Bit mask"), tr("The bits that hold the value."), None, ge=1)
    scale: float = described(tr("Scale"), tr("Value = raw number × scale + offset."), 1.0)
    offset: float = described(tr("Offset"), tr("Added after the scale."), 0.0)
    unit: UnitText | None = described(tr("Unit"), tr("Of the scaled value."), None)
    fault_values: list[float] = described(
        tr("Means no reading"), tr("Raw numbers that stand for a lost sensor."), default_factory=list
    )
    raw_range: Annotated[_LowAndHigh | None, FALSE_IS_NONE] = described(
        tr("Valid raw range"), tr("Lowest, highest."), None
    )
    fault_bits: Annotated[FaultBits | None, FALSE_IS_NONE] = described(
        tr("Fault bits"), tr("Another register that says when the sensor has failed."), None
    )
    span_code: Annotated[SpanCode | None, FALSE_IS_NONE] = described(
        tr("Span code"), tr("Another register that says what the full range stands for."), None
    )
    decimals: Annotated[Pointer | None, FALSE_IS_NONE] = described(
        tr("Decimals"), tr("Another register that holds the number of decimals."), None
    )
    unit_code: Annotated[UnitCode | None, FALSE_IS_NONE] = described(
        tr("Unit code"), tr("Another register that says what the unit is."), None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.scale == 0:
            raise Mistake(tr("A scale of 0 would make every reading the same. Give the size of one step."), "scale")
        if not all(0 <= place.address <= 0x10000 - place.size for place in self.places()):
            raise Mistake(tr("This reaches outside the addresses 0 to 65535."), "address")
        for key in ("mask", "span_code", "decimals"):
            if getattr(self, key) and self.type == "float32":
                raise Mistake(tr("This is only for integer types. Remove it."), key)
        if self.span_code and self.decimals:
            raise Mistake(tr("A span_code sets the scale already. Remove one of the two."), "decimals")
        if self.raw_range and self.raw_range[0] > self.raw_range[1]:
            raise Mistake(tr("Give the lowest valid number first."), "raw_range")
        return self

    @property
    def place(self) -> Place:
        """Where the value's own words are."""
        return Place(FUNCTIONS[self.table], self.address, struct.calcsize(_FORMATS[self.type]) // 2)

    def places(self) -> list[Place]:
        """All that must be fetched to read it: the value, and the registers that qualify it."""
        own = self.place
        pointers = [getattr(self, key) for key in POINTERS]
        return [own, *(pointer.place(own) for pointer in pointers if pointer)]

    def read(self, memory: Memory) -> Reading:
        """Its reading, from a memory that holds all its `places`."""
        place = self.place
        words = tuple(memory[key] for key in place.word_keys())
        if self.fault_bits:
            fault_word = memory[self.fault_bits.place(place).key]
            raised = [str(bit) for bit in self.fault_bits.bits if fault_word & (1 << bit)]
            if raised:
                detail = tr("the device reports a fault (bit {raised} of its fault register)", raised=", ".join(raised))
                return Reading(status=Status.SENSOR_FAULT, detail=detail, words=words)
        try:
            return self.as_set_in(memory).decode(words)
        except LookupError as error:
            return Reading(status=Status.WRONG_UNIT, detail=str(error), words=words)

    def as_set_in(self, memory: Memory) -> "Register":
        """A copy with the scale and unit that the device's other registers give. Raises LookupError if they cannot."""
        register = self
        if self.span_code:
            code = memory[self.span_code.place(self.place).key]
            if str(code) not in self.span_code.spans:
                raise LookupError(tr("its input type {code} is not in the map", code=code))
            register = self.for_span(code)
        if self.decimals:
            count = memory[self.decimals.place(self.place).key]
            if count > _MOST_DECIMALS:
                raise LookupError(tr("its decimals register holds {count}; check that register's address", count=count))
            register = register.model_copy(update={"scale": self.scale / 10**count})
        if self.unit_code:
            code = memory[self.unit_code.place(self.place).key]
            if str(code) not in self.unit_code.units:
                raise LookupError(
                    tr("its unit code {code} is unknown; change the unit, or add it to unit_code.units", code=code)
                )
            register = register.model_copy(update={"unit": self.unit_code.units[str(code)]})
        return register

    def for_span(self, code: int) -> "Register":
        """A copy whose scale and offset stretch the type's whole range over the span that has this code."""
        assert self.span_code
        low, high = self.span_code.spans[str(code)]
        steps = 1 << (16 * self.place.size)
        scale = (high - low) / (steps - 1)
        lowest_raw = 0 if self.type.startswith("u") else -steps // 2
        return self.model_copy(update={"scale": scale, "offset": low - lowest_raw * scale})

    def decode(self, words: Sequence[int]) -> Reading:
        """The reading that the value's own words stand for. It looks at no other register."""
        data = self._reorder(pack_words(words))
        (raw,) = struct.unpack(_FORMATS[self.type], data)
        if self.type == "float32":
            raw = float(str(np.float32(raw)))  # 0.1, not 0.10000000149011612
        # Manuals give a fault value signed or in hexadecimal, so both readings of the bytes count.
        if not math.isfinite(raw) or raw in self.fault_values or int.from_bytes(data) in self.fault_values:
            return Reading(status=Status.SENSOR_FAULT, words=tuple(words))
        if self.mask:
            raw = (raw & self.mask) // _lowest_bit(self.mask)
        if self.raw_range and not self.raw_range[0] <= raw <= self.raw_range[1]:
            return Reading(status=Status.SENSOR_FAULT, words=tuple(words))
        return Reading(raw * self.scale + self.offset, self.unit, words=tuple(words))

    def encode(self, value: float) -> tuple[int, ...]:
        """What a device holding this value would send. NaN becomes a number that marks a fault, or else zero."""
        size = self.place.size
        if math.isnan(value) and self.type != "float32":
            unsigned = self._fault_number() % (1 << (16 * size))
            data = unsigned.to_bytes(2 * size)
        else:
            raw = (value - self.offset) / self.scale
            if self.mask:
                raw *= _lowest_bit(self.mask)
            data = struct.pack(_FORMATS[self.type], raw if self.type == "float32" else round(raw))
        return unpack_words(self._reorder(data))

    def _fault_number(self) -> int:
        if self.fault_values:
            return int(self.fault_values[0])
        return int(self.raw_range[1]) + 1 if self.raw_range else 0

    def _reorder(self, data: bytes) -> bytes:
        """Turns wire order into most significant byte first, or back: each order is its own inverse."""
        size = len(data)
        positions = ["ABCD".index(letter) % size for letter in self.order[:size]]
        return bytes(data[position] for position in positions)


def _lowest_bit(mask: int) -> int:
    return mask & -mask


def plan_requests(places: Iterable[Place], longest: int) -> list[Place]:
    """Joins neighbouring places into requests of at most `longest` words.

    A gap is never read across, because many devices refuse that.
    """
    requests: list[Place] = []
    for place in sorted(set(places)):
        joined = _joined(requests[-1], place, longest) if requests else None
        if joined:
            requests[-1] = joined
        else:
            requests.append(place)
    return requests


def _joined(request: Place, place: Place, longest: int) -> Place | None:
    """The request, stretched to cover a later place; None if that needs a request of its own."""
    touches = place.function == request.function and place.address <= request.address + request.size
    size_needed = place.address + place.size - request.address
    if not touches or size_needed > longest:
        return None
    return request._replace(size=max(request.size, size_needed))
