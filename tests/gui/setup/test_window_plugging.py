"""A new bench, set up against virtual instruments as its operator would."""

import pytest
from CoolProp.CoolProp import PropsSI
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import heatbench
from config.documents.document import Document
from gui.setup.draft import Draft
from gui.style import LIGHT, PROJECTOR
from reduction.engine.reducer import Reducer
from tests.support.desk import cells
from tests.support.plugging import READINGS, Hand, plugged_in

PLACES = ("T_hot_in", "T_hot_out", "T_cold_in", "T_cold_out")
WIRED = """format = 1
[devices.arduino]
driver = "text-lines"
port = '{port}'
settle = "0 s"
[channels]
T1 = {{ source = "arduino.T1", unit = "degC", accuracy = "type-K-class-2" }} # red lead
T2 = {{ source = "arduino.T2", unit = "degC", accuracy = "type-K-class-2" }}
T3 = {{ source = "arduino.T3", unit = "degC", accuracy = "type-K-class-2" }}
T4 = {{ source = "arduino.T4", unit = "degC", accuracy = "type-K-class-2" }}
F = {{ source = "manual", unit = "kg/s" }}
[analysis.loop]
kind = "duty"
stream = {{ fluid = {{ specific_heat = "4 kJ/kg/K" }}, inlet = "T1", outlet = "T2", flow = "F" }}
"""


@pytest.fixture
def bench(monkeypatch):
    readings = dict(READINGS)
    with plugged_in(monkeypatch, readings) as (arduino, meter):
        yield readings, arduino, meter


@pytest.fixture
def hand(desk):
    desk.window.resize(1085, 535)
    return Hand(desk)


@pytest.fixture
def wired(hand, bench):
    """Set up, with a rig whose Arduino is being read."""
    hand.page.edit(Draft(Document(WIRED.format(port=bench[1]), "the rig")))
    hand.desk.press("Ctrl+2")
    hand.click(hand.page.read_button)
    hand.desk.wait(lambda: column(hand, 5)[0] == "61.25 °C")
    return hand


def column(hand, position):
    return [row[position] for row in cells(hand.sheet.grid)]


def sources(draft):
    return [draft.source_of(name) for name in PLACES]


def type_cell(hand, row, position, text):
    hand.cell(row, position)
    QTest.keyClick(hand.sheet.grid, text[0])
    editor = QApplication.focusWidget()
    QTest.keyClicks(editor, text[1:])
    QTest.keyClick(editor, Qt.Key.Key_Return)
    hand.desk.wait(lambda: hand.sheet.grid.state() != hand.sheet.grid.State.EditingState)
    hand.settle()


def test_from_nothing_to_the_run_page_in_twenty_clicks_with_nothing_left_to_a_guess(hand, bench, tmp_path):
    desk = hand.desk
    _, arduino, meter = bench
    hand.click(desk.start.new_button)
    hand.add_instrument("text-lines", arduino)
    outputs = hand.sheet.outputs
    assert outputs.lines.toPlainText().endswith("T1=61.25,T2=48.50,T3=27.00,T4=35.75")
    assert [row[:2] for row in cells(outputs.readings)] == [
        ["T1", "61.25"],
        ["T2", "48.5"],
        ["T3", "27"],
        ["T4", "35.75"],
    ]
    assert "It answers" in outputs.verdict.text()
    hand.click(outputs.make_button)
    hand.add_instrument("pzem-004t", meter)
    assert ["power", "1810 W", ""] in cells(hand.sheet.outputs.readings)
    hand.click(hand.sheet.outputs.make_button)

    hand.step("places")
    hand.click(hand.sheet.guess_button)
    assert hand.sheet.map.cards["T_cold_out"].text() == "T_cold_out\n35.75 °C, guessed"
    hand.click(hand.sheet.eye_button)
    hand.click(hand.sheet.eye_button)

    hand.step("checks")
    hand.type(hand.sheet.rows["analysis", "hx", "area"].editor, "0.1 m^2")
    notices = " ".join(Reducer(hand.page.draft.rig()).notices())
    assert ("which sensor is T_hot_in" in notices, "the unit of F_hot" in notices) == (True, True)
    hand.click(hand.sheet.all_buttons["guessed"])
    hand.click(hand.sheet.all_buttons["template"])
    assert (desk.window.width(), desk.window.height()) == (1085, 535)
    desk.will_choose(tmp_path / "bench.toml")
    hand.click(desk.setup.run_button)
    hand.clicks += 1  # on Save, in the system's dialog
    desk.wait(lambda: desk.run.isVisible() and desk.runner.setup)
    assert hand.clicks == 18  # of at most 20

    rig = heatbench.load_rig(tmp_path / "bench.toml")
    assert [rig.channels[name].source for name in PLACES] == [f"arduino.T{n}" for n in range(1, 5)]
    assert Reducer(rig).notices() == []
    hand.click(desk.window.record_button)
    desk.wait_for_rows()
    assert (desk.runner.is_recording, hand.clicks) == (True, 19)
    for entry in ("F_hot = 2", "F_cold = 3"):
        desk.runner.run.entries.enter(entry)

    def heat(litres_a_minute, inlet, outlet):
        states = [("T", 273.15 + celsius, "P", 101_325, "Water") for celsius in (inlet, outlet)]
        return (
            litres_a_minute
            / 60_000
            * PropsSI("D", *states[0])
            * abs(PropsSI("H", *states[0]) - PropsSI("H", *states[1]))
        )

    duty = desk.run.dashboard.tiles[0].value
    desk.wait(lambda: duty.text()[:1].isdigit())
    assert float(duty.text()) == pytest.approx((heat(2, 61.25, 48.5) + heat(3, 27, 35.75)) / 2, abs=1)


