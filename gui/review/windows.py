"""The points' stretches of time, marked on every plot. Only the chosen one can be dragged, and only on request."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QObject, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QTransform

from gui.style import CAUTION, GOOD, NEUTRAL, theme
from gui.widgets.plots import MINUTE, Plots
from reduction.steady.windows import Window

_STRIP = 4  # pixels high
_FAINT, _CHOSEN = 16, 70  # a band's opacity, of 255
_LEAST_TO_DRAG = 0.08  # of the stretch in view: a narrower window is zoomed to
_IN_VIEW = 4  # times its length


class Band(NamedTuple):
    window: Window
    number: int  # 0 for a point that is left out
    is_flagged: bool

    @property
    def colour(self) -> str:
        if not self.number:
            return NEUTRAL
        return CAUTION if self.is_flagged else GOOD


class _Strips(pg.GraphicsObject):  # type: ignore[misc]  # pyqtgraph has no types
    """All the bands of one plot, as one item that takes no mouse: a faint shade, and a numbered strip at its foot."""

    def __init__(self) -> None:
        super().__init__()
        self.bands: Sequence[Band] = ()
        self.chosen: int | None = None
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels = painter.transform()
        view = self.boundingRect()
        painter.setTransform(QTransform())
        painter.setPen(QColor(theme().muted))
        free_from = -1e9  # for the next number
        for at, band in enumerate(self.bands):
            start, end = (edge / MINUTE for edge in band.window)
            if end < view.left() or start > view.right():
                continue
            start, end = max(start, view.left()), min(end, view.right())
            area = to_pixels.mapRect(QRectF(start, view.top(), end - start, view.height()))
            area.setWidth(max(area.width(), 1.0))
            shade = QColor(band.colour)
            shade.setAlpha(_CHOSEN if at == self.chosen else _FAINT)
            painter.fillRect(area, shade)
            painter.fillRect(QRectF(area.left(), area.bottom() - _STRIP, area.width(), _STRIP), QColor(band.colour))
            if band.number and area.left() >= free_from:
                painter.drawText(int(area.left()) + 2, int(area.bottom()) - _STRIP - 2, str(band.number))
                free_from = area.left() + painter.fontMetrics().horizontalAdvance(f"{band.number}00")


class WindowBands(QObject):
    """Draws the bands on every plot. A click picks one; a drag pans the plots, unless the chosen band is loose."""

    moved = Signal(float, float)  # where the chosen window is, once a drag has ended
    picked = Signal(int)  # the index of the band that was clicked

    def __init__(self, plots: Plots) -> None:
        super().__init__(plots)
        self._plots = plots
        self.windows: list[Window] = []
        self._chosen: int | None = None
        self._is_loose = False
        self._strips = [_Strips() for _ in plots.canvases]
        self._handles = [self._new_handle() for _ in plots.canvases]
        for canvas, strips, handle in zip(plots.canvases, self._strips, self._handles, strict=True):
            canvas.addItem(strips, ignoreBounds=True)
            canvas.addItem(handle, ignoreBounds=True)
            canvas.scene().sigMouseClicked.connect(partial(self._pick, canvas))

    def show_bands(self, bands: Sequence[Band], chosen: int | None, *, is_loose: bool) -> None:
        """`chosen` is the index of the band to darken, which can be dragged if it `is_loose`."""
        self.windows = [band.window for band in bands]
        self._chosen = chosen
        self._is_loose = is_loose and chosen is not None
        for strips in self._strips:
            strips.bands = bands
            strips.chosen = None if self._is_loose else chosen
            strips.update()
        for handle in self._handles:
            handle.setVisible(self._is_loose)
        if self._is_loose and chosen is not None:
            self._place_handles([edge / MINUTE for edge in self.windows[chosen]])

    def bring_into_view(self, window: Window) -> None:
        """Zooms to a window, if it is out of view or too narrow to be dragged."""
        start, end = window
        low, high = self._plots.shown
        if start < low or end > high or end - start < _LEAST_TO_DRAG * (high - low):
            half = max(_IN_VIEW * (end - start), MINUTE) / 2
            self._plots.shown = ((start + end) / 2 - half, (start + end) / 2 + half)
            self._plots.follow.setChecked(False)
            self._plots.redraw()

    def new_window(self, length: float) -> Window:
        """A window of at most `length` seconds, amid the widest free stretch in view."""
        start, end = self._stretch_in_view()
        low, high = self._widest_free_stretch(start, end)
        if high - low <= length / 10:  # no room, so it overlaps others
            low, high = start, end
        middle = (low + high) / 2
        half = min(length, high - low) / 2
        return middle - half, middle + half

    def _stretch_in_view(self) -> Window:
        """The part of the run that is in view, or all of it if none is."""
        first, last = self._plots.history.span
        start = max(first, self._plots.shown[0])
        end = min(last, self._plots.shown[1])
        return (start, end) if start < end else (first, last)

    def _widest_free_stretch(self, start: float, end: float) -> Window:
        free = []
        free_from = start
        for low, high in sorted(self.windows):
            free.append((free_from, min(low, end)))
            free_from = max(free_from, high)
        free.append((free_from, end))
        return max(free, key=lambda stretch: stretch[1] - stretch[0])

    def _new_handle(self) -> Any:
        shade = QColor(GOOD)
        shade.setAlpha(_CHOSEN)
        handle = pg.LinearRegionItem(
            brush=shade,
            hoverBrush=shade,
            pen=pg.mkPen(GOOD, width=4),
            hoverPen=pg.mkPen(GOOD, width=7),
            bounds=[edge / MINUTE for edge in self._plots.history.span],
        )
        handle.hide()
        handle.sigRegionChanged.connect(lambda moved: self._place_handles(moved.getRegion(), moved))
        handle.sigRegionChangeFinished.connect(self._finish_drag)
        return handle

    def _place_handles(self, minutes: Sequence[float], dragged: Any = None) -> None:
        for handle in self._handles:
            if handle is not dragged:
                handle.blockSignals(True)
                handle.setRegion(minutes)
                handle.blockSignals(False)

    def _finish_drag(self, handle: Any) -> None:
        self.moved.emit(*(edge * MINUTE for edge in handle.getRegion()))

    def _pick(self, canvas: Any, click: Any) -> None:
        elapsed = canvas.getViewBox().mapSceneToView(click.scenePos()).x() * MINUTE
        under = [at for at, (start, end) in enumerate(self.windows) if start <= elapsed <= end]
        if under and self._chosen not in under:
            self.picked.emit(under[0])
