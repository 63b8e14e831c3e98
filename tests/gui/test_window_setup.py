import tomllib

import pytest
from PySide6.QtCore import Qt

import heatbench
from config.model.rig import packaged_document, packaged_rigs
from daq.polling.wiring import load_wiring
from daq.sim.serving import virtual_ports
from gui.setup.draft import Draft
from tests.support.common import CASE_RIG, rig_from
from tests.support.desk import cells
from tests.support.plugging import Hand
from tests.support.wires import meter, meter_rig, on_socket, port_of

PROBES = {"T1": 80.0, "T2": 60.0, "T3": 20.0, "T4": 40.0}
LOGGER = 'format = 1\ndevices.logger = { driver = "center-309", port = "COM9" }\n' + "".join(
    f'channels.T{n} = {{ source = "logger.ch{n}", unit = "degC" }}\n' for n in range(1, 5)
)


def field(desk, *key):
    return desk.setup.sheet.form.editors[*desk.setup.sheet.key, *key]


def mistake(desk, *key):
    desk.wait(lambda: not desk.setup.checker.is_busy)
    note = desk.setup.sheet.form.notes[*desk.setup.sheet.key, *key]
    desk.wait(lambda: note.isVisible() == bool(note.text()))
    return note.text()


def show(desk, *key):
    desk.press("Ctrl+2")
    Hand(desk).step(*key)


def test_from_a_blank_rig_to_a_report_without_any_toml(desk, tmp_path):
    with virtual_ports(load_wiring(rig_from(LOGGER)), lambda: PROBES) as ports:
        desk.pick(desk.start.template, "(blank)")
        desk.click(desk.start.new_button)
        desk.click(desk.setup.sheet.choices["center-309"])
        assert mistake(desk, "port") == "This is required."
        desk.type(field(desk, "port"), str(ports["logger"]), enter=True)
        desk.wait(lambda: ["ch2", "60 °C", ""] in cells(desk.setup.sheet.outputs.readings))
        desk.click(desk.setup.sheet.outputs.make_button)
        show(desk, "analysis")
        desk.click(desk.setup.sheet.choices["exchanger"])
        desk.pick(field(desk, "arrangement"), "parallel")
        for side, inlet, outlet in (("hot", "ch1", "ch2"), ("cold", "ch3", "ch4")):
            desk.pick(field(desk, side, "fluid", "as"), "constant fluid")
            desk.type(field(desk, side, "fluid", "specific_heat"), "4 kJ/kg/K")
            desk.pick(field(desk, side, "inlet"), inlet)
            desk.pick(field(desk, side, "outlet"), outlet)
        desk.type(field(desk, "hot", "flow"), "0.1 kg")
        assert "needs a unit of" in mistake(desk, "hot", "flow")
        desk.type(field(desk, "hot", "flow"), "0.1 kg/s")
        desk.type(field(desk, "hot", "flow", "uncertainty"), "2 %")
        desk.will_choose(tmp_path / "bench")
        desk.click(desk.setup.run_button)
        desk.click(desk.window.record_button)
        desk.wait(lambda: desk.run.dashboard.tiles[0].value.text() == "8000")
        desk.press("F9")
        desk.click(desk.window.stop_button)
        desk.wait(lambda: desk.review.log)
    desk.will_choose(tmp_path)
    desk.click(desk.review.export_button)
    desk.wait(desk.review.report_button.isVisible)
    (report,) = tmp_path.glob("*-results/report.html")
    assert "Worked calculation" in report.read_text(encoding="utf-8")
    assert heatbench.load_rig(tmp_path / "bench.toml").analysis["hx"]["hot"]["flow"]["uncertainty"] == "2 %"


def test_saving_keeps_the_comments_and_the_encoding(desk, write):
    text = "# Bänk 3\n" + CASE_RIG.replace("[channels]", '[channels]\nT = { unit = "K" } # spare, bent')
    rig = write("rig.toml", text.replace("\n", "\r\n"), "cp1252")
    desk.drop(rig)
    desk.wait(desk.setup.isVisible)  # it has no sources, so it cannot run yet
    desk.wait(lambda: "A recording needs a sensor" in desk.setup.messages.text())
    desk.setup.select(("channels", "T"))
    desk.type(field(desk, "unit"), "degC")
    desk.click(field(desk, "alarm"))
    desk.type(field(desk, "alarm", "high"), "90")
    desk.click(field(desk, "calibration"))
    desk.type(field(desk, "calibration", "polynomial"), "0,5, 1")
    assert "must be a number" in mistake(desk, "calibration", "polynomial")
    desk.type(field(desk, "calibration", "polynomial"), "0.5, 1")
    desk.will_answer("Cancel")
    assert not desk.window.close()
    desk.press("Ctrl+S")
    saved = rig.read_bytes().decode("cp1252")
    assert ("# Bänk 3\r\n" in saved, "# spare, bent\r\n" in saved) == (True, True)
    expected = {"unit": "degC", "alarm": {"high": 90}, "calibration": {"polynomial": [0.5, 1]}}
    assert tomllib.loads(saved)["channels"]["T"] == expected


