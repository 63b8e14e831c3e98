"""The misspelt names in a rig's [figures] that can be told before any log is read."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches

from config.errors import suggest
from config.language import tr
from config.model.figures import FIGURES, FigureKeys
from config.model.inputs import inputs_of
from config.model.rig import Rig
from reduction.framework.analysis import Analysis

_OF_EVERY_LOG = ("point", "rows", "repeats", "start", "end")
_NEARLY = 0.8  # of difflib's likeness: a name so like a known one is a slip, and no label


def check_figure_names(rig: Rig, analyses: Mapping[str, Analysis]) -> None:
    """Raises RigError. A name that may be a log's label or a table's column passes, and is judged with the points."""
    if not rig.figures:
        return
    known = [*rig.channels, *rig.constants, *_OF_EVERY_LOG]
    short = []
    for name, analysis in analyses.items():
        known += [result.qualified(name) for result in analysis.results()]
        known += [key for key, _ in inputs_of(analysis, name)]
        short += [one.removeprefix(f"{name}.") for one in known]
    findings = []
    for figure, keys in rig.figures.items():
        for key, name in _names(keys) if not _may_use_a_table(keys, analyses, {*known, *short}) else ():
            is_no_label = name.partition(".")[0] in analyses or get_close_matches(name, known, cutoff=_NEARLY)
            if name not in known and name not in short and is_no_label:
                cause = tr('There is no channel, result or formula "{name}".', name=name)
                findings.append(((FIGURES, figure, key), f"{cause} {suggest(name, known)}"))
    if findings:
        raise rig.document.errors(findings)


def _names(keys: FigureKeys) -> Iterator[tuple[str, str]]:
    yield "x", keys.x
    for key in ("y", "y2", "series"):
        yield from ((key, name) for name in getattr(keys, key))


def _may_use_a_table(keys: FigureKeys, analyses: Mapping[str, Analysis], known: set[str]) -> bool:
    """Whether it names a table, or has a name like `tube.stations.h` or `stations.h`."""
    unknown = (name.split(".") for _, name in _names(keys) if name not in known)
    return bool(keys.table) or any(len(words) > 1 + (words[0] in analyses) for words in unknown)
