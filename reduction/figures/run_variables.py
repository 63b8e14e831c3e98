"""All that one reduced run has by name: channels, results, inputs, constants, labels and its tables' columns."""

import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from config import runlog
from config.arrays import Array
from config.model.formulas import FORMULAS
from config.model.inputs import Input
from config.units import quantities
from config.units.unit import UnitError, parse_amount, parse_unit, unit_or_none
from reduction.engine.reduced_runs import ReducedRun
from reduction.figures.input_words import label_of_input, words_of
from reduction.figures.variables import LumpedError, Texts, Variable, repeated, side_in
from reduction.framework.analysis import Result, flags_column
from reduction.framework.flags import concerns_measurement
from reduction.framework.point_tables import FLAGS, POINT
from reduction.framework.typesetting import symbol, symbol_of_name
from reduction.framework.values import Source, Values, sources_of, sources_of_channel
from reduction.output.stored_words import shown_word
from reduction.stats.coverage_factor import coverage_factor
from reduction.stats.uncertain import USUAL_FACTOR, Uncertain, Variance

RUN = "run"
# These say which point a row is, and nothing of its conditions.
IDENTIFIERS = (RUN, POINT, "name", "typed", "group", "origin", "rows", runlog.TIME)

_HEADING = re.compile(r"(?P<name>.+) \[(?P<unit>[^\[\]]+)\]")
_LETTERS = {
    quantities.TEMPERATURE: "T",
    quantities.PRESSURE: "p",
    quantities.MASS_FLOW: "ṁ",
    quantities.VOLUME_FLOW: "V̇",
    quantities.SPEED: "u",
    quantities.POWER: "P",
    quantities.VOLTAGE: "V",
    quantities.CURRENT: "I",
    quantities.AREA: "A",
}
_SHORT_WORDS = {"inlet": "in", "outlet": "out", "saturation": "sat"}
_IMPLIED_WORDS = {"flow", "temperature", "pressure", "power", "voltage", "current", "area", "stream"}

Makers = dict[str, Callable[[], Variable]]


