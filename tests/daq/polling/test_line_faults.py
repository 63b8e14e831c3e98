"""What goes wrong with instruments and ports, really injected."""

import itertools
import os
import time

import pytest

from daq.links.link import AdapterMissingError
from daq.links.usb import AdapterTracker, AttachedPort
from daq.modbus.frames import Reply, Request, encode_reply
from tests.support.common import read_log, wait_for
from tests.support.wires import ANSWER, ASK, device_rig, logged, meter, meter_rig, on_pty, on_socket, port_of, posix

pytestmark = posix


def lutron(tenths, unit=b"01"):
    return b"\x0241" + unit + b"01" + b"%08d\r" % tenths


@pytest.fixture
def usb(monkeypatch):
    """The system's list of adapters, to plug into and pull from."""
    plugged = []
    monkeypatch.setattr("daq.links.usb.attached_ports", lambda: list(plugged))
    return plugged


def ftdi(name, serial="A1", socket="1-1"):
    return AttachedPort(name, "", 0x0403, 0x6001, serial, socket)


@pytest.mark.parametrize("by_identity", [True, False])
def test_an_adapter_is_pulled_and_returns_under_another_name(recording, usb, by_identity):
    pulled = on_pty(meter)
    usb.append(ftdi(pulled.name))
    port = "usb:0403:6001:A1" if by_identity else pulled.name
    with on_pty(meter) as other, on_pty(meter) as returned, recording(meter_rig(port, other.name)) as run:
        with pulled:
            logged(run, ",230.20001,230.20001,")
        usb.clear()
        logged(run, ",,230.20001,V0: disconnected")
        wait_for(lambda: "unplugged" in "".join(run.problems))
        assert not os.path.lexists(pulled.name)
        usb.append(ftdi(returned.name))
        logged(run, ",230.20001,230.20001,")
    log = read_log(run.path)
    assert (log["V0 [V]"].isna() == log["status"].str.contains("V0")).all()


def test_twin_adapters_are_never_confused(usb):
    usb += [ftdi("A", None, "1-1"), ftdi("B", None, "1-2")]
    with pytest.raises(AdapterMissingError, match="fits A and B"):
        AdapterTracker("usb:0403:6001").current_name()
    tracker = AdapterTracker("A")
    assert tracker.current_name() == "A"
    usb[:] = [ftdi("A", None, "1-2")]
    with pytest.raises(AdapterMissingError, match="same USB socket"):
        tracker.current_name()
    usb.append(ftdi("C", None, "1-1"))
    assert tracker.current_name() == "C"


def test_a_device_that_is_absent_at_the_start(recording, tmp_path):
    link = tmp_path / "ttyBench"
    with recording(meter_rig(link)) as run:
        logged(run, "V0: disconnected")
        assert "no such port" in wait_for(lambda: run.problems)[0]
        with on_pty(meter) as server:
            link.symlink_to(server.name)
            logged(run, ",230.20001,")


def test_a_socket_that_closes_and_opens(recording):
    with on_socket(meter) as server:
        pass
    with recording(meter_rig(port_of(server))) as run:
        for _ in range(2):
            logged(run, ",,V0: disconnected")
            with on_socket(meter, server.number):
                assert logged(run, ",230.2")


def test_silent_and_garbled_devices_leave_another_port_recording(recording):
    with (
        on_pty(meter) as good,
        on_pty() as silent,
        on_pty(lambda _: ANSWER[:-1] + b"\0") as garbled,
        recording(meter_rig(good.name, silent.name, garbled.name)) as run,
    ):
        logged(run, "V1: timeout")
        logged(run, "V2: bad-reply")
        wait_for(lambda: run.rows_written >= 20)  # so that a slow start is a small share
    log = read_log(run.path)
    assert log["V0 [V]"].notna().mean() > 0.8
    assert log[["V1 [V]", "V2 [V]"]].isna().all(axis=None)


@pytest.mark.parametrize("delay", [None, 0.2])
def test_a_dead_or_slow_device_is_backed_off_on_its_bus(recording, delay):
    asked = []

    def bus(data):
        asked.append(data[0])
        if data[0] == 2 and delay:
            time.sleep(delay)
            return encode_reply(Request(2, 4, 0, 2), Reply((0x4000, 0)), "rtu")
        return meter(data)

    with on_pty(bus) as server, recording(meter_rig(server.name, server.name)) as run:
        wait_for(lambda: asked.count(2) >= 3)
    log = read_log(run.path)
    assert asked.count(1) > 2 * asked.count(2)
    assert set(log["V1 [V]"].dropna()) == ({2.0} if delay else set())


