"""Text with symbols in it, for whatever prints it: a page, a figure, Word or TeX.

A `Rich` is a string, so a terminal or a CSV file takes it as it is. It also knows its `Run`s, which say what is in
italics, lowered or raised. Any other string is one plain run, so what a user wrote is never read as markup. An f-string
gives a plain string: join pieces with `rich`.
"""

import html
import re
import string
import unicodedata
from collections.abc import Iterable
from typing import Literal, NamedTuple

from config.language import filled, tr_stored
from config.units.unit import pretty_unit
from reduction.framework.customary_symbols import OF_FIRST_WORDS, OF_NAMES, OF_SUBSCRIPTS

Script = Literal["", "sub", "super"]

_NOTATION = re.compile(r"(?P<mark>[_^])(?:\{(?P<braced>[^}]*)\}|(?P<bare>[\w,*.-]+?)(?=[_^]|[^\w,*.-]|$))")
_WORD = re.compile(r"Δ|[^\W\d_Δ]+[\u0300-\u036f]*|.", re.DOTALL)
_PRODUCTS = {"UA", "hA", "VI"}  # of quantities, and so in italics, unlike Re or NTU
_LONGEST_BASE = 4  # letters: a longer first word is a word, and takes no subscript


class Run(NamedTuple):
    """A stretch of text in one style."""

    text: str
    italic: bool = False
    script: Script = ""


class Rich(str):
    """A string that knows how it is typeset. Make one with `rich` or `symbol`."""

    runs: tuple[Run, ...] = ()


def runs_of(text: str) -> tuple[Run, ...]:
    """How any text is typeset."""
    return text.runs if isinstance(text, Rich) else (Run(text),)


def rich(*pieces: str) -> Rich:
    """The pieces one after another, each typeset as it was."""
    return of_runs(run for piece in pieces for run in runs_of(piece))


def tr_rich(message: str, /, **values: object) -> Rich:
    """As `config.language.tr`, with each value typeset as it was."""
    pieces = []
    for words, name, specification, _ in string.Formatter().parse(tr_stored(message)):
        pieces.append(words)
        if name:
            value = values[name]
            pieces.append(value if isinstance(value, Rich) else filled(f"{{value:{specification}}}", {"value": value}))
    return rich(*pieces)


def joined_by(separator: str, pieces: Iterable[str]) -> Rich:
    """`str.join` that keeps the typesetting."""
    parts = [part for piece in pieces for part in (separator, piece)]
    return rich(*parts[1:])


def symbol(notation: str) -> Rich:
    """A symbol written like `T_hot,in`, `x^*` or `Nu/Nu_0`. Braces hold a subscript with spaces, or end it early."""
    runs: list[Run] = []
    done = 0
    for found in _NOTATION.finditer(notation):
        runs += _on_the_line(notation[done : found.start()])
        script: Script = "sub" if found["mark"] == "_" else "super"
        runs.append(Run(found["bare"] or found["braced"], script=script))
        done = found.end()
    return of_runs([*runs, *_on_the_line(notation[done:])])


def symbol_of_name(name: str, unit: str = "kg/s") -> Rich:
    """The symbol that a name such as `T_water_in`, `m_hot` or `T3` stands for. A name of words stays words.

    The unit tells a mass from a mass flow.
    """
    if name in OF_NAMES:
        return symbol(OF_NAMES[name])
    first, *rest = name.split("_")
    if shortened := OF_SUBSCRIPTS.get("_".join(rest)):
        rest = [shortened]
    if numbered := re.fullmatch(r"([^\W\d_])(\d+)", first):
        first = numbered[1]
        rest.insert(0, numbered[2])
    base, _, own_subscript = OF_FIRST_WORDS.get(first, first).partition("_")
    if first == "m" and "/" not in unit:
        base = first
    if not base.isalpha() or not all(rest):
        return rich(name)
    if len(base) > _LONGEST_BASE or (len(base) > 1 and base.islower()):
        return rich(name.replace("_", " "))
    subscript = ",".join(filter(None, [own_subscript, *rest]))
    return of_runs([*_on_the_line(base), Run(subscript, script="sub")])


def last_symbol(title: str) -> Rich:
    """The symbol that ends a title such as "Overall coefficient, U". It is empty if the title is all words."""
    runs = runs_of(title)
    for at in reversed(range(len(runs))):
        if not runs[at].script and ", " in runs[at].text:
            rest = runs[at]._replace(text=runs[at].text.rpartition(", ")[2])
            return of_runs([rest, *runs[at + 1 :]])
    return rich()


def on_two_lines(text: str) -> Rich:
    """The text, broken at the space nearest its middle."""
    runs = list(runs_of(text))
    breaks = []
    passed = 0
    for number, run in enumerate(runs):
        spaces = [at for at, letter in enumerate(run.text) if letter == " " and not run.script]
        breaks += [(abs(passed + at - len(text) / 2), number, at) for at in spaces]
        passed += len(run.text)
    if breaks:
        _, number, at = min(breaks)
        whole = runs[number].text
        runs[number] = runs[number]._replace(text=f"{whole[:at]}\n{whole[at + 1 :]}")
    return of_runs(runs)


def printed_unit(text: str) -> str:
    """A unit as journals print it, with one slash: W/m^2/K as W/(m²·K). It is empty for a pure number."""
    in_full = {"C": "degC", "F": "degF"}.get(text) or re.sub(r"(?<=[a-z])([23])\b", r"^\1", text)  # m3/h
    numerator, *denominators = pretty_unit(in_full).split("/")
    if len(denominators) > 1:
        return f"{numerator}/({'·'.join(denominators)})"
    return "/".join([numerator, *denominators])


def with_unit(name: str, unit: str) -> Rich:
    """A name followed by its unit in square brackets, as an axis or a legend has it."""
    printed = printed_unit(unit)
    return rich(name, f" [{printed}]" if printed else "")


def as_html(text: str) -> str:
    """Any text as HTML, which Qt's labels take too."""
    pieces = []
    for run in runs_of(text):
        piece = html.escape(run.text)
        if run.italic:
            piece = f"<i>{piece}</i>"
        if run.script:
            tag = run.script[:3]
            piece = f"<{tag}>{piece}</{tag}>"
        pieces.append(piece)
    return "".join(pieces)


def _on_the_line(text: str) -> list[Run]:
    """Letters that stand for a quantity are in italics. Abbreviations, Δ and signs are upright."""
    return [Run(word, italic=_is_quantity(word)) for word in _WORD.findall(text)]


def _is_quantity(word: str) -> bool:
    letters = [character for character in word if not unicodedata.combining(character)]
    return word in _PRODUCTS or (len(letters) == 1 and letters[0].isalpha() and word != "Δ")


def of_runs(runs: Iterable[Run]) -> Rich:
    """The text that these runs make."""
    merged: list[Run] = []
    for run in runs:
        if merged and merged[-1][1:] == run[1:]:
            merged[-1] = run._replace(text=merged[-1].text + run.text)
        elif run.text:
            merged.append(run)
    marks = {"": "", "sub": "_", "super": "^"}
    text = Rich("".join(marks[run.script] + run.text for run in merged))
    text.runs = tuple(merged)
    return text
