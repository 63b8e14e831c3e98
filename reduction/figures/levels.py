"""The levels at which a quantity was held, found from readings that scatter about each."""

import math
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from config.arrays import Array, Index
from config.language import localised
from config.units.unit import parse_unit
from reduction.figures.variables import Variable, is_temperature
from reduction.framework.typesetting import printed_unit, rich
from reduction.output.formatting import as_range, format_number

_KELVIN = 2.0  # within which two temperatures are one setting
_SHARE = 0.05  # and any other two values
_OF_THE_SPAN = 0.01  # and two that are near zero
_CLEAR = 5.0  # times any smaller gap: a gap that parts levels, however close they are
_LONGEST_CODE = 2  # letters: a label such as A or H says nothing without its name
_WIDEST = 2.5  # tolerances, that the values of one level span


class Levels(NamedTuple):
    """Each row's level, counted from the lowest or the first, and −1 where it has no value."""

    codes: Index
    values: list[str]  # as files have them
    shown: list[str]  # in the language in use
    legends: list[str]  # the same, with the quantity's symbol
    are_held: bool  # no level is a spread of values


_FOUND: WeakKeyDictionary[Variable, dict[bool, Levels]] = WeakKeyDictionary()  # grouping asks many times over


def levels_of(variable: Variable, *, finely: bool = False) -> Levels:
    """A label's texts, or a quantity's clusters. `finely` also parts close levels that the readings resolve."""
    found = _FOUND.setdefault(variable, {})
    if finely not in found:
        found[finely] = (
            _of_quantity(variable, finely) if variable.texts is None else _of_label(variable, variable.texts)
        )
    return found[finely]


def _of_quantity(variable: Variable, finely: bool) -> Levels:
    known = np.flatnonzero(np.isfinite(variable.values))
    codes = np.full(len(variable.values), -1)
    if not len(known):
        return Levels(codes, [], [], [], are_held=True)
    order = known[np.argsort(variable.values[known], kind="stable")]
    values = variable.values[order]
    tolerances = tolerance(variable, values)
    gaps = np.diff(values)
    is_edge = gaps > np.maximum(tolerances[1:], tolerances[:-1])
    if finely:
        is_edge |= _clear_gaps(gaps, variable.u95[order][1:])
    codes[order] = np.append(0, np.cumsum(is_edge))

    edges = np.flatnonzero(is_edge) + 1
    clusters = np.split(values, edges)
    are_held = [
        np.ptp(one) <= _WIDEST * own.max() for one, own in zip(clusters, np.split(tolerances, edges), strict=True)
    ]
    unit = printed_unit(variable.unit)
    numbers = _printed(clusters, are_held)
    written = [f"{' to '.join(ends)} {unit}".strip() for ends in numbers]
    shown = [f"{as_range(*map(localised, ends))} {unit}".strip() for ends in numbers]
    return Levels(codes, written, shown, [rich(variable.symbol, " = ", text) for text in shown], all(are_held))


def tolerance(variable: Variable, values: Array) -> Array:
    """How far from each of these values of a quantity another may be, and still be the same setting."""
    if is_temperature(variable):
        return np.full(len(values), _KELVIN / parse_unit(variable.unit).scale)
    known = variable.values[np.isfinite(variable.values)]
    return np.asarray(np.maximum(_SHARE * np.abs(values), _OF_THE_SPAN * np.ptp(known) if len(known) else 0.0))


def _clear_gaps(gaps: Array, u95: Array) -> np.ndarray:
    """The gaps that exceed the uncertainty and stand out from all smaller ones, which are then mere scatter."""
    sizes = np.sort(gaps)
    # Most gaps lie within levels, so a break among the smaller half is chance.
    half = (len(sizes) - 1) // 2
    breaks = np.flatnonzero(sizes[half + 1 :] > _CLEAR * sizes[half:-1]) + half + 1
    if not len(breaks):
        return np.zeros(len(gaps), dtype=bool)
    is_clear = gaps >= sizes[breaks[-1]]
    widest = max(part.sum() - part[:1].sum() for part in np.split(np.append(0.0, gaps), np.flatnonzero(is_clear) + 1))
    return np.asarray(is_clear & (gaps > 2 * widest) & ~(gaps <= u95))


def _of_label(variable: Variable, texts: np.ndarray) -> Levels:
    if variable.is_text:
        codes, distinct = pd.factorize(pd.Series(texts, dtype=object).mask(texts == ""))
        are_codes = max(map(len, distinct), default=0) <= _LONGEST_CODE
        legends = [f"{variable.symbol} = {text}" if are_codes else text for text in distinct]
        return Levels(codes, list(distinct), list(distinct), legends, are_held=True)
    codes, numbers = pd.factorize(np.array([float(f"{value:.10g}") for value in variable.values]), sort=True)
    printed = [f"{number:.6g} {printed_unit(variable.unit)}".strip() for number in numbers]
    shown = [f"{format_number(number, '.6g')} {printed_unit(variable.unit)}".strip() for number in numbers]
    joint = " " if variable.name == "point" else " = "
    return Levels(codes, printed, shown, [rich(variable.symbol, joint, text) for text in shown], are_held=True)


def _printed(clusters: list[Array], are_held: list[bool]) -> Sequence[tuple[str, ...]]:
    """Each level, or its ends, to the digits that its scatter leaves, and to enough that no two read alike."""
    for digits in range(3, 12):
        texts = [
            (_rounded(one.mean(), np.ptp(one) / 2 if digits == 3 else 0.0, digits),)
            if is_held
            else (_rounded(one[0], 0.0, digits), _rounded(one[-1], 0.0, digits))
            for one, is_held in zip(clusters, are_held, strict=True)
        ]
        if len(set(texts)) == len(texts):
            break
    return texts


def _rounded(value: float, scatter: float, digits: int) -> str:
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    if scatter > 0:
        decimals = min(decimals, -math.floor(math.log10(2 * scatter)))
    rounded = round(value, decimals) + 0.0  # which turns −0.0 into 0.0
    return f"{'−' if rounded < 0 else ''}{abs(rounded):.10g}"
