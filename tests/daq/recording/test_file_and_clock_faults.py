"""What goes wrong with disks and clocks, really injected."""

import os
import signal
import subprocess
import sys
import threading
from datetime import UTC, datetime, timedelta, timezone

import pytest

import heatbench
from config.runlog import Preamble, Row
from daq.polling.wiring import load_wiring
from daq.recording.entries import OperatorEntries
from daq.recording.logwriter import LogWriter, UnsavedRowsError
from daq.recording.recorder import Bench, Recorder
from tests.daq.recording.test_recording import GAUGE, record_command
from tests.support.common import read_log, rig_from, wait_for
from tests.support.wires import meter_rig, posix

RIG = 'format = 1\nchannels.T = { source = "manual", unit = "K" }\n'
START = datetime(2026, 3, 29, 0, 55, tzinfo=UTC)


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=32k", "tmpfs", disk]
    if sys.platform != "linux" or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("filling a disk needs the right to mount a small one")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def writer_at(path, *fallback_folders):
    return LogWriter(path, Preamble(RIG, "today", "1"), ["T [K]"], fallback_folders)


def write_rows(writer, numbers):
    for number in numbers:
        writer.write(Row(START, float(number), {"T": float(number)}))


def values_in(*paths):
    return [value for path in paths for value in heatbench.reduce(path).samples["T [K]"]]


def test_a_full_disk_is_retried_until_there_is_room(small_disk):
    (filler := small_disk / "filler").write_bytes(bytes(28 * 1024))
    writer = writer_at(small_disk / "run.csv")
    write_rows(writer, range(200))
    assert "CANNOT BE WRITTEN: No space left" in writer.warning
    assert writer.rows_written < 200
    filler.unlink()
    write_rows(writer, [200])
    writer.close()
    assert (values_in(small_disk / "run.csv"), writer.warning) == (list(range(201)), "")


def test_a_disk_that_stays_full_moves_the_whole_run(small_disk, tmp_path, monkeypatch):
    monkeypatch.setattr("daq.recording.logwriter.MOVE_AFTER", 0.0)
    writer = writer_at(small_disk / "run.csv", tmp_path)
    write_rows(writer, range(1000))
    writer.close()
    assert writer.path == tmp_path / "run-rescued.csv"
    assert "The whole run is now in" in writer.warning
    assert (values_in(writer.path), writer.rows_written) == (list(range(1000)), 1000)
    assert [path.name for path in small_disk.iterdir()] == ["run.csv"]


def test_rows_that_no_disk_takes_are_handed_back(small_disk, write):
    writer = writer_at(small_disk / "run.csv")
    write_rows(writer, range(1000))
    with pytest.raises(UnsavedRowsError) as raised:
        writer.close()
    assert sorted(set(values_in(writer.path, write("pasted.csv", raised.value.text)))) == list(range(1000))


@posix
def test_a_file_that_can_grow_no_more_continues_in_another(tmp_path):
    script = f"""
import resource, pathlib, daq.recording.logwriter
from tests.daq.recording.test_file_and_clock_faults import write_rows, writer_at
daq.recording.logwriter.MOVE_AFTER = 0
resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
writer = writer_at(pathlib.Path({str(tmp_path / "run.csv")!r}))
write_rows(writer, range(150))
writer.close()
"""
    subprocess.run([sys.executable, "-B", "-c", script], check=True)
    assert sorted(set(values_in(tmp_path / "run.csv", tmp_path / "run-rescued.csv"))) == list(range(150))
    assert len(heatbench.reduce(tmp_path / "run-rescued.csv").samples) == 150
    (tmp_path / "run.csv").unlink()
    assert any("earlier rows are in run.csv" in n for n in heatbench.reduce(tmp_path / "run-rescued.csv").notices)


@posix
def test_a_log_that_a_spreadsheet_saves_over_is_rescued(tmp_path, write):
    writer = writer_at(tmp_path / "run.csv")
    write("saved.tmp", "what the spreadsheet made of it").replace(writer.path)
    numbers = iter(range(100_000))
    wait_for(lambda: write_rows(writer, [next(numbers)]) or writer.warning)
    writer.close()
    assert values_in(writer.path) == list(range(next(numbers)))


