"""The [checks] table: which of a rig's values nobody has vouched for yet, and which the user has confirmed."""

from pydantic import Field

from config.documents.schema import Table

CHECKS = "checks"


class Checks(Table):
    """Lists of dotted keys, such as "analysis.hx.area". The entries of a list count from 1."""

    guessed: list[str] = Field(default_factory=list)  # by the window: a unit, or which probe is at a place
    template: list[str] = Field(default_factory=list)  # still a template's, though under another name than there
    confirmed: list[str] = Field(default_factory=list)  # right as the template has it, or meant to be exact
