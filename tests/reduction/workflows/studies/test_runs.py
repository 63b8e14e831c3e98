import math
import shutil

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from ht import effectiveness_from_NTU

import heatbench
from config.model.study import read_study
from reduction.steady.places import Place
from reduction.steady.review import Decision, Review
from reduction.steady.review_file import save_review
from reduction.workflows.studies.loading import load_study
from reduction.workflows.studies.patterns import find_logs
from reduction.workflows.studies.progress import Progress, StudyCancelledError
from tests.support.common import CASE_RIG, DATA, ROOT
from tests.support.studies import EXPECTED, FIGURE, HEADINGS, ROWS, U, lay_out, loaded, rows, study_of

RUN_LOG = ROOT / "sample_logs" / "double-pipe-run" / "run.csv"
SHEET = f"mode,{HEADINGS}\nCounter,{ROWS[0]}\nparallel,{ROWS[1]}\ncounter ,{ROWS[2]}\n"
BY_MODE = """[[runs]]
log = "sheet.csv"
where = { mode = "counter" }
[[runs]]
log = "sheet.csv"
where = { mode = "parallel" }
set = { "analysis.hx.arrangement" = "parallel" }
"""
RATING = """format = 1
[analysis.hx]
kind = "exchanger"
arrangement = "counterflow"
UA = { value = "100 W/K", uncertainty = "5 %" }
hot = { fluid = { specific_heat = "4000 J/kg/K" }, inlet = "80 degC", flow = "0.05 kg/s" }
cold = { fluid = { specific_heat = "4000 J/kg/K" }, inlet = "20 degC", flow = "0.1 kg/s" }
"""


def test_patterns_give_runs_their_names_and_labels_in_natural_order(tmp_path, monkeypatch):
    files = {"a/run_10C.csv": rows(0), "a/run_9C.CSV": rows(1, 2), "b/run_9C.csv": rows(3), "b/other.csv": rows(4)}
    runs = '[[runs]]\nlog = "{tube}/run_{T}C.csv"\nlabels = { T = "{T} degC", day = 2 }'
    path = study_of(tmp_path / "thesis [2]", runs, files)
    monkeypatch.chdir(ROOT)
    points = heatbench.study(path).points
    assert list(points.columns[:5]) == ["run", "tube", "T [degC]", "day", "point"]
    assert points.iloc[:, :5].to_numpy().tolist() == [
        ["a/run_9C", "a", 9, 2, 1],
        ["a/run_9C", "a", 9, 2, 2],
        ["a/run_10C", "a", 10, 2, 1],
        ["b/run_9C", "b", 9, 2, 1],
    ]
    assert list(points[U]) == pytest.approx(list(EXPECTED[U][[1, 2, 0, 3]]), rel=2e-4)


def test_a_pattern_takes_no_review_result_or_hidden_file(tmp_path):
    others = dict.fromkeys((".hidden.csv", "~$a.xlsx", "photo.jpg", "bad/c.csv"), rows(1))
    path = study_of(tmp_path, '[[runs]]\nlog = "**"\nskip = "bad"' + FIGURE, {"a.csv": rows(0, 1), **others})
    save_review(tmp_path / "a.csv", Review(decisions=(Decision(Place(line=2), name="first"),)))
    heatbench.reduce(tmp_path / "a.csv", tmp_path / "rig.toml", out=tmp_path / "reduced", formats="csv")
    for out in (tmp_path / "results", tmp_path, tmp_path):
        result = heatbench.study(path, out=out, formats="csv")
        assert (list(result.points["run"]), result.failures) == (["a", "a"], {})


def in_two_parts(folder):
    lines = RUN_LOG.read_text(encoding="utf-8").splitlines(keepends=True)
    top = lines[: next(at for at, line in enumerate(lines) if not line.startswith("#")) + 1]
    later = [*top[:2], "# continues: run.csv\n", *top[2:], *lines[450:]]
    lay_out(folder, {"run.csv": "".join(lines[:450]), "run-part2.csv": "".join(later)})
    lay_out(folder, {"study.toml": 'format = 1\n[[runs]]\nlog = "*.csv"'})
    return folder / "study.toml"


