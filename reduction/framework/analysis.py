"""What an analysis is: a table of inputs, a declaration of results, and a pure function between them."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

import pandas as pd
from pydantic import PlainValidator

from config.arrays import Array, Mask
from config.documents.schema import Mistake, Table, described, errors_under_key, temperature_step
from config.errors import suggest
from config.language import tr
from config.model.alarms import Alarm
from config.model.figures import AUTO, FigureKeys
from config.runlog import heading
from config.units.unit import parse_unit
from reduction.framework.charts import Axis, Chart, Series, Style
from reduction.framework.flags import Flags, merged, nan_where
from reduction.framework.point_tables import FLAGS
from reduction.framework.schematic import Shape
from reduction.framework.steps import Step
from reduction.framework.typesetting import Rich, symbol, symbol_of_name
from reduction.framework.values import Values
from reduction.stats.uncertain import Uncertain

Arrays = Mapping[str, Array]


@dataclass(frozen=True)
class Result:
    """One quantity that an analysis gives. It is computed in SI, and written in `unit`."""

    name: str
    unit: str
    label: str
    headline: bool = False  # gets a tile, a plot and a place in short tables, and must hold for a point to be steady
    supporting: bool = False  # shown beside the headlines, for a check by hand
    compared: bool = False  # set side by side between runs, as the headlines are
    balance: bool = False  # a term of the energy balance, which the window keeps in view
    optional: bool = False  # some sound rows do not have it
    points_only: bool = False  # too costly for every row of a log
    symbol: str = ""  # as `typesetting.symbol` reads it, where the name does not give it

    @property
    def printed_symbol(self) -> Rich:
        """What stands for it in a figure or a table."""
        return symbol(self.symbol) if self.symbol else symbol_of_name(self.name, self.unit)

    @property
    def uncertainty_unit(self) -> str:
        return "K" if parse_unit(self.unit) == parse_unit("degC") else self.unit

    def qualified(self, analysis: str) -> str:
        """Its name among all the results of a rig, such as `hx.U`."""
        return f"{analysis}.{self.name}"

    def column(self, analysis: str) -> str:
        """Its heading in the results, such as `hx.U [W/m^2/K]`."""
        return heading(self.qualified(analysis), self.unit)

    def uncertainty_column(self, analysis: str) -> str:
        return heading(f"{self.qualified(analysis)}.u95", self.uncertainty_unit)


def flags_column(analysis: str) -> str:
    """The heading of an analysis's flags; with no analysis, of the flags on the channels' means."""
    return f"{analysis}.{FLAGS}" if analysis else FLAGS


@dataclass(frozen=True)
class Outcome:
    """What an analysis computes: SI arrays by name, and the rows that have each flag.

    Values that are not declared as results are not written, but can serve its steps and its review.
    """

    values: Arrays
    flags: Flags = field(default_factory=dict)
    idle: Mask | None = None  # rows in which the bench does nothing: steady, but no point

    def voided(self, rows: Mask, flag: str) -> "Outcome":
        """With these rows flagged, and emptied of every result."""
        values = self.values
        if rows.any():
            values = {name: nan_where(rows, result) for name, result in values.items()}
        return Outcome(values, merged(self.flags, {flag: rows}), self.idle)


@dataclass(frozen=True)
class Exhibit:
    """A table drawn from the points, such as a fit or a profile."""

    name: str
    title: str
    table: pd.DataFrame
    brief: bool = False  # short enough to print
    warnings: Sequence[str] = ()  # sentences on why it is in doubt, which become notices


@dataclass(frozen=True)
class Figure:
    """One that an analysis has unasked, in the keys of [figures]. It is left out if the points give it nothing to show.

    Its names need no prefix: `U` for a result, `hot.inlet` for an input, and `stations.h` for a table's column.
    """

    name: str
    keys: FigureKeys
    main: bool = False  # the first such that is drawn is the one that the window shows first
    if_varied: bool = False  # drawn only if its x was varied
    if_fitted: bool = False  # or only if it has a fit

    @classmethod
    def of(cls, name: str, **keys: Any) -> "Figure":
        """From its own fields, and keys as a rig file writes them. By default its series are whatever was varied."""
        own = {key: keys.pop(key) for key in ("main", "if_varied", "if_fitted") if key in keys}
        typeset = {key: text for key, text in keys.items() if isinstance(text, Rich)}  # which validation makes plain
        return cls(name, FigureKeys.model_validate({"series": AUTO} | keys).model_copy(update=typeset), **own)


@dataclass(frozen=True)
class Points:
    """All the points of a reduction, in SI, for an analysis to draw its exhibits from."""

    values: Values
    results: Arrays
    sound: Mask  # no flag doubts the measurement
    flags: Flags
    u95: Arrays  # empty where the rig states no errors
    _propagate: Callable[[str | Callable[[Values], Array]], Uncertain] | None = field(default=None, repr=False)

    def uncertain(self, wanted: str | Callable[[Values], Array]) -> Uncertain:
        """A result by its name, or any other function of the inputs, with each error's effect on it, for a fit."""
        if self._propagate:
            return self._propagate(wanted)
        return Uncertain(self.results[wanted] if isinstance(wanted, str) else wanted(self.values))

    def series(self, label: str, x_axis: Axis, x: str, y_axis: Axis, y: str, colour: int = 0) -> list[Series]:
        """Two results against each other, with error bars. Points in doubt are drawn hollow."""

        def error_bars(axis: Axis, name: str, rows: Mask) -> Array | None:
            return self.u95[name][rows] / parse_unit(axis.unit).scale if name in self.u95 else None

        def series_of(rows: Mask, name: str, style: Style) -> Series:
            return Series(
                name,
                x_axis.shown(self.results[x][rows]),
                y_axis.shown(self.results[y][rows]),
                style,
                colour=colour,
                x_u95=error_bars(x_axis, x, rows),
                y_u95=error_bars(y_axis, y, rows),
            )

        flagged = tr("{label}, flagged", label=label) if colour else tr("flagged")
        return [series_of(self.sound, label, "points"), series_of(~self.sound, flagged, "hollow")]


