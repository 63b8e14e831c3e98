import json
import re

import docx
import openpyxl
import pandas as pd
import pytest

import heatbench
from reduction.report import drawing
from tests.support.common import CASE, CASE_LOG, CASE_RIG, ROOT

EXPECTED = pd.read_csv(CASE / "expected.csv")
OWN = """
[figures.mine]
x = "F_hot"
y = "hx.U"
fit = "line"

[tables.duties]
columns = ["F_hot", "hx.Q"]
units = { "hx.Q" = "kW" }
caption = "My duties"
"""
REVIEW = """format = 1
[[points]]
line = 2
name = "first try"
[[points]]
line = 7
name = "pump tripped"
left_out = true
"""


@pytest.fixture
def drawn(monkeypatch):
    """The names of the charts that are drawn, each with its suffixes. All get one picture, which is quicker."""
    calls = []
    pictures = {}
    draw = drawing.draw

    def draw_once(chart, suffixes):
        calls.append((chart.name, tuple(suffixes)))
        pictures.update(pictures or draw(chart))
        return {suffix: pictures[suffix] for suffix in suffixes}

    monkeypatch.setattr(drawing, "draw", draw_once)
    return calls


def tables_of(path):
    """Each table's rows by its caption, less its number."""
    document = docx.Document(path)
    captions = [one.text for one in document.paragraphs if one.style.name == "Caption" and one.text.startswith("Table")]
    return {
        caption.partition(". ")[2]: [[cell.text for cell in row.cells] for row in table.rows]
        for caption, table in zip(captions, document.tables, strict=True)
    }


def test_a_reduction_s_documents_have_its_own_tables_its_names_and_what_was_left_out(write, tmp_path, drawn):
    log = write("log.csv", CASE_LOG)
    write("log.csv.review.toml", REVIEW)
    out = tmp_path / "out"
    heatbench.reduce(log, write("rig.toml", CASE_RIG + OWN), out=out, formats="csv,xlsx,html,docx,tex")
    assert len(drawn) == len(set(drawn)) > 2
    assert {path.suffix for path in out.glob("figures/01-mine.*")} == {".svg", ".pdf", ".png", ".csv", ".tex"}
    duties = pd.read_csv(out / "tables" / "duties.csv")["hx.Q [kW]"]
    assert list(duties) == pytest.approx(list(EXPECTED["hx.Q [W]"][:5] / 1000), rel=2e-4)

    tables = tables_of(out / "report.docx")
    titles, first, *others = tables["Conditions and main results."]
    assert {"Fhot\nL/min", "Thot,in\n°C", "U\nW/(m²·K)"} <= set(titles)
    assert (first[:2], len(others)) == (["1", "first try"], 4)
    assert "pump tripped" in tables["Points that were left out."][1]
    assert ["ε", "Effectiveness", "–", "hx.effectiveness"] in tables["Symbols and their units."]
    assert {"My duties.", "Parameters of the fits, in the units of the figures' axes."} <= tables.keys()

    assert "hx.U [W/m^2/K]" in pd.read_excel(out / "results.xlsx", engine="openpyxl")
    titles, _, first = openpyxl.load_workbook(out / "results.xlsx").active.iter_rows(3, 5, values_only=True)
    at = titles.index("U")
    assert first[at] == pytest.approx(EXPECTED["hx.U [W/m^2/K]"][0], rel=2e-4)
    assert first[at + 1] == pytest.approx(EXPECTED["hx.U.u95 [W/m^2/K]"][0], rel=0.02)

    # A later run in fewer formats leaves nothing behind that would pass for its own.
    heatbench.reduce(log, CASE / "rig.toml", out=out, formats="csv")
    assert {path.suffix for path in out.rglob("*.*")} == {".csv", ".json"}
    assert not list(out.glob("*/*"))


def test_a_mistake_in_a_rig_s_table_is_named_at_its_key_and_costs_no_results(write, tmp_path):
    rig = write("rig.toml", CASE_RIG + '[tables.t]\ncolumns = ["hx.Qq"]')
    result = heatbench.reduce(CASE / "log.csv", rig, out=tmp_path / "out", formats="csv")
    assert re.search(r"A table is left out.*tables\.t\.columns.*hx\.Qq", result.notices[-1])
    assert len(pd.read_csv(tmp_path / "out" / "points.csv")) == len(EXPECTED)


def test_a_run_s_notes_are_printed_and_its_traces_get_no_pdf(write, tmp_path, drawn):
    lines = (ROOT / "sample_logs" / "double-pipe-run" / "run.csv").read_text(encoding="utf-8").splitlines()
    lines[-100] += "note: valve opened"
    heatbench.reduce(write("run.csv", "\n".join(lines) + "\n"), out=tmp_path / "out", formats="docx")
    tables = tables_of(tmp_path / "out" / "report.docx")
    assert ["0:10:20", "note", "valve opened"] in tables["Notes, alarms and gaps in the run. Simulated readings."]
    assert {suffixes for name, suffixes in drawn if name.startswith("trace-")} == {("svg", "png")}


def test_a_study_s_workbook_starts_with_the_sheet_for_people_and_says_what_failed(write, tmp_path, drawn):
    write("rig.toml", CASE_RIG)
    write("good.csv", CASE_LOG)
    write("bad.csv", "nothing,here\n1,2\n")
    runs = "".join(f'[[runs]]\nlog = "{name}.csv"\nlabels = {{ day = "{name}" }}\n' for name in ("good", "bad"))
    study = write("study.toml", f'format = 1\nname = "Mine"\nrig = "rig.toml"\n{runs}{OWN}')
    out = tmp_path / "out"
    heatbench.study(study, out=out)
    book = openpyxl.load_workbook(out / "results.xlsx")
    assert (book.sheetnames[0], {"duties", "points", "fits"} <= set(book.sheetnames)) == ("Results", True)
    assert any(str(row[0]).startswith("bad failed") for row in book["Results"].values)
    assert any(one.text.startswith("bad failed") for one in docx.Document(out / "report.docx").paragraphs)
    files = json.loads((out / "provenance.json").read_text(encoding="utf-8"))["files"]
    assert {"figures/mine.pdf", "figures/mine.csv", "tables/duties.csv", "report.html"} <= set(files)
