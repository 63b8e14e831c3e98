"""First-order propagation (JCGM 100) through a whole analysis, by nudging one source of error at a time.

The analysis is computed again with a source moved by a thousandth of its standard uncertainty, which gives the slope
of every result. A source used twice is nudged in both places at once, so it stays correlated with itself. Whatever a
nudge does not touch comes out of the cache in `Values`, as the very same array, and is skipped here. Rows of a log need
only the sum of squares. Points also keep each source's part for the budget, and add the scatter of their readings.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from config.arrays import Array
from reduction.engine.scatter import MeanError, Scatter
from reduction.framework.analysis import Arrays
from reduction.framework.values import Source, Values
from reduction.stats.coverage_factor import coverage_factor
from reduction.stats.uncertain import Uncertain, Variance

# Of a standard uncertainty: small enough to be a derivative, large enough to rise above CoolProp's noise.
NUDGE = 1e-3


@dataclass(frozen=True)
class Uncertainty:
    """Of each result, in SI."""

    standard: Arrays
    u95: Arrays
    # For points: what one standard uncertainty of a source, or of its scatter (True), does to the results.
    contributions: Mapping[tuple[Source, bool], Arrays]
    scatter: Mapping[str, MeanError]  # of each result that has any

    def attached_to(self, name: str, value: Array) -> Uncertain:
        """The value of this result in each point, with the effect of each source and its scatter."""
        effects: dict[Hashable, Array] = {
            source: changes[name]
            for (source, is_scatter), changes in self.contributions.items()
            if name in changes and not is_scatter
        }
        error = self.scatter.get(name)
        return Uncertain(value, effects, error and Variance(error.uncertainty**2, error.degrees_of_freedom))


def propagate(
    compute: Callable[[Values], Arrays],
    values: Values,
    nominal: Arrays,
    sources: Iterable[Source],
    scatter: Scatter | None,
) -> Uncertainty:
    """The uncertainty of each of the `nominal` results, which `compute` gives from these values."""
    sizes = dict(_sizes(values, sources, scatter))
    quickly = None if values.of_points else _combined_quickly(compute, values, nominal, sizes)
    if quickly:
        return Uncertainty(quickly, {name: 2 * u for name, u in quickly.items()}, {}, {})

    variance = {name: np.zeros(values.rows) for name in nominal}
    contributions: dict[tuple[Source, bool], dict[str, Array]] = {}
    slopes: dict[str, dict[str, Array]] = {}  # by result and channel
    for source, size in sizes.items():
        per_size = 1 / np.where(size > 0, size, np.inf)
        stated = values.standard_uncertainty(source)
        stated = None if stated is None else np.nan_to_num(stated)
        contributions[source, False] = {}
        through_time = _changes_through_time(compute, values, nominal, source)
        for name, change in _changes(compute, values, nominal, source, size).items():
            if isinstance(source, str):
                slopes.setdefault(name, {})[source] = change * per_size
            if stated is not None:
                own = change * stated * per_size + through_time.get(name, 0.0)
                contributions[source, False][name] = own
                variance[name] += own * own

    errors: dict[str, MeanError] = {}
    if scatter:
        for name, by_channel in slopes.items():
            errors[name], parts = _scatter_of_result(scatter, by_channel)
            variance[name] += errors[name].uncertainty ** 2
            for channel, part in parts.items():
                contributions.setdefault((channel, True), {})[name] = part
    standard = {name: np.sqrt(variance[name]) for name in nominal}
    u95 = {name: expanded(standard[name], errors.get(name)) if scatter else 2 * standard[name] for name in nominal}
    return Uncertainty(standard, u95, contributions if values.of_points else {}, errors)


def expanded(standard: Array, scatter: MeanError | None) -> Array:
    """To 95 %, by Student's t at the Welch–Satterthwaite degrees of freedom. `standard` includes the scatter."""
    if scatter is None:
        return coverage_factor(np.inf) * standard
    share = (scatter.uncertainty / np.where(standard > 0, standard, np.inf)) ** 4
    degrees = scatter.degrees_of_freedom / np.maximum(np.nan_to_num(share), 1e-12)
    return coverage_factor(degrees) * standard


