"""All of a rig's formulas as one analysis, so that they are written, shown and budgeted as any results are."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from pydantic import PrivateAttr

from config.arrays import Array
from config.language import tr
from config.model.formulas import FORMULAS
from config.model.inputs import Input, inputs_of
from config.model.rig import Rig
from config.units.unit import UnitError, parse_amount, parse_unit
from reduction.formulas.formula import Formula, Needs, computed
from reduction.formulas.terms import Powers, Scope, powers_of, si_text
from reduction.framework.analysis import Analysis, Arrays, Figure, Outcome, Result
from reduction.framework.assumptions import Assumption
from reduction.framework.schematic import Shape
from reduction.framework.steps import Step
from reduction.framework.values import Values
from reduction.parts.schematics import signal_flow

UNDEFINED = "undefined"
_FLAGS = {
    UNDEFINED: tr("A formula has no value: a division by zero, a state with no property, or too few rows for a rate."),
}
_USUAL_HEADLINES = 5

ResultsOf = Callable[[str, Values], Arrays]  # an analysis's results, by its name, for these inputs


@dataclass(frozen=True)
class FormulaResult(Result):
    """A formula's result, which stands under its own name alone."""

    def qualified(self, analysis: str) -> str:
        return self.name


class Formulas(Analysis):
    """Made by `of`, and never from a table of the rig file."""

    _formulas: Sequence[Formula] = PrivateAttr()  # each after those that it needs
    _needs: Needs = PrivateAttr()
    _analyses: Mapping[str, Analysis] = PrivateAttr()  # whose results they read
    _results: Sequence[Result] = PrivateAttr()
    _results_of: ResultsOf | None = None

    @classmethod
    def of(cls, rig: Rig, formulas: Sequence[Formula], analyses: Mapping[str, Analysis]) -> Self:
        made = cls(kind=FORMULAS, alarms={name: table.alarm for name, table in rig.formulas.items() if table.alarm})
        made._formulas = formulas
        made._needs = Needs()
        for formula in formulas:
            made._needs.include(formula.needs)
        made._analyses = {read.analysis: analyses[read.analysis] for read in made._needs.results.values()}
        made._results = _declared(rig, formulas)
        return made

    def reading(self, results_of: ResultsOf) -> Self:
        """A copy that takes the analyses' results from there, and does not compute them again."""
        copy = self.model_copy()
        copy._results_of = results_of
        return copy

    @property
    def formulas(self) -> Sequence[Formula]:
        return self._formulas

    @property
    def needs(self) -> Needs:
        return self._needs

    @property
    def cumulative(self) -> list[Result]:
        """The results that rest on a running integral or an initial value."""
        names = {
            formula.name
            for formula in self._formulas
            if any(function.kind != "rate" for function in formula.needs.time_functions.values())
        }
        return [result for result in self._results if result.name in names]

    @property
    def implied_inputs(self) -> dict[str, Input]:
        """The channels and constants that they name, and the inputs of the analyses that they read."""
        theirs = {key: wanted for name, analysis in self._analyses.items() for key, wanted in inputs_of(analysis, name)}
        return self._needs.inputs | theirs

    def schematic(self) -> Sequence[Shape]:
        """What goes into the formulas and what comes out, unless they only add to an analysis's drawing."""
        if self._analyses:
            return ()
        channels = dict.fromkeys(name for given in self._needs.inputs.values() for name in given.channels)
        return signal_flow(list(channels), [result.name for result in self._results if result.headline])

    def results(self) -> Sequence[Result]:
        return self._results

    def flags(self) -> Mapping[str, str]:
        return {flag: text for analysis in self._analyses.values() for flag, text in analysis.flags().items()} | _FLAGS

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        for formula in self._formulas:
            yield from formula.assumed

    def compute(self, values: Values) -> Outcome:
        return self.compute_tuned(values, {})

    def compute_tuned(self, values: Values, tuning: Arrays) -> Outcome:
        """`tuning` is that of the analyses, with each one's name and a dot in front."""
        known = computed(self._formulas, values, self._read(self._needs, values, tuning))
        found = {
            formula.name: values.resting_on(
                formula.sources, (formula, "rows"), partial(np.broadcast_to, known[formula.name], values.rows)
            )
            for formula in self._formulas
            if values.of_points or not formula.needs.points_only
        }
        if values.of_points:  # for the worked calculation
            found |= {name: known[name] for name in self._needs.results}
            for name, function in self._needs.time_functions.items():
                found[name] = function.term.compute(Scope(values, known))
        return Outcome(found)

    def scope_of(self, formula: Formula, values: Values) -> Scope:
        """What the parts of this formula compute from."""
        results = self._read(formula.needs, values, {})
        return Scope(values, computed(list(formula.needs.formulas.values()), values, results))

    def _read(self, needs: Needs, values: Values, tuning: Arrays) -> dict[str, Array]:
        """The results that are needed, by their dotted names."""
        analyses = {read.analysis for read in needs.results.values()}
        outcomes = {name: self._outcome_of(name, values, tuning) for name in analyses}
        empty = np.broadcast_to(np.nan, values.rows)
        return {name: outcomes[read.analysis].get(read.result.name, empty) for name, read in needs.results.items()}

    def _outcome_of(self, name: str, values: Values, tuning: Arrays) -> Arrays:
        if self._results_of:
            return self._results_of(name, values)
        own = {key.removeprefix(f"{name}."): array for key, array in tuning.items() if key.startswith(f"{name}.")}
        return self._analyses[name].compute_tuned(values, own).values

    def steps(self) -> Iterator[Step]:
        """In SI, in which the equations hold as they are written; and last, each result in its own unit."""
        for name, wanted in self._needs.inputs.items():
            _, unit = parse_amount(wanted.quantity.example)
            yield Step(name, _si_unit(powers_of(unit), unit.text), given=wanted)
        for name, (analysis, result) in self._needs.results.items():
            note = tr("{label}, from the analysis {analysis}", label=result.label, analysis=analysis)
            yield Step(name, _si_unit(powers_of(parse_unit(result.unit)), result.unit), note=note)
        for formula in self._formulas:
            for function in formula.time_functions:
                note = function.text
                if function.kind != "initial":
                    note += tr(", as the mean of this point's rows")
                yield Step(function.name, _si_unit(function.term.powers, "-"), note=note)
            unit_text = _si_unit(formula.term.powers, formula.unit.text)
            yield Step(formula.name, unit_text, formula.equation, formula.table.label or "")
        for formula in self._formulas:
            if formula.unit.scale != 1 or formula.unit.offset:
                yield Step(formula.name, formula.unit.text, note=tr("the same, in its own unit"))

    def figures(self) -> Iterator[Figure]:
        """Each headline against the first."""
        first, *others = (result.name for result in self._results if result.headline)
        for name in others:
            yield Figure.of(name, x=first, y=name, main=True, if_varied=True)


def _declared(rig: Rig, formulas: Sequence[Formula]) -> list[Result]:
    """The results in the order of the rig file. If it marks no headline, they are the first few that readings move."""
    by_name = {formula.name: formula for formula in formulas}
    varying = [name for name in rig.formulas if any(isinstance(source, str) for source in by_name[name].sources)]
    marked = [name for name, table in rig.formulas.items() if table.headline]
    headlines = marked or (varying or list(rig.formulas))[:_USUAL_HEADLINES]
    return [
        FormulaResult(
            name,
            table.unit.text,
            table.label or name,
            headline=name in headlines,
            supporting=name not in headlines,
            optional=True,
            points_only=by_name[name].needs.points_only,
            symbol=table.symbol or "",
        )
        for name, table in rig.formulas.items()
    ]


def _si_unit(powers: Powers, otherwise: str) -> str:
    """The SI unit of a dimension, if it can be written as one."""
    try:
        return parse_unit(si_text(powers)).text
    except UnitError:
        return otherwise
