"""A TOML document that can check its tables and say on which line a mistake stands."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from config.documents.nesting import MAX_DEPTH, find_too_deep
from config.documents.schema import Key, describe
from config.errors import RigError, os_reason
from config.interfaces import worded
from config.language import tr
from config.text import detect_encoding, unify_line_ends

Model = TypeVar("Model", bound=BaseModel)

MAX_BYTES = 1_000_000


@dataclass(frozen=True)
class Document:
    """The text of a TOML file, which is parsed on first use."""

    text: str
    origin: str  # how messages name it
    folder: Path = Path()  # where the files that it names are

    @classmethod
    def read(cls, path: Path) -> "Document":
        """Reads a file in whatever encoding it has. Raises RigError."""
        try:
            with path.open("rb") as file:
                raw = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise RigError(
                tr("{path}: cannot read the file: {reason}. Check the path.", path=path, reason=os_reason(error))
            ) from None
        if len(raw) > MAX_BYTES:
            raise RigError(tr("{path}: over 1 MB is too large for a rig file. Is this the log?", path=path))
        text = raw.decode(detect_encoding(raw), errors="replace")
        return cls(unify_line_ends(text), origin=str(path), folder=path.parent)

    @cached_property
    def data(self) -> dict[str, Any]:
        """The parsed text. Raises RigError."""
        self._refuse_deep_nesting()
        try:
            return tomllib.loads(self.text)
        except tomllib.TOMLDecodeError as error:
            raise self._syntax_error(str(error)) from None
        except ValueError:  # Python's limit on the digits of an integer
            raise RigError(
                tr("{origin}: a whole number has thousands of digits. Shorten it.", origin=self.origin)
            ) from None

    def validate(self, model: type[Model], data: object, key: Key = (), context: object = None) -> Model:
        """Makes a model of `data`, which stands at `key`. Raises a RigError that lists every mistake."""
        try:
            return model.model_validate(data, context=context)
        except ValidationError as error:
            findings = map(describe, error.errors())
            raise self.errors((key + inner, message) for inner, message in findings) from None

    def error(self, key: Key, message: str) -> RigError:
        """The error, to be raised, for one mistake at `key`."""
        return self.errors([(key, message)])

    def errors(self, findings: Iterable[tuple[Key, str]]) -> RigError:
        """The error, to be raised, that lists each mistake with its file, line and key."""
        found = list(findings)
        return RigError("\n".join(f"{self._place(key)}: {message}" for key, message in found), found)

    def _refuse_deep_nesting(self) -> None:
        position = find_too_deep(self.text)
        if position is None:
            return
        before = self.text[:position]
        try:
            tomllib.loads(before)
        except ValueError as error:
            # A file that is not TOML at all, such as a log full of decimal points, should be told so.
            if "at line" in str(error):
                raise self._syntax_error(str(error)) from None
        line = before.count("\n") + 1
        raise RigError(
            tr(
                "{origin}, line {line}: this is nested more than {max_depth} deep. Look for a key of too many dotted "
                "parts, or for brackets that are not closed.",
                origin=self.origin,
                line=line,
                max_depth=MAX_DEPTH,
            )
        )

    def _place(self, key: Key) -> str:
        if not key:
            return self.origin
        line = self._line_of(key)
        where = tr("{origin}, line {line}", origin=self.origin, line=line) if line else self.origin
        return f"{where}: {'.'.join(str(part + 1 if isinstance(part, int) else part) for part in key)}"

    def _line_of(self, key: Key) -> int | None:
        """The first line by which the document holds the key, or else its nearest parent."""
        while key and not _has_key(self.data, key):
            key = key[:-1]
        if not key:
            return None
        # tomllib keeps no positions, so ever longer beginnings of the text are parsed.
        lines = self.text.split("\n")
        name = next(part for part in reversed(key) if isinstance(part, str))  # a list's entries have none
        first = None  # the line that has the name, while inside a value of several lines
        for number, line in enumerate(lines, start=1):
            if name not in line and not first:
                continue
            first = first or number
            beginning = "\n".join(lines[:number])
            for text in (beginning, f"{beginning}\n]"):  # so that a list can be cut off after any entry
                with suppress(tomllib.TOMLDecodeError):
                    if _has_key(tomllib.loads(text), key):
                        return first
                    if text == beginning or key[-1] == name:
                        first = None
        return None

    def _syntax_error(self, cause: str) -> RigError:
        """The error for tomllib's complaint, with the line and the likeliest remedy."""
        position = re.search(r"at line (\d+)", cause)
        line = self.text.split("\n")[int(position[1]) - 1].strip() if position else ""
        if re.search("[“”‘’]", line):
            remedy = tr('Replace the curly quotes with straight ones (").')
        elif "\\" in line:
            remedy = tr("Put text that holds a backslash in single quotes.")
        elif re.search("overwrite|twice|Duplicate", cause):
            remedy = tr("A key or a [table] is given twice: remove one.")
        else:
            remedy = worded(
                tr('Write key = "value", with text and units in quotes, and each { … } on one line.'),
                tr("Undo the last change to that line, or open an earlier copy of the file."),
            )
        shown = f"\n    {line[:120]}" if line and line.isprintable() else ""
        return RigError(
            tr(
                "{origin}: not valid TOML: {cause}. {remedy}{shown}",
                origin=self.origin,
                cause=cause,
                remedy=remedy,
                shown=shown,
            )
        )


def _has_key(data: Any, key: Key) -> bool:
    for part in key:
        is_in_list = isinstance(data, list) and isinstance(part, int) and part < len(data)
        if not is_in_list and not (isinstance(data, Mapping) and part in data):
            return False
        data = data[part]
    return True
