"""A point's calculation, typeset line by line."""

import re
from collections.abc import Mapping

import pandas as pd

from config.language import tr
from reduction.framework.analysis import Analysis
from reduction.framework.typesetting import Run, joined_by, of_runs, printed_unit, rich, runs_of, symbol_of_name
from reduction.output.formatting import format_number, localised_equation
from reduction.output.presentation import TextTable

_POWER = r"\^(?P<power>-?(?:\d+(?:[.,]\d+)?|[a-z]\b))"
_NAME = r"(?P<name>[^\W\d]\w*(?:\.\w+)*)"
_PIECE = re.compile(f"{_POWER}|{_NAME}")


def step_symbols(analysis: Analysis, steps: pd.DataFrame) -> dict[str, str]:
    """The symbol of each step, by its name. Two steps never share one: the later keeps its name."""
    declared = {result.name: result.printed_symbol for result in analysis.results()}
    symbols: dict[str, str] = {}
    for name, unit in zip(steps["symbol"], steps["unit"], strict=True):
        symbol = declared.get(name) or symbol_of_name(name, unit)
        symbols.setdefault(name, name if symbol in symbols.values() else symbol)
    return symbols


def typeset_equation(equation: str, symbols: Mapping[str, str]) -> str:
    """The equation with symbols in place of the steps' names, and its powers raised."""
    runs: list[Run] = []
    done = 0
    for found in _PIECE.finditer(equation):
        runs.append(Run(equation[done : found.start()]))
        if found["power"]:
            runs.append(Run(found["power"].replace("-", "−"), script="super"))
        else:
            runs += runs_of(symbols.get(found["name"], found["name"]))
        done = found.end()
    return of_runs([*runs, Run(equation[done:])])


def equals(equation: str, symbols: Mapping[str, str]) -> str:
    """A line of a calculation: the sign, and the equation with the language's decimal mark."""
    return rich("= ", typeset_equation(localised_equation(equation), symbols))


def steps_noting_their_origin(analysis: Analysis) -> set[str]:
    """The names of the steps whose notes name channels or a formula, which are not to become symbols."""
    return {step.name for step in analysis.steps() if step.given and not step.note}


def typeset_note(note: str, symbols: Mapping[str, str]) -> str:
    """A step's note, with symbols for the names that cannot be words."""
    return typeset_equation(note, {name: symbol for name, symbol in symbols.items() if "_" in name})


def worked_table(analysis: Analysis, steps: pd.DataFrame, caption: str) -> TextTable:
    """Each step with its equation above its numbers."""
    symbols = step_symbols(analysis, steps)
    origins = steps_noting_their_origin(analysis)
    rows = []
    for name, equation, numbers, value, unit, note in steps.itertuples(index=False):
        lines = [equals(text, symbols) for text in (equation, numbers) if equation]
        if note:
            lines.append(note if name in origins else typeset_note(note, symbols))
        origin = joined_by("\n", lines)
        rows.append([symbols[name], origin, format_number(value, ".7g"), printed_unit(unit)])
    note = tr("These are the reduction's own numbers, to more digits than are known, so that each line can be checked.")
    return TextTable(
        [tr("Symbol"), tr("Equation, or where it comes from"), tr("Value"), tr("Unit")], rows, 2, caption, note
    )
