"""Each column's unit, from its heading, a column beside it or its own cells, or else from above or from its name."""

import itertools
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from statistics import median

from config.units.quantities import TEMPERATURE
from config.units.unit import is_common_unit, unit_or_none
from reduction.logs.cells.kinds import is_time, kind_of
from reduction.logs.cells.numbers import rough_number, split_amount
from reduction.logs.headings.heading import Heading
from reduction.logs.headings.units import names_a_temperature
from reduction.logs.layout.finding import Layout
from reduction.logs.layout.listed_units import ListedUnits
from reduction.logs.layout.named_units import unit_in_name

_CELLS_EXAMINED = 50
_NAMES_COMPARED = 100
_UNIT_WORD = r"(?:unit[sé]?|einheit|satuan|unidad(?:e|es)?|uom|单位|単位|единица)"
_NAMES_UNITS = re.compile(rf"(?i)(?:.*[\W_\d])?{_UNIT_WORD}(?:[\W_]*\d*|.of.measure\w*)")
_NAMES_VALUES = re.compile(r"(?i)val(?:ue|eur|or)|reading|wert|nilai")


def unit_columns(layout: Layout) -> dict[int, int]:
    """Maps the position of each column whose unit stands in the next or the previous one, to that one's position.

    A logger puts all its units on one side, so the side that more of them speak for is taken.
    """
    columns = [at for at in range(len(layout.headings)) if _holds_units(layout, at)]
    before = sum(_claim(layout, at - 1) for at in columns)
    after = sum(_claim(layout, at + 1) for at in columns)
    step = 1 if after > before else -1
    beside = {at + step: at for at in columns if _claim(layout, at + step)}
    return beside or _far_temperature(layout, columns)


def _far_temperature(layout: Layout, columns: list[int]) -> dict[int, int]:
    """Gives a lone column of degrees, with no readings beside it, to the temperatures that state no unit."""
    units = [unit_or_none(cell) for at in columns for cell in set(_filled(layout, at))]
    if len(columns) != 1 or not units or not all(unit and TEMPERATURE.measured_in(unit) for unit in units):
        return {}
    bare = [at for at in layout.value_columns if at < len(layout.headings) and not layout.headings[at].unit_text]
    return {at: columns[0] for at in bare if names_a_temperature(layout.headings[at].name)}


def headings_with_units(layout: Layout, beside: Mapping[int, int], meanings: Mapping[str, str]) -> list[Heading]:
    """The headings, each with the first unit stated for it that is known, or else the first that is stated.

    `beside` is from `unit_columns`, and `meanings` are the user's translations of units as they are written.
    """
    headings = []
    above = layout.preamble[: (layout.header_line or 1) - 1]
    # An upper row of the headings has its units over their own columns, and not after a name.
    listed = ListedUnits(above[:-1] if above and sum(map(bool, above[-1])) > 1 else above)
    for at, heading in enumerate(layout.headings):
        stated = [text for text in (heading.unit_text, _unit_in_cells(layout, at, beside.get(at))) if text]
        meant = [meanings.get(text, text) for text in stated]
        if heading.is_doubtful and len(meant) > 1:
            meant.reverse()
        text = next(filter(unit_or_none, meant), meant[0]) if len(meant) > 1 else "".join(meant)
        if text != heading.unit_text:
            heading = replace(heading, unit_text=text, is_doubtful=False)
        if not stated and heading.text and at in layout.value_columns:
            implied = listed.of(heading) or unit_in_name(heading, layout.headings[:_NAMES_COMPARED], _usual(layout, at))
            heading = replace(heading, unit_text=meanings.get(implied, implied), is_doubtful=bool(implied))
        headings.append(heading)
    return headings


def _usual(layout: Layout, position: int) -> float:
    numbers = map(rough_number, layout.cells(position)[:_CELLS_EXAMINED:10])
    return median([number for number in numbers if number is not None] or [math.nan])


def _unit_in_cells(layout: Layout, position: int, unit_column: int | None) -> str:
    """The unit beside or inside the column's first cell that has one."""
    if unit_column is not None:
        return next(iter(_filled(layout, unit_column)), "")
    written = [amount[1] for amount in map(split_amount, layout.cells(position)[:_CELLS_EXAMINED]) if amount]
    units = list(filter(None, written))
    return units[0] if len(units) > len(written) / 2 else ""


def _filled(layout: Layout, position: int) -> list[str]:
    return [cell.strip() for cell in layout.cells(position) if cell.strip()]


def _holds_units(layout: Layout, position: int) -> bool:
    """Whether the column is headed as one of units, or holds units and has no heading."""
    heading = layout.headings[position].text
    if heading and "unit" not in heading.casefold() and not _NAMES_UNITS.fullmatch(heading):
        return False
    cells = _filled(layout, position)
    if "value" in map(kind_of, cells):
        return False
    if _NAMES_UNITS.fullmatch(heading):
        return True
    if re.search(r"(?i)id$|name|no\.?$", heading):  # which may well hold A or F
        return False
    if set(cells) == {"-"}:  # dashes stand for empty cells, and not for the unit of a ratio
        return False
    is_unit = is_common_unit if heading else unit_or_none
    return 2 * sum(bool(is_unit(cell)) for cell in cells) > len(cells)


def _claim(layout: Layout, position: int) -> int:
    """How well a unit from a neighbouring column would suit this one. 0 if it holds no readings."""
    if position not in layout.value_columns or any(map(is_time, layout.cells(position)[:3])):
        return 0
    heading = layout.headings[position]
    if _NAMES_VALUES.search(heading.name):
        return 3
    numbers = [rough_number(cell) or 0.0 for cell in layout.cells(position)[:_CELLS_EXAMINED]]
    steps = {round(later - earlier, 6) for earlier, later in itertools.pairwise(numbers)}
    counts_rows = len(numbers) > 2 and len(steps) == 1 and min(steps) > 0
    return 1 if counts_rows or heading.unit_text else 2
