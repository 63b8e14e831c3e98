"""The manual: where its pages are, which one tells of what, and their text as HTML."""

import html
import re
from pathlib import Path

from config.errors import InputError, suggest
from config.language import language, tr

_ROOT = Path(__file__).resolve().parents[1]
_INSTALLED = _ROOT / "heatbench" / "docs"  # where a wheel has it
DOCS = _INSTALLED if _INSTALLED.is_dir() else _ROOT / "docs"
CONTENTS = "contents.md"
_DRIVER_PAGES = {"text-lines": "arduino.md", "modbus": "instrument-maps.md", "query": "instrument-maps.md"}


def page_names() -> list[str]:
    """Each page's path in the manual."""
    return sorted(path.relative_to(DOCS).as_posix() for path in DOCS.rglob("*.md"))


def page_called(word: str) -> str:
    """The page that a user means by a word like "operating" or "operating#keys". No word means the contents."""
    name, mark, heading = word.partition("#")
    name = name.removesuffix(".md")
    known = [page.removesuffix(".md") for page in page_names()]
    if name and name not in known:
        raise InputError(tr('The manual has no page "{name}". {remedy}', name=name, remedy=suggest(name, known)))
    return f"{name}.md{mark}{heading}" if name else CONTENTS


def in_language(page: str) -> str:
    """The page's translation into the language in use, or else the page itself."""
    translated = f"{language()}/{page}"
    return translated if (DOCS / translated).is_file() else page


def analysis_page(kind: str) -> str:
    """The page of a kind of analysis."""
    return f"{kind}.md" if f"{kind}.md" in page_names() else _section("analyses.md", kind) or "analyses.md"


def instrument_page(driver: str) -> str:
    """The page, or the section, of a driver."""
    return _DRIVER_PAGES.get(driver) or _section("instrument-models.md", driver) or "instruments.md"


def as_html(markdown: str) -> str:
    """A page's body, in which each heading has the id by which the pages link to it."""
    from markdown_it import MarkdownIt

    body: str = MarkdownIt("commonmark").enable("table").render(markdown)
    return re.sub(
        r"<(h\d)>(.*)</\1>",
        lambda tag: f'<{tag[1]} id="{_anchor(tag[2])}">{tag[2]}</{tag[1]}>',
        body,
    )


def _section(page: str, name: str) -> str | None:
    """The link to the heading that has this name as code."""
    heading = re.search(rf"(?m)^#+ (.*`{re.escape(name)}`.*)$", _text(page))
    return f"{page}#{_anchor(heading[1])}" if heading else None


def _anchor(heading: str) -> str:
    words = html.unescape(re.sub(r"<.*?>", "", heading)).lower()
    return re.sub(r"[^\w -]", "", words).replace(" ", "-")


def _text(page: str) -> str:
    return (DOCS / page).read_text(encoding="utf-8")
