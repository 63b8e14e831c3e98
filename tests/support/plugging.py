"""A virtual bench of an Arduino and a power meter, and a user who sets it up and counts the clicks."""

import sys
from contextlib import contextmanager

from PySide6.QtTest import QTest

from daq.links.usb import AttachedPort
from daq.polling.wiring import load_wiring
from daq.sim.serving import virtual_ports
from tests.support.common import rig_from
from tests.support.desk import LEFT

READINGS = {"T1": 61.25, "T2": 48.5, "T3": 27.0, "T4": 35.75, "V": 229.8, "W": 1810.0}
_WIRING = """format = 1
devices.a = { driver = "text-lines", port = "COM1" }
devices.p = { driver = "pzem-004t", port = "COM2" }
channels.V = { source = "p.voltage", unit = "V" }
channels.W = { source = "p.power", unit = "W" }
""" + "".join(f'channels.T{n} = {{ source = "a.T{n}", unit = "degC" }}\n' for n in range(1, 5))


@contextmanager
def adapters(readings):
    """Serves the two instruments, and yields the port, name, vendor and product of each. `readings` may be changed."""
    with virtual_ports(load_wiring(rig_from(_WIRING)), lambda: readings, pty=sys.platform != "win32") as ports:
        yield [(str(ports["a"]), "Arduino Uno", 0x2341, 0x43), (str(ports["p"]), "CH340", 0x1A86, 0x7523)]


@contextmanager
def plugged_in(monkeypatch, readings):
    """Lists the two instruments as USB adapters in this process, and yields their ports."""
    with adapters(readings) as served:
        attached = [AttachedPort(*facts) for facts in served]
        monkeypatch.setattr("gui.setup.instrument.attached_ports", lambda: attached)
        yield tuple(port.name for port in attached)


class Hand:
    """Works the Set up page. `clicks` counts every press of the mouse, also one that only reaches a box."""

    def __init__(self, desk):
        self.desk = desk
        self.page = desk.setup
        self.clicks = 0

    @property
    def sheet(self):
        return self.page.sheet

    def settle(self):
        self.desk.wait(lambda: not self.page.checker.is_busy)

    def click(self, button):
        self.desk.click(button)
        self.clicks += 1
        self.settle()

    def step(self, *key):
        """Clicks a line in the list of sheets."""
        steps = self.page.steps
        steps.scrollToItem(steps.entries[key])
        QTest.mouseClick(steps.viewport(), LEFT, pos=steps.visualItemRect(steps.entries[key]).center())
        self.clicks += 1
        self.settle()

    def type(self, box, text, enter=False):
        self.clicks += 1
        self.desk.type(box, text, enter)
        self.settle()

    def cell(self, row, column):
        """Clicks a cell of the table of channels."""
        grid = self.sheet.grid
        QTest.mouseClick(grid.viewport(), LEFT, pos=grid.visualItemRect(grid.item(row, column)).center())
        self.clicks += 1

    def add_instrument(self, driver, port):
        if self.sheet.key != ("devices",):
            self.step("devices")
        self.click(self.sheet.choices[driver])
        self.click(self.sheet.ports[port])
        self.desk.wait(self.sheet.outputs.make_button.isEnabled)
