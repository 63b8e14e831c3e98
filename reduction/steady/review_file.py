"""`LOG.review.toml`, which keeps a review beside its log, since a log is never changed."""

import json
import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from config.documents.document import MAX_BYTES, Document
from config.documents.editing import write_text_file
from config.documents.schema import Mistake, Table
from config.errors import HeatbenchError, InputError, RigError, os_reason
from config.language import tr
from config.units.unit import parse_amount
from reduction.logs.sources.run_parts import first_part
from reduction.steady.places import Place
from reduction.steady.review import Decision, Review

FORMAT = 1
SUFFIX = ".review.toml"
_HEADING = "# " + tr(
    "What was decided about the log beside this file. The window writes it anew, without any other comment."
)
_NOT_LITERAL = re.compile(r"'''|[\x00-\x08\x0b-\x1f\x7f]")  # what a TOML string in ''' cannot hold


class BrokenReviewError(InputError):
    """A review file that cannot be understood. `cause` says where and why, without a remedy for the command line."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(
            tr(
                "{cause}\nMend {name}, which is as it was. To do without it, add --no-review.",
                cause=cause,
                name=path.name,
            )
        )
        self.path = path
        self.cause = cause


def _known_amount(text: str) -> str:
    parse_amount(text)
    return text


_Span = Annotated[list[float], Field(min_length=2, max_length=2)]


class _Point(Table):
    time: _Span | None = None
    line: int | None = Field(default=None, ge=1)
    readings: list[float] = Field(default_factory=list)
    group: str | None = None
    name: str = ""
    left_out: bool = False
    typed: dict[str, Annotated[str, AfterValidator(_known_amount)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(key is not None for key in (self.time, self.line, self.group)) != 1:
            raise Mistake(tr('Say which point this is with one of time = [start, end], line = 3 and group = "A".'))
        return self

    @property
    def decision(self) -> Decision:
        time = (self.time[0], self.time[1]) if self.time else None
        return Decision(Place(time, self.line, self.group, tuple(self.readings)), self.name, self.left_out, self.typed)


class _WindowsFile(Table):
    """`LOG.windows.toml`, which held the windows alone."""

    format: Literal[1]
    windows: list[_Span] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(start > end for start, end in self.windows or ()):
            raise Mistake(tr("Each window is [start, end] in seconds, and must end after it starts."), "windows")
        return self


class _ReviewFile(_WindowsFile):
    rig: str | None = None
    points: list[_Point] = Field(default_factory=list)


def review_file(log: Path) -> Path:
    """Where a log's review is kept. A run that is in several files has one, beside the first."""
    first = first_part(log)
    return first.with_name(first.name + SUFFIX)


def log_of(path: Path) -> Path:
    """The log that a review file belongs to. Any other file is itself."""
    return path.with_name(path.name.removesuffix(SUFFIX) or path.name) if path.name else path


def review_files(log: Path) -> list[Path]:
    """The files beside the log that its review is read from."""
    if not log.is_file():
        return []
    return [path for path in (review_file(log), _windows_file(log)) if path.exists()]


def read_review(log: Path) -> Review:
    """The log's review, which is empty if it has none. Raises BrokenReviewError."""
    files = review_files(log)
    path = review_file(log) if files else None
    stored = _read(path, _ReviewFile) if path and path in files else _ReviewFile(format=1)
    assert isinstance(stored, _ReviewFile)
    windows = stored.windows
    if windows is None and _windows_file(log) in files:
        windows = _read(_windows_file(log), _WindowsFile).windows
    decisions = [point.decision for point in stored.points]
    return Review(stored.rig, tuple((start, end) for start, end in windows or ()), tuple(filter(None, decisions)))


def save_review(log: Path, review: Review) -> None:
    """Writes the file whole or not at all. An empty review needs none. Raises HeatbenchError."""
    path = review_file(log)
    if review != Review() or _windows_file(log).exists():
        text = review_text(review)
        if len(text.encode(errors="replace")) > MAX_BYTES:
            raise HeatbenchError(
                tr("{path}: cannot write the file: it would be over 1 MB. It is as it was.", path=path)
            )
        write_text_file(path, text)
        return
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise HeatbenchError(
            tr("{path}: cannot remove the file: {reason}. It is as it was.", path=path, reason=os_reason(error))
        ) from None


def review_text(review: Review) -> str:
    """The review as its file holds it."""
    windows = "".join(f"\n    {_numbers(window)}," for window in review.windows)
    lines = [_HEADING, f"format = {FORMAT}", f"windows = [{windows}\n]" if windows else "windows = []"]
    if review.rig_text is not None:
        is_literal = not _NOT_LITERAL.search(review.rig_text) and not review.rig_text.endswith("'")
        lines += ["", f"rig = '''\n{review.rig_text}'''" if is_literal else f"rig = {_quoted(review.rig_text)}"]
    for decision in review.decisions:
        lines += ["", "[[points]]", *_lines_of(decision)]
    return "\n".join(lines) + "\n"


def _lines_of(decision: Decision) -> list[str]:
    place = decision.place
    keys = {
        "time": place.time and _numbers(place.time),
        "line": place.line,
        "readings": place.readings and _numbers(place.readings),
        "group": place.group is not None and _quoted(place.group),
        "name": decision.name and _quoted(decision.name),
        "left_out": decision.is_left_out and "true",
    }
    for channel, amount in decision.typed.items():
        is_bare = re.fullmatch(r"[A-Za-z0-9_-]+", channel)
        keys[f"typed.{channel if is_bare else _quoted(channel)}"] = _quoted(amount)
    return [f"{key} = {text}" for key, text in keys.items() if text]


def _numbers(numbers: tuple[float, ...]) -> str:
    return f"[{', '.join(repr(float(number)) for number in numbers)}]"


def _quoted(text: str) -> str:
    """As a TOML string. JSON's escapes are TOML's too, and tomlkit takes longer than an edit may."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def _windows_file(log: Path) -> Path:
    return log.with_name(f"{log.name}.windows.toml")


def _read(path: Path, model: type[_WindowsFile]) -> _WindowsFile:
    try:
        document = Document.read(path)
        found = document.data.get("format")
        if type(found) is int and found > FORMAT:
            raise document.error(
                ("format",), tr("Format {found} is from a newer heatbench. Upgrade to open it.", found=found)
            )
        return document.validate(model, document.data)
    except RigError as error:
        raise BrokenReviewError(path, str(error)) from None
