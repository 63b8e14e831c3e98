"""A run's events and alarm limits, painted over a plot against time."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen

from config import runlog
from gui.style import GOOD, NEUTRAL, theme
from reduction.output.events import Event, Level
from reduction.output.formatting import format_reading

MINUTE = 60.0  # the unit of a plot's time axis, in seconds
_SIGNS = {runlog.NOTE: "▼", runlog.ALARM: "▲", runlog.CAPTURE: "●", runlog.LIMIT: "◆"}
_SIGN_OF_A_BREAK = "■"
_MOST_LINES = 25  # in view: more would bury the traces, so each is then only its sign
_ROOM_FOR_LABELS = 75  # pixels of height: on a lower plot, text would hide the traces
_ROOM_FOR_NAMES = 120  # likewise, for the names beside limits
_NEAREST = 4  # pixels between two marks of one kind
_LABEL_WIDTHS = (50, 220)  # pixels: the least that is worth writing, and the most


def sign_of(event: Event) -> tuple[str, str]:
    """The colour and the sign that an event is known by."""
    colours = {runlog.ALARM: theme().danger, runlog.CAPTURE: GOOD, runlog.NOTE: theme().muted}
    return colours.get(event.kind, NEUTRAL), _SIGNS.get(event.kind, _SIGN_OF_A_BREAK)


class Marks:
    """Paints on one canvas, in pixels, so that no mark is an item that could be dragged or could move an axis."""

    def __init__(self, canvas: Any) -> None:
        self._box = canvas.getViewBox()
        self.events: Sequence[Event] = ()  # those in view
        self.levels: Sequence[Level] = ()
        self.colours: Mapping[str, str] = {}  # of the curves, by column
        self.has_labels = False
        self._area = QRectF()
        self._minutes = (0.0, 1.0)  # in view

    def paint(self, painter: QPainter) -> None:
        area = self._box.sceneBoundingRect()
        self._area = area
        self._minutes = self._box.viewRange()[0]
        font = QFont()
        font.setPixelSize(theme().size - 3)
        painter.save()
        painter.setClipRect(area)
        painter.setFont(font)
        self._paint_events(painter, area)
        self._paint_levels(painter, area)
        painter.restore()

    def _x(self, elapsed: float) -> float:
        """The pixel of a time, or the plot's edge if it is out of view."""
        start, end = self._minutes
        share = (elapsed / MINUTE - start) / (end - start)
        return self._area.left() + self._area.width() * min(max(share, 0.0), 1.0)

    def _paint_events(self, painter: QPainter, area: QRectF) -> None:
        distinct = {(event.kind, self._x(event.elapsed) // _NEAREST): event for event in self.events}
        placed = sorted(((self._x(event.elapsed), event) for event in distinct.values()), key=lambda pair: pair[0])
        metrics = painter.fontMetrics()
        top_line = area.top() + metrics.ascent() - 1
        baseline = top_line
        last_x = -math.inf
        next_places = [*(x for x, _ in placed[1:]), area.right()]
        for (x, event), next_x in zip(placed, next_places, strict=False):
            is_crowded = x - last_x < metrics.ascent() / 2 and baseline == top_line
            baseline = top_line + metrics.ascent() if is_crowded else top_line
            last_x = x
            name, sign = sign_of(event)
            colour = QColor(name)
            if event.end is not None:
                shade = QColor(colour)
                shade.setAlpha(60)
                painter.fillRect(QRectF(x, area.top(), max(2.0, self._x(event.end) - x), area.height()), shade)
            elif len(placed) <= _MOST_LINES:
                painter.setPen(QPen(colour, 1, Qt.PenStyle.DashLine))
                painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
            painter.setPen(colour)
            half_sign = metrics.horizontalAdvance(sign) / 2
            painter.drawText(QPointF(x - half_sign, baseline), sign)
            room = min(next_x - x - 2 * half_sign - 4, _LABEL_WIDTHS[1])
            if self.has_labels and area.height() >= _ROOM_FOR_LABELS and room >= _LABEL_WIDTHS[0]:
                text = metrics.elidedText(event.label, Qt.TextElideMode.ElideRight, int(room))
                _write(painter, QPointF(x + half_sign + 2, baseline), text)

    def _paint_levels(self, painter: QPainter, area: QRectF) -> None:
        """Draws each limit as a line. One beyond the axis is only named at that edge, so the traces keep their size."""
        metrics = painter.fontMetrics()
        taken: list[QRectF] = []
        for level in reversed(self.levels):
            left = self._x(level.start)
            right = self._x(level.end)
            if right <= left:
                continue
            y = self._box.mapViewToScene(QPointF(0, level.value)).y()
            painter.setPen(QPen(QColor(self.colours[level.column]), 1.5, Qt.PenStyle.DashDotLine))
            name = level.name if area.height() >= _ROOM_FOR_NAMES else ""  # its colour says whose it is
            text = f"{name} {level.side} {format_reading(level.value)}".strip()
            if area.top() <= y <= area.bottom():
                painter.drawLine(QLineF(left, y, right, y))
            elif right >= area.right() - 1:
                text += " ↑" if y < area.top() else " ↓"
            else:
                continue
            place = QRectF(0, 0, metrics.horizontalAdvance(text) + 4, metrics.height())
            highest = area.top() + 2 * metrics.height()  # below the events' labels
            place.moveBottomRight(QPointF(right, min(max(y - 1, highest), area.bottom())))
            while any(place.intersects(other) for other in taken):
                place.translate(-10, 0)
            if place.left() >= area.left():
                taken.append(place)
                _write(painter, place.bottomLeft() - QPointF(0, metrics.descent()), text)


def _write(painter: QPainter, start: QPointF, text: str) -> None:
    """Writes on a veil of the paper's colour, so that the text can be read over a trace."""
    veil = QColor(theme().paper)
    veil.setAlpha(190)
    painter.fillRect(QRectF(painter.fontMetrics().boundingRect(text)).translated(start), veil)
    painter.drawText(start, text)
