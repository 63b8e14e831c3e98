import re
import shutil
import threading
from pathlib import Path

import pandas as pd
import pytest

import heatbench
from gui.review import loading
from gui.setup.wording import titled
from gui.style import LIGHT
from reduction.steady.review import Review
from reduction.steady.review_file import read_review, review_file
from tests.support.common import CASE, CASE_LOG, CASE_RIG, ROOT
from tests.support.desk import by_title, cells, pixels
from tests.support.reviewed_logs import EXPECTED, U, held_settings, run_log_with_stale_gauge


@pytest.fixture
def run_log(tmp_path):
    return shutil.copy(ROOT / "sample_logs" / "double-pipe-run" / "run.csv", tmp_path / "run.csv")


def test_another_logger_s_columns_are_mapped_and_a_point_is_worked(desk, write):
    desk.will_choose(write("day1.csv", CASE_LOG.replace("T_hot_in", "Probe A").replace(",", ";")))
    desk.click(desk.start.log_button)
    columns = desk.review.columns
    desk.wait(lambda: "semicolons" in columns.findings.text())
    assert cells(columns.table)[0][0] == "54.03"
    desk.will_choose(write("rig.toml", CASE_RIG))
    desk.click(columns.open_button)
    desk.wait(lambda: "no column for T_hot_in" in desk.review.messages.text())
    desk.pick(columns.pickers["T_hot_in"], "Probe A")
    view, expected = desk.reviewed(), pd.read_csv(CASE / "expected.csv")["hx.U [W/m^2/K]"]
    assert [float(text.split()[0]) for text in by_title(view.table)["U"]] == list(expected.round())
    desk.review.tabs.setCurrentIndex(4)
    desk.click_cell(view.table, 2, "U")
    worked = {row[0]: row[1] for row in cells(view.working)}
    assert float(worked["U"].split()[0]) == pytest.approx(expected[2])
    assert "Heat-transfer area" in [row[1] for row in cells(view.budget)]


def test_an_ambiguous_file_is_settled_in_the_window(desk, write):
    desk.drop(write("log.csv", "Date;T\n01/02/2025 10:00:00;1.5\n01/03/2025 10:00:00;2.5\n"))
    desk.wait(lambda: "ambiguous" in desk.review.messages.text())
    assert re.search(r"--|\[log\]", desk.review.messages.text()) is None
    assert desk.review.columns.settings_form.isVisible()
    desk.pick(desk.review.columns.settings_form.editors["log", "date_order"], "mdy")
    desk.wait(lambda: cells(desk.review.columns.table))
    assert cells(desk.review.columns.table)[1][1] == "86400"
    desk.pick(desk.review.columns.template, "double-pipe")
    desk.wait(lambda: "Choose a column for each channel" in desk.review.messages.text())


def test_replaying(desk, run_log, tmp_path):
    desk.drop(run_log)
    view = desk.reviewed()
    assert all(pixels(view.plots, colour).sum() > 100 for colour in LIGHT.curves[:4])
    assert desk.window.simulated_badge.isVisible()
    desk.click(desk.review.replay_button)
    desk.wait_for_rows()
    desk.type(desk.run.replay_speed, "5000")
    desk.wait_until_stopped()
    column = "hx.U [W/m^2/K]"
    assert list(desk.run.dashboard.plots.history[column]) == pytest.approx(
        list(heatbench.reduce(run_log).samples[column]), nan_ok=True
    )
    assert sorted(path.name for path in tmp_path.rglob("*.csv")) == ["run.csv"]


def test_an_export_can_be_cancelled_and_leaves_nothing(desk, run_log, tmp_path, monkeypatch):
    export, (begun, resume, ended) = loading.export, (threading.Event() for _ in range(3))

    def held_up(*arguments):
        begun.set()
        resume.wait(20)
        try:
            export(*arguments)
        finally:
            ended.set()

    monkeypatch.setattr(loading, "export", held_up)
    desk.drop(run_log)
    desk.reviewed()
    desk.will_choose(tmp_path)
    desk.press("Ctrl+E")
    assert begun.wait(20)
    desk.click(desk.review.cancel_button)
    resume.set()
    assert (ended.wait(20), desk.review.state.text(), list(tmp_path.glob("run-results/*"))) == (True, "Cancelled.", [])


