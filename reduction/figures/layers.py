"""One quantity of a figure, with the rows that it is drawn for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from config.arrays import Mask
from reduction.figures.dataset import Dataset, Group
from reduction.figures.fits import SeriesFit
from reduction.figures.variables import Variable
from reduction.framework.typesetting import rich


@dataclass(frozen=True)
class Layer:
    """Its x and y are in the axes' units."""

    data: Dataset
    x: Variable
    y: Variable
    on_second_axis: bool
    names: Sequence[str]  # that it is grouped by
    groups: Sequence[Group]
    sound: Mask

    def label_among(self, layers: Sequence["Layer"]) -> str:
        """What tells it from the others: its symbol, and its analysis too if they have one symbol."""
        is_shared = sum(other.y.symbol == self.y.symbol for other in layers) > 1
        return rich(self.y.symbol, f" ({self.y.name.partition('.')[0]})") if is_shared else self.y.symbol


class NamedFit(NamedTuple):
    series: str  # as fits.csv has it
    shown: str  # the same, for people
    fit: SeriesFit
