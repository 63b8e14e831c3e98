"""Tables with one reading in each row, which become a column for each series."""

import numpy as np
import pandas as pd
import pytest

import heatbench
from tests.support.common import DATA

ROUNDS = 12
VALUES = {name: [base + row * row % 7 / 4 for row in range(ROUNDS)] for name, base in (("T_in", 60), ("T_out", 48))}
IN_TURNS = [(name, row) for row in range(ROUNDS) for name in VALUES]
IN_BLOCKS = sorted(IN_TURNS)


def stamp(seconds):
    return (pd.Timestamp("2025-05-14 23:59") + pd.Timedelta(seconds=seconds)).isoformat()


@pytest.fixture
def convert(write):
    return lambda heading, lines, **options: heatbench.convert(
        write("log.csv", "\n".join([heading, *lines, ""])), **options
    )


def assert_wide(result):
    assert list(result.table["elapsed [s]"]) == [10 * row for row in range(ROUNDS)]
    assert {name: list(result.table[name]) for name in VALUES} == VALUES
    assert "long format" in result.notices[-1]


@pytest.mark.parametrize("name", ["influx-annotated.csv", "long-by-series.csv"])
def test_a_dashboard_s_export(name):
    table = heatbench.convert(DATA / "files" / name).table
    assert list(table) == ["time", "elapsed [s]", "T_in", "T_out"]
    assert (len(table), table["elapsed [s]"].max(), table["T_in"].mean()) == pytest.approx((12, 110, 60.548333))


@pytest.mark.parametrize("order", [IN_TURNS, IN_BLOCKS, IN_TURNS[::-1], IN_BLOCKS[::-1]])
@pytest.mark.parametrize("lag", [0, 0.3, 5])
@pytest.mark.parametrize("heading", ["time,sensor,value", "time,where,temperature"])
def test_series_in_any_order_with_stamps_apart(convert, order, lag, heading):
    lines = [f"{stamp(10 * row + lag * (name == 'T_out'))},{name},{VALUES[name][row]}" for name, row in order]
    assert_wide(convert(heading, lines))


@pytest.mark.parametrize("order", [IN_TURNS, IN_BLOCKS])
@pytest.mark.parametrize("time", [lambda seconds: stamp(seconds)[11:], str])
def test_a_clock_over_midnight_or_a_count(convert, order, time):
    assert_wide(convert("Time;Series;Value", [f"{time(10 * row)};{name};{VALUES[name][row]}" for name, row in order]))


