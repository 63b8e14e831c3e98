"""A drawing of the rig, with each reading at its sensor's place."""

import itertools
import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from config import runlog
from config.language import tr
from config.model.inputs import Input, inputs_of
from config.units.unit import pretty_unit
from gui.live.readouts import last_value
from gui.style import COLD, GOOD, HOT, theme
from reduction.engine.reducer import Reducer
from reduction.framework.schematic import HEIGHT, WIDTH, Box, Caption, Fan, Pipe, Position, Probe, Shape, Stroke, Vessel
from reduction.output.formatting import format_value
from reduction.workflows.live import LiveRows

_COLOURS = {"hot": HOT, "cold": COLD, "working": GOOD}


class Schematic(QWidget):
    """Draws the shapes that the chosen `analysis` declares."""

    def __init__(self, reducer: Reducer) -> None:
        super().__init__()
        self._reducer = reducer
        self.analysis = next(iter(reducer.analyses))
        self._batch: LiveRows | None = None
        self.setMinimumSize(300, 150)

    @property
    def shapes(self) -> Sequence[Shape]:
        return self._reducer.analyses[self.analysis].schematic()

    def show_batch(self, batch: LiveRows | None) -> None:
        self._batch = batch
        self.update()

    def readings(self) -> dict[Probe, tuple[str, str]]:
        """Each probe's name and value. One that the rig lacks is left out."""
        analysis = self._reducer.analyses[self.analysis]
        measured = {key.removeprefix("."): given for key, given in inputs_of(analysis, "") if given.channels}
        results = {result.name: result for result in analysis.results()}
        found = {}
        for probe in (shape for shape in self.shapes if isinstance(shape, Probe)):
            if probe.channel:
                found[probe] = self._measured([probe.channel])
            elif given := _first_input(probe.keys.split(), measured):
                found[probe] = self._measured(given.channels)
            elif result := results.get(probe.result):
                value = last_value(self._batch, result.column(self.analysis))
                found[probe] = tr("{name} (derived)", name=result.name), _amount(value, result.unit)
        return found

    def _measured(self, channels: Sequence[str]) -> tuple[str, str]:
        """An input's name and newest value, which for several channels is their mean in the first one's unit."""
        units = {name: self._reducer.rig.channels[name].unit for name in channels}
        first, unit = next(iter(units.items()))
        values = [
            own.convert(last_value(self._batch, runlog.heading(name, own.text)), unit) for name, own in units.items()
        ]
        name = first if len(units) == 1 else tr("mean of {count}", count=len(units))
        return name, _amount(fmean(values), unit.text)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1.0 if self.isEnabled() else 0.45)  # faded once its readings are not live
            for shape in self.shapes:
                self._draw(painter, shape)
            for probe, (name, value) in self.readings().items():
                self._draw_probe(painter, probe, name, value)

    def _at(self, point: Position) -> QPointF:
        return QPointF(8 + point[0] * (self.width() - 16) / WIDTH, 8 + point[1] * (self.height() - 16) / HEIGHT)

    def _font(self, size: float, *, bold: bool = False) -> QFont:
        font = QFont(self.font())
        font.setPixelSize(max(10, round(size * min(self.width() / WIDTH, 1.15 * self.height() / HEIGHT))))
        font.setBold(bold)
        return font

    def _draw(self, painter: QPainter, shape: Shape) -> None:
        painter.setPen(QPen(QColor(theme().muted), 1.5))
        match shape:
            case Box():
                self._draw_box(painter, shape)
            case Pipe():
                self._draw_pipe(painter, shape)
            case Vessel():
                self._draw_vessel(painter, shape)
            case Fan():
                self._draw_fan(painter, shape)
            case Stroke(path, carries):
                if carries:
                    painter.setPen(QPen(QColor(_COLOURS[carries]), 2))
                painter.drawPolyline(QPolygonF([self._at(point) for point in path]))
            case Caption(text, centre):
                room = QRectF(self.rect())
                room.moveCenter(self._at(centre))
                painter.setFont(self._font(2.9))
                painter.drawText(room, Qt.AlignmentFlag.AlignCenter, text)

    def _draw_vessel(self, painter: QPainter, vessel: Vessel) -> None:
        rectangle = QRectF(self._at((vessel.left, vessel.top)), self._at((vessel.right, vessel.bottom)))
        tint = QColor(_COLOURS[vessel.holds])
        tint.setAlphaF(0.25)
        for fill in (QColor(theme().paper), tint):  # paper first, to hide what is behind
            painter.setBrush(fill)
            painter.drawRoundedRect(rectangle, vessel.rounding, vessel.rounding)

    def _draw_fan(self, painter: QPainter, fan: Fan) -> None:
        radius = fan.radius * min(self.width() / WIDTH, self.height() / HEIGHT)
        painter.save()
        painter.translate(self._at(fan.centre))
        painter.setBrush(QColor(theme().paper))
        painter.drawEllipse(QPointF(), radius, radius)
        painter.setBrush(QColor(theme().muted))
        for _ in range(3):
            painter.drawEllipse(QPointF(0.45 * radius, 0), 0.38 * radius, 0.18 * radius)
            painter.rotate(120)
        painter.restore()

    def _draw_box(self, painter: QPainter, box: Box) -> None:
        rectangle = QRectF(self._at((box.left, box.top)), self._at((box.right, box.bottom)))
        painter.setBrush(QColor(theme().ground))
        painter.drawRoundedRect(rectangle, 6, 6)
        painter.setFont(self._font(2.9))
        rectangle.setBottom(self._at((0, box.top + 8)).y())
        painter.drawText(rectangle, Qt.AlignmentFlag.AlignCenter, box.caption)

    def _draw_pipe(self, painter: QPainter, pipe: Pipe) -> None:
        points = [self._at(point) for point in pipe.path]
        colour = QColor(_COLOURS[pipe.carries])
        painter.setPen(QPen(colour, 5, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin))
        painter.drawPolyline(QPolygonF(points))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        for line in itertools.starmap(QLineF, itertools.pairwise(points)):
            if line.length() > 50:
                tip = line.pointAt(1 - 10 / line.length())
                barbs = [tip + QLineF.fromPolar(16, line.angle() + turn).p2() for turn in (148, -148)]
                painter.drawPolygon(QPolygonF([tip, *barbs]))

    def _draw_probe(self, painter: QPainter, probe: Probe, name: str, value: str) -> None:
        place = self._at(probe.place)
        lines = [(name, self._font(2.8), theme().muted), (value, self._font(4.0, bold=True), theme().text)]
        boxes = [QFontMetricsF(font).size(0, text) for text, font, _ in lines]
        card = QRectF(0, 0, max(box.width() for box in boxes) + 6, sum(box.height() for box in boxes))
        card.moveCenter(self._at(probe.text_at))
        card.moveLeft(min(max(0.0, card.left()), self.width() - card.width()))
        painter.setPen(QPen(QColor(theme().muted), 1))
        painter.drawLine(place, card.center())
        painter.fillRect(card, QColor(theme().paper))
        painter.setPen(QPen(QColor(theme().text), 2))
        painter.setBrush(QColor(theme().paper))
        painter.drawEllipse(place, 4.5, 4.5)
        for (text, font, colour), edge in zip(
            lines, (Qt.AlignmentFlag.AlignTop, Qt.AlignmentFlag.AlignBottom), strict=True
        ):
            painter.setFont(font)
            painter.setPen(QColor(colour))
            painter.drawText(card, edge | Qt.AlignmentFlag.AlignHCenter, text)


def _first_input(keys: Sequence[str], inputs: Mapping[str, Input]) -> Input | None:
    """The one at the first of these keys that has any, or inside the table there."""
    for wanted in keys:
        for key, given in inputs.items():
            if key == wanted or key.startswith(f"{wanted}."):
                return given
    return None


def _amount(value: float, unit: str) -> str:
    return f"{format_value(value)[0]} {pretty_unit(unit)}" if math.isfinite(value) else format_value(value)[0]
