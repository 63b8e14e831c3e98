"""One figure from its keys.

Each name in `y` and `y2` is a layer: its rows, chosen and perhaps averaged, with x and y in the axes' units, and parted
into groups. A group has one colour in every layer. Its measured rows become markers, hollow where a flag doubts them,
and those that are sound may be fitted. Its designs become a line. The `curves` come last, and the caption gathers what
a reader needs to know of all this.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from config.arrays import Array, Index, Mask
from config.documents.schema import Mistake, errors_under_key
from config.errors import suggest
from config.language import listed, tr
from config.model.figures import AUTO, CurveKeys, FigureKeys
from reduction.figures.axes import AxisName, Scale, scale_of
from reduction.figures.captions import SCATTER_ALONE, caption_of
from reduction.figures.curves import Curve, path
from reduction.figures.dataset import Dataset, Group
from reduction.figures.fits import fit_series
from reduction.figures.grouping import MOST_SERIES, design_lines, few_profiles, is_automatic, series_names
from reduction.figures.layers import Layer, NamedFit
from reduction.figures.selecting import amount_of
from reduction.figures.variables import Variable
from reduction.framework.charts import Chart, Series, Style, parity_guides
from reduction.framework.flags import with_shared_flags
from reduction.framework.point_tables import POINT
from reduction.framework.typesetting import joined_by, printed_unit, rich, tr_rich
from reduction.output.formatting import as_range

FIT_COLUMNS = ["figure", "series", "parameter", "value", "u95", "y", "y unit", "x", "x unit", "points", "r2"]
_OTHER_POINTS = tr("other points")
_DESIGN = tr("design")
_MOST_GROUPS = 24  # beyond which a legend would fill the page


@dataclass(frozen=True)
class BuiltFigure:
    """A chart, with its rows of fits.csv, the variables that it shows and what its reader should be told."""

    chart: Chart
    fits: pd.DataFrame
    variables: Sequence[Variable]
    notices: Sequence[str]


def build_figure(name: str, keys: FigureKeys, dataset: Dataset, *, is_default: bool = False) -> BuiltFigure:
    """Raises Mistake, whose key is one of the figure's own. A default leaves out the curves that would crowd it."""
    with np.errstate(all="ignore"):
        return _Builder(name, keys, dataset, is_default).build()


