"""Keys and messages in the words of the forms, for someone who never sees the rig file."""

import re
from functools import cache

from config.language import tr
from config.model.rig import RigFile
from daq.registry import device_class, driver_titles
from gui.choice_words import choice_words
from gui.setup.draft import Draft, Key
from gui.setup.fields import Field, Model, caption_of, fields_of
from gui.setup.references import analysis_model
from reduction.analyses import BUILT_IN
from reduction.engine.reduced_runs import ReducedRun
from reduction.engine.reducer import Reducer

_VALUE = r""""[^"]*"|'[^']*'|\[(?:[^][]|\[[^][]*\])*\]|[\w.…-]*[\w…]"""
_SYNTAX = re.compile(rf""""[^"]*"|\b(\w+) = (?:\{{ )?({_VALUE})|\b([a-z]+(?:_[a-z]+)+)\b|\[([a-z]+)\]| \}}""")
_DOTTED = re.compile(r'"[^"]*"|(?<![\w./\\])(?:analysis\.)?(\w+)((?:\.\w+)+)')


def plain(message: str) -> str:
    """A message with the forms' titles for the rig file's keys and tables, which are known by their syntax alone."""
    return _SYNTAX.sub(_reworded, message)


def titled(message: str, reducer: Reducer | ReducedRun) -> str:
    """A message with words for this rig's dotted names: the form's title for hx.area, and the label for hx.Q."""

    def in_words(match: re.Match[str]) -> str:
        name = match[1]
        if reducer.rig is None or name not in reducer.analyses:
            return match[0]
        draft = Draft(reducer.rig.document)
        parts = match[2].split(".")[1:]
        key = ("analysis", name, *parts)
        result = next((one for one in reducer.analyses[name].results() if [one.name] == parts), None)
        if result and draft.get(key) is None:
            label = result.label[:1].upper() + result.label[1:]
            words = f"{label} ({result.printed_symbol})" if result.label != result.name else result.name
            return f"{name}, {words}" if name in draft.names("analysis") and len(draft.names("analysis")) > 1 else words
        model = analysis_model(draft, name) if name in draft.names("analysis") else None
        if not (model and any(field.name == parts[0] for field in fields_of(model))):
            return match[0]
        title = title_of(draft, key)
        return f"“{title}”" if match[0] != message else title  # its commas are not the sentence's

    return _DOTTED.sub(in_words, message)


def _places() -> dict[str, str]:
    """Where in the window each of a rig file's tables is edited."""
    return {
        "log": tr("“How it is read” under “Columns and rig”"),
        "steady": tr("Set up's steady rule"),
        "channels": tr("Channels"),
        "constants": tr("Constants"),
        "formulas": tr("Formulas"),
    }


def _reworded(match: re.Match[str]) -> str:
    """Puts a key's title in its place. What stands in quotes may be the user's own text, and stays."""
    key, value, lone_key, table = match.groups()
    if table:
        return _places().get(table, match[0])
    if lone_key in _titles():
        return f"“{_titles()[lone_key]}”"
    if not key:
        return "" if match[0] == " }" else match[0]
    if key not in _titles() or (value[0].isdigit() and not key.islower()):  # an equation, like UA = 35 W/K
        return match[0]
    title = f"“{_titles()[key]}”"
    if value == "…":
        return title
    value = {"true": choice_words("yes"), "false": choice_words("no")}.get(value, value)
    return f"{title}: " + re.sub(r'[]["]', "", value)


def all_tables() -> list[Model]:
    """The model of every table that one of our own forms can show."""
    found: list[Model] = [RigFile, *BUILT_IN.values(), *map(device_class, driver_titles())]
    for model in found:  # which grows
        for field in fields_of(model):
            inner = filter(None, [*field.tables, field.entries, field.listed_table])
            found += [table for table in inner if table not in found]
    return list(dict.fromkeys(found))


@cache
def _titles() -> dict[str, str]:
    """The title of each key that has the same one wherever it stands."""
    by_name: dict[str, set[str]] = {}
    for model in all_tables():
        for field in fields_of(model):
            by_name.setdefault(field.name, set()).add(field.title)
    return {name: titles.pop() if len(titles) == 1 else caption_of(name) for name, titles in by_name.items()}


def titles_along(draft: Draft, key: Key) -> list[str]:
    """The words for each part of a key. A name of the user's stands for itself, and an amount's `value` for nothing."""
    titles = []
    model: Model | None = RigFile
    field: Field | None = None
    for depth, part in enumerate(key):
        here = key[: depth + 1]
        if isinstance(draft.get(key[:depth]), list) and part.isdecimal():
            titles.append(tr("no. {part}", part=int(part) + 1))
            model = field.listed_table if field else None
        elif depth == 1 and key[0] in ("analysis", "devices"):
            titles.append(part)
            is_device = key[0] == "devices"
            model = device_class(str(draft.get((*here, "driver")))) if is_device else analysis_model(draft, part)
        elif model is None and field and field.entries:
            titles.append(part)
            model = field.entries
        else:
            field = next((one for one in fields_of(model) if one.name == part), None) if model else None
            titles.append("" if part == "value" else field.title if field else caption_of(part))
            model = field.table_of(draft.get(here)) if field else None
    return titles


def title_of(draft: Draft, key: Key) -> str:
    """A key in words, such as "Hot stream, Flow". An analysis is named only if the rig has several."""
    is_only_analysis = key[:1] == ("analysis",) and len(draft.names("analysis")) == 1
    skipped = 2 if is_only_analysis else min(1, len(key) - 1)
    return ", ".join(filter(None, titles_along(draft, key)[skipped:]))
