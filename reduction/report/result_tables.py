"""The tables of points that every report has unasked: conditions beside results, further results, and readings."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from config.language import tr
from config.model.formulas import FORMULAS
from config.units.durations import format_duration
from reduction.figures.dataset import Dataset
from reduction.figures.run_variables import RUN
from reduction.figures.variables import Variable
from reduction.framework.analysis import Result, flags_column
from reduction.framework.flags import concerns_measurement, meaning, measurement_flags
from reduction.framework.point_tables import MOST_DETAILED_POINTS, POINT
from reduction.framework.typesetting import joined_by, printed_unit, rich, tr_rich
from reduction.output.formatting import NOTHING, amount, as_range, format_number, format_reading
from reduction.output.presentation import TextTable
from reduction.output.stored_words import shown_word
from reduction.report.formats.text import are_numbers
from reduction.report.frame_tables import correlation_name
from reduction.report.page import MAIN_SHEET, Page
from reduction.report.symbols import capitalised, title_of
from reduction.steady.selection import END, GROUP, NAME, ORIGIN, START, TYPED
from reduction.tables.columns import of_variable

_WHAT_IS_COUNTED = tr(
    "Values are ± their 95 % uncertainty. It counts the errors that the rig states, and not those of fluid properties "
    "or correlations."
)
_DAGGER = "†"
_MOST_COLUMNS = 8  # of numbers, that fit across a page


class _Column(NamedTuple):
    title: str
    cells: Sequence[str]


class PointTables:
    """Adds tables of a dataset's points to a page. `shown` gathers their variables, for the table of symbols."""

    def __init__(self, page: Page, dataset: Dataset) -> None:
        self._page = page
        self._dataset = dataset
        self._analyses = {name: analysis for run in dataset.runs for name, analysis in run.analyses.items()}
        self.shown: list[Variable] = []

    def add_results(self, analysis: str, *, further: bool = True) -> None:
        """Adds an analysis's conditions beside its main results, and then its `further` ones."""
        has_it = np.array([analysis in run.analyses for run in self._dataset.runs])
        rows = np.flatnonzero(has_it[self._dataset.run_of_row])
        if not len(rows):
            return
        points = self._dataset.within(analysis).take(rows[:MOST_DETAILED_POINTS])
        declared = self._declared(analysis, points)
        known = [result for result in declared if np.isfinite(declared[result].values).any()]
        main = [declared[result] for result in declared if result.headline] or [declared[one] for one in known]
        others = [declared[result] for result in known if declared[result] not in main]
        conditions = self._conditions(points, [*main, *others] if len(points) == 1 else main)
        flags = self._texts(points, flags_column(analysis))
        notes = [_what_is_counted([*main, *others]), *self._meanings(analysis, flags), *_cut(len(rows))]
        if len(points) == 1:
            self._add_one_point(analysis, points, [*conditions, *main, *others], notes)
            return
        self._add_main(analysis, points, conditions, main, notes)
        if others and further:
            outside = _Column(tr("Outside the range of"), [_correlations_in(text) for text in flags])
            columns = [*map(self._column, others), outside]
            self._add(analysis, "further-results", tr("Further results"), points, columns, flags, [notes[0]])

    def add_readings(self, *, with_uncertainties: bool = True) -> None:
        """Adds each point's channels, and where in the log it came from."""
        points = self._dataset.take(np.arange(min(len(self._dataset), MOST_DETAILED_POINTS)))
        names = dict.fromkeys(name for run in points.runs if run.rig for name in run.rig.channels)
        channels = [points[name] for name in names if name in points and np.isfinite(points[name].values).any()]
        if not channels:
            return
        self.shown += channels
        columns = [self._column(one) if with_uncertainties else _as_read(one) for one in channels]
        columns += [
            _Column(tr("Time"), self._spans(points)),
            _Column(tr("Origin"), list(map(shown_word, self._texts(points, ORIGIN)))),
            _Column(tr("Typed in"), self._texts(points, TYPED)),
        ]
        has_errors = with_uncertainties and any(np.isfinite(channel.u95).any() for channel in channels)
        notes = [tr("Values are ± their 95 % uncertainty.")] if has_errors else []
        self._add("", "readings", tr("Readings"), points, columns, self._texts(points, flags_column("")), notes)

    def add_left_out(self) -> None:
        """Adds the conditions and main results of points that do not count, and so have no numbers."""
        points = self._dataset.take(np.arange(min(len(self._dataset), MOST_DETAILED_POINTS)))
        declared = [pair for analysis in self._analyses for pair in self._declared(analysis, points).items()]
        main = [variable for result, variable in declared if result.headline]
        flags = zip(*(self._texts(points, flags_column(name)) for name in ("", *self._analyses)), strict=True)
        naming = [
            _Column(tr("Time"), self._spans(points)),
            _Column(tr("Name"), self._texts(points, NAME)),
            _Column(tr("Flags"), [measurement_flags(" ".join(dict.fromkeys(" ".join(row).split()))) for row in flags]),
        ]
        columns = [*map(_as_set, self._conditions(points, main)), *map(self._column, main)]
        table = _table(
            naming, columns, tr("Points that were left out"), [tr("They are in no other table, figure or fit.")]
        )
        self._page.table(table, "left-out", sheet=tr("Left out"), may_be_cut=True)

    def _declared(self, analysis: str, points: Dataset) -> dict[Result, Variable]:
        """The results that any run has, each name once."""
        runs = [run for run in points.runs if analysis in run.analyses]
        by_name = {result.name: result for run in runs for result in run.analyses[analysis].results()}
        found = {result: _variable(points, result.qualified(analysis)) for result in by_name.values()}
        return {result: variable for result, variable in found.items() if variable}

    def _conditions(self, points: Dataset, results: Sequence[Variable]) -> list[Variable]:
        """The labels and what was set, without any that only repeats another column."""
        conditions: list[Variable] = []
        names = [name for name in (*points.settings(), *points.labels()) if name not in (RUN, NAME, TYPED)]
        for variable in filter(None, (_variable(points, name) for name in names)):
            is_known = variable.is_text or np.isfinite(variable.values).any()
            if is_known and not any(_repeats(variable, other) for other in (*conditions, *results)):
                conditions.append(variable)
        return sorted(conditions, key=lambda variable: variable.texts is None)

    def _add_one_point(self, analysis: str, point: Dataset, variables: Sequence[Variable], notes: list[str]) -> None:
        notes = [*(tr("This point is named {name}.", name=name) for name in self._texts(point, NAME) if name), *notes]
        self.shown += variables
        rows = [
            [capitalised(one.label), "" if one.is_text else one.symbol, _cells(one)[0], printed_unit(one.unit)]
            for one in variables
        ]
        caption = self._of(analysis, tr("Conditions and results"))
        table = TextTable(
            [tr("Quantity"), tr("Symbol"), tr("Value"), tr("Unit")], rows, 2, caption, joined_by("\n", notes)
        )
        sheet = self._of(analysis, MAIN_SHEET)
        self._page.table(table, f"{analysis}.results", sheet=sheet, is_data=not point.is_design.all())

    def _add_main(
        self, analysis: str, points: Dataset, conditions: list[Variable], main: list[Variable], notes: list[str]
    ) -> None:
        self.shown += conditions
        amounts = [one for one in conditions if not one.is_text]
        held = [one for one in amounts if np.ptp(one.values) == 0]
        if len(conditions) - len(held) + len(main) > _MOST_COLUMNS:  # the table would be cut before the results
            of_runs = {label for run in points.runs for label in run.labels}  # which the table of runs gives
            conditions = [one for one in conditions if not (one.is_text and one.name in of_runs)]
            held = [one for one in amounts if np.isfinite(one.values).all() and not points.varies(one.name)]
        if held:
            notes = [tr_rich("In every point: {values}.", values=joined_by("; ", map(_as_held, held))), *notes]
        flags = [measurement_flags(text) for text in self._texts(points, flags_column(analysis))]
        naming = [*self._naming(points), _Column(tr("Flags"), flags)]
        columns = [_as_set(one) for one in conditions if one not in held]
        columns = [column for column in columns if not any(_is_part_of(column, name) for name in naming)]
        columns += map(self._column, main)
        caption = self._of(analysis, tr("Conditions and main results"))
        table = _table(naming, columns, caption, notes)
        self._page.table(table, f"{analysis}.results", sheet=self._of(analysis, MAIN_SHEET), may_be_cut=True)

    def _add(
        self,
        analysis: str,
        name: str,
        title: str,
        points: Dataset,
        columns: Sequence[_Column],
        flags: Sequence[str],
        notes: Sequence[str],
    ) -> None:
        """Adds a table in which a flagged point has a dagger."""
        doubts = [measurement_flags(text) for text in flags]
        raised = dict.fromkeys(flag for text in doubts for flag in text.split())
        naming = [*self._naming(points), _Column("", [_DAGGER if text else "" for text in doubts])]
        if raised:
            notes = [*notes, tr("{dagger} Flagged: {raised}.", dagger=_DAGGER, raised=", ".join(raised))]
        table = _table(naming, columns, self._of(analysis, tr("{title} of each point", title=title)), notes)
        self._page.table(table, f"{analysis}.{name}".lstrip("."), sheet=self._of(analysis, title), may_be_cut=True)

    def _of(self, analysis: str, title: str) -> str:
        """The title, with the analysis's name if there are several."""
        return f"{title}, {analysis}" if analysis and len(self._analyses) > 1 else title

    def _naming(self, points: Dataset) -> Iterator[_Column]:
        """The columns that say which point a row is."""
        if len(points.runs) > 1:
            runs = [points.runs[at] for at in points.run_of_row]
            yield _Column(tr("Run"), [str(run.labels.get(RUN, run.name)) for run in runs])
        if any(len(run.points) > 1 for run in points.runs) or len(points.runs) == 1:
            yield _Column(tr("Point"), [amount(str(number), number) for number in _numbers(points)])
        yield _Column(tr("Name"), self._texts(points, NAME))
        yield _Column(tr("Group"), self._texts(points, GROUP))

    def _texts(self, points: Dataset, heading: str) -> list[str]:
        """A column of the runs' own tables as text, which is empty where a run lacks it."""
        cells = []
        for run in points.runs:
            column = run.points.get(heading)
            cells += [""] * len(run.points) if column is None else column.astype("string").fillna("").tolist()
        return [cells[at] for at in points.point_of_row]

    def _spans(self, points: Dataset) -> list[str]:
        ends = zip(self._texts(points, START), self._texts(points, END), strict=True)
        return [
            f"{format_duration(float(start))}–{format_duration(float(end))}" if start else "" for start, end in ends
        ]

    def _column(self, variable: Variable) -> _Column:
        self.shown.append(variable)
        return _Column(title_of(variable), _cells(variable))

    def _meanings(self, analysis: str, flags: Sequence[str]) -> list[str]:
        own: Mapping[str, str] = {
            flag: text
            for run in self._dataset.runs
            if analysis in run.analyses
            for name in (run.analyses if analysis == FORMULAS else [analysis])
            for flag, text in run.analyses[name].flags().items()
        }
        raised = dict.fromkeys(flag for text in flags for flag in measurement_flags(text).split())
        return [tr("Flag {flag}: {meaning}", flag=flag, meaning=meaning(flag, own)) for flag in raised]


