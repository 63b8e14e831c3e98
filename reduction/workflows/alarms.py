"""Alarms on a live run's channels and results. They inform the operator, and are no safety system."""

import math
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from config import runlog
from config.errors import InputError, suggest
from config.language import tr
from config.model.channels import MANUAL
from config.model.rig import Rig
from config.runlog import Row
from config.units.durations import format_duration
from config.units.unit import pretty_unit
from reduction.engine.alarm_limits import NO_LIMITS, Limited, changed_by, rig_limits
from reduction.engine.alarm_texts import ACKNOWLEDGED, shown_alarm
from reduction.engine.evaluation import Columns
from reduction.engine.reducer import Reducer

_LOST_AFTER = 3  # rows without a reading, so that one dropped frame raises nothing


@dataclass
class _Cable:
    """The sensors that are read through one port, and so may all be lost at once."""

    devices: list[str]
    columns: dict[str, str]  # of each channel
    lost: tuple[str, ...] = ()

    def subject(self, channels: Sequence[str], one: str, several: str) -> str:
        """Names these channels, or their instruments if they are all its channels, with the verb that fits."""
        if len(channels) == 1:
            return f"{channels[0]} {one}"
        if len(channels) < len(self.columns):
            return f"{', '.join(channels)} {several}"
        return f"{', '.join(self.devices)} ({len(channels)} channels) {one if len(self.devices) == 1 else several}"


@dataclass(frozen=True)
class RaisedAlarm:
    """An alarm as the operator sees it. It is `active` while its cause lasts."""

    text: str
    active: bool = True
    acknowledged: bool = False


def _with_time(text: str, row: Row) -> str:
    return f"{text} at {format_duration(row.elapsed)}"


