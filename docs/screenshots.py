"""Regenerates docs/images. Run it with the project's Python: python docs/screenshots.py"""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from unittest.mock import patch

from PySide6.QtWidgets import QApplication

from config.language import ENGLISH, VARIABLE, language
from daq.polling.wiring import load_wiring
from daq.sim.serving import virtual_ports
from gui.live.demos import demo_setup
from gui.review.tabs import FIRST_RESULTS_TAB
from gui.setup import placing
from gui.setup.confirming import ConfirmSheet
from gui.setup.draft import Draft
from gui.style import PROJECTOR
from gui.window import MainWindow
from reduction.workflows.templates import bench_template

DOCS = Path(__file__).resolve().parent
IMAGES = DOCS / "images"
TUTORIAL_CAPTIONS = {
    ENGLISH: "U against the cold flow (simulated readings)",
    "id": "U terhadap debit air dingin (data simulasi)",
}


def wait(condition: Callable[[], object]) -> None:
    """Runs the window until the condition holds."""
    while not condition():
        QApplication.processEvents()
        time.sleep(0.01)


def save(window: MainWindow, name: str) -> None:
    """Lets the window settle, and saves its picture."""
    settled = time.monotonic() + 0.5
    wait(lambda: time.monotonic() > settled)
    QApplication.processEvents()
    window.grab().save(str(IMAGES / f"{name}.png"))


def show_setup(window: MainWindow) -> None:
    """Pictures the places of a double pipe, whose probes are those of a virtual Arduino."""
    readings = {"T1": 61.25, "T2": 48.5, "T3": 27.0, "T4": 35.75}
    draft = Draft(bench_template("double-pipe"))
    draft.set(("devices", "arduino"), {"driver": "text-lines", "port": "COM3"})
    placing.make_channels(draft, "arduino", dict.fromkeys(readings))
    with virtual_ports(load_wiring(draft.rig()), lambda: readings) as ports:
        draft.set(("devices", "arduino", "port"), str(ports["arduino"]))
        placing.assign(draft, "T_hot_in", "T1")
        placing.read_by_eye(draft, "F_hot")
        page = window.setup_page
        page.edit(draft)
        window.go_to(page)
        page.select(("places", "T_cold_in"))
        page.read_button.click()
        wait(lambda: page.live.text("T3") == "27 °C" and not page.checker.is_busy)
        readings["T3"] += 2.4
        wait(page.live.warming)
        save(window, "setup")
        page.finish()


def show_run_and_review(window: MainWindow) -> None:
    """Pictures a demo as it records, and then the review of its log."""
    run = window.run_page
    window.load(lambda: demo_setup("double-pipe", speed=100), Path("run.csv"))
    run.automatic.setChecked(True)
    wait(lambda: run.dashboard and run.dashboard.plots.history.rows > 1300)
    save(window, "window")
    wait(lambda: not window.runner.is_live)
    run.review_button.click()
    wait(lambda: window.review_page.view)
    save(window, "review")


def show_teaching(window: MainWindow) -> None:
    """Pictures the instructor's panel in the projector theme, with a fault switched on."""
    run = window.run_page
    window.set_theme(PROJECTOR)
    faults = {"wrong-flowmeter-factor": 500}
    window.load(lambda: demo_setup("double-pipe", speed=100, faults=faults, rough=["none"]), Path("class.csv"))
    wait(lambda: window.runner.is_live and run.dashboard.instructor and run.dashboard.plots.history.rows > 630)
    run.dashboard.instructor.shows_truth.click()
    run.dashboard.instructor.speed.setValue(10)
    run.dashboard.side.setCurrentIndex(run.dashboard.side.count() - 1)
    save(window, "teaching")


def show_tutorial(window: MainWindow) -> None:
    """Pictures the tutorial's columns, points and figure."""
    suffix = "" if language() == ENGLISH else f"-{language()}"
    review, study = window.review_page, window.study_page
    log = Path(shutil.copytree(DOCS / "tutorial-data", "tutorial-data"), "logger.csv")
    window.start_page.file_wanted.emit(log)
    wait(lambda: review.columns.plots)
    review.columns.template_wanted.emit("double-pipe")
    wait(lambda: review.columns.pickers and not review.worker.is_busy)
    for at, picker in enumerate(review.columns.pickers.values(), start=1):  # after the column of row numbers
        picker.setCurrentIndex(at)
        picker.activated.emit(at)
    wait(lambda: review.view and not review.worker.is_busy)
    save(window, f"tutorial-columns{suffix}")

    review.columns.edit_button.click()
    window.setup_page.select(("checks",))
    wait(lambda: not window.setup_page.checker.is_busy)
    window.setup_page.findChild(ConfirmSheet).all_buttons["template"].click()
    window.go_to(review)
    wait(lambda: review.view and not review.worker.is_busy)
    review.tabs.setCurrentIndex(FIRST_RESULTS_TAB)
    save(window, f"tutorial-points{suffix}")

    review.study_button.click()
    wait(lambda: study.shown and study.shown.chart and not study.is_busy)
    study.choices.chosen.emit({"y": "hx.U", "fit": "power", "caption": TUTORIAL_CAPTIONS[language()]})
    wait(lambda: not study.is_busy)
    save(window, f"tutorial-figure{suffix}")


@contextlib.contextmanager
def new_window() -> Iterator[MainWindow]:
    """The window as a new user has it, in an empty folder."""
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        patch("platformdirs.user_config_path", lambda _: Path(folder)),
    ):
        window = MainWindow()
        window.show()
        window.resize(1340, 680)
        yield window
        window.finish()
        window.hide()


def main() -> None:
    """A process has one language, so another one takes the pictures of each translated tutorial."""
    QApplication([]).setStyle("Fusion")
    with new_window() as window:
        show_tutorial(window)
    if language() != ENGLISH:
        return
    with new_window() as window:
        save(window, "start")
        show_setup(window)
        show_run_and_review(window)
        show_teaching(window)
    for code in TUTORIAL_CAPTIONS.keys() - {ENGLISH}:
        subprocess.run([sys.executable, __file__], env=os.environ | {VARIABLE: code}, check=True)


if __name__ == "__main__":
    main()
