"""Finds every message in the source, and brings a language's catalogue up to date with them.

    python -m tests.catalogues CODE

It makes or updates `config/locale/CODE.po`, with an empty entry for each new message.
Any gettext editor opens it.
"""

import ast
import sys
import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from babel.messages import Catalog, pofile

ROOT = Path(__file__).parent.parent
LOCALE = ROOT / "config" / "locale"
PACKAGES = ("config", "daq", "reduction", "gui", "heatbench")
# How many of each function's first arguments are text to look up.
LITERALS = {"tr": 1, "tr_rich": 1, "tr_counted": 2, "tr_as": 2}


class Message(NamedTuple):
    text: str
    plural: str | None = None
    context: str | None = None

    @property
    def key(self):
        return (self.text, self.plural) if self.plural else self.text


@cache
def sources() -> dict[str, ast.Module]:
    paths = sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    return {path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8")) for path in paths}


def calls(tree: ast.Module) -> Iterator[ast.Call]:
    found = (node for node in ast.walk(tree) if isinstance(node, ast.Call) and getattr(node.func, "id", "") in LITERALS)
    return iter(sorted(found, key=lambda call: (call.lineno, call.col_offset)))


def message_of(call: ast.Call) -> Message | None:
    """None if its text is not written out, and so cannot be in a catalogue."""
    arguments = call.args[: LITERALS[call.func.id]]
    if not all(isinstance(argument, ast.Constant) for argument in arguments):
        return None
    texts = [argument.value for argument in arguments]
    return Message(texts[1], context=texts[0]) if call.func.id == "tr_as" else Message(*texts)


def packaged_texts(data: dict) -> Iterator[str]:
    """What people read of a rig, a lesson or an instrument's map that comes with heatbench."""
    yield from (data[key] for key in ("name", "title") if isinstance(data.get(key), str))
    yield from data.get("steps", ())
    for section in ("formulas", "channels"):
        yield from (table["label"] for table in data.get(section, {}).values() if "label" in table)


def messages() -> dict[Message, list[str]]:
    """Each message, with the files that have it."""
    found: dict[Message, dict[str, None]] = {}
    for name, tree in sources().items():
        for message in filter(None, map(message_of, calls(tree))):
            found.setdefault(message, {})[name] = None
    for path in sorted((ROOT / "config").rglob("*.toml")):
        for text in packaged_texts(tomllib.loads(path.read_text(encoding="utf-8"))):
            found.setdefault(Message(text), {})[path.relative_to(ROOT).as_posix()] = None
    return {message: list(files) for message, files in found.items()}


def read(code: str) -> Catalog:
    with (LOCALE / f"{code}.po").open("rb") as file:
        return pofile.read_po(file, locale=code, abort_invalid=True)


def updated(old: Catalog) -> Catalog:
    """The old translations of today's messages."""
    new = Catalog(old.locale, header_comment=old.header_comment, project="heatbench", fuzzy=False)
    new.mime_headers = old.mime_headers
    for message, files in messages().items():
        known = old.get(message.key, message.context)
        empty = ("",) * new.num_plurals if message.plural else ""
        entry = new.add(message.key, known.string if known else empty, [(files[0], None)], context=message.context)
        entry.flags.clear()
    return new


def write(catalogue: Catalog) -> None:
    with (LOCALE / f"{catalogue.locale}.po").open("wb") as file:
        pofile.write_po(file, catalogue, width=0, include_lineno=False)


if __name__ == "__main__":
    (code,) = sys.argv[1:]
    exists = (LOCALE / f"{code}.po").exists()
    write(updated(read(code) if exists else Catalog(code, header_comment="", project="heatbench", fuzzy=False)))
