"""The heated tube, against CoolProp, ht and GTC used directly."""

import math

import ht
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from GTC import log, ureal

import heatbench
from config.errors import RigError
from daq.sim.models.base import PhysicalFaults
from daq.sim.scenario import load_scenario
from tests.heated_tubes import ALUMINA
from tests.support.common import ROOT, bare_names, reduce_rows, rig_from
from tests.support.manual import code_blocks

TUBE = 'tube = { inner_diameter = "10 mm", outer_diameter = "12 mm", length = "2 m", conductivity = "16 W/m/K" }'
UNITS = {"m": "kg/s", "P": "W", "dp": "Pa"} | dict.fromkeys(("T_in", "T_out", "T1", "T2", "T2b", "T3"), "degC")
ERRORS = {"kg/s": "1 %", "W": "1 %", "Pa": "1 %", "degC": "0.1 K"}
RIG = f"""format = 1
[channels]
{"".join(f'{name} = {{ unit = "{unit}", uncertainty = "{ERRORS[unit]}" }}{chr(10)}' for name, unit in UNITS.items())}
[analysis.tube]
kind = "heated-tube"
stream = {{ fluid = "Water", inlet = "T_in", outlet = "T_out", flow = "m" }}
heating = {{ power = "P", through_wall = false }}
{TUBE}
stations = [
    {{ position = "0.2 m", wall = "T1" }},
    {{ position = "0.6 m", wall = ["T2", "T2b"] }},
    {{ position = "1.8 m", wall = "T3" }},
]
pressure_drop = "dp"
"""
ROW = {"m": 0.1, "P": 4300, "dp": 4600, "T_in": 30, "T_out": 40, "T1": 44, "T2": 48, "T2b": 48, "T3": 55}
PLACES = np.array([0.1, 0.3, 0.9])
SHARES = np.array([0.2, 0.4, 0.4])
AREA = math.pi * 0.01 * 2


def water(name, celsius):
    return PropsSI(name, "T", celsius + 273.15, "P", 101325, "Water")


def by_hand(heat):
    """The bulk temperature and the wall's excess at each station of ROW."""
    bulk = PropsSI("T", "H", water("H", 30) + PLACES * heat / 0.1, "P", 101325, "Water") - 273.15
    return bulk, np.array([44, 48, 55]) - heat * math.log(1.2) / (2 * math.pi * 16 * 2) - bulk


@pytest.fixture
def reduced(tmp_path):
    def reduce(rig=RIG, rows=None):
        pd.DataFrame([ROW | row for row in rows or [{}]]).to_csv(tmp_path / "log.csv", index=False)
        return heatbench.reduce(tmp_path / "log.csv", rig_from(rig))

    return reduce


def test_every_result_is_that_of_a_calculation_by_hand(reduced):
    result = reduced()
    heat = 0.1 * (water("H", 40) - water("H", 30))
    bulk, excess = by_hand(heat)
    h = heat / AREA / (SHARES @ excess)
    flux = 0.1 / (math.pi / 4 * 0.01**2)
    reynolds = flux * 0.01 / water("V", 35)
    prandtl = water("Prandtl", 35)
    smooth = (0.79 * math.log(reynolds) - 1.64) ** -2
    expected = {
        "Q": heat,
        "imbalance": (4300 - heat) / ((4300 + heat) / 2),
        "heat_flux": heat / AREA,
        "h": h,
        "Nu": h * 0.01 / water("L", 35),
        "Re": reynolds,
        "Pr": prandtl,
        "f": water("D", 35) * 0.01 * (4600 / flux**2 - 1 / water("D", 40) + 1 / water("D", 30)),
        "Nu_gnielinski": ht.turbulent_Gnielinski(reynolds, prandtl, smooth),
        "Nu_dittus_boelter": 0.023 * reynolds**0.8 * prandtl**0.4,
        "f_petukhov": smooth,
    }
    point = bare_names(result.points).iloc[0]
    assert point[list(expected)].to_dict() == pytest.approx(expected, rel=1e-5)
    assert reduce_rows(RIG, **ROW).iloc[0][["h", "Nu.u95"]].tolist() == pytest.approx([h, point["Nu.u95"]], rel=0.025)
    buoyancy = 9.80665 * water("isobaric_expansion_coefficient", 35) * (SHARES @ excess) * 0.01**3
    assert point["Gr"] == pytest.approx(buoyancy * (water("D", 35) / water("V", 35)) ** 2, rel=3e-3)
    assert (point["flags"], point.isna()["Nu_laminar"]) == ("", True)

    stations = result.tables["tube.stations"]
    assert list(stations["Nu [-]"]) == pytest.approx(heat / AREA / excess * 0.01 / water("L", bulk), rel=1e-5)
    assert list(stations["x_star [-]"]) == pytest.approx(
        2 * PLACES * water("L", bulk) / (flux * 1e-4 * water("C", bulk))
    )


