import numpy as np
import pytest

from config.documents.schema import Mistake
from tests.support.datasets import METERS, drawn, figure_of, pipe_run, run_from

HOT, COLD = (grid.ravel() for grid in np.meshgrid([2, 4, 6], [3, 6]))
DESIGN = """format = 1
[analysis.hx]
kind = "exchanger"
arrangement = "counterflow"
area = "0.05 m^2"
hot = {{ fluid = "Water", inlet = "70 degC", outlet = "60 degC", flow = "{hot} L/h" }}
cold = {{ fluid = "Water", inlet = "20 degC", flow = "{cold} L/min" }}
"""


def labels(figure):
    return [str(series.label) for series in figure.chart.series if series.label]


def test_axes_are_in_the_user_s_units_with_their_error_bars():
    keys = {"x": "F_hot", "x_unit": "L/h", "x_limits": [0, "5 L/min"], "y": "Q_hot", "y_unit": "kW", "log": "y"}
    chart = figure_of(pipe_run([1, 4], 3), width="double", **keys).chart
    (points,) = chart.series
    assert points.x == pytest.approx([60, 240])
    assert points.x_u95 == pytest.approx([1.2, 4.8])
    assert points.y == pytest.approx([2 / 3, 4 / 3])
    assert (chart.x.limits, chart.y.log, chart.width) == (pytest.approx((0, 300)), True, "double")
    assert chart.y.title.endswith("[kW]")


def test_several_quantities_keep_their_sides_and_axes():
    figure = figure_of(pipe_run([1, 4], 3), x="F_hot", y=["T2", "T4"], y2="NTU")
    assert [(one.side, one.on_second_axis) for one in figure.chart.series] == [("hot", 0), ("cold", 0), ("", 1)]
    assert (figure.chart.y.label, figure.chart.y2.unit) == ("Temperature", "-")


def test_auto_groups_by_the_other_setting_and_by_labels():
    assert labels(figure_of(pipe_run(HOT, COLD), x="m_hot", y="U", series="auto")) == [
        "F_cold = 3 L/min",
        "F_cold = 6 L/min",
    ]
    runs = [pipe_run([2, 4], 3, labels={"tape": tape, "lab": "north"}) for tape in ("plain", "twisted")]
    assert labels(figure_of(*runs, x="m_hot", y="U", series="auto")) == ["plain", "twisted"]


def test_auto_leaves_settings_that_moved_together_in_one_series():
    assert len(figure_of(pipe_run([2, 4, 6], [3, 6, 9]), x="m_hot", y="U", series="auto").chart.series) == 1


def test_each_sweep_of_designs_is_a_line_on_the_channel_s_axis():
    designs = [run_from(DESIGN.format(hot=hot, cold=cold)) for cold in (3, 6) for hot in (180, 60, 120)]
    figure = figure_of(*designs, pipe_run([2, 4], 3), x="F_hot", y="Q_hot")
    assert [line.x.tolist() for line in drawn(figure, "line")] == [pytest.approx([1, 2, 3])] * 2
    assert labels(figure) == ["measured", "F_cold = 3 L/min, design", "F_cold = 6 L/min, design"]


@pytest.mark.parametrize(("predicted", "style"), [([16, 1, 9, 4, 25], "line"), ([16, 9, 1, 25, 4], "predicted")])
def test_a_prediction_is_a_line_only_where_it_is_a_function_of_x(predicted, style):
    (curve,) = drawn(figure_of(run_from(METERS, x=[4, 1, 3, 2, 5], y=predicted, T=20), x="x", y="y", curves="Q"), style)
    assert curve.x.tolist() == [1, 2, 3, 4, 5]


def test_words_as_x_are_categories():
    runs = [pipe_run(2, 3, labels={"tape": tape}) for tape in ("plain", "$x^2$")]
    chart = figure_of(*runs, x="tape", y="U").chart
    assert list(chart.x.categories) == ["plain", "$x^2$"]
    assert chart.series[0].x.tolist() == [0, 1]


def test_repeats_become_their_mean():
    figure = figure_of(pipe_run([2, 4, 2.04, 4.04], 3), x="F_hot", y="U", average=True)
    assert figure.chart.series[0].x == pytest.approx([2.02, 4.02])
    assert "mean of 2 repeats" in figure.chart.caption


def test_a_logarithmic_axis_says_what_it_cannot_show():
    figure = figure_of(run_from(METERS, x=[1, 2, 3], y=[5, 0, -1], T=20), x="x", y="y", log="y")
    assert figure.chart.series[0].y.tolist() == [5]
    assert "cannot show 2" in figure.notices[0]


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ({"x": "F_hto"}, ("x",), "F_hot"),
        ({"y": ["U", "NTU"]}, ("y",), "y2"),
        ({"y2": "nothing"}, ("y2",), "no channel"),
        ({"y": "run"}, ("y",), "label"),
        ({"y_unit": "kW"}, ("y_unit",), "does not convert"),
        ({"x_limits": [5, 1]}, ("x_limits",), "low, high"),
        ({"x_limits": [0, 1], "log": "x"}, ("x_limits",), "above zero"),
        ({"series": "layuot"}, ("series",), "no channel"),
        ({"where": {"run": "rnu"}}, ("where", "run"), "Did you mean"),
        ({"curves": "NTU"}, ("curves",), "does not convert"),
        ({"table": "hx.profil"}, ("table",), "hx.profile"),
        ({"y": "hx.profile.T_hott"}, ("y",), "hx.profile.T_hot"),
        ({"despite": "imbalanse"}, ("despite",), "imbalance"),
        ({"average_over": "day"}, ("average_over",), "no channel"),
        ({"fit": "line", "fit_breaks": "2 bar"}, ("fit_breaks",), "does not convert"),
    ],
)
def test_a_mistake_is_at_its_key(keys, key, words):
    with pytest.raises(Mistake, match=words) as refusal:
        figure_of(pipe_run([2, 4], 3), **{"x": "F_hot", "y": "U"} | keys)
    assert refusal.value.key == key
