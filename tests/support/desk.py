"""The window, worked by clicks and keys."""

import numpy as np
from PySide6.QtCore import QEvent, QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QFileDialog, QMessageBox

from gui.window import MainWindow

LEFT = Qt.MouseButton.LeftButton
NO_KEYS = Qt.KeyboardModifier.NoModifier


class Desk:
    """A user at the main window, with a short name for each of its pages."""

    def __init__(self, qtbot, monkeypatch):
        self._qtbot = qtbot
        self._monkeypatch = monkeypatch
        self.will_answer("Yes")  # as to Stop's question, which would otherwise block the test
        self.open()

    def open(self):
        window = MainWindow()
        self.window = window
        self.start = window.start_page
        self.setup = window.setup_page
        self.run = window.run_page
        self.review = window.review_page
        self.runner = window.runner
        window.resize(1340, 680)
        with self._qtbot.waitActive(window):
            window.show()
            window.activateWindow()

    def leave(self):
        """Ends the window's work and deletes it, without its questions."""
        self.window.finish()
        self.window.hide()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def wait(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=20_000)

    def wait_for_rows(self, count=1):
        self.wait(lambda: self.runner.is_live and self.run.dashboard.plots.history.rows >= count)

    def wait_until_stopped(self):
        self.wait(lambda: self.runner.feed and not self.runner.is_live)

    def reviewed(self):
        """The results on the Review page, once they are up to date."""
        self.wait(lambda: self.review.view and not self.review.worker.is_busy)
        return self.review.view

    def click(self, button):
        self.wait(lambda: button.isEnabled() and button.isVisible())
        QTest.mouseClick(button, LEFT, pos=QPointF(8, button.height() / 2).toPoint())

    def press(self, keys):
        """Presses a shortcut, such as "Ctrl+S"."""
        assert [w for w in QApplication.topLevelWidgets() if w.isVisible()] == [self.window]
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)
        QTest.keySequence(self.window, keys)

    def type(self, field, text, enter=False):
        """Replaces a field's text, key by key."""
        line = field.lineEdit() if isinstance(field, QComboBox) else field
        QTest.keyClick(line, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClick(line, Qt.Key.Key_Delete)
        QTest.keyClicks(line, text)
        if enter:
            QTest.keyClick(line, Qt.Key.Key_Return)

    def pick(self, picker, text):
        """Chooses an item from the open list, as with the mouse."""
        at = picker.findText(text)
        assert at >= 0, [picker.itemText(at) for at in range(picker.count())]
        picker.showPopup()
        picker.view().setCurrentIndex(picker.model().index(at, 0))
        QTest.keyClick(picker.view(), Qt.Key.Key_Return)

    def click_cell(self, table, point, title):
        """Clicks in a table of points, which opens a name or a reading for typing. Points are counted from 0."""
        at = [column.name for column in table.points.columns].index(title)
        view = table.fixed if table.isColumnHidden(at) else table
        index = table.points.index(point, at)
        table.scrollTo(index)
        QTest.mouseClick(view.viewport(), LEFT, pos=view.visualRect(index).center())

    def type_in_cell(self, table, point, title, text):
        self.click_cell(table, point, title)
        self.type(table.indexWidget(table.currentIndex()), text, enter=True)
        QApplication.processEvents()  # the cell closes at the next event

    def drag(self, canvas, start, end):
        """Drags across a plot between two times, in minutes."""
        first, last = (at_minute(canvas, minute) for minute in (start, end))
        QTest.mouseMove(canvas.viewport(), first)
        QTest.mousePress(canvas.viewport(), LEFT, pos=first)
        for step in range(1, 6):
            QTest.qWait(25)  # pyqtgraph drops moves that come faster
            QTest.mouseMove(canvas.viewport(), first + (last - first) * step / 5)
        QTest.mouseRelease(canvas.viewport(), LEFT, pos=last)

    def drop(self, path):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path))])
        self.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS))

    def will_choose(self, path):
        """Has every file dialog answer with this path."""
        for dialog in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))
        self._monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    def will_answer(self, name):
        """Has every question answered with this button, such as "Yes"."""
        self._monkeypatch.setattr(QMessageBox, "question", lambda *_: getattr(QMessageBox.StandardButton, name))


def at_minute(canvas, minute):
    """The pixel of a plot at this time, half way up."""
    box = canvas.getViewBox()
    return canvas.mapFromScene(box.mapViewToScene(QPointF(minute, box.viewRect().center().y())))


def pixels(widget, colour):
    """Marks where a widget is painted in this colour, by row and column."""
    image = widget.grab().toImage()
    words = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)
    return words & 0xFFFFFF == int(colour[1:], 16)


def cells(table):
    """A table's texts, row by row."""
    model = table.model()
    return [[model.index(row, at).data() for at in range(model.columnCount())] for row in range(model.rowCount())]


def by_title(table):
    """A table of points as lists of texts, by the first line of each column's title."""
    rows = cells(table)
    return {column.name: [row[at] for row in rows] for at, column in enumerate(table.points.columns)}
