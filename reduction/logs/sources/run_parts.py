"""A run that is in several files, because it was continued after an interruption, read as one log.

Each later part names the one before it in its `continues` line, and its own name begins as the first's does. A file
is joined only if it is beside that one, and has the same start and the same headings. Its elapsed time already goes
on from the earlier part's, so joining is only a matter of leaving out its preamble.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from config import runlog
from config.errors import LogError
from config.language import tr
from reduction.logs.notices import Notices
from reduction.logs.sources.source import MAX_LINE_LENGTH, Chunk, Source, TextFile, first_bytes

_FIRST_LINE = f"{runlog.SIGNATURE}\n"
_LATER = r"-(part\d+|rescued)"  # what follows the first part's name in a later one's
_ELAPSED = re.compile(r"[^,]*,(\d+(\.\d*)?),.*\n")  # the second cell of a whole row


@dataclass(frozen=True)
class _Part:
    path: Path
    preamble: runlog.Preamble
    headings: str
    first_row: int  # its line
    first_time: float | None  # that row's elapsed seconds

    def goes_on_from(self, earlier: "_Part") -> bool:
        is_same_run = self.preamble.started == earlier.preamble.started and self.headings == earlier.headings
        return is_same_run and self.preamble.continues == earlier.path.name


def parts_of(path: Path) -> list[Path]:
    """The files of the run that this one belongs to, in order. Any other file is alone in the list."""
    return [part.path for part in _parts(path)] or [path]


def first_part(path: Path) -> Path:
    """The file by which a run is known, whichever of its parts is named. Any other file is itself."""
    part = _read_part(path)
    return _first(part).path if part else path


def own_preamble(path: Path) -> runlog.Preamble | None:
    """That of a run log as heatbench wrote it. None for any other file, even such a log saved by a spreadsheet."""
    part = _read_part(path)
    return part.preamble if part else None


def distinct_runs(paths: Iterable[Path]) -> list[Path]:
    """The files in their order, with each run only once, as its first part."""
    return list(dict.fromkeys(map(first_part, paths)))


def later_starts(path: Path) -> dict[Path, float]:
    """The elapsed seconds at which each part after the first begins. One without a row is left out."""
    return {part.path: part.first_time for part in _parts(path)[1:] if part.first_time is not None}


def next_part(path: Path) -> Path:
    """A free name for the part that would continue this run."""
    parts = parts_of(path)
    number = len(parts) + 1
    while (name := parts[0].with_stem(f"{parts[0].stem}-part{number}")).exists():
        number += 1
    return name


def whole_run(file: Source, notices: Notices) -> Source:
    """The lines of all the parts of the run that this run log belongs to."""
    parts = _parts(file.path)
    paths = [part.path for part in parts] or [file.path]
    for other in _named_after(paths[0]):
        is_spare_copy = "-rescued" in other.stem.removeprefix(paths[0].stem)
        was_rescued = other.with_stem(f"{other.stem}-rescued") in paths
        if other not in paths and not (is_spare_copy or was_rescued):
            notices.add(
                tr(
                    "{name} was left out: it is of another run, or a part has been changed or is missing.",
                    name=other.name,
                )
            )
    if len(parts) < 2:
        return file
    notices.add(
        tr(
            "This run is in {count} parts, which were read as one: {paths}.",
            count=len(parts),
            paths=", ".join(p.name for p in paths),
        )
    )
    return _JoinedParts(parts, notices)


class _JoinedParts(Source):
    """The first part whole, and then the rows of each later one. Lines are numbered right through."""

    def __init__(self, parts: Sequence[_Part], notices: Notices) -> None:
        self.path = parts[0].path
        self.description = tr("text in utf-8")
        self._parts = parts
        self._notices = notices

    def chunks(self) -> Iterator[Chunk]:
        number = 1
        for part in self._parts:
            first_line = 1 if part is self._parts[0] else part.first_row
            for whole in TextFile(part.path, first_bytes(part.path), "utf-8").chunks():
                chunk = self._without_cut_row(whole.from_line(first_line), part)
                if chunk.count:
                    yield replace(chunk, first_line=number)
                    number += chunk.count

    def _without_cut_row(self, chunk: Chunk, part: _Part) -> Chunk:
        if not (chunk.unterminated and chunk.count):
            return chunk
        self._notices.add(tr("The last line of {name} was cut short, and was skipped.", name=part.path.name))
        whole_lines = chunk.data[: chunk.data.rfind(b"\n", 0, -1) + 1]
        return Chunk(chunk.first_line, whole_lines, chunk.count - 1)


def _parts(path: Path) -> list[_Part]:
    named = _read_part(path)
    if named is None:
        return []
    parts = [_first(named)]
    others = [part for part in map(_read_part, _named_after(parts[0].path)) if part]
    if named not in (*parts, *others):  # it has been renamed
        others.append(named)
    while following := [other for other in others if other not in parts and other.goes_on_from(parts[-1])]:
        # There are two if a part failed, and was copied whole to a rescued file that then went on.
        parts.append(max(following, key=lambda part: part.path.stat().st_size))
    return parts


def _first(part: _Part) -> _Part:
    seen = {part.path}
    while part.preamble.continues:
        earlier = _read_part(part.path.parent / Path(part.preamble.continues).name)
        if earlier is None or earlier.path in seen or not part.goes_on_from(earlier):
            break
        part = earlier
        seen.add(part.path)
    return part


def _named_after(first: Path) -> list[Path]:
    """The files beside this one that are named as its later parts would be."""
    pattern = re.compile(rf"{re.escape(first.stem)}({_LATER}(-\d+)?)+{re.escape(first.suffix)}")
    try:
        return sorted(other for other in first.parent.iterdir() if pattern.fullmatch(other.name))
    except OSError:
        return []


def _read_part(path: Path) -> _Part | None:
    """The top of a run log as heatbench wrote it. None for any other file, and for one that cannot be read."""
    try:
        if not path.is_file():
            return None
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            if file.readline(len(_FIRST_LINE)) != _FIRST_LINE:
                return None
            comments = [runlog.SIGNATURE]
            while (line := file.readline(MAX_LINE_LENGTH)).startswith("#"):
                comments.append(line.removesuffix("\n"))
            row = _ELAPSED.match(file.readline(MAX_LINE_LENGTH))
        if not line.endswith("\n"):
            return None
        preamble = runlog.Preamble.parse(comments, str(path))
        return _Part(path, preamble, line, len(comments) + 2, float(row[1]) if row else None)
    except (OSError, LogError):
        return None
