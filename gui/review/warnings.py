"""What a review warns of."""

from collections.abc import Iterator

from config.documents.document import Document
from config.language import tr
from gui.setup.draft import Draft
from gui.setup.wording import plain, title_of, titled
from reduction.engine.reducer import Reducer
from reduction.output.presentation import flag_sentences
from reduction.steady.decided import Decided
from reduction.workflows.reviewed_rigs import differences
from reduction.workflows.reviewing import KeptReview
from reduction.workflows.simulated import simulation_notice

_MOST_CORRECTIONS = 4


class Warnings:
    """Puts warnings into words."""

    def of_saving(self, kept: KeptReview) -> Iterator[str]:
        """Why the review's file cannot be used, and what became of any that was in the way."""
        if kept.broken:
            yield tr("What was decided about this log cannot be read from {name}.", name=kept.broken.path.name)
            yield kept.broken.cause
        if not kept.is_saved:
            yield tr("Your changes are not saved, and last only while this window is open.")
        if kept.trouble:
            yield kept.trouble
        for path in kept.set_aside:
            yield tr("The earlier file of decisions was kept as “{name}”.", name=path.name)

    def of_corrections(self, own: Document, used: Document) -> Iterator[str]:
        """How the rig in use differs from the one that a run was recorded with."""
        draft = Draft(used)
        changed = [
            tr("{key} is {new} (recorded: {old})", key=title_of(draft, key), new=_or_dash(new), old=_or_dash(old))
            for key, old, new in differences(own, used)
            if key[0] != "checks"
        ]
        if changed:
            more = ["…"] if len(changed) > _MOST_CORRECTIONS else []
            listed = "; ".join([*changed[:_MOST_CORRECTIONS], *more])
            yield tr("These results use a corrected rig: {corrections}.", corrections=listed)

    def of_points(self, decided: Decided, reducer: Reducer) -> Iterator[str]:
        """The results' flags and notices, less the notices that only repeat what is in view."""
        results = decided.results
        for analysis, own_flags in results.own_flags.items():
            yield from (plain(text) for text, _ in flag_sentences(results.points, analysis, own_flags, {}, 0))
        for notice in results.notices:
            if notice not in decided.changes and notice != simulation_notice(results.simulation):
                yield plain(titled(notice, reducer))


def _or_dash(value: object) -> object:
    return "—" if value is None else value
