"""One formula, checked and ready to compute, with all that it rests on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from config.arrays import Array
from config.model.formulas import FormulaTable
from config.model.inputs import Input
from config.model.rig import Rig
from config.units.unit import Unit
from reduction.formulas.terms import DIFFERENCE, Scope, Term
from reduction.framework.analysis import Result
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import nan_where
from reduction.framework.values import Noise, Source, Values
from reduction.properties.coolprop import RealFluid


class ResultRead(NamedTuple):
    """A result that a formula reads."""

    analysis: str
    result: Result


@dataclass(frozen=True)
class TimeFunction:
    """A call that needs earlier rows. The engine works it out as the log passes, into `Values.over_time`."""

    kind: str  # "rate", "integral" or "initial"
    name: str
    text: str
    argument: Term
    term: Term
    sources: Sequence[Source]
    noise: Noise | None  # only a rate has it

    @property
    def gap_key(self) -> tuple[str, None]:
        """Of the seconds that an integral has had to leave out."""
        return f"gap of {self.name}", None


@dataclass
class Needs:
    """What a formula, or a part of one, rests on: directly or through other formulas."""

    inputs: dict[str, Input] = field(default_factory=dict)  # channels and named constants
    results: dict[str, ResultRead] = field(default_factory=dict)
    formulas: dict[str, "Formula"] = field(default_factory=dict)  # each after those that it needs
    time_functions: dict[str, TimeFunction] = field(default_factory=dict)
    sources: dict[Source, None] = field(default_factory=dict)
    direct_channels: set[str] = field(default_factory=set)  # not those that only a rate or an integral reads
    fluids: set[RealFluid] = field(default_factory=set)

    def include(self, other: "Needs", *, directly: bool = True) -> None:
        self.inputs |= other.inputs
        self.results |= other.results
        self.formulas |= other.formulas
        self.time_functions |= other.time_functions
        self.sources |= other.sources
        self.fluids |= other.fluids
        if directly:
            self.direct_channels |= other.direct_channels

    @property
    def points_only(self) -> bool:
        return any(read.result.points_only for read in self.results.values())


@dataclass(frozen=True, eq=False)
class Formula:
    """An entry of [formulas]. It is a `config.model.inputs.Computed`, and so can be an analysis's input."""

    rig: Rig
    name: str
    table: FormulaTable
    term: Term
    needs: Needs
    equation: str  # with each name in braces, as a step has it
    time_functions: Sequence[TimeFunction]  # its own, inner ones first
    assumed: Sequence[Assumption]

    @property
    def unit(self) -> Unit:
        return self.table.unit

    @property
    def is_temperature_difference(self) -> bool:
        return self.term.is_temperature and self.term.zeros == DIFFERENCE

    @property
    def sources(self) -> list[Source]:
        return list(self.needs.sources)

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(name for wanted in self.needs.inputs.values() for name in wanted.channels)

    @cached_property
    def value(self) -> float:
        """In SI, if constants alone decide it; or else NaN."""
        if self.needs.results or any(isinstance(source, str) for source in self.needs.sources):
            return np.nan
        with np.errstate(all="ignore"):
            return np.asarray(self.evaluate(Values(self.rig, 1, {}))).item()

    def evaluate(self, values: Values) -> Array:
        """Its value in SI, if it needs no result."""
        return computed([*self.needs.formulas.values(), self], values, {})[self.name]


def computed(formulas: Sequence[Formula], values: Values, results: Mapping[str, Array]) -> dict[str, Array]:
    """The results, with the value of each of these formulas added. Each must come after those that it needs."""
    known = dict(results)
    scope = Scope(values, known)
    for formula in formulas:
        known[formula.name] = values.resting_on(formula.sources, formula, partial(_finite, formula.term, scope))
    return known


def _finite(term: Term, scope: Scope) -> Array:
    value = np.asarray(term.compute(scope))
    value = nan_where(np.isinf(value), value)
    return value.reshape(()) if value.size == 1 and scope.values.rows != 1 else value.view()
