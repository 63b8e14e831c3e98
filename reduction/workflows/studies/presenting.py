"""A loaded study's figures and tables, built from their keys and written to files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, cast

from config.documents.document import Document
from config.documents.schema import Key, Mistake
from config.errors import InputError, suggest
from config.language import tr
from config.model.figures import FIGURES, FigureKeys
from config.model.study import SIMULATED, StudyFile
from config.model.tables import TABLES, TableKeys
from reduction.figures.building import BuiltFigure, build_figure
from reduction.figures.figure_sets import declared_figures, default_figures, fits_of, scope_of
from reduction.framework.charts import Chart
from reduction.framework.typesetting import rich
from reduction.output.writer import Output
from reduction.report.finished_study import FinishedStudy
from reduction.tables import BuiltTable, build_table
from reduction.workflows.studies.cache import CACHE_FOLDER, Cache, digest_of
from reduction.workflows.studies.loading import LoadedStudy
from reduction.workflows.studies.notices import assumptions_about, is_all_simulated, notices_about, simulated_sentence
from reduction.workflows.studies.progress import UNWATCHED, Progress

Keys = TypeVar("Keys", bound=FigureKeys | TableKeys)
Built = TypeVar("Built")


def cache_in(results: Path) -> Cache:
    """The cache that a folder of results keeps."""
    if results.is_file():
        raise InputError(tr("{results}: this is a file, but the results need a folder. Name another.", results=results))
    return Cache(results / CACHE_FOLDER)


def study_figure(loaded: LoadedStudy, name: str, keys: FigureKeys) -> BuiltFigure:
    """One figure, as the study would draw it. Raises Mistake, under the figure's own key that is wrong."""
    return _marked_figure(
        loaded, build_figure(name, _averaged(keys, loaded.study.keys), scope_of(name, loaded.dataset))
    )


def study_table(loaded: LoadedStudy, name: str, keys: TableKeys) -> BuiltTable:
    """One table, as the study would print it. Raises Mistake, under the table's own key that is wrong."""
    table = build_table(name, _averaged(keys, loaded.study.keys) if keys.kind == "points" else keys, loaded.dataset)
    stamp = _stamp(loaded)
    if keys.kind == "saturation" or not stamp:
        return table
    text = replace(table.text, caption=_with_sentence(table.text.caption, stamp))
    share = "yes" if is_all_simulated(loaded.runs) else "partly"
    return replace(table, text=text, frame=table.frame.assign(**{SIMULATED: share}))


def finish_study(loaded: LoadedStudy) -> FinishedStudy:
    """Builds every figure and table. Raises RigError for their mistakes, or InputError if no run has results."""
    study = loaded.study
    if not loaded.runs:
        reasons = "\n".join(dict.fromkeys(loaded.failures.values()))
        raise InputError(tr("No run of the study could be reduced.\n{reasons}", reasons=reasons))
    builder = _Builder(loaded)
    figures = builder.own(FIGURES, study.keys.figures, study_figure)
    figures += builder.usual_figures()
    tables = builder.own(TABLES, study.keys.tables, study_table) or builder.usual_tables()
    builder.raise_mistakes()
    of_figures = [notice for figure in figures for notice in figure.notices]
    of_tables = [notice for table in tables for notice in table.notices]
    return FinishedStudy(
        name=study.keys.name,
        text=study.document.text,
        runs=[run.reduced for run in loaded.runs],
        failures=loaded.failures,
        points=loaded.points,
        figures=[figure.chart for figure in figures],
        fits=fits_of(figures),
        tables=tables,
        notices=[*builder.notices, *notices_about(loaded.runs), *loaded.notices, *of_figures, *of_tables],
        assumptions=assumptions_about(loaded.runs),
        notes=study.keys.notes,
        simulated=simulated_sentence(loaded.runs),
        inputs=loaded.inputs,
        variables=[variable for figure in figures for variable in figure.variables],
    )


def write_finished(study: FinishedStudy, output: Output, cache: Cache, progress: Progress = UNWATCHED) -> None:
    """Writes the study's files, drawing only the figures that the cache lacks. Raises HeatbenchError."""
    from reduction.report import drawing
    from reduction.report.study_files import write_study

    names = [chart.name for chart in study.figures]

    def draw(chart: Chart, suffixes: Sequence[str] = drawing.SUFFIXES, **options: bool) -> dict[str, bytes]:
        progress.begin(names.index(chart.name) if chart.name in names else 0, len(names), chart.name)
        digest = digest_of(chart, suffixes, options)
        files = cache.get(digest)
        if files is None:
            files = drawing.draw(chart, suffixes, **options)
            cache.put(digest, files)
        return files

    write_study(study, output, draw=draw)
    cache.remove_unused()


