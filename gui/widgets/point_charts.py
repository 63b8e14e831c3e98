"""An analysis's own charts of its points, one at a time."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from config.language import tr
from gui.widgets.chart import ChartView
from gui.widgets.controls import Picker, column
from reduction.engine.results import PointResults
from reduction.framework.charts import Chart


class PointCharts(QWidget):
    """A chart under the list that picks it. Charts are made only while it is in view, so that edits stay quick."""

    def __init__(self) -> None:
        super().__init__()
        self.view = ChartView()
        self.picker = Picker()
        self.picker.setObjectName("compact")
        self.picker.setAccessibleName(tr("Choose the chart"))
        self.picker.activated.connect(self._draw)
        self._charts: list[Chart] = []
        self._waiting: tuple[PointResults, str] | None = None
        self.setLayout(column(self.picker, self.view, grow=self.view))

    @property
    def chart(self) -> Chart | None:
        """The one that is picked."""
        self._list_charts()
        return self._charts[self.picker.currentIndex()] if self._charts else None

    def show_results(self, results: PointResults, analysis: str) -> None:
        """Offers one analysis's charts, and the rig's own."""
        self._waiting = results, analysis
        self._draw()

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def _list_charts(self) -> None:
        """Fills the list from the newest results. The same chart stays picked, or else the main one is."""
        if self._waiting is None:
            return
        results, analysis = self._waiting
        self._waiting = None
        picked = self._charts[self.picker.currentIndex()].name if self._charts else None
        exhibits = [one for name in dict.fromkeys(["", analysis]) for one in results.exhibits.get(name, ())]
        self._charts = [one for one in exhibits if isinstance(one, Chart) and one.has_data]
        same = [at for at, chart in enumerate(self._charts) if chart.name == picked]
        main = [at for at, chart in enumerate(self._charts) if chart.main]
        self.picker.clear()
        self.picker.addItems([f"{chart.y.label} – {chart.x.label}" for chart in self._charts])
        self.picker.setCurrentIndex([*same, *main, 0][0])
        self.picker.setVisible(bool(self._charts))

    def _draw(self) -> None:
        if self.isVisible() and self.view.chart is not self.chart:
            self.view.show_chart(self.chart)
