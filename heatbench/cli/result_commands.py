"""The commands that turn logs and designs into results."""

import gc
import itertools
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from config.errors import InputError
from config.language import tr
from heatbench.cli import log_options
from heatbench.cli.log_options import (
    Cells,
    DateOrder,
    Decimal,
    Encoding,
    HeaderRow,
    Interval,
    Rows,
    Sheet,
    TimeColumn,
    TimeUnit,
    Transpose,
)

if TYPE_CHECKING:
    from reduction.logs.merging import Merge
    from reduction.output.writer import Output

results_app = typer.Typer()

Folder = Annotated[Path, Option(metavar="DIR", help=tr("The folder for the results."))]
Formats = Annotated[str, Option(metavar="LIST", help=tr("Any of csv, parquet, xlsx, html, docx and tex."))]
DecimalComma = Annotated[bool, Option("--decimal-comma", help=tr("Write CSV with decimal commas and semicolons."))]
Draws = Annotated[int, Option("--monte-carlo", metavar="DRAWS", help=tr("Check each point's uncertainty; try 20000."))]
DrawSeed = Annotated[int, Option("--seed", min=0, help=tr("Of the Monte Carlo draws."))]
_USUAL_FORMATS = "csv,xlsx,html"


@results_app.command(help=tr("Reduce logs to their samples, points and a report."))
def reduce(
    context: typer.Context,
    logs: Annotated[
        list[Path], Argument(metavar="LOG...", help=tr("Run logs, other programs' files, or folders of them."))
    ],
    out: Folder,
    rig: Annotated[
        Path | None, Option(metavar="RIG.toml", help=tr("Default: that of the log's review, or a run log's own."))
    ] = None,
    formats: Formats = _USUAL_FORMATS,
    decimal_comma: DecimalComma = False,
    window: Annotated[
        list[str] | None, Option(metavar="FROM-TO", help=tr("Make this stretch a point, like 10min-15min. Repeatable."))
    ] = None,
    from_start: Annotated[
        bool, Option("--from-start", help=tr("Count each --window from the log's first row, not by its own clock."))
    ] = False,
    no_review: Annotated[bool, Option("--no-review", help=tr("Leave aside what LOG.review.toml decides."))] = False,
    rows: Rows = None,
    merge: Annotated[
        list[Path] | None, Option(metavar="LOG", help=tr("Another instrument's log of the run. Repeatable."))
    ] = None,
    offset: Annotated[
        list[str] | None, Option(metavar="TIME", help=tr("Added to a merged log's times; one for each."))
    ] = None,
    tolerance: Annotated[str | None, Option(metavar="TIME", help=tr("How far from a row a merged one may be."))] = None,
    worked_point: Annotated[
        int | None, Option(min=1, metavar="N", help=tr("The point that the report works through."))
    ] = None,
    draws: Draws = 0,
    seed: DrawSeed = 0,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    cells: Cells = None,
    transpose: Transpose = None,
    header_row: HeaderRow = None,
    time: TimeColumn = None,
    time_unit: TimeUnit = None,
    encoding: Encoding = None,
    interval: Interval = None,
) -> None:
    gc.set_threshold(1_000_000)  # the imports make many objects and no garbage
    draw_ahead = None
    if len(logs) == 1 and logs[0].is_file() and re.search("html|docx|tex", formats.lower()):
        from heatbench.drawing_helpers import DrawingHelpers

        draw_ahead = context.with_resource(DrawingHelpers()).begin  # first, so that they load while we do
    from config.model.rig import read_rig
    from heatbench.cli.reducing import reduce_logs
    from reduction.steady.windows import counted_as
    from reduction.workflows.jobs import Job

    gc.freeze()
    gc.set_threshold(50_000)
    job = Job(_output(out, formats, decimal_comma), draws, seed, worked_point, draw_ahead)
    if from_start and not window:
        raise InputError(tr("--from-start goes with --window, as in --window 0s-80s --from-start."))
    windows = counted_as([log_options.window(text) for text in window or ()], from_start=from_start)
    merges = _merges(merge or [], offset or [], tolerance)
    settings = log_options.stated_settings(
        date_order=date_order,
        decimal=decimal,
        sheet=sheet,
        cells=cells,
        transpose=transpose,
        header_row=header_row,
        time=time,
        time_unit=time_unit,
        encoding=encoding,
        interval=interval,
        rows=rows,
    )
    reduce_logs(logs, read_rig(rig) if rig else None, settings, job, windows, merges, uses_review=not no_review)


