"""A page as one HTML file that needs no other, and prints on A4."""

import base64
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import resources

import jinja2
from markupsafe import Markup

from config.language import language, tr
from reduction.framework.typesetting import as_html
from reduction.report.formats.layout import parts_of
from reduction.report.formats.text import CONTINUED, FIGURE, TABLE, lines_of, printable
from reduction.report.page import NumberedFigure, Page


def html_document(page: Page, svgs: Mapping[str, bytes]) -> bytes:
    """The file's contents. `svgs` holds each figure by its name."""
    pictures = {name: base64.b64encode(svg).decode() for name, svg in svgs.items()}
    return _template().render(page=page, pictures=pictures, language=language()).encode(errors="replace")


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"typeset": _typeset, "printable": printable, "parts": parts_of, "kind": _kind}
    environment.filters["side_by_side"] = _side_by_side
    environment.globals |= {"TABLE": TABLE, "FIGURE": FIGURE, "CONTINUED": CONTINUED, "described": _described}
    return environment.from_string((resources.files(__package__) / "page.html.jinja").read_text(encoding="utf-8"))


def _typeset(text: str) -> Markup:
    return Markup("<br>".join(as_html(line) for line in lines_of(text)))  # as_html escapes it


def _side_by_side(figures: Sequence[NumberedFigure]) -> list[list[NumberedFigure]]:
    """The figures in rows. Two of one column's width share a row."""
    rows: list[list[NumberedFigure]] = []
    has_room = False
    for figure in figures:
        is_narrow = figure.chart.width == "single" and not figure.chart.wide
        if has_room and is_narrow:
            rows[-1].append(figure)
        else:
            rows.append([figure])
        has_room = is_narrow and len(rows[-1]) == 1
    return rows


def _described(figure: NumberedFigure) -> str:
    return tr("{y} against {x}", y=figure.chart.y.title, x=figure.chart.x.title)


def _kind(block: object) -> str:
    return type(block).__name__
