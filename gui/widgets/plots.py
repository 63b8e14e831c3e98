"""Plots against one time axis: channels on the left and results on the right. Any can be enlarged or hidden."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QMenu, QScrollArea

from config import runlog
from config.language import tr
from config.units.durations import format_duration
from gui import settings
from gui.live.history import History
from gui.live.readouts import Readout, Readouts
from gui.widgets.canvas import legend_markup, markup_label
from gui.widgets.controls import Line, Picker, button, column, panel, row, scrolling
from gui.widgets.marks import MINUTE, sign_of
from gui.widgets.plot import Plot
from reduction.framework.charts import is_large_number
from reduction.output.events import Event
from reduction.output.formatting import format_reading

__all__ = ["MINUTE", "Plots"]

_MOST_CURVES = 6  # on one plot: more cannot be told apart
_SPANS = (np.inf, 120.0, 600.0, 3600.0)  # s, as the picker lists them
_READOUT_OFFSET = 16  # pixels from the pointer
_ROOMY_HEIGHT = 170  # pixels, of a plot with its legend
_REACH = 6  # pixels from the pointer, within which an event is read out
_MOST_READ_OUT = 4  # events


class Plots(QFrame):
    """The plots of a run's history. They pan and zoom together, and show the values and events under the pointer."""

    def __init__(self, readouts: Readouts, history: History, *, is_roomy: bool = False) -> None:
        """If `is_roomy`, a column has in view only as many as are tall enough to work in, and scrolls to the rest."""
        super().__init__()
        self._is_roomy = is_roomy
        self._withheld: list[Plot] = []  # whose curves are out of date
        self.setObjectName("card")
        self.history = history
        self.shown = (0.0, MINUTE)  # the stretch in view, in seconds
        self.plots: list[Plot] = []
        self.enlarged: Plot | None = None
        self.shows_notes = True
        self._events: list[Event] = []  # in view
        self._columns: dict[QScrollArea, list[Plot]] = {}
        self.switches: dict[Plot, QAction] = {}  # ticked unless the plot is hidden
        self._menu = QMenu(self)
        self.chooser = button("", lambda: None, "compact")
        self.chooser.setAccessibleName(tr("Choose the plots"))
        self.chooser.setMenu(self._menu)
        self.follow = QCheckBox(tr("Follow"))
        self.follow.setChecked(True)
        self.follow.toggled.connect(self.redraw)
        self.span = Picker([tr("Whole run"), tr("Last 2 min"), tr("Last 10 min"), tr("Last hour")])
        self.span.setObjectName("compact")
        self.span.activated.connect(self._choose_span)

        body = row()
        of_channels = sorted(_groups(readouts.channels), key=lambda group: (not group[0].unit, -len(group)))
        for groups in (of_channels, _groups(readouts.headlines)):
            if groups:
                body.addWidget(self._column(groups), 1)
        hint = Line("caption")
        hint.setText(tr("Drag to pan, scroll to zoom."))
        foot = row(hint, self.chooser, self.follow, self.span, grow=hint)
        foot.setSpacing(8)
        layout = column(body, foot, grow=body)
        self.setLayout(layout)
        layout.setContentsMargins(8, 2, 4, 3)
        layout.setSpacing(2)
        self.readout = markup_label()
        self.readout.setObjectName("crosshair")
        self.readout.setParent(self)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.readout.hide()
        self._arrange()

    @property
    def canvases(self) -> list[Any]:
        """Those of all the plots, hidden ones too."""
        return [plot.canvas for plot in self.plots]

    def redraw(self) -> None:
        """Draws the stretch in view again. While Follow is ticked, that stretch ends with the newest row."""
        if self.follow.isChecked():
            start, newest = self.history.span
            end = max(newest, start + MINUTE)
            length = _SPANS[self.span.currentIndex()]
            self.shown = (max(start, end - length), end)
        pixels = max((plot.canvas.width() for plot in self.plots if not plot.isHidden()), default=0)
        view = self.history.view(*self.shown, max(pixels, 400))
        events = _between(self.history.events.marked, *self.shown)
        self._events = [event for event in events if self.shows_notes or event.kind != runlog.NOTE]
        levels = self.history.events.levels
        for plot in self.plots:
            plot.canvas.setXRange(self.shown[0] / MINUTE, self.shown[1] / MINUTE, padding=0)
            plot.draw(view, self._events, levels)

    def withhold_results(self) -> None:
        """Empties the plots of results, until `show_history` brings new ones."""
        self._withheld = [plot for plot in self.plots if plot.group[0].analysis]
        for plot in self._withheld:
            plot.show_curves(are_shown=False)

    def show_history(self, history: History) -> None:
        """Shows another history of the same columns, with the same stretch in view."""
        self.history = history
        for plot in self._withheld:
            plot.show_curves(are_shown=True)
        self._withheld = []
        self.redraw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and self.plots:
            for plot in self.plots:
                plot.recolour()
            self.redraw()
        super().changeEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        room = max((scroller.height() for scroller in self._columns if not scroller.isHidden()), default=0)
        for plot in self.plots if self._is_roomy else ():
            plot.setMinimumHeight(room // max(1, room // _ROOMY_HEIGHT))
        self.redraw()

    def leaveEvent(self, event: QEvent) -> None:
        self.readout.hide()
        for plot in self.plots:
            plot.hairline.hide()

    def _column(self, groups: list[list[Readout]]) -> QScrollArea:
        layout = column()
        layout.setSpacing(0)
        plots = [Plot(group) for group in groups]
        hidden = settings.hidden_plots()
        for plot in plots:
            switch = self._menu.addAction(plot.name.replace("&", "&&"))
            switch.setCheckable(True)
            switch.setChecked(plot.name not in hidden)
            switch.toggled.connect(partial(self._switch, plot))
            self.switches[plot] = switch
            plot.hide_wanted.connect(switch.toggle)
            plot.enlarge_wanted.connect(partial(self._toggle_size, plot))
            plot.canvas.getViewBox().sigRangeChangedManually.connect(partial(self._pan_all_to, plot))
            plot.canvas.scene().sigMouseMoved.connect(partial(self._show_crosshair, plot))
            layout.addWidget(plot, plot.height_share)
        self.plots += plots
        scroller = scrolling(panel(layout, "paper"))
        self._columns[scroller] = plots
        return scroller

    def _switch(self, plot: Plot, is_shown: bool) -> None:
        settings.remember_plot(plot.name, is_hidden=not is_shown)
        self.enlarged = None
        self._arrange()

    def _toggle_size(self, plot: Plot) -> None:
        self.enlarged = None if self.enlarged else plot
        self._arrange()

    def _arrange(self) -> None:
        """Shows the enlarged plot alone, or else all that are not hidden. The top ones spell their events out."""
        chosen = [plot for plot, switch in self.switches.items() if switch.isChecked()]
        in_view = [self.enlarged] if self.enlarged else chosen
        for scroller, plots in self._columns.items():
            own = [plot for plot in plots if plot in in_view]
            scroller.setVisible(bool(own))
            for plot in plots:
                plot.setVisible(plot in own)
                plot.show_enlarged(enlarged=plot is self.enlarged)
                plot.marks.has_labels = plot in own[:1]
        self.chooser.setText(tr("Plots: {count} of {total} ▾", count=len(chosen), total=len(self.plots)))
        self.redraw()

    def _choose_span(self) -> None:
        self.follow.setChecked(True)
        self.redraw()

    def _pan_all_to(self, plot: Plot, _: object) -> None:
        start, end = plot.canvas.viewRange()[0]
        self.shown = (start * MINUTE, end * MINUTE)
        self.follow.setChecked(False)
        self.redraw()

    def _show_crosshair(self, plot: Plot, position: QPointF) -> None:
        box = plot.canvas.getViewBox()
        elapsed = box.mapSceneToView(position).x() * MINUTE
        values = self.history.at(elapsed)
        entries = [
            (colour, "■", f"{readout.name}  {format_reading(values[readout.column])} {readout.unit}")
            for readout, colour in zip(plot.group, plot.colours(), strict=True)
            if values and plot not in self._withheld
        ]
        reach = _REACH * (self.shown[1] - self.shown[0]) / max(box.width(), 1)
        near = _between(self._events, elapsed - reach, elapsed + reach)
        entries += [(*sign_of(event), event.label) for event in near[:_MOST_READ_OUT]]
        for other in self.plots:
            other.hairline.setPos(elapsed / MINUTE)
            other.hairline.setVisible(bool(entries))
        self.readout.setVisible(bool(entries))
        if not entries:
            return
        title = format_duration(max(0.0, values.get(runlog.ELAPSED, elapsed)))
        self.readout.setText(legend_markup(title, entries, "<br>"))
        self.readout.adjustSize()
        self._place_readout(plot.canvas.mapTo(self, plot.canvas.mapFromScene(position)))

    def _place_readout(self, pointer: QPoint) -> None:
        """Puts it to the right of the pointer, or to the left where it would not fit."""
        left = pointer.x() + _READOUT_OFFSET
        if left + self.readout.width() >= self.width():
            left = pointer.x() - _READOUT_OFFSET - self.readout.width()
        top = min(pointer.y(), self.height() - self.readout.height())
        self.readout.move(max(0, left), max(0, top))


def _between(events: Sequence[Event], start: float, end: float) -> list[Event]:
    return [event for event in events if event.elapsed <= end and (event.end or event.elapsed) >= start]


def _groups(readouts: Sequence[Readout]) -> list[list[Readout]]:
    """The readouts of each plot: those of one unit, unless they are too many."""
    by_unit: dict[str, list[Readout]] = {}
    for readout in readouts:
        stands_alone = not readout.unit and is_large_number(readout.name)
        by_unit.setdefault(readout.name if stands_alone else readout.unit, []).append(readout)
    return [group for alike in by_unit.values() for group in _divided(alike)]


def _divided(readouts: list[Readout]) -> list[list[Readout]]:
    """Shares many readouts among plots, keeping together those whose names start alike, as Tw1 and Tw2 do."""
    if len(readouts) <= _MOST_CURVES:
        return [readouts]
    families: dict[str, list[Readout]] = {}
    for readout in readouts:
        families.setdefault(re.split(r"[_\d]", readout.name)[0], []).append(readout)
    groups: list[list[Readout]] = [[]]
    for family in families.values():
        shares = np.array_split(np.arange(len(family)), -(-len(family) // _MOST_CURVES))
        for share in shares:
            if len(groups[-1]) + len(share) > _MOST_CURVES:
                groups.append([])
            groups[-1] += [family[at] for at in share]
    return groups