def test_a_probe_that_is_warmed_shows_itself_and_is_put_at_the_chosen_place(hand, bench):
    readings, arduino, _ = bench
    hand.page.edit(Draft(Document('format = 1\nname = "Blank"\n', "the rig")))
    hand.desk.press("Ctrl+2")
    hand.add_instrument("text-lines", arduino)
    hand.click(hand.sheet.outputs.make_button)
    hand.step("places")
    hand.click(hand.sheet.choices["double-pipe"])
    hand.click(hand.sheet.map.cards["T_cold_in"])
    readings["T3"] += 3
    sensors = hand.sheet.sensors
    hand.desk.wait(lambda: "+3.0 K" in sensors["arduino.T3"].text())
    assert [source for source, choice in sensors.items() if choice.objectName() == "primary"] == ["arduino.T3"]
    hand.click(sensors["arduino.T3"])
    assert hand.sheet.place == "T_cold_out"
    hand.click(hand.sheet.guess_button)
    draft = hand.page.draft
    assert sources(draft) == ["arduino.T1", "arduino.T2", "arduino.T3", "arduino.T4"]
    assert "channels.T_cold_in.source" not in draft.marks("guessed")
    hand.click(hand.sheet.map.cards["T_hot_in"])
    hand.click(hand.sheet.sensors["arduino.T2"])
    assert sources(draft)[:2] == ["arduino.T2", "arduino.T1"]
    hand.click(hand.page.undo_button)
    assert sources(draft)[:2] == ["arduino.T1", "arduino.T2"]
    hand.click(hand.page.run_button)
    assert (hand.sheet.place, hand.page.messages.text()) == (
        "F_hot",
        "A recording needs a sensor at each of: F_hot, F_cold.",
    )


def test_channels_are_renamed_and_pasted_in_their_table_and_that_is_undone(wired):
    draft = wired.page.draft
    before = draft.document.text
    type_cell(wired, 0, 0, "T_in")
    assert draft.get(("analysis", "loop", "stream", "inlet")) == "T_in"
    assert draft.document.text == before.replace("T1 =", "T_in =").replace('"T1"', '"T_in"')
    type_cell(wired, 1, 0, "t_IN")
    assert ("is taken" in wired.page.messages.text(), column(wired, 0)[1]) == (True, "T2")

    QGuiApplication.clipboard().setText("T_room\tarduino.T3\tdegC\t0.5 K\r\nT_wall\tarduino.T4\tdegC\t1 K\r\n")
    wired.cell(2, 0)
    QTest.keySequence(wired.sheet.grid, "Ctrl+V")
    assert draft.get(("channels", "T_wall")) == {"source": "arduino.T4", "unit": "degC", "accuracy": "1 K"}
    assert column(wired, 5)[:4] == ["61.25 °C", "48.5 °C", "27 °C", "35.75 °C"]
    wired.click(wired.sheet.gauge_button)
    assert cells(wired.sheet.grid)[-1][:3] == ["gauge", "manual", "L/min  (guessed)"]
    for _ in range(3):
        wired.desk.press("Ctrl+Z")
    assert (draft.document.text, wired.page.undo_button.isEnabled()) == (before, False)
    wired.desk.press("Ctrl+Y")
    assert column(wired, 0) == ["T_in", "T2", "T3", "T4", "F"]