class _Builder:
    def __init__(self, name: str, keys: FigureKeys, dataset: Dataset, is_default: bool) -> None:
        self._name = name
        self._keys = keys
        self._is_default = is_default
        self._notices: list[str] = []
        self._remarks: list[str] = []  # for the caption
        self._fits: list[NamedFit] = []
        self._grouped: dict[tuple[str, bytes], tuple[Dataset, list[str]]] = {}
        with errors_under_key("table"):
            self._dataset = dataset.of_table(keys.table) if keys.table else dataset
        self._check_flags()

        wanted: list[tuple[AxisName, str]] = [*(("y", y) for y in keys.y), *(("y2", y) for y in keys.y2)]
        rows = [self._chosen_rows(y, key) for key, y in wanted]
        self._scales = {"x": scale_of(keys, "x", [data[keys.x] for data in rows[:1]])}
        for axis in dict.fromkeys(key for key, _ in wanted):
            shown = [data[y] for data, (key, y) in zip(rows, wanted, strict=True) if key == axis]
            self._scales[axis] = scale_of(keys, axis, shown)
        self._layers = [self._layer(data, y, self._scales[key]) for data, (key, y) in zip(rows, wanted, strict=True)]
        legends = dict.fromkeys(group.legend for layer in self._layers for group in layer.groups)
        self._colours = {legend: colour for colour, legend in enumerate(legends)}

    def build(self) -> BuiltFigure:
        keys = self._keys
        series = [one for at, layer in enumerate(self._layers) for one in self._series(at, layer)]
        series += self._curves(1 + max((one.colour or 0 for one in series), default=0))
        if keys.parity:
            shown = np.concatenate([np.zeros(0), *(np.append(one.x, one.y) for one in series)])
            series = parity_guides(shown, keys.parity / 100) + series
        axes = {key: scale.axis for key, scale in self._scales.items()}
        caption = caption_of(keys, self._layers, self._remarks, self._fits)
        chart = Chart(self._name, caption, axes["x"], axes["y"], series, y2=axes.get("y2"), width=keys.width)
        if not chart.has_data:
            self._notices.append(
                tr("No point has both {x} and {y}, so there is nothing to draw.", x=keys.x, y=keys.y[0])
            )
        variables = {
            one.name: one
            for layer in self._layers
            for one in (layer.x, layer.y, *(layer.data[name] for name in layer.names))
            if not one.is_text and one.name != POINT
        }
        notices = [
            tr("Figure {name}: {notice}", name=self._name, notice=notice) for notice in dict.fromkeys(self._notices)
        ]
        return BuiltFigure(chart, pd.DataFrame(self._fit_rows(), columns=FIT_COLUMNS), [*variables.values()], notices)

    # The rows

    def _check_flags(self) -> None:
        runs = self._dataset.runs
        known = {flag: 1 for run in runs for one in run.analyses.values() for flag in with_shared_flags(one.flags())}
        for flag in self._keys.despite:
            if flag not in known:
                raise Mistake(
                    tr('There is no flag "{flag}". {remedy}', flag=flag, remedy=suggest(flag, known)), "despite"
                )

    def _chosen_rows(self, y: str, key: str, x: str | None = None) -> Dataset:
        """The rows of the points or of the table that these names are of, which meet the figure's `where`."""
        x = x or self._keys.x
        data = self._dataset.for_names([y, x])
        for place, name in ((key, y), ("x", x)):
            with errors_under_key(place):
                data[name]
        with errors_under_key("where"):
            if key in ("y", "y2") and not self._layers_differ(data):
                return data.where(self._keys.where)
            if not data.is_by_point:
                return data
            return data.where({name: wanted for name, wanted in self._keys.where.items() if name in data})

    def _layers_differ(self, data: Dataset) -> bool:
        """Whether these are the rows of another table than the first y's."""
        return data.table != self._dataset.for_names([self._keys.y[0], self._keys.x]).table

    def _layer(self, data: Dataset, y: str, scale: Scale) -> Layer:
        keys = self._keys
        data = data.take(self._drawable(data[keys.x], self._scales["x"]) & self._drawable(data[y], scale))
        data, names = self._with_names(data)
        if keys.average or keys.average_over:
            with errors_under_key("average_over"):
                data = data.averaged(keys.average_over, apart=names if data.has_profiles else [*names, keys.x])
            self._tell_of_means(data, data[y])
        groups = data.grouped(names, finely=not is_automatic(keys.series))
        if len(groups) > _MOST_GROUPS:
            remedy = tr("Name a label or a quantity that was held at a few levels, or choose points with where.")
            raise Mistake(
                tr(
                    "This makes {count} series, which no reader can tell apart. {remedy}",
                    count=len(groups),
                    remedy=remedy,
                ),
                "series",
            )
        if len(groups) == 1 and is_automatic(keys.series):
            groups = data.grouped(())
        x = self._scales["x"].placed(data[keys.x])
        sound = x.sound(keys.despite) & data[y].sound(keys.despite)
        return Layer(data, x, scale.placed(data[y]), scale.key == "y2", names, groups, sound)

    def _drawable(self, variable: Variable, scale: Scale) -> Mask:
        with errors_under_key(scale.key):
            values = scale.placed(variable).values
        if not scale.axis.log:
            return np.isfinite(values)
        if count := np.count_nonzero(values <= 0):
            self._notices.append(
                tr("A logarithmic axis cannot show {count} of the values of {name}.", count=count, name=variable.name)
            )
        return values > 0

    def _with_names(self, data: Dataset) -> tuple[Dataset, list[str]]:
        """The names that the rows are grouped by. Of profiles grouped unasked, only a few are kept."""
        keys = self._keys
        same_rows = (data.table, data.point_of_row.tobytes())
        if same_rows in self._grouped and not data.has_profiles:
            return data, self._grouped[same_rows][1]
        if data.has_profiles and data.is_by_point and keys.series == [AUTO] and self._style(data) != "points":
            few, names = few_profiles(data, keys.prefer)
            shown, whole = (len(np.unique(one.point_of_row)) for one in (few, data))
            if shown < whole and not self._grouped:
                self._remarks.append(tr("{shown} of the {whole} points are shown", shown=shown, whole=whole))
            data = few
        else:
            measured = data if data.is_design.all() else data.take(~data.is_design)
            names = series_names(measured, keys.series, keys.x, keys.prefer)
        self._grouped[same_rows] = data, names
        return data, names

    def _style(self, data: Dataset) -> str:
        """A table of computed profiles is drawn as lines, and anything measured as points."""
        return self._keys.style or ("line" if data.has_profiles and "station" not in data else "points")

    def _tell_of_means(self, data: Dataset, y: Variable) -> None:
        if data.repeats.max(initial=1) > 1:
            fewest, most = int(data.repeats.min()), int(data.repeats.max())
            count = most if fewest == most else as_range(str(fewest), str(most))
            self._remarks.append(tr("Each point is the mean of {count} repeats", count=count))
            if self._keys.error_bars and not y.states_errors:
                self._remarks.append(SCATTER_ALONE)
            return
        notice = tr("No points repeat each other, so none is averaged.")
        if labels := [label for label in data.labels() if data.varies(label)]:
            notice += tr(
                " If one of the labels {labels} only counts the repeats, name it in average_over.",
                labels=", ".join(labels),
            )
        self._notices.append(notice)

    # The series

    def _series(self, at: int, layer: Layer) -> Iterator[Series]:
        """Groups differ in colour, and then layers in marker. With one group, the layers differ in colour."""
        is_alone = len(self._colours) == 1
        is_design = layer.data.is_design & (not layer.data.has_profiles) & (not self._scales["x"].axis.categories)
        sides = [one.y.side for one in self._layers]
        has_sides = len(sides) > 1 and (is_alone or sorted(sides) == ["cold", "hot"])
        lines = 0
        for group in layer.groups:
            look = Series(
                self._legend(at, layer, group),
                np.zeros(0),
                np.zeros(0),
                colour=at if is_alone else self._colours[group.legend],
                side=layer.y.side if has_sides else "",
                variant=at if len(self._layers) > 1 and (is_alone or not has_sides) else None,
                on_second_axis=layer.on_second_axis,
                name=joined_by(", ", filter(None, [layer.y.name * (is_alone or len(sides) > 1), group.legend])),
            )
            measured = group.rows[~is_design[group.rows]]
            designed = group.rows[is_design[group.rows]]
            if len(measured):
                needs_label = len(designed) or self._keys.curves or self._keys.fit
                yield from self._measured(
                    layer, measured, replace(look, label=look.label or tr("measured") * bool(needs_label))
                )
            for line in self._designs(layer, designed, look, beside_points=not is_design.all()):
                lines += line.style != "hollow" or bool(line.label)
                is_spare = is_alone and len(self._layers) == 1 and (len(measured) or lines > 1)
                yield replace(line, colour=lines) if is_spare else line
            if self._keys.fit:
                rows = measured if len(measured) or not is_design.all() else designed
                yield from self._fitted(layer, group, rows, look)

    def _legend(self, at: int, layer: Layer, group: Group) -> str:
        """With several layers and several groups, the first layer names the groups and each other one only itself."""
        own = layer.label_among(self._layers) if len(self._layers) > 1 else ""
        if len(self._layers) > 1 and len(self._colours) > 1 and len(self._layers) * len(self._colours) > MOST_SERIES:
            self._remarks.append(
                tr_rich(
                    "The series are named for {first}, and alike for the rest",
                    first=self._layers[0].label_among(self._layers),
                )
            )
            if not at:
                return group.legend
            return own if group is layer.groups[0] else ""
        return joined_by(", ", filter(None, [own, group.legend])) or (_OTHER_POINTS if len(self._colours) > 1 else "")

    def _measured(self, layer: Layer, rows: Index, look: Series) -> Iterator[Series]:
        style = self._style(layer.data)
        if style != "points":
            x, y = path(layer.data, rows, layer.x, layer.y)
            yield replace(look, x=x, y=y, style="line", label=look.label if style == "line" else "")
        if style != "line":
            yield from self._markers(layer, rows, look)
        elif not layer.data.has_profiles:
            yield from self._markers(layer, rows[~layer.sound[rows]], replace(look, label=""))

    def _markers(self, layer: Layer, rows: Index, look: Series) -> Iterator[Series]:
        label = look.label
        kinds: dict[Style, Index] = {"points": rows[layer.sound[rows]], "hollow": rows[~layer.sound[rows]]}
        for kind, chosen in kinds.items():
            if len(chosen):
                x_u95, y_u95 = (self._bars(variable, chosen) for variable in (layer.x, layer.y))
                x, y = layer.x.values[chosen], layer.y.values[chosen]
                name = rich(look.name, ", flagged" * (kind == "hollow"))
                yield replace(look, label=label, x=x, y=y, style=kind, x_u95=x_u95, y_u95=y_u95, name=name)
                label = ""
        if len(kinds["hollow"]):
            self._remarks.append(
                tr("Hollow markers are flagged, and left out of the fit")
                if self._keys.fit
                else tr("Hollow markers are flagged")
            )

    def _bars(self, variable: Variable, rows: Index) -> Array | None:
        return variable.u95[rows] if self._keys.error_bars and np.isfinite(variable.u95[rows]).any() else None

    def _designs(self, layer: Layer, rows: Index, look: Series, *, beside_points: bool) -> Iterator[Series]:
        """A line for each sweep, and a marker for a design that stands alone."""
        data = layer.data.take(rows)
        sweeps = data.grouped(design_lines(data, (), self._keys.x)) if len(rows) > 1 else data.grouped(())
        for at, sweep in enumerate(sweeps):
            own = rows[sweep.rows]
            words = [look.label if look.label != _OTHER_POINTS else "", sweep.legend]
            if beside_points and _DESIGN not in "".join(words).casefold():
                words.append(_DESIGN)
            label = joined_by(", ", filter(None, words))
            x, y = path(layer.data, own, layer.x, layer.y)
            labelled = replace(look, label=label, variant=at or look.variant)
            is_line = np.ptp(x) > 0 and self._keys.style != "points"
            if is_line or beside_points:
                yield replace(labelled, x=x, y=y, style="line" if is_line else "predicted")
                yield from self._markers(layer, own[~layer.sound[own]], replace(labelled, label=""))
            else:
                yield from self._markers(layer, own, labelled)

    # The fits

    def _fitted(self, layer: Layer, group: Group, rows: Index, look: Series) -> Iterator[Series]:
        keys = self._keys
        assert keys.fit
        with errors_under_key("fit_breaks"):
            breaks = sorted(amount_of(layer.x, written) for written in keys.fit_breaks)
        x = layer.x.values[rows]
        for low, high in pairwise([-np.inf, *breaks, np.inf]):
            within = rows[(x >= low) & (x < high)]
            if not len(within):
                continue
            used = within[layer.sound[within]]
            fit = fit_series(keys.fit, layer.x[used], layer.y[used])
            series = ", ".join(filter(None, [*group.levels, _span(layer.x, low, high)]))
            shown = ", ".join(filter(None, [*group.shown_levels, _shown_span(layer.x, low, high)]))
            if isinstance(fit, str):
                self._notices.append(
                    tr("There is no fit of {name} for {series}: {reason}.", name=layer.y.name, series=shown, reason=fit)
                    if shown
                    else tr("There is no fit of {name}: {reason}.", name=layer.y.name, reason=fit)
                )
                continue
            self._fits.append(NamedFit(series, shown, fit))
            along, middle, lower, upper = fit.curve()
            own = replace(look, label="", x=along, name=rich(look.name, ", fit"))
            if keys.band:
                band = rich(look.name, ", 95 % band")
                yield replace(own, y=(upper + lower) / 2, y_u95=(upper - lower) / 2, style="band", name=band)
            yield replace(own, label=fit.equation() if self._has_equations_in_legend else "", y=middle, style="line")

    @property
    def _has_equations_in_legend(self) -> bool:
        is_alone = len(self._colours) * len(self._layers) == 1
        return self._keys.equation == "legend" or (self._keys.equation == "auto" and is_alone)

    def _fit_rows(self) -> Iterator[tuple[object, ...]]:
        for series, _, fit in self._fits:
            about = (fit.y.name, fit.y.unit, fit.x.name, fit.x.unit, len(fit.x.values), fit.r_squared)
            for parameter, found in fit.parameters.items():
                yield self._name, series, parameter, float(found.value), float(found.u95), *about

    # The curves

    def _curves(self, colour: int) -> list[Series]:
        series: list[Series] = []
        layer = self._layers[0]
        drawn = 0
        for keys in self._keys.curves:
            with errors_under_key("curves", replacing=True):
                curve = self._curve(keys)
                is_of_other_runs = not np.isin(curve.data.run_of_row, layer.data.run_of_row).any()
                if keys.series or is_of_other_runs or not curve.data.is_by_point:
                    found = list(curve.apart(colour, layer.data.run_of_row))
                else:
                    curve, groups = self._by_group(curve, layer)
                    found = list(curve.beside(groups, self._colours, colour, variant=1 + drawn))
            if self._is_default and drawn and len(self._colours) > 1 and len(series) + len(found) > MOST_SERIES:
                break
            series += found
            drawn += bool(found)
            colour = max([colour + bool(found), *(1 + (one.colour or 0) for one in found)])
        return series

    def _curve(self, keys: CurveKeys) -> Curve:
        x = keys.x or self._keys.x
        data = self._chosen_rows(keys.y, "curves", x)
        data = data.take(np.isfinite(data[x].values + data[keys.y].values))
        return Curve(keys, data, self._scales["x"].placed(data[x]), self._scales["y"].placed(data[keys.y]))

    @cached_property
    def _reach(self) -> Array:
        """The x of all points, measured or predicted."""
        marked = [self._curve(keys).x.values for keys in self._keys.curves if keys.style == "points"]
        return np.concatenate([*(layer.x.values for layer in self._layers), *marked])

    def _by_group(self, curve: Curve, layer: Layer) -> tuple[Curve, list[Group]]:
        """The curve's rows for each of the layer's groups. A computed profile is of one point amid the group."""
        is_profile = curve.data.has_profiles and not layer.data.has_profiles
        if is_profile and len(layer.data) and not self._keys.x_limits:
            curve = curve.near(self._reach, log=self._scales["x"].axis.log)
        groups = []
        for group in layer.groups:
            points = np.unique(layer.data.point_of_row[group.rows])
            if is_profile:
                rows = group.rows[np.isin(layer.data.point_of_row[group.rows], curve.data.point_of_row)]
                rows = rows[layer.sound[rows]] if layer.sound[rows].any() else rows
                middle = rows[np.argsort(layer.x.values[rows])][len(rows) // 2 :][:1]
                points = layer.data.point_of_row[middle]
                if len(middle) and len(layer.data) > len(layer.groups):
                    own = (
                        tr("its series' middle point") if len(layer.groups) > 1 else _point(layer.data, int(middle[0]))
                    )
                    self._remarks.append(tr("Each curve is for the conditions of {own}", own=own))
            groups.append(group._replace(rows=np.flatnonzero(np.isin(curve.data.point_of_row, points))))
        return curve, groups


def _span(x: Variable, low: float, high: float) -> str:
    """Such as "Re from 2300", as fits.csv has it."""
    ends = [f"{word} {end:g}" for word, end in (("from", low), ("below", high)) if np.isfinite(end)]
    return f"{x.symbol} {' and '.join(ends)} {printed_unit(x.unit)}".strip() if ends else ""


def _shown_span(x: Variable, low: float, high: float) -> str:
    """The same for people."""
    ends = {low: tr("from {low:g}", low=low), high: tr("below {high:g}", high=high)}
    known = listed(words for end, words in ends.items() if np.isfinite(end))
    return known and f"{x.symbol} {known} {printed_unit(x.unit)}".strip()


def _point(data: Dataset, row: int) -> str:
    number = round(data[POINT].values[row])
    if len(data.runs) > 1:
        return tr("point {number} of {run}", number=number, run=data.runs[data.run_of_row[row]].name)
    return tr("point {number}", number=number)
