"""An instrument's sheet: its port and settings, beside what it sends and every output that it has."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit, QPushButton, QSizePolicy, QTableWidgetItem, QWidget

from config.errors import RigError
from config.language import tr
from daq.device import Device
from daq.links.usb import AttachedPort, attached_ports
from daq.modbus.driver import ModbusDevice
from daq.modbus.registers import ORDERS
from daq.modbus.words import hexadecimal, possible_decodings
from daq.polling.lookout import Sighting
from daq.profiles import packaged_models
from daq.readings import Reading, Readings, Status
from daq.registry import device_class, driver_titles
from daq.streaming import StreamingDevice
from gui.setup import placing
from gui.setup.draft import Draft
from gui.setup.fields import Field, fields_of
from gui.setup.live import OUTPUTS_AT_FIRST, LiveBench, reading_text
from gui.setup.sheets import FormSheet
from gui.setup.wording import plain
from gui.widgets.controls import TableView, button, column, discard_contents, label, panel, row
from reduction.output.formatting import format_reading
from reduction.output.presentation import TextTable

_MAIN_KEYS = ("port", "baudrate", "address", "model", "sensor", "temperature_step")
_LOOK_FOR_PORTS_MS = 1500
_LINES_SHOWN = 3


class InstrumentSheet(FormSheet):
    def __init__(self, draft: Draft, live: LiveBench, name: str) -> None:
        super().__init__(draft, live, ("devices", name), tr("Instrument"))
        titles = driver_titles()
        # Only the port stays: one model's registers and line settings would silently override another's.
        self.picker = self._model_picker("driver", titles, dict.fromkeys(titles, ("port",)))
        self.outputs = Outputs(draft, live, name)
        self.outputs.edited.connect(self.edited)
        self.form.entered.connect(self.outputs.start)
        self._columns.addWidget(panel(column(self.outputs), "card", 8), 1)
        self.ports: dict[str, QPushButton] = {}
        self._attached: list[AttachedPort] | None = None
        self._port_list = column()
        self._form_column.insertLayout(0, self._port_list)
        self._list_ports()
        timer = QTimer(self, interval=_LOOK_FOR_PORTS_MS)
        timer.timeout.connect(self._look_for_ports)
        timer.start()

    def show_live(self) -> None:
        self.outputs.show_live()

    def _fields(self) -> tuple[list[Field], Sequence[str]]:
        driver = str(self._draft.get((*self.key, "driver")))
        fields = [field for field in fields_of(device_class(driver)) if field.name != "driver"]
        if driver in packaged_models() or self._draft.get((*self.key, "profile")):  # which supplies the rest
            fields = [field if field.name == "port" else self._as_supplied(field) for field in fields]
        return sorted(fields, key=lambda field: field.name != "port"), _MAIN_KEYS

    def _as_supplied(self, field: Field) -> Field:
        """A key that the instrument's map supplies, with the map's value as its default."""
        value = getattr(self._bare_device, field.name, None)
        return replace(field, required=False, default=value if isinstance(value, int | float | str) else None)

    @cached_property
    def _bare_device(self) -> Device | None:
        """The instrument as its map alone describes it."""
        table = self._draft.get(self.key)
        bare = Draft(replace(self._draft.document, text=""))
        bare.set(self.key, {key: table[key] for key in ("driver", "profile") if key in table})
        try:
            return bare.device(self.key[1], port="any")
        except RigError:
            return None

    def _forget_uses(self) -> None:
        """Its channels go with it, and the places that they were at fall open."""
        taken = placing.places(self._draft)
        for channel in self._draft.names("channels"):
            if self._draft.source_of(channel).removeprefix("rate(").strip().startswith(f"{self.key[1]}."):
                self._draft.set(("channels", channel, "source") if channel in taken else ("channels", channel), None)

    def _look_for_ports(self) -> None:
        if self.isVisible():
            self._list_ports()

    def _list_ports(self) -> None:
        """Gives each port that is plugged in a button, the USB adapters first."""
        attached = sorted(attached_ports(), key=lambda port: not port.identity)
        if attached == self._attached:
            return
        self._attached = attached
        discard_contents(self._port_list)
        found = tr("Pick its port:") if attached else tr("No port is found. Plug it in, or type its port.")
        self._port_list.addWidget(label(found, "reading", wrap=True))
        self.ports = {port.name: self._port_button(port) for port in attached}
        for choice in self.ports.values():
            self._port_list.addWidget(choice)

    def _port_button(self, port: AttachedPort) -> QPushButton:
        others = [name for name in self._draft.names("devices") if name != self.key[1]]
        users = [name for name in others if self._draft.get(("devices", name, "port")) in (port.name, port.identity)]
        about = tr("used by {users}", users=", ".join(users)) if users else port.description.replace("n/a", "")
        choice = button(f"{port.name}   {about}".strip(), partial(self._use_port, port.name), "choice")
        choice.setAccessibleName(port.name)
        choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        return choice

    def _use_port(self, port: str) -> None:
        self._draft.set((*self.key, "port"), port)
        self._live.read([self.key[1]])
        self.moved.emit(self.key)


class Outputs(QWidget):
    """What one instrument sends and the readings in it, with the button that makes channels of the ticked."""

    edited = Signal()

    def __init__(self, draft: Draft, live: LiveBench, name: str) -> None:
        super().__init__()
        self._draft = draft
        self._live = live
        self._name = name
        self._ticked: dict[str, bool] = {}  # where the user has had a say
        self._refusal = ""
        self.button = button("", self._toggle)
        self.button.setAccessibleName(tr("Read this instrument"))
        self.verdict = label(wrap=True)
        self.lines = QPlainTextEdit(readOnly=True)
        self.lines.setAccessibleName(tr("What it sends"))
        self.lines.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.lines.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.lines.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.lines.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.readings = TableView()
        self.readings.setColumnCount(3)
        self.readings.setHorizontalHeaderLabels([tr("Output"), tr("Reading"), tr("Channel")])
        self.readings.horizontalHeader().setStretchLastSection(True)
        self.readings.setSelectionMode(TableView.SelectionMode.NoSelection)
        self.readings.cellClicked.connect(self._tick)
        self.words = TableView()
        self.make_button = button("", self._make_channels, "primary")
        self.make_button.setAccessibleName(tr("Make channels"))
        self.more_button = button(tr("More inputs"), self._ask_for_more)
        top = row(self.verdict, self.button, grow=self.verdict)
        foot = row(self.make_button, self.more_button, grow=self.make_button)
        self.setLayout(column(top, self.lines, self.readings, self.words, foot, grow=self.readings))
        self.show_live()

    def start(self) -> None:
        """Reads the instrument with its present settings, or says why not."""
        self._live.read([self._name])
        self._refusal = tr("Correct its settings first, as marked.")
        self.show_live()

    def show_live(self) -> None:
        device = self._live.devices.get(self._name)
        sighting = self._live.sightings.get(self._name) or Sighting({})
        if device:
            self._refusal = ""
        readings = sighting.readings
        self.button.setText(tr("Stop") if device else tr("Read it"))
        self.verdict.setText(self._verdict(readings) if device else self._idle_text())
        text = "\n".join(sighting.lines[-_LINES_SHOWN:])
        if text != self.lines.toPlainText():
            self.lines.setPlainText(text)
        self.lines.setFixedHeight(_LINES_SHOWN * self.lines.fontMetrics().lineSpacing() + 14)
        self.lines.setVisible(bool(text))
        # A stream that has given nothing has no outputs yet: the one that it was asked for only carries the reason.
        is_unheard = isinstance(device, StreamingDevice) and not any(map(_is_there, readings.values()))
        self._show_readings({} if is_unheard else readings)
        self._show_words(readings)
        count = len(self._chosen())
        self.make_button.setText(tr("Make channels ({count} ticked)", count=count))
        self.make_button.setEnabled(bool(count))
        has_more = device and not isinstance(device, StreamingDevice) and len(device.outputs()) > self._most_outputs
        self.more_button.setVisible(bool(has_more))

    @property
    def _most_outputs(self) -> int:
        return self._live.most_outputs.get(self._name, OUTPUTS_AT_FIRST)

    def _ask_for_more(self) -> None:
        self._live.most_outputs[self._name] = self._most_outputs + OUTPUTS_AT_FIRST
        self._live.follow_draft()

    def _toggle(self) -> None:
        if self._name in self._live.devices:
            self._live.stop([self._name])
        else:
            self.start()

    def _idle_text(self) -> str:
        if not self._live.ports_are_free():
            return tr("A run is using the ports. Stop it first.")
        return self._refusal or tr("Pick its port, or type it and press Enter, to see what it sends.")

    def _verdict(self, readings: Readings) -> str:
        if not readings:
            return tr("Reading…")
        return ". ".join(map(plain, _problems(readings))) or tr("It answers. Compare these with its own display.")

    def _channels(self) -> dict[str, str]:
        """The channel that each of its outputs feeds."""
        sources = {name: self._draft.source_of(name).partition(".") for name in self._draft.names("channels")}
        return {output: name for name, (device, _, output) in sources.items() if device == self._name}

    def _chosen(self) -> dict[str, Reading]:
        """The ticked outputs: at first, those that have a reading and no channel."""
        sighting = self._live.sightings.get(self._name)
        channels = self._channels()
        return {
            output: reading
            for output, reading in (sighting.readings if sighting else {}).items()
            if output not in channels and self._ticked.get(output, not reading.status)
        }

    def _show_readings(self, readings: Readings) -> None:
        chosen = self._chosen()
        channels = self._channels()
        self.readings.setRowCount(len(readings))
        for at, (output, reading) in enumerate(readings.items()):
            texts = (output, reading_text(reading), channels.get(output, ""))
            items = [QTableWidgetItem(text) for text in texts]
            for position, item in enumerate(items):
                item.setFlags(Qt.ItemFlag.ItemIsEnabled)
                self.readings.setItem(at, position, item)
            if output not in channels:
                items[0].setCheckState(Qt.CheckState.Checked if output in chosen else Qt.CheckState.Unchecked)
        self.readings.resizeColumnToContents(0)
        self.readings.resizeRowsToContents()
        self.readings.setColumnWidth(1, self.fontMetrics().averageCharWidth() * 17)

    def _tick(self, at: int) -> None:
        if item := self.readings.item(at, 0):
            self._ticked[item.text()] = item.text() not in self._chosen()
            self.show_live()

    def _make_channels(self) -> None:
        known = self._live.devices[self._name].outputs()
        units = {output: reading.unit or known.get(output) for output, reading in self._chosen().items()}
        placing.make_channels(self._draft, self._name, units)
        self.edited.emit()

    def _show_words(self, readings: Readings) -> None:
        """For a register map of the user's own, shows the raw words as each type in each byte order."""
        device = self._live.devices.get(self._name)
        rows = list(_word_rows(device, readings)) if isinstance(device, ModbusDevice) else []
        is_own_map = bool(rows and device and device.driver not in packaged_models())
        if is_own_map:
            self.words.show_table(TextTable([tr("Words"), tr("Type"), *ORDERS], rows, left=2))
        self.words.setVisible(is_own_map)


def _is_there(reading: Reading) -> bool:
    return reading.status in (None, Status.SENSOR_FAULT, Status.WRONG_UNIT)


def _word_rows(device: ModbusDevice, readings: Readings) -> Iterator[list[str]]:
    """Yields a row for each type that a register's words could be. The rig's own type and order are marked."""
    for name, reading in readings.items():
        if reading.words:
            captions = iter((name, hexadecimal(reading.words), ""))
            for kind, ways in possible_decodings(device.registers[name], reading.words):
                cells = [("▶ " if is_own else "") + format_reading(value) for value, is_own in ways]
                yield [next(captions), kind, *cells]


def _problems(readings: Mapping[str, Reading]) -> Iterator[str]:
    """Yields a sentence for each status. Unless all the outputs have the same problem, it names the first."""
    by_status: dict[Status, dict[str, str]] = {}
    for name, reading in readings.items():
        if reading.status:
            by_status.setdefault(reading.status, {})[name] = reading.problem
    for problems in by_status.values():
        name, problem = next(iter(problems.items()))
        if len(set(problems.values())) > 1 or len(problems) < len(readings):
            yield f"{name}: {problem}"
        else:
            yield problem[:1].upper() + problem[1:]
