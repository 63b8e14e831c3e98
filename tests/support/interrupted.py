"""A bench of gauges alone, and a recording of it in another process that is killed."""

import os
import subprocess
import sys
from contextlib import contextmanager

import platformdirs

from tests.support.common import wait_for

GAUGES = """format = 1
name = "Teaching bench"
acquisition.interval = "0.1 s"
steady.window = "2 s"
channels.F = { source = "manual", unit = "L/min" }
channels.T = { source = "manual", unit = "degC", alarm.high = 90 }
"""
# The child keeps its settings where this test does, on any system.
_RECORD = """
import pathlib, sys, platformdirs
settings = pathlib.Path(sys.argv.pop(1))
platformdirs.user_config_path = lambda _: settings
from heatbench.cli import main
main()
"""


@contextmanager
def recording_until_killed(rig, log, typed=""):
    """Has `heatbench record` running for the length of a with block, and then kills it as kill -9 does."""
    options = [
        "--rig",
        rig,
        "--out",
        log,
        "--name",
        "Fouled tube",
        "--operator",
        "Operator A",
        "--purpose",
        "=U, fouled",
    ]
    command = [sys.executable, "-c", _RECORD, platformdirs.user_config_path("heatbench"), "record", *options]
    command += ["--set", "F=2", "--set", "T=60"]
    with subprocess.Popen(list(map(os.fspath, command)), stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as child:
        try:
            wait_for(lambda: log.exists() and log.read_bytes().count(b",2.0,60.0,") >= 5, seconds=60)
            child.stdin.write(f"{typed}\nlast words\n".encode())
            child.stdin.flush()
            wait_for(lambda: b"last words" in log.read_bytes())
            yield
        finally:
            child.kill()
