"""The live lamp and automatic capture, which must agree with the points of the saved log."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import heatbench
from config import runlog
from reduction.engine.channels import calibrated
from reduction.engine.reducer import Reducer
from reduction.engine.results import reduce_points
from reduction.logs.log_reader import Block
from reduction.steady.capturing import Capturing
from reduction.workflows.live import LiveReduction
from tests.support import habits
from tests.support.common import CASE_RIG, rig_from


class Operator:
    """Plays a table to the live rule, and captures whenever that asks for it."""

    def __init__(self, table, rig=habits.EXCHANGER, rows_at_once=5):
        self.table, self.rig = table, rig_from(rig)
        time = table["time [s]"].to_numpy()
        self.reducer = Reducer(self.rig)
        self.live = Capturing(self.reducer, list(self.rig.channels), time[1] - time[0])
        self.events, self.reasons, asked = np.full(len(table), "", dtype=object), {}, None
        for first in range(0, len(table), rows_at_once):
            rows = slice(first, first + rows_at_once)
            if self.live.uncaptured_setting not in (None, asked):
                asked, self.events[first] = self.live.uncaptured_setting, "capture: automatic"
            readings = {name: table[name].to_numpy()[rows] for name in self.rig.channels}
            block = Block(np.arange(len(table))[rows], readings, time[rows], {"event": pa.array(self.events[rows])}, [])
            self.live.add(block, calibrated(self.rig, readings))
            self.reasons[time[rows][-1]] = self.live.reason
        self.points = reduce_points(self.reducer, self.live.select().points).points

    def run_log(self):
        preamble = runlog.Preamble(self.rig.document.text, "2026-01-01T00:00:00+00:00", "test", simulated="test")
        table = self.table.rename(columns={"time [s]": runlog.ELAPSED}).assign(status="", event=self.events)
        table.insert(
            0,
            "time",
            (pd.Timestamp("2026-01-01", tz="UTC") + pd.to_timedelta(table[runlog.ELAPSED], "s")).map(
                pd.Timestamp.isoformat
            ),
        )
        return preamble.text() + table.to_csv(index=False, lineterminator="\n")


@pytest.mark.parametrize("habit", ["quiet", "noisy flowmeter", "hunting valve", "quick thermostat", "everything"])
def test_each_setting_is_captured_once_and_the_saved_log_gives_the_same_points(write, habit):
    random, time = np.random.default_rng(1), np.arange(0.0, 2700, 2)
    operator = Operator(
        habits.exchanger_log(time, random, **habits.HABITS[habit](time, np.repeat([2, 4, 6], 450), random))
    )
    assert list(operator.points["start [s]"] // 900) == list(operator.points["end [s]"] // 900) == [0, 1, 2]
    assert set(operator.points["hx.flags"]) == {""}
    pd.testing.assert_frame_equal(heatbench.reduce(write("run.csv", operator.run_log())).points, operator.points)


def test_the_lamp_says_what_it_waits_for():
    time = np.arange(0.0, 900)
    hot_in = np.interp(time, [300, 500], [50, 60])
    log = habits.exchanger_log(time, np.random.default_rng(2), hot_in, flow=np.where(time < 803, 6, 3))
    reasons = Operator(log, habits.CHANNELS, rows_at_once=1).reasons
    assert [reasons[second] for second in (60, 119, 120, 299, 700)] == [
        "60 of 120 s gathered",
        "110 of 120 s gathered",
        "",
        "",
        "",
    ]
    assert reasons[480] == "hot_in is drifting, +6 °C in 120 s"
    assert reasons[804].endswith("has just changed")
    assert all(reasons[second] for second in range(804, 900))


@pytest.mark.parametrize("rig", [habits.EXCHANGER, habits.CHANNELS], ids=["exchanger", "channels"])
@pytest.mark.parametrize(("hot_in", "flow"), [("warm-up", 6), ("ramp", 6), (None, 0)])
def test_nothing_is_captured_in_a_transient_or_on_an_idle_bench(rig, hot_in, flow):
    time = np.arange(0.0, 1200, 2)
    log = habits.exchanger_log(
        time, np.random.default_rng(3), habits.TRANSIENTS[hot_in](time) if hot_in else 60, flow=flow
    )
    assert Operator(log, rig).points.empty


def test_what_a_live_run_holds_is_bounded():
    time = np.arange(0.0, 100_000, 5)
    live = Operator(habits.exchanger_log(time, np.random.default_rng(4)), habits.CHANNELS, rows_at_once=2500).live
    history = live._log
    assert live.reason == ""
    assert history.rows - history._store.oldest < 2000
    assert len(history.all_bins()) < 6200


@pytest.mark.parametrize(("unbalanced", "shown"), [([8, 15], False), (range(6, 16), True)])
def test_an_imbalance_is_shown_once_it_lasts(unbalanced, shown):
    batches = []
    live = LiveReduction(Reducer(rig_from(CASE_RIG)), 1.0, batches.append)
    readings = {"T_hot_in": 60.0, "T_hot_out": 50.0, "T_cold_in": 20.0, "T_cold_out": 30.0, "F_hot": 2.0}
    for second in range(16):
        live.submit(runlog.Row(datetime.now(UTC), second, readings | {"F_cold": 3.0 if second in unbalanced else 2.0}))
    live.close()
    assert ("imbalance" in batches[-1].flags["hx"]) == shown
