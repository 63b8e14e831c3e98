"""A capture's file: JSON, one object to a line. The first holds the rig, and each of the others a turn."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from config.errors import InputError, os_reason
from config.language import tr
from config.text import detect_encoding
from daq.captures.turns import Direction, Transfer, Turn

FORMAT = 1
_SIGNATURE = "heatbench_capture"  # the key that holds the format
_DECIMALS = 6  # of a second


class Heading(BaseModel):
    """What a capture says of itself."""

    model_config = ConfigDict(defer_build=True, frozen=True)

    started: str = ""
    versions: str = ""
    notes: str = ""
    simulated: bool = False
    outputs: dict[str, list[str]]  # those that were read, by device
    rig: str
    profiles: dict[str, str] = {}  # by device, the text of any map that was beside the rig


class _StoredTurn(BaseModel):
    model_config = ConfigDict(defer_build=True, allow_inf_nan=False)

    device: str
    time: float
    first: bool = False
    settling: bool = False
    wire: list[tuple[float, Direction, str]] = []
    readings: dict[str, str] | None = None


def format_heading(heading: Heading) -> str:
    return _line({_SIGNATURE: FORMAT, **heading.model_dump()})


def format_turn(turn: Turn, origin: float) -> str:
    """A turn's line, with its times counted from `origin` and its bytes in hexadecimal."""
    stored: dict[str, object] = {"device": turn.device, "time": round(turn.time - origin, _DECIMALS)}
    if turn.is_first:
        stored["first"] = True
    if turn.is_settling:
        stored["settling"] = True
    stored["wire"] = [[round(time - origin, _DECIMALS), way, data.hex(" ")] for time, way, data in turn.transfers]
    if turn.outcome is not None:
        stored["readings"] = turn.outcome
    return _line(stored)


def read_capture(path: Path) -> tuple[Heading, Iterator[Turn]]:
    """A capture's heading and its turns, less a last line that a crash cut short. Both raise InputError."""
    lines = _numbered_lines(path)
    _, first = next(lines, (1, ""))
    try:
        stored = json.loads(first)
        version = stored[_SIGNATURE]
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(
            tr("{path}: this is not a capture. Make one with check or record and --capture.", path=path)
        ) from None
    if version != FORMAT:
        raise InputError(
            tr(
                '{path}: this capture has format "{version}", not {format}. Upgrade heatbench to open it.',
                path=path,
                version=version,
                format=FORMAT,
            )
        )
    try:
        heading = Heading.model_validate(stored)
    except ValidationError:
        raise _damaged(path, 1) from None
    return heading, _turns(path, lines, heading)


def _turns(path: Path, lines: Iterator[tuple[int, str]], heading: Heading) -> Iterator[Turn]:
    for number, line in lines:
        try:
            stored = _StoredTurn.model_validate_json(line)
            transfers = tuple(Transfer(time, way, bytes.fromhex(data)) for time, way, data in stored.wire)
        except ValueError:
            if not line.endswith("\n"):
                return
            raise _damaged(path, number) from None
        if stored.device not in heading.outputs:
            raise _damaged(path, number)
        yield Turn(stored.device, stored.time, transfers, stored.readings, stored.first, stored.settling)


def _numbered_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yields the lines that are not blank, in whichever encoding an editor has saved them."""
    try:
        with path.open("rb") as file:
            encoding = detect_encoding(file.read(1 << 16))
        with path.open(encoding=encoding, errors="replace") as text:
            yield from ((number, line) for number, line in enumerate(text, start=1) if line.strip())
    except OSError as error:
        raise InputError(tr("{path}: cannot read the capture: {reason}.", path=path, reason=os_reason(error))) from None


def _damaged(path: Path, line: int) -> InputError:
    return InputError(
        tr(
            "{path}, line {line}: this line of the capture is damaged. Use the file as it was saved.",
            path=path,
            line=line,
        )
    )


def _line(stored: Mapping[str, Any]) -> str:
    return json.dumps(stored, separators=(",", ":")) + "\n"
