"""A simulation wired to the real drivers, through its virtual instruments."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from daq.links.ports import Port
from daq.polling.wiring import Wiring
from daq.recording.recorder import Bench
from daq.sim.faults import UNPLUGGED
from daq.sim.scenario import Scenario
from daq.sim.serving import virtual_ports
from daq.sim.simulation import Simulation

# A virtual instrument needs no rest between requests, and a busy computer must not cost it a reading.
_VIRTUAL_TIMING = {"pause": 0.0, "timeout": 5.0}


def simulated_ports(
    scenario: Scenario, wiring: Wiring, simulation: Simulation, *, pty: bool = False
) -> AbstractContextManager[dict[str, Port]]:
    """Serves the simulation's readings through virtual instruments, and yields the port of each device."""
    flowmeter_device, _ = wiring.sources[scenario.demo.fault_targets.flowmeter]
    channel_units = {name: channel.unit for name, channel in scenario.rig.channels.items()}
    device_units = {
        name: wiring.devices[device].unit_of(output) or channel_units[name]
        for name, (device, output) in wiring.sources.items()
    }

    def measure() -> dict[str, float]:
        readings = simulation.readings
        return {name: channel_units[name].convert(value, device_units[name]) for name, value in readings.items()}

    def is_unplugged(device: str) -> bool:
        return device == flowmeter_device and UNPLUGGED in simulation.active_faults()

    return virtual_ports(wiring, measure, pty=pty, is_unplugged=is_unplugged)


@contextmanager
def virtual_bench(scenario: Scenario, wiring: Wiring, speed: float, seed: int) -> Iterator[Bench]:
    """Starts a simulation and its virtual instruments, and yields them as a bench that a recorder can read."""
    simulation = Simulation(scenario, speed, seed)
    devices = {name: device.model_copy(update=_VIRTUAL_TIMING) for name, device in wiring.devices.items()}
    with simulated_ports(scenario, wiring, simulation) as ports:
        rewired = Wiring(devices, wiring.sources).with_ports(ports)
        yield Bench(
            rig=scenario.rig,
            wiring=rewired,
            clock=simulation,
            simulated=f"virtual rig {scenario.demo.name}, seed {seed}",  # stored and compared, so never translated
            take_events=simulation.take_events,
        )
