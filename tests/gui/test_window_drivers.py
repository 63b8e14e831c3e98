"""The Set-up page's forms of the drivers that are asked in text, or described by a map."""

from config.documents.document import Document
from daq.polling.wiring import load_wiring
from daq.registry import driver_titles
from daq.sim.serving import virtual_ports
from gui.setup.draft import Draft
from tests.gui.test_window_setup import field, mistake
from tests.support.common import rig_from
from tests.support.desk import cells
from tests.support.wires import device_rig, on_socket, port_of


def open_device(desk, driver, port="COM9", settings=""):
    desk.setup.edit(draft := Draft(Document(device_rig(driver, port, {}, settings), "rig.toml")))
    desk.press("Ctrl+2")
    desk.setup.select(("devices", "d"))
    return draft


def test_every_model_opens_with_all_its_keys_and_needs_only_a_port(desk):
    open_device(desk, "lutron")
    for driver in sorted(set(driver_titles()) - {"modbus", "query"}):
        desk.pick(desk.setup.sheet.picker, driver_titles()[driver])
        desk.click(field(desk, "…"))
        desk.wait(lambda: not desk.setup.checker.is_busy)
        assert (driver, desk.setup.mistakes, field(desk, "port").isEnabled()) == (driver, [], True)


def test_a_query_map_is_typed_in_and_tested(desk):
    with on_socket(lambda data: b"1,-2.5\r" if data.endswith(b"READ?\r\n") else b"") as server:
        draft = open_device(desk, "query", port_of(server))
        desk.type(field(desk, "fields"), "T", enter=True)
        desk.type(field(desk, "fields", "T", "query"), "OUTP ON")
        assert "would change an output" in mistake(desk, "fields", "T", "query")
        desk.type(field(desk, "fields", "T", "query"), "READ?")
        desk.type(field(desk, "fields", "T", "position"), "2")
        desk.type(field(desk, "fields", "T", "unit"), "degC")
        desk.click(field(desk, "…"))
        desk.type(field(desk, "terminator"), r'"\r\n"')
        desk.type(field(desk, "setup"), '["CONF:TEMP TC,K", "*CLS"]')
        desk.click(desk.setup.sheet.outputs.button)
        desk.wait(lambda: cells(desk.setup.sheet.outputs.readings) == [["T", "-2.5 °C", ""]])
    assert draft.get(("devices", "d", "setup")) == ["CONF:TEMP TC,K", "*CLS"]


def test_terminators_and_commands_with_commas_are_shown_as_they_can_be_typed(desk):
    settings = 'terminator = ""\nreply_terminator = "\\r\\n"\nsetup = ["CONF:TEMP TC,K"]\nbefore_each = ["*CLS"]'
    open_device(desk, "scpi-supply", settings=settings)
    texts = [field(desk, key).text() for key in ("terminator", "reply_terminator", "setup", "before_each")]
    assert texts == ['""', r'"\r\n"', '["CONF:TEMP TC,K"]', "*CLS"]


def test_a_graphtec_s_step_is_found_by_reading_it(desk):
    wiring = load_wiring(rig_from(device_rig("graphtec-gl", "COM9", {"ch1": "degC", "ch2": "degC"})))
    with virtual_ports(wiring, lambda: {"c0": 25.3, "c1": 40}) as ports:
        open_device(desk, "graphtec-gl", ports["d"])
        outputs = desk.setup.sheet.outputs
        desk.click(outputs.button)
        desk.wait(lambda: "ch1: if the display shows 25.3, set “Degrees in a count”: 0.1" in outputs.verdict.text())
        desk.type(field(desk, "temperature_step"), "0.1")
        desk.wait(lambda: outputs.button.text() == "Read it")
        desk.click(outputs.button)
        desk.wait(lambda: ["ch1", "25.3 °C", ""] in cells(outputs.readings))
