import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gui.live.demos import demo_setup
from tests.support.common import read_log


def open_panel(desk, name, **options):
    desk.window.load(lambda: demo_setup(name, **options))
    desk.wait(lambda: desk.runner.is_live and desk.run.dashboard.instructor)
    side = desk.run.dashboard.side
    side.setCurrentIndex(side.count() - 1)
    return desk.run.dashboard.instructor


def test_a_demonstration_by_clicks(desk):
    panel = open_panel(desk, "double-pipe", duration=60, rough=["none"])
    dashboard, run = desk.run.dashboard, desk.runner.run
    desk.click(panel.pause_button)
    QTest.keyClick(panel.sliders["F_cold"], Qt.Key.Key_End)
    desk.click(panel.skip_button)
    desk.wait(lambda: desk.run.steadiness.text() == "Steady" and panel.skip_button.isEnabled())
    assert (desk.runner.is_live, "your control" in panel.lesson.text()) == (True, True)
    desk.click(panel.shows_truth)
    desk.wait(lambda: "true" in dashboard.tiles[1].detail.text())
    _, u95, _, _, true = dashboard.tiles[1].detail.text().split()
    assert float(dashboard.tiles[1].value.text()) == pytest.approx(float(true), abs=1.5 * float(u95))
    assert read_log(run.path)["F_cold [L/min]"].iloc[-1] == pytest.approx(6, rel=0.04)

    desk.click(panel.faults["wrong-flowmeter-factor"])
    QTest.keyClick(panel.speed, Qt.Key.Key_End)
    desk.click(panel.pause_button)
    desk.wait(lambda: "balance does not close" in desk.run.messages.text())
    desk.click(panel.faults["open-thermocouple"])
    desk.wait(lambda: "T_hot_out was lost" in desk.window.banner.text.text())
    desk.click(panel.reset_button)
    desk.wait(lambda: panel.lesson.text().startswith("Step 1") and not panel.faults["open-thermocouple"].isChecked())
    desk.wait(lambda: "cold start" in (events := "".join(read_log(run.path)["event"])) and "Cold flow raised" in events)


def test_roughness_is_switched_from_a_menu_that_shows_what_is_on(desk):
    panel = open_panel(desk, "double-pipe", speed=20)
    assert [name for name, action in panel.habits.items() if action.isChecked()] == ["flowmeter", "pump", "supply"]
    panel.habits["flowmeter"].trigger()
    assert panel.roughness_button.text() == "Roughness: 2 of 4 ▾"
    run = desk.runner.run
    desk.wait_for_rows(run.rows_written + 25)
    log = read_log(run.path)
    assert "Noisy flowmeter (F_hot, F_cold) switched off" in "".join(log["event"])
    assert log["F_cold [L/min]"].tail(20).std() < 0.015


def test_another_variant_starts_a_new_run_with_its_own_analysis(desk):
    panel, first = open_panel(desk, "double-pipe"), desk.runner.run
    desk.pick(panel.pickers["arrangement"], "parallel")
    desk.wait(lambda: desk.runner.run not in (first, None) and desk.runner.run.rows_written)
    assert (first.finished.is_set(), first.path != desk.runner.run.path) == (True, True)
    assert 'arrangement = "parallel"' in desk.runner.run.path.read_text(encoding="utf-8")


def test_a_quiz_hides_the_hints_and_the_panel_keeps_its_own_window(desk):
    panel = open_panel(desk, "double-pipe", speed=100, rough=["none"], faults={"swapped-probes": 0})
    dashboard = desk.run.dashboard
    desk.wait(lambda: desk.run.messages.text() and dashboard.tiles[0].property("doubted"))
    desk.click(panel.own_window)
    desk.click(panel.quiz)
    assert (panel.window() is not desk.window, panel.isVisible(), dashboard.side.count()) == (True, True, 3)
    assert desk.window.geometry().contains(panel.window().frameGeometry().topLeft(), proper=True)
    desk.wait(lambda: not desk.run.messages.text() and desk.run.steadiness.text() in ("Steady", "Not steady"))
    assert not any(tile.property("doubted") for tile in (*dashboard.tiles, *dashboard.balances))

    desk.pick(panel.pickers["arrangement"], "parallel")
    desk.wait(lambda: desk.run.dashboard is not dashboard and desk.run.dashboard.instructor)
    panel = desk.run.dashboard.instructor
    assert (panel.window() is not desk.window, desk.run.gives_hints) == (True, False)
    panel.window().close()
    assert (panel.window(), desk.run.dashboard.side.tabText(3)) == (desk.window, "Instructor")
