"""The tutorial, followed click by click."""

import re
import shutil

import docx
from PySide6.QtWidgets import QApplication

from gui.setup.confirming import ConfirmSheet
from tests.support.common import ROOT
from tests.support.desk import by_title, cells

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


def named(text):
    """The text, which the tutorial must have in bold, less any key in brackets."""
    assert f"**{text.partition(' (Ctrl')[0]}**" in TUTORIAL
    return text


def press(desk, button):
    named(button.text())
    desk.click(button)


def settled_study(desk):
    page = desk.window.study_page
    QApplication.processEvents()
    desk.wait(lambda: page.shown and page.shown.chart and not page.is_busy)
    return page


def test_the_tutorial_leads_from_the_logger_s_file_to_a_figure_in_word(desk, tmp_path):
    desk.will_choose(shutil.copy(ROOT / "docs" / "tutorial-data" / "logger.csv", tmp_path))
    press(desk, desk.start.log_button)
    columns = desk.review.columns
    desk.wait(lambda: columns.plots)
    named(columns.template.placeholderText())
    desk.pick(columns.template, "double-pipe")
    desk.wait(lambda: columns.pickers and not desk.review.worker.is_busy)
    for channel, column in re.findall(r"\| `(\w+)` \| (CH\d) \|", TUTORIAL):
        desk.pick(columns.pickers[channel], f"{column} [{columns.units[channel].currentText()}]")
    desk.reviewed()
    assert "template" in desk.review.messages.text()

    press(desk, columns.edit_button)
    desk.setup.select(("checks",))
    press(desk, desk.setup.findChild(ConfirmSheet).all_buttons["template"])
    desk.window.go_to(desk.review)
    points = by_title(desk.reviewed().table)
    assert not desk.review.messages.text()
    assert points["Flags"] == [""] * 6
    assert f"from {points['U'][0]} W/m²/K in the first point to {points['U'][-1]} W/m²/K" in TUTORIAL

    press(desk, desk.review.study_button)
    desk.pick(settled_study(desk).choices.lists["y"], named("Overall coefficient, U"))
    desk.pick(settled_study(desk).choices.lists["fit"], named("Power law"))
    caption = re.search(r"\*\*Caption\*\*, type `(.*?)`", TUTORIAL)[1]
    desk.type(settled_study(desk).choices.caption, caption, enter=True)
    page = settled_study(desk)
    assert f"at the left, is {dict(cells(page.preview.fits))['exponent']}." in TUTORIAL

    desk.will_choose(tmp_path / "study.toml")
    press(desk, page.export_button)
    settled_study(desk)
    report = docx.Document(tmp_path / "study-results" / "report.docx")
    assert len(report.inline_shapes) == 1
    assert any(caption in paragraph.text for paragraph in report.paragraphs if paragraph.style.name == "Caption")
