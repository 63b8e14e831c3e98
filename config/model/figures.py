"""The table [figures] of a rig or a study, as it is written. `reduction.figures` finds what its names stand for."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from config.documents.schema import Mistake, Table, described
from config.file_names import DEVICE
from config.units.unit import parse_unit

FIGURES = "figures"
AUTO = "auto"  # as a `series`: whatever was varied
LABELS = "labels"  # and only the labels among that

_FILE_NAME = re.compile(r"\w[\w.-]{0,79}(?<!\.)")


def _known_unit(text: str) -> str:
    parse_unit(text)
    return text


def _named_for_files(tables: dict[str, Any]) -> dict[str, Any]:
    taken = set()
    for name in tables:
        if not _FILE_NAME.fullmatch(name) or DEVICE.match(name):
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

    y: str = described("Quantity", "A predicted result, or a column of an analysis's table.")
    x: str | None = described("Against", "By default the figure's x.", None)
    label: str | None = described("Label", "Its entry in the legend. By default its symbol.", None)
    series: Names | None = described("Series", "What parts it into curves. By default the figure's series.", None)
    style: Literal["line", "dashed", "guide", "points"] = described("Style", "A guide is thin and grey.", "line")

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, data: Any) -> Any:
        return {"y": data} if isinstance(data, str) else data


class FigureKeys(Table):
    """An entry of [figures]."""

    x: str = described("x", "Any channel, result, formula, constant or label.")
    y: Annotated[Names, Field(min_length=1)] = described("y", "One quantity, or several that share a unit.")
    y2: Names = described("y2", "What goes on a second axis.", default_factory=list)
    curves: Annotated[list[CurveKeys], ONE_OR_SEVERAL] = described(
        "Curves", "Predictions to draw beside the points.", default_factory=list
    )
    table: str | None = described("Table", "An analysis's table, whose rows stand in place of the points.", None)
    series: Names = described("Series", 'Labels or quantities, or "auto" for what was varied.', default_factory=list)
    prefer: Names = described("Prefer", 'What "auto" tries before the settings.', default_factory=list)
    where: Where = described("Only where", "Labels, levels or ranges that choose the points.", default_factory=dict)
    average: bool = described("Average repeats", "Points at one condition become their mean.", False)
    average_over: Names = described("Average over", "Labels that only count the repeats.", default_factory=list)
    despite: Names = described("Despite", "Flags that leave a point solid, and in the fit.", default_factory=list)
    style: Literal["points", "line", "joined"] | None = described(
        "Style", "By default measurements are points, and designs and profiles are lines.", None
    )
    error_bars: bool = described("Error bars", "Each point's 95 % uncertainty.", True)
    fit: Literal["line", "power"] | None = described("Fit", "A line or a power law through each series.", None)
    fit_breaks: Annotated[list[object], ONE_OR_SEVERAL] = described(
        "Break the fit at", "Values of x, with a separate fit on either side.", default_factory=list
    )
    band: bool = described("Band", "Shades the fit's 95 % uncertainty.", True)
    equation: Literal["auto", "legend", "caption", "none"] = described("Equation", "Where the fit's goes.", "auto")
    parity: float | None = described("Parity", "Draws y = x, and lines at so many per cent from it.", None, gt=0)
    log: Annotated[list[Literal["x", "y", "y2"]], ONE_OR_SEVERAL] = described(
        "Logarithmic axes", "Any of x, y and y2.", default_factory=list
    )
    x_unit: UnitName | None = described("Unit of x", "By default its first quantity's.", None)
    y_unit: UnitName | None = described("Unit of y", "By default its first quantity's.", None)
    y2_unit: UnitName | None = described("Unit of y2", "By default its first quantity's.", None)
    x_label: str | None = described("Title of x", "Without its unit.", None)
    y_label: str | None = described("Title of y", "Without its unit.", None)
    y2_label: str | None = described("Title of y2", "Without its unit.", None)
    x_limits: Limits | None = described("Limits of x", "The low and the high end.", None)
    y_limits: Limits | None = described("Limits of y", "The low and the high end.", None)
    y2_limits: Limits | None = described("Limits of y2", "The low and the high end.", None)
    caption: str | None = described("Caption", "What is said of flags, means and fits follows it.", None)
    width: Literal["single", "one-and-a-half", "double"] = described("Width", "In a journal's columns.", "single")

    @model_validator(mode="after")
    def _check_needs(self) -> Self:
        of_the_second = {"y2_unit": self.y2_unit, "y2_label": self.y2_label, "y2_limits": self.y2_limits}
        for key, is_given in (of_the_second | {"log": "y2" in self.log}).items():
            if is_given and not self.y2:
                raise Mistake("There is no second axis. Name what it shows, as y2 = …", key)
        if self.fit_breaks and not self.fit:
            raise Mistake('There is no fit to break. Add fit = "line" or "power".', "fit_breaks")
        return self


Figures = Annotated[dict[str, FigureKeys], NAMED_FOR_FILES]
