"""The Wilson plot, which tells a film's resistance from all the others: its keys, its tables and its charts."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import PlainValidator

from config.arrays import Array, Mask
from config.documents.schema import Table, described
from config.language import tr, tr_as
from config.model.inputs import Area
from config.model.rig import Rig
from reduction.analyses.exchanger.wilson_fit import (
    EXPONENT_RANGE,
    HELD_SPAN,
    TURBULENT_EXPONENT,
    Doubt,
    Side,
    WilsonFit,
    fit_wilson,
    points_needed,
)
from reduction.analyses.exchanger.wilson_sides import PropertyDrift, Surfaces
from reduction.framework.analysis import Exhibit, Points
from reduction.framework.assumptions import Assumption
from reduction.framework.charts import Axis, Chart, Series
from reduction.framework.words import in_words
from reduction.parts.stream_state import StreamState
from reduction.stats.regression import varies_by_more_than
from reduction.stats.uncertain import Uncertain, derived

_SIDES = ("hot", "cold")
_MOST_HELD_SPAN = 0.5  # beyond which the points are of another experiment
_MOST_CORRELATION = 0.98  # of the two flows' logarithms
_NOTABLE_DRIFT = 2.0  # K of a mean temperature, which moves water's h by 1 to 2 %


def _parse_exponent(written: object) -> float | None:
    if written == "fit":
        return None
    if isinstance(written, int | float) and EXPONENT_RANGE[0] <= written <= EXPONENT_RANGE[1]:
        return float(written)
    raise ValueError(tr('Give a number such as 0.8, or "fit".'))


class Wilson(Table):
    """The `wilson` table: whose flow is varied, the exponent (None if it is to be fitted), and each side's own area."""

    side: Literal["hot", "cold", "both"] = described(
        tr("Flow that is varied"), tr("Its film coefficient is the one that is found.")
    )
    exponent: Annotated[float | None, PlainValidator(_parse_exponent)] = described(
        tr("Exponent of the flow"), tr("A number like 0.8, or the word fit."), TURBULENT_EXPONENT
    )
    hot_area: Area | None = described(tr("Hot side's area"), tr("Of one unit, if no tube sizes are given."), None)
    cold_area: Area | None = described(tr("Cold side's area"), tr("Of one unit, if no tube sizes are given."), None)

    @property
    def sides(self) -> list[str]:
        """The sides whose flow is varied."""
        return list(_SIDES) if self.side == "both" else [self.side]

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        if self.exponent:
            text = tr(
                'The film follows its flow to the power {exponent:g} exactly. "fit" counts the doubt of that.',
                exponent=self.exponent,
            )
            yield Assumption("exponent", text)
        yield Assumption(
            "",
            tr(
                "A varied film follows Re^n Pr^⅓ at its stream's mean temperature; b is at the points' mean "
                "properties. A held film changes as the geometry predicts, and without one is constant, as are the "
                "wall and fouling."
            ),
        )

    def exhibits(
        self, points: Points, states: tuple[StreamState, StreamState], surfaces: Surfaces
    ) -> Iterator[Exhibit | Chart | str]:
        """Yields the fit, its table by point and a plot for each varied side; or a sentence on why there is none.

        `states` are those of the hot and the cold stream.
        """
        used = points.sound & (points.results["UA"] > 0)
        flows = {name: points.results[f"m_{name}"][used] for name in _SIDES if f"m_{name}" in points.results}
        if reason := self._why_no_fit(flows, int(used.sum())):
            yield tr("There is no Wilson plot: {reason}.", reason=reason)
            return

        sides = {
            name: _side(points, name, state, surfaces, used)
            for name, state in zip(_SIDES, states, strict=True)
            if name in flows
        }
        held = next((side for name, side in sides.items() if name not in self.sides), None)
        predicted = surfaces.held_resistance(points, held.name, used) if held else None
        held_drift = np.zeros(used.sum()) if predicted is None else predicted - predicted.mean()
        measured = derived(np.reciprocal, points.uncertain("UA")[used])
        corrected = replace(measured, value=measured.value - held_drift)
        fit = fit_wilson([sides[name] for name in self.sides], corrected, self.exponent)

        doubts = list(fit.doubts())
        if held and predicted is None:
            doubts += fit.doubts_of_held(held)
        flags = " ".join(dict.fromkeys(doubt.flag for doubt in doubts))
        stated_areas = {"hot": self.hot_area, "cold": self.cold_area}
        areas = {name: surfaces.area(points, name, stated_areas[name]) for name in self.sides}
        yield _parameters(fit, doubts, flags)
        yield Exhibit("wilson", tr("Wilson plot, by point"), _by_point(fit, used, measured, held_drift, areas, flags))
        yield from _charts(fit, corrected, flags)
        for side in fit.sides:
            if not side.drift.is_known and side.drift.span > _NOTABLE_DRIFT:
                yield tr(
                    "The Wilson plot is not corrected for the {side} stream's mean temperature, which varies by "
                    "{span:.1f} K. That needs the viscosity and conductivity of a fluid in one phase.",
                    side=in_words(side.name),
                    span=side.drift.span,
                )
            if areas[side.name] and not (stated_areas[side.name] or surfaces.geometry):
                yield tr(
                    "The Wilson plot's h_{name} is on the area that U is based on. If that side has another, as "
                    "inside a tube or under fins, give wilson.{name}_area.",
                    name=side.name,
                )

    def _why_no_fit(self, flows: dict[str, Array], count: int) -> str | None:
        """Why `count` points with these flows cannot be fitted, or None if they can."""
        needed = points_needed(len(self.sides), is_exponent_fitted=not self.exponent)
        if count < needed:
            return tr("it needs {needed} points without flags, and there are {count}", needed=needed, count=count)
        varied = [side for side, flow in flows.items() if varies_by_more_than(flow, HELD_SPAN)]
        for side in self.sides:
            if side not in varied:
                if not varied:
                    return tr("the {side} flow does not vary", side=in_words(side))
                return tr('the {side} flow does not vary. Set side = "{key}"', side=in_words(side), key=varied[0])
        are_tied = len(varied) == 2 and abs(np.corrcoef(np.log(list(flows.values())))[0, 1]) > _MOST_CORRELATION
        for side, flow in flows.items():
            if side not in self.sides and varies_by_more_than(flow, _MOST_HELD_SPAN):
                if are_tied:
                    return tr("the {side} flow varies too. Hold it", side=in_words(side))
                return tr('the {side} flow varies too. Hold it, or set side = "both"', side=in_words(side))
        if self.side == "both" and are_tied:
            return tr(
                "the two flows vary together, so their films cannot be told apart. Vary each while the other is held"
            )
        return None


