"""The real program on a small laptop's screen, worked by mouse and keys from an empty bench to a fitted figure."""

import math
import os
import sys
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from gui.display import why_no_window
from tests.support.plugging import READINGS, adapters
from tests.support.screen import HEIGHT, WIDTH, User, laptop, why_no_screen

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="needs an X server and pseudo-terminals"),
    pytest.mark.skipif(bool(why_no_screen()) and not os.environ.get("CI"), reason=str(why_no_screen())),
]

AREA = 0.1  # m²
HOT_FLOW = 2  # L/min
OUTLETS = {2: (50.0, 38.0), 3: (48.5, 35.75), 4: (47.5, 33.75), 5: (47.0, 32.5)}  # hot and cold, by the cold flow
PAGES = ("Start", "Set up", "Run", "Review", "Study")


def expected_u(cold_flow):
    """The mean of the two duties, over the area and the counterflow's log-mean difference."""
    hot_in, cold_in = READINGS["T1"], READINGS["T3"]
    hot_out, cold_out = OUTLETS[cold_flow]

    def duty(flow, inlet, outlet):
        density, entering, leaving = (
            PropsSI(wanted, "T", celsius + 273.15, "P", 101325, "Water")
            for wanted, celsius in (("D", inlet), ("H", inlet), ("H", outlet))
        )
        return flow / 60_000 * density * abs(leaving - entering)

    mean_duty = (duty(HOT_FLOW, hot_in, hot_out) + duty(cold_flow, cold_in, cold_out)) / 2
    one_end, other_end = hot_in - cold_out, hot_out - cold_in
    return mean_duty / AREA / ((one_end - other_end) / math.log(one_end / other_end))


@pytest.fixture
def readings():
    return dict(READINGS)


@pytest.fixture
def user(tmp_path, readings):
    with adapters(readings) as plugged, laptop(tmp_path) as environment:
        with patch.dict(os.environ, environment):
            if not os.environ.get("CI") and (reason := why_no_window()):
                pytest.skip(reason)
        user = User(environment, plugged)
        yield user
        user.kill()


def set_up(user):
    user.click("button", "Make a rig")
    arduino, meter = (port for port, *_ in user.adapters)
    user.click("button", "Arduino or other text")
    user.click("button", f"{arduino} ")
    user.see("box", "T1=61.25,T2=48.50,T3=27.00,T4=35.75")
    user.click("button", "Make channels (4")
    user.click("item", "+ Instrument")
    user.click("button", "PZEM-004T")
    user.click("button", f"{meter} ")
    user.see("cell", "1810 W")
    user.click("button", "Make channels (7")

    user.click("item", "Places")
    user.click("button", "Guess the open places")
    for still_open in (2, 1):
        user.see("item", f"Places ({still_open} open)")
        user.click("button", "A gauge that I read by eye")
    user.click("item", "Confirm")
    user.enter(f"{AREA} m^2", name="analysis.hx.area")
    user.click("button", name="Confirm all: From the template")
    user.click("button", name="Confirm all: Guessed")

    # These four clicks only spare the test two minutes at each point.
    user.click("item", "The bench")
    user.click("button", name="steady")
    user.enter("0.5 s", name="acquisition.interval")
    user.enter("3 s", name="steady.window")

    user.click("button", "Save and go to Run")
    user.see("window", "Save the rig", focused=True)
    user.click("button", "Save")


def record(user, name):
    user.enter(name, then="Tab", name="Name of the run")
    user.click("button", "Record")
    user.see("label", "Recording")


def turn_cold_valve(readings, flow):
    readings["T2"], readings["T4"] = OUTLETS[flow]


def capture(user, cold_flow, point=1):
    """Types the rotameters' readings, for which the cursor is waiting, and captures a point once the lamp is green."""
    user.fill(str(HOT_FLOW), name="Gauge F_hot")
    user.press("Tab")
    user.fill(str(cold_flow), name="Gauge F_cold")
    user.see("label", "Steady")
    user.click("button", "Capture point")
    user.click("button", "Yes")
    user.see("tab", f"Points ({point})")


def stop(user, name):
    user.click("button", "Stop")
    user.click("button", "Yes")
    user.see("tab", "Review", checked=True)
    user.see("label", name, id="title")


