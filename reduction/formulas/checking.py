"""From a rig's [formulas] to checked `Formula`s, with each mistake blamed on its key.

Every text is parsed first, to find which formulas each one names, and they are put in an order in which each follows
those. Then each tree is turned into a `Term` from its leaves up, which checks its units on the way.

Those that need no analysis's result are checked before the analyses load, since these may take them as inputs.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from config.errors import suggest
from config.language import tr
from config.model.formulas import FORMULAS
from config.model.inputs import Input, Nameable, Unusable, inputs_of
from config.model.rig import Rig
from config.units.quantities import DURATION, parse_si, quantity_in
from config.units.unit import Unit, parse_amount, parse_unit
from reduction.formulas import terms
from reduction.formulas.fluid_functions import AT_STATE, FLUID_FUNCTIONS
from reduction.formulas.formula import Formula, Needs, ResultRead, TimeFunction
from reduction.formulas.functions import FUNCTIONS
from reduction.formulas.syntax import Node, parse
from reduction.formulas.terms import DIFFERENCE, EITHER, LEVEL, Term, powers_of, zeros_of
from reduction.framework.analysis import Analysis
from reduction.framework.assumptions import Assumption
from reduction.framework.values import Noise, sources_of
from reduction.properties.coolprop import find_fluid

MOST_FORMULAS = 200
RATE_SPAN = 60.0  # s, unless the formula gives another
_LONGEST_RATE_SPAN = 86_400.0
_FEW_KELVIN = 50.0  # an amount of fewer is a difference
_OPERATIONS = {"+": terms.add, "-": terms.subtract, "*": terms.multiply, "/": terms.divide, "^": terms.power}
_TIME_FUNCTIONS = {"rate": -1, "integral": 1, "initial": 0}  # each with the power of time that it brings


class RigFormulas:
    """A rig's formulas as they are checked: at once those that need no result, and the rest in `with_results`."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.inputs = {
            name: Input(quantity_in(channel.unit), channels=(name,)) for name, channel in rig.channels.items()
        } | {name: constant.source for name, constant in rig.constants.items()}
        self.checked: dict[str, Formula] = {}
        self.analyses: Mapping[str, Analysis] = {}
        if len(rig.formulas) > MOST_FORMULAS:
            raise rig.document.error(
                (FORMULAS,),
                tr("A rig may have {most_formulas} formulas. Remove or join some.", most_formulas=MOST_FORMULAS),
            )
        names = {*self.inputs, *rig.formulas, *rig.analysis}
        self._trees = {}
        for name, table in rig.formulas.items():
            with self._blaming(name, "formula"):
                self._trees[name] = parse(table.formula, names)
        self._waiting: dict[str, str] = {}  # those that need a result, each with one that it needs
        for name in self._in_order():
            results = [self._waiting.get(word, word) for word in self._names_in(name)]
            if result := next((word for word in results if "." in word), None):
                self._waiting[name] = result
            else:
                self._check(name)

    def as_inputs(self) -> dict[str, Nameable]:
        """What each formula's name means in an analysis's table."""
        remedy = tr("An analysis can only take a formula of channels and constants.")
        unusable = {
            name: Unusable(
                tr('The formula "{name}" needs the result {result}. {remedy}', name=name, result=result, remedy=remedy)
            )
            for name, result in self._waiting.items()
        }
        return {**self.checked, **unusable}

    def with_results(self, analyses: Mapping[str, Analysis]) -> list[Formula]:
        """Checks the rest. Returns all of them, each after those that it needs."""
        self.analyses = analyses
        for name in self._waiting:
            self._check(name)
        return list(self.checked.values())

    def _names_in(self, name: str) -> list[str]:
        return [node.word for node in self._trees[name].walk() if node.kind == "name"]

    def _in_order(self) -> list[str]:
        """As they are written, except that each follows those that it names."""
        needed = {name: [word for word in self._names_in(name) if word in self._trees] for name in self._trees}
        try:
            TopologicalSorter(needed).prepare()
        except CycleError as error:
            circle = error.args[1][::-1]
            cause = tr(
                "This formula needs itself: {circle}. Write one of these without the next.", circle=" → ".join(circle)
            )
            raise self.rig.document.error((FORMULAS, circle[0], "formula"), cause) from None
        order: dict[str, None] = {}
        while len(order) < len(needed):
            ready = (name for name in needed if name not in order and order.keys() >= set(needed[name]))
            order[next(ready)] = None
        return list(order)

    def _check(self, name: str) -> None:
        table = self.rig.formulas[name]
        tree = self._trees[name]
        checker = _Checker(self, name)
        with self._blaming(name, "formula"):
            term = checker.term(tree)
            if term.is_temperature:
                terms.require_meaning(term)
        with self._blaming(name, "unit"):
            whole = terms.in_unit(term, table.unit)
        if table.unit.offset and tree.word == "-" and term.zeros and term.zeros >= EITHER:
            checker.assume(
                tr('This is taken as a temperature. If it is a difference, write unit = "K".'), doubtful=True
            )
        equation = checker.equation(tree)
        self.checked[name] = Formula(
            self.rig, name, table, whole, checker.needs, equation, checker.time_functions, checker.assumed
        )

    @contextmanager
    def _blaming(self, name: str, key: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise self.rig.document.error((FORMULAS, name, key), str(error)) from None


class _Checker:
    """Turns one formula's tree into a term, and notes what that rests on. Its methods raise ValueError."""

    def __init__(self, formulas: RigFormulas, name: str) -> None:
        self._formulas = formulas
        self._rig = formulas.rig
        self._name = name
        self._text = self._rig.formulas[name].formula
        self._symbols: dict[Node, str] = {}  # the parts that have a step of their own in a worked calculation
        self.needs = Needs()
        self.time_functions: list[TimeFunction] = []
        self.assumed: list[Assumption] = []

    def assume(self, text: str, *, doubtful: bool = False) -> None:
        self.assumed.append(Assumption(self._name, text, doubtful))

    def term(self, node: Node) -> Term:
        match node.kind:
            case "number":
                term = terms.plain_number(float(node.word))
            case "text":
                term = _amount(node.word)
            case "name":
                term = self._named(node)
            case "call":
                term = self._call(node)
            case _:
                term = self._operation(node)
        return replace(term, text=self._text[node.start : node.end])

    def equation(self, tree: Node) -> str:
        """The text with each symbol in braces."""
        pieces = []
        done = 0
        for node in tree.walk():
            if node in self._symbols and node.start >= done:
                pieces += [self._text[done : node.start], "{" + self._symbols[node] + "}"]
                done = node.end
        return " ".join("".join([*pieces, self._text[done:]]).split())

    def _operation(self, node: Node) -> Term:
        parts = [self.term(part) for part in node.parts]
        if len(parts) == 1:
            return terms.signed(node.word, parts[0])
        return _OPERATIONS[node.word](*parts)

    def _named(self, node: Node) -> Term:
        name = node.word
        formulas = self._formulas
        if name in formulas.inputs:
            term = self._input(name)
        elif name in formulas.checked:
            formula = formulas.checked[name]
            self.needs.include(formula.needs)
            self.needs.formulas[name] = formula
            term = Term(lambda scope: scope.known[name], formula.term.powers, formula.term.zeros)
        elif "." in name:
            term = self._result(name)
        elif name == "pi":
            return terms.plain_number(math.pi)
        elif name in self._rig.analysis:
            raise ValueError(tr('"{name}" is an analysis. Name one of its results, like {name}.Q.', name=name))
        else:
            otherwise = tr("Add it to [channels], [constants] or [formulas]. A fluid or an amount stands in quotes.")
            remedy = suggest(name, [*formulas.inputs, *self._rig.formulas.keys() - {self._name}], otherwise)
            raise ValueError(
                tr('There is no channel, constant or formula "{name}". {remedy}', name=name, remedy=remedy)
            )
        self._symbols[node] = name
        return term

    def _input(self, name: str) -> Term:
        wanted = self._formulas.inputs[name]
        self.needs.inputs[name] = wanted
        self.needs.sources |= dict.fromkeys(sources_of(self._rig, wanted))
        self.needs.direct_channels.update(wanted.channels)
        unit = self._rig.channels[name].unit if wanted.channels else self._rig.constants[name].unit
        if unit.text.casefold() == "rpm":
            text = tr(
                "{name} counts in radians a second, so its product with a torque is a power with no factor of 2π.",
                name=name,
            )
            self.assume(text, doubtful="pi" in self._text)
        return Term(lambda scope: scope.values.compact(wanted), powers_of(unit), _zeros(unit, wanted.value))

    def _result(self, name: str) -> Term:
        analysis_name, _, result_name = name.partition(".")
        analyses = self._formulas.analyses
        if analysis_name not in analyses:
            raise ValueError(
                tr(
                    'There is no analysis "{analysis_name}". {remedy}',
                    analysis_name=analysis_name,
                    remedy=suggest(analysis_name, analyses),
                )
            )
        results = {result.name: result for result in analyses[analysis_name].results()}
        if result_name not in results:
            raise ValueError(
                tr(
                    '{analysis_name} has no result "{result_name}". {remedy}',
                    analysis_name=analysis_name,
                    result_name=result_name,
                    remedy=suggest(result_name, results),
                )
            )
        self.needs.results[name] = ResultRead(analysis_name, results[result_name])
        for _, wanted in inputs_of(analyses[analysis_name], analysis_name):
            self.needs.sources |= dict.fromkeys(sources_of(self._rig, wanted))
            if isinstance(wanted.formula, Formula):
                self.needs.time_functions |= wanted.formula.needs.time_functions
        unit = parse_unit(results[result_name].unit)
        return Term(lambda scope: scope.known[name], powers_of(unit), LEVEL if unit.offset else DIFFERENCE)

    def _call(self, node: Node) -> Term:
        name = node.word
        if name in FLUID_FUNCTIONS:
            return self._property(node)
        if name in _TIME_FUNCTIONS:
            return self._time_function(node)
        if name not in FUNCTIONS:
            known = [*FUNCTIONS, *_TIME_FUNCTIONS, *FLUID_FUNCTIONS]
            is_value = name in self._formulas.inputs or name in self._rig.formulas
            remedy = tr("For a product, write {name} * (…).", name=name) if is_value else suggest(name, known)
            raise ValueError(tr('There is no function "{name}". {remedy}', name=name, remedy=remedy))
        if name == "log":
            self.assume(tr("log is the natural logarithm, as ln is. A spreadsheet's LOG is log10."))
        return FUNCTIONS[name]([self.term(part) for part in node.parts])

    def _property(self, node: Node) -> Term:
        named, *state = node.parts
        if named.kind != "text":
            raise ValueError(tr("{word} first takes a fluid in quotes, like {word}('Water', …).", word=node.word))
        fluid = find_fluid(named.word)
        self.needs.fluids.add(fluid)
        self.assumed += [replace(assumption, key=self._name) for assumption in fluid.assumptions(self._rig)]
        if node.word in AT_STATE and len(state) == 1:
            self.assume(tr("{name} is taken at 1 atm. Another pressure may follow the temperature.", name=fluid.name))
        return FLUID_FUNCTIONS[node.word](fluid, [self.term(part) for part in state])

    def _time_function(self, node: Node) -> Term:
        is_rate = node.word == "rate"
        span = _span_of(node)
        outer = self.needs
        inner = self.needs = Needs()
        argument = self.term(node.parts[0])
        self.needs = outer
        if inner.points_only:
            raise ValueError(
                tr(
                    "{argument} is known only for points, so it has no {word}. Use another result.",
                    argument=argument.text,
                    word=node.word,
                )
            )
        if is_rate and any(other.noise for other in inner.time_functions.values()):
            raise ValueError(tr("The rate of a rate is mostly noise, and is not offered. Take the rate of a reading."))
        if argument.is_temperature and node.word == "integral" and not argument.may_be(DIFFERENCE):
            raise ValueError(tr("The integral of a temperature depends on its scale's zero. Integrate a difference."))

        name = f"{self._name}.{node.word}{len(self.time_functions) + 1}"
        noise = Noise(name, span) if is_rate else None
        sources = [*inner.sources, noise] if noise else list(inner.sources)
        powers = terms.product_of(argument.powers, powers_of(parse_unit("s")), _TIME_FUNCTIONS[node.word])
        zeros = argument.zeros if node.word == "initial" else DIFFERENCE
        term = Term(lambda scope: scope.values.from_the_past(name, sources), powers, zeros)
        function = TimeFunction(node.word, name, self._text[node.start : node.end], argument, term, sources, noise)
        self.time_functions.append(function)
        outer.include(inner, directly=False)
        outer.time_functions[name] = function
        outer.sources |= dict.fromkeys(sources)
        self._symbols[node] = name
        if is_rate:
            self.assume(
                tr(
                    "{function} is over the last {span:g} s, and so lags by half of that.",
                    function=function.text,
                    span=span,
                )
            )
        return term


def _span_of(call: Node) -> float:
    """The seconds over which a rate is taken."""
    others = call.parts[1:]
    if not others:
        return RATE_SPAN
    if call.word != "rate" or len(others) > 1 or others[0].kind != "text":
        raise ValueError(tr("Write these like integral(W), initial(T), rate(T) or rate(T, '2 min')."))
    span = parse_si(others[0].word, DURATION)
    if not 0 < span <= _LONGEST_RATE_SPAN:
        raise ValueError(tr("A rate's span is more than zero and at most a day. Write it like '2 min'."))
    return span


def _amount(text: str) -> Term:
    """An exact amount in quotes, such as '9.81 m/s^2'."""
    number, unit = parse_amount(text)
    if unit.gauge:
        raise ValueError(tr("'{text}' depends on the ambient pressure. Give it a name in [constants].", text=text))
    value = np.asarray(unit.to_si(number))
    return Term(lambda _: value, powers_of(unit), _zeros(unit, float(value)))


def _zeros(unit: Unit, value: float) -> frozenset[float]:
    """Of a reading or a constant. A channel's value is NaN."""
    return DIFFERENCE if not unit.offset and value < _FEW_KELVIN else zeros_of(unit)