class Alarms:
    """Raises and clears a run's alarms: a value beyond its limit, or a sensor lost. Safe on any thread.

    An alarm that has cleared stays in view until it is acknowledged. Limits change only by an event in the rows, so
    the log always says which were in force. The texts made here are the log's, in the forms that `shown_alarm` knows.
    """

    def __init__(self, reducer: Reducer) -> None:
        self._of_rig = rig_limits(reducer)
        self._in_force = dict(self._of_rig)
        self._cables = _cables(reducer.rig)
        self._rows_missed = dict.fromkeys(reducer.rig.channels, 0)
        self._raised: dict[tuple[str, str], RaisedAlarm] = {}  # by name or cable, and "below", "above" or "lost"
        self._lock = threading.Lock()

    @property
    def limits(self) -> dict[str, Limited]:
        """All that can have limits, with those in force."""
        with self._lock:
            return dict(self._in_force)

    @property
    def changes(self) -> list[str]:
        """The events that would take another run of this rig to the limits in force."""
        return [limited.event() for name, limited in self.limits.items() if limited != self._of_rig[name]]

    def written_limits(self, name: str) -> dict[str, str]:
        """The "low" and the "high" limit in force, as they could be typed. Raises InputError."""
        limited = self._named(name)
        return {"low": limited.written(limited.limits.low), "high": limited.written(limited.limits.high)}

    def proposed(self, name: str, low: str, high: str) -> Limited:
        """Checks new limits, without putting them in force. Raises InputError."""
        return self._named(name).with_limits(low, high)

    @property
    def raised(self) -> list[RaisedAlarm]:
        with self._lock:
            return list(self._raised.values())

    @property
    def is_sounding(self) -> bool:
        """Whether any alarm has yet to be acknowledged."""
        return not all(alarm.acknowledged for alarm in self.raised)

    def feed(self, rows: Sequence[Row], columns: Columns) -> list[str]:
        """Checks a batch of rows, whose values are in `columns`. Returns the events to log.

        Columns without rows are of an earlier part of the run, of which only the changes of limits count.
        """
        events: list[str] = []
        with self._lock:
            if not rows:
                for cell in filter(None, columns[runlog.EVENT]):
                    self._change_limits(cell)
                return []
            wanted = {limited.column for limited in self._in_force.values()} & columns.keys()
            lists = {column: columns[column].tolist() for column in wanted}
            for at, row in enumerate(rows):
                values = {column: cells[at] for column, cells in lists.items()}
                for name in self._change_limits(row.event):
                    events += self._clear_if_within(name, row, values)
                events += self._check_limits(row, values)
                for key, cable in self._cables.items():
                    events += self._check_cable((key, "lost"), cable, row, values)
        return events

    def acknowledge(self) -> list[str]:
        """Silences the active alarms, and forgets those that have cleared. Returns the events to log."""
        with self._lock:
            unseen = any(not alarm.acknowledged for alarm in self._raised.values())
            self._raised = {
                key: RaisedAlarm(alarm.text, acknowledged=True) for key, alarm in self._raised.items() if alarm.active
            }
        return [runlog.event(runlog.ALARM, ACKNOWLEDGED)] if unseen else []

    def _named(self, name: str) -> Limited:
        if name not in self._of_rig:
            raise InputError(
                tr(
                    '"{name}" is not a channel or a main result. {remedy}',
                    name=name,
                    remedy=suggest(name, self._of_rig),
                )
            )
        return self.limits[name]

    def _change_limits(self, cell: str) -> list[str]:
        """Puts in force the limits among a row's events, and returns whose they are."""
        names = []
        for kind, text in runlog.parse_events(cell) if cell else ():
            if kind == runlog.LIMIT and (changed := changed_by(text, self._in_force)):
                self._in_force[changed.name] = changed
                names.append(changed.name)
        return names

    def _clear_if_within(self, name: str, row: Row, values: Mapping[str, float]) -> list[str]:
        """Clears the alarms that a new limit does not call for, with no hysteresis."""
        watch = self._in_force[name]
        value = values.get(watch.column, math.nan)
        events = []
        for side, is_beyond in (("below", value < watch.limits.low), ("above", value > watch.limits.high)):
            if not is_beyond:
                events += self._clear((name, side), f"{name} is back within its limit", row)
        return events

    def _check_limits(self, row: Row, values: Mapping[str, float]) -> list[str]:
        """Raises or clears each limit's alarm. A row with no value changes nothing."""
        events = []
        for watch in self._in_force.values():
            if watch.limits is NO_LIMITS:
                continue
            value = values.get(watch.column, math.nan)
            limits = watch.limits
            for side, limit, beyond in (
                ("below", limits.low, limits.low - value),
                ("above", limits.high, value - limits.high),
            ):
                if beyond > 0 and not self._is_active((watch.name, side)):
                    amount = f"{limit:.5g} {pretty_unit(watch.unit)}".strip()
                    events += self._raise((watch.name, side), f"{watch.name} went {side} {amount}", row)
                elif beyond <= -limits.hysteresis:
                    events += self._clear((watch.name, side), f"{watch.name} is back within its limit", row)
        return events

    def _check_cable(self, key: tuple[str, str], cable: _Cable, row: Row, values: Mapping[str, float]) -> list[str]:
        """Keeps one alarm for all of a cable's lost sensors. It sounds again when another is lost."""
        for name, column in cable.columns.items():
            if column in values and row.status.get(name) != "starting":
                self._rows_missed[name] = self._rows_missed[name] + 1 if math.isnan(values[column]) else 0
        before = cable.lost
        silent = tuple(name for name in cable.columns if self._rows_missed[name])
        # Instruments on one cable fall silent a row or two apart, and the later ones are counted in at once.
        is_news = any(self._rows_missed[name] >= _LOST_AFTER for name in silent if name not in before)
        is_whole_cable = len(silent) == len(cable.columns)
        cable.lost = tuple(
            name
            for name in silent
            if name in before or self._rows_missed[name] >= _LOST_AFTER or (is_news and is_whole_cable)
        )
        events = []
        if back := [name for name in before if name not in silent]:
            text = f"{cable.subject(back, 'is', 'are')} reading again"
            if cable.lost:
                events.append(runlog.event(runlog.ALARM, _with_time(text, row)))
                still_lost = shown_alarm(f"{cable.subject(cable.lost, 'is', 'are')} still lost")
                self._raised[key] = replace(self._raised[key], text=still_lost)
            else:
                events += self._clear(key, text, row)
        if is_news:
            events += self._raise(key, f"{cable.subject(cable.lost, 'was', 'were')} lost", row)
        return events

    def _is_active(self, key: tuple[str, str]) -> bool:
        return key in self._raised and self._raised[key].active

    def _raise(self, key: tuple[str, str], text: str, row: Row) -> list[str]:
        stored = _with_time(text, row)
        self._raised[key] = RaisedAlarm(shown_alarm(stored))
        return [runlog.event(runlog.ALARM, stored)]

    def _clear(self, key: tuple[str, str], text: str, row: Row) -> list[str]:
        if not self._is_active(key):
            return []
        alarm = self._raised.pop(key)
        if not alarm.acknowledged:
            self._raised[key] = RaisedAlarm(alarm.text, active=False)
        return [runlog.event(runlog.ALARM, _with_time(text, row))]


def _cables(rig: Rig) -> dict[str, _Cable]:
    """The rig's sensors, by the port that they are read through. One with no device is on its own."""
    cables: dict[str, _Cable] = {}
    for name, channel in rig.channels.items():
        if channel.source == MANUAL:
            continue
        device = (channel.source or "").partition(".")[0]
        port = rig.devices.get(device, {}).get("port")
        cable = cables.setdefault(str(port or device or name), _Cable([], {}))
        cable.columns[name] = runlog.heading(name, channel.unit.text)
        if device not in cable.devices:
            cable.devices.append(device)
    return cables
