"""Changing a rig file's keys and nothing else: comments, encoding and line ends stay, and the layout if it can.

Each change is made twice: to the parsed data, which is simple, and to the text. tomlkit can misplace a table among
dotted keys, so the text is tried in several ways, and the first that parses to the changed data is kept.
"""

import copy
import itertools
import os
import re
import shutil
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit

from config.documents.document import Document
from config.errors import HeatbenchError, os_reason
from config.file_names import refuse_unusable
from config.language import tr
from config.model.rig import Rig, parse_rig
from config.text import detect_encoding

Changes = Mapping[tuple[str, ...], object]  # values by key; None removes one

_SECTIONS_OF_LINES = ("channels", "constants", "formulas")  # whose entries are written one to a line
_COMMENT = re.compile(r"""(?m)^(?:[^#"'\n]|"[^"\n]*"|'[^'\n]*')*(#.*\n?)""")  # from a # outside quotes


def edited(document: Document, changes: Changes) -> Document:
    """A copy of the document with the changes made.

    Tables that a key needs are added: with a heading of their own at the top, and inline further in. In a key, a
    list's entries count from "0".
    """
    for key, value in changes.items():
        expected = copy.deepcopy(document.data)
        _change_data(expected, key, value)
        candidates = _candidate_texts(document.text, key, value, expected)
        text = next(candidate for candidate in candidates if _parses_to(candidate, expected))
        document = Document(_with_heading_comments(text, document.text), document.origin, document.folder)
    return document


def _candidate_texts(text: str, key: tuple[str, ...], value: object, expected: dict[str, Any]) -> Iterator[str]:
    """Yields ways to make one change: in place, appended, and at last with the whole file written anew."""
    with suppress(tomlkit.exceptions.TOMLKitError, ValueError):
        tree = tomlkit.parse(text)
        _change_tree(tree, key, 0, value)
        yield tomlkit.dumps(tree)
    if value is not None:
        added: dict[str, Any] = {}
        _change_data(added, key, value)
        yield f"{text.rstrip()}\n\n{tomlkit.dumps(added)}"
    comments = _COMMENT.findall(text + "\n")
    yield "".join(comments) + tomlkit.dumps(expected)


def _parses_to(text: str, expected: dict[str, Any]) -> bool:
    try:
        return _comparable(tomllib.loads(text)) == _comparable(expected)
    except tomllib.TOMLDecodeError:
        return False


def _comparable(value: object) -> object:
    """The data without empty tables, which dotted keys cannot write, and with NaN equal to itself."""
    if isinstance(value, dict):
        items = {key: _comparable(item) for key, item in value.items()}
        return {key: item for key, item in items.items() if item != {}}
    if isinstance(value, list | tuple):
        return [_comparable(item) for item in value]
    return str(value)


def _with_heading_comments(text: str, before: str) -> str:
    """Puts back the comments above headings. To tomlkit they belong to the table before, and go when that does."""
    for comments, heading in re.findall(r"(?m)((?:^[ \t]*#.*\n)+)([ \t]*\[.*\n)", before):
        if comments not in text:
            text = text.replace(f"\n{heading}", f"\n{comments}{heading}", 1)
    return text


def value_at(data: object, key: Sequence[str]) -> Any:
    """The value under a key, in which a list's entries count from "0". None if there is none."""
    for part in key:
        if isinstance(data, list):
            data = data[int(part)] if part.isdecimal() and int(part) < len(data) else None
        else:
            data = data.get(part) if isinstance(data, dict) else None
    return data


def _holds(container: object, part: str) -> bool:
    """Whether this part of a key can lead into it."""
    return isinstance(container, dict) or (isinstance(container, list) and part.isdecimal())


def _put(container: Any, part: str, value: object) -> None:
    """Sets or removes one entry of a table or a list. A position past a list's end adds an entry."""
    is_there = value_at(container, [part]) is not None
    place = int(part) if isinstance(container, list) else part
    if value is None:
        if is_there:
            del container[place]
    elif is_there or isinstance(container, dict):
        container[place] = value
    else:
        container.append(value)


def _change_data(table: Any, key: tuple[str, ...], value: object) -> None:
    """Makes one change to plain data."""
    for part, following in itertools.pairwise(key):
        if not _holds(value_at(table, [part]), following):
            if value is None:
                return
            _put(table, part, {})
        table = value_at(table, [part])
    _put(table, key[-1], value)


