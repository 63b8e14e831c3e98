"""Windows's rules for files. Where one can be imitated, its test runs on every system."""

import codecs
import errno
import os
import shutil
import sys
import threading
from pathlib import Path, PureWindowsPath

import pandas as pd
import pytest

import heatbench
from config.file_names import refuse_unusable, usable_name
from daq.recording.logfile import LogFile
from reduction.logs.sources.run_parts import own_preamble
from reduction.output.folder import results_folder
from reduction.output.table_files import append_csv
from tests.support.common import CASE, read_log, wait_for
from tests.support.wires import meter_rig


@pytest.fixture
def on_windows(monkeypatch, tmp_path):
    monkeypatch.setattr("config.file_names.ON_WINDOWS", True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("on_windows")
def test_names_that_windows_does_not_take_are_changed_and_no_others():
    changed = {"aux": "aux_", "CON.stations.csv": "CON_.stations.csv", "com1 .csv": "com1_ .csv", "day 1 ": "day 1"}
    changed |= {"a.": "a", "12:30?": "12-30-", "...": "_"}
    assert {name: usable_name(name) for name in changed} == changed
    kept = ["auxiliary.csv", "1-aux.svg", "com10", "day 1 .csv", "José", ".cache"]
    assert list(map(usable_name, kept)) == kept
    for path in (r"C:\runs\..\a.csv", r"\\server\share\a.csv", "D:a.csv", r"\\?\C:\a.csv", "."):
        refuse_unusable(PureWindowsPath(path))


@pytest.mark.usefixtures("on_windows")
@pytest.mark.parametrize(
    "command",
    [
        ["demo", "--headless", "--speed", "max", "--duration", "5s", "--out"],
        ["reduce", CASE / "log.csv", "--rig", CASE / "rig.toml", "--out"],
        ["convert", CASE / "log.csv", "--out"],
        ["init", "double-pipe", "--out"],
        ["init", "study", "--example", "condenser", "--out"],
    ],
    ids=lambda command: " ".join(word for word in command[:2] if isinstance(word, str)),
)
def test_a_name_with_a_colon_is_refused_before_anything_is_written(cli, command):
    code, output = cli(*command, "run 12:30.csv")
    assert (code, 'Write "run 12-30.csv"' in output, list(Path().iterdir())) == (2, True, [])


@pytest.mark.usefixtures("on_windows")
def test_the_table_of_an_analysis_named_like_a_device_is_a_file(tmp_path):
    with results_folder(tmp_path) as folder:
        folder.file("aux.stations.csv").write_bytes(b"1")
    assert [path.name for path in tmp_path.iterdir()] == ["aux_.stations.csv"]


@pytest.mark.usefixtures("on_windows")
def test_a_log_whose_name_ends_in_a_space_gets_a_folder_of_its_own(cli):
    logs = [shutil.copy(CASE / "log.csv", name) for name in ("day 1 .csv", "day 2.csv")]
    assert cli("reduce", *logs, "--rig", CASE / "rig.toml", "--formats", "csv", "--out", "out")[0] == 0
    assert sorted(path.parent.name for path in Path("out").glob("*/points.csv")) == ["day 1", "day 2"]


def publish(path, text):
    with results_folder(path) as folder:
        for name in ("a.csv", "b.csv", f"only-{text}.csv"):
            folder.file(name).write_text(text, encoding="utf-8")
        listed = f'{{"files": ["a.csv", "b.csv", "only-{text}.csv"]}}'
        folder.file("provenance.json").write_text(listed, encoding="utf-8")


@pytest.mark.parametrize("held", ["b.csv", "only-old.csv", "provenance.json"])
def test_a_result_that_a_reader_holds_leaves_all_the_earlier_ones(tmp_path, monkeypatch, held):
    publish(tmp_path, "old")
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    replace = Path.replace

    def as_on_windows(source, target):
        if held in (source.name, target.name):
            raise PermissionError(errno.EACCES, "in use", str(source), None, str(target))
        return replace(source, target)

    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", as_on_windows)
    with (tmp_path / held).open("rb"), pytest.raises(heatbench.HeatbenchError, match=rf"{held}: .*Close the file"):
        publish(tmp_path, "new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    monkeypatch.setattr(Path, "replace", replace)
    publish(tmp_path, "new")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "b.csv", "only-new.csv", "provenance.json"]


@pytest.mark.parametrize(
    ("number", "remedy"), [(errno.ENOSPC, "Free some disk space"), (errno.EACCES, "Name another"), (errno.EIO, "Name")]
)
def test_excel_is_not_blamed_for_other_failures(tmp_path, number, remedy):
    with pytest.raises(heatbench.HeatbenchError, match=remedy) as raised, results_folder(tmp_path) as folder:
        raise OSError(number, os.strerror(number), str(folder.file("points.csv")))
    assert "Excel" not in str(raised.value)


@pytest.mark.parametrize(
    ("heading", "notes", "has_mark"),
    [("T [degC]", ["", "b"], False), ("T [°C]", ["a", "b"], True), ("T [K]", ["a", "40 °C", "ε"], True)],
)
def test_a_csv_file_has_a_byte_order_mark_just_when_excel_needs_one(tmp_path, heading, notes, has_mark):
    path = tmp_path / "a.csv"
    for note in notes:
        append_csv(path, pd.DataFrame({heading: [1.5], "note": [note]}))
    assert (path.read_bytes().startswith(codecs.BOM_UTF8), path.read_bytes().count(codecs.BOM_UTF8)) == (has_mark,) * 2
    assert pd.read_csv(path).fillna("").to_dict("list") == {heading: [1.5] * len(notes), "note": notes}


def test_a_run_log_with_a_degree_sign_has_the_mark_and_still_opens(recording):
    with recording(meter_rig() + '[channels.T]\nsource = "manual"\nunit = "°C"\n') as run:
        pass
    assert run.path.read_bytes().startswith(codecs.BOM_UTF8 + b"# heatbench run log\n")
    assert list(read_log(run.path))[:3] == ["time", "elapsed [s]", "T [°C]"]
    assert "°C" in own_preamble(run.path).rig_text
    assert len(heatbench.reduce(run.path).samples) == run.rows_written


def test_a_slow_sync_does_not_hold_the_handle_that_rows_are_written_to(tmp_path, monkeypatch):
    """Windows locks a handle while it syncs, and a duplicate shares that lock, as it does its position."""
    syncing = []
    release = threading.Event()
    monkeypatch.setattr(os, "fsync", lambda handle: (syncing.append(handle), release.wait(20)))
    log = LogFile(tmp_path / "run.csv")
    try:
        log.append(b"1\n")
        handle = wait_for(lambda: syncing)[0]
        log.append(b"2\n")
        assert os.path.samestat(os.fstat(handle), log.path.stat())
        assert (log.path.read_bytes(), os.lseek(handle, 0, os.SEEK_CUR)) == (b"1\n2\n", 0)
    finally:
        release.set()
        log.close()
