import math
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import heatbench
from config.model.rig import packaged_rig
from daq.polling.wiring import load_wiring
from daq.sim.serving import virtual_ports
from gui.live.demos import demo_setup
from gui.run.dashboard import Dashboard
from gui.style import DARK, LIGHT, PROJECTOR
from reduction.engine.reducer import Reducer
from tests.support.common import read_log, rig_from
from tests.support.desk import at_minute, by_title, cells, pixels
from tests.support.wires import meter_rig

GAUGE = 'format = 1\nacquisition.interval = "0.1 s"\nchannels.P = { source = "manual", unit = "psig" }'


@pytest.fixture
def voltmeter(write):
    """A rig file for a virtual voltmeter, and what it shows."""

    @contextmanager
    def voltmeter(extra=""):
        shown = {"V0": 230.0}
        with virtual_ports(load_wiring(rig_from(meter_rig("socket://127.0.0.1:9"))), lambda: shown) as ports:
            yield write("rig.toml", meter_rig(ports["d0"]) + extra), shown

    return voltmeter


def test_what_the_window_showed_equals_the_log_reduced_offline(desk, cli, tmp_path):
    desk.window.load(lambda: demo_setup("double-pipe", speed=200, seed=4, duration=200), tmp_path / "run.csv")
    desk.wait_until_stopped()
    samples, dashboard = heatbench.reduce(tmp_path / "run.csv").samples, desk.run.dashboard
    for readout in (*dashboard.readouts.channels, *dashboard.readouts.headlines):
        np.testing.assert_array_equal(dashboard.plots.history[readout.column], samples[readout.column])
    assert [tile.readout.name for tile in dashboard.tiles] == ["Q", "U", "NTU", "effectiveness"]
    for tile in dashboard.tiles:
        decimals = len(tile.value.text().partition(".")[2])
        assert float(tile.value.text()) == round(samples[tile.readout.column].iloc[-1], decimals)
    assert float(dashboard.balances[0].value.text()) == round(100 * samples["hx.imbalance [-]"].iloc[-1], 1)
    assert all(pixels(dashboard.plots, colour).sum() > 400 for colour in LIGHT.curves[:5])
    on_schematic = dict(dashboard.schematic.readings().values())
    assert on_schematic["T_hot_out"] == f"{samples['T_hot_out [degC]'].iloc[-1]:.2f} °C"
    assert (len(on_schematic), desk.window.simulated_badge.isVisible()) == (6, True)

    cli("demo", "--headless", "--speed", "max", "--seed", 4, "--duration", "200s", "--out", tmp_path / "headless.csv")
    in_window, headless = (read_log(tmp_path / name).drop(columns="time") for name in ("run.csv", "headless.csv"))
    pd.testing.assert_frame_equal(in_window, headless)


def test_captures_by_key_and_by_themselves_are_the_log_s_points(desk):
    desk.window.load(lambda: demo_setup("double-pipe", speed=100, duration=700, rough=["none"]))
    desk.wait_for_rows()
    desk.press("F9")
    desk.click(desk.run.automatic)
    desk.wait(lambda: " is drifting" in desk.run.steadiness.text())
    desk.wait_until_stopped()
    points, view = heatbench.reduce(desk.runner.run.path).points, desk.run.dashboard.points
    assert list(points["origin"]) == ["captured"] * 3
    desk.wait(lambda: len(cells(view.table)) == 3)
    assert "not steady" in by_title(view.table)["Flags"][0]
    shown = [float(text.split()[0]) for text in by_title(view.table)["U"]]
    assert shown[1:] == pytest.approx(list(points["hx.U [W/m^2/K]"][1:]), abs=0.5)
    desk.click(view.chart_button)
    assert view.charts.chart.name == "effectiveness"
    assert pixels(view.charts.view.canvas, LIGHT.curves[2]).sum() > 30


def test_connecting_shows_values_and_one_key_records_them(desk, voltmeter, documents):
    with voltmeter() as (rig, _):
        desk.will_choose(rig)
        desk.click(desk.start.rig_button)
        desk.click(desk.window.connect_button)
        desk.wait_for_rows(2)
        assert [value.text() for value in desk.run.dashboard.lists[0].values.values()] == ["230"]
        assert ("not recording" in desk.window.status.state.text(), documents.exists()) == (True, False)
        for _ in range(2):
            desk.press("F5")
            desk.wait(lambda: desk.runner.is_recording and desk.run.dashboard.plots.history.rows > 1)
            assert "✔</span> d0" in desk.window.status.health.text()
            desk.will_answer("Yes")
            desk.click(desk.window.stop_button)
            desk.wait_until_stopped()
            rows = len(read_log(desk.window.status.file.text()))
            assert f" {rows} rows" in desk.window.status.state.text()
            desk.press("Ctrl+3")
    assert len(list(documents.iterdir())) == 2
    desk.press("Ctrl+1")
    assert set(desk.start.recent) == {rig.resolve(), *documents.resolve().iterdir()}