def export_report(user):
    user.click("button", "Export the report")
    user.click("button", "Choose")
    user.see("button", "Open the report")


def choose(user, picker, text):
    user.click("picker", name=picker)
    user.point_at("item", text)
    user.press("Return")  # Qt ignores a click that comes at once, and where the list was opened
    user.see("picker", text, name=picker)


def assert_every_page_fits(user):
    """In each of the three themes, and so ends in the first again."""
    for _ in range(3):
        for number, page in enumerate(PAGES, 1):
            user.press(f"ctrl+{number}")
            user.see("tab", page, checked=True, id="pages")
            left, top, width, height = user.see("window", "heatbench")["box"]
            assert 0 <= left <= WIDTH - width, page
            assert 0 <= top <= HEIGHT - height, page
        user.press("ctrl+t")


def test_from_nothing_through_a_crash_and_a_correction_to_a_fitted_figure(user, readings, tmp_path, record_property):
    folder = tmp_path / "Documents" / "heatbench"
    user.launch()
    set_up(user)
    record(user, "Monday")
    record_property("clicks to recording", user.clicks)
    assert user.clicks <= 25
    assert (folder / "rig.toml").is_file()
    capture(user, 3)

    user.kill()
    (log,) = folder.glob("monday-*.csv")
    as_killed = log.read_bytes()
    turn_cold_valve(readings, 4)
    user.launch()
    user.see("label", "“Monday”")
    user.click("button", "Continue the run")
    capture(user, 6, point=2)  # the rotameter is misread
    stop(user, "Monday")
    export_report(user)
    record_property("clicks to a report", user.clicks)
    assert user.clicks <= 40
    results = folder / f"{log.stem}-results"
    points = pd.read_csv(results / "points.csv")
    assert "Monday" in (results / "report.html").read_text(encoding="utf-8")
    assert points[["F_cold [L/min]", "power [W]"]].to_numpy().tolist() == [[3, 1810], [6, 1810]]
    assert points["hx.U [W/m^2/K]"][0] == pytest.approx(expected_u(3), rel=1e-5)
    user.see("cell", "⚠", column="Flags", row=1)
    user.see("cell", "61.25", column="T_hot_in", row=1)  # in view, before the meter's seven readings

    for name, flow in (("Slow", 2), ("Fast", 5)):
        turn_cold_valve(readings, flow)
        user.click("tab", "Run")
        record(user, name)
        capture(user, flow)
        stop(user, name)
    assert user.close() == 0

    user.launch()  # a day later
    user.click("button", name="Monday")
    user.click("button", name="Warnings")
    user.press("Escape")
    user.click("cell", "6", column="F_cold", row=1)
    user.fill("4,0")
    user.see("cell", f"{expected_u(4):.0f} ±", column="U", row=1)
    assert log.read_bytes() == as_killed

    user.click("button", "Compare runs")
    user.see("picker", name="Fit", enabled=True)
    user.click("button", "Add runs")
    user.fill(" ".join(f'"{next(folder.glob(f"{name}-*.csv")).name}"' for name in ("slow", "fast")))
    for name in ("Monday", "Slow", "Fast"):
        user.see("cell", name, column="Run")
    user.see("label", "Runs compared", id="title")
    choose(user, "Across (x)", "Cold flow")
    choose(user, "Up (y)", "Overall coefficient")
    choose(user, "Fit", "Straight line")
    user.see("cell", "slope")
    user.click("button", "Save and export")
    user.see("window", "Save the study", focused=True)
    user.click("button", "Save")
    user.see("button", "Open the report")
    exported = folder / "study-results"
    assert (exported / "figures" / "figure-1.png").read_bytes().startswith(b"\x89PNG")
    fits = pd.read_csv(exported / "fits.csv").set_index("parameter")
    slope, intercept = np.polyfit(list(OUTLETS), list(map(expected_u, OUTLETS)), 1)
    assert list(fits["value"][["slope", "intercept"]]) == pytest.approx([slope, intercept], rel=1e-4)

    assert_every_page_fits(user)
    assert user.close() == 0
    assert "Error" not in user.errors
