"""A chart, drawn on the screen in the colours and markers that it has on paper."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from config.arrays import Array
from gui.style import theme
from gui.widgets.canvas import Legend, colour_canvas, legend_markup, new_canvas
from gui.widgets.controls import column
from reduction.framework.chart_looks import Look, looks
from reduction.framework.charts import Axis, Chart, Series
from reduction.framework.typesetting import as_html, last_symbol, with_unit

# The place of each colour of the report among the theme's curves.
_CURVES = {"red": 0, "orange": 1, "blue": 2, "sky": 3, "green": 4, "pink": 5, "black": 6, "grey": 7}
_DARKER = {"maroon": "red", "navy": "blue"}
# pyqtgraph's name for each symbol, then the legend's solid and hollow marks.
_CROSSES = (("+", "+"), ("x", "×"), ("star", "★"))  # for predictions
_DASHES = (
    (Qt.PenStyle.SolidLine, "━"),
    (Qt.PenStyle.DashLine, "╍"),
    (Qt.PenStyle.DashDotLine, "╸·"),
    (Qt.PenStyle.DotLine, "┉"),
)
_SYMBOLS = (("o", "●", "○"), ("s", "■", "□"), ("t1", "▲", "△"), ("d", "◆", "◇"), ("t", "▼", "▽"))
_LETTERS_UP = 20  # of a title, that fit up the side
_BAND_ALPHA = 45


class ChartView(QWidget):
    """Shows one `Chart` above its legend."""

    def __init__(self) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.canvas = new_canvas()
        self.second = self._second_view()
        self._legend = Legend()
        self.canvas.setMouseEnabled(x=False, y=False)
        self.canvas.setMinimumHeight(110)
        self.setLayout(column(self.canvas, self._legend, grow=self.canvas))

    def show_chart(self, chart: Chart | None) -> None:
        """Draws this chart in place of the last. None leaves nothing in view."""
        self.chart = chart
        self.canvas.clear()
        self.second.clear()
        self.canvas.setVisible(chart is not None)
        self._legend.clear()
        if chart is None:
            return
        colour_canvas(self.canvas)
        self.canvas.setLogMode(chart.x.log, chart.y.log)
        self.canvas.showAxis("right", chart.y2 is not None)
        for side, axis in (("bottom", chart.x), ("left", chart.y), ("right", chart.y2)):
            if axis:
                self._set_up(side, axis)
        entries = []
        for series, look in zip(chart.series, looks(chart), strict=True):
            if np.isfinite(series.x + series.y).any():
                colour, mark = self._draw(chart, series, look)
                if series.label:
                    entries.append((colour, mark, series.label))
        self._legend.show_markup(legend_markup("", entries))
        self._set_ranges(chart)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self.show_chart(self.chart)
        super().changeEvent(event)

    def _second_view(self) -> Any:
        """A view over the first, with the same x and the right-hand axis."""
        first = self.canvas.getViewBox()
        second = pg.ViewBox(enableMouse=False, enableMenu=False)
        self.canvas.scene().addItem(second)
        self.canvas.getAxis("right").linkToView(second)
        second.setXLink(first)
        first.sigResized.connect(lambda view: second.setGeometry(view.sceneBoundingRect()))
        return second

    def _set_up(self, side: str, axis: Axis) -> None:
        drawn = self.canvas.getAxis(side)
        title = axis.title
        if side != "bottom" and len(title) > _LETTERS_UP:  # the chart's picker shows the whole name
            title = with_unit(last_symbol(axis.label), axis.unit)
        drawn.setLabel(as_html(title), color=theme().text)
        drawn.setTicks([list(enumerate(axis.categories))] if axis.categories else None)
        if side == "right":
            drawn.setPen(theme().muted)
            drawn.setTextPen(theme().text)
            drawn.setTickFont(self.canvas.getAxis("left").style["tickFont"])
            drawn.setStyle(maxTickLevel=1, maxTextLevel=0)
            drawn.enableAutoSIPrefix(False)
            drawn.setGrid(False)
            drawn.logMode = axis.log  # its setter would also change the first view

    def _set_ranges(self, chart: Chart) -> None:
        first = self.canvas.getViewBox()
        first.enableAutoRange()
        self.second.enableAutoRange(axis="y")
        for axis, set_range in (
            (chart.x, first.setXRange),
            (chart.y, first.setYRange),
            (chart.y2, self.second.setYRange),
        ):
            if axis and axis.categories:
                set_range(-0.5, len(axis.categories) - 0.5, padding=0)
            elif axis and axis.limits:
                set_range(*(np.log10(axis.limits) if axis.log else axis.limits), padding=0)

    def _draw(self, chart: Chart, series: Series, look: Look) -> tuple[str, str]:
        """Draws a series, and returns its colour and its mark for the legend."""
        colour = theme().muted if series.style == "guide" else _on_screen(look.colour)
        if series.style in ("points", "hollow", "predicted"):
            items, mark = _points(series, colour, look)
        elif series.style == "band":
            items, mark = _band_edges(series), "▒"
        else:
            items, mark = _line(series, colour, look)
        y2 = chart.y2 if series.on_second_axis else None
        for item in items:
            (self.second if y2 else self.canvas).addItem(item)
            if y2:
                item.setLogMode(chart.x.log, y2.log)
        if series.style == "band":
            shade = QColor(colour)
            shade.setAlpha(_BAND_ALPHA)
            (self.second if y2 else self.canvas).addItem(pg.FillBetweenItem(*items, brush=shade))
        return colour, mark


def _on_screen(name: str) -> str:
    colour = QColor(theme().curves[_CURVES[_DARKER.get(name, name)]])
    return (colour.darker(140) if name in _DARKER else colour).name()


def _line(series: Series, colour: str, look: Look) -> tuple[list[Any], str]:
    is_guide = series.style == "guide"
    is_dashed = series.style == "dashed" or (is_guide and series.colour)
    # Lines of one colour, such as a series' correlations, differ only by their variant.
    style, mark = _DASHES[1 if is_dashed else 0 if series.variant is None else look.variant % len(_DASHES)]
    pen = pg.mkPen(colour, width=1 if is_guide else theme().line_width, style=style)
    return [pg.PlotDataItem(series.x, series.y, pen=pen, connect="finite", antialias=True)], mark


def _band_edges(series: Series) -> list[Any]:
    half = np.zeros_like(series.y) if series.y_u95 is None else series.y_u95
    known = np.isfinite(series.x + series.y + half)
    unseen = pg.mkPen(0, 0, 0, 0)
    return [pg.PlotDataItem(series.x[known], edge[known], pen=unseen) for edge in (series.y - half, series.y + half)]


def _points(series: Series, colour: str, look: Look) -> tuple[list[Any], str]:
    known = np.isfinite(series.x + series.y)
    x, y = series.x[known], series.y[known]
    items = []
    if series.x_u95 is not None:
        items.append(pg.PlotDataItem(_bar_ends(x, series.x_u95[known]), np.repeat(y, 2), pen=colour, connect="pairs"))
    if series.y_u95 is not None:
        items.append(pg.PlotDataItem(np.repeat(x, 2), _bar_ends(y, series.y_u95[known]), pen=colour, connect="pairs"))
    symbol, solid_mark, hollow_mark = _SYMBOLS[look.variant % len(_SYMBOLS)]
    if series.style == "predicted":
        symbol, solid_mark = _CROSSES[look.variant % len(_CROSSES)]
    is_hollow = series.style == "hollow"
    brush = theme().paper if is_hollow else colour
    items.append(pg.PlotDataItem(x, y, pen=None, symbol=symbol, symbolPen=colour, symbolBrush=brush, symbolSize=9))
    return items, hollow_mark if is_hollow else solid_mark


def _bar_ends(centres: Array, u95: Array) -> Array:
    """The low and the high end of each error bar, in turn."""
    half = np.nan_to_num(u95)
    return np.column_stack([centres - half, centres + half]).ravel()
