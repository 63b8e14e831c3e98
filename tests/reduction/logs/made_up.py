"""A made-up log in any layout: forty rows of one temperature, which tests then look for."""

from datetime import datetime, timedelta

import pytest

import heatbench

ROWS = range(40)
HOT = [round(20.13 + row * row % 7 / 4 + row * 0.11, 2) for row in ROWS]
START = datetime(2024, 5, 14, 9, 58)  # noqa: DTZ001 (as a logger's clock has no zone)
ELAPSED = "elapsed [s]"


def lines(form, step=10, start=START):
    """The rows as `form` has them, with the fields row, s (seconds), ms, t (the instant), epoch and hot."""
    return [
        form.format(
            row=row,
            s=step * row,
            ms=1000 * step * row + 137,
            t=start + timedelta(seconds=step * row),
            epoch=1715680680 + step * row,
            hot=HOT[row],
        )
        for row in ROWS
    ]


def converted(write, *text, **keys):
    return heatbench.convert(write("log.txt", "\n".join([*text, ""])), **keys)


def hot_column(result):
    """The heading of the one column that holds the temperature."""
    table = result.table.select_dtypes("number")
    (heading,) = [name for name in table if list(table[name]) == pytest.approx(HOT)]
    return heading


def has_steps(result, step=10):
    elapsed = result.table[ELAPSED]
    return list(elapsed - elapsed[0]) == pytest.approx([step * row for row in ROWS], abs=1e-3)


def told(result, words):
    return any(words in notice for notice in result.notices)
