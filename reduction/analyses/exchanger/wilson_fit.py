"""The Wilson plot's fit, 1/UA = rest + b · flow^−n, and the reasons to doubt it.

For a given exponent n the model is linear in the rest and in each b, so least squares fits it. If n is to be fitted
too, a search over it repeats that fit. The model's slope in n is then one more regressor, whose coefficient is zero
and has the errors of n.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from config.arrays import Array
from config.language import tr
from reduction.analyses.exchanger.wilson_sides import PropertyDrift
from reduction.correlations.convection import TRANSITION
from reduction.framework.words import in_words
from reduction.stats.regression import fit_linear, least_squares, varies_by_more_than
from reduction.stats.uncertain import Uncertain, derived

EXPONENT_RANGE = (0.2, 1.5)
TURBULENT_EXPONENT = 0.8
HELD_SPAN = 0.1  # a flow that varies by less is taken as held
_WIDEST_SLOPE = 0.5  # ±, as a share of b
_MOST_LAMINAR_EXPONENT = 0.5
_NOTABLE_SHIFT = 0.02  # of b


@dataclass(frozen=True)
class Side:
    """A stream that flows, in the points that are fitted."""

    name: str
    flow: Uncertain
    drift: PropertyDrift
    reynolds: Array | None  # if there is a geometry

    def term(self, flow: Array, exponent: Array | float) -> Array:
        """The film's resistance over its b: flow^−n, corrected for the properties of each point."""
        return np.asarray((flow / self.drift.viscosity) ** -exponent / self.drift.conduction)


class Doubt(NamedTuple):
    """A flag of the fit, with its cause and a remedy."""

    flag: str
    advice: str


@dataclass(frozen=True)
class WilsonFit:
    """The fit of the `sides` whose flow is varied."""

    sides: Sequence[Side]
    rest: Uncertain
    slopes: Sequence[Uncertain]  # each side's b
    exponent: Uncertain
    is_exponent_fitted: bool

    @property
    def n(self) -> float:
        return float(self.exponent.value)

    def terms(self) -> list[Array]:
        """Each side's regressor."""
        return [side.term(side.flow.value, self.n) for side in self.sides]

    def resistance(self, at: int) -> Uncertain:
        """The film's resistance in each point, for the side at this position."""
        side = self.sides[at]
        return derived(lambda b, flow, n: b * side.term(flow, n), self.slopes[at], side.flow, self.exponent)

    def doubts(self) -> Iterator[Doubt]:
        """What the fit itself shows to be wrong with it."""
        if self.rest.value <= 0:
            cause = tr("The intercept, the resistance of all else, is not positive, so h is likely too low.")
            yield Doubt("negative-intercept", f"{cause} {self._for_a_steeper_film()}")
        if self.is_exponent_fitted and np.isclose(self.n, EXPONENT_RANGE, atol=1e-3).any():
            cause = tr("The search for n ended at its limit of {n:.2g}, so these points do not determine it.", n=self.n)
            remedy = tr("Give the exponent as a number, or span more flow.")
            yield Doubt("exponent-at-limit", f"{cause} {remedy}")
        for side, b in zip(self.sides, self.slopes, strict=True):
            yield from self._doubts_of_film(side, b)

    def doubts_of_held(self, held: Side) -> Iterator[Doubt]:
        """Whether a held side that could not be corrected for may drift by enough to matter.

        The most that its film can be is all of the rest. That much drift is fitted as the points were.
        """
        resistance = held.term(held.flow.value, TURBULENT_EXPONENT)
        drift = max(float(self.rest.value), 0.0) * resistance / resistance.mean()
        shifts, _ = least_squares([np.ones_like(drift), *self.terms()], drift)
        b = self.slopes[0]
        share = float(abs(shifts[1] / b.value))
        if varies_by_more_than(held.flow.value, HELD_SPAN):
            spread = 100 * (held.flow.value.max() / held.flow.value.min() - 1)
            cause = tr(
                "The {side} flow varies too, by {spread:.0f} %, and its film is taken as constant.",
                side=in_words(held.name),
                spread=spread,
            )
            remedy = tr('Hold it; or vary it by itself as well, and set side = "both".')
            yield Doubt("held-side-drifts", f"{cause} {remedy}")
        elif share > _NOTABLE_SHIFT and abs(shifts[1]) > b.u95 / 2:
            cause = tr(
                "The {side} film changes with its flow and temperature, and may move h by {share:.0%}.",
                side=in_words(held.name),
                share=share,
            )
            remedy = tr("Hold its flow and its mean temperature more closely.")
            yield Doubt("held-side-drifts", f"{cause} {remedy}")

    def _doubts_of_film(self, side: Side, b: Uncertain) -> Iterator[Doubt]:
        if b.value <= 0:
            cause = tr(
                "1/UA does not fall as the {side} flow rises, so there is no h for that side.", side=in_words(side.name)
            )
            remedy = tr("Its film may be too small a part of the whole: raise the other flow, or lower this one.")
            yield Doubt("negative-slope", f"{cause} {remedy}")
        elif b.u95 > _WIDEST_SLOPE * b.value:
            cause = tr(
                "b_{name} is known only to ±{u95:.0%}, and so its ± and h's are rough.",
                name=side.name,
                u95=float(b.u95 / b.value),
            )
            remedy = tr("Span more flow, or add points.")
            if self.is_exponent_fitted:
                remedy = tr("Give the exponent as a number, span more flow, or add points.")
            yield Doubt("poorly-determined", f"{cause} {remedy}")
        is_turbulent_law = not self.is_exponent_fitted and self.n > _MOST_LAMINAR_EXPONENT
        if is_turbulent_law and side.reynolds is not None and (laminar := (side.reynolds < TRANSITION).sum()):
            cause = tr(
                "The {side} stream is laminar in {laminar} of the points, where n is near 0.33, not {n:g}.",
                side=in_words(side.name),
                laminar=laminar,
                n=self.n,
            )
            remedy = tr("Fit laminar and turbulent points apart, each with its exponent.")
            yield Doubt("laminar-points", f"{cause} {remedy}")

    def _for_a_steeper_film(self) -> str:
        if self.is_exponent_fitted:
            return tr("Give the exponent as a number, or add points at higher flows.")
        cause = tr("UA rises faster with flow than n = {n:g} allows.", n=self.n)
        remedy = tr('Try exponent = "fit", or a higher number.')
        if len(self.sides[0].flow.value) < points_needed(len(self.sides), is_exponent_fitted=True):
            remedy = tr('Add a point and try exponent = "fit", or a higher number.')
        return f"{cause} {remedy}"


