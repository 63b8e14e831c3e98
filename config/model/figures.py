"""The table [figures] of a rig or a study, as it is written. `reduction.figures` finds what its names stand for."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from config.documents.schema import Mistake, Table
from config.units.unit import parse_unit

FIGURES = "figures"
AUTO = "auto"  # as a `series`: whatever was varied
LABELS = "labels"  # and only the labels among that

_FILE_NAME = re.compile(r"\w[\w.-]{0,79}(?<!\.)")
_OF_WINDOWS = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


def _known_unit(text: str) -> str:
    parse_unit(text)
    return text


def _named_for_files(tables: dict[str, Any]) -> dict[str, Any]:
    taken = set()
    for name in tables:
        if not _FILE_NAME.fullmatch(name) or _OF_WINDOWS.fullmatch(name):
            raise Mistake("This names its files, so it is a short word of letters, digits, _ and -. Rename it.", name)
        if name.casefold() in taken:
            raise Mistake("Another has this name, letter case aside, and their files would be one. Rename it.", name)
        taken.add(name.casefold())
    return tables


ONE_OR_SEVERAL = BeforeValidator(lambda value: list(value) if isinstance(value, list | tuple) else [value])
NAMED_FOR_FILES = AfterValidator(_named_for_files)
Names = Annotated[list[str], ONE_OR_SEVERAL]
UnitName = Annotated[str, AfterValidator(_known_unit)]
Limits = Annotated[list[object], Field(min_length=2, max_length=2)]
# By name: a label's text or an amount, a list of those, or a range { from = …, to = … }.
Where = dict[str, object]


class CurveKeys(Table):
    """An entry of a figure's `curves`: what is predicted, to be drawn beside what is measured."""

    y: str
    x: str | None = None  # by default the figure's
    label: str | None = None
    series: Names | None = None
    style: Literal["line", "dashed", "guide", "points"] = "line"

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, data: Any) -> Any:
        return {"y": data} if isinstance(data, str) else data


class FigureKeys(Table):
    """An entry of [figures]."""

    x: str
    y: Annotated[Names, Field(min_length=1)]
    y2: Names = Field(default_factory=list)  # on a second axis
    curves: Annotated[list[CurveKeys], ONE_OR_SEVERAL] = Field(default_factory=list)
    table: str | None = None  # of an analysis, whose rows are drawn in place of the points
    series: Names = Field(default_factory=list)
    prefer: Names = Field(default_factory=list)  # what "auto" tries before the operator's settings
    where: Where = Field(default_factory=dict)
    average: bool = False
    average_over: Names = Field(default_factory=list)  # labels that only count the repeats
    despite: Names = Field(default_factory=list)  # flags that neither make a point hollow nor keep it from a fit
    style: Literal["points", "line", "joined"] | None = None
    error_bars: bool = True
    fit: Literal["line", "power"] | None = None
    fit_breaks: Annotated[list[object], ONE_OR_SEVERAL] = Field(default_factory=list)  # values of x
    band: bool = True
    equation: Literal["auto", "legend", "caption", "none"] = "auto"
    parity: float | None = Field(default=None, gt=0)  # per cent on either side of the line of equality
    log: Annotated[list[Literal["x", "y", "y2"]], ONE_OR_SEVERAL] = Field(default_factory=list)
    x_unit: UnitName | None = None
    y_unit: UnitName | None = None
    y2_unit: UnitName | None = None
    x_label: str | None = None
    y_label: str | None = None
    y2_label: str | None = None
    x_limits: Limits | None = None
    y_limits: Limits | None = None
    y2_limits: Limits | None = None
    caption: str | None = None
    width: Literal["single", "one-and-a-half", "double"] = "single"

    @model_validator(mode="after")
    def _check_needs(self) -> Self:
        for key in ("y2_unit", "y2_label", "y2_limits"):
            if getattr(self, key) and not self.y2:
                raise Mistake("There is no second axis. Name what it shows, as y2 = …", key)
        if self.fit_breaks and not self.fit:
            raise Mistake('There is no fit to break. Add fit = "line" or "power".', "fit_breaks")
        return self


Figures = Annotated[dict[str, FigureKeys], NAMED_FOR_FILES]
