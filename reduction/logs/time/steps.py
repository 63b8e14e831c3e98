"""How a column's values move from row to row, which is the evidence that they are a time."""

from dataclasses import dataclass

import numpy as np

from config.arrays import Array, Mask


@dataclass(frozen=True)
class Steps:
    """The movement of a column in a table's first rows. The shares are of the steps that are not zero."""

    known: int = 0  # how many rows have a value
    distinct: int = 0
    rising: float = 0.0
    falling: float = 0.0
    even: float = 0.0  # the share that are near the usual step
    usual: float = 0.0  # its size
    span: float = 0.0

    @classmethod
    def of(cls, values: Array) -> "Steps":
        known = values[np.abs(values) < 1e30]
        steps = np.diff(known)
        steps = steps[steps != 0]
        if not len(steps):
            return cls(len(known), min(1, len(known)))
        usual = float(np.median(steps))
        return cls(
            known=len(known),
            distinct=len(np.unique(known)),
            rising=float(np.mean(steps > 0)),
            falling=float(np.mean(steps < 0)),
            even=float(np.mean(np.abs(steps - usual) <= 0.15 * abs(usual))),
            usual=abs(usual),
            span=float(np.ptp(known)),
        )

    @property
    def moves(self) -> bool:
        return self.distinct > 1

    @property
    def is_constant(self) -> bool:
        return self.known > 1 and not self.moves

    @property
    def is_orderly(self) -> bool:
        """Whether it runs one way, but for a restart now and then."""
        return max(self.rising, self.falling) >= 0.9

    @property
    def is_even(self) -> bool:
        """Whether it steps as a logger's time does. A set point stays put for most rows, and so does not."""
        return self.distinct >= 3 and self.is_orderly and self.even >= 0.75 and self.distinct >= self.known / 20


def markers(counts: Array) -> Mask:
    """The rare negative counts by which instruments mark a new segment. Times before a trigger lead up to zero."""
    is_negative = counts < 0
    others = Steps.of(counts[~is_negative])
    if not 0 < is_negative.sum() <= len(counts) / 50 or not others.is_orderly:
        return np.zeros(len(counts), bool)
    first = counts[: is_negative.sum() + 1]
    leads_up = np.all(first[:-1] < 0) and np.all(np.diff(first) < 3 * others.usual)
    return np.asarray(is_negative & ~leads_up)
