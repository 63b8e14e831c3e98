"""Starts a recording in this Windows console, types at it, and presses Ctrl-C. Its arguments: RIG LOG."""

import ctypes
import msvcrt
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from heatbench.cli.windows_input import KeyRecord

LEFT_ARROW = 0x25
CTRL_C = 0
kernel = ctypes.WinDLL("kernel32")


def press(keyboard, character, key=0):
    for is_down in (True, False):
        record = KeyRecord(kind=1, is_down=is_down, repeats=1, key=key, character=ord(character))
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(keyboard))
        assert kernel.WriteConsoleInputW(handle, ctypes.byref(record), 1, ctypes.byref(ctypes.c_ulong()))


def wait_until_logged(text):
    deadline = time.monotonic() + 90
    while not (log.exists() and text.encode() in log.read_bytes()):
        assert time.monotonic() < deadline, f"{text} was never logged"
        time.sleep(0.05)


rig, log = map(Path, sys.argv[1:])
kernel.SetConsoleCtrlHandler(None, False)  # in case Ctrl-C is ignored, which a child would inherit
signal.signal(signal.SIGINT, lambda *_: None)
keyboard = os.open("CONIN$", os.O_RDWR)
screen = os.open("CONOUT$", os.O_RDWR)
command = [sys.executable, "-m", "heatbench", "record", "--rig", rig, "--out", log]
recording = subprocess.Popen(command, stdin=keyboard, stdout=screen)
try:
    wait_until_logged(",230.2")
    press(keyboard, "\0", LEFT_ARROW)
    for character in "voilà 40 °C\r":
        press(keyboard, character)
    wait_until_logged("note: ")
    kernel.GenerateConsoleCtrlEvent(CTRL_C, 0)
    sys.exit(recording.wait(60))
finally:
    recording.kill()
