"""Taking a run up again where it broke off, in a new file that goes on from its last one."""

import codecs
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from config import runlog
from config.documents.document import Document
from config.errors import HeatbenchError, InputError
from config.language import tr
from config.model.rig import Rig, parse_rig, read_rig
from daq.recording import underway
from daq.recording.recorder import BreakOff
from gui.live.session import Earlier, Setup, setup_of
from reduction.logs.log_reader import Block, LogReader
from reduction.logs.sources.run_parts import next_part, own_preamble, parts_of
from reduction.logs.sources.source import first_bytes, unreadable

_MAY_CHANGE = ("devices",)  # the tables of a rig: after a restart, an instrument may be on another port
_COMMENTS = (b"#", codecs.BOM_UTF8 + b"#")


def continuation(
    log: Path, rig_file: Path | None = None, duration: float | None = None, usual_rig: Path | None = None
) -> tuple[Setup, Earlier]:
    """Reads the run that `log` is a part of, and sets its bench up again. Raises HeatbenchError.

    The rig is the one in the log. Only its devices are taken from `rig_file`. Without one they are taken from the
    file that the run was started from, or from `usual_rig`, if nothing else in that differs.
    """
    preamble = own_preamble(log)
    if preamble is None:
        first_bytes(log)  # which says so if the file cannot be read at all
        raise InputError(
            tr("{log}: only a run log, as heatbench wrote it, can be continued. Record a new run.", log=log)
        )
    parts = parts_of(log)
    if underway.is_being_recorded(parts[0]):
        raise underway.being_recorded(parts[0])
    if preamble.simulated.startswith("virtual rig"):
        raise InputError(tr("{log}: this is a demo's log, and its bench is gone. Start the demo again.", log=log))
    note = underway.note_of(parts[0])
    likely = [path for path in (note.rig_file if note else None, usual_rig) if path]
    on_file = _named_rig(rig_file, preamble) if rig_file else _likely_rig(likely, preamble)
    # By that origin, the maps of devices that lie beside the rig file are found.
    origin = str(note.rig_file if note and note.rig_file else tr("the rig inside {log}", log=parts[0]))
    setup = setup_of(on_file or parse_rig(Document(preamble.rig_text, origin)), duration)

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
        rig_file_differs=on_file is None,
    )


def _named_rig(rig_file: Path, preamble: runlog.Preamble) -> Rig:
    rig = read_rig(rig_file)
    recorded = Document(preamble.rig_text, tr("the run's rig")).data
    keys = {*recorded, *rig.document.data}.difference(_MAY_CHANGE)
    if any(recorded.get(key) != rig.document.data.get(key) for key in keys):
        raise InputError(
            tr("{rig_file}: more than its devices differs from the run's own rig. Record a new run.", rig_file=rig_file)
        )
    return rig


def _likely_rig(rig_files: Sequence[Path], preamble: runlog.Preamble) -> Rig | None:
    for rig_file in rig_files:
        with suppress(HeatbenchError):
            return _named_rig(rig_file, preamble)
    return None


def _has_a_row(part: Path) -> bool:
    try:
        with part.open("rb") as file:
            lines = (line for line in file if line.endswith(b"\n") and not line.startswith(_COMMENTS))
            next(lines, None)  # the headings
            return next(lines, None) is not None
    except OSError as error:
        raise unreadable(part, error) from None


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
