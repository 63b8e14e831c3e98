"""The alarm limits of a rig's channels and results, and the event by which a run log changes them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from config import runlog
from config.documents.schema import Mistake
from config.errors import InputError
from config.language import tr
from config.model.alarms import Alarm, Limits
from config.units.unit import parse_unit
from reduction.engine.reducer import Reducer

NO_LIMITS = Limits(-math.inf, math.inf, 0.0)
_NONE = "none"
_CHANGE = re.compile(r"(.+) low = (.+), high = (.+)")


@dataclass(frozen=True)
class Limited:
    """A channel or a result, with its limits in its own unit."""

    name: str
    column: str
    unit: str
    limits: Limits = NO_LIMITS

    def with_limits(self, low: str, high: str) -> "Limited":
        """The same with these limits: each an amount, a bare number, or empty or "none". Raises InputError."""
        written = {
            key: _amount(text) for key, text in (("low", low), ("high", high)) if text.strip() not in ("", _NONE)
        }
        if not written:
            return replace(self, limits=NO_LIMITS)
        unit = parse_unit(self.unit)
        try:
            alone = {key: Alarm(**{key: amount}).limits(unit) for key, amount in written.items()}
        except Mistake as mistake:
            raise InputError(f"{self.name}: {mistake}") from None
        if alone.get("low", NO_LIMITS).low >= alone.get("high", NO_LIMITS).high:
            raise InputError(tr("{name}: The high limit must be greater than low.", name=self.name))
        limits = Alarm(**written).limits(unit)
        if self.limits != NO_LIMITS and self.limits.hysteresis < limits.high - limits.low:
            limits = replace(limits, hysteresis=self.limits.hysteresis)
        return replace(self, limits=limits)

    def written(self, limit: float) -> str:
        """One of its limits, as `with_limits` takes it."""
        return f"{limit:.10g} {self.unit}".removesuffix(" -") if math.isfinite(limit) else _NONE

    def event(self) -> str:
        """The log's event that puts these limits in force."""
        low = self.written(self.limits.low)
        high = self.written(self.limits.high)
        return runlog.event(runlog.LIMIT, f"{self.name} low = {low}, high = {high}")


def rig_limits(reducer: Reducer) -> dict[str, Limited]:
    """Every channel and main result, and any other result that has an alarm, by name."""
    found = [
        Limited(name, runlog.heading(name, channel.unit.text), channel.unit.text, channel.alarm_limits or NO_LIMITS)
        for name, channel in reducer.rig.channels.items()
    ]
    for name, analysis in reducer.analyses.items():
        for result in analysis.results():
            alarm = analysis.alarms.get(result.name)
            if alarm or result.headline:
                limits = alarm.limits(parse_unit(result.unit)) if alarm else NO_LIMITS
                found.append(Limited(result.qualified(name), result.column(name), result.unit, limits))
    return {limited.name: limited for limited in found}


def changed_by(text: str, in_force: Mapping[str, Limited]) -> Limited | None:
    """What the text of a limit's event puts in force. None if it does not fit this rig, which may not be the log's."""
    change = _CHANGE.fullmatch(text)
    if not change or change[1] not in in_force:
        return None
    try:
        return in_force[change[1]].with_limits(change[2], change[3])
    except InputError:
        return None


def _amount(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
