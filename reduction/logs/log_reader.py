"""A log opened against a rig: blocks of readings, by channel name and as measured."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from config import runlog
from config.arrays import Array, Mask
from config.documents.document import Document
from config.errors import LogError
from config.interfaces import worded
from config.language import tr
from config.lines.keys import line_keys_of
from config.model.rig import LogSettings, Rig, log_settings, parse_rig
from config.units.unit import Unit
from reduction.logs.cells.numbers import Cells
from reduction.logs.headings.heading import locate, matches, stated_unit
from reduction.logs.labels import RowChoice, label_columns
from reduction.logs.log_table import LogTable
from reduction.logs.merging import Merge, MergedLog
from reduction.logs.opening import run_log_preamble

_SLOWEST_SAMPLING = 60.0  # s: rows further apart were typed in, one for each operating point


@dataclass(frozen=True)
class Block:
    """Consecutive rows of a log. `readings` are by channel, in its measured unit and not yet calibrated."""

    line_numbers: NDArray[np.int64]
    readings: dict[str, Array]
    elapsed: Array | None
    text: dict[str, Cells]  # time, status and event, where the log has them
    groups: list[Cells]  # the group_by columns
    labels: dict[str, Cells] = field(default_factory=dict)

    @property
    def rows(self) -> int:
        return len(self.line_numbers)

    def only(self, rows: Mask) -> "Block":
        """These rows alone."""
        return Block(
            self.line_numbers[rows],
            {name: values[rows] for name, values in self.readings.items()},
            None if self.elapsed is None else self.elapsed[rows],
            {name: cells.filter(rows) for name, cells in self.text.items()},
            [cells.filter(rows) for cells in self.groups],
            {name: cells.filter(rows) for name, cells in self.labels.items()},
        )

    def has_event(self, *kinds: str, text: str = "") -> Mask:
        """Which rows have an event of these kinds. `text` is a regular expression for what follows the kind."""
        if runlog.EVENT not in self.text or not pc.max(pc.binary_length(self.text[runlog.EVENT])).as_py():
            return np.zeros(self.rows, dtype=bool)
        pattern = f"{runlog.event_pattern(*kinds)} ?{text}"
        return np.asarray(pc.match_substring_regex(self.text[runlog.EVENT], pattern))


@dataclass(frozen=True)
class _Place:
    """Where a channel's column is, and the unit that it is logged in."""

    log: int  # 0 for the main one
    position: int
    unit: Unit


def own_document(path: Path) -> Document | None:
    """The rig file that a run log holds; None for another program's log."""
    preamble = run_log_preamble(path)
    return Document(preamble.rig_text, tr("the rig inside {path}", path=path)) if preamble else None


def own_rig(path: Path) -> Rig:
    """The rig that a run log holds. Raises a LogError for another program's log."""
    if (document := own_document(path)) is None:
        remedy = (
            tr("Name the folder of results instead")
            if path.stem == "points"
            else worded(tr("Name a rig file with --rig"), tr("Choose a rig under “Columns and rig”"))
        )
        raise LogError(tr("{path}: not a heatbench run log, so it holds no rig. {remedy}.", path=path, remedy=remedy))
    return parse_rig(document)


def open_table(path: Path, rig: Rig | None, stated: Mapping[str, object]) -> LogTable:
    """Opens a log as the rig would, if there is one. `stated` are keys of [log], which win over the rig's."""
    if rig is None:
        return LogTable(path, log_settings(stated))
    return LogTable(path, rig.with_log_settings(stated).log, line_keys_of(rig), wanted_columns(rig))


def wanted_columns(rig: Rig) -> list[str | int]:
    """The columns that the rig's channels read."""
    return [channel.column or name for name, channel in rig.channels.items()]


