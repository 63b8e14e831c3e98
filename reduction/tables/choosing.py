"""The rows and the columns that a table's keys ask for."""

from collections.abc import Sequence

import numpy as np

from config.documents.schema import Mistake, errors_under_key
from config.language import tr
from config.model.figures import AUTO
from config.model.tables import TableKeys
from reduction.figures.dataset import Dataset
from reduction.figures.variables import Variable
from reduction.tables.columns import Column, of_words


def chosen_rows(keys: TableKeys, dataset: Dataset) -> Dataset:
    """The points, or the rows of an analysis's table, that meet `where`."""
    with errors_under_key("table"):
        rows = dataset.of_table(keys.table) if keys.table else dataset.for_names(keys.columns)
    with errors_under_key("where"):
        return rows.where(keys.where)


def series_names(keys: TableKeys, rows: Dataset) -> list[str]:
    """Those of `series`; by default, the labels that vary and do more than count the repeats."""
    if keys.series and keys.series != [AUTO]:
        return _whole_names(keys.series, rows, "series")
    counting = _whole_names(keys.average_over, rows, "average_over")
    return [label for label in rows.labels() if label not in counting and rows.varies(label)]


def column_names(keys: TableKeys, rows: Dataset, series: Sequence[str]) -> list[str]:
    """Those of `columns`; by default, what the operator set and then the headline results."""
    names = _whole_names(keys.columns, rows, "columns")
    if not names and rows.table:
        names = [name for name in rows.names() if name.startswith(f"{rows.table}.")]
    elif not names:
        names = [*rows.settings(), *results_of(rows, headlines=True)]
    return [name for name in dict.fromkeys(names) if name not in series]


def results_of(rows: Dataset, *, headlines: bool = False) -> list[str]:
    """The names of the analyses' results."""
    results = (
        result.qualified(name)
        for run in rows.runs
        for name, analysis in run.analyses.items()
        for result in analysis.results()
        if result.headline or not headlines
    )
    return [name for name in dict.fromkeys(results) if name in rows]


def in_its_unit(keys: TableKeys, rows: Dataset, name: str) -> Variable:
    """A column's variable, in the unit that `units` gives it."""
    with errors_under_key("columns"):
        variable = rows[name]
    for written, unit in keys.units.items():
        with errors_under_key("units", written):
            if rows.whole_name(written) == name:
                variable = variable.in_unit(unit)
    return variable


def flags_of(variables: Sequence[Variable], despite: Sequence[str] = ()) -> list[Column]:
    """A column of each row's flags, if any row has one."""
    rows = zip(*(variable.flags for variable in variables), strict=True)
    flags = [" ".join(flag for flag in dict.fromkeys(" ".join(row).split()) if flag not in despite) for row in rows]
    return [of_words(tr("Flags"), "flags", flags)] if any(flags) else []


def note_on_uncertainty(variables: Sequence[Variable]) -> list[str]:
    has_any = any(np.any(variable.u95 > 0) for variable in variables)
    return [tr("Values are ± their 95 % uncertainty.")] if has_any else []


def _whole_names(names: Sequence[str], rows: Dataset, key: str) -> list[str]:
    try:
        return [rows.whole_name(name) for name in names]
    except ValueError as error:
        raise Mistake(str(error), key) from None
