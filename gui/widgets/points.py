"""The table of points that the user edits, live or in a review, and the buttons that undo those edits."""

from PySide6.QtCore import QEvent, QModelIndex, QObject, Qt, Signal
from PySide6.QtGui import QColor, QHideEvent, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent, QShortcut
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QApplication,
    QFrame,
    QHeaderView,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from config.language import tr
from config.model.rig import Rig
from gui.style import theme
from gui.widgets.controls import button, row
from gui.widgets.points_model import Index, Kind, PointsModel
from reduction.steady.decided import Decided
from reduction.workflows.reviewing import KeptReview

_FIXED_COLUMNS = 2  # the tick and the flags
_MOST_FOR_FLAGS = 0.35  # of the table's width
_MEASURED_ROWS = 100  # that set the columns' widths
_MOST_LETTERS = 28  # that a column of words is widened for
_ROW_PADDING = 9  # pixels
_CELL_PADDING = 12
_TICK = 22
_CHOSEN_TINT, _FOCUS_TINT = 25, 80  # opacity, of 255


class _Cells(QStyledItemDelegate):
    """Paints the cells, and opens them for typing. What is being typed is left alone while new results come."""

    pasted = Signal()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        """The chosen row is only tinted, since a solid colour would hide its tick and its warnings."""
        plain = QStyleOptionViewItem(option)
        plain.state &= ~(QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_HasFocus)
        painter.fillRect(option.rect, index.data(Qt.ItemDataRole.BackgroundRole) or QColor(theme().paper))
        super().paint(painter, plain, index)
        if option.state & QStyle.StateFlag.State_Selected:
            accent = QColor(theme().accent)
            for edge in (option.rect.top(), option.rect.bottom() - 1):
                painter.fillRect(option.rect.left(), edge, option.rect.width(), 2, accent)
            accent.setAlpha(_FOCUS_TINT if option.state & QStyle.StateFlag.State_HasFocus else _CHOSEN_TINT)
            painter.fillRect(option.rect, accent)

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        """Several cells that are pasted into an open one go to the table."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and isinstance(editor, QWidget):
            cells = _cells_on_clipboard() if event.matches(QKeySequence.StandardKey.Paste) else []
            if sum(map(len, cells)) > 1:
                self.closeEditor.emit(editor, QAbstractItemDelegate.EndEditHint.NoHint)
                self.pasted.emit()
                return True
        return super().eventFilter(editor, event)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        assert isinstance(editor, QLineEdit)
        if not editor.property("filled"):
            editor.setProperty("filled", True)
            editor.setStyleSheet("padding: 0 2px;")
            editor.setText(index.data(Qt.ItemDataRole.EditRole))

    def setModelData(self, editor: QWidget, model: QObject, index: Index) -> None:
        assert isinstance(editor, QLineEdit)
        assert isinstance(model, PointsModel)
        if editor.isModified():  # or a mere click would turn a logged mean into a typed one
            editor.setModified(False)
            model.setData(index, editor.text())


class PointsTable(QTableView):
    """Each point's tick and flags stay at the left, in a view of their own, while its other columns scroll."""

    chosen = Signal()

    def __init__(self, hint: str) -> None:
        """It shows `hint` for as long as there is no point."""
        super().__init__()
        self.points = PointsModel()
        self.points.setParent(self)
        self.fixed = QTableView(self)
        self._hint = hint
        self.setAccessibleName(tr("Points"))
        self.fixed.setAccessibleName(tr("Points in use, and their flags"))
        for view in (self, self.fixed):
            view.setModel(self.points)
            view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
            view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
            view.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
            cells = _Cells(view)
            cells.pasted.connect(self._paste)
            view.setItemDelegate(cells)
            view.setWordWrap(False)
            view.horizontalHeader().setHighlightSections(False)
            view.horizontalHeader().setSectionsClickable(False)
            view.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        trigger = QAbstractItemView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.AnyKeyPressed | trigger.EditKeyPressed)
        self.clicked.connect(self._open_cell)
        self.selectionModel().selectionChanged.connect(self.chosen)
        self._set_up_fixed_part()

    @property
    def chosen_point(self) -> int | None:
        """The selected row."""
        rows = self.selectionModel().selection().indexes()
        return rows[0].row() if rows else None

    def show_points(self, decided: Decided, rig: Rig, analysis: str) -> None:
        """Shows these points, with one analysis's results. The chosen point stays chosen, wherever it now is."""
        before, chosen = self.points.decided, self.chosen_point
        self.points.show_points(decided, rig, analysis)
        self._fit_to_contents()
        if before and chosen is not None and self.chosen_point is None:
            same = decided.places.find(before.places[chosen]).points
            self.choose(same[0] if same else chosen)

    def choose(self, point: int) -> None:
        """Selects a row, or the last if there are fewer."""
        column = max(self.currentIndex().column(), _FIXED_COLUMNS)
        self.setCurrentIndex(self.points.index(min(point, self.points.rowCount() - 1), column))

    def finish_typing(self) -> None:
        """Uses what is in an open cell. A button takes no focus, so the cell would stay open, shown and not used."""
        if editor := self.indexWidget(self.currentIndex()):
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def hideEvent(self, event: QHideEvent) -> None:
        self.finish_typing()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        at = self.currentIndex()
        if not at.isValid() or self.state() == QAbstractItemView.State.EditingState:
            super().keyPressEvent(event)
        elif event.matches(QKeySequence.StandardKey.Paste):
            self._paste()
        elif event.key() == Qt.Key.Key_Space:
            self.points.toggle(at.row())
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.points.enter(at.row(), at.column(), [[""]])
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter goes on to the next point, as down a column of a notebook."""
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache:
            self.choose(self.currentIndex().row() + 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.points.rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(theme().muted))
                painter.drawText(
                    self.viewport().rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._hint
                )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_fixed_part()

    def updateGeometries(self) -> None:
        super().updateGeometries()
        header = self.horizontalHeader().height()
        edge = self.frameWidth()
        self.fixed.horizontalHeader().setFixedHeight(header)
        self.fixed.setGeometry(edge, edge, self.verticalHeader().width(), header + self.viewport().height())

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.StyleChange):
            self._fit_to_contents()

    def _set_up_fixed_part(self) -> None:
        """It lies over this view's row headings, which are widened to make room for it."""
        fixed = self.fixed
        fixed.setSelectionModel(self.selectionModel())
        fixed.setFrameShape(QFrame.Shape.NoFrame)
        fixed.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        fixed.setAutoScroll(False)
        fixed.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        fixed.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        fixed.verticalHeader().hide()
        fixed.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        fixed.clicked.connect(self._tick)
        leader, follower = self.verticalScrollBar(), fixed.verticalScrollBar()
        # The two views learn of new rows at different moments, and must never show one point's flags beside another.
        for signal in (leader.valueChanged, follower.rangeChanged):
            signal.connect(lambda *_: follower.setValue(leader.value()))
        follower.actionTriggered.connect(lambda: leader.setValue(follower.sliderPosition()))

    def _paste(self) -> None:
        at = self.currentIndex()
        self.points.enter(at.row(), at.column(), _cells_on_clipboard())

    def _open_cell(self, index: QModelIndex) -> None:
        is_open = self.state() == QAbstractItemView.State.EditingState
        if index.flags() & Qt.ItemFlag.ItemIsEditable and not is_open:
            self.edit(index)

    def _tick(self, index: QModelIndex) -> None:
        """The whole cell is the tick's target."""
        if self.points.columns[index.column()].kind == Kind.NUMBER:
            self.points.toggle(index.row())

    def _fit_to_contents(self) -> None:
        for view in (self, self.fixed):
            view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + _ROW_PADDING)
        for at in range(self.points.columnCount()):
            self.setColumnHidden(at, at < _FIXED_COLUMNS)
            self.fixed.setColumnHidden(at, at >= _FIXED_COLUMNS)
            if at >= _FIXED_COLUMNS:
                self.setColumnWidth(at, self._width_for(at, most_letters=_MOST_LETTERS))
        self._fit_fixed_part()

    def _fit_fixed_part(self) -> None:
        if not self.points.columnCount():
            return
        widths = self._width_for(0, extra=_TICK), min(self._width_for(1), int(_MOST_FOR_FLAGS * self.width()))
        for at, width in enumerate(widths):
            self.fixed.setColumnWidth(at, width)
        self.verticalHeader().setFixedWidth(sum(widths))
        bars = self.horizontalHeader().sizeHint().height() + self.horizontalScrollBar().sizeHint().height()
        self.setMinimumHeight(bars + self.verticalHeader().defaultSectionSize() + 2 * self.frameWidth())
        self.updateGeometries()

    def _width_for(self, column: int, *, most_letters: int | None = None, extra: int = 0) -> int:
        """Measures only the longest text, since Qt's own fitting asks the model about every cell many times."""
        rows = range(min(self.points.rowCount(), _MEASURED_ROWS))
        longest = max((self.points.text(point, column) for point in rows), key=len, default="")
        wanted = self.fontMetrics().horizontalAdvance(longest[:most_letters]) + _CELL_PADDING + extra
        return max(wanted, self.horizontalHeader().sectionSizeFromContents(column).width())


