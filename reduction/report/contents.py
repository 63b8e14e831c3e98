"""What the report of a reduction or a design says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from config.language import tr, tr_counted
from config.model.formulas import FORMULAS
from config.runlog import About
from reduction.engine.reduced_runs import ReducedRun
from reduction.engine.results import BUDGET, MONTE_CARLO, PointResults
from reduction.figures.dataset import Dataset
from reduction.framework.charts import Chart
from reduction.framework.point_tables import POINT
from reduction.framework.typesetting import joined_by, rich, tr_rich
from reduction.output.formatting import format_number
from reduction.output.presentation import TextTable, doubted_by_monte_carlo, flag_sentences
from reduction.output.stored_words import shown_word
from reduction.report.frame_tables import printed_frame
from reduction.report.page import Page
from reduction.report.result_tables import PointTables
from reduction.report.sections import FITS, add_assumptions, add_fits, add_provenance
from reduction.report.symbols import add_symbols, source_of_error, symbol_in
from reduction.report.time_charts import SEVERAL_RESULTS, TimeCharts
from reduction.report.working import typeset_equation, worked_table
from reduction.steady.decided import LEFT_OUT
from reduction.tables import BuiltTable

_MOST_BUDGET_POINTS = 8


@dataclass(frozen=True)
class Source:
    """What the report says of the log that the points came from. A design has only a subtitle."""

    subtitle: str
    simulated: str = ""  # a sentence
    about: About = field(default_factory=About)
    flagged: Mapping[str, Mapping[str, int]] = field(default_factory=dict)  # rows with each flag, by analysis
    traces: TimeCharts | None = None


def results_page(
    dataset: Dataset,
    results: PointResults,
    own_tables: Sequence[BuiltTable],
    source: Source,
    facts: Mapping[str, Any],
    worked_point: int | None = None,
) -> Page:
    """The report of the dataset's one run. `own_tables` are those of its rig file, and `facts` its provenance."""
    (run,) = dataset.runs
    about = source.about
    title = f"{about.name}: {run.name}" if about.name else run.name
    page = Page(title, source.subtitle, source.simulated)
    for word, text in ((tr("Operator"), about.operator), (tr("Purpose"), about.purpose), (tr("Notes"), about.notes)):
        if text:
            page.paragraph(f"{word}: {text}")
    _add_warnings(page, results, source, facts)
    with page.section(tr("The rig file's own tables and figures")):
        for table in own_tables:
            page.table(table.text, table.name, sheet=table.name)
        page.figures(_charts(results, ""))
        add_fits(page, results.tables.get(FITS))
    tables = PointTables(page, dataset)
    for name in results.evaluations if len(results.points) else ():
        _add_analysis(page, tables, results, name)
        _add_budgets(page, dataset, results, name)
        _add_working(page, results, name, worked_point)
    _add_monte_carlo(page, results)
    add_assumptions(page, results.assumptions)
    with page.section(tr("Readings")):
        tables.add_readings()
        if source.traces:
            _add_traces(page, dataset, results, source.traces)
    _add_left_out(page, run, results)
    add_symbols(page, [*tables.shown, *(variable for table in own_tables for variable in table.variables)])
    files = {tr("Rig file"): facts["rig"], tr("Review file"): facts.get("review", {}).get("text", "")}
    add_provenance(page, facts, files)
    return page


def _add_warnings(page: Page, results: PointResults, source: Source, facts: Mapping[str, Any]) -> None:
    """The notices, and the flags that touch a point, in a box; and below it those that touch only rows."""
    serious = [notice for notice in facts["notices"] if notice != source.simulated]
    minor: list[str] = []
    for name, own_flags in results.own_flags.items():
        in_rows = source.flagged.get(name, {})
        for sentence, touches_points in flag_sentences(results.points, name, own_flags, in_rows, facts.get("rows", 0)):
            warnings = serious if touches_points else minor
            warnings.append(f"{name}: {sentence}" if name else sentence)
    if MONTE_CARLO in results.tables:
        verdict, doubtful = doubted_by_monte_carlo(results.tables[MONTE_CARLO])
        (serious if len(doubtful) else minor).append(verdict)
    page.items(serious, is_warning=True)
    page.items(minor if serious else [tr("No point is flagged."), *minor])


def _add_analysis(page: Page, tables: PointTables, results: PointResults, name: str) -> None:
    kind = results.evaluations[name].bound.analysis.kind
    page.heading(tr("Results: {name}", name=name if kind in (FORMULAS, name) else f"{name} ({kind})"))
    tables.add_results(name)
    page.figures(_charts(results, name), f"{name}.")
    for exhibit in results.brief_tables(name):
        table = printed_frame(exhibit.table, typeset_equation(exhibit.title, {}))
        page.table(table, f"{name}.{exhibit.name}", sheet=shown_word(exhibit.name.replace("-", " ")).capitalize())


