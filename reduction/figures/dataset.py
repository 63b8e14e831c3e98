"""The points of one run or of many as one table, whose columns are asked for by name.

A `Dataset` is a view. It knows which rows it stands for: the points, or those of an analysis's table, and then the
steps by which some were chosen or averaged. A variable is made when it is first asked for, once for all views, and is
then taken through those steps. A name that is wrong raises `Mistake`, for the caller to put at its key.
"""

from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
import pandas as pd

from config.arrays import Index, Mask
from config.documents.schema import Mistake, errors_under_key
from config.errors import suggest
from config.language import tr
from config.model.formulas import FORMULAS
from reduction.engine.reduced_runs import ReducedRun
from reduction.engine.shared_errors import Instruments
from reduction.figures.catalogue import OF_POINTS, Catalogue
from reduction.figures.levels import levels_of
from reduction.figures.means import means_of
from reduction.figures.repeats import condition_numbers, rows_by_key
from reduction.figures.run_variables import RUN
from reduction.figures.selecting import rows_meeting
from reduction.figures.variables import Variable
from reduction.framework.typesetting import joined_by

REPEATS = "repeats"  # the name of how many points each row is the mean of


class Group(NamedTuple):
    """The rows of one series."""

    legend: str  # such as "single, G = 200 kg/(m²·s)", which may be `Rich`
    levels: tuple[str, ...]  # of each name that it is grouped by, such as ("single", "200 kg/(m²·s)")
    rows: Index
    shown_levels: tuple[str, ...] = ()  # `levels` in the language in use


