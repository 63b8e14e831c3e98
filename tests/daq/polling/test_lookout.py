"""The outputs that are found in what an instrument sends."""

import time

import pytest

from daq.polling.lookout import Lookout, outputs_to_ask
from daq.registry import load_devices
from daq.sim.instruments.base import Instrument
from daq.sim.server import LoopbackServer
from tests.support.common import rig_from


class Printer(Instrument):
    period = 0.1

    def __init__(self, data):
        self._data = data

    def emit(self):
        return self._data


def sighted(data, is_ready):
    with LoopbackServer(lambda: Printer(data)) as server:
        table = f'driver = "text-lines", port = "socket://127.0.0.1:{server.number}", settle = "0 s"'
        (device,) = load_devices(rig_from(f"format = 1\ndevices.a = {{ {table} }}")).values()
        lookout = Lookout()
        lookout.watch({"a": (device, outputs_to_ask(device, [], 16))})
        deadline = time.monotonic() + 20
        while not ((found := lookout.sightings().get("a")) and is_ready(found)) and time.monotonic() < deadline:
            time.sleep(0.05)
        lookout.watch({})
        lookout.wait_until_closed()
    return found


@pytest.mark.parametrize(
    ("line", "outputs"),
    [
        ("Flow rate: 2.4L/min\tT in: 24.5", {"Flow rate": 2.4, "T in": 24.5}),
        ("23.5,nan,23.5", {"1": 23.5, "2": "sensor-fault", "3": 23.5}),
    ],
)
def test_a_sketch_s_outputs_are_those_that_it_prints_each_once(line, outputs):
    found = sighted(f"{line}\r\n".encode(), lambda found: len(found.readings) > 1)
    assert {name: reading.status or reading.value for name, reading in found.readings.items()} == outputs
    assert found.lines[-1] == line


def test_bytes_at_a_wrong_baud_rate_are_shown_though_no_line_ends():
    assert sighted(b"\xf8x\x00" * 4, lambda found: found.lines).lines[0].startswith("�x�")
