"""Leaving out the cells that lie far from all others on a sheet.

calamine allocates the whole rectangle that a sheet's cells span, so one stray cell in a far corner costs gigabytes.
It is taken out of an .xlsx file before that is read, and out of other workbooks' rows afterwards.
"""

import io
import re
import zipfile
from collections import Counter
from pathlib import Path
from typing import IO

from config.language import tr
from config.model.cell_ranges import column_letters, column_number
from reduction.logs.notices import Notices
from reduction.logs.sources.grids import Rows, check_span

_FILLED_CELL = rb'<(?:\w+:)?c (?:[^>]*? )??r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>'
_ADDRESS = re.compile(_FILLED_CELL)
_WHOLE_CELL = re.compile(_FILLED_CELL + rb".*?(?:</(?:\w+:)?c>|\Z)", re.DOTALL)
_HARMLESS_SPAN = 200_000  # cells
_SPARSE = 50  # cells spanned for each one that is filled
_FAR_ROWS = 1000
_FAR_COLUMNS = 100
_NOTICE = tr("A cell far from all others was left out")


def without_stray_cells(path: Path, content: bytes, notices: Notices) -> bytes:
    """The workbook without the cells that lie far from all others. Raises LogError if it still spans too many."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        mended = {}
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    rows, columns, filled = _extent(sheet)
                if rows * columns > max(_HARMLESS_SPAN, _SPARSE * filled):
                    mended[name] = _main_cells(path, archive.read(name), notices)
                else:
                    check_span(path, rows, columns)
        if not mended:
            return content
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as written:
            for name in set(archive.namelist()):
                written.writestr(name, mended[name] if name in mended else archive.read(name))
    return copy.getvalue()


def without_far_rows(rows: Rows, notices: Notices) -> Rows:
    """The rows of a nearly empty sheet, down to the last that is not far below the others."""
    width = max(map(len, rows), default=0)
    if len(rows) * width <= max(_HARMLESS_SPAN, _SPARSE * sum(map(len, rows))):
        return rows
    cells = Counter({at: len(row) - row.count("") for at, row in enumerate(rows) if row})
    end = _busiest_stretch(cells, _FAR_ROWS).stop
    for at, count in cells.items():
        if at >= end:
            notices.count(_NOTICE, f"{column_letters(len(rows[at]))}{at + 1}", count)
    return rows[:end]


def _extent(sheet_xml: IO[bytes]) -> tuple[int, int, int]:
    """The sheet's last row and last column, and about how many of its cells are filled."""
    rows = 0
    columns = 0
    filled = 0
    while piece := sheet_xml.read(1 << 22):
        if addresses := _ADDRESS.findall(piece):
            named = {letters for letters, _ in addresses}
            columns = max(columns, *(column_number(letters.decode()) for letters in named))
            rows = max(rows, *map(int, {row for _, row in addresses}))
            filled += len(addresses)
    return rows, columns, filled


def _main_cells(path: Path, sheet_xml: bytes, notices: Notices) -> bytes:
    """The sheet's XML with only its biggest cluster of cells."""
    addresses = _ADDRESS.findall(sheet_xml)
    rows = _busiest_stretch(Counter(int(row) for _, row in addresses), _FAR_ROWS)
    in_those_rows = Counter(column_number(letters.decode()) for letters, row in addresses if int(row) in rows)
    columns = _busiest_stretch(in_those_rows, _FAR_COLUMNS)
    check_span(path, rows[-1], columns[-1])

    def kept(cell: re.Match[bytes]) -> bytes:
        letters = cell[1].decode()
        if int(cell[2]) in rows and column_number(letters) in columns:
            return cell[0]
        notices.count(_NOTICE, f"{letters}{int(cell[2])}")
        return b""

    return _WHOLE_CELL.sub(kept, sheet_xml)


def _busiest_stretch(cells: Counter[int], far: int) -> range:
    """Of the stretches of rows or columns that lie `far` apart, the one with most cells."""
    stretches: list[list[int]] = []
    for number in sorted(cells):
        if not stretches or number - stretches[-1][-1] > far:
            stretches.append([])
        stretches[-1].append(number)
    busiest = max(stretches, key=lambda numbers: sum(cells[number] for number in numbers))
    return range(busiest[0], busiest[-1] + 1)
