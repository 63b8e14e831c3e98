"""A log's label columns, such as the name of a test, carried over to the points that their rows make."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np
import pyarrow.compute as pc

from config.arrays import Index
from reduction.logs.cells.numbers import Cells

_MOST_CHANGES = 100_000  # a column that changes more often labels nothing
_MOST_SHOWN = 3


class Labels:
    """Keeps only the rows at which each label changes."""

    def __init__(self) -> None:
        self._rows = 0
        self._firsts: dict[str, list[int]] = {}
        self._texts: dict[str, list[str]] = {}
        self._dropped: set[str] = set()

    def add(self, columns: Mapping[str, Cells], rows: int) -> None:
        for name, cells in columns.items():
            if name in self._dropped:
                continue
            cells = pc.utf8_trim_whitespace(cells)
            changes = np.flatnonzero(np.append(True, np.asarray(pc.not_equal(cells[1:], cells[:-1]))))
            self._firsts.setdefault(name, []).extend((changes + self._rows).tolist())
            self._texts.setdefault(name, []).extend(cells.take(changes).to_pylist())
            if len(self._firsts[name]) > _MOST_CHANGES:
                self._dropped.add(name)
                del self._firsts[name], self._texts[name]
        self._rows += rows

    def of(self, points: Iterable[list[tuple[int, int]]]) -> dict[str, list[str]]:
        """Each label of each point, which is given as its ranges of rows."""
        points = list(points)
        columns = {}
        for name, texts in self._texts.items():
            edges = np.append(self._firsts[name], self._rows)
            columns[name] = [summary(_rows_by_text(edges, texts, ranges)) for ranges in points]
        return columns


def summary(rows_by_text: Counter[str]) -> str:
    """The labels that a point's rows have, the commonest first."""
    texts = [text for text, _ in rows_by_text.most_common() if text]
    return " / ".join(texts[:_MOST_SHOWN]) + (" / …" if len(texts) > _MOST_SHOWN else "")


def _rows_by_text(edges: Index, texts: list[str], ranges: list[tuple[int, int]]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for first, after in ranges:
        for at in range(int(np.searchsorted(edges, first, side="right")) - 1, int(np.searchsorted(edges, after))):
            counts[texts[at]] += int(min(after, edges[at + 1]) - max(first, edges[at]))
    return counts
