"""The SI arrays behind an analysis's inputs, for one block of rows, and the errors that enter them.

To find the uncertainty, the engine computes an analysis again for each source of error, with that one source shifted.
Most of the work is the same each time: a cold stream's enthalpy does not depend on the hot flowmeter. So a costly
function can be marked `@reused`. While it runs, `Values` notes the sources behind every input that it reads, those of
any reused function that it calls included. Its result is kept, and handed out again whenever none of those sources is
shifted. Nobody lists dependencies by hand, and since such a function is given no arrays, it can have no others.
A result that a shift does move is kept only until the next shift.
"""

import functools
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar, cast

import numpy as np
from pydantic import BaseModel

from config.arrays import Array
from config.model.inputs import Input, parts_of
from config.model.rig import Rig
from config.model.signals import Thermocouple
from config.model.tolerance import StatedError
from reduction.framework.faults import AnalysisError


@dataclass(frozen=True)
class SharedError:
    """One error in all the channels calibrated together. It is shifted in standard deviations."""

    name: str


@dataclass(frozen=True)
class Noise(SharedError):
    """What the scatter of readings leaves in the rate of this name, which is taken over `span` seconds."""

    span: float


Source = str | Input | SharedError  # where an error enters: a channel's name, a constant or a shared calibration
TimeKey = tuple[str, Source | None]  # a rate or an integral; and the source whose effect on it is meant, if any is
Owner = TypeVar("Owner")
Part = TypeVar("Part")
Others = ParamSpec("Others")


def sources_of(rig: Rig, wanted: Input) -> list[Source]:
    """Everywhere that an error can enter this input."""
    if wanted.formula:
        return list(wanted.formula.sources)
    sources: list[Source] = [] if wanted.channels else [wanted.named or wanted]
    for name in wanted.channels:
        sources += sources_of_channel(rig, name)
    if wanted.gauge or any(rig.channels[name].unit.gauge for name in wanted.channels):
        sources += sources_of(rig, rig.ambient_pressure)
    return sources


def sources_of_channel(rig: Rig, name: str) -> list[Source]:
    """The channel itself, any calibration that it shares, and its cold junction."""
    channel = rig.channels[name]
    sources: list[Source] = [name]
    if channel.calibration and channel.calibration.shared and channel.shared_error:
        sources.append(SharedError(channel.calibration.shared))
    if channel.junction_channel:
        sources += sources_of_channel(rig, channel.junction_channel)
    return sources


def error_of(rig: Rig, source: Source) -> StatedError:
    """The error that the rig states for a source."""
    if isinstance(source, SharedError):
        return StatedError.unit_normal()
    return rig.channels[source].own_error if isinstance(source, str) else source.error


class _Kept(NamedTuple):
    result: Any
    sources: set[Source]  # that were read to compute it


@dataclass
class _Cache:
    """Shared by one `Values` and its shifted copies."""

    kept: dict[Hashable, _Kept] = field(default_factory=dict)
    sources: dict[Input, list[Source]] = field(default_factory=dict)
    readers: list[set[Source]] = field(default_factory=list)  # of the functions that are running, innermost last
    _latest_shifts: object = None
    _latest: dict[Hashable, _Kept] = field(default_factory=dict)

    def kept_under(self, shifts: Mapping[Source, Array]) -> dict[Hashable, _Kept]:
        """The results that these very shifts move. Only the latest shifts' are held, which bounds the memory."""
        if shifts is not self._latest_shifts:
            self._latest_shifts = shifts
            self._latest = {}
        return self._latest

    def note(self, sources: set[Source] | Sequence[Source]) -> None:
        if self.readers:
            self.readers[-1].update(sources)


