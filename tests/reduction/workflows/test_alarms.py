import math
from datetime import UTC, datetime

import numpy as np
import pytest

import heatbench
from config.runlog import Row
from reduction.engine.reducer import Reducer
from reduction.workflows.alarms import Alarms
from tests.support.common import CASE_RIG, read_log, rig_from
from tests.support.wires import meter, meter_rig, on_socket, port_of

THERMOMETER = 'format = 1\nchannels.T = { unit = "degF", alarm = { low = 50, high = "100 degC", hysteresis = "5 K" } }'


def feed(alarms, column, values):
    rows = [Row(datetime.now(UTC), second, {}) for second in range(len(values))]
    return [event.removeprefix("alarm: ") for event in alarms.feed(rows, {column: np.array(values, float)})]


def test_an_alarm_clears_only_beyond_its_hysteresis_and_stays_until_acknowledged():
    alarms = Alarms(Reducer(rig_from(THERMOMETER)))
    assert feed(alarms, "T [degF]", [211, 213, 204, 213, math.nan, 202, 49]) == [
        "T went above 212 °F at 0:00:01",
        "T is back within its limit at 0:00:05",
        "T went below 50 °F at 0:00:06",
    ]
    assert ([alarm.active for alarm in alarms.raised], alarms.is_sounding) == ([False, True], True)
    alarms.acknowledge()
    assert (len(alarms.raised), alarms.is_sounding) == (1, False)


def test_a_lost_sensor_alarms_but_a_dropped_frame_does_not():
    events = feed(Alarms(Reducer(rig_from(THERMOMETER))), "T [degF]", [70, math.nan, 70, *[math.nan] * 5, 70])
    assert events == ["T was lost at 0:00:05", "T is reading again at 0:00:08"]


def test_an_alarm_on_a_result():
    alarms = Alarms(Reducer(rig_from(CASE_RIG + '\nalarms.U = { low = "1 kW/m2K" }')))
    assert feed(alarms, "hx.U [W/m^2/K]", [1100, 990]) == ["hx.U went below 1000 W/m²/K at 0:00:01"]


@pytest.mark.parametrize(
    ("rig", "message"),
    [
        (THERMOMETER.replace("100 degC", "2 bar"), "alarm.high: .* does not convert"),
        (THERMOMETER.replace("low = 50", "low = 300"), "greater than low"),
        (THERMOMETER.replace("5 K", "-1 K"), "alarm.hysteresis"),
        (CASE_RIG + "\nalarms.UAA = { low = 1 }", 'Did you mean "UA"'),
        (CASE_RIG + "\nalarms.U = {}", "needs a limit"),
    ],
)
def test_a_mistaken_alarm_is_refused(write, rig, message):
    with pytest.raises(heatbench.RigError, match=message):
        heatbench.load_rig(write("rig.toml", rig))


def test_record_shows_and_logs_an_alarm(cli, write, tmp_path):
    with on_socket(meter) as server:
        rig = write("rig.toml", meter_rig(port_of(server)) + "\nalarm.high = 200")
        code, output = cli("record", "--rig", rig, "--out", tmp_path / "run.csv", "--duration", "2s")
    assert (code, "ALARM: V0 went above 200 V" in output) == (0, True)
    assert "".join(read_log(tmp_path / "run.csv")["event"]).count("alarm: V0 went above") == 1


def test_one_cable_is_one_alarm_and_another_lost_probe_sounds_it_again():
    alarms = Alarms(Reducer(rig_from(meter_rig("COM3", "COM3", "COM3", "COM4"))))

    def events(*lost, rows=3):
        columns = {f"V{at} [V]": np.full(rows, math.nan if at in lost else 230.0) for at in range(4)}
        logged = alarms.feed([Row(datetime.now(UTC), 0, {})] * rows, columns)
        return [event.removeprefix("alarm: ").removesuffix(" at 0:00:00") for event in logged]

    assert events(0, rows=1) + events(0, 1, 2) == ["d0, d1, d2 (3 channels) were lost"]
    assert len(alarms.raised) == 1
    alarms.acknowledge()
    assert (events(0), alarms.is_sounding) == (["V1, V2 are reading again"], False)
    assert (events(0, 1), alarms.is_sounding, len(alarms.raised)) == (["V0, V1 were lost"], True, 1)


def test_a_limit_in_the_log_takes_effect_at_its_row():
    alarms = Alarms(Reducer(rig_from(THERMOMETER)))
    changes = ["", alarms.proposed("T", "", "90 degC").event(), alarms.proposed("T", "none", "201").event()]
    rows = [Row(datetime.now(UTC), second, {}, event=event) for second, event in enumerate(changes)]
    assert alarms.feed(rows, {"T [degF]": np.full(3, 200.0)}) == [
        "alarm: T went above 194 °F at 0:00:01",
        "alarm: T is back within its limit at 0:00:02",
    ]
