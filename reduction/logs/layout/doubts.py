"""Signs that a table's cells may not stand under their headings, or that some lines or units were passed over."""

from collections.abc import Sequence

from config.language import tr
from config.units.unit import unit_or_none
from reduction.logs.cells.kinds import SPACES, filled_width, holds_readings, is_time, kind_of
from reduction.logs.headings.header_rows import PROCESSING
from reduction.logs.headings.heading import Heading
from reduction.logs.headings.unit_mentions import units_mentioned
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
            elif len(row) == len(layout.first_row) > 2 and sum(kind_of(cell) == "value" for cell in row) > 1:
                notices.count(
                    tr("A line of numbers above the table was skipped, and no headings were found"),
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


def note_unused_units(layout: Layout, headings: Sequence[Heading], numeric: Sequence[int], notices: Notices) -> None:
    """Tells of the first unit above the rows that no column was given, if some column of readings has none."""
    bare = [at for at in numeric if not headings[at].unit_text and not layout.counts_rows(at)]
    if not bare:
        return
    given = {unit_or_none(heading.unit_text) for heading in headings}
    for number, row in enumerate(layout.preamble, start=1):
        is_a_heading = layout.header_line is not None and number >= layout.header_line
        cells = [row[at] for at in bare if at < len(row)] if is_a_heading and len(row) > 1 else [" ".join(row)]
        for unit in (unit for cell in cells for unit in units_mentioned(cell)):
            if is_a_heading or unit_or_none(unit) not in given:
                notices.add(
                    tr(
                        'Line {line} mentions "{unit}", which was not taken for a unit. A column with no unit, such '
                        'as "{name}", is read in that of its channel, so check that.',
                        line=number,
                        unit=unit,
                        name=headings[bare[0]].name,
                    )
                )
                return
    _note_words_under_names(layout, headings, bare, notices)


def _note_words_under_names(layout: Layout, headings: Sequence[Heading], bare: Sequence[int], notices: Notices) -> None:
    """Tells of a word just above the rows and under a column's name, where a unit unknown to us would stand."""
    if layout.header_line is None or layout.header_line == len(layout.preamble):
        return
    row = layout.preamble[-1]
    for at in bare:
        cell = row[at].strip() if at < len(row) else ""
        if kind_of(cell) == "text" and cell in headings[at].aliases and not PROCESSING.fullmatch(cell):
            notices.add(
                tr(
                    '"{cell}" under the heading "{name}" was not taken for a unit. The column is read in that of its '
                    "channel, so check that.",
                    cell=cell[:40],
                    name=headings[at].name,
                )
            )
            return
