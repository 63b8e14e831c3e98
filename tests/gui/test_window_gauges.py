import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from tests.support.common import read_log
from tests.support.interrupted import GAUGES


@pytest.fixture
def flow(desk, write):
    """The box of a gauge that reads 2, in a run that is being recorded."""
    desk.drop(write("rig.toml", GAUGES))
    desk.click(desk.window.record_button)
    desk.wait_for_rows()
    desk.type(desk.run.entry.gauges["T"].field, "60", enter=True)
    box = desk.run.entry.gauges["F"]
    box.field.setFocus()
    desk.type(box.field, "2", enter=True)
    return box


def log_so_far(desk):
    rows = desk.runner.run.rows_written
    desk.wait(lambda: desk.runner.run.rows_written > rows + 2)
    return read_log(desk.runner.run.path)


def test_the_box_shows_what_the_log_gets_however_it_is_left(desk, flow):
    desk.wait(lambda: desk.run.steadiness.text() == "Steady")
    desk.type(flow.field, "3,0")
    desk.wait(lambda: "Press Enter" in desk.run.steadiness.text())
    assert flow.field.property("doubted")
    QTest.keyClick(flow.field, Qt.Key.Key_Tab)
    assert (flow.field.text(), flow.age.text()[-5:], log_so_far(desk)["F [L/min]"].iloc[-1]) == ("3", "s ago", 3)

    for refused in ("lots", "1,200", "4 kg"):
        desk.type(flow.field, refused, enter=True)
        desk.wait(lambda: "F stays 3 L/min" in desk.run.messages.text())
        assert flow.field.text() == "3"
    desk.type(flow.field, "240 L/h")
    desk.wait(lambda: flow.field.text() == "4")  # with no key at all
    assert log_so_far(desk)["F [L/min]"].iloc[-1] == 4

    desk.type(flow.field, "5")
    desk.click(desk.window.stop_button)
    desk.wait_until_stopped()
    assert list(read_log(desk.runner.run.path)["F [L/min]"].dropna().unique()) == [2, 3, 4, 5]


def test_a_capture_confirms_the_gauges_or_is_not_made(desk, flow, monkeypatch):
    desk.type(flow.field, "3")
    desk.click(desk.run.capture_button)
    desk.wait(lambda: "F has just changed" in desk.run.messages.text())
    desk.will_answer("No")
    desk.click(desk.run.capture_button)
    assert "capture" not in "".join(log_so_far(desk)["event"])

    asked = []
    monkeypatch.setattr(
        QMessageBox, "question", lambda *given: asked.append(given[2]) or QMessageBox.StandardButton.Yes
    )
    desk.click(desk.run.capture_button)
    assert "F = 3 L/min" in asked[0]
    events = "; ".join(filter(None, log_so_far(desk)["event"]))
    assert events.endswith("entered: F = 3 L/min (confirmed); entered: T = 60 degC (confirmed); capture: point")


def test_the_cursor_waits_in_the_first_gauge_that_wants_a_value(desk, write):
    desk.drop(write("rig.toml", GAUGES))
    desk.click(desk.window.record_button)
    desk.wait_for_rows()
    assert desk.window.focusWidget() is desk.run.entry.gauges["F"].field
    desk.type(desk.window.focusWidget(), "2", enter=True)
    assert desk.run.entry.answer.text() == "In the log: F = 2 L/min"
