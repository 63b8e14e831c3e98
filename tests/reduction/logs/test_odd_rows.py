"""Rows and headings that do not line up, rows that are none, and numbers that are no readings."""

import numpy as np
import openpyxl
import pytest

import heatbench
from config.errors import LogError
from tests.reduction.logs.made_up import ELAPSED, HOT, ROWS, converted, has_steps, hot_column, lines, told

STAMP = "{t:%Y-%m-%d %H:%M:%S}"
LONG = [f"{row},{20 + row % 9 / 8},1.5" for row in range(150)]


@pytest.mark.parametrize(
    ("headings", "form"),
    [
        ("T/℃ R/ohm", "{row} {hot} 100.5"),
        ("T(C),p(kPa)", "{s}.5,{hot},100.5"),
        ("T,p", STAMP + ",{hot},100.5"),
        ("time\t\t\tT\tp", "{s}\t{hot}\t100.5"),
        ("#time    T\tp", "{s}\t{hot}\t100.5"),
        (";;T", "{t:%d/%m/%Y;%H:%M:%S};{hot}"),
    ],
)
def test_headings_stand_over_their_own_columns(write, headings, form):
    assert hot_column(converted(write, headings, *lines(form))).partition(" [")[0] == "T"


@pytest.mark.parametrize(
    ("headings", "form"),
    [
        ("", f"('{STAMP}', {{hot}}, 41)"),
        ("", "[{epoch}, {hot}, 41]"),
        ("", STAMP + r",b'{hot}\r\n'"),
        ('"time,T"', f'"{STAMP},{{hot}}"'),
        ("", "{epoch}:{hot}:41"),
        ("Date,T,H", "{t:%b %d, %Y %H:%M:%S},{hot},41"),
        ("", "{t:%a %b %d %H:%M:%S UTC %Y}\n{hot}"),
    ],
)
def test_rows_as_programs_print_them(write, headings, form):
    result = converted(write, *headings.splitlines(), *lines(form))
    assert has_steps(result)
    assert hot_column(result)


def test_a_decimal_comma_between_commas(write):
    rows = [line.replace(".", ",") for line in lines(STAMP + ",C,{hot:.2f}")]
    result = converted(write, "Date/Time,Unit,Value", *rows)
    assert hot_column(result) == "Value [degC]"
    assert told(result, "decimal comma")


def test_a_line_for_each_series(write):
    result = converted(write, ",".join(["time", *lines("{s}")]), ",".join(["T", *lines("{hot}")]))
    assert has_steps(result)
    assert hot_column(result) == "T"


@pytest.mark.parametrize("rows", [["time (s);T", *lines("{s};{hot}")], lines("{t:%H:%M:%S}.125 -> T: {hot} C")])
def test_lines_pasted_into_a_sheet(tmp_path, rows):
    book = openpyxl.Workbook()
    for line in rows:
        book.active.append([line])
    book.save(tmp_path / "log.xlsx")
    result = heatbench.convert(tmp_path / "log.xlsx")
    assert has_steps(result)
    assert hot_column(result).startswith("T")


def test_a_sheet_of_constants_is_passed_over(tmp_path):
    book = openpyxl.Workbook()
    for constant in (["cp", 4180], ["rho", 998], ["D", 0.01]):
        book.active.append(constant)
    sheet = book.create_sheet("Data")
    for cells in (["time (s)", "T"], *([10 * row, f"{HOT[row]} ± 0.1"] for row in ROWS)):
        sheet.append(cells)
    book.save(tmp_path / "log.xlsx")
    assert hot_column(heatbench.convert(tmp_path / "log.xlsx")) == "T"


def test_a_rare_long_line_costs_only_its_own_readings(write):
    result = converted(write, "time (s),T,U", *LONG[:70], "70,21.5,,1.25", "71,21.5,1.572,21.5,1.5", *LONG[72:])
    assert list(result.table["U"][69:73]) == pytest.approx([1.5, 1.25, np.nan, 1.5], nan_ok=True)
    assert told(result, "doubled separator")
    assert told(result, "too many cells")


