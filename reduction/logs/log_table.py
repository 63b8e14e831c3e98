"""Any logger's file as a table of named columns with units and times. It knows nothing of rigs.

Opening a file decides how to read it, from its first lines:

1. A `Source` turns text, a workbook, a TDMS file or a terminal capture into delimited lines.
2. `find_layout` finds the separator, the first row and the headings.
3. The first rows show which columns are numeric, and their units and decimal marks.
4. `TimeDetector` finds the time. An ambiguous date makes it scan the whole file.
5. A table in long format is `reshaped`, and understood again.

`blocks` then goes through the file a chunk at a time: `RowSplitter` splits the lines, `TimeReader` reads their times,
and `ReadingMaker` makes numbers of the wanted columns. Whatever is guessed, skipped or unreadable is told in
`notices`.

Nothing here starts a thread. `blocks` may be run on another than the one that opened the file.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from config.arrays import Array
from config.errors import LogError
from config.language import tr
from config.lines.keys import LineKeys
from config.model.rig import LogSettings
from config.units.unit import Unit, unit_or_none
from reduction.logs.cells.kinds import kind_of
from reduction.logs.cells.numbers import Cells, to_numbers
from reduction.logs.headings.heading import Heading, matches
from reduction.logs.layout.column_units import headings_with_units, unit_columns
from reduction.logs.layout.decimals import DecimalMarks
from reduction.logs.layout.doubts import note_layout_doubts, note_unused_units
from reduction.logs.layout.finding import DELIMITERS, find_layout
from reduction.logs.notices import Notices
from reduction.logs.opening import OpenedLog, open_log
from reduction.logs.reshaping.long_format import Table
from reduction.logs.reshaping.wide_tables import reshaped
from reduction.logs.rows.readings import ReadingMaker
from reduction.logs.rows.regular import RawRows
from reduction.logs.rows.splitting import RowSplitter
from reduction.logs.time.detection import TimeDetector
from reduction.logs.time.reading import TimeReader, Times, sample_times, typical_step
from reduction.logs.time.steps import markers

_COARSE_TICK = 30  # s


@dataclass(frozen=True)
class TableBlock:
    """Consecutive rows of a table, with the columns that were asked for."""

    line_numbers: NDArray[np.int64]
    numbers: dict[int, Array]  # by column position
    text: dict[int, Cells]
    times: Times | None


class LogTable:
    """An opened log. Its columns are known by their positions, from 0."""

    def __init__(
        self, path: Path, settings: LogSettings, line_keys: LineKeys | None = None, wanted: Collection[str | int] = ()
    ) -> None:
        """Opens the log. `line_keys` say how to read it if it is a capture of a sketch's lines.

        `wanted` are the columns that will be read as measurements, which no guess about the table may take away.
        """
        self._wanted = wanted
        self.path = path
        self.settings = settings
        self.notices = Notices()

        opened = open_log(path, settings, line_keys or LineKeys(), self.notices)
        self.preamble = opened.preamble
        self._understand(opened)
        if not self.preamble:
            self._reshape(opened.settings)
        if self.time.newest_first:
            self.notices.add(tr("The newest row is first, so the rows were read from the last up."))
        self._note_doubts()
        self._maker = ReadingMaker(
            source=self.source,
            headings=self.headings,
            unit_columns=self.unit_columns,
            marks=self._marks,
            missing=self._missing,
            meanings=settings.units,
            is_run_log=bool(self.preamble),
            is_timed=self.step > 0,
            notices=self.notices,
        )

    def _understand(self, opened: OpenedLog) -> None:
        """Finds the layout, the units, the decimal marks and the time."""
        self.source, head, settings, _ = opened
        path = self.path
        self._missing = settings.missing

        layout = find_layout(self.source, head, settings.header_row)
        self.layout = layout
        self.numeric = [at for at in layout.value_columns if at not in layout.fillers]
        self.unit_columns = unit_columns(layout)
        self.headings = headings_with_units(layout, self.unit_columns, self.settings.units)
        stated_mark = "point" if self.source.typed_numbers else settings.decimal
        self._marks = DecimalMarks(layout, self.numeric, stated_mark, str(path), self.source.groups_thousands)
        self._marks.use_units({at: unit_or_none(self.headings[at].unit_text) for at in self.numeric})

        detector = TimeDetector(layout, settings, self._marks, str(path), self.notices)
        self.time = detector.detect(self._wanted_among(self.headings))
        time_rows = self._splitter(self.time.positions, self.time.positions, Notices())
        self.time = detector.with_date_order(self.time, lambda: (raw.cells for raw in time_rows.blocks()))
        self.numeric = [at for at in self.numeric if at not in self.time.positions]

        self.step = np.nan  # the usual time between rows
        self.tick = np.nan  # the usual time between different stamps
        self.first_time = 0.0  # a logger's counter need not start at zero
        if self.time.basis:
            elapsed = self._elapsed_in_sample()
            elapsed = elapsed[~markers(elapsed)]
            self.step = typical_step(elapsed)
            self.tick = typical_step(np.unique(elapsed))
            known = elapsed[np.isfinite(elapsed)]
            if len(known):
                self.first_time = float(known[0])

    def _reshape(self, settings: LogSettings) -> None:
        """Understands a long table afresh as a wide one, unless that has fewer of the wanted columns."""
        table = Table(self.layout, self.headings, self.numeric, self.unit_columns, self._marks, self.time, self._cells)
        told = Notices()
        wide = reshaped(self.source, table, settings, told)
        if wide is None:
            return
        headings = [Heading.parse(text) for text in wide.source.headings or ()]
        if len(self._wanted_among(headings)) < len(self._wanted_among(self.headings)):
            self.notices.add(
                tr(
                    "The table seems to be in long format, but the rig names its columns as they stand, so rows of "
                    "different series are read as one. To keep them apart, give a series' name as each channel's "
                    "column."
                )
            )
            return
        for sentence in told.sentences():
            self.notices.add(sentence)
        self._understand(wide)

    def _wanted_among(self, headings: Sequence[Heading]) -> list[int]:
        """The position of each wanted column that these headings have."""
        return [at for column in self._wanted for at in matches(headings, column)[:1]]

    def _elapsed_in_sample(self) -> Array:
        """The times of the rows that are read first."""
        if not self.time.newest_first:
            return sample_times(self.time, self.layout.sample, self._marks.of).elapsed
        clock = TimeReader(self.time, self._marks.of)
        oldest = list(self._cells(self.time.positions, Notices()))[-2:]  # the last block may be of one row
        parts = [clock.read(raw.upside_down().cells, len(raw.line_numbers)).elapsed for raw in reversed(oldest)]
        return np.concatenate([np.empty(0), *parts])

    def _cells(self, positions: Sequence[int], notices: Notices) -> Iterator[RawRows]:
        """These columns and the time's as text, block by block in the file's order."""
        return self._splitter([*positions, *self.time.positions], self.numeric[:1], notices).blocks()

    def _note_doubts(self) -> None:
        """Adds a notice for each sign that the file was damaged, or its layout misjudged."""
        layout = self.layout
        if self.tick >= _COARSE_TICK and self.tick > 2 * self.step and not self.time.is_dates_alone:
            self.notices.add(
                tr("Rows share time stamps {tick:g} s apart. Saving in a spreadsheet cuts off seconds.", tick=self.tick)
            )
        note_layout_doubts(layout, self.numeric, self.notices)
        if not self.preamble:
            note_unused_units(layout, self.headings, self.numeric, self.notices)

    @cached_property
    def late_numeric(self) -> list[int]:
        """Named columns of readings that are empty in the first rows, as a dead instrument's are.

        One with a unit is taken on trust. For the others, the file is read until each has shown what it holds.
        """
        blank = [at for at, heading in enumerate(self.headings) if heading.text and self.layout.is_blank(at)]
        found = [at for at in blank if unit_or_none(self.headings[at].unit_text)]
        undecided = set(blank) - set(found)
        if self.preamble or not undecided:
            return found
        rows = self._splitter([*undecided, *self.time.positions, *self.numeric[:1]], self.numeric[:1], Notices())
        with suppress(LogError):  # which the reading itself will raise
            for raw in rows.blocks():
                for at in sorted(undecided):
                    cells = pc.utf8_trim_whitespace(raw.cells[at])
                    filled = cells.filter(pc.not_equal(cells, ""))
                    kinds = [kind_of(cell) for cell in filled[:50].to_pylist()]
                    if kinds:
                        undecided.remove(at)
                    if kinds.count("text") < len(kinds) / 2:
                        found.append(at)
                if not undecided:
                    break
        return found

    def findings(self) -> dict[str, str]:
        """How the file was understood, as titled phrases for the user to check."""
        layout = self.layout
        found = {"File": tr("heatbench run log") if self.preamble else self.source.description}
        if not self.source.typed_numbers:
            found["Cells"] = tr(
                "separated by {delimiters}, with a {decimal_mark}",
                delimiters=DELIMITERS[layout.delimiter],
                decimal_mark=tr("decimal comma") if self._marks.usual == "comma" else tr("decimal point"),
            )
        if not self.source.headings:
            names = (
                tr("headings on line {header_line}", header_line=layout.header_line)
                if layout.header_line
                else tr("no headings")
            )
            found["Table"] = tr(
                "{names}, rows from line {first_data_line}", names=names, first_data_line=layout.first_data_line
            )
        columns = tr(" and ").join(f'"{self.headings[at].name}"' for at in self.time.positions)
        return found | {"Time": self.time.description + (tr(", from {columns}", columns=columns) if columns else "")}

    def blocks(
        self,
        numbers: Mapping[int, Unit | None],
        text: Sequence[int] = (),
        labels: Collection[int] = (),
        *,
        skips_events: bool = False,
    ) -> Iterator[TableBlock]:
        """Reads the whole table, keeping the columns at these positions.

        `numbers` gives the unit that each column is taken to be in. A cell with a unit of its own is converted.
        `labels` are read as `text` is, but a row that ends before them has lost nothing.
        `skips_events` leaves out the rows of a timed log that hold a remark, and nothing in any of `numbers`.
        """
        self._marks.use_units(numbers)
        beside = [self.unit_columns[at] for at in numbers if at in self.unit_columns]
        as_text = {*text, *beside, *self.time.positions}
        needs_cells = {*as_text, *labels, *self.unit_columns}
        only_numbers = [] if self._missing else [at for at in numbers if at not in needs_cells]
        splitter = replace(
            self._splitter([*numbers, *as_text], list(numbers), self.notices),
            positions=sorted({*numbers, *as_text, *labels}),
            as_numbers={at: self._marks.of(at) for at in only_numbers},
            readings=[at for at in self.readings if at in numbers] if skips_events else (),
        )
        clock = TimeReader(self.time, self._marks.of)
        last_time = np.nan
        has_rows = False
        blocks = splitter.blocks()
        if self.time.newest_first:
            blocks = (raw.upside_down() for raw in reversed(list(blocks)))
        for whole in blocks:
            raw = self._without_markers(whole)
            has_rows = True
            times = clock.read(raw.cells, len(raw.line_numbers)) if self.time.basis else None
            if times and self.time.positions:
                self._note_bad_times(raw, times.elapsed, last_time)
                last_time = times.elapsed[-1]
            yield TableBlock(
                line_numbers=self.source.lines_in_file(raw.line_numbers),
                numbers={at: self._maker.read(raw, at, unit) for at, unit in numbers.items()},
                text={at: raw.cells[at] for at in (*text, *labels)},
                times=times,
            )
        if not has_rows:
            raise LogError(tr("{path}: there are no rows of readings under the headings.", path=self.path))

    @cached_property
    def readings(self) -> list[int]:
        """The columns of numbers in another program's timed log, less any before the time that only counts its rows."""
        if self.preamble or not self.time.positions or not self.time.basis or self.time.is_dates_alone:
            return []
        first = min(self.time.positions)
        return [at for at in (*self.numeric, *self.late_numeric) if at > first or not self.layout.counts_rows(at)]

    def _without_markers(self, raw: RawRows) -> RawRows:
        position = self.time.count
        if position is None or not pc.any(pc.starts_with(raw.cells[position], "-")).as_py():
            return raw
        is_marker = markers(to_numbers(raw.cells[position], self._marks.of(position))[0])
        self._maker.note_cells(
            is_marker, raw, position, tr("A row with a negative time was taken for a marker, and skipped")
        )
        return raw.only(~is_marker)

    def _note_bad_times(self, raw: RawRows, elapsed: Array, time_before: float) -> None:
        self._maker.note_cells(np.isnan(elapsed), raw, self.time.positions[0], tr("A row's time cannot be read"))
        if self.step > 0 or self.time.basis == "date":
            steps_back = np.diff(elapsed, prepend=time_before) < 0
            self._maker.note_cells(steps_back, raw, self.time.positions[-1], tr("The time steps back"))

    def _splitter(self, positions: Sequence[int], numeric: Sequence[int], notices: Notices) -> RowSplitter:
        layout = self.layout
        kept = sorted(set(positions))
        numeric_width = max(self.numeric, default=0) + 1
        wanted_width = max(kept, default=0) + 1
        # Some programs leave out a last column, such as a comment, in the rows where it is empty.
        usual_width = int(np.median([len(row) for row in layout.sample])) if layout.sample else len(layout.headings)
        least_width = max(numeric_width, min(wanted_width, usual_width))
        return RowSplitter(
            file=self.source,
            layout=layout,
            positions=kept,
            numeric=numeric or kept,
            least_width=min(least_width, layout.early_end or least_width),
            starts_with_time=0 in self.time.positions or layout.is_blank(0),
            notices=notices,
        )
