import os
import subprocess
import sys
from pathlib import Path

import pytest

import heatbench
from tests.support.common import CASE, CASE_LOG, ROOT

REDUCE_CASE = ("reduce", CASE / "log.csv", "--rig", CASE / "rig.toml", "--formats", "csv", "--out")


def faulty_step(*_):
    raise ZeroDivisionError("planted")


def run_script(write, text, *arguments):
    """Runs the command line in a process of its own, where no test runner's hooks stand."""
    script = write("script.py", f"{text}\nif __name__ == '__main__':\n    from heatbench.cli import main\n    main()\n")
    command = [sys.executable, *map(str, (script, *arguments))]
    return subprocess.run(command, capture_output=True, encoding="utf-8", env={**os.environ, "PYTHONPATH": str(ROOT)})


@pytest.mark.parametrize("debug", [False, True])
def test_a_fault_is_logged_and_its_message_names_the_file(cli, monkeypatch, diagnostic_log, debug):
    monkeypatch.setattr("heatbench.cli.probing.attached_ports", faulty_step)
    code, output = cli("ports", *["--debug"] * debug)
    assert (code, str(diagnostic_log) in output, "in faulty_step" in output) == (1, True, debug)
    logged = diagnostic_log.read_text(encoding="utf-8")
    for expected in ("heatbench ports", sys.version.split()[0], "pandas ", "in faulty_step", "Error: planted"):
        assert expected in logged


THREAD_AND_SLOT = """
import sys, threading, heatbench.cli.probing

def faulty_step():
    raise ZeroDivisionError

def ports():
    thread = threading.Thread(target=faulty_step, name="sampler")
    thread.start()
    thread.join()
    for tick in range(3):
        try:
            {}["slot"]
        except KeyError:
            sys.excepthook(*sys.exc_info())  # as Qt does
    return []

heatbench.cli.probing.attached_ports = ports
"""


@pytest.mark.parametrize("debug", [False, True])
def test_what_no_thread_catches_is_logged_once(write, diagnostic_log, debug):
    process = run_script(write, THREAD_AND_SLOT, "ports", *["--debug"] * debug)
    logged = diagnostic_log.read_text(encoding="utf-8")
    assert ('"sampler" failed' in logged, "in faulty_step" in logged, logged.count("KeyError")) == (True, True, 1)
    assert (process.stderr.count(str(diagnostic_log)), process.stderr.count("Traceback")) == (2, 2 * debug)


FAULT_IN_OTHER_PROCESSES = """
import os, heatbench.batch

def faulty_step(*_):
    raise ZeroDivisionError

os.cpu_count = lambda: 2
if __name__ != "__main__":
    heatbench.batch.reduce_log = faulty_step
"""


def test_a_traceback_comes_from_a_batch_s_other_process(write, tmp_path, diagnostic_log):
    logs = [write(f"{number}.csv", CASE_LOG) for number in range(8)]
    options = (*REDUCE_CASE[2:], tmp_path / "out", "--debug")
    process = run_script(write, FAULT_IN_OTHER_PROCESSES, "reduce", *logs, *options)
    assert "in faulty_step" in diagnostic_log.read_text(encoding="utf-8")
    assert ("in faulty_step" in process.stderr, str(diagnostic_log) in process.stdout) == (True, True)


def test_the_python_interface_writes_no_file_even_after_a_command(cli, monkeypatch, diagnostic_log, caplog):
    cli("--version")
    diagnostic_log.unlink()
    monkeypatch.setattr("heatbench.batch.reduce_log", faulty_step)
    batch = heatbench.reduce_batch(CASE / "log.csv", CASE / "rig.toml")
    assert batch.failures["log"].endswith("ZeroDivisionError('planted').")
    assert ("in faulty_step" in caplog.text, diagnostic_log.exists()) == (True, False)


def test_the_log_is_in_the_user_s_log_folder(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("platformdirs.user_log_path", lambda name, appauthor: tmp_path / name)
    monkeypatch.delenv("HEATBENCH_LOG_DIR")
    cli("--version")
    assert "heatbench --version" in (tmp_path / "heatbench" / "heatbench.log").read_text(encoding="utf-8")


def test_a_log_that_cannot_be_written_disturbs_nothing(cli, monkeypatch, write, tmp_path):
    monkeypatch.setenv("HEATBENCH_LOG_DIR", str(write("a-file", "") / "logs"))
    code, output = cli(*REDUCE_CASE, tmp_path / "out")
    assert (code, "Error" in output) == (0, False)
    monkeypatch.setattr("heatbench.cli.probing.attached_ports", faulty_step)
    code, output = cli("ports")
    assert (code, "--debug prints" in output, "heatbench.log" in output) == (1, True, False)


@pytest.fixture
def full_log(diagnostic_log):
    diagnostic_log.parent.mkdir()
    diagnostic_log.write_bytes(b"x" * 1_000_000)
    older = diagnostic_log.with_name("heatbench.log.1")
    older.write_bytes(b"older")
    return diagnostic_log, older


def test_a_full_log_replaces_the_older_one(cli, full_log):
    log, older = full_log
    cli("--version")
    assert (older.stat().st_size, log.stat().st_size < 1000) == (1_000_000, True)


def test_a_full_log_that_windows_will_not_rename_is_added_to(cli, full_log, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "The process cannot access the file because it is being used by another process")

    log, older = full_log
    monkeypatch.setattr(Path, "replace", refuse)
    code, output = cli("--version")
    assert (code, "Error" in output, older.read_bytes()) == (0, False, b"older")
    assert log.read_text(encoding="utf-8").endswith("heatbench --version\n")
