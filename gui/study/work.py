"""The page's long jobs, which touch no widget: finding runs, building what is shown, and exporting it."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from config.documents.editing import write_text_file
from config.documents.schema import Mistake
from config.errors import HeatbenchError, os_reason
from config.file_names import refuse_unusable
from config.language import tr
from config.model.figures import FIGURES
from config.model.rig import Rig
from config.model.study import Study
from config.model.tables import TABLES
from gui.study.edits import Entry, written_path
from reduction.figures.dataset import Dataset
from reduction.figures.figure_sets import fits_of, scope_of
from reduction.figures.variables import Variable
from reduction.framework.charts import Chart
from reduction.logs.sources.run_parts import own_preamble
from reduction.output.formatting import with_uncertainty
from reduction.output.presentation import TextTable
from reduction.output.stored_words import shown_word
from reduction.output.writer import STUDY_FORMATS, Output
from reduction.workflows.studies.cache import Cache
from reduction.workflows.studies.loading import LoadedStudy, load_study
from reduction.workflows.studies.name_patterns import patterns_for
from reduction.workflows.studies.patterns import find_logs, natural_order
from reduction.workflows.studies.plan import PlannedRun, plan_of
from reduction.workflows.studies.presenting import cache_in, finish_study, study_figure, study_table, write_finished
from reduction.workflows.studies.progress import Progress
from reduction.workflows.studies.starting import own_rig, rig_near, rig_of_columns

Item = tuple[str, str]  # a figure or a table: its section of the file, and its name


@dataclass(frozen=True)
class RunRow:
    """A run as the page lists it. The steps of a sweep are one."""

    planned: PlannedRun
    points: int
    failure: str


@dataclass
class Shown:
    """All that the page shows of a study, with one of its figures or tables in view."""

    loaded: LoadedStudy
    rows: Sequence[RunRow]
    items: list[Item] = field(default_factory=list)
    item: Item | None = None
    notices: list[str] = field(default_factory=list)
    mistakes: dict[Item, str] = field(default_factory=dict)
    chart: Chart | None = None
    picture: bytes = b""  # the very PNG that is exported
    fits: list[list[str]] = field(default_factory=list)
    table: TextTable | None = None
    variables: dict[str, Variable] = field(default_factory=dict)  # to choose from
    levels: list[str] = field(default_factory=list)  # of a table's series, of which one can be its baseline


def entries_for(paths: Sequence[Path], folder: Path, present: Collection[Path], *, has_rig: bool) -> list[Entry]:
    """An entry for each new log among these files and in these folders, for a study in `folder`."""
    entries = {}
    opened: dict[Path, Rig] = {}
    known = {log.resolve() for log in present}
    for path in paths:
        top = path if path.is_dir() else path.parent
        logs = list(find_logs(top, "**" if path.is_dir() else path.name))
        labels = _labels_in_names(top, logs) if path.is_dir() else {}
        for log in (log for log in logs if log.resolve() not in known):
            rig = None if has_rig or own_rig(log) else rig_near(log, top, folder, opened)
            preamble = own_preamble(log)
            entry = {
                "log": written_path(log, folder),
                "name": preamble and preamble.name,
                "rig": rig and written_path(rig, folder),
                "labels": labels.get(log),
            }
            entries[log.resolve()] = {key: value for key, value in entry.items() if value}
    return list(entries.values())


def make_rig(logs: Sequence[Path], path: Path) -> Path:
    """Writes a rig that has these logs' columns as its channels. Raises HeatbenchError."""
    write_text_file(path, rig_of_columns(logs))
    return path


def _labels_in_names(top: Path, logs: Sequence[Path]) -> dict[Path, dict[str, str]]:
    """What the sub-folders and the names say of each log."""
    taken: set[str] = set()
    for rig in filter(None, map(own_rig, logs[:1])):
        taken = {*rig.channels, *rig.constants, *rig.formulas}
    labels = {}
    for pattern in patterns_for(top, logs, taken):
        for log, parts in find_logs(top, pattern.text, pattern.skipped).items():
            own = parts | {name: text.format_map(parts) for name, text in pattern.labels.items()}
            labels[log] = {name: text for name, text in own.items() if text != log.stem}
    return labels


def show(study: Study, item: Item | None, earlier: Shown | None, cache: Cache, progress: Progress) -> Shown:
    """Builds the study as the command would, and draws the `item`. It takes the runs of `earlier` if they serve."""
    loaded = loaded_for(study, earlier, cache, progress)
    shown = Shown(loaded, earlier.rows if earlier and earlier.loaded.runs is loaded.runs else _rows(loaded))
    if not shown.loaded.runs:
        return shown
    progress.check()
    _build(shown, item)
    progress.check()
    if shown.chart:
        shown.picture = _picture_file(shown.chart, "png")
    _list_choices(shown)
    return shown


def loaded_for(study: Study, earlier: Shown | None, cache: Cache, progress: Progress) -> LoadedStudy:
    """The study's runs, which are reduced again only if more than its figures and tables has changed."""
    if earlier and _of_the_runs(earlier.loaded.study) == _of_the_runs(study):
        return replace(earlier.loaded, study=study)
    return load_study(study, cache, progress)