def test_a_formula_shows_its_live_value_or_its_mistake_as_it_is_typed(wired):
    wired.step("formulas")
    wired.click(wired.sheet.constant_button)
    wired.type(wired.sheet.editors["constants", "c", "value"], "2 K")
    wired.click(wired.sheet.formula_button)
    wired.type(wired.sheet.editors["formulas", "f", "name"], "dT", enter=True)
    sheet = wired.sheet
    wired.type(sheet.editors["formulas", "dT", "unit"], "K")
    wired.type(sheet.editors["formulas", "dT", "formula"], "T1 - T9")
    assert 'no channel, constant or formula "T9"' in sheet.notes["formulas", "dT"].text()
    wired.type(sheet.editors["formulas", "dT", "formula"], "T1 - T2 + c")
    wired.desk.wait(lambda: sheet.values["formulas", "dT"].text() == "14.8 ± 4.1 K")  # 2 √2 × 2.5 / √3
    assert sheet.notes["formulas", "dT"].isHidden()


def test_matching_says_what_it_would_gain_and_then_writes_the_offsets(wired, bench, monkeypatch, tmp_path):
    monkeypatch.setattr("gui.setup.matching.SHORTEST_BATH", 1.2)
    monkeypatch.setattr("gui.setup.matching.log_folder", lambda: tmp_path)
    wired.step("matching")
    sheet = wired.sheet
    assert sheet.forecast.text() == "Type a usual reading of F."
    wired.type(sheet.boxes["F"], "0.1")
    wired.desk.wait(sheet.gain.rowCount)
    # 400 W/K × 12.75 K. Two probes give 2 √2 × 2.5 / √3 K now, and 2 √2 × 0.05 K once matched.
    assert cells(sheet.gain)[0][1:] == ["5100 W", "1600  (32.0 %)", "57  (1.1 %)"]

    bench[0].update(T1=40.5, T2=39.9)
    wired.desk.wait(lambda: wired.page.live.text("T2") == "39.9 °C")
    wired.click(sheet.button)
    wired.click(sheet.button)
    wired.desk.wait(lambda: "Corrected by T1 -0.30,  T2 +0.30" in sheet.progress.text())
    written = wired.page.draft.get(("channels", "T1", "calibration"))
    assert (written["polynomial"], written["shared"]) == ([-0.3, 1], "T1+T2")
    (log,) = tmp_path.glob("matching-*.csv")
    assert log.read_text(encoding="utf-8").startswith("elapsed [s],T1 [degC],T2 [degC]\n")


def test_probes_that_are_not_in_one_bath_are_not_matched(wired, monkeypatch, tmp_path):
    monkeypatch.setattr("gui.setup.matching.SHORTEST_BATH", 1.2)
    monkeypatch.setattr("gui.setup.matching.log_folder", lambda: tmp_path)
    wired.step("matching")
    wired.click(wired.sheet.button)
    wired.click(wired.sheet.button)
    wired.desk.wait(lambda: "Nothing was changed. T1 is" in wired.sheet.progress.text())
    assert not wired.page.draft.is_modified


def test_the_ports_are_freed_when_the_page_is_left_and_read_again_on_return(wired):
    wired.desk.press("Ctrl+1")
    assert wired.page.live.lookout.sightings() == {}
    wired.desk.press("Ctrl+2")
    wired.desk.wait(lambda: column(wired, 5)[0] == "61.25 °C")


def test_a_cell_that_is_still_being_typed_in_is_saved(wired, tmp_path):
    wired.cell(4, 2)
    QTest.keyClick(wired.sheet.grid, "g")
    QTest.keyClicks(QApplication.focusWidget(), "/s")
    wired.desk.will_choose(tmp_path / "rig.toml")
    wired.click(wired.page.save_button)
    assert heatbench.load_rig(tmp_path / "rig.toml").channels["F"].unit.text == "g/s"


def test_a_port_that_is_another_instrument_s_is_not_read_and_the_right_one_then_is(wired, bench, tmp_path):
    _, arduino, meter = bench
    wired.step("devices")
    wired.click(wired.sheet.choices["pzem-004t"])
    assert wired.sheet.ports[arduino].text().endswith("used by arduino")
    wired.click(wired.sheet.ports[arduino])
    assert list(wired.page.live.devices) == ["arduino"]
    wired.type(wired.sheet.form.editors["devices", "pzem", "port"], str(tmp_path / "gone"), enter=True)
    wired.desk.wait(lambda: wired.page.live.sightings.get("pzem"))
    assert ("heatbench" in wired.sheet.outputs.verdict.text(), wired.sheet.outputs.make_button.isEnabled()) == (
        False,
        False,
    )
    wired.click(wired.sheet.ports[meter])
    wired.desk.wait(lambda: ["voltage", "229.8 V", ""] in cells(wired.sheet.outputs.readings))


def test_every_sheet_fits_a_small_laptop_in_the_largest_type(wired):
    window = wired.desk.window
    window.set_theme(PROJECTOR)
    too_large = []
    for key in [*wired.page.steps.entries, ("channels", "T1")]:
        wired.page.select(key)
        QTest.qWait(10)
        if window.size().toTuple() != (1085, 535):
            too_large.append(key)
    window.set_theme(LIGHT)
    assert too_large == []
