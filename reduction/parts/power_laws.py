"""A power law of the lab's own, fitted to its measured points."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from config.arrays import Array, Mask
from config.language import listed, tr
from reduction.framework.analysis import Arrays, Exhibit, Points
from reduction.parts.comparisons import deviation_statistics
from reduction.parts.stations import undoubted
from reduction.stats.regression import fit_logarithms, least_squares, varies_by_more_than
from reduction.stats.uncertain import Uncertain

_LEAST_SPAN = 0.25  # of a variable: over less, its exponent would be fitted to noise
_TIED = 0.02  # a variable with a smaller share of its spread to itself only follows the others
_ENTANGLED = 0.3  # and one with less than this has an exponent over three times as uncertain as it need be
_WIDEST_EXPONENT = 0.3  # ±. Published exponents lie between 0 and 0.8, so a wider one tells little.


class Variable(NamedTuple):
    """One factor of a power law."""

    result: str  # its name among the analysis's values
    symbol: str
    exponent: str  # the letter for that


@dataclass(frozen=True)
class PowerLaw:
    """A result as a constant C times powers of others, all in SI."""

    result: str
    variables: Sequence[Variable]
    name: str = "power-law"  # of its table

    def fit(
        self, points: Points, despite: tuple[str, ...] = (), among: Mask | bool = True, held: Arrays | None = None
    ) -> Exhibit | str:
        """Fits it over those of its variables that the points vary; or says why it cannot.

        Points whose only flags are among `despite` are used, and the fit then has those flags too. `held` are
        other conditions, by name, that bear on the result but have no exponent: it is in doubt if they vary.
        """
        names = [self.result, *(variable.result for variable in self.variables)]
        positive = np.all([points.results[name] > 0 for name in names], axis=0)
        used = undoubted(points.flags, points.sound.shape, despite) & positive & among
        varied, tied = self._varied(points, used)
        lack = tr("There is no power law for {result}:", result=self.result)
        if not varied:
            symbols = listed((variable.symbol for variable in self.variables), any_of=True)
            return tr(
                "{lack} it needs points without flags that span a quarter or more in {symbols}.",
                lack=lack,
                symbols=symbols,
            )
        if used.sum() < len(varied) + 2:
            symbols = tr(" and ").join(varied)
            return tr(
                "{lack} in {symbols} it needs {count} points without flags, and there are {used}.",
                lack=lack,
                symbols=symbols,
                count=len(varied) + 2,
                used=used.sum(),
            )

        measured = points.uncertain(self.result)[used]
        fit = fit_logarithms(list(varied.values()), measured)
        doubts = dict(_doubts(varied, tied, fit.coefficients.u95[1:]))
        if loose := [name for name, one in (held or {}).items() if varies_by_more_than(one[used], _LEAST_SPAN)]:
            cause = tr(
                "Its points differ in {loose} too, whose effect the exponents hold.", loose=tr(" and ").join(loose)
            )
            doubts["mixed-conditions"] = tr("{cause} Fit each set of points by itself.", cause=cause)
        for flag in despite:
            if flag in points.flags and (points.flags[flag] & used).any():
                doubts[flag] = tr("Some of its points have that flag.")
        fitted = [variable for variable in self.variables if variable.symbol in varied]
        table = _parameters(fitted, fit.coefficients, " ".join(doubts))
        statistics = deviation_statistics(fit.fitted / measured.value - 1)
        summary = pd.DataFrame({"parameter": list(statistics), "value": list(statistics.values()), "flags": ""})
        powers = " ".join(f"{variable.symbol}^{variable.exponent}" for variable in fitted)
        return Exhibit(
            self.name,
            tr("Own fit, {result} = C {powers} in SI", result=self.result, powers=powers),
            pd.concat([table, summary], ignore_index=True),
            brief=True,
            warnings=[
                tr("The power law is in doubt ({flag}). {advice}", flag=flag, advice=advice)
                for flag, advice in doubts.items()
            ],
        )

    def _varied(self, points: Points, used: Mask) -> tuple[dict[str, Uncertain], list[str]]:
        """The variables that can have an exponent, by symbol; and the symbols of those that only follow them."""
        varied: dict[str, Uncertain] = {}
        tied = []
        for name, symbol, _ in self.variables:
            variable = points.uncertain(name)[used]
            if not used.any() or not varies_by_more_than(variable.value, _LEAST_SPAN):
                continue
            if _own_share(variable, list(varied.values())) < _TIED:
                tied.append(symbol)
            else:
                varied[symbol] = variable
        return varied, tied


def _own_share(variable: Uncertain, others: list[Uncertain]) -> float:
    """The share of a variable's spread, in logarithms, that does not follow from the others."""
    logs = np.log(variable.value)
    _, residuals = least_squares([np.ones_like(logs), *(np.log(other.value) for other in others)], logs)
    return float(residuals.std() / logs.std())


def _doubts(variables: Mapping[str, Uncertain], tied: list[str], u95: Array) -> Iterator[tuple[str, str]]:
    """Each flag of the fit, with its cause and a remedy. `u95` is that of each exponent."""
    if tied:
        yield (
            "tied-variables",
            tr(
                "{tied} only followed {variables}, so the exponents hold the effect of all of them. Add points that "
                "vary each while the others are held.",
                tied=tr(" and ").join(tied),
                variables=tr(" and ").join(variables),
            ),
        )
    wide = [symbol for symbol, width in zip(variables, u95, strict=True) if width > _WIDEST_EXPONENT]
    if not wide:
        return
    entangled = [
        symbol
        for symbol in wide
        if _own_share(variables[symbol], [variables[other] for other in variables if other != symbol]) < _ENTANGLED
    ]
    remedy = tr("Span more, or add points.")
    if entangled:
        remedy = tr(
            "Add points that vary {entangled} while the others are held.", entangled=listed(entangled, any_of=True)
        )
    yield (
        "poorly-determined",
        tr(
            "The exponent of {wide} is not known to ±{widest_exponent}. {remedy}",
            wide=tr(" and of ").join(wide),
            widest_exponent=_WIDEST_EXPONENT,
            remedy=remedy,
        ),
    )


def _parameters(variables: list[Variable], coefficients: Uncertain, flags: str) -> pd.DataFrame:
    """C and the exponents. It is ln C that is fitted, so C's interval is lopsided, and its `u95` only a first order."""
    value = coefficients.value.copy()
    u95 = coefficients.u95.copy()
    low = value - u95
    high = value + u95
    for column in (value, low, high):
        column[0] = np.exp(column[0])
    u95[0] *= value[0]
    names = [
        "C",
        *(f"{variable.exponent}, of {variable.symbol}" for variable in variables),
    ]
    return pd.DataFrame({"parameter": names, "value": value, "u95": u95, "low": low, "high": high, "flags": flags})