def _numbers(points: Dataset) -> list[int]:
    """Each point's number in its run. The steps of a sweep are runs of one name, and are numbered through."""
    counts: Counter[str] = Counter()
    numbers = []
    for run in points.runs:
        numbers += [counts[run.name] + number for number in run.points[POINT].tolist()]
        counts[run.name] += len(run.points)
    return [numbers[at] for at in points.point_of_row]


def _variable(points: Dataset, name: str) -> Variable | None:
    """None if no run has it, or if the runs have it in units of different kinds."""
    try:
        return points[name]
    except ValueError:
        return None


def _repeats(variable: Variable, other: Variable) -> bool:
    """Whether it is the other under a second name, as a swept label is its input."""
    may_be_it = variable.texts is not None or variable.symbol == other.symbol
    if variable.is_text or variable.unit != other.unit or not may_be_it:
        return False
    known = np.isfinite(variable.values)
    return bool(np.allclose(variable.values[known], other.values[known]))


def _cells(variable: Variable) -> Sequence[str]:
    return next(of_variable(variable)).cells


def _as_set(variable: Variable) -> _Column:
    """A condition: to the digits of its uncertainty, which only a workbook has room for."""
    if variable.is_text:
        return _Column(title_of(variable), _cells(variable))
    shown = [
        amount(cell.partition(" ± ")[0], value, u95) if " ± " in cell else format_reading(value)
        for cell, value, u95 in zip(_cells(variable), variable.values, variable.u95, strict=True)
    ]
    return _Column(title_of(variable), shown)


