import itertools

import pytest
from PySide6.QtGui import QFontMetrics, QPainter

from gui.style import PROJECTOR
from gui.widgets.canvas import new_canvas


def labels_of(canvas):
    """The height and the text of each label of the vertical axis, as pyqtgraph would draw them."""
    picture = canvas.grab()
    with QPainter(picture) as painter:
        _, _, labels = canvas.getAxis("left").generateDrawSpecs(painter)
    return sorted((box.center().y(), text) for box, _, text in labels if text)


@pytest.fixture
def canvas(qtbot, monkeypatch):
    monkeypatch.setattr("gui.style._current", PROJECTOR)
    canvas = new_canvas()
    qtbot.addWidget(canvas)
    canvas.getAxis("left").setWidth(56)
    canvas.show()
    return canvas


@pytest.mark.parametrize("height", [68, 85, 100])
def test_the_labels_of_a_low_plot_do_not_overlap(canvas, height):
    canvas.resize(400, height)
    digit_height = QFontMetrics(canvas.getAxis("left").style["tickFont"]).tightBoundingRect("0").height()
    for top in range(1300, 3000, 50):
        canvas.setYRange(990, top, padding=0)
        labels = labels_of(canvas)
        assert labels, top
        for (upper, _), (lower, _) in itertools.pairwise(labels):
            assert lower - upper > digit_height, labels


def test_a_tall_plot_keeps_its_labels(canvas):
    canvas.resize(400, 300)
    canvas.setYRange(950, 2050, padding=0)
    assert [text for _, text in labels_of(canvas)] == ["2000", "1800", "1600", "1400", "1200", "1000"]


@pytest.mark.parametrize("minutes", [1, 10, 60])
def test_a_narrow_plot_has_two_times_between_its_ends(qtbot, minutes):
    canvas = new_canvas(against_time=True)
    qtbot.addWidget(canvas)
    axis = canvas.getAxis("bottom")
    room_for_one = QFontMetrics(axis.style["tickFont"]).horizontalAdvance("0:00:0000")
    ((step, _),) = axis.tickSpacing(0, minutes, 3.5 * room_for_one)
    assert step < minutes / 2