class Analysis(Table):
    """The base of every analysis. A subclass's fields are its keys in a rig file. It needs `results` and `compute`."""

    kind: str
    alarms: dict[str, Alarm] = described(
        tr("Alarms on results"),
        tr("Limits on a result during a run. Type the result's name, like U."),
        default_factory=dict,
    )
    probe_limit: Annotated[float, PlainValidator(temperature_step)] = described(
        tr("Probes may differ by"), tr("Beyond this, probes that are averaged at one place are flagged, like 2 K."), 2.0
    )

    @abstractmethod
    def results(self) -> Sequence[Result]:
        """What it gives. Columns, tiles, plots, budgets and comparisons follow from this."""

    @abstractmethod
    def compute(self, values: Values) -> Outcome:
        """The results of all rows at once. It is called again for each nudged input, so it is smooth and stateless."""

    def flags(self) -> Mapping[str, str]:
        """Its own flags, beside the shared ones, each with a sentence that says what it means."""
        return {}

    def descriptive_flags(self) -> Collection[str]:
        """Those of its flags that say what was measured and doubt nothing, so that figures and fits ignore them."""
        return ()

    def review(self, outcome: Outcome, u95: Arrays) -> Outcome:
        """The outcome with any flags that depend on its uncertainty."""
        return outcome

    def steps(self) -> Iterator[Step]:
        """The calculation for a reader to follow. Its names are those of `compute`'s values."""
        yield from ()

    def exhibits(self, points: Points) -> Iterator[Exhibit | Chart | str]:
        """Tables and figures over the set of points, and notices about those that cannot be made."""
        yield from ()

    def drawn_tables(self, points: Points) -> Iterator[Exhibit]:
        """Tables that only figures need, such as a theory's curves. They are made on demand, and never written."""
        yield from ()

    def columns(self) -> Mapping[str, Sequence[Result]]:
        """The labels and symbols of its tables' columns, by table. One that is named as a result needs none."""
        return {}

    def figures(self) -> Iterator[Figure]:
        """Its default figures, of one run or of a whole study."""
        yield from ()

    def schematic(self) -> Sequence[Shape]:
        """A drawing of the rig, on which the window shows the live readings."""
        return ()

    def tune(self, uncertainty: Arrays) -> Arrays:
        """Arrays, such as weights, for a second pass, from the first one's standard uncertainties."""
        return {}

    def compute_tuned(self, values: Values, tuning: Arrays) -> Outcome:
        """`compute`, for an analysis that has a `tune`. On the first pass `tuning` is empty."""
        return self.compute(values)

    def check_alarms(self) -> None:
        """Raises Mistake for an alarm on no result, or in the wrong unit. The whole table must be valid first."""
        live = {result.name: result for result in self.results() if not result.points_only}
        for name, alarm in self.alarms.items():
            if name not in live:
                raise Mistake(tr("There is no such result. {remedy}", remedy=suggest(name, live)), "alarms", name)
            with errors_under_key("alarms", name):
                alarm.limits(parse_unit(live[name].unit))
