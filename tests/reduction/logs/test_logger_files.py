"""Files as loggers and spreadsheets save them, read with no rig."""

import json
import re
import zipfile
from datetime import datetime, timedelta

import nptdms
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import heatbench
from tests.support.common import DATA, shared

LOGGERS = DATA / "loggers"
CLEAN = pd.read_csv(LOGGERS / "clean.csv", parse_dates=["time"])
READINGS = CLEAN.iloc[:, 1:].to_numpy()
NAMES = [column.partition(" ")[0] for column in CLEAN.columns[1:]]
UNDATED = ("arduino", "hioki", "labview", "picolog", "putty", "spaces")


def assert_clean(table, *, dated=True, names=NAMES):
    columns = [next(column for column in table if column.partition(" [")[0] == name) for name in names]
    np.testing.assert_array_equal(table[columns].to_numpy(), READINGS)
    np.testing.assert_allclose(table["elapsed [s]"], np.arange(24) * 5, atol=1e-3)
    if dated:
        assert [text[:19] for text in table["time"]] == [instant.isoformat() for instant in CLEAN["time"]]


@pytest.mark.parametrize("path", sorted(LOGGERS.iterdir()), ids=lambda path: path.name)
def test_every_layout_holds_the_clean_file_s_rows(path, cli, tmp_path):
    options = ("--time", 1, "--time-unit", "ms") if path.name == "putty.log" else ()
    names = {"putty.log": [f"column {n}" for n in (2, 3, 4, 5)], "lutron-sd.XLS": [f"Value {n}" for n in (1, 2, 3, 4)]}
    assert cli("convert", path, "--out", tmp_path / "clean.csv", *options)[0] == 0
    table = pd.read_csv(tmp_path / "clean.csv")
    assert_clean(table, dated=not path.name.startswith(UNDATED), names=names.get(path.name, NAMES))
    assert sum(column.endswith("[degC]") for column in table) == (0 if path.name.startswith(("putty", "spaces")) else 4)
    assert_clean(heatbench.convert(tmp_path / "clean.csv").table, dated=False, names=names.get(path.name, NAMES))


@pytest.mark.parametrize("number", range(10))
def test_real_files(number):
    folder = shared("logger-files")
    expected = json.loads((folder / "real" / "expected.json").read_text(encoding="utf-8"))[number]
    table = heatbench.convert(folder / expected["file"]).table
    facts = expected["column"]
    name = re.split(r" [(\[]", facts["header"] or "column 2")[0]
    column = table[next(column for column in table if re.fullmatch(rf"{re.escape(name)}( Min)?( \[.*)?", column))]
    found = [len(table), column.iloc[0], column.iloc[-1], column.mean(), column.isna().sum()]
    assert found == pytest.approx([expected["rows"], *(facts[key] for key in ("first", "last", "mean", "missing"))])
    times = [expected["first_time"], expected["last_time"]]
    if isinstance(times[0], str):
        assert list(map(pd.Timestamp, table["time"].iloc[[0, -1]])) == list(map(pd.Timestamp, times))
    else:
        assert (list(table["elapsed [s]"].iloc[[0, -1]]) if "elapsed [s]" in table else [None, None]) == times


def sheet_rows(with_text_numbers=False):
    rows = [
        [row[0].to_pydatetime(), *(None if np.isnan(v) else v for v in row[1:])]
        for row in CLEAN.itertuples(index=False)
    ]
    if with_text_numbers:
        rows = [[row[0], *(cell and f"{cell}".replace(".", ",") for cell in row[1:3]), *row[3:]] for row in rows]
    return [["Bench 3"], [], ["When", *NAMES], [None, *["°C"] * 4], *rows]