def test_rows_are_synced_without_waiting_for_the_next(tmp_path, monkeypatch):
    synced, sync = [], os.fsync
    monkeypatch.setattr(os, "fsync", lambda handle: (sync(handle), synced.append(os.fstat(handle).st_size)))
    writer = writer_at(tmp_path / "run.csv")
    write_rows(writer, [1])
    assert wait_for(lambda: writer.path.stat().st_size in synced)
    writer.close()


def test_closing_syncs_the_last_rows(tmp_path, monkeypatch):
    monkeypatch.setattr("daq.recording.logfile._SYNC_INTERVAL", 3600.0)  # so that only closing can do it
    synced_sizes = []
    monkeypatch.setattr(os, "fsync", lambda handle: synced_sizes.append(os.fstat(handle).st_size))
    writer = writer_at(tmp_path / "run.csv")
    write_rows(writer, [1, 2])
    writer.close()
    assert list(read_log(writer.path)["T [K]"]) == [1, 2]
    assert writer.path.stat().st_size in synced_sizes


def test_a_row_is_in_the_file_before_it_is_shown(tmp_path):
    rig = rig_from(RIG)
    path = tmp_path / "run.csv"
    bench = Bench(rig, load_wiring(rig), WilfulClock(upset=None))
    in_file_when_shown = {}

    def show(row):
        in_file_when_shown[row.elapsed] = list(read_log(path)["elapsed [s]"])

    Recorder(bench, path, OperatorEntries({"T": rig.channels["T"].unit})).run(show, threading.Event(), 3)
    assert {shown: shown in in_file for shown, in_file in in_file_when_shown.items()} == {
        0.3: True,
        1.3: True,
        2.3: True,
    }


class WilfulClock:
    """Always a little late, and at 300 s it does what `upset` says to its monotonic and wall times."""

    def __init__(self, upset):
        self.upset, self.asked, self.now = upset, [], (0.0, START)

    def wait_until(self, elapsed, stop):
        self.asked.append(elapsed)
        self.now = (elapsed + 0.3, START + timedelta(seconds=elapsed + 0.3))
        if elapsed >= 300:
            self.now = self.upset(*self.now)
        return self.now[0]

    def timestamp(self):
        return self.now[1]

    def reading_timeout(self, interval):
        return None


@pytest.mark.parametrize(
    ("upset", "event"),
    [
        (lambda s, wall: (s, wall - timedelta(seconds=90)), "clock: jumped by -90 s"),
        (lambda s, wall: (s, wall + timedelta(hours=2)), "clock: jumped by +7200 s"),
        (
            lambda s, wall: (s, wall.astimezone(timezone(timedelta(hours=1)))),
            "clock: offset changed from +0000 to +0100",
        ),
        (lambda s, wall: (s + 2, wall + timedelta(seconds=2)) if s < 301 else (s, wall), "gap: 2 rows missed"),
    ],
    ids=["correction", "sleep", "daylight saving", "stall"],
)
def test_a_jump_is_an_event_and_restarts_the_steady_window(tmp_path, upset, event):
    rig, clock = rig_from(RIG), WilfulClock(upset)
    entries = OperatorEntries({"T": rig.channels["T"].unit})
    entries.set("T = 300")
    Recorder(Bench(rig, load_wiring(rig), clock), tmp_path / "run.csv", entries).run(id, threading.Event(), 600)
    result = heatbench.reduce(tmp_path / "run.csv")
    assert [text for text in result.samples["event"][1:] if text] == [event]
    assert result.samples["elapsed [s]"].is_monotonic_increasing
    assert [(start > 300, end) for start, end in result.points[["start [s]", "end [s]"]].to_numpy()] == [(True, 599.3)]
    assert clock.asked[-1] == 599  # lateness has not added up


@posix
def test_a_suspended_process_logs_a_gap_and_invents_no_rows(write, tmp_path):
    log = tmp_path / "run.csv"
    with record_command(write("rig.toml", meter_rig() + GAUGE), log, "--duration", "3s") as process:
        next(line for line in process.stdout if line.startswith("0:00"))
        process.send_signal(signal.SIGSTOP)
        threading.Event().wait(1)
        process.send_signal(signal.SIGCONT)
        process.communicate(timeout=20)
    rows = read_log(log)
    missed = rows["event"].str.extract(r"gap: (\d+)")[0].dropna().astype(int)
    assert missed.max() >= 8
    assert len(rows) + missed.sum() == int(rows["elapsed [s]"].iloc[-1] * 10 + 1e-6) + 1
