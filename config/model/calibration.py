"""A channel's `calibration`: from what it reads to what is true, both in the channel's unit."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from config.arrays import Array
from config.documents.schema import Mistake, Table, described
from config.language import tr

Pair = Annotated[list[float], Field(min_length=2, max_length=2)]


class Calibration(Table):
    """A polynomial or a table that corrects readings, with the uncertainty that is left."""

    polynomial: list[float] | None = described(
        tr("Offset and slope"),
        tr("True = offset + slope × reading, like -0.3, 1. Higher terms may follow."),
        None,
        min_length=2,
        max_length=8,
    )
    table: list[Pair] | None = described(
        tr("Table of corrections"), tr("Pairs of reading and true value, like 0, 0.2; 100, 99.6."), None, min_length=2
    )
    between: Pair | None = described(
        tr("Valid between"), tr("The lowest and highest reading for which it holds."), None
    )
    uncertainty: str | None = described(
        tr("Uncertainty that is left"), tr("The standard uncertainty after the correction, like 0.03 K."), None
    )
    shared: str | None = described(
        tr("Shared with"), tr("Channels with the same word here have one error in common."), None
    )
    shared_uncertainty: str | None = described(
        tr("Shared uncertainty"), tr("The size of that common error, like 0.05 K."), None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.polynomial is None) == (self.table is None):
            raise Mistake(tr("Give one of polynomial = [offset, slope, …] and table = [[reading, true], …]."))
        if self.polynomial and not any(self.polynomial[1:]):
            raise Mistake(tr("This would make every reading the same. An offset alone is [offset, 1]."), "polynomial")
        if self.table and (np.diff([reading for reading, _ in self.table]) <= 0).any():
            raise Mistake(tr("List the rows in rising order of their readings."), "table")
        if self.between and self.between[0] >= self.between[1]:
            raise Mistake(tr("Give [lowest, highest]."), "between")
        if self.shared_uncertainty and not self.shared:
            raise Mistake(tr('Name what the error is shared through, like shared = "bath".'), "shared_uncertainty")
        return self

    def apply(self, reading: Array) -> Array:
        """The true values for these readings. NaN outside a table, or outside `between`."""
        if self.between:
            lowest, highest = self.between
            reading = np.where((reading >= lowest) & (reading <= highest), reading, np.nan)
        if self.table:
            readings, true = np.transpose(self.table)
            return np.asarray(np.interp(reading, readings, true, left=np.nan, right=np.nan))
        return np.asarray(np.polynomial.polynomial.polyval(reading, self.polynomial or []), dtype=np.float64)
