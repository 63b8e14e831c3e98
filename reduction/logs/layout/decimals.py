"""Whether each column has a decimal point or a decimal comma."""

from collections import Counter
from collections.abc import Mapping, Sequence

from config.errors import LogError
from config.interfaces import worded
from config.language import tr
from config.units.quantities import TEMPERATURE
from config.units.unit import Unit, parse_unit
from reduction.logs.cells.numbers import DecimalMark, decimal_evidence, rough_number
from reduction.logs.headings.units import names_a_temperature
from reduction.logs.layout.finding import Layout

_COLUMNS_POLLED = 60
_ROWS_POLLED = 200
_HOTTEST = 4000.0  # K, which no probe survives


class DecimalMarks:
    """Finds each column's decimal mark, unless one is `stated` for all.

    A column's own numbers decide, by their form or else by physical sense: 18.771 °C is not 18771 °C. If they cannot,
    the other columns do, provided that they agree.
    """

    def __init__(
        self, layout: Layout, numeric: Sequence[int], stated: DecimalMark | None, origin: str, groups_thousands: bool
    ) -> None:
        self._groups_thousands = groups_thousands
        self._layout = layout
        self._stated = stated
        self._origin = origin
        self._evidence: dict[int, tuple[set[DecimalMark], str | None]] = {}
        self._polled = [] if stated else list(numeric[:_COLUMNS_POLLED])
        self._count_votes()

    def use_units(self, units: Mapping[int, Unit | None]) -> None:
        """Settles the doubtful columns in which a mark for thousands would give an impossible temperature."""
        for position, unit in units.items():
            if unit is None and names_a_temperature(self._layout.headings[position].name):
                unit = parse_unit("degF")  # the scale on which the largest numbers are possible
            if self._stated or unit is None or not TEMPERATURE.measured_in(unit):
                continue
            proven, ambiguous = self._evidence_in(position)
            if proven or not ambiguous:
                continue
            cells = [cell for cell in self._layout.cells(position) if decimal_evidence([cell])[1]]
            if any(not 0 < unit.to_si(1000 * (rough_number(cell) or 0.0)) < _HOTTEST for cell in cells):
                self._evidence[position] = ({"comma" if "," in ambiguous else "point"}, None)
                if position not in self._polled:
                    self._polled.append(position)
        self._count_votes()

    def _count_votes(self) -> None:
        self._votes = Counter(mark for position in self._polled for mark in self._evidence_in(position)[0])
        by_convention: DecimalMark = "comma" if self._layout.delimiter == ";" else "point"
        self.usual = self._stated or max(self._votes, key=self._votes.__getitem__, default=by_convention)

    def of(self, position: int) -> DecimalMark:
        """The column's mark. Raises a LogError where a guess could misread its numbers."""
        if self._stated:
            return self._stated
        proven, ambiguous = self._evidence_in(position)
        if len(proven) == 1:
            return next(iter(proven))
        if not proven and (not ambiguous or len(self._votes) == 1):
            return self.usual
        if self._layout.delimiter == "," and (proven or "," not in str(ambiguous)):
            return "point"
        seen: DecimalMark = "comma" if "," in str(ambiguous) else "point"
        if not proven and (not self._groups_thousands or self._marks_above_table() == {seen}):
            return seen
        name = self._layout.headings[position].name
        doubt = (
            tr("{name} has both decimal points and commas", name=name)
            if proven
            else tr('in {name}, "{ambiguous}" is ambiguous', name=name, ambiguous=ambiguous)
        )
        raise LogError(
            worded(
                tr(
                    '{origin}: {doubt}. Set decimal = "point" or "comma" in [log], or use --decimal.',
                    origin=self._origin,
                    doubt=doubt,
                ),
                tr('{origin}: {doubt}. Set decimal = "point" or "comma" in [log].', origin=self._origin, doubt=doubt),
            )
        )

    def _marks_above_table(self) -> set[DecimalMark]:
        """The marks of the numbers in the file's settings, which the same program wrote."""
        return decimal_evidence(cell for row in self._layout.preamble for cell in row[1:])[0]

    def _evidence_in(self, position: int) -> tuple[set[DecimalMark], str | None]:
        if position not in self._evidence:
            self._evidence[position] = decimal_evidence(self._layout.cells(position)[:_ROWS_POLLED])
        return self._evidence[position]