def test_reading_an_instrument_shows_a_modbus_map_s_raw_words(desk, write):
    with on_socket(meter) as server:
        desk.drop(write("rig.toml", meter_rig(port_of(server))))
        show(desk, "devices", "d0")
        desk.click((outputs := desk.setup.sheet.outputs).button)
        desk.wait(outputs.words.isVisible)
    assert [row[:3] for row in cells(outputs.words)[:2]] == [
        ["voltage", "float32", "▶ 230.2"],
        ["4366 3334", "int32", "1.1308e+09"],
    ]
    desk.wait(lambda: cells(outputs.readings)[0][1] in ("disconnected", "timeout"))


def test_a_saved_change_reaches_the_next_recording(desk, write):
    desk.drop(write("rig.toml", 'format = 1\nchannels.P = { source = "manual", unit = "psig" }'))
    desk.wait(desk.window.record_button.isEnabled)
    show(desk, "channels")
    desk.setup.select(("channels", "P"))
    desk.type(field(desk, "unit"), "barg")
    desk.press("Ctrl+S")
    desk.press("F5")
    desk.wait_for_rows()
    assert "P [barg]" in desk.runner.run.path.read_text(encoding="utf-8")


def test_a_bad_rig_is_explained_as_plain_text(desk, write):
    desk.drop(write("rig.toml", "format = = 1"))
    assert "not valid TOML" in desk.start.messages.text()
    desk.drop(write("rig.toml", 'format = 1\n"<b>x" = 1'))
    desk.wait(lambda: desk.setup.isVisible() and desk.setup.mistakes)
    assert mistake(desk).startswith("<b>x: Unknown key")
    assert desk.setup.sheet.form.notes[()].textFormat() == Qt.TextFormat.PlainText
    desk.click(field(desk, "<b>x"))
    assert "Unknown key" not in mistake(desk)


@pytest.mark.parametrize("template", packaged_rigs())
def test_the_forms_show_every_key_of_a_template_and_change_none(desk, template):
    def leaves(table, key):
        for name, value in table.items():
            is_table = isinstance(value, dict) and "value" not in value
            yield from leaves(value, (*key, name)) if is_table else [(*key, name)]

    desk.setup.edit(draft := Draft(packaged_document(template)))
    for section in ("devices", "channels", "analysis"):
        for name in draft.names(section):
            desk.setup.select((section, name))
            keys = {
                key for key in leaves(draft.get((section, name)), (section, name)) if key[-1] not in ("kind", "driver")
            }
            assert keys <= desk.setup.sheet.form.editors.keys()
    assert not draft.is_modified


GAUGED = CASE_RIG.replace("{ unit", '{ source = "manual", unit')


def change_area(desk, text):
    desk.wait(lambda: not desk.runner.loader.is_busy)
    show(desk, "analysis", "hx")
    desk.type(field(desk, "area"), text)


def test_the_next_recording_follows_save_as_and_reopening_shows_what_was_saved(desk, write, tmp_path):
    desk.drop(write("rig.toml", GAUGED))
    change_area(desk, "0.2 m2")
    desk.press("Ctrl+3")
    assert "not saved" in desk.run.messages.text()
    desk.will_choose(other := tmp_path / "other.toml")
    desk.setup.save(ask=True)
    desk.press("F5")
    desk.wait_for_rows()
    assert "0.2 m2" in desk.runner.run.path.read_text(encoding="utf-8")
    desk.press("Shift+F5")
    desk.wait_until_stopped()
    change_area(desk, "0.3 m2")
    desk.will_answer("Save")
    desk.drop(other)
    assert desk.setup.draft.get(("analysis", "hx", "area", "value")) == "0.3 m2"


def test_another_kind_and_back_loses_nothing(desk, write):
    desk.drop(write("rig.toml", text := GAUGED.replace("\narea =", "\n# measured in May\narea =")))
    show(desk, "analysis", "hx")
    for kind in ("Refrigeration cycle", "Heat exchanger"):
        desk.pick(desk.setup.sheet.picker, kind)
    assert "in May" in text
    assert desk.setup.draft.document.text == text


