"""Keeping a serial port to one program. Two that read it each get some of the bytes, and 125.25 becomes 5.25.

Windows never shares a port. Elsewhere pyserial's lock only stops programs that ask for it too.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path

from config.language import tr


def set_exclusive(handle: int, exclusive: bool) -> None:
    """Has the system refuse, or again allow, any further opening of this terminal. Linux still lets root in."""
    if sys.platform == "win32":
        return
    import fcntl
    import termios

    with suppress(OSError):  # an unplugged adapter, or a driver that has no such mode
        fcntl.ioctl(handle, termios.TIOCEXCL if exclusive else termios.TIOCNXCL)


def earlier_user(port: str) -> str | None:
    """The name and number of another program that has the port open already, where Linux shows that."""
    if sys.platform != "linux":
        return None
    device = os.path.realpath(port)
    for process in Path("/proc").glob("[0-9]*"):
        if process.name == str(os.getpid()):
            continue
        with suppress(OSError):  # it has ended, or is another user's
            files = _open_files(process)
            # What serves a pseudo-terminal holds both its ends, and reads only its own.
            serves_it = device.startswith("/dev/pts/") and any(file.endswith("/ptmx") for file in files)
            if device in files and not serves_it:
                name = (process / "comm").read_text(encoding="utf-8", errors="replace").strip()
                return tr("{name}, process {name2}", name=name, name2=process.name)
    return None


def _open_files(process: Path) -> set[str]:
    files = set()
    for handle in (process / "fd").iterdir():
        with suppress(OSError):  # closed meanwhile
            files.add(str(handle.readlink()))
    return files