def test_a_run_in_parts_is_one_run_and_holds_its_own_rig(tmp_path):
    result = heatbench.study(in_two_parts(tmp_path))
    assert list(result.points["run"]) == ["run", "run"]
    assert list(result.points[U]) == pytest.approx(list(heatbench.reduce(RUN_LOG).points[U]))
    assert list(result.points["simulated"]) == ["yes", "yes"]


def test_a_simulated_run_among_real_ones_is_named(tmp_path):
    runs = '[[runs]]\nlog = "a.csv"\n[[runs]]\nlog = "b.csv"\nset.simulated = true' + FIGURE
    result = heatbench.study(study_of(tmp_path, runs, {"a.csv": rows(0), "b.csv": rows(1)}))
    assert (list(result.points["simulated"]), result.notices[0].endswith(": b.")) == (["no", "yes"], True)
    assert result.figures["U"]["note"][0].startswith("Some")


def test_a_rescued_copy_stands_for_its_run(tmp_path):
    lay_out(tmp_path, {"run.csv": RUN_LOG.read_text(encoding="utf-8")[:9000]})
    shutil.copy(RUN_LOG, tmp_path / "run-rescued.csv")
    assert list(find_logs(tmp_path, "*.csv")) == [tmp_path / "run-rescued.csv"]


def test_rows_of_one_sheet_are_reduced_each_with_their_own_arrangement(tmp_path):
    result = heatbench.study(study_of(tmp_path, BY_MODE, {"sheet.csv": SHEET}))
    hot_in, hot_out, cold_in, cold_out = map(float, ROWS[1].split(",")[:4])
    ends = (hot_in - cold_in, hot_out - cold_out)
    parallel = EXPECTED["hx.Q [W]"][1] / 0.045 / ((ends[0] - ends[1]) / math.log(ends[0] / ends[1]))
    assert list(result.points["run"]) == ["sheet, counter", "sheet, counter", "sheet, parallel"]
    assert list(result.points[U]) == pytest.approx([EXPECTED[U][0], EXPECTED[U][2], parallel], rel=2e-4)
    assert not [notice for notice in result.notices if "twice" in notice]


def test_groups_are_made_of_the_chosen_rows_alone(tmp_path):
    sheet = "".join(f"{'setting' if line.startswith('mode') else 'A'},{line}\n" for line in SHEET.splitlines())
    path = study_of(tmp_path, BY_MODE, {"sheet.csv": sheet}, CASE_RIG + '[log]\ngroup_by = "setting"')
    assert list(loaded(path).points["T_hot_in [degC]"]) == pytest.approx([(54.03 + 63.36) / 2, 73.66])