def _change_tree(table: Any, key: tuple[str, ...], depth: int, value: object) -> None:
    """Makes one change to tomlkit's tree, in which `table` is the one that holds `key[depth]`."""
    name = key[depth]
    present = value_at(table, [name])
    if depth + 1 < len(key):
        if value is not None and not _holds(present, key[depth + 1]):
            _put(table, name, _new_table(key[: depth + 1], {}))
        inner = value_at(table, [name])
        if _holds(inner, key[depth + 1]):
            _change_tree(inner, key, depth + 1, value)
        if isinstance(inner, tomlkit.items.InlineTable):  # tomlkit leaves its spaces and commas ragged
            _put(table, name, inline_table(inner))
    elif isinstance(value, dict) and (isinstance(present, tomlkit.items.Table) or isinstance(table, tomlkit.items.AoT)):
        _put(table, name, value)
    elif isinstance(value, dict):
        _put(table, name, _new_table(key, value))
    else:
        _put(table, name, tomlkit.value(on_one_line(value)) if isinstance(value, list) else value)


def _new_table(key: tuple[str, ...], values: Mapping[str, object]) -> object:
    has_heading = len(key) == 1 or (len(key) == 2 and key[0] not in _SECTIONS_OF_LINES)
    if not has_heading:
        return inline_table(values)
    table = tomlkit.table()
    for name, value in values.items():
        table[name] = tomlkit.value(on_one_line(value))
    return table if values else {}


def inline_table(values: Mapping[str, object]) -> tomlkit.items.Item:
    """The values as a TOML table on one line, evenly spaced."""
    return tomlkit.value(on_one_line(values))


def on_one_line(value: object) -> str:
    """Writes a value as TOML on one line. tomlkit would give each table in a list a heading."""
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(on_one_line, value)) + "]"
    if isinstance(value, Mapping):
        pairs = [f"{tomlkit.key(name).as_string()} = {on_one_line(inner)}" for name, inner in value.items()]
        return "{ " + ", ".join(pairs) + " }" if pairs else "{}"
    return tomlkit.item(value).as_string()


def with_key_renamed(document: Document, key: tuple[str, ...], name: str) -> Document:
    """A copy of the document in which the key's last part is `name`. It keeps its place and comments if it can."""
    moved: Changes = {(*key[:-1], name): value_at(document.data, key), key: None}
    expected = copy.deepcopy(document.data)
    for place, value in moved.items():
        _change_data(expected, place, value)
    old = re.escape(key[-1])
    written = rf"""(?:"{old}"|'{old}'|(?<![\w-]){old})(?=[ \t]*[=.\]])"""
    section = re.escape(key[0])
    new = tomlkit.key(name).as_string()
    text = document.text
    candidates = [re.sub(rf"({section}\.){written}", lambda match: match[1] + new, text)]
    candidates += [text[: match.start()] + new + text[match.end() :] for match in re.finditer(written, text)]
    candidates.append(re.sub(written, lambda _: new, text))
    for candidate in candidates:
        if _parses_to(candidate, expected):
            return Document(candidate, document.origin, document.folder)
    return edited(document, moved)


def without_instruments(rig: Rig) -> dict[tuple[str, ...], object]:
    """The changes that leave a rig for reading logs alone."""
    sources = [("channels", name, "source") for name in rig.channels]
    return dict.fromkeys([("devices",), ("acquisition",), *sources])


def edit_rig_file(path: Path, changes: Changes) -> None:
    """Makes the changes in a rig file, which is replaced only by a rig that loads."""
    document = edited(Document.read(path), changes)
    parse_rig(document)
    write_text_file(path, document.text)


def write_text_file(path: Path, text: str) -> None:
    """Writes a file whole or not at all. One that exists keeps its encoding and its line ends."""
    refuse_unusable(path)
    target = path.resolve()
    temporary = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        raw = b""
        exists = target.exists()
        if exists:
            with target.open("r+b") as file:  # fails on a read-only file, which a rename would not
                raw = file.read()
        encoding = detect_encoding(raw)
        line_end = "\r\n" if "\r\n" in raw.decode(encoding, errors="replace") else "\n"
        temporary.write_text(text, encoding=encoding, newline=line_end)
        if exists:
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except (OSError, UnicodeEncodeError) as error:
        with suppress(OSError):
            temporary.unlink()
        cause = os_reason(error) if isinstance(error, OSError) else tr("its encoding is unclear; save it as UTF-8")
        raise HeatbenchError(
            tr("{path}: cannot write the file: {cause}. It is as it was.", path=path, cause=cause)
        ) from None
