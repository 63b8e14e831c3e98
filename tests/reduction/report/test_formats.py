import io
import re
import shutil
import subprocess
import xml.etree.ElementTree
import zipfile
from functools import partial

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from reduction.framework.charts import Axis, Chart, Series
from reduction.framework.typesetting import printed_unit, rich, symbol
from reduction.output.formatting import amount, with_uncertainty
from reduction.output.presentation import TextTable
from reduction.output.workbook import ForPeople, write_workbook
from reduction.report.drawing import draw
from reduction.report.formats.html import html_document
from reduction.report.formats.layout import parts_of
from reduction.report.formats.sheets import add_sheets
from reduction.report.formats.tex import tex_files
from reduction.report.formats.tex_text import as_tex
from reduction.report.formats.word import word_document
from reduction.report.page import Page, file_name

TYPED = [
    "=1+1",
    "points!A1",
    "<b>bold</b> & <r>raw</r>",
    "<r><t>x</t></r>",
    r"[5] 50% of $x_1^2 #3 {a} ~ \relax \\ | * -- \"q\"",
    "bell\x07 null\x00 lone\ud800 two\r\n\nlines",
    "Müller, Łódź, Nguyễn, ṁ, V̇, 20 °C ± 1, m², ε Δ λ ά µ Ω, 熱 😀",
]
W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def chart_of(label, name="U"):
    series = Series(label, np.array([1.0, 2.0]), np.array([10.0, 30.0]), y_u95=np.array([0.5, 1.5]))
    return Chart(name, label, Axis(label), Axis(label, "W"), [series])


@pytest.fixture(scope="module")
def pictures():
    return draw(chart_of("plain"))


def results_page():
    page = Page("Bench", "log.csv", "These readings are simulated.")
    titles = ["Point", rich(symbol("T_hot,in"), "\n°C"), rich(symbol("ε"), "\n")]
    rows = [[amount(str(at), at), with_uncertainty(60.0123, 0.2), with_uncertainty(-0.41234, 0.0077)] for at in (1, 2)]
    page.table(TextTable(titles, rows, 1, "Results", "A note."), "results", sheet="Results")
    page.figures([chart_of("Duty")])
    return page


def typed_page():
    page = Page(" ".join(TYPED), TYPED[4], TYPED[5], numbers_files=False)
    for text in TYPED:
        page.heading(text)
        page.paragraph(text)
        page.items([text], is_warning=True)
        page.listing(text)
        page.table(TextTable([text, text], [[text, text]] * 2, 1, text, text), text, sheet=text)
        page.figures([chart_of(text, name=text)])
    page.table(TextTable(["Text", "Too"], [[text * 3, text] for text in TYPED * 4], 2, TYPED[4]), "long")
    return page


def workbook_of(page, tmp_path):
    path = tmp_path / "results.xlsx"
    write_workbook(path, {"points": pd.DataFrame({"point": [1]})}, [], ForPeople(partial(add_sheets, page=page)))
    return path


def parts_in(file):
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if name.endswith(".xml")]
        return {name: xml.etree.ElementTree.fromstring(archive.read(name)) for name in names}


def test_word_has_real_tables_and_captions_that_renumber(pictures):
    document = docx.Document(io.BytesIO(word_document(results_page(), {"01-U": pictures["png"]})))
    (table,) = document.tables
    assert [cell.text for cell in table.rows[1].cells] == ["1", "60.01 ± 0.20", "−0.4123 ± 0.0077"]
    assert [bool(row._tr.xpath("w:trPr/w:tblHeader")) for row in table.rows] == [True, False, False]
    letter, subscript = table.cell(0, 1).paragraphs[0].runs[:2]
    assert (letter.text, letter.italic, subscript.text, subscript.font.subscript) == ("T", True, "hot,in", True)
    captions = [paragraph for paragraph in document.paragraphs if paragraph.style.name == "Caption"]
    assert [caption.text for caption in captions] == [
        "Table 1. Results. Simulated readings.",
        "Figure 1. Duty. Simulated readings.",
    ]
    assert [caption._p.find(f".//{W}instrText").text.split()[:2] for caption in captions] == [
        ["SEQ", "Table"],
        ["SEQ", "Figure"],
    ]
    assert (round(document.inline_shapes[0].width.mm), round(document.sections[0].page_height.mm)) == (90, 297)


