"""The times on a terminal capture's lines: a serial monitor's stamps, and the clock that a sketch prints."""

import re

from config.lines.text import TIME

_STAMP = re.compile(r"\s*(?:(\d[\d:.]{7,}) ?->|\[(\d[\d:./T -]{7,})\]) ?")
_PRECISE_CLOCK = re.compile(r"(\d+):(\d\d):(\d\d\.\d+)$")


def split_stamp(line: str) -> tuple[str, str]:
    """The line's time stamp, which is empty if it has none, and the rest of it."""
    stamp = _STAMP.match(line)
    return (stamp[1] or stamp[2], line[stamp.end() :]) if stamp else ("", line)


def text_and_time(line: str) -> tuple[str, float | None]:
    """What the sketch printed, and the second of the day if the stamp is fine enough to show bursts."""
    stamp, rest = split_stamp(line)
    clock = _PRECISE_CLOCK.search(stamp)
    return rest, 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3]) if clock else None


def time_in(line: str) -> str:
    """A monitor's stamp, or else the clock and the date that the sketch itself printed."""
    stamp, rest = split_stamp(line)
    times = [time[0] for time in TIME.finditer(rest) if time[0][0].isdigit()][:2]
    return stamp or (" ".join(times) if sum(":" in time for time in times) == 1 else "")