def test_a_file_changed_by_another_program_is_shown_before_it_is_run(desk, write):
    desk.drop(write("rig.toml", GAUGED))
    desk.wait(lambda: desk.runner.setup)
    show(desk, "analysis", "hx")
    write("rig.toml", GAUGED.replace("0.045 m", "0.2 m"))
    desk.click(desk.setup.run_button)
    desk.wait(lambda: "read again" in desk.setup.messages.text())
    assert desk.setup.isVisible()
    assert field(desk, "area").text().startswith("0.2 m")


def test_recording_works_again_once_a_saved_mistake_is_corrected(desk, write):
    desk.drop(write("rig.toml", GAUGED))
    change_area(desk, "0.1 kg")
    for keys in ("Ctrl+S", "F5"):
        desk.press(keys)
    desk.wait(lambda: "0.1 kg" in desk.run.messages.text())
    change_area(desk, "0.1 m2")
    desk.press("Ctrl+S")
    assert "0.1 kg" not in desk.run.messages.text()
    desk.press("F5")
    desk.wait_for_rows()
    assert "0.1 m2" in desk.runner.run.path.read_text(encoding="utf-8")


def test_saving_no_change_is_no_change_to_the_bench(desk, write):
    desk.drop(write("rig.toml", GAUGED))
    desk.wait(lambda: desk.runner.setup)
    desk.press("Ctrl+S")
    assert desk.runner.changed_rig is None


def test_an_instrument_s_verdict_goes_with_the_settings_that_it_was_for(desk, write):
    with on_socket(meter) as server:
        desk.drop(write("rig.toml", meter_rig(port_of(server))))
        desk.wait(lambda: desk.runner.setup)
        show(desk, "devices", "d0")
        desk.click((outputs := desk.setup.sheet.outputs).button)
        desk.wait(lambda: "It answers" in outputs.verdict.text())
        desk.type(field(desk, "address"), "7")
    assert ("It answers" in outputs.verdict.text(), cells(outputs.readings)) == (False, [])


def test_a_device_keeps_its_newest_port_through_a_change_of_model(desk, write):
    desk.drop(write("rig.toml", LOGGER))
    desk.wait(lambda: desk.runner.setup)
    show(desk, "devices", "logger")
    desk.pick(desk.setup.sheet.picker, "Mastech MS6514 thermometer")
    desk.type(field(desk, "port"), "COM4")
    desk.pick(desk.setup.sheet.picker, "Center 309 thermometer")
    assert desk.setup.draft.get(("devices", "logger")) == {"driver": "center-309", "port": "COM4"}


def test_a_template_s_size_is_marked_and_warned_of_until_it_is_confirmed(desk, tmp_path):
    hand = Hand(desk)
    hand.click(desk.start.new_button)
    hand.step("analysis", "hx")
    area = ("analysis", "hx", "area")
    assert hand.sheet.form.marks[area].text() == "from the template"
    assert hand.sheet.form.marks["analysis", "hx", "arrangement"].text() == "from the template"
    assert field(desk, "area", "uncertainty").placeholderText() == "taken as exact"
    assert "No mistakes" not in desk.setup.state.text()
    log = tmp_path / "log.csv"
    log.write_text("T_hot_in,T_hot_out,T_cold_in,T_cold_out,F_hot,F_cold\n60,50,20,30,2,2\n", encoding="utf-8")

    def notice(folder):
        desk.will_choose(tmp_path / "rig.toml")
        desk.press("Ctrl+S")
        result = heatbench.reduce(
            log, tmp_path / "rig.toml", out=tmp_path / folder, formats="html" if folder == "a" else "csv"
        )
        return next((text for text in result.notices if "template" in text), "")

    assert "hx.area" in notice("a")
    assert "hx.area, " in (tmp_path / "a" / "report.html").read_text(encoding="utf-8").partition("<table")[0]
    hand.step("checks")
    hand.click(hand.sheet.rows[area].button)
    assert ("hx.area" in notice("b"), "the error of F_hot" in notice("c")) == (False, True)
    hand.type(hand.sheet.rows[*area, "accuracy"].editor, "1 %")
    hand.click(hand.sheet.all_buttons["template"])
    assert (notice("d"), desk.setup.draft.get(area)) == ("", {"value": "0.05655 m^2", "accuracy": "1 %"})
    hand.settle()
    assert "No mistakes" in desk.setup.state.text()
