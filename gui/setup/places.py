"""The sheet on which each sensor is put at its place on the bench's drawing."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from config.language import tr
from config.model.channels import MANUAL
from config.model.inputs import inputs_of
from gui.run.schematic import Schematic
from gui.setup import placing
from gui.setup.checking import Findings
from gui.setup.draft import Draft, Key
from gui.setup.live import LiveBench
from gui.setup.sheets import Sheet
from gui.setup.wording import title_of
from gui.style import CAUTION, GOOD, theme
from gui.widgets.controls import (
    STRETCH,
    Picker,
    button,
    column,
    discard,
    discard_contents,
    label,
    panel,
    row,
    scrolling,
)
from reduction.engine.reducer import Reducer
from reduction.framework.schematic import Probe


class PlaceMap(Schematic):
    """An analysis's drawing, with a button at each place that a channel is read from."""

    chosen = Signal(str)

    def __init__(self, reducer: Reducer, analysis: str) -> None:
        super().__init__(reducer)
        self.analysis = analysis
        inputs = {key.removeprefix("."): given.channels for key, given in inputs_of(reducer.analyses[analysis], "")}
        self._channels: dict[Probe, tuple[str, ...]] = {}
        self._cards: dict[Probe, QPushButton] = {}
        self.cards: dict[str, QPushButton] = {}  # by channel
        self._chosen = ""
        for probe in (shape for shape in self.shapes if isinstance(shape, Probe)):
            found = (
                inputs[key] for wanted in probe.keys.split() for key in inputs if f"{key}.".startswith(f"{wanted}.")
            )
            if channels := next(filter(None, found), ()):
                self._add_card(probe, channels)

    def readings(self) -> dict[Probe, tuple[str, str]]:
        """None, since the buttons show them."""
        return {}

    def show_places(self, chosen: str, texts: Mapping[str, str], settled: Mapping[str, bool]) -> None:
        """Writes each place's text on its button, and outlines it by whether it is settled, or fills it if chosen."""
        self._chosen = chosen
        for probe, card in self._cards.items():
            channels = self._channels[probe]
            shown = chosen if chosen in channels else channels[0]
            more = f" +{len(channels) - 1}" if len(channels) > 1 else ""
            card.setText(f"{shown}{more}\n{texts.get(shown, '')}".replace("&", "&&"))
            edge = GOOD if all(settled.get(name) for name in channels) else CAUTION
            fill = f"background: {theme().accent}; color: white;" if chosen in channels else ""
            style = f"border: 2px solid {edge}; padding: 2px 5px; font-size: {theme().size - 2}px; {fill}"
            if card.styleSheet() != style:
                card.setStyleSheet(style)
        self._place_cards()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_cards()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme().text), 1.5))
            painter.setBrush(QColor(theme().paper))
            for probe, card in self._cards.items():
                painter.drawLine(self._at(probe.place), QPointF(card.geometry().center()))
                painter.drawEllipse(self._at(probe.place), 4.5, 4.5)

    def _add_card(self, probe: Probe, channels: tuple[str, ...]) -> None:
        card = button("", partial(self._choose, channels))
        card.setParent(self)
        card.setAccessibleName(channels[0])
        self._channels[probe] = channels
        self._cards[probe] = card
        self.cards |= dict.fromkeys(channels, card)

    def _choose(self, channels: tuple[str, ...]) -> None:
        """Where several probes share a place, each click goes to the next."""
        following = channels.index(self._chosen) + 1 if self._chosen in channels else 0
        self.chosen.emit(channels[following % len(channels)])

    def _place_cards(self) -> None:
        for probe, card in self._cards.items():
            card.adjustSize()
            centre = self._at(probe.text_at).toPoint()
            left = min(max(0, centre.x() - card.width() // 2), self.width() - card.width())
            top = min(max(0, centre.y() - card.height() // 2), self.height() - card.height())
            card.move(left, top)
        self.update()


class PlacesSheet(Sheet):
    """One place is always chosen. A click on a sensor puts it there, and the next open place is then chosen."""

    def __init__(self, draft: Draft, live: LiveBench) -> None:
        advice = tr("Hold the chosen place's probe in your hand, then click the sensor that changes.")
        super().__init__(draft, live, ("places",), tr("Places"), advice)
        self._advise_beside_title()
        self.place = next(iter(placing.open_places(draft) or placing.places(draft)))
        self.map: PlaceMap | None = None
        self.sensors: dict[str, QPushButton] = {}  # by source, or by name for a gauge
        self._places: list[str] = []
        self._offered: dict[str, str] = {}  # the channel of each of those
        self._reducer: Reducer | None = None
        self._drawn: object = None  # what the map was made from
        self.picker = Picker()
        self.picker.setAccessibleName(tr("Place"))
        self.picker.activated.connect(lambda at: self._choose(self._places[at]))
        self.eye_button = button(tr("A gauge that I read by eye"), self._read_by_eye, "choice")
        self.guess_button = button(tr("Guess the open places"), self._guess)
        self._sensor_list = column()
        self._no_map = label(role="caption", wrap=True)
        self._no_map.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._map_area = column(self._no_map)
        choices = scrolling(panel(column(self._sensor_list, STRETCH), "ground"))
        side = panel(column(self.picker, choices, self.eye_button, self.guess_button, grow=choices))
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 46)
        drawing = panel(self._map_area, "card", 4)
        self._body.addLayout(row(drawing, side, grow=drawing))
        self._choose(self.place)

    def show_findings(self, findings: Findings) -> None:
        self._reducer = findings.reducer
        self._draw()
        self.show_live()

    def show_live(self) -> None:
        warming = self._live.warming()
        for source, name in self._offered.items():
            self.sensors[source].setText(self._sensor_text(name, warming).replace("&", "&&"))
            _set_role(self.sensors[source], "primary" if name in warming else "choice")
        if self.map:
            texts = {name: self._place_text(name) for name in self._places}
            settled = {name: self._is_settled(name) for name in self._places}
            self.map.show_places(self.place, texts, settled)

    def focus(self, key: Key) -> None:
        if key[-1] in self._places and len(key) > 1:
            self._choose(key[-1])

    def _is_settled(self, place: str) -> bool:
        return bool(self._draft.source_of(place)) and not placing.is_guessed(self._draft, place, "source")

    def _place_text(self, place: str) -> str:
        source = self._draft.source_of(place)
        if source in ("", MANUAL):
            return tr("by eye") if source else tr("no sensor")
        text = self._reading(place) or source
        return text if self._is_settled(place) else tr("{text}, guessed", text=text)

    def _reading(self, channel: str) -> str:
        return self._live.text(channel) if self._live.reading(channel) else ""

    def _sensor_name(self, channel: str) -> str:
        source = self._draft.source_of(channel)
        return channel if source == MANUAL else source

    def _sensor_text(self, name: str, warming: Mapping[str, str]) -> str:
        parts = [self._sensor_name(name), self._reading(name)]
        if name in warming:
            parts.append(warming[name])
        if name in self._places:
            parts.append(tr("here") if name == self.place else tr("at {name}", name=name))
        return "   ".join(filter(None, parts))

    def _choose(self, place: str) -> None:
        places = placing.places(self._draft)
        self._places = list(places)
        if place not in places:  # the map may be a moment behind a renaming
            place = self._places[0]
        self.place = place
        self.picker.clear()
        for name, key in places.items():
            title = title_of(self._draft, key) if key[0] != "formulas" else name
            self.picker.addItem(f"{'✓' if self._is_settled(name) else '○'}  {title}")
        self.picker.setCurrentIndex(self._places.index(place))
        self.guess_button.setEnabled(bool(placing.open_places(self._draft)))
        self._list_sensors()
        self._draw()
        self.show_live()

    def _list_sensors(self) -> None:
        discard_contents(self._sensor_list)
        self._offered = {self._sensor_name(name): name for name in placing.sensors_for(self._draft, self.place)}
        self.sensors = {}
        for source, name in self._offered.items():
            choice = button("", partial(self._assign, name), "choice")
            choice.setAccessibleName(source)
            choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self._sensor_list.addWidget(choice)
            self.sensors[source] = choice
        if not self._offered:
            text = tr("No instrument's channel measures this. Add an instrument, or read it by eye.")
            self._sensor_list.addWidget(label(text, "caption", wrap=True))

    def _draw(self) -> None:
        """Shows the drawing of the analysis that the chosen place belongs to, if it has one."""
        key = placing.places(self._draft).get(self.place, ("", ""))
        name = key[1] if key[0] == "analysis" else ""
        analysis = self._reducer.analyses.get(name) if self._reducer else None
        wanted = (name, repr(self._reducer.rig.analysis[name])) if self._reducer and analysis else None
        if wanted != self._drawn:
            self._drawn = wanted
            discard(self.map)
            self.map = None
            if self._reducer and analysis and analysis.schematic():
                self.map = PlaceMap(self._reducer, name)
                self.map.chosen.connect(self._choose)
                self._map_area.addWidget(self.map, 1)
        waiting = tr("The drawing appears once the analysis has no mistakes.")
        self._no_map.setText(waiting if name and not analysis else tr("There is no drawing. Use the list."))
        self._no_map.setVisible(self.map is None)

    def _assign(self, sensor: str) -> None:
        self.place = placing.assign(self._draft, self.place, sensor)
        self._live.forget_warming()
        self._go_on()

    def _read_by_eye(self) -> None:
        placing.read_by_eye(self._draft, self.place)
        self._go_on()

    def _guess(self) -> None:
        if placing.guess_places(self._draft):
            self._go_on()
        else:
            self.refused.emit(tr("No free sensor measures what an open place needs."))

    def _go_on(self) -> None:
        """Chooses the next place that is open, or else the next that was guessed."""
        names = list(placing.places(self._draft))
        at = names.index(self.place) if self.place in names else 0
        following = names[at + 1 :] + names[:at]
        still_open = [name for name in (*following, names[at]) if not self._draft.source_of(name)]
        guessed = [name for name in following if not self._is_settled(name)]
        self._choose(next(iter(still_open or guessed), self.place))
        self.edited.emit()


def _set_role(widget: QWidget, role: str) -> None:
    if widget.objectName() != role:
        widget.setObjectName(role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
