import pytest

from daq.recording.recorder import Recorder
from gui.run.dashboard import Dashboard
from tests.gui.live.test_faults import GAUGE, broken, origins


@pytest.mark.parametrize("where", ["loading.preview", "page.Columns.show_settings"], ids=["the job", "its outcome"])
def test_a_worker_s_fault_is_one_line_and_its_traceback_is_recorded(desk, write, monkeypatch, caplog, where):
    monkeypatch.setattr(f"gui.review.{where}", broken)
    desk.drop(write("log.csv", "T\n1\n"))
    desk.wait(desk.review.messages.text)
    assert desk.review.messages.text() == "Something unexpected went wrong: ZeroDivisionError()."
    assert origins(caplog) == ["broken"]
    assert caplog.messages == ["Reviewing a log failed"]


def test_a_user_s_mistake_is_shown_and_not_recorded(desk, tmp_path, caplog):
    desk.drop(tmp_path / "absent.csv")
    desk.wait(lambda: "absent.csv" in desk.review.messages.text())
    assert origins(caplog) == []


def test_a_fault_that_ends_a_run_is_shown_and_recorded_once(desk, write, monkeypatch, caplog):
    monkeypatch.setattr(Recorder, "run", broken)
    desk.drop(write("rig.toml", GAUGE))
    desk.click(desk.window.record_button)
    desk.wait_until_stopped()
    assert "ZeroDivisionError" in desk.run.messages.text()
    assert origins(caplog) == ["broken"]


def test_a_display_that_keeps_failing_is_recorded_once_in_each_run(desk, write, monkeypatch, caplog):
    failures = []

    def fail(*_):
        failures.append(True)
        broken()

    monkeypatch.setattr(Dashboard, "show_batches", fail)
    desk.drop(write("rig.toml", GAUGE))
    for runs in (1, 2):
        failures.clear()
        desk.click(desk.window.record_button)
        desk.wait(lambda: len(failures) >= 3)
        desk.click(desk.window.stop_button)
        desk.wait_until_stopped()
        desk.press("Ctrl+3")
        assert origins(caplog) == ["broken"] * runs
