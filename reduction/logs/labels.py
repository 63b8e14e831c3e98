"""Which of a log's columns label its rows, such as the name or number of a test."""

import re
from collections.abc import Collection

from reduction.logs.converting import columns_of
from reduction.logs.headings.heading import fold, locate
from reduction.logs.log_table import LogTable

_TEST_NUMBER_HEADING = re.compile(r"(run|trial|test|case|setting|point|percobaan|variasi)?(#|no\.?|nr\.?|number|id)?")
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
        positions = [locate(table.headings, column, "the labels", "log.labels", str(table.path)) for column in stated]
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
