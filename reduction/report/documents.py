"""Writing a page in every format that is wanted, with each figure drawn once for all of them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from reduction.framework.charts import Chart
from reduction.output.folder import FIGURES, TABLES
from reduction.output.table_files import csv_bytes
from reduction.output.workbook import ForPeople
from reduction.output.writer import REPORT, WORD_REPORT, ResultsWriter
from reduction.report.chart_data import chart_data
from reduction.report.formats.sheets import add_sheets
from reduction.report.page import Page, file_name
from reduction.tables import BuiltTable

Draw = Callable[[Chart, Sequence[str]], Mapping[str, bytes]]  # gives a chart's pictures by suffix
Order = tuple[Chart, Sequence[str]]  # the arguments of one call of it
DrawAhead = Callable[[Sequence[Order]], Draw]  # starts on the orders elsewhere, and returns what fetches each


def write_documents(
    page: Page,
    writer: ResultsWriter,
    provenance: Mapping[str, Any],
    *,
    is_study: bool = False,
    draw: Draw | None = None,
    draw_ahead: DrawAhead | None = None,
) -> None:
    """Writes the workbook, the figures, the reports and last the provenance.

    A study has its figures in any case, and its workbook starts with the sheets for people.
    """
    output = writer.output
    if draw_ahead:
        draw = draw_ahead([(figure.chart, _suffixes(figure.chart, output.formats)) for figure in page.all_figures])
    writer.write_workbook(provenance, ForPeople(partial(add_sheets, page=page), come_first=is_study))
    if output.has_report or is_study:
        pictures = _write_figures(page, writer, draw or _draw_here)
        for name, contents in _reports(page, pictures, output.formats).items():
            writer.folder.file(name).write_bytes(contents)
    writer.write_provenance(provenance)


def write_table_data(tables: Sequence[BuiltTable], writer: ResultsWriter) -> None:
    """Writes the numbers of the user's own tables, for programs."""
    names: list[str] = []
    for table in tables:
        names.append(file_name(table.name, names))
        writer.add_rows(f"{TABLES}/{names[-1]}", table.frame)


def _suffixes(chart: Chart, formats: Sequence[str]) -> tuple[str, ...]:
    """Those of the chart's pictures. A trace is for the record, and only TeX needs it as a PDF."""
    return ("svg", "png") if chart.wide and "tex" not in formats else ("svg", "pdf", "png")


def _draw_here(chart: Chart, suffixes: Sequence[str]) -> Mapping[str, bytes]:
    from reduction.report import drawing

    return drawing.draw(chart, suffixes)


def _write_figures(page: Page, writer: ResultsWriter, draw: Draw) -> dict[str, Mapping[str, bytes]]:
    """Saves each figure with its data, and returns its files' contents by its name."""
    pictures: dict[str, Mapping[str, bytes]] = {}
    for figure in page.all_figures:
        files = dict(draw(figure.chart, _suffixes(figure.chart, writer.output.formats)))
        if not figure.chart.wide:  # a trace's data are the samples
            files["csv"] = csv_bytes(chart_data(figure.chart), decimal_comma=writer.output.decimal_comma)
        for suffix, contents in files.items():
            writer.folder.file(f"{FIGURES}/{figure.name}.{suffix}").write_bytes(contents)
        pictures[figure.name] = files
    return pictures


def _reports(page: Page, pictures: Mapping[str, Mapping[str, bytes]], formats: Sequence[str]) -> dict[str, bytes]:
    """The contents of each file by its name. A format's library is imported only if it is wanted."""
    files = {}
    if "html" in formats:
        from reduction.report.formats.html import html_document

        files[REPORT] = html_document(page, {name: own["svg"] for name, own in pictures.items()})
    if "docx" in formats:
        from reduction.report.formats.word import word_document

        files[WORD_REPORT] = word_document(page, {name: own["png"] for name, own in pictures.items()})
    if "tex" in formats:
        from reduction.report.formats.tex import tex_files

        files |= {name: text.encode() for name, text in tex_files(page).items()}
    return files
