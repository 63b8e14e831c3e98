"""The `port` key of a device."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from pydantic import PlainValidator

from config.language import tr
from daq.links.link import LineSettings, Link, SerialLink, SocketLink
from daq.links.usb import AdapterTracker

Opener = Callable[[LineSettings], Link]  # opens a port, or raises OSError

_MODBUS_TCP_NUMBER = 502


@dataclass(frozen=True)
class SerialPort:
    """A serial port, by the system's name for it or by its USB adapter's identity."""

    name: str  # or usb:VID:PID[:serial]

    def __str__(self) -> str:
        return self.name

    def opener(self) -> Opener:
        """Makes the function that opens this port. Keep one for a whole run: it remembers which adapter it opened."""
        tracker = AdapterTracker(self.name)
        return lambda line: SerialLink(tracker.current_name(), line)


@dataclass(frozen=True)
class NetworkPort:
    """A serial server or a Modbus TCP device, by its host and port number."""

    scheme: str  # "socket" carries a serial line's bytes; "tcp" is Modbus TCP
    host: str
    number: int

    def __str__(self) -> str:
        return f"{self.scheme}://{self.host}:{self.number}"

    def opener(self) -> Opener:
        """Makes the function that connects to this port."""
        host = self.host.strip("[]")  # an IPv6 address is written in brackets
        return lambda _: SocketLink(host, self.number)


def parse_port(written: object) -> SerialPort | NetworkPort:
    """Reads a port as a user writes it, so that two spellings of one port compare equal. Raises ValueError."""
    text = written.strip() if isinstance(written, str) else ""
    port = _parse_serial_port(text) or _parse_network_port(text)
    if port is None:
        raise ValueError(
            tr(
                '"{written}" is not a port. Write "COM3", "/dev/ttyUSB0", "usb:0403:6001", "socket://host:4001" for a '
                'serial server, or "tcp://host:502" for Modbus TCP.',
                written=written,
            )
        )
    return port


def _parse_serial_port(text: str) -> SerialPort | None:
    if usb := re.fullmatch(r"(?i)(usb:[\da-f]{4}:[\da-f]{4})(:.+)?", text):
        vendor_and_product, serial_number = usb.groups(default="")
        return SerialPort(vendor_and_product.lower() + serial_number)
    if not text or "://" in text or text.lower().startswith("usb:"):
        return None
    if re.fullmatch(r"(?i)com\d+", text):
        return SerialPort(text.upper())
    return SerialPort(text)


def _parse_network_port(text: str) -> NetworkPort | None:
    match = re.fullmatch(r"(socket|tcp)://([\w.-]+|\[[\da-f:]+\])(?::(\d{1,5}))?/?", text.lower())
    if not match:
        return None
    scheme, host, digits = match.groups()
    if digits is None:
        return NetworkPort(scheme, host, _MODBUS_TCP_NUMBER) if scheme == "tcp" else None
    number = int(digits)
    return NetworkPort(scheme, host, number) if 0 < number < 65536 else None


def is_modbus_tcp(port: SerialPort | NetworkPort) -> bool:
    return isinstance(port, NetworkPort) and port.scheme == "tcp"


Port = Annotated[SerialPort | NetworkPort, PlainValidator(parse_port)]
