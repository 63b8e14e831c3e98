"""What is read, stored or compared is the same in every language."""

import json
import math
import os
import pickle
import subprocess
import sys
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

import heatbench
from config.language import VARIABLE
from config.runlog import Row
from reduction.engine.alarm_texts import shown_alarm
from reduction.engine.reducer import Reducer
from reduction.output.events import LogEvents
from reduction.workflows.alarms import Alarms
from reduction.workflows.runs import open_run
from reduction.workflows.studies.cache import digest_of
from tests.support.common import ROOT, rig_from

FILES = sorted(
    path for path in (ROOT / "tests" / "data" / "files").rglob("*.*") if path.suffix not in (".json", ".toml")
)
RUN = ROOT / "sample_logs" / "double-pipe-run" / "run.csv"
STAMPS_IN_PARTS = {
    "headed.csv": "Year,DOY,hhmm,T\n" + "".join(f"2024,100,{1200 + at},{20 + at / 7:.2f}\n" for at in range(30)),
    "unheaded.csv": "".join(f"2024,100,4,9,12,{at},{20 + at / 7:.2f}\n" for at in range(30)),
    "clock-first.csv": "time,p_kPa\n" + "".join(f"12:00:{at:02} 2024-04-09,{100 + at / 7:.2f}\n" for at in range(30)),
}


def tables_in(folder):
    tables = {}
    for path in [*FILES, *(folder / name for name in STAMPS_IN_PARTS)]:
        try:
            tables[str(path)] = heatbench.convert(path).table
        except heatbench.LogError:
            tables[str(path)] = pd.DataFrame()
    return tables


def work_in(folder):
    """Run in a process of its own, since a language is chosen before the modules load."""
    heatbench.reduce(RUN, out=folder / "results", formats=["csv"])
    (folder / "made.pickle").write_bytes(pickle.dumps((tables_in(folder), digest_of("a run"))))


@pytest.fixture(scope="module")
def indonesian(tmp_path_factory):
    folder = tmp_path_factory.mktemp("indonesian")
    for name, text in STAMPS_IN_PARTS.items():
        (folder / name).write_text(text, encoding="utf-8")
    code = "import pathlib, runpy, sys; runpy.run_path(sys.argv[1])['work_in'](pathlib.Path(sys.argv[2]))"
    subprocess.run(
        [sys.executable, "-c", code, __file__, folder], env=os.environ | {VARIABLE: "id"}, cwd=ROOT, check=True
    )
    return folder


def test_every_file_converts_to_the_same_table(indonesian):
    theirs, _ = pickle.loads((indonesian / "made.pickle").read_bytes())
    ours = tables_in(indonesian)
    assert sum(len(table) > 0 for table in ours.values()) > 0.8 * len(ours)  # a few are there to be refused
    for name, table in ours.items():
        pd.testing.assert_frame_equal(theirs[name], table, obj=name)


def test_a_study_s_cache_is_of_one_language(indonesian):
    _, theirs = pickle.loads((indonesian / "made.pickle").read_bytes())
    assert theirs != digest_of("a run")


def test_results_have_the_same_tables_and_name_the_same_virtual_bench(indonesian):
    stored = open_run("stored", indonesian / "results")
    fresh = open_run("fresh", RUN)
    assert stored.notices[0].startswith("Bacaan ini hasil simulasi: rig virtual")
    assert stored.simulation == fresh.simulation
    assert stored.simulation.endswith("seed 0")
    assert (list(stored.points), list(stored.budget)) == (list(fresh.points), list(fresh.budget))
    assert list(stored.budget["source"]) == list(fresh.budget["source"])


def test_the_release_s_results_name_their_virtual_bench_in_a_notice_alone(tmp_path, monkeypatch):
    heatbench.reduce(RUN, out=tmp_path, formats=["csv"])
    provenance = json.loads((tmp_path / "provenance.json").read_bytes())
    del provenance["simulation"]
    provenance["notices"] = ["These readings are simulated: virtual rig double-pipe, seed 7."]
    (tmp_path / "provenance.json").write_text(json.dumps(provenance), encoding="utf-8")
    monkeypatch.setenv(VARIABLE, "id")
    assert open_run("old", tmp_path).simulation == "virtual rig double-pipe, seed 7"


def test_an_alarm_is_logged_in_english_and_shown_translated(monkeypatch):
    monkeypatch.setenv(VARIABLE, "id")
    alarms = Alarms(Reducer(rig_from('format = 1\nchannels.T = { unit = "degC", alarm = { high = 80.5 } }')))
    rows = [Row(datetime.now(UTC), second, {}) for second in range(3)]
    logged = alarms.feed(rows, {"T [degC]": np.array([70.0, 90, 60])})
    assert logged == ["alarm: T went above 80.5 °C at 0:00:01", "alarm: T is back within its limit at 0:00:02"]
    assert [alarm.text for alarm in alarms.raised] == ["T naik di atas 80,5 °C pada 0:00:01"]
    events = LogEvents(step=math.inf)
    events.add(np.array([2.0, 3.0]), logged)
    assert [(event.elapsed, event.label) for event in events.marked] == [(1, "T naik di atas 80,5 °C")]


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("hx.U went below 1.5 kW", "hx.U turun di bawah 1,5 kW"),
        ("T was lost at 0:00:05", "T terputus pada 0:00:05"),
        ("d0, d1 (3 channels) were lost", "d0, d1 (3 kanal) terputus"),
        ("T1, T2 are still lost", "T1, T2 masih terputus"),
        ("T is reading again", "T terbaca kembali"),
        ("something else", "something else"),
    ],
)
def test_each_form_of_alarm_is_shown(monkeypatch, stored, shown):
    assert shown_alarm(stored) == stored
    monkeypatch.setenv(VARIABLE, "id")
    assert shown_alarm(stored) == shown
