"""Workbooks as people type them, and the other files that hold cells or vectors. All of them are made up."""

import contextlib
import json
import random

import numpy as np
import openpyxl
import pytest
import scipy.io
import xlwt

import heatbench
from config.model.cell_ranges import CellRange
from reduction.logs.notices import Notices
from reduction.logs.sources.workbooks import Workbook
from tests.support.common import DATA

FILES = DATA / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text(encoding="utf-8"))
TABLE = "Run,T1,T2 | 1,50,40 | 2,51,41 | 3,53,42"
RIG = 'format = 1\nchannels.T1.unit = "degC"\n'


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text or None


@pytest.fixture
def book(tmp_path):
    """Saves sheets, whose rows are written between bars."""

    def book(first=None, **named):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for name, text in (named or {"Sheet1": first}).items():
            sheet = workbook.create_sheet(name)
            for row in text.split("|"):
                sheet.append([cell(part.strip()) for part in row.split(",")])
        workbook.save(tmp_path / "log.xlsx")
        return tmp_path / "log.xlsx"

    return book


def column(result, name):
    return list(result.table.filter(regex=f"^{name}").iloc[:, 0])


@pytest.mark.parametrize("case", [case for case in EXPECTED if ".xls" in case["file"]], ids=lambda case: case["file"])
def test_the_known_workbooks(case):
    settings = {"time_unit": "s"} if case["file"] == "trainer-headings.xlsx" else {}
    result = heatbench.convert(FILES / case["file"], **settings)
    assert len(result.table) == case["rows"]
    assert np.mean(column(result, case["column"]["name"])) == pytest.approx(case["column"]["mean"], abs=1e-6)
    assert ("elapsed [s]" in result.table) == bool(case["span_s"])
    if case["span_s"]:
        assert np.ptp(result.table["elapsed [s]"]) == case["span_s"]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("Run,T1,T2,,cp,4.18 | 1,50,40,,rho,998 | 2,51,41,,D,0.01 | 3,53,42,,L,2 | ,,,,A,3", "E1:F5"),
        ("Run,T1,T2 | 1,50,40 | 2,51,41,4200 | 3,53,42", "D3"),
        ("Run,T1,T2 | 1,50,40,,Mean,51 | 2,51,41,,valve stuck | 3,53,42", "E2:F3"),
        (",,Run,T1,T2 | 4.18,,1,50,40 | ,,2,51,41 | ,,3,53,42", "A2"),
        (f"{TABLE} | cp,4.18", "A5:B5"),
        (f"{TABLE} | | cp,4.18,kJ/kg/K | rho,998,kg/m3", "A6:C7"),
        (f"{TABLE} | | Run,Q,U | 1,900,500 | 2,910,510 | 3,920,520", "A6:C9"),
        (f"{TABLE} | | Run,T2,T1 | 1,40,50 | 2,41,51", "A6:C8"),
        ("Run,T1,T2 | ,C,C | 1,50,40 | 2,51,41 | 3,53,42 | | Run,T1,T2 | ,F,F | 1,122,104", "A7:C9"),
        (f"{TABLE} | | Q | 900 | 910 | 920", "A6:A9"),
        (f"D,L | 0.01,2 | | {TABLE}", "A1:B2"),
        (",Run,T1,T2 | ,1,50,40 | ,2,51,41 | ,3,53,42 | ,Average,51.3,41 | ,SD,1.5,1", "row 5, 6"),
        (f"{TABLE} | ,{154 / 3},41", "row 5"),
        (f"{TABLE} | | ,{154 / 3},41 | ,1.5275,1", "row 6, 7"),
        (f"{TABLE} | | Mean | ,51.3,41", "row 6, 7"),
    ],
)
def test_what_is_not_the_table_is_left_out_and_told(book, text, told):
    result = heatbench.convert(book(text))
    assert (column(result, "T1"), column(result, "T2")) == ([50, 51, 53], [40, 41, 42])
    assert [name.split()[0] for name in result.table] == ["Run", "T1", "T2"]
    assert told in " ".join(result.notices)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("Run,T1,T2 | 1,50,40 | 2,52,42 | 3,51,41", [50, 52, 51]),  # the mean, by chance
        ("Run,T1,T2 | 1,50,40 | 2,51,41 | | 3,52,42", [50, 51, 52]),
        ("Run,T1,T2 | Min,50,40 | Medium,51,41 | Max,52,42", [50, 51, 52]),
        ("Run,T2,,T1 | 1,40,,50 | 2,41,,51 | 3,42,,52", [50, 51, 52]),
        ("Run,T1,T2,Note | 1,50,40 | 2,51,41,mean of three | 3,52,42", [50, 51, 52]),
        ("Run,T1,T2,F | 1,50,40,2 | 2,51,41,2 | 3,52,,", [50, 51, 52]),
        ("Run,T1,T2 | 1,50,40 | 2,51,41 | Mean,50.5,40.5 | 3,52,42 | 4,53,43", [50, 51, 52, 53]),
        ("Run,,T1 (°C),T2 | A,-,50,40 | B,-,51,41 | C,-,52,42", [50, 51, 52]),
        ("Case,T1,T2 | 2 (L/min),50,40 | 3 (L/min),51,41", [50, 51]),
    ],
)
def test_no_reading_is_left_out(book, text, readings):
    assert column(heatbench.convert(book(text)), "T1") == readings