@pytest.mark.parametrize("name", ["runlog-resaved-german.csv", "runlog-resaved.xlsx"])
def test_a_run_log_that_a_spreadsheet_saved_opens_with_its_own_rig(desk, tmp_path, name):
    desk.drop(shutil.copy(ROOT / "tests" / "data" / "files" / name, tmp_path / name))
    desk.reviewed()
    assert desk.review.draft.get(("name",)) == "Double-pipe exchanger"


def test_a_sheet_s_range_is_typed_and_turned_in_the_window(desk, write):
    desk.drop(write("log.xls", "<table><tr><td>9<td><td>a<td>b<tr><td>9<td>T1<td>50<td>51<tr><td>9<td>T2<td>40<td>41"))
    columns = desk.review.columns
    desk.wait(lambda: "HTML" in columns.findings.text())
    desk.type(columns.settings_form.editors["log", "range"], "B1:D3", enter=True)
    desk.pick(columns.settings_form.editors["log", "transpose"], "yes")
    desk.wait(lambda: cells(columns.table) == [["a", "50", "40"], ["b", "51", "41"]])


def test_a_capture_is_previewed_by_the_pattern_of_the_rig(desk, write):
    desk.drop(write("capture.txt", "".join(f"<{50 + row}.5/9>\n" for row in range(6))))
    desk.wait(lambda: not desk.review.worker.is_busy)
    desk.will_choose(
        write("rig.toml", "format = 1\n[devices.a]\ndriver = 'text-lines'\npattern = '<(?P<hot>[0-9.]+)/'")
    )
    desk.click(desk.review.columns.open_button)
    desk.wait(lambda: cells(desk.review.columns.table)[:1] == [["50.5"]])


def test_a_log_is_plotted_with_no_rig_and_takes_the_last_one_s_columns_only_if_asked(desk, write):
    text = held_settings().rename(columns={"T_hot_in": "Probe A"}).to_csv(index=False)
    first, second = write("first.csv", text), write("second.csv", text)
    columns = desk.review.columns
    desk.drop(first)
    desk.wait(lambda: columns.plots and columns.plots.isVisible())
    assert (len(columns.plots.plots[0].group), columns.plots.history.rows) == (6, 900)
    desk.pick(columns.template, "double-pipe")
    assert by_title(desk.reviewed().table)["T_hot_in"] == ["—"] * 3
    desk.pick(columns.pickers["T_hot_in"], "Probe A")
    shown = by_title(desk.reviewed().table)
    assert (shown["T_hot_in"], "template" in desk.review.messages.text()) == (["54.03", "73.66", "63.36"], True)

    desk.drop(second)
    desk.wait(columns.last_rig_button.isVisible)
    assert (columns.pickers, desk.review.view, review_file(second).exists()) == ({}, None, False)
    desk.click(columns.last_rig_button)
    assert by_title(desk.reviewed().table) == shown

    desk.leave()
    desk.open()
    desk.drop(first)
    assert by_title(desk.reviewed().table) == shown
    assert desk.review.columns.pickers["T_hot_in"].currentText() == "Probe A"


def test_an_area_corrected_in_set_up_is_there_a_day_later_and_can_be_undone(desk, write):
    log = write("run.csv", run_log_with_stale_gauge())

    def first_u():
        return float(by_title(desk.reviewed().table)["U"][0].split()[0])

    desk.drop(log)
    assert first_u() == round(EXPECTED[U][0])
    desk.review.tabs.setCurrentIndex(0)
    desk.click(desk.review.columns.edit_button)
    desk.setup.select(("analysis", "hx"))
    desk.type(desk.setup.sheet.form.editors["analysis", "hx", "area"], "0.09 m2")
    desk.press("Ctrl+4")
    assert first_u() == round(EXPECTED[U][0] / 2)
    assert "Heat-transfer area is 0.09 m2 (recorded: 0.045 m^2)" in desk.review.messages.text()
    desk.press("Ctrl+Z")
    assert (first_u(), review_file(log).exists()) == (round(EXPECTED[U][0]), False)
    desk.press("Ctrl+Y")
    desk.reviewed()
    desk.will_answer("Cancel")  # to any question about saving a rig file
    assert desk.window.close()

    desk.leave()
    desk.open()
    desk.drop(log)
    assert first_u() == round(EXPECTED[U][0] / 2)
    assert heatbench.reduce(log).points[U][0] == pytest.approx(EXPECTED[U][0] / 2, rel=2e-4)


