"""A straight line fitted to the window that ends at each row, for all rows at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from config.arrays import Array

Index = NDArray[np.intp]


@dataclass(frozen=True)
class Lines:
    mean: Array
    slope: Array
    variance: Array  # about the line
    _windows: "MovingWindows"
    _reading: Array

    def slope_error(self, rows: Index) -> Array:
        return np.sqrt(self.variance[rows] * self._windows.leverage[rows])

    def worst_end(self) -> Array:
        """How far the window's first or last row lies from the line."""
        first, last = self._reading.take(self._windows.start), self._reading - self.mean
        first -= self.mean
        for distance, time in zip((first, last), self._windows.ends, strict=True):
            distance -= self.slope * time
            np.abs(distance, out=distance)
        return np.maximum(first, last, out=first)


class MovingWindows:
    """Holds what depends only on the times, which all channels share."""

    def __init__(self, clock: Array, start: Index) -> None:
        self.start, self._share = start, 1 / (np.arange(len(clock)) - start + 1)
        self._total = np.zeros(len(clock) + 1)
        self._t = t = clock - clock[-1] / 2
        self._t_mean = self._mean(t)
        self._weight = 1 / (self._mean(t * t) - self._t_mean**2)
        self.leverage = self._share * self._weight
        self.ends = t[start] - self._t_mean, t - self._t_mean

    def fit(self, reading: Array) -> Lines:
        """A window that holds a missing reading gives nonsense, and must be ruled out by the caller."""
        centre = reading[0]  # keeps the sums of squares small
        if np.isnan(reading.max()):
            centre = np.nan_to_num(reading[np.isfinite(reading).argmax()])
            reading = np.where(np.isnan(reading), centre, reading)
        x = reading - centre
        mean, covariance, variance = self._mean(x), self._mean(self._t * x), self._mean(x * x)
        covariance -= self._t_mean * mean
        slope = covariance * self._weight
        variance -= mean * mean
        variance -= slope * covariance
        mean += centre
        return Lines(mean, slope, np.abs(variance, out=variance), self, reading)  # rounding may have made it negative

    def _mean(self, values: Array) -> Array:
        np.cumsum(values, out=self._total[1:])
        mean = self._total.take(self.start)
        np.subtract(self._total[1:], mean, out=mean)
        mean *= self._share
        return mean
