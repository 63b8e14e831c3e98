"""Matching a rig's channels to a log's columns, and to the units that the log states."""

import json
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from config.errors import LogError, suggest
from config.interfaces import worded
from config.language import tr
from config.units.degrees import with_degree_signs
from config.units.gauges import as_meant_for
from config.units.quantities import STANDARD_FLOW, VOLUME_FLOW
from config.units.unit import AmbiguousUnitError, Unit, UnitError, parse_unit, unit_or_none
from reduction.logs.headings.units import split_unit, unit_ending

_SERIAL_NUMBERS = re.compile(r"\s*\([^()]*:[^()]*\)$")
_DECORATIONS = (re.compile(r"(\d+) <(.*)>"), re.compile(r"((.+) (?:Ave|Avg|Last)\.?)"))  # another name, and the name


@dataclass(frozen=True)
class Heading:
    """A column's heading, taken apart. `aliases` are the other names that a rig may call it by."""

    text: str  # as written
    name: str
    unit_text: str = ""
    aliases: tuple[str, ...] = ()
    is_doubtful: bool = False  # whether `unit_text` is a unit at all, so that one which does not fit is no error

    @classmethod
    def parse(cls, text: str) -> "Heading":
        """Splits a cell such as "Flow (L/h)" or "101 <Inlet> (C)" into its name, its unit and any alias."""
        text = text.strip()
        plain = unicodedata.normalize("NFKC", with_degree_signs(text))
        name, unit, is_doubtful, before_unit = split_unit(_SERIAL_NUMBERS.sub("", plain))
        before_unit = _SERIAL_NUMBERS.sub("", before_unit)
        aliases = (before_unit,) if before_unit else ()
        for decoration in _DECORATIONS:
            if match := decoration.fullmatch(name):
                return cls(text, match[2], unit, (match[1], *aliases), is_doubtful)
        return cls(text, name, unit, aliases, is_doubtful)


def fold(name: str) -> str:
    """The name without letter case, spaces or underscores, for comparing with others."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name)).casefold()


def matches(headings: Sequence[Heading], wanted: str | int) -> list[int]:
    """The positions, from 0, of the columns that fit a name, or a number counted from 1.

    An exact heading wins over one that differs in case, spaces or a trailing unit.
    """
    if isinstance(wanted, int):
        return [wanted - 1] if wanted <= len(headings) else []
    folded = fold(wanted)
    before_unit = _name_before_unit(wanted)
    tests: tuple[Callable[[Heading], bool], ...] = (
        lambda heading: wanted in (heading.text, heading.name),
        lambda heading: folded in (fold(heading.text), fold(heading.name)),
        lambda heading: folded in map(fold, heading.aliases),
        # The rig says "Flow (L/h)", and this day's log says "Flow (L/min)".
        lambda heading: before_unit in map(fold, (heading.name, *heading.aliases)),
    )
    for same in tests:
        if found := [position for position, heading in enumerate(headings) if same(heading)]:
            return found
    return []


def locate(headings: Sequence[Heading], wanted: str | int, purpose: str, key: str, origin: str) -> int:
    """The position of the one column that fits. Raises a LogError if none does, or several.

    Its message says what the column is for (`purpose`), which `key` of the rig file to set, and which file (`origin`).
    """
    found = matches(headings, wanted)
    if len(found) == 1:
        return found[0]
    if found:
        positions = tr(" and ").join(str(position + 1) for position in found)
        raise LogError(
            tr(
                '{origin}: columns {positions} both fit "{wanted}". Set {key} = {found}, or another.',
                origin=origin,
                positions=positions,
                wanted=wanted,
                key=key,
                found=found[0] + 1,
            )
        )
    hint = suggest(str(wanted), [heading.name for heading in headings])
    raise LogError(
        worded(
            tr(
                '{origin}: no column "{wanted}" for {purpose}. {hint} Set {key} in the rig file.',
                origin=origin,
                wanted=wanted,
                purpose=purpose,
                hint=hint,
                key=key,
            ),
            tr(
                '{origin}: no column "{wanted}" for {purpose}. {hint} Choose it under “Columns and rig”.',
                origin=origin,
                wanted=wanted,
                purpose=purpose,
                hint=hint,
            ),
        )
    )


def stated_unit(heading: Heading, channel: str, expected: Unit, origin: str) -> Unit | None:
    """The unit that the log gives the column, if any. Raises a LogError unless it converts to `expected`.

    One that cannot be read is an error too, unless it may be no unit at all or the channel is a bare number.
    """
    written = heading.unit_text.strip()
    if not written or heading.is_doubtful:
        fitting = (_if_it_fits(text, expected) for text in (written, unit_ending(heading.name)))
        return next(filter(None, fitting), None)
    try:
        stated = parse_unit(written)
    except AmbiguousUnitError as error:
        raise LogError(
            tr(
                '{origin}: column "{heading}": {error} {remedy}',
                origin=origin,
                heading=heading.text,
                error=error,
                remedy=_remedy(written, expected),
            )
        ) from None
    except UnitError:
        stated = None
    if stated is None or (stated.is_far_fetched and stated.text != expected.text):
        if expected.text == "-":
            return None
        raise LogError(
            tr(
                '{origin}: column "{heading}" is in "{written}", which is not a known unit, so it cannot be read as '
                'channel "{channel}". {remedy}',
                origin=origin,
                heading=heading.text or heading.name,
                written=written,
                channel=channel,
                remedy=_remedy(written, expected),
            )
        )
    stated = as_meant_for(stated, expected)
    if STANDARD_FLOW.measured_in(stated) and VOLUME_FLOW.measured_in(expected):
        raise LogError(
            tr(
                '{origin}: column "{heading}" is a flow at a standard state, and not the actual {expected} of channel '
                '"{channel}". Give the channel unit = "{stated}", and its stream a standard_temperature.',
                origin=origin,
                heading=heading.text,
                expected=expected.text,
                channel=channel,
                stated=stated.text,
            )
        )
    if not stated.converts_to(expected):
        raise LogError(
            tr(
                '{origin}: column "{heading}" is in {stated}, which does not convert to the {expected} of channel '
                '"{channel}". Correct the channel\'s unit or its column. Or does the log mean another unit? {remedy}',
                origin=origin,
                heading=heading.text,
                stated=stated.text,
                expected=expected.text,
                channel=channel,
                remedy=_remedy(written, expected),
            )
        )
    return stated


def _if_it_fits(text: str, expected: Unit) -> Unit | None:
    unit = unit_or_none(text)
    meant = as_meant_for(unit, expected) if unit else None
    return meant if meant and meant.converts_to(expected) else None


def _remedy(written: str, expected: Unit) -> str:
    entry = f"{json.dumps(written, ensure_ascii=False)} = {json.dumps(expected.text, ensure_ascii=False)}"
    return worded(
        tr("Say what it stands for in the rig file's [log], like units = {{ {entry} }}.", entry=entry),
        tr("Say what it stands for in [log]."),
    )


def _name_before_unit(wanted: str) -> str:
    heading = Heading.parse(wanted)
    return fold(heading.name) if unit_or_none(heading.unit_text) else fold(wanted)
