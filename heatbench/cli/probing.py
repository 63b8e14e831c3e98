"""`ports`, `check` and `scan` in the terminal."""

from collections.abc import Sequence
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Literal

import numpy as np
from rich.console import Console

from config.errors import HeatbenchError, InputError
from config.language import tr
from config.model.rig import Rig, read_rig
from daq.captures.turns import Turn, WatchedReader
from daq.captures.writer import CaptureWriter
from daq.links.link import LineSettings, diagnose
from daq.links.ports import is_modbus_tcp, parse_port
from daq.links.usb import attached_ports
from daq.modbus.driver import ModbusDevice
from daq.modbus.registers import ORDERS
from daq.modbus.scan import scan
from daq.modbus.words import hexadecimal, possible_decodings
from daq.polling.checkup import check_devices, with_every_device
from daq.polling.poller import problems
from daq.polling.wiring import Wiring, load_wiring
from daq.readings import Reading
from heatbench.cli.console import plain_console, print_table
from heatbench.cli.wire import print_traffic
from reduction.analyses import load_analyses
from reduction.engine.channels import calibrated
from reduction.output.formatting import format_amount, format_reading


def print_ports() -> None:
    rows = [[port.name, port.identity, port.description.replace("n/a", "")] for port in attached_ports()]
    if rows:
        print_table(
            plain_console(), [tr("Port"), tr("USB identity, also valid as a port"), tr("Description")], rows, left=3
        )
    else:
        print(tr("No serial port was found. Plug the adapter in; on Windows it may need its maker's driver."))


def check_rig(path: Path, raw: bool, capture_path: Path | None = None) -> None:
    """Validates a rig file, reads its devices once and prints the readings. Raises if any channel has none."""
    console = plain_console()
    rig = read_rig(path)
    wiring = load_wiring(rig)
    load_analyses(rig)
    console.print(tr("{path} is a valid rig file.", path=path), soft_wrap=True)
    for source in dict.fromkeys(wiring.sources.values()):
        readers = [name for name, own in wiring.sources.items() if own == source]
        if len(readers) > 1:
            note = tr(
                "Note: {readers} read the same output, {source}. Is that meant?",
                readers=tr(" and ").join(readers),
                source=".".join(source),
            )
            console.print(note, style="yellow", soft_wrap=True)
    if not wiring.devices:
        return
    wiring = with_every_device(wiring)
    capture = CaptureWriter(capture_path, rig, wiring) if capture_path else None
    with plain_console(stderr=True).status(tr("Reading the devices…")):
        readings, turns = _read_and_watch(rig, wiring, capture)
    unread = problems(wiring, readings)
    rejected = _print_readings(console, rig, wiring, readings)
    failures = unread + rejected
    if raw:
        _print_words(console, wiring, readings)
        print_traffic(console, wiring.devices, turns)
    if capture:
        console.print(capture.warning or tr("The bytes on the wire are in {path}", path=capture.path), soft_wrap=True)
    if failures:
        raise HeatbenchError(tr("not every channel has a reading.\n") + "\n".join(f"- {line}" for line in failures))
    console.print(tr("Every device answered. Compare the values with the instruments' own displays."))


def _read_and_watch(rig: Rig, wiring: Wiring, capture: CaptureWriter | None) -> tuple[dict[str, Reading], list[Turn]]:
    """Reads every device, and returns the readings and all that passed, which also goes to the capture."""
    turns: list[Turn] = []

    def keep(turn: Turn) -> None:
        turns.append(turn)
        if capture:
            capture.add(turn)

    with closing(capture) if capture else nullcontext():
        readings = check_devices(rig, wiring, lambda device, reader: WatchedReader(device, reader, keep))
    return readings, turns


def _print_readings(console: Console, rig: Rig, wiring: Wiring, readings: dict[str, Reading]) -> list[str]:
    """Prints each channel's value, and returns what is wrong with readings that did arrive."""
    one_row = {name: np.array([reading.value]) for name, reading in readings.items() if name in rig.channels}
    channels = calibrated(rig, one_row)
    rows = []
    for name, reading in readings.items():
        value = measured = format_amount(reading.value, reading.unit)
        if name in channels.values:
            value = format_amount(channels.values[name][0], rig.channels[name].unit)
        source = ".".join(wiring.sources[name])
        if name in wiring.rates:
            source = f"rate({source})"
        if reading.status:
            rows.append([name, source, reading.status, ""])
        else:
            rows.append([name, source, value, "" if measured == value else measured])
    print_table(console, [tr("Channel"), tr("Source"), tr("Value"), tr("Before calibration")], rows, left=4)
    return [
        tr("{name}: outside its range, span or calibration.", name=name)
        for name, mask in channels.rejected.items()
        if mask[0]
    ]


def _print_words(console: Console, wiring: Wiring, readings: dict[str, Reading]) -> None:
    """Prints each Modbus reading's words, as every type and byte order would read them."""
    rows = []
    for name, reading in readings.items():
        owner, output = wiring.sources[name]
        device = wiring.devices.get(owner)
        if reading.words and isinstance(device, ModbusDevice):
            for kind, ways in possible_decodings(device.registers[output], reading.words):
                cells = [format_reading(value) + (" *" if is_own else "  ") for value, is_own in ways]
                rows.append([name, hexadecimal(reading.words), kind, *cells])
    if rows:
        console.print(tr("\nEach way to read the words, after scale and offset; * marks the rig's."))
        print_table(
            console, [tr("Channel"), tr("Words"), tr("Type"), *(f"{order}  " for order in ORDERS)], rows, left=3
        )


def scan_port(
    port_text: str,
    addresses: Sequence[int],
    baudrates: Sequence[int],
    parity: str,
    stopbits: int,
    framing: Literal["rtu", "ascii"],
    timeout: float,
) -> None:
    """Tries each address at each speed, and prints the devices that answer. Raises if none does."""
    try:
        port = parse_port(port_text)
    except ValueError as error:
        raise InputError(str(error)) from None
    line = LineSettings(baudrates[0], parity, stopbits)
    port_framing: Literal["rtu", "ascii", "tcp"] = "tcp" if is_modbus_tcp(port) else framing
    found = 0
    with plain_console(stderr=True).status(tr("Scanning…")) as progress:

        def show_progress(baudrate: int | None, address: int) -> None:
            if baudrate:
                progress.update(tr("Trying address {address} at {baudrate} baud", address=address, baudrate=baudrate))
            else:
                progress.update(tr("Trying address {address}", address=address))

        try:
            for hit in scan(port, line, baudrates, addresses, port_framing, timeout, show_progress):
                found += 1
                if hit.reply.words:
                    content = tr(
                        "{table} registers 0 and 1 hold {words}", table=hit.table, words=hexadecimal(hit.reply.words)
                    )
                else:
                    content = tr("it has no register 0")
                speed = f", baudrate = {hit.baudrate}" if hit.baudrate else ""
                print(f"address = {hit.address}{speed}: {content}")
        except OSError as error:
            raise HeatbenchError(f"{port}: {diagnose(error)}.") from None
    if not found:
        raise HeatbenchError(
            tr(
                "{port}: no device answered. Check power and swap A and B, or try --addresses 1-247, --parity even, "
                "--stopbits 2, --framing ascii or a longer --timeout.",
                port=port,
            )
        )
