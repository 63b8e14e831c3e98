"""One named thing in every row of a dataset: a quantity with its errors, or a label."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from config.arrays import Array, Index, Mask
from config.language import tr
from config.units.quantities import TEMPERATURE
from config.units.unit import Unit, UnitError, parse_unit
from reduction.framework.charts import Side
from reduction.framework.typesetting import rich
from reduction.stats.uncertain import Uncertain, Variance, joined

Texts = NDArray[np.object_]

_LONGEST_SYMBOL = 3  # small letters in a row: more are a word
_PEOPLE = {"Reynolds", "Nusselt", "Prandtl", "Rayleigh", "Richardson", "Grashof", "Darcy", "Colburn", "Carnot"}


class LumpedError(NamedTuple):
    """The whole uncertainty of one quantity in one run, where its sources are not known apart."""

    run: Hashable
    name: str


@dataclass(frozen=True, eq=False)
class Variable:
    """A channel, result, formula, constant or label. Where a run lacks it, it is NaN or an empty text.

    Attributes:
        symbol: What stands for it, which may be `Rich`.
        label: The same in words.
        uncertain: Its values in `unit`, with each error's effect. They are NaN for a label of words.
        u95: As the results give it, in steps of `unit`. It is NaN where no error is stated.
        flags: Those that doubt each row's measurement, with spaces between them.
        texts: A label as it was written. A label of numbers or amounts is a quantity too.
        deviation: Of averaged repeats: their standard deviation, which is NaN for a single point.
        is_difference: A temperature's, which converts without an offset.
    """

    name: str
    symbol: str
    label: str
    unit: str
    uncertain: Uncertain
    u95: Array
    flags: Texts
    side: Side = ""
    texts: Texts | None = None
    deviation: Array | None = None
    is_difference: bool = False

    @classmethod
    def exact(cls, name: str, values: Array, unit: str = "-", **others: Any) -> "Variable":
        """A quantity with no errors and no flags, known by its name alone unless `others` say more."""
        fields: dict[str, Any] = {"symbol": name, "label": name, "flags": repeated("", len(values))} | others
        return cls(name, unit=unit, uncertain=Uncertain(values), u95=np.full(len(values), np.nan), **fields)

    @property
    def values(self) -> Array:
        return self.uncertain.value

    @property
    def is_text(self) -> bool:
        """Whether it is a label of words, and no quantity."""
        return self.texts is not None and not np.isfinite(self.values).any()

    @property
    def states_errors(self) -> bool:
        """Whether any stated error moves it. If none does, its uncertainty is at most its scatter."""
        return any(np.nan_to_num(effect).any() for effect in self.uncertain.effects.values())

    @property
    def has_label(self) -> bool:
        """Whether its label says more than its name."""
        return self.label != self.name.rpartition(".")[2]

    @property
    def title(self) -> str:
        """Its label followed by its symbol, or one of them where the other adds nothing."""
        if not self.has_label:
            return self.symbol
        is_words = (
            len(self.symbol) > _LONGEST_SYMBOL and self.symbol.replace(" ", "").isalpha() and self.symbol.islower()
        )
        if is_words or self.label == self.symbol or self.symbol in self.label.replace(",", " ").split():
            return self.label
        return rich(self.label, ", ", self.symbol)

    @property
    def words(self) -> str:
        """What it is called inside a sentence."""
        if not self.has_label:
            return self.symbol
        first = self.label.partition(" ")[0]
        is_plain = len(first) > 2 and first.isalpha() and first.istitle() and first not in _PEOPLE
        return self.label[0].lower() + self.label[1:] if is_plain else self.label

    def sound(self, despite: Iterable[str] = ()) -> Mask:
        """The rows that no flag doubts, other than these."""
        allowed = set(despite)
        verdicts = {text: set(text.split()) <= allowed for text in set(self.flags)}
        return np.fromiter(map(verdicts.get, self.flags), dtype=bool, count=len(self.flags))

    def in_unit(self, unit: str | None) -> "Variable":
        """The same in another unit, if one is given. Raises UnitError."""
        if unit is None or unit == self.unit:
            return self
        own = parse_unit(self.unit)
        wanted = parse_unit(unit)
        if self.is_text or not own.converts_to(wanted):
            raise UnitError(self._unlike(own, wanted))
        factor = own.scale / wanted.scale
        values = self.values * factor if self.is_difference else own.convert(self.values, wanted)
        effects = {error: effect * factor for error, effect in self.uncertain.effects.items()}
        scatter = self.uncertain.scatter
        return replace(
            self,
            unit=unit,
            uncertain=Uncertain(values, effects, scatter and Variance(scatter.size * factor**2, scatter.degrees)),
            u95=self.u95 * factor,
            deviation=None if self.deviation is None else self.deviation * factor,
        )

    def __getitem__(self, rows: Mask | Index) -> "Variable":
        return replace(
            self,
            uncertain=self.uncertain[rows],
            u95=self.u95[rows],
            flags=self.flags[rows],
            texts=None if self.texts is None else self.texts[rows],
            deviation=None if self.deviation is None else self.deviation[rows],
        )

    def absent(self, rows: int) -> "Variable":
        """The same thing in a run of so many rows that does not have it."""
        nothing = np.full(rows, np.nan)
        texts = None if self.texts is None else repeated("", rows)
        return replace(self, uncertain=Uncertain(nothing), u95=nothing, flags=repeated("", rows), texts=texts)

    def _unlike(self, own: Unit, wanted: Unit) -> str:
        if self.is_text:
            return tr("{name} is a label, and has no unit.", name=self.name)
        if own.dimension == wanted.dimension and own.gauge:
            return tr(
                "{name} is a gauge pressure in {own}, and {wanted} is not. A formula converts it.",
                name=self.name,
                own=own.text,
                wanted=wanted.text,
            )
        if own.dimension == wanted.dimension:
            return tr(
                "{name} is an absolute pressure in {own}, and {wanted} is not. A formula converts it.",
                name=self.name,
                own=own.text,
                wanted=wanted.text,
            )
        if own.text == "-":
            return tr("{name} has no unit, which does not convert to {wanted}.", name=self.name, wanted=wanted.text)
        return tr(
            "{name} is in {own}, which does not convert to {wanted}.", name=self.name, own=own.text, wanted=wanted.text
        )


def repeated(text: str, rows: int) -> Texts:
    return np.full(rows, text, dtype=object)


def is_temperature(variable: Variable) -> bool:
    """Whether it is a temperature, and not a difference of two."""
    return TEMPERATURE.measured_in(parse_unit(variable.unit)) and not variable.is_difference


def side_in(name: str) -> Side:
    """The stream that a name such as `T_hot_out` or `cold.flow` is of, if it says."""
    words = set(name.replace(".", "_").split("_"))
    if ("hot" in words) == ("cold" in words):
        return ""
    return "hot" if "hot" in words else "cold"


def one_after_another(parts: Sequence[Variable]) -> Variable:
    """The rows of several runs, which are all in one unit, under the first one's description."""
    if len(parts) == 1:
        return parts[0]
    texts = [repeated("", len(part.values)) if part.texts is None else part.texts for part in parts]
    return replace(
        parts[0],
        uncertain=joined([part.uncertain for part in parts]),
        u95=np.concatenate([part.u95 for part in parts]),
        flags=np.concatenate([part.flags for part in parts]),
        texts=np.concatenate(texts) if any(part.texts is not None for part in parts) else None,
    )


def stated_only(quantity: Uncertain) -> Uncertain:
    """With an error that no rig states as none."""
    return replace(quantity, effects={error: np.nan_to_num(effect) for error, effect in quantity.effects.items()})


def pooled(quantity: Uncertain) -> Uncertain:
    """Ready for a mean or a fit. Lumped errors become one, lest they average away, and unstated ones are none."""
    effects: dict[Hashable, Array] = {}
    for error, effect in quantity.effects.items():
        key = LumpedError(None, error.name) if isinstance(error, LumpedError) else error
        effects[key] = effects.get(key, 0.0) + np.nan_to_num(effect)
    return Uncertain(quantity.value, effects, quantity.scatter)
