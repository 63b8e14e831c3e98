"""A point's uncertainty laid open: each source's share of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from config.arrays import Array, Index
from config.language import tr
from config.units.unit import parse_unit
from reduction.engine.evaluation import Evaluation
from reduction.framework.point_tables import MOST_DETAILED_POINTS, POINT

DEGREES = "degrees of freedom"
OF_SCATTER = " (scatter)"  # after a channel's name
WORDED_SOURCES = ("noise in ", "shared calibration ")  # before a name
_COLUMNS = [POINT, "analysis", "result", "source", "contribution", "unit", "share [%]", DEGREES]
_NEGLIGIBLE = 1e-8  # of a variance: the noise of the differences that the slopes come from


class _Shares(NamedTuple):
    """What one source adds to one result, in the points where it adds anything."""

    analysis: str
    result: str
    source: str
    unit: str
    points: Index
    changes: Array
    shares: Array
    degrees: Array


def source_in_words(source: str) -> str:
    """A source's name in a budget, which is English in every file, in the language in use."""
    if (name := source.removeprefix("noise in ")) != source:
        return tr("noise in {name}", name=name)
    if (name := source.removeprefix("shared calibration ")) != source:
        return tr("shared calibration {name}", name=name)
    return source


def budget(evaluations: list[Evaluation]) -> pd.DataFrame:
    """A row for each point, result and source, the largest share first.

    `contribution` is how far one standard uncertainty of the source moves the result. A row of scatter has the
    degrees of freedom of all the scatter in that result.
    """
    parts = [part for evaluation in evaluations if evaluation.bound.states_errors for part in _shares(evaluation)]
    if not parts:
        return pd.DataFrame(columns=_COLUMNS)
    part_of_row = np.repeat(np.arange(len(parts)), [len(part.points) for part in parts])
    points = np.concatenate([part.points for part in parts])
    changes = np.concatenate([part.changes for part in parts])
    shares = np.concatenate([part.shares for part in parts])
    results = list(dict.fromkeys((part.analysis, part.result) for part in parts))
    result_of_part = np.array([results.index((part.analysis, part.result)) for part in parts])
    order = np.lexsort((-shares, result_of_part[part_of_row], points))

    def by_row(words: list[str]) -> ExtensionArray:
        return pd.Series(words).array.take(part_of_row[order])

    return pd.DataFrame(
        {
            POINT: points[order] + 1,
            "analysis": by_row([part.analysis for part in parts]),
            "result": by_row([part.result for part in parts]),
            "source": by_row([part.source for part in parts]),
            "contribution": changes[order],
            "unit": by_row([part.unit for part in parts]),
            "share [%]": 100 * shares[order],
            DEGREES: np.concatenate([part.degrees for part in parts])[order],
        }
    )


def _shares(evaluation: Evaluation) -> Iterator[_Shares]:
    uncertainty = evaluation.uncertainty
    for result in evaluation.results:
        if result.name not in evaluation.outcome.values:
            continue
        known = np.isfinite(evaluation.outcome.values[result.name])
        for (source, is_scatter), changes in uncertainty.contributions.items():
            if result.name not in changes:
                continue
            share = (changes[result.name] / uncertainty.standard[result.name]) ** 2
            points = np.flatnonzero((known & (share > _NEGLIGIBLE))[:MOST_DETAILED_POINTS])
            if len(points):
                label = evaluation.bound.label(source)
                degrees = uncertainty.scatter[result.name].degrees_of_freedom if is_scatter else known * np.nan
                yield _Shares(
                    analysis=evaluation.bound.name,
                    result=result.name,
                    source=label + OF_SCATTER if is_scatter else label,
                    unit=result.uncertainty_unit,
                    points=points,
                    changes=changes[result.name][points] / parse_unit(result.unit).scale,
                    shares=share[points],
                    degrees=degrees[points],
                )
