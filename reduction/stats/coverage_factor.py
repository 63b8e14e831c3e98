"""The factor that widens a standard uncertainty to a 95 % interval."""

import numpy as np
from numpy.polynomial.chebyshev import chebval

from config.arrays import Array

_UPPER_QUANTILE = 0.975
_NORMAL_FACTOR = 1.959963984540054  # the limit of Student's t at infinite degrees of freedom
# The logarithm of scipy's `stdtrit` as a Chebyshev series in 1/ν, from 0 to 1. It is right to 1e-12, and spares
# nearly every command the import of scipy, which takes a tenth of its time.
_SERIES = (
    1.533874183165565, 0.940108009482262, 0.074148752032393, -0.005719475081385, -0.000504949530689,
    0.000198209478142, -0.000010444575414, -0.000004693300025, 0.000000767906701, 0.000000123501562,
    -0.000000047320904, -0.000000003589358, 0.000000005159136, -0.000000001441397, 0.000000000153747,
    0.000000000043632, -0.000000000034827, 0.000000000015853, -0.000000000005848, 0.000000000001657,
    -0.000000000000252, -0.000000000000079, 0.000000000000069,
)  # fmt: skip


def coverage_factor(degrees_of_freedom: Array | float) -> Array:
    """Student's t for a two-sided 95 % interval. The degrees of freedom may be fractional or infinite."""
    degrees = np.asarray(degrees_of_freedom, dtype=np.float64)
    is_infinite = np.isposinf(degrees)
    if is_infinite.all():
        return np.full(degrees.shape, _NORMAL_FACTOR)
    factor = np.exp(chebval(2 / np.maximum(degrees, 1) - 1, _SERIES))
    if (degrees < 1).any():
        from scipy.special import stdtrit

        factor = np.where(degrees < 1, stdtrit(degrees, _UPPER_QUANTILE), factor)
    return np.where(is_infinite, _NORMAL_FACTOR, factor)
