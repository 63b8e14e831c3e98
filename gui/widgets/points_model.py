"""A log's points as a table to edit: each one's number, flags, name, results, conditions and time.

The model changes nothing itself. An edit is checked, and then asked for with `edited`, as a function that makes the new
review from the current one. The page that owns the review applies it, and later shows what came of it. Cells are
formatted only when they are painted, so a long table costs no more than a short one.
"""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont

from config.errors import InputError
from config.language import tr
from config.model.channels import MANUAL, Channel
from config.model.rig import Rig
from config.runlog import heading
from config.units.quantities import TEMPERATURE
from config.units.unit import parse_amount, pretty_unit
from daq.recording.entries import with_decimal_point
from gui.live.readouts import shown_name
from gui.setup.wording import plain
from gui.style import NEUTRAL, theme
from reduction.framework.analysis import flags_column
from reduction.framework.flags import meaning, measurement_flags
from reduction.framework.point_tables import FLAGS, POINT
from reduction.output.formatting import format_reading, with_uncertainty
from reduction.steady.decided import Decided, typed_value
from reduction.steady.review import Decision, Review
from reduction.steady.selection import GROUP, NAME, ORIGIN, ROWS, TYPED

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
Change = Callable[[Decision], Decision]

_TYPED_MARK = "✎"
_WARNING_MARK = "⚠"


class Kind(Enum):
    NUMBER = auto()  # with the tick that keeps a point in
    FLAGS = auto()
    NAME = auto()
    LABEL = auto()  # a column of words that the log has
    RESULT = auto()
    CHANNEL = auto()
    PLACE = auto()


@dataclass(frozen=True)
class PointColumn:
    kind: Kind
    name: str = ""
    unit: str = ""
    source: str = ""  # the heading of its values among the points' columns
    u95_source: str = ""
    help: str = ""


