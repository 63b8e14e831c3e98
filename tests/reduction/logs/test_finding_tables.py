"""Where a text file's table starts and ends, what heads it, and rows that are shorter than others."""

import numpy as np
import pytest

import heatbench
from reduction.logs.rows.splitting import RowSplitter
from tests.support.common import shared


@pytest.fixture
def convert(write):
    return lambda text, **keys: heatbench.convert(write("log.txt", text.replace(" | ", "\n") + "\n"), **keys)


def with_housekeeping(count, every):
    rows = [f"{at},{50 + at % 7}.5,{20 + at % 3}.5" + ",3.6" * (at % every == 0) for at in range(count)]
    return "\n".join(["Time (s),hot,cold,battery", *rows])


@pytest.mark.parametrize(("count", "every"), [(12, 12), (12, 2), (600, 10), (600, 600)])
def test_rows_that_end_early_keep_their_readings(convert, count, every):
    result = convert(with_housekeeping(count, every))
    assert list(result.table["cold"]) == [20.5 + at % 3 for at in range(count)]
    assert list(np.flatnonzero(result.table["battery"].notna())) == list(range(0, count, every))
    assert 'from "battery" on' in result.notices[0]


def test_rows_that_end_early_are_split_the_fast_way(convert, monkeypatch):
    monkeypatch.delattr(RowSplitter, "_split_carefully")
    assert len(convert(with_housekeeping(600, 10)).table) == 600


def without_a_middle_cell(is_short):
    rows = [f"{at},50.5,20.5" if is_short(at) else f"{at},50.5,35.5,20.5" for at in range(20)]
    return "\n".join(["n,hot,wall,cold", *rows])


def test_rows_that_often_lack_a_middle_cell_are_not_shifted(convert):
    result = convert(without_a_middle_cell(lambda at: at % 4 == 1))
    assert list(result.table["wall"].dropna()) == [35.5] * 15
    assert "too few cells" in result.notices[0]


def test_a_table_whose_rows_would_mostly_be_empty_is_refused(convert):
    with pytest.raises(heatbench.LogError, match=r"line 3: most rows have fewer.*empty cell"):
        convert(without_a_middle_cell(lambda at: at % 4))


@pytest.mark.parametrize(
    "text",
    [
        "Count,3 | n,T1,a,b,c,d,e | 1,50,F,F,F,Rear,Main | 2,51,F,T,F,Rear,Main | 3,52,F,F,F,Rear,Main",
        ",Time,1,2 | S/N,,8123,8123 | Name,,T1,T2 | 1,10:00:00,50,40 | 2,10:00:01,51,41 | 3,10:00:02,52,42",
        "3,0.5,100 | n,T1,T2,T3 | 1,50,40,30 | 2,51,41,31 | 3,52,42,32",
        "n,T1,T2,T3,T4 | 1,2,3,4,5 | 1,50,40.5,30,20 | 2,51,41.5,31,21 | 3,52,42.5,32,22",
        "State,T1,Fan,T2 | On,50,On,40 | -,51,-,41 | On,52,On,42",
        "Stamp,T1,T2 | 2025-05-14,10:00:00,50,40 | 2025-05-14,10:00:01,51,41 | 2025-05-14,10:00:02,52,42",
        "Stamp T1 T2 | 2025-05-14 10:00:00 50 40 | 2025-05-14 10:00:01 51 41 | 2025-05-14 10:00:02 52 42",
        "Run no  Hot in  T1 | 1 40 50 | 2 41 51 | 3 42 52",
        "Hot in T1   Cold out | 140.25 50   120.25 | 141.25 51   121.25 | 142.25 52   122.25",
        "    T1  T2 | 1   50  40 | 2   51  41 | 3   52  42",
        "Run,Fluid,Mode,Note,T1 | 1,oil,counter,new,50 | 2,oil,counter,,51 | 3,oil,counter,,52",
        "% n T1 T2 | 1 50 40 | 2 51 41 | 3 52 42",
        "Time,T1,T2 | 10:00:00,50,40 | 10:00:01,51,41 | 10:00:01,Heater on | 10:00:02,52,42 | 10:05:00,Vbat,ok,2.1",
        "n,T0,T1 | 1,40,50 | 2,41,51 | 3,42,52 | ,Avg,51 | Maximum,42,52",
        "n,T0,T1 | 1,40,50 | 2,41,51 | 3,42,52 |  | Samples,3",
    ],
)
def test_the_table_is_found_among_what_surrounds_it(convert, text):
    assert list(convert(text).table["T1"]) == [50, 51, 52]


def test_wordy_settings_above_a_short_table_are_not_the_table(convert):
    settings = [f"{channel},Probe,Type K,None,Off,False,High,1.5" for channel in range(101, 111)]
    table = convert("\n".join([*settings, "Scan,T1,T2", "1,50,40", "2,51,41"])).table
    assert list(table["T1"]) == [50, 51]


def test_a_first_row_with_words_for_readings_is_not_the_headings(convert):
    table = convert("Time,Unit,T1 | 10:00:00,F,warming up | 10:00:01,F,51 | 10:00:02,F,52 | 10:00:03,F,53").table
    assert list(table["T1 [degF]"]) == pytest.approx([np.nan, 51, 52, 53], nan_ok=True)


def test_a_dash_between_spaces_is_a_sign_only_beside_its_digits(convert):
    table = convert("a   b   c | 1.5   -   2.5 | 1.5   - 3.5   2.5 | 1.5   4.5   2.5").table
    assert list(table["b"]) == pytest.approx([np.nan, -3.5, 4.5], nan_ok=True)


def test_headings_with_spaces_that_cannot_be_placed_get_a_notice(convert):
    assert "4 words over 2 columns" in convert("Hot in Hot out | 50 40 | 51 41").notices[0]


def test_the_units_of_a_table_of_settings_are_not_the_readings(convert):
    table = convert("Settings,hPa,% | Smoothing,, |  | Time,T1,T2 | 10:00:00,50,40 | 10:00:01,51,41").table
    assert list(table)[-2:] == ["T1", "T2"]


@pytest.mark.parametrize(
    "text",
    [
        "Operator,Ann | File,run (°C) | Start | 1,50,40 | 2,51,41",
        "##,Series,0,Temp(°C) | 1,50,40,30 | 2,51,41,31",
        "Range =120.0 °C | [Data] | 1 50 40 | 2 51 41",
    ],
)
def test_settings_are_not_taken_for_headings(convert, text):
    assert list(convert(text).table)[:3] == ["column 1", "column 2", "column 3"]


def test_the_expander_s_row_of_column_numbers_is_no_point():
    table = heatbench.convert(shared("datasets") / "orc-expander" / "Example_ExpData_R245FA.xlsx").table
    assert (len(table), table["p_su_exp [Pa]"][0]) == (43, 684_475)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("a,b | 1,2 | 3,4", {"header_row": 3}, "under line 3. Correct header_row"),
        ("words | " * 600 + "1,2", {}, "first 500 lines.*delete the lines above"),
        ("a;b | 1;2 | 1;2;3 | 1;2", {}, "line 3: 3 cells under 2 headings. Look for a number beside"),
    ],
    ids=["header_row", "far down", "surplus"],
)
def test_a_refusal_names_its_cause(convert, text, keys, message):
    with pytest.raises(heatbench.LogError, match=message):
        convert(text, **keys)
