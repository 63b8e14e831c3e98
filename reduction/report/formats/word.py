"""A page as a Word document, made to be copied from.

Tables are real ones, with three rules as journals have. A caption is in Word's own Caption style and its number is a
SEQ field, so that it takes its place among a thesis's other tables and figures.
"""

import io
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.oxml.parser import OxmlElement
from docx.shared import Mm, Pt, RGBColor

from config.language import ENGLISH, language
from reduction.report.drawing import width_mm
from reduction.report.formats.layout import PADDING_MM, TEXT_WIDTH_MM, Part, parts_of
from reduction.report.formats.text import CONTINUED, FIGURE, TABLE, lines_of, printable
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

_A4_MM = (210.0, 297.0)
_NARROWEST_TABLE_MM = 95.0
_FEWEST_ROWS_ON_A_PAGE = 3
_LONGEST_PROPERTY = 255
# Each style's size, its space before and after in points, and whether it is bold.
_STYLES = {
    "Normal": (11, 0, 6, False),
    "Title": (18, 0, 4, True),
    "Heading 1": (14, 16, 6, True),
    "Heading 2": (11.5, 12, 4, True),
    "Caption": (10, 8, 4, False),
    "List Bullet": (10, 0, 3, False),
    "Footer": (9, 0, 0, False),
    "Table Text": (9, 1.5, 1.5, False),
    "Table Note": (8.5, 3, 8, False),
    "Listing": (8, 0, 0, False),
}
_HEAVY_RULE = "10"  # eighths of a point
_LIGHT_RULE = "4"


def word_document(page: Page, pngs: Mapping[str, bytes]) -> bytes:
    """The file's contents. `pngs` holds each figure by its name."""
    writer = _WordWriter(pngs)
    writer.open_with(page)
    for block in page.blocks:
        writer.add(block)
    file = io.BytesIO()
    writer.document.save(file)
    return file.getvalue()


class _WordWriter:
    """Adds blocks to a new document."""

    def __init__(self, pngs: Mapping[str, bytes]) -> None:
        self.document: Any = docx.Document()
        self._pngs = pngs
        self._style_ids = {name: self._styled(name).style_id for name in _STYLES}
        section = self.document.sections[0]
        section.page_width, section.page_height = map(Mm, _A4_MM)
        margin = Mm((_A4_MM[0] - TEXT_WIDTH_MM) / 2)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = margin
        footer = section.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        _add_field(footer, "PAGE", "1")
        if language() != ENGLISH:
            _set_language(self.document, language())

    def open_with(self, page: Page) -> None:
        """Sets the title, and what stands under it."""
        properties = self.document.core_properties
        properties.title = printable(page.title)[:_LONGEST_PROPERTY]
        properties.author = properties.comments = ""
        properties.created = properties.modified = datetime.now(UTC)
        self._paragraph(page.title, "Title")
        self._paragraph(page.subtitle)
        if page.simulated:
            for run in self._paragraph(page.simulated).runs:
                run.bold = True

    def add(self, block: Block) -> None:
        match block:
            case Heading(text, level):
                self._paragraph(text, f"Heading {level - 1}")
            case Paragraph(text):
                self._paragraph(text)
            case Items(texts, is_warning):
                for text in texts:
                    item = self._paragraph(text, "List Bullet")
                    if is_warning:
                        item._p.pPr.append(_element("shd", val="clear", color="auto", fill="FFF6DD"))
            case Listing(text):
                for line in lines_of(text):
                    self._paragraph(line, "Listing")
            case NumberedTable():
                for part in parts_of(block):
                    self._table(block, part)
            case Figures(figures):
                for figure in figures:
                    self._figure(figure)

    def _styled(self, name: str) -> Any:
        """The style of this name, set in black Times in place of the look that it has in a new document."""
        styles = self.document.styles
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        style = styles[name]
        for themed in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
            themed.getparent().remove(themed)
        size, before, after, is_bold = _STYLES[name]
        style.font.name = "Courier New" if name == "Listing" else "Times New Roman"
        style.font.size = Pt(size)
        style.font.bold = is_bold
        style.font.color.rgb = RGBColor(0, 0, 0)
        style.paragraph_format.space_before = Pt(before)
        style.paragraph_format.space_after = Pt(after)
        style.paragraph_format.line_spacing = 1.0
        return style

    def _paragraph(self, text: str, style: str = "Normal") -> Any:
        return self._fill(self.document.add_paragraph(), text, style)

    def _fill(self, paragraph: Any, text: str, style: str) -> Any:
        paragraph._p.style = self._style_ids[style]  # by its name it would be searched for in every cell
        _add_text(paragraph, text)
        return paragraph

    def _caption(self, kind: str, number: int, text: str, *, is_repeated: bool = False) -> Any:
        caption = self._paragraph(f"{kind} ", "Caption")
        sequence = kind.replace(" ", "_")
        _add_field(caption, f"SEQ {sequence} \\c" if is_repeated else f"SEQ {sequence} \\* ARABIC", str(number))
        _add_text(caption, f" {CONTINUED}" if is_repeated else ". ")
        for run in caption.runs:
            run.bold = True
        _add_text(caption, "" if is_repeated else text)
        caption.paragraph_format.keep_together = True
        return caption

    def _figure(self, figure: NumberedFigure) -> None:
        holder = self._paragraph("")
        holder.paragraph_format.keep_with_next = True
        holder.paragraph_format.space_before = Pt(10)
        holder.paragraph_format.space_after = Pt(0)
        width = Mm(min(width_mm(figure.chart), TEXT_WIDTH_MM))
        picture = holder.add_run().add_picture(io.BytesIO(self._pngs[figure.name]), width=width)
        picture._inline.docPr.set("descr", printable(figure.caption))
        self._caption(FIGURE, figure.number, figure.caption)

    def _table(self, block: NumberedTable, part: Part) -> None:
        caption = self._caption(TABLE, block.number, part.text.caption, is_repeated=not part.is_first)
        caption.paragraph_format.keep_with_next = True
        table = self.document.add_table(0, len(part.columns))
        table.autofit = False
        stretch = max(1.0, _NARROWEST_TABLE_MM / sum(column.width for column in part.columns))
        for grid_column, column in zip(table.columns, part.columns, strict=True):
            grid_column.width = Mm(column.width * stretch)
        _rule_and_pad(table)
        if part.has_titles:
            self._mark_as_heading(self._row(table, part, part.text.titles, keeps_with_next=True))
        is_short = part.is_short
        for before, cells in enumerate(part.text.rows):
            after = len(part.text.rows) - 1 - before
            would_be_stranded = is_short or min(before + 1, after) < _FEWEST_ROWS_ON_A_PAGE
            self._row(table, part, cells, keeps_with_next=would_be_stranded if after else bool(part.text.note))
        self._paragraph(part.text.note, "Table Note")  # even if empty, it parts the table from what follows

    def _row(self, table: Any, part: Part, texts: Sequence[str], *, keeps_with_next: bool) -> Any:
        row = table.add_row()
        row._tr.get_or_add_trPr().append(_element("cantSplit"))
        for cell, text, column in zip(row.cells, texts, part.columns, strict=True):
            paragraph = self._fill(cell.paragraphs[0], text, "Table Text")
            if keeps_with_next:
                paragraph.paragraph_format.keep_with_next = True
            if not column.is_words:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        return row

    @staticmethod
    def _mark_as_heading(row: Any) -> None:
        """Rules the row off, and has it repeat on every page."""
        row._tr.trPr.append(_element("tblHeader"))
        for cell in row.cells:
            cell._tc.get_or_add_tcPr().append(_element("tcBorders", _rule("bottom", _LIGHT_RULE)))


