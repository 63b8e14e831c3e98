"""The list of Set up's sheets, in the order in which a new bench needs them; and which sheet holds a key."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from config.language import tr
from gui.setup import placing
from gui.setup.channel_table import ChannelTable
from gui.setup.checking import Findings
from gui.setup.choosing import AnalysisChoice, BenchChoice, InstrumentChoice
from gui.setup.confirming import ConfirmSheet
from gui.setup.draft import Draft, Key
from gui.setup.formulas import FormulaSheet
from gui.setup.instrument import InstrumentSheet
from gui.setup.live import LiveBench
from gui.setup.matching import MatchSheet
from gui.setup.places import PlacesSheet
from gui.setup.sheets import AnalysisSheet, BenchSheet, EntrySheet, Sheet

_STEPS = ("devices", "channels", "places", "analysis", "formulas", "matching", "checks")
_INDENT = "      "


def sheet_key(draft: Draft, key: Key) -> Key:
    """The key of the sheet on which this key is edited."""
    match key:
        case ("constants", *_) | ("formulas", _, "formula" | "unit" | "name"):
            return ("formulas",)
        case ("devices" | "channels" | "analysis" | "formulas", _, *_) if isinstance(draft.get(key[:2]), dict):
            return key[:2]
    return key[:1] if key[:1] and key[0] in _STEPS else ()


def sheet_for(draft: Draft, live: LiveBench, key: Key) -> Sheet:
    """Makes the sheet that has this key."""
    match key:
        case ("devices", name):
            return InstrumentSheet(draft, live, name)
        case ("analysis", name):
            return AnalysisSheet(draft, live, name)
        case (_, _):
            return EntrySheet(draft, live, key)
        case ("places",):
            return PlacesSheet(draft, live) if placing.places(draft) else BenchChoice(draft, live)
        case (step,):
            return _SHEETS[step](draft, live)
    return BenchSheet(draft, live)


_SHEETS: dict[str, Callable[[Draft, LiveBench], Sheet]] = {
    "devices": InstrumentChoice,
    "channels": ChannelTable,
    "analysis": AnalysisChoice,
    "formulas": FormulaSheet,
    "matching": MatchSheet,
    "checks": ConfirmSheet,
}


class StepList(QListWidget):
    """Lists the sheets, each with what is left to do on it. `entries` holds them by key."""

    chosen = Signal(tuple)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Steps"))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setStyleSheet("QListWidget::item { padding: 4px 2px; }")
        self.entries: dict[Key, QListWidgetItem] = {}
        self.currentRowChanged.connect(self._choose)
        self.itemClicked.connect(self._choose_again)
        self._shown: Key = ()
        self._fit()

    def show_rig(self, draft: Draft, findings: Findings, shown: Key) -> None:
        """Lists this rig's sheets, with that of the key `shown` chosen."""
        titles = self._titles(draft, findings)
        self._shown = shown
        self.blockSignals(True)
        if list(titles) != list(self.entries):
            self.clear()
            self.entries = {key: QListWidgetItem(self) for key in titles}
        wrong = {self._listed(sheet_key(draft, key)) for key, _ in findings.mistakes}
        for key, title in titles.items():
            self.entries[key].setText(f"{title}  ⚠" if key in wrong else title)
        self.setCurrentItem(self.entries[self._listed(shown)])
        self.blockSignals(False)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.StyleChange):
            self._fit()

    def _fit(self) -> None:
        self.setFixedWidth(self.fontMetrics().horizontalAdvance(tr("Match thermometers")) + 56)

    def _listed(self, key: Key) -> Key:
        return key if key in self.entries else key[:1]

    def _titles(self, draft: Draft, findings: Findings) -> dict[Key, str]:
        still_open = len(placing.open_places(draft))
        doubts = len(findings.doubts)
        return {
            ("devices",): tr("+ Instrument"),
            **{("devices", name): _INDENT + name for name in draft.names("devices")},
            ("channels",): tr("Channels ({count})", count=len(draft.names("channels"))),
            ("places",): tr("Places ({still_open} open)", still_open=still_open) if still_open else tr("Places"),
            ("checks",): tr("Confirm ({doubts} left)", doubts=doubts) if doubts else tr("Confirm"),
            ("analysis",): tr("+ Analysis"),
            **{("analysis", name): _INDENT + name for name in draft.names("analysis")},
            ("formulas",): tr("Formulas"),
            ("matching",): tr("Match thermometers"),
            (): tr("The bench"),
        }

    def _choose(self, at: int) -> None:
        if at >= 0:
            self.chosen.emit(list(self.entries)[at])

    def _choose_again(self, item: QListWidgetItem) -> None:
        """Leads back from one channel's or formula's own sheet, which has no line here."""
        if self._shown not in self.entries:
            self._choose(self.row(item))