class RunVariables:
    """Makes each variable of a run when it is asked for. `errors` gives the key of each source, by its name."""

    def __init__(self, run: ReducedRun, errors: Mapping[str, Hashable], bench: Hashable) -> None:
        self.run = run
        self.count = len(run.points)
        self._errors = errors
        self._bench = bench  # under which the errors that no analysis uses are shared
        self._columns: dict[str, Makers] = {}

    @cached_property
    def is_design(self) -> bool:
        return bool(self.run.analyses) and all(map(self.run.is_design, self.run.analyses))

    @cached_property
    def makers(self) -> Makers:
        """What makes each variable of the points, but for the analyses' inputs."""
        run = self.run
        makers: Makers = {name: partial(self._channel, name) for name in self._channels}
        for name, analysis in run.analyses.items():
            known = (result for result in analysis.results() if result.column(name) in run.points)
            makers |= {result.qualified(name): partial(self._result, name, result) for result in known}
        makers |= {name: partial(self._constant, name) for name in (run.rig.constants if run.rig else ())}
        for name, text in {RUN: run.name, **self.study_labels}.items():
            makers.setdefault(name, partial(_label, name, repeated(text, self.count)))
        others = run.points.columns.difference([flags_column(name) for name in ("", *run.analyses)], sort=False)
        for name, heading in _by_name(others).items():
            makers.setdefault(name, partial(self._column, run.points, heading, name, None))
        return makers

    @cached_property
    def inputs(self) -> dict[str, Input]:
        """The analyses' inputs that the points give, by keys such as `hx.hot.inlet`."""
        return {
            f"{analysis}.{key}": wanted
            for analysis, inputs in self.run.inputs.items()
            for key, wanted in inputs.items()
            if self.run.rig and analysis != FORMULAS and self._channels.keys() >= set(wanted.channels_read)
        }

    @cached_property
    def study_labels(self) -> dict[str, str]:
        """The text of each, with any unit that its name had. One for an input that was swept is left to that input."""
        texts = {}
        for heading, label in self.run.labels.items():
            found = _HEADING.fullmatch(heading)
            text = label if isinstance(label, str) else f"{label:.12g}"
            texts[found["name"] if found else heading] = f"{text} {found['unit']}" if found else text
        return {name: text for name, text in texts.items() if name not in self.swept}

    @cached_property
    def swept(self) -> dict[str, str]:
        """The inputs that its labels name, such as `hx.hot.flow` by `analysis.hx.hot.flow`."""
        names = (heading.partition(" [")[0] for heading in self.run.labels if heading.startswith("analysis."))
        return {name: key for name in names if (key := name.removeprefix("analysis.")) in self.inputs}

    @cached_property
    def log_labels(self) -> list[str]:
        """The columns of words that the log brought with it."""
        headings = (one for one in self.run.points.columns if one in self.makers and not _HEADING.fullmatch(one))
        return [one for one in headings if one not in IDENTIFIERS and one not in self.study_labels]

    def variable(self, name: str) -> Variable | None:
        if name in self.makers:
            return self.makers[name]()
        return self._input(name) if name in self.inputs else None

    def columns(self, table: str) -> Makers:
        """What makes each variable of an analysis's table, by its whole name. There are none if the run lacks it."""
        if table in self._columns or table not in self.run.tables:
            return self._columns.get(table, {})
        analysis, _, own_name = table.partition(".")
        frame = self.run.tables[table]
        described = self.run.analyses[analysis]
        declared = {result.name: result for result in (*described.results(), *described.columns().get(own_name, ()))}
        self._columns[table] = {
            f"{table}.{name}": partial(self._column, frame, heading, f"{table}.{name}", declared.get(name))
            for name, heading in _by_name(frame.columns.difference([POINT, FLAGS], sort=False)).items()
        }
        return self._columns[table]

    def doubts(self, analysis: str, frame: pd.DataFrame | None = None) -> Texts:
        """The flags that doubt each point of an analysis, or each row of its table."""
        column = self.run.points.get(flags_column(analysis)) if frame is None else frame[FLAGS]
        if column is None:
            return repeated("", self.count)
        harmless = self.run.analyses[analysis].descriptive_flags() if analysis else ()

        def doubting(text: str) -> str:
            return " ".join(flag for flag in text.split() if concerns_measurement(flag) and flag not in harmless)

        codes, texts = pd.factorize(column)
        return np.array([*(doubting(str(text)) for text in texts), ""], dtype=object)[codes]

    @cached_property
    def _channels(self) -> dict[str, Array]:
        channels = self.run.rig.channels if self.run.rig else {}
        headings = {name: runlog.heading(name, channel.unit.text) for name, channel in channels.items()}
        points = self.run.points
        return {name: points[one].to_numpy(dtype=float) for name, one in headings.items() if one in points}

    @cached_property
    def _values(self) -> Values:
        assert self.run.rig
        return Values.from_channels(self.run.rig, self._channels, self.count, of_points=True)

    @cached_property
    def _keys(self) -> dict[Source, Hashable]:
        return {source: self._errors[name] for name, source in self.run.sources.items()}

    def _effects(self, read: Callable[[Values], Array], sources: list[Source], scale: float) -> dict[Hashable, Array]:
        """How far each stated error moves what is `read`, in steps of this `scale`."""
        nominal = read(self._values)
        effects = {}
        for source in dict.fromkeys(sources):
            is_absent = isinstance(source, str) and source not in self._channels
            size = None if is_absent else self._values.standard_uncertainty(source)
            if size is not None:
                moved = read(self._values.shifted({source: size}))
                effects[self._keys.get(source, (self._bench, source))] = (moved - nominal) / scale
        return effects

    def _channel(self, name: str) -> Variable:
        rig = self._values.rig
        channel = rig.channels[name]
        effects = self._effects(lambda values: values.channel(name), sources_of_channel(rig, name), channel.unit.scale)
        uncertain = Uncertain(self._channels[name], effects)
        u95 = _stated_u95(self.run.points, name)
        if u95 is None:
            u95 = _u95_if_stated(uncertain)
        else:  # what the stated errors leave of a mean's uncertainty is its scatter
            left = np.nan_to_num((u95 / coverage_factor(np.inf)) ** 2 - uncertain.standard**2)
            uncertain = replace(uncertain, scatter=Variance(np.maximum(left, 0.0), np.full(self.count, np.inf)))
        keys = [key for key, wanted in self.inputs.items() if name in wanted.channels]
        sides = {side_in(key.partition(".")[2]) for key in keys} or {side_in(name)}
        return Variable(
            name,
            symbol(channel.symbol) if channel.symbol else symbol_of_name(name, channel.unit.text),
            channel.label or (label_of_input(keys[0], self.inputs[keys[0]]) if len(keys) == 1 else name),
            channel.unit.text,
            uncertain,
            u95,
            self.doubts(""),
            side=sides.pop() if len(sides) == 1 else "",
        )

    def _result(self, analysis: str, result: Result) -> Variable:
        name = result.qualified(analysis)
        uncertain = self.run.uncertain(analysis, result, self._errors)
        if (self.run, analysis) in uncertain.effects:
            uncertain = Uncertain(uncertain.value, {LumpedError(self.run, name): uncertain.effects[self.run, analysis]})
        return Variable(
            name,
            result.printed_symbol,
            result.label,
            result.unit,
            uncertain,
            self.run.points[result.uncertainty_column(analysis)].to_numpy(dtype=float),
            self.doubts(analysis),
            side=side_in(result.name),
            is_difference=result.unit == "K" and (analysis != FORMULAS or self._is_small(uncertain.value)),
        )

    @staticmethod
    def _is_small(kelvins: Array) -> bool:
        """Whether a formula in K is a difference, since no bench of this kind is colder than 200 K."""
        return not (kelvins > 200).any()

    def _constant(self, name: str) -> Variable:
        constant = self._values.rig.constants[name]
        number, unit = parse_amount(constant.text)
        effects = self._effects(lambda values: values[constant.source], [constant.source], unit.scale)
        uncertain = Uncertain(np.full(self.count, number), effects)
        flags = repeated("", self.count)
        return Variable(
            name, symbol_of_name(name, unit.text), name, unit.text, uncertain, _u95_if_stated(uncertain), flags
        )

    def _input(self, key: str) -> Variable:
        """An input that is one channel is that channel. Any other is in the unit of its first, or as it was written."""
        wanted = self.inputs[key]
        rig = self._values.rig
        if len(wanted.channels) == 1:
            return self._channel(wanted.channels[0])
        unit = parse_amount(wanted.quantity.example)[1]
        written = (
            rig.channels[wanted.channels[0]].unit if wanted.channels else parse_unit(wanted.unit_text or unit.text)
        )
        if written.converts_to(unit):
            unit = written
        effects = self._effects(lambda values: values[wanted], sources_of(rig, wanted), unit.scale)
        uncertain = Uncertain(np.array(unit.from_si(self._values[wanted])), effects)
        return Variable(
            key,
            _symbol_of_input(key, wanted),
            label_of_input(key, wanted),
            unit.text,
            uncertain,
            _u95_if_stated(uncertain),
            self.doubts(""),
            side=side_in(key.partition(".")[2]),
        )

    def _column(self, frame: pd.DataFrame, heading: str, name: str, declared: Result | None) -> Variable:
        """A column of which no more is known than its heading and its declaration say."""
        found = _HEADING.fullmatch(heading)
        own_name = found["name"] if found else heading
        cells = frame[heading]
        if not (found and unit_or_none(found["unit"]) and pd.api.types.is_numeric_dtype(cells)):
            texts = cells.astype(object).where(cells.notna(), "").map(str).to_numpy(dtype=object)
            return replace(_label(own_name, texts), name=name)
        described = declared or Result(own_name, found["unit"], own_name)
        variable = Variable.exact(
            name,
            cells.to_numpy(dtype=float),
            found["unit"],
            symbol=described.printed_symbol,
            label=described.label,
            side=side_in(own_name),
            is_difference=found["unit"] == "K",
        )
        u95 = _stated_u95(frame, own_name)
        if u95 is None:
            return variable
        uncertain = Uncertain(variable.values, {LumpedError(self.run, name): u95 / USUAL_FACTOR})
        return replace(variable, uncertain=uncertain, u95=u95)