def _side(points: Points, name: str, state: StreamState, surfaces: Surfaces, used: Mask) -> Side:
    reynolds = surfaces.duct_reynolds(points, name)
    flow = points.uncertain(f"m_{name}")[used]
    return Side(name, flow, PropertyDrift.of(state, used), None if reynolds is None else reynolds[used])


def _parameters(fit: WilsonFit, doubts: list[Doubt], flags: str) -> Exhibit:
    parameters = {"rest [K/W]": fit.rest}
    parameters |= {f"b_{side.name} [K/W*(kg/s)^n]": b for side, b in zip(fit.sides, fit.slopes, strict=True)}
    parameters["n"] = fit.exponent
    rows = [(name, float(one.value), float(one.u95) if one.effects else np.nan) for name, one in parameters.items()]
    return Exhibit(
        "wilson-fit",
        tr("Wilson plot, 1/UA = rest + b m^-n"),
        pd.DataFrame(rows, columns=["parameter", "value", "u95"]).assign(flags=flags),
        brief=True,
        warnings=[
            tr("The Wilson plot is in doubt ({flag}). {advice}", flag=doubt.flag, advice=doubt.advice)
            for doubt in doubts
        ],
    )


def _by_point(
    fit: WilsonFit,
    used: Mask,
    measured: Uncertain,
    held_drift: Array,
    areas: Mapping[str, Uncertain | None],
    flags: str,
) -> pd.DataFrame:
    resistances = [fit.resistance(at) for at in range(len(fit.sides))]
    fitted = fit.rest.value + held_drift + sum(resistance.value for resistance in resistances)
    table = {"point": np.flatnonzero(used) + 1, "1/UA [K/W]": measured.value, "fitted [K/W]": fitted}
    additions = {}
    for side, resistance in zip(fit.sides, resistances, strict=True):
        name = side.name
        table[f"m_{name}^-n"] = side.flow.value**-fit.n
        table[f"R_{name} [K/W]"] = resistance.value
        additions[f"R_{name}.u95 [K/W]"] = resistance.u95
        if area := areas[name]:
            h = derived(lambda film, surface: np.where(film > 0, 1 / (film * surface), np.nan), resistance, area[used])
            table[f"h_{name} [W/m^2/K]"] = h.value
            additions[f"h_{name}.u95 [W/m^2/K]"] = h.u95
            additions[f"area_{name} [m^2]"] = area.value[used]
        additions[f"property_factor_{name} [-]"] = side.drift.factor(fit.n)
    return pd.DataFrame(table | additions | {"held_drift [K/W]": held_drift}).assign(flags=flags)


def _charts(fit: WilsonFit, resistance: Uncertain, flags: str) -> Iterator[Chart]:
    """A plot for each film, with any other film's resistance taken off the points."""
    terms = fit.terms()
    all_films = sum(b.value * term for b, term in zip(fit.slopes, terms, strict=True))
    y = Axis(tr("1/UA, less the other film") if len(terms) > 1 else "1/UA", "K/W")
    caption = tr("Wilson plot: the intercept is the resistance of all else")
    if flags:
        caption = tr("Wilson plot, in doubt: {flags}", flags=flags.replace(" ", ", "))
    for side, b, term in zip(fit.sides, fit.slopes, terms, strict=True):
        other_film = all_films - b.value * term
        ends = np.array([0.0, 1.05 * term.max()])
        series = [
            Series(
                tr("fit, in doubt") if flags else tr_as("curve", "fit"),
                ends,
                fit.rest.value + b.value * ends,
                "line",
                colour=1,
            ),
            Series(tr("points"), term, resistance.value - other_film, colour=0, y_u95=resistance.u95),
        ]
        label = tr("({side} flow in kg/s) to the power −{n:.3g}", side=in_words(side.name), n=fit.n)
        x = Axis(tr("{label}, at mean properties", label=label) if side.drift.is_known else label)
        yield Chart(f"wilson-{side.name}", caption, x, y, series)
