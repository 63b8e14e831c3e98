"""A rig's devices, checked, grouped by port, and joined to the channels that they feed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from config.errors import suggest
from config.language import tr
from config.model.channels import MANUAL
from config.model.rig import Rig
from config.units.gauges import as_meant_for
from daq.device import Device
from daq.links.ports import Port, SerialPort
from daq.polling.rates import rate_unit
from daq.registry import load_devices

_RATE = re.compile(r"rate\((.*)\)")


@dataclass(frozen=True)
class Wiring:
    """A rig's devices by name, and which output of which device feeds each channel."""

    devices: Mapping[str, Device]
    sources: Mapping[str, tuple[str, str]]  # channel: (device, output), or (MANUAL, channel)
    rates: frozenset[str] = frozenset()  # the channels that take how fast their output grows

    @property
    def manual_channels(self) -> list[str]:
        return self.outputs_of(MANUAL)

    def outputs_of(self, device: str) -> list[str]:
        """The outputs of this device that some channel reads, each once."""
        return list(dict.fromkeys(output for owner, output in self.sources.values() if owner == device))

    def buses(self) -> dict[Port, list[str]]:
        """The devices on each port, leaving out any that no channel reads."""
        buses: dict[Port, list[str]] = {}
        for name, device in self.devices.items():
            if self.outputs_of(name):
                buses.setdefault(device.port, []).append(name)
        return buses

    def with_ports(self, ports: Mapping[str, Port]) -> "Wiring":
        """A copy in which the named devices are on other ports."""
        moved = {name: self.devices[name].model_copy(update={"port": port}) for name, port in ports.items()}
        return replace(self, devices={**self.devices, **moved})


def load_wiring(rig: Rig) -> Wiring:
    """Loads a rig's devices, and checks their ports and the channels' sources. Raises RigError."""
    if MANUAL in rig.devices:
        raise rig.document.error(
            ("devices", MANUAL), tr("This name is for channels that are typed in. Choose another.")
        )
    devices = load_devices(rig)
    _check_shared_ports(rig, devices)
    sources = {name: _checked_source(rig, name, devices) for name, channel in rig.channels.items() if channel.source}
    rates = frozenset(name for name in sources if _RATE.fullmatch(str(rig.channels[name].source)))
    return Wiring(devices, sources, rates)


def _check_shared_ports(rig: Rig, devices: Mapping[str, Device]) -> None:
    on_port: dict[Port, list[str]] = {}
    for name, device in devices.items():
        neighbours = on_port.setdefault(device.port, [])
        for other in neighbours:
            if conflict := _sharing_conflict(device, devices[other]):
                raise rig.document.error(
                    ("devices", name),
                    tr(
                        'It shares {port} with "{other}", {conflict}.', port=device.port, other=other, conflict=conflict
                    ),
                )
        neighbours.append(name)


def _sharing_conflict(device: Device, other: Device) -> str | None:
    """Why these two cannot share their port, as the end of a sentence; None if they can."""
    if device.bus_address is None or other.bus_address is None:
        return tr("but one of them has no address, and needs a port to itself")
    if device.bus_address == other.bus_address:
        return tr("so the two need different addresses")
    if isinstance(device.port, SerialPort) and device.line != other.line:
        return tr("so both need the same baudrate, parity and stopbits")
    return None


def _checked_source(rig: Rig, name: str, devices: Mapping[str, Device]) -> tuple[str, str]:
    """The device and output that feed a channel. Raises RigError if there is none, or its unit does not fit."""
    channel = rig.channels[name]
    key = ("channels", name, "source")
    if channel.source == MANUAL:
        return MANUAL, name
    rate = _RATE.fullmatch(str(channel.source))
    source = rate[1].strip() if rate else str(channel.source)
    device, _, output = source.partition(".")
    try:
        unit = devices[device].unit_of(output)
    except ValueError as error:
        raise rig.document.error(key, str(error)) from None
    except KeyError:
        choices: list[str] = []
        for owner in devices:
            known_outputs = list(devices[owner].outputs()) or [output]  # a device that lists none takes any
            choices += [f"{owner}.{known}" for known in known_outputs]
        remedy = suggest(source, [*choices, MANUAL])
        raise rig.document.error(
            key, tr('No device has an output "{source}". {remedy}', source=source, remedy=remedy)
        ) from None
    if unit is None:
        return device, output
    sent_in = rate_unit(unit) if rate else unit
    if not as_meant_for(sent_in, channel.measured_unit).converts_to(channel.measured_unit):
        cause = tr(
            '"{source}" is in {sent_in}, which does not convert to {measured_unit}.',
            source=channel.source,
            sent_in=sent_in.text,
            measured_unit=channel.measured_unit.text,
        )
        remedy = tr("Correct the source or the unit.")
        if rate_unit(unit).converts_to(channel.measured_unit):
            remedy = tr('For how fast it grows, write source = "rate({source})".', source=source)
        raise rig.document.error(key, f"{cause} {remedy}")
    return device, output
