"""The keys of a `text-lines` device that say how its lines are read. They serve for a capture of those lines too."""

import re
from typing import Annotated

from pydantic import Field, field_validator

from config.documents.schema import Table, UnitText, described
from config.language import tr
from config.model.rig import Rig

MOST_REPEATS = 16
LONGEST_LINE_FOR_A_PATTERN = 300
_MOST_WILDCARDS = 3


class LineKeys(Table):
    """What a rig file says about a sketch's lines. None of it is needed for most."""

    fault_values: list[float] = described(
        tr("Means no reading"), tr("Numbers that the sketch prints for a lost probe."), default_factory=lambda: [-999.0]
    )
    fields: int | None = described(tr("Values in a row"), tr("A row with another count is refused."), None, ge=1)
    units: dict[str, UnitText] = described(
        tr("Units"), tr("By label, in place of what is printed."), default_factory=dict
    )
    repeats: dict[str, Annotated[int, Field(ge=1, le=MOST_REPEATS)]] = described(
        tr("Repeated labels"), tr("How many probes print under one label in each cycle."), default_factory=dict
    )
    pattern: str | None = described(
        tr("Pattern"), tr("A regular expression with named groups, for lines that are not understood."), None
    )

    @field_validator("pattern")
    @classmethod
    def _check_pattern(cls, pattern: str | None) -> str | None:
        if pattern is None:
            return None
        try:
            names = re.compile(pattern).groupindex
        except (re.error, RecursionError, OverflowError) as error:
            raise ValueError(
                tr("This is not a regular expression: {error}. Write it in single quotes.", error=error)
            ) from None
        if not names:
            raise ValueError(tr("It names no output. Put each value in a named group, like 'T(?P<T1>[-0-9.]+)'."))
        # A match cannot be interrupted and holds up every thread, so what could take minutes is refused.
        outline = re.sub(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]", "x", pattern)
        if re.search(r"\)[*+{]", outline):
            raise ValueError(tr("A repeated group can take minutes to match. Write it out as often as it comes."))
        if any(len(re.findall(r"\.[*+{]", choice)) > _MOST_WILDCARDS for choice in outline.split("|")):
            raise ValueError(
                tr(
                    "Over {most_wildcards} of .* or .+ can take minutes to match. Use \\D+ or [^,]+.",
                    most_wildcards=_MOST_WILDCARDS,
                )
            )
        return pattern


def line_keys_of(rig: Rig) -> LineKeys:
    """The keys of the rig's `text-lines` device, or the defaults unless it has exactly one. Raises RigError."""
    devices = [name for name, table in rig.devices.items() if table.get("driver") == "text-lines"]
    if len(devices) != 1:
        return LineKeys()
    keys = {key: value for key, value in rig.devices[devices[0]].items() if key in LineKeys.model_fields}
    return rig.document.validate(LineKeys, keys, ("devices", devices[0]))
