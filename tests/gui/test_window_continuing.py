import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import heatbench
from tests.support.common import read_log
from tests.support.interrupted import GAUGES, recording_until_killed


def reopened(desk):
    desk.leave()
    desk.open()
    return desk.start.offers


def test_a_killed_run_is_offered_continued_and_reviewed_as_one(desk, write, tmp_path, cli):
    rig, log = write("rig.toml", GAUGES), tmp_path / "run.csv"
    with recording_until_killed(rig, log, "limit T high = 75,5\ncapture"):
        assert reopened(desk) == []
        code, output = cli("record", "--continue", log, "--duration", "1s")
        assert (code != 0, "another heatbench is recording" in output) == (True, True)
    before = log.read_bytes()
    (offer,) = reopened(desk)
    assert "Fouled tube" in offer.text.text()

    desk.click(offer.continue_button)
    desk.wait(lambda: desk.runner.is_recording and desk.run.newest)
    boxes, history = desk.run.entry.gauges, desk.run.dashboard.plots.history
    assert [(box.field.text(), box.age.text()) for box in boxes.values()] == [
        ("2", "unconfirmed"),
        ("60", "unconfirmed"),
    ]
    assert "Check F, T" in desk.run.steadiness.text()
    assert (history.span[0], desk.run.dashboard.side.tabText(1)) == (pytest.approx(0, abs=0.2), "Points (1)")
    kinds = [event.kind for event in history.events.marked]
    assert kinds[-1] == "gap"
    assert [kind for kind in kinds if kind != "gap"][-1] == "note"  # a busy machine may miss rows, which is a gap too
    assert desk.runner.run.alarms.limits["T"].limits.high == 75.5
    QTest.keyClick(boxes["T"].field, Qt.Key.Key_Return)
    rows = desk.runner.run.rows_written
    desk.wait(lambda: desk.runner.run.rows_written > rows + 3)
    desk.click(desk.window.stop_button)
    desk.wait(lambda: desk.review.view)

    second = tmp_path / "run-part2.csv"
    assert (log.read_bytes(), desk.review.log) == (before, log.resolve())
    assert list(read_log(second)["status"].iloc[[0, -1]]) == ["F: unconfirmed; T: unconfirmed", "F: unconfirmed"]
    samples = heatbench.reduce(second).samples
    assert len(samples) == len(read_log(log)) + len(read_log(second)) == desk.review.view.plots.history.rows
    by_clock = [stamp.timestamp() for stamp in map(np.datetime64.item, samples["time"].str[:23].to_numpy("M8[ms]"))]
    np.testing.assert_allclose(np.diff(samples["elapsed [s]"]), np.diff(by_clock), atol=0.3)
    assert "gap" in [event.kind for event in desk.review.view.plots.history.events.marked]
    assert reopened(desk) == []
    assert [choice.accessibleName() for choice in desk.start.recent.values()] == ["Teaching bench", "Fouled tube"]


def test_a_named_run_is_recent_at_once_and_can_go_on_after_stop(desk, write, documents):
    desk.drop(write("rig.toml", GAUGES))
    desk.wait(desk.run.naming.isVisible)
    for field, text in (("name", "Clean <b>tube"), ("operator", "Operator B"), ("purpose", "Baseline, =first")):
        desk.type(getattr(desk.run.naming, field), text)
    desk.click(desk.window.record_button)
    desk.wait_for_rows(2)
    desk.press("Ctrl+1")
    assert [choice.accessibleName() for choice in desk.start.recent.values()] == ["Teaching bench", "Clean <b>tube"]
    assert desk.start.offers == []

    desk.will_answer("No")
    desk.click(desk.window.stop_button)
    rows = desk.runner.run.rows_written
    desk.wait(lambda: desk.runner.run.rows_written > rows + 2)
    desk.will_answer("Yes")
    desk.click(desk.window.stop_button)
    desk.wait(desk.review.isVisible)
    (log,) = documents.glob("clean-b-tube-*.csv")
    assert "# operator: Operator B\n# purpose: Baseline, =first\n" in log.read_text(encoding="utf-8")

    desk.press("Ctrl+3")
    desk.click(desk.run.continue_button)
    desk.wait(lambda: desk.runner.is_recording and desk.runner.run.rows_written)
    assert (desk.runner.run.path.name, desk.runner.run.about.name) == (f"{log.stem}-part2.csv", "Clean <b>tube")
    reopened(desk)
    assert desk.run.naming.operator.text() == "Operator B"
