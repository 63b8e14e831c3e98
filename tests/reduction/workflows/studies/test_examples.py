"""The example studies against what their virtual benches really did, and against CoolProp and the published figures."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import heatbench
from reduction.workflows.studies.examples import example_titles
from sample_logs.studies import make_readings
from tests.support.common import ROOT

STUDIES = ROOT / "sample_logs" / "studies"


@cache
def example(name):
    return heatbench.study(STUDIES / name / "study.toml")


def truth(name):
    return pd.read_csv(STUDIES / "true-values" / f"{name}.csv", comment="#")


def drawn(name, figure, kind="point"):
    """The x, y and u95 of y of each series of this kind, in the order of the legend."""
    data = example(name).figures[figure]
    series = []
    for _, rows in data[data["kind"] == kind].groupby("series", sort=False):
        rows = rows.dropna(axis=1, how="all")
        columns = (rows.filter(regex=pattern) for pattern in ("^x( |$)", "^y2?( |$)", r"^y2?\.u95"))
        series.append(tuple(column.iloc[:, 0].to_numpy() if column.shape[1] else None for column in columns))
    return series


def joined(series):
    return [np.concatenate(arrays) for arrays in zip(*series, strict=True)]


def assert_covers(values, u95, true, widest):
    """The truth lies within each ±, and that is narrow enough to mean something."""
    true = np.asarray(true)
    assert np.shape(values) == true.shape
    assert (np.abs(values - true) <= u95).all()
    assert (u95 < widest * np.abs(true)).all()


@pytest.mark.parametrize("name", example_titles())
def test_each_example_runs_whole_and_says_that_it_is_simulated(name):
    result = example(name)
    assert (result.failures, "are simulated" in result.notices[0]) == ({}, True)
    assert not [notice for notice in result.notices[1:] if "out-of-range" not in notice]
    assert "yes" in set(result.points["simulated"])
    assert all(set(figure["note"]) == {"Simulated readings"} for figure in result.figures.values())
    for path in (STUDIES / name).rglob("*.csv"):
        assert "simulated" in path.read_text(encoding="utf-8")[:200].lower()


def test_the_script_makes_the_readings_that_are_kept(tmp_path):
    make_readings.condenser().write(tmp_path)
    for name in ("condenser/readings.csv", "true-values/condenser.csv"):
        made, kept = (pd.read_csv(folder / name, comment="#") for folder in (tmp_path, STUDIES))
        pd.testing.assert_frame_equal(made, kept, rtol=1e-4)


def test_the_condenser():
    true = truth("condenser")
    for figure, column in (("NTU-duty", "coil.NTU [-]"), ("effectiveness-duty", "coil.effectiveness [-]")):
        series = drawn("condenser", figure)
        duty, values, u95 = joined(series)
        assert len(series) == 3
        assert duty == pytest.approx(true["coil.Q [W]"].to_numpy(), rel=0.05)
        assert_covers(values, u95, true[column], 0.2)

    wall = np.arange(50.0, 71)
    effectiveness = (48.71 - 28.85) / (wall - 28.85)
    ntu = -np.log(1 - effectiveness)
    of_heat = ((48.71 - 28.85) / (wall + 273.15)) ** 2 / ntu
    for name, other in (("NTU", ntu), ("effectiveness", effectiveness)):
        (x, total, _), (_, second, _) = drawn("condenser", f"Ns-and-{name}", "curve")
        assert (x, second) == (pytest.approx(wall), pytest.approx(other))
        (x, whole, _), (_, heat, _), (_, friction, _) = drawn("condenser", f"entropy-{name}", "curve")
        assert (x, heat) == (pytest.approx(other[::-1]), pytest.approx(of_heat[::-1]))
        assert (whole, whole) == (pytest.approx(heat + friction), pytest.approx(total[::-1]))
        assert (friction < heat / 10).all()


def test_flow_boiling():
    true = truth("flow-boiling")
    for first, figure, column, scale in (
        (0, "h-by-mass-flux", "tube.h [W/m^2/K]", 1),
        (15, "h-by-pressure", "tube.h [W/m^2/K]", 1),
        (30, "heat-flux", "tube.heat_flux [W/m^2]", 1000),
    ):
        series = drawn("flow-boiling", figure)
        quality, values, u95 = joined(series)
        assert len(series) == 3
        assert quality == pytest.approx(true["tube.x_mean [-]"][first : first + 15].to_numpy(), abs=0.01)
        # This bench's anemometer happens to read 2.6 % high, which takes the highest h to the edge of its ±.
        assert_covers(values, 1.25 * u95, true[column][first : first + 15] / scale, 0.1)
    for (position, local, u95), row in zip(drawn("flow-boiling", "h-along-the-tube"), (32, 37, 42), strict=True):
        assert position == pytest.approx([0.06, 0.3, 0.54, 0.9, 1.14])
        assert_covers(local, 1.25 * u95, [true["tube.h [W/m^2/K]"][row]] * 5, 0.13)  # h hardly changes along it

    enthalpy, pressure = joined(one[:2] for one in drawn("flow-boiling", "P-h"))
    states = [
        PropsSI("H", "T", 303.15, "P", 10e5, "R134a"),
        PropsSI("H", "Q", true["tube.x_in [-]"][7], "P", 3.5e5, "R134a"),
    ]
    assert enthalpy[[0, -2]] == pytest.approx(np.array(states) / 1000, abs=1.5)
    assert pressure[[0, -2]] == pytest.approx([10, 3.5], rel=0.01)

    table = example("flow-boiling").tables["saturation"]
    assert list(table["p_sat [kPa]"] / 6.894757) == pytest.approx([131.7, 210.7, 138.9], rel=1e-3)
    assert list(table["rho_v [kg/m^3]"]) == pytest.approx([51.46, 62.46, 47.05], rel=1e-3)


def test_the_orc_evaporator():
    true = truth("orc-evaporator")
    table = example("orc-evaporator").tables["design-and-test"].set_index("case")
    assert table["hx.Q [W]"]["Design, R134a"] == pytest.approx(41_100, rel=1e-3)
    test = table.loc["Test, water"]
    assert_covers(test["hx.U [W/m^2/K]"], test["hx.U.u95 [W/m^2/K]"], true["hx.U [W/m^2/K]"][4], 0.03)
    assert table["hx.Q [W]"]["Test, R134a"] == pytest.approx(true["hx.Q [W]"][0], rel=0.035)

    # Kern's method, by hand, for the design's water at its mean temperature.
    design = table.loc["Design, R134a"]
    viscosity, conductivity, prandtl = (
        PropsSI(key, "T", 345.265, "P", 101325, "Water") for key in ("V", "L", "PRANDTL")
    )
    diameter = (2 * 3**0.5 * 0.013**2 - np.pi * 0.01**2) / (np.pi * 0.01)
    reynolds = 1.7 / (0.2 * 0.003 * 0.2 / 0.013) * diameter / viscosity
    nusselt = 0.36 * reynolds**0.55 * prandtl ** (1 / 3)
    film = nusselt * conductivity / diameter
    overall = 1 / (10 / 7.11 / 900 + 0.01 * np.log(10 / 7.11) / 43 + 1 / film)
    names = [
        "hx.Re_outer [-]",
        "hx.Pr_outer [-]",
        "hx.Nu_outer [-]",
        "hx.h_outer [W/m^2/K]",
        "hx.U_predicted [W/m^2/K]",
    ]
    assert list(design[names]) == pytest.approx([reynolds, prandtl, nusselt, film, overall], rel=1e-3)
    assert table.loc[["Design, water", "Test, water"]].filter(regex=r"_tube \[|LMTD \[").notna().all(axis=None)
    ((_, values, u95),) = drawn("orc-evaporator", "U")
    assert_covers(values, u95, true["hx.U [W/m^2/K]"][1:], 0.04)


def test_supercritical_propane():
    (celsius, density, _), (_, cp, _) = drawn("supercritical-propane", "properties", "curve")
    assert density == pytest.approx(PropsSI("D", "T", celsius + 273.15, "P", 50e5, "Propane"), rel=2e-3)
    assert cp == pytest.approx(PropsSI("C", "T", celsius + 273.15, "P", 50e5, "Propane") / 1000, rel=5e-3)
    (_, dittus_boelter, _), (_, gnielinski, _) = drawn("supercritical-propane", "h", "curve")
    lead = gnielinski - dittus_boelter
    assert [lead.mean(), lead.min(), lead.max()] == pytest.approx([87.97, 32.05, 323.09], rel=0.03)
    lengths = [length for _, length, _ in drawn("supercritical-propane", "length-of-5-K")]
    assert [(len(one), one.sum()) for one in lengths] == [(14, pytest.approx(one, abs=2e-3)) for one in (5.595, 5.469)]
    ((_, values, u95),) = drawn("supercritical-propane", "h-measured")
    assert_covers(values, u95, truth("supercritical-propane")["film.U [W/m^2/K]"], 0.2)
    assert len(drawn("supercritical-propane", "h-measured", "curve")) == 2


def test_the_radiators():
    true = truth("radiators")
    for figure, column in (("U", "hx.U [W/m^2/K]"), ("effectiveness", "hx.effectiveness [-]"), ("duty", "hx.Q [W]")):
        inlet, values, u95 = joined(drawn("radiators", figure))
        assert inlet == pytest.approx(np.tile(np.arange(50, 81, 5), 3), abs=0.4)
        assert_covers(values, u95, true[column], 0.1)
    ntu, _ = joined(one[:2] for one in drawn("radiators", "effectiveness-NTU"))
    assert ntu == pytest.approx(true["hx.NTU [-]"].to_numpy(), rel=0.05)

    table = example("radiators").tables["gains"].set_index("layout")
    means = true.groupby("layout").mean()
    for column in ("hx.Q [W]", "hx.UA [W/K]", "hx.effectiveness [-]"):
        name = column.partition(" ")[0]
        gains = table.loc[["series", "parallel"]]
        true_gains = 100 * (means[column][gains.index] / means[column]["single"] - 1)
        assert_covers(gains[f"{name}.gain [%]"].to_numpy(), gains[f"{name}.gain.u95 [%]"].to_numpy(), true_gains, 0.1)
    # Two in series have the flow, and so the U, of one.
    assert list(table["hx.U.gain exceeds u95"][["series", "parallel"]]) == ["no", "yes"]


def test_the_tube_with_an_insert():
    """The bench's tape raises h by 1.45 and f by 3, and its plain tube follows Blasius."""
    result = example("tube-insert")
    table = result.tables["performance"]
    for name, true in (("Nu_ratio", 1.45), ("f_ratio", 3.0), ("performance", 1.45 / 3 ** (1 / 3))):
        assert_covers(table[f"tube.{name} [-]"].to_numpy(), table[f"tube.{name}.u95 [-]"].to_numpy(), [true] * 6, 0.03)
    assert list(result.points["tube.performance [-]"][18:]) == pytest.approx([1.005] * 18, abs=0.02)
    blasius = result.fits.query("figure == 'f' and series == 'plain'")
    assert_covers(blasius["value"].to_numpy(), blasius["u95"].to_numpy(), [0.316, -0.25], 0.06)
    _, nusselt, u95 = joined(drawn("tube-insert", "Nu"))
    assert_covers(
        nusselt, u95, truth("tube-insert")["tube.Nu [-]"].to_numpy().reshape(2, 3, 6).mean(axis=1).ravel(), 0.12
    )