@pytest.mark.parametrize(("name", "text_numbers"), [("log.xlsx", False), ("log.xlsm", True), ("misnamed.csv", False)])
def test_an_excel_workbook(tmp_path, name, text_numbers):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes only"
    data = book.create_sheet("Run 1")
    for row in sheet_rows(text_numbers):
        data.append(row)
    data["C12"] = "#REF!"
    book.create_sheet("Run 2").append([1, 2])
    book.save(tmp_path / name)
    result = heatbench.convert(tmp_path / name)
    assert_clean(result.table)
    assert 'not "Run 2"' in result.notices[0]
    assert len(heatbench.convert(tmp_path / name, sheet="run 2").table) == 1
    with pytest.raises(heatbench.LogError, match="Did you mean"):
        heatbench.convert(tmp_path / name, sheet="Run 3")


def test_an_old_excel_workbook(tmp_path):
    book = xlwt.Workbook()
    sheet, dates = book.add_sheet("log"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm:ss")
    for number, row in enumerate(sheet_rows()):
        for at, cell in enumerate(row):
            sheet.write(number, at, cell, dates if isinstance(cell, datetime) else xlwt.Style.default_style)
    book.save(tmp_path / "log.xls")
    assert_clean(heatbench.convert(tmp_path / "log.xls").table)


def test_an_open_document_sheet(tmp_path):
    CLEAN.to_excel(tmp_path / "log.ods", index=False)
    assert_clean(heatbench.convert(tmp_path / "log.ods").table)


@pytest.mark.parametrize("dated", [True, False])
def test_tdms(tmp_path, dated):
    timing = {"wf_increment": 5.0, "unit_string": "Deg C"}
    if dated:
        timing["wf_start_time"] = np.datetime64("2025-03-14T23:59:00")
    channels = [
        nptdms.ChannelObject("Run", name, READINGS[:, at].astype(np.float32), timing) for at, name in enumerate(NAMES)
    ]
    with nptdms.TdmsWriter(tmp_path / "log.tdms") as writer:
        writer.write_segment(channels)
    assert_clean(heatbench.convert(tmp_path / "log.tdms").table, dated=dated)


def test_workbooks_past_the_limits_are_refused(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    for step in range(300):  # a chain of cells, none far from the next
        book.active.cell(1 + 900 * step, 1 + 50 * step, step)
    book.save(tmp_path / "sparse.xlsx")
    with pytest.raises(heatbench.LogError, match="stray cells"):
        heatbench.convert(tmp_path / "sparse.xlsx")
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(2_000_000))
    monkeypatch.setattr("reduction.logs.sources.workbooks.MAX_BYTES", 1_000_000)
    with pytest.raises(heatbench.LogError, match="the limit"):
        heatbench.convert(tmp_path / "large.xlsx")


def epoch(instant):
    return (instant - datetime(1970, 1, 1)).total_seconds()  # noqa: DTZ001


def strftime(*forms):
    return lambda instant: [instant.strftime(form) for form in forms]


START = CLEAN["time"][0]
# Headings, the cells for an instant, and whether they give its date.
TIME_FORMS = [
    *(
        (["Stamp"], strftime(form), True)
        for form in (
            "%Y-%m-%d %H:%M:%S",
            "%Y-%m-%dT%H:%M:%S.%f+07:00",
            "%d.%m.%Y %H:%M:%S",
            "%m/%d/%Y %I:%M:%S %p",
            "%d/%m/%y %H:%M:%S:000",
            "%d-%b-%Y %H:%M:%S",
            "%H:%M:%S %d/%m/%Y",
        )
    ),
    (["Date", "Time"], strftime("%d/%m/%Y", "%H.%M.%S"), True),
    (["Time", "Date"], strftime("%I:%M:%S %p", "%Y/%m/%d"), True),
    (["Date", "Time", "ms"], strftime("%m-%d-%Y", "%H:%M:%S", "0"), True),
    (["timestamp"], lambda t: [f"{epoch(t):.0f}"], True),
    (["epoch"], lambda t: [f"{1000 * epoch(t):.0f}"], True),
    (["Clock"], strftime("%H:%M:%S"), False),
    (["Time (ms)"], lambda t: [f"{1000 * (t - START).total_seconds():.0f}"], False),
    (["Elapsed"], lambda t: [str(timedelta(seconds=(t - START).total_seconds()))], False),
]


@st.composite
def dialects(draw):
    delimiter = draw(st.sampled_from([",", ";", "\t", "   "]))
    headings, times, dated = draw(st.sampled_from(TIME_FORMS))
    decimal = draw(st.sampled_from([".", ","])) if delimiter != "," else "."
    number = draw(st.sampled_from(["{:.2f}", "{:+.2f}", "{:09.2f}", "{:.4E}", "+  {:.2f}", "{:>9.2f}"]))
    mark = draw(
        st.sampled_from(["BURN OUT", "+++++++", "OL", "----", "-9.9E+37", "999999999", "NAN", "1.#QNAN", "#REF!"])
    )
    units = draw(st.sampled_from(["heading", "row", "cells", "none"])) if delimiter.strip(" ") else "none"
    quoted, trailing, torn, repeated, preamble, footer = (draw(st.booleans()) for _ in range(6))
    if delimiter == "   " and " " in times(START)[0].replace(" PM", ""):
        headings = ["First", "Second", *headings[1:]]

    def line(cells):
        cells = [f'"{cell}"' if quoted and delimiter.strip(" ") else cell for cell in cells]
        return delimiter.join(cells) + delimiter * trailing

    def reading(value):
        text = mark if np.isnan(value) else number.format(value)
        return [text.replace(".", decimal), "DEGREE C"][: 1 + (units == "cells")]

    names = [
        part for name in NAMES for part in {"heading": [f"{name} (°C)"], "cells": [name, "Unit"]}.get(units, [name])
    ]
    header = [line([*headings, *names])] + [line([""] * len(headings) + ["°C"] * 4)] * (units == "row")
    rows = [
        line([*times(t), *(cell for value in row for cell in reading(value))])
        for t, row in zip(CLEAN["time"], READINGS, strict=True)
    ]
    lines = ["Model,GL-9", "Serial number: 123456", "Température ambiante", ""] * preamble + header
    lines += [*rows[:10], *["", *header] * repeated, *rows[10:], *["", "End of file"] * footer]
    ending = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    text = ending.join([*lines, rows[0][: len(rows[0]) // 2] * torn])
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))), dated


@settings(max_examples=400)
@given(dialects())
def test_generated_dialects_round_trip(tmp_path_factory, dialect):
    content, dated = dialect
    (path := tmp_path_factory.getbasetemp() / "dialect.txt").write_bytes(content)
    result = heatbench.convert(path)
    assert_clean(result.table, dated=dated)
    assert any("T_hot_out is not a reading" in notice for notice in result.notices)


@settings(max_examples=300)
@given(st.sampled_from(sorted(LOGGERS.iterdir())), st.integers(0, 1500), st.integers(0, 300), st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused_in_words(tmp_path_factory, source, at, lost, junk):
    content = source.read_bytes()
    (path := tmp_path_factory.getbasetemp() / "damaged.txt").write_bytes(content[:at] + junk + content[at + lost :])
    try:
        rows = len(heatbench.convert(path).table)
    except heatbench.LogError as error:
        rows = int("damaged.txt" in str(error))
    assert rows > 0


@pytest.mark.parametrize(
    ("text", "options", "expected", "notice"),
    [
        ("t\tp\n03/04/2025 10:00:00\t1.5\n03/04/2025 10:00:05\t2\n", {}, [0, 5], "changes no elapsed time"),
        ("t\tp\n03/04/2025 23:59:58\t1.5\n03/05/2025 00:00:03\t2\n", {}, [0, 5], "month/day/year, since only then"),
        ("t\tp\n03/04/2025 10:00:00\t1.5\n04/04/2025 11:00:00\t2\n", {"date_order": "dmy"}, [0, 90_000], None),
        ("Time\tp\n10:05\t1.5\n10:06\t2\n", {"time_unit": "min"}, [0, 60], None),
        ("Time\tp\n59:59.5\t1.5\n60:00.0\t2\n", {}, [0, 0.5], None),
        ("Date\tp\n45730.5\t1.5\n45730.75\t2\n", {}, [0, 21_600], None),
        ("Time\tp\n0\t1.5\n2\t2\n", {}, [0, 2], "read as seconds"),
        ("a,p\n2025-03-30T01:59:59+01:00,1\n2025-03-30T03:00:00+02:00,2\n", {}, [0, 1], None),
    ],
)
def test_elapsed_time(write, text, options, expected, notice):
    result = heatbench.convert(write("log.txt", text), **options)
    assert list(result.table["elapsed [s]"]) == expected
    assert notice in result.notices[0] if notice else not result.notices


def test_ambiguities_that_would_change_a_number_name_their_setting(write):
    with pytest.raises(heatbench.LogError, match=r"03/04/2025.*date_order"):
        heatbench.convert(write("log.txt", "t\tp\n03/04/2025 10:00:00\t1.5\n04/04/2025 11:00:00\t2\n"))
    thousands = write("log.txt", "n\tp\n1\t1,234\n2\t1,300\n")
    with pytest.raises(heatbench.LogError, match=r"1,234.*--decimal"):
        heatbench.convert(thousands)
    assert [heatbench.convert(thousands, decimal=mark).table["p"][0] for mark in ("point", "comma")] == [1234, 1.234]
    minutes = heatbench.convert(write("log.txt", "Time\tp\n10:05\t1.5\n10:06\t2\n"))
    assert ("elapsed [s]" in minutes.table, "time_unit" in minutes.notices[0]) == (False, True)


def test_a_date_order_that_only_a_late_row_settles(write):
    rows = [f"03/04/2025 10:{second // 60:02}:{second % 60:02},1" for second in range(1000)]
    table = heatbench.convert(write("log.csv", "\n".join(["t,p", *rows, "03/14/2025 10:00:00,1", ""]))).table
    assert table["time"][0] == "2025-03-04T10:00:00"


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ("P;Unit;x\n999,5;W;1\n1,25;KW;1\n3;V;1\n", "P [W]", [999.5, 1250, np.nan]),
        ("T,x\n20°C,1\n68°F,1\n21,1\n", "T [degC]", [20, 20, 21]),
        ('p,x\n"1,234.5",1\n"12 345.5",1\n-9999,1\n', "p", [1234.5, 12345.5, np.nan]),
        ("p;x\n1.234,5;1\n1.300;1\n", "p", [1234.5, 1300]),
        ("MAX6675 test\nC = 25.25\nF = 77.45\nC = 26.00\nF = 78.80\nC = 27.00\nF = 80", "F", [77.45, 78.8, np.nan]),
        ('{"T": 1.5, "v": 2}\n{"T": null, "v": 2}\n{"T": 3, "v": 2}', "T", [1.5, np.nan, 3]),
        ("10:00:00.000 -> T,v\n10:00:01.000 -> 1.5,2\n10:00:02.000 -> 2.5,2\n", "T", [1.5, 2.5]),
        ("# a b\n1.0 2.0\n3.0 4.0\n", "b", [2, 4]),
        ("A,V\n1,2\n3,4\n", "V", [2, 4]),
        ("Time,101,102\n0,1.5,2.5\n1,1.5,3.5\n", "102", [2.5, 3.5]),
        ("a,,a\n1,2,3\n", "a 2", [3]),
        ("T\n1.5\n2.5\n", "T", [1.5, 2.5]),
        ("T,x\n" + "20.25,21.25\n" * 12 + "20.25,2", "x", [21.25] * 12),
        ("Температура,Расход\n1.5,2\n".encode("cp1251"), "Расход", [2]),
    ],
)
def test_odd_tables(write, text, column, expected):
    assert list(heatbench.convert(write("log.txt", text)).table[column]) == pytest.approx(expected, nan_ok=True)