@pytest.mark.parametrize(
    ("rig", "electric_share"),
    [(RIG + 'duty = "electric"', 1), (RIG + 'duty = "mean"', 0.5), (RIG.replace(' outlet = "T_out",', ""), 1)],
    ids=["electric", "mean", "no outlet"],
)
def test_the_heat_that_counts_sets_the_flux_and_the_bulk_temperatures(rig, electric_share):
    heat = electric_share * 4300 + (1 - electric_share) * 0.1 * (water("H", 40) - water("H", 30))
    assert reduce_rows(rig, **ROW)["h"][0] == pytest.approx(heat / AREA / (SHARES @ by_hand(heat)[1]), rel=1e-5)


def test_the_uncertainty_is_gtc_s_with_the_probes_that_enter_twice():
    constants = '{ specific_heat = "4180 J/kg/K", density = "1 kg/L", viscosity = "1 cP", conductivity = "0.6 W/m/K" }'
    rig = RIG.replace('"Water"', constants).replace('"10 mm"', '{ value = "10 mm", uncertainty = "0.05 mm" }')
    t = {name: ureal(value, 0.1) for name, value in ROW.items() if name[0] == "T"}
    flow = ureal(0.1, 0.001)
    bore = ureal(0.01, 5e-5)
    rise = t["T_out"] - t["T_in"]
    heat = flow * 4180 * rise
    wall = 0.2 * t["T1"] + 0.2 * (t["T2"] + t["T2b"]) + 0.4 * t["T3"]
    excess = wall - heat * log(0.012 / bore) / (64 * math.pi) - t["T_in"] - float(SHARES @ PLACES) * rise
    nusselt = heat / (math.pi * 2 * excess * 0.6)
    friction = 1000 * bore * ureal(4600, 46) / (flow / (math.pi / 4 * bore**2)) ** 2
    row = reduce_rows(rig, **ROW).iloc[0]
    expected = [nusselt.x, 2 * nusselt.u, friction.x, 2 * friction.u]
    assert row[["Nu", "Nu.u95", "f", "f.u95"]].tolist() == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "flags", "has_h"),
    [
        ({"P": 5000}, "imbalance", True),
        ({"P": 0}, "imbalance", True),
        ({"T_in": 40, "T_out": 30}, "temperature-cross", False),
        ({"T1": 30}, "cold-wall", False),
        ({"T1": 34.9}, "small-difference", True),
        ({"T2": 46, "T2b": 50}, "probes-disagree", True),
        ({"T2": 42, "T2b": 42}, "uneven-wall", True),
        ({"T3": 48}, "uneven-wall", True),
        ({"T1": 94, "T2": 98, "T2b": 98, "T3": 105}, "wall-boiling", True),
        ({"m": 0.04, "P": 1700}, "transition", True),
        ({"m": 0.003, "P": 125}, "mixed-convection", True),
        ({"T_out": 105}, "phase-change", False),
        ({"m": 0}, "no-flow", False),
        ({"m": -1e-4, "T_out": 105}, "no-flow", False),
        ({"P": -4300}, "out-of-range", False),
        ({"T1": math.nan}, "missing", False),
        ({"P": 0} | dict.fromkeys(("T_out", "T1", "T2", "T2b", "T3"), 30.01), "unheated", False),
    ],
)
def test_each_fault_has_its_own_flag(changes, flags, has_h):
    row = reduce_rows(RIG, **ROW | changes).iloc[0]
    assert (row["flags"], np.isfinite(row["h"])) == (flags, has_h)


def test_a_bad_station_is_named_and_leaves_the_others_their_h(reduced):
    stations = reduced(rows=[{"T1": 30}, {"T3": math.nan}]).tables["tube.stations"]
    assert list(stations["flags"]) == ["cold-wall", "", "", "", "", "missing"]
    assert list(stations["h [W/m^2/K]"].isna()) == [True, False, False, False, False, True]


def test_an_unstated_way_of_heating_is_flagged_where_it_matters():
    assert reduce_rows(RIG.replace(", through_wall = false", ""), **ROW)["flags"][0] == "unknown-wall-drop"


