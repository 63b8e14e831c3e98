import ht
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import heatbench
from config.errors import RigError
from reduction.engine.reducer import Reducer
from reduction.figures import figure_sets
from reduction.figures.dataset import Dataset
from reduction.figures.figure_sets import default_figures
from reduction.framework.charts import Chart
from reduction.workflows.pipeline import Pipeline
from tests.support.common import ROOT, rig_from
from tests.support.datasets import PIPE, drawn, pipe_run, run_from
from tests.support.manual import code_blocks

SAMPLES = ROOT / "sample_logs"
SIZING = """format = 1
[analysis.pipe]
kind = "double-pipe-sizing"
arrangement = "counterflow"
step = "{step} K"
hot = {{ fluid = "Water", inlet = "90 degC", flow = "0.3 kg/s" }}
cold = {{ fluid = "Water", inlet = "20 degC", outlet = "{outlet} degC", flow = "0.1 kg/s" }}
tube = {{ side = "cold", inner_diameter = "10 mm", outer_diameter = "12 mm", conductivity = "16 W/m/K" }}
annulus = {{ coefficient = "4000 W/m^2/K" }}
"""


def rig_of(sample, more=""):
    return rig_from((SAMPLES / sample / "rig.toml").read_text(encoding="utf-8") + "\n" + more)


def results_of(sample, more=""):
    return Pipeline(SAMPLES / sample / "log.csv", rig_of(sample, more)).run(lambda _: None).results


def charts_of(results):
    return {one.name: one for found in results.exhibits.values() for one in found if isinstance(one, Chart)}


@pytest.mark.parametrize(
    ("sample", "main", "others"),
    [
        ("double-pipe-table", "effectiveness", "balance U-hot-flow U-cold-flow U-hot-inlet profile"),
        ("condenser", "Ns-NTU", "duty Ns-effectiveness Ns-T_surface"),
        ("flow-boiling", "h-x", "parity h-z P-h"),
        ("boiling-data", "parity", "h-x"),
        ("heated-tube", "Nu-Re", "Nu-fit T-z Nu-x f-Re"),
        ("heated-body", "Nu-Re", "h-speed"),
        ("heat-sink", "R-dT", "Nu-Ra"),
        ("cycle", "P-h", "T-s"),
        ("rankine", "T-s", "P-h expander cycle"),
        ("duty", "Q-flow", ""),
        ("heat-pipe", "R", "k_eff imbalance"),
    ],
)
def test_each_sample_has_its_default_figures(sample, main, others):
    charts = charts_of(results_of(sample))
    assert charts.keys() == {main, *others.split()}
    assert [name for name, chart in charts.items() if chart.main] == [main]


def test_a_study_s_defaults_are_by_its_labels_with_one_set_of_curves():
    runs = [pipe_run([2, 4], cold, labels={"tape": tape}) for tape, cold in (("plain", 3), ("twisted", 6))]
    figures = {figure.chart.name: figure for figure in default_figures(Dataset(runs))}
    assert "hx.U-cold-flow" not in figures  # which differs only between the tapes
    assert [one.label for one in drawn(figures["hx.U-hot-flow"], "points")] == ["plain", "twisted"]
    for ratio, curve in zip((0, 0.5, 1), drawn(figures["hx.effectiveness"], "line"), strict=True):
        assert curve.y == pytest.approx([ht.effectiveness_from_NTU(ntu, ratio, "counterflow") for ntu in curve.x])


def test_a_log_s_labels_make_series_unless_they_restate_x_or_count_trials():
    columns = {"hot": list("LHLHLHLH"), "cold": list("LLHHLLHH"), "trial": list("11112222")}
    run = pipe_run([2, 4] * 4, [3, 3, 6, 6] * 2, rig=PIPE.replace('area = "0.05 m^2"', ""), columns=columns)
    (figure,) = default_figures(Dataset([run]), ["hx.UA-hot-flow"])
    assert [one.label for one in figure.chart.series] == ["cold = L", "cold = H"]