def points_needed(sides: int, *, is_exponent_fitted: bool) -> int:
    """One more than there are parameters."""
    return sides + (3 if is_exponent_fitted else 2)


def fit_wilson(sides: Sequence[Side], resistance: Uncertain, exponent: float | None) -> WilsonFit:
    """Fits the points' 1/UA. With no `exponent`, that is fitted too."""
    n = exponent or _best_exponent(sides, resistance.value)
    terms = [derived(side.term, side.flow, Uncertain(np.asarray(n))) for side in sides]
    regressors = terms
    if not exponent:
        coefficients, _ = _least_squares(sides, resistance.value, n)
        slope_in_n = -sum(
            b * term.value * np.log(side.flow.value / side.drift.viscosity)
            for side, term, b in zip(sides, terms, coefficients[1:], strict=True)
        )
        regressors = [*terms, Uncertain(np.asarray(slope_in_n))]
    found = fit_linear(regressors, resistance, scale=resistance.value).coefficients
    # At a limit of the search the last coefficient is not zero, and the values are those at the limit.
    values, _ = _least_squares(sides, resistance.value, n)
    rest, *slopes = (Uncertain(value, found[at].effects) for at, value in enumerate(values))
    fitted_exponent = Uncertain(np.asarray(n), {} if exponent else found[-1].effects)
    return WilsonFit(sides, rest, slopes, fitted_exponent, is_exponent_fitted=not exponent)


def _least_squares(sides: Sequence[Side], resistance: Array, exponent: float) -> tuple[Array, Array]:
    terms = [side.term(side.flow.value, exponent) for side in sides]
    return least_squares([np.ones_like(resistance), *terms], resistance)


def _best_exponent(sides: Sequence[Side], resistance: Array) -> float:
    from scipy.optimize import minimize_scalar

    def misfit(exponent: float) -> float:
        _, residuals = _least_squares(sides, resistance, exponent)
        return float(residuals @ residuals)

    return float(minimize_scalar(misfit, bounds=EXPONENT_RANGE, method="bounded").x)
