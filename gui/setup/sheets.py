"""What every sheet of Set up is, and those that are a form: the bench, an analysis, and one channel or formula."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from config.errors import InputError
from config.language import tr
from config.model.channels import Channel
from config.model.formulas import FormulaTable
from config.model.rig import RigFile
from gui.setup import references
from gui.setup.checking import Findings
from gui.setup.draft import Draft, Key
from gui.setup.fields import Field, fields_of
from gui.setup.form import Form
from gui.setup.live import LiveBench
from gui.widgets.controls import STRETCH, Line, Picker, button, column, label, panel, row, scrolling
from reduction.analyses import kinds
from reduction.framework.analysis import Analysis

UNITS = tuple("degC degF K L/min L/h m^3/h kg/s g/s m/s bar barg kPa psig V A W -".split())  # noqa: SIM905
SUGGESTIONS = {
    "unit": UNITS,
    "fluid": ("Water", "Air", "MEG-30%", "R134a", "R410A", "R245fa", "Propane", "CO2"),
    "accuracy": ("2 %", "0.5 K", "0.2 % + 1 K", "1 % FS", "type-K-class-1", "type-K-class-2"),
}
_CHANNEL_KEYS = ("source", "unit", "accuracy", "uncertainty", "calibration", "alarm")
BENCH_KEYS = ("name", "ambient_pressure", "acquisition", "steady", "simulated", "log")  # the last two on request


class Sheet(QWidget):
    """One step or part of a rig: a title, a line of advice and a body. It edits the draft directly."""

    edited = Signal()
    moved = Signal(tuple)  # the rig's parts may have changed, and the sheet of this key is to be shown anew
    refused = Signal(str)  # why what the user asked for was not done

    def __init__(self, draft: Draft, live: LiveBench, key: Key, title: str, advice: str) -> None:
        super().__init__()
        self._draft = draft
        self._live = live
        self.key = key
        self.title = label(title, "title")
        self.advice = Line("caption")
        self.advice.setText(advice)
        self.advice.setToolTip(advice)
        self._head = row(self.title)
        self._body = column()
        self.setLayout(column(self._head, self._body, grow=self._body))

    def show_findings(self, findings: Findings) -> None:
        """Shows the mistakes and doubts that concern it."""

    def show_live(self) -> None:
        """Shows the newest readings and results."""

    def commit_typing(self) -> None:
        """Has a name or a cell that is still being typed take effect. A click on a button does not, by itself."""
        box = self.focusWidget()
        if box and box.hasFocus():
            box.clearFocus()

    def focus(self, key: Key) -> None:
        """Puts the cursor in the box of this key, if it has one."""

    def _advise_beside_title(self) -> None:
        self._head.addSpacing(8)
        self._head.addWidget(self.advice, 1)

    def _button(self, text: str, key: Key) -> QPushButton:
        """Makes a button that leads to another sheet."""
        return button(text, partial(self.moved.emit, key))

    def _rename(self, section: str, old: str, new: str) -> bool:
        """Renames a part, or says why not."""
        try:
            references.rename(self._draft, section, old, new)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        if section == "devices" and old in self._live.devices:
            self._live.read([new])
        if old in self._live.typed:
            self._live.typed[new] = self._live.typed.pop(old)
        return True


class FormSheet(Sheet):
    """A sheet whose body is the form of one table. A named table can be renamed and removed."""

    def __init__(self, draft: Draft, live: LiveBench, key: Key, title: str) -> None:
        super().__init__(draft, live, key, title, "")
        fields, main = self._fields()
        self.form = Form(draft, key, fields, main=main, suggestions=self._suggestions())
        self.form.setMaximumWidth(900)
        self.form.edited.connect(self.edited)
        self._form_column = column(self.form, STRETCH)
        self._columns = row()
        self._scroller = scrolling(panel(self._form_column, "paper", 10))
        self._columns.addWidget(self._scroller, 1)
        self._body.addLayout(self._columns)
        self._head.addStretch(1)
        if key:
            self._offer_name()

    def show_findings(self, findings: Findings) -> None:
        own = findings.under(*self.key)
        if not self.key:  # the bench's sheet takes what no other does
            own = [(key, text) for key, text in own if len(key) < 2 or key[0] not in references.SECTIONS]
        self.form.show_mistakes(own)
        self.form.show_marks(findings.marks())

    def focus(self, key: Key) -> None:
        if len(key) > len(self.key) and key in self.form.editors:
            editor = self.form.editors[key]
            editor.setFocus()
            QTimer.singleShot(0, editor, partial(self._scroller.ensureWidgetVisible, editor))  # once it is laid out

    def _fields(self) -> tuple[list[Field], Sequence[str]]:
        """The keys, and those of them that always show."""
        raise NotImplementedError

    def _suggestions(self) -> Mapping[str, Sequence[str]]:
        return SUGGESTIONS

    def _offer_name(self) -> None:
        self.name = QLineEdit(self.key[1])
        self.name.setAccessibleName(tr("Name"))
        self.name.setFixedWidth(150)
        self.name.editingFinished.connect(self._take_name)
        self.remove_button = button(tr("Remove"), self._remove)
        for widget in (label(tr("Name")), self.name, self.remove_button):
            self._head.addWidget(widget)

    def _take_name(self) -> None:
        section, old = self.key
        new = self.name.text().strip()
        if new == old or self._draft.get(self.key) is None:  # Qt reports Enter, and then the loss of focus
            return
        if self._rename(section, old, new):
            self.moved.emit((section, new))
        else:
            self.name.setText(old)

    def _remove(self) -> None:
        with self._draft.one_step():
            self._forget_uses()
            self._draft.set(self.key, None)
        self.moved.emit(self.key[:1])

    def _forget_uses(self) -> None:
        """Changes whatever else must change when this part is removed."""

    def _model_picker(self, key: str, titles: Mapping[str, str], kept: Mapping[str, Collection[str]]) -> Picker:
        """Puts a choice of driver or kind in place of the title. `kept` gives the keys that each takes over."""
        names = list(titles)
        picker = Picker(list(titles.values()))
        draft = self._draft
        picker.setMaxVisibleItems(16)
        picker.setMinimumContentsLength(10)
        picker.setMaximumWidth(440)
        picker.setAccessibleName(key)
        picker.setCurrentIndex(picker.findText(titles.get(str(draft.get((*self.key, key))), "")))

        def choose(at: int) -> None:
            name = names[at]
            old = draft.get((*self.key, key))
            if name == old:
                return
            shared = [other for other in draft.names(*self.key) if other in kept[name] and other != key]
            values = {other: draft.get((*self.key, other)) for other in shared}
            with draft.one_step():
                draft.switch(self.key, str(old), name, {key: name} | values)
                if "port" in values and values["port"] != draft.get((*self.key, "port")):  # the cable has not moved
                    draft.set((*self.key, "port"), values["port"])
            self.moved.emit(self.key)

        picker.activated.connect(choose)
        self._head.insertWidget(1, picker, 20)
        return picker


class BenchSheet(FormSheet):
    def __init__(self, draft: Draft, live: LiveBench) -> None:
        super().__init__(draft, live, (), tr("The bench"))

    def _fields(self) -> tuple[list[Field], Sequence[str]]:
        return [field for field in fields_of(RigFile) if field.name in BENCH_KEYS], BENCH_KEYS[:-2]


class EntrySheet(FormSheet):
    """All the keys of one channel or formula, of which its table shows only the usual ones."""

    def __init__(self, draft: Draft, live: LiveBench, key: Key) -> None:
        is_channel = key[0] == "channels"
        super().__init__(draft, live, key, tr("Channel") if is_channel else tr("Formula"))
        self.back_button = self._button(tr("‹ Back"), key[:1])
        self._head.insertWidget(0, self.back_button)

    def _fields(self) -> tuple[list[Field], Sequence[str]]:
        if self.key[0] != "channels":
            return fields_of(FormulaTable), list(FormulaTable.model_fields)
        order = {name: at for at, name in enumerate(_CHANNEL_KEYS)}
        return sorted(fields_of(Channel), key=lambda field: order.get(field.name, len(order))), _CHANNEL_KEYS

    def _suggestions(self) -> Mapping[str, Sequence[str]]:
        return {**SUGGESTIONS, "source": self._live.sources()}


class AnalysisSheet(FormSheet):
    def __init__(self, draft: Draft, live: LiveBench, name: str) -> None:
        super().__init__(draft, live, ("analysis", name), tr("Analysis"))
        self.picker = self._model_picker("kind", kind_titles(), {w: kind.model_fields for w, kind in kinds().items()})
        advice = tr("Pick a channel for each reading, or type a value with its unit. T1, T2 are averaged.")
        self._form_column.insertWidget(0, label(advice, "caption", wrap=True))

    def _fields(self) -> tuple[list[Field], Sequence[str]]:
        kind = references.analysis_model(self._draft, self.key[1])
        shared = [field for field in fields_of(Analysis) if field.name != "kind"]
        own = [field for field in fields_of(kind) if field.name not in Analysis.model_fields] if kind else []
        return [*own, *shared], [*(field.name for field in own[:4]), "alarms"]


def kind_titles() -> dict[str, str]:
    """The plain name of each kind of analysis. Another package's goes by its own."""
    ours = {
        "exchanger": tr("Heat exchanger"),
        "duty": tr("Heat of one stream"),
        "heated-tube": tr("Heated tube or duct"),
        "heated-body": tr("Heated body or heat sink"),
        "flow-boiling": tr("Flow boiling in a tube"),
        "condenser": tr("Condenser's entropy"),
        "cycle": tr("Refrigeration cycle"),
        "rankine": tr("Rankine cycle or expander"),
        "boiling-data": tr("Boiling points, already reduced"),
        "double-pipe-sizing": tr("Sizing a double pipe"),
    }
    return ours | {name: name for name in kinds() if name not in ours}
