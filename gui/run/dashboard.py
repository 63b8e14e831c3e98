"""Everything that the window shows of one run or replay."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QTabWidget, QWidget

from config.language import tr
from gui.live.readouts import Readouts, history_for
from gui.run.captured_points import CapturedPoints
from gui.run.instructor import InstructorFrame, InstructorPanel
from gui.run.schematic import Schematic
from gui.run.tiles import Card, ReadoutList, Tile, balance_tile
from gui.settings import splitter
from gui.widgets.controls import STRETCH, Picker, column, panel, row, scrolling
from gui.widgets.plots import Plots
from reduction.engine.reducer import Reducer
from reduction.steady.selection import Selected
from reduction.workflows.live import LiveRows

_TILES_IN_A_ROW = 6
_AROUND_THE_PANEL = QSize(60, 30)


class Dashboard(QWidget):
    """Tiles above the plots, and beside them the schematic, the readings and the captured points."""

    def __init__(self, reducer: Reducer, channels: Sequence[str], interval: float) -> None:
        super().__init__()
        readouts = Readouts(reducer, channels)
        self.readouts = readouts
        self.newest: LiveRows | None = None
        self.captured: Selected | None = None
        self.instructor: InstructorPanel | None = None
        self.instructor_frame: InstructorFrame | None = None
        self.gives_hints = True  # which a quiz turns off
        self._is_stopped = False
        self._shows_truth = False
        self.tiles = [Tile(readout) for readout in readouts.headlines]
        terms = ([term for term in readouts.balance if term.analysis == name] for name in reducer.analyses)
        self.balances = [balance_tile(own) for own in terms if own]
        self.plots = Plots(readouts, history_for(readouts, interval))
        self.lists = [ReadoutList(tr("Channels"), readouts.channels)]
        if readouts.supporting:
            self.lists.append(ReadoutList(tr("Behind the results"), readouts.supporting))
        self.points = CapturedPoints(reducer.rig)
        has_drawing = any(analysis.schematic() for analysis in reducer.analyses.values())
        self.schematic = Schematic(reducer) if has_drawing else None
        self._analysis = Picker(list(reducer.analyses))
        self._analysis.activated.connect(self._choose_analysis)

        self.side = QTabWidget(usesScrollButtons=False)
        self.side.tabBar().setObjectName("side")
        if self.schematic:
            self.side.addTab(self.schematic, tr("Schematic"))
        self.side.addTab(scrolling(panel(column(*self.lists, STRETCH), "paper")), tr("Readings"))
        self.side.addTab(self.points, tr("Points"))
        if len(reducer.analyses) > 1:
            self.side.setCornerWidget(self._analysis)
        body = splitter("run", {self.plots: 16, self.side: 10})
        self.setLayout(column(row(*self.tiles, *self.balances), body, grow=body))
        self._choose_analysis()

    def add_instructor(self, instructor: InstructorPanel) -> None:
        """Adds a demo's controls, in a tab."""
        self.instructor = instructor
        self.instructor_frame = InstructorFrame(instructor)
        self.instructor_frame.closed.connect(instructor.own_window.toggle)
        self.side.addTab(self.instructor_frame, tr("Instructor"))
        instructor.own_window.toggled.connect(self._move_instructor)
        instructor.quiz.toggled.connect(self._set_quiz)

    def show_batches(self, batches: Sequence[LiveRows], truth: Mapping[str, float]) -> None:
        """Shows the rows that have come since the last call. `truth` holds true values to show beside them."""
        if not batches and bool(truth) == self._shows_truth:
            return
        self._shows_truth = bool(truth)
        for batch in batches:
            self.plots.history.append(batch.columns)
            if batch.rows:  # those of an earlier part are not live
                self.newest = batch
        views: list[Card | ReadoutList] = [*self.tiles, *self.balances, *self.lists]
        for view in views:
            view.show_batch(self.newest, truth)
        if self.schematic:
            self.schematic.show_batch(self.newest)
        self.plots.redraw()
        if captures := [batch.captured for batch in batches if batch.captured]:
            self.captured = captures[-1]
            self.points.show_captures(self.captured)
            count = len(self.captured.points.unsteady)
            self.side.setTabText(self.side.indexOf(self.points), tr("Points ({count})", count=count))

    def show_stopped(self) -> None:
        """Greys all that showed the newest row, which is no longer the bench's state."""
        if self._is_stopped or self.newest is None:
            return
        self._is_stopped = True
        for tile in (*self.tiles, *self.balances):
            tile.show_stopped(self.newest)
        for view in (*self.lists, self.schematic):
            if view:
                view.setEnabled(False)

    def _move_instructor(self, apart: bool) -> None:
        frame = self.instructor_frame
        assert frame
        assert self.instructor
        if apart:
            self.side.removeTab(self.side.indexOf(frame))
            self.side.setCurrentIndex(0)
            frame.setParent(self, Qt.WindowType.Window)
            frame.resize(self.instructor.sizeHint() + _AROUND_THE_PANEL)
            # Left at the screen's corner, it would have its title bar off the screen, and could not be dragged.
            frame.move(self.mapToGlobal(self.rect().center()) - frame.rect().center())
            frame.show()
        else:
            frame.setParent(self.side)
            self.side.addTab(frame, tr("Instructor"))

    def _set_quiz(self, is_quiz: bool) -> None:
        self.gives_hints = not is_quiz
        for tile in (*self.tiles, *self.balances):
            tile.gives_hints = self.gives_hints
            tile.show_batch(self.newest, {})
        self._shows_truth = False
        self.plots.shows_notes = self.gives_hints  # a bench's own say what was switched
        self.plots.redraw()
        self._show_points()

    def _show_points(self) -> None:
        self.points.table.points.shows_flags = self.gives_hints
        self.points.show_analysis(self._analysis.currentText())

    def _choose_analysis(self) -> None:
        """Shows the picked analysis's drawing and points; and its tiles alone, if those of all do not fit in a row."""
        tiles: list[Card] = [*self.tiles, *self.balances]
        for tile in tiles:
            tile.setVisible(len(tiles) <= _TILES_IN_A_ROW or tile.analysis == self._analysis.currentText())
        if self.schematic:
            self.schematic.analysis = self._analysis.currentText()
            self.side.setTabVisible(self.side.indexOf(self.schematic), bool(self.schematic.shapes))
            self.schematic.update()
        self._show_points()
