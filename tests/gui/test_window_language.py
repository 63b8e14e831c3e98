"""Which language the window has, and changing it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QMessageBox

from config.errors import InputError
from config.language import VARIABLE, language
from config.manual import in_language
from config.model.channels import Channel
from daq.recording.entries import with_decimal_point
from gui.language import choose_language, use_window_language, window_language
from gui.live.demos import demo_setup
from gui.setup.draft import Draft
from gui.setup.fields import as_typed, as_written, fields_of
from reduction.workflows.templates import bench_template

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only there do variables set the system's language")


def first_window(tmp_path, *arguments):
    """What the window is like on an Indonesian computer."""
    system = {"LANGUAGE": "id", "LC_ALL": "id_ID.UTF-8", "HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path)}
    environment = {name: value for name, value in os.environ.items() if name != VARIABLE} | system
    command = [sys.executable, "-m", "tests.support.first_window", *arguments]
    root = Path(__file__).parents[2]
    done = subprocess.run(command, env=environment, cwd=root, capture_output=True, encoding="utf-8", timeout=200)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)


@on_linux
def test_the_window_follows_the_system_and_fits_a_small_screen(tmp_path):
    seen = first_window(tmp_path, "demo", "double-pipe", "--speed", "50", "--out", str(tmp_path / "run.csv"))
    assert (seen["tab"], seen["buttons"]) == ("Mulai", ["&Ya", "Batal"])
    assert ("," in seen["tile"], "." in seen["tile"], seen["ticks"]) == (True, False, ["0,5"])
    assert {tuple(size) for size in seen["sizes"]} == {(1085, 535)}


@on_linux
def test_the_option_overrules_the_system(tmp_path):
    assert first_window(tmp_path, "--language", "en") == {"tab": "Start", "buttons": ["&Yes", "Cancel"]}


@pytest.mark.parametrize(
    ("given", "saved", "system", "wanted"),
    [
        ("", "", ["jv-ID", "id-ID", "en-US"], "id"),
        ("", "", ["en-GB", "id"], "en"),
        ("", "", ["fr-FR"], "en"),
        ("", "en", ["id-ID"], "en"),
        ("", "xx", ["id-ID"], "id"),
        ("en", "id", ["id-ID"], "en"),
    ],
)
def test_the_variable_comes_before_a_saved_choice_and_that_before_the_system(monkeypatch, given, saved, system, wanted):
    monkeypatch.setenv(VARIABLE, given)
    monkeypatch.setattr(QLocale, "uiLanguages", lambda _: system)
    choose_language(saved)
    use_window_language()
    assert language() == wanted


@pytest.fixture
def started(desk, monkeypatch):
    """The windows that are started, each as its language and its arguments."""
    found = []
    monkeypatch.setattr(
        "gui.language_menu.subprocess.Popen", lambda command, env: found.append((env[VARIABLE], command[4:]))
    )
    desk.window.language_menu.aboutToShow.emit()
    return found


def test_a_choice_restarts_the_window_with_its_file(desk, started, write):
    rig = write("rig.toml", bench_template("double-pipe").text)
    desk.setup.edit(Draft.read(rig))
    desk.window.go_to(desk.setup)
    choices = desk.window.language_menu.choices
    assert (choices["en"].text(), "Indonesia" in choices["id"].text()) == ("English", True)
    choices["id"].trigger()
    assert (started, desk.window.isVisible()) == ([("id", ["gui", str(rig.resolve())])], False)


def test_a_choice_leaves_unsaved_work_open(desk, started, monkeypatch):
    draft = Draft(bench_template("double-pipe"))
    desk.setup.edit(draft)
    draft.set(("name",), "Mine")
    answers = iter([QMessageBox.StandardButton.Yes, QMessageBox.StandardButton.Cancel])
    monkeypatch.setattr(QMessageBox, "question", lambda *_: next(answers))
    desk.window.language_menu.choices["id"].trigger()
    assert (started, desk.window.isVisible(), window_language()) == ([], True, "id")


def test_a_choice_leaves_a_recording_alone(desk, started, monkeypatch):
    told = []
    monkeypatch.setattr(QMessageBox, "information", lambda *arguments: told.append(arguments[2]))
    desk.window.load(lambda: demo_setup("double-pipe", speed=20))
    desk.wait_for_rows()
    desk.window.language_menu.choices["id"].trigger()
    assert (started, desk.runner.is_recording, window_language()) == ([], True, "id")
    assert "next started" in told[0]


def test_boxes_take_both_marks_where_the_comma_is_decimal(monkeypatch):
    fields = {field.name: field for field in fields_of(Channel)}
    assert fields["accuracy"].parse("0,5 K") == "0,5 K"  # in English, for the check to refuse
    monkeypatch.setenv(VARIABLE, "id")
    assert [fields["accuracy"].parse(text) for text in ("0,2 % + 1,5 K", "0.5 K")] == ["0.2 % + 1.5 K", "0.5 K"]
    assert (fields["accuracy"].text_of("0.5 K"), fields["column"].parse("1,5 m")) == ("0,5 K", "1,5 m")
    for text in ("192.168.1.5:502", "arduino.T1", "1,2,3", "T1,T2"):
        assert as_written(text) == as_typed(text) == text
    assert [with_decimal_point(text) for text in ("1,250", "1.25", "0.125")] == ["1.250", "1.25", "0.125"]
    with pytest.raises(InputError, match="1250 W atau 1,250 W"):
        with_decimal_point("1.250 W")


def test_f1_has_a_page_in_the_language_if_there_is_one(monkeypatch):
    monkeypatch.setenv(VARIABLE, "id")
    assert [in_language(page) for page in ("tutorial.md", "operating.md")] == ["id/tutorial.md", "operating.md"]
