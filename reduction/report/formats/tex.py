"""A page as TeX: a file for each table and each figure, to `\\input` into a thesis, and a report that inputs them all.

They need only the packages booktabs, graphicx and longtable. Widths are shares of the line, so they suit any margins.
"""

from collections.abc import Iterator, Sequence

from config.language import ENGLISH, language, tr
from reduction.output.folder import FIGURES, TABLES
from reduction.report.drawing import width_mm
from reduction.report.formats.layout import PADDING_MM, TEXT_WIDTH_MM, Column, Part, parts_of
from reduction.report.formats.tex_text import as_tex
from reduction.report.formats.text import CONTINUED, FIGURE, TABLE, lines_of
from reduction.report.page import (
    Block,
    Figures,
    Heading,
    Items,
    Listing,
    NumberedFigure,
    NumberedTable,
    Page,
    Paragraph,
)

REPORT = "report.tex"
_PREAMBLE = r"""\documentclass[a4paper,10pt]{article}
\usepackage[margin=20mm]{geometry}
\usepackage{booktabs,graphicx,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\raggedright
\raggedbottom
% Here each table and figure stays where it is in the text. In a thesis they float.
\makeatletter
\renewenvironment{table}[1][]{\par\medskip\minipage{\linewidth}\def\@captype{table}}{\endminipage\par\medskip}
\renewenvironment{figure}[1][]{\par\medskip\minipage{\linewidth}\def\@captype{figure}}{\endminipage\par\medskip}
\makeatother
\begin{document}"""
_SMALL = rf"\fontsize{{8}}{{10}}\selectfont\setlength{{\tabcolsep}}{{{PADDING_MM / 2:g}mm}}"
_AT_MOST_THE_LINE = r"\ifdim\width>\linewidth\linewidth\else\width\fi"


def tex_files(page: Page) -> dict[str, str]:
    """The text of each file, by its path in the results."""
    files = {_table_file(table): _joined(_table(table)) for table in page.all_tables}
    files |= {_figure_file(figure): _joined(_figure(figure)) for figure in page.all_figures}
    return {**files, REPORT: _joined(_report(page))}


def _joined(lines: Iterator[str]) -> str:
    return "\n".join(lines) + "\n"


def _table_file(table: NumberedTable) -> str:
    return f"{TABLES}/{table.name}.tex"


def _figure_file(figure: NumberedFigure) -> str:
    return f"{FIGURES}/{figure.name}.tex"


def _text(text: str, between_lines: str = " ") -> str:
    return between_lines.join(as_tex(line) for line in lines_of(text) if line.strip())


def _label(kind: str, name: str) -> str:
    in_ascii = "".join(letter if letter.isascii() else f"u{ord(letter):x}" for letter in name)
    return rf"\label{{{kind}:{in_ascii}}}"


def _report(page: Page) -> Iterator[str]:
    yield _PREAMBLE
    if language() != ENGLISH:  # without the package babel, which may lack the language
        yield rf"\renewcommand{{\tablename}}{{{_text(TABLE)}}}\renewcommand{{\figurename}}{{{_text(FIGURE)}}}"
    yield rf"{{\LARGE\bfseries {_text(page.title)}\par}}"
    yield rf"{_text(page.subtitle)}\par"
    if page.simulated:
        yield rf"\textbf{{{_text(page.simulated)}}}\par"
    for block in page.blocks:
        yield ""
        yield from _block(block)
    yield r"\end{document}"


def _block(block: Block) -> Iterator[str]:
    match block:
        case Heading(text, level):
            yield rf"\{'sub' * (level - 2)}section*{{{_text(text)}}}"
        case Paragraph(text):
            yield _text(text, r"\par ")
        case Items(texts):
            yield r"\begin{itemize}\setlength{\itemsep}{0pt}"
            yield from (rf"\item {_text(text)}" for text in texts)
            yield r"\end{itemize}"
        case Listing(text):
            yield r"{\ttfamily\footnotesize\frenchspacing\setlength{\parskip}{0pt}"
            yield from (rf"\mbox{{}}{as_tex(line)}\par" for line in lines_of(text))
            yield "}"
        case NumberedTable():
            yield rf"\input{{{_table_file(block)}}}"
        case Figures(figures):
            yield from (rf"\input{{{_figure_file(figure)}}}" for figure in figures)


