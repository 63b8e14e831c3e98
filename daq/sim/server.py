"""Serving a virtual instrument's bytes: on loopback, or on a pseudo-terminal where the system has them.

A server starts when it is made, and ends with its `with` block. Each connection has a thread, which hands what
arrives to the instrument and sends its replies, and any frames that it emits unasked. No thread blocks for long, so
each soon notices that the server is closing.
"""

import os
import select
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Self

from config.errors import HeatbenchError
from config.language import tr
from daq.sim.instruments.base import Instrument

LOOPBACK = "127.0.0.1"
_LONGEST_WAIT = 0.02  # s


class _Server:
    def __init__(self) -> None:
        self._closing = threading.Event()
        self._threads: list[threading.Thread] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        for thread in self._threads:
            thread.join()

    def _spawn(self, work: Callable[[], None]) -> None:
        thread = threading.Thread(target=work, name="virtual instrument", daemon=True)
        self._threads.append(thread)
        thread.start()

    def _run_instrument(
        self, instrument: Instrument, handle: int, read: Callable[[int], bytes], write: Callable[[bytes], object]
    ) -> None:
        """Passes bytes to and from the instrument, until the other end hangs up or the server closes."""
        emit_at = time.monotonic()
        while not self._closing.is_set():
            outgoing = b""
            if _wait_until_readable(handle):
                data = read(4096)
                if not data:
                    return
                outgoing = instrument.respond(data)
            if time.monotonic() >= emit_at:
                outgoing += instrument.emit()
                emit_at = time.monotonic() + instrument.period
            if outgoing:
                with suppress(BlockingIOError):  # as on a wire, what nobody reads is lost
                    write(outgoing)


class LoopbackServer(_Server):
    """Serves on this computer's TCP port `number`, or with 0 on any that is free.

    Each connection gets its own instrument, as each has its own half-received frame.
    """

    def __init__(self, new_instrument: Callable[[], Instrument], number: int = 0) -> None:
        super().__init__()
        self._new_instrument = new_instrument
        self._listener = socket.create_server((LOOPBACK, number))
        self.number: int = self._listener.getsockname()[1]
        self._spawn(self._accept)

    def _accept(self) -> None:
        with self._listener:
            while not self._closing.is_set():
                if _wait_until_readable(self._listener.fileno()):
                    with suppress(OSError):
                        connection, _ = self._listener.accept()
                        self._spawn(partial(self._serve, connection))

    def _serve(self, connection: socket.socket) -> None:
        with connection, suppress(OSError):
            connection.setblocking(False)
            self._run_instrument(self._new_instrument(), connection.fileno(), connection.recv, connection.send)


class PtyServer(_Server):
    """Serves one instrument on a new pseudo-terminal, which a driver opens as the serial port `name`."""

    def __init__(self, instrument: Instrument) -> None:
        super().__init__()
        if sys.platform == "win32":
            raise HeatbenchError(tr("Windows has no pseudo-terminals. Use the loopback ports instead."))
        import tty

        instrument_end, self.terminal = os.openpty()
        tty.setraw(self.terminal)
        os.set_blocking(instrument_end, False)
        self.name = os.ttyname(self.terminal)
        self._spawn(partial(self._serve, instrument, instrument_end))

    def _serve(self, instrument: Instrument, instrument_end: int) -> None:
        try:
            self._run_instrument(
                instrument, instrument_end, partial(os.read, instrument_end), partial(os.write, instrument_end)
            )
        finally:
            os.close(instrument_end)
            os.close(self.terminal)


def _wait_until_readable(handle: int) -> bool:
    """Waits a moment for something to arrive, and returns whether it has."""
    readable, _, _ = select.select([handle], [], [], _LONGEST_WAIT)
    return bool(readable)