def test_a_review_of_the_sheet_reaches_only_the_run_that_has_its_row(tmp_path):
    path = study_of(tmp_path, BY_MODE, {"sheet.csv": SHEET})
    save_review(tmp_path / "sheet.csv", Review(decisions=(Decision(Place(line=4), is_left_out=True),)))
    result = heatbench.study(path)
    assert list(result.points["T_hot_in [degC]"]) == [54.03, 73.66]
    assert not [notice for notice in result.notices if "fits no one point" in notice]


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ('where = { mode = "countr" }', 'no row has "countr" under "mode". Did you mean "counter"?'),
        ('where = { mod = "counter" }', 'no column "mod" for the run\'s where. Did you mean "mode"?'),
        ('where = { mode = "parallel", F_hot = 3.29 }', "no row has all"),
        ('set = { "analysis.hx.cont" = 2 }', 'line 7: runs.2.set.analysis.hx.cont: Unknown key. Did you mean "count"'),
        ('set.analysis.hx.area = "2 kg"', "line 7: runs.2.set.analysis.hx.area: "),
        ('set.analysis.xh.area = "2 m^2"', 'line 7: runs.2.set.analysis.xh.area: The rig has no analysis "xh"'),
        ('set.constants.A = "2 m^2"', 'line 7: runs.2.set.constants.A: The rig has no constant "A"'),
        ('unset = "analysis.hx.are"', 'line 7: runs.2.unset: The rig has no "are" there to remove. Did you mean'),
        ("labels = { F_hot = 2 }", 'line 7: runs.2.labels: The rig has a channel "F_hot"'),
        ('merge = "gone.csv"', "gone.csv: cannot read the file"),
    ],
)
def test_a_run_that_fails_says_why_and_the_others_finish(tmp_path, keys, reason):
    runs = f'[[runs]]\nlog = "a.csv"\n[[runs]]\nlog = "sheet.csv"\n{keys}'
    study = loaded(study_of(tmp_path, runs, {"a.csv": rows(0), "sheet.csv": SHEET}))
    assert reason in "".join(study.failures.values())
    assert list(study.points[U]) == pytest.approx([EXPECTED[U][0]], rel=2e-4)


def test_a_fault_of_ours_in_one_run_costs_no_other(tmp_path, monkeypatch):
    monkeypatch.setattr("reduction.workflows.studies.reducing.design_point", lambda _: 1 / 0)
    runs = '[[runs]]\nrig = "rating.toml"\n[[runs]]\nlog = "a.csv"'
    study = loaded(study_of(tmp_path, runs, {"a.csv": rows(0), "rating.toml": RATING}))
    assert "ZeroDivisionError" in study.failures["design"]
    assert len(study.points) == 1


def test_the_same_readings_are_never_counted_twice_unsaid(tmp_path):
    files = {"a.csv": rows(0), "a - Copy.csv": rows(0)}
    with pytest.raises(heatbench.RigError, match=r"line 6: runs\.2\.log: a\.csv is in \[\[runs\]\] number 1 too"):
        loaded(study_of(tmp_path, '[[runs]]\nlog = "*.csv"\n[[runs]]\nlog = "a.csv"', files))
    notices = heatbench.study(study_of(tmp_path, '[[runs]]\nlog = ["*.csv", "a*"]')).notices
    assert [notice for notice in notices if notice.startswith("a - Copy; a: these hold the same readings")]


def test_a_design_is_swept_over_two_keys_and_keeps_its_stated_error(tmp_path):
    runs = """[[runs]]
sweep."analysis.hx.UA" = { from = "100 W/K", to = "0.5 kW/K", steps = 3 }
sweep.analysis.hx.arrangement = ["counterflow", "parallel"]
[figures.e]
x = "analysis.hx.UA"
y = "hx.effectiveness"
series = "analysis.hx.arrangement"
"""
    result = heatbench.study(study_of(tmp_path, runs, rig=RATING))
    points = result.points
    assert list(points["analysis.hx.UA [W/K]"]) == [100, 100, 300, 300, 500, 500]
    kinds = ["counterflow", "parallel"]
    expected = [effectiveness_from_NTU(ua / 200, 0.5, kind) for kind in kinds for ua in (100, 300, 500)]
    assert list(result.figures["e"].filter(regex="^x ").iloc[:, 0]) == pytest.approx([100, 300, 500] * 2)
    assert list(result.figures["e"].filter(regex="^y ").iloc[:, 0]) == pytest.approx(expected, rel=1e-6)
    assert list(points["hx.UA.u95 [W/K]"]) == pytest.approx([10, 10, 30, 30, 50, 50], rel=1e-2)


