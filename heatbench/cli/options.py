"""Options that several commands share."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from config.errors import InputError
from config.language import tr

DemoName = Annotated[str | None, Argument(metavar="[NAME]", help=tr("Which one. Default: double-pipe."))]
Speed = Annotated[str, Option(metavar="FACTOR", help=tr('Times faster than the clock, or "max".'))]
Seed = Annotated[int, Option(min=0, help=tr("The same seed gives the same readings."))]
RigFile = Annotated[Path, Option(metavar="RIG.toml", help=tr("The rig file."))]
Duration = Annotated[str | None, Option(metavar="TIME", help=tr("Stop after this long, like 90s, 30min or 2h."))]
RunLog = Annotated[
    Path | None,
    Option(metavar="RUN.csv", help=tr("The log to create. Default: a new one in Documents/heatbench.")),
]
CaptureFile = Annotated[
    Path | None, Option(metavar="FILE.jsonl", help=tr("Also save every byte on the wire, with its time, for replay."))
]


def refuse_existing(out: Path | None) -> None:
    """Raises InputError if the run log to be created exists."""
    if out and out.exists():
        raise InputError(
            tr("{out}: this exists, and a run log never overwrites. Name another file with --out.", out=out)
        )


def seconds(duration: str | None, flag: str = "--duration") -> float | None:
    """Parses a length of time such as 30min, if one was given. `flag` names its option in the error."""
    from config.documents.schema import positive
    from config.units.quantities import DURATION

    try:
        return None if duration is None else positive(DURATION)(duration)
    except ValueError:
        raise InputError(
            tr('{flag}: "{duration}" is not a length of time. Write 90s, 30min or 2h.', flag=flag, duration=duration)
        ) from None


def speed_factor(text: str) -> float:
    """Parses --speed. "max" is infinite."""
    try:
        speed = math.inf if text.lower() == "max" else float(text.rstrip("x×"))
    except ValueError:
        speed = math.nan
    if math.isnan(speed) or speed < 0.01:
        raise InputError(tr('--speed: "{text}" is not a speed. Give a factor like 10, or "max".', text=text))
    return speed


def habit_words(written: Iterable[str] | None) -> list[str] | None:
    """Splits each --rough at its commas. None, if there was no such option, leaves the choice to the lesson."""
    if not written:
        return None
    text = ",".join(written)
    words = [word.strip().lower() for word in text.split(",")]
    if "" in words:
        raise InputError(tr('--rough: "{text}" lacks a name. Write all, none, or names like pump,supply.', text=text))
    return words


def fault_starts(written: Iterable[str]) -> dict[str, float]:
    """Parses each --fault, as NAME or NAME@TIME, to the second at which it starts."""
    starts: dict[str, float] = {}
    for text in written:
        name, at, time = map(str.strip, text.partition("@"))
        if name in starts:
            raise InputError(tr('--fault: "{name}" is given twice. A fault stays once it has started.', name=name))
        from_the_start = not at or re.fullmatch(r"0+ ?(s|min|h)?", time)
        start = None if from_the_start else seconds(time, "--fault")
        starts[name] = start or 0.0
    return starts
