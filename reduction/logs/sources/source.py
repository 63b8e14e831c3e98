"""Where a log's lines come from. Workbooks and captures become delimited lines too, so one reader serves all."""

import codecs
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType

import numpy as np
from numpy.typing import NDArray

from config.errors import LogError, os_reason
from config.language import tr
from config.text import detect_encoding

MAX_LINE_LENGTH = 1_000_000
MAX_COLUMNS = 5000
HEAD_LINES = 500  # from which a table is understood
CHUNK_CHARACTERS = 8_000_000
_FIRST_CHUNK = 1_000_000  # while the length of a line is still unknown
_CHUNK_LINES = 50_000  # about, if that is less: each row grows into a kilobyte of results


@dataclass(frozen=True)
class Chunk:
    """Whole lines, kept as UTF-8 so that pyarrow can take them as they are."""

    first_line: int  # counted from 1
    data: bytes  # each line ends with a line feed
    count: int
    unterminated: bool = False  # the file stops inside this chunk's last line

    @classmethod
    def of(cls, first_line: int, lines: Sequence[str], unterminated: bool = False) -> "Chunk":
        """A chunk of these lines, which have no line ends."""
        return cls(first_line, _utf8("\n".join([*lines, ""])), len(lines), unterminated)

    def lines(self, most: int = -1) -> list[str]:
        """The lines without their ends: all of them, or the first `most`."""
        return [line.decode(errors="replace") for line in self.data.split(b"\n", most)[:-1]]

    def from_line(self, number: int) -> "Chunk":
        """The part of the chunk from this line of the file on, which may be empty."""
        skipped = min(number - self.first_line, self.count)
        if skipped <= 0:
            return self
        rest = self.data.split(b"\n", skipped)[-1]
        return Chunk(self.first_line + skipped, rest, self.count - skipped, self.unterminated)


class Source(ABC):
    """A file of any kind, seen as numbered lines of delimited text."""

    path: Path
    description: str
    typed_numbers = False  # it held real numbers, and writes them with a decimal point and tabs between
    groups_thousands = True  # it may, which a microcontroller never does
    headings: list[str] | None = None  # where no line holds them
    unknown_units: Mapping[str, str] = MappingProxyType({})  # by column: why its printed unit bars its use

    @abstractmethod
    def chunks(self) -> Iterator[Chunk]:
        """All the lines, in order. Each call starts again from the first."""

    def lines_in_file(self, numbers: NDArray[np.int64], position: int = 0) -> NDArray[np.int64]:
        """Where the user finds a column's cells of these lines. That differs only if the table was rearranged."""
        return numbers

    def head(self, count: int) -> list[str]:
        """The leading comment lines, however many, and up to `count` lines after them."""
        lines: list[str] = []
        comments = 0
        for chunk in self.chunks():
            while chunk.count:
                lines += chunk.lines(comments + count - len(lines))
                while comments < len(lines) and lines[comments].startswith("#"):
                    comments += 1
                if len(lines) == comments + count:
                    return lines
                chunk = chunk.from_line(len(lines) + 1)
        return lines


def first_bytes(path: Path) -> bytes:
    """The file's first mebibyte, from which its kind and encoding are told."""
    try:
        with path.open("rb") as file:
            return file.read(1 << 20)
    except OSError as error:
        raise unreadable(path, error) from None


def unreadable(path: Path, error: OSError) -> LogError:
    """The error to raise for a log that the system will not open or read."""
    cause = tr("it is a folder") if path.is_dir() else os_reason(error)
    return LogError(tr("{path}: cannot read the log: {cause}. Check the path.", path=path, cause=cause))


class TextFile(Source):
    """A text file, read in pieces and never held whole. Unless it is given, the encoding is told from `head`."""

    def __init__(self, path: Path, head: bytes, encoding: str | None = None) -> None:
        self.path = path
        self.encoding = encoding or detect_encoding(head)
        self.description = tr("text in {encoding}", encoding=self.encoding)
        self._is_utf8 = codecs.lookup(self.encoding).name.startswith("utf-8") and b"\n" in head
        start = head[:2000].decode(self.encoding, errors="replace")
        controls = sum(character < " " and character not in "\t\r\n\x00\x0c\x1a\x1b" for character in start)
        if controls > len(start) / 20:
            raise LogError(
                tr("{path}: this is a binary file. Export it as CSV from the logger's own program.", path=path)
            )

    def chunks(self) -> Iterator[Chunk]:
        try:
            if self._is_utf8:  # then it need not be decoded
                with self.path.open("rb") as raw:
                    yield from self._split(raw.read, raw.readline)
            else:
                with self.path.open(encoding=self.encoding, errors="replace") as file:
                    yield from self._split(lambda size: _utf8(file.read(size)), lambda size: _utf8(file.readline(size)))
        except OSError as error:
            raise unreadable(self.path, error) from None
        except UnicodeError as error:
            raise LogError(
                tr(
                    "{path}: it is not in {encoding}: {error}. Correct the encoding.",
                    path=self.path,
                    encoding=self.encoding,
                    error=error,
                )
            ) from None

    def _split(self, read: Callable[[int], bytes], read_line: Callable[[int], bytes]) -> Iterator[Chunk]:
        number = 1
        size = min(CHUNK_CHARACTERS, _FIRST_CHUNK)
        while data := read(size):
            data += read_line(MAX_LINE_LENGTH)
            # An odd count of quotes may be a cell of several lines, which must not be cut in two.
            if b'"' in data and data.count(b'"') % 2:
                data += _up_to_closing_quote(read_line)
            data = _normalised(data)
            unterminated = not data.endswith(b"\n")
            if unterminated:
                data += b"\n"
            ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
            if np.diff(ends, prepend=-1).max() > MAX_LINE_LENGTH:
                raise LogError(
                    tr(
                        "{path}: a line is over {max_line_length:,} characters long. Is this a log?",
                        path=self.path,
                        max_line_length=MAX_LINE_LENGTH,
                    )
                )
            yield Chunk(number, data, len(ends), unterminated)
            number += len(ends)
            size = min(CHUNK_CHARACTERS, _CHUNK_LINES * len(data) // len(ends))


def _up_to_closing_quote(read_line: Callable[[int], bytes]) -> bytes:
    """The next lines, as far as one that closes an open quote, but no more than a hundred."""
    lines = b""
    for _ in range(100):
        line = read_line(MAX_LINE_LENGTH)
        lines += line
        if line.count(b'"') % 2:
            break
    return lines


def _utf8(text: str) -> bytes:
    return text.encode(errors="replace")


def _normalised(data: bytes) -> bytes:
    """Valid UTF-8 with line feeds for line ends, and no byte-order marks."""
    if not data.isascii():
        data = data.decode(errors="replace").replace("\ufeff", "").encode()
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data
