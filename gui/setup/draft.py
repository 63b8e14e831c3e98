"""A rig file being edited. It may hold mistakes, keeps its comments, and remembers its earlier texts for undo."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit

from config.documents.document import Document
from config.documents.editing import edited, value_at, write_text_file
from config.errors import RigError
from config.model.channels import MANUAL
from config.model.checks import CHECKS, Checks
from config.model.rig import Rig, parse_rig
from config.units.quantities import Quantity
from config.units.unit import Unit, unit_or_none
from daq.device import Device
from daq.registry import load_devices
from reduction.engine.template_values import listed

_MOST_UNDO_STEPS = 200

Key = tuple[str, ...]  # in which a list's entries count from "0"
Mistakes = list[tuple[Key, str]]


class Draft:
    """The text of a rig file, read and changed by key. `path` is None until it has a file."""

    def __init__(self, document: Document, path: Path | None = None) -> None:
        _ = document.data  # forms need valid TOML at least
        self.document = document
        self.path = path
        self._saved_text = document.text
        self._typing: tuple[Key, Document] | None = None  # the key that was set last, and the file before that began
        self._set_aside: dict[tuple[Key, str], Document] = {}  # the file as it was when a table last had this model
        self._earlier: list[str] = []  # texts that undo goes back to, the newest last
        self._undone: list[str] = []
        self._is_in_step = False

    @classmethod
    def read(cls, path: Path) -> "Draft":
        return cls(Document.read(path), path)

    @property
    def is_modified(self) -> bool:
        return self.document.text != self._saved_text

    @property
    def changed_on_disk(self) -> bool:
        """Whether something else has changed the file since it was read or saved."""
        return bool(self.path and self.path.exists() and Document.read(self.path).text != self._saved_text)

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def undo(self) -> None:
        """Takes back the last step, if there is one."""
        self._move(self._earlier, self._undone)

    def redo(self) -> None:
        """Makes the last step that was taken back, if nothing has been changed since."""
        self._move(self._undone, self._earlier)

    def _move(self, source: list[str], target: list[str]) -> None:
        if source:
            target.append(self.document.text)
            self.document = replace(self.document, text=source.pop())
            self._typing = None

    @contextmanager
    def one_step(self) -> Iterator[None]:
        """Makes all the changes in the block a single step to undo. If the block raises, none of them is made."""
        before = self.document
        is_outermost = not self._is_in_step
        self._is_in_step = True
        self._typing = None
        try:
            yield
        except BaseException:
            self.document = before
            raise
        finally:
            self._is_in_step = not is_outermost
            self._typing = None
        self._remember(before)

    def _remember(self, before: Document) -> None:
        if self._is_in_step or before.text == self.document.text:
            return
        self._undone.clear()
        if self._earlier[-1:] != [before.text]:  # as it is after a further keystroke in the same box
            self._earlier = [*self._earlier[1 - _MOST_UNDO_STEPS :], before.text]

    def save(self, path: Path) -> None:
        write_text_file(path, self.document.text)
        self.path = path
        self._saved_text = self.document.text
        self._typing = None
        self.document = Document(self._saved_text, str(path), path.parent)

    def mark_kept(self) -> None:
        """Notes that a log's review holds this text, so that one with no file of its own needs no saving."""
        if self.path is None:
            self._saved_text = self.document.text

    def get(self, key: Key) -> Any:
        """Returns the value under a key, or None if there is none."""
        return value_at(self.document.data, key)

    def names(self, *key: str) -> list[str]:
        """Returns the names in the table under a key, or none if that is no table."""
        table = self.get(key)
        return list(table) if isinstance(table, dict) else []

    def set(self, key: Key, value: object, kept_depth: int = 2) -> None:
        """Changes the value under a key, which is then the user's own and no guess.

        None removes the key, and the tables that this empties, except the outer `kept_depth` ones.
        """
        # Each keystroke starts from the file as it first was, so a field emptied in passing keeps its comment.
        is_entry = isinstance(self.get(key[:-1]), list)
        before = self._typing[1] if self._typing and self._typing[0] == key and not is_entry else self.document
        marked = self.dotted(key[:-1] if key[-1] == "value" else key)
        self.document = edited(before, {key: value})
        if value is None:
            self._remove_empty_tables(key[:-1], kept_depth)
        for which in Checks.model_fields:
            self._set_marks(which, [mark for mark in self.marks(which) if not f"{mark}.".startswith(f"{marked}.")])
        self._typing = (key, before)
        self._remember(before)

    def set_amount(self, key: Key, part: str, text: str) -> None:
        """Changes the `value`, `accuracy` or `uncertainty` of an amount, which may have been written bare."""
        written = self.get(key)
        if isinstance(written, dict):
            self.set((*key, part), text or None)
        elif part == "value":
            self.set(key, text)
        elif text:
            with self.one_step():
                confirmed = self.marks("confirmed")  # its value is as it was
                template = self.marks("template")
                self.set(key, {"value": written, part: text})
                self.set_marks("confirmed", [mark for mark in confirmed if mark != self.dotted((*key, part))])
                self.set_marks("template", template)

    def marks(self, which: str) -> list[str]:
        """The dotted keys in one list of [checks]: "guessed", "template" or "confirmed"."""
        return listed(self.document.data, which)

    def set_marks(self, which: str, marks: Sequence[str]) -> None:
        with self.one_step():
            self._set_marks(which, marks)

    def _set_marks(self, which: str, marks: Sequence[str]) -> None:
        if list(marks) != self.marks(which):
            self.document = edited(self.document, {(CHECKS, which): list(dict.fromkeys(marks)) or None})
            self._remove_empty_tables((CHECKS,), 0)

    def confirm(self, marks: Sequence[str]) -> None:
        """Records that the user vouches for the values under these dotted keys."""
        guessed = self.marks("guessed")
        with self.one_step():
            self.set_marks("confirmed", [*self.marks("confirmed"), *(mark for mark in marks if mark not in guessed)])
            for which in ("guessed", "template"):
                self.set_marks(which, [mark for mark in self.marks(which) if mark not in marks])

    def dotted(self, key: Key) -> str:
        """A key as [checks] and notices write it, where a list's entries count from 1."""
        return ".".join(self._shifted(key, 1))

    def key_of(self, dotted: str) -> Key:
        """The opposite of `dotted`."""
        return self._shifted(tuple(dotted.split(".")), -1)

    def _shifted(self, key: Key, by: int) -> Key:
        shifted: list[str] = []
        value: object = self.document.data
        for part in key:
            is_position = isinstance(value, list) and part.isdecimal()
            shifted.append(str(int(part) + by) if is_position else part)
            value = value_at(value, [shifted[-1] if by < 0 else part])
        return tuple(shifted)

    def switch(self, key: Key, old: str, new: str, fresh: object, kept_depth: int = 2) -> None:
        """Changes a table from the model or kind `old` to `new`.

        It then holds `fresh`, unless it has been `new` before: what it held then comes back.
        """
        self._set_aside[key, old] = self.document
        earlier = self._set_aside.get((key, new))
        with self.one_step():
            self.set(key, value_at(earlier.data, key) if earlier else fresh, kept_depth)
            if earlier and earlier.data == self.document.data:  # so its comments and layout come back too
                self.restore(replace(self.document, text=earlier.text))

    def reload(self) -> None:
        """Reads the file again, and drops any changes."""
        assert self.path
        self.restore(Draft.read(self.path).document)
        self._saved_text = self.document.text

    def restore(self, document: Document) -> None:
        """Replaces the whole text."""
        with self.one_step():
            self.document = document

    def unit_of(self, channel: str) -> Unit | None:
        """A channel's unit, unless that is missing or wrong."""
        return unit_or_none(str(self.get(("channels", channel, "unit"))))

    def source_of(self, channel: str) -> str:
        """A channel's source; empty if it has none."""
        return str(self.get(("channels", channel, "source")) or "")

    def channels_of(self, quantities: Sequence[Quantity]) -> list[str]:
        """Lists the channels whose unit suits any of these quantities."""
        suitable = []
        for name in self.names("channels"):
            unit = self.unit_of(name)
            if unit and any(quantity.measured_in(unit) for quantity in quantities):
                suitable.append(name)
        return suitable

    def device(self, name: str, **instead: object) -> Device:
        """Loads one device by itself, whatever is wrong elsewhere in the rig. `instead` overrides its keys."""
        table = self.get(("devices", name))
        if isinstance(table, dict):
            table = table | instead
        text = tomlkit.dumps({"format": 1, "devices": {name: table}})
        rig = parse_rig(Document(text, self.document.origin, self.document.folder))
        return load_devices(rig)[name]

    def sources(self) -> list[str]:
        """Lists what a channel's source can be: each output that a device is known to have, and manual."""
        found = []
        for name in self.names("devices"):
            with suppress(RigError):
                found += [f"{name}.{output}" for output in self.device(name, port="any").outputs()]
        return [*found, MANUAL]

    def rig(self) -> Rig:
        """Parses the draft. Raises RigError if it holds mistakes."""
        return parse_rig(self.document)

    def _remove_empty_tables(self, key: Key, kept_depth: int) -> None:
        """From the table under `key` outwards."""
        while len(key) > kept_depth and self.get(key) in ({}, []):
            self.document = edited(self.document, {key: None})
            key = key[:-1]
