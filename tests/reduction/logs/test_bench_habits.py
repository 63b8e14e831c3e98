"""Units and times as typed tables and home-made loggers give them."""

import pytest

from config.units.unit import parse_unit
from reduction.logs.headings import Heading
from tests.reduction.logs.made_up import ELAPSED, HOT, converted, has_steps, hot_column, lines, told


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Tap 1 (height change [in H2O])", "inH2O"),
        ("Tap 1 [height change (mm)]", "mm"),
        ("h (W/(m2 K))", "W/m^2/K"),
        ("U, мВ", "mV"),
        ("dP, Па", "Pa"),
        ("h (мм)", "mm"),
        ("T, град цел", "degC"),
    ],
)
def test_the_unit_of_a_heading(heading, unit):
    assert parse_unit(Heading.parse(heading).unit_text) == parse_unit(unit)


def test_spaced_headings_that_each_end_in_a_unit(write):
    result = converted(write, "Siedetemperatur in C Dampfdruck in mbar", *lines("{hot} 1{row}"))
    assert list(result.table) == ["Siedetemperatur [degC]", "Dampfdruck [mbar]"]


def test_a_far_column_of_degrees_is_the_temperature_s(write):
    result = converted(write, "time,heat,temp,notes,unit", *lines("{s},7,{hot},ok,F"))
    assert hot_column(result) == "temp [degF]"
    assert "heat" in result.table


def test_thousandths_of_a_degree_lose_nothing(write):
    values = [-7270 if row % 10 == 5 else 21_000 + row // 8 for row in range(40)]
    result = converted(write, "time (s),T (°C)", *(f"{row},{value}" for row, value in enumerate(values)))
    assert list(result.table["T [degC]"]) == values
    assert told(result, "does not fit")


def test_unheaded_millis_may_restart(write):
    result = converted(write, *(f"{1405 + row % 18 * 60_013},{hot}" for row, hot in enumerate(HOT)))
    assert result.table[ELAPSED].diff()[1] == pytest.approx(60.013)
    assert told(result, "steps back")


def test_spaces_around_a_clock_s_colons(write):
    assert has_steps(converted(write, "Time,Value", *lines('"{t:%H : %M : %S}",{hot}')))


@pytest.mark.parametrize("unset", ["1970-01-01 00:00:09", "2000-01-01 00:00:09"])
def test_an_unset_clock_gives_no_time(write, unset):
    result = converted(write, "time,hot", f"{unset},20.5", *lines("{t},{hot}"))
    assert result.table[ELAPSED].max() == 390
    assert told(result, unset)


def test_t_beside_its_kelvins_is_no_time(write):
    result = converted(write, "h,t,T", *(f"{HOT[row]},{22 + row},{295 + row}" for row in range(17)))
    assert list(result.table) == ["h", "t 1", "T 2"]


def test_rows_typed_for_latex_keep_their_headings(write):
    result = converted(write, "# p,hot", *lines(r"{s} & {hot} \\", step=50))
    assert list(result.table) == ["p", "hot"]
    assert hot_column(result) == "hot"