class UndoButtons(QWidget):
    """Undo and Redo for a review, with their keys, which work while the buttons are in view."""

    stepped = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._kept: KeptReview | None = None
        self.undo_button = button(tr("Undo"), lambda: self._step(back=True), "compact")
        self.redo_button = button(tr("Redo"), lambda: self._step(back=False), "compact")
        for control, keys in ((self.undo_button, ["Ctrl+Z"]), (self.redo_button, ["Ctrl+Y", "Ctrl+Shift+Z"])):
            control.setToolTip(keys[0])
            control.setAccessibleName(control.text())
            for key in keys:
                QShortcut(QKeySequence(key), control).activated.connect(control.click)
        self.setLayout(row(self.undo_button, self.redo_button))
        self.show_review(None)

    def show_review(self, kept: KeptReview | None) -> None:
        self._kept = kept
        self.undo_button.setEnabled(bool(kept and kept.can_undo))
        self.redo_button.setEnabled(bool(kept and kept.can_redo))

    def _step(self, *, back: bool) -> None:
        assert self._kept
        if back:
            self._kept.undo()
        else:
            self._kept.redo()
        self.show_review(self._kept)
        self.stepped.emit()


def _cells_on_clipboard() -> list[list[str]]:
    """Its text by row and column, as a spreadsheet copies it."""
    return [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
