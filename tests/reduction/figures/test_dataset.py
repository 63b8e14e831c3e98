import GTC
import numpy as np
import pytest
from scipy import stats

from config.documents.schema import Mistake
from reduction.figures.dataset import Dataset
from tests.support.datasets import METERS, PIPE, pipe_run, run_from


def legends(data, *names):
    return [str(group.legend) for group in data.grouped(names)]


def test_runs_may_differ_in_a_channel_s_unit_or_lack_it():
    celsius = run_from(METERS, x=1, y=1, T=[20, 30])
    fahrenheit = run_from(METERS.replace('T = { unit = "degC"', 'T = { unit = "degF"'), x=1, y=1, T=212)
    found = Dataset([celsius, fahrenheit, pipe_run(2, 2)])["T"]
    assert found.values == pytest.approx([20, 30, 100, np.nan], nan_ok=True)
    assert found.u95[:3] == pytest.approx(0.2)
    assert found.in_unit("degF").values[:3] == pytest.approx([68, 86, 212])
    assert found.in_unit("degF").u95[0] == pytest.approx(0.36)


def test_a_difference_of_temperatures_converts_without_an_offset():
    data = Dataset([pipe_run(4, 4)])
    assert data["LMTD"].values == pytest.approx(45)
    assert data["LMTD"].in_unit("degF").values == pytest.approx(81)


@pytest.mark.parametrize(("instruments", "u95"), [("auto", 0.02), ("different", 0.02 * np.hypot(2, 3))])
@pytest.mark.parametrize("name", ["x", "flow"])
def test_one_meter_s_error_is_one_error_in_all_runs(name, instruments, u95):
    runs = [run_from(METERS, x=flow, y=1, T=20) for flow in (2, 3)]
    effects = Dataset(runs, instruments)[name].uncertain.effects.values()
    assert 2 * np.sqrt(sum(np.diff(effect) ** 2 for effect in effects)) == pytest.approx(u95, rel=1e-3)


def test_a_channel_and_a_result_share_their_error():
    data = Dataset([pipe_run(4, 4)])
    assert data["F_hot"].uncertain.effects.keys() < data["hx.Q_hot"].uncertain.effects.keys()
    assert (data["T1"].side, data["hx.m_cold"].side, data["U"].side) == ("hot", "cold", "")


@pytest.mark.parametrize(("name", "remedy"), [("hx.UU", '"hx.U"'), ("f_hot", '"F_hot"'), ("ntu", '"hx.NTU"')])
def test_an_unknown_name_has_a_suggestion(name, remedy):
    with pytest.raises(Mistake, match=f"Did you mean {remedy}"):
        Dataset([pipe_run(4, 4)])[name]


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ([2.01, 4.02, 1.99, 3.98], ["x = 2 L/min", "x = 4 L/min"]),
        ([200, 200.1, 208, 208.1, 216.1, 216], ["x = 200 L/min", "x = 208 L/min", "x = 216 L/min"]),
        ([200, 200.7, 201.1, 202, 202.4, 203.3], ["x = 202 L/min"]),
        (np.geomspace(1, 2, 30), ["x = 1 to 2 L/min"]),
    ],
)
def test_levels_are_found_from_readings_that_scatter(flows, expected):
    assert legends(Dataset([run_from(METERS, x=flows, y=1, T=20)]), "x") == expected


def test_labels_keep_their_order_and_amounts_are_quantities():
    runs = [
        run_from(METERS, labels={"tape": tape, "pitch": pitch}, x=1, y=1, T=20)
        for tape, pitch in (("none", "2 cm"), ("fine", "5 mm"))
    ]
    data = Dataset(runs)
    assert legends(data, "tape") == ["none", "fine"]
    assert data["pitch"].in_unit("mm").values == pytest.approx([20, 5])
    assert data.varied() == ["tape", "pitch"]


def test_only_what_the_operator_set_counts_as_varied():
    assert Dataset([pipe_run([2, 4, 6], [3, 3.02, 2.99])]).varied() == ["F_hot"]


@pytest.mark.parametrize(
    ("where", "hot"),
    [
        ({"F_cold": "180 L/h"}, [2, 4]),
        ({"F_cold": [3, 6], "F_hot": {"from": "4 L/min"}}, [4, 6]),
        ({"side": "b"}, [6]),
        ({"point": [1, 3]}, [2, 6]),
        ({"F_hot": 2, "side": "b"}, []),
    ],
)
def test_where(where, hot):
    run = pipe_run([2, 4, 6], [3.02, 2.97, 6], columns={"side": np.array(["a", "a", "b"], dtype=object)})
    assert Dataset([run]).where(where)["F_hot"].values.tolist() == hot


@pytest.mark.parametrize("wanted", ["5 L/min", "2 bar", {"over": 1}, True, float("nan")])
def test_a_condition_that_cannot_be_meant_is_refused_at_its_name(wanted):
    with pytest.raises(Mistake) as refusal:
        Dataset([pipe_run([2, 4], 3)]).where({"F_hot": wanted})
    assert refusal.value.key[0] == "F_hot"


def test_a_mean_keeps_the_instrument_s_error_and_adds_the_scatter():
    readings = [100.0, 103.0, 98.0, 101.0, 99.0, 102.0]
    runs = [run_from(METERS, x=2, y=readings[:3], T=20), run_from(METERS, x=2, y=readings[3:], T=20)]
    mean = Dataset(runs).means([np.arange(6)])["Q"]
    expected = GTC.type_a.estimate(readings) + GTC.ureal(0, 3)
    assert mean.values == pytest.approx(expected.x)
    assert mean.uncertain.standard == pytest.approx(expected.u, rel=1e-3)
    assert mean.deviation == pytest.approx(np.std(readings, ddof=1))


def test_with_no_stated_error_a_mean_has_student_s_interval():
    readings = [100.0, 103.0, 98.0]
    run = run_from(METERS.replace(', uncertainty = "3 W"', ""), x=2, y=readings, T=20)
    assert Dataset([run]).means([np.arange(3)])["y"].u95 == pytest.approx(stats.t.ppf(0.975, 2) * stats.sem(readings))


def test_repeats_are_found_across_runs_but_not_across_labels_flags_or_rigs():
    first = pipe_run([2, 4, 2.02], 3, labels={"day": "Mon"})
    second = pipe_run([1.98, 4], 3, lost=[0, 0.4], labels={"day": "Tue"})
    larger = pipe_run(2, 3, rig=PIPE.replace("0.05 m^2", "0.1 m^2"), labels={"day": "Tue"})
    data = Dataset([first, second, larger])
    assert data.averaged()["repeats"].values.tolist() == [2, 1, 1, 1, 1]
    means = data.averaged(over=["day"])
    assert means["repeats"].values.tolist() == [3, 1, 1, 1]
    assert means["F_hot"].values == pytest.approx([2, 4, 4, 2])
    assert means["U"].sound().tolist() == [True, True, False, True]


def test_a_table_s_row_knows_its_point():
    rows = Dataset([pipe_run(4, 4), pipe_run([1, 9], 9)]).of_table("hx.profile").where({"F_hot": 1})
    assert set(rows["point"].texts) == {"1"}
    assert (rows["T_hot"].values.max(), rows["T_hot"].values.min()) == pytest.approx((70, 60))
