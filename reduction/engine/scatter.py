"""What the scatter of a point's readings adds to the uncertainty of any mean that is made from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from config.arrays import Array, Index

BATCHES = 32  # into which a point's rows are divided, if there are more
_FEWEST_BATCHES = 8
_CHANCE = 1.5  # standard errors of a lag-one autocorrelation
_FEWEST_DEGREES = 3  # even one slow swing shows its whole range, which Student's t for one degree would overstate


class MeanError(NamedTuple):
    """What scatter leaves in a mean."""

    uncertainty: Array  # standard
    degrees_of_freedom: Array


@dataclass(frozen=True)
class Scatter:
    """Every channel's means over the same batches of each point's rows, so that they can be combined batch by batch."""

    deviations: Mapping[str, Array]  # from the point's mean, in SI, by point and batch; zero past a point's last batch
    batches: Index  # of each point
    in_sequence: bool  # the rows followed each other in time, and so may resemble their neighbours

    def error_of_mean(self, deviations: Array) -> MeanError:
        """The error in the mean of a quantity with these deviations, by point and batch.

        While neighbouring batches resemble each other, they are joined in pairs. That lets whole cycles cancel, and a
        slow wander show from under white noise. What resemblance is left lowers the count of independent batches.
        """
        count = np.broadcast_to(self.batches, deviations.shape[:-1]).astype(np.float64)
        variance, lag_one = _variance_and_lag_one(deviations, count)
        if not self.in_sequence:
            return MeanError(np.sqrt(variance / count), np.maximum(count - 1, 1.0))

        joined_count = count
        goes_on = np.ones(count.shape, dtype=bool)
        while deviations.shape[-1] > _FEWEST_BATCHES:
            goes_on &= (lag_one > _CHANCE / np.sqrt(count)) & (joined_count >= 2 * _FEWEST_BATCHES)
            if not goes_on.any():
                break
            deviations = (deviations[..., ::2] + deviations[..., 1::2]) / 2
            joined_count = np.maximum(joined_count // 2, 1)
            joined_variance, joined_lag_one = _variance_and_lag_one(deviations, joined_count)
            count = np.where(goes_on, joined_count, count)
            variance = np.where(goes_on, joined_variance, variance)
            lag_one = np.where(goes_on, joined_lag_one, lag_one)
        independent = np.maximum(count * (1 - lag_one) / (1 + lag_one), np.minimum(count, 2))
        degrees = np.maximum(independent - 1, np.clip(count - 1, 1, _FEWEST_DEGREES))
        return MeanError(np.sqrt(variance / independent), degrees)


def _variance_and_lag_one(deviations: Array, count: Array) -> tuple[Array, Array]:
    """Of the first `count` of each series. A negative autocorrelation counts as none."""
    is_used = np.arange(deviations.shape[-1]) < count[..., np.newaxis]
    squares = (deviations * deviations * is_used).sum(axis=-1)
    changes = (np.diff(deviations, axis=-1) ** 2 * is_used[..., 1:]).sum(axis=-1)
    lag_one = 1 - changes / np.where(squares > 0, 2 * squares, np.inf)
    return squares / np.maximum(count - 1, 1), np.where(squares > 0, np.clip(lag_one, 0.0, 1.0), 0.0)
