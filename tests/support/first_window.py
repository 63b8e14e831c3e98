"""Runs the command line that it is given, and prints as JSON what the window that opens is like.

A process has one language, so a test of another starts this in a process of its own.
"""

import json
import os
import traceback

from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from heatbench.cli import main

SMALLEST = (1085, 535)


def wait(condition):
    while not condition():
        QTest.qWait(20)


def smallest(window):
    """The window's size, when it is asked to be that of a small screen."""
    QTest.qWait(50)
    window.resize(*SMALLEST)
    QTest.qWait(20)
    return window.size().toTuple()


def of_a_demo(window):
    from gui.setup.draft import Draft
    from gui.style import PROJECTOR
    from reduction.workflows.templates import bench_template

    window.set_theme(PROJECTOR)  # which has the largest type
    run, setup = window.run_page, window.setup_page
    wait(lambda: run.newest and "—" not in run.dashboard.tiles[3].value.text())
    seen = {"tile": run.dashboard.tiles[3].value.text(), "sizes": [smallest(window)]}
    seen["ticks"] = run.dashboard.plots.canvases[0].getAxis("right").tickStrings([0.5], 1, 0.5)
    window.runner.stop()
    wait(lambda: not window.runner.is_live)
    seen["sizes"].append(smallest(window))

    run.review_button.click()
    wait(lambda: window.review_page.view)
    seen["sizes"].append(smallest(window))
    window.go_to(window.study_page)
    seen["sizes"].append(smallest(window))

    setup.edit(Draft(bench_template("double-pipe")))
    window.go_to(setup)
    for step in ("channels", "places", "checks", "matching"):
        setup.select((step,))
        wait(lambda: not setup.checker.is_busy)
        seen["sizes"].append(smallest(window))
    return seen


def look():
    try:
        (window,) = (one for one in QApplication.topLevelWidgets() if hasattr(one, "run_page"))
        button = QMessageBox.StandardButton
        question = QMessageBox(QMessageBox.Icon.Question, "", "", button.Yes | button.Cancel)
        seen = {"tab": window.tabs.tabText(0), "buttons": sorted(one.text() for one in question.buttons())}
        if window.pages.currentWidget() is window.run_page:
            seen |= of_a_demo(window)
        print(json.dumps(seen), flush=True)
    except Exception:
        traceback.print_exc()
    os._exit(0)


if __name__ == "__main__":
    application = QApplication([])
    QTimer.singleShot(0, look)
    main()