def _figure(figure: NumberedFigure) -> Iterator[str]:
    width = f"{width_mm(figure.chart):g}mm"
    yield "% " + tr("Needs the package graphicx.")
    yield r"\begin{figure}[htbp]"
    yield r"\centering"
    yield rf"\includegraphics[width=\ifdim{width}>\linewidth\linewidth\else{width}\fi]{{{FIGURES}/{figure.name}.pdf}}"
    yield rf"\caption{{{_text(figure.caption)}}}{_label('fig', figure.name)}"
    yield r"\end{figure}"


def _table(table: NumberedTable) -> Iterator[str]:
    yield "% " + tr("Needs the packages booktabs, graphicx and longtable.")
    for part in parts_of(table):
        caption = rf"\caption{{{_text(part.text.caption)}}}{_label('tab', table.name)}"
        if not part.is_first:
            caption = rf"\caption[]{{{_text(CONTINUED)}}}"
        yield from _floating(part, caption) if part.is_short else _long(part, caption)


def _floating(part: Part, caption: str) -> Iterator[str]:
    """A table that keeps to one page, and shrinks if the line is too short for it."""
    yield r"\begin{table}[htbp]"
    yield r"\centering"
    yield caption if part.is_first else rf"\addtocounter{{table}}{{-1}}{caption}"
    yield rf"\smallskip{_SMALL}"
    yield rf"\resizebox{{{_AT_MOST_THE_LINE}}}{{!}}{{\begin{{tabular}}{{{_column_types(part)}}}"
    yield from _head(part)
    yield from (_row(row, part.columns) for row in part.text.rows)
    yield r"\bottomrule"
    yield r"\end{tabular}}"
    yield from _note(part)
    yield r"\end{table}"


def _long(part: Part, caption: str) -> Iterator[str]:
    """A table that runs over pages, with its headings on each."""
    yield rf"\begingroup{_SMALL}\setlength{{\LTcapwidth}}{{\linewidth}}"
    if not part.is_first:
        yield r"\addtocounter{table}{-1}"
    yield rf"\begin{{longtable}}{{{_column_types(part)}}}"
    yield rf"{caption}\\"
    for end in (r"\endfirsthead", r"\endhead"):
        yield from _head(part)
        yield end
    yield r"\bottomrule\endfoot"
    yield from (_row(row, part.columns) for row in part.text.rows)
    yield r"\end{longtable}"
    yield from _note(part)
    yield r"\endgroup"


def _note(part: Part) -> Iterator[str]:
    if part.text.note:
        text = _text(part.text.note, r"\par ")
        yield rf"\par\smallskip{{\raggedright {text}\par}}"


def _column_types(part: Part) -> str:
    types = []
    for column in part.columns:
        if column.is_words and column.wraps:
            types.append(rf"p{{\dimexpr{column.width / TEXT_WIDTH_MM - 0.005:.3f}\linewidth-2\tabcolsep}}")
        else:
            types.append("l" if column.is_words else "r")
    return "".join(types)


def _head(part: Part) -> Iterator[str]:
    yield r"\toprule"
    if part.has_titles:
        yield _row(part.text.titles, part.columns)
        yield r"\midrule"


def _row(cells: Sequence[str], columns: Sequence[Column]) -> str:
    return " & ".join(map(_cell, cells, columns)) + r" \tabularnewline"


def _cell(text: str, column: Column) -> str:
    if column.is_words and column.wraps:
        return r"\raggedright " + _text(text, r"\par ")
    if len(lines_of(text)) == 1:
        return _text(text)
    stacked = r"\\".join(as_tex(line) for line in lines_of(text))
    return rf"\begin{{tabular}}[t]{{@{{}}{'l' if column.is_words else 'r'}@{{}}}}{stacked}\end{{tabular}}"
