"""What surrounds a chart's data: its titles, scales and ticks, and the events and limits drawn across it."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, ScalarFormatter

from config.language import has_decimal_comma, localised, tr, tr_as
from reduction.framework.chart_looks import COLOURS
from reduction.framework.charts import Axis, Chart, MarkKind
from reduction.framework.typesetting import on_two_lines
from reduction.report.mathtext import as_mathtext

PLAIN_POWERS = (-5, 6)  # of ten, between which ticks are written out

_NARROW_LOG_SPAN = 10.0
_NEARLY_LINEAR = 2.5
_ROUND_VALUES = (1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0)
_MOST_NUMBERED_SPANS = 30
_LETTERS_UP = 44  # that fit beside the shortest y axis
_LETTERS_ACROSS = 52  # under the narrowest x axis
_MARKS: dict[MarkKind, tuple[str, str, str]] = {
    "note": ("black", "v", tr("note")),
    "alarm": ("maroon", "X", tr("alarm")),
    "capture": ("green", "o", tr_as("a mark in a figure", "capture")),
    "change": ("pink", "D", tr("change")),
    "gap": ("grey", "s", tr("gap in the log")),
}


def label_axes(chart: Chart, left: Axes, right: Axes | None) -> None:
    """Gives each axis its title, its scale and its ticks."""
    is_narrow = chart.width == "single" and not chart.wide
    _set_up(left, "x", chart.x, 7 if is_narrow else 10, _LETTERS_ACROSS * (1 if is_narrow else 2))
    letters_up = _LETTERS_UP - 10 * chart.wide
    _set_up(left, "y", chart.y, 6 if chart.wide else 8, letters_up)
    if right and chart.y2:
        _set_up(right, "y", chart.y2, 8, letters_up)
    left.tick_params(which="both", top=True, right=not right, width=0.6)


def draw_events(axes: Axes, chart: Chart) -> list[tuple[Any, str]]:
    """Draws the shaded stretches, the marks and the limits. Returns their entries for the legend."""
    along_top = axes.get_xaxis_transform()
    for start, end, label in chart.shaded:
        axes.axvspan(start, end, color=COLOURS["green"], alpha=0.12, linewidth=0)
        if len(chart.shaded) <= _MOST_NUMBERED_SPANS:
            axes.text(
                (start + end) / 2, 1.01, as_mathtext(label), transform=along_top, ha="center", va="bottom", size=8
            )
    entries = []
    for kind, (colour_name, marker, meaning) in _MARKS.items():
        colour = COLOURS[colour_name]
        marks = [mark for mark in chart.marks if mark.kind == kind]
        if not marks:
            continue
        places = [mark.x for mark in marks]
        axes.vlines(places, 0, 1, transform=along_top, color=colour, linewidth=0.5, linestyle=":")
        heads = axes.plot(places, [0.96] * len(places), marker, transform=along_top, color=colour, markersize=4)
        entries.append((heads[0], meaning))
        for mark in marks:
            if mark.end is not None:
                axes.axvspan(mark.x, mark.end, color=colour, alpha=0.25 if kind == "gap" else 0.08, linewidth=0)
        if kind == "note" and len(marks) <= _MOST_NUMBERED_SPANS:
            for mark in marks:
                text = as_mathtext(textwrap.shorten(mark.label, 28, placeholder="…"))
                axes.text(mark.x, 0.92, text, transform=along_top, rotation=90, ha="right", va="top", size=7)
    return entries + _draw_levels(axes, chart)


def _draw_levels(axes: Axes, chart: Chart) -> list[tuple[Any, str]]:
    """Draws the limits that the data come near. A far one would flatten the traces."""
    low, high = axes.get_ylim()
    reach = high - low
    style: dict[str, Any] = {"color": COLOURS["maroon"], "linewidth": 0.7, "linestyle": (0, (2, 2))}
    lines = [
        axes.plot(level.span, [level.y] * 2, **style)[0] if level.span else axes.axhline(level.y, **style)
        for level in chart.levels
        if low - reach <= level.y <= high + reach
    ]
    return [(lines[0], tr("alarm limit"))] if lines else []


def _set_up(axes: Axes, letter: str, axis: Axis, most_intervals: int, most_letters: int) -> None:
    ticks = axes.xaxis if letter == "x" else axes.yaxis
    ticks.set_label_text(as_mathtext(on_two_lines(axis.title) if len(axis.title) > most_letters else axis.title))
    if axis.log:
        axes.set(**{f"{letter}scale": "log"})
    if axis.limits:
        axes.set(**{f"{letter}lim": axis.limits})
    if axis.categories:
        is_crowded = sum(len(word) + 2 for word in axis.categories) > most_letters
        style: dict[str, Any] = {"rotation": 35, "ha": "right"} if is_crowded and letter == "x" else {}
        ticks.set_ticks(range(len(axis.categories)), [as_mathtext(word) for word in axis.categories], **style)
        axes.set(**{f"{letter}lim": (-0.5, len(axis.categories) - 0.5)})
    elif axis.log:
        low, high = ticks.get_view_interval()
        if low > 1e-4 and high < 1e6:  # plain numbers, while they are short
            ticks.set_major_formatter(_plainly)
            ticks.set_minor_formatter(_twos_and_fives if high < 100 * low else lambda *_: "")
        if high < _NARROW_LOG_SPAN * low:  # it may hold no 1, 2 or 5 times a power of ten
            ticks.set_major_formatter(_plainly)
            evenly = MaxNLocator(5, steps=[1, 2, 5, 10])
            ticks.set_major_locator(LogLocator(subs=_ROUND_VALUES) if high > _NEARLY_LINEAR * low else evenly)
            ticks.set_minor_locator(NullLocator())
    else:
        ticks.set_major_locator(MaxNLocator(most_intervals, steps=[1, 2, 5, 10], integer=axis.is_count))
        largest = max(map(abs, ticks.get_view_interval()))
        is_plain = 10.0 ** (PLAIN_POWERS[0] + 1) <= largest < 10.0 ** PLAIN_POWERS[1]
        formatter = _DecimalCommas if has_decimal_comma() else ScalarFormatter
        ticks.set_major_formatter(formatter(useMathText=not is_plain))  # mathematics is slow, so only for its ×10ⁿ


class _DecimalCommas(ScalarFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos).replace(".", "{,}" if self.get_useMathText() else ",")


def _plainly(value: float, _: object) -> str:
    return localised(f"{value:g}")


def _twos_and_fives(value: float, _: object) -> str:
    """Labels only the minor ticks at 2 and 5 times a power of ten."""
    return _plainly(value, _) if f"{value:e}"[0] in "25" else ""
