"""Costly functions of one or two variables, tabulated where they are needed and checked against themselves.

The variables are cut into cells on a fixed grid, so a value never depends on which rows came with it. A call:

1. interpolates each row whose cell already has a cubic, or a bicubic for two variables;
2. fits every cell that is new, through four nodes along each axis, and checks it at three more;
3. passes the rows that are left, whose cells missed the tolerance as they do near the critical point, to a table of
   finer cells. After two of those, as at a phase boundary, the function itself is evaluated.

Once a log's few cells are known, step 1 is all that runs. Threads may share a table: at worst two fit the same cell,
to the same coefficients.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from config.arrays import Array

TOLERANCE = 1e-6  # of the function's change across a cell
_ROUNDING = 1e-11  # of its value: the noise in CoolProp's own solvers
_NODES = np.array([0.0, 0.25, 0.75, 1.0])
_CHECKS = np.array([0.1, 0.5, 0.9])  # where a cubic through those nodes errs most
_FINER = 4  # times, along each axis, which makes a cubic 256 times as exact
_ROWS_A_CELL = 16  # with more, it is quicker to list every cell in their span than to sort the rows
Cell = tuple[float, ...]  # its lowest corner, in cell widths


class Tabulated:
    """Stands in for a function of arrays. `cell_widths` has one width for each of its variables."""

    def __init__(self, function: Callable[..., Array], *cell_widths: float, refinements: int = 2) -> None:
        self._function = function
        self._finer = None
        if refinements:
            self._finer = Tabulated(function, *(width / _FINER for width in cell_widths), refinements=refinements - 1)
        self._widths = cell_widths
        self._cubics: dict[Cell, Array] = {}  # coefficients from the highest power down; NaN if not to be trusted
        self._no_cubic = np.full(4 ** len(cell_widths), np.nan)

    def __call__(self, *variables: Array) -> Array:
        if len(variables) > 1:
            variables = np.broadcast_arrays(*variables)
        return self._evaluate([np.ravel(x) for x in variables]).reshape(np.shape(variables[0]))

    def _evaluate(self, variables: Sequence[Array]) -> Array:
        result = self._interpolated(variables)
        if not np.isnan(result.max(initial=0.0)):  # the quickest test for any NaN
            return result
        rows = np.flatnonzero(np.isnan(result) & np.isfinite(sum(variables)))
        remaining = [x[rows] for x in variables]
        if len(rows) and self._fit_new_cells(remaining):
            result[rows] = self._interpolated(remaining)
        rows = rows[np.isnan(result[rows])]
        if len(rows) and self._finer:
            result[rows] = self._finer._evaluate([x[rows] for x in variables])
        elif len(rows):
            states, state_of_row = _distinct([x[rows] for x in variables])
            result[rows] = self._function(*states)[state_of_row]
        return result

    def _interpolated(self, variables: Sequence[Array]) -> Array:
        """Each row's value by its cell's cubic; NaN where there is none."""
        rows = len(variables[0])
        places = [x / width for x, width in zip(variables, self._widths, strict=True)]
        corners = [np.floor(place) for place in places]
        spans = [(float(corner.min(initial=np.inf)), float(corner.max(initial=-np.inf))) for corner in corners]
        cells_spanned = math.prod(high - low + 1 for low, high in spans)
        if not math.isfinite(cells_spanned):  # some rows are missing or infinite, so do the others by themselves
            result = np.full(rows, np.nan)
            known = np.all(np.abs(places) < 1e15, axis=0)
            if known.any():
                result[known] = self._interpolated([x[known] for x in variables])
            return result
        for place, corner in zip(places, corners, strict=True):
            place -= corner  # now from 0 to 1 within the cell
        if cells_spanned <= 2 + rows / _ROWS_A_CELL:
            cells, cell_of_row = _cells_in_spans(corners, spans)
        else:
            cells, cell_of_row = _occupied_cells(corners)
        coefficients = np.array([self._cubics.get(cell, self._no_cubic) for cell in cells])
        # A bicubic is four cubics in the last variable, whose values are the coefficients of a cubic in the first.
        cubics = coefficients.reshape(len(cells), -1, 4).swapaxes(0, 1)
        # Four coefficients at a time, since numpy copies 32 bytes as fast as 8.
        terms = [_horner(part.take(cell_of_row, axis=0).T, places[-1]) for part in cubics]
        return terms[0] if len(places) == 1 else _horner(terms, places[0])

    def _fit_new_cells(self, variables: Sequence[Array]) -> bool:
        """Fits and checks each new cell that these states lie in. Returns whether there was any."""
        cells, _ = _occupied_cells([np.floor(x / width) for x, width in zip(variables, self._widths, strict=True)])
        new = [cell for cell in cells if cell not in self._cubics]
        if not new:
            return False
        axes = len(self._widths)
        nodes = len(_NODES) ** axes
        places = np.array([*itertools.product(_NODES, repeat=axes), *itertools.product(_CHECKS, repeat=axes)])
        # These matrices take a cell's values at the nodes to its coefficients, and those to its values at the checks.
        fit = reduce(np.kron, [np.linalg.inv(np.vander(_NODES))] * axes)
        at_checks = reduce(np.kron, [np.vander(_CHECKS, 4)] * axes)
        states = (np.array(new)[:, None] + places) * self._widths
        values = self._function(*states.reshape(-1, axes).T).reshape(len(new), -1)
        for cell, y in zip(new, values, strict=True):
            cubic = fit @ (y[:nodes] - y[0])  # less the corner's value, which would cost digits
            cubic[-1] = y[0]
            error = np.abs(at_checks @ cubic - y[nodes:]).max()
            allowed = TOLERANCE * np.ptp(y) + _ROUNDING * abs(y[0])
            self._cubics[cell] = cubic if error <= allowed else self._no_cubic
        return True


def _cells_in_spans(
    corners: Sequence[Array], spans: Sequence[tuple[float, float]]
) -> tuple[list[Cell], NDArray[np.intp]]:
    """Every cell within the spans, and each row's place among them."""
    index = corners[0] - spans[0][0]
    for corner, (low, high) in zip(corners[1:], spans[1:], strict=True):
        index = index * (high - low + 1) + (corner - low)
    ranges = [range(int(low), int(high) + 1) for low, high in spans]
    return list(itertools.product(*ranges)), index.astype(np.intp)


def _occupied_cells(corners: Sequence[Array]) -> tuple[list[Cell], NDArray[np.intp]]:
    """The cells that hold a row, and each row's place among them."""
    cells, cell_of_row = _distinct(corners)
    return list(zip(*(axis.tolist() for axis in cells), strict=True)), cell_of_row


def _distinct(columns: Sequence[Array]) -> tuple[list[Array], NDArray[np.intp]]:
    """As np.unique with its inverse, over the rows of one or two columns."""
    if len(columns) == 1:
        values, index = np.unique(columns[0], return_inverse=True)
        return [values], index
    # As complex numbers, pairs sort far faster than as the rows of a matrix.
    pairs, index = np.unique(columns[0] + 1j * columns[1], return_inverse=True)
    return [pairs.real, pairs.imag], index


def _horner(coefficients: Sequence[Array] | Array, t: Array) -> Array:
    """The polynomial at t, with coefficients from the highest power down. It makes only one new array."""
    total: Array = coefficients[0] * t
    for coefficient in coefficients[1:-1]:
        total += coefficient
        total *= t
    total += coefficients[-1]
    return total