class Dataset:
    """Every channel, result, formula, constant, input and label of these runs."""

    def __init__(self, runs: Sequence[ReducedRun], instruments: Instruments = "auto") -> None:
        self.runs = list(runs)
        self.table = OF_POINTS
        self.analysis = ""  # whose names need no prefix
        self._catalogue = Catalogue(runs, instruments)
        self._start()

    def _start(self) -> None:
        counts = self._catalogue.counts(self.table)
        self.run_of_row: Index = np.repeat(np.arange(len(counts)), counts)  # its place in `runs`
        self.point_of_row: Index = self._catalogue.points_of(self.table)  # its place among all the runs' points
        self.repeats = np.ones(sum(counts))
        self._steps: tuple[Callable[[Variable], Variable], ...] = ()
        self._made: dict[str, Variable] = {}

    def __len__(self) -> int:
        return len(self.run_of_row)

    @property
    def is_design(self) -> Mask:
        """The rows that are computed, and not measured."""
        return np.array([run.is_design for run in self._catalogue.runs], dtype=bool)[self.run_of_row]

    @property
    def is_by_point(self) -> bool:
        """Whether each row is of one point, or is one."""
        return self._catalogue.is_by_point(self.table)

    @property
    def has_profiles(self) -> bool:
        """Whether it is of a table with several rows to a point."""
        return bool(self.table) and self._catalogue.has_profiles(self.table)

    # Names

    def names(self) -> list[str]:
        """Those to choose from. An analysis's inputs, such as `hx.hot.inlet`, are known too."""
        return [*self._catalogue.columns(self.table), *self._catalogue.names]

    def tables(self) -> list[str]:
        """The analyses' tables, such as `tube.stations`."""
        return list(self._catalogue.tables)

    def labels(self) -> list[str]:
        """The names of a study's labels, and then of the logs' own."""
        runs = self._catalogue.runs
        names = [*self.study_labels(), *(name for one in runs for name in one.log_labels)]
        return list(dict.fromkeys(names))

    def study_labels(self) -> list[str]:
        names = (name for one in self._catalogue.runs for name in one.study_labels if name != RUN)
        return list(dict.fromkeys(names))

    def add(self, variable: Variable) -> None:
        """Makes known to every view a variable that is derived from others. It has a row for each of all the points."""
        self._catalogue.add(variable)

    def __contains__(self, name: str) -> bool:
        return len(self._meanings(name)) == 1

    def __getitem__(self, name: str) -> Variable:
        """A variable by its name. `U` serves for `hx.U` if only one analysis has it. Raises ValueError."""
        whole = self.whole_name(name)
        if whole == REPEATS and whole not in self._catalogue.names:
            return Variable.exact(REPEATS, self.repeats, symbol="n", label=tr("Points averaged"))
        if whole not in self._made:
            variable = self._catalogue.variable(self.table, whole)
            for step in self._steps:
                variable = step(variable)
            self._made[whole] = variable
        return self._made[whole]

    def whole_name(self, name: str) -> str:
        """The name with its analysis and its table. Raises Mistake if it means nothing, or several things."""
        meanings = self._meanings(name)
        if len(meanings) == 1:
            return meanings[0]
        if meanings:
            raise Mistake(
                tr('Several analyses have "{name}". Choose from: {meanings}.', name=name, meanings=", ".join(meanings))
            )
        columns = [column for table in self.tables() for column in self._catalogue.columns(table)]
        if name in columns:
            rows = tr("the rows of {table}", table=self.table) if self.table else tr("the points")
            raise Mistake(tr('"{name}" is of another table than {rows}, which are used here.', name=name, rows=rows))
        known = [*self.names(), *columns, *self._catalogue.inputs]
        ending = [one for one in known if one.casefold().endswith(f".{name.casefold()}")]
        remedy = tr('Did you mean "{match}"?', match=ending[0]) if ending else suggest(name, known)
        raise Mistake(tr('There is no channel, result, formula or label "{name}". {remedy}', name=name, remedy=remedy))

    def name_of_the_point(self, name: str) -> str:
        """`whole_name`, but where a table's column is named as a result, the result: the mean, and not the local h."""
        whole = self.whole_name(name)
        result = f"{self.table.partition('.')[0]}.{name}"
        return result if self.table and self.is_by_point and result in self._catalogue.names else whole

    def _meanings(self, name: str) -> list[str]:
        catalogue = self._catalogue
        known = ChainMap(catalogue.columns(self.table), catalogue.names, catalogue.inputs, {REPEATS: None})
        # A study's sweep names an input by its whole key.
        for whole in (f"{self.table}.{name}", f"{self.analysis}.{name}", name, name.removeprefix("analysis.")):
            if whole in known:
                return [whole]
        analyses = () if self.analysis else dict.fromkeys(analysis for run in self.runs for analysis in run.analyses)
        return [f"{analysis}.{name}" for analysis in analyses if f"{analysis}.{name}" in known]

    # Views

    def within(self, analysis: str) -> "Dataset":
        """The same rows, with names as that analysis has them: `U` for `hx.U`."""
        view = copy(self)
        view.analysis = analysis
        return view

    def of_table(self, name: str) -> "Dataset":
        """All the rows of an analysis's table, or with no name all the points. Raises Mistake."""
        tables = [table for table in self.tables() if table in (name, f"{self.analysis}.{name}")]
        if not tables and not self.analysis:
            tables = [table for table in self.tables() if table.endswith(f".{name}")]
        if name and len(tables) != 1:
            raise Mistake(
                tr('There is no one table "{name}". {remedy}', name=name, remedy=suggest(name, self.tables()))
            )
        view = copy(self)
        view.table = tables[0] if name else OF_POINTS
        view._start()
        return view

    def for_names(self, names: Iterable[str]) -> "Dataset":
        """Itself, or else all of the table of the first of these names that is like `tube.stations.h`."""
        for name in (name for name in names if name not in self):
            for table in self.tables():
                prefixes = (f"{table}.", f"{table.removeprefix(f'{self.analysis}.')}.")
                if name.startswith(prefixes):
                    return self if table == self.table else self.of_table(table)
        return self

    def take(self, rows: Mask | Index) -> "Dataset":
        """These rows alone."""
        return self._then(lambda variable: variable[rows], rows)

    def where(self, conditions: Mapping[str, object]) -> "Dataset":
        """The rows that meet every condition. Raises Mistake under the condition's name."""
        chosen = np.ones(len(self), dtype=bool)
        for name, wanted in conditions.items():
            with errors_under_key(name):
                whole = self.whole_name(name)
                if whole == REPEATS or whole in self._catalogue.columns(self.table):
                    chosen &= rows_meeting(self[name], wanted)
                else:  # judged on all the points, since these rows may rightly have none at a level
                    chosen &= rows_meeting(self._catalogue.variable(OF_POINTS, whole), wanted)[self.point_of_row]
        return self.take(chosen) if conditions else self

    def means(self, groups: Sequence[Index], *, are_repeats: bool = True) -> "Dataset":
        """A row for the mean of each group of rows."""
        rows = np.concatenate([np.zeros(0, dtype=np.intp), *groups])
        numbers = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        firsts = np.array([group[0] for group in groups], dtype=np.intp)
        view = self._then(lambda variable: means_of(variable[rows], numbers, are_repeats=are_repeats), firsts)
        view.repeats = np.array([self.repeats[group].sum() for group in groups])
        return view

    def averaged(self, over: Iterable[str] = (), apart: Iterable[str] = ()) -> "Dataset":
        """With each set of repeats as one row: points of the same settings, labels, analyses and flags, in any run.

        They may differ in the labels `over`, which only count the repeats, but not in the level of a name in `apart`.
        """
        counting = {self.whole_name(name) for name in over}
        names = [*(label for label in self.labels() if label not in counting), *apart]
        keys = [levels_of(self[name], finely=True).codes for name in names]
        keys.append(np.where(self.is_design, self.point_of_row, -1))
        keys.append(condition_numbers(self._catalogue)[self.point_of_row])
        if self.table:  # the first row of a point goes with the first of another
            places = pd.Series(self.point_of_row).groupby(self.point_of_row).cumcount()
            keys.append(np.asarray(places, dtype=np.intp))
        return self.means(sorted(rows_by_key(keys, len(self)), key=lambda rows: rows[0]))

    def _then(self, step: Callable[[Variable], Variable], rows: Mask | Index) -> "Dataset":
        view = copy(self)
        view.run_of_row = self.run_of_row[rows]
        view.point_of_row = self.point_of_row[rows]
        view.repeats = self.repeats[rows]
        view._steps = (*self._steps, step)
        view._made = {}
        return view

    # What was varied

    def settings(self) -> list[str]:
        """The names of what an operator sets: flows, inlet temperatures, pressures and powers."""
        names = []
        for at, one in enumerate(self._catalogue.runs):
            analyses = [name for name in one.run.analyses if self.analysis in ("", name)]
            for analysis in analyses:
                for setting in self._catalogue.conditions(at, analysis).settings:
                    names.append(self._name_of_setting(analysis, setting.key, one.run))
            names += one.swept.values()
        return [name for name in dict.fromkeys(names) if name in self]

    def _name_of_setting(self, analysis: str, key: str, run: ReducedRun) -> str:
        wanted = run.inputs[analysis].get(key)
        mass_flow = f"{analysis}.m_{key.partition('.')[0]}"
        if wanted is None or (key.endswith(".flow") and not self._is_one_kind(f"{analysis}.{key}")):
            return mass_flow
        if len(wanted.channels) == 1 and (analysis == FORMULAS or self._is_everywhere(wanted.channels[0])):
            return wanted.channels[0]
        return f"{analysis}.{key}"

    def _is_one_kind(self, key: str) -> bool:
        """Whether every run with this input's analysis has it as one quantity, and not as a volume here and a mass."""
        runs = [one for one in self._catalogue.runs if key.partition(".")[0] in one.run.analyses]
        return len({one.inputs[key].quantity if key in one.inputs else None for one in runs}) == 1

    def _is_everywhere(self, name: str) -> bool:
        return all(name in one.makers for one in self._catalogue.runs)

    def varied(self) -> list[str]:
        """The labels and the settings that are not the same in all these rows."""
        return [name for name in (*self.labels(), *self.settings()) if self.varies(name)]

    def varies(self, name: str) -> bool:
        """Whether it has several levels, or a spread of values."""
        try:
            levels = levels_of(self[name])
        except ValueError:  # the runs have it in units of different kinds
            return False
        is_lacking_a_label = self[name].texts is not None and len(set(levels.codes.tolist())) > 1
        return len(levels.values) > 1 or not levels.are_held or is_lacking_a_label

    def grouped(self, names: Sequence[str], *, finely: bool = True) -> list[Group]:
        """The rows by each label's text and each quantity's level. With no names they are one group."""
        found = [levels_of(self[name], finely=finely) for name in names]
        groups = []
        for rows in rows_by_key([np.where(one.codes < 0, len(one.values), one.codes) for one in found], len(self)):
            codes = [one.codes[rows[0]] for one in found]
            levels = tuple(one.values[code] if code >= 0 else "" for one, code in zip(found, codes, strict=True))
            legends = [one.legends[code] for one, code in zip(found, codes, strict=True) if code >= 0]
            shown = tuple(one.shown[code] for one, code in zip(found, codes, strict=True) if code >= 0)
            groups.append(Group(joined_by(", ", legends), levels, rows, shown))
        return groups
