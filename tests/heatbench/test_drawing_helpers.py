import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from heatbench import drawing_helpers
from heatbench.drawing_helpers import DrawingHelpers
from reduction.framework.charts import Axis, Chart, Series
from reduction.report import drawing
from tests.support.common import wait_for

X = np.array([1.0, 2.0, 4.0])
CHART = Chart("c", "A chart", Axis("Flow", "L/min"), Axis("Duty", "W"), [Series("a", X, X / 8)])
SUFFIXES = ("svg", "pdf", "png")


@pytest.fixture
def started(monkeypatch):
    """The helpers that are started, on a machine that seems to have two cores."""
    processes = []
    start = drawing_helpers._start_helper
    monkeypatch.setattr(drawing_helpers, "usable_cores", lambda: 2)
    monkeypatch.setattr(drawing_helpers, "_start_helper", lambda: processes.append(start()) or processes[-1])
    return processes


def test_a_helper_draws_what_the_caller_would_whatever_lies_in_the_working_folder(started, monkeypatch, tmp_path):
    (tmp_path / "matplotlib.py").write_text("raise SystemExit", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [folder for folder in sys.path if folder])
    charts = [CHART, replace(CHART, width="double")]
    expected = [drawing.draw(chart, SUFFIXES) for chart in charts]
    monkeypatch.delattr(drawing, "draw")
    with DrawingHelpers() as helpers:
        draw = helpers.begin([(chart, SUFFIXES) for chart in charts])
        assert [draw(chart, SUFFIXES) for chart in charts] == expected


def test_the_caller_draws_what_a_dead_helper_did_not(started):
    with DrawingHelpers() as helpers:
        for count in (1, 2):
            wait_for(lambda count=count: len(started) >= count)
            started[count - 1].kill()
        assert helpers.begin([(CHART, ["svg"])])(CHART, ["svg"]) == drawing.draw(CHART, ["svg"])


def test_a_chart_that_cannot_be_drawn_raises_its_own_error_in_the_caller(started, capfd):
    faulty = replace(CHART, width="triple")
    with DrawingHelpers() as helpers, pytest.raises(KeyError, match="triple"):
        helpers.begin([(faulty, ["svg"])])(faulty, ["svg"])
    assert capfd.readouterr() == ("", "")


def test_ctrl_c_leaves_no_helper(started):
    def interrupted():
        with DrawingHelpers() as helpers:
            helpers.begin([(CHART, SUFFIXES)])
            wait_for(lambda: started)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert None not in [helper.returncode for helper in started]


def test_a_helper_ends_when_its_caller_is_gone():
    helper = drawing_helpers._start_helper()
    helper.communicate(timeout=120)
    assert helper.returncode == 0


def test_a_frozen_program_draws_alone(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.delattr(subprocess, "Popen")
    monkeypatch.setattr(drawing, "draw", lambda chart, suffixes: {"svg": b"here"})
    with DrawingHelpers() as helpers:
        assert helpers.begin([(CHART, ["svg"])])(CHART, ["svg"]) == {"svg": b"here"}
