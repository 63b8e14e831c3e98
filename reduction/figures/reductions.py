"""The figures of one reduction: its rig's own, and its analyses' defaults, which are made only when they are wanted."""

from dataclasses import replace
from functools import cached_property

from config.errors import RigError
from config.language import tr
from config.model.rig import Rig
from reduction.engine.reduced_runs import ReducedRun
from reduction.engine.results import BUDGET, OWN_FIGURES, PointResults
from reduction.figures.building import BuiltFigure
from reduction.figures.dataset import Dataset
from reduction.figures.figure_sets import declared_figures, default_figures, fits_of, own_figures
from reduction.framework.charts import Chart

FITS = "fits"


def with_figures(rig: Rig, results: PointResults) -> PointResults:
    """The results with figures among their exhibits, and with the fits and notices of the rig's own.

    A figure that these points cannot give becomes a notice, for it must not cost the user the results.
    """
    if not len(results.points):
        return results
    figures = _Figures(rig, results)
    notices = list(results.notices)
    for name, keys in rig.figures.items():
        try:
            (built,) = own_figures({name: keys}, figures.dataset, rig.document)
        except RigError as error:
            notices.append(tr("A figure is left out. {error}", error=error))
        else:
            figures.own.append(built)
            notices += built.notices
    fits = fits_of(figures.own)
    tables = {**results.tables, FITS: fits} if len(fits) else results.tables
    return replace(results, figures=figures, tables=tables, notices=notices)


class _Figures:
    """Gives the charts by analysis when it is called."""

    def __init__(self, rig: Rig, results: PointResults) -> None:
        self._rig = rig
        self._results = results
        self.own: list[BuiltFigure] = []

    def __call__(self) -> dict[str, list[Chart]]:
        return self._charts

    @cached_property
    def dataset(self) -> Dataset:
        results = self._results
        analyses = {name: evaluation.bound.analysis for name, evaluation in results.evaluations.items()}
        tables = results.tables_to_draw
        return Dataset(
            [ReducedRun(self._rig.name, analyses, results.points, (), self._rig, tables[BUDGET], tables=tables)]
        )

    @cached_property
    def _charts(self) -> dict[str, list[Chart]]:
        declared = declared_figures(self.dataset)
        own = {figure.chart.name: figure.chart for figure in self.own}
        defaults = {one.chart.name: one.chart for one in default_figures(self.dataset, declared.keys() - own.keys())}
        charts = {OWN_FIGURES: [chart for name, chart in own.items() if name not in declared and chart.has_data]}
        for name, figure in declared.items():
            analysis = name.partition(".")[0]
            chart = replace(own[name], main=figure.main) if name in own else defaults.get(name)
            if chart:
                charts.setdefault(analysis, []).append(replace(chart, name=figure.name))
        return charts
