"""A line or a power law through one series: its parameters, its 95 % band and its equation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from config.arrays import Array
from config.language import localised, tr
from reduction.figures.variables import Variable, pooled
from reduction.framework.typesetting import Rich, rich, runs_of, symbol
from reduction.output.formatting import format_number, format_value
from reduction.output.stored_words import shown_word
from reduction.stats.regression import fit_linear, fit_logarithms
from reduction.stats.uncertain import Uncertain, derived

FEWEST_POINTS = 3  # which leave a residual
_LEAST_SPREAD = 2.0  # of x, in standard deviations of its points' own scatter
_LOPSIDED = 0.4  # a logarithm's ±, beyond which that of its number is far from symmetric
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LARGEST_LOGARITHM = 200.0  # of a coefficient: near where its square overflows
_ALONG = 40  # values of x in a drawn curve


@dataclass(frozen=True)
class SeriesFit:
    """y = intercept + slope·x, or y = coefficient·x^exponent, in the units of the figure's axes."""

    is_power: bool
    x: Variable  # of the points that it rests on
    y: Variable
    _coefficients: Uncertain  # of the straight line, which for a power law is between the logarithms
    r_squared: float

    @property
    def parameters(self) -> dict[str, Uncertain]:
        first = self._coefficients[0]
        second = self._coefficients[1]
        if self.is_power:
            return {"coefficient": derived(np.exp, first), "exponent": second}
        return {"intercept": first, "slope": second}

    def curve(self) -> tuple[Array, Array, Array, Array]:
        """Values of x across its points, and there the fit and the lower and upper edge of its band."""
        spaced: Callable[..., Array] = np.geomspace if self.is_power else np.linspace
        x = spaced(self.x.values.min(), self.x.values.max(), _ALONG)
        along = np.log(x) if self.is_power else x
        line = self._coefficients
        effects = {error: effect[0] + effect[1] * along for error, effect in line.effects.items()}
        fitted = Uncertain(line.value[0] + line.value[1] * along, effects)
        edges = np.array([fitted.value, fitted.value - fitted.u95, fitted.value + fitted.u95])
        middle, lower, upper = np.exp(edges) if self.is_power else edges
        return x, middle, lower, upper

    def equation(self) -> Rich:
        """To four digits, which redraw the line where fewer would not."""
        first, second = (float(one.value) for one in self.parameters.values())
        x = self.x.symbol
        if not self.is_power:
            return rich(self.y.symbol, f" = {_number(first)} {'−' if second < 0 else '+'} {_number(abs(second))} ", x)
        if any(run.script == "super" or set(run.text) & set(" /") for run in runs_of(x)):
            x = rich("(", x, ")")
        return rich(self.y.symbol, f" = {_number(first)} ", x, symbol(f"^{{{_number(second)}}}"))

    def doubts(self) -> str:
        """Such as "coefficient ± 0.0041, exponent ± 0.019"."""
        doubts = [f"{shown_word(name)} ± {_number(float(one.u95), 2)}" for name, one in self.parameters.items()]
        of_logarithm = float(self._coefficients.u95[0])
        if self.is_power and of_logarithm > _LOPSIDED:
            doubts[0] = tr("coefficient within a factor of {factor}", factor=_number(np.exp(of_logarithm), 2))
        return ", ".join(doubts)


def fit_series(kind: Literal["line", "power"], x: Variable, y: Variable) -> SeriesFit | str:
    """The fit through these points, all of which count alike, or else the reason that there is none."""
    is_power = kind == "power"
    if len(x.values) < FEWEST_POINTS:
        return tr(
            "it needs {fewest_points} points without flags, and has {count}",
            fewest_points=FEWEST_POINTS,
            count=len(x.values),
        )
    for variable in (x, y) if is_power else ():
        if (variable.values <= 0).any():
            return tr("a power law needs positive values, and {name} has others", name=variable.name)
    scatter = np.sqrt(x.uncertain.own_scatter.size.mean())
    if x.values.std() <= max(_LEAST_SPREAD * scatter, 1e-9 * np.abs(x.values).max()):
        return tr("{name} does not vary", name=x.name)
    if (np.ptp(x.values) < x.u95).all():
        return tr("{name} does not vary by more than its uncertainty", name=x.name)

    fit = (fit_logarithms if is_power else fit_linear)([pooled(x.uncertain)], pooled(y.uncertain))
    observed, fitted = np.log([y.values, fit.fitted]) if is_power else (y.values, fit.fitted)
    r_squared = 1 - np.var(observed - fitted) / np.var(observed) if np.ptp(observed) else np.nan
    if is_power and abs(fit.coefficients.value[0]) + fit.coefficients.u95[0] > _LARGEST_LOGARITHM:
        return tr("{name} varies too little for a power law", name=x.name)
    return SeriesFit(is_power, x, y, fit.coefficients, float(r_squared))


def _number(value: float, digits: int = 4) -> str:
    rounded = float(f"{value:.{digits}g}")
    if rounded and not 1e-4 <= abs(rounded) < 1e6:
        mantissa, _, power = f"{rounded:.{digits - 1}e}".partition("e")
        return f"{localised(mantissa)}×10{str(int(power)).translate(_RAISED)}".replace("-", "−")
    text = format_value(rounded)[0] if digits == 4 else format_number(rounded)
    return text.replace("-", "−")
