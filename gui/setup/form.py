"""A form for one table of a rig file, built from its model. Mistakes show under their fields.

The form holds no values. Each editor shows what the `Draft` has under its key, and writes back to that key alone at
each keystroke, so whatever the user does not touch stays as it is in the file. The form checks nothing either: its
page has the draft checked on another thread, and hands the findings to `show_mistakes`.

`_table` makes a row for each `Field`, and `_editor` chooses that row's editor by the field's types. A table inside a
table comes back to `_table`. When the form's shape changes, as when a table is added or another kind is chosen, all of
it is built anew.

`kept_depth` is handed down to `Draft.set`. Emptying a table's last key removes the table too, unless it is among the
outer `kept_depth` ones, which the user added or chose on purpose.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QGridLayout, QLabel, QLineEdit, QWidget

from config.language import localised, tr
from config.model.rig import NAME, RigFile
from gui.choice_words import choice_words
from gui.setup.draft import Draft, Key, Mistakes
from gui.setup.fields import Field, Model, as_text, as_typed, as_written, fields_of, kind_of, words_of
from gui.setup.wording import plain, titles_along
from gui.style import theme
from gui.widgets.controls import STRETCH, Picker, add_grid_row, button, column, discard, label, panel, row

_ALWAYS_SHOWN = 4  # the first keys of a table are those that nearly every rig gives
_MOST_HIDDEN_NAMED = 3  # in the link that shows the rest
# How the defaults that a model holds in SI are written.
_DEFAULT_FORMS = {
    **dict.fromkeys(("interval", "timeout", "pause", "settle", "rate_over", "stale_after"), "{0:g} s"),
    **dict.fromkeys(("probe_limit", "step"), "{0:g} K"),
    "imbalance_limit": "{0:.0%}",
}


class Form(QWidget):
    """Edits the `fields` of the table under `key`. Those named in `main` always show, and the rest on request.

    `suggestions` are by a key's last part. `editors`, and `notes` for the mistakes, are by whole key.
    """

    edited = Signal()
    entered = Signal()  # Enter was pressed in one of its boxes

    def __init__(
        self,
        draft: Draft,
        key: Key,
        fields: Sequence[Field],
        *,
        main: Collection[str] = (),
        suggestions: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        super().__init__()
        self._draft = draft
        self._key = key
        self._fields = fields
        self._main = main
        self._suggestions = suggestions or {}
        self._opened: set[Key] = set()  # tables that show, although the rig has nothing in them
        self._expanded: set[Key] = set()  # tables that show all their keys
        self._chosen_models: dict[Key, Model] = {}  # as picked, since an empty table does not show which it is
        self._mistakes: Mistakes = []
        self._marks: Mapping[Key, str] = {}
        self.editors: dict[Key, QWidget] = {}
        self.notes: dict[Key, QLabel] = {}
        self.marks: dict[Key, QLabel] = {}
        self._layout = column()
        self._body: QWidget | None = None
        self.setLayout(self._layout)
        self._rebuild()

    def show_mistakes(self, mistakes: Mistakes) -> None:
        """Shows each mistake under its own field, or else under the nearest table that is shown."""
        self._mistakes = mistakes
        texts: dict[Key, list[str]] = {key: [] for key in self.notes}
        for key, message in mistakes:
            enclosing = [key[:size] for size in range(len(key) + 1) if key[:size] in texts]
            if enclosing:
                nearest = enclosing[-1]
                texts[nearest].append(self._mistake_text(nearest, key, message))
        for key, note in self.notes.items():
            note.setText("\n".join(texts[key]))
            note.setVisible(bool(texts[key]))

    def show_marks(self, marks: Mapping[Key, str]) -> None:
        """Says beside each of these keys why its value is in doubt, such as "from the template"."""
        self._marks = marks
        for key, mark in self.marks.items():
            mark.setText(marks.get(key, ""))
            mark.setVisible(key in marks)

    def _mistake_text(self, shown_under: Key, key: Key, message: str) -> str:
        """Words a mistake for the form, naming the parts of its key that its place does not show."""
        places = titles_along(self._draft, key)[len(shown_under) :]
        place = ", ".join(filter(None, places))
        return f"{place}: {plain(message)}" if place else plain(message)

    def _rebuild(self) -> None:
        discard(self._body)
        self.editors = {}
        self.notes = {}
        self.marks = {}
        note = self._new_note(self._key)
        self._body = panel(column(note, self._table(self._key, self._fields, len(self._key))))
        self._layout.addWidget(self._body)
        self.show_mistakes(self._mistakes)
        self.show_marks(self._marks)
        for key, editor in self.editors.items():
            editor.setAccessibleName(".".join(key))

    def _new_note(self, key: Key) -> QLabel:
        """Makes the label for the mistakes under a key."""
        self.notes[key] = label(role="mistake", wrap=True)
        return self.notes[key]

    def _set(self, key: Key, value: object, kept_depth: int) -> None:
        self._draft.set(key, value, kept_depth)
        self.edited.emit()

    def _link(self, key: Key, text: str, change: Callable[[], object]) -> QWidget:
        """Makes a link that calls `change`, and then builds the form anew."""

        def follow() -> None:
            change()
            self._rebuild()

        link = button(text, follow, "link")
        self.editors[key] = link
        return panel(row(link, STRETCH))

    def _table(self, key: Key, fields: Sequence[Field], kept_depth: int) -> QWidget:
        """Makes a row for each field that is to show, then links to remove unknown keys and to show the rest."""
        layout = QFormLayout()
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
        hidden = []
        for at, field in enumerate(fields):
            if self._is_shown(key, field, at):
                self._add_row(layout, (*key, field.name), field, kept_depth)
            else:
                hidden.append(field.title)
        for name in self._unknown_names(key, fields):
            remove = partial(self._set, (*key, name), None, kept_depth)
            layout.addRow(self._link((*key, name), tr('Remove "{name}"', name=name), remove))
        if hidden:
            names = "; ".join(hidden[:_MOST_HIDDEN_NAMED])
            if len(hidden) > _MOST_HIDDEN_NAMED:
                names += "…"
            expand = partial(self._expanded.add, key)
            layout.addRow(self._link((*key, "…"), tr("More: {names}", names=names), expand))
        return panel(layout)

    def _is_shown(self, table: Key, field: Field, position: int) -> bool:
        has_value = self._draft.get((*table, field.name)) is not None
        if has_value or field.required or table in self._expanded:
            return True
        if table == self._key and self._main:
            return field.name in self._main
        return position < _ALWAYS_SHOWN

    def _add_row(self, layout: QFormLayout, key: Key, field: Field, kept_depth: int) -> None:
        editor = self._editor(key, field, kept_depth)
        note = self._new_note(key)
        caption = label(field.title)
        help_line = label(field.help, "caption", wrap=True)
        is_open_table = field.table_of(self._draft.get(key)) or key in self._opened or key in self._chosen_models
        is_table = is_open_table or (field.tables and field.required and not field.is_plain)
        if is_table or ((field.listed_table or field.entries) and self._draft.get(key)):
            # It takes the whole width. Below it, its note would seem to belong to the last key.
            caption.setObjectName("reading")
            layout.addRow(panel(column(row(caption, help_line, grow=help_line), note, editor)))
            return
        caption.setContentsMargins(0, 4, 8, 0)
        caption.setWordWrap(True)
        caption.setFixedWidth(11 * theme().size)
        parts = column(self._with_mark(key, editor), help_line, note)
        parts.setSpacing(1)
        layout.addRow(caption, panel(parts))
        help_line.setVisible(bool(field.help))

    def _with_mark(self, key: Key, editor: QWidget) -> QWidget:
        self.marks[key] = label(role="warning")
        return panel(row(editor, self.marks[key], grow=editor))

    def _unknown_names(self, table: Key, fields: Sequence[Field]) -> list[str]:
        edited_elsewhere = {"kind", "driver"} if table else set(RigFile.model_fields)
        known = {field.name for field in fields} | edited_elsewhere
        return sorted(set(self._draft.names(*table)) - known)

    def _nested_table(self, key: Key, model: Model, kept_depth: int) -> QWidget:
        body = self._table(key, [field for field in fields_of(model) if field.name != "kind"], kept_depth)
        body.setObjectName("nested")
        body.setContentsMargins(10, 0, 0, 4)
        return body

    def _editor(self, key: Key, field: Field, kept_depth: int) -> QWidget:
        if field.entries or field.named_value:
            return self._entries_editor(key, field, kept_depth)
        if field.listed_table:
            return self._rows_editor(key, field.listed_table, kept_depth)
        if not field.tables:
            return self._value_editor(key, field, kept_depth)
        if field.is_plain or len(field.tables) > 1:
            return self._alternatives_editor(key, field, kept_depth)
        if field.required or key in self._opened or self._draft.get(key) is not None:
            return self._nested_table(key, field.tables[0], kept_depth)
        return self._link(key, tr("Add…"), partial(self._opened.add, key))

    def _alternatives_editor(self, key: Key, field: Field, kept_depth: int) -> QWidget:
        """Makes a picker between a plain value and each kind of table, with the editor of the one that is chosen."""
        model = self._chosen_models.get(key) or field.table_of(self._draft.get(key))
        alternatives: list[Model | None] = [None, *field.tables]
        picker = Picker([self._plain_caption(field), *(choice_words(words_of(table)) for table in field.tables)])
        picker.setCurrentIndex(alternatives.index(model))
        picker.activated.connect(lambda at: self._switch_model(key, model, alternatives[at], kept_depth))
        self.editors[*key, "as"] = picker
        if model:
            return panel(column(row(picker, STRETCH), self._nested_table(key, model, len(key))))
        if field.is_plain:
            editor = self._value_editor(key, field, kept_depth)
            return panel(row(editor, picker, grow=editor))
        return panel(row(picker, STRETCH))

    def _plain_caption(self, field: Field) -> str:
        """The words for the alternative that is no table."""
        if field.quantities:
            return tr("a channel or a value")
        return tr("by name") if field.is_plain else "—"

    def _switch_model(self, key: Key, old: Model | None, new: Model | None, kept_depth: int) -> None:
        if new is old:
            return
        if new is None:
            self._chosen_models.pop(key, None)
            fresh = None
        else:
            self._chosen_models[key] = new
            fresh = {"kind": kind_of(new)} if "kind" in new.model_fields else {}
        self._draft.switch(key, str(old), str(new), fresh, kept_depth)
        self.edited.emit()
        self._rebuild()

    def _entries_editor(self, key: Key, field: Field, kept_depth: int) -> QWidget:
        """Makes a table or a line for each named entry, and a box in which to name a new one."""
        layout = column()
        for name in self._draft.names(*key):
            entry = (*key, name)
            remove = self._link((*entry, "−"), tr("Remove"), partial(self._set, entry, None, kept_depth))
            if field.entries:
                layout.addLayout(row(label(name, "reading"), remove, grow=remove))
                layout.addWidget(self._new_note(entry))
                layout.addWidget(self._nested_table(entry, field.entries, len(entry)))
            elif field.named_value:
                editor = self._value_editor(entry, field.named_value, kept_depth)
                layout.addLayout(row(label(name, "reading"), editor, remove, grow=editor))
                layout.addWidget(self._new_note(entry))
        new = QLineEdit(placeholderText=tr("Name of a new one"))
        self.editors[key] = new

        def add() -> None:
            name = new.text().strip()
            if not name or name in self._draft.names(*key):
                self.show_mistakes([*self._mistakes, (key, tr("Type a new name first."))])
            elif field.entries and not (NAME.fullmatch(name) or name.isalnum()):
                self.show_mistakes([*self._mistakes, (key, tr("A name holds only letters, digits, _ and -."))])
            else:
                self._set((*key, name), {} if field.entries else "", kept_depth)
                self._rebuild()

        new.returnPressed.connect(add)
        layout.addLayout(row(new, button(tr("Add"), add)))
        return panel(layout)

    def _rows_editor(self, key: Key, model: Model, kept_depth: int) -> QWidget:
        """Makes a row for each table in a list, under a heading for each of their keys."""
        fields = fields_of(model)
        written = self._draft.get(key)
        count = len(written) if isinstance(written, list) else 0
        grid = QGridLayout()
        for at, field in enumerate(fields if count else (), start=1):
            heading = column(label(field.title), label(field.help, "caption", wrap=True), STRETCH)
            grid.addWidget(panel(heading), 0, at)
            grid.setColumnStretch(at, 1)
        for at in range(count):
            entry = (*key, str(at))
            places = [(*entry, field.name) for field in fields]
            editors = [
                self._with_mark(place, self._editor(place, field, len(entry)))
                for place, field in zip(places, fields, strict=True)
            ]
            remove = self._link(entry, tr("Remove"), partial(self._remove_row, entry, kept_depth))
            add_grid_row(grid, 2 * at + 1, label(str(at + 1)), *editors, remove)
            grid.addWidget(self._new_note(entry), 2 * at + 2, 1, 1, len(fields))
        add = (
            partial(self._set, (*key, str(count)), {}, kept_depth)
            if count
            else partial(self._set, key, [{}], kept_depth)
        )
        return panel(column(grid, self._link(key, tr("Add a row"), add)))

    def _remove_row(self, entry: Key, kept_depth: int) -> None:
        """Removes a list's entry. What was confirmed of the others goes too, since their numbers change."""
        with self._draft.one_step():
            rows = f"{self._draft.dotted(entry[:-1])}."
            self._draft.set(entry, None, kept_depth)
            self._draft.set_marks("confirmed", [m for m in self._draft.marks("confirmed") if not m.startswith(rows)])
        self.edited.emit()

    def _value_editor(self, key: Key, field: Field, kept_depth: int) -> QWidget:
        """Makes the editor of a value that is no table."""
        if field.choices:
            return self._choice_editor(key, field, kept_depth)
        if field.quantities and not field.lists_inputs:
            return self._input_editor(key, field, kept_depth)
        suggestions = self._suggestions.get(field.name, ())
        editor = self._text_editor(key, field.text_of(self._draft.get(key)), suggestions, self._hint(field))
        _on_text(editor, lambda text: self._set(key, field.parse(text), kept_depth))
        return editor

    def _hint(self, field: Field) -> str:
        """What an empty box shows in grey. That is what then applies, unless it says that it is an example."""
        if field.lists_inputs:
            return tr("channels or values, with commas between them")
        if field.default is None:
            return ""
        if isinstance(field.default, float) and field.name in _DEFAULT_FORMS:
            return localised(_DEFAULT_FORMS[field.name].format(field.default))
        return field.text_of(field.default)

    def _choice_editor(self, key: Key, field: Field, kept_depth: int) -> QWidget:
        choices = field.choices if field.required else [None, *field.choices]
        picker = Picker([choice_words(as_text(choice), choices) for choice in choices])
        value = self._draft.get(key)
        shown = field.default if value is None else value
        picker.setCurrentIndex(picker.findText(choice_words(as_text(shown), choices)))
        picker.activated.connect(lambda at: self._set(key, choices[at], kept_depth))
        self.editors[key] = picker
        return picker

    def _input_editor(self, key: Key, field: Field, kept_depth: int) -> QWidget:
        """Makes the editor of an analysis's input: a channel, several to average, or a constant with its error."""
        value = self._draft.get(key)
        table = value if isinstance(value, dict) else {"value": value}
        hint = tr("a channel, or a value like {example}", example=field.quantities[0].example)
        editor = self._text_editor(
            key, as_typed(as_text(table.get("value"))), self._draft.channels_of(field.quantities), hint
        )

        error_key = "accuracy" if "accuracy" in table and "uncertainty" not in table else "uncertainty"
        error_editor = QLineEdit(as_typed(as_text(table.get(error_key))), placeholderText=tr("taken as exact"))
        error_editor.setFixedWidth(9 * theme().size)
        self.editors[*key, error_key] = error_editor
        error_caption = tr("accuracy") if error_key == "accuracy" else tr("uncertainty")
        error_panel = panel(row(label(error_caption), error_editor))

        def is_constant() -> bool:
            return bool(re.match(r"\s*[-+−.\d]", _text_of(editor)))

        def write(edited_part: str, _: str) -> None:
            error_panel.setVisible(is_constant())
            given = field.parse(_text_of(editor))
            error = as_written(error_editor.text().strip()) or None
            parts = {"value": given, error_key: error}
            is_table = isinstance(self._draft.get(key), dict)
            if is_table and (is_constant() or given is None):  # key by key, which keeps their comments
                self._set((*key, edited_part), parts[edited_part], kept_depth)
            elif error and is_constant():
                self._set(key, parts, kept_depth)
            else:
                self._set(key, given, kept_depth)

        _on_text(editor, partial(write, "value"))
        _on_text(error_editor, partial(write, error_key))
        both = panel(row(editor, error_panel, grow=editor))
        error_panel.setVisible(is_constant())  # once it has a parent, or it would open as a window
        return both

    def _text_editor(self, key: Key, text: str, suggestions: Sequence[str], hint: str) -> Picker | QLineEdit:
        """Makes a line to type in, with a drop-down list if there are suggestions."""
        editor = Picker(suggestions, editable=True) if suggestions else QLineEdit()
        line = editor.lineEdit() if isinstance(editor, Picker) else editor
        assert line
        if isinstance(editor, Picker):
            editor.setCurrentIndex(editor.findText(text))
        line.setText(text)
        line.setPlaceholderText(hint)
        line.returnPressed.connect(self.entered)
        editor.setMinimumWidth(90)
        self.editors[key] = editor
        return editor


def _text_of(editor: Picker | QLineEdit) -> str:
    return editor.currentText() if isinstance(editor, Picker) else editor.text()


def _on_text(editor: Picker | QLineEdit, action: Callable[[str], None]) -> None:
    changed = editor.currentTextChanged if isinstance(editor, Picker) else editor.textChanged
    changed.connect(action)