def _charts(results: PointResults, analysis: str) -> list[Chart]:
    charts = [chart for chart in results.exhibits.get(analysis, ()) if isinstance(chart, Chart)]
    if any(chart.name.startswith("wilson") for chart in charts):  # their files were released with the earlier numbers
        charts.sort(key=lambda chart: chart.name == "profile")
    return charts


def _add_budgets(page: Page, dataset: Dataset, results: PointResults, name: str) -> None:
    budget = results.tables[BUDGET]
    budget = budget[(budget["analysis"] == name) & (budget[POINT] <= _MOST_BUDGET_POINTS)]
    points = sorted(budget[POINT].unique())
    rows = []
    for result in (result for result in results.evaluations[name].results if result.headline):
        for at, (source, shares) in enumerate(_shares(budget[budget["result"] == result.name], points).iterrows()):
            naming = ["" if at else result.printed_symbol, source_of_error(dataset, str(source))]
            rows.append([*naming, *(format_number(share, ".1f") for share in shares)])
    if rows:
        page.heading(tr("Uncertainty budgets"), 3)
        titles = [tr("Result"), tr("Source"), *(tr("Point {point}\n%", point=point) for point in points)]
        note = (
            tr("These are the first {count} points.", count=len(points))
            if len(results.points) > _MOST_BUDGET_POINTS
            else ""
        )
        page.table(TextTable(titles, rows, 2, tr("Each source's share of the variance"), note), f"{name}.budget")


def _shares(budget: pd.DataFrame, points: list[int]) -> pd.DataFrame:
    """One result's shares by source and point, the largest first, with the small ones as one."""
    shares = budget.pivot_table("share [%]", "source", POINT, aggfunc="sum").reindex(columns=points).fillna(0.0)
    shares = shares.loc[shares.sum(axis=1).sort_values(ascending=False).index]
    large = shares.max(axis=1) >= 1
    if large.all():
        return shares
    return pd.concat([shares[large], shares[~large].sum().to_frame(tr("all others")).T])


def _add_working(page: Page, results: PointResults, name: str, wanted: int | None) -> None:
    point, steps = results.worked(name, wanted)
    if len(steps):
        page.heading(tr("Worked calculation of point {point}", point=point), 3)
        analysis = results.evaluations[name].bound.analysis
        page.table(
            worked_table(analysis, steps, tr("From the readings of point {point} to its results", point=point)),
            f"{name}.worked",
        )


def _add_monte_carlo(page: Page, results: PointResults) -> None:
    if MONTE_CARLO in results.tables:
        _, doubtful = doubted_by_monte_carlo(results.tables[MONTE_CARLO])
        if len(doubtful):
            page.heading(tr("Intervals by Monte Carlo"))
            units = {(name, one.name): one.unit for name, own in results.evaluations.items() for one in own.results}
            named = [f"{key[1]} [{units[key]}]" for key in zip(doubtful["analysis"], doubtful["result"], strict=True)]
            caption = tr("Results whose 95 % interval by Monte Carlo, from low to high, is not the first-order one")
            page.table(printed_frame(doubtful.assign(result=named), caption, left=3), MONTE_CARLO, may_be_cut=True)


def _add_traces(page: Page, dataset: Dataset, results: PointResults, traces: TimeCharts) -> None:
    """The log against time, and what happened in it."""
    remark = tr(" Shaded stretches are the points.") if len(results.points) else ""
    if traces.rows_a_bucket > 1:
        remark += tr(
            " The least and greatest of every {rows} are drawn.",
            rows=tr_counted("{count:,} row", "{count:,} rows", traces.rows_a_bucket),
        )
    charts = []
    for chart in traces.charts(results.points):
        series = [replace(one, label=symbol_in(dataset, one.label)) for one in chart.series]
        shown = joined_by(", ", [one.label for one in series]) if chart.y.label == SEVERAL_RESULTS else chart.y.label
        charts.append(replace(chart, series=series, caption=rich(tr_rich("{y} against time.", y=shown), remark)))
    page.figures(charts)
    events = traces.events.table()
    table = TextTable(list(events.columns), events.to_numpy().tolist(), 3, tr("Notes, alarms and gaps in the run"))
    page.table(table, "events", sheet=tr("Events"), may_be_cut=True)


def _add_left_out(page: Page, run: ReducedRun, results: PointResults) -> None:
    if LEFT_OUT in results.tables:
        points = results.tables[LEFT_OUT]
        numbered = points.assign(**{POINT: range(1, len(points) + 1)})
        page.heading(tr("Points left out"))
        PointTables(page, Dataset([replace(run, points=numbered, budget=None, tables={})])).add_left_out()
