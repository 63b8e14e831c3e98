"""Units that the lines above a table give for its columns by name, as in "Temperature = °C"."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from config.units.degrees import with_degree_signs
from config.units.quantities import TEMPERATURE
from config.units.unit import is_common_unit, unit_or_none
from reduction.logs.cells.kinds import Row
from reduction.logs.headings.heading import Heading, fold
from reduction.logs.headings.units import names_a_temperature

_BETWEEN_PIECES = re.compile(r"\s*(?:[\t=:;,()\[\]](?:in )?|\s-+\s|\s\s|\sin\s)\s*")
_UNIT_KEY = re.compile(r"(?i)(?:\w+ )?(?:units?|einheit|satuan|unidad(?:e|es)?|unités?|scale)")
_TEMPERATURE_SYMBOL = re.compile(r"TC? ?\d*|T[_ ]\w+")
_LINES_OF_AN_ENTRY = 3
_LONGEST_LINE = 200


class ListedUnits:
    """The lines above a table's headings, each in pieces."""

    def __init__(self, lines: Sequence[Row]) -> None:
        texts = (with_degree_signs("\t".join(row).strip()[:_LONGEST_LINE]).lstrip("#%*/ ") for row in lines)
        self._lines = [pieces for text in texts if (pieces := list(filter(None, _BETWEEN_PIECES.split(text))))]
        self._places: dict[str, list[tuple[int, int]]] = defaultdict(list)  # of the words that may be names
        for line, pieces in enumerate(self._lines):
            for place, piece in enumerate(pieces[:3]):
                if not piece.isdigit():
                    self._places[fold(piece)].append((line, place))

    def of(self, heading: Heading) -> str:
        """The one unit that is given after the column's name, or in a line of its own just below. "" if none is."""
        units = set()
        for line, place in self._places.get(fold(heading.name), ()):
            units |= _units_among(self._lines[line][place + 1 :]) or self._keyed_below(line)
        if not units and (names_a_temperature(heading.name) or _TEMPERATURE_SYMBOL.fullmatch(heading.name)):
            units = self._of_temperatures
        return next(iter(units)) if len(units) == 1 else ""

    @cached_property
    def _of_temperatures(self) -> set[str]:
        """The scales of lines such as "Unit: °C" and "Temperatures in °C", which give no reading of their own."""
        titled = [line[1] for line in self._lines if len(line) == 2 and names_a_temperature(line[0])]
        return set(filter(_is_a_temperature, filter(_is_a_unit, titled + self._keyed(self._lines))))

    def _keyed_below(self, line: int) -> set[str]:
        return set(self._keyed(self._lines[line + 1 : line + 1 + _LINES_OF_AN_ENTRY])[:1])

    @staticmethod
    def _keyed(lines: Sequence[Sequence[str]]) -> list[str]:
        """The units of lines such as "Unit: °C"."""
        return [line[1] for line in lines if len(line) == 2 and _UNIT_KEY.fullmatch(line[0]) and _is_a_unit(line[1])]


def _units_among(pieces: Sequence[str]) -> set[str]:
    """Among a channel's other settings, K is a thermocouple's type, and a unit after a number is that one's."""
    if len(pieces) > 1:
        after_words = zip(pieces, ["", *pieces], strict=False)
        pieces = [piece for piece, before in after_words if not re.fullmatch(r"[-+\d.,]+", before) and piece != "K"]
    return set(filter(_is_a_unit, pieces))


def _is_a_unit(text: str) -> bool:
    return is_common_unit(text, or_words=True) and not re.fullmatch(r"(?i)[a-z]+\d+|in|min", text)


def _is_a_temperature(text: str) -> bool:
    unit = unit_or_none(text)
    return bool(unit and TEMPERATURE.measured_in(unit))
