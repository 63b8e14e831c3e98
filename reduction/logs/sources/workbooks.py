"""The cells of a spreadsheet's sheets: .xlsx, .xlsm, .xls and .ods."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from config.diagnostics import log_fault
from config.errors import LogError
from config.language import tr
from reduction.logs.notices import Notices
from reduction.logs.sources.grids import Rows, check_span, trimmed
from reduction.logs.sources.stray_cells import without_far_rows, without_stray_cells

MAX_BYTES = 1_000_000_000  # unpacked
_BYTES_SEARCHED = 1 << 20  # of each part of a workbook
_DAY_ZERO = datetime(1899, 12, 31)  # noqa: DTZ001 (a spreadsheet has no zones)


class Workbook:
    """A workbook, whose sheets are read when they are asked for."""

    def __init__(self, path: Path, notices: Notices) -> None:
        import python_calamine

        self._path = path
        self._notices = notices
        with _refusing(path):
            check_size(path)
            content = without_stray_cells(path, path.read_bytes(), notices)
            self._book = python_calamine.load_workbook(io.BytesIO(content))  # by content, whatever its name
        sheets = self._book.sheets_metadata
        self.names = [sheet.name for sheet in sheets]
        self._charts = [sheet.name for sheet in sheets if sheet.typ == python_calamine.SheetTypeEnum.ChartSheet]

    def rows(self, name: str) -> Rows:
        """The sheet's cells, from A1 on."""
        if name in self._charts:
            return []
        with _refusing(self._path):
            sheet = self._book.get_sheet_by_name(name)
            if sheet.start is None:
                return []
            top, left = sheet.start
            check_span(self._path, top + sheet.height, left + sheet.width)
            margin = [""] * left
            rows = [trimmed(margin + row if left else row) for row in sheet.iter_rows()]
        return _with_midnights(without_far_rows(rows, self._notices))


def mentions(path: Path, text: str) -> bool:
    """Whether the text comes early in the workbook. This is much quicker than opening it."""
    with _refusing(path):
        if not zipfile.is_zipfile(path):
            content = path.read_bytes()
            return text.encode() in content or text.encode("utf-16-le") in content
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                with archive.open(name) as part:
                    if text.encode() in part.read(_BYTES_SEARCHED):
                        return True
    return False


def check_size(path: Path) -> None:
    """Refuses a file that would take too much memory once unpacked."""
    size = path.stat().st_size
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    if size > MAX_BYTES:
        raise LogError(
            tr(
                "{path}: it holds over {max_bytes:g} GB, which is the limit. Export it as CSV.",
                path=path,
                max_bytes=MAX_BYTES / 1e9,
            )
        )


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    """Turns whatever a damaged workbook raises into a LogError."""
    import python_calamine

    try:
        yield
    except (LogError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        if not isinstance(error, python_calamine.CalamineError | zipfile.BadZipFile | OSError):
            log_fault(f"Opening the workbook {path.name}", error)
        raise LogError(
            tr("{path}: cannot open the workbook: {error}. Save it again, or as CSV.", path=path, error=error)
        ) from None


def _with_midnights(rows: Sequence[Any]) -> Rows:
    """Puts the time back on each instant at midnight, which calamine gives as a bare date."""
    timed = {at for row in rows[:500] for at, cell in enumerate(row) if isinstance(cell, datetime)}
    for row in rows:
        for at in timed:
            if at < len(row) and type(row[at]) is date:
                row[at] = datetime.combine(row[at], time())
    return _with_long_durations(rows)


def _with_long_durations(rows: Sequence[Any]) -> Rows:
    """Makes durations of a column of times that runs past 24 h, where calamine goes on with dates in 1900."""
    clocks = {at for row in rows[:500] for at, cell in enumerate(row) if isinstance(cell, time)}
    for at in clocks:
        held = [row for row in rows if at < len(row) and isinstance(row[at], date | time)]
        if any(isinstance(row[at], date) and row[at].year == _DAY_ZERO.year + 1 for row in held):
            previous: object = None
            for row in held:
                is_end_of_first_day = row[at] == time() and isinstance(previous, timedelta) and previous.seconds > 0
                row[at] = previous = timedelta(days=1) if is_end_of_first_day else _as_duration(row[at])
    return rows


def _as_duration(cell: date | time) -> object:
    if isinstance(cell, time):
        return datetime.combine(_DAY_ZERO, cell) - _DAY_ZERO
    instant = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    return instant - _DAY_ZERO if instant.year == _DAY_ZERO.year + 1 else cell
