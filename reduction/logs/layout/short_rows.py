"""Whether a table's short rows merely end early, or have lost a cell from their middle.

A serial number, a battery or a slower schedule fills the last columns only sometimes. Such rows are many, and their
last cell is like its own column's in the nearest longer row. After a lost cell it is like a later column's.
"""

import bisect
import math
from collections import Counter
from collections.abc import Sequence

from reduction.logs.cells.kinds import Row, kind_of
from reduction.logs.cells.numbers import rough_number

_RARE = 0.1  # a share of the rows, below which a width is an accident
_PAIRS_COMPARED = 20


def early_end(sample: Sequence[Row]) -> int | None:
    """The fewest cells of the rows that end early by habit. None if no rows do."""
    counts = Counter(map(len, sample))
    enough = max(2, _RARE * len(sample))
    recurring = [width for width, count in counts.items() if count >= enough and 1 < width < max(counts)]
    return min((width for width in recurring if not _is_shifted(sample, width)), default=None)


def _is_shifted(sample: Sequence[Row], width: int) -> bool:
    """Whether the rows of this width seem to lack a cell that is not their last."""
    longer = [at for at, row in enumerate(sample) if len(row) > width]
    short = [at for at, row in enumerate(sample) if len(row) == width]
    pairs = []
    for at in short:
        after = bisect.bisect(longer, at)
        pairs += [(abs(at - other), at, other) for other in longer[max(0, after - 1) : after + 1]]
    nearest = sorted(pairs)[:_PAIRS_COMPARED]
    votes = [_ends_like_a_later_column(sample[at], sample[other]) for _, at, other in nearest]
    return sum(votes) > len(votes) / 4


def _ends_like_a_later_column(short: Row, longer: Row) -> bool:
    last = short[-1]
    own, *later = (_difference(last, cell) for cell in longer[len(short) - 1 :])
    return min(later) < own


def _difference(cell: str, other: str) -> float:
    """How unlike two cells are. An empty cell or a fault mark is like nothing."""
    numbers = rough_number(cell), rough_number(other)
    if numbers[0] is not None and numbers[1] is not None:
        return abs(numbers[0] - numbers[1])
    return 0.0 if kind_of(cell) == kind_of(other) == "text" else math.inf