def _scatter_of_result(scatter: Scatter, slopes: Arrays) -> tuple[MeanError, dict[str, Array]]:
    """The error that scatter leaves in a result, and each channel's part of it.

    The channels' deviations are added batch by batch, so those that swing together cancel as they do in the result.
    """
    known = np.nan_to_num(np.array(list(slopes.values())))
    effects = known[..., np.newaxis] * np.array([scatter.deviations[name] for name in slopes])
    together = effects.sum(axis=0)
    error = scatter.error_of_mean(together)
    weights = np.maximum((effects * together).sum(axis=-1), 0.0)
    shares = weights / np.where(weights.any(axis=0), weights.sum(axis=0), np.inf)
    parts = {
        name: np.sign(slope) * np.sqrt(share) * error.uncertainty
        for (name, slope), share in zip(slopes.items(), shares, strict=True)
    }
    return error, parts


def _sizes(values: Values, sources: Iterable[Source], scatter: Scatter | None) -> Iterator[tuple[Source, Array]]:
    """How far each source that has an error or a scatter is in doubt, which sets the size of its nudge."""
    for source in sources:
        size = values.standard_uncertainty(source)
        if scatter and isinstance(source, str):
            size = np.hypot(scatter.deviations[source].std(axis=-1), 0.0 if size is None else size)
        if size is None:
            continue
        if np.isnan(size.max(initial=0.0)):  # a missing reading must not spoil the results that do without it
            size = np.fmax(size, 0.0)
        yield source, size


def _combined_quickly(
    compute: Callable[[Values], Arrays], values: Values, nominal: Arrays, sizes: Mapping[Source, Array]
) -> Arrays | None:
    """The standard uncertainties alone, with no array made for a change. None if a nudge emptied a result."""
    sums = {name: np.zeros(values.rows) for name in nominal}
    change = np.empty(values.rows)
    for source, size in sizes.items():
        for name, above in compute(values.shifted({source: NUDGE * size}, {source: np.asarray(NUDGE)})).items():
            if above is not nominal[name]:
                np.subtract(above, nominal[name], out=change)
                sums[name] += np.multiply(change, change, out=change)
    for name, total in sums.items():
        if _has_new_gaps(total, nominal[name]):
            return None
        np.sqrt(total, out=total)
        total *= 1 / NUDGE
    return sums


def _has_new_gaps(change: Array, nominal: Array) -> bool:
    """Whether a nudge emptied a row that had a result."""
    return bool(np.isnan(change.max(initial=0.0)) and (np.isnan(change) & np.isfinite(nominal)).any())


def _changes_through_time(
    compute: Callable[[Values], Arrays], values: Values, nominal: Arrays, source: Source
) -> dict[str, Array]:
    """How far one standard uncertainty of the source in the earlier rows moves each result, by rates and integrals."""
    if not any(moving == source for _, moving in values.over_time):
        return {}
    above = compute(values.shifted({source: np.asarray(0.0)}, {source: np.asarray(NUDGE)}))
    return {name: (above[name] - nominal[name]) / NUDGE for name in nominal}


def _changes(
    compute: Callable[[Values], Arrays], values: Values, nominal: Arrays, source: Source, uncertainty: Array
) -> dict[str, Array]:
    """How far one standard uncertainty of the source moves each result that it touches."""
    above = compute(values.shifted({source: NUDGE * uncertainty}))
    changes = {name: (above[name] - nominal[name]) / NUDGE for name in nominal if above[name] is not nominal[name]}
    if not any(_has_new_gaps(change, nominal[name]) for name, change in changes.items()):
        return changes
    # At the edge of a result's domain, only the other side has a slope.
    below = compute(values.shifted({source: -NUDGE * uncertainty}))
    return {
        name: np.where(np.isnan(change), (nominal[name] - below[name]) / NUDGE, change)
        for name, change in changes.items()
    }
