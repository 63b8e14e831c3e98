import csv
import math
import re
from datetime import UTC, datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import heatbench
from config.runlog import Preamble, Row
from daq.recording.logwriter import LogWriter
from reduction.steady.review_file import read_review
from tests.support.common import CASE, DATA, read_log

FORMAT_1 = DATA / "formats" / "run-1.csv"
AWKWARD = st.text("ab,;\t'\"=+-@# \n\x0c\u2028", min_size=1, max_size=20)


def test_format_1_opens_whole():
    """Its readings are the first rows of the double-pipe case."""
    samples = heatbench.reduce(FORMAT_1).samples
    assert list(samples["hx.U [W/m^2/K]"]) == pytest.approx([1176.071, math.nan, 1458.892], nan_ok=True)
    assert list(samples["elapsed [s]"]) == [0, 1, 5]
    assert list(samples["status"]) == ["", "T_hot_out: sensor-fault", ""]
    assert list(samples["event"]) == ["", "", "gap: 3 rows missed"]
    assert read_review(DATA / "formats" / "windows-1.csv").windows == ((0, 1.5),)
    assert heatbench.load_rig(DATA / "formats" / "rig-1.toml").name == "Double-pipe exchanger"


def test_another_rig_can_replace_the_one_inside():
    points = heatbench.reduce(FORMAT_1, CASE / "rig.toml").samples
    assert points["hx.area [m^2]"][0] == 0.045


@pytest.mark.parametrize("lost", [3, 21, 22, 50, 75])
def test_a_torn_last_line_is_skipped_with_a_notice(write, lost):
    torn = FORMAT_1.read_bytes()[:-lost]
    result = heatbench.reduce(write("run.csv", torn))
    whole_readings = torn.splitlines()[-1].count(b",") == 9
    assert len(result.samples) == (3 if whole_readings else 2)
    assert whole_readings or any("cut short" in notice for notice in result.notices)


def test_a_newer_format_is_refused(write):
    with pytest.raises(heatbench.LogError, match="Upgrade"):
        heatbench.reduce(write("run.csv", FORMAT_1.read_bytes().replace(b"# format: 1", b"# format: 2")))


@given(AWKWARD, AWKWARD)
def test_the_preamble_keeps_any_text_and_holds_no_formula(rig, notes):
    preamble = Preamble(rig + "x\n", "today", "1", notes)
    text = preamble.text()
    assert Preamble.parse(text.split("\n"), "run.csv") == preamble
    assert not re.search(r'[,;\t\n]"*[=+\-@]', text)


def test_pandas_reads_awkward_text_whole(tmp_path):
    writer = LogWriter(tmp_path / "run.csv", Preamble('name = "a # b\n', "today", "1", 'odd " quote'), ["T [K]"])
    for event in ('valve #2, "open"\nnow', "=1+1", "#1"):
        writer.write(Row(datetime.now(UTC), 0.0, {"T": -0.1}, {}, event))
    on_disk_before_closing = read_log(writer.path)
    writer.close()
    assert list(on_disk_before_closing["event"]) == ['valve #2, "open" now', "'=1+1", "#1"]
    assert list(on_disk_before_closing["T [K]"]) == [-0.1] * 3
    assert pd.to_datetime(on_disk_before_closing["time"]).dt.tz is not None
    assert len(next(csv.reader(writer.path.read_text(encoding="utf-8").splitlines()[-1:]))) == 5


def test_a_log_is_never_overwritten(write):
    path = write("run.csv", "precious")
    with pytest.raises(heatbench.InputError, match="never overwrites"):
        LogWriter(path, Preamble("", "", ""), [])
    assert path.read_bytes() == b"precious"
