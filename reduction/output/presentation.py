"""Results as tables of text, for the terminal and the report alike."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from config.language import has_decimal_comma, localised, tr, tr_counted
from config.units.durations import format_duration
from config.units.unit import pretty_unit
from reduction.engine.budget import OF_SCATTER, WORDED_SOURCES, source_in_words
from reduction.engine.comparison import MEAN
from reduction.engine.evaluation import Columns
from reduction.framework.analysis import Result, flags_column
from reduction.framework.flags import meaning, measurement_flags
from reduction.framework.point_tables import POINT
from reduction.framework.typesetting import tr_rich
from reduction.output.formatting import (
    format_number,
    format_reading,
    format_value,
    localised_equation,
    with_uncertainty,
)
from reduction.output.stored_words import shown_word
from reduction.steady.selection import END, GROUP, START


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are already text, which may be `Rich`."""

    titles: Sequence[str]  # a second line holds the unit
    rows: Sequence[Sequence[str]]
    left: int = 0  # how many of the first columns are words
    caption: str = ""  # a table that has one is numbered
    note: str = ""  # printed under it


def points_table(
    points: pd.DataFrame, analysis: str, results: Sequence[Result], *, uncertainty: bool = True, context: bool = False
) -> TextTable:
    """These results of each point, or with no analysis its channels. `context` adds its origin and its flags."""
    columns = {"#\n": [str(number) for number in points[POINT]]}
    if context and GROUP in points:
        columns[f"{shown_word(GROUP)}\n"] = list(points[GROUP])
    for result in results:
        pairs = points[[result.column(analysis), result.uncertainty_column(analysis)]].to_numpy()
        if context or points[result.column(analysis)].notna().any():
            cells = [with_uncertainty(value, u95 if uncertainty else math.nan) for value, u95 in pairs]
            columns[f"{result.name}\n{pretty_unit(result.unit)}"] = cells
    if not analysis:
        columns |= _means(points)
    flags = [measurement_flags(text) for text in points.get(flags_column(analysis), ())]
    if context and any(flags):
        columns[tr("flags") + "\n"] = flags
    if context and START in points:
        columns[tr("time") + "\n"] = [
            f"{format_duration(a)}–{format_duration(b)}" for a, b in points[[START, END]].to_numpy()
        ]
    return TextTable(list(columns), list(zip(*columns.values(), strict=True)))


def channel_columns(points: pd.DataFrame) -> list[str]:
    """The headings of the channels among the points' columns."""
    named = [str(column) for column in points if " [" in str(column) and column not in (START, END)]
    return [column for column in named if "." not in column.partition(" [")[0]]


def _means(points: pd.DataFrame) -> dict[str, list[str]]:
    """Each channel's values, ± their uncertainty where they are means, under its name and unit."""
    columns = {}
    for column in channel_columns(points):
        name, _, unit = column.partition(" [")
        u95 = next((points[other] for other in points if str(other).startswith(f"{name}.u95 [")), None)
        cells = map(format_reading, points[column]) if u95 is None else map(with_uncertainty, points[column], u95)
        columns[f"{name}\n{pretty_unit(unit.removesuffix(']'))}"] = list(cells)
    return columns


def readings_tables(points: pd.DataFrame, across: int) -> Iterator[TextTable]:
    """The points' channels, so many to a table. The first also says where each point came from."""
    channels = channel_columns(points)
    for start in range(0, len(channels), across):
        others = [column for column in channels if column not in channels[start : start + across]]
        yield points_table(points.drop(columns=others), "", [], context=not start)


def frame_table(frame: pd.DataFrame, left: int = 1, *, words_as: Callable[[str], str] = str) -> TextTable:
    """Any table, with its numbers to four digits. `words_as` gives what stands for a heading or a cell of text."""

    def text(cell: object) -> str:
        if not isinstance(cell, float):
            return words_as(str(cell))
        if math.isnan(cell):
            return ""
        return format_number(cell, ".0f" if 1e4 <= abs(cell) < 1e7 else ".4g")

    def title(column: str) -> str:
        name, _, unit = column.partition(" [")
        return f"{words_as(name)}\n{pretty_unit(unit.rstrip(']'))}"

    return TextTable(
        [title(column) for column in frame.columns],
        [list(map(text, row)) for row in frame.itertuples(index=False)],
        left,
    )


def working_table(steps: pd.DataFrame) -> TextTable:
    """A worked calculation, with each equation above its numbers."""
    rows = []
    for symbol, equation, numbers, value, unit, note in steps.itertuples(index=False):
        lines = [f"= {localised_equation(text)}" for text in (equation, numbers) if equation]
        if note:
            lines.append(note)
        rows.append([symbol, "\n".join(lines), f"{format_number(value, '.7g')} {pretty_unit(unit)}"])
    return TextTable([tr("Symbol"), tr("Equation, or where it comes from"), tr("Value")], rows, left=3)


