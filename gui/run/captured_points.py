"""The points captured so far in a run: the same table as in a review, whose edits go to the same file."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from config.language import tr
from config.model.rig import Rig
from gui.review.warnings import Warnings
from gui.tasks import Worker
from gui.widgets.controls import Line, button, column, label, row, scrolling
from gui.widgets.point_charts import PointCharts
from gui.widgets.points import PointsTable, UndoButtons
from reduction.engine.reducer import Reducer
from reduction.figures.reductions import with_figures
from reduction.steady.decided import Decided, decide
from reduction.steady.review import Review
from reduction.steady.selection import Selected
from reduction.workflows.reviewing import Edit, KeptReview

_LEAST_TABLE_HEIGHT = 130  # pixels


class CapturedPoints(QWidget):
    """The table, or one analysis's chart. It can be edited once it has the review of a log to keep edits in."""

    def __init__(self, rig: Rig) -> None:
        super().__init__()
        self.decided: Decided | None = None
        self._rig = rig
        self._reducer: Reducer | None = None  # its own, since the run's is in use on another thread
        self._captures: Selected | None = None
        self.kept: KeptReview | None = None
        self._analysis = ""
        self.worker = Worker(self, "reducing the captured points")
        self.table = PointsTable(tr("No point yet. When the lamp is green, press Capture point."))
        self.table.points.is_editable = False
        self.table.points.edited.connect(self._edit)
        self.table.points.refused.connect(self._warn)
        self.charts = PointCharts()
        self.undoing = UndoButtons()
        self.undoing.stepped.connect(self._decide)
        self.warning = label(role="warning", wrap=True)
        self._hint = Line("caption")
        self.chart_button = button(tr("Chart"), self._switch, "compact")
        self.chart_button.setAccessibleName(tr("Show the chart of the points, or their table"))
        self._views = QStackedWidget()  # in turn, since a small screen has no room for both
        self._views.addWidget(self.table)
        self._views.addWidget(scrolling(self.charts))
        tools = row(self._hint, self.undoing, self.chart_button, grow=self._hint)
        layout = column(tools, self.warning, self._views, grow=self._views)
        self.setLayout(layout)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setSpacing(4)
        for widget in (self.warning, self.chart_button, self.undoing):
            widget.hide()

    def keep_in(self, kept: KeptReview) -> None:
        """Lets the points be edited, with this review to hold the edits."""
        self.kept = kept
        self.table.points.is_editable = True
        self._decide()

    def show_captures(self, captures: Selected) -> None:
        """Takes every capture so far."""
        self._captures = captures
        self._decide()

    def show_analysis(self, analysis: str) -> None:
        self._analysis = analysis
        if self.decided:
            self._show(self.decided)

    def showEvent(self, event: QShowEvent) -> None:
        if self.kept:  # it may have been edited on the Review page
            self.kept.refresh()
            self._decide()

    def _switch(self) -> None:
        to_chart = self._views.currentWidget() is self.table
        self._views.setCurrentIndex(int(to_chart))
        self.chart_button.setText(tr("Table") if to_chart else tr("Chart"))

    def _edit(self, edit: Edit) -> None:
        assert self.kept
        self.kept.change(edit)
        self._decide()

    def _decide(self) -> None:
        captures = self._captures
        review = self.kept.review if self.kept else Review()

        def work(_: object) -> Decided:
            assert captures
            self._reducer = self._reducer or Reducer(self._rig)
            decided = decide(self._reducer, captures, review)
            return replace(decided, results=with_figures(self._rig, decided.results))

        if captures:
            self.worker.start(work, self._show, self._warn)

    def _show(self, decided: Decided) -> None:
        is_new = len(decided.is_kept) > self.table.points.rowCount()
        self.decided = decided
        self.table.show_points(decided, self._rig, self._analysis)
        if is_new:
            self.table.scrollToBottom()
        self.charts.show_results(decided.results, self._analysis)
        self.chart_button.setVisible(bool(self._analysis))
        self.undoing.show_review(self.kept)
        self.undoing.setVisible(self.kept is not None)
        self._hint.setText(tr("Click a cell to type.") if self.kept else "")
        self._warn()

    def _warn(self, *first: str) -> None:
        lines = [*first, *(Warnings().of_saving(self.kept) if self.kept else ())]
        self.warning.setText(" ".join(lines))
        self.warning.setVisible(bool(lines))
