import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog
from pytestqt import exceptions

from config.model.study import read_study
from heatbench.cli.studying import make_study
from reduction.output.writer import Output
from reduction.workflows.studies.plan import plan_of
from tests.support.desk import cells

EXAMPLES = Path(__file__).parents[2] / "sample_logs" / "studies"


@pytest.fixture
def radiators(tmp_path):
    return shutil.copytree(EXAMPLES / "radiators", tmp_path / "radiators")


def settled(desk):
    page = desk.window.study_page
    QApplication.processEvents()
    for _ in range(3):  # the first figure loads the libraries, which is slow on a busy machine
        with suppress(exceptions.TimeoutError):
            desk.wait(lambda: not page.is_busy)
    assert page.shown, page.preview.reason.text()
    return page


def choose(opener, text):
    next(action for action in opener.menu().actions() if action.text() == text).trigger()


def drop_three(desk, radiators):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(radiators / "single" / f"{water}C.csv")) for water in (50, 65, 80)])
    keys = Qt.KeyboardModifier.NoModifier
    desk.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, keys))
    return settled(desk)


def test_one_drop_and_one_choice_fit_three_runs_and_the_export_is_the_command_s(desk, radiators, tmp_path):
    page = drop_three(desk, radiators)
    desk.pick(page.choices.lists["fit"], "Straight line")
    shown = settled(desk).shown
    figure = shown.loaded.study.keys.figures["figure-1"]
    slope, _ = np.polyfit(shown.loaded.dataset[figure.x].values, shown.loaded.dataset[figure.y[0]].values, 1)
    value, u95 = map(float, dict(cells(page.preview.fits))["slope"].replace("−", "-").split("±"))
    assert value == pytest.approx(slope, abs=u95 / 10)

    desk.will_choose(tmp_path / "mine.toml")
    desk.click(page.export_button)
    settled(desk)
    make_study(tmp_path / "mine.toml", Output(tmp_path / "command", ("csv", "html")))
    exported = tmp_path / "mine-results"
    assert (exported / "figures/figure-1.png").read_bytes() == shown.picture
    for name in ("figures/figure-1.png", "fits.csv", "points.csv"):
        assert (exported / name).read_bytes() == (tmp_path / "command" / name).read_bytes()
    assert len(pd.read_csv(exported / "points.csv")) == 3
    assert {"report.docx", "results.xlsx"} <= {path.name for path in exported.iterdir()}


def test_each_control_changes_the_figure_which_is_saved_alone_and_work_can_be_cancelled(desk, radiators, tmp_path):
    page = drop_three(desk, radiators)
    choices = page.choices
    pictures = [page.shown.picture]
    for use in (
        lambda: desk.pick(choices.lists["y_unit"], "kW"),
        lambda: desk.click(choices.logarithmic["y"]),
        lambda: desk.click(choices.error_bars),
    ):
        use()
        pictures.append(settled(desk).shown.picture)
    assert (len(set(pictures)), page.shown.mistakes) == (4, {})
    was_averaged = choices.average.isChecked()
    desk.click(choices.average)
    desk.type(choices.caption, "Output of <one> radiator", enter=True)
    figure = settled(desk).shown.loaded.study.keys.figures["figure-1"]
    assert (figure.y_unit, list(figure.log), figure.error_bars) == ("kW", ["y"], False)
    assert (figure.average, choices.average.isChecked()) == (not was_averaged, not was_averaged)
    assert "Output of &lt;one&gt; radiator" in page.preview.caption.text()

    desk.will_choose(tmp_path / "one.png")
    choose(page.item_menu, "Save this figure…")
    assert settled(desk).shown.picture == (tmp_path / "one.png").read_bytes()

    choose(page.study_menu, "Read the runs again")
    page.cancel_button.click()
    assert (page.shown, page.is_busy, page.export_button.isEnabled()) == (None, False, False)
    choose(page.study_menu, "Read the runs again")
    assert settled(desk).choices.caption.text() == "Output of <one> radiator"


def test_pasted_labels_give_gains_and_are_not_lost_unasked(desk, radiators, monkeypatch):
    page = drop_three(desk, radiators)
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("water", True))
    desk.click(page.label_button)
    QApplication.clipboard().setText("cool\nwarm\nhot\n")
    QTest.keyClick(page.runs, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert [row[2] for row in cells(settled(desk).runs)] == ["cool", "warm", "hot"]
    choose(page.item_menu, "Add a table of means")
    desk.pick(settled(desk).choices.lists["baseline"], "cool")
    assert "gain" in str(cells(settled(desk).preview.table)).lower()
    desk.click(page.undo_button)
    assert "gain" not in str(cells(settled(desk).preview.table)).lower()
    desk.will_answer("Cancel")
    assert not desk.window.close()


@pytest.mark.parametrize("name", sorted(path.parent.name for path in EXAMPLES.glob("*/study.toml")))
def test_an_example_shows_its_figure_and_saves_unchanged(desk, tmp_path, name):
    path = shutil.copytree(EXAMPLES / name, tmp_path / name) / "study.toml"
    desk.drop(path)
    page = settled(desk)
    assert not page.preview.picture.image.isNull()
    assert not page.shown.mistakes
    desk.click(page.save_button)
    assert path.read_bytes() == (EXAMPLES / name / "study.toml").read_bytes()
    desk.window.go_to(desk.start)
    assert path in desk.start.recent


def test_one_log_of_a_pattern_is_labelled_or_removed_alone(desk, radiators):
    path = radiators / "study.toml"
    path.write_text('format = 1\n# mine\n[[runs]]\nlog = "{layout}/50C.csv"\n', encoding="utf-8")
    desk.drop(path)
    page = settled(desk)
    page.runs.item(0, 2).setText("twin")
    page.runs.setCurrentCell(1, 0)
    choose(page.study_menu, "Remove the selected runs")
    desk.click(page.save_button)
    runs = plan_of(read_study(path)).runs
    assert {run.name: run.labels["layout"] for run in runs} == {"parallel/50C": "twin", "single/50C": "single"}
    assert "# mine" in path.read_text(encoding="utf-8")


def test_a_point_left_out_in_review_is_gone_on_return(desk, radiators):
    page = drop_three(desk, radiators)
    page.runs.setCurrentCell(0, 0)
    choose(page.study_menu, "Review the selected run")
    desk.click_cell(desk.reviewed().table, 0, "Use")
    desk.reviewed()
    desk.click(desk.review.study_button)
    assert [row[1] for row in cells(settled(desk).runs)] == ["0", "1", "1"]


def test_a_run_that_fails_is_named(desk, radiators):
    (radiators / "single/65C.csv").write_text("nothing", encoding="utf-8")
    page = drop_three(desk, radiators)
    assert cells(page.runs)[1][:2] == ["65C", "⚠ Failed"]
    assert "The run 65C failed" in page.messages.text()


def test_another_logger_s_files_get_a_rig_of_their_columns(desk, tmp_path):
    folder = tmp_path / "logger"
    folder.mkdir()
    for number in (1, 2, 3):
        (folder / f"run{number}.csv").write_text(f"T [degC],P [W]\n{20 + number},{5 * number}\n", encoding="utf-8")
    desk.drop(folder)
    page = settled(desk)
    page.runs.selectAll()
    desk.will_choose(folder / "rig.toml")
    choose(page.study_menu, "Make a rig from the selected runs' columns…")
    desk.pick(settled(desk).choices.lists["fit"], "Straight line")
    assert float(dict(cells(settled(desk).preview.fits))["slope"].partition("±")[0]) == pytest.approx(5)
