"""One plot against time: a few curves of one unit under their legend, with the run's events over them."""

import html
import math
from collections.abc import Mapping, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from config import runlog
from config.arrays import Array
from config.language import tr
from gui.live.readouts import Readout, shown_name
from gui.style import NEUTRAL, theme
from gui.widgets.canvas import Legend, colour_canvas, legend_markup, new_canvas
from gui.widgets.controls import button, column, row
from gui.widgets.marks import MINUTE, Marks
from reduction.output.events import Event, Level

_THICK_LINES_UP_TO = 1500  # points: Qt draws wide lines slowly, and many of them would hold up the recorder
_LEAST_RANGE = 0.04  # of the values, so that noise about a constant does not fill the plot
_LEAST_KELVIN_RANGE = 2.0  # caps that, since 4 % of a temperature in kelvin would hide real changes
_LEAST_HEIGHT = 84  # pixels: with more plots than fit, their column scrolls
_HEADROOM = 0.14  # of the range, above and below it, so that the events' signs are clear of the traces
_ABOVE_BANDS = 10  # a z value


class Plot(QWidget):
    """One group of curves. Its buttons only ask, since the other plots must make way."""

    enlarge_wanted = Signal()
    hide_wanted = Signal()

    def __init__(self, group: Sequence[Readout]) -> None:
        super().__init__()
        self.group = group
        self.name = ", ".join(readout.name for readout in group)
        self.canvas = new_canvas(against_time=True)
        self.marks = Marks(self.canvas)
        self.canvas.paint_over = self.marks.paint
        self.legend = Legend()
        self.legend.setObjectName("small")
        self.height_share = 3 if len(group) > 2 else 2
        self.canvas.setMinimumHeight(_LEAST_HEIGHT)
        self.canvas.getViewBox().setDefaultPadding(_HEADROOM)
        self.canvas.setMouseEnabled(x=True, y=False)
        self.canvas.getAxis("left").setWidth(56)
        self.curves = {readout.column: pg.PlotCurveItem(connect="finite") for readout in group}
        for curve in self.curves.values():
            curve.setZValue(_ABOVE_BANDS)
            self.canvas.addItem(curve)
        self._least_range = 0.0
        self.hairline = pg.InfiniteLine(pen=NEUTRAL)
        self.hairline.hide()
        self.canvas.addItem(self.hairline, ignoreBounds=True)
        self.enlarge_button = button("", self.enlarge_wanted.emit, "tool")
        self.hide_button = button("", self.hide_wanted.emit, "tool")
        _describe(self.hide_button, "✕", tr("Hide the plot of {name}", name=self.name))
        self.show_enlarged(enlarged=False)
        heading = row(self.legend, grow=self.legend)
        heading.setSpacing(0)
        for tool in (self.enlarge_button, self.hide_button):
            heading.addWidget(tool, 0, Qt.AlignmentFlag.AlignTop)
        layout = column(heading, self.canvas, grow=self.canvas)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.recolour()

    def show_enlarged(self, *, enlarged: bool) -> None:
        """Has its button offer the other size, and its legend use the room that there is."""
        self._is_enlarged = enlarged
        self._write_legend()
        if enlarged:
            _describe(self.enlarge_button, tr("Show all"), tr("Show all the plots"))
        else:
            _describe(self.enlarge_button, "⤢", tr("Enlarge the plot of {name}", name=self.name))

    def show_curves(self, *, are_shown: bool) -> None:
        for curve in self.curves.values():
            curve.setVisible(are_shown)

    def colours(self) -> list[str]:
        """The colour of each curve: warm on the hot side, cool on the cold, and otherwise neither."""
        palettes = {"hot": theme().hot_curves, "cold": theme().cold_curves, "": theme().other_curves}
        left = {side: iter(palette) for side, palette in palettes.items()}
        return [next(left[readout.side], "") or next(left[""]) for readout in self.group]

    def recolour(self) -> None:
        """Gives the canvas, the curves and the legend the current theme."""
        colour_canvas(self.canvas)
        self.marks.colours = {one.column: colour for one, colour in zip(self.group, self.colours(), strict=True)}
        for name, curve in self.curves.items():
            curve.setPen(pg.mkPen(self.marks.colours[name], width=theme().line_width))
        self._write_legend()

    def draw(self, view: Mapping[str, Array], events: Sequence[Event], levels: Sequence[Level]) -> None:
        """Draws a view of the run's history, with these events, and those of the limits that are its own."""
        self._limit_zoom(view[self.group[0].column])
        minutes = view[runlog.ELAPSED] / MINUTE
        width = theme().line_width if len(minutes) <= _THICK_LINES_UP_TO else 1
        for name, curve in self.curves.items():
            curve.opts["pen"].setWidth(width)
            curve.setData(*_with_short_gaps(minutes, view[name]))
        self.marks.events = events
        self.marks.levels = [level for level in levels if level.column in self.marks.colours]
        self.canvas.viewport().update()

    def _write_legend(self) -> None:
        """Lists the curves and their unit; after what they are, if there is room and they are all alike."""
        first = self.group[0]
        has_title = self._is_enlarged and all(readout.label == first.label for readout in self.group)
        names = [shown_name(one.name, one.label) for one in self.group]
        entries = [(colour, "■", name) for name, colour in zip(names, self.colours(), strict=True)]
        unit = f" <b>({html.escape(first.unit)})</b>" if first.unit else ""
        self.legend.show_markup(legend_markup(first.label if has_title else "", entries) + unit)

    def _limit_zoom(self, values: Array) -> None:
        """Sets the least range of the vertical axis. It follows only large changes, so that the axis stays still."""
        least = _LEAST_RANGE * np.fmax.reduce(np.abs(values), initial=0.0)
        if self.group[0].unit == "K":
            least = min(least, _LEAST_KELVIN_RANGE)
        if not math.isclose(least, self._least_range, rel_tol=0.3):
            self._least_range = least
            self.canvas.setLimits(minYRange=least)


def _describe(tool: QPushButton, text: str, meaning: str) -> None:
    tool.setText(text)
    tool.setToolTip(meaning)
    tool.setAccessibleName(meaning)


def _with_short_gaps(x: Array, y: Array) -> tuple[Array, Array]:
    """Cuts each gap down to one NaN: many make pyqtgraph slow, and it warns about a curve of nothing else."""
    kept = np.isfinite(y)
    kept[1:] |= kept[:-1].copy()
    return x[kept], y[kept]