def test_each_series_has_its_own_unit(convert):
    readings = [("P", "999,5", "W"), ("T", "60,5", "°C"), ("P", "1,25", "kW"), ("T", "61,5", "°C")]
    lines = [";".join([stamp(at // 2), *reading]) for at, reading in enumerate(readings)]
    table = convert("Zeit;Kanal;Wert;Einheit", lines).table
    assert (list(table["P [W]"]), list(table["T [degC]"])) == ([999.5, 1250], [60.5, 61.5])


def test_a_lost_reading_shifts_no_other(convert):
    order = [(name, row) for name, row in IN_TURNS if (name, row) != ("T_in", 3)]
    lines = [f"{stamp(10 * row + (name == 'T_out'))},{name},{VALUES[name][row]}" for name, row in order]
    table = convert("time,sensor,value", lines).table
    assert list(table["T_out"]) == VALUES["T_out"]
    np.testing.assert_array_equal(table["T_in"], [*VALUES["T_in"][:3], np.nan, *VALUES["T_in"][4:]])


def test_a_series_that_starts_past_the_sample_and_notices_that_point_to_the_file(convert, monkeypatch):
    monkeypatch.setattr("reduction.logs.reshaping.wide_tables._CHUNK_CELLS", 10)
    lines = [f"{name},{row}.5,{stamp(row)}" for name in ("sensor.a", "sensor.b") for row in range(700)]
    lines[1300] = f"sensor.b,unavailable,{stamp(600)}"
    result = convert("entity_id,state,last_changed", lines)
    assert list(result.table.loc[699, ["sensor.a", "sensor.b"]]) == [699.5, 699.5]
    assert 'sensor.b is not a reading, and counts as missing (line 1302: "unavailable")' in result.notices[-1]


def test_numbered_series_with_several_readings(convert):
    lines = [f"{stamp(row)},{node},{20.5 + node},{50.5 + row}" for row in range(4) for node in (1, 2)]
    table = convert("time,node,T [degC],RH [%]", lines).table
    assert list(table.iloc[3, 2:].items()) == [
        ("node 1 T [degC]", 21.5),
        ("node 1 RH [%]", 53.5),
        ("node 2 T [degC]", 22.5),
        ("node 2 RH [%]", 53.5),
    ]


def test_two_columns_name_a_series_together(convert):
    pairs = [(field, host) for field in ("T", "p") for host in ("north", "south")]
    lines = [f"{stamp(row)},{at}.5,{field},{host}" for at, (field, host) in enumerate(pairs) for row in range(4)]
    table = convert("_time,_value,_field,host", lines).table
    assert dict(table.iloc[0, 2:]) == {"T north": 0.5, "T south": 1.5, "p north": 2.5, "p south": 3.5}


@pytest.mark.parametrize(
    ("heading", "line"),
    [
        ("time,phase,T", lambda at: f"{stamp(at)},{'heating' if at < 12 else 'cooling'},{at}.5"),
        ("time,heater,T", lambda at: f"{stamp(at)},{'on' if at // 4 % 2 else 'off'},{at}.5"),
        ("time,state,T,flow", lambda at: f"{stamp(at)},{'on' if at % 2 else 'off'},{at}.5,2.5"),
        ("time (s),material,T", lambda at: f"{at % 12},{'copper' if at < 12 else 'steel'},{at}.5"),
        ("time,sensor,T", lambda at: f"{stamp(at)},{'old' if at < 12 else 'new'},{at}.5"),
        ("time,device,T", lambda at: f"{stamp(at)},logger,{at}.5"),
    ],
)
def test_labels_of_an_ordinary_table_are_no_series(convert, heading, line):
    assert list(convert(heading, map(line, range(24))).table["T"]) == [at + 0.5 for at in range(24)]


def test_the_notice_s_remedy_keeps_the_rows(write):
    lines = [f"{stamp(10 * row)},{name},{VALUES[name][row]}" for name, row in IN_TURNS]
    log = write("log.csv", "\n".join(["time,sensor,value", *lines, ""]))
    rig = 'format = 1\n[channels]\nvalue = { unit = "degC" }\n[log]\nrows = "points"\n'
    assert list(heatbench.reduce(log, write("rig.toml", rig)).points["sensor"]) == [name for name, _ in IN_TURNS]


@pytest.mark.parametrize("direction", [1, -1])
def test_a_long_log_reduces_as_the_wide_one_does(write, direction):
    folder = DATA / "files" / "quoted-iso-time"
    long = pd.read_csv(folder / "log.csv").melt("time", var_name="sensor")[::direction]
    points = heatbench.reduce(write("log.csv", long.to_csv(index=False)), folder / "rig.toml").points
    assert list(points["hx.UA [W/K]"]) == pytest.approx([140], rel=0.005)  # 4200 W over 30 K


def test_a_rig_that_names_the_column_of_values_still_finds_it(write):
    lines = [f"{stamp(10 * row)},{name},{VALUES[name][row]}" for name, row in IN_TURNS]
    log = write("log.csv", "\n".join(["time,sensor,Value", *lines, ""]))
    rig = 'format = 1\n[channels]\nT = { unit = "degC", column = "Value" }\n[log]\nrows = "one-point"\n'
    points = heatbench.reduce(log, write("rig.toml", rig)).points
    assert list(points["T [degC]"]) == pytest.approx([np.mean(list(VALUES.values()))])
