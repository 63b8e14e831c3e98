"""Measurements against published correlations: the statistics of their deviations, and their figures."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from config.arrays import Array, Mask
from config.language import tr, tr_counted
from reduction.framework.analysis import Arrays, Figure
from reduction.framework.flags import Flags, outside_range_of
from reduction.framework.typesetting import symbol, tr_rich

_FAR = 2.0  # a factor that no correlation should miss by
_MOST_NAMED_POINTS = 8


def predicted_name(correlation: str, quantity: str = "h") -> str:
    """The name of the result that holds a correlation's prediction, such as `h_liu_winterton`."""
    return f"{quantity}_{correlation.replace('-', '_')}"


@dataclass(frozen=True)
class CorrelationComparison:
    """A measured quantity beside its predictions. The arrays are of points, or of stations by points."""

    measured: Array
    predicted: Arrays  # by correlation
    usable: Mask
    flags: Flags

    @classmethod
    def of(
        cls, results: Arrays, measured: str, correlations: Sequence[str], usable: Mask, flags: Flags
    ) -> "CorrelationComparison":
        """Of the result `measured`, whose name begins as those of its predictions do."""
        quantity = measured.partition("_")[0]
        predicted = {name: results[predicted_name(name, quantity)] for name in correlations}
        return cls(results[measured], predicted, usable, flags)

    def table(self) -> pd.DataFrame:
        """How far each correlation is from the measurement. It is empty if nothing can be compared."""
        return pd.DataFrame(list(self._rows()))

    def _rows(self) -> Iterator[dict[str, object]]:
        for name, predicted in self.predicted.items():
            deviation = predicted / self.measured - 1
            used = self.usable & np.isfinite(deviation)
            if used.any():
                outside = int(self.flags[outside_range_of(name)][used].sum())
                yield {"correlation": name, **deviation_statistics(deviation[used]), "outside its range": outside}

    def far_from_all(self) -> Mask:
        """Where the measurement is under half of every prediction, or over twice every one."""
        if not self.predicted:
            return np.zeros_like(self.usable)
        predicted = np.array(list(self.predicted.values()))
        too_low = self.measured * _FAR < np.fmin.reduce(predicted)
        too_high = self.measured > _FAR * np.fmax.reduce(predicted)
        return np.asarray(self.usable & (too_low | too_high))


def predictions_of(correlations: Iterable[str], quantity: str = "h") -> list[str]:
    """The names of these correlations' results, as a figure's `curves`."""
    return [predicted_name(name, quantity) for name in correlations]


def parity_figure(correlations: Iterable[str], **keys: Any) -> Figure:
    """The predicted h against the measured."""
    return Figure.of(
        "parity",
        x="h",
        y=predictions_of(correlations),
        series=[],
        parity=30,
        error_bars=False,
        x_label=tr_rich("Measured {symbol}", symbol=symbol("h")),
        y_label=tr_rich("Predicted {symbol}", symbol=symbol("h")),
        caption=tr("Correlations against the measurement"),
        **keys,
    )


def named_points(points: Mask) -> str:
    """Like "point 2" or "points 1, 3", for a notice."""
    numbers = np.flatnonzero(points) + 1
    if len(numbers) > _MOST_NAMED_POINTS:
        return tr("{count:,} points", count=len(numbers))
    return tr_counted("point {numbers}", "points {numbers}", len(numbers), numbers=", ".join(map(str, numbers)))


def deviation_statistics(deviation: Array) -> dict[str, float]:
    """A summary of relative deviations, by heading."""
    return {
        "points": len(deviation),
        "mean deviation [%]": 100 * float(deviation.mean()),
        "mean absolute deviation [%]": 100 * float(np.abs(deviation).mean()),
        "within 30 % [%]": 100 * float(np.mean(np.abs(deviation) <= 0.3)),
    }
