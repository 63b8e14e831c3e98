import dataclasses
import re

import pandas as pd

import heatbench
from daq.sim.scenario import load_scenario
from heatbench.classroom import write_classroom


def test_an_answer_key_shows_the_readings_and_escapes_its_text(tmp_path):
    scenario = load_scenario("double-pipe")
    scenario = dataclasses.replace(scenario, rig=dataclasses.replace(scenario.rig, name="<b>Pipes & tubes</b>"))
    write_classroom(scenario, 1, 7, tmp_path)
    page = (tmp_path / "answer-key" / "student-01.html").read_text(encoding="utf-8")
    assert "<h1>Answer key for student-01: &lt;b&gt;Pipes &amp; tubes&lt;/b&gt;</h1>" in page
    assert ("<b>Pipes" in page, "seed 7" in page, "Worked calculation of point 1" in page) == (False, True, True)
    handed_out = pd.read_csv(tmp_path / "students" / "student-01.csv", comment="#")
    cells = re.findall("<td>(.*?)</td>", page)
    assert [float(cell) for cell in cells[: handed_out.size]] == list(handed_out.to_numpy().flat)


def test_a_worksheet_has_the_readings_the_sizes_and_an_empty_cell_for_each_step_but_no_answer(tmp_path):
    write_classroom(load_scenario("double-pipe"), 1, 987654, tmp_path)
    page = (tmp_path / "worksheets" / "student-01.html").read_text(encoding="utf-8")
    handed_out = pd.read_csv(tmp_path / "students" / "student-01.csv", comment="#")
    cells = re.findall("<td>(.*?)</td>", page)
    assert [float(cell) for cell in cells if cell] == [*handed_out.to_numpy().flat, 0.05655]  # the last is the area
    steps = heatbench.reduce(tmp_path / "students" / "student-01.csv", tmp_path / "students" / "rig.toml").worked()
    assert cells.count("") == len(handed_out) * (len(steps) - 1)
    assert ("987654" in page, "simulated" in page, "<i>UA</i> / <i>A</i>" in page) == (False, True, True)
