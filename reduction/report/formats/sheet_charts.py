"""Figures as a workbook's own charts, which the user can restyle. Their numbers are on a sheet of their own."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from config.arrays import Array
from config.language import tr
from reduction.framework.chart_looks import COLOURS, Look, looks
from reduction.framework.charts import Axis, Chart, Series
from reduction.framework.typesetting import printed_unit
from reduction.output.workbook import Workbook
from reduction.report.formats.text import FIGURE, printable
from reduction.report.page import NumberedFigure

_SHEET = tr("Figure data")
_MOST_ROWS = 20_000  # of one figure; Excel is slow to draw more
_MOST_SERIES = 250  # Excel's limit, nearly
_WIDTH, _HEIGHT, _GAP = 520, 380, 20  # pixels
_ROWS_A_CHART = 20
_ACROSS = 2
_LONGEST_TITLE = 130
_CROSSES = ("x", "plus", "star")
_MARKERS = ("circle", "square", "triangle", "diamond", *_CROSSES)
_DASHES = ("solid", "dash", "dash_dot", "round_dot", "long_dash", "long_dash_dot_dot")
_UNNAMED = {
    "line": tr("curve"),
    "dashed": tr("curve"),
    "points": tr("points"),
    "hollow": tr("hollow"),
    "predicted": tr("predicted"),
    "guide": tr("guide"),
}
_EDGES = {1: tr("upper edge of the band"), -1: tr("lower edge of the band")}
_OF_FIRST_AXES = ("major_gridlines", "crossing", "label_position")
_X, _X_U95, _Y, _Y_U95 = range(1, 5)  # the columns of the data


def add_charts(book: Workbook, sheet: Any, row: int, figures: Sequence[NumberedFigure]) -> None:
    """Places the figures on the sheet from this row down. Traces are left out: they are in the samples."""
    fitting = [figure for figure in figures if _suits_a_workbook(figure.chart)]
    if not fitting:
        return
    data = _DataSheet(book)
    for at, figure in enumerate(fitting):
        down, across = divmod(at, _ACROSS)
        options = {"x_offset": across * (_WIDTH + _GAP), "y_offset": _GAP // 2, "description": _literal(figure.caption)}
        sheet.insert_chart(row + down * _ROWS_A_CHART, 1, _chart(book, data, figure), options)
    sheet.set_h_pagebreaks(list(range(row, row + len(fitting) * _ROWS_A_CHART // _ACROSS, 2 * _ROWS_A_CHART)))


def _suits_a_workbook(chart: Chart) -> bool:
    rows = sum(len(series.x) for series in chart.series)
    return not chart.wide and rows <= _MOST_ROWS and len(list(_drawn(chart))) <= _MOST_SERIES


class _DataSheet:
    """The numbers of every chart, one series under another."""

    def __init__(self, book: Workbook) -> None:
        self._sheet = book.add_sheet(_SHEET)
        self._sheet.set_column(0, _Y_U95, 28)
        self._sheet.fit_to_pages(1, 0)
        self._bold = book.style(bold=True)
        self._heading = book.style(bold=True, bottom=1, text_wrap=True)
        self._row = -1
        self._y_axis: Axis | None = None

    def start_figure(self, title: str) -> None:
        self._sheet.write_string(self._row + 1, 0, printable(title), self._bold)
        self._row += 2
        self._y_axis = None

    def add(self, name: str, series: Series, x_axis: Axis, y_axis: Axis) -> dict[int, tuple[list[Any], list[Any]]]:
        """Writes a series, and returns the cells and the numbers of each column that has any."""
        if y_axis is not self._y_axis:
            self._y_axis = y_axis
            titles = [text for axis in (x_axis, y_axis) for text in (axis.title, f"± {printed_unit(axis.unit)}")]
            for at, title in enumerate([tr("Series"), *titles]):
                self._sheet.write_string(self._row, at, printable(title), self._heading)
            self._row += 1
        arrays = {_X: series.x, _X_U95: series.x_u95, _Y: series.y, _Y_U95: series.y_u95}
        is_drawn = np.isfinite(series.x + series.y)
        columns = {at: _cells(array, is_drawn) for at, array in arrays.items() if array is not None}
        first = self._row
        for place in range(len(series.x)):
            self._sheet.write_string(self._row, 0, printable(name))
            for at, numbers in columns.items():
                if numbers[place] != "":
                    self._sheet.write_number(self._row, at, numbers[place])
            self._row += 1
        return {
            at: ([self._sheet.name, first, at, self._row - 1, at], numbers)
            for at, numbers in columns.items()
            if any(number != "" for number in numbers)
        }

    def formula(self, cells: list[Any]) -> str:
        """The cells as error bars want them."""
        from xlsxwriter.utility import quote_sheetname, xl_range_abs

        return f"={quote_sheetname(cells[0])}!{xl_range_abs(*cells[1:])}"


def _cells(values: Array, is_drawn: Array) -> list[Any]:
    return [
        value if known else "" for value, known in zip(values.tolist(), np.isfinite(values) & is_drawn, strict=True)
    ]


def _chart(book: Workbook, data: _DataSheet, figure: NumberedFigure) -> Any:
    chart = figure.chart
    first_sentence = textwrap.shorten(figure.caption.partition(". ")[0].rstrip("."), _LONGEST_TITLE, placeholder=" …")
    title = f"{FIGURE} {figure.number}. {first_sentence}" + (f". {chart.stamp}" if chart.stamp else "")
    data.start_figure(title)
    native = book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    unlisted = []
    drawn = sorted(_drawn(chart), key=lambda pair: pair[0].on_second_axis)  # the order of Excel's legend
    for at, (series, look) in enumerate(drawn):
        is_on_y2 = bool(series.on_second_axis and chart.y2)
        name = series.label or series.name or _UNNAMED.get(series.style, series.style)
        columns = data.add(name, series, chart.x, chart.y2 if is_on_y2 and chart.y2 else chart.y)
        options = {"name": _literal(name), "y2_axis": is_on_y2, **_style(series, look)}
        options["categories"], options["categories_data"] = columns[_X]
        options["values"], options["values_data"] = columns[_Y]
        for key, column in (("x_error_bars", _X_U95), ("y_error_bars", _Y_U95)):
            if column in columns:
                options[key] = _error_bars(data.formula(columns[column][0]), columns[column][1], look)
        native.add_series(options)
        if not series.label:
            unlisted.append(at)
    native.set_title({"name": _literal(title), "name_font": {"size": 10, "bold": False}})
    native.set_x_axis(_axis(chart.x, [series.x for series, _ in drawn]))
    native.set_y_axis(_axis(chart.y, [series.y for series, _ in drawn if not series.on_second_axis]))
    if chart.y2:
        second = _axis(chart.y2, [series.y for series, _ in drawn if series.on_second_axis])
        native.set_y2_axis({key: second[key] for key in second if key not in _OF_FIRST_AXES})
    has_legend = len(drawn) - len(unlisted) > 1
    native.set_legend({"position": "bottom", "delete_series": unlisted} if has_legend else {"none": True})
    native.set_size({"width": _WIDTH, "height": _HEIGHT})
    return native


def _drawn(chart: Chart) -> Iterator[tuple[Series, Look]]:
    """The series that have points. A band becomes its two edges, as a scatter chart cannot shade."""
    for series, look in zip(chart.series, looks(chart), strict=True):
        if not np.isfinite(series.x + series.y).any():
            continue
        if series.style != "band":
            yield series, look
        elif series.y_u95 is not None and np.isfinite(series.x + series.y + series.y_u95).any():
            for sign, name in _EDGES.items():
                yield replace(series, label="", name=name, y=series.y + sign * series.y_u95, y_u95=None), look


def _style(series: Series, look: Look) -> dict[str, Any]:
    colour = COLOURS[look.colour]
    if series.style in ("points", "hollow", "predicted"):
        marker = {"type": _MARKERS[look.variant % len(_MARKERS)], "size": 6, "border": {"color": colour}}
        if series.style == "predicted":
            marker["type"] = _CROSSES[look.variant % len(_CROSSES)]
        is_open = series.style == "hollow" or marker["type"] in _CROSSES
        marker["fill"] = {"none": True} if is_open else {"color": colour}
        return {"marker": marker, "line": {"none": True, "color": colour}}
    dashes = {"line": _DASHES[look.variant % len(_DASHES)], "dashed": "dash"}.get(series.style, "square_dot")
    width = 1.25 if series.style in ("line", "dashed") else 0.5
    return {"marker": {"type": "none"}, "line": {"color": colour, "width": width, "dash_type": dashes}}


def _error_bars(cells: str, numbers: list[Any], look: Look) -> dict[str, Any]:
    return {
        "type": "custom",
        "plus_values": cells,
        "minus_values": cells,
        "plus_data": numbers,
        "minus_data": numbers,
        "line": {"color": COLOURS[look.colour], "width": 0.5},
    }


def _axis(axis: Axis, values: Sequence[Array]) -> dict[str, Any]:
    title = axis.title
    options: dict[str, Any] = {
        "name_font": {"size": 10, "bold": False},
        "major_gridlines": {"visible": True, "line": {"color": "#e3e6ea"}},
        "crossing": "min",
        "label_position": "low",
    }
    if axis.log:
        options["log_base"] = 10
        positive = np.concatenate([np.zeros(0), *(one[one > 0] for one in values)])
        if len(positive):  # Excel would start at 1
            options["min"] = 10.0 ** np.floor(np.log10(positive.min()))
    if axis.categories:  # a scatter chart has only numbers on its axes
        title = f"{title} ({', '.join(f'{at}: {name}' for at, name in enumerate(axis.categories))})"
        options |= {"major_unit": 1, "min": -1, "max": len(axis.categories)}
    if axis.limits:
        options["min"], options["max"] = axis.limits
    return {"name": _literal(title), **options}


def _literal(text: str) -> str:
    """A title that stays a title. One like `Sheet!A1` would be taken for a cell, but not with a word joiner in it."""
    return printable(text)[:250].replace("!", "!\u2060")
