"""A table's columns, and their layout as text for people and as numbers for programs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from config.language import tr
from config.runlog import heading
from config.units.unit import parse_unit
from reduction.figures.dataset import REPEATS
from reduction.figures.variables import Variable
from reduction.framework.point_tables import POINT
from reduction.framework.typesetting import joined_by, printed_unit, rich, tr_rich
from reduction.output.formatting import NOTHING, amount, format_number, with_uncertainty
from reduction.output.presentation import TextTable


@dataclass(frozen=True, eq=False)
class BuiltTable:
    """A table that is ready to print. `variables` are those whose symbols it shows."""

    name: str
    text: TextTable
    frame: pd.DataFrame
    variables: Sequence[Variable] = ()
    notices: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Column:
    """What is printed of one thing, and the same by its headings in the CSV file."""

    title: str
    cells: Sequence[str]
    data: Mapping[str, Any] = field(default_factory=dict)
    unit: str = "-"
    long_title: str = ""  # for the side of a turned table, which has room for words
    is_words: bool = False
    variable: Variable | None = None


def of_words(title: str, name: str, cells: Sequence[str]) -> Column:
    return Column(title, cells, {name: list(map(str, cells))}, is_words=True)


def of_variable(variable: Variable, *, scatter: bool = False) -> Iterator[Column]:
    """Its values ± their uncertainty; and with `scatter`, the standard deviation of what each is the mean of."""
    if variable.is_text:
        assert variable.texts is not None
        yield of_words(capitalised(variable.label), variable.name, list(variable.texts))
        return
    is_count = variable.name in (POINT, REPEATS)
    data = {variable.name if is_count else heading(variable.name, variable.unit): variable.values}
    step = step_unit(variable.unit)
    if np.isfinite(variable.u95).any():
        data[heading(f"{variable.name}.u95", step)] = variable.u95
    deviation = variable.deviation if variable.texts is None else None
    has_deviation = deviation is not None and np.isfinite(deviation).any()
    if deviation is not None and has_deviation:
        data[heading(f"{variable.name}.sd", step)] = deviation
    yield Column(variable.symbol, _cells(variable), data, variable.unit, variable.title, variable=variable)
    if deviation is not None and has_deviation and scatter:
        cells = [amount(format_number(float(f"{one:.2g}")) if np.isfinite(one) else NOTHING, one) for one in deviation]
        yield Column(tr_rich("SD of {symbol}", symbol=variable.symbol), cells, unit=step)


def step_unit(unit: str) -> str:
    """The unit of a difference between two values in this one."""
    return "K" if parse_unit(unit) == parse_unit("degC") else unit


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def laid_out(
    name: str,
    columns: Sequence[Column],
    *,
    naming: int,
    across: bool,
    caption: str,
    notes: Sequence[str] = (),
    notices: Sequence[str] = (),
) -> BuiltTable:
    """The table of these columns. The first `naming` of them say which row is which, and head a turned table."""
    note = joined_by(" ", notes)
    if across:
        text = _turned(columns[:naming], columns[naming:], caption, note)
    else:
        titles = [rich(column.title, "\n", printed_unit(column.unit)) for column in columns]
        rows = list(zip(*(column.cells for column in columns), strict=True))
        text = TextTable(titles, rows, naming, caption, note)
    frame = pd.DataFrame({title: values for column in columns for title, values in column.data.items()})
    variables = [column.variable for column in columns if column.variable]
    return BuiltTable(name, text, frame, variables, notices)


def _turned(naming: Sequence[Column], others: Sequence[Column], caption: str, note: str) -> TextTable:
    count = len([*naming, *others][0].cells)
    heads = [joined_by(", ", [_named(column, row) for column in naming]) or tr("Value") for row in range(count)]
    rows = [[column.long_title or column.title, printed_unit(column.unit), *column.cells] for column in others]
    return TextTable([tr("Quantity"), tr("Unit"), *heads], rows, 2, caption, note)


def _named(column: Column, row: int) -> str:
    if column.is_words:
        return column.cells[row]
    return rich(column.title, " ", f"{column.cells[row]} {printed_unit(column.unit)}".strip())


def _cells(variable: Variable) -> list[str]:
    """A label or a count is shown as it was written, and a measurement to the digits that its uncertainty leaves."""
    known = variable.values[np.isfinite(variable.values)]
    is_whole = not (variable.u95 > 0).any() and (known == np.round(known)).all() and (np.abs(known) < 1e7).all()
    if variable.texts is not None or is_whole:
        return [
            amount(format_number(value, ".7g") if np.isfinite(value) else NOTHING, value) for value in variable.values
        ]
    return list(map(with_uncertainty, variable.values, variable.u95))
