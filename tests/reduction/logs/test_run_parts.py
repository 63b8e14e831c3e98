import json
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

import heatbench
from config import runlog
from daq.recording import underway
from reduction.logs.sources.run_parts import parts_of
from reduction.report.time_charts import TimeCharts
from reduction.workflows.pipeline import Pipeline
from tests.support.common import read_log
from tests.support.interrupted import GAUGES, recording_until_killed

START = datetime(2025, 3, 1, 9, tzinfo=UTC)
RIG = GAUGES.replace('"0.1 s"', '"1 s"').replace('"2 s"', '"20 s"')


@pytest.fixture
def part(write):
    """Writes a run log whose rows are at these seconds."""

    def part(name, seconds, flow, continues="", *, started=START, events=None, status=None, tail=""):
        preamble = runlog.Preamble(RIG, started.isoformat(), "heatbench 0", continues=continues, name="Fouled tube")
        text = preamble.text() + runlog.format_header(["F [L/min]", "T [degC]"])
        for second in seconds:
            time = started + timedelta(seconds=second)
            event = (events or {}).get(second, "")
            text += runlog.format_row(runlog.Row(time, float(second), {"F": flow, "T": 60.0}, status or {}, event))
        return write(name, text + tail)

    return part


@pytest.mark.parametrize("tail", ["", "2025-03-01T09:01:40.000+00:00,100.0,2.0,6", "\0" * 4096])
def test_the_parts_reduce_as_one_whichever_is_named(part, tail):
    parts = [
        part("run.csv", range(100), 2.0, tail=tail),
        part("run-part2.csv", [], 0.0, "run.csv"),
        part("run-part3.csv", range(400, 500), 3.0, "run-part2.csv"),
    ]
    for named in parts:
        results = heatbench.reduce(named)
        assert list(results.samples["elapsed [s]"]) == [*range(100), *range(400, 500)]
        assert list(results.points["F [L/min]"]) == [2, 3]
        assert any("cut short" in notice for notice in results.notices) == bool(tail)


@pytest.mark.parametrize(
    ("windows", "flows"), [("[[10, 90]]", [2]), ("[[10, 90], [410, 490]]", [2, 3]), ("[]", [2, 3])]
)
def test_a_part_that_comes_after_every_saved_window_is_said_to_have_no_point(part, write, windows, flows):
    log = part("run.csv", range(100), 2.0)
    write("run.csv.review.toml", f"format = 1\nwindows = {windows}\n")
    part("run-part2.csv", [], 0.0, "run.csv")
    part("run-part3.csv", range(400, 500), 3.0, "run-part2.csv")
    results = heatbench.reduce(log)
    assert list(results.points["F [L/min]"]) == flows
    told = [notice.partition(",")[0] for notice in results.notices if "has no point" in notice]
    assert told == ([] if 3 in flows else ["The run went on in run-part3.csv"])


def test_a_batch_counts_the_run_once_and_the_provenance_names_every_part(part, cli, tmp_path):
    part("run.csv", range(100), 2.0)
    second = part("run-part2.csv", range(400, 500), 3.0, "run.csv")
    other = part("other.csv", range(100), 5.0)
    assert cli("reduce", tmp_path / "*.csv", "--out", tmp_path / "all", "--formats", "csv")[0] == 0
    points = pd.read_csv(tmp_path / "all" / "points.csv")
    assert list(zip(points["log"], points["F [L/min]"], strict=True)) == [(other.stem, 5), ("run", 2), ("run", 3)]
    assert cli("reduce", second, "--out", tmp_path / "one", "--formats", "csv")[0] == 0
    provenance = json.loads((tmp_path / "one" / "provenance.json").read_text(encoding="utf-8"))
    assert [source["file"] for source in provenance["inputs"]] == ["run.csv", "run-part2.csv"]
    assert provenance["log"]["Run"] == "Fouled tube"


def test_a_study_counts_the_run_once(part, write, cli, tmp_path):
    part("run.csv", range(100), 2.0)
    part("run-part2.csv", range(400, 500), 3.0, "run.csv")
    study = write("study.toml", 'format = 1\nname = "Parts"\n[[runs]]\nlog = "run*.csv"\n')
    code, output = cli("study", study, "--out", tmp_path / "out", "--formats", "csv")
    assert code == 0, output
    assert list(pd.read_csv(tmp_path / "out" / "points.csv")["F [L/min]"]) == [2, 3]


