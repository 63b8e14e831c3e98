"""What the report of a comparison says."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from config.language import localised, tr
from reduction.engine.comparison import MEAN, Comparison
from reduction.engine.reduced_runs import ReducedRun
from reduction.figures.variables import Variable
from reduction.framework.analysis import Result
from reduction.framework.charts import Axis, Chart, Series
from reduction.framework.point_tables import POINT
from reduction.framework.typesetting import printed_unit, tr_rich
from reduction.output.formatting import NOTHING, amount, with_uncertainty
from reduction.output.presentation import TextTable, comparison_summaries, verdict_of
from reduction.output.stored_words import shown_word
from reduction.report.page import Page
from reduction.report.sections import add_provenance
from reduction.report.symbols import add_symbols

Declared = Mapping[tuple[str, str], Result]  # by name and unit


def comparison_page(runs: Sequence[ReducedRun], comparison: Comparison, facts: Mapping[str, Any]) -> Page:
    """The report. `facts` are its provenance."""
    simulated = ", ".join(run.name for run in runs if _is_simulated(run))
    page = Page(
        tr("Comparison"),
        ", ".join(run.name for run in runs),
        simulated and tr("The readings of {simulated} are simulated.", simulated=simulated),
    )
    page.items(facts["notices"], is_warning=True)
    declared = {(one.name, one.unit): one for run in runs for own in run.analyses.values() for one in own.results()}
    for title, _, rows in comparison_summaries(comparison.table):
        case = rows["case"].iloc[0]
        means = rows[rows["point"] == MEAN]
        points = rows[rows["point"] != MEAN]
        page.heading(title)
        summary = _differences(means, declared, title, points) if len(means) else _differences(rows, declared, title)
        page.table(summary, case, sheet=case)
        page.items(comparison.basis[case], is_warning=bool(rows["flags"].any()))
        if len(means) and len(points):
            caption = tr("{case} against {baseline}, point by point", case=case, baseline=rows["baseline"].iloc[0])
            page.table(
                _differences(points, declared, caption),
                f"{case}-points",
                sheet=tr("{case}, points", case=case),
                may_be_cut=True,
            )
    compared = [
        declared[name, unit] for name, unit in comparison.table[["result", "unit"]].drop_duplicates().to_numpy()
    ]
    with page.section(tr("Figures")):
        page.figures(_side_by_side(runs, result) for result in compared)
    add_symbols(page, map(_as_variable, compared))
    add_provenance(page, facts, {})
    return page


def _is_simulated(run: ReducedRun) -> bool:
    has_readings = not all(map(run.is_design, run.analyses))
    return has_readings and bool(run.simulation or (run.rig and run.rig.simulated))


def _as_variable(result: Result) -> Variable:
    return Variable.exact(result.name, np.zeros(0), result.unit, symbol=result.printed_symbol, label=result.label)


def _differences(rows: pd.DataFrame, declared: Declared, caption: str, points: pd.DataFrame | None = None) -> TextTable:
    """Rows of the comparison. With `points`, each verdict also says for how many of them it holds."""
    has_several_points = rows["point"].nunique() > 1
    cells = []
    for _, row in rows.iterrows():
        percent = row["difference [%]"]
        cells.append(
            [
                declared[row["result"], row["unit"]].printed_symbol,
                printed_unit(row["unit"]),
                shown_word(row["point"]) if has_several_points else "",
                with_uncertainty(row["baseline value"], np.nan),
                with_uncertainty(row["value"], np.nan),
                with_uncertainty(row["difference"], row["u95"]),
                amount(localised(f"{percent:+.1f} %") if np.isfinite(percent) else NOTHING, percent),
                verdict_of(row, points),
                row["flags"],
            ]
        )
    titles = [
        tr("Result"),
        tr("Unit"),
        tr("Point"),
        tr("Baseline"),
        tr("Value"),
        tr("Difference"),
        tr("Relative"),
        tr("Beyond ±"),
        tr("Flags"),
    ]
    note = tr(
        "The baseline is {baseline}. Each difference is ± its 95 % uncertainty.", baseline=rows["baseline"].iloc[0]
    )
    return TextTable(titles, cells, 3, caption, note)


def _side_by_side(runs: Sequence[ReducedRun], wanted: Result) -> Chart:
    """One result of every run, point by point."""
    series: list[Series] = []
    for run in runs:
        for analysis, declared in run.analyses.items():
            for result in declared.results():
                if (result.name, result.unit) != (wanted.name, wanted.unit) or result.column(
                    analysis
                ) not in run.points:
                    continue
                # Each a little apart, so that error bars do not hide each other.
                x = run.points[POINT].to_numpy() + 0.06 * len(series)
                y = run.points[result.column(analysis)].to_numpy()
                u95 = run.points[result.uncertainty_column(analysis)].to_numpy()
                label = f"{run.name}: {analysis}" if len(run.analyses) > 1 else run.name
                series.append(Series(analysis if len(runs) == 1 else label, x, y, y_u95=np.nan_to_num(u95)))
    title = _as_variable(wanted).title
    caption = tr_rich("{title} of each point", title=wanted.label)
    return Chart(wanted.name, caption, Axis(tr("Point"), is_count=True), Axis(title, wanted.unit), series)
