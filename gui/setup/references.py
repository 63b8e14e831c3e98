"""Where a rig names its own channels, constants, formulas, devices and analyses; and renaming one everywhere."""

import re
from collections.abc import Iterator, Mapping
from functools import partial

from config.documents.editing import edited, with_key_renamed
from config.errors import InputError
from config.language import tr
from config.model.channels import MANUAL
from config.model.checks import Checks
from config.model.rig import NAME
from config.runlog import RESERVED_COLUMNS
from gui.setup.draft import Draft, Key
from gui.setup.fields import Field, Model, fields_of
from reduction.analyses import BUILT_IN, kinds
from reduction.engine.template_values import template_keys
from reduction.formulas.syntax import parse

_NAMING_VALUES = ("channels", "constants", "formulas", "analysis")  # whose names must all differ
SECTIONS = ("devices", *_NAMING_VALUES)
_PRESENTING = ("figures", "tables")
# The keys in those whose values are names, and the tables whose own keys are.
_NAMING_KEYS = ("x", "y", "y2", "curves", "series", "prefer", "average_over", "columns", "gains", "table")
_KEYED_BY_NAME = ("where", "units", "baseline")


def analysis_model(draft: Draft, name: str) -> Model | None:
    """The class of an analysis, unless its kind is unknown."""
    kind = str(draft.get(("analysis", name, "kind")))
    return BUILT_IN.get(kind) or kinds().get(kind)


def input_references(draft: Draft) -> Iterator[tuple[Key, str]]:
    """Each text that stands as an input of an analysis or as the ambient pressure, with its key."""
    for name in draft.names("analysis"):
        key = ("analysis", name)
        if model := analysis_model(draft, name):
            yield from _inputs_in(draft.get(key), model, key)
    yield from _texts_in(draft.get(("ambient_pressure",)), ("ambient_pressure",))


def _inputs_in(table: object, model: Model, key: Key) -> Iterator[tuple[Key, str]]:
    for field in fields_of(model):
        if isinstance(table, dict) and field.name in table:
            yield from _inputs_of_field(table[field.name], field, (*key, field.name))


def _inputs_of_field(value: object, field: Field, key: Key) -> Iterator[tuple[Key, str]]:
    if field.listed_table and isinstance(value, list):
        for at, entry in enumerate(value):
            yield from _inputs_in(entry, field.listed_table, (*key, str(at)))
    elif field.entries and isinstance(value, dict):
        for name, entry in value.items():
            yield from _inputs_in(entry, field.entries, (*key, name))
    elif model := field.table_of(value):
        yield from _inputs_in(value, model, key)
    elif field.quantities or field.lists_inputs:
        yield from _texts_in(value, key)


def _texts_in(value: object, key: Key) -> Iterator[tuple[Key, str]]:
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _texts_in(inner, (*key, str(name)))


def names_in_formula(draft: Draft, text: str) -> list[tuple[str, int, int]]:
    """Each name that a formula reads, with its start and end. One that cannot be parsed is searched for words."""
    try:
        nodes = parse(text, value_names(draft)).walk()
        return sorted(((node.word, node.start, node.end) for node in nodes if node.kind == "name"), key=lambda n: n[1])
    except ValueError:
        words = re.finditer(r"""'[^']*'|"[^"]*"|(?<![\w.])([^\W\d][\w.]*)(?![\w.]*\s*\()""", text)
        return [(word[1], word.start(), word.end()) for word in words if word[1]]


def formula_texts(draft: Draft) -> dict[Key, str]:
    keys = [("formulas", name, "formula") for name in draft.names("formulas")]
    return {key: draft.get(key) for key in keys if isinstance(draft.get(key), str)}


def value_names(draft: Draft) -> list[str]:
    """The names of the channels, constants, formulas and analyses."""
    return [name for section in _NAMING_VALUES for name in draft.names(section)]


def is_free(draft: Draft, section: str, name: str, but: str = "") -> bool:
    """Whether a new part of this section could have the name, if the one called `but` gave up its own."""
    taken = [*draft.names(section), MANUAL] if section == "devices" else [*value_names(draft), *RESERVED_COLUMNS]
    if section == "channels":  # whose columns must differ in more than letter case
        columns = [*draft.names(section), *RESERVED_COLUMNS]
        taken += [name for other in columns if other != but and other.casefold() == name.casefold()]
    return bool(NAME.fullmatch(name)) and name not in taken