def test_an_entry_of_a_list_is_changed_by_its_number(tmp_path):
    shutil.copytree(ROOT / "sample_logs" / "heated-tube", tmp_path, dirs_exist_ok=True)
    runs = (
        '[[runs]]\nlog = "log.csv"\nunset = "analysis.tube.stations.6"\nset.analysis.tube.stations.1.position = "5 cm"'
    )
    (run,) = loaded(study_of(tmp_path, runs, rig=(tmp_path / "rig.toml").read_text(encoding="utf-8"))).runs
    positions = run.reduced.tables["tube.stations"]["position [m]"].unique()
    assert list(positions) == pytest.approx([0.05, 0.225, 0.475, 0.775, 1.075])


def test_repeats_in_several_files_are_averaged_with_their_scatter(tmp_path):
    outlets = [34.8, 34.9, 35.1]
    files = {f"day{at}.csv": f"{HEADINGS}\n54,49,26,{outlet},3.29,1.77\n" for at, outlet in enumerate(outlets)}
    runs = 'average = true\naverage_over = "day"\n[[runs]]\nlog = "day{day}.csv"\n[tables.t]\ncolumns = "T_cold_out"'
    table = heatbench.study(study_of(tmp_path, runs, files)).tables["t"]
    assert list(table["T_cold_out [degC]"]) == pytest.approx([np.mean(outlets)])
    assert list(table["T_cold_out.sd [K]"]) == pytest.approx([np.std(outlets, ddof=1)])
    # The thermometer's own 0.1 K is one error in all three, and does not average away.
    assert table["T_cold_out.u95 [K]"][0] > 1.96 * math.hypot(0.1, np.std(outlets, ddof=1) / math.sqrt(3))


def test_windows_and_another_instruments_log_make_the_points(tmp_path):
    seconds = range(100, 160, 2)
    temperatures = "".join(f"{at},{ROWS[at >= 130].rsplit(',', 2)[0]}\n" for at in seconds)
    flows = "".join(f"{at - 60},{','.join(ROWS[at >= 130].split(',')[4:])}\n" for at in seconds)
    files = {
        "a.csv": f"time [s],{HEADINGS.rsplit(',', 2)[0]}\n{temperatures}",
        "a-flows.csv": f"time [s],F_hot,F_cold\n{flows}",
    }
    runs = """[[runs]]
log = "{test}.csv"
merge = { log = "{test}-flows.csv", offset = "1 min" }
windows = [["0 s", "25 s"], ["32 s", "58 s"]]
"""
    study = loaded(study_of(tmp_path, runs, files))
    assert (list(study.points[U]), study.failures) == (pytest.approx(list(EXPECTED[U][:2]), rel=2e-4), {})


def test_loading_tells_its_progress_and_can_be_stopped(tmp_path):
    path = study_of(tmp_path, '[[runs]]\nlog = "*.csv"', {f"{name}.csv": rows(0) for name in "abc"})
    told = []
    with pytest.raises(StudyCancelledError):
        load_study(read_study(path), progress=Progress(lambda *step: told.append(step), lambda: len(told) == 2))
    assert told == [(0, 3, "a"), (1, 3, "b")]


def test_a_study_file_of_format_1_keeps_its_meaning():
    result = heatbench.study(DATA / "formats" / "study-1" / "study.toml")
    points = result.points
    assert (result.failures, list(result.figures), list(result.tables)) == ({}, ["U", "hx.effectiveness"], ["means"])
    assert list(points["run"].unique()) == [
        "counterflow",
        "sheet, parallel",
        *(f"days/monday_{n}lpm" for n in "23"),
        "design",
    ]
    assert list(points[U][:2]) == pytest.approx([EXPECTED[U][0], EXPECTED[U][2]], rel=2e-4)
    density = PropsSI("D", "T", 333.15, "P", 101325, "Water")
    assert list(points["hx.m_hot [kg/s]"][3:] * 60_000 / density) == pytest.approx([2, 3, 1, 2, 4])
    pd.testing.assert_series_equal(points["rate [L/min]"].dropna(), pd.Series([2.0, 3.0], [3, 4]), check_names=False)