def test_many_long_lines_are_refused(write):
    with pytest.raises(LogError, match="line 142: 4 cells under 3"):
        converted(write, "time (s),T,U", *LONG[:140], *(f"{line},7" for line in LONG[140:]))


@pytest.mark.parametrize("count", [40, 150])
def test_an_event_is_no_row_but_a_dropout_is(write, count):
    rows = [f"{row},{20 + row % 9 / 8}," for row in range(count)]
    rows[10] = "10,,"
    result = converted(write, "time (s),T,Event", *rows[:20], "19.5,,Logged", "*****,,", *rows[20:])
    assert list(result.table[ELAPSED]) == list(range(count))
    assert told(result, "an event and no reading")


@pytest.mark.parametrize("idle", [["400,,", "410,,"], [",,0", ",,0"]])
def test_rows_filled_in_advance_are_left_out(write, idle):
    result = converted(write, "time (s),T,P", *lines("{s},{hot},1.5"), *idle)
    assert has_steps(result)
    assert told(result, "The last 2 rows")


def test_another_table_of_the_same_width_is_left_out(write):
    result = converted(write, "time (s),T", *lines("{s},{hot}"), "", "x (m),k", "0.1,200", "0.2,210")
    assert hot_column(result) == "T"
    assert told(result, "another table")


def test_a_message_does_not_end_the_table(write):
    rows = lines("{s},{hot}")
    assert hot_column(converted(write, "time (s),T", *rows[:20], "", "Card full,trying again", *rows[20:])) == "T"


@pytest.mark.parametrize("word", ["M", "None"])
def test_a_column_that_is_mostly_a_word_for_missing(write, word):
    rows = [f"{10 * row},1.5,2.5,{word if row % 8 else HOT[row]}" for row in ROWS]
    assert list(converted(write, "time (s),U,I,T", *rows).table["T"].dropna()) == HOT[::8]


@pytest.mark.parametrize(
    ("heading", "code", "keys", "is_missing"),
    [
        ("U", -999, {}, True),
        ("U", 3276.7, {}, True),
        ("Temp", 0, {}, False),
        ("T [degC]", -1.2147, {}, False),
        ("U", 0, {}, False),
        ("Temp set", 0, {}, False),
        ("Temp", 0, {"missing": 1372}, False),
    ],
)
def test_a_code_that_stands_apart_from_the_readings(write, heading, code, keys, is_missing):
    numbers = [code if row in (7, 8, 30) else HOT[row] for row in ROWS]
    result = converted(write, f"time (s),{heading}", *(f"{10 * row},{numbers[row]}" for row in ROWS), **keys)
    assert result.table[heading].isna().sum() == 3 * is_missing
    assert told(result, "list the true codes") == is_missing


def test_a_temperature_that_passes_through_zero_keeps_it(write):
    numbers = [0 if row in (7, 30) else row / 2 - 2 for row in ROWS]
    result = converted(write, "time (s),Temp", *(f"{10 * row},{numbers[row]}" for row in ROWS))
    assert list(result.table["Temp"]) == numbers


@pytest.mark.parametrize("take_turns", [True, False])
def test_series_that_are_numbered_by_depth(write, take_turns):
    rows = [*lines(STAMP + ",{hot},0.5"), *lines(STAMP + ",9.{row},1.5")]
    result = converted(write, "time,temp_C,depth", *(sorted(rows) if take_turns else rows))
    assert hot_column(result) == "depth 0.5 [degC]"


def test_a_depth_that_is_measured_numbers_no_series(write):
    rows = [f"{line},{row % 3}" for row, line in enumerate(lines(STAMP + ",{hot}"))]
    assert hot_column(converted(write, "time,temp,depth", *rows)) == "temp"


def test_convert_keeps_a_long_table_that_its_rig_reads_as_it_stands(write):
    rig = write("rig.toml", 'format = 1\n[channels.T]\ncolumn = "value"\nunit = "degC"\n')
    rows = sorted([*lines(STAMP + ",a,{hot}"), *lines(STAMP + ",b,9.5")])
    assert len(converted(write, "time,sensor,value", *rows, rig=rig).table) == 2 * len(ROWS)
