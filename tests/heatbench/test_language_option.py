"""--language: where it may stand, and what it changes and leaves alone."""

import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

import sample_logs
from config.language import VARIABLE
from heatbench.cli.language_option import opens_window, split_language
from reduction.output.formatting import localised_equation, with_uncertainty

SAMPLE = Path(sample_logs.__path__[0]) / "double-pipe-table"


def heatbench(*arguments):
    """What a command prints, in a process of its own on an Indonesian system."""
    environment = {name: value for name, value in os.environ.items() if name != VARIABLE} | {"LANGUAGE": "id"}
    command = [sys.executable, "-m", "heatbench", *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", check=True).stdout


@pytest.mark.parametrize(
    ("line", "code", "others"),
    [
        ("--language id reduce a.csv", "id", "reduce a.csv"),
        ("reduce --language=ID a.csv", "id", "reduce a.csv"),
        ("reduce a.csv --language", "", "reduce a.csv"),
        ("reduce -- --language", None, "reduce -- --language"),
    ],
)
def test_it_may_stand_anywhere(line, code, others):
    assert split_language(line.split()) == (code, others.split())


def test_only_a_line_that_asks_for_a_window_takes_the_windows_language():
    assert all(opens_window(line.split()) for line in ("", "gui rig.toml", "manual", "demo --speed 10"))
    assert not any(opens_window(line.split()) for line in ("--help", "demo --headless", "demo --list", "reduce gui"))


def test_an_unknown_language_is_refused_with_the_choices(cli):
    assert cli("ports", "--language", "xx") == (2, 'Error: --language: there is no language "xx". Write en or id.\n')


def test_help_is_translated_only_when_asked():
    assert "Tampilkan versi." in heatbench("--help", "--language", "id")
    assert "Show the version." in heatbench("--help")


def test_an_amount_keeps_its_numbers_and_an_equation_its_arguments(monkeypatch):
    monkeypatch.setenv(VARIABLE, "id")
    shown = with_uncertainty(1.2345, 0.021)
    assert (shown, shown.value, shown.u95) == ("1,234 ± 0,021", 1.2345, 0.021)
    assert localised_equation("max(1.5, 2) × min(3,4)^0.8") == "max(1,5; 2) × min(3;4)^0,8"


def test_people_read_indonesian_and_programs_read_the_same_files(tmp_path):
    english, indonesian = tmp_path / "en", tmp_path / "id"
    command = ["reduce", SAMPLE / "log.csv", "--rig", SAMPLE / "rig.toml", "--formats", "csv,xlsx,html,docx"]
    heatbench(*command, "--out", english)
    assert re.search(r"\d,\d+ ± \d,\d", heatbench(*command, "--out", indonesian, "--language=id"))

    before, after = (json.loads((folder / "provenance.json").read_bytes()) for folder in (english, indonesian))
    assert (after["files"], after.keys(), after["log"].keys()) == (before["files"], before.keys(), before["log"].keys())
    for table in english.glob("*.csv"):
        assert (indonesian / table.name).read_bytes() == table.read_bytes()

    page = (indonesian / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ('lang="id"', "Tabel 1.", "Gambar 1.", "Suhu masuk panas"))
    assert not re.search(r"<td>[^<]*\d\.\d", page)
    with zipfile.ZipFile(indonesian / "report.docx") as document:
        assert set(re.findall(rb"SEQ (\w+)", document.read("word/document.xml"))) == {b"Tabel", b"Gambar"}
        assert b'w:val="id-ID"' in document.read("word/styles.xml")
    ticks = "".join(path.read_text(encoding="utf-8") for path in indonesian.glob("figures/*.svg"))
    assert re.search(r"<!-- \d+,\d+ -->", ticks)
    assert not re.search(r"<!-- \d+\.\d+ -->", ticks)

    old, new = (openpyxl.load_workbook(folder / "results.xlsx") for folder in (english, indonesian))
    assert list(new["points"].values) == list(old["points"].values)

    def numbers(sheet):
        return [(cell.value, cell.number_format) for row in sheet for cell in row if isinstance(cell.value, float)]

    assert numbers(new["Hasil"]) == numbers(old["Results"]) != []
