"""The small widgets that every page is made of. Each shows a user's text as text, never as markup.

A `role` is the name by which the style sheet in `gui.style` knows a widget.
"""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QPoint, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QShortcut, QShowEvent, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from config.language import tr
from reduction.output.presentation import TextTable

STRETCH = None  # in a row or a column: empty room that grows
Part = QWidget | QLayout | None


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Makes a label of plain text."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setObjectName(role)
    widget.setWordWrap(wrap)
    return widget


def button(text: str, action: Callable[[], object], role: str = "") -> QPushButton:
    """Makes a button that calls `action`, with no arguments."""
    widget = QPushButton(text.replace("&", "&&"))
    widget.setObjectName(role)
    # Focus would pass from Record to Stop, and a brushed space bar would then end the run.
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.clicked.connect(lambda: action())
    return widget


def row(*parts: Part, grow: Part = None) -> QHBoxLayout:
    """Lays out the parts from left to right. `grow` is the one that takes any spare room."""
    layout = QHBoxLayout()
    _fill(layout, parts, grow)
    return layout


def column(*parts: Part, grow: Part = None) -> QVBoxLayout:
    """Lays out the parts from top to bottom. `grow` is the one that takes any spare room."""
    layout = QVBoxLayout()
    _fill(layout, parts, grow)
    return layout


def _fill(layout: QBoxLayout, parts: Sequence[Part], grow: Part) -> None:
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        stretch = 1 if part is grow else 0
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        else:
            layout.addWidget(part, stretch)


def add_grid_row(grid: QGridLayout, at: int, *widgets: QWidget) -> None:
    for position, widget in enumerate(widgets):
        grid.addWidget(widget, at, position)


def panel(layout: QLayout, role: str = "", margin: int = 0) -> QWidget:
    """Wraps a layout in a widget."""
    widget = QWidget()
    widget.setObjectName(role)
    layout.setContentsMargins(margin, margin, margin, margin)
    widget.setLayout(layout)
    return widget


def scrolling(content: QWidget) -> QScrollArea:
    """Wraps a widget in an area that scrolls when it does not fit."""
    scroller = QScrollArea()
    scroller.setWidget(content)
    scroller.setWidgetResizable(True)
    scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return scroller


def placeholder(text: str = "", *, wrap: bool = False) -> QLabel:
    """Makes the centred caption of a page that has nothing to show."""
    widget = label(text, "caption", wrap=wrap)
    widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return widget


def discard(widget: QWidget | None) -> None:
    """Hides a widget now and deletes it later, since one of its own signals may be under way."""
    if widget:
        widget.hide()
        widget.deleteLater()


def discard_contents(layout: QLayout) -> None:
    """Empties a layout of widgets."""
    while item := layout.takeAt(0):
        discard(item.widget())


def set_state(widget: QWidget, name: str, value: bool) -> None:
    """Sets a property that the style sheet selects on, and restyles the widget if it has changed."""
    if bool(widget.property(name)) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class Picker(QComboBox):
    """A drop-down list. It ignores the wheel, so that scrolling a form changes nothing in it."""

    def __init__(self, choices: Sequence[str] = (), *, editable: bool = False) -> None:
        super().__init__()
        self.setEditable(editable)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        if editable:
            self.setCompleter(None)  # type: ignore[arg-type]  # it would turn "T1" into "T10"
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        longest = max(map(len, choices), default=12)
        self.setMinimumContentsLength(min(22, longest))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.addItems(list(choices))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Line(QLabel):
    """A label of one line that never widens the window: what does not fit is elided."""

    def __init__(self, role: str = "", elide: Qt.TextElideMode = Qt.TextElideMode.ElideRight) -> None:
        super().__init__()
        self._elide = elide
        self.setObjectName(role)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), self._elide, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


class Messages(QScrollArea):
    """A yellow bar of warnings, hidden when empty. Past three lines it scrolls."""

    def __init__(self) -> None:
        super().__init__()
        self._label = label(role="warning", wrap=True)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWidget(self._label)
        self.setWidgetResizable(True)
        self.hide()

    def text(self) -> str:
        return self._label.text()

    def show_lines(self, lines: Sequence[str]) -> None:
        self._label.setText("\n".join(lines))
        self.setVisible(bool(lines))
        parent = self.parentWidget()
        width = parent.width() - 30 if parent else self.width()
        needed = max(0, self._label.heightForWidth(width))
        three_lines = 3 * self.fontMetrics().lineSpacing() + 18
        self.setFixedHeight(min(needed, three_lines))


class MessageLine(QPushButton):
    """A yellow line of warnings that keeps its room when empty, so that nothing around it is ever squeezed.

    It shows the first warning, and a click opens them all over the page.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("messages")
        self.setAccessibleName(tr("Warnings"))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        policy.setRetainSizeWhenHidden(True)
        self.setSizePolicy(policy)
        self._first = Line()
        self._more = label(role="reading")
        layout = row(self._first, self._more, grow=self._first)
        self.setLayout(layout)
        layout.setContentsMargins(6, 0, 6, 0)
        self._all = label(role="warning", wrap=True)
        self._all.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.popup = scrolling(self._all)
        self.popup.setParent(self, Qt.WindowType.Popup)
        QShortcut(Qt.Key.Key_Escape, self.popup).activated.connect(self.popup.hide)
        self._text = ""
        self.clicked.connect(self._open)
        self.hide()

    def text(self) -> str:
        return self._text

    def show_lines(self, lines: Sequence[str]) -> None:
        self._text = "\n".join(lines)
        self._all.setText("\n".join(f"• {line}" for line in lines))
        first, *others = self.text().split("\n")
        self._first.setText(first)
        is_cut = self._first.fontMetrics().horizontalAdvance(first) > self.width() - 12
        more = tr("Read all ▴") if is_cut else ""
        self._more.setText(tr("{count} more ▴", count=len(others)) if others else more)
        self.setVisible(bool(lines))
        if not lines:
            self.popup.hide()

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height() + 6)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def _open(self) -> None:
        height = min(self._all.heightForWidth(self.width()) + 4, self.window().height() // 2)
        self.popup.resize(self.width(), height)
        self.popup.move(self.mapToGlobal(QPoint(0, self.height() - height)))
        self.popup.show()


class TableView(QTableWidget):
    """A read-only table, in which one row can be selected."""

    def __init__(self) -> None:
        super().__init__()
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setWordWrap(False)
        self.verticalHeader().hide()

    def show_table(self, table: TextTable) -> None:
        self.setColumnCount(len(table.titles))
        self.setHorizontalHeaderLabels([title.strip() for title in table.titles])
        self.setRowCount(len(table.rows))
        for at, cells in enumerate(table.rows):
            for position, text in enumerate(cells):
                side = Qt.AlignmentFlag.AlignLeft if position < table.left else Qt.AlignmentFlag.AlignRight
                item = QTableWidgetItem(text)
                item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                self.setItem(at, position, item)
        self._fit_to_contents()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.StyleChange):
            self._fit_to_contents()

    def showEvent(self, event: QShowEvent) -> None:
        self._fit_to_contents()

    def _fit_to_contents(self) -> None:
        self.resizeColumnsToContents()
        self.resizeRowsToContents()