def _set_language(document: Any, code: str) -> None:
    """Has Word check the spelling in this language. It wants a country too, as in id-ID."""
    from babel.core import get_global

    *_, country = get_global("likely_subtags")[code].split("_")
    document.core_properties.language = f"{code}-{country}"
    for default in document.styles.element.xpath("w:docDefaults//w:lang"):
        default.set(qn("w:val"), document.core_properties.language)


def _add_text(paragraph: Any, text: str) -> None:
    for at, line in enumerate(lines_of(text)):
        if at:
            paragraph.add_run().add_break()
        for piece in line.runs:
            run = paragraph.add_run(piece.text)
            if piece.italic:
                run.italic = True
            if piece.script == "sub":
                run.font.subscript = True
            elif piece.script == "super":
                run.font.superscript = True


def _add_field(paragraph: Any, instruction: str, shown: str) -> None:
    """Adds a field that Word works out, with what it shows until then."""
    code = _element("instrText")
    code.text = f" {instruction} "
    code.set(qn("xml:space"), "preserve")
    for mark in (_element("fldChar", fldCharType="begin"), code, _element("fldChar", fldCharType="separate")):
        paragraph.add_run()._r.append(mark)
    paragraph.add_run(shown)
    paragraph.add_run()._r.append(_element("fldChar", fldCharType="end"))


def _rule_and_pad(table: Any) -> None:
    """Gives the table a rule above and below, and the cells' margins that its widths allow for."""
    margin = str(Mm(PADDING_MM / 2 - 0.3).twips)
    margins = [_element(side, w=margin, type="dxa") for side in ("left", "right")]
    layout = table._tbl.tblPr.find(qn("w:tblLayout"))  # the schema wants them just before and just after it
    layout.addprevious(_element("tblBorders", _rule("top", _HEAVY_RULE), _rule("bottom", _HEAVY_RULE)))
    layout.addnext(_element("tblCellMar", *margins))


def _rule(side: str, size: str) -> Any:
    return _element(side, val="single", sz=size, space="0", color="000000")


def _element(tag: str, *children: Any, **attributes: str) -> Any:
    """An element of WordprocessingML, for what python-docx has no call for."""
    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})
    element.extend(children)
    return element
