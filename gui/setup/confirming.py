"""The sheet of all that nobody has vouched for: a template's values, guesses, and what is taken as exact."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QPushButton, QWidget

from config.language import tr
from gui.setup import placing
from gui.setup.checking import Doubt, Findings
from gui.setup.draft import Draft, Key
from gui.setup.fields import as_text, as_typed, as_written
from gui.setup.live import LiveBench
from gui.setup.sheets import Sheet
from gui.setup.wording import plain, title_of
from gui.widgets.controls import STRETCH, add_grid_row, button, column, label, panel, row, scrolling
from reduction.engine.template_values import amount_in

_ERROR_KEYS = ("accuracy", "uncertainty")


@dataclass(frozen=True)
class _Row:
    doubt: Doubt
    editor: QWidget
    button: QPushButton
    note: QLabel


class ConfirmSheet(Sheet):
    """A row stays for as long as the sheet does, so that nothing moves under the hand that is working down the list."""

    def __init__(self, draft: Draft, live: LiveBench) -> None:
        advice = tr("Type your bench's own value, or confirm the one that is there.")
        super().__init__(draft, live, ("checks",), tr("Confirm"), advice)
        self._advise_beside_title()
        self.rows: dict[Key, _Row] = {}
        self.all_buttons: dict[Doubt, QPushButton] = {}
        self._grids: dict[Doubt, QGridLayout] = {}
        self._groups: dict[Doubt, QWidget] = {}
        self._doubts: dict[Key, Doubt] = {}
        self._add_group("template", tr("From the template"), tr("Results warn of these until you confirm."))
        self._add_group("guessed", tr("Guessed"), tr("Results warn of these until you confirm."))
        self._add_group("exact", tr("Taken as exact"), tr("These add nothing to a result's ±."))
        self._nothing = label(tr("Nothing is left to confirm."), "caption")
        self._body.addWidget(scrolling(panel(column(self._nothing, *self._groups.values(), STRETCH), "paper", 10)))

    def show_findings(self, findings: Findings) -> None:
        self._doubts = dict(findings.doubts)
        for key, doubt in self._doubts.items():
            if key not in self.rows:
                self._add_row(key, doubt)
        for key, one in self.rows.items():
            is_open = key in self._doubts
            one.button.setEnabled(is_open)
            one.button.setText(tr("Confirm") if is_open else tr("✓ Yours"))
            one.note.setText("\n".join(plain(text) for _, text in findings.under(*key)))
            one.note.setVisible(bool(one.note.text()))
        for doubt, group in self._groups.items():
            group.setVisible(any(one.doubt == doubt for one in self.rows.values()))
            self.all_buttons[doubt].setEnabled(bool(self._open_keys(doubt)))
        self._nothing.setVisible(not self.rows)

    def _add_group(self, doubt: Doubt, title: str, about: str) -> None:
        self.all_buttons[doubt] = button(tr("All of these are right"), partial(self._confirm_all, doubt))
        self.all_buttons[doubt].setAccessibleName(tr("Confirm all: {title}", title=title))
        self._grids[doubt] = QGridLayout()
        self._grids[doubt].setColumnStretch(0, 3)
        self._grids[doubt].setColumnStretch(1, 2)
        head = row(label(title, "state"), label(about, "caption"), STRETCH, self.all_buttons[doubt])
        self._groups[doubt] = panel(column(head, self._grids[doubt]))
        self._groups[doubt].hide()

    def _add_row(self, key: Key, doubt: Doubt) -> None:
        title = title_of(self._draft, key)
        editor: QWidget
        if key[0] == "channels" and key[-1] == "source":
            place = placing.places(self._draft).get(key[1])
            title = title_of(self._draft, place) if place and place[0] != "formulas" else key[1]
            editor = button(self._draft.source_of(key[1]), partial(self.moved.emit, ("places", key[1])), "choice")
        elif key[0] == "analysis" and not _is_amount_or_error(key, self._draft.get(key)):
            editor = button(as_text(self._draft.get(key)), partial(self.moved.emit, key), "choice")
        else:
            written = self._draft.get(key)
            editor = QLineEdit(as_typed(as_text(written.get("value") if isinstance(written, dict) else written)))
            editor.setPlaceholderText(tr("taken as exact") if doubt == "exact" else "")
            editor.textEdited.connect(partial(self._write, key, type(written) is int))
        editor.setAccessibleName(".".join(key))
        confirm = button("", partial(self._confirm, [key]))
        confirm.setAccessibleName(tr("Confirm {title}", title=title))
        confirm.setMinimumWidth(110)
        self.rows[key] = _Row(doubt, editor, confirm, label(role="mistake", wrap=True))
        grid = self._grids[doubt]
        at = grid.rowCount()
        add_grid_row(grid, at, label(title, wrap=True), editor, confirm)
        grid.addWidget(self.rows[key].note, at + 1, 0, 1, 3)

    def _write(self, key: Key, is_count: bool, text: str) -> None:
        text = as_written(text.strip())
        if key[0] == "channels":
            self._draft.set(key, text or None)
        elif key[-1] in _ERROR_KEYS:
            self._draft.set_amount(key[:-1], key[-1], text)
        elif is_count and text.isdecimal():
            self._draft.set(key, int(text))
        else:
            self._draft.set_amount(key, "value", text)
        self.edited.emit()

    def _open_keys(self, doubt: Doubt) -> list[Key]:
        return [key for key, one in self.rows.items() if one.doubt == doubt and key in self._doubts]

    def _confirm_all(self, doubt: Doubt) -> None:
        self._confirm(self._open_keys(doubt))

    def _confirm(self, keys: list[Key]) -> None:
        self._draft.confirm([self._draft.dotted(key) for key in keys])
        self.edited.emit()


def _is_amount_or_error(key: Key, written: object) -> bool:
    """Whether it is typed here, unlike a choice such as a fluid, which its own form offers."""
    return key[-1] in _ERROR_KEYS or amount_in(written) is not None