@pytest.mark.parametrize(
    "text",
    [
        "Parallel | Run,T1,T2 | 1,50,40 | 2,51,41 | Mean,50.5,40.5 | | Counter: | Run,T1,T2 | 1,52,42",
        "Run,T1,T2 | Parallel | 1,50,40 | 2,51,41 | Counter | 1,52,42",
        "Parallel | Run,Water | ,T1,T2 | 1,50,40 | 2,51,41 | | Counter | Run,Water | ,T1,T2 | 1,52,42",
    ],
)
def test_the_titles_of_stacked_tables_label_the_points(book, write, text):
    points = heatbench.reduce(book(text), write("rig.toml", RIG)).points
    assert (list(points["table"]), list(points["T1 [degC]"])) == (["Parallel", "Parallel", "Counter"], [50, 51, 52])


def test_a_logger_s_settings_above_its_table_still_name_the_columns(book):
    text = "Comment,inlet,outlet | Scale,1,1 | Unit,°F,°F | Time (s),CH1,CH2 | 0,50,40 | 5,51,41 | 10,53,42"
    assert list(heatbench.convert(book(text)).table) == ["elapsed [s]", "inlet [degF]", "outlet [degF]"]


def test_sheets_with_the_same_headings_are_joined_under_their_names(book, write):
    log = book(Plain=TABLE, Sizes="D,L | 1,2", Finned="Day 2 | Run,T1,T2 | 1,60,45")
    result = heatbench.reduce(log, write("rig.toml", RIG))
    assert list(result.points["sheet"]) == ["Plain", "Plain", "Plain", "Finned"]
    assert list(result.points["T1 [degC]"]) == [50, 51, 53, 60]
    assert 'not "Sizes"' in result.notices[0]
    assert column(heatbench.convert(log, sheet="Finned"), "T1") == [60]


def test_each_sheet_of_samples_gives_its_own_point(book, write):
    def samples(level):
        return " | ".join(["Time (s),T1", *(f"{5 * row},{level + row % 2 / 100}" for row in range(100))])

    points = heatbench.reduce(book(Low=samples(40), High=samples(60)), write("rig.toml", RIG)).points
    assert dict(zip(points["sheet"], points["T1 [degC]"].round(), strict=True)) == {"Low": 40, "High": 60}


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Lab 2 | | ,Parameter,Trial 1,Trial 2,Trial 3,Mean | ,T1,50,51,53,51.3 | ,T2,40,41,42,41", {}),
        ("Run,1,2,3 | T1 (°C),50,51,53 | Flow (L/min),2,2,3", {}),
        (",a,b,c | T1,50,51,53 | Mode,up,up,down | T2,40,41,42", {"transpose": True}),
        ("9,9,9,9,9 | 9,,a,b,c | 9,T1,50,51,53 | 9,T2,40,41,42", {"transpose": True, "range": "B2:E4"}),
        ("A,B,T1,T2 | 1,2,50,40 | 3,4,51,41 | 5,6,53,42 | 7,8,9,9", {"range": "$c$1:d4"}),
        ("x,y | 1,2 | 3,4 | 5,6 | 7,8 | T1,T2 | 50,40 | 51,41 | 53,42 | Mean,41", {"range": "A6:B"}),
    ],
)
def test_runs_as_columns_and_ranges(book, write, text, settings):
    assert column(heatbench.convert(book(text), **settings), "T1") == [50, 51, 53]
    for mark in ",;" if settings else ():
        saved = write("log.csv", text.replace(" | ", "\n").replace(",", mark))
        assert column(heatbench.convert(saved, **settings), "T1") == [50, 51, 53]


def test_the_options_of_the_commands(book, cli, tmp_path):
    assert "Run 4" in cli("convert", FILES / "transposed.xlsx", "--no-transpose")[1]
    log = book("x | x,,a,b | x,T1,50,51")
    assert (
        cli("init", "channels", "--from", log, "--range", "B2:D3", "--transpose", "--out", tmp_path / "r.toml")[0] == 0
    )
    assert list(heatbench.reduce(log, tmp_path / "r.toml").points.filter(like="T1").iloc[:, 0]) == [50, 51]
    for cells, cause in {"B4": "not a range", "H20:B4": "backwards", "K1:M9": "no numbers in the range"}.items():
        code, output = cli("convert", log, "--range", cells)
        assert (code, cause in output) == (2, True)


