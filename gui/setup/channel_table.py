"""All the channels as one table, with their live values. Cells are typed in, or pasted from a spreadsheet."""

import html
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from config.errors import InputError
from config.language import tr
from config.model.channels import MANUAL
from gui.setup import placing, references
from gui.setup.checking import Findings
from gui.setup.draft import Draft
from gui.setup.fields import as_typed, as_written
from gui.setup.live import LiveBench
from gui.setup.sheets import SUGGESTIONS, Sheet
from gui.setup.wording import plain, title_of
from gui.style import theme
from gui.widgets.controls import STRETCH, Messages, Picker, button, row

COLUMNS = ("name", "source", "unit", "accuracy", "uncertainty", "now", "place")
_Index = QModelIndex | QPersistentModelIndex
_TYPED = Qt.ItemDataRole.UserRole  # a cell's text as it is edited and copied, without any remark


class _Editors(QStyledItemDelegate):
    """Edits a cell in a box with its column's suggestions, and leaves the writing to the table's owner."""

    def __init__(self, grid: "Grid", suggestions: Callable[[int], Sequence[str]]) -> None:
        super().__init__(grid)
        self._grid = grid
        self._suggestions = suggestions

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: _Index) -> QWidget:
        picker = Picker(self._suggestions(index.column()), editable=True)
        picker.setParent(parent)
        picker.setEditText(index.data(_TYPED))
        if line := picker.lineEdit():
            line.selectAll()
        picker.activated.connect(lambda: self.commitData.emit(picker))
        return picker

    def setEditorData(self, editor: QWidget, index: _Index) -> None:
        """Does nothing, so that a live value does not replace what is being typed."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: _Index) -> None:
        if isinstance(editor, Picker) and editor.currentText() != index.data(_TYPED):
            self._grid.written.emit([(index.row(), index.column(), editor.currentText())])


class Grid(QTableWidget):
    """A table that takes typing, pasting and deleting, and only reports them."""

    written = Signal(list)  # of row, column and text. A row may lie past the last.

    def __init__(self, titles: Sequence[str], suggestions: Callable[[int], Sequence[str]]) -> None:
        super().__init__(0, len(titles))
        self.setHorizontalHeaderLabels(list(titles))
        self.setItemDelegate(_Editors(self, suggestions))
        triggers = self.EditTrigger
        self.setEditTriggers(
            triggers.DoubleClicked | triggers.SelectedClicked | triggers.AnyKeyPressed | triggers.EditKeyPressed
        )
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        selected = [(index.row(), index.column()) for index in self.selectedIndexes()]
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Copy):
            rows: dict[int, list[str]] = {}
            for at, position in sorted(selected):
                rows.setdefault(at, []).append(self.model().index(at, position).data(_TYPED))
            QGuiApplication.clipboard().setText("\n".join(map("\t".join, rows.values())))
        elif event.matches(QKeySequence.StandardKey.Delete):
            self.written.emit([(at, position, "") for at, position in selected if position])
        else:
            super().keyPressEvent(event)

    def paste(self) -> None:
        """Writes the clipboard's cells from the first selected one on, or else as new rows. One cell fills them all."""
        self.setFocus()  # which closes any cell that is being typed in
        lines = [line.split("\t") for line in QGuiApplication.clipboard().text().splitlines()]
        selected = sorted((index.row(), index.column()) for index in self.selectedIndexes())
        top, left = selected[0] if selected else (self.rowCount(), 0)
        cells = [
            (top + down, left + across, text) for down, line in enumerate(lines) for across, text in enumerate(line)
        ]
        if len(cells) == 1 and selected:
            cells = [(at, position, cells[0][2]) for at, position in selected]
        self.written.emit([cell for cell in cells if cell[1] < self.columnCount()])

    def show_cell(self, at: int, position: int, text: str, remark: str = "", *, is_marked: bool = False) -> None:
        item = self.item(at, position)
        if item is None:
            item = QTableWidgetItem()
            self.setItem(at, position, item)
        item.setData(_TYPED, text)
        item.setText(f"{text}  ({remark})" if text and remark else text or remark)
        item.setBackground(QColor(theme().caution) if is_marked else QBrush())


