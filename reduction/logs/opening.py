"""What kind of file a log is, and so where its lines come from."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from config import runlog
from config.language import tr, tr_counted
from config.lines.keys import LineKeys
from config.model.rig import LogSettings
from config.text import LEGACY_ENCODING
from reduction.logs.captures.terminals import as_table
from reduction.logs.notices import Notices
from reduction.logs.sheets.joining import table_in_sheets, table_in_text
from reduction.logs.sheets.pasted import PastedLines, pasted_lines
from reduction.logs.sheets.transposing import starts_with_a_row_of_times
from reduction.logs.sources.grids import Grid, quoted
from reduction.logs.sources.html_tables import is_markup, markup_sheets
from reduction.logs.sources.odd_rows import with_plain_rows
from reduction.logs.sources.resaved_runs import ResavedRun, is_resaved, saved_cells
from reduction.logs.sources.run_parts import whole_run
from reduction.logs.sources.source import HEAD_LINES, Source, TextFile, first_bytes
from reduction.logs.sources.vector_files import open_matlab, open_tdms
from reduction.logs.sources.workbooks import Workbook, mentions
from reduction.logs.sources.xml_records import xml_rows

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TDMS_SIGNATURE = b"TDSm"
_MATLAB_SIGNATURES = (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")


class OpenedLog(NamedTuple):
    source: Source
    head: list[str]  # its first lines
    settings: LogSettings  # those that apply to these lines
    preamble: runlog.Preamble | None  # of a run log


def open_log(path: Path, settings: LogSettings, line_keys: LineKeys, notices: Notices) -> OpenedLog:
    """Opens a file of any kind as delimited lines. Raises LogError."""
    first = first_bytes(path)
    source = _run_log(path, first, notices)
    if source:  # the settings are for other programs' logs
        source = whole_run(source, notices)
        head = source.head(HEAD_LINES)
        preamble, preamble_lines = _preamble(head, path)
        decimal = source.decimal if isinstance(source, ResavedRun) else None
        return OpenedLog(source, head, LogSettings(header_row=preamble_lines + 1, decimal=decimal), preamble)
    source = _source(path, first, settings, notices)
    head = source.head(HEAD_LINES)
    if isinstance(source, TextFile | PastedLines):
        capture = as_table(source, head, line_keys, notices)
        if capture is source and not settings.interval:  # a rig that gives one counts the columns as they stand
            capture = with_plain_rows(source, head, notices)
        if capture is not source:
            return OpenedLog(capture, capture.head(HEAD_LINES), settings, None)
    return OpenedLog(source, head, settings, None)


def run_log_preamble(path: Path) -> runlog.Preamble | None:
    """What a heatbench run log says above its table; None for any other file."""
    source = _run_log(path, first_bytes(path), Notices())
    return _preamble(source.head(1), path)[0] if source else None


def _run_log(path: Path, first: bytes, notices: Notices) -> Source | None:
    """The lines of a run log, also of one that a spreadsheet has saved. None for any other file."""
    if first.startswith(_WORKBOOK_SIGNATURES):
        if mentions(path, runlog.SIGNATURE):
            book = Workbook(path, notices)
            for rows in map(book.rows, book.names):
                if rows and rows[0] and str(rows[0][0]).startswith(runlog.SIGNATURE):
                    return ResavedRun(path, rows, None, notices)
        return None
    if runlog.SIGNATURE.encode() not in first[:100].replace(b"\0", b""):  # in UTF-16, every other byte is zero
        return None
    file = TextFile(path, first)
    head = file.head(1)
    if is_resaved(head):
        return ResavedRun(path, *saved_cells(file), notices)
    return file if head[0].startswith(runlog.SIGNATURE) else None


def _preamble(head: list[str], path: Path) -> tuple[runlog.Preamble, int]:
    """A run log's preamble, and how many lines it takes."""
    count = next((at for at, line in enumerate(head) if not line.startswith("#")), len(head))
    return runlog.Preamble.parse(head[:count], str(path)), count


def _source(path: Path, first: bytes, settings: LogSettings, notices: Notices) -> Source:
    """Chooses the source by the file's first bytes, since loggers name text files .xls."""
    if first.startswith(_WORKBOOK_SIGNATURES):
        book = Workbook(path, notices)
        rows_of = cache(book.rows)
        if pasted := pasted_lines(path, book.names, rows_of, settings, notices):
            return pasted
        names, rows = table_in_sheets(path, book.names, rows_of, settings, notices)
        description = tr_counted("workbook, sheet {names}", "workbook, sheets {names}", len(names), names=quoted(names))
        return Grid(path, description, rows)
    if first.startswith(_TDMS_SIGNATURE):
        return open_tdms(path, settings.sheet, notices)
    if first.startswith(_MATLAB_SIGNATURES):
        return open_matlab(path, settings.sheet, notices)
    file = TextFile(path, first, settings.encoding)
    if not (settings.encoding or file.encoding.startswith("utf") or file.encoding == LEGACY_ENCODING):
        notices.add(
            tr("The text was read as {encoding}. If names look wrong, set encoding in [log].", encoding=file.encoding)
        )
    if records := xml_rows(file, first):
        return Grid(path, tr("HTML or XML table, {description}", description=file.description), records, "\t")
    if is_markup(file, first):
        sheets = markup_sheets(file)
        _, rows = table_in_sheets(path, list(sheets), sheets.__getitem__, settings, notices)
        return Grid(path, tr("HTML or XML table, {description}", description=file.description), rows, "\t")
    if settings.range or settings.transpose or (settings.transpose is None and starts_with_a_row_of_times(first)):
        return table_in_text(file, settings, notices)
    return file
