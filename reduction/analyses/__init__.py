"""The kinds of analysis that a rig file can name: a folder here for each of ours, and those of other packages."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.metadata import entry_points

from config.diagnostics import log_fault
from config.documents.schema import Mistake
from config.language import tr
from config.model.formulas import FORMULAS
from config.model.inputs import Nameable
from config.model.rig import Rig
from reduction.analyses.boiling_data.analysis import BoilingData
from reduction.analyses.condenser.analysis import Condenser
from reduction.analyses.cycle.analysis import Cycle
from reduction.analyses.duty.analysis import Duty
from reduction.analyses.exchanger.analysis import Exchanger
from reduction.analyses.flow_boiling.analysis import FlowBoiling
from reduction.analyses.heated_body.analysis import HeatedBody
from reduction.analyses.heated_tube.analysis import HeatedTube
from reduction.analyses.rankine.analysis import Rankine
from reduction.analyses.sizing.analysis import DoublePipeSizing
from reduction.formulas.analysis import Formulas
from reduction.formulas.checking import RigFormulas
from reduction.framework.analysis import Analysis
from reduction.framework.checks import check_declarations, naming_its_faults

ENTRY_POINT_GROUP = "heatbench.analyses"
BUILT_IN: dict[str, type[Analysis]] = {
    "exchanger": Exchanger,
    "flow-boiling": FlowBoiling,
    "heated-tube": HeatedTube,
    "condenser": Condenser,
    "cycle": Cycle,
    "rankine": Rankine,
    "double-pipe-sizing": DoublePipeSizing,
    "heated-body": HeatedBody,
    "duty": Duty,
    "boiling-data": BoilingData,
}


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
            "The analysis in {offered} cannot be loaded: {error!r}. Repair or reinstall its package.",
            offered=offered[word].value,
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
