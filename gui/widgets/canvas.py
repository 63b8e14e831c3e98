"""A pyqtgraph plot in the current theme, and its legend."""

import html
import math
from collections.abc import Callable, Iterable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from config.language import localised
from config.units.durations import format_duration
from gui.style import theme
from gui.widgets.controls import label
from reduction.framework.typesetting import as_html

_MOST_DECADES = 300  # a view that has not yet been made logarithmic may span far more
_LOG_STEPS = ((0.4, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8)), (1.0, (1, 1.5, 2, 3, 4, 6)), (2.5, (1, 2, 5)))
_LABEL_HEIGHT = 1.0  # of the type's size: a digit, and a little room
_ROUND_SECONDS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600, 7200, 10800, 21600, 43200)
_DAY = 86400


class _Axis(pg.AxisItem):  # type: ignore[misc]  # pyqtgraph has no types
    """Gives a logarithmic scale a few round values as plain numbers. pyqtgraph's own labels crowd each other."""

    def logTickValues(self, low: float, high: float, size: float, _: object) -> list[tuple[None, list[float]]]:
        low, high = max(low, -_MOST_DECADES), min(high, _MOST_DECADES)
        steps = next((steps for decades, steps in _LOG_STEPS if high - low < decades), (1,))
        powers = range(math.floor(low), math.ceil(high) + 1, 1 + int(high - low) // 8)
        ticks = [power + math.log10(step) for power in powers for step in steps]
        return [(None, [tick for tick in ticks if low <= tick <= high])]

    def tickStrings(self, values: list[float], scale: float, spacing: float | None) -> list[str]:
        return [localised(text) for text in super().tickStrings(values, scale, spacing)]

    def logTickStrings(self, values: list[float], scale: float, spacing: float | None) -> list[str]:
        return [f"{10**value:g}" for value in values]


class _VerticalAxis(_Axis):
    """Labels only every second or third tick where labels would touch. pyqtgraph takes no account of their size."""

    def tickStrings(self, values: list[float], scale: float, spacing: float | None) -> list[str]:
        texts: list[str] = super().tickStrings(values, scale, spacing)
        if not spacing:  # a logarithmic axis's uneven ticks
            return texts
        low, high = self.range
        pixels_apart = self.geometry().height() * spacing / abs(high - low)
        pixels_needed = _LABEL_HEIGHT * self.style["tickFont"].pixelSize()
        stride = math.ceil(pixels_needed / max(pixels_apart, 1))
        return [text if round(value / spacing) % stride == 0 else "" for value, text in zip(values, texts, strict=True)]


class _TimeAxis(pg.AxisItem):  # type: ignore[misc]
    """Labels minutes as h:mm:ss, which is how the status bar, alarms and warnings give a time."""

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        widest = QFontMetrics(self.style["tickFont"]).horizontalAdvance(format_duration(abs(high) * 60) + "00")
        least = 60 * (high - low) * widest / max(size, 1)
        seconds = next((step for step in _ROUND_SECONDS if step >= least), _DAY * math.ceil(least / _DAY))
        return [(seconds / 60, 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float | None) -> list[str]:
        return [format_duration(round(minutes * 60)) if minutes >= 0 else "" for minutes in values]


class _Canvas(pg.PlotWidget):  # type: ignore[misc]
    paint_over: Callable[[QPainter], None] | None = None  # in the scene's pixels, after all the items

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if self.paint_over:
            self.paint_over(painter)


def new_canvas(*, against_time: bool = False) -> Any:
    """Makes an empty plot with a grid, and without pyqtgraph's menus and buttons."""
    bottom = _TimeAxis("bottom") if against_time else _Axis("bottom")
    plot = _Canvas(axisItems={"left": _VerticalAxis("left"), "bottom": bottom, "right": _Axis("right")})
    plot.hideAxis("right")
    plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    plot.setAcceptDrops(False)  # so that a file dropped here reaches the window
    plot.showGrid(x=True, y=True, alpha=0.15)
    plot.setMenuEnabled(False)
    plot.hideButtons()
    plot.getPlotItem().setContentsMargins(0, 6, 8, 0)  # room for the outermost tick labels
    for side in ("left", "bottom"):
        plot.getAxis(side).setStyle(maxTickLevel=1, maxTextLevel=0)
        plot.getAxis(side).enableAutoSIPrefix(False)
    colour_canvas(plot)
    return plot


def colour_canvas(plot: Any) -> None:
    """Gives a plot's background and axes the current theme."""
    plot.setBackground(theme().paper)
    font = QFont()
    font.setPixelSize(theme().size - 1)
    for side in ("left", "bottom"):
        axis = plot.getAxis(side)
        axis.setPen(theme().muted)
        axis.setTextPen(theme().text)
        axis.setTickFont(font)


class Legend(QLabel):
    """A plot's legend, which wraps. It sets its own height, since a scroll area takes no account of wrapped lines."""

    def __init__(self) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.RichText)

    def hasHeightForWidth(self) -> bool:
        return False

    def show_markup(self, markup: str) -> None:
        self.setText(markup)
        self._fit_height()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_height()

    def _fit_height(self) -> None:
        self.setMinimumHeight(0)
        self.setFixedHeight(max(0, self.heightForWidth(self.width())))


def markup_label() -> QLabel:
    """Makes a label for the text of `legend_markup`."""
    legend = label()
    legend.setTextFormat(Qt.TextFormat.RichText)
    return legend


def legend_markup(title: str, entries: Iterable[tuple[str, str, str]], joint: str = "&nbsp; ") -> str:
    """Writes a legend as rich text. Each entry is a colour, a mark and plain text."""
    parts = [f"<b>{html.escape(title)}</b>"] if title else []
    for colour, mark, text in entries:
        parts.append(f'<nobr><span style="color: {colour}">{mark}</span> {as_html(text)}</nobr>')
    return joint.join(parts)
