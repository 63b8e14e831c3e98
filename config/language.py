"""The language of what people read: `tr` looks a message up in that language's catalogue, and fills it in.

A process has one language, chosen before the other modules are imported, since their labels are translated as they
load. It is English unless `use_language` or the variable HEATBENCH_LANGUAGE says otherwise. A catalogue is one gettext
file in `config/locale`. Keys, column names, flags' names and the numbers in files are never translated.
"""

import gettext
import hashlib
import io
import os
import re
import string
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import resources
from numbers import Real
from typing import Any

ENGLISH = "en"
VARIABLE = "HEATBENCH_LANGUAGE"

_MARKS = re.compile(r"(?<=\d)[.,](?=\d)")


@dataclass(frozen=True)
class _Catalogue:
    messages: gettext.NullTranslations
    marks: dict[str, str]  # that stand for the English decimal point and thousands' comma


def languages() -> list[str]:
    """The codes of English and of each catalogue."""
    files = (resources.files("config") / "locale").iterdir()
    return [ENGLISH, *sorted(file.name.removesuffix(".po") for file in files if file.name.endswith(".po"))]


def language() -> str:
    """The code of the language in use."""
    return _known(os.environ.get(VARIABLE, ""))


def use_language(code: str) -> None:
    """Chooses the language of this process, and of any that it starts."""
    os.environ[VARIABLE] = code


def tr(message: str, /, **values: object) -> str:
    """The message in the language in use, with `values` in its {placeholders}. Write it as a literal."""
    translated = tr_stored(message)
    return filled(translated, values) if values else translated


def tr_counted(one: str, several: str, count: int, /, **values: object) -> str:
    """As `tr`, in the form that suits `count`, which is a placeholder too."""
    return filled(_catalogue(language()).messages.ngettext(one, several, count), {"count": count, **values})


def tr_as(context: str, message: str, /) -> str:
    """As `tr`, for a word that means different things in different places."""
    return _catalogue(language()).messages.pgettext(context, message)


def tr_stored(text: str) -> str:
    """As `tr`, for text that is not written at the call, such as a packaged rig's name. Unknown text stays as it is."""
    return _catalogue(language()).messages.gettext(text) if text else text


def listed(items: Iterable[str], *, any_of: bool = False) -> str:
    """Such as "a, b and c"; or with `any_of`, "a, b or c"."""
    *others, last = list(items) or [""]
    if not others:
        return last
    if any_of:
        return tr("{others} or {last}", others=", ".join(others), last=last)
    return tr("{others} and {last}", others=", ".join(others), last=last)


def filled(template: str, values: dict[str, Any]) -> str:
    """`str.format`, with the language's decimal mark in each value that is a number."""
    if not _catalogue(language()).marks:
        return template.format(**values)
    return _Localising().vformat(template, (), values)


def localised(numbers: str) -> str:
    """Text of numbers that Python formatted, such as "1,234.5 ± 0.2", with the language's own marks."""
    marks = _catalogue(language()).marks
    return _MARKS.sub(lambda mark: marks[mark[0]], numbers) if marks else numbers


def has_decimal_comma() -> bool:
    return _catalogue(language()).marks.get(".") == ","


class _Localising(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        return localised(text) if isinstance(value, Real) else text


@cache
def _known(wanted: str) -> str:
    code = re.split(r"[-_.]", wanted.lower())[0]
    return code if code and code in languages() else ENGLISH


@cache
def _catalogue(code: str) -> _Catalogue:
    if code == ENGLISH:
        return _Catalogue(gettext.NullTranslations(), {})
    from babel import numbers

    source = (resources.files("config") / "locale" / f"{code}.po").read_bytes()
    marks = {".": numbers.get_decimal_symbol(code), ",": numbers.get_group_symbol(code)}
    return _Catalogue(_compiled(source), marks)


def _compiled(source: bytes) -> gettext.GNUTranslations:
    """A catalogue's messages. Reading its text is slow, so the compiled form is kept in the user's cache."""
    import platformdirs

    kept = platformdirs.user_cache_path("heatbench", appauthor=False) / f"{hashlib.sha256(source).hexdigest()[:20]}.mo"
    with suppress(Exception):  # missing or damaged, in whatever way: it is made again
        return gettext.GNUTranslations(io.BytesIO(kept.read_bytes()))

    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    mofile.write_mo(compiled, pofile.read_po(io.BytesIO(source)))
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        partial = kept.with_suffix(f".{os.getpid()}")
        partial.write_bytes(compiled.getvalue())
        partial.replace(kept)
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))
