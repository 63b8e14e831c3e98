"""Results in the terminal: the points, what lies behind them, and what to know about them."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
from rich.console import Console

from config.language import tr, tr_counted
from heatbench.cli.console import plain_console, print_table
from reduction.engine.comparison import Comparison
from reduction.engine.results import BUDGET, MONTE_CARLO, PointResults
from reduction.framework.analysis import Result
from reduction.framework.point_tables import POINT
from reduction.output import presentation
from reduction.output.presentation import TextTable
from reduction.output.stored_words import shown_heading

_MOST_POINTS_SHOWN = 40
_MOST_NOTICES_SHOWN = 25
_CHANNELS_ACROSS = 4
_RESULTS_ACROSS = 10


def print_notices(console: Console, notices: Sequence[str], indent: str = "") -> None:
    for notice in notices[:_MOST_NOTICES_SHOWN]:
        console.print(indent + tr("Note: {notice}", notice=notice), style="yellow", soft_wrap=True)
    if len(notices) > _MOST_NOTICES_SHOWN:
        console.print(
            indent + tr("… and {count} more notes.", count=len(notices) - _MOST_NOTICES_SHOWN),
            style="yellow",
        )


def print_failure(console: Console, name: str, reason: str) -> None:
    console.print(tr("{name}: FAILED. {reason}", name=name, reason=reason), style="bold red", soft_wrap=True)


def rows_and_points(rows: int, points: int) -> str:
    """Such as "1,800 rows, 1 point"."""
    return ", ".join(
        [tr_counted("{count:,} row", "{count:,} rows", rows), tr_counted("{count:,} point", "{count:,} points", points)]
    )


def print_results(
    title: str, results: PointResults, rows: int = 0, flagged: Mapping[str, Mapping[str, int]] | None = None
) -> None:
    """Prints a reduction or a design. `flagged` counts the log's rows that have each flag, by analysis."""
    console = plain_console()
    if rows:
        title += f": {rows_and_points(rows, len(results.points))}"
    console.print(title, soft_wrap=True)
    print_notices(console, results.notices)
    for name, evaluation in results.evaluations.items():
        if len(results.points):
            _print_points(console, name, evaluation.results, results)
        for exhibit in results.brief_tables(name):
            _print(console, f"{name}: {exhibit.title}", presentation.frame_table(exhibit.table, words_as=shown_heading))
        in_rows = flagged.get(name, {}) if flagged else {}
        flags = list(presentation.flag_sentences(results.points, name, results.own_flags[name], in_rows, rows))
        if flags:
            console.print(tr("\n{name}: flags", name=name), style="bold")
            console.print(*(sentence for sentence, _ in flags), sep="\n", soft_wrap=True)
    if not results.evaluations and len(results.points):
        _print_readings(console, results.points)
    if MONTE_CARLO in results.tables:
        verdict, doubtful = presentation.doubted_by_monte_carlo(results.tables[MONTE_CARLO])
        _print(console, verdict, presentation.frame_table(doubtful.head(_MOST_POINTS_SHOWN), words_as=shown_heading))


def print_comparison(comparison: Comparison, notices: Sequence[str]) -> None:
    console = plain_console()
    print_notices(console, notices)
    for title, summary, rows in presentation.comparison_summaries(comparison.table):
        _print(console, title, summary)
        console.print(*comparison.basis[rows["case"].iloc[0]], sep="\n", soft_wrap=True)


def print_written(folder: Path, formats: Sequence[str]) -> None:
    report = tr(" Open {report} first.", report=folder / "report.html") if "html" in formats else ""
    print(tr("\nThe results are in {folder}.", folder=folder) + report)


def _print(console: Console, heading: str, table: TextTable) -> None:
    console.print(f"\n{heading}", style="bold", soft_wrap=True)
    titles = [
        "\n".join(textwrap.fill(line, 14, break_long_words=False) for line in t.split("\n")) for t in table.titles
    ]
    if table.rows:
        print_table(console, titles, table.rows, table.left)


def _print_readings(console: Console, points: pd.DataFrame) -> None:
    """For a rig with no analysis, whose results are its channels."""
    heading = tr("Readings, ± their 95 % uncertainty where known")
    for table in presentation.readings_tables(points.head(_MOST_POINTS_SHOWN), _CHANNELS_ACROSS):
        _print(console, heading, table)
        heading = tr("Readings, continued")
    if len(points) > _MOST_POINTS_SHOWN:
        console.print(tr("… and {count} more points", count=len(points) - _MOST_POINTS_SHOWN))
    for sentence, _ in presentation.flag_sentences(points, "", {}, {}, 0):
        console.print(sentence, soft_wrap=True)


def _print_points(console: Console, name: str, declared: Sequence[Result], results: PointResults) -> None:
    points = results.points.head(_MOST_POINTS_SHOWN)
    budget = results.tables[BUDGET]
    headlines = [result for result in declared if result.headline]
    supporting = [result for result in declared if result.supporting]
    table = presentation.points_table(points, name, headlines, context=True)
    _print(console, tr("{name}: results, ± their 95 % uncertainty where known", name=name), table)
    if len(results.points) > len(points):
        console.print(tr("… and {count} more points", count=len(results.points) - len(points)))
    for result in headlines:
        rows = budget[(budget["analysis"] == name) & (budget["result"] == result.name)]
        if len(rows):
            shares = (rows.groupby("source")["share [%]"].sum() / rows[POINT].nunique()).nlargest(3)
            largest = ", ".join(
                f"{presentation.shown_source(str(source))} {share:.0f} %"
                for source, share in shares.items()
                if share >= 0.5
            )
            console.print(
                tr("The variance of {name} is mostly from {largest}", name=result.name, largest=largest),
                style="dim",
                soft_wrap=True,
            )
    heading = tr("{name}: for a check by hand", name=name)
    for start in range(0, len(supporting), _RESULTS_ACROSS):
        table = presentation.points_table(points, name, supporting[start : start + _RESULTS_ACROSS], uncertainty=False)
        _print(console, tr("{heading}, continued", heading=heading) if start else heading, table)