@results_app.command(help=tr("Size or rate an exchanger, or evaluate any analysis, without a log."))
def design(
    rig: Annotated[Path, Argument(metavar="RIG", help=tr("A rig file whose inputs are all constants."))],
    out: Folder,
    formats: Formats = _USUAL_FORMATS,
    decimal_comma: DecimalComma = False,
    draws: Draws = 0,
    seed: DrawSeed = 0,
) -> None:
    from config.model.rig import read_rig
    from heatbench.cli.console import row_counter
    from heatbench.cli.report import print_results, print_written
    from reduction.engine.reducer import Reducer
    from reduction.workflows import jobs

    output = _output(out, formats, decimal_comma)
    with row_counter():
        reducer = Reducer(read_rig(rig))
        results = jobs.design(reducer, jobs.Job(output, draws, seed))
    print_results(reducer.rig.name, results)
    print_written(out, output.formats)


@results_app.command(help=tr("Set runs side by side, and say which differences exceed their uncertainty."))
def compare(
    runs: Annotated[
        list[Path], Argument(metavar="RUN...", help=tr("Logs, folders of results or designs; baseline first."))
    ],
    rig: Annotated[
        list[Path] | None, Option(metavar="RIG.toml", help=tr("For the logs: once for all of them, or once for each."))
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help=tr("A folder for every point's comparison and a report."))
    ] = None,
    formats: Formats = _USUAL_FORMATS,
    decimal_comma: DecimalComma = False,
    instruments: Annotated[
        str,
        Option(
            metavar="auto|same|different", help=tr("Whether the runs share their instruments; auto goes by the rigs.")
        ),
    ] = "auto",
) -> None:
    from config.model.rig import read_rig
    from heatbench.cli.console import row_counter
    from heatbench.cli.report import print_comparison, print_written
    from reduction.engine.comparison import compare_runs
    from reduction.engine.shared_errors import instruments_from
    from reduction.workflows.runs import distinct_names, is_log, notices_of, open_run, write_comparison

    stated = instruments_from(instruments)
    logs = [path for path in runs if is_log(path)]
    if rig and (not logs or len(rig) not in (1, len(logs))):
        raise InputError(
            tr(
                "--rig is given {count} times for {logs} logs. Give it once, or once for each log.",
                count=len(rig),
                logs=len(logs),
            )
        )
    rigs = itertools.cycle([read_rig(path) for path in rig or ()])  # one alone serves every log
    output = _output(out, formats, decimal_comma) if out else None
    with row_counter():
        opened = []
        for name, path in zip(distinct_names(runs), runs, strict=True):
            its_rig = next(rigs, None) if path in logs else None
            opened.append(open_run(name, path, its_rig))
        comparison = compare_runs(opened, stated)
        if output:
            write_comparison(opened, comparison, output, [*runs, *(rig or ())])
    print_comparison(comparison, notices_of(opened))
    if output:
        print_written(output.folder, output.formats)


@results_app.command(
    help=tr("Make the tables, figures and reports of many runs. A second time, only what changed is redone.")
)
def study(
    file: Annotated[Path, Argument(metavar="STUDY.toml", help=tr("Start one with: heatbench init study"))],
    out: Folder,
    formats: Annotated[
        str, Option(metavar="LIST", help=tr("Any of csv, parquet, xlsx, html, docx and tex."))
    ] = f"{_USUAL_FORMATS},docx",
    decimal_comma: DecimalComma = False,
) -> None:
    from heatbench.cli.studying import make_study

    make_study(file, _output(out, formats, decimal_comma))


