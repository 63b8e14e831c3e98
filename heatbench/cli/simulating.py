"""`heatbench simulate` in the terminal."""

import itertools
import threading
from pathlib import Path

from config.documents.editing import edited
from config.errors import InputError, os_reason
from config.language import tr
from daq.polling.wiring import load_wiring
from daq.sim.bench import simulated_ports
from daq.sim.scenario import load_scenario
from daq.sim.simulation import Simulation
from heatbench.cli.console import on_interrupt, plain_console, print_table

_FIRST_LINE = "# Written by heatbench simulate. Its ports last only while that runs.\n"


def serve(name: str | None, out: Path | None, pty: bool, speed: float, seed: int, duration: float | None) -> None:
    """Serves a virtual bench's instruments until interrupted, and writes a rig file for them to `out`."""
    scenario = load_scenario(name, rough=())  # for trying out connections, where calm readings are easier to check
    wiring = load_wiring(scenario.rig)
    simulation = Simulation(scenario, speed, seed)
    stop = threading.Event()
    with simulated_ports(scenario, wiring, simulation, pty=pty) as ports, on_interrupt(stop.set):
        if out:
            changes: dict[tuple[str, ...], object] = {}
            for device_name, port in ports.items():
                changes[("devices", device_name, "port")] = str(port)
            changes[("simulated",)] = True
            _write(out, _FIRST_LINE + edited(scenario.rig.document, changes).text)
        rows = []
        for device_name, port in ports.items():
            device = wiring.devices[device_name]
            rows.append([device_name, device.driver, str(port), str(getattr(device, "address", ""))])
        print_table(plain_console(), [tr("Device"), tr("Driver"), tr("Port"), tr("Address")], rows, left=4)
        print(tr("Serving the simulated {name}. Ctrl-C stops.", name=scenario.demo.name), flush=True)
        for second in itertools.count():
            simulation.wait_until(second, stop)
            if stop.is_set() or (duration and second >= duration):
                return


def _write(path: Path, text: str) -> None:
    """Writes the rig file, over no file but one that this command wrote."""
    try:
        if path.exists() and not path.read_bytes().startswith(_FIRST_LINE.strip().encode()):
            raise InputError(tr("{path}: this exists, and simulate did not write it. Name another file.", path=path))
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(
            tr("{path}: cannot write the rig file: {reason}.", path=path, reason=os_reason(error))
        ) from None