def save_picture(chart: Chart, path: Path) -> None:
    """Writes one figure, in the format that the name ends with. Raises HeatbenchError."""
    refuse_unusable(path)
    try:
        path.write_bytes(_picture_file(chart, path.suffix[1:].lower()))
    except OSError as error:
        raise HeatbenchError(
            tr("{path}: cannot write the file: {reason}. Choose another place.", path=path, reason=os_reason(error))
        ) from None


def _picture_file(chart: Chart, suffix: str) -> bytes:
    """The figure as it is exported in this format."""
    from reduction.report import drawing

    return drawing.draw(chart, (suffix,))[suffix]


def export(loaded: LoadedStudy, folder: Path, progress: Progress) -> Path:
    """Writes what `heatbench study` does. Raises HeatbenchError."""
    write_finished(finish_study(loaded), Output(folder, STUDY_FORMATS), cache_in(folder), progress)
    return folder


def first_axes(dataset: Dataset) -> dict[str, object]:
    """The keys of a new figure: the first headline result against what was varied. Empty if nothing can be drawn."""
    numbers = [name for name, variable in _variables(dataset).items() if not variable.is_text]
    headlines = [
        result.qualified(name)
        for run in dataset.runs
        for name, analysis in run.analyses.items()
        for result in analysis.results()
        if result.headline
    ]
    varied = [name for name in (*dataset.settings(), *dataset.labels()) if name in numbers and dataset.varies(name)]
    if len(numbers) < 2 or not len(dataset):
        return {}
    x = (varied or numbers)[0]
    y = next(name for name in (*headlines, *numbers) if name in numbers and name != x)
    words = [name for name in dataset.study_labels() if dataset[name].is_text and dataset.varies(name)]
    return {"x": x, "y": y} | ({"series": words[0]} if words else {})


def _of_the_runs(study: Study) -> dict[str, object]:
    return {key: value for key, value in study.document.data.items() if key not in (FIGURES, TABLES)}


def _rows(loaded: LoadedStudy) -> list[RunRow]:
    """In the order of their logs, so that a run stays in its place when it gets an entry of its own."""
    points = {run.planned.title: len(run.reduced.points) for run in loaded.runs}
    steps: dict[str, list[PlannedRun]] = {}
    for run in plan_of(loaded.study).runs:
        steps.setdefault(run.name, []).append(run)
    rows = []
    for own in steps.values():
        failure = next((loaded.failures[run.title] for run in own if run.title in loaded.failures), "")
        rows.append(RunRow(own[0], sum(points.get(run.title, 0) for run in own), failure))
    return sorted(rows, key=lambda row: natural_order(row.planned.log or Path()))


def _build(shown: Shown, wanted: Item | None) -> None:
    loaded = shown.loaded
    keys = loaded.study.keys
    own = [*((FIGURES, name) for name in keys.figures), *((TABLES, name) for name in keys.tables)]
    charts: dict[Item, Chart] = {}
    tables: dict[Item, TextTable] = {}
    fits = [fits_of([])]
    try:
        finished = finish_study(loaded)
    except HeatbenchError as error:
        shown.notices = str(error).splitlines()
    else:
        shown.notices = list(finished.notices)
        charts = {(FIGURES, chart.name): chart for chart in finished.figures}
        tables = {(TABLES, table.name): table.text for table in finished.tables}
        fits = [finished.fits]
    # One mistake stops the whole study, but the others must stay in view while it is mended.
    for item in (item for item in own if item not in charts and item not in tables):
        section, name = item
        try:
            if section == TABLES:
                tables[item] = study_table(loaded, name, keys.tables[name]).text
            else:
                figure = study_figure(loaded, name, keys.figures[name])
                charts[item] = figure.chart
                fits.append(figure.fits)
        except Mistake as mistake:
            shown.mistakes[item] = str(mistake)
    shown.items = sorted(dict.fromkeys([*own, *charts, *tables]), key=lambda item: item[0])
    shown.item = wanted if wanted in shown.items else next(iter(shown.items), None)
    if shown.item:
        shown.chart = charts.get(shown.item)
        shown.table = tables.get(shown.item)
    shown.fits = [
        [shown_word(fit["parameter"]), with_uncertainty(fit["value"], fit["u95"]), fit["series"]]
        for frame in fits
        for fit in frame.to_dict("records")
        if (FIGURES, fit["figure"]) == shown.item
    ]


def _list_choices(shown: Shown) -> None:
    if not shown.item:
        return
    section, name = shown.item
    keys = shown.loaded.study.keys
    dataset = scope_of(name, shown.loaded.dataset)
    own = keys.figures.get(name) if section == FIGURES else keys.tables.get(name)
    written: list[str] = []
    with suppress(ValueError):  # the mistake is shown in its place
        dataset = dataset.of_table(own.table) if own and own.table else dataset
        if section == FIGURES and name in keys.figures:
            written = [keys.figures[name].x, *keys.figures[name].y]
            dataset = dataset.for_names(written)
        elif own and len(own.series) == 1:
            shown.levels = [str(group.levels[0]) for group in dataset.grouped(own.series) if group.levels[0] != ""]
    shown.variables = dict(_variables(dataset, written))


def _variables(dataset: Dataset, also: Sequence[str] = ()) -> Mapping[str, Variable]:
    variables = {}
    for name in dict.fromkeys([*dataset.labels(), *dataset.settings(), *dataset.names(), *also]):
        with suppress(ValueError):  # the runs have it in units of different kinds
            variables[name] = dataset[name]
    return variables