@dataclass(frozen=True)
class Values:
    """What an analysis computes from: `values[self.key]` is that input in SI, with one number for each row."""

    rig: Rig
    rows: int
    channels: Mapping[str, Array]
    of_points: bool = False  # the rows are points, not samples
    shifts: Mapping[Source, Array] = field(default_factory=dict)
    _cache: _Cache = field(default_factory=_Cache, repr=False)
    over_time: dict[TimeKey, Array] = field(default_factory=dict)  # the formulas' rates and integrals
    past_shifts: Mapping[Source, Array] = field(default_factory=dict)  # of the earlier rows, in standard uncertainties

    @classmethod
    def from_channels(cls, rig: Rig, channels: Mapping[str, Array], rows: int, *, of_points: bool = False) -> "Values":
        """From calibrated channels in their own units."""
        in_si = {name: rig.channels[name].unit.to_si(value) for name, value in channels.items()}
        return cls(rig, rows, in_si, of_points)

    def __getitem__(self, wanted: Input | None) -> Array:
        """One value a row, with pressures absolute. An input that the rig leaves out is NaN."""
        if wanted is None:
            return np.broadcast_to(np.nan, self.rows)
        if not isinstance(wanted, Input):
            raise AnalysisError(f"values[…] takes one input, not a {type(wanted).__name__}. Take a list's one by one.")
        return self._reuse(wanted, lambda: np.broadcast_to(self.compact(wanted), self.rows))

    def compact(self, wanted: Input) -> Array:
        """An input's value, where a constant stays one number."""
        if wanted not in self._cache.sources:
            self._cache.sources[wanted] = sources_of(self.rig, wanted)
        self._cache.note(self._cache.sources[wanted])
        if wanted.formula:
            return wanted.formula.evaluate(self)
        if not wanted.channels:
            shift = self.shifts.get(wanted.named or wanted, 0.0)
            return self._absolute(np.asarray(wanted.value + shift), wanted.gauge)
        parts = [self._absolute(self.channel(name), self.rig.channels[name].unit.gauge) for name in wanted.channels]
        if len(parts) == 1:
            return parts[0]
        return np.asarray(sum(parts[1:], parts[0]) / len(parts))

    def channel(self, name: str) -> Array:
        """One channel's values, with the shifts of its own errors, its calibration's and its cold junction's."""
        channel = self.rig.channels[name]
        stated = self.channels[name]
        value = stated + self.shifts[name] if name in self.shifts else stated
        if channel.calibration and channel.calibration.shared:
            shared = SharedError(channel.calibration.shared)
            if shared in self.shifts:
                value = value + self.shifts[shared] * channel.shared_error.standard_uncertainty(stated)
        junction = channel.junction_channel
        if junction and self.shifts and isinstance(channel.conversion, Thermocouple):
            moved = self.channel(junction) - self.channels[junction]
            value = value + moved * channel.conversion.junction_sensitivity(stated, self.channels[junction])
        return value

    def from_the_past(self, name: str, sources: Sequence[Source]) -> Array:
        """A rate or an integral that these sources move. It is NaN where the rows have no times."""
        self._cache.note(sources)
        value = self.over_time.get((name, None), np.broadcast_to(np.nan, self.rows))
        for source, shift in self.past_shifts.items():
            if (name, source) in self.over_time:
                value = value + shift * self.over_time[name, source]
        return value

    def resting_on(self, sources: Sequence[Source], key: Hashable, compute: Callable[[], Array]) -> Array:
        """What `compute` gives, which is kept under `key` for as long as none of these sources is shifted."""

        def noted() -> Array:
            self._cache.note(sources)
            return compute()

        return self._reuse(key, noted)

    def as_stated(self, source: Source) -> Array:
        """A source's value before any shift, on which the size of its error may depend."""
        if isinstance(source, SharedError):
            return np.asarray(0.0)
        return self.channels[source] if isinstance(source, str) else np.asarray(source.value)

    def standard_uncertainty(self, source: Source) -> Array | None:
        """Of a source, or None if the rig states no error for it."""
        error = error_of(self.rig, source)
        return error.standard_uncertainty(self.as_stated(source)) if error else None

    def first(self, rows: int) -> "Values":
        """The first rows alone."""
        channels = {name: values[:rows] for name, values in self.channels.items()}
        over_time = {key: values[:rows] for key, values in self.over_time.items()}
        return replace(self, rows=min(rows, self.rows), channels=channels, over_time=over_time, _cache=_Cache())

    def repeated(self, row: int, times: int) -> "Values":
        """One row many times over, to be shifted by random draws."""
        channels = {name: np.full(times, values[row]) for name, values in self.channels.items()}
        over_time = {key: np.full(times, values[row]) for key, values in self.over_time.items()}
        return replace(self, rows=times, channels=channels, over_time=over_time, _cache=_Cache())

    def shifted(self, shifts: Mapping[Source, Array], past: Mapping[Source, Array] | None = None) -> "Values":
        """The same rows, with these errors added. `past` adds some of them to the earlier rows too."""
        return replace(self, shifts={**self.shifts, **shifts}, past_shifts={**self.past_shifts, **(past or {})})

    @contextmanager
    def noting_reads(self) -> Iterator[set[Source]]:
        """Collects the sources behind every input that is read inside the block."""
        read: set[Source] = set()
        self._cache.readers.append(read)
        try:
            yield read
        finally:
            self._cache.readers.pop()
            self._cache.note(read)

    def _reuse(self, key: Hashable, compute: Callable[[], Part]) -> Part:
        kept = self._cache.kept.get(key)
        if self.shifts and not (kept and kept.sources.isdisjoint(self.shifts)):
            kept = self._cache.kept_under(self.shifts).get(key)
        if kept:
            self._cache.note(kept.sources)
            return cast(Part, kept.result)
        with self.noting_reads() as read:
            result = compute()
        if read.isdisjoint(self.shifts):
            self._cache.kept[key] = _Kept(result, read)
            for _, part in parts_of(result):
                if isinstance(part, np.ndarray):  # a change in place would spoil every later use
                    part.flags.writeable = False
        else:
            self._cache.kept_under(self.shifts)[key] = _Kept(result, read)
        return result

    def _absolute(self, value: Array, gauge: bool) -> Array:
        return value + self.compact(self.rig.ambient_pressure) if gauge else value


class _ByIdentity:
    """A table as part of a key. Two that read alike hold different constants, each with an error of its own."""

    def __init__(self, table: BaseModel) -> None:
        self._table = table

    def __hash__(self) -> int:
        return id(self._table)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other._table is self._table


def reused(
    method: Callable[Concatenate[Owner, Values, Others], Part],
) -> Callable[Concatenate[Owner, Values, Others], Part]:
    """Makes a table's method `(self, values, …)` run again only when an error is shifted in an input that it reads.

    Any further arguments are tables, inputs, fluids or words, and never computed arrays. Its arrays are read-only.
    """

    @functools.wraps(method)
    def reusing(owner: Owner, values: Values, /, *others: Others.args, **named: Others.kwargs) -> Part:
        arguments = (owner, *others, *named.values())
        key = (method, *named, *(_ByIdentity(one) if isinstance(one, BaseModel) else one for one in arguments))
        try:
            hash(key)
        except TypeError:
            raise AnalysisError(
                f"{method.__qualname__} is reused, so it cannot be given arrays. "
                "Let it read its inputs itself, or call other reused methods."
            ) from None
        return values._reuse(key, lambda: method(owner, values, *others, **named))

    return reusing