class ChannelTable(Sheet):
    def __init__(self, draft: Draft, live: LiveBench) -> None:
        advice = tr("Click a cell and type, or paste from a spreadsheet. Warm a probe to see which it is.")
        super().__init__(draft, live, ("channels",), tr("Channels"), advice)
        self._advise_beside_title()
        self._findings = Findings()
        titles = [
            tr("Name"),
            tr("Comes from"),
            tr("Unit"),
            tr("Accuracy"),
            tr("Std. uncertainty"),
            tr("Now"),
            tr("Place"),
        ]
        self.grid = Grid(titles, self._suggestions)
        self.grid.setAccessibleName(tr("Channels"))
        header = self.grid.horizontalHeader()
        header.setSectionResizeMode(COLUMNS.index("now"), QHeaderView.ResizeMode.Interactive)  # so that it holds still
        header.resizeSection(COLUMNS.index("now"), 11 * theme().size)
        header.moveSection(COLUMNS.index("now"), 1)  # beside the name, but out of the way of what is pasted
        self.grid.written.connect(self._write)
        self.grid.itemSelectionChanged.connect(self._enable_buttons)
        self.note = Messages()
        self.gauge_button = button(tr("+ Gauge read by eye"), partial(self._add, placing.GAUGE, MANUAL, "L/min"))
        self.add_button = button(tr("+ Channel"), partial(self._add, "channel", None, "degC"))
        self.paste_button = button(tr("Paste"), self.grid.paste)
        self.more_button = button(tr("Calibration, alarm and more…"), self._open_chosen)
        self.remove_button = button(tr("Remove"), self._remove_chosen)
        adders = (self.gauge_button, self.add_button, self.paste_button)
        self._body.addWidget(self.grid, 1)
        self._body.addWidget(self.note)
        self._body.addLayout(row(*adders, STRETCH, self.more_button, self.remove_button))
        self._fill()

    def show_findings(self, findings: Findings) -> None:
        self._findings = findings
        self._fill()
        mistakes = [(key, text) for key, text in findings.under("channels") if len(key) > 1]
        self.note.show_lines([f"{title_of(self._draft, key)}: {plain(text)}" for key, text in mistakes])

    def show_live(self) -> None:
        warming = self._live.warming()
        for at, name in enumerate(self._draft.names("channels")[: self.grid.rowCount()]):
            remark = warming.get(name, "")
            if name in self._live.typed and not self._live.reading(name):
                remark = tr("to try")
            self.grid.show_cell(at, COLUMNS.index("now"), self._live.text(name), remark, is_marked=name in warming)

    def _fill(self) -> None:
        names = self._draft.names("channels")
        marks = self._findings.marks()
        places = placing.places(self._draft)
        self.grid.setRowCount(len(names))
        for at, name in enumerate(names):
            is_wrong = bool(self._findings.under("channels", name))
            self.grid.show_cell(at, 0, name, "⚠" if is_wrong else "", is_marked=is_wrong)
            for position, part in enumerate(COLUMNS[1:5], start=1):
                key = ("channels", name, part)
                remark = marks.get(key, "")
                text = as_typed(str(self._draft.get(key) or ""))
                self.grid.show_cell(at, position, text, remark, is_marked=bool(remark))
            self.grid.show_cell(
                at, COLUMNS.index("place"), title_of(self._draft, places[name]) if name in places else ""
            )
            if item := self.grid.item(at, COLUMNS.index("place")):
                item.setFlags(Qt.ItemFlag.ItemIsEnabled)
                item.setToolTip(html.escape(item.text()))
        self.show_live()
        self._enable_buttons()

    def _suggestions(self, position: int) -> Sequence[str]:
        return self._live.sources() if COLUMNS[position] == "source" else SUGGESTIONS.get(COLUMNS[position], ())

    def _write(self, cells: list[tuple[int, int, str]]) -> None:
        """Writes cells as one step: all of them, or none and the reason."""
        names = dict(enumerate(self._draft.names("channels")))
        new_names = {}
        try:
            with self._draft.one_step():
                for at, position, text in cells:
                    is_name = COLUMNS[position] == "name"
                    if at not in names:
                        is_usable = is_name and references.is_free(self._draft, "channels", text.strip())
                        names[at] = self._new_channel(text.strip() if is_usable else "channel", {"unit": "-"})
                    if is_name:
                        new_names[names[at]] = text.strip()
                    else:
                        self._write_cell(names[at], COLUMNS[position], as_written(text.strip()))
                references.rename_channels(self._draft, new_names)
        except InputError as error:
            self.refused.emit(str(error))
            return
        self._fill()
        self.edited.emit()

    def _write_cell(self, name: str, part: str, text: str) -> None:
        key = ("channels", name)
        if part == "now":
            self._live.try_value(name, text)
        elif part != "place":
            self._draft.set((*key, part), text or None)
            other = {"accuracy": "uncertainty", "uncertainty": "accuracy"}.get(part)
            if text and other and self._findings.doubts.get((*key, other)) == "template":  # or the two would add
                self._draft.set((*key, other), None)

    def _new_channel(self, stem: str, table: dict[str, str]) -> str:
        name = references.free_name(self._draft, "channels", stem)
        self._draft.set(("channels", name), table)
        return name

    def _add(self, stem: str, source: str | None, unit: str) -> None:
        self.commit_typing()
        with self._draft.one_step():
            name = self._new_channel(stem, {"source": source, "unit": unit} if source else {"unit": unit})
            placing.mark_guessed(self._draft, name, "unit")
        self._fill()
        self.grid.setFocus()
        self.grid.setCurrentCell(self.grid.rowCount() - 1, 0)
        self.edited.emit()

    def _chosen(self) -> list[str]:
        names = self._draft.names("channels")
        rows = sorted({index.row() for index in self.grid.selectedIndexes()})
        return [names[at] for at in rows if at < len(names)]

    def _enable_buttons(self) -> None:
        self.more_button.setEnabled(len(self._chosen()) == 1)
        self.remove_button.setEnabled(bool(self._chosen()))

    def _open_chosen(self) -> None:
        self.commit_typing()
        self.moved.emit(("channels", self._chosen()[0]))

    def _remove_chosen(self) -> None:
        self.commit_typing()
        with self._draft.one_step():
            for name in self._chosen():
                self._draft.set(("channels", name), None)
        self.moved.emit(self.key)
