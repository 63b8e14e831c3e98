"""Standard input on Windows, asked for what is waiting and never waited on.

A thread that blocks in a read of standard input deadlocks any library that is loaded meanwhile and looks at it, as
scipy's are. And msvcrt.getwch gives the same code for à as for the first half of an arrow key.
"""

import ctypes
import os
import sys

assert sys.platform == "win32"

import _winapi  # noqa: E402
import msvcrt  # noqa: E402
from ctypes import wintypes  # noqa: E402

_KEY_EVENT = 1
_ALT_KEY = 0x12
_kernel = ctypes.WinDLL("kernel32")


class KeyRecord(ctypes.Structure):
    """An INPUT_RECORD, with the fields that it has for a key."""

    _fields_ = (
        ("kind", wintypes.WORD),
        ("is_down", wintypes.BOOL),
        ("repeats", wintypes.WORD),
        ("key", wintypes.WORD),
        ("scan_code", wintypes.WORD),
        ("character", wintypes.WORD),
        ("modifiers", wintypes.DWORD),
    )


def typed_bytes(descriptor: int) -> bytes:
    """The characters typed at the console since the last call, as UTF-16. Arrows and function keys have none."""
    console = wintypes.HANDLE(msvcrt.get_osfhandle(descriptor))
    record = KeyRecord()
    count = wintypes.DWORD()
    typed = b""
    while _kernel.GetNumberOfConsoleInputEvents(console, ctypes.byref(count)) and count.value:
        if not _kernel.ReadConsoleInputW(console, ctypes.byref(record), 1, ctypes.byref(count)):
            break
        # What is typed as a number with Alt held, like Alt+0176 for °, comes when Alt is let go.
        if record.kind == _KEY_EVENT and record.character and (record.is_down or record.key == _ALT_KEY):
            typed += record.character.to_bytes(2, "little") * max(record.repeats, 1)
    return typed


def piped_bytes(descriptor: int) -> bytes:
    """What is waiting in a pipe. Once its writer has gone, that is nothing."""
    try:
        waiting = _winapi.PeekNamedPipe(msvcrt.get_osfhandle(descriptor))[0]
    except OSError:
        return b""
    return os.read(descriptor, int(waiting)) if waiting else b""
