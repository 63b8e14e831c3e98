"""Text for matplotlib: symbols become its mathematics, and all else stays as it was written."""

import re
import unicodedata

from reduction.framework.typesetting import Run, runs_of

_HARMLESS = re.compile(r"[^\W_]|[,.*+/ ()′'−-]|\u0307")  # inside mathematics
_DOTTED = re.compile(r"(.)\u0307")


def as_mathtext(text: str) -> str:
    """Any text, as matplotlib must be given it."""
    pieces = []
    mathematics = ""
    for run in [*runs_of(text), Run("")]:
        if (run.italic or run.script) and not _HARMLESS.sub("", run.text):
            mathematics += _typeset(run, is_first=not mathematics)
            continue
        if mathematics:
            pieces.append(f"${mathematics}$")
        mathematics = ""
        pieces.append(_literal(run.text))
    return "".join(pieces)


def _literal(text: str) -> str:
    printable = "".join(" " if unicodedata.category(one) in ("Cc", "Cs") and one != "\n" else one for one in text)
    escaped = printable.replace("$", r"\$")
    return f"{escaped} " if escaped.endswith("\\") else escaped  # or it would escape a $ that follows


def _typeset(run: Run, *, is_first: bool) -> str:
    if not run.script:
        dotted = unicodedata.normalize("NFD", run.text)
        letters = _DOTTED.sub(r"\\dot{\1}", dotted) if "\u0307" in dotted else run.text
        room = r"\," if letters == "f" else ""  # it leans into what follows
        return rf"\mathit{{{letters}}}{room}"
    mark = "_" if run.script == "sub" else "^"
    return rf"{'{}' if is_first else ''}{mark}{{\text{{{run.text}}}}}"