@pytest.mark.parametrize("text", ["B4:H20", "Z1:AB9", "AZ7:XFD1048576"])
def test_a_range_is_written_as_it_is_read(text):
    assert str(CellRange.parse(text)) == text


def test_a_far_cell_never_reaches_the_reader_of_workbooks():
    notices = Notices()
    opened = Workbook(FILES / "stray-cell-last-row.xlsx", notices)
    assert [len(row) for row in opened.rows(opened.names[0])] == [2, 2, 2]
    assert "AO1048576" in notices.sentences()[0]


def test_a_far_cell_of_an_old_workbook_leaves_the_others_in_their_places(tmp_path):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("log")
    for row, position, content in [(2, 1, "T1"), (3, 1, 50), (9000, 40, "x")]:
        sheet.write(row, position, content)
    workbook.save(tmp_path / "log.xls")
    notices = Notices()
    assert Workbook(tmp_path / "log.xls", notices).rows("log") == [(), (), ["", "T1"], ["", 50]]
    assert "AO9001" in notices.sentences()[0]


def test_a_note_beside_the_table_leaves_its_points():
    case = FILES / "stray-cell-in-workbook"
    result = heatbench.reduce(case / "log.xlsx", case / "rig.toml")
    assert list(result.points.filter(regex=r"\.UA \[").iloc[:, 0]) == pytest.approx([140] * 3)
    assert "G3" in result.notices[0]


def test_a_page_with_merged_cells_and_no_end_tags(write):
    page = """<html><style>td {color: red}</style><table><tr><td>Site<td>3</table>
        <table><tr><th rowspan=2>Run<th colspan="2">Temperature (&deg;F)<tr><th>T1<th>T2
        <tr><td>1<td><b>50,5</b><td>40,5<tr><td>2<td>51,5&nbsp;<td>41,5</table>"""
    table = heatbench.convert(write("log.xls", page)).table
    assert table.to_dict("list") == {"Run": [1, 2], "T1 [degF]": [50.5, 51.5], "T2 [degF]": [40.5, 41.5]}


def test_the_xml_of_excel_2003(write):
    def row(*cells):
        return "<Row>" + "".join(f'<Cell ss:Index="{at}"><Data>{text}</Data></Cell>' for at, text in cells) + "</Row>"

    rows = row((1, "A"), (2, "B"), (3, "T1")) + row((1, 1), (2, 5), (3, 50.5)) + row((1, 2), (3, 51.5))
    text = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Log"><Table>{rows}</Table></Worksheet></Workbook>'
    assert column(heatbench.convert(write("log.xls", text)), "T1") == [50.5, 51.5]


def test_a_matlab_file_of_vectors(tmp_path, write):
    variables = {"time": np.arange(4) * 10.0, "T": np.arange(8.0).reshape(4, 2), "rig": {"flow": [2.0, 2, 3, 3]}}
    scipy.io.savemat(tmp_path / "log.mat", variables | {"cp": 4.18, "x": [1.0, 2], "who": "me"}, do_compression=True)
    result = heatbench.convert(tmp_path / "log.mat")
    assert result.table.to_dict("list") == {
        "elapsed [s]": [0, 10, 20, 30],
        "T_1": [0, 2, 4, 6],
        "T_2": [1, 3, 5, 7],
        "rig.flow": [2, 2, 3, 3],
    }
    assert 'not "cp", "x", "who"' in result.notices[0]
    assert column(heatbench.convert(tmp_path / "log.mat", sheet="x"), "x") == [1, 2]
    with pytest.raises(heatbench.LogError, match="-v7"):
        heatbench.convert(write("new.mat", b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + bytes(500)))


def test_any_cells_give_a_table_or_a_refusal(write):
    chance = random.Random(1)
    cells = ["", "", "", "1", "2.5", "7", "T1", "Mean", "°C", "Run 1", "10:00:00", "OVER"]
    tables = 0
    for _ in range(60):
        rows = [chance.choices(cells, k=chance.randrange(7)) for _ in range(chance.randrange(1, 9))]
        page = "<table>" + "".join("<tr>" + "".join(f"<td>{text}" for text in row) for row in rows)
        settings = chance.choice([{}, {}, {"transpose": True}, {"range": "B2:D"}, {"header_row": 2}])
        with contextlib.suppress(heatbench.LogError):
            tables += len(heatbench.convert(write("log.xls", page), **settings).table) > 0
    assert tables > 20


def test_convert_reads_a_capture_by_the_pattern_of_a_rig(write, cli):
    rig = write("rig.toml", "format = 1\n[devices.a]\ndriver = 'text-lines'\npattern = '<(?P<hot>[0-9.]+)/'\n")
    log = write("capture.txt", "".join(f"<{50 + row}.5/9>\n" for row in range(6)))
    assert column(heatbench.convert(log, rig=rig), "hot") == [50.5, 51.5, 52.5, 53.5, 54.5, 55.5]
    assert "hot" in cli("convert", log, "--rig", rig)[1]
