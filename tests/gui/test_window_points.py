"""The table of points, and their bands, in a review and during a run."""

import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import heatbench
from gui.live.demos import demo_setup
from gui.style import LIGHT, THEMES
from gui.widgets.points import PointsTable
from reduction.steady.review import Review
from reduction.steady.review_file import read_review, review_file, save_review
from reduction.workflows.pipeline import Pipeline
from tests.support.common import CASE_LOG, CASE_RIG, rig_from
from tests.support.desk import LEFT, at_minute, by_title, pixels
from tests.support.reviewed_logs import EXPECTED, U, held_settings, run_log_with_stale_gauge


@pytest.fixture
def log(desk, write):
    """Three captures, open for review. The second has the first's cold flow."""
    path = write("run.csv", run_log_with_stale_gauge())
    desk.drop(path)
    desk.reviewed()
    return path


def shown(desk):
    return by_title(desk.reviewed().table)


def with_rig(desk, path):
    save_review(path, Review(CASE_RIG))
    desk.drop(path)
    return desk.reviewed()


def test_a_wrong_flow_is_marked_corrected_and_exported_as_it_is_shown(desk, log, tmp_path, monkeypatch):
    before = log.read_bytes()
    table = desk.review.view.table
    assert "check F_cold" in shown(desk)["Flags"][1]
    desk.type_in_cell(table, 1, "F_cold", "3,51")
    assert (shown(desk)["F_cold"], "check" in shown(desk)["Flags"][1]) == (["1.77", "✎ 3.51", "3.84"], False)
    assert shown(desk)["U"][1].startswith(f"{EXPECTED[U][1]:.0f} ±")
    desk.type_in_cell(table, 1, "Name", "=high <b>")
    desk.click_cell(table, 0, "Use")
    assert [shown(desk)[title][0] for title in ("Use", "Flags")] == ["", "left out"]
    assert (shown(desk)["Use"][1:], shown(desk)["Name"][1]) == (["1", "2"], "=high <b>")

    monkeypatch.setattr("gui.review.loading.STUDY_FORMATS", ["csv"])  # drawing takes seconds
    desk.will_choose(tmp_path)
    desk.click_cell(table, 2, "Name")
    desk.type(table.indexWidget(table.currentIndex()), "with no Enter")
    desk.click(desk.review.export_button)
    desk.wait(desk.review.report_button.isVisible)
    points = pd.read_csv(tmp_path / "run-results" / "points.csv")
    assert list(points[U]) == pytest.approx(list(EXPECTED[U][1:3]), rel=2e-4)
    assert points["name"][1] == "with no Enter"
    report = (tmp_path / "run-results" / "provenance.json").read_text(encoding="utf-8")
    assert ("F_cold was typed by hand" in report, "Left out of every" in report, log.read_bytes()) == (
        True,
        True,
        before,
    )

    for _ in range(4):
        desk.press("Ctrl+Z")
    assert ("check F_cold" in shown(desk)["Flags"][1], review_file(log).exists()) == (True, False)
    desk.press("Ctrl+Y")
    assert (shown(desk)["F_cold"][1], shown(desk)["Name"][1]) == ("✎ 3.51", "")


def test_only_what_is_typed_and_understood_changes_a_reading(desk, log):
    table = desk.review.view.table
    desk.click_cell(table, 0, "F_hot")
    QTest.keyClick(table.indexWidget(table.currentIndex()), Qt.Key.Key_Return)
    QApplication.processEvents()
    for refused in ("lots", "1,200", "4 kg"):
        desk.type_in_cell(table, 0, "F_hot", refused)
        assert f"F_hot was not changed to “{refused}”" in desk.review.messages.text()
    assert not review_file(log).exists()
    desk.type_in_cell(table, 0, "F_hot", "240 L/h")
    assert shown(desk)["F_hot"][0] == "✎ 4"
    desk.type_in_cell(table, 0, "F_hot", "")
    assert shown(desk)["F_hot"][0] == "3.29"


def test_a_cell_that_is_being_typed_in_outlasts_the_last_edit_s_results(desk, log):
    table = desk.review.view.table
    desk.type_in_cell(table, 0, "F_hot", "3")
    QTest.keyClick(table, Qt.Key.Key_4)  # Enter has gone on to the next point
    editor = table.indexWidget(table.currentIndex())
    desk.reviewed()
    QTest.keyClicks(editor, ".5")
    QTest.keyClick(editor, Qt.Key.Key_Return)
    desk.wait(lambda: shown(desk)["F_hot"] == ["✎ 3", "✎ 4.5", "1.69"])


