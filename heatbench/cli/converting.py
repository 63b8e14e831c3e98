"""`heatbench convert` and `heatbench init` in the terminal."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from config.errors import InputError, os_reason
from config.file_names import refuse_unusable
from config.language import tr, tr_counted
from config.lines.keys import line_keys_of
from config.model.rig import Rig, log_settings, packaged_rig, packaged_rigs
from heatbench.cli.console import plain_console, print_table, row_counter
from heatbench.cli.report import print_notices
from reduction.logs.converting import columns_of
from reduction.logs.log_reader import open_table
from reduction.logs.log_table import LogTable
from reduction.output.formatting import format_number
from reduction.output.stored_words import shown_word
from reduction.workflows import jobs
from reduction.workflows.templates import CHANNELS_ONLY, new_rig_text, template_names

_NARROWEST_TITLE = 7


def convert_log(
    log: Path, rig: Rig | None, out: Path | None, settings: Mapping[str, object], decimal_comma: bool
) -> None:
    """Prints what a logger's file holds, and writes it to `out`, if given, as a clean CSV."""
    console = plain_console()
    table = open_table(log, rig, settings)
    rows = 0
    missing = Counter[str]()
    with row_counter() as count:

        def tally(block: pd.DataFrame) -> None:
            nonlocal rows
            rows += len(block)
            missing.update({str(column): int(gaps) for column, gaps in block.isna().sum().items()})
            count(block)

        jobs.convert(table, out, tally, decimal_comma=decimal_comma)
    findings = table.findings() | {"Rows": format_number(rows, ",")}
    titles = [f"{shown_word(name)}: " for name in findings]
    for title, text in zip(titles, findings.values(), strict=True):
        console.print(title.ljust(max(_NARROWEST_TITLE, *map(len, titles))) + text, soft_wrap=True)
    console.print()
    lines = []
    for column in columns_of(table):
        unit = column.unit_text if column.is_numeric else tr("(text)")
        lines.append([str(column.position + 1), column.name, unit, str(missing[column.heading] or "")])
    print_table(console, [tr("Column"), tr("Name"), tr("Unit"), tr("Missing")], lines, left=3)
    print_notices(console, table.notices.sentences())
    if out:
        console.print(
            tr("Wrote {rows} to {out}", rows=tr_counted("{count:,} row", "{count:,} rows", rows), out=out),
            soft_wrap=True,
        )


def print_templates() -> None:
    rows = []
    for name in template_names():
        bench = tr("Only the channels of the log named by --from") if name == CHANNELS_ONLY else packaged_rig(name).name
        rows.append([name, bench])
    rows.append(["study", tr("Not a rig but a study: of the folder named by --from, or an --example")])
    print_table(plain_console(), [tr("Template"), tr("Bench")], rows, left=2)


def start_rig(template: str, log: Path | None, out: Path, settings: Mapping[str, object]) -> None:
    """Writes a new rig file from a template, matched to the log's columns if there is one."""
    rig = packaged_rig(template) if template in packaged_rigs() else None
    table = LogTable(log, log_settings(settings), line_keys_of(rig) if rig else None) if log else None
    text, absent = new_rig_text(template, table)
    refuse_unusable(out)
    try:
        with out.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(
            tr(
                "{out}: cannot create the rig file: {reason}. Name another with --out.",
                out=out,
                reason=os_reason(error),
            )
        ) from None
    if table:
        print_notices(plain_console(), table.notices.sentences())
    print(tr("Wrote {out}. Open it, and put in your own bench's values.", out=out))
    if absent:
        print(
            tr(
                "The log has no column named {absent}. Give each its column; the file lists them.",
                absent=", ".join(absent),
            )
        )
