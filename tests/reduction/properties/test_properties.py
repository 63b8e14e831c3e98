import json
import subprocess
import sys

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from reduction.properties.coolprop import find_fluid
from reduction.properties.tabulated import Tabulated
from reduction.properties.two_phase import pseudo_critical_temperature


@pytest.mark.parametrize(
    ("name", "pressure", "low", "high"),
    [
        ("Water", 101325.0, 274, 420),  # across boiling
        ("Air", 101325.0, 250, 600),
        ("Propane", 43e5, 360, 380),  # just above the critical point
        ("INCOMP::MEG-30%", 2e5, 265, 370),
    ],
)
def test_tables_match_coolprop(name, pressure, low, high):
    temperature = np.random.default_rng(1).uniform(low, high, 500)
    fluid, isobar = find_fluid(name), np.array(pressure)
    enthalpy, density, cp = (PropsSI(key, "T", temperature, "P", pressure, name) for key in "HDC")
    assert np.abs((fluid.enthalpy(temperature, isobar) - enthalpy) / cp).max() < 1e-6  # kelvin
    assert fluid.density(temperature, isobar) == pytest.approx(density, rel=1e-6)
    assert fluid.temperature(enthalpy, isobar) == pytest.approx(temperature, abs=1e-4)


@pytest.mark.parametrize("pressure", [np.array(1e5), np.full(5, 1e5)])
def test_a_bad_state_spoils_only_its_own_row(pressure):
    density = find_fluid("Water").density(np.array([200.0, 300.0, np.nan, 6826.65, -5.0]), pressure)
    assert density == pytest.approx([np.nan, 996.556, np.nan, np.nan, np.nan], rel=1e-6, nan_ok=True)


def test_the_cost_in_coolprop_calls_does_not_grow_with_the_rows(monkeypatch):
    states = []

    def counting(*arguments):
        states.append(len(arguments[2]))
        return PropsSI(*arguments)

    water = find_fluid("Water")
    monkeypatch.setattr("CoolProp.CoolProp.PropsSI", counting)
    water.enthalpy(np.linspace(300, 310, 100_000), np.array(123_456.0))
    assert 0 < sum(states) < 500


@pytest.mark.parametrize(
    ("written", "remedy"),
    [("R454B", "R454B.mix"), ("Seawater", "MITSW"), ("Nitrogen[0.79]&Oxygen[0.12]", "add up to 0.91")],
)
def test_a_refused_fluid_is_not_pointed_to_another(written, remedy):
    with pytest.raises(ValueError, match=remedy):
        find_fluid(written)


@pytest.mark.parametrize(("fluid", "pressure"), [("CO2", 74e5), ("CO2", 74.5e5), ("Propane", 43e5)])
def test_just_above_the_critical_pressure_cp_peaks_near_the_critical_temperature(fluid, pressure):
    found = pseudo_critical_temperature(find_fluid(fluid), np.array([pressure]))[0]
    assert found - PropsSI("Tcrit", fluid) == pytest.approx(0.4, abs=0.4)


@pytest.mark.parametrize(("fluid", "kelvin", "bar"), [("R134a", (280, 330), (5, 9)), ("CO2", (300, 312), (70, 82))])
@pytest.mark.parametrize("key", "HDC")
def test_a_measured_pressure_gives_coolprop_s_values_across_a_phase_boundary(fluid, kelvin, bar, key):
    random = np.random.default_rng(0)
    temperature, pressure = random.uniform(*kelvin, 1500), 1e5 * random.uniform(*bar, 1500)
    expected = PropsSI(key, "T", temperature, "P", pressure, fluid)
    assert find_fluid(fluid).at(key, temperature, pressure) == pytest.approx(expected, rel=1e-6)


ON_DEMAND = """
import json, os, sys
from config.coolprop import coolprop, load_fluids_on_demand
load_fluids_on_demand()
print(json.dumps([coolprop(state[-1]).PropsSI(*state) for state in json.load(sys.stdin)]))
assert not any("COOLPROP" in name for name in os.environ)
"""


def test_fluids_loaded_on_demand_give_the_very_numbers_of_a_plain_import():
    pure = ["R141b", "Water", "R134a", "CarbonDioxide"]  # the first takes its viscosity from propane's
    states = [
        (key, "P", share * PropsSI("Pcrit", name), "Q", 0, name)
        for name in pure
        for share in (0.2, 0.999)
        for key in "THV"
    ]
    others = ["R32[0.5]&R125[0.5]", "R407C.mix", "R410A", "Air", "INCOMP::MEG-30%"]
    states += [("H", "P", 1e5, "T", 300, name) for name in others]
    process = subprocess.run(
        [sys.executable, "-c", ON_DEMAND], input=json.dumps(states), capture_output=True, text=True, check=True
    )
    assert json.loads(process.stdout) == [PropsSI(*state) for state in states]


def test_a_table_gives_one_value_for_a_state_whatever_rows_come_with_it():
    table = Tabulated(lambda x, y: np.exp(x) * np.cos(y), 0.02, 0.02)
    x, y = np.random.default_rng(0).uniform(0.5, 0.6, (2, 2000))
    crowded = table(x, y)
    assert crowded == pytest.approx(np.exp(x) * np.cos(y), rel=1e-7)
    spread = table(np.array([x[0], np.nan, np.inf, 9.0]), np.array([y[0], 0.5, 0.5, -40.0]))
    assert spread[0] == crowded[0]
    assert spread[1:] == pytest.approx([np.nan, np.nan, np.exp(9) * np.cos(-40)], nan_ok=True)


def test_a_steep_stretch_is_tabulated_more_finely_and_not_evaluated_row_by_row():
    asked = []

    def steep(x):
        asked.append(len(x))
        return np.tanh(x / 0.3)

    x = np.linspace(-2, 2, 50_000)
    assert Tabulated(steep, 0.1)(x) == pytest.approx(np.tanh(x / 0.3), abs=1e-7)
    assert sum(asked) < 5_000


def test_temperatures_through_the_pseudo_critical_point_give_back_their_enthalpies():
    chance = np.random.default_rng(0)
    temperature, pressure = chance.uniform(370, 390, 3000), chance.normal(50e5, 0.1e5, 3000)
    enthalpy = PropsSI("H", "T", temperature, "P", pressure, "Propane")
    propane = find_fluid("Propane")
    assert propane.temperature(enthalpy, pressure) == pytest.approx(temperature, abs=2e-6)
    assert propane.enthalpy(temperature, pressure) == pytest.approx(enthalpy, abs=0.01)
