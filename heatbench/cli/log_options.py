"""The options that say how to read a log. Each stands for a key of the rig file's [log] table."""

import re
from typing import Annotated, Literal

from typer import Option

from config.errors import InputError
from config.language import tr
from heatbench.cli.options import seconds

DateOrder = Annotated[Literal["dmy", "mdy", "ymd"] | None, Option(help=tr("How to read a date like 03/04/25."))]
Decimal = Annotated[
    Literal["point", "comma"] | None, Option(help=tr("The log's decimal mark, if 1,234 leaves a doubt."))
]
Sheet = Annotated[str | None, Option(metavar="NAME", help=tr("A workbook's sheet, or a TDMS group."))]
Cells = Annotated[str | None, Option("--range", metavar="B4:H20", help=tr("The table's cells, with its headings."))]
Transpose = Annotated[bool | None, Option("--transpose/--no-transpose", help=tr("Whether each run is a column."))]
HeaderRow = Annotated[int | None, Option(min=1, metavar="LINE", help=tr("The line of the headings."))]
TimeColumn = Annotated[
    list[str] | None, Option("--time", metavar="COLUMN", help=tr("Its heading or number; twice for date and time."))
]
TimeUnit = Annotated[Literal["ms", "s", "min", "h", "day"] | None, Option(help=tr("Of times that are bare numbers."))]
Rows = Annotated[
    Literal["points", "samples", "one-point"] | None,
    Option(help=tr("What the rows are. one-point averages the whole log.")),
]
Interval = Annotated[str | None, Option(metavar="TIME", help=tr("Between the rows of a log with no times, like 10s."))]
Encoding = Annotated[str | None, Option(metavar="NAME", help=tr("Of the log's text, like cp1251."))]


def stated_settings(
    *,
    date_order: str | None,
    decimal: str | None,
    sheet: str | None,
    cells: str | None,
    transpose: bool | None,
    header_row: int | None,
    time: list[str] | None,
    time_unit: str | None,
    encoding: str | None,
    interval: str | None,
    rows: str | None = None,
) -> dict[str, object]:
    """The options that were given, as the keys and values of [log]."""

    def by_name_or_number(text: str) -> str | int:
        return int(text) if text.isdecimal() else text

    settings = {
        "date_order": date_order,
        "decimal": decimal,
        "sheet": sheet and by_name_or_number(sheet),
        "range": cells,
        "transpose": transpose,
        "header_row": header_row,
        "time": [by_name_or_number(column) for column in time or ()],
        "time_unit": time_unit,
        "encoding": encoding,
        "interval": interval and f"{seconds(interval, '--interval')!r} s",
        "rows": rows,
    }
    return {key: value for key, value in settings.items() if value or value is False}


def signed_seconds(text: str, flag: str) -> float:
    """Parses a time such as 90s, -2min or 0:10:00. `flag` names its option in the error."""
    from config.units.quantities import DURATION, parse_si

    if clock := re.fullmatch(r"\s*(-?)(\d+):([0-5]\d):([0-5]\d)\s*", text):
        minus, hours, minutes, second = clock.groups()
        total = 3600.0 * int(hours) + 60 * int(minutes) + int(second)
        return -total if minus else total
    try:
        return parse_si(text, DURATION)
    except ValueError:
        raise InputError(
            tr('{flag}: "{text}" is not a time. Write it like 90s, 10min or 0:10:00.', flag=flag, text=text)
        ) from None


def window(text: str) -> tuple[float, float]:
    """Parses a --window such as 10min-15min, to its start and end in seconds."""
    ends = [signed_seconds(end, "--window") for end in re.split("[-–]", text)]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(
            tr('--window: "{text}" is not a stretch of elapsed time. Write 10min-15min or 0:10:00-0:15:00.', text=text)
        )
    return ends[0], ends[1]
