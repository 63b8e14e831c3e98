"""A table with a row for each series: its means, and their gains over a baseline."""

from dataclasses import replace

import numpy as np

from config.arrays import Index
from config.documents.schema import Mistake, errors_under_key
from config.language import tr, tr_counted
from config.model.tables import TableKeys
from reduction.figures.dataset import REPEATS, Dataset, Group
from reduction.figures.variables import Variable
from reduction.output.formatting import as_range, format_value
from reduction.tables import choosing
from reduction.tables.columns import BuiltTable, Column, laid_out, of_variable
from reduction.tables.gains import Gains


def table_of_means(name: str, keys: TableKeys, dataset: Dataset) -> BuiltTable:
    """Flagged points are left out of a mean, unless its series has no others."""
    rows = choosing.chosen_rows(keys, dataset)
    series = choosing.series_names(keys, rows)
    names = [one for one in choosing.column_names(keys, rows, series) if one != REPEATS]
    groups = rows.grouped(series)
    sound = np.ones(len(rows), dtype=bool)
    for one in names:
        sound &= choosing.in_its_unit(keys, rows, one).sound(keys.despite)
    used = [group.rows[sound[group.rows]] if sound[group.rows].any() else group.rows for group in groups]
    varied = [one for one in rows.settings() if any(rows.take(points).varies(one) for points in used)]
    means = rows.means(used, are_repeats=not varied)

    gains = Gains(rows, groups, _baseline(keys, rows, series, groups), sound) if keys.baseline is not None else None
    gained = _gained(keys, rows, names) if gains else []
    columns = [column for one in series for column in of_variable(choosing.in_its_unit(keys, means, one))]
    if (means.repeats > 1).any():
        columns += of_variable(means[REPEATS])
    variables = [choosing.in_its_unit(keys, means, one) for one in names]
    for one, variable in zip(names, variables, strict=True):
        own = list(of_variable(variable, scatter=keys.scatter))
        if one in varied:
            own = [_as_ranges(own[0], choosing.in_its_unit(keys, rows, one), used)]
        columns += own
        if gains and one in gained:
            columns += gains.columns(choosing.in_its_unit(keys, rows, one))
    columns += choosing.flags_of(variables, keys.despite)

    notes = choosing.note_on_uncertainty(variables)
    if varied:
        notes.append(tr("A mean is over several conditions, whose spread is not in its ±."))
    if left_out := len(rows) - sum(map(len, used)):
        notes.append(
            tr(
                "The means leave out {points}.",
                points=tr_counted("{count:,} flagged point", "{count:,} flagged points", left_out),
            )
        )
    return laid_out(
        name,
        columns,
        naming=len(series),
        across=keys.across,
        caption=keys.caption or _caption(rows, series, gains),
        notes=[*notes, *(gains.notes() if gains else ())],
        notices=[tr("The table {name}: {doubt}", name=name, doubt=doubt) for doubt in (gains.doubts if gains else ())],
    )


def _baseline(keys: TableKeys, rows: Dataset, series: list[str], groups: list[Group]) -> int:
    """The place of the baseline among the series."""
    with errors_under_key("baseline"):
        if len(groups) < 2:
            raise Mistake(tr('A gain needs two series or more. Say what tells them apart, as series = "…".'))
        wanted = keys.baseline if isinstance(keys.baseline, dict) else {series[0]: keys.baseline}
        try:
            points = rows.where(wanted).point_of_row
        except Mistake as mistake:
            raise Mistake(str(mistake)) from None
        found = [at for at, group in enumerate(groups) if np.isin(rows.point_of_row[group.rows], points).any()]
        if len(found) != 1:
            example = ", ".join(f'{name} = "{level}"' for name, level in zip(series, groups[0].levels, strict=True))
            raise Mistake(
                tr(
                    "This fits {count} series, and a baseline is one. Write it like {{ {example} }}.",
                    count=len(found),
                    example=example,
                )
            )
    return found[0]


def _gained(keys: TableKeys, rows: Dataset, names: list[str]) -> list[str]:
    """The columns that get a gain."""
    with errors_under_key("gains"):
        wanted = [rows.whole_name(name) for name in keys.gains]
        for name in wanted:
            if name not in names or rows[name].texts is not None:
                raise Mistake(tr('"{name}" is not a quantity among the columns. Add it to them.', name=name))
    settings = rows.settings()
    return wanted or [name for name in names if name not in settings and rows[name].texts is None]


def _as_ranges(column: Column, variable: Variable, groups: list[Index]) -> Column:
    """A condition that was varied within a series is shown from its least to its greatest value."""
    cells = []
    for rows, mean in zip(groups, column.cells, strict=True):
        values = variable.values[rows][np.isfinite(variable.values[rows])]
        ends = [format_value(end, np.ptp(values) / 2)[0] for end in (values.min(), values.max())] if len(values) else []
        cells.append(as_range(*ends) if len(set(ends)) > 1 and np.ptp(values) > 0 else mean)
    return replace(column, cells=cells)


def _caption(rows: Dataset, series: list[str], gains: Gains | None) -> str:
    by = tr(" and ").join(rows[name].label.lower() for name in series)
    caption = tr("Means by {by}", by=by) if by else tr("Means")
    return (
        tr("{caption}, and gains over {baseline_name}", caption=caption, baseline_name=gains.baseline_name)
        if gains
        else caption
    )
