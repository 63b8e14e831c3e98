"""All that a check of a draft finds: its mistakes, and the values that nobody has vouched for. This loads CoolProp."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

from config.documents.document import Document
from config.errors import RigError
from config.language import tr
from daq.polling.wiring import load_wiring
from gui.live.session import setup_of
from gui.setup.draft import Draft, Key, Mistakes
from reduction.analyses import load_analyses, load_analysis
from reduction.engine.assumptions import exact_keys
from reduction.engine.reducer import Reducer
from reduction.engine.template_values import template_keys

Doubt = Literal["template", "guessed", "exact"]


@dataclass(frozen=True)
class Findings:
    """The outcome of one check."""

    mistakes: Mistakes = field(default_factory=list)
    doubts: Mapping[Key, Doubt] = field(default_factory=dict)
    reducer: Reducer | None = None  # of as much of the rig as loads

    def under(self, *key: str) -> Mistakes:
        return [(place, message) for place, message in self.mistakes if place[: len(key)] == key]

    def marks(self) -> dict[Key, str]:
        """The words for each doubt."""
        words = {
            "template": tr("from the template"),
            "guessed": tr("guessed"),
            "exact": tr("taken as exact"),
        }
        return {key: words[doubt] for key, doubt in self.doubts.items()}


def check(document: Document, *, for_recording: bool) -> Findings:
    """Checks a rig. With `for_recording`, what only a recording needs is a mistake too."""
    draft = Draft(document)
    reducer = _reducer(draft)
    doubts: dict[str, Doubt] = dict.fromkeys(template_keys(document), "template")
    doubts |= dict.fromkeys(draft.marks("guessed"), "guessed")
    for key in exact_keys(reducer.rig, reducer.analyses) if reducer else ():
        if key not in draft.marks("confirmed"):
            doubts[key] = "exact"
    by_key = {draft.key_of(dotted): doubt for dotted, doubt in doubts.items()}
    present = {key: doubt for key, doubt in by_key.items() if draft.get(key[:-1]) is not None}
    return Findings(_mistakes(draft, for_recording=for_recording), present, reducer)


def _reducer(draft: Draft) -> Reducer | None:
    """That of the whole rig; or else of its analyses alone, or of its formulas alone."""
    with suppress(RigError):
        rig = draft.rig()
        for part in (rig, replace(rig, formulas={}), replace(rig, analysis={})):
            with suppress(RigError):
                return Reducer(part)
    return None


def _mistakes(draft: Draft, *, for_recording: bool) -> Mistakes:
    """As many as can be found at once."""
    found: Mistakes = []

    def passes(step: Callable[[], object]) -> bool:
        try:
            step()
        except RigError as error:
            found.extend((tuple(map(str, key)), message) for key, message in error.findings)
            return False
        return True

    for name in draft.names("devices"):
        passes(partial(draft.device, name))
    if passes(draft.rig):
        rig = draft.rig()
        passes(partial(load_wiring, rig))
        for name in rig.analysis:
            passes(partial(load_analysis, rig, name))
        if rig.formulas:
            passes(partial(load_analyses, rig))
        if for_recording and not found:
            passes(partial(setup_of, rig))
    return list(dict.fromkeys(found))
