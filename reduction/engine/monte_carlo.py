"""A check of each point's first-order uncertainty, by drawing its errors at random (JCGM 101)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from config.arrays import Array
from config.units.unit import parse_unit
from reduction.engine.evaluation import Evaluation
from reduction.framework.point_tables import MOST_DETAILED_POINTS, POINT
from reduction.framework.values import Source, error_of

_COLUMNS = [POINT, "analysis", "result", "unit", "value", "u95", "mean", "sd", "low", "high", "valid [%]", "agrees"]
_AGREEMENT = 0.15  # of u95. Purely rectangular errors alone narrow a true 95 % interval by 18 % against 2u.
_DRAWS_AT_ONCE = 5000


def monte_carlo(evaluations: list[Evaluation], draws: int, seed: int) -> pd.DataFrame:
    """A row for each point and result: the draws' interval, and whether the first-order one agrees with it."""
    random = np.random.default_rng(seed)
    rows: list[list[object]] = []
    for evaluation in evaluations:
        if evaluation.bound.states_errors:
            for point in range(min(evaluation.values.rows, MOST_DETAILED_POINTS)):
                rows += _rows_of_point(evaluation, point, draws, random)
    return pd.DataFrame(rows, columns=_COLUMNS)


def _rows_of_point(
    evaluation: Evaluation, point: int, draws: int, random: np.random.Generator
) -> Iterator[list[object]]:
    parts = np.array_split(np.empty(draws), int(np.ceil(draws / _DRAWS_AT_ONCE)))
    batches = [_draw(evaluation, point, len(part), random) for part in parts]
    for result in evaluation.results:
        if result.name not in batches[0]:
            continue
        value = float(evaluation.outcome.values[result.name][point])
        if np.isfinite(value):
            unit = parse_unit(result.unit)
            u95 = float(evaluation.uncertainty.u95[result.name][point])
            drawn = np.concatenate([batch[result.name] for batch in batches])
            summary = _summarise(unit.from_si(drawn), unit.from_si(value), u95 / unit.scale)
            yield [point + 1, evaluation.bound.name, result.name, result.unit, *summary]


def _draw(evaluation: Evaluation, point: int, count: int, random: np.random.Generator) -> dict[str, Array]:
    """The results of one point, so many times, with each error drawn from its own distribution."""
    values = evaluation.values.repeated(point, count)
    shifts: dict[Source, Array] = {}
    for source in evaluation.bound.sources:
        if error := error_of(values.rig, source):
            shifts[source] = error.draw(values.as_stated(source), random, count)
    past = {
        source: _in_standard_uncertainties(shifts[source], values.standard_uncertainty(source), random)
        for source in shifts
        if any(moving == source for _, moving in values.over_time)
    }
    tuning = {name: np.full(count, weights[point]) for name, weights in evaluation.tuning.items()}
    drawn = dict(evaluation.bound.analysis.compute_tuned(values.shifted(shifts, past), tuning).values)
    for name, scatter in evaluation.uncertainty.scatter.items():
        if scatter.uncertainty[point] > 0:
            spread = scatter.uncertainty[point] * random.standard_t(scatter.degrees_of_freedom[point], count)
            drawn[name] = drawn[name] + spread
    return drawn


def _in_standard_uncertainties(errors: Array, size: Array | None, random: np.random.Generator) -> Array:
    """The errors over their size. One that vanishes in this point, as a share of zero does, is drawn afresh."""
    return np.asarray(np.where(np.asarray(size) > 0, errors / np.asarray(size), random.standard_normal(len(errors))))


def _summarise(drawn: Array, value: float, u95: float) -> list[object]:
    """The cells from `value` to `agrees`."""
    valid = drawn[np.isfinite(drawn)]
    if len(valid) < 2:
        return [value, u95, np.nan, np.nan, np.nan, np.nan, 0.0, False]
    low, high = np.percentile(valid, [2.5, 97.5])
    # The first-order interval may be the wider one, by what rectangular errors explain, but not the narrower.
    slack = _AGREEMENT * u95 + 1e-6 * abs(value)
    ends_agree = all(-2 * slack <= reach - u95 <= slack for reach in (value - low, high - value))
    share = len(valid) / len(drawn)
    return [value, u95, valid.mean(), valid.std(ddof=1), low, high, 100 * share, bool(ends_agree and share > 0.99)]
