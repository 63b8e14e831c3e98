"""Which of a log's columns label its rows, such as the name or number of a test; and rows chosen by those."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from config.arrays import Mask
from config.errors import LogError, suggest
from config.language import tr
from reduction.logs.cells.numbers import Cells
from reduction.logs.converting import columns_of
from reduction.logs.headings.heading import fold, locate, matches
from reduction.logs.log_table import LogTable

_TEST_NUMBER_HEADING = re.compile(r"(run|trial|test|case|setting|point|percobaan|variasi)?(#|no\.?|nr\.?|number|id)?")
_MOST_WORDS = 1000  # of one column, that are kept to say what it holds
# The results have columns of these names themselves.
_RESERVED_HEADINGS = ("point", "origin", "rows", "group", "time", "log", "flags", "start [s]", "end [s]")


def label_columns(table: LogTable, readings: Collection[int], *, are_samples: bool) -> dict[str, int]:
    """The positions of the columns that label rows, by the headings that they get in the results.

    `readings` are the positions of the rig's channels, which are not taken for labels unless the rig says so.
    """
    if table.preamble:
        return {}
    stated = table.settings.labels
    if stated is None:
        positions = [
            column.position
            for column in columns_of(table)
            if column.position not in readings
            and column.position != table.time.label
            and _is_label(table, column.position, is_numeric=column.is_numeric, are_samples=are_samples)
        ]
    else:
        positions = [
            locate(table.headings, column, tr("the labels"), "log.labels", str(table.path)) for column in stated
        ]
    return {_heading(table.headings[position].name): position for position in positions}


def _is_label(table: LogTable, position: int, *, is_numeric: bool, are_samples: bool) -> bool:
    heading = table.headings[position]
    layout = table.layout
    if not heading.text or (is_numeric and not _TEST_NUMBER_HEADING.fullmatch(fold(heading.text))):
        return False
    if layout.is_blank(position):
        return not are_samples and not heading.unit_text  # in a logger's file, it is a spare input
    cells = layout.cells(position)
    # Among samples, what differs in every row counts or stamps them.
    return not are_samples or len(set(cells)) <= max(1, len(cells) / 4)


def _heading(name: str) -> str:
    """The label's heading in the results, changed if it could be taken for a result's or a channel's."""
    looks_like_result = re.fullmatch(r"[\w-]+\.flags", name) or " [" in name
    if name.casefold() in _RESERVED_HEADINGS or looks_like_result:
        without_brackets = name.replace(" [", " ").removesuffix("]")
        return f"{without_brackets} (label)"
    return name


class RowChoice:
    """The rows of a log that have one of the wanted words in each of some columns, letter case and spaces aside."""

    def __init__(self, table: LogTable, where: Mapping[str, Sequence[str]]) -> None:
        self._table = table
        self._wanted = {self._position(column): words for column, words in where.items()}
        self._seen: dict[int, dict[str, None]] = {position: {} for position in self._wanted}
        self._chosen = 0
        self.positions = list(self._wanted)
        self.other_lines: list[NDArray[np.int64]] = []  # of each block, those that were not chosen

    def chosen(self, text: Mapping[int, Cells], line_numbers: NDArray[np.int64]) -> Mask:
        """Which of a block's rows are wanted, given its cells by position."""
        chosen = np.ones(len(line_numbers), dtype=bool)
        for position, words in self._wanted.items():
            cells = pc.utf8_trim_whitespace(text[position])
            distinct = pc.unique(cells).to_pylist()
            self._seen[position] |= dict.fromkeys(filter(None, distinct[:_MOST_WORDS]))
            wanted = {_comparable(word) for word in words}
            fitting = [cell for cell in distinct if _comparable(cell) in wanted]
            chosen &= np.asarray(pc.is_in(cells, pa.array(fitting, cells.type)))
            is_blank = np.asarray(pc.equal(cells, ""))
            if is_blank.any() and "" not in wanted:
                notice = tr('A row with nothing under "{name}" is in no run', name=self._table.headings[position].name)
                self._table.notices.count(
                    notice, tr("line {line}", line=line_numbers[is_blank][0]), int(is_blank.sum())
                )
        self._chosen += int(chosen.sum())
        self.other_lines.append(line_numbers[~chosen])
        return chosen

    def check(self) -> None:
        """After the last block: raises LogError for a word that no row has, or if no row has them all."""
        for position, words in self._wanted.items():
            seen = self._seen[position]
            for word in words if len(seen) < _MOST_WORDS else ():
                if word and _comparable(word) not in map(_comparable, seen):
                    cause = tr(
                        'no row has "{word}" under "{name}".', word=word, name=self._table.headings[position].name
                    )
                    raise LogError(f"{self._table.path}: {cause} {suggest(word, seen)}")
        if self._wanted and not self._chosen:
            raise LogError(tr("{path}: no row has all that the run's where asks for.", path=self._table.path))

    def _position(self, column: str) -> int:
        headings = self._table.headings
        found = matches(headings, column)
        if len(found) > 1:
            raise LogError(
                tr(
                    '{path}: several columns fit "{column}" of the run\'s where. Rename one.',
                    path=self._table.path,
                    column=column,
                )
            )
        if not found:
            remedy = suggest(column, [heading.name for heading in headings])
            raise LogError(
                tr(
                    '{path}: there is no column "{column}" for the run\'s where. {remedy}',
                    path=self._table.path,
                    column=column,
                    remedy=remedy,
                )
            )
        return found[0]


def _comparable(word: str) -> str | float:
    """A number by its value, so that 2, 2.0 and 2,0 are one; any other word folded."""
    return float(word.replace(",", ".")) if re.fullmatch(r"[-+]?\d+([.,]\d+)?", word) else fold(word)