@results_app.command(help=tr("Write a logger's file as a clean CSV, and say what was detected."))
def convert(
    log: Annotated[Path, Argument(metavar="LOG", help=tr("Any logger's file or workbook."))],
    out: Annotated[
        Path | None, Option(metavar="FILE.csv", help=tr("Without it, only says what the log holds."))
    ] = None,
    rig: Annotated[
        Path | None, Option(metavar="RIG.toml", help=tr("Read the log as this rig would, a capture by its pattern."))
    ] = None,
    decimal_comma: DecimalComma = False,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    cells: Cells = None,
    transpose: Transpose = None,
    header_row: HeaderRow = None,
    time: TimeColumn = None,
    time_unit: TimeUnit = None,
    encoding: Encoding = None,
    interval: Interval = None,
) -> None:
    from config.model.rig import read_rig
    from heatbench.cli.converting import convert_log

    settings = log_options.stated_settings(
        date_order=date_order,
        decimal=decimal,
        sheet=sheet,
        cells=cells,
        transpose=transpose,
        header_row=header_row,
        time=time,
        time_unit=time_unit,
        encoding=encoding,
        interval=interval,
    )
    convert_log(log, read_rig(rig) if rig else None, out, settings, decimal_comma)


@results_app.command(help=tr("Start a rig file from a template, or a study from a folder of logs."))
def init(
    context: typer.Context,
    template: Annotated[
        str | None, Argument(metavar="[TEMPLATE]", help=tr('Or "study". Without one, they are listed.'))
    ] = None,
    log: Annotated[
        Path | None, Option("--from", metavar="LOG", help=tr("A log whose columns to match; for a study, a folder."))
    ] = None,
    out: Annotated[
        Path,
        Option(metavar="FILE.toml", help=tr("The file to create. A study's is study.toml; an example is a folder.")),
    ] = Path("rig.toml"),
    example: Annotated[str | None, Option(metavar="NAME", help=tr("For a study: the example to copy."))] = None,
    rig: Annotated[Path | None, Option(metavar="RIG.toml", help=tr("For a study: the rig of its logs."))] = None,
    list_templates: Annotated[bool, Option("--list", help=tr("List the templates."))] = False,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    cells: Cells = None,
    transpose: Transpose = None,
    header_row: HeaderRow = None,
    time: TimeColumn = None,
    time_unit: TimeUnit = None,
    encoding: Encoding = None,
    interval: Interval = None,
) -> None:
    from heatbench.cli.converting import print_templates, start_rig

    if template != "study" and (example or rig):
        raise InputError(tr("--example and --rig are for a study, as in: heatbench init study --example radiators"))
    if template is None or (list_templates and template != "study"):
        print_templates()
        return
    settings = log_options.stated_settings(
        date_order=date_order,
        decimal=decimal,
        sheet=sheet,
        cells=cells,
        transpose=transpose,
        header_row=header_row,
        time=time,
        time_unit=time_unit,
        encoding=encoding,
        interval=interval,
    )
    if template != "study":
        start_rig(template, log, out, settings)
        return
    if settings:
        raise InputError(tr("How a study's logs are read is in its rig file's [log]. Make that first, and give --rig."))
    from heatbench.cli.studying import start_study

    source = context.get_parameter_source("out")
    start_study(log, example, rig, None if source and source.name == "DEFAULT" else out)


def _output(out: Path, formats: str, decimal_comma: bool) -> "Output":
    from reduction.output.writer import Output, format_names

    return Output(out, format_names(formats), decimal_comma)


def _merges(logs: list[Path], offsets: list[str], tolerance: str | None) -> "list[Merge]":
    """Pairs each --merge with its --offset and the one --tolerance."""
    from reduction.logs.merging import Merge

    offsets_fit = not offsets or len(offsets) == len(logs)
    if not offsets_fit or (tolerance and not logs):
        raise InputError(
            tr("--offset and --tolerance go with --merge: give one --offset for each merged log, or none.")
        )
    within = None if tolerance is None else abs(log_options.signed_seconds(tolerance, "--tolerance"))
    seconds = [log_options.signed_seconds(text, "--offset") for text in offsets] or [0.0] * len(logs)
    return [Merge(log, offset, within) for log, offset in zip(logs, seconds, strict=True)]