def _by_name(headings: pd.Index) -> dict[str, str]:
    """The headings by their names without units. Those of uncertainties are left out."""
    names = {(found["name"] if (found := _HEADING.fullmatch(one)) else one): one for one in headings}
    return {name: heading for name, heading in names.items() if not name.endswith(".u95")}


def _stated_u95(frame: pd.DataFrame, name: str) -> Array | None:
    heading = next((one for one in frame.columns if one.startswith(f"{name}.u95 [")), None)
    return None if heading is None else frame[heading].to_numpy(dtype=float)


def _u95_if_stated(uncertain: Uncertain) -> Array:
    return uncertain.u95 if uncertain.effects else np.full(len(uncertain.value), np.nan)


def _label(name: str, texts: Texts) -> Variable:
    """A label. It is a quantity too if its texts are all numbers, or all amounts of one kind."""
    codes, distinct = pd.factorize(texts)
    shown = shown_word(name) if name in IDENTIFIERS else name
    words = shown.replace("_", " ")
    try:
        amounts = {text: parse_amount(text) for text in distinct if text}
    except UnitError:
        amounts = {}
    units = [unit for _, unit in amounts.values()]
    if name == RUN or not units or any(one.is_far_fetched or not one.converts_to(units[0]) for one in units):
        return Variable.exact(name, np.full(len(texts), np.nan), texts=texts, symbol=words, label=words)
    numbers = [amounts[text][1].convert(amounts[text][0], units[0]) if text else np.nan for text in distinct]
    return Variable.exact(
        name,
        np.array(numbers)[codes],
        units[0].text,
        texts=texts,
        symbol=symbol_of_name(shown, units[0].text),
        label=words,
    )


def _symbol_of_input(key: str, wanted: Input) -> str:
    if wanted.quantity not in _LETTERS:
        return " ".join(words_of(key))
    subscript = ",".join(_SHORT_WORDS.get(word, word) for word in words_of(key) if word not in _IMPLIED_WORDS)
    return symbol(_LETTERS[wanted.quantity] + (f"_{{{subscript}}}" if subscript else ""))
