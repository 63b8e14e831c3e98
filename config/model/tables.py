"""The table [tables] of a rig or a study, as it is written. `reduction.tables` finds what its names stand for."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from config.documents.schema import Mistake, Table
from config.language import listed, tr
from config.model.figures import NAMED_FOR_FILES, Names, UnitName, Where

TABLES = "tables"

_OF_READINGS = ("columns", "table", "series", "where", "despite", "scatter")
_KEYS_BY_KIND = {
    "points": (*_OF_READINGS, "average", "average_over"),
    "means": (*_OF_READINGS, "baseline", "gains"),
    "saturation": ("fluids", "at"),
}


class TableKeys(Table):
    """An entry of [tables]."""

    kind: Literal["points", "means", "saturation"] = "points"
    caption: str | None = None
    columns: Names = Field(default_factory=list)  # by default what was set, and the headline results
    units: dict[str, UnitName] = Field(default_factory=dict)  # by column
    across: bool = False  # turned, so that the quantities run down the side
    table: str | None = None  # of an analysis, whose rows are listed in place of the points
    series: Names = Field(default_factory=list)
    where: Where = Field(default_factory=dict)
    despite: Names = Field(default_factory=list)  # flags that keep no point from a mean
    average: bool = False
    average_over: Names = Field(default_factory=list)  # labels that only count the repeats
    scatter: bool = False  # shows the standard deviation beside each mean
    baseline: object = None  # a level of the series, or conditions as in `where`
    gains: Names = Field(default_factory=list)  # by default all the results among the columns
    fluids: Names = Field(default_factory=list)
    at: str | None = None  # a saturation temperature or pressure

    @model_validator(mode="before")
    @classmethod
    def _kind_by_keys(cls, data: object) -> object:
        """A baseline is of means and fluids are of a saturation table, so those need no `kind`."""
        if isinstance(data, dict) and "kind" not in data:
            for key, kind in (("baseline", "means"), ("fluids", "saturation")):
                if key in data:
                    return {**data, "kind": kind}
        return data

    @model_validator(mode="after")
    def _check_needs(self) -> Self:
        for key in sorted(self.model_fields_set - set(_KEYS_BY_KIND[self.kind])):
            if kinds := [f'"{kind}"' for kind, keys in _KEYS_BY_KIND.items() if key in keys]:
                raise Mistake(
                    tr("This key is of a table whose kind is {kinds}.", kinds=listed(kinds, any_of=True)), key
                )
        if self.gains and self.baseline is None:
            raise Mistake(tr('A gain is over a baseline. Name one of the series, as baseline = "…".'), "gains")
        if self.baseline is not None and self.table:
            raise Mistake(tr("Gains are between points, and not between the rows of an analysis's table."), "table")
        if self.kind == "saturation" and not (self.fluids and self.at):
            raise Mistake(tr('Name the fluids and their state, like fluids = ["R134a", "R290"] and at = "10 degC".'))
        return self


Tables = Annotated[dict[str, TableKeys], NAMED_FOR_FILES]