class _Builder:
    """Builds figures and tables, and gathers their mistakes so that all are told at once."""

    def __init__(self, loaded: LoadedStudy) -> None:
        self._loaded = loaded
        self._keys = loaded.study.keys
        self._mistakes: list[tuple[Key, str]] = []
        self.notices: list[str] = []

    def own(
        self, section: str, entries: Mapping[str, Keys], build: Callable[[LoadedStudy, str, Keys], Built]
    ) -> list[Built]:
        """Those of the study's [figures] or [tables] that can be built."""
        built = []
        for name, keys in entries.items():
            try:
                built.append(build(self._loaded, name, keys))
            except Mistake as mistake:
                self._mistakes.append(((section, name, *mistake.key), str(mistake)))
        return built

    def usual_figures(self) -> list[BuiltFigure]:
        """Those that the rigs and their analyses have unasked, as far as the study wants them."""
        wanted = not self._keys.figures if self._keys.usual_figures is None else self._keys.usual_figures
        if not wanted:
            return []
        dataset = self._loaded.dataset
        of_rigs = self._of_rigs(lambda rig_figures, _: rig_figures)
        known = [*of_rigs, *declared_figures(dataset)]
        names = known if wanted is True else wanted
        taken = {name.casefold() for name in self._keys.figures}
        names = [name for name in names if name.casefold() not in taken]
        built = self._built_for_rigs(FIGURES, {name: of_rigs[name] for name in names if name in of_rigs}, study_figure)
        defaults = default_figures(dataset, set(names) - of_rigs.keys(), average=self._keys.average)
        built += [_marked_figure(self._loaded, figure) for figure in defaults]
        for name in () if wanted is True else names:
            if name not in known:
                self._mistakes.append(
                    (
                        ("usual_figures",),
                        tr('There is no figure "{name}". {remedy}', name=name, remedy=suggest(name, known)),
                    )
                )
            elif name not in (figure.chart.name for figure in built):
                self.notices.append(tr("Figure {name}: these runs give it nothing to show.", name=name))
        return built

    def usual_tables(self) -> list[BuiltTable]:
        """For a study with no tables of its own: those of its rigs, or else one of every point."""
        if self._keys.tables:
            return []
        of_rigs = self._of_rigs(lambda _, rig_tables: rig_tables)
        if of_rigs:
            return self._built_for_rigs(TABLES, of_rigs, study_table)
        return [study_table(self._loaded, "results", TableKeys())] if len(self._loaded.points) else []

    def raise_mistakes(self) -> None:
        """A figure may name what only a failed run has, and must not then cost the others their results."""
        if not self._mistakes:
            return
        error = self._loaded.study.document.errors(self._mistakes)
        if not self._loaded.failures:
            raise error
        self.notices += [
            tr("Not made, perhaps since a run failed: {error}", error=line) for line in str(error).splitlines()
        ]

    def _of_rigs(
        self, section: Callable[[Mapping[str, FigureKeys], Mapping[str, TableKeys]], Mapping[str, Keys]]
    ) -> dict[str, tuple[Keys, Document]]:
        """The rigs' own entries by name, each with its file. Of two with one name, the first run's is taken."""
        entries: dict[str, tuple[str, Keys, Document]] = {}
        for rig in filter(None, (run.reduced.rig for run in self._loaded.runs)):
            for name, keys in section(rig.figures, rig.tables).items():
                entries.setdefault(name.casefold(), (name, keys, rig.document))
        return {name: (keys, document) for name, keys, document in entries.values()}

    def _built_for_rigs(
        self,
        section: str,
        entries: Mapping[str, tuple[Keys, Document]],
        build: Callable[[LoadedStudy, str, Keys], Built],
    ) -> list[Built]:
        """One that suits its rig but not all these runs is only told of, since a log's rig cannot be mended."""
        built = []
        for name, (keys, document) in entries.items():
            try:
                built.append(build(self._loaded, name, keys))
            except Mistake as mistake:
                self.notices.append(
                    tr("Not made: {error}", error=document.error((section, name, *mistake.key), str(mistake)))
                )
        return built


def _averaged(keys: Keys, study: StudyFile) -> Keys:
    """The keys with the study's way of averaging, unless they state their own."""
    if not study.average or not keys.model_fields_set.isdisjoint(("average", "average_over")):
        return keys
    return cast(Keys, keys.model_copy(update={"average": True, "average_over": study.average_over}))


def _marked_figure(loaded: LoadedStudy, figure: BuiltFigure) -> BuiltFigure:
    """The figure, saying so if the study's readings are simulated."""
    stamp = _stamp(loaded)
    if not stamp:
        return figure
    chart = replace(figure.chart, caption=_with_sentence(figure.chart.caption, stamp), stamp=stamp)
    return replace(figure, chart=chart)


def _stamp(loaded: LoadedStudy) -> str:
    """What each figure and table says of simulated readings, if the study has any."""
    if not simulated_sentence(loaded.runs):
        return ""
    return (
        tr("Simulated readings") if is_all_simulated(loaded.runs) else tr("Some of the study's readings are simulated")
    )


def _with_sentence(caption: str, sentence: str) -> str:
    return rich(caption, " " if caption.endswith(".") else ". ", sentence)
