"""Taking a run up again where it broke off, in a new file that goes on from its last one."""

import math
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from config import runlog
from config.documents.document import Document
from config.errors import HeatbenchError, InputError, LogError
from config.model.rig import Rig, parse_rig, read_rig
from daq.recording import underway
from daq.recording.recorder import BreakOff
from gui.live.session import Earlier, Setup, setup_of
from reduction.logs.log_reader import Block, LogReader
from reduction.logs.opening import run_log_preamble
from reduction.logs.sources.run_parts import is_joinable, next_part, parts_of

_MAY_CHANGE = ("devices",)  # the tables of a rig: after a restart, an instrument may be on another port


def continuation(log: Path, rig_file: Path | None = None, duration: float | None = None) -> tuple[Setup, Earlier]:
    """Reads the run that `log` is a part of, and sets its bench up again. Raises HeatbenchError.

    The rig is the one in the log. Only its devices are taken from `rig_file`, or else from the file that the run was
    started from, if nothing else in that has changed.
    """
    preamble = run_log_preamble(log)
    if preamble is None or not is_joinable(log):
        raise InputError(f"{log}: only a run log, as heatbench wrote it, can be continued. Record a new run.")
    parts = parts_of(log)
    if underway.is_being_recorded(parts[0]):
        raise underway.being_recorded(parts[0])
    if preamble.simulated.startswith("virtual rig"):
        raise InputError(f"{log}: this is a demo's log, and its bench is gone. Start the demo again.")
    setup = setup_of(_rig(parts[0], preamble, rig_file), duration)

    reader = None
    last_row = (0.0, _time(preamble.started))
    gauges: dict[str, float] = {}
    if any(map(_has_a_row, parts)):
        reader = LogReader(parts[0], setup.rig, list(setup.channels))
        for block in reader.blocks():
            last_row = _last_row(block) or last_row
            gauges = {name: float(block.readings[name][-1]) for name in setup.manual}

    def blocks() -> Iterator[Block]:
        if reader:
            yield from reader.blocks()

    return setup, Earlier(
        first=parts[0],
        next_path=next_part(log),
        about=preamble.about,
        break_off=BreakOff(parts[-1].name, preamble.started, *last_row),
        gauges={name: value for name, value in gauges.items() if math.isfinite(value)},
        blocks=blocks,
    )


def _rig(first: Path, preamble: runlog.Preamble, named: Path | None) -> Rig:
    note = underway.note_of(first)
    started_from = note.rig_file if note else None
    # By that origin, the maps of devices that lie beside the rig file are found.
    own = Document(preamble.rig_text, str(started_from or f"the rig inside {first}"))
    if named:
        rig = read_rig(named)
        if not _measures_alike(rig.document, own):
            raise InputError(f"{named}: more than its devices differs from the rig of {first.name}. Record a new run.")
        return rig
    if started_from:
        with suppress(HeatbenchError):
            rig = read_rig(started_from)
            if _measures_alike(rig.document, own):
                return rig
    return parse_rig(own)


def _measures_alike(one: Document, other: Document) -> bool:
    keys = {*one.data, *other.data}.difference(_MAY_CHANGE)
    return all(one.data.get(key) == other.data.get(key) for key in keys)


def _has_a_row(part: Path) -> bool:
    try:
        with part.open("rb") as file:
            lines = (line for line in file if line.endswith(b"\n") and not line.startswith(b"#"))
            next(lines, None)  # the headings
            return next(lines, None) is not None
    except OSError as error:
        raise LogError(f"{part}: cannot read the log: {error.strerror}.") from None


def _last_row(block: Block) -> tuple[float, datetime | None] | None:
    """The elapsed time and the clock's of the block's last row that has a time."""
    assert block.elapsed is not None
    timed = np.flatnonzero(np.isfinite(block.elapsed))
    if not len(timed):
        return None
    last = int(timed[-1])
    return float(block.elapsed[last]), _time(block.text[runlog.TIME][last].as_py())


def _time(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text).astimezone()
    except ValueError:
        return None