def test_a_corrected_area_shows_before_the_log_is_read_again_and_ends_as_a_fresh_reduction(desk, run_log, monkeypatch):
    reduce, may_read = loading.reduce, threading.Event()
    desk.drop(run_log)
    view = desk.reviewed()
    before = view.decided.results.points[U]
    [curve] = [plot.curves[U] for plot in view.plots.plots if U in plot.curves]
    monkeypatch.setattr(loading, "reduce", lambda *arguments: may_read.wait(60) and reduce(*arguments))
    area = float(desk.review.draft.get(("analysis", "hx", "area")).split()[0])
    desk.review.draft.set(("analysis", "hx", "area"), f"{2 * area} m^2")
    desk.review.showEvent(None)
    try:
        assert not view.table.isEnabled()
        desk.wait(view.table.isEnabled)
        assert float(by_title(view.table)["U"][0].split()[0]) == pytest.approx(before[0] / 2, abs=1)
        assert (view.is_provisional, curve.isVisible(), desk.review.export_button.isEnabled()) == (True, False, False)
        desk.click_cell(view.table, 1, "Use")
    finally:
        may_read.set()
    assert (desk.reviewed(), view.is_provisional, curve.isVisible()) == (view, False, True)
    fresh = heatbench.reduce(run_log)
    assert len(fresh.points) == len(before) - 1
    pd.testing.assert_frame_equal(view.decided.results.points, fresh.points)
    assert list(view.plots.history[U]) == pytest.approx(list(fresh.samples[U]), nan_ok=True)

    desk.review.draft.set(("channels", "F_hot", "range"), ["0 L/min", "3 L/min"])
    assert loading.foretell(desk.review.reviewed.pipeline, Review(rig_text=desk.review.draft.document.text)) is None


def test_plots_have_room_on_a_small_screen_and_names_are_in_words(desk, run_log):
    desk.window.resize(1085, 535)
    desk.drop(run_log)
    view = desk.reviewed()
    desk.wait(lambda: view.plots.plots[0].canvas.getViewBox().height() > 120)
    words = titled('hx.area, hx.hot.flow and hx.Q, but not "hx.Q" or hx.csv.', view.reducer)
    assert words == '“Heat-transfer area”, “Hot stream, Flow” and Duty (Q), but not "hx.Q" or hx.csv.'


def test_a_broken_review_shows_no_results_until_it_is_set_aside(desk, write):
    log = write("run.csv", run_log_with_stale_gauge())
    write("run.csv.review.toml", "format = 1\nwindows = [[1, 2]")
    desk.drop(log)
    desk.wait(desk.review.saving.isVisible)
    assert (desk.review.view, "--" in desk.review.messages.text()) == (None, False)
    desk.click(desk.review.saving.afresh_button)
    assert len(cells(desk.reviewed().table)) == 3
    assert log.with_name("run.csv.review (set aside 1).toml").read_text(encoding="utf-8").endswith("[[1, 2]")


def test_edits_in_a_read_only_folder_are_kept_and_saved_elsewhere(desk, write, tmp_path, monkeypatch):
    log = write("run.csv", run_log_with_stale_gauge())
    write_text = Path.write_text

    def refusing(path, *arguments, **options):
        if path.parent == tmp_path:
            raise PermissionError(13, "Permission denied")
        return write_text(path, *arguments, **options)

    other = write("other.csv", CASE_LOG)
    monkeypatch.setattr(Path, "write_text", refusing)
    desk.drop(log)
    desk.type_in_cell(desk.reviewed().table, 1, "F_cold", "3.51")
    desk.drop(other)
    desk.wait(lambda: not desk.review.worker.is_busy)
    desk.drop(log)
    assert by_title(desk.reviewed().table)["F_cold"][1] == "✎ 3.51"
    assert "Permission denied" in desk.review.messages.text()
    desk.will_answer("No")
    assert not desk.window.close()
    (elsewhere := tmp_path / "elsewhere").mkdir()
    desk.will_choose(elsewhere)
    desk.click(desk.review.saving.copy_button)
    desk.reviewed()
    assert heatbench.reduce(elsewhere / "run.csv").points[U][1] == pytest.approx(EXPECTED[U][1], rel=2e-4)
    assert (desk.review.saving.isVisible(), desk.window.close()) == (False, True)


def test_windows_that_no_longer_fit_their_log_can_be_dropped(desk, write):
    log = write("run.csv", run_log_with_stale_gauge())
    desk.drop(write("run.csv.review.toml", "format = 1\nwindows = [[9000, 9100]]"))
    desk.wait(lambda: "holds no row" in desk.review.messages.text())
    desk.click(desk.review.automatic_button)
    assert (len(cells(desk.reviewed().table)), read_review(log).windows) == (3, ())
