import json

import pandas as pd
import pytest

import heatbench
from tests.support.common import CASE_RIG
from tests.support.studies import EXPECTED, FIGURE, U, rows, study_of

RUNS = '[[runs]]\nlog = "{tube}.csv"\n'


def test_an_example_is_copied_and_one_command_writes_all_its_files(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "orc-evaporator" in cli("init", "study")[1]
    assert cli("init", "study", "--example", "orc-evaporator")[0] == 0
    command = ("study", "orc-evaporator/study.toml", "--out", "results")
    code, printed = cli(*command)
    assert (code, "18 points from 4 runs\n" in printed, "are simulated" in printed) == (0, True, True)
    out = tmp_path / "results"
    names = ["points.csv", "fits.csv", "results.xlsx", "report.html", "report.docx", "provenance.json"]
    names += ["tables/design-and-test.csv", *(f"figures/U.{suffix}" for suffix in ("svg", "png", "pdf", "csv"))]
    assert [name for name in names if not (out / name).is_file()] == []
    assert list(pd.read_csv(out / "fits.csv").columns[:5]) == ["figure", "series", "parameter", "value", "u95"]
    inputs = {source["file"] for source in json.loads((out / "provenance.json").read_bytes())["inputs"]}
    assert inputs == {"study.toml", "rig.toml", "design.toml", "readings.csv"}
    assert "4 of them unchanged" in cli(*command, "--formats", "csv")[1]


def test_failed_runs_are_in_the_terminal_the_report_and_the_exit_code(cli, tmp_path):
    of_the_failed = '[figures.tape]\nx = "F_hot"\ny = "hx.U"\nwhere = { tube = "tape" }\n'
    runs = RUNS + '[[runs]]\nlog = "later/*.csv"' + FIGURE + of_the_failed
    path = study_of(tmp_path, runs, {"plain.csv": rows(0, 1), "tape.csv": "a,b\n1,2\n"})
    code, printed = cli("study", path, "--out", tmp_path / "out", "--formats", "csv,html")
    assert code == 2
    assert list(pd.read_csv(tmp_path / "out" / "points.csv")[U]) == pytest.approx(list(EXPECTED[U][:2]), rel=2e-4)
    assert [path.stem for path in (tmp_path / "out" / "figures").glob("*.svg")] == ["U"]
    assert ("tape: FAILED" in printed, "2 of 3 runs could not be reduced" in printed) == (True, True)
    for text in (printed, (tmp_path / "out" / "report.html").read_text(encoding="utf-8")):
        assert [word for word in ("no column", "No log fits", "figures.tape.where") if word not in text] == []


def test_every_wrong_name_is_told_at_once_and_nothing_is_written(cli, tmp_path):
    runs = RUNS + FIGURE.replace("hx.U", "hx.UU") + '[tables.t]\ncolumns = ["F_hott"]'
    code, printed = cli("study", study_of(tmp_path, runs, {"plain.csv": rows(0)}), "--out", tmp_path / "out")
    assert (code, "line 8: figures.U.y" in printed, "line 10: tables.t.columns" in printed) == (2, True, True)
    assert not (tmp_path / "out" / "points.csv").exists()


def test_with_no_figures_there_are_the_usual_ones_and_the_rigs_own(tmp_path):
    path = study_of(tmp_path, RUNS, {"plain.csv": rows(0, 1, 2), "tape.csv": rows(3, 4, 5)}, CASE_RIG + FIGURE)
    result = heatbench.study(path)
    assert {"U", "hx.effectiveness", "hx.balance"} <= set(result.figures)
    assert list(result.tables["results"][U]) == pytest.approx(list(EXPECTED[U]), rel=2e-4)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["init", "study", "--example", "radiator"], 'Did you mean "radiators"?'),
        (["init", "study", "--from", "."], "no log was found"),
        (["init", "study", "--from", "rig.toml"], "not a folder"),
        (["init", "double-pipe", "--example", "radiators"], "are for a study"),
        (["study", "rig.toml", "--out", "out"], "This is a rig file"),
        (["study", "study.toml", "--out", "rig.toml"], "need a folder"),
        (["study", "study.toml", "--out", "out"], "No run of the study could be reduced"),
    ],
)
def test_a_wrong_command_says_what_to_do(cli, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(study_of(tmp_path, RUNS).parent)
    code, printed = cli(*words)
    assert (code, message in printed) == (2, True), printed