class LogReader:
    """Finds a rig's channels in a log and in any merged with it, and reads them in blocks."""

    def __init__(
        self, path: Path, rig: Rig, required: list[str], merges: Sequence[Merge] = (), by_hand: Sequence[str] = ()
    ) -> None:
        """Opens the logs. Channels that are not `required` are read if a log has them.

        Those `by_hand` can be typed for each point, so nothing is said if one has no column.
        """
        self._by_hand = by_hand
        self._rig = rig
        self.table = LogTable(path, rig.log, line_keys_of(rig), wanted_columns(rig))
        self.notices = self.table.notices
        self.step = self.table.step
        self.has_times = bool(self.table.time.basis)
        shared = LogSettings(date_order=rig.log.date_order, missing=rig.log.missing, units=rig.log.units)
        others = [LogTable(Path(merge.log), shared, line_keys_of(rig), wanted_columns(rig)) for merge in merges]
        self._tables = [self.table, *others]
        self._places = self._find_channels(required)
        self.channels = list(self._places)
        self._merged = [
            MergedLog(self.table, self._tables[log], merge, self._columns(log)) for log, merge in enumerate(merges, 1)
        ]
        self._groups = [
            locate(self.table.headings, column, tr("the groups"), "log.group_by", str(path))
            for column in rig.log.group_by or ()
        ]
        self._text = self._text_columns()
        self.rows_are_samples = self._rows_are_samples()
        self._labels = label_columns(self.table, self._columns(0), are_samples=self.rows_are_samples)

    def blocks(self, choice: RowChoice | None = None) -> Iterator[Block]:
        """Reads the whole log, or the chosen rows. The notices are complete only after the last block."""
        texts = [*self._text.values(), *self._groups, *(choice.positions if choice else ())]
        for block in self.table.blocks(self._columns(0), texts, self._labels.values()):
            times = block.times
            numbers = [block.numbers, *(merged.at(times) for merged in self._merged if times)]
            readings = {
                name: place.unit.convert(numbers[place.log][place.position], self._rig.channels[name].measured_unit)
                for name, place in self._places.items()
            }
            text = {runlog.TIME: times.text} if times and times.text is not None else {}
            text |= {name: block.text[position] for name, position in self._text.items()}
            groups = [block.text[position] for position in self._groups]
            labels = {name: block.text[position] for name, position in self._labels.items()}
            whole = Block(
                line_numbers=block.line_numbers,
                readings=readings,
                elapsed=times.elapsed if times else None,
                text=text,
                groups=groups,
                labels=labels,
            )
            if not choice:
                yield whole
            elif (chosen := choice.chosen(block.text, block.line_numbers)).any():
                yield whole.only(chosen)
        if choice:
            choice.check()
        for merged in self._merged:
            for notice in merged.notices():
                self.notices.add(notice)

    def _text_columns(self) -> dict[str, int]:
        """The positions of the time, status and event, where they are carried along as text."""
        positions = {}
        if self.table.time.label is not None:
            positions[runlog.TIME] = self.table.time.label
        if self.table.preamble:
            for name in (runlog.TIME, runlog.STATUS, runlog.EVENT):
                if found := matches(self.table.headings, name):
                    positions[name] = found[0]
        return positions

    def _columns(self, log: int) -> dict[int, Unit | None]:
        """The units of one log's channels, by position."""
        return {place.position: place.unit for place in self._places.values() if place.log == log}

    def _find_channels(self, required: list[str]) -> dict[str, _Place]:
        """Reports every channel's problem at once, so that the rig file can be mended in one go."""
        places = {}
        problems = []
        for name in self._rig.channels:
            try:
                if place := self._find_channel(name, name in required):
                    places[name] = place
                elif name not in self._by_hand:
                    self.notices.add(tr("The log has no column for {name}, which no analysis needs.", name=name))
            except LogError as error:
                problems.append(str(error))
        if problems or not places:
            raise LogError(
                "\n".join(problems)
                or worded(
                    tr("{path}: the rig has no channel that this log holds.", path=self.table.path),
                    tr(
                        "{path}: the rig has no channel that this log holds. Choose a column for each channel.",
                        path=self.table.path,
                    ),
                )
            )
        return places

    def _find_channel(self, name: str, required: bool) -> _Place | None:
        channel = self._rig.channels[name]

        def wanted(table: LogTable) -> str | int:
            # `column` is for other programs' logs.
            return name if table.preamble and matches(table.headings, name) else channel.column or name

        logs = range(len(self._tables)) if channel.log is None or len(self._tables) == 1 else [channel.log - 1]
        if logs[-1] >= len(self._tables):
            raise LogError(
                worded(
                    tr(
                        "Channel {name} is in log {log}, but there are {count}. Add a --merge.",
                        name=name,
                        log=channel.log,
                        count=len(self._tables),
                    ),
                    tr(
                        "Channel {name} is in log {log}, but there are {count}. Clear its “Log” in Set up.",
                        name=name,
                        log=channel.log,
                        count=len(self._tables),
                    ),
                )
            )
        holding = [log for log in logs if matches(self._tables[log].headings, wanted(self._tables[log]))]
        if len(holding) > 1:
            names = tr(" and ").join(self._tables[log].path.name for log in holding)
            raise LogError(
                tr(
                    "Both {names} have a column for {name}. Set channels.{name}.log = 1, or another.",
                    names=names,
                    name=name,
                )
            )
        if not holding and not required:
            return None
        log = (holding or logs)[0]  # if none holds it, `locate` says so
        table = self._tables[log]
        position = locate(
            table.headings, wanted(table), tr("channel {name}", name=name), f"channels.{name}.column", str(table.path)
        )
        heading = table.headings[position]
        expected = channel.measured_unit
        if problem := table.source.unknown_units.get(heading.name):
            raise LogError(
                tr(
                    "{path}: {problem}. A capture is read by the keys of the rig's text-lines device.",
                    path=table.path,
                    problem=problem,
                )
            )
        stated = stated_unit(heading, name, expected, str(table.path))
        if stated is None and heading.unit_text:
            self.notices.add(
                tr(
                    '"{unit_text}" was not taken for a unit, so {name} is read as {expected}.',
                    unit_text=heading.unit_text,
                    name=name,
                    expected=expected.text,
                )
            )
        elif stated and stated != expected:
            self.notices.add(
                tr(
                    "The log has {name} in {stated}; it was converted to {expected}.",
                    name=name,
                    stated=stated.text,
                    expected=expected.text,
                )
            )
        return _Place(log, position, stated or expected)

    def _rows_are_samples(self) -> bool:
        """Whether the rows were logged one after another in time, and not typed in."""
        stated = self._rig.log.rows
        if self._groups:
            return False
        if self.table.preamble or stated == "points":
            return bool(self.table.preamble)
        if stated == "samples" and not self.has_times:
            raise LogError(
                tr(
                    '{path}: rows = "samples" needs times, and none were found. Set time in [log], or the time '
                    'between rows, like interval = "10 s".',
                    path=self.table.path,
                )
            )
        if stated == "samples" or 0 < self.step <= _SLOWEST_SAMPLING or (self._rig.log.interval and self.step > 0):
            return True
        if stated == "one-point":
            return False
        if self.has_times and not self.table.time.is_dates_alone:
            self.notices.add(
                tr('The times are not a logger\'s, so each row is a point. Say rows = "points" or "samples" in [log].')
            )
        elif not self.has_times and len(self.table.layout.sample) > 100:
            self.notices.add(
                worded(
                    tr(
                        "No time column was found, so each row is a point. If there is one, set time in [log]. If the "
                        'rows are samples, give the time between them, like interval = "10 s" or --interval 10s.'
                    ),
                    tr(
                        "No time column was found, so each row is a point. If there is one, set time in [log]. If the "
                        'rows are samples, give the time between them, like interval = "10 s".'
                    ),
                )
            )
        return False
