"""Which rig reads a log: one that is named, or else that of its review, or else the one inside a run log."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from config.documents.document import Document
from config.errors import RigError
from config.language import tr
from config.model.rig import Rig, parse_rig
from reduction.logs.log_reader import own_document, own_rig
from reduction.steady.review import Review
from reduction.steady.review_file import read_review, review_file

_MOST_DIFFERENCES = 5  # that a notice lists
_AFTER_READING = {"name", "analysis", "constants", "formulas", "figures", "tables", "checks"}  # of a rig's top keys


class Difference(NamedTuple):
    """A key that two rig files give different values. A value is None where the key is absent."""

    key: tuple[str, ...]
    old: object
    new: object


def rig_of(log: Path) -> Rig:
    """The rig that reads this log if none is named. Raises LogError if it has none."""
    return chosen_rig(log, None, read_review(log))[0]


def reviewed_document(log: Path, review: Review) -> Document | None:
    """The rig file that a review holds, if it holds one."""
    if review.rig_text is None:
        return None
    return Document(review.rig_text, tr("the rig inside {log}", log=review_file(log)), log.parent)


def chosen_rig(log: Path, named: Rig | None, review: Review) -> tuple[Rig, list[str]]:
    """The rig to read the log with, and what to tell of that choice."""
    reviewed = reviewed_document(log, review)
    if reviewed is None:
        return named or own_rig(log), []
    file = review_file(log).name
    if named is None:
        own = own_document(log)
        changed = _listed(own, reviewed) if own else ""
        notice = tr("The rig is the one in {file}", file=file) + (
            tr(", which changes the log's own: {changed}.", changed=changed) if changed else "."
        )
        return parse_rig(reviewed), [notice]

    changed = _listed(reviewed, named.document)
    notices = (
        [
            tr(
                "The rig that was named is used, and not the one in {file}. It changes {changed}.",
                file=file,
                changed=changed,
            )
        ]
        if changed
        else []
    )
    try:
        rig, borrowed = _with_mapping_of(named, parse_rig(reviewed))
    except RigError:  # it was saved half made, and has been replaced
        return named, notices
    if borrowed:
        notices.append(
            tr("How the log is read is still taken from {file}: {borrowed}.", file=file, borrowed=", ".join(borrowed))
        )
    return rig, notices


def differences(old: Document, new: Document) -> list[Difference]:
    """The keys in which two rig files differ. There are none to list if either is not TOML."""
    try:
        before = dict(_leaves(old.data))
        after = dict(_leaves(new.data))
    except RigError:
        return []
    every = [Difference(key, before.get(key), after.get(key)) for key in {**after, **before}]
    return [one for one in every if one.old != one.new]


def reads_alike(old: Rig, new: Rig) -> bool:
    """Whether two rigs differ only in what they do with the channels' values."""
    return all(one.key[0] in _AFTER_READING for one in differences(old.document, new.document))


def _with_mapping_of(rig: Rig, reviewed: Rig) -> tuple[Rig, list[str]]:
    """The rig with the review's columns and keys of [log] wherever it states none itself; and a phrase for each."""
    settings = {key: value for key, value in reviewed.log.stated().items() if key not in rig.log.stated()}
    borrowed = [f"{key} = {value}" for key, value in settings.items()]
    channels = dict(rig.channels)
    for name, channel in rig.channels.items():
        mapped = reviewed.channels.get(name)
        # A column that states no unit is read in its channel's, so it suits only a channel of that same unit.
        if mapped and mapped.column and not channel.column and mapped.measured_unit == channel.measured_unit:
            channels[name] = channel.model_copy(update={"column": mapped.column})
            borrowed.append(tr('{name} from column "{column}"', name=name, column=mapped.column))
    return replace(rig.with_log_settings(settings), channels=channels), borrowed


def _listed(old: Document, new: Document) -> str:
    """The differences that bear on results, in words."""
    found = [one for one in differences(old, new) if not _only_says_how_to_read(one)]
    phrases = [
        tr("{key} from {before} to {after}", key=".".join(key), before=_shown(before), after=_shown(after))
        for key, before, after in found
    ]
    more = len(phrases) - _MOST_DIFFERENCES
    return ", ".join(phrases[:_MOST_DIFFERENCES]) + (tr(", and {more} more", more=more) if more > 0 else "")


def _only_says_how_to_read(difference: Difference) -> bool:
    """Whether it is a column or a key of [log] that the new rig leaves open."""
    key = difference.key
    return difference.new is None and (key[0] == "log" or (key[0] == "channels" and key[-1] == "column"))


def _shown(value: object) -> str:
    return tr("nothing") if value is None else f'"{value}"'


def _leaves(table: Mapping[str, Any], above: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], object]]:
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, (*above, name))
        else:
            yield (*above, name), value
