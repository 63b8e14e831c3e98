"""The sheet of constants and formulas: a row for each, with its live value or its mistake."""

import math
from functools import partial

from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from config.language import tr
from config.model.formulas import FORMULAS
from config.units.unit import pretty_unit
from gui.setup import references
from gui.setup.checking import Findings
from gui.setup.draft import Draft, Key
from gui.setup.fields import as_text, as_typed, as_written
from gui.setup.live import LiveBench
from gui.setup.sheets import Sheet
from gui.setup.wording import plain
from gui.style import theme
from gui.widgets.controls import STRETCH, Line, Picker, add_grid_row, button, column, label, panel, row, scrolling
from reduction.formulas.fluid_functions import FLUID_FUNCTIONS
from reduction.formulas.functions import FUNCTIONS
from reduction.output.formatting import NOTHING, with_uncertainty

CONSTANTS = "constants"


class FormulaSheet(Sheet):
    """`editors` are by whole key, and a row's note and value by the key of its entry."""

    def __init__(self, draft: Draft, live: LiveBench) -> None:
        advice = tr("Like T_out - T_in, or hx.Q / W. An amount goes in quotes, like '5 K'.")
        super().__init__(draft, live, (FORMULAS,), tr("Formulas"), advice)
        self._advise_beside_title()
        self.editors: dict[Key, QLineEdit] = {}
        self.notes: dict[Key, QLabel] = {}
        self.values: dict[Key, QLabel] = {}
        self._last_formula: QLineEdit | None = None
        self.formula_button = button(tr("+ Formula"), self._add_formula)
        self.constant_button = button(tr("+ Constant"), self._add_constant)
        self.inserter = Picker()
        self.inserter.setPlaceholderText(tr("Insert a name…"))
        self.inserter.setMinimumContentsLength(18)
        self.inserter.textActivated.connect(self._insert)
        self.lacking = Line("caption")
        rows = column(self._formula_rows(), self._constant_rows(), STRETCH)
        self._body.addWidget(scrolling(panel(rows, "paper", 10)), 1)
        self._body.addLayout(
            row(self.formula_button, self.constant_button, self.inserter, self.lacking, grow=self.lacking)
        )

    def show_findings(self, findings: Findings) -> None:
        marks = findings.marks()
        for key, note in self.notes.items():
            note.setText("\n".join(plain(text) for _, text in findings.under(*key)))
            note.setVisible(bool(note.text()))
            if key[0] == CONSTANTS:
                self.values[key].setText(marks.get(key, ""))
                self.values[key].setVisible(key in marks)
        analyses = findings.reducer.analyses if findings.reducer else {}
        results = [one.qualified(name) for name, own in analyses.items() if name != FORMULAS for one in own.results()]
        names = [name for section in ("channels", CONSTANTS, FORMULAS) for name in self._draft.names(section)]
        self.inserter.clear()
        self.inserter.addItems([*names, *results, *(f"{name}(" for name in (*FUNCTIONS, *FLUID_FUNCTIONS))])
        self.inserter.setCurrentIndex(-1)
        self.show_live()

    def show_live(self) -> None:
        found = {one.result.name: one for one in self._live.results if one.analysis == FORMULAS}
        for name in self._draft.names(FORMULAS):
            one = found.get(name)
            text = NOTHING
            if one and math.isfinite(one.value):
                text = f"{with_uncertainty(one.value, one.u95)} {pretty_unit(one.result.unit)}"
            elif one and "missing" not in one.flags:
                text = tr("no value now")
            if value := self.values.get((FORMULAS, name)):
                value.setText(text)
        measured = self._live.measured()
        texts = references.formula_texts(self._draft).values()
        named = {word for text in texts for word, _, _ in references.names_in_formula(self._draft, text)}
        lacking = ", ".join(name for name, value in measured.items() if name in named and math.isnan(value))
        tried = [name for name in self._live.typed if name in measured and not self._live.reading(name)]
        if lacking:
            self.lacking.setText(tr("Under Channels, Now, type a value to try for {lacking}.", lacking=lacking))
        else:
            self.lacking.setText(tr("With values typed to try: {tried}", tried=", ".join(tried)) if tried else "")

    def _formula_rows(self) -> QGridLayout:
        titles = [tr("Name"), tr("Formula"), tr("Unit"), tr("Now")]
        grid = self._grid(FORMULAS, titles, tr("No formulas yet."))
        for at, name in enumerate(self._draft.names(FORMULAS)):
            key = (FORMULAS, name)
            formula = self._line((*key, "formula"), self._draft.get((*key, "formula")))
            unit = self._line((*key, "unit"), self._draft.get((*key, "unit")), 90)
            for part, line in (("formula", formula), ("unit", unit)):
                line.textEdited.connect(partial(self._set_formula, (*key, part)))
            formula.cursorPositionChanged.connect(partial(self._note_formula, formula))
            self._last_formula = formula
            self.values[key] = label(NOTHING, "reading")
            self.values[key].setMinimumWidth(10 * theme().size)
            more = button(tr("More…"), partial(self.moved.emit, key), "link")
            self._add_row(grid, at, key, formula, unit, self.values[key], more)
        return grid

    def _constant_rows(self) -> QGridLayout:
        titles = [
            tr("Constant"),
            tr("Value, with its unit"),
            tr("Accuracy"),
            tr("Std. uncertainty"),
        ]
        grid = self._grid(CONSTANTS, titles, "")
        for at, name in enumerate(self._draft.names(CONSTANTS)):
            key = (CONSTANTS, name)
            written = self._draft.get(key)
            table = written if isinstance(written, dict) else {"value": written}
            lines = []
            for part, width in (("value", 0), ("accuracy", 120), ("uncertainty", 120)):
                lines.append(self._line((*key, part), as_typed(as_text(table.get(part))), width))
                lines[-1].textEdited.connect(partial(self._set_constant, key, part))
            self.values[key] = label(role="warning")
            self._add_row(grid, at, key, *lines, self.values[key])
        return grid

    def _grid(self, section: str, titles: list[str], if_empty: str) -> QGridLayout:
        grid = QGridLayout()
        grid.setColumnStretch(1, 1)
        add_grid_row(
            grid, 0, *(label(title, "caption") for title in (titles if self._draft.names(section) else [if_empty]))
        )
        return grid

    def _line(self, key: Key, value: object, width: int = 0) -> QLineEdit:
        line = QLineEdit(as_text(value))
        line.setAccessibleName(".".join(key))
        line.setCursorPosition(0)
        line.setMinimumWidth(80)
        if width:
            line.setFixedWidth(width)
        self.editors[key] = line
        return line

    def _add_row(self, grid: QGridLayout, at: int, key: Key, *widgets: QWidget) -> None:
        name = self._line((*key, "name"), key[1], 110)
        name.editingFinished.connect(partial(self._take_name, key))
        remove = button(tr("Remove"), partial(self._remove, key), "link")
        add_grid_row(grid, 2 * at + 1, name, *widgets, remove)
        self.notes[key] = label(role="mistake", wrap=True)
        grid.addWidget(self.notes[key], 2 * at + 2, 1, 1, len(widgets) + 1)
        self.notes[key].hide()

    def _note_formula(self, formula: QLineEdit, *_: int) -> None:
        self._last_formula = formula

    def _insert(self, word: str) -> None:
        self.inserter.setCurrentIndex(-1)
        if self._last_formula:
            self._last_formula.insert(f"`{word}`" if "-" in word else word)
            self._last_formula.setFocus()
            self._last_formula.deselect()

    def _set_formula(self, key: Key, text: str) -> None:
        self._draft.set(key, text.strip())
        self.edited.emit()

    def _set_constant(self, key: Key, part: str, text: str) -> None:
        self._draft.set_amount(key, part, as_written(text.strip()))
        self.edited.emit()

    def _take_name(self, key: Key) -> None:
        section, old = key
        new = self.editors[*key, "name"].text().strip()
        if new == old or self._draft.get(key) is None:
            return
        if self._rename(section, old, new):
            self.moved.emit((section, new, "formula" if section == FORMULAS else "value"))
        else:
            self.editors[*key, "name"].setText(old)

    def _add_formula(self) -> None:
        self._add(FORMULAS, "f", {"formula": "", "unit": "-"})

    def _add_constant(self) -> None:
        self._add(CONSTANTS, "c", {"value": ""})

    def _add(self, section: str, stem: str, table: dict[str, str]) -> None:
        name = references.free_name(self._draft, section, stem)
        self._draft.set((section, name), table)
        self.moved.emit((section, name, "name"))

    def _remove(self, key: Key) -> None:
        self._draft.set(key, None, kept_depth=0)
        self.moved.emit(self.key)

    def focus(self, key: Key) -> None:
        """Puts the cursor in the box of this key, if there is one."""
        if line := self.editors.get(key):
            line.setFocus()
            line.selectAll()
