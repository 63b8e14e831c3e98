"""All the figures of a rig or a study: its own, and those that its analyses have unasked."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import pandas as pd

from config.documents.document import Document
from config.documents.schema import Mistake
from config.model.figures import FIGURES, FigureKeys
from reduction.figures.building import FIT_COLUMNS, BuiltFigure, build_figure
from reduction.figures.dataset import Dataset
from reduction.figures.grouping import runs_along
from reduction.framework.analysis import Figure
from reduction.framework.checks import is_built_in, naming_its_faults
from reduction.framework.faults import AnalysisError


def own_figures(figures: Mapping[str, FigureKeys], dataset: Dataset, document: Document) -> list[BuiltFigure]:
    """Those that a document's [figures] describes. Raises a RigError that lists each one's mistake at its key."""
    built = []
    findings = []
    for name, keys in figures.items():
        try:
            built.append(build_figure(name, keys, scope_of(name, dataset)))
        except Mistake as mistake:
            findings.append(((FIGURES, name, *mistake.key), str(mistake)))
    if findings:
        raise document.errors(findings)
    return built


def scope_of(name: str, dataset: Dataset) -> Dataset:
    """For a figure that replaces a default, such as "hx.balance": with that analysis's names needing no prefix."""
    analysis, dot, _ = name.partition(".")
    return dataset.within(analysis) if dot and any(analysis in run.analyses for run in dataset.runs) else dataset


def declared_figures(dataset: Dataset) -> dict[str, Figure]:
    """The analyses' defaults by their whole names, such as `hx.effectiveness`. The first run that has one gives it."""
    found: dict[str, Figure] = {}
    for run in sorted(dataset.runs, key=lambda run: all(map(run.is_design, run.analyses))):
        for name, analysis in run.analyses.items():
            with naming_its_faults(analysis):
                for figure in analysis.figures():
                    found.setdefault(f"{name}.{figure.name}", figure)
    return found


def default_figures(
    dataset: Dataset, only: Collection[str] | None = None, *, average: bool = False
) -> list[BuiltFigure]:
    """The defaults that these runs give something to show, or `only` those of them, under their whole names."""
    built = []
    with_a_main = set()
    for name, figure in declared_figures(dataset).items():
        analysis = name.partition(".")[0]
        if average:
            figure = replace(figure, keys=figure.keys.model_copy(update={"average": True}))
        one = _default(name, figure, dataset.within(analysis)) if only is None or name in only else None
        if one:
            is_main = figure.main and analysis not in with_a_main
            with_a_main.update([analysis] * is_main)
            built.append(replace(one, chart=replace(one.chart, main=is_main), notices=()))
    return built


def fits_of(figures: Iterable[BuiltFigure]) -> pd.DataFrame:
    """The table of fits.csv."""
    frames = [figure.fits for figure in figures if len(figure.fits)]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=FIT_COLUMNS)


def _default(name: str, figure: Figure, dataset: Dataset) -> BuiltFigure | None:
    """The figure with those of its quantities that the runs have, if that leaves any."""
    keys = figure.keys
    if keys.table and f"{dataset.analysis}.{keys.table}" not in dataset.tables():
        return None
    rows = dataset.of_table(keys.table) if keys.table else dataset

    def has(y: str, x: str | None = None) -> bool:
        x = x or keys.x
        data = rows.for_names([y, x])
        return (
            x in data
            and y in data
            and bool((pd.notna(data[y].values) & (pd.notna(data[x].values) | data[x].is_text)).any())
        )

    analysis = next(run.analyses[dataset.analysis] for run in dataset.runs if dataset.analysis in run.analyses)
    try:
        if not is_built_in(analysis):  # whose author is to hear of a slip
            for wanted in (one for one in (keys.x, *keys.y, *keys.y2) if "." not in one):
                rows.whole_name(wanted)
        kept = {
            "y": [y for y in keys.y if has(y)],
            "y2": [y for y in keys.y2 if has(y)],
            "curves": [curve for curve in keys.curves if has(curve.y, curve.x)],
        }
        if not kept["y"] or (figure.if_varied and not runs_along(rows, keys.x)):
            return None
        built = build_figure(name, keys.model_copy(update=kept), dataset, is_default=True)
    except ValueError as error:
        if not is_built_in(analysis) and len(dataset.runs) == 1:
            raise AnalysisError(f"The {analysis.kind} analysis's figure {figure.name} is wrong. {error}") from None
        return None  # as when runs give one input in units of different kinds
    return built if built.chart.has_data and (built.fits.size or not figure.if_fitted) else None
