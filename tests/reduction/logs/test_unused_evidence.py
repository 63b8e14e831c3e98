"""What the reader sees and does not use is told, and a reading is never thrown away on a guess."""

import openpyxl
import pytest

import heatbench
from tests.reduction.logs.made_up import ELAPSED, HOT, ROWS, converted, has_steps, hot_column, lines, told


def with_jumps(readings, number):
    return [f"{row},{number if row % 10 == 5 else readings[row]}" for row in ROWS]


@pytest.mark.parametrize("number", [0, -1, 42, 85, -200.1])
def test_a_suspicious_number_is_kept_and_told(write, number):
    result = converted(write, "time (s),T (degC)", *with_jumps(HOT, number))
    assert list(result.table["T [degC]"][5::10]) == [number] * 4
    assert told(result, f"add {number} to missing")


def test_the_remedy_for_a_suspicious_number_works(write):
    result = converted(write, "time (s),T (degC)", *with_jumps(HOT, 0), missing=[0])
    assert result.table["T [degC]"].isna().sum() == 4
    assert not told(result, "jumps")


@pytest.mark.parametrize("code", [85, -999, -512])
def test_what_cannot_be_a_reading_is_missing(write, code):
    result = converted(write, "time (s),T (degC)", *with_jumps([20 + row / 16 for row in ROWS], code))
    assert result.table["T [degC]"].isna().sum() == 4


def test_a_dropout_under_no_heading_is_told(write):
    assert told(converted(write, *with_jumps(HOT, 0)), "jumps to exactly 0")


@pytest.mark.parametrize("unit", ["In H2O", "mm Hg", "cm of H2O"])
def test_a_unit_in_a_third_line_of_headings(write, unit):
    head = ["Port\tDynamic\tSurface", " \tPressure\tPressure", f" \t{unit}\t{unit}"]
    assert hot_column(converted(write, *head, *lines("{row}\t1.5\t{hot}"))) == f"Surface [{unit}]"


def test_an_unknown_word_where_a_unit_would_stand_is_told(write):
    result = converted(write, "Port\tDynamic\tSurface", " \tZoll WS\tZoll WS", *lines("{row}\t1.5\t{hot}"))
    assert told(result, '"Zoll WS" under the heading')


@pytest.mark.parametrize(
    ("note", "is_told"), [("All probes read in Fahrenheit today", True), ("Bath held at 60 °C in lab 2", False)]
)
def test_a_unit_mentioned_above_the_table_is_told(write, note, is_told):
    assert told(converted(write, note, "time (s),wall,air", *lines("{s},{hot},1.5")), "mentions") == is_told


def test_a_unit_in_a_note_on_the_sheet_is_told(tmp_path):
    book = openpyxl.Workbook()
    for row in [("P1", "T1", "T2"), *((100 + at, HOT[at], 3.5) for at in range(9))]:
        book.active.append(row)
    book.active["F13"] = "Temperature in Fahrenheit"
    book.save(tmp_path / "lab.xlsx")
    assert told(heatbench.convert(tmp_path / "lab.xlsx"), '"Temperature in Fahrenheit"')


def test_of_two_clocks_the_headed_one_is_used_and_the_other_told(write):
    rows = [f"15:{row:02}:00,{line}" for row, line in enumerate(lines("{t:%H:%M:%S},{hot}"))]
    result = converted(write, ",Time,T", *rows)
    assert has_steps(result)
    assert told(result, "column 1 has other times")


def test_headings_are_found_above_many_rows_from_before_the_clock_was_set(write):
    early = [f"{row}s after startup,probe,22.5" for row in range(20)]
    result = converted(write, "Stamp,Sensor,Wall", *early, *lines("{t},probe,{hot}"))
    assert "Wall" in result.table
    assert result.notices


def test_day_numbers_under_a_date_s_heading_are_days(write):
    result = converted(write, "Tanggal,Suhu", *(f"{day},{HOT[day]}" for day in range(1, 31)))
    assert set(result.table[ELAPSED].diff().dropna()) == {86_400}


def test_a_time_that_keeps_starting_again_is_told(write):
    assert told(converted(write, *(f"{row % 2 / 1000}\t{HOT[row]}" for row in ROWS)), "starting again")
