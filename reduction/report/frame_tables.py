"""A table that programs read, such as a fit's parameters, made fit to print."""

import math
from numbers import Real

import pandas as pd

from config.language import tr
from reduction.framework.typesetting import rich
from reduction.output.formatting import format_number, with_uncertainty
from reduction.output.presentation import TextTable
from reduction.output.stored_words import shown_word
from reduction.report.symbols import name_and_unit

_VALUE = "value"
_U95 = "u95"
_NAMING = ("parameter", "result")  # columns of names that stand for quantities


def printed_frame(frame: pd.DataFrame, caption: str, *, left: int = 1, note: str = "") -> TextTable:
    """The frame with symbols and units for headings. A column `u95` joins the column `value`."""
    columns = {}
    for heading, cells in frame.items():
        name, unit = name_and_unit(str(heading))
        if heading == _VALUE and _U95 in frame:
            texts = list(map(_value, cells, frame[_U95]))
        elif heading in _NAMING:
            texts = [_named(str(cell)) for cell in cells]
        elif heading == "correlation":
            texts = [correlation_name(str(cell)) for cell in cells]
        elif unit == "%" and cells.dtype == float:
            texts = [format_number(cell, ".1f") if math.isfinite(cell) else "" for cell in cells]
        else:
            texts = list(map(_cell, cells))
        if heading != _U95 or _VALUE not in frame:
            columns[heading] = (rich(name, "\n", unit), texts)
    if _U95 in frame and frame[_U95].notna().any():
        note = " ".join([tr("Values are ± their 95 % uncertainty."), note]).strip()
    rows = list(zip(*(texts for _, texts in columns.values()), strict=True))
    return TextTable([title for title, _ in columns.values()], rows, left, caption, note)


def correlation_name(name: str) -> str:
    """Its authors, from a name such as `gungor_winterton`."""
    return name.replace("_", "–").title() if name.islower() else name


def _named(heading: str) -> str:
    name, unit = name_and_unit(heading)
    return rich(name, f" [{unit}]" if unit else "")


def _value(value: float, u95: float) -> str:
    return with_uncertainty(value, u95) if u95 > 0 else _cell(value)


def _cell(cell: object) -> str:
    """A number to four digits, or a count in full."""
    if isinstance(cell, bool) or not isinstance(cell, Real):
        return "" if cell is None or cell is pd.NA else shown_word(str(cell))
    value = float(cell)
    if math.isnan(value):
        return ""
    return format_number(value, ".0f" if 1e4 <= abs(value) < 1e7 else ".4g")
