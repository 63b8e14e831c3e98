"""F1, and reading the manual."""

import re

import pytest
from PySide6.QtCore import Qt, QUrl

from config.errors import InputError
from config.manual import DOCS, analysis_page, as_html, instrument_page, page_called
from config.model.rig import packaged_document
from daq.registry import driver_titles
from gui.setup.draft import Draft
from gui.window import _SETUP_PAGES
from reduction.analyses import BUILT_IN


def test_f1_opens_the_page_of_what_is_in_view(desk):
    def page_on_f1():
        desk.press("F1")
        name = desk.window.manual.pages.source().fileName()
        desk.window.manual.close()
        desk.window.activateWindow()
        desk.wait(desk.window.isActiveWindow)
        return name

    assert page_on_f1() == "tutorial.md"
    desk.window.go_to(desk.run)
    assert page_on_f1() == "operating.md"
    desk.window.go_to(desk.review)
    assert page_on_f1() == "reviewing.md"
    desk.setup.edit(Draft(packaged_document("heated-tube")))
    desk.window.go_to(desk.setup)
    desk.setup.select(("analysis", "tube"))
    assert page_on_f1() == "heated-tube.md"


def test_links_back_and_find(desk, qtbot):
    desk.window.go_to(desk.run)
    desk.press("F1")
    manual = desk.window.manual
    manual.pages.anchorClicked.emit(QUrl("setting-up.md#places"))
    assert manual.pages.toPlainText().startswith("Setting up")
    qtbot.mouseClick(manual.back, Qt.MouseButton.LeftButton)
    qtbot.keyClicks(manual.sought, "acknowledge\r")
    assert (manual.pages.source().fileName(), manual.pages.textCursor().selectedText().lower()) == (
        "operating.md",
        "acknowledge",
    )
    qtbot.mouseClick(manual.contents, Qt.MouseButton.LeftButton)
    assert "Setting up" in manual.pages.toPlainText()


def test_every_place_that_f1_opens_exists():
    for page in [*map(analysis_page, BUILT_IN), *map(instrument_page, driver_titles()), *_SETUP_PAGES.values()]:
        name, _, heading = page.partition("#")
        ids = re.findall(r' id="([^"]*)"', as_html((DOCS / name).read_text(encoding="utf-8")))
        assert heading in ["", *ids], page
    assert instrument_page("pzem-017") == "instrument-models.md#pzem-004t-and-pzem-017"


def test_a_page_is_called_by_its_name():
    assert page_called("operating#keys") == "operating.md#keys"
    with pytest.raises(InputError, match='Did you mean "operating"'):
        page_called("operatng")