def test_a_late_reply_is_not_taken_for_the_next_device_s(recording):
    """The first device's answer arrives only once the second has been asked, and ahead of that one's."""

    def bus(data):
        return ANSWER + encode_reply(Request(2, 4, 0, 2), Reply((0x4000, 0)), "rtu") if data[0] == 2 else b""

    with on_pty(bus) as server, recording(meter_rig(server.name, server.name)) as run:
        logged(run, ",,2.0,V0: timeout")
    assert set(read_log(run.path)["V1 [V]"].dropna()) == {2.0}


def test_a_late_reply_is_not_taken_for_the_next_register_s(recording):
    delays = itertools.chain([0.4], itertools.repeat(0))

    def sdm120(data):
        time.sleep(next(delays))
        return ANSWER if data == ASK else bytes.fromhex("01 04 04 44 9C 50 00 13 5A")

    with on_pty(sdm120) as server:
        rig = device_rig("sdm120", server.name, {"voltage": "V", "power": "W"}, 'timeout = "0.3 s"')
        with recording(rig) as run:
            logged(run, "timeout")
            logged(run, ",230.20001,1250.5,")
    log = read_log(run.path)
    assert (set(log["c0 [V]"].dropna()), set(log["c1 [W]"].dropna())) == ({230.20001}, {1250.5})


def test_an_adapter_that_echoes(recording):
    with (
        on_pty(lambda data: data + meter(data)) as server,
        recording(meter_rig(server.name, extra="echo = true")) as run,
    ):
        assert logged(run, ",230.20001,")


def test_an_arduino_s_start_is_waited_out(recording):
    lines = itertools.chain([b"T=85.00\r\n"] * 5, itertools.repeat(b"\r\nT=21.50\r\n"))
    started = []

    def sketch():
        return next(lines) if started else b""

    with on_pty(emit=sketch) as server, recording(device_rig("text-lines", server.name, {"T": "C"})) as run:
        started.append(True)
        logged(run, "c0: starting")
        logged(run, ",21.5,")
    assert set(read_log(run.path)["c0 [C]"].dropna()) == {21.5}


def test_a_stream_gives_its_newest_reading_and_no_backlog(recording):
    """Far more bytes pass between two rows than the port's buffer holds."""
    sent = []

    def stream():
        sent.append(len(sent))
        return lutron(sent[-1]) * 64

    with on_pty(emit=stream) as server:
        rig = device_rig("lutron", server.name, {"ch1": "C"}).replace('"0.1 s"', '"2 s"')
        with recording(rig) as run:
            wait_for(lambda: run.rows_written > 1)
            newest = sent[-1]
    assert read_log(run.path)["c0 [C]"][1] * 10 > 0.75 * newest


def test_a_stream_that_stops_or_changes_its_unit(recording):
    frame = [lutron(770, b"02")]
    with on_pty(emit=lambda: frame[0]) as server:
        rig = device_rig("lutron", server.name, {"ch1": "degC"}, 'stale_after = "0.3 s"')
        with recording(rig) as run:
            for frame[0], expected in (
                (lutron(770, b"02"), ",25.0,"),
                (b"", ",,c0: stale"),
                (lutron(30, b"08"), ",,c0: wrong-unit"),
                (lutron(251), ",25.1,"),
            ):
                assert logged(run, expected)


def test_an_instrument_frozen_at_its_last_value(recording):
    with on_pty(meter) as server, recording(meter_rig(server.name, extra='frozen_after = "0.5 s"')) as run:
        logged(run, ",230.20001,")
        assert logged(run, ",,V0: stale")


def test_a_loose_probe_s_wild_value_is_logged_but_not_used(recording):
    with on_pty(meter) as server, recording(meter_rig(server.name) + "range = [0, 100]") as run:
        logged(run, ",230.20001,")
    batch = run.take()[-1]
    assert (list(batch.rejected), str(batch.columns["V0 [V]"][-1])) == (["V0"], "nan")
