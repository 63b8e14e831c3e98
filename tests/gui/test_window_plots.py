import numpy as np
import pytest
from PySide6.QtTest import QTest

from config.model.rig import packaged_rig
from gui.live.demos import demo_setup
from gui.live.readouts import Readouts, history_for
from gui.run.tiles import balance_tile
from gui.style import DANGER, GOOD, LIGHT, THEMES
from gui.widgets.plots import Plots
from reduction.engine.reducer import Reducer
from reduction.workflows.live import LiveRows
from tests.support.common import read_log
from tests.support.desk import at_minute, pixels
from tests.support.interrupted import GAUGES


def readouts_of(template):
    rig = packaged_rig(template)
    return Readouts(Reducer(rig), list(rig.channels))


@pytest.fixture
def plots_of(qtbot):
    def plots_of(template):
        readouts = readouts_of(template)
        qtbot.addWidget(plots := Plots(readouts, history_for(readouts, 1.0)))
        plots.resize(1000, 700)
        plots.show()
        return plots

    return plots_of


def test_any_plot_can_be_enlarged_or_hidden_and_stays_hidden(desk, plots_of):
    plots = plots_of("double-pipe")
    flows = plots.plots[1]
    desk.click(flows.enlarge_button)
    desk.wait(lambda: flows.canvas.width() > 900 and flows.canvas.height() > 600)
    desk.click(flows.enlarge_button)
    desk.click(flows.hide_button)
    for shown in (plots, plots_of("double-pipe")):
        assert [plot.isVisible() for plot in shown.plots] == [True, False, True, True, True]
    plots.switches[flows].trigger()
    assert (flows.isVisible(), plots.chooser.text()) == (True, "Plots: 5 of 5 ▾")


def test_events_and_limits_are_on_every_plot_and_under_the_pointer(qtbot, plots_of):
    plots = plots_of("double-pipe")
    events = [""] * 600
    events[120] = "note: <b>valve opened"
    events[240] = "alarm: F_hot went above 3 L/min at 0:04:00"
    events[360] = "capture: point; limit: T_hot_in low = none, high = 50 degC"
    temperatures = {"T_hot_out [degC]": np.full(600, 60.0), "T_cold_in [degC]": np.full(600, 20.0)}
    plots.history.append({"elapsed [s]": np.arange(600.0), "event": events, **temperatures})
    plots.redraw()
    QTest.qWait(50)
    for canvas in plots.canvases:
        for minute, colour in ((4, DANGER), (2, LIGHT.muted)):
            assert pixels(canvas, colour)[:, at_minute(canvas, minute).x() - 3 :][:, :7].sum() > 30
    assert pixels(plots.canvases[-1], GOOD).sum() > 20
    top = plots.canvases[0]
    limit = pixels(top, LIGHT.hot_curves[0]).any(axis=0)
    assert (limit[: at_minute(top, 5.9).x()].any(), limit[at_minute(top, 6.1).x() :].mean() > 0.3) == (False, True)
    QTest.mouseMove(top.viewport(), at_minute(top, 2))
    qtbot.waitUntil(lambda: "&lt;b&gt;valve opened" in plots.readout.text())


def test_many_thermometers_are_shared_out_and_colours_follow_the_side(plots_of):
    names = [plot.name for plot in plots_of("flow-boiling").plots]
    assert "Tw_in1, Tw_in2, Tw_in3, Tw_out1, Tw_out2, Tw_out3" in names
    assert "T_liquid, T_jacket, T_room, Ta_in, Ta_out" in names
    thermometers = plots_of("condenser").plots[0]
    assert thermometers.name == "T_air_in, T_air_out, T_surface"
    assert thermometers.colours() == [*LIGHT.cold_curves[:2], LIGHT.hot_curves[0]]


def test_a_limit_changes_during_a_run_and_its_alarm_takes_no_room_from_the_plots(desk, write):
    desk.window.resize(1085, 535)
    desk.drop(write("rig.toml", GAUGES))
    desk.click(desk.window.connect_button)
    desk.wait_for_rows()
    desk.type(desk.run.entry.gauges["T"].field, "60", enter=True)
    desk.click(desk.run.limits_button)
    dialog = desk.run.limits_dialog
    low, high = dialog.fields["T"]
    assert high.text() == "90"
    desk.type(low, "95")
    desk.click(dialog.apply_button)
    assert "greater than low" in dialog.messages.text()
    desk.type(low, "")
    desk.type(high, "70,5")
    desk.click(dialog.apply_button)
    desk.wait(lambda: desk.runner.run.alarms.changes)

    desk.click(desk.window.record_button)
    desk.wait(lambda: desk.runner.is_recording and desk.run.newest)
    desk.type(desk.run.entry.gauges["F"].field, "2", enter=True)
    desk.wait(desk.run.messages.isHidden)
    size = desk.run.dashboard.plots.size()
    desk.type(desk.run.entry.gauges["T"].field, "71", enter=True)
    desk.type(desk.run.entry.gauges["F"].field, "lots", enter=True)
    desk.wait(lambda: "T went above 70.5 °C" in desk.window.banner.text.text() and desk.run.messages.isVisible())
    QTest.qWait(50)
    assert (desk.window.banner.isVisible(), desk.run.dashboard.plots.size()) == (True, size)
    assert "limit: T low = none, high = 70.5 degC" in read_log(desk.runner.run.path)["event"][0]


def test_a_demo_opens_calmly_fits_a_small_screen_and_greys_when_it_ends(desk):
    desk.window.load(lambda: demo_setup("double-pipe", speed=10, duration=30))
    desk.wait_for_rows(2)
    dashboard = desk.run.dashboard
    desk.press("F9")
    assert not any(tile.property("doubted") for tile in dashboard.tiles)
    desk.wait_until_stopped()
    assert [(tile.isEnabled(), tile.detail.text()[:7]) for tile in dashboard.tiles] == [(False, "stopped")] * 4
    desk.wait(lambda: dashboard.points.decided)
    for theme in THEMES.values():
        desk.window.set_theme(theme)
        desk.window.resize(1085, 535)
        QTest.qWait(50)
        tabs = dashboard.side.tabBar()
        assert (desk.window.size().toTuple(), tabs.width() >= tabs.sizeHint().width()) == ((1085, 535), True)
    desk.press("Ctrl+4")
    assert desk.review.log == desk.runner.run.path


def test_a_large_imbalance_is_yellow_even_if_the_instruments_cannot_prove_it(qtbot):
    qtbot.addWidget(tile := balance_tile(readouts_of("double-pipe").balance))
    columns = {"hx.imbalance [-]": np.full(10, 0.378), "hx.imbalance.u95 [-]": np.full(10, 0.41)}
    tile.show_batch(LiveRows([], columns), {})
    assert (tile.value.text(), tile.unit.text(), tile.property("doubted")) == ("+37.8", "± 41 %", True)