def test_laminar_walls_that_follow_the_series_solution_meet_the_prediction(reduced):
    # Shah and London's table has these Nu at x* = 0.001, 0.01 and 0.05. Here x* = z / 40 m.
    constants = '{ specific_heat = "4000 J/kg/K", density = "1 kg/L", viscosity = "1 cP", conductivity = "0.5 W/m/K" }'
    rig = RIG.replace('"Water"', constants).replace('"16 W', '"1e9 W').replace('"0.2 m', '"0.04 m')
    rig = rig.replace('"0.6 m', '"0.4 m').replace('"1.8 m', '"2 m')
    flow = math.pi / 4 * 0.005
    heat = flow * 4000 * 10
    walls = 30 + 5 * np.array([0.04, 0.4, 2]) + heat / AREA * 0.02 / np.array([12.538, 6.1481, 4.5139])
    poiseuille = 32 * 1e-3 * 2 * 0.05 / 0.01**2
    row = {"m": flow, "P": heat, "dp": poiseuille, "T1": walls[0], "T2": walls[1], "T2b": walls[1], "T3": walls[2]}
    point = bare_names(reduced(rig, [row]).points).iloc[0]
    assert point["Nu_laminar"] == pytest.approx(point["Nu"], rel=0.004)
    assert [point["f"], point["f_laminar"]] == pytest.approx([64 / 500] * 2)
    assert (point["flags"], point.isna()["Nu_gnielinski"]) == ("", True)


@pytest.mark.parametrize(
    ("sizes", "area", "wetted", "heated", "resistance"),
    [
        ('width = "20 mm", height = "5 mm"', 1e-4, 0.05, 0.05, 0),
        ('rod_diameter = "10 mm", bore = "16 mm"', math.pi * 39e-6, math.pi * 0.026, math.pi * 0.01, 0),
        (
            'flow_area = "1 cm2", wetted_perimeter = "50 mm", heated_perimeter = "20 mm", '
            'wall_thickness = "1 mm", conductivity = "20 W/m/K"',
            1e-4,
            0.05,
            0.02,
            5e-5,
        ),
    ],
)
def test_a_duct_has_its_flux_on_the_heated_perimeter_and_its_groups_on_the_wetted(
    reduced, sizes, area, wetted, heated, resistance
):
    result = reduced(RIG.replace(TUBE, f'duct = {{ {sizes}, length = "2 m" }}') + 'tap_spacing = "2.5 m"')
    point = bare_names(result.points).iloc[0]
    flux = point["Q"] / (heated * 2)
    excess = SHARES @ (np.array([44, 48, 55]) - by_hand(point["Q"])[0]) - flux * resistance
    diameter = 4 * area / wetted
    friction = 2 * water("D", 35) * diameter * 4600 / (2.5 * (0.1 / area) ** 2)
    expected = [flux / excess * diameter / water("L", 35), 0.4 / (wetted * water("V", 35))]
    assert [point["Nu"], point["Re"]] == pytest.approx(expected, rel=1e-5)
    assert point["f"] == pytest.approx(friction, rel=1e-3)
    assert_steps_add_up(result)


@pytest.mark.parametrize(
    ("sizes", "nusselt", "friction"),
    [
        ('width = "5 mm", height = "10 mm"', 4.12, 62.2),
        ('rod_diameter = "4 mm", bore = "10 mm"', 6.583, 94.71),
        ('width = "5 mm", height = "10 mm", heated_perimeter = "10 mm"', math.nan, 62.2),
    ],
)
def test_a_laminar_duct_has_its_own_shape_s_values_and_never_the_round_tube_s(reduced, sizes, nusselt, friction):
    result = reduced(RIG.replace(TUBE, f'duct = {{ {sizes}, length = "2 m" }}'), [{"m": 0.005, "P": 209}])
    point = bare_names(result.points).iloc[0]
    found = [point["Nu_laminar"], point["f_laminar"] * point["Re"]]
    assert found == pytest.approx([nusselt, friction], rel=4e-3, nan_ok=True)
    is_predicted = not math.isnan(nusselt)
    assert ("out-of-range:laminar" in point["flags"]) == is_predicted  # its first station is in the entry region
    assert ("no laminar Nu" in " ".join(result.notices)) != is_predicted


def assert_steps_add_up(result):
    steps = result.worked(1, "tube").query("equation != ''")
    assert len(steps) > 12
    for text, value in zip(steps["with numbers"], steps["value"], strict=True):
        arithmetic = text.translate(str.maketrans({"×": "*", "−": "-", "π": "pi", "^": "**"}))
        assert eval(arithmetic, {"pi": math.pi, "ln": math.log}) == pytest.approx(value, rel=1e-4), text