def test_a_sheet_has_whole_numbers_beside_their_uncertainties_and_a_chart_of_cells(tmp_path):
    path = workbook_of(results_page(), tmp_path)
    book = openpyxl.load_workbook(path)
    sheet = book.active
    assert (book.sheetnames[0], sheet.title, sheet.freeze_panes) == ("points", "Results", "B6")
    assert [[cell.value or "" for cell in sheet[row]] for row in (4, 5, 6)] == [
        ["Point", "Thot,in", "± (95 %)", "ε", "± (95 %)"],
        ["", "°C", "K", "", ""],
        [1, 60.0123, 0.2, -0.41234, 0.0077],
    ]
    assert [cell.number_format for cell in sheet[6]] == ["0", "0.00", '"± "0.00', "0.0000", '"± "0.0000']

    def numbers_at(reference):
        name, cells = reference.split("!")
        return [cell.value for (cell,) in book[name.strip("'")][cells.replace("$", "")]]

    chart = parts_in(path)["xl/charts/chart1.xml"]
    found = [numbers_at(chart.find(f".//{{*}}{tag}//{{*}}f").text) for tag in ("xVal", "yVal", "plus", "minus")]
    assert found == [[1, 2], [10, 30], [0.5, 1.5], [0.5, 1.5]]


def test_typed_text_stays_text_in_a_workbook(tmp_path):
    path = workbook_of(typed_page(), tmp_path)
    parts = parts_in(path)
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {cell.value for cell in cells} >= set(TYPED[:5])
    charts = [part for name, part in parts.items() if name.startswith("xl/charts/")]
    assert len(charts) == len(TYPED)
    assert all(cell.text.startswith("'Figure data'!") for chart in charts for cell in chart.findall(".//{*}f"))


def test_typed_text_stays_text_in_word_and_html(pictures):
    page = typed_page()
    names = [figure.name for figure in page.all_figures]
    document = docx.Document(io.BytesIO(word_document(page, dict.fromkeys(names, pictures["png"]))))
    texts = {paragraph.text for paragraph in document.paragraphs}
    assert texts >= {*TYPED[:5], TYPED[6], "bell\ufffd null\ufffd lone\ufffd two\n\nlines"}
    html = html_document(page, dict.fromkeys(names, pictures["svg"])).decode()
    assert ("<b>bold" in html, "<r>" in html, "&lt;b&gt;bold" in html) == (False, False, True)


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        ("50% & $5_a #1", r"50\% \& \$5\_a \#1"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("W/(m²·K)", r"W/(m\textsuperscript{2}\ensuremath{\cdot}K)"),
        (printed_unit("m3/h") + printed_unit("C"), r"m\textsuperscript{3}/h\textdegree{}C"),
        ("Müller, 5 °C", r"M\"{u}ller, 5 \textdegree{}C"),
        (symbol("ṁ_hot"), r"\textit{\.{m}}\textsubscript{hot}"),
        ("Δη", r"\ensuremath{\Delta}\ensuremath{\eta}"),
    ],
)
def test_text_as_tex(text, tex):
    assert as_tex(text) == tex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_tex_compiles_whatever_was_typed(tmp_path, pictures):
    page = typed_page()
    page.paragraph(" ".join(map(chr, [*range(0x20, 0x250), *range(0x370, 0x400), *range(0x2000, 0x2300)])))
    for name, text in tex_files(page).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    for figure in page.all_figures:
        (tmp_path / "figures" / f"{figure.name}.pdf").write_bytes(pictures["pdf"])
    command = ["pdflatex", "-draftmode", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace", check=False)
    assert done.returncode == 0, done.stdout[-1500:]
    numbers = re.findall(r"\\newlabel\{tab:[^}]*\}\{\{(\d+)\}", (tmp_path / "report.aux").read_text("utf-8"))
    assert numbers == [str(table.number) for table in page.all_tables]


def test_a_wide_table_is_cut_into_parts_that_fit_and_repeat_its_rows_names():
    page = Page("", "")
    titles = ["Run", *(f"T{at}" for at in range(25))]
    page.table(TextTable(titles, [["first", *[with_uncertainty(1234.5, 12.0)] * 25]], 1, "Wide", "Note"), "wide")
    parts = list(parts_of(page.all_tables[0]))
    assert [title for part in parts for title in part.text.titles[1:]] == titles[1:]
    assert {part.text.rows[0][0] for part in parts} == {"first"}
    # "1234 ± 12" is 13 mm long in 9-point Times, so with its margins no more than nine fit beside the names.
    assert [len(part.columns) - 1 for part in parts] == [9, 9, 7]
    assert [part.text.note for part in parts] == ["", "", "Note"]


@pytest.mark.parametrize(
    ("name", "file"),
    [("../../up", "up"), ("a/b:c*?", "a-b-c-"), ("nul", "_nul"), ("", "unnamed"), ("u", "u-2"), ("hx.U", "hx.U")],
)
def test_a_name_is_made_fit_for_a_file(name, file):
    assert file_name(name, taken=["U"]) == file