def _is_part_of(label: _Column, name: _Column) -> bool:
    """Whether a column of words only says again what each row's name says, as "plain" does beside "plain/1"."""
    pairs = zip(label.cells, name.cells, strict=True)
    return not are_numbers(label.cells) and all(word == whole or word in whole.split("/") for word, whole in pairs)


def _as_held(variable: Variable) -> str:
    """A condition that hardly changes, such as "T = 59.9 to 60.1 °C"."""
    cells = _as_set(variable).cells
    ends = dict.fromkeys([cells[int(variable.values.argmin())], cells[int(variable.values.argmax())]])
    return rich(variable.symbol, f" = {as_range(*ends)} {printed_unit(variable.unit)}".rstrip())


def _as_read(channel: Variable) -> _Column:
    """Readings to every place that any of them was written with."""
    known = channel.values[np.isfinite(channel.values)]
    places = max(len(np.format_float_positional(value, 8, trim="-").partition(".")[2]) for value in known)
    cells = [format_number(value, f".{places}f") if np.isfinite(value) else NOTHING for value in channel.values]
    return _Column(title_of(channel), cells)


def _what_is_counted(results: Sequence[Variable]) -> str:
    has_errors = any(np.isfinite(result.u95).any() for result in results)
    return _WHAT_IS_COUNTED if has_errors else tr("The rig states no uncertainties.")


def _cut(count: int) -> list[str]:
    return (
        [tr("There are {count:,} points in all: see the table points.", count=count)]
        if count > MOST_DETAILED_POINTS
        else []
    )


def _correlations_in(flags: str) -> str:
    names = (flag.partition(":")[2] for flag in flags.split() if not concerns_measurement(flag))
    return ", ".join(tr("the mixing rule") if name == "mixing-rule" else correlation_name(name) for name in names)


def _table(naming: Sequence[_Column], columns: Sequence[_Column], caption: str, notes: Sequence[str]) -> TextTable:
    every = [*naming, *columns]
    rows = list(zip(*(column.cells for column in every), strict=True))
    return TextTable([column.title for column in every], rows, len(naming), caption, joined_by("\n", notes))
