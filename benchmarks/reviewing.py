"""Edits in the review of a day's log at 1 Hz, each timed until its result is painted."""

import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np

from benchmarks.drawing import application
from benchmarks.logs import write_log
from benchmarks.measuring import Finding

_DAY, _ROUNDS, _SIZE = 86_400, 7, (1085, 500)
_TARGET = 0.25  # s


def _timed(page, action: Callable[[], object]) -> tuple[float, float]:
    """The seconds, and those of CPU time, from an action until the page has shown what came of it.

    After a change of the rig that is the points' new results. The traces that follow are waited for, and not timed.
    """
    started = np.array([time.perf_counter(), time.process_time()])
    action()
    _wait_while(lambda: page.view.is_waiting if page.view else page.worker.is_busy)
    for _ in range(3):  # a paint may be posted by the event before it
        application().processEvents()
    cost = np.array([time.perf_counter(), time.process_time()]) - started
    _wait_while(lambda: page.worker.is_busy)
    return tuple(cost)


def _wait_while(condition: Callable[[], bool]) -> None:
    while condition():
        application().processEvents()
        time.sleep(0.001)


def _edits(page, point: int) -> dict[str, Callable[[], object]]:
    def type_in(title: str, text: str) -> None:
        points = page.view.table.points
        points.enter(point, [column.name for column in points.columns].index(title), [[text]])

    def move() -> None:
        page.view.table.choose(point)
        start, end = page.view.bands.windows[point]
        page.view.bands.moved.emit(start - 300, end - 300)  # into the last setting, which costs the most

    def correct_area() -> None:
        page.draft.set(("analysis", "hx", "area"), f"0.05{point} m^2")
        page.showEvent(None)  # as on coming back from Set up

    return {
        "name": lambda: type_in("Name", "high flow"),
        "type": lambda: type_in("F_hot", "2.5"),
        "move": move,
        "leave out": lambda: page.view.table.points.toggle(point),
        "undo": page.undoing.undo_button.click,
        "area": correct_area,
    }


def edit(folder: Path) -> Finding:
    application()
    from gui.review.page import ReviewPage
    from reduction.workflows.pipeline import Pipeline
    from reduction.workflows.reviewing import KeptReviews

    log = folder / "day.csv"
    write_log("double-pipe", _DAY, log)
    costs = {}
    with patch("platformdirs.user_config_path", lambda name: folder / name):  # not the user's recent files
        page = ReviewPage(KeptReviews())
        page.resize(*_SIZE)
        page.show()
        _timed(page, lambda: page.open_log(log))
        for point in range(1, _ROUNDS + 1):
            actions = {"read": lambda: Pipeline(log, None).run(lambda _: None), **_edits(page, point)}
            for name, action in actions.items():
                costs.setdefault(name, []).append(_timed(page, action))
        page.finish()
        page.hide()
    usual = {name: [median(own) for own in zip(*pairs, strict=True)] for name, pairs in costs.items()}
    again = usual.pop("read")
    area = usual["area"]
    seconds, cpu_seconds = max(usual.values())
    return Finding(
        f"The slowest edit of a point or the area, with {len(page.view.bands.windows)} points in 24 h at 1 Hz",
        f"reducing the log again, undrawn, {again[0]:.2f} s (CPU {again[1]:.2f} s)",
        f"{seconds:.2f} s (CPU {cpu_seconds:.2f} s). Correcting the area takes {area[0]:.2f} s (CPU {area[1]:.2f} s)",
        f"{_TARGET} s",
        bool(seconds <= _TARGET),
    )
