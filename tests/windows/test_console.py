"""The command line in Windows's console, in its pipes, and with neither."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from heatbench.cli import main
from tests.support.common import read_log
from tests.support.wires import meter, meter_rig, on_socket, port_of


@pytest.mark.skipif(sys.platform != "win32", reason="needs a Windows console")
def test_accents_and_arrows_can_be_typed_and_ctrl_c_closes_the_log(write, tmp_path):
    log = tmp_path / "run.csv"
    with on_socket(meter) as server:
        rig = write("rig.toml", meter_rig(port_of(server)))
        operator = subprocess.run(
            [sys.executable, Path(__file__).with_name("operator_at_console.py"), rig, log],
            creationflags=subprocess.CREATE_NO_WINDOW,  # a console of its own, so that Ctrl-C spares pytest
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=240,
        )
    assert operator.returncode == 0, operator.stderr
    assert [event for event in read_log(log)["event"] if "note" in event] == ["note: voilà 40 °C"]


def test_the_demo_ends_though_its_input_is_an_open_and_silent_pipe(tmp_path):
    log = tmp_path / "run.csv"
    command = [sys.executable, "-m", "heatbench", "demo", "--headless", "--speed", "max", "--duration", "5min"]
    with subprocess.Popen([*command, "--out", log], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as demo:
        try:
            assert demo.wait(120) == 0
        finally:
            demo.kill()
    assert len(read_log(log)) >= 300


def exit_code(monkeypatch, *arguments):
    monkeypatch.setattr("sys.argv", ["heatbench", *arguments])
    with pytest.raises(SystemExit) as stopped:
        main()
    return stopped.value.code


def test_piped_output_keeps_what_the_code_page_lacks(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr("sys.stderr", pipe)
    monkeypatch.delitem(os.environ, "PYTHONIOENCODING", raising=False)
    exit_code(monkeypatch, "check", "--rig", "ε.toml")
    assert "ε.toml" in pipe.buffer.getvalue().decode("utf-8")


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [(["gui"], ["DLL load failed"]), (["gui", "a", "b"], ["extra argument"]), (["--version"], [])],
)
def test_with_no_console_an_error_is_shown_in_a_box(monkeypatch, arguments, shown):
    def fail(*_):
        raise ImportError("DLL load failed")

    boxes = []
    monkeypatch.setattr("heatbench.cli.faults.show_message_box", boxes.append)
    monkeypatch.setattr("heatbench.cli.commands.why_no_window", lambda: None)
    monkeypatch.setattr("heatbench.cli.commands.open_window", fail)
    monkeypatch.setattr("sys.stdout", None)  # as under pythonw
    monkeypatch.setattr("sys.stderr", None)
    assert bool(exit_code(monkeypatch, *arguments)) == bool(shown)
    assert all(words in box for words, box in zip(shown, boxes, strict=True))
