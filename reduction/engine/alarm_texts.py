"""An alarm's text. A run log holds it in one fixed English form, which is read again, and translated to be shown."""

import re

from config.language import localised, tr, tr_counted

ACKNOWLEDGED = "acknowledged"
WITH_TIME = re.compile(r"(.*) at ((\d+):(\d\d):(\d\d))")  # an alarm is logged a little after it is raised
_ENDS = re.compile(rf"^{ACKNOWLEDGED}$| back within its limit$| reading again$")
_BEYOND = re.compile(r"(\S+) went (below|above) (.+)")
_WITHIN = re.compile(r"(\S+) is back within its limit")
_OF_SENSORS = re.compile(r"(.+?)(?: \((\d+) channels\))? (is|are|was|were) (lost|still lost|reading again)")


def ends_an_alarm(text: str) -> bool:
    """Whether this stored text, without its time, says that an alarm is over or was seen."""
    return bool(_ENDS.search(text))


def shown_alarm(text: str) -> str:
    """A stored text in the language in use. One in no known form stays as it is."""
    if timed := WITH_TIME.fullmatch(text):
        return tr("{alarm} at {elapsed}", alarm=shown_alarm(timed[1]), elapsed=timed[2])
    if beyond := _BEYOND.fullmatch(text):
        name, side, limit = beyond.groups()
        if side == "below":
            return tr("{name} went below {limit}", name=name, limit=localised(limit))
        return tr("{name} went above {limit}", name=name, limit=localised(limit))
    if within := _WITHIN.fullmatch(text):
        return tr("{name} is back within its limit", name=within[1])
    if of_sensors := _OF_SENSORS.fullmatch(text):
        return _of_sensors(*of_sensors.groups())
    return tr("acknowledged") if text == ACKNOWLEDGED else text


def _of_sensors(names: str, channels: str | None, verb: str, state: str) -> str:
    if channels:
        names = tr("{devices} ({count} channels)", devices=names, count=channels)
    count = 1 if verb in ("is", "was") else 2
    if state == "lost":
        return tr_counted("{names} was lost", "{names} were lost", count, names=names)
    if state == "still lost":
        return tr_counted("{names} is still lost", "{names} are still lost", count, names=names)
    return tr_counted("{names} is reading again", "{names} are reading again", count, names=names)
