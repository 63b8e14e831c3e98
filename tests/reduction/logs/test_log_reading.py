import math
import re

import pandas as pd
import pytest

import heatbench
from tests.support.common import CASE, CASE_LOG, CASE_RIG

EXPECTED_U = list(pd.read_csv(CASE / "expected.csv")["hx.U [W/m^2/K]"])
HEADER, *LINES = CASE_LOG.splitlines()
U = "hx.U [W/m^2/K]"


@pytest.fixture
def reduce(write):
    def reduce(log, rig=CASE_RIG, encoding="utf-8"):
        return heatbench.reduce(write("log.csv", log, encoding), write("rig.toml", rig))

    return reduce


def timed(heading, times):
    return "\n".join([f"{heading},{HEADER}", *(f"{time},{line}" for time, line in zip(times, LINES, strict=True))])


@pytest.mark.parametrize(
    "log",
    [
        CASE_LOG.replace("\n", "\r\n"),
        CASE_LOG.replace("\n", "\r"),
        CASE_LOG.strip(),
        CASE_LOG.replace(",", "\t"),
        CASE_LOG.replace(",", ";").replace(".", ","),
        CASE_LOG.replace(",", " , "),
        re.sub(r"(\d)\n", r"\1,\n", CASE_LOG),
        re.sub(r"([\d.]{3,})", r'"\1"', CASE_LOG),
        "Lab 3, Tuesday\n\n" + CASE_LOG + "\n,,,,,\nEnd of data\n",
        CASE_LOG.replace(HEADER, HEADER.upper().replace("_", " ")),
        CASE_LOG.replace(LINES[3], f"{HEADER}\n{LINES[3]}"),
        CASE_LOG.replace(HEADER, HEADER + "\nC,C,C,C,LPM,LPM"),
        CASE_LOG.replace(HEADER, HEADER + ",notes").replace(LINES[1], LINES[1] + ',"two\nlines"'),
    ],
)
def test_an_ordinary_file_equals_a_clean_one(reduce, log):
    assert list(reduce(log).points[U]) == pytest.approx(EXPECTED_U)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(reduce, encoding):
    result = reduce(CASE_LOG.replace("T_hot_in", "T_hot_in (°C)"), encoding=encoding)
    assert (list(result.points[U]), result.notices) == (pytest.approx(EXPECTED_U), ())


@pytest.mark.parametrize("header", [HEADER.replace("T_hot_in", "T_hot_in [degF]"), HEADER + "\n°F,,,,,"])
def test_a_unit_in_the_log_wins_with_a_notice(reduce, header):
    result = reduce(f"{header}\n{LINES[0].replace('54.03', '129.254')}\n")
    assert result.points[U][0] == pytest.approx(EXPECTED_U[0])
    assert "converted to degC" in result.notices[0]


def test_a_column_by_position(reduce):
    rig = CASE_RIG.replace("F_hot = {", "F_hot = { column = 5,")
    assert list(reduce(CASE_LOG.replace("F_hot", "?"), rig).points[U]) == pytest.approx(EXPECTED_U)


@pytest.mark.parametrize("mark", ["BURN OUT", "-9.9E+37", "999999999", "inf", "#REF!", "47,24"])
def test_a_fault_mark_is_missing_and_reported(reduce, mark):
    result = reduce(CASE_LOG.replace("47.24", f'"{mark}"'))
    assert list(result.points["hx.flags"]) == ["", "missing", "", "", "", ""]
    assert f'line 3: "{mark}"' in result.notices[0]


def test_an_average_row_is_not_an_operating_point(reduce):
    result = reduce(timed("Run", [*"12345", "Average"]))
    assert list(result.points[U]) == pytest.approx(EXPECTED_U[:5])
    assert "summary row" in result.notices[0]


def test_a_line_that_lost_a_cell_is_not_shifted(reduce):
    result = reduce(CASE_LOG.replace("47.24,", ""))
    assert list(result.points[U]) == pytest.approx([EXPECTED_U[0], math.nan, *EXPECTED_U[2:]], nan_ok=True)
    assert "line 3" in result.notices[0]


@pytest.mark.parametrize(
    ("log", "message"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        ("\n".join(LINES), 'no column "T_hot_in"'),
        (CASE_LOG.replace("F_hot", "F_hott"), 'Did you mean "F_hott"'),
        (CASE_LOG.replace("F_hot", "F_hot [kg/s]"), "does not convert"),
        (CASE_LOG.replace("F_cold", "F_hot"), "columns 5 and 6"),
        (CASE_LOG.replace("47.24", "47,24"), "line 3: 7 cells under 6 headings"),
        (CASE_LOG.replace("47.24", '"47.24'), "quote"),
        (HEADER.replace(",", "\t") + "\n54\t49\t26\t35\t1,234\t2\n", '"1,234" is ambiguous'),
        (b"\x01\x02\x03\x04" * 100, "binary"),
        ("1," * 20_000, "over 5000 columns"),
        (b"PK\x03\x04", "workbook"),
        (b"x" * 3_000_000, "characters long"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_log_that_cannot_be_trusted_is_refused(reduce, log, message):
    with pytest.raises(heatbench.LogError, match=message):
        reduce(log)


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("TimeStamp", [f"2025-03-14T10:00:{second:02d}+01:00" for second in range(0, 60, 10)]),
        ("Time", ["23:59:30", "23:59:40", "23:59:50", "00:00:00", "00:00:10", "00:00:20"]),
        ("Time [ms]", range(0, 60_000, 10_000)),
    ],
)
def test_times(reduce, heading, times):
    result = reduce(timed(heading, times))
    assert list(result.samples["elapsed [s]"]) == [0, 10, 20, 30, 40, 50]
    assert result.points.empty
    assert "No point was found" in result.notices[-1]


def test_rows_far_apart_are_points_unless_the_rig_says_otherwise(reduce):
    log = timed("Time", [f"1{hour}:00:00" for hour in range(6)])
    assert len(reduce(log).points) == 6
    assert reduce(log, CASE_RIG + '[log]\nrows = "samples"').points.empty


def test_text_from_the_log_cannot_become_a_formula(write, tmp_path):
    heatbench.reduce(
        write("log.csv", timed("Date", ["=1+1"] * 6)),
        write("rig.toml", CASE_RIG + '[log]\ngroup_by = "Date"'),
        out=tmp_path / "out",
        formats="csv",
    )
    assert set(pd.read_csv(tmp_path / "out" / "points.csv")["group"]) == {"'=1+1"}


def test_blocks_of_any_size_give_the_same_results(monkeypatch):
    run = CASE.parents[3] / "sample_logs" / "double-pipe-run" / "run.csv"
    whole = heatbench.reduce(run)
    monkeypatch.setattr("reduction.logs.sources.source.CHUNK_CHARACTERS", 1500)
    pieces = heatbench.reduce(run)
    assert len(whole.points) == 2
    pd.testing.assert_frame_equal(pieces.samples, whole.samples, check_exact=True)
    pd.testing.assert_frame_equal(pieces.points, whole.points, rtol=1e-6)
