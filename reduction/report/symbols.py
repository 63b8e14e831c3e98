"""The table of symbols, and the symbols of the names that other tables hold."""

import re
import unicodedata
from collections.abc import Iterable

from reduction.engine.budget import OF_SCATTER
from reduction.figures.dataset import Dataset
from reduction.figures.variables import Variable
from reduction.framework.typesetting import printed_unit, rich, symbol_of_name
from reduction.output.presentation import TextTable
from reduction.report.page import Page

_IN_BRACKETS = re.compile(r"(?P<name>.+) \[(?P<unit>[^\[\]]*)\]")


def add_symbols(page: Page, variables: Iterable[Variable]) -> None:
    """Adds the section that says what each symbol means: Latin letters first, then Greek."""
    meanings: dict[tuple[str, str], Variable] = {}
    for variable in variables:
        if not variable.is_text and variable.symbol.casefold() != variable.label.casefold():
            meanings.setdefault((variable.symbol, variable.label), variable)
    ordered = sorted(meanings.values(), key=lambda one: unicodedata.normalize("NFD", one.symbol).casefold())
    rows = [[one.symbol, _meaning(one), printed_unit(one.unit) or "–", one.name] for one in ordered]
    if rows:
        page.heading("Symbols")
        titles = ["Symbol", "Meaning", "Unit", "Name in the files"]
        page.table(
            TextTable(titles, rows, left=4, caption="Symbols and their units"),
            "symbols",
            sheet="Symbols",
            is_data=False,
        )


def _meaning(variable: Variable) -> str:
    return "Channel or constant of the rig" if variable.label == variable.name else variable.label


def title_of(variable: Variable) -> str:
    """A column's heading: the symbol above the unit."""
    if variable.is_text:
        return capitalised(variable.label)
    return rich(variable.symbol, "\n", printed_unit(variable.unit))


def capitalised(words: str) -> str:
    """With a capital first letter, if it starts with a word in lower case. A symbol or a unit keeps its case."""
    first = words.partition(" ")[0]
    is_word = type(words) is str and len(first) > 2 and first.isalpha() and first.isascii() and first.islower()
    return words[0].upper() + words[1:] if is_word else words


def symbol_in(dataset: Dataset, name: str, unit: str = "kg/s") -> str:
    """The symbol of a variable, or else the one that its name suggests."""
    return dataset[name].symbol if name in dataset else symbol_of_name(name, unit)


def source_of_error(dataset: Dataset, source: str) -> str:
    """A source in a budget, by its symbol if it has one."""
    name = source.removesuffix(OF_SCATTER)
    return rich(dataset[name].symbol if name in dataset else name, source[len(name) :])


def name_and_unit(heading: str) -> tuple[str, str]:
    """A heading such as `rest [K/W]` as it is printed: its words or its symbol, and its unit."""
    found = _IN_BRACKETS.fullmatch(heading)
    name = found["name"] if found else heading
    is_words = " " in name or (name.isalpha() and name.islower() and len(name) > 3)
    return capitalised(name) if is_words else symbol_of_name(name), printed_unit(found["unit"]) if found else ""
