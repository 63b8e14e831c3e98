"""Costly functions of one or two variables, tabulated where they are needed and checked against themselves.

Cells are cubic and lie on a fixed grid, so a value never depends on which rows came with it. A cell that misses the
tolerance, as at a phase boundary or near the critical point, is evaluated directly.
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
_ROWS_A_CELL = 16  # with more, it is quicker to list every cell in their span than to sort the rows
Cell = tuple[float, ...]  # its lowest corner, in cell widths


class Tabulated:
    def __init__(self, function: Callable[..., Array], *cell_widths: float) -> None:
        self._function, self._widths = function, cell_widths
        self._cubics: dict[Cell, Array] = {}  # coefficients from the highest power down; NaN if not to be trusted
        self._unknown = np.full(4 ** len(cell_widths), np.nan)

    def __call__(self, *variables: Array) -> Array:
        if len(variables) > 1:
            variables = np.broadcast_arrays(*variables)
        return self._at([np.ravel(x) for x in variables]).reshape(np.shape(variables[0]))

    def _at(self, variables: Sequence[Array]) -> Array:
        result = self._interpolated(variables)
        if np.isnan(result.max(initial=0.0)):
            rows = np.flatnonzero(np.isnan(result) & np.isfinite(sum(variables)))
            if len(rows) and self._tabulate(left := [x[rows] for x in variables]):
                result[rows] = self._interpolated(left)
            if len(rows := rows[np.isnan(result[rows])]):
                states, state_of_row = _distinct([x[rows] for x in variables])
                result[rows] = self._function(*states)[state_of_row]
        return result

    def _interpolated(self, variables: Sequence[Array]) -> Array:
        """NaN where there is no cubic."""
        places = [x / width for x, width in zip(variables, self._widths, strict=True)]
        corners = [np.floor(place) for place in places]
        spans = [(float(corner.min(initial=np.inf)), float(corner.max(initial=-np.inf))) for corner in corners]
        if not math.isfinite(box := math.prod(high - low + 1 for low, high in spans)):
            result, known = np.full(len(places[0]), np.nan), np.all(np.abs(places) < 1e15, axis=0)
            if known.any():
                result[known] = self._interpolated([x[known] for x in variables])
            return result
        for place, corner in zip(places, corners, strict=True):
            place -= corner
        cells, cell_of_row = _box(corners, spans) if box <= 2 + len(places[0]) / _ROWS_A_CELL else _occupied(corners)
        cubics = (
            np.array([self._cubics.get(cell, self._unknown) for cell in cells])
            .reshape(len(cells), -1, 4)
            .swapaxes(0, 1)
        )
        # Four coefficients at a time, since numpy copies 32 bytes as fast as 8.
        terms = [_horner(part.take(cell_of_row, axis=0).T, places[-1]) for part in cubics]
        return terms[0] if len(places) == 1 else _horner(terms, places[0])

    def _tabulate(self, variables: Sequence[Array]) -> bool:
        """Whether these states lay in any new cell."""
        cells, _ = _occupied([np.floor(x / width) for x, width in zip(variables, self._widths, strict=True)])
        if not (new := [cell for cell in cells if cell not in self._cubics]):
            return False
        axes, nodes = len(self._widths), len(self._unknown)
        places = np.array([*itertools.product(_NODES, repeat=axes), *itertools.product(_CHECKS, repeat=axes)])
        fit = reduce(np.kron, [np.linalg.inv(np.vander(_NODES))] * axes)
        at_checks = reduce(np.kron, [np.vander(_CHECKS, 4)] * axes)
        states = (np.array(new)[:, None] + places) * self._widths
        for cell, y in zip(new, self._function(*states.reshape(-1, axes).T).reshape(len(new), -1), strict=True):
            cubic = fit @ (y[:nodes] - y[0])
            cubic[-1] = y[0]
            trusted = np.abs(at_checks @ cubic - y[nodes:]).max() <= TOLERANCE * np.ptp(y) + _ROUNDING * abs(y[0])
            self._cubics[cell] = cubic if trusted else self._unknown
        return True


def _box(corners: Sequence[Array], spans: Sequence[tuple[float, float]]) -> tuple[list[Cell], NDArray[np.intp]]:
    """Every cell within the spans, and each row's place among them."""
    index = corners[0] - spans[0][0]
    for corner, (low, high) in zip(corners[1:], spans[1:], strict=True):
        index = index * (high - low + 1) + (corner - low)
    return list(itertools.product(*(range(int(low), int(high) + 1) for low, high in spans))), index.astype(np.intp)


def _occupied(corners: Sequence[Array]) -> tuple[list[Cell], NDArray[np.intp]]:
    cells, cell_of_row = _distinct(corners)
    return list(zip(*(axis.tolist() for axis in cells), strict=True)), cell_of_row


def _distinct(columns: Sequence[Array]) -> tuple[list[Array], NDArray[np.intp]]:
    """As np.unique with its inverse, over the rows of one or two columns."""
    if len(columns) == 1:
        values, index = np.unique(columns[0], return_inverse=True)
        return [values], index
    pairs, index = np.unique(columns[0] + 1j * columns[1], return_inverse=True)
    return [pairs.real, pairs.imag], index


def _horner(coefficients: Sequence[Array] | Array, t: Array) -> Array:
    total: Array = coefficients[0] * t
    for coefficient in coefficients[1:-1]:
        total += coefficient
        total *= t
    total += coefficients[-1]
    return total
