"""A rig with formulas in the window: set up, run and reviewed."""

from PySide6.QtWidgets import QLabel

from config.documents.document import Document
from gui.setup.draft import Draft

RIG = """format = 1
name = "Heater"
[acquisition]
interval = "0.05 s"
[channels]
V = { source = "manual", unit = "V", accuracy = "1 %" }
[constants]
R = { value = "10 V/A", accuracy = "1 %" } # measured cold
[formulas]
W = { formula = "V^2 / R", unit = "W", label = "Power", alarm = { high = 30 } }
E = { formula = "integral(W)", unit = "J", label = "Energy" }
"""


def test_a_rig_of_formulas_alone_is_saved_unchanged_and_runs(desk, write, tmp_path):
    desk.drop(write("rig.toml", RIG))
    desk.wait(lambda: not desk.runner.loader.is_busy)
    desk.will_choose(copy := tmp_path / "copy.toml")
    desk.setup.save(ask=True)
    assert copy.read_text(encoding="utf-8") == RIG
    desk.press("F5")
    desk.wait_for_rows()
    desk.runner.run.entries.enter("V = 20")
    power, energy = desk.run.dashboard.tiles
    desk.wait(lambda: power.value.text() == "40.0" and energy.value.text() not in ("—", "0"))
    assert "± 1.0" in power.detail.text()
    desk.press("Shift+F5")
    desk.wait_until_stopped()
    assert "W went above 30 W" in desk.runner.run.path.read_text(encoding="utf-8")


def test_a_mistake_in_a_formula_is_shown_in_set_up(desk):
    desk.setup.edit(Draft(Document(RIG.replace("V^2", "U^2"), "rig.toml")))
    desk.wait(lambda: desk.setup.mistakes)
    assert desk.setup.sheet.notes["formulas", "W"].text()
    shown = " ".join(label.text() for label in desk.setup.sheet.findChildren(QLabel))
    assert "There is no channel, constant or formula" in shown
