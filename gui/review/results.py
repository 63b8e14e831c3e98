"""A reduced log: the table of its points, under its traces, a chart, or the chosen point's budget or calculation."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from config.errors import InputError
from config.language import tr
from config.model.rig import DEFAULT_WINDOW
from gui import settings
from gui.review.loading import Reviewed
from gui.review.windows import Band, WindowBands
from gui.setup.wording import titled
from gui.widgets.controls import Line, Picker, TableView, button, column, panel, row
from gui.widgets.plots import Plots
from gui.widgets.point_charts import PointCharts
from gui.widgets.points import PointsTable
from reduction.engine.reducer import Reducer
from reduction.engine.results import BUDGET
from reduction.output.presentation import TextTable, budget_table, working_table
from reduction.steady.decided import Decided
from reduction.steady.places import span_text
from reduction.steady.review import Review
from reduction.steady.windows import Window

TRACES, CHART, BUDGET_PART, CALCULATION = range(4)  # what can be shown above the table


class Results(QWidget):
    """The results of a review. It asks for a change with `edited`, and is then given what came of it."""

    edited = Signal(object)  # an `Edit`
    refused = Signal(str)
    chosen = Signal()

    def __init__(self, reviewed: Reviewed) -> None:
        super().__init__()
        self.decided = reviewed.decided
        self.is_waiting = False  # for what came of an edit: the windows in view are out of date until then
        self.is_provisional = False  # the rig has changed, and the log has yet to be read with it
        self.reducer = reviewed.pipeline.reducer
        self._timed_rows = reviewed.pipeline.timed_rows
        self._review = reviewed.pipeline.review
        self._wanted: Window | None = None  # the window to choose, once it is a point
        self.table = PointsTable(tr("There is no point. Add a window, and drag it over a calm stretch."))
        self.table.chosen.connect(self._show_point)
        self.table.points.edited.connect(self.edited)
        self.table.points.refused.connect(self.refused)
        self.plots = Plots(reviewed.traces.readouts, reviewed.traces.history, is_roomy=True)
        self.bands = WindowBands(self.plots)
        self.bands.moved.connect(self._move_window)
        self.bands.picked.connect(self._pick)
        self.charts = PointCharts()
        self.budget = TableView()
        self.working = TableView()
        self._parts = QStackedWidget()
        for part in (self.plots, self.charts, self.budget, self.working):
            self._parts.addWidget(part)
        self._build()
        self.show_decided(self.decided, self._review)

    @property
    def chosen_point(self) -> int | None:
        """The number of the selected point in the results. One that is left out has none."""
        point = self.table.chosen_point
        return None if point is None else self.table.points.number(point) or None

    def has_part(self, part: int) -> bool:
        """Whether this log has something to show there."""
        return self.plots.history.rows > 0 if part == TRACES else self._analysis.count() > 0

    def show_part(self, part: int) -> None:
        """Shows one of the parts above the table, or the table alone if this log lacks that part."""
        self.move_button.setChecked(False)
        self._parts.setCurrentIndex(part)
        self._parts.setVisible(self.has_part(part))
        self._window_tools.setVisible(part == TRACES and self._timed_rows is not None)
        self._show_point()

    def show_decided(self, decided: Decided, review: Review) -> None:
        """Shows these points and their windows. The traces stay as they are."""
        self.decided = decided
        self._review = review
        self.is_waiting = False
        analysis = self._analysis.currentText()
        self.table.show_points(decided, self.reducer.rig, analysis)
        self.charts.show_results(decided.results, analysis)
        if self._wanted in self._spans():
            self.table.choose(self._spans().index(self._wanted))
        elif self.table.chosen_point is None:
            self.table.choose(0)
        self._wanted = None
        self.automatic_button.setEnabled(bool(review.windows))
        self.forget_button.setVisible(bool(decided.unmatched))
        self._show_point()

    def await_rig(self) -> None:
        """Takes the results' traces from view, and greys the rest until there are points under the new rig."""
        self.is_provisional = True
        self.plots.withhold_results()
        for part in (self.table, self.charts, self.budget, self.working):
            part.setEnabled(False)
        self._show_hint()

    def show_corrected(self, reducer: Reducer, decided: Decided, review: Review) -> None:
        """Shows these points, which another rig gave."""
        self.reducer = reducer
        for part in (self.table, self.charts, self.budget, self.working):
            part.setEnabled(True)
        self.show_decided(decided, review)

    def show_reread(self, reviewed: Reviewed) -> None:
        """Shows the log as it was read with the corrected rig. What is chosen, in view or being typed stays so."""
        self.is_provisional = False
        self._timed_rows = reviewed.pipeline.timed_rows
        self.plots.show_history(reviewed.traces.history)
        self.show_corrected(reviewed.pipeline.reducer, reviewed.decided, reviewed.pipeline.review)

    def _build(self) -> None:
        self._analysis = Picker(list(self.decided.results.evaluations))
        self._analysis.setObjectName("compact")
        self._analysis.setAccessibleName(tr("Choose the analysis"))
        self._analysis.activated.connect(lambda: self.show_decided(self.decided, self._review))
        self.add_button = button(tr("Add a window"), self._add_window, "compact")
        self.move_button = button(tr("Move it"), self._loosen, "compact")
        self.move_button.setCheckable(True)
        self.remove_button = button(tr("Remove it"), self._remove_window, "compact")
        self.automatic_button = button(tr("Find automatically"), self._find_automatically, "compact")
        tools = (self.add_button, self.move_button, self.remove_button, self.automatic_button)
        self.forget_button = button(tr("Forget what fits no point"), self._forget_unmatched, "compact")
        for tool in (*tools, self.forget_button):
            tool.setAccessibleName(tool.text())
            tool.pressed.connect(self.table.finish_typing)
        self._window_tools = panel(row(*tools))
        self._hint = Line("caption")
        bar = row(self._window_tools, self._hint, self.forget_button, self._analysis, grow=self._hint)
        lower = panel(column(bar, self.table, grow=self.table))
        self._analysis.setVisible(self._analysis.count() > 1)
        shares = {self._parts: 5, lower: 4}
        self._splitter = settings.splitter("review-points", shares, Qt.Orientation.Vertical)
        self._usual_sizes: list[int] = []  # of its parts, while a plot is enlarged
        for plot in self.plots.plots:
            plot.enlarge_wanted.connect(self._make_room)
            plot.hide_wanted.connect(self._make_room)
        self.setLayout(row(self._splitter))

    def _make_room(self) -> None:
        """Gives an enlarged plot all the height but that of the table's chosen row."""
        if self.plots.enlarged and not self._usual_sizes:
            self._usual_sizes = self._splitter.sizes()
            self._splitter.setSizes([sum(self._usual_sizes), 0])
            self.table.scrollTo(self.table.currentIndex())
        elif self._usual_sizes and not self.plots.enlarged:
            self._splitter.setSizes(self._usual_sizes)
            self._usual_sizes = []

    def _spans(self) -> list[Window]:
        """Of every point, if they are stretches of time."""
        points = range(len(self.decided.is_kept)) if self.plots.history.rows else ()
        return [span for point in points if (span := self.decided.places[point].time)]

    def _windows(self) -> list[Window]:
        """One for each point. Those that were found become chosen ones as soon as any is edited."""
        return list(self._review.windows) or self._spans()

    def _pick(self, point: int) -> None:
        self.move_button.setChecked(False)
        self.table.choose(point)

    def _loosen(self) -> None:
        point = self.table.chosen_point
        if self.move_button.isChecked() and point is not None:
            self.bands.bring_into_view(self._spans()[point])
        self._show_point()

    def _add_window(self) -> None:
        if span := self._rows_in(self.bands.new_window(DEFAULT_WINDOW)):
            windows = [*self._windows(), span]
            self.move_button.setChecked(True)
            self.bands.bring_into_view(span)
            self.edited.emit(lambda review: review.with_windows(windows))

    def _move_window(self, start: float, end: float) -> None:
        point = self.table.chosen_point
        span = self._rows_in((start, end))
        if point is None or span is None:
            self._show_point()  # which puts the band back
            return
        windows = self._windows()
        windows[point] = span
        place = self.decided.decision_of(point).place
        self.edited.emit(lambda review: review.with_windows(windows).following(place, span))

    def _remove_window(self) -> None:
        point = self.table.chosen_point
        if point is None or self.is_waiting:
            return
        windows = self._windows()
        del windows[point]
        place = self.decided.decision_of(point).place
        self.move_button.setChecked(False)
        self.edited.emit(lambda review: review.with_windows(windows).without([place]))

    def _find_automatically(self) -> None:
        self.move_button.setChecked(False)
        self.edited.emit(lambda review: review.with_windows([]))

    def _forget_unmatched(self) -> None:
        places = [decision.place for decision in self.decided.unmatched]
        self.edited.emit(lambda review: review.without(places))

    def _rows_in(self, window: Window) -> Window | None:
        """The window drawn in to its first and last row, as the next to be chosen. None if it cannot be a point."""
        if self._timed_rows is None or self.is_waiting:
            return None
        try:
            self._wanted = self._timed_rows.span_of(window)
        except InputError:
            self.refused.emit(tr("The log has no reading in {window}, so that is no point.", window=span_text(window)))
            return None
        return self._wanted

    def _show_point(self) -> None:
        point = self.table.chosen_point
        points = self.table.points
        is_loose = self.move_button.isChecked()
        bands = [Band(span, points.number(at), bool(points.warnings(at))) for at, span in enumerate(self._spans())]
        self.bands.show_bands(bands, point, is_loose=is_loose)
        self.move_button.setEnabled(point is not None)
        self.remove_button.setEnabled(point is not None and points.rowCount() > 1)  # none would mean automatic
        self._show_hint()
        if self._parts.currentIndex() in (BUDGET_PART, CALCULATION) and self._analysis.count():
            self._show_budget_and_calculation(self._analysis.currentText(), self.chosen_point)
        self.chosen.emit()

    def _show_hint(self) -> None:
        if self.is_provisional:
            self._hint.setText(tr("Provisional: the points are being found again with the new rig."))
        elif self.move_button.isChecked():
            self._hint.setText(tr("Drag the dark band, or one of its edges."))
        else:
            self._hint.setText(tr("Click a name or a reading to type it. Untick to leave out."))

    def _show_budget_and_calculation(self, analysis: str, point: int | None) -> None:
        if point is None:
            for table in (self.budget, self.working):
                table.show_table(TextTable([], []))
            return
        results = self.decided.results
        declared = results.evaluations[analysis].results
        budget = budget_table(results.tables[BUDGET], analysis, declared, point)
        sources = [[result, titled(source, self.reducer), *rest] for result, source, *rest in budget.rows]
        self.budget.show_table(TextTable(budget.titles, sources, left=budget.left))
        steps = working_table(results.worked(analysis, point)[1])
        rows = [_value_first(cells) for cells in steps.rows]
        self.working.show_table(TextTable(_value_first(steps.titles), rows, left=3))


def _value_first(cells: Sequence[str]) -> list[str]:
    """Puts a step's value before its equation, which is long and would push it out of view."""
    return [cells[0], cells[2], cells[1]]
