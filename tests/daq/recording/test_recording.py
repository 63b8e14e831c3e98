import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest

import heatbench
from tests.support.common import read_log, wait_for
from tests.support.wires import logged, meter, meter_rig, on_pty, on_socket, port_of, posix, pymodbus_server

GAUGE = '[channels.P]\nsource = "manual"\nunit = "psig"\n'


@contextmanager
def record_command(rig, log, *options):
    command = [sys.executable, "-m", "heatbench", "record", "--rig", rig, "--out", log, *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_refused_register_is_an_empty_cell(recording):
    with (
        pymodbus_server([1, 2], "tcp") as number,
        recording(meter_rig(f"tcp://127.0.0.1:{number}", register=50)) as run,
    ):
        logged(run, "V0: refused")
        assert "no such register" in run.problems[0]
    assert read_log(run.path)["V0 [V]"].isna().all()


@posix
def test_record_through_a_serial_port(cli, write, tmp_path):
    with on_pty(meter) as server:
        rig = write("rig.toml", meter_rig(server.name))
        code, output = cli("record", "--rig", rig, "--out", tmp_path / "r.csv", "--duration", "1s", "--notes", "hi")
    log = read_log(tmp_path / "r.csv")
    assert (code, list(log.columns)) == (0, ["time", "elapsed [s]", "V0 [V]", "status", "event"])
    assert log["V0 [V]"].median() == pytest.approx(230.2)
    assert "V0 230.2 V" in output
    assert "[bold]meter" in output
    assert cli("reduce", tmp_path / "r.csv", "--out", tmp_path / "out")[0] == 0


def test_a_failing_reduction_does_not_stop_the_recording(recording, monkeypatch):
    monkeypatch.setattr("reduction.engine.reducer.Reducer.reduce", lambda *_: 1 / 0)
    with on_socket(meter) as server, recording(meter_rig(port_of(server))) as run:
        wait_for(lambda: run.rows_written > 3)
    batches = run.take()
    assert run.error is None
    assert sum(len(batch.rows) for batch in batches) == len(read_log(run.path))
    assert "ZeroDivisionError" in batches[0].problem


@posix
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 0), ("SIGKILL", -9)])
def test_an_interrupted_or_killed_run_keeps_every_row_that_it_showed(write, tmp_path, name, code):
    log = tmp_path / "run.csv"
    with on_socket(meter) as server, record_command(write("rig.toml", meter_rig(port_of(server))), log) as process:
        shown = next(line for line in process.stdout if "230.2" in line and not line.startswith("0:00:00"))
        process.send_signal(getattr(signal, name))
        process.communicate(timeout=20)
    assert process.returncode == code
    samples = heatbench.reduce(log).samples
    assert samples["elapsed [s]"].max() >= int(shown[5:7])
    assert samples["V0 [V]"].max() == pytest.approx(230.2)


def test_a_typed_value_stands_until_the_next(recording):
    with recording(meter_rig() + GAUGE) as run:
        logged(run, ",,P: not-entered,")
        for text, value in (("P=30", ",30.0,,"), ("p = 1 barg", ",14.50377")):
            run.entries.enter(text)
            rows = run.rows_written
            wait_for(lambda rows=rows: run.rows_written > rows + 3)
            logged(run, value)
        for slip in ("Q = 3", "P = 3 kg", "P = 3,500", "P = 2 bar", "31.5"):
            with pytest.raises(heatbench.InputError):
                run.entries.enter(slip)
        run.entries.enter("=valve #2; gap: open")
    log = read_log(run.path)
    events = ["entered: P = 30 psig", "entered: P = 14.5038 psig", "note: =valve #2, gap: open"]
    assert list(log["event"][log["event"] != ""]) == events
    assert np.unique(log["P [psig]"].dropna()) == pytest.approx([14.50377, 30])


def test_values_come_from_the_command_line_and_standard_input(write, tmp_path):
    log, rig = tmp_path / "run.csv", write("rig.toml", meter_rig() + GAUGE)
    with record_command(rig, log, "--set", "P=30", "--duration", "3s") as process:
        next(line for line in process.stdout if "P 30" in line)
        output, _ = process.communicate("P = 31\nP = x\n", timeout=20)
    assert "Not logged" in output
    assert list(read_log(log)["P [psig]"].iloc[[0, -1]]) == [30, 31]