def test_a_part_of_another_run_is_not_joined_and_that_is_said(part):
    first = part("run.csv", range(100), 2.0, started=START + timedelta(days=1))
    stray = part("run-part2.csv", range(400, 500), 3.0, "run.csv")
    assert (parts_of(first), parts_of(stray)) == ([first], [stray])
    assert any("run-part2.csv was left out" in notice for notice in heatbench.reduce(first).notices)
    assert any("earlier rows are in run.csv" in notice for notice in heatbench.reduce(stray).notices)


def test_parts_that_name_each_other_end(part):
    first = part("run.csv", range(5), 2.0, "run-part2.csv")
    second = part("run-part2.csv", range(9, 15), 2.0, "run.csv")
    assert sorted(parts_of(first)) == sorted([first, second])


def test_a_point_on_an_unconfirmed_gauge_says_so(part):
    part("run.csv", range(5), 2.0)
    results = heatbench.reduce(part("run-part2.csv", range(400, 500), 2.0, "run.csv", status={"F": "unconfirmed"}))
    assert len(results.points) == 1
    assert any("value of F" in notice for notice in results.notices)


def test_the_report_s_traces_carry_the_events_the_limits_and_the_gap(part):
    events = {30: "note: valve open; entered: F = 2 L/min", 60: "limit: T low = 10 degC, high = 70 degC"}
    events[92] = "alarm: T went above 70 °C at 0:01:30; alarm: acknowledged"
    events[99] = "alarm: T went above 70 °C at 0:01:38"
    part("run.csv", range(121), 2.0, events=events)
    second = part("run-part2.csv", range(600, 721), 2.0, "run.csv", events={600: "gap: interrupted", 660: "capture: B"})
    pipeline = Pipeline(second, None)
    traces = TimeCharts(pipeline.reducer)
    flow, temperature = traces.charts(pipeline.run(traces.add).results.points)
    assert flow.marks == temperature.marks
    assert [(mark.kind, mark.label) for mark in flow.marks] == [
        ("note", "valve open"),
        ("change", "limit: T low = 10 degC, high = 70 degC"),
        ("alarm", "T went above 70 °C"),
        ("gap", "interrupted"),
        ("capture", "B"),
    ]
    assert [*(mark.x for mark in flow.marks), flow.marks[3].end] == pytest.approx([0.5, 1, 1.5, 2, 11, 10])
    assert [(level.y, *level.span) for level in temperature.levels] == [(90, 0, 1), (10, 1, 12), (70, 1, 12)]
    assert (flow.levels, len(traces.events.table())) == ([], 8)


def test_the_command_continues_a_killed_run(write, cli, tmp_path):
    rig, log = write("rig.toml", GAUGES), tmp_path / "run.csv"
    with recording_until_killed(rig, log):
        assert underway.interrupted_runs() == []
    before = log.read_bytes()
    assert [note.run for note in underway.interrupted_runs()] == [log.resolve()]
    rig.write_text(GAUGES.replace("L/min", "L/h"), encoding="utf-8")
    assert "more than its devices differs" in cli("record", "--continue", log, "--rig", rig)[1]

    code, output = cli("record", "--continue", log, "--duration", "0.5s", "--set", "T=61")
    assert (code, "F: from before the interruption" in output, log.read_bytes()) == (0, True, before)
    second = read_log(tmp_path / "run-part2.csv")
    assert second.iloc[0][["F [L/min]", "T [degC]", "status"]].tolist() == [2, 61, "F: unconfirmed"]
    assert second["event"][0].startswith("gap: interrupted for 0:00:")
    assert underway.interrupted_runs() == []


@pytest.mark.parametrize("seconds", [[], range(5)])
def test_a_run_goes_on_later_even_if_the_clock_was_set_back(part, cli, seconds):
    log = part("run.csv", seconds, 2.0, started=datetime.now(UTC) + timedelta(days=400))
    assert cli("record", "--continue", log, "--duration", "0.5s")[0] == 0
    last = heatbench.reduce(log).samples.iloc[-1]
    assert (last["elapsed [s]"] > 60, last["event"]) == (True, "gap: interrupted for an unknown time")
