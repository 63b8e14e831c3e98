"""Runs the `heatbench` command, and says where its widgets are. It presses nothing and changes no widget.

    python -m tests.support.watched PORTS [ARGUMENT...]

Each line on standard input is answered by one line of JSON, which lists all that can be seen. PORTS is a JSON list of
USB adapters, which stands in for the system's own, since that has no pseudo-terminals.
"""

import json
import os
import sys
import threading

from PySide6.QtCore import QObject, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QTabBar,
    QTableView,
    QTreeView,
)
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from heatbench.cli import main

_MOST_ROWS = 60  # of one list or table


class Watcher(QObject):
    """Answers on the window's thread, so that it sees only what is there between two events."""

    asked = Signal()

    def __init__(self):
        super().__init__()
        self._answers = os.fdopen(os.dup(1), "w", encoding="utf-8")  # the program mutes its own while CoolProp loads
        self.asked.connect(self._answer, Qt.ConnectionType.QueuedConnection)

    def listen(self):
        for _ in iter(sys.stdin.readline, ""):
            self.asked.emit()

    def _answer(self):
        seen = [sight for widget in QApplication.allWidgets() for sight in sights(widget)]
        print(json.dumps(seen), file=self._answers, flush=True)


def sights(widget):
    """Describes a visible widget and its items, with their boxes in the screen's own pixels."""
    if not widget.isVisible():
        return
    top = QApplication.activePopupWidget() or QApplication.activeModalWidget()
    is_reachable = widget.isEnabled() and top in (None, widget.window())
    for owner, box, facts in parts(widget):
        seen = box & owner.visibleRegion().boundingRect() if not owner.isWindow() else box
        seen = QRect(owner.mapToGlobal(seen.topLeft()), seen.size())
        yield {
            "name": widget.accessibleName(),
            "id": widget.objectName(),
            "box": [round(pixels * widget.devicePixelRatio()) for pixels in seen.getRect()],
            "enabled": is_reachable,
            "focused": widget.hasFocus(),
            **facts,
        }


def parts(widget):
    """Yields the widget that each part is drawn on, its box there, and what it is and says."""
    whole = widget.rect()
    if widget.isWindow():
        frame = widget.frameGeometry().translated(-widget.mapToGlobal(QPoint()))
        yield widget, frame, {"kind": "window", "text": widget.windowTitle(), "focused": widget.isActiveWindow()}
    if isinstance(widget, QAbstractButton):
        yield widget, whole, {"kind": "button", "text": widget.text().replace("&", ""), "checked": widget.isChecked()}
    elif isinstance(widget, QLabel):
        is_rich = widget.textFormat() != Qt.TextFormat.PlainText and "</" in widget.text()
        text = QTextDocumentFragment.fromHtml(widget.text()).toPlainText() if is_rich else widget.text()
        yield widget, whole, {"kind": "label", "text": text}
    elif isinstance(widget, QLineEdit):
        yield widget, whole, {"kind": "box", "text": widget.text()}
    elif isinstance(widget, QPlainTextEdit):
        yield widget, whole, {"kind": "box", "text": widget.toPlainText()}
    elif isinstance(widget, QComboBox):
        yield widget, whole, {"kind": "picker", "text": widget.currentText()}
    elif isinstance(widget, QTabBar):
        for at in range(widget.count()):
            facts = {"kind": "tab", "text": widget.tabText(at), "checked": at == widget.currentIndex()}
            yield widget, widget.tabRect(at), facts
    elif isinstance(widget, QMenu):
        for action in widget.actions():
            yield widget, widget.actionGeometry(action), {"kind": "item", "text": action.text()}
    elif isinstance(widget, QAbstractItemView) and not isinstance(widget, QHeaderView) and widget.model():
        yield from items(widget, widget.rootIndex())


def items(view, parent):
    model = view.model()
    is_table = isinstance(view, QTableView)
    for row in range(min(model.rowCount(parent), _MOST_ROWS)):
        for column in range(model.columnCount(parent) if is_table else 1):
            index = model.index(row, column, parent)
            facts = {"kind": "item", "text": str(index.data() or ""), "row": row}
            if is_table:
                if view.isColumnHidden(column):
                    continue
                title = str(model.headerData(column, Qt.Orientation.Horizontal) or "")
                facts |= {"kind": "cell", "column": title.partition("\n")[0]}
            yield view.viewport(), view.visualRect(index), facts
            if isinstance(view, QTreeView) and view.isExpanded(index):
                yield from items(view, index)


def adapter(device, description, vid, pid):
    port = ListPortInfo(device, skip_link_detection=True)
    port.description, port.vid, port.pid = description, vid, pid
    return port


if __name__ == "__main__":
    adapters = [adapter(*facts) for facts in json.loads(sys.argv.pop(1))]
    list_ports.comports = lambda: adapters
    watcher = Watcher()
    threading.Thread(target=watcher.listen, daemon=True).start()
    main()
