"""Charts drawn by matplotlib at a journal's widths, as SVG, PDF and PNG, with their numbers as CSV."""

import io
import logging
import math
import threading
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from reduction.framework.chart_looks import COLOURS, Look, looks
from reduction.framework.charts import Chart, Series
from reduction.report.axes import PLAIN_POWERS, draw_events, label_axes
from reduction.report.mathtext import as_mathtext

SUFFIXES = ("svg", "pdf", "png", "csv")
WIDTHS_MM = {"single": 90.0, "one-and-a-half": 140.0, "double": 190.0}
DPI = 300

_HEIGHTS_MM = {"single": 70.0, "one-and-a-half": 88.0, "double": 105.0}  # without the legend
_STRIP_HEIGHT_MM = 60.0
_MM = 1 / 25.4  # inches
_LETTER_MM = 1.4  # the mean width of one in the legend
_HANDLE_MM = 11.0
_LEGEND_ROW_MM = 4.1
_MOST_VECTOR_POINTS = 2000

_CROSSES = "*+x123"  # for predictions, so that a hollow marker means only a flag
_MARKERS = "os^DvPX*<>hp"
_DASHES: tuple[Any, ...] = (
    "-",
    (0, (5, 2)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (1, 1.3)),
    (0, (9, 2)),
    (0, (4, 1, 1, 1, 1, 1)),
)
_STYLE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with matplotlib; the first suits Times
    "mathtext.fontset": "stix",
    "text.parse_math": True,
    "text.usetex": False,
    "font.size": 10,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": PLAIN_POWERS,
    "grid.color": "#e3e6ea",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "svg.hashsalt": "heatbench",
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}
_NO_DATE: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}  # the same chart, the same bytes
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings and its parser are global

for _talkative in ("matplotlib.mathtext", "fontTools"):
    logging.getLogger(_talkative).setLevel(logging.ERROR)


def draw(chart: Chart, suffixes: Sequence[str] = SUFFIXES, *, decimal_comma: bool = False) -> dict[str, bytes]:
    """The chart as the contents of these files, by suffix."""
    files = {}
    if pictures := [suffix for suffix in suffixes if suffix != "csv"]:
        with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = _figure(chart)
            files = {suffix: _file_contents(figure, suffix) for suffix in pictures}
    if "csv" in suffixes:
        from reduction.output.table_files import csv_bytes  # here, as a process that only draws needs no pandas
        from reduction.report.chart_data import chart_data

        files["csv"] = csv_bytes(chart_data(chart), decimal_comma=decimal_comma)
    return files


def warm_up() -> None:
    """Loads the fonts, the parser of mathematics and each format's code, which the first chart would wait for."""
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE):
        figure = Figure((0.1, 0.1))
        figure.text(0, 0, r"1 $\mathit{T}_{\text{in}}$")
        for suffix in ("svg", "pdf", "png"):
            _file_contents(figure, suffix)


def width_mm(chart: Chart) -> float:
    """How wide the chart is drawn."""
    return WIDTHS_MM["double" if chart.wide else chart.width]


def _figure(chart: Chart) -> Figure:
    figure = Figure(layout="constrained", dpi=DPI)
    FigureCanvasAgg(figure)  # one renderer measures each text once, for the layout and the PNG
    left = figure.add_subplot()
    left.grid(visible=True)
    right = left.twinx() if chart.y2 else None
    # Where solid and dashed mean something, dashes cannot also tell the curves apart.
    dashes_are_taken = any(series.style == "dashed" for series in chart.series)
    entries = []
    for series, look in zip(chart.series, looks(chart), strict=True):
        if np.isfinite(series.x + series.y).any():
            axes = right if right and series.on_second_axis else left
            handle = _plot(axes, series, look, dashes_are_taken=dashes_are_taken)
            if series.label:
                entries.append((handle, series.label))
    label_axes(chart, left, right)
    entries += draw_events(left, chart)
    if chart.stamp:
        top = None if right else 1.0  # finding it is slow, and only a second axis's ×10ⁿ can be in the way
        pad = 11 if chart.shaded else 2
        left.set_title(as_mathtext(chart.stamp), loc="right", size=7, color="#6b7580", pad=pad, y=top)
    legend_height = _add_legend(figure, chart, entries) if len(entries) > 1 or (entries and chart.wide) else 0.0
    height = _STRIP_HEIGHT_MM if chart.wide else _HEIGHTS_MM[chart.width]
    figure.set_size_inches(width_mm(chart) * _MM, (height + legend_height) * _MM)
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)  # laid out once, and not again for each file
    for axes in figure.axes:
        _pin_titles(axes)
    return figure


