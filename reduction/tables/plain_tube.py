"""An enhanced tube against the plain one: Nu/Nu₀, f/f₀, and the performance factor (Nu/Nu₀)/(f/f₀)^⅓.

Nu₀ = C Re^a Pr^0.4 and f₀ = B Re^b are fitted to the plain tube's points, laminar and turbulent apart, and evaluated at
each point's own Re and Pr. The fits keep the instruments' errors, which so cancel in a ratio as far as they are shared.
"""

from collections.abc import Mapping

import numpy as np

from config.arrays import Array, Mask
from config.documents.schema import Mistake
from config.language import tr
from reduction.analyses.heated_tube.checks import OF_THE_REGIME
from reduction.correlations.convection import TRANSITION
from reduction.figures.dataset import Dataset
from reduction.figures.variables import Texts, Variable, stated_only
from reduction.framework.typesetting import symbol
from reduction.stats.regression import fit_logarithms, varies_by_more_than
from reduction.stats.uncertain import Uncertain, derived

OUTSIDE_BASELINE = "outside-baseline"

_PRANDTL_EXPONENT = 0.4
_FEWEST_POINTS = 3
_LEAST_SPAN = 0.25  # of Re: over less, its exponent would be fitted to noise
_REACH = 1.1  # by which Re may pass the plain tube's range, as the same flow does when the water is warmer
_SIZES = ("tube.inner_diameter", "duct.width", "duct.height", "duct.rod_diameter", "duct.bore", "duct.flow_area")


def compare_with_plain(dataset: Dataset, plain: Mapping[str, object]) -> list[str]:
    """Gives each heated tube of the dataset `Nu_ratio`, `f_ratio` and `performance`, and returns notices.

    `plain` picks the plain tube's points, as a `where` does. Raises Mistake if they give no baseline.
    """
    analyses = (
        name for run in dataset.runs for name, analysis in run.analyses.items() if analysis.kind == "heated-tube"
    )
    tubes = list(dict.fromkeys(analyses))
    if not tubes:
        raise Mistake(tr("No run has a heated-tube analysis to set against a plain tube."))
    is_plain = np.isin(dataset.point_of_row, dataset.where(plain).point_of_row)
    return [f"{tube}: {notice}" for tube in tubes for notice in _compare(dataset, tube, is_plain)]


def _compare(dataset: Dataset, tube: str, is_plain: Mask) -> list[str]:
    notices = _of_other_bores(dataset, tube)
    reynolds = stated_only(dataset[f"{tube}.Re"].uncertain)
    nusselt = dataset[f"{tube}.Nu"]
    reduced = derived(
        lambda nu, pr: nu / pr**_PRANDTL_EXPONENT,
        stated_only(nusselt.uncertain),
        stated_only(dataset[f"{tube}.Pr"].uncertain),
    )
    heat, is_outside = _over_baseline(reduced, reynolds, is_plain & nusselt.sound(OF_THE_REGIME))
    if np.isnan(heat.value).all():
        raise Mistake(
            tr(
                "The plain tube gives no baseline for {tube}.Nu. That needs {count} points without flags, "
                "all laminar or all turbulent, that span a quarter or more in Re.",
                tube=tube,
                count=_FEWEST_POINTS,
            )
        )
    dataset.add(_ratio(f"{tube}.Nu_ratio", "Nu/Nu_0", tr("Nu over the plain tube's"), heat, nusselt, is_outside))

    if f"{tube}.f" in dataset:
        factor = dataset[f"{tube}.f"]
        friction, is_beyond = _over_baseline(
            stated_only(factor.uncertain), reynolds, is_plain & factor.sound(OF_THE_REGIME)
        )
        dataset.add(_ratio(f"{tube}.f_ratio", "f/f_0", tr("f over the plain tube's"), friction, factor, is_beyond))
        performance = derived(lambda nu, f: nu / np.cbrt(f), heat, friction)
        is_outside |= is_beyond & np.isfinite(factor.values)
        dataset.add(_ratio(f"{tube}.performance", "η", tr("Performance factor"), performance, nusselt, is_outside))
        if np.isnan(friction.value).all():
            notices.append(
                tr("The plain tube's pressure drops give no baseline for f, so there is no performance factor.")
            )
    else:
        notices.append(tr("With no pressure_drop there is no f, and so no performance factor."))
    if count := int((is_outside & np.isfinite(nusselt.values)).sum()):
        notices.append(
            tr(
                "{flag} ({count} of {total} points): the plain tube was not measured at that Re.",
                flag=OUTSIDE_BASELINE,
                count=count,
                total=len(dataset),
            )
        )
    return notices


def _over_baseline(measured: Uncertain, reynolds: Uncertain, is_baseline: Mask) -> tuple[Uncertain, Mask]:
    """Each value over the baseline's power law in Re, and the points whose Re that law does not cover."""
    count = len(measured.value)
    ratio = Uncertain(np.full(count, np.nan))
    is_outside = np.ones(count, dtype=bool)
    for regime in (reynolds.value < TRANSITION, reynolds.value >= TRANSITION):
        used = is_baseline & regime & (measured.value > 0) & (reynolds.value > 0)
        covered = reynolds.value[used]
        if used.sum() < _FEWEST_POINTS or not varies_by_more_than(covered, _LEAST_SPAN):
            continue
        law = fit_logarithms([reynolds[used]], measured[used]).coefficients
        with np.errstate(all="ignore"):
            own = derived(lambda y, re, log_c, a: y / np.exp(log_c) / re**a, measured, reynolds, law[0], law[1])
        ratio = _where(regime, own, ratio)
        is_outside &= ~(regime & (reynolds.value > covered.min() / _REACH) & (reynolds.value < covered.max() * _REACH))
    return ratio, is_outside


def _where(chosen: Mask, one: Uncertain, other: Uncertain) -> Uncertain:
    def choose(first: Array, second: Array) -> Array:
        return np.where(chosen, first, second)

    with np.errstate(all="ignore"):
        return derived(choose, one, other)


def _ratio(name: str, notation: str, label: str, ratio: Uncertain, like: Variable, is_outside: Mask) -> Variable:
    flags: Texts = like.flags.copy()
    flags[is_outside] = [f"{text} {OUTSIDE_BASELINE}".strip() for text in flags[is_outside]]
    with np.errstate(all="ignore"):
        u95: Array = np.where(np.isfinite(ratio.value), ratio.u95, np.nan)
    return Variable(name, symbol(notation), label, "-", ratio, u95, flags)


def _of_other_bores(dataset: Dataset, tube: str) -> list[str]:
    """A notice if the runs' Re, Nu and f are not all on one bore."""
    sizes = [dataset[f"{tube}.{key}"].values for key in _SIZES if f"{tube}.{key}" in dataset]
    if all(np.allclose(size, size[0], rtol=1e-6, equal_nan=True) for size in sizes):
        return []
    return [
        tr("The runs' passages differ in size, but the ratios hold only on the plain bore. Give every run its sizes.")
    ]