def test_boiling_is_by_mass_flux_and_its_diagram_has_the_preheater():
    results = results_of("flow-boiling")
    charts = charts_of(results)
    assert {one.label[:7] for one in charts["h-x"].series if one.style == "points"} == {"G = 201", "G = 303"}
    states = {one.label: one for one in charts["P-h"].series}
    inlet = states["tube inlet"]
    qualities = PropsSI("Q", "H", 1000 * inlet.x, "P", 1000 * inlet.y, "R134a")
    assert qualities == pytest.approx(results.points["tube.x_in [-]"].to_numpy(), abs=1e-3)
    assert (states["preheater inlet"].x < inlet.x).all()


def test_the_entropy_curves_stay_near_the_points():
    chart = charts_of(results_of("condenser"))["Ns-T_surface"]
    (points,) = (one for one in chart.series if one.style == "points")
    assert np.ptp(np.concatenate([one.x for one in chart.series])) < 3.1 * np.ptp(points.x)


def test_a_default_s_fit_is_the_analysis_s_own():
    results = results_of("heated-tube", '[figures.law]\nx = "Re"\ny = "Nu_reduced"\nfit = "power"')
    for column in ("value", "u95"):
        assert results.tables["fits"][column].tolist() == pytest.approx(
            results.tables["tube.Nu-fit"][column][:2], rel=1e-3
        )


def test_the_length_of_each_whole_five_kelvins():
    fine = run_from(SIZING.format(step=1, outlet=42)).tables["pipe.intervals"]
    assert fine["T_tube [degC]"].tolist() == pytest.approx([22.5, 27.5, 32.5, 37.5])
    whole = run_from(SIZING.format(step=5, outlet=40)).tables
    assert whole["pipe.intervals"]["length [m]"].tolist() == pytest.approx(
        whole["pipe.profile"]["step length [m]"].tolist()
    )
    assert fine["length [m]"].tolist() == pytest.approx(whole["pipe.intervals"]["length [m]"].tolist(), rel=0.02)


def test_a_rig_s_figure_joins_the_defaults_or_replaces_one():
    own = '[figures.mine]\nx = "F_hot"\ny = "NTU"\n[figures."hx.effectiveness"]\nx = "Q"\ny = "effectiveness"'
    results = results_of("double-pipe-table", own)
    assert [chart.name for chart in results.exhibits[""]] == ["mine"]
    (replaced,) = (one for one in results.exhibits["hx"] if one.name == "effectiveness")
    assert (replaced.x.unit, replaced.main) == ("W", True)


def test_a_figure_that_the_log_cannot_give_costs_no_results():
    results = results_of("double-pipe-table", '[figures.mine]\nx = "F_hot"\ny = "hx.U"\nseries = "layout"')
    assert len(results.points) == 6
    assert any("figures.mine.series" in notice for notice in results.notices)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[figures.a]\nx = "F_hot"\ny = "hx.Uu"', r'figures.a.y: .*Did you mean "hx.U"'),
        ('[figures.a]\nx = "T_hot_inn"\ny = "U"', r'figures.a.x: .*Did you mean "T_hot_in"'),
        ('[figures.a]\nx = "F_hot"\ny = "U"\ny2_unit = "W"', "figures.a.y2_unit: There is no second axis"),
        ('[figures."a/b"]\nx = "F_hot"\ny = "U"', "names its files"),
    ],
)
def test_a_slip_is_refused_before_any_log_is_read(text, message):
    with pytest.raises(RigError, match=message):
        Reducer(rig_of("double-pipe-table", text))


def test_csv_alone_builds_only_the_rig_s_own_figures(tmp_path, monkeypatch):
    built = []
    build = figure_sets.build_figure
    monkeypatch.setattr(
        figure_sets, "build_figure", lambda name, *rest, **named: built.append(name) or build(name, *rest, **named)
    )
    rig = rig_of("double-pipe-table", '[figures.mine]\nx = "F_hot"\ny = "U"\nfit = "line"')
    heatbench.reduce(SAMPLES / "double-pipe-table" / "log.csv", rig, out=tmp_path, formats=["csv"])
    assert built == ["mine"]
    assert pd.read_csv(tmp_path / "fits.csv")["parameter"].tolist() == ["intercept", "slope"]


@pytest.mark.parametrize(("block", "sample"), [(0, "double-pipe-table"), (1, "heated-tube")])
def test_the_manual_s_examples_are_drawn(block, sample):
    (chart,) = results_of(sample, code_blocks("docs/figures.md", "toml")[block]).exhibits[""]
    assert chart.has_data
