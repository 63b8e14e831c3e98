"""The table [figures] of a rig or a study, as it is written. `reduction.figures` finds what its names stand for."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from config.documents.schema import Mistake, Table, described
from config.file_names import DEVICE
from config.language import tr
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
            raise Mistake(
                tr("This names its files, so it is a short word of letters, digits, _ and -. Rename it."), name
            )
        if name.casefold() in taken:
            raise Mistake(
                tr("Another has this name, letter case aside, and their files would be one. Rename it."), name
            )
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

    y: str = described(tr("Quantity"), tr("A predicted result, or a column of an analysis's table."))
    x: str | None = described(tr("Against"), tr("By default the figure's x."), None)
    label: str | None = described(tr("Label"), tr("Its entry in the legend. By default its symbol."), None)
    series: Names | None = described(
        tr("Series"), tr("What parts it into curves. By default the figure's series."), None
    )
    style: Literal["line", "dashed", "guide", "points"] = described(
        tr("Style"), tr("A guide is thin and grey."), "line"
    )

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, data: Any) -> Any:
        return {"y": data} if isinstance(data, str) else data


class FigureKeys(Table):
    """An entry of [figures]."""

    x: str = described("x", tr("Any channel, result, formula, constant or label."))
    y: Annotated[Names, Field(min_length=1)] = described("y", tr("One quantity, or several that share a unit."))
    y2: Names = described("y2", tr("What goes on a second axis."), default_factory=list)
    curves: Annotated[list[CurveKeys], ONE_OR_SEVERAL] = described(
        tr("Curves"), tr("Predictions to draw beside the points."), default_factory=list
    )
    table: str | None = described(
        tr("Table"), tr("An analysis's table, whose rows stand in place of the points."), None
    )
    series: Names = described(
        tr("Series"), tr('Labels or quantities, or "auto" for what was varied.'), default_factory=list
    )
    prefer: Names = described(tr("Prefer"), tr('What "auto" tries before the settings.'), default_factory=list)
    where: Where = described(
        tr("Only where"), tr("Labels, levels or ranges that choose the points."), default_factory=dict
    )
    average: bool = described(tr("Average repeats"), tr("Points at one condition become their mean."), False)
    average_over: Names = described(tr("Average over"), tr("Labels that only count the repeats."), default_factory=list)
    despite: Names = described(
        tr("Despite"), tr("Flags that leave a point solid, and in the fit."), default_factory=list
    )
    style: Literal["points", "line", "joined"] | None = described(
        tr("Style"), tr("By default measurements are points, and designs and profiles are lines."), None
    )
    error_bars: bool = described(tr("Error bars"), tr("Each point's 95 % uncertainty."), True)
    fit: Literal["line", "power"] | None = described(tr("Fit"), tr("A line or a power law through each series."), None)
    fit_breaks: Annotated[list[object], ONE_OR_SEVERAL] = described(
        tr("Break the fit at"), tr("Values of x, with a separate fit on either side."), default_factory=list
    )
    band: bool = described(tr("Band"), tr("Shades the fit's 95 % uncertainty."), True)
    equation: Literal["auto", "legend", "caption", "none"] = described(
        tr("Equation"), tr("Where the fit's goes."), "auto"
    )
    parity: float | None = described(
        tr("Parity"), tr("Draws y = x, and lines at so many per cent from it."), None, gt=0
    )
    log: Annotated[list[Literal["x", "y", "y2"]], ONE_OR_SEVERAL] = described(
        tr("Logarithmic axes"), tr("Any of x, y and y2."), default_factory=list
    )
    x_unit: UnitName | None = described(tr("Unit of x"), tr("By default its first quantity's."), None)
    y_unit: UnitName | None = described(tr("Unit of y"), tr("By default its first quantity's."), None)
    y2_unit: UnitName | None = described(tr("Unit of y2"), tr("By default its first quantity's."), None)
    x_label: str | None = described(tr("Title of x"), tr("Without its unit."), None)
    y_label: str | None = described(tr("Title of y"), tr("Without its unit."), None)
    y2_label: str | None = described(tr("Title of y2"), tr("Without its unit."), None)
    x_limits: Limits | None = described(tr("Limits of x"), tr("The low and the high end."), None)
    y_limits: Limits | None = described(tr("Limits of y"), tr("The low and the high end."), None)
    y2_limits: Limits | None = described(tr("Limits of y2"), tr("The low and the high end."), None)
    caption: str | None = described(tr("Caption"), tr("What is said of flags, means and fits follows it."), None)
    width: Literal["single", "one-and-a-half", "double"] = described(
        tr("Width"), tr("In a journal's columns."), "single"
    )

    @model_validator(mode="after")
    def _check_needs(self) -> Self:
        of_the_second = {"y2_unit": self.y2_unit, "y2_label": self.y2_label, "y2_limits": self.y2_limits}
        for key, is_given in (of_the_second | {"log": "y2" in self.log}).items():
            if is_given and not self.y2:
                raise Mistake(tr("There is no second axis. Name what it shows, as y2 = …"), key)
        if self.fit_breaks and not self.fit:
            raise Mistake(tr('There is no fit to break. Add fit = "line" or "power".'), "fit_breaks")
        return self


Figures = Annotated[dict[str, FigureKeys], NAMED_FOR_FILES]
