"""Each series against a baseline, as `heatbench compare` sets two runs against each other.

Points are paired by their conditions, so a gain is not an effect of a hotter inlet or a faster flow. The errors of
instruments that both series share mostly cancel, so a gain can be known better than either mean.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from config.arrays import Index, Mask
from config.language import tr
from config.runlog import heading
from reduction.engine.conditions import Conditions, conditions_of
from reduction.engine.differences import Differences, ScatterFrom, Side
from reduction.engine.pairing import pair_points
from reduction.figures.dataset import Dataset, Group
from reduction.figures.variables import Variable, is_temperature, stated_only
from reduction.framework.typesetting import tr_rich
from reduction.output.formatting import NOTHING, amount, format_value
from reduction.output.stored_words import shown_word
from reduction.tables.columns import Column, step_unit

_ROUNDING = 1e-9  # of a value
_UNPROVEN = "yes, if it repeats"


class _Gain(NamedTuple):
    """A difference from the baseline, in the variable's unit."""

    before: float = np.nan
    difference: float = np.nan
    u95: float = np.nan
    verdict: str = ""


class Gains:
    """The series `groups` of these rows against the one at `baseline`. `doubts` grows as columns are made."""

    def __init__(self, rows: Dataset, groups: Sequence[Group], baseline: int, sound: Mask) -> None:
        self.baseline_name = groups[baseline].legend
        self.doubts: dict[str, None] = {}
        self._rows = rows
        self._groups = groups
        self._baseline = groups[baseline]
        self._sound = sound

    def columns(self, variable: Variable) -> Iterator[Column]:
        """The gain in per cent, and whether it exceeds its uncertainty. A temperature has a difference instead."""
        gains = [_Gain() if group is self._baseline else self._gain(variable, group) for group in self._groups]
        before, difference, u95 = (np.array([gain[at] for gain in gains], dtype=float) for at in range(3))
        is_relative = not is_temperature(variable) and not (before <= 0).any()
        unit = "%" if is_relative else step_unit(variable.unit)
        if is_relative:
            difference = 100 * difference / before
            u95 = 100 * u95 / before
        name = f"{variable.name}.gain"
        data = {heading(name, unit): difference, heading(f"{name}.u95", unit): u95}
        symbol = variable.symbol
        title = (
            tr_rich("Gain in {symbol}", symbol=symbol) if is_relative else tr_rich("Change in {symbol}", symbol=symbol)
        )
        yield Column(title, list(map(_signed, difference, u95)), data, unit)
        verdicts = [gain.verdict for gain in gains]
        yield Column(
            tr("Exceeds its ±"), list(map(shown_word, verdicts)), {f"{name} exceeds u95": verdicts}, is_words=True
        )

    def notes(self) -> list[str]:
        """What a reader must know of the gains."""
        basis = tr_rich(
            "Gains are over {baseline}, point by point. The errors that both share mostly cancel.",
            baseline=self.baseline_name,
        )
        return [basis, *self.doubts]

    def _gain(self, variable: Variable, group: Group) -> _Gain:
        old = self._conditions(variable, self._baseline.rows)
        new = self._conditions(variable, group.rows)
        pairing = pair_points(old, new, are_simultaneous=False)
        sides = [self._side(variable, rows) for rows in (self._baseline.rows, group.rows)]
        differences = Differences(sides[0], sides[1], pairing, is_ratio_scale=not is_temperature(variable))
        pairs = differences.averaged
        if not pairs:
            return _Gain()
        before, after, u95, scatter_from = differences.over(pairs)

        differing = dict.fromkeys(key for pair in pairs for key in old.differing(pair.baseline, new, pair.case))
        if differing:
            settings = tr(" and ").join(differing).replace(".", " ")
            self._doubt(
                tr_rich(
                    "The gain of {series} also holds the effect of another {setting}.",
                    series=group.legend,
                    setting=settings,
                )
            )
        paired = [len(np.unique(np.concatenate(points))) for points in zip(*pairs, strict=True)]
        if paired != [old.count, new.count]:
            self._doubt(
                tr_rich(
                    "The gain of {series} rests on {paired} of its {count} points "
                    "and {paired_before} of the baseline's {count_before}.",
                    series=group.legend,
                    paired=paired[1],
                    count=new.count,
                    paired_before=paired[0],
                    count_before=old.count,
                ),
            )
        if not u95 > 0:
            return _Gain(before, after - before, verdict="unknown")
        verdict = "yes" if abs(after - before) > u95 + _ROUNDING * abs(before) else "no"
        is_measured = not any(side.is_design for side in sides)
        # Once the instruments' errors have cancelled, the verdict rests on a scatter that nobody has seen.
        if verdict == "yes" and is_measured and scatter_from is ScatterFrom.NOTHING:
            verdict = _UNPROVEN
            self._doubt(
                tr_rich(
                    "The gain of {series} has no scatter in its ±, since no point was repeated.", series=group.legend
                )
            )
        return _Gain(before, after - before, u95, verdict)

    def _doubt(self, sentence: str) -> None:
        self.doubts[sentence] = None

    def _side(self, variable: Variable, rows: Index) -> Side:
        is_design = bool(self._rows.is_design[rows].all())
        return Side(stated_only(variable.uncertain[rows]), self._sound[rows], is_design)

    def _conditions(self, variable: Variable, rows: Index) -> Conditions:
        """The settings of these rows, by the variable's own analysis if it has one."""
        runs = self._rows.runs
        firsts = np.cumsum([0, *(len(run.points) for run in runs)])
        own = variable.name.partition(".")[0]
        parts = []
        for at in dict.fromkeys(self._rows.run_of_row[rows].tolist()):
            points = self._rows.point_of_row[rows][self._rows.run_of_row[rows] == at] - firsts[at]
            analysis = own if own in runs[at].analyses else next(iter(runs[at].analyses), None)
            if analysis is None:
                parts.append(Conditions(len(points), {}, are_measured=False, sound=np.ones(len(points), dtype=bool)))
                continue
            whole = conditions_of(runs[at], analysis)
            settings = {setting: values[points] for setting, values in whole.settings.items()}
            parts.append(Conditions(len(points), settings, whole.are_measured, whole.sound[points]))
        return replace(Conditions.joined(parts), sound=self._sound[rows])


def _signed(value: float, u95: float) -> str:
    shown, shown_u95 = format_value(value, u95)
    if shown == NOTHING:
        return amount(NOTHING, value)
    is_shown_as_zero = not shown.strip("0.,")
    sign = "+" if value > 0 and not is_shown_as_zero else ""
    return amount(f"{sign}{shown} ± {shown_u95}", value, u95) if shown_u95 else amount(sign + shown, value)
