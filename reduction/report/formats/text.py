"""What every format does to text before it sets it."""

import re
from collections.abc import Sequence

from config.language import tr
from reduction.framework.typesetting import Rich, Run, of_runs, runs_of
from reduction.output.formatting import NOTHING, Amount

# In captions, before and after the number.
TABLE = tr("Table")
FIGURE = tr("Figure")
CONTINUED = tr("(continued)")

# XML has no place for these, and Word refuses a file that holds one.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[-+−]?\d[\d.,:–]*(e[-+]?\d+)?( ± [\d.,]+(e[-+]?\d+)?)?( %)?")
_POWER_OF_TEN = re.compile(r"(?<=\d)e\+?(-?)0*(\d+)")


def printable(text: str) -> str:
    """The text with a replacement character for each one that cannot be printed, and plain line ends."""
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n").replace("\r", "\n"))


def lines_of(text: str) -> list[Rich]:
    """The printable lines of any text, each typeset as it was. Empty lines at its end are dropped."""
    lines: list[list[Run]] = [[]]
    for run in runs_of(text):
        first, *rest = printable(run.text).split("\n")
        lines[-1].append(run._replace(text=first))
        lines += [[run._replace(text=piece)] for piece in rest]
    typeset = [of_runs(line) for line in lines]
    while len(typeset) > 1 and not typeset[-1]:
        typeset.pop()
    return typeset


def are_numbers(cells: Sequence[str]) -> bool:
    """Whether these make a column of numbers. It may have a word or two among its amounts."""
    has_amounts = any(isinstance(cell, Amount) for cell in cells)
    return has_amounts or all(cell in ("", NOTHING) or _NUMBER.fullmatch(cell) for cell in cells)


def typeset_number(cell: str) -> str:
    """An `Amount` with a true minus sign and powers of ten. Any other cell stays as it is."""
    if not isinstance(cell, Amount):
        return cell
    runs = []
    done = 0
    for found in _POWER_OF_TEN.finditer(cell):
        runs += [Run(f"{cell[done : found.start()]}×10"), Run(found[1] + found[2], script="super")]
        done = found.end()
    runs.append(Run(cell[done:]))
    return of_runs(run._replace(text=run.text.replace("-", "−")) for run in runs)
