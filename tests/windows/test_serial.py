"""pyserial's Windows side: its errors everywhere, and a COM port where .ci/windows provides one."""

import os
import socket
import threading
from contextlib import contextmanager, suppress

import pytest
import serial

from daq.links.link import diagnose
from tests.support.common import read_log
from tests.support.wires import logged, meter, meter_rig

FAR_END = os.environ.get("HEATBENCH_COM1_FAR_END")
has_com1 = pytest.mark.skipif(not FAR_END, reason="needs the COM port of .ci/windows")
OPENING = "could not open port 'COM3': {}"
CONFIGURING = "Cannot configure port, something went wrong. Original message: {}"


@pytest.mark.parametrize(
    ("message", "inner", "cause"),
    [
        (OPENING, "PermissionError(13, 'Access is denied.', None, 5)", "in use"),
        (OPENING, "PermissionError(13, 'Akses ditolak.', None, 5)", "in use"),
        (OPENING, "FileNotFoundError(2, 'The system cannot find the file specified.', None, 2)", "no such port"),
        (OPENING, "OSError(22, 'The semaphore timeout period has expired.', None, 121)", "Bluetooth"),
        ("ClearCommError failed ({})", "PermissionError(13, 'Access is denied.', None, 5)", "unplugged"),
        ("WriteFile failed ({})", "PermissionError(13, 'The device does not recognize it.', None, 22)", "unplugged"),
        ("ReadFile failed ({})", "OSError(22, 'The device is not connected.', None, 1167)", "unplugged"),
        (CONFIGURING, "PermissionError(13, 'A device is not functioning.', None, 31)", "CH340"),
        (CONFIGURING, "OSError(22, 'The parameter is incorrect.', None, 87)", "line settings"),
    ],
)
def test_windows_errors_get_their_own_causes(message, inner, cause):
    assert cause in diagnose(serial.SerialException(message.format(inner)))


@contextmanager
def on_com1(respond):
    with socket.create_connection(("127.0.0.1", int(FAR_END))) as wire:
        wire.recv(1)  # it is this test's turn

        def play():
            with suppress(OSError):
                while data := wire.recv(4096):
                    wire.sendall(respond(data))

        threading.Thread(target=play, daemon=True).start()
        try:
            yield
        finally:
            wire.shutdown(socket.SHUT_RDWR)


@has_com1
def test_a_meter_is_recorded_through_a_com_port(recording):
    with on_com1(meter), recording(meter_rig("com1")) as run:
        logged(run, ",230.2")
    assert read_log(run.path)["V0 [V]"].median() == pytest.approx(230.2)


@has_com1
def test_a_meter_that_falls_silent_leaves_a_gap_and_is_read_again(recording):
    switched_off = threading.Event()
    with on_com1(lambda data: b"" if switched_off.is_set() else meter(data)), recording(meter_rig("COM1")) as run:
        logged(run, ",230.2")
        switched_off.set()
        logged(run, "V0: timeout")
        switched_off.clear()
        logged(run, ",230.2")


@has_com1
def test_check_says_what_to_try_on_a_silent_com_port(cli, write):
    with on_com1(lambda _: b""):
        code, output = cli("check", "--rig", write("rig.toml", meter_rig("COM1")))
    assert (code, "address and baud rate" in output) == (1, True)
