"""The kinds of analysis that a rig file can name: a folder here for each of ours, and those of other packages."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from importlib.metadata import entry_points

from config.diagnostics import log_fault
from config.documents.schema import Mistake
from config.language import tr
from config.model.formulas import FORMULAS
from config.model.inputs import Nameable
from config.model.rig import Rig
from reduction.formulas.analysis import Formulas
from reduction.formulas.checking import RigFormulas
from reduction.framework.analysis import Analysis
from reduction.framework.checks import check_declarations, naming_its_faults

ENTRY_POINT_GROUP = "heatbench.analyses"
_FOLDERS_AND_CLASSES = {
    "exchanger": ("exchanger", "Exchanger"),
    "flow-boiling": ("flow_boiling", "FlowBoiling"),
    "heated-tube": ("heated_tube", "HeatedTube"),
    "condenser": ("condenser", "Condenser"),
    "cycle": ("cycle", "Cycle"),
    "rankine": ("rankine", "Rankine"),
    "double-pipe-sizing": ("sizing", "DoublePipeSizing"),
    "heated-body": ("heated_body", "HeatedBody"),
    "duty": ("duty", "Duty"),
    "boiling-data": ("boiling_data", "BoilingData"),
}


class _BuiltIn(Mapping[str, type[Analysis]]):
    """Our own kinds. Each is imported when it is first asked for, since a command needs only those of its rig."""

    def __getitem__(self, kind: str) -> type[Analysis]:
        folder, name = _FOLDERS_AND_CLASSES[kind]
        found: type[Analysis] = getattr(import_module(f"{__name__}.{folder}.analysis"), name)
        return found

    def __iter__(self) -> Iterator[str]:
        return iter(_FOLDERS_AND_CLASSES)

    def __len__(self) -> int:
        return len(_FOLDERS_AND_CLASSES)


BUILT_IN = _BuiltIn()


def kinds() -> dict[str, type[Analysis]]:
    """All that can be loaded, by name. One that cannot says why when a rig names it."""
    found = dict(BUILT_IN)
    for point in entry_points(group=ENTRY_POINT_GROUP):
        with suppress(Exception):
            found.setdefault(point.name, _as_analysis(point.load))
    return found


def load_analyses(rig: Rig) -> dict[str, Analysis]:
    """A rig's analyses, checked, by name; and after them its formulas, as one more. Raises RigError."""
    formulas = RigFormulas(rig)
    analyses = {name: load_analysis(rig, name, formulas.as_inputs()) for name in rig.analysis}
    if not rig.formulas:
        return analyses
    return analyses | {FORMULAS: Formulas.of(rig, formulas.with_results(analyses), analyses)}


def load_analysis(rig: Rig, name: str, formulas: Mapping[str, Nameable] | None = None) -> Analysis:
    if formulas is None:
        formulas = RigFormulas(rig).as_inputs()
    analysis = rig.validate("analysis", name, _kind_of(rig, name), formulas)
    with naming_its_faults(analysis):
        check_declarations(analysis)
    try:
        analysis.check_alarms()
    except Mistake as mistake:
        raise rig.document.error(("analysis", name, *mistake.key), str(mistake)) from None
    return analysis


def _kind_of(rig: Rig, name: str) -> type[Analysis]:
    word = str(rig.analysis[name].get("kind"))
    if word in BUILT_IN:  # looking through the installed packages takes a while
        return BUILT_IN[word]
    offered = {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}
    rig.select("analysis", name, "kind", dict.fromkeys([*BUILT_IN, *offered]))
    try:
        return _as_analysis(offered[word].load)
    except Exception as error:
        log_fault(f"Loading the analysis {word}", error)
        cause = tr(
            "The analysis in {source} cannot be loaded: {error!r}. Repair or reinstall its package.",
            source=offered[word].value,
            error=error,
        )
        raise rig.document.error(("analysis", name, "kind"), cause) from None


def _as_analysis(load: Callable[[], object]) -> type[Analysis]:
    kind = load()
    if not (isinstance(kind, type) and issubclass(kind, Analysis)):
        raise TypeError("it is not a subclass of heatbench.analyses.Analysis")
    if kind.__abstractmethods__:
        raise TypeError(f"it has no {' or '.join(sorted(kind.__abstractmethods__))}")
    return kind