def free_name(draft: Draft, section: str, stem: str) -> str:
    """The stem if that is free, or else the first free one of stem2, stem3 and so on."""
    name = stem
    number = 1
    while not is_free(draft, section, name):
        number += 1
        name = f"{stem}{number}"
    return name


def rename(draft: Draft, section: str, old: str, new: str) -> None:
    """Renames a part, and every reference to it, as one step. Raises InputError if the name cannot be had."""
    if new == old:
        return
    if not is_free(draft, section, new, but=old):
        if NAME.fullmatch(new):
            raise InputError(tr('The name "{name}" is taken. Choose another.', name=new))
        raise InputError(tr('"{name}" is no name. Use a letter, then letters, digits, _ or -.', name=new))
    with draft.one_step():
        key = (section, old)
        if section == "channels" and not (draft.source_of(old) or draft.get((*key, "column"))):
            draft.set((*key, "column"), old)  # a log's column was found by its name
        move_marks(draft, {f"{section}.{old}": f"{section}.{new}"})
        redirect(draft, section, old, new)
        draft.restore(with_key_renamed(draft.document, key, new))


def rename_channels(draft: Draft, new_names: Mapping[str, str]) -> None:
    """Renames several channels at once, which may take each other's names. Raises InputError."""
    waiting = {}
    with draft.one_step():
        for old, new in new_names.items():
            is_held = new != old and new in new_names
            name = free_name(draft, "channels", f"{old}_") if is_held else new
            rename(draft, "channels", old, name)
            waiting[name] = new
        for old, new in waiting.items():
            rename(draft, "channels", old, new)


def move_marks(draft: Draft, moves: Mapping[str, str]) -> None:
    """Has what is marked under each of these dotted keys marked under another, before the values move there."""

    def moved(mark: str) -> str:
        old = next((old for old in moves if f"{mark}.".startswith(f"{old}.")), None)
        return moves[old] + mark.removeprefix(old) if old else mark

    marks = {which: draft.marks(which) for which in Checks.model_fields}
    # A template's value is known by its key, so once it has moved it must be listed.
    marks["template"] += [key for key in template_keys(draft.document) if moved(key) != key]
    for which, keys in marks.items():
        draft.set_marks(which, list(map(moved, keys)))


def redirect(draft: Draft, section: str, old: str, new: str) -> None:
    """Has everything that names the part `old` name `new`."""
    if section == "devices":
        draft.restore(edited(draft.document, dict(_source_changes(draft, old, new))))
        return
    draft.restore(edited(draft.document, dict(_value_changes(draft, old, new))))
    tables = [(part, name, key) for part in _PRESENTING for name in draft.names(part) for key in _KEYED_BY_NAME]
    for table in tables:
        for name in draft.names(*table):
            if _renamed(name, old, new) != name:
                draft.restore(with_key_renamed(draft.document, (*table, name), _renamed(name, old, new)))


def _renamed(word: str, old: str, new: str) -> str:
    """A word after the renaming. An analysis's name also starts those of its results."""
    return new + word.removeprefix(old) if word.partition(".")[0] == old else word


def _source_changes(draft: Draft, old: str, new: str) -> Iterator[tuple[Key, str]]:
    for channel in draft.names("channels"):
        if match := re.fullmatch(rf"(rate\(\s*)?{re.escape(old)}(\..*)", draft.source_of(channel)):
            yield ("channels", channel, "source"), f"{match[1] or ''}{new}{match[2]}"


def _value_changes(draft: Draft, old: str, new: str) -> Iterator[tuple[Key, str]]:
    renamed = partial(_renamed, old=old, new=new)
    yield from ((key, new) for key, text in input_references(draft) if text == old)
    for key, text in formula_texts(draft).items():
        changed = text
        for word, start, end in reversed(names_in_formula(draft, text)):
            if renamed(word) != word:
                written = f"`{renamed(word)}`" if "-" in new else renamed(word)
                changed = changed[:start] + written + changed[end:]
        if changed != text:
            yield key, changed
    for channel in draft.names("channels"):
        junction = ("channels", channel, "signal", "cold_junction")
        if draft.get(junction) == old:
            yield junction, new
        shared = ("channels", channel, "calibration", "shared")
        partners = str(draft.get(shared) or "").split("+")
        if old in partners:
            yield shared, "+".join(new if partner == old else partner for partner in partners)
    for section in _PRESENTING:
        for key, text in _texts_in(draft.get((section,)), (section,)):
            owner = key[-2] if key[-1].isdecimal() else key[-1]
            if owner in _NAMING_KEYS and renamed(text) != text:
                yield key, renamed(text)
