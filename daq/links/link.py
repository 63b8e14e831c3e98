"""Byte links to instruments: a serial port or a socket."""

import errno
import os
import re
import select
import socket
import sys
import time
from dataclasses import dataclass, replace
from typing import Protocol

import serial

from config.errors import os_reason
from config.interfaces import worded
from config.language import tr
from daq.links.backlog import Backlog
from daq.links.exclusive import earlier_user, set_exclusive

_CONNECT_TIMEOUT = 2.0  # s
_SERIAL_READ_TIMEOUT = 0.01  # s: changing pyserial's timeout reconfigures the port, so it stays at this

_IN_USE = tr("the port is in use; close the other program that has it open")
_UNPLUGGED = tr("the adapter has been unplugged, or has stopped; plug it in again")
# On Windows pyserial gives no errno, only the inner error as text, with Windows's own number last.
_WINDOWS_ERROR = re.compile(r"(\w+Error)\(\d+, .*?(?:, None, (\d+))?\)+$")
_GONE = ("22", "433", "995", "1167")  # bad command, no such device, operation aborted, device not connected
_NOT_FUNCTIONING = "31"
_INVALID_PARAMETER = "87"
_TIMED_OUT = "121"


def _no_such_port() -> str:
    return worded(
        tr("there is no such port; check the cable, and see heatbench ports"),
        tr("there is no such port; check the cable"),
    )


@dataclass(frozen=True)
class LineSettings:
    """How a serial port is set up. A socket ignores them."""

    baudrate: int
    parity: str = "none"
    stopbits: int = 1
    bytesize: int = 8
    flow_control: str = "none"
    dtr: bool = True
    rts: bool = True


class AdapterMissingError(OSError):
    """The USB adapter that a port names is unplugged, or cannot be told from another. Its message says it all."""


class PortInUseError(OSError):
    """Another program has the port open. Its message says it all."""


class Link(Protocol):
    """An open connection that carries bytes. Every method raises OSError once the port is lost."""

    def write(self, data: bytes) -> None: ...

    def read(self, timeout: float) -> bytes:
        """Whatever has arrived; empty if nothing did, which it may say before the timeout."""

    def close(self) -> None: ...


def time_on(link: Link) -> float:
    """The monotonic time in seconds, which a reader takes from its link: a replayed capture has a clock of its own."""
    clock = getattr(link, "clock", time.monotonic)
    return clock()


def backlogs_of(link: Link) -> dict[object, Backlog]:
    """What the link's port may still owe, by sender. A bare link remembers nothing."""
    return getattr(link, "backlogs", {})


class SerialLink:
    """A `Link` over a serial port, which it opens at once and keeps other programs out of."""

    def __init__(self, name: str, line: LineSettings) -> None:
        if os.path.realpath(name).startswith("/dev/pts/"):
            line = replace(line, bytesize=8, parity="none")  # a pseudo-terminal has no others, and may refuse them
        self._port = serial.Serial(
            baudrate=line.baudrate,
            parity=line.parity[0].upper(),
            stopbits=line.stopbits,
            bytesize=line.bytesize,
            xonxoff=line.flow_control == "xonxoff",
            rtscts=line.flow_control == "rtscts",
            timeout=_SERIAL_READ_TIMEOUT,
            write_timeout=1.0,
            exclusive=True,
        )
        # Given its name above, pyserial would open the port before DTR and RTS were set.
        self._port.port = name
        self._port.dtr = line.dtr
        self._port.rts = line.rts
        if user := earlier_user(name):
            raise PortInUseError(tr("the port is in use by {user}; close that program", user=user))
        try:
            self._port.open()
        except OSError:
            raise
        except Exception as error:  # pyserial lets termios.error and ValueError through
            raise OSError(tr("the port refuses these line settings: {error}", error=error)) from None
        self._set_exclusive(True)

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def read(self, timeout: float) -> bytes:
        size = self._port.in_waiting
        if not size and timeout > 0:
            size = 1  # waits briefly for the first byte
        return self._port.read(size)

    def close(self) -> None:
        self._set_exclusive(False)  # a pseudo-terminal would keep the mode
        self._port.close()

    def _set_exclusive(self, exclusive: bool) -> None:
        if sys.platform != "win32" and self._port.is_open:
            set_exclusive(self._port.fileno(), exclusive)


class SocketLink:
    """A `Link` over TCP, which connects at once."""

    def __init__(self, host: str, number: int) -> None:
        self._socket = socket.create_connection((host, number), timeout=_CONNECT_TIMEOUT)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def read(self, timeout: float) -> bytes:
        readable, _, _ = select.select([self._socket], [], [], max(0.0, timeout))
        if not readable:
            return b""
        if data := self._socket.recv(4096):
            return data
        raise ConnectionResetError(tr("the other end closed the connection"))

    def close(self) -> None:
        self._socket.close()


def diagnose(error: OSError) -> str:
    """The likely cause of a port's failure."""
    text = str(error)
    if isinstance(error, AdapterMissingError | PortInUseError):
        return text
    if cause := _cause_on_windows(text):
        return cause
    if error.errno in (errno.EBUSY, errno.EAGAIN):
        return _IN_USE
    if error.errno == errno.EACCES:
        return tr("no permission for the port; on Linux, join the dialout group and log in again")
    if error.errno == errno.ENOENT:
        return _no_such_port()
    if isinstance(error, ConnectionRefusedError):
        return tr("nothing is listening there; check the host and the port number")
    if isinstance(error, socket.gaierror):
        return tr("the host's name is unknown")
    if "Inappropriate ioctl" in text:
        return worded(
            tr("this is not a serial port; see heatbench ports"), tr("this is not a serial port; choose another")
        )
    return tr("the link failed ({reason}); check the cable", reason=os_reason(error))


def _cause_on_windows(text: str) -> str | None:
    """Reads pyserial's message. "Access is denied" means in use only on opening: later, the adapter has gone."""
    inner = _WINDOWS_ERROR.search(text)
    if not inner:
        return None
    kind, number = inner.groups()
    is_opening = text.startswith("could not open port")
    is_configuring = text.startswith("Cannot configure port")
    if number in _GONE:
        return _UNPLUGGED
    if number == _NOT_FUNCTIONING and (is_opening or is_configuring):
        return tr("the adapter's driver fails; plug it in again, and for a CH340 install an older driver")
    if number == _INVALID_PARAMETER and is_configuring:
        return tr("the port refuses these line settings; check the baud rate and the parity")
    if number == _TIMED_OUT and is_opening:
        return tr("the port does not answer; if it is Bluetooth, switch the device on and pair it")
    if kind == "PermissionError":
        return _IN_USE if is_opening else _UNPLUGGED
    return _no_such_port() if kind == "FileNotFoundError" else None
