"""Costly functions of one or two variables, tabulated where they are needed and checked against themselves.

Cells are cubic and lie on a fixed grid, so a value never depends on which rows came with it. A cell that misses the
tolerance, as at a phase boundary or near the critical point, is evaluated directly.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from config.arrays import Array

TOLERANCE = 1e-6  # of the function's change across a cell
_ROUNDING = 1e-11  # of its value: the noise in CoolProp's own solvers
_NODES = np.array([0.0, 0.25, 0.75, 1.0])
_CHECKS = np.array([0.1, 0.5, 0.9])  # where a cubic through those nodes errs most
_FIT = np.linalg.inv(np.vander(_NODES))
_DENSE = 4096  # so many cells are quicker to count than to sort


class Curve:
    def __init__(self, function: Callable[[Array], Array], cell_width: float) -> None:
        self._function = function
        self._width = cell_width
        self._cubics: dict[float, Array] = {}

    def __call__(self, x: Array) -> Array:
        return self._along(np.ravel(x)).reshape(np.shape(x))

    def _along(self, x: Array) -> Array:
        known = np.isfinite(x)
        if not known.all():
            return _where_known(known, self._along, x)
        if not len(x):
            return x
        t = x / self._width
        t -= (floor := np.floor(t))
        cells, cell_of_row = _distinct(floor)
        if new := [cell for cell in cells if cell not in self._cubics]:
            self._tabulate(new)
        cubics = np.array([self._cubics[cell] for cell in cells])
        y = _horner(cubics.take(cell_of_row, axis=0).T, t)
        if np.isnan(cubics[:, 0]).any():
            distinct, index = np.unique(x[direct := np.isnan(y)], return_inverse=True)
            y[direct] = self._function(distinct)[index]
        return y

    def _tabulate(self, cells: list[float]) -> None:
        x = (np.array(cells)[:, None] + np.concatenate([_NODES, _CHECKS])) * self._width
        for cell, y in zip(cells, self._function(x.ravel()).reshape(x.shape), strict=True):
            cubic = _FIT @ (y[:4] - y[0])
            cubic[3] = y[0]
            self._cubics[cell] = _if_trusted(cubic, np.polyval(cubic, _CHECKS) - y[4:], y)


class Surface:
    def __init__(self, function: Callable[[Array, Array], Array], cell_size: tuple[float, float]) -> None:
        self._function = function
        self._size = cell_size
        self._bicubics: dict[tuple[float, float], Array] = {}

    def __call__(self, x: Array, y: Array) -> Array:
        x, y = np.broadcast_arrays(x, y)
        return self._over(x.ravel(), y.ravel()).reshape(x.shape)

    def _over(self, x: Array, y: Array) -> Array:
        known = np.isfinite(x + y)
        if not known.all():
            return _where_known(known, self._over, x, y)
        if not len(x):
            return x
        s, t = x / self._size[0], y / self._size[1]
        (columns, column_of_row), (rows, row_of_row) = _distinct(left := np.floor(s)), _distinct(low := np.floor(t))
        codes, cell_of_row = _distinct(column_of_row * float(len(rows)) + row_of_row)
        cells = [(columns[int(code) // len(rows)], rows[int(code) % len(rows)]) for code in codes]
        if new := [cell for cell in cells if cell not in self._bicubics]:
            self._tabulate(new)
        bicubics, s, t = np.stack([self._bicubics[cell] for cell in cells], axis=1), s - left, t - low
        z = _horner([_horner(cubics.take(cell_of_row, axis=0).T, t) for cubics in bicubics], s)
        if np.isnan(bicubics[0, :, 0]).any():
            direct = np.isnan(z)
            z[direct] = self._function(x[direct], y[direct])
        return z

    def _tabulate(self, cells: list[tuple[float, float]]) -> None:
        grids = [np.meshgrid(places, places, indexing="ij") for places in (_NODES, _CHECKS)]
        s, t = (np.concatenate([grid[axis].ravel() for grid in grids]) for axis in (0, 1))
        corners = np.array(cells)
        x, y = (corners[:, :1] + s) * self._size[0], (corners[:, 1:] + t) * self._size[1]
        at_checks = np.vander(_CHECKS, 4)
        for cell, z in zip(cells, self._function(x.ravel(), y.ravel()).reshape(x.shape), strict=True):
            bicubic = _FIT @ (z[:16] - z[0]).reshape(4, 4) @ _FIT.T
            bicubic[3, 3] = z[0]
            self._bicubics[cell] = _if_trusted(bicubic, (at_checks @ bicubic @ at_checks.T).ravel() - z[16:], z)


def _where_known(known: NDArray[np.bool_], function: Callable[..., Array], *arguments: Array) -> Array:
    result = np.full(len(known), np.nan)
    result[known] = function(*(argument[known] for argument in arguments))
    return result


def _distinct(whole_numbers: Array) -> tuple[list[float], NDArray[np.intp]]:
    """As np.unique with its inverse."""
    lowest = whole_numbers.min()
    if whole_numbers.max() - lowest > _DENSE:
        cells, index = np.unique(whole_numbers, return_inverse=True)
        return cells.tolist(), index
    index = (whole_numbers - lowest).astype(np.intp)
    present = np.bincount(index) > 0
    return (np.flatnonzero(present) + lowest).tolist(), index if present.all() else (present.cumsum() - 1).take(index)


def _horner(coefficients: Sequence[Array] | Array, t: Array) -> Array:
    total: Array = coefficients[0] * t
    for coefficient in coefficients[1:-1]:
        total += coefficient
        total *= t
    total += coefficients[-1]
    return total


def _if_trusted(coefficients: Array, errors: Array, values: Array) -> Array:
    trusted = np.abs(errors).max() <= TOLERANCE * np.ptp(values) + _ROUNDING * abs(values[0])
    return coefficients if trusted else np.full_like(coefficients, np.nan)