def test_alarms_sound_until_acknowledged_and_are_logged(desk, voltmeter, monkeypatch):
    beeps, banner = [], desk.window.banner
    monkeypatch.setattr(QApplication, "beep", lambda: beeps.append(True))
    with voltmeter('\nalarm = { high = "0.25 kV", hysteresis = 10 }') as (rig, shown):
        desk.drop(rig)
        desk.click(desk.window.record_button)
        desk.wait_for_rows()
        assert not banner.isVisible()
        shown["V0"] = 260
        desk.wait(lambda: "V0 went above 250 V" in banner.text.text())
        desk.press("F8")
        assert (bool(beeps), banner.isVisible(), banner.button.isVisible()) == (True, True, False)
        shown["V0"] = 230
        desk.wait(banner.isHidden)
        shown["V0"] = math.nan
        desk.wait(
            lambda: "V0 was lost" in banner.text.text() and "d0: sensor-fault" in desk.window.status.health.text()
        )
        for answer, closes in (("No", False), ("Yes", True)):
            desk.will_answer(answer)
            assert (desk.window.close(), desk.runner.run.finished.is_set()) == (closes, closes)
    events = [e.partition(" at ")[0] for cell in read_log(desk.runner.run.path)["event"] for e in cell.split("; ") if e]
    wanted = ["V0 went above 250 V", "acknowledged", "V0 is back within its limit", "V0 was lost"]
    assert "; ".join(events) == "; ".join(f"alarm: {text}" for text in wanted)


def test_an_unacknowledged_alarm_outlasts_its_run(desk):
    desk.window.load(lambda: demo_setup("double-pipe", speed=200, duration=20, faults={"open-thermocouple": 0}))
    desk.wait_until_stopped()
    assert desk.window.banner.isVisible()
    assert desk.run.dashboard.balances[0].detail.text().startswith("stopped · missing")
    desk.press("F8")
    assert not desk.window.banner.isVisible()


def test_a_gauge_and_a_note_are_typed_in(desk, write):
    desk.drop(write("rig.toml", GAUGE))
    desk.click(desk.window.connect_button)
    for text, refused in (("high", True), ("31.5", False)):
        desk.type(desk.run.entry.gauges["P"].field, text, enter=True)
        assert desk.run.entry.refusal.startswith("Not used") == refused
    desk.press("F5")
    desk.wait(lambda: desk.runner.is_recording)
    desk.press("F7")
    desk.type(QApplication.focusWidget(), "<b>valve open", enter=True)
    desk.will_answer("Yes")
    desk.press("Shift+F5")
    desk.wait_until_stopped()
    log = read_log(desk.runner.run.path)
    assert set(log["P [psig]"]) == {31.5}
    assert "note: <b>valve open" in "".join(log["event"])


def test_a_failing_plot_or_analysis_never_stops_the_recording(desk, write, monkeypatch):
    desk.drop(write("rig.toml", GAUGE))
    desk.click(desk.window.record_button)
    for part, method, said in (
        (Reducer, "reduce", "cannot be computed"),
        (Dashboard, "show_batches", "display failed"),
    ):
        monkeypatch.setattr(part, method, lambda *_: 1 / 0)
        desk.wait(lambda said=said: said in desk.run.messages.text())
        rows = desk.runner.run.rows_written
        desk.wait(lambda rows=rows: len(read_log(desk.runner.run.path)) > rows + 2)


def test_a_gap_is_drawn_as_a_gap_and_the_crosshair_reads_the_curve(desk):
    dashboard = Dashboard(Reducer(rig_from(GAUGE)), ["P"], 1.0)
    desk.window.pages.setCurrentIndex(desk.window.pages.addWidget(dashboard))
    plots, seconds = dashboard.plots, np.concatenate([np.arange(30_000.0), np.arange(42_000.0, 60_000)])
    plots.history.append({"elapsed [s]": seconds, "P [psig]": np.where(seconds == 9001, 80, 33 + seconds // 40_000)})
    plots.redraw()
    QTest.qWait(50)
    (canvas,) = plots.canvases
    painted = pixels(canvas, LIGHT.curves[4])
    heights = {
        minute: painted[:, at_minute(canvas, minute).x() - 2 :][:, :5].any(axis=1).sum() for minute in (150, 300, 600)
    }
    assert heights[150] > 200 > 5 > heights[300] > heights[600] == 0
    QTest.mouseMove(canvas.viewport(), at_minute(canvas, 900))
    desk.wait(lambda: "P  34 psig" in plots.readout.text())
    desk.drag(canvas, 500, 300)
    assert (plots.follow.isChecked(), plots.shown[0] / 60) == (False, pytest.approx(200, abs=5))
    desk.click(plots.follow)
    assert plots.shown == (0, 59_999)


@pytest.mark.parametrize(("template", "count"), [("flow-boiling", 12), ("condenser", 4), ("cycle", 7)])
def test_each_kind_of_analysis_has_its_schematic(qtbot, template, count):
    rig = packaged_rig(template)
    qtbot.addWidget(dashboard := Dashboard(Reducer(rig), list(rig.channels), 1.0))
    assert len(dashboard.schematic.readings()) >= count
    assert pixels(dashboard.schematic, "#d55e00").sum() > 300


def test_the_theme_is_remembered_and_every_theme_fits_a_laptop(desk):
    desk.click(desk.start.demos["double-pipe"])
    desk.wait_for_rows()
    for theme in (DARK, PROJECTOR):
        desk.press("Ctrl+T")
        assert pixels(desk.run.dashboard.plots, theme.paper).mean() > 0.6
        least = desk.window.minimumSizeHint()
        assert (least.width() <= 1085, least.height() <= 535) == (True, True)
    desk.leave()
    desk.open()
    assert desk.window.theme_actions["projector"].isChecked()