def _pin_titles(axes: Axes) -> None:
    """Keeps the axes' titles where they are, or each file would measure every tick's label again to place them."""
    for axis in (axes.xaxis, axes.yaxis):
        axis.get_tightbbox()  # which places it
        place = axis.label.get_transform().transform(axis.label.get_position())
        axis.set_label_coords(*axes.transAxes.inverted().transform(place))


def _add_legend(figure: Figure, chart: Chart, entries: list[tuple[Any, str]]) -> float:
    """Puts the legend under the axes, in as many columns as fit, and returns its height in mm."""
    handles, labels = zip(*entries, strict=True)
    room = width_mm(chart) - 4
    most_letters = int((room - _HANDLE_MM) / _LETTER_MM)
    texts = [
        _wrapped(as_mathtext(label), most_letters) if len(label) > most_letters else as_mathtext(label)
        for label in labels
    ]
    widest = _HANDLE_MM + _LETTER_MM * min(most_letters, max(map(len, labels)))
    rows = math.ceil(len(labels) / max(1, int(room / widest)))
    columns = math.ceil(len(labels) / rows)
    figure.legend(
        handles,
        texts,
        loc="outside lower center",
        ncols=columns,
        columnspacing=1.2,
        labelspacing=0.3,
        handlelength=2.3,
    )
    return _LEGEND_ROW_MM * (rows + sum(text.count("\n") for text in texts)) + 2


def _wrapped(mathtext: str, letters: int) -> str:
    """Broken into lines at spaces, but never inside mathematics."""
    lines = [""]
    for word in mathtext.split(" "):
        line = lines[-1]
        is_in_mathematics = (line.count("$") - line.count(r"\$")) % 2
        if line and not is_in_mathematics and _printed_length(f"{line} {word}") > letters:
            lines.append(word)
        else:
            lines[-1] = f"{line} {word}".lstrip()
    return "\n".join(lines)


def _printed_length(mathtext: str) -> int:
    for markup in (r"\mathit", r"\text", r"\dot", "{", "}", "$", "_", "^"):
        mathtext = mathtext.replace(markup, "")
    return len(mathtext)


def _file_contents(figure: Figure, suffix: str) -> bytes:
    buffer = io.BytesIO()
    options: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if suffix == "png" else {}
    figure.savefig(buffer, format=suffix, dpi=DPI, metadata=_NO_DATE.get(suffix), **options)
    return buffer.getvalue()


def _plot(axes: Axes, series: Series, look: Look, *, dashes_are_taken: bool) -> Any:
    """Draws one series, and returns its handle for the legend."""
    colour = COLOURS[look.colour]
    marker = _MARKERS[look.variant % len(_MARKERS)]
    if series.style == "guide":
        return axes.plot(series.x, series.y, color="#6b7580", linewidth=0.7, linestyle=":" if look.variant else "-")[0]
    if series.style == "band":
        half = np.zeros_like(series.y) if series.y_u95 is None else series.y_u95
        return axes.fill_between(series.x, series.y - half, series.y + half, color=colour, alpha=0.14, linewidth=0)
    if series.style in ("line", "dashed"):
        style: dict[str, Any] = {"linestyle": _DASHES[look.variant % len(_DASHES)]}
        if dashes_are_taken:
            style = {
                "linestyle": _DASHES[series.style == "dashed"],
                "marker": marker,
                "markevery": 0.2,
                "markersize": 2.5,
            }
        return axes.plot(series.x, series.y, color=colour, linewidth=1.1, **style)[0]
    if series.style == "predicted":
        cross = _CROSSES[look.variant % len(_CROSSES)]
        return axes.plot(series.x, series.y, cross, color=colour, markersize=5, markeredgewidth=0.8)[0]
    return axes.errorbar(
        series.x,
        series.y,
        xerr=series.x_u95,
        yerr=series.y_u95,
        fmt=marker,
        color=colour,
        markerfacecolor="white" if series.style == "hollow" else colour,
        markersize=4.2,
        markeredgewidth=0.8,
        elinewidth=0.6,
        rasterized=len(series.x) > _MOST_VECTOR_POINTS,
        zorder=3,
    ).lines[0]
