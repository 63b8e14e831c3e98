"""Runs a command while the far end of Wine's COM1 is on a loopback port: com_port.py LINK COMMAND...

Wine takes for COM1 the pseudo-terminal that LINK leads to. A test finds the port's number in HEATBENCH_COM1_FAR_END,
connects, and plays an instrument. Connections are served one at a time, each from its first byte, a greeting. So tests
in several processes take turns.
"""

import os
import select
import socket
import subprocess
import sys
import threading
import tty
from contextlib import suppress
from pathlib import Path


def serve(listener: socket.socket, far_end: int) -> None:
    while True:
        connection, _ = listener.accept()
        with connection, suppress(OSError):
            connection.sendall(b"!")
            relay(connection, far_end)


def relay(connection: socket.socket, far_end: int) -> None:
    """Passes bytes both ways until the connection closes."""
    while True:
        readable, _, _ = select.select([connection, far_end], [], [])
        if far_end in readable:
            connection.sendall(os.read(far_end, 4096))
        if connection in readable:
            data = connection.recv(4096)
            if not data:
                return
            with suppress(BlockingIOError):  # as on a wire, what nobody reads is lost
                os.write(far_end, data)


def main(link: Path, command: list[str]) -> int:
    far_end, terminal = os.openpty()
    tty.setraw(terminal)
    os.set_blocking(far_end, False)
    link.unlink(missing_ok=True)
    link.symlink_to(os.ttyname(terminal))
    listener = socket.create_server(("127.0.0.1", 0))
    threading.Thread(target=serve, args=(listener, far_end), daemon=True).start()
    try:
        return subprocess.call(command, env={**os.environ, "HEATBENCH_COM1_FAR_END": str(listener.getsockname()[1])})
    finally:
        link.unlink()  # its number will soon be another terminal's


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
