"""First-order propagation (JCGM 100) through a whole analysis, by nudging one source of error at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from config.arrays import Array
from reduction.analysis import Arrays
from reduction.student import coverage_factor
from reduction.values import Source, Values

# Of a standard uncertainty: small enough to be a derivative, large enough to rise above CoolProp's noise.
_NUDGE = 1e-3


@dataclass(frozen=True)
class Scatter:
    """The standard uncertainty of a channel's mean over a steady point, in SI."""

    uncertainty: Array
    degrees_of_freedom: Array


@dataclass(frozen=True)
class Uncertainty:
    standard: Arrays
    u95: Arrays
    # For points: what one standard uncertainty of a source, or of its scatter (True), does to the results.
    contributions: Mapping[tuple[Source, bool], Arrays]


def propagate(
    compute: Callable[[Values], Arrays],
    values: Values,
    nominal: Arrays,
    sources: Iterable[Source],
    scatter: Mapping[str, Scatter],
) -> Uncertainty:
    """A source used twice is nudged in both places at once, so it stays correlated with itself."""
    sizes = dict(_sizes(values, sources, scatter))
    if not values.of_points and (standard := _combined_quickly(compute, values, nominal, sizes)):
        return Uncertainty(standard, {name: 2 * u for name, u in standard.items()}, {})
    variance = {name: np.zeros(values.rows) for name in nominal}
    welch_sum = {name: np.zeros(values.rows) for name in nominal if scatter}
    contributions: dict[tuple[Source, bool], Arrays] = {}
    for source, total in sizes.items():
        observed = scatter.get(source) if isinstance(source, str) else None
        changes = _changes(compute, values, nominal, source, total)
        scattered = np.nan_to_num(observed.uncertainty / total) if observed else 0.0
        for name, change in changes.items():
            variance[name] += change * change
            if observed:
                welch_sum[name] += (change * scattered) ** 4 / observed.degrees_of_freedom
        if values.of_points:
            for is_scatter, share in ((False, np.sqrt(1 - scattered**2)), (True, scattered)):
                contributions[source, is_scatter] = {name: change * share for name, change in changes.items()}
    standard = {name: np.sqrt(variance[name]) for name in nominal}
    factors = _student_t(np.array([*variance.values()]), np.array([*welch_sum.values()])) if scatter else repeat(2.0)
    coverage = dict(zip(nominal, factors, strict=False))
    return Uncertainty(standard, {name: coverage[name] * standard[name] for name in nominal}, contributions)


def _sizes(values: Values, sources: Iterable[Source], scatter: Mapping[str, Scatter]) -> Iterator[tuple[Source, Array]]:
    """The standard uncertainty of each source that has one."""
    for source in sources:
        size = values.standard_uncertainty(source)
        if isinstance(source, str) and (observed := scatter.get(source)):
            size = np.hypot(observed.uncertainty, 0.0 if size is None else size)
        if size is not None:  # a missing reading must not spoil the results that do without it
            yield source, np.fmax(size, 0.0) if np.isnan(size.max(initial=0.0)) else size


def _combined_quickly(
    compute: Callable[[Values], Arrays], values: Values, nominal: Arrays, sizes: Mapping[Source, Array]
) -> Arrays | None:
    """The standard uncertainties alone, with no array made for a change. None if a nudge emptied a result."""
    sums, change = {name: np.zeros(values.rows) for name in nominal}, np.empty(values.rows)
    for source, size in sizes.items():
        for name, above in compute(values.shifted({source: _NUDGE * size})).items():
            if above is not nominal[name]:
                np.subtract(above, nominal[name], out=change)
                sums[name] += np.multiply(change, change, out=change)
    for name, total in sums.items():
        if _has_new_gaps(total, nominal[name]):
            return None
        np.sqrt(total, out=total)
        total *= 1 / _NUDGE
    return sums


def _has_new_gaps(change: Array, nominal: Array) -> bool:
    return bool(np.isnan(change.max(initial=0.0)) and (np.isnan(change) & np.isfinite(nominal)).any())


def _changes(
    compute: Callable[[Values], Arrays], values: Values, nominal: Arrays, source: Source, uncertainty: Array
) -> dict[str, Array]:
    """How far one standard uncertainty of the source moves each result that it touches."""
    above = compute(values.shifted({source: _NUDGE * uncertainty}))
    changes = {name: (above[name] - nominal[name]) / _NUDGE for name in nominal if above[name] is not nominal[name]}
    if not any(_has_new_gaps(change, nominal[name]) for name, change in changes.items()):
        return changes
    # At the edge of a result's domain, only the other side has a slope.
    below = compute(values.shifted({source: -_NUDGE * uncertainty}))
    return {
        name: np.where(np.isnan(change), (nominal[name] - below[name]) / _NUDGE, change)
        for name, change in changes.items()
    }


def _student_t(variance: Array, welch_sum: Array) -> Array:
    """The 95 % coverage factor at the Welch–Satterthwaite degrees of freedom."""
    return coverage_factor(np.where(welch_sum > 0, variance**2 / welch_sum, np.inf))
