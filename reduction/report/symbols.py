"""The table of symbols, and the symbols of the names that other tables hold."""

import re
import unicodedata
from collections.abc import Iterable

from config.language import tr
from config.model.formulas import FORMULAS
from reduction.figures.dataset import Dataset
from reduction.figures.variables import Variable
from reduction.framework.typesetting import printed_unit, rich, symbol_of_name
from reduction.output.presentation import TextTable, shown_source
from reduction.output.stored_words import shown_word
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
        page.heading(tr("Symbols"))
        titles = [tr("Symbol"), tr("Meaning"), tr("Unit"), tr("Name")]
        page.table(
            TextTable(titles, rows, left=4, caption=tr("Symbols and their units")),
            "symbols",
            sheet=tr("Symbols"),
            is_data=False,
        )


def _meaning(variable: Variable) -> str:
    is_only_a_name = variable.label == variable.name or re.fullmatch(r"\w+_\w+", variable.label)
    return tr("As named in the rig file") if is_only_a_name else variable.label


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


def symbol_in(dataset: Dataset, name: str) -> str:
    """The symbol of the variable of this name, if there is one. Among several analyses, a result's says whose it is."""
    if name not in dataset:
        return name
    analysis, dot, _ = name.partition(".")
    are_several = len({other for run in dataset.runs for other in run.analyses} - {FORMULAS}) > 1
    return rich(dataset[name].symbol, f" ({analysis})" if dot and are_several else "")


def source_of_error(dataset: Dataset, source: str) -> str:
    """A source in a budget, by its symbol if it has one."""
    return shown_source(source, lambda name: symbol_in(dataset, name))


def name_and_unit(heading: str) -> tuple[str, str]:
    """A heading such as `rest [K/W]` as it is printed: its words or its symbol, and its unit."""
    found = _IN_BRACKETS.fullmatch(heading)
    name = shown_word(found["name"] if found else heading)
    is_words = " " in name or (len(name) > 2 and name.islower() and symbol_of_name(name) == name)
    return capitalised(name) if is_words else symbol_of_name(name), printed_unit(found["unit"]) if found else ""
