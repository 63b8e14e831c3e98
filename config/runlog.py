"""The run log's layout: one CSV file that holds its own rig. No I/O happens here."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from config.errors import LogError
from config.language import tr

FORMAT = 1
SIGNATURE = "# heatbench run log"
# The headings around the channels.
TIME = "time"
ELAPSED = "elapsed [s]"
STATUS = "status"
EVENT = "event"
# The kinds of event.
GAP = "gap"
CLOCK = "clock"
ENTERED = "entered"
NOTE = "note"
CAPTURE = "capture"
ALARM = "alarm"
LIMIT = "limit"

UNCONFIRMED = "unconfirmed"  # the status of a gauge's value that was typed before an interruption

EVENT_SEPARATOR = "; "
# Results files put their own columns beside the channels too.
RESERVED_COLUMNS = ("time", "elapsed", "status", "event", "point", "start", "end", "rows")

# A spreadsheet runs any cell that starts like a formula, also one that it cuts from the middle of a
# comment line. An apostrophe stops that. One is added to any already there, so that it can be taken off again.
_CELL_START = r"""(^|[,;\t])"""
_FORMULA = r"""(?=['"]*[=+\-@])"""


@dataclass(frozen=True)
class Row:
    """The readings of all channels at one tick. `elapsed` is in seconds."""

    time: datetime
    elapsed: float
    readings: Mapping[str, float]  # in each channel's unit; if NaN, `status` gives the reason
    status: Mapping[str, str] = field(default_factory=dict)
    event: str = ""


@dataclass(frozen=True)
class About:
    """What the operator says of a run as it starts. Any of it may be empty."""

    name: str = ""
    operator: str = ""
    purpose: str = ""
    notes: str = ""


UNNAMED = About()


@dataclass(frozen=True)
class Preamble:
    """The comment lines that open a run log: its rig, and how the run was made."""

    rig_text: str
    started: str
    versions: str
    notes: str = ""
    simulated: str = ""  # what made the readings up; empty for a real run
    continues: str = ""  # the file that holds the run's earlier rows
    name: str = ""
    operator: str = ""
    purpose: str = ""

    @property
    def about(self) -> About:
        return About(self.name, self.operator, self.purpose, self.notes)

    def text(self) -> str:
        """The lines as they are written, each as `# key: value`."""
        entries = {
            "format": str(FORMAT),
            "versions": self.versions,
            "started": self.started,
            "simulated": self.simulated,
            "continues": self.continues,
            "name": self.name,
            "operator": self.operator,
            "purpose": self.purpose,
            "notes": self.notes,
            "rig": self.rig_text.removesuffix("\n"),
        }
        lines = [SIGNATURE]
        for key, value in entries.items():
            if value:
                lines += [_escape_formulas(f"# {key}: {line}") for line in re.split(r"\r\n?|\n", value)]
        return "\n".join(lines) + "\n"

    @classmethod
    def parse(cls, lines: Iterable[str], origin: str) -> "Preamble":
        """Reads the lines back. Raises LogError, naming `origin`, for any other format."""
        parts: dict[str, list[str]] = {}
        for line in lines:
            if entry := re.fullmatch(r"# (\w+): ?(.*)", _unescape_formulas(line)):
                parts.setdefault(entry[1], []).append(entry[2])
        entries = {key: "\n".join(values) for key, values in parts.items()}
        found = entries.get("format", "").strip(" ,;\t")
        if found != str(FORMAT):
            remedy = tr("Upgrade heatbench to open it.") if found.isdigit() else tr("Its first lines are damaged.")
            raise LogError(
                tr(
                    '{origin}: this run log has format "{found}", not {known}. {remedy}',
                    origin=origin,
                    found=found,
                    known=FORMAT,
                    remedy=remedy,
                )
            )
        return cls(
            rig_text=entries.get("rig", "") + "\n",
            started=entries.get("started", ""),
            versions=entries.get("versions", ""),
            notes=entries.get("notes", ""),
            simulated=entries.get("simulated", ""),
            continues=entries.get("continues", ""),
            name=entries.get("name", ""),
            operator=entries.get("operator", ""),
            purpose=entries.get("purpose", ""),
        )


def heading(name: str, unit: str) -> str:
    """A column's heading, like `T [degC]`."""
    return f"{name} [{unit}]"


def event(kind: str, text: str) -> str:
    """An event's text for the log: on one line, and without the semicolon that separates events."""
    one_line = " ".join(text.split())
    return f"{kind}: {one_line.replace(';', ',')}"


def parse_events(cell: str) -> list[tuple[str, str]]:
    """The kind and the text of each event in a cell."""
    parts = (one.partition(":") for one in _unescape_formulas(cell).split(EVENT_SEPARATOR) if one)
    return [(kind, text.strip()) for kind, _, text in parts]


def old(age: float) -> str:
    """The status of a reading that is in its row, but was taken this many seconds before it."""
    return f"old ({age:.1f} s)"


def event_pattern(*kinds: str) -> str:
    """A regular expression that finds events of these kinds in a cell."""
    return f"(?:^|{EVENT_SEPARATOR})(?:{'|'.join(kinds)}):"


def format_header(channel_headings: Sequence[str]) -> str:
    """The line of headings, with the log's own columns around the channels."""
    return format_cells([TIME, ELAPSED, *channel_headings, STATUS, EVENT])


def format_cells(texts: Iterable[str], delimiter: str = ",") -> str:
    """A CSV line of text cells that no spreadsheet will run as formulas."""
    return delimiter.join(map(_text_cell, texts)) + "\n"


def format_row(row: Row) -> str:
    """The row's CSV line, in which a missing reading is an empty cell."""
    # repr() reads back as the very same float, so a reprocessed run equals the live one.
    numbers = ["" if math.isnan(value) else repr(value) for value in (row.elapsed, *row.readings.values())]
    status = "; ".join(f"{name}: {reason}" for name, reason in row.status.items())
    time = row.time.isoformat(timespec="milliseconds")
    return ",".join([time, *numbers, _text_cell(status), _text_cell(row.event)]) + "\n"


def _escape_formulas(text: str) -> str:
    return re.sub(_CELL_START + _FORMULA, r"\1'", text)


def _unescape_formulas(text: str) -> str:
    return re.sub(_CELL_START + "'" + _FORMULA, r"\1", text)


def _text_cell(text: str) -> str:
    """Text as a cell of one line. It is quoted also for a #, where pandas would otherwise see a comment."""
    text = _escape_formulas(" ".join(text.split()))
    if re.search(r'[",;#]', text):
        return '"' + text.replace('"', '""') + '"'
    return text
