"""A run's own changes to its rig, with each mistake that they cause put at their line of the study file."""

import copy
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from config.documents.document import Document
from config.documents.editing import edited
from config.documents.schema import Key
from config.errors import RigError, suggest
from config.language import tr

# By section: what an entry is called, and the key that it cannot lack.
_ENTRIES = {
    "analysis": (tr("analysis"), "kind"),
    "channels": (tr("channel"), "unit"),
    "constants": (tr("constant"), "value"),
    "formulas": (tr("formula"), "formula"),
}


@dataclass(frozen=True)
class RigChange:
    """One key of a rig file, set to a value or with None removed."""

    key: str  # dotted; a list's entries count from 1
    value: object
    place: Key  # in the study file


def changed_rig(rig: Document, changes: Sequence[RigChange], study: Document) -> Document:
    """The rig file with the changes made. Raises RigError."""
    original = rig
    for change in changes:
        try:
            key, value = _as_edit(rig.data, change.key.split("."), change.value)
        except ValueError as error:
            raise study.error(change.place, str(error)) from None
        rig = edited(rig, {key: value})
    for change in changes:
        if mistake := _misspelt_name(change, original, rig):
            raise study.error(change.place, mistake)
    return replace(rig, origin=tr("{origin} as the run changes it", origin=rig.origin)) if changes else rig


def blamed_on_changes(error: RigError, changes: Sequence[RigChange], study: Document) -> RigError:
    """The error with its mistakes at the changes that made them, if changes made them all."""
    findings = []
    for key, message in error.findings:
        parts = [str(part + 1) if isinstance(part, int) else part for part in key]
        change = max(changes, key=lambda one: _nearness(one, parts), default=None)
        if not change or not _nearness(change, parts):
            return error
        is_same_key = parts == change.key.split(".")
        findings.append((change.place, message if is_same_key else f"{'.'.join(parts)}: {message}"))
    return study.errors(findings)


def _misspelt_name(change: RigChange, before: Document, after: Document) -> str:
    """Says so if the change makes a new entry that is not whole, or a constant that would change no result."""
    section, _, inner = change.key.partition(".")
    name = inner.partition(".")[0]
    known = before.data.get(section, {})
    if section not in _ENTRIES or not name or not isinstance(known, dict) or name in known:
        return ""
    noun, required = _ENTRIES[section]
    entry = after.data.get(section, {}).get(name)
    is_whole = not isinstance(entry, dict) or required in entry
    is_used = section != "constants" or len(re.findall(rf"\b{re.escape(name)}\b", repr(after.data))) > 1
    return (
        ""
        if is_whole and is_used
        else tr('The rig has no {noun} "{name}". {remedy}', noun=noun, name=name, remedy=suggest(name, known))
    )


def _nearness(change: RigChange, key: Sequence[str]) -> int:
    """How many parts a key shares with the changed one, if either lies within the other."""
    shared = list(zip(change.key.split("."), key, strict=False))
    return len(shared) if all(own == other for own, other in shared) else 0


def _as_edit(data: dict[str, Any], parts: Sequence[str], value: object) -> tuple[tuple[str, ...], object]:
    """The change as a key of tables alone, with its value. A list on the way is replaced whole."""
    node: Any = copy.deepcopy(data)
    whole_list = None
    for depth, part in enumerate(parts):
        at = _position(node, part, parts[:depth], must_exist=value is None)
        if isinstance(node, list) and not whole_list:
            whole_list = (tuple(parts[:depth]), node)
        if depth + 1 < len(parts):
            node = node[at] if isinstance(node, list) else node.setdefault(at, {})
    old = node[at] if isinstance(node, list) else node.get(at)
    if isinstance(old, dict) and "value" in old and isinstance(value, str | int | float) and _is_amount(value):
        value = old | {"value": value}  # a constant keeps its stated error
    if not whole_list:
        return tuple(parts), value
    if value is None:
        del node[at]
    else:
        node[at] = value
    return whole_list


def _is_amount(value: str | float) -> bool:
    return not str(value).strip()[:1].isalpha()


def _position(node: object, part: str, before: Sequence[str], *, must_exist: bool) -> Any:
    """Where a part of a key is in its table or list."""
    if isinstance(node, list):
        if not (part.isdecimal() and 1 <= int(part) <= len(node)):
            raise ValueError(
                tr(
                    "{before} is a list. Name one of its entries, from 1 to {count}.",
                    before=".".join(before),
                    count=len(node),
                )
            )
        return int(part) - 1
    if not isinstance(node, dict):
        raise ValueError(
            tr(
                'In the rig, {before} is one value, with no "{part}" in it. Unset it first.',
                before=".".join(before),
                part=part,
            )
        )
    if must_exist and part not in node:
        raise ValueError(tr('The rig has no "{part}" there to remove. {remedy}', part=part, remedy=suggest(part, node)))
    return part
