"""run.py, with a stand-in for the processes that it starts."""

import runpy
import shutil
import site
import sys

import pytest
from packaging.requirements import Requirement

from tests.support.common import ROOT


@pytest.fixture
def clone(tmp_path):
    folder = tmp_path / "José Ád"  # the UTF-8 of Á is not even valid in Windows-1252
    folder.mkdir()
    for name in ("run.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, folder)
    return folder.resolve()


def install(clone, monkeypatch, exit_codes):
    """Has run.py install, while pip exits with these codes in turn. Returns pip's command lines."""
    script = runpy.run_path(str(clone / "run.py"))
    installs = []

    def call(command, **_):
        if "venv" in command:
            (clone / ".venv/Lib/site-packages").mkdir(parents=True)
            script["PYTHON"].parent.mkdir()
            script["PYTHON"].touch()
        if "install" not in command:
            return 0
        (clone / ".venv/Lib/site-packages/_editable_impl_heatbench.pth").write_text(str(clone), encoding="utf-8")
        installs.append(" ".join(command))
        return exit_codes.pop(0)

    monkeypatch.setattr("subprocess.call", call)
    script["install"]("")
    return installs


def test_it_tries_the_tested_versions_and_then_others_and_compiles_neither(clone, monkeypatch):
    installs = install(clone, monkeypatch, [1, 0])
    assert ["-c constraints.txt" in command for command in installs] == [True, False]
    assert all("--only-binary :all:" in command for command in installs)
    assert install(clone, monkeypatch, []) == []


def test_a_failure_says_what_to_do_and_leaves_room_for_another_python(clone, monkeypatch):
    with pytest.raises(SystemExit, match=r"(?s)check the network.*install 64-bit Python.*needs no Python"):
        install(clone, monkeypatch, [1, 1])
    assert not (clone / ".venv").exists()


def test_a_folder_with_accents_is_found_in_any_code_page(clone, monkeypatch):
    install(clone, monkeypatch, [0])
    (path_file,) = clone.rglob("*.pth")
    monkeypatch.setattr("sys.path", list(sys.path))
    site.addpackage(str(path_file.parent), path_file.name, set())
    assert (path_file.read_bytes().isascii(), sys.path[-1]) == (True, str(clone))


@pytest.mark.parametrize("python", ["3.11", "3.14", "3.15"])
def test_each_python_has_one_pin_for_each_library(python):
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    in_force = [pin.name for pin in pins if not pin.marker or pin.marker.evaluate({"python_version": python})]
    assert sorted(in_force) == sorted({pin.name for pin in pins})
