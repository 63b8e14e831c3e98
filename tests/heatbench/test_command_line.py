import hashlib
import json
import os
import subprocess
import sys

import pytest

import heatbench
from gui.display import explain_failure
from tests.support.common import CASE, CASE_LOG, DATA

REDUCE_CASE = ("reduce", CASE / "log.csv", "--rig", CASE / "rig.toml", "--formats", "csv", "--out")


def python(*arguments, **options):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)


def imported_by(*arguments):
    process = python("-X", "importtime", "-m", "heatbench", *arguments)
    assert process.returncode == 0
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in process.stderr.splitlines()}


def test_help_loads_nothing_heavy():
    loaded = imported_by("--help")
    assert "typer" in loaded
    assert not loaded & {"CoolProp", "PySide6", "pyqtgraph", "pandas", "numpy"}


def test_reprocessing_loads_neither_qt_nor_what_is_slow_to_start(tmp_path):
    loaded = imported_by(*REDUCE_CASE, tmp_path, "--formats", "csv")
    assert loaded & {"CoolProp", "PySide6", "pint", "scipy", "matplotlib"} == {"CoolProp"}


def test_reduce_prints_a_table_and_says_where_its_numbers_came_from(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    code, output = cli(*REDUCE_CASE, tmp_path)
    assert code == 0
    assert "1112 ± 41" in output
    assert "0.1848 ± 0.0078" in output
    provenance = json.loads((tmp_path / "provenance.json").read_text(encoding="utf-8"))
    assert provenance["inputs"][0]["sha256"] == hashlib.sha256((CASE / "log.csv").read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("reduce", "absent.csv", "--out", "out"), "absent.csv: cannot read"),
        (("reduce", CASE / "log.csv", "--out", "out"), "--rig"),
        (("reduce", CASE / "log.csv", "--rig", CASE / "log.csv", "--out", "out"), "not valid TOML"),
        ((*REDUCE_CASE, CASE / "log.csv"), "need a folder"),
        (("record", "--rig", CASE / "rig.toml"), "channels.T_hot_in.source: An analysis needs this channel"),
        (("demo", "doublepipe"), 'Did you mean "double-pipe"'),
        (("demo", "--speed", "0"), "--speed"),
        (("demo", "--duration", "30"), "--duration"),
        (("demo", "--out", CASE / "log.csv"), "never overwrites"),
    ],
)
def test_bad_input_exits_with_2(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    code, output = cli(*arguments)
    assert (code, message in output, "Traceback" in output) == (2, True, False)
    assert not list(tmp_path.iterdir())


def test_debug_adds_the_traceback_and_keeps_the_exit_code(cli):
    code, output = cli("reduce", "absent.csv", "--out", "out", "--debug")
    assert (code, output.count("Traceback"), "Error: absent.csv: cannot read" in output) == (2, 1, True)


def test_results_never_replace_a_log(cli, write, tmp_path):
    run = write("points.csv", (DATA / "formats" / "run-1.csv").read_bytes())
    assert cli(*REDUCE_CASE, tmp_path)[0] == 2
    assert run.read_bytes() == (DATA / "formats" / "run-1.csv").read_bytes()


def test_a_failed_reduction_leaves_earlier_results_whole(cli, write, tmp_path):
    out = tmp_path / "out"
    cli(*REDUCE_CASE, out)
    before = {path: path.read_bytes() for path in out.iterdir()}
    assert cli("reduce", write("bad.csv", CASE_LOG + "1,2,3,4,5,6,7\n"), *REDUCE_CASE[2:], out)[0] == 2
    assert {path: path.read_bytes() for path in out.iterdir()} == before


@pytest.mark.skipif(sys.platform in ("win32", "darwin"), reason="there is always a display")
def test_with_no_display_the_demo_says_so_and_uses_the_terminal(cli, monkeypatch, documents):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    code, output = cli("demo", "--speed", "max", "--duration", "1min")
    assert code == 0
    assert all(text in output for text in ("no display", "simulated", "W/m²/K", "60 rows"))
    assert len(list(documents.glob("simulated-*.csv"))) == 1
    assert cli()[0] == 1


def test_a_missing_qt_library_is_named():
    output = 'cannot load: "libqxcb.so: (libxcb-cursor.so.0: cannot open shared object file: No such file)"'
    assert "apt install libxcb-cursor0" in explain_failure(output)


def test_a_legacy_code_page_does_not_break_the_table(tmp_path):
    process = python("-m", "heatbench", *REDUCE_CASE, tmp_path, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (process.returncode, "1176" in process.stdout) == (0, True)


def test_a_user_s_own_config_module_is_named(write):
    write("config.py", "")
    assert 'hides the "config" package' in python(write("thesis.py", "import heatbench")).stderr


def test_every_public_name_exists():
    assert [getattr(heatbench, name).__name__ for name in heatbench.__all__] == heatbench.__all__
