"""Signs that a table's cells may not stand under their headings, or that some of its lines were passed over."""

from collections.abc import Sequence

from config.language import tr
from reduction.logs.cells.kinds import SPACES, filled_width, holds_readings, is_time, kind_of
from reduction.logs.layout.finding import Layout
from reduction.logs.notices import Notices

_LEAST_ROWS_OF_A_TABLE = 3


def note_layout_doubts(layout: Layout, numeric: Sequence[int], notices: Notices) -> None:
    """Adds a notice for each sign. `numeric` are the positions of the columns of readings."""
    reach = max(numeric, default=0) + 1
    if layout.early_end and layout.early_end < reach:
        first = layout.headings[layout.early_end].name
        notices.add(tr('Some rows end early, so the columns from "{first}" on are empty in them.', first=first))
    if layout.header_line is None:
        for number, row in enumerate(layout.preamble, start=1):
            if holds_readings(row) and is_time(row[0]) and is_time(layout.first_row[0]):
                notices.count(
                    tr("A row above the table is not shaped like its rows, and was skipped"),
                    tr("line {line}", line=number),
                )
        return
    named = len(layout.preamble[layout.header_line - 1])
    if 1 < named < reach and not layout.headings[reach - 1].text:
        notices.add(
            tr(
                "The rows have {reach} cells under {named} headings, matched from the left. Check the columns: "
                "decimal commas or an unheaded first column would shift them.",
                reach=reach,
                named=named,
            )
        )
    elif named == len(layout.headings) - 1 and not layout.headings[0].text:
        notices.add(tr("The rows have one cell more than the headings, so the first column was taken to have none."))
    if named > len(layout.first_row) and not all(heading.text for heading in layout.headings[1:reach]):
        notices.add(tr("The headings have gaps, and more cells than the rows. Check that each stands over its column."))
    widest = max(map(filled_width, layout.sample), default=0)
    if layout.delimiter == SPACES and len(layout.headings) > widest:
        notices.add(
            tr(
                "The headings have {count} words over {widest} columns, matched from the left. Check the columns: a "
                "space inside a heading would shift them. Put such a heading in quotes.",
                count=len(layout.headings),
                widest=widest,
            )
        )
    for number, row in enumerate(layout.preamble[layout.header_line :], start=layout.header_line + 1):
        is_row_like = len(row) == len(layout.first_row) and any(
            kind_of(cell) == "value" and "." in cell for cell in row
        )
        if holds_readings(row) or (is_row_like and not any(heading.aliases for heading in layout.headings)):
            notices.count(
                tr("A line of numbers under the headings was taken for settings"), tr("line {line}", line=number)
            )
    above = enumerate(layout.preamble[: layout.header_line - 1], start=1)
    passed_over = [number for number, row in above if holds_readings(row) and holds_readings(row[:1], fewest=1)]
    if len(passed_over) >= _LEAST_ROWS_OF_A_TABLE:
        text = tr("A line of numbers above the headings is not shaped like the table's rows, and was skipped")
        notices.count(text, tr("line {line}", line=passed_over[0]), len(passed_over))
