"""Another package's analysis in the window."""

import pytest

import heatbench
from config.documents.document import Document
from gui.run.dashboard import Dashboard
from gui.setup.draft import Draft
from gui.setup.live import LiveBench
from gui.setup.sheets import AnalysisSheet
from reduction.engine.reducer import Reducer
from tests.support.manual import install_rod_lab


def test_it_has_its_tiles_its_drawing_its_flag_and_its_chart(qtbot, tmp_path, monkeypatch, recording):
    _, rig = install_rod_lab(tmp_path, monkeypatch)
    typed = rig.read_text(encoding="utf-8").replace("{ unit", '{ source = "manual", unit')
    with recording(typed) as run:
        dashboard = Dashboard(run.reducer, run.channels, run.interval)
        qtbot.addWidget(dashboard)

        def show_until(condition):
            qtbot.waitUntil(lambda: dashboard.show_batches(run.take(), {}) or bool(condition()), timeout=20_000)

        for entry in ("P = 10", "T1 = 41.2", "T2 = 35.6", "T3 = 30", "capture"):
            run.entries.enter(entry)
        show_until(lambda: dashboard.captured)
        assert [tile.value.text() for tile in dashboard.tiles] == ["10.00", "109.1"]
        assert dict(dashboard.schematic.readings().values()) == {
            "P": "10.00 W",
            "T1": "41.20 °C",
            "T2": "35.60 °C",
            "T3": "30.00 °C",
        }
        show_until(lambda: dashboard.points.decided)
        assert dashboard.points.charts.chart.name == "k"
        run.entries.enter("T3 = 50")
        show_until(lambda: "no colder further" in " ".join(dashboard.readouts.warnings(dashboard.newest)))


def test_one_with_no_drawing_gets_none(qtbot, tmp_path, monkeypatch):
    _, rig = install_rod_lab(tmp_path, monkeypatch, lambda source: source.partition("    def schematic")[0])
    dashboard = Dashboard(Reducer(heatbench.load_rig(rig)), ["P", "T1", "T2", "T3"], 1.0)
    qtbot.addWidget(dashboard)
    assert [dashboard.side.tabText(at) for at in range(dashboard.side.count())] == ["Readings", "Points"]


@pytest.mark.parametrize("kind", ["rod", "Heat exchanger"])
def test_the_set_up_form_offers_it(qtbot, tmp_path, monkeypatch, kind):
    _, rig = install_rod_lab(tmp_path, monkeypatch)
    sheet = AnalysisSheet(Draft(Document.read(rig)), LiveBench(None, bool), "rod")
    qtbot.addWidget(sheet)
    assert (sheet.picker.currentText(), sheet.picker.findText(kind) >= 0) == ("rod", True)