def test_a_notebook_s_flows_are_pasted_into_a_log_of_temperatures(desk, write):
    view = with_rig(desk, write("day.csv", held_settings().drop(columns=["F_hot", "F_cold"]).to_csv(index=False)))
    assert (view.plots.history.rows, shown(desk)["Flags"]) == (900, ["⚠ missing"] * 3)
    QApplication.clipboard().setText("3.29\t1.77\n1.09\t3.51\n1.69\t3.84\n")
    desk.click_cell(view.table, 0, "F_hot")
    QTest.keyClick(view.table.indexWidget(view.table.currentIndex()), Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert [float(text.split()[0]) for text in shown(desk)["U"]] == list(EXPECTED[U][:3].round())
    desk.press("Ctrl+Z")
    assert shown(desk)["U"] == ["—"] * 3


def test_a_band_moves_only_on_request_and_takes_its_decisions_along(desk, log):
    view = desk.review.view
    found, canvas = view.bands.windows, view.plots.canvases[0]
    middle = sum(found[1]) / 120
    QTest.mouseClick(canvas.viewport(), LEFT, pos=at_minute(canvas, middle))
    assert view.chosen_point == 2
    desk.drag(canvas, middle, middle - 2)
    assert (view.plots.shown[0], review_file(log).exists()) == (pytest.approx(120, abs=20), False)

    desk.type_in_cell(view.table, 1, "Name", "B")
    desk.click_cell(view.table, 1, "U")
    desk.reviewed()
    desk.click(view.move_button)
    desk.drag(canvas, middle, middle - 0.5)
    assert desk.reviewed().bands.windows[1] == pytest.approx([edge - 30 for edge in found[1]], abs=6)
    assert (shown(desk)["Name"], "check F_cold" in shown(desk)["Flags"][1]) == (["", "B", ""], True)
    assert "What was decided" not in desk.review.messages.text()

    desk.drag(canvas, middle - 0.5, middle - 3.5)
    assert (shown(desk)["Name"], "fits no one point" in desk.review.messages.text()) == ([""] * 3, True)
    desk.click(view.forget_button)
    assert (desk.reviewed().decided.unmatched, read_review(log).decisions) == ([], ())


def test_windows_are_added_removed_and_found_again_with_undo(desk, log):
    view = desk.review.view
    found = view.bands.windows
    desk.type_in_cell(view.table, 2, "Name", "C")
    desk.reviewed()
    desk.click(view.add_button)
    assert (len(shown(desk)["Name"]), shown(desk)["Name"][-1], view.move_button.isChecked()) == (4, "C", True)
    assert view.bands.windows[view.table.chosen_point] not in found
    desk.click_cell(view.table, view.bands.windows.index(found[0]), "U")
    desk.click(view.remove_button)
    chosen = desk.reviewed().bands.windows
    assert (len(chosen), found[0] in chosen) == (3, False)
    assert list(heatbench.reduce(log).points[["start [s]", "end [s]"]].itertuples(False, None)) == chosen
    desk.click(view.automatic_button)
    assert (desk.reviewed().bands.windows, shown(desk)["Name"]) == (found, ["", "", "C"])
    desk.click(desk.review.undoing.undo_button)
    assert desk.reviewed().bands.windows == chosen


@pytest.mark.parametrize("theme", THEMES.values(), ids=list(THEMES))
def test_flags_stay_in_view_on_a_small_screen_however_the_table_is_scrolled(desk, write, theme):
    desk.window.set_theme(theme)
    desk.window.resize(1085, 535)
    table = with_rig(desk, write("table.csv", CASE_LOG.replace("3.29,1.77", "30.29,17.7").replace("49.03", "20"))).table
    table.horizontalScrollBar().setValue(table.horizontalScrollBar().maximum())
    flags = table.fixed.visualRect(table.points.index(0, 1))
    assert by_title(table)["Flags"][0].startswith("⚠")
    assert (table.fixed.viewport().rect().contains(flags), desk.window.size().toTuple()) == (True, (1085, 535))


def test_an_enlarged_plot_takes_the_table_s_room_until_all_are_shown(desk, log):
    desk.window.resize(1085, 535)
    view = desk.review.view
    plot = view.plots.plots[0]
    QApplication.processEvents()
    usual = view.table.height()
    desk.click(plot.enlarge_button)
    desk.wait(lambda: plot.canvas.width() > 950 and plot.canvas.height() > 180)
    assert pixels(plot.canvas, LIGHT.curves[0]).sum() > 500
    desk.click(plot.enlarge_button)
    assert view.table.height() == usual


def test_edits_during_a_run_hold_when_it_is_reviewed(desk):
    desk.window.load(lambda: demo_setup("double-pipe", speed=20, rough=["none"]))
    desk.wait_for_rows(10)
    live = desk.run.dashboard.points
    for count in (1, 2):
        desk.wait_for_rows(desk.run.dashboard.plots.history.rows + 3)
        desk.press("F9")
        desk.wait(lambda count=count: len(by_title(live.table).get("Use", ())) == count)
    desk.type_in_cell(live.table, 1, "Name", "second")
    desk.type_in_cell(live.table, 1, "F_cold", "2.25")
    desk.click_cell(live.table, 0, "Use")
    desk.wait(lambda: by_title(live.table)["Use"] == ["", "1"])
    during = by_title(live.table)
    desk.click(desk.window.stop_button)
    after = shown(desk)
    assert {title: texts[:2] for title, texts in after.items()} == during
    assert (during["Name"], during["F_cold"][1]) == (["", "second"], "✎ 2.25")


def test_a_point_s_flags_stay_beside_it_as_rows_arrive(qtbot, write):
    table = PointsTable("")
    qtbot.addWidget(table)
    table.resize(400, 130)
    table.show()
    pipeline = Pipeline(write("day.csv", held_settings().to_csv(index=False)), rig_from(CASE_RIG))
    pipeline.read(lambda _: None)
    for count in (1, 2, 6):
        review = Review(windows=tuple((start, start + 50.0) for start in range(0, 100 * count, 100)))
        table.show_points(pipeline.decided(review), pipeline.rig, "hx")
        table.scrollToBottom()
        qtbot.wait(20)
        assert table.fixed.rowViewportPosition(count - 1) == table.rowViewportPosition(count - 1)
    assert table.rowViewportPosition(0) < 0
