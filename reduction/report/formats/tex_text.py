"""Any text as TeX in plain ASCII, which pdflatex sets with no package and in any font encoding.

A character that pdflatex cannot set, such as a Chinese one, is kept for XeLaTeX and LuaLaTeX. pdflatex prints its
code point in its place, so the file always compiles and nothing goes missing unseen.
"""

import re
import unicodedata

from reduction.framework.typesetting import Run, runs_of

_IN_TEXT = {
    **{special: f"\\{special}" for special in "#$%&_{}"},
    **{bracket: f"{{{bracket}}}" for bracket in "[]*"},  # which a command before them would take for its own
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "\t": " ",
    "\u00a0": "~",
    "°": r"\textdegree{}",
    "µ": r"\textmu{}",
    "–": "--{}",
    "—": "---{}",
    "‘": "`{}",
    "’": "'{}",
    "“": "``{}",
    "”": "''{}",
    "…": r"\dots{}",
    "†": r"\dag{}",
    "§": r"\S{}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "‰": r"\textperthousand{}",
    "\ufffd": "?",
    **{letter: f"\\{name}{{}}" for letter, name in zip("ßæÆœŒøØłŁı", "ss ae AE oe OE o O l L i".split(), strict=True)},  # noqa: SIM905
}
_IN_MATHEMATICS = {
    "−": "-",
    "±": r"\pm",
    "×": r"\times",
    "·": r"\cdot",
    "÷": r"\div",
    "≈": r"\approx",
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "→": r"\rightarrow",
    "∞": r"\infty",
    "√": r"\surd",
    "∂": r"\partial",
    "∫": r"\int",
    "′": "'",
    "″": "''",
    "ε": r"\varepsilon",
    "φ": r"\varphi",
    "ς": r"\varsigma",
    "λ": r"\lambda",  # which Unicode spells otherwise
    "Λ": r"\Lambda",
    "ο": "o",
    **{greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)
_SCRIPTS = {"sub": "textsubscript", "super": "textsuperscript"}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_LETTER_WITH_MARKS = re.compile(".[\u0300-\u036f]*", re.DOTALL)
_LIGATURES = re.compile(r"(?<=([-',]))(?=\1)")  # as -- would become a dash


def as_tex(line: str) -> str:
    """One line of printable text, `Rich` or not."""
    return "".join(map(_run, runs_of(line)))


def _run(run: Run) -> str:
    pieces = [_LETTER_WITH_MARKS.findall(piece) for piece in _LIGATURES.sub("\0", run.text).split("\0")]
    text = "{\\kern0pt}".join("".join(map(_letter, letters)) for letters in pieces)
    if run.italic:
        text = rf"\textit{{{text}}}"
    return rf"\{_SCRIPTS[run.script]}{{{text}}}" if run.script else text


def _letter(letter: str) -> str:
    """One character with any accents that follow it."""
    if letter in _IN_TEXT:
        return _IN_TEXT[letter]
    if letter.isascii():
        return letter
    if letter in _IN_MATHEMATICS:
        return rf"\ensuremath{{{_IN_MATHEMATICS[letter]}}}"
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if marks and all(mark in _ACCENTS for mark in marks):
        text = _letter("ı" if base == "i" and marks[0] < "\u0320" else base)
        for mark in marks:
            text = f"\\{_ACCENTS[mark]}{{{text.removesuffix('{}')}}}"
        return text
    return _by_its_kind(letter)


def _by_its_kind(letter: str) -> str:
    """A Greek letter, or a character that Unicode gives a plainer form of, or else any at all."""
    plainer = unicodedata.normalize("NFKC", letter)
    if plainer != letter:
        text = "".join(map(_letter, _LETTER_WITH_MARKS.findall(plainer)))
        script = unicodedata.decomposition(letter[0]).partition(" ")[0].strip("<>")
        return rf"\{_SCRIPTS[script]}{{{text}}}" if script in _SCRIPTS else text
    greek = _GREEK.fullmatch(unicodedata.name(letter[0], ""))
    if greek and len(letter) == 1 and "Α" <= letter <= "ω":
        name = greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
        return rf"\ensuremath{{\{name}}}"
    return "".join(_letter(one) if one.isascii() else _for_unicode_engines(one) for one in letter)


def _for_unicode_engines(character: str) -> str:
    code = f"{ord(character):04X}"
    return rf'\ifdefined\Umathchar\symbol{{"{code}}}\else{{[}}U+{code}{{]}}\fi{{}}'
