"""Lines below a table's start that would change what its columns mean."""

from collections.abc import Sequence

from config.units.unit import is_common_unit, unit_or_none
from reduction.logs.headings.heading import Heading, fold
from reduction.logs.layout.finding import Layout


def changed_heading(layout: Layout, row: Sequence[str], positions: Sequence[int]) -> str | None:
    """A cell of this line of text that names another column, or gives this one another unit."""
    if layout.header_line is None or row in layout.preamble:
        return None
    names = [fold(Heading.parse(cell).name) for cell in layout.preamble[layout.header_line - 1]]
    cells = {at: Heading.parse(row[at]) for at in positions if at < min(len(row), len(names)) and row[at].strip()}
    all_units = all(is_common_unit(cell.text.strip("[]()")) for cell in cells.values())
    is_full_width = len(row) >= len(names) - 1
    for at, cell in cells.items():
        name = fold(cell.name)
        if all_units or name == names[at]:
            unit = unit_or_none(cell.text.strip("[]()") if all_units else cell.unit_text)
            if unit and unit != unit_or_none(layout.headings[at].unit_text):
                return cell.text
        elif name in names and is_full_width:
            return cell.text
    return None
