"""The units that a log states, wherever and however it writes them."""

import re

import pytest

import heatbench
from config.units.unit import parse_unit
from reduction.logs.headings.heading import Heading


@pytest.fixture
def reading(write):
    """The first reading of the log's second column, as a channel in this unit."""

    def reading(log, unit, keys="", column=2):
        rig = f'format = 1\nchannels.x = {{ unit = "{unit}", column = {column!r} }}\n[log]\n{keys}'
        content = log if isinstance(log, bytes) else log.replace(" | ", "\n") + "\n"
        return heatbench.reduce(write("log.csv", content), write("rig.toml", rig)).points[f"x [{unit}]"][0]

    return reading


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        ("Inlet (°F) Run #1", "Inlet Run #1", "°F"),
        ("Flow [L/h] hot", "Flow hot", "L/h"),
        ("T °F inlet", "T inlet", "°F"),
        ("T (°F) (inlet)", "T (inlet)", "°F"),
        ("T/K", "T", "K"),
        ("T/°C", "T", "°C"),
        ("Zeit t/s", "Zeit t", "s"),
        ("V/L/min", "V", "L/min"),
        ("Flow / kg/h", "Flow", "kg/h"),
        ("Flow L/min", "Flow", "L/min"),
        ("Flow gal/min", "Flow", "gal/min"),
        ("Druck in kPa", "Druck", "kPa"),
        ("UA W/°C", "UA", "W/°C"),
        ("Temp, deg F", "Temp", "deg F"),
        ("U (W/(m2 K))", "U", "W/(m2 K)"),
        ("Flow(gal/min)", "Flow", "gal/min"),
        ("Temp('C)", "Temp", "°C"),
        *((name, name, "") for name in ("Date/Time", "S/N", "T/C", "P(SUM)", "P atm", "Flow meter", "Temp F", "kg/h")),
    ],
)
def test_where_a_heading_has_its_unit(text, name, unit):
    heading = Heading.parse(text)
    assert (heading.name, heading.unit_text) == (name, unit)


@pytest.mark.parametrize("sign", [*"°º˚⁰ﾟ゜∘'’`*^?ø\ufffd", "Â°", "¡ã", "ï¿½", "&deg;", "deg "])
@pytest.mark.parametrize("log", ["n,T ({}F) | 1,212", "n,T | ,{}F | 1,212", "n,T,Unit | 1,212,{}F"])
def test_every_spelling_of_the_degree_sign(write, log, sign):
    table = heatbench.convert(write("log.csv", log.format(sign).replace(" | ", "\n") + "\n")).table
    assert list(table["T [degF]"]) == [212]


@pytest.mark.parametrize("encoding", ["cp1251", "cp1252", "cp850", "mac_roman", "gbk", "cp932", "cp949", "cp950"])
def test_the_degree_sign_in_every_code_page(reading, encoding):
    assert reading("n,T (°F)\n1,212\n".encode(encoding), "degC", column="T") == pytest.approx(100)


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "cp949", "cp950"])
def test_the_one_character_for_degrees_celsius(reading, encoding):
    assert reading("n,T (℃)\n1,100\n".encode(encoding), "K", column="T") == pytest.approx(373.15)


@pytest.mark.parametrize(
    ("text", "same"),
    [("kPa abs", "kPa"), ("bar (gauge)", "barg"), ("kg per s", "kg/s"), ("Nm", "J"), ("% RH", "%"), ("°С", "degC")],
)
def test_informal_units(text, same):
    assert parse_unit(text) == parse_unit(same)


@pytest.mark.parametrize(
    ("log", "unit", "column", "expected"),
    [
        ("n,Unit,Value | 1,F,212 | 2,F,213 | 3,F,215", "degC", 3, 100),
        ("Unit,a,Unit,b | F,212,K,300 | F,213,K,301", "degC", 4, 26.85),
        ("a,Unit,b,Unit | 212,F,300,K | 213,F,301,K", "degC", 3, 26.85),
        ("n,T,Einheit | 1,212,°F", "degC", 2, 100),
        ("n,T,Unit ID | 1,50,F", "degC", 2, 50),
        ("n,T | 1,212 *F", "degC", 2, 100),
        ("n,F,a,b,c | ,l/h,NTU,pH,cts | 1,360,1,2,3", "L/min", 2, 6),
        ("n,flow_l_h | 1,360", "L/min", 2, 6),
        ("n,T_degF | 1,212", "degC", 2, 100),
        ("n,T_f | 1,50", "degC", 2, 50),
        ("n,P_bar | 1,101", "kPa", 2, 101),
        ("n,x/L | 1,0.5", "-", 2, 0.5),
        ("n,T (inlet) | 1,50", "degC", 2, 50),
        ("n,T (in) | 1,50", "degC", 2, 50),
        ("n,T (Type K) | 1,50", "degC", 2, 50),
        ("n,Probe (A) | 1,50", "degC", 2, 50),
        ("n,N [cts] | 1,50", "-", 2, 50),
        ("n,F [ton/h] | 1,50", "ton/h", 2, 50),
    ],
)
def test_what_a_channel_reads(reading, log, unit, column, expected):
    assert reading(log, unit, column=column) == pytest.approx(expected)


@pytest.mark.parametrize(
    "log",
    [
        "n,F [lt/hrx] | 1,360",
        "n,F (ltrph) | 1,360",
        "n,F (l/hx) Run 1 | 1,360",
        "n,F,T | ,ltrph,°C | 1,360,50",
        "n,F,Unit | 1,360,ltrph",
        "n,F | 1,360 ltrph",
        "n,F (l/m) | 1,360",
    ],
)
def test_a_unit_that_cannot_be_read_is_refused_with_a_remedy_that_works(reading, log):
    with pytest.raises(heatbench.LogError) as refusal:
        reading(log, "L/min")
    remedy = re.search(r"units = \{.*\}", str(refusal.value))[0]
    assert reading(log, "L/min", remedy) == 360
    assert reading(log, "L/min", remedy.replace("L/min", "L/h")) == pytest.approx(6)


@pytest.mark.parametrize("number", ["18.771", "18,771"])
def test_physical_sense_settles_a_decimal_mark(write, reading, number):
    table = heatbench.convert(write("log.txt", f"T (°C);p\n{number};1{number[2:]}\n")).table
    assert list(table.iloc[0]) == [18.771, 1.771]
    assert reading(f"n;T | 1;{number}", "degC") == 18.771


@pytest.mark.parametrize("above", ["n;Temperature", "Offset;0.5\nn;x"])
def test_a_name_or_a_setting_settles_a_decimal_mark(write, above):
    assert heatbench.convert(write("log.txt", f"{above}\n1;18.771\n2;18.772\n")).table.iloc[0, -1] == 18.771


def test_a_furnace_s_temperature_stays_in_doubt(write):
    with pytest.raises(heatbench.LogError, match="ambiguous"):
        heatbench.convert(write("log.txt", "n;T (°C)\n1;1.200\n2;1.250\n"))
