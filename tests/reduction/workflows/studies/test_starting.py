import shutil
import tomllib

import pytest

import heatbench
from reduction.workflows.studies.name_patterns import patterns_for
from reduction.workflows.studies.starting import create_files, first_study
from tests.support.common import CASE_RIG, ROOT, shared
from tests.support.studies import EXPECTED, U, lay_out, rows


def started(folder, out, rig=None):
    first = first_study(folder, out, rig)
    create_files(first.files)
    result = heatbench.study(out)
    assert result.failures == {}
    return result.points, first.notices


@pytest.mark.parametrize(
    ("names", "patterns"),
    [
        (["single/50C.csv", "series/55C.csv"], ["{folder}/{temperature}C.csv"]),
        (["plain_2.5lpm_run1.csv", "tape_3lpm_run2.csv"], ["{variant}_{flow}lpm_run*.csv"]),
        (["G200/x-low.txt", "G300/x-high.txt"], ["G{number}/x-{variant}.txt"]),
        (["log 2025-03-14 10-21-00.csv", "log 2025-03-15 09-00-00.csv"], ["log *.csv"]),
        (["plain.csv", "twisted tape.csv"], ["{file}.csv"]),
        (["Re5000.csv", "Re8000.csv", "old/a.xlsx"], ["Re{Re_set}.csv", "old/a.xlsx"]),
        (["time1.csv", "time2.csv"], ["time{time_set}.csv"]),
    ],
)
def test_labels_are_suggested_by_folders_and_names(tmp_path, names, patterns):
    lay_out(tmp_path, dict.fromkeys(names, ""))
    assert [one.text for one in patterns_for(tmp_path, [tmp_path / name for name in names], {"Re"})] == patterns


def test_the_first_file_runs_as_it_is_from_another_folder(tmp_path):
    logs = {
        "plain/2lpm.csv": rows(0),
        "plain/3lpm.csv": rows(1),
        "tape/2lpm.csv": rows(2),
        "tape/9lpm.csv": "a,b\n1,2\n",
    }
    lay_out(tmp_path / "data", {**logs, "rig.toml": CASE_RIG, "notes.txt": "Remember the pump.\n"})
    points, notices = started(tmp_path / "data", tmp_path / "thesis" / "study.toml")
    assert points[["folder", "flow [L/min]"]].to_numpy().tolist() == [["plain", 2], ["plain", 3], ["tape", 2]]
    assert list(points[U]) == pytest.approx(list(EXPECTED[U][:3]), rel=2e-4)
    assert [("notes.txt" in notice, "9lpm" in notice) for notice in notices] == [(True, False), (False, True)]


def test_the_sketched_figure_works_once_it_is_uncommented(tmp_path):
    lay_out(tmp_path, {"plain.csv": rows(0, 1), "tape.csv": rows(2, 3), "rig.toml": CASE_RIG})
    started(tmp_path, tmp_path / "study.toml")
    before, heading, after = (tmp_path / "study.toml").read_text(encoding="utf-8").rpartition("# [figures.")
    lay_out(tmp_path, {"study.toml": before + (heading + after).replace("# ", "")})
    (figure,) = heatbench.study(tmp_path / "study.toml").figures.values()
    assert figure["series"].nunique() == 2


def test_each_log_gets_the_rig_that_lies_by_it_or_its_own(tmp_path):
    doubled = CASE_RIG.replace("0.045", "0.09")
    lay_out(tmp_path, {"a/log.csv": rows(0), "a/rig.toml": CASE_RIG, "b/log.csv": rows(0), "b/long.toml": doubled})
    shutil.copy(ROOT / "sample_logs" / "double-pipe-run" / "run.csv", tmp_path)
    points, _ = started(tmp_path, tmp_path / "study.toml")
    assert list(points["run"]) == ["a/log", "b/log", "run", "run"]
    assert list(points["folder"][:2]) == ["a", "b"]
    assert list(points[U][:2]) == pytest.approx([EXPECTED[U][0], EXPECTED[U][0] / 2], rel=2e-4)


def test_without_a_rig_one_is_made_and_nothing_is_overwritten(tmp_path):
    lay_out(tmp_path, {"a.csv": "T [degC],P [W]\n20,5\n30,9\n", "rig.toml": "my notes"})
    points, _ = started(tmp_path, tmp_path / "study.toml")
    assert list(points["P [W]"]) == [5, 9]
    assert tomllib.loads((tmp_path / "study.toml").read_text(encoding="utf-8"))["rig"] == "study-rig.toml"
    assert (tmp_path / "rig.toml").read_text(encoding="utf-8") == "my notes"
    with pytest.raises(heatbench.InputError, match="never overwritten"):
        started(tmp_path, tmp_path / "study.toml")


def test_a_real_folder_is_told_from_its_authors_results(tmp_path):
    points, notices = started(shared("datasets/gunt-double-pipe"), tmp_path / "study.toml")
    assert (len(points), set(points["run"])) == (24, {"measurements"})
    assert "authors_results.csv" in notices[-1]
