"""The tables [constants] and [formulas] as they are written. `reduction.formulas` gives a formula its meaning."""

from functools import cached_property
from typing import Any, Self

from pydantic import model_validator

from config.documents.schema import Mistake, Table, UnitText, described, errors_under_key
from config.interfaces import worded
from config.language import tr
from config.model.alarms import Alarm
from config.model.inputs import Input, NamedConstant
from config.model.tolerance import stated_error
from config.units.quantities import quantity_in
from config.units.unit import parse_amount

FORMULAS = "formulas"  # the table, and the name under which its results stand among the analyses


class ConstantTable(Table):
    """An entry of [constants]. An exact one may be written as its amount alone."""

    value: object = described(tr("Value"), tr("With its unit, like 12 mm."))
    uncertainty: str | None = described(tr("Standard uncertainty"), tr("One standard deviation, like 0.05 mm."), None)
    accuracy: str | None = described(tr("Accuracy"), tr("The limit of its error, like 0.1 mm or 1 %."), None)

    @model_validator(mode="before")
    @classmethod
    def _amount_alone(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"value": data}

    @model_validator(mode="after")
    def _parse_now(self) -> Self:
        _ = self.constant
        return self

    @cached_property
    def constant(self) -> NamedConstant:
        """The one source of error that it is, wherever it is named."""
        text = str(self.value)
        with errors_under_key("value"):
            number, unit = parse_amount(text)
        error = stated_error(self.uncertainty, self.accuracy, unit)
        source = Input(quantity_in(unit), value=unit.to_si(number), gauge=unit.gauge, error=error, unit_text=unit.text)
        return NamedConstant(text, unit, source)


class FormulaTable(Table):
    """An entry of [formulas]."""

    formula: str = described(
        tr("Formula"), tr("Of channels, constants, results and other formulas, like T_out - T_in.")
    )
    unit: UnitText = described(tr("Unit"), tr("In which its value is shown; - for none."))
    label: str | None = described(tr("Label"), tr("Its name in words, for tiles and reports."), None)
    symbol: str | None = described(tr("Symbol"), tr("How figures and tables print it, like T_w."), None)
    headline: bool = described(tr("Headline"), tr("Whether it gets a tile and a plot."), False)
    alarm: Alarm | None = described(tr("Alarm"), tr("The limits at which a run raises an alarm."), None)

    @model_validator(mode="before")
    @classmethod
    def _refuse_text_alone(cls, data: Any) -> Any:
        if isinstance(data, str):
            raise ValueError(
                worded(
                    tr('A formula needs its unit. Write it like { formula = "T_out - T_in", unit = "K" }.'),
                    tr("A formula needs its unit."),
                )
            )
        return data

    @model_validator(mode="after")
    def _check_unit_and_alarm(self) -> Self:
        if self.unit.gauge:
            cause = tr("In a formula every pressure is absolute.")
            raise Mistake(
                tr('{cause} Write the unit without its g, like "bar", and subtract what you need.', cause=cause), "unit"
            )
        if self.alarm:
            with errors_under_key("alarm"):
                self.alarm.limits(self.unit)
        return self
