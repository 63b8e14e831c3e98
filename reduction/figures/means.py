"""The means of groups of rows. An instrument's error stays whole in a mean, and only scatter shrinks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from config.arrays import Array, Index
from reduction.figures.variables import Texts, Variable, pooled
from reduction.stats.uncertain import Uncertain, Variance


def means_of(variable: Variable, groups: Index, *, are_repeats: bool = True) -> Variable:
    """A row for each group. `groups` numbers each row's from 0, and a row with no value is left out of its mean.

    The scatter is what the rows show between them, but never less than their own readings showed. Rows that are
    not repeats differ by design, and have only their own.
    """
    size = int(groups.max(initial=-1)) + 1
    known = np.isfinite(variable.values)

    def total(values: Array) -> Array:
        return np.asarray(np.bincount(groups[known], values[known], minlength=size), dtype=float)

    whole = pooled(variable.uncertain)
    own = whole.own_scatter
    count = total(np.ones(len(groups)))
    with np.errstate(all="ignore"):
        mean = total(whole.value) / count
        effects = {error: total(effect) / count for error, effect in whole.effects.items()}
        deviation = np.where(count > 1, np.sqrt(total((whole.value - mean[groups]) ** 2) / (count - 1)), np.nan)
        between = np.nan_to_num(deviation**2 / count) * are_repeats
        within = np.nan_to_num(total(own.size) / count**2)
        degrees_within = np.nan_to_num(
            total(own.size) ** 2 / total(own.size**2 / own.degrees), nan=np.inf, posinf=np.inf
        )
        scatter = Variance(np.maximum(between, within), np.where(between > within, count - 1, degrees_within))
        uncertain = Uncertain(mean, effects, scatter)
        # A single point keeps the uncertainty that its results state.
        u95 = np.where(count > 1, uncertain.u95, total(variable.u95) / count)
    if variable.texts is not None:
        u95 = np.full(size, np.nan)
    return replace(
        variable,
        uncertain=uncertain,
        u95=u95,
        deviation=deviation,
        flags=_distinct(np.where(known | (count[groups] == 0), variable.flags, ""), groups, size, " "),
        texts=None if variable.texts is None else _distinct(variable.texts, groups, size, ", "),
    )


def _distinct(texts: Texts, groups: Index, size: int, separator: str) -> Texts:
    """The different texts of each group, as one."""
    joined = np.full(size, "", dtype=object)
    for group, text in pd.unique(pd.Series(list(zip(groups.tolist(), texts, strict=True)), dtype=object)):
        if text:
            joined[group] += separator * bool(joined[group]) + text
    return joined
