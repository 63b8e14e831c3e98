"""A log's traces and first rows, beside the choice of a rig and of each channel's column."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QTabWidget, QWidget

from config.language import tr, tr_stored
from config.model.rig import LogSettings
from gui import settings
from gui.review.loading import Preview, Traces
from gui.setup.draft import Draft
from gui.setup.fields import fields_of
from gui.setup.form import Form
from gui.setup.sheets import UNITS
from gui.widgets.controls import (
    STRETCH,
    Line,
    Picker,
    TableView,
    add_grid_row,
    button,
    column,
    discard,
    discard_contents,
    label,
    panel,
    row,
    scrolling,
)
from gui.widgets.plots import Plots
from reduction.logs.headings import matches
from reduction.output.presentation import TextTable, frame_table
from reduction.output.stored_words import shown_word
from reduction.workflows.templates import measuring_templates

_LONGEST_HEADING = 60  # characters, in a picker
_WIDEST_NAME = 180  # pixels
_TRACES_TAB, _ROWS_TAB, _SETTINGS_TAB = range(3)
_MAIN_KEYS = ("date_order", "decimal", "sheet", "range", "transpose")  # of [log]


class Columns(QWidget):
    """The first tab of a review. It shows how a log was read, and edits the draft of the rig that reads it."""

    edited = Signal(object)  # the key of a channel's column or unit
    settings_edited = Signal()  # how the file is read
    template_wanted = Signal(str)
    rig_file_wanted = Signal()
    last_rig_wanted = Signal()
    forms_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.findings = label(role="caption", wrap=True)
        self.table = TableView()
        self.plots: Plots | None = None
        self.template = Picker(measuring_templates())
        self.template.setPlaceholderText(tr("From a template…"))
        self.template.setAccessibleName(tr("Take a rig from a template"))
        self.template.setMinimumContentsLength(12)
        self.template.setCurrentIndex(-1)
        self.template.textActivated.connect(self.template_wanted)
        self.template.textActivated.connect(lambda: self.template.setCurrentIndex(-1))
        self.open_button = button(tr("Open a rig…"), self.rig_file_wanted.emit)
        self.edit_button = button(tr("Edit in Set up"), self.forms_wanted.emit)
        self.last_rig_button = button("", self.last_rig_wanted.emit, "primary")
        self.last_rig_button.setAccessibleName(tr("Use the last log's rig and columns"))
        for control in (self.open_button, self.edit_button):
            control.setAccessibleName(control.text())
        self.pickers: dict[str, Picker] = {}
        self.units: dict[str, Picker] = {}
        self._rig_name = Line("reading")
        self.settings_form: Form | None = None
        self._mapping_area = scrolling(QWidget())
        self._settings_area = column()
        self._traces_area = column()

        self.views = QTabWidget()
        self.views.addTab(panel(self._traces_area), tr("Every column"))
        self.views.addTab(self.table, tr("First rows"))
        reading = panel(column(self.findings, self._settings_area, STRETCH), "paper", margin=8)
        self.views.addTab(scrolling(reading), tr("How it is read"))
        rig_choice = row(self.template, self.open_button, self.edit_button, grow=self.template)
        right = panel(column(rig_choice, self.last_rig_button, self._rig_name, self._mapping_area))
        self.setLayout(row(settings.splitter("columns", {self.views: 6, right: 5})))
        self.show_traces(None)
        self.offer_rig_of("")

    def show_settings(self, draft: Draft) -> None:
        """Shows a new form for the rig's [log] table."""
        discard_contents(self._settings_area)
        self.settings_form = Form(draft, ("log",), fields_of(LogSettings), main=_MAIN_KEYS)
        self.settings_form.edited.connect(self.settings_edited)
        self._settings_area.addWidget(label(tr("Only if the file is misread or in doubt:"), "reading"))
        self._settings_area.addWidget(self.settings_form)

    def go_to_settings(self) -> None:
        """Brings that form into view, for a file that cannot be read as it stands."""
        self.views.setCurrentIndex(_SETTINGS_TAB)

    def show_traces(self, traces: Traces | None) -> None:
        """Plots the log's own columns, if it has them against time."""
        discard(self.plots)
        self.plots = Plots(traces.readouts, traces.history) if traces and traces.history.rows else None
        self.views.setTabVisible(_TRACES_TAB, self.plots is not None)
        if self.plots:
            self._traces_area.addWidget(self.plots)
        if self.views.currentIndex() != _SETTINGS_TAB:
            self.views.setCurrentIndex(_TRACES_TAB if self.plots else _ROWS_TAB)

    def start_anew(self, draft: Draft) -> None:
        """Removes all that was shown of the last log."""
        self.views.setCurrentIndex(_ROWS_TAB)
        self.show_traces(None)
        self.show_preview(None, draft, is_run_log=False)
        self.offer_rig_of("")

    def offer_rig_of(self, log_name: str) -> None:
        """Offers the rig and the columns of the log with this name. With no name, nothing is offered."""
        name = self.fontMetrics().elidedText(log_name, Qt.TextElideMode.ElideMiddle, _WIDEST_NAME)
        self.last_rig_button.setText(tr("Same rig and columns as {log}", log=name.replace("&", "&&")))
        self.last_rig_button.setVisible(bool(log_name))

    def show_preview(self, preview: Preview | None, draft: Draft, *, is_run_log: bool) -> None:
        """Shows the log's first rows and, for another program's log, a choice of column for each channel."""
        findings = preview.findings if preview else {}
        lines = [f"{shown_word(name)}: {text}" for name, text in findings.items()]
        self.findings.setText("\n".join(lines))
        self.table.show_table(frame_table(preview.rows) if preview else TextTable([], []))
        self._rig_name.setText(tr_stored(str(draft.get(("name",)) or "")))
        self.pickers = {}
        self.units = {}
        mapping: QWidget | QGridLayout
        if is_run_log:
            mapping = label(tr("A run log names its own channels."), "caption", wrap=True)
        elif preview and draft.names("channels"):
            mapping = self._mapping_grid(preview, draft)
        else:
            mapping = label(tr("Choose a rig, then each channel's column."), "caption", wrap=True)
        self._mapping_area.setWidget(panel(column(mapping, STRETCH), "paper", margin=4))

    def _mapping_grid(self, preview: Preview, draft: Draft) -> QGridLayout:
        grid = QGridLayout()
        grid.setColumnStretch(1, 1)
        titles = [tr("Channel"), tr("Column"), tr("Unit")]
        add_grid_row(grid, 0, *(label(title, "caption") for title in titles))
        for at, name in enumerate(draft.names("channels"), start=1):
            self.pickers[name] = self._column_picker(preview, draft, name)
            self.units[name] = self._unit_picker(draft, name)
            add_grid_row(grid, at, label(name), self.pickers[name], self.units[name])
        return grid

    def _unit_picker(self, draft: Draft, name: str) -> Picker:
        picker = Picker(UNITS, editable=True)
        picker.setMinimumContentsLength(7)
        picker.setToolTip(tr("A column that states its own unit is converted to this one."))
        picker.setAccessibleName(tr("The unit of {name}", name=name))
        picker.setCurrentText(str(draft.get(("channels", name, "unit"))))
        picker.currentTextChanged.connect(partial(self._set, draft, name, "unit"))
        return picker

    def _column_picker(self, preview: Preview, draft: Draft, name: str) -> Picker:
        columns = [found for found in preview.columns if found.is_numeric]
        picker = Picker([replace(found, name=found.name[:_LONGEST_HEADING]).heading for found in columns])
        picker.setPlaceholderText(tr("Typed for each point, or choose…"))
        stated = draft.get(("channels", name, "column"))
        wanted = stated if stated and isinstance(stated, str | int) else name
        matching = matches(preview.headings, wanted)
        positions = [found.position for found in columns]
        if len(matching) == 1 and matching[0] in positions:
            picker.setCurrentIndex(positions.index(matching[0]))
        else:
            picker.setCurrentIndex(-1)

        if not matches(preview.headings, name):
            picker.addItem(tr("Typed for each point"))

        def choose(at: int) -> None:
            if at == len(columns):
                self._set(draft, name, "column", None)
                return
            found = columns[at]
            has_unique_name = matches(preview.headings, found.name) == [found.position]
            self._set(draft, name, "column", found.name if has_unique_name else found.position + 1)

        picker.activated.connect(choose)
        picker.setMinimumContentsLength(12)
        picker.setAccessibleName(tr("The column of {name}", name=name))
        return picker

    def _set(self, draft: Draft, channel: str, key: str, value: object) -> None:
        draft.set(("channels", channel, key), value)
        self.edited.emit(("channels", channel, key))