class PointsModel(QAbstractTableModel):
    """Has a row for every point, those that are left out too."""

    edited = Signal(object)  # an `Edit`
    refused = Signal(str)  # why what was typed is not used

    def __init__(self) -> None:
        super().__init__()
        self.decided: Decided | None = None
        self.columns: list[PointColumn] = []
        self.is_editable = True
        self.shows_flags = True  # which a quiz turns off
        self._channels: dict[str, Channel] = {}
        self._cells: dict[str, Any] = {}
        self._warnings: dict[int, dict[str, str]] = {}  # of the points that have been looked at
        self._rows = 0

    def show_points(self, decided: Decided, rig: Rig, analysis: str) -> None:
        """Shows these points, with one analysis's results. A cell that is being typed in stays open if it can."""
        self._channels = dict(rig.channels)
        columns = self._columns_of(decided, analysis)
        rows = len(decided.is_kept)
        goes_on = columns == self.columns and self.decided is not None and _begins_with(decided, self.decided)
        grows = goes_on and rows > self._rows
        if grows:
            self.beginInsertRows(QModelIndex(), self._rows, rows - 1)
        elif not goes_on:
            self.beginResetModel()
        self.decided = decided
        self.columns = columns
        self._rows = rows
        self._warnings = {}
        self._cells = {str(name): cells.to_numpy() for name, cells in decided.every_point.items()}
        if grows:
            self.endInsertRows()
        elif not goes_on:
            self.endResetModel()
        self.dataChanged.emit(self.index(0, 0), self.index(rows - 1, len(columns) - 1))

    def number(self, point: int) -> int:
        """A point's number in the results, or 0 if it is left out."""
        return int(self._cells[POINT][point])

    def warnings(self, point: int) -> dict[str, str]:
        """What is doubtful in a point, by any analysis: a few words for each thing, and their meaning."""
        assert self.decided
        if point in self._warnings or not self.shows_flags:
            return self._warnings.get(point, {})
        found = self._warnings[point] = {}
        for analysis, own_flags in self.decided.results.own_flags.items():
            texts = self._cells.get(flags_column(analysis))
            for flag in measurement_flags(texts[point]).split() if texts is not None else ():
                found[flag.replace("-", " ")] = plain(meaning(flag, own_flags))
        for remark in self.decided.remarks:
            if remark.point == point and remark.is_doubt:
                found[tr("check {channel}", channel=remark.channel)] = f"{remark.sentence}."
        return found

    def text(self, point: int, column: int) -> str:
        return self._text(point, self.columns[column])

    def rowCount(self, parent: Index | None = None) -> int:
        return self._rows

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == Role.DisplayRole:
            return f"{shown_name(column.name, column.help)}\n{column.unit}"
        return _plain_tip(column.help) if role == Role.ToolTipRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if index.isValid() and self.is_editable and self.columns[index.column()].kind in (Kind.NAME, Kind.CHANNEL):
            return flags | Qt.ItemFlag.ItemIsEditable
        return flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not (self.decided and index.isValid()):
            return None
        point, column = index.row(), self.columns[index.column()]
        is_kept = bool(self.decided.is_kept[point])
        if role in (Role.DisplayRole, Role.AccessibleTextRole):
            return self._text(point, column)
        if role == Role.EditRole:
            return self._text(point, column).removeprefix(_TYPED_MARK).strip(" —")
        if role == Role.ToolTipRole:
            return _plain_tip(self._tip(point, column))
        if role == Role.CheckStateRole and column.kind == Kind.NUMBER and self.is_editable:
            return Qt.CheckState.Checked if is_kept else Qt.CheckState.Unchecked
        if role == Role.TextAlignmentRole:
            is_number = column.kind in (Kind.RESULT, Kind.CHANNEL)
            side = Qt.AlignmentFlag.AlignRight if is_number else Qt.AlignmentFlag.AlignLeft
            return int(side | Qt.AlignmentFlag.AlignVCenter)
        if role == Role.ForegroundRole and not is_kept:
            return QColor(NEUTRAL)
        if role == Role.FontRole and not is_kept and column.kind == Kind.RESULT:
            font = QFont()
            font.setStrikeOut(True)
            return font
        if role == Role.BackgroundRole and is_kept and self._needs_a_look(point, column):
            return QColor(theme().caution)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        return role == Role.EditRole and self.enter(index.row(), index.column(), [[str(value)]])

    def enter(self, first_point: int, first_column: int, texts: Sequence[Sequence[str]]) -> bool:
        """Asks for these texts, by row, to be in the cells from this one on. If any is refused, none is used."""
        changes = []
        try:
            for point, cells in enumerate(texts, start=first_point):
                for at, text in enumerate(cells, start=first_column):
                    changes.append((point, self._change_for(point, at, text.strip())))
        except ValueError as error:
            self.refused.emit(str(error))
            return False
        self._ask_for(changes)
        return True

    def toggle(self, point: int) -> None:
        """Asks for a point to be left out, or to count again."""
        if self.is_editable:
            self._ask_for([(point, lambda decision: replace(decision, is_left_out=not decision.is_left_out))])

    def _ask_for(self, changes: Sequence[tuple[int, Change]]) -> None:
        assert self.decided
        decided = self.decided

        def edit(review: Review) -> Review:
            for point, change in changes:
                # The decision may be kept under a place that only overlaps the point's, and now moves to that.
                old_place, place = decided.decision_of(point).place, decided.places[point]
                decision = review.decision_at(old_place) or review.decision_at(place)
                review = review.without([old_place]).with_decision(replace(change(decision), place=place))
            return review

        self.edited.emit(edit)

    def _change_for(self, point: int, at: int, text: str) -> Change:
        """What typing this text in a cell decides. Raises ValueError, with the reason, if it cannot be used."""
        if not self.flags(self.index(point, at)) & Qt.ItemFlag.ItemIsEditable:
            raise ValueError(tr("Only the points' names and readings can be typed. Nothing was changed."))
        column = self.columns[at]
        if column.kind == Kind.NAME:
            return lambda decision: replace(decision, name=text)
        amount = self._amount(column.name, text) if text else None
        return lambda decision: decision.with_typed(column.name, amount)

    def _amount(self, name: str, text: str) -> str:
        """The text as a number and a unit, which is the channel's unless another is typed."""
        channel = self._channels[name]
        try:
            number, unit = parse_amount(with_decimal_point(text))
            unit_text = channel.unit.text if unit.text == "-" else unit.text
            amount = f"{number:.12g} {'' if unit_text == '-' else unit_text}".strip()
            typed_value(channel, amount)
        except (ValueError, InputError) as error:
            raise ValueError(
                tr("{name} was not changed to “{text}”. {error}", name=name, text=text, error=error)
            ) from None
        return amount

    def _columns_of(self, decided: Decided, analysis: str) -> list[PointColumn]:
        points = decided.every_point
        columns = [
            PointColumn(Kind.NUMBER, tr("Use"), help=tr("Untick a point to leave it out of the results.")),
            PointColumn(Kind.FLAGS, tr("Flags")),
            PointColumn(Kind.NAME, tr("Name"), source=NAME),
        ]
        own = (POINT, NAME, TYPED, ORIGIN, ROWS, FLAGS, *map(flags_column, decided.results.evaluations))
        labels = [str(name) for name in points if name not in own and " [" not in str(name)]
        if GROUP in labels:
            labels.remove(GROUP)
            columns.append(PointColumn(Kind.LABEL, tr("Group"), source=GROUP))
        for result in decided.results.evaluations[analysis].results if analysis else ():
            if result.headline:
                sources = result.column(analysis), result.uncertainty_column(analysis)
                columns.append(PointColumn(Kind.RESULT, result.name, pretty_unit(result.unit), *sources, result.label))
        used = {name for evaluation in decided.results.evaluations.values() for name in evaluation.bound.sources}
        for name, channel in sorted(self._channels.items(), key=lambda item: _rank(item[1], is_used=item[0] in used)):
            source = heading(name, channel.unit.text)
            columns.append(PointColumn(Kind.CHANNEL, name, pretty_unit(channel.unit.text), source))
        columns.append(PointColumn(Kind.PLACE, tr("In the log")))
        return [*columns, *(PointColumn(Kind.LABEL, name, source=name) for name in labels)]

    def _value(self, point: int, source: str) -> float:
        return float(self._cells[source][point]) if source in self._cells else np.nan

    def _is_typed(self, point: int, column: PointColumn) -> bool:
        return TYPED in self._cells and column.name in self._cells[TYPED][point].split()

    def _text(self, point: int, column: PointColumn) -> str:
        assert self.decided
        match column.kind:
            case Kind.NUMBER:
                return str(self.number(point) or "")
            case Kind.FLAGS:
                warnings = ", ".join(self.warnings(point))
                if not self.decided.is_kept[point]:
                    return ", ".join(filter(None, [tr("left out"), warnings]))
                return f"{_WARNING_MARK} {warnings}" if warnings else ""
            case Kind.NAME | Kind.LABEL:
                return str(self._cells[column.source][point]) if column.source in self._cells else ""
            case Kind.RESULT:
                return str(with_uncertainty(self._value(point, column.source), self._value(point, column.u95_source)))
            case Kind.CHANNEL:
                reading = str(format_reading(self._value(point, column.source)))
                return f"{_TYPED_MARK} {reading}" if self._is_typed(point, column) else reading
            case Kind.PLACE:
                return str(self.decided.places[point])

    def _tip(self, point: int, column: PointColumn) -> str:
        if column.kind == Kind.FLAGS:
            return "\n".join(f"{words}: {text}" for words, text in self.warnings(point).items())
        if column.kind == Kind.CHANNEL and self._is_typed(point, column):
            return tr("Typed by hand. Empty the cell to have the logged value again.")
        return ""

    def _needs_a_look(self, point: int, column: PointColumn) -> bool:
        """Whether the cell holds a flag, a result under a flag, or a reading that is doubted or absent."""
        assert self.decided
        if column.kind in (Kind.FLAGS, Kind.RESULT):
            return bool(self.warnings(point))
        if column.kind != Kind.CHANNEL:
            return False
        if column.source in self._cells and np.isnan(self._value(point, column.source)):
            return True
        return any(one.is_doubt and (one.point, one.channel) == (point, column.name) for one in self.decided.remarks)


def _rank(channel: Channel, *, is_used: bool) -> tuple[bool, bool, bool]:
    """Gauges come first, being most often corrected; then flows and powers, which say what was set.

    The readings that no result needs come last.
    """
    return channel.source != MANUAL, not is_used, TEMPERATURE.measured_in(channel.unit)


def _begins_with(after: Decided, before: Decided) -> bool:
    """Whether the earlier points all still have their rows."""
    if after.places is before.places:
        return True
    rows = len(before.is_kept)
    return rows <= len(after.is_kept) and all(before.places[point] == after.places[point] for point in range(rows))


def _plain_tip(text: str) -> str | None:
    """As a tool tip that shows a user's text as it is. Qt would take some for markup."""
    return "".join(f"<p>{html.escape(line)}</p>" for line in text.splitlines()) or None
