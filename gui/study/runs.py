"""The table of a study's runs, in which their labels are typed or pasted."""

import html
from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QTableWidget, QTableWidgetItem

from config.language import tr
from gui.study.work import RunRow
from reduction.workflows.studies.plan import PlannedRun

_FIXED = 2  # the columns before the labels


class RunsTable(QTableWidget):
    """A row for each run: its name, its points or its failure, and its labels."""

    labelled = Signal(list)  # of pairs: a run, and the changes to its entry

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Runs"))
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.rows: Sequence[RunRow] = ()
        self.labels: list[str] = []
        self.added_labels: list[str] = []  # which have a column even while no run has a value
        self.itemChanged.connect(lambda item: self._label({(item.row(), item.column()): item.text()}))

    def chosen(self) -> list[PlannedRun]:
        """The runs that have a selected cell."""
        return [self.rows[at].planned for at in sorted({index.row() for index in self.selectedIndexes()})]

    def column_of(self, label: str) -> int:
        return _FIXED + self.labels.index(label)

    def show_rows(self, rows: Sequence[RunRow]) -> None:
        self.rows = rows
        names = [name for row in rows for name in row.planned.labels if not _is_swept(row.planned, name)]
        wanted = dict.fromkeys([*names, *self.added_labels])
        self.labels = list(dict.fromkeys([*(name for name in self.labels if name in wanted), *wanted]))
        self.blockSignals(True)
        self.setColumnCount(_FIXED + len(self.labels))
        self.setHorizontalHeaderLabels([tr("Run"), tr("Points"), *self.labels])
        self.setRowCount(len(rows))
        for at, row in enumerate(rows):
            points = tr("⚠ Failed") if row.failure else str(row.points)
            texts = [row.planned.name, points, *(row.planned.labels.get(name, "") for name in self.labels)]
            for position, text in enumerate(texts):
                self._show_cell(at, position, text, row.failure or row.planned.name)
        self.blockSignals(False)
        self._fit_to_contents()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.StyleChange):
            self._fit_to_contents()

    def _fit_to_contents(self) -> None:
        self.resizeColumnsToContents()
        self.setColumnWidth(0, min(self.columnWidth(0), 12 * self.fontMetrics().height()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        selected = [(index.row(), index.column()) for index in self.selectedIndexes()]
        if event.matches(QKeySequence.StandardKey.Paste) and selected:
            self._paste(selected, QApplication.clipboard().text())
        elif event.matches(QKeySequence.StandardKey.Delete):
            self._label(dict.fromkeys(selected, ""))
        else:
            super().keyPressEvent(event)

    def _show_cell(self, at: int, position: int, text: str, tip: str) -> None:
        item = self.item(at, position)
        if not item:
            item = QTableWidgetItem()
            self.setItem(at, position, item)
        if item.text() != text:  # or a label that is being typed would be wiped
            item.setText(text)
        if position < _FIXED:
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
            item.setToolTip(f"<p>{html.escape(tip)}</p>")

    def _paste(self, selected: Sequence[tuple[int, int]], text: str) -> None:
        """One value fills the selection. A spreadsheet's block starts at its first cell."""
        lines = [line.split("\t") for line in text.splitlines()]
        if len(lines) == 1 and len(lines[0]) == 1:
            self._label(dict.fromkeys(selected, lines[0][0]))
            return
        top, left = min(selected)
        cells = {(top + down, left + at): cell for down, line in enumerate(lines) for at, cell in enumerate(line)}
        self._label(cells)

    def _label(self, cells: dict[tuple[int, int], str]) -> None:
        changes: dict[int, dict[tuple[str, ...], object]] = {}
        for (at, position), text in cells.items():
            if at < len(self.rows) and _FIXED <= position < self.columnCount():
                changes.setdefault(at, {})["labels", self.labels[position - _FIXED]] = text.strip() or None
        if changes:
            self.labelled.emit([(self.rows[at].planned, own) for at, own in changes.items()])


def _is_swept(run: PlannedRun, name: str) -> bool:
    return any(change.key == name and change.place[2] == "sweep" for change in run.changes)