def budget_table(budget: pd.DataFrame, analysis: str, results: Sequence[Result], point: int) -> TextTable:
    """What each source adds to one point's headline results, largest first."""
    own = budget[(budget["analysis"] == analysis) & (budget[POINT] == point) & (budget["share [%]"] >= 0.05)]
    rows = []
    for result in (result for result in results if result.headline):
        sources = own[own["result"] == result.name][["source", "contribution", "unit", "share [%]"]]
        for at, (source, contribution, unit, share) in enumerate(sources.itertuples(index=False)):
            effect = f"{format_number(contribution, '+.3g')} {pretty_unit(unit)}"
            rows.append(["" if at else result.name, shown_source(source), effect, localised(f"{share:.1f} %")])
    return TextTable(
        [tr("Result"), tr("Source"), tr("One standard\nuncertainty moves it"), tr("Share of\nthe variance")],
        rows,
        left=2,
    )


def shown_source(source: str, name_as: Callable[[str], str] = str) -> str:
    """A source in a budget, for people. `name_as` gives what stands for its name."""
    if source.startswith(WORDED_SOURCES):
        return source_in_words(source)
    name = source.removesuffix(OF_SCATTER)
    return name_as(name) if name == source else tr_rich("{name} (scatter)", name=name_as(name))


def flag_sentences(
    points: pd.DataFrame, analysis: str, own_flags: Mapping[str, str], in_rows: Mapping[str, int], rows: int
) -> Iterator[tuple[str, bool]]:
    """Each flag in plain words, and whether it touches any point. `in_rows` counts the log's rows that have it."""
    in_points = Counter(flag for text in points.get(flags_column(analysis), ()) for flag in text.split())
    for flag in dict.fromkeys([*in_points, *in_rows]):
        where = []
        if in_points[flag]:
            where.append(
                tr(
                    "{count} of {points}",
                    count=in_points[flag],
                    points=tr_counted("{count:,} point", "{count:,} points", len(points)),
                )
            )
        if in_rows.get(flag) and rows != len(points):
            where.append(tr("{count:,} of {rows:,} rows", count=in_rows[flag], rows=rows))
        yield f"{flag} ({', '.join(where)}): {meaning(flag, own_flags)}", bool(in_points[flag])


def totals_sentence(samples: Columns, analysis: str, results: Sequence[Result]) -> str:
    """What these running totals have come to in the last of the samples."""
    totals = []
    for result in results:
        value = with_uncertainty(samples[result.column(analysis)][-1], samples[result.uncertainty_column(analysis)][-1])
        totals.append(f"{result.name} = {value} {pretty_unit(result.unit)}".strip())
    flags = measurement_flags(samples[flags_column(analysis)][-1])
    doubt = tr(" (flagged {flags})", flags=flags) if flags else ""
    return tr(
        "At the log's end, {totals}{doubt}. A point has the means of its own rows.",
        totals=("; " if has_decimal_comma() else ", ").join(totals),
        doubt=doubt,
    )


def doubted_by_monte_carlo(table: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """The check's verdict in a sentence, and the results whose intervals it does not bear out."""
    doubtful = table[~table["agrees"].astype(bool)]
    verdict = tr(
        "Monte Carlo bears out {count} of {total} first-order intervals.",
        count=len(table) - len(doubtful),
        total=len(table),
    )
    if table.empty:
        verdict = tr("Monte Carlo has nothing to check: no point has an uncertainty.")
    elif len(doubtful):
        verdict += tr(" For the others, quote its interval from low to high instead.")
    return verdict, doubtful[[POINT, "analysis", "result", "value", "u95", "low", "high", "valid [%]"]]


def comparison_summaries(table: pd.DataFrame) -> Iterator[tuple[str, TextTable, pd.DataFrame]]:
    """For each case: a heading, its means or its one point, and all its rows."""
    for (case, baseline), rows in table.groupby(["case", "baseline"], sort=False):
        means = rows[rows["point"] == MEAN]
        if len(means):
            title = tr("{case} against {baseline}, as means over their points", case=case, baseline=baseline)
        else:
            title = tr("{case} against {baseline}", case=case, baseline=baseline)
        summary = comparison_table(means, rows[rows["point"] != MEAN]) if len(means) else comparison_table(rows)
        yield title, summary, rows


def verdict_of(row: pd.Series, points: pd.DataFrame | None) -> str:
    """Whether a difference exceeds its uncertainty; and with `points`, for how many of them that holds."""
    verdict = str(row["exceeds u95"])
    own = [] if points is None else list(points["exceeds u95"][points["result"] == row["result"]])
    if not own or verdict == "unknown":
        return shown_word(verdict)
    return tr("{verdict} ({count} of {total})", verdict=shown_word(verdict), count=own.count("yes"), total=len(own))


def comparison_table(rows: pd.DataFrame, points: pd.DataFrame | None = None) -> TextTable:
    """Rows of a comparison. With `points`, each verdict also says for how many of them it holds."""
    cells = []
    for _, row in rows.iterrows():
        values = [format_value(row[key])[0] for key in ("baseline value", "value")]
        change = [with_uncertainty(row["difference"], row["u95"]), localised(f"{row['difference [%]']:+.1f} %")]
        cells.append([row["result"], pretty_unit(row["unit"]), *values, *change, verdict_of(row, points), row["flags"]])
    titles = ["", "", tr("baseline"), tr("this"), tr("difference"), "", tr("beyond its ±?"), tr("flags")]
    return TextTable(titles, cells, left=2)
