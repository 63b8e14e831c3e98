"""Units and names that stand inside a name, or in the lines above the table."""

import pytest

from config.model.rig import LogSettings
from reduction.logs.headings import matches
from reduction.logs.log_table import LogTable
from tests.reduction.logs.made_up import converted, has_steps, hot_column, lines


def unit_of(heading):
    return heading.partition(" [")[2].removesuffix("]")


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("temperature_degc", "degC"),
        ("temperatura_C", "degC"),
        ("tempF", "degF"),
        ("Water.Temp.C", "degC"),
        ("GasT_C", "degC"),
        ("T_C_BT101", "degC"),
        ("celcius", "degC"),
        ("pressure_bar", "bar"),
        ("humidity_pct", "%"),
        ("flow_kg_h", "kg/h"),
        ('"Temperature (S 21:20-1),°C,Tank"', "degC"),
        ("T (0C)", "degC"),
        ("T (±0.5 °F)", "degF"),
        ("p (in kPa)", "kPa"),
        ("T_f", ""),
        ("T_k", ""),
        ("temp_K", ""),  # since 20 K is less likely than a thermocouple of that type
        ("P_bar_ref", ""),
        ("Voltage at 12 V", ""),
    ],
)
def test_a_unit_in_a_name(write, heading, unit):
    assert unit_of(hot_column(converted(write, f"time (s),{heading}", *lines("{s},{hot}")))) == unit


@pytest.mark.parametrize("headings", ["Temp B,Temp C", "temp_h,temp_c"])
def test_a_letter_that_tells_columns_apart_is_no_unit(write, headings):
    assert not unit_of(hot_column(converted(write, f"time (s),{headings}", *lines("{s},1.5,{hot}"))))


@pytest.mark.parametrize("heading", ["temp_C", "Temp (S 1:2),°C,Tank"])
def test_a_rig_still_finds_the_column_by_its_whole_heading(write, heading):
    path = write("log.csv", "\n".join([f'time (s),"{heading}"', *lines("{s},{hot}")]))
    assert matches(LogTable(path, LogSettings()).headings, heading) == [1]


@pytest.mark.parametrize(
    ("above", "unit"),
    [
        ("[#2]\nTemperature = °F\nLow alarm = 10", "degF"),
        ("Level\nUNIT: m\nTemperature\nUNIT: °F", "degF"),
        ("# Temperature : air (in degrees Celsius)", "degC"),
        ("Temperatures in °F", "degF"),
        ("Temperature: 25 °F", ""),
        ("Level\nUNIT: m", ""),
    ],
)
def test_a_unit_above_the_table(write, above, unit):
    result = converted(write, above, "", "time (s),Level,Temperature", *lines("{s},1.5,{hot}"))
    assert unit_of(hot_column(result)) == unit


SECTIONS = """Data file of a logger.
[Channel 1]
  Identification   =PRESSURE
  Range            =1750.000  cm
[Channel 2]
  Identification   =TEMPERATURE
  Reference level  =-20.000   °C
  Range            =100.000   °C
[Channel 2 from data header]
  Identification   =TEMPERATURE
[Data]
40"""


@pytest.mark.parametrize(
    ("above", "form", "heading"),
    [
        (SECTIONS, "{t:%Y/%m/%d %H:%M:%S}.0   1030.125  {hot}", "TEMPERATURE [degC]"),
        (
            "##\tSeries\t0\tPress(bar)\tblue\n##\tSeries\t1\tTemp(°C)\tred",
            "{row}\t{t:%d-%m-%Y %H:%M:%S}\t1.5\t{hot}",
            "Temp [degC]",
        ),
        ("# columns: time (s), temperature (C), U (V)\n# by: x", "{s} {hot} 1.5", "temperature [degC]"),
    ],
)
def test_names_above_the_table(write, above, form, heading):
    result = converted(write, above, *lines(form), "END OF DATA FILE")
    assert hot_column(result) == heading
    assert has_steps(result)


def test_a_sketch_s_caret_and_whole_numbers(write):
    result = converted(write, *lines("{t:%H:%M:%S} Temp {hot}^C Light 5{row} CO2 400"))
    assert list(result.table)[2:] == ["Temp [degC]", "Light", "CO2"]
    assert list(result.table["Light"][:2]) == [50, 51]