@pytest.mark.parametrize(
    "rig",
    [
        RIG.replace("false", "true") + 'duty = "mean"',
        RIG.replace(' outlet = "T_out",', "").replace(
            '"Water"', f'{{ base = "Water", mass_fraction = 0.03, {ALUMINA} }}'
        ),
    ],
    ids=["current in the wall", "a nanofluid with no outlet"],
)
def test_the_worked_steps_add_up(reduced, rig):
    assert_steps_add_up(reduced(rig))


def test_the_fits_recover_their_laws_and_unheated_points_count_for_friction(reduced):
    rows = []
    for flow in (0.07, 0.1, 0.15, 0.22):
        reynolds = 4 * flow / (math.pi * 0.01 * water("V", 35))
        heat = flow * (water("H", 40) - water("H", 30))
        h = 0.03 * reynolds**0.78 * water("Prandtl", 35) ** 0.4 * water("L", 35) / 0.01
        walls = 30 + 10 * PLACES + heat / AREA / h + heat * math.log(1.2) / (64 * math.pi)
        drop = 0.316 * reynolds**-0.25 * 100 * (flow / (math.pi * 25e-6)) ** 2 / water("D", 35)
        rows.append({"m": flow, "P": heat, "dp": drop, "T1": walls[0], "T2": walls[1], "T2b": walls[1], "T3": walls[2]})
    cold = rows[0] | {"P": 0} | dict.fromkeys(("T_in", "T_out", "T1", "T2", "T2b", "T3"), 35)
    tables = reduced(rows=[*rows, cold]).tables
    assert list(tables["tube.Nu-fit"]["value"][:3]) == pytest.approx([0.03, 0.78, 4], rel=3e-3)
    assert list(tables["tube.f-fit"]["value"][:3]) == pytest.approx([0.316, -0.25, 5], rel=0.02)


def test_a_reversed_gauge_gives_no_friction_factor_and_says_so(reduced):
    result = reduced(rows=[{"dp": -4600}])
    assert result.points["tube.f [-]"].isna().all()
    assert "nothing for friction" in " ".join(result.notices)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (TUBE, "", "one of tube, for a round one, and duct"),
        (TUBE, 'duct = { width = "1 cm", bore = "2 cm", length = "2 m" }', "Give width and height"),
        (TUBE, 'duct = { flow_area = "1 m2", wetted_perimeter = "4 cm", length = "2 m" }', "No shape"),
        (TUBE, 'duct = { width = "1 cm", height = "1 cm", heated_perimeter = "5 cm", length = "2 m" }', "more than"),
        ('"1.8 m"', '"180 m"', "beyond the tube's length"),
        (', flow = "m"', "", "stream.flow.*required"),
        (' outlet = "T_out", flow = "m" }', ' flow = "m" }\nduty = "fluid"', "Add stream.outlet"),
        ('pressure_drop = "dp"', 'tap_spacing = "2 m"', "for a pressure_drop"),
        ('"Water"', '{ specific_heat = "4 kJ/kg/K" }', "needs density, viscosity and conductivity"),
        (
            '"Water"',
            '{ base = "Water", mass_fraction = 0.01, particles = { density = "4 kg/L", specific_heat = "1 J/g/K" } }',
            "particles.*needs a conductivity",
        ),
    ],
)
def test_bad_keys_say_what_to_do(old, new, message):
    with pytest.raises(RigError, match=f"(?s){message}"):
        reduce_rows(RIG.replace(old, new), **ROW)


def test_the_manual_s_example_gives_what_it_says(write):
    page = ROOT / "docs" / "heated-tube.md"
    files = write("log.csv", code_blocks(page, "csv")[0]), write("rig.toml", code_blocks(page, "toml")[0])
    point = bare_names(heatbench.reduce(*files).points).iloc[0]
    said = f"h = {point['h']:.1f} ± {point['h.u95']:.1f} W/m²/K, Nu = {point['Nu']:.1f} ± {point['Nu.u95']:.1f}"
    assert said in page.read_text(encoding="utf-8")


def test_on_the_virtual_bench_lost_insulation_shows_in_the_balance_and_fouling_in_h_alone():
    scenario = load_scenario("heated-tube")
    readings = []
    for wear in (PhysicalFaults(), PhysicalFaults(uninsulated=True), PhysicalFaults(fouled=True)):
        model = scenario.new_model()
        model.settle(scenario.in_si(scenario.lesson.steps[0].settings), wear)
        readings.append(scenario.true_readings(model))
    rows = reduce_rows(scenario.rig.document.text, **pd.DataFrame(readings))
    assert list(rows["flags"]) == ["", "imbalance", ""]
    assert rows["Nu"][1] == pytest.approx(rows["Nu"][0], rel=0.015)
    assert 1 / rows["h"][2] - 1 / rows["h"][0] == pytest.approx(5e-5, rel=0.01)
