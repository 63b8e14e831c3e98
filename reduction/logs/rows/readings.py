"""A column's cells as readings in one unit. Each cell that is no reading becomes NaN, and is counted in a notice."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from config.arrays import Array, Mask
from config.language import tr
from config.units.lost_probes import lost_probe_numbers
from config.units.quantities import TEMPERATURE
from config.units.unit import Unit, unit_or_none
from reduction.logs.cells.numbers import Cells, to_numbers, without_fault_numbers
from reduction.logs.headings.heading import Heading
from reduction.logs.headings.units import names_a_temperature
from reduction.logs.layout.decimals import DecimalMarks
from reduction.logs.notices import Notices
from reduction.logs.rows.fault_codes import are_beyond_degrees, evident_codes, is_power_on_value, suspected_dropout
from reduction.logs.rows.regular import RawRows
from reduction.logs.sources.source import Source

_SET_POINT = re.compile(r"(?i)set|soll|target|consig|delta|diff|Δ|(?<![a-z])(sp|dt)(?![a-z])")
_ABSOLUTE_ZERO = -459.67  # in °F, so a number below it is impossible on any scale
_CODE_REMEDY = tr("If a number that was taken for a code is a reading, list the true codes as missing in [log].")


@dataclass(frozen=True)
class ReadingMaker:
    """Reads the columns of one table's blocks, in order. It remembers the codes for no reading that each has shown."""

    source: Source
    headings: Sequence[Heading]
    unit_columns: Mapping[int, int]
    marks: DecimalMarks
    missing: Sequence[float]  # the rig's own codes
    meanings: Mapping[str, str]  # the rig's translations of units
    is_run_log: bool
    is_timed: bool  # its rows follow one another in time
    notices: Notices
    _codes: dict[int, set[float]] = field(default_factory=lambda: defaultdict(set))
    _unfit: set[int] = field(default_factory=set)  # columns that are not in the degrees which they state

    def read(self, raw: RawRows, position: int, unit: Unit | None) -> Array:
        """The column in `unit`, with NaN and a notice for each cell that is no reading."""
        numbers = raw.numbers[position] if position in raw.numbers else self._numbers_in_cells(raw, position, unit)
        if self.is_run_log:
            return numbers
        name = self.headings[position].name
        if unit and unit.offset and are_beyond_degrees(numbers):
            self._unfit.add(position)
            self.notices.add(
                tr(
                    "The values of {name} are in the thousands, which does not fit {unit}. They were kept as they "
                    "are: check whether the logger writes hundredths or thousandths of a degree.",
                    name=name,
                    unit=unit.text,
                )
            )
        if position in self._unfit:
            return numbers
        lost_probes = lost_probe_numbers(unit) if unit else ()
        suspect = self._suspect_in(numbers, position, unit)
        codes = self._codes_in(numbers, position, suspect)
        causes = {
            tr("A cell of {name} stands for a lost probe, and counts as missing", name=name): lost_probes,
            tr("A cell of {name} is a logger's code for no reading, and counts as missing", name=name): codes,
        }
        for notice, faults in causes.items():
            if faults and (is_lost := np.isin(numbers, faults)).any():
                first = int(is_lost.argmax())
                place = f"{self._place(raw, first, position)}: {numbers[first]:g}"
                self.notices.count(notice, place, int(is_lost.sum()))
                numbers = np.where(is_lost, np.nan, numbers)
        if suspect is not None and not np.any(numbers == suspect):  # it was a code, which may have hidden another
            suspect = self._suspect_in(numbers, position, unit)
        if suspect is not None:
            self._note_suspect(suspect, numbers == suspect, raw, position)
        return numbers

    def _suspect_in(self, numbers: Array, position: int, unit: Unit | None) -> float | None:
        """The number that may be a dropout, in a column that may be a measured temperature."""
        heading = self.headings[position]
        if unit:
            may_be_a_temperature = TEMPERATURE.measured_in(unit)
        else:
            may_be_a_temperature = names_a_temperature(heading.name) or not heading.text
        if not may_be_a_temperature or _SET_POINT.search(heading.name) or are_beyond_degrees(numbers):
            return None
        return suspected_dropout(numbers)

    def _note_suspect(self, suspect: float, rows: Mask, raw: RawRows, position: int) -> None:
        notice = tr(
            "{name} jumps to exactly {number}, far from its other readings. That was kept: if it means no reading, "
            "add {number} to missing in [log]",
            name=self.headings[position].name,
            number=f"{suspect:.10g}",
        )
        self.notices.count(notice, self._place(raw, int(rows.argmax()), position), int(rows.sum()))

    def _codes_in(self, numbers: Array, position: int, suspect: float | None) -> list[float]:
        """The codes that this block or an earlier one has shown. None are guessed where the rig lists its own."""
        if self.missing:
            return []
        found = evident_codes(numbers)
        if suspect is not None and (
            suspect < _ABSOLUTE_ZERO or (self.is_timed and is_power_on_value(suspect, numbers))
        ):
            found.append(suspect)
        if found:
            self._codes[position].update(found)
            self.notices.add(_CODE_REMEDY)
        return list(self._codes[position])

    def _numbers_in_cells(self, raw: RawRows, position: int, unit: Unit | None) -> Array:
        cells = raw.cells[position]
        numbers, own_units = to_numbers(cells, self.marks.of(position))
        if self.source.typed_numbers and np.isnan(numbers).any():
            numbers, own_units = self._with_typed_commas(numbers, own_units, raw, position)
        numbers = without_fault_numbers(numbers, self.missing)
        if position in self.unit_columns:
            own_units = pc.utf8_trim_whitespace(raw.cells[self.unit_columns[position]])
        if own_units is not None:
            numbers = self._in_one_unit(numbers, own_units, unit, raw, position)
        unreadable = np.isnan(numbers)
        if unreadable.any():
            unreadable &= np.asarray(pc.not_equal(pc.utf8_trim_whitespace(cells), ""))
        name = self.headings[position].name
        self.note_cells(
            unreadable, raw, position, tr("A cell of {name} is not a reading, and counts as missing", name=name)
        )
        return numbers

    def _with_typed_commas(
        self, numbers: Array, own_units: Cells | None, raw: RawRows, position: int
    ) -> tuple[Array, Cells | None]:
        """Adds the cells that a workbook kept as text, and that are numbers only with a decimal comma."""
        cells = raw.cells[position]
        if not pc.any(pc.match_substring(cells, ",")).as_py():
            return numbers, own_units
        others, other_units = to_numbers(cells, "comma")
        rows = np.isnan(numbers) & ~np.isnan(others)
        name = self.headings[position].name
        self.note_cells(
            rows, raw, position, tr("A cell of {name} is text with a decimal comma, and was read", name=name)
        )
        if other_units is not None or own_units is not None:
            own_units = pc.if_else(rows, other_units or "", own_units or "")
        return np.where(rows, others, numbers), own_units

    def _in_one_unit(self, numbers: Array, own_units: Cells, unit: Unit | None, raw: RawRows, position: int) -> Array:
        """Converts the cells whose own unit is not the heading's. One that cannot be converted becomes NaN."""
        heading = self.headings[position]
        for text in own_units.unique().to_pylist():
            is_bare_degrees = text == "°" and (unit is None or TEMPERATURE.measured_in(unit))
            if not text or text == heading.unit_text or is_bare_degrees:
                continue
            rows = np.asarray(pc.equal(own_units, text))
            own = unit_or_none(self.meanings.get(text, text))
            if own is None or unit is None or not own.converts_to(unit):
                numbers = np.where(rows, np.nan, numbers)
                continue
            numbers = np.where(rows, own.convert(numbers, unit), numbers)
            if own != unit:
                self.note_cells(
                    rows,
                    raw,
                    position,
                    tr("A cell of {name} is in {text}, and was converted", name=heading.name, text=text),
                )
        return numbers

    def note_cells(self, faulty: Mask, raw: RawRows, position: int, notice: str) -> None:
        """Counts the faulty rows under a notice, which quotes the first one's cell."""
        if faulty.any():
            first = int(faulty.argmax())
            cell = raw.cells[position][first].as_py().strip()[:30]
            self.notices.count(notice, f'{self._place(raw, first, position)}: "{cell}"', int(faulty.sum()))

    def _place(self, raw: RawRows, row: int, position: int) -> str:
        return tr("line {line}", line=self.source.lines_in_file(raw.line_numbers, position)[row])
