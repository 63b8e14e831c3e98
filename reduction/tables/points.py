"""A table with a row for each point: its conditions, and then its results."""

import numpy as np

from config.documents.schema import errors_under_key
from config.language import tr
from config.model.tables import TableKeys
from reduction.figures.dataset import REPEATS, Dataset
from reduction.figures.run_variables import RUN
from reduction.framework.point_tables import POINT
from reduction.tables import choosing
from reduction.tables.columns import BuiltTable, laid_out, of_variable

_MOST_ROWS = 1000


def table_of_points(name: str, keys: TableKeys, dataset: Dataset) -> BuiltTable:
    """The rows stand series by series. Repeats are one row if the keys say to average them."""
    rows = choosing.chosen_rows(keys, dataset)
    series = choosing.series_names(keys, rows)
    names = choosing.column_names(keys, rows, series)
    is_averaged = keys.average or bool(keys.average_over)
    if is_averaged:
        with errors_under_key("average_over"):
            rows = rows.averaged(keys.average_over, apart=series)
        names = [name for name in names if name != REPEATS] + [REPEATS]
    order = np.concatenate([np.zeros(0, dtype=np.intp), *(group.rows for group in rows.grouped(series))])
    notices = []
    if len(order) > _MOST_ROWS:
        notices.append(
            tr(
                "The table {name} has only the first {most_rows} of its {count} rows.",
                name=name,
                most_rows=_MOST_ROWS,
                count=len(order),
            )
        )
    rows = rows.take(order[:_MOST_ROWS])

    naming = series if is_averaged else [*series, *(one for one in _identifiers(rows, series) if one not in names)]
    variables = [choosing.in_its_unit(keys, rows, one) for one in (*naming, *names)]
    columns = [column for variable in variables[: len(naming)] for column in of_variable(variable)]
    columns += [
        column for variable in variables[len(naming) :] for column in of_variable(variable, scatter=keys.scatter)
    ]
    columns += choosing.flags_of(variables, keys.despite)
    notes = choosing.note_on_uncertainty(variables)
    if is_averaged:
        notes.append(tr("Repeats are averaged, and their scatter is in the uncertainty."))
    return laid_out(
        name,
        columns,
        naming=len(naming),
        across=keys.across,
        caption=keys.caption or tr("Conditions and results"),
        notes=notes,
        notices=notices,
    )


def _identifiers(rows: Dataset, series: list[str]) -> list[str]:
    """What else it takes to tell the rows apart: their run, and their name or their number in it."""
    groups = rows.grouped(series)
    names = []
    if any(len(set(rows.run_of_row[group.rows])) > 1 for group in groups) and rows.varies(RUN):
        names.append(RUN)
    if any(len(set(rows.point_of_row[group.rows])) > 1 for group in rows.grouped([*series, *names])):
        names += [one for one in (POINT, "name") if one in rows]
    return [name for name in names if name not in series]
