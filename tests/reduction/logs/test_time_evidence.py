"""Times that are spread over columns, packed into numbers, or known only by how they run."""

from datetime import timedelta

import pytest

from tests.reduction.logs.made_up import ELAPSED, HOT, ROWS, START, converted, has_steps, hot_column, lines, told

HOUR = 3600
DAY = 86_400


@pytest.mark.parametrize(
    ("headings", "form", "step"),
    [
        ("", "230,{t:%Y,%j},{t.hour}{t:%M},{hot}", 60),
        ("", "{t.day},{t.month},{t.year},{t.hour},{t.minute},{t.second},{hot}", 10),
        ("", "{t:%y,%m,%d,%H,%M,%S},{hot}", 10),
        ("", "{t.hour},{t.minute},{t.second},{hot}", 10),
        ("", "{t.year} {t.month} {t.day} {hot}", DAY),
        ("Year,Day,Hour_Minute,T", "{t:%Y,%j},{t.hour}{t:%M},{hot}", 600),
        ("Year,Month,Day,T", "{t.year},{t.month},{t.day},{hot}", DAY),
        ("YEAR,DOY,T", "{t:%Y,%j},{hot}", DAY),
        ("date,hour,T", "{t:%Y%m%d},{t.hour}00,{hot}", HOUR),
        ("Time,T", "{t.hour}{t:%M%S},{hot}", 10),
        ("Datum;T", "{t:%d.%m.%Y};{hot}", DAY),
        ("Datum;T", "{t:%Y%m%d%H};{hot}", HOUR),
        ("time(UTC),T", "{t:%Y%m%d:%H%M},{hot}", HOUR),
        ("From,Date,Time,T", "27/04/2016,{t:%d/%m/%Y,%H:%M},{hot}", 5 * HOUR),
        ("id,T,created", "{row},{hot},{epoch}", 10),
        ("t_in,T_in", "{s}.5,{hot}", 10),
        ("Temps,T", "{s},{hot}", 10),
        ("", "0,{ms},{hot}", 10),
        ("time,T", "{ms},{hot}", 10),
        (",T", "{s}.5,{hot}", 10),
        ("Sample interval: 10 s\nSample,T", "{row},{hot}", 10),
        ("Sampling rate (Hz),0.1\nSample,T,U", "{row},{hot},1.5", 10),
    ],
)
def test_the_time_is_found(write, headings, form, step):
    result = converted(write, *headings.splitlines(), *lines(form, step))
    assert has_steps(result, step)
    assert hot_column(result)


def test_hours_with_decimals_beside_a_day_of_the_year(write):
    rows = [f"2024,{135 + (20 + row) // 48},{(20 + row) % 48 / 2},{HOT[row]}" for row in ROWS]
    result = converted(write, "Year,DoY,Hour,T", *rows)
    assert result.table["time"][0] == "2024-05-14T10:00:00"
    assert has_steps(result, 1800)


@pytest.mark.parametrize("form", ["{t:%d/%m,%H:%M:%S}", "{t:%d-%b,%H:%M:%S}", "x,{t:%b %d %H:%M:%S}"])
def test_dates_with_no_year_run_through_a_new_year(write, form):
    result = converted(write, "Date,Time,T", *lines(form + ",{hot}", 2 * HOUR, START.replace(month=12, day=30)))
    assert has_steps(result, 2 * HOUR)
    assert result.table["time"][0] == "--12-30T09:58:00"
    assert told(result, "no year")


def test_a_logger_s_ambiguous_dates_leave_the_shortest_gaps(write):
    result = converted(write, "time,T", *lines("{t:%m/%d/%Y %H:%M},{hot}", 13 * HOUR, START.replace(day=1))[:15])
    assert result.table["time"].iloc[-1] == (START.replace(day=1) + timedelta(hours=13 * 14)).isoformat()
    assert told(result, "date_order")


def test_the_days_of_tests_stay_labels(write):
    result = converted(write, "Date,T", *(f"{13 + row // 5}/05/2024,{HOT[row]}" for row in ROWS))
    assert ELAPSED not in result.table


@pytest.mark.parametrize(
    ("heading", "number"), [("t", lambda row: 30 + 5 * row), ("Meas.time", lambda row: 5 + row // 5 * 5)]
)
def test_a_temperature_or_a_setting_is_no_time(write, heading, number):
    result = converted(write, f"{heading},R", *(f"{number(row)},{HOT[row]}" for row in ROWS))
    assert ELAPSED not in result.table
    assert told(result, "No time was found")


def test_a_model_s_round_seconds_are_not_milliseconds(write):
    assert has_steps(converted(write, "time,T", *lines("{s},{hot}", 500)), 500)


def test_an_epoch_beats_a_time_that_starts_again(write):
    rows = [f"{10 * (row % 15)},{1715680680 + 10 * row}000,{HOT[row]}" for row in ROWS]
    assert has_steps(converted(write, "Time,Time(ms),T", *rows))


def test_a_spreadsheet_s_bare_times_are_days(write):
    result = converted(write, "Time,T", *(f"{0.375 + 10 * row / DAY!r},{HOT[row]}" for row in ROWS))
    assert has_steps(result)
    assert told(result, "read as days")


@pytest.mark.parametrize(
    ("heading", "form", "step", "hour", "notice"),
    [
        ("Time", "{t:%H:%M}", 300, 9, "read as h:mm"),
        ("Time", "{t:%H:%M}", 2100, 0, "read as h:mm"),
        ("Time", "{t.minute}:{t:%S}", 10, 0, "read as m:ss"),
        ("t mm:ss", "{t:%M:%S}:00", 10, 0, "a spreadsheet has made it"),
    ],
)
def test_a_logger_s_clock_of_two_fields(write, heading, form, step, hour, notice):
    result = converted(write, f"{heading},T", *lines(form + ",{hot}", step, START.replace(hour=hour, minute=0)))
    assert has_steps(result, step)
    assert told(result, notice)


def test_a_marker_is_no_row_but_a_time_before_the_trigger_is(write):
    rows = [f"{100 + row},{20 + row / 8}" for row in range(120)]
    marked = converted(write, "Time (s),T", "-1,0.5", *rows[:60], "-1,0.5", *rows[60:])
    assert list(marked.table[ELAPSED]) == list(range(100, 220))
    assert told(marked, "taken for a marker")
    triggered = converted(write, "Time (s),T", *(f"{row - 1},{20 + row / 8}" for row in range(120)))
    assert triggered.table[ELAPSED][0] == -1
