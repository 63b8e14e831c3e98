"""A boiling tube's stations, its checks at each, and its pressure drop. The readings are made up from a known h."""

import math

import fluids
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from GTC import ureal
from scipy.integrate import quad, solve_ivp

import heatbench
from reduction.correlations import boiling, two_phase_flow
from reduction.properties.coolprop import find_fluid
from tests.support.common import DATA, ROOT, bare_names, design_of, reduce_rows, rig_from

BORE, OUTSIDE, LENGTH, STEEL, FLOW = 0.008, 0.01, 2.0, 16.0, 0.015
MASS_FLUX = FLOW / (math.pi / 4 * BORE**2)
LIQUID = PropsSI("H", "T", 283.15, "P", 10e5, "R134a")
POSITIONS = (0.2, 0.5, 1.0, 1.4, 1.9)
LOOP = f"""kind = "flow-boiling"
fluid = "R134a"
flow = "{FLOW} kg/s"
liquid = {{ temperature = "10 C", pressure = "10 bar" }}
tube = {{ inner_diameter = "8 mm", outer_diameter = "10 mm", length = "2 m", conductivity = "16 W/m/K" }}
"""


def saturated(key, pressure, quality=0):
    return PropsSI(key, "P", pressure, "Q", quality, "R134a")


def quality_of(enthalpy, pressure):
    return (enthalpy - saturated("H", pressure)) / (saturated("H", pressure, 1) - saturated("H", pressure))


def joule_drop(heat):
    """From the conduction equation with a uniform source and an insulated outside, integrated numerically."""
    inner, outer = BORE / 2, OUTSIDE / 2
    source = heat / (math.pi * (outer**2 - inner**2) * LENGTH)
    return quad(lambda radius: source * (outer**2 - radius**2) / (2 * STEEL * radius), inner, outer)[0]


def electric(h, *, heat=1200.0, preheat=400.0, fall=0.1e5, positions=POSITIONS):
    """A tube that carries its own current and has these local coefficients, and the truth at its stations."""
    flux = heat / (math.pi * BORE * LENGTH)
    truth = pd.DataFrame({"z": positions, "h": h})
    pressures = 5e5 - fall * truth["z"] / LENGTH
    enthalpies = LIQUID + (preheat + heat * truth["z"] / LENGTH) / FLOW
    truth["x"] = [quality_of(*state) for state in zip(enthalpies, pressures, strict=True)]
    truth["T"] = PropsSI("T", "P", pressures.to_numpy(), "H", enthalpies.to_numpy(), "R134a")
    truth["wall"] = truth["T"] + flux / truth["h"] + joule_drop(heat)
    stations = ", ".join(f'{{ position = "{z} m", wall = "{wall} K" }}' for z, wall in truth[["z", "wall"]].to_numpy())
    rig = f"""{LOOP}heating = {{ power = "{heat} W", through_wall = true }}
inlet = {{ pressure = "5 bar" }}
pressure_drop = "{fall} Pa"
stations = [{stations}]
"""
    return rig + (f'preheater = {{ power = "{preheat} W" }}\n' if preheat else ""), truth


def stations_of(result):
    table = next(table for name, table in result.tables.items() if name.endswith(".stations"))
    return table.rename(columns=lambda heading: heading.partition(" [")[0])


def doubts(flags):
    """Each row's flags on the measurement."""
    return [{flag for flag in text.split() if ":" not in flag} for text in flags]


def case(name, old="", new=""):
    folder = DATA / "results" / name
    text = (folder / "rig.toml").read_text(encoding="utf-8")
    assert old in text
    result = heatbench.reduce(folder / "log.csv", rig_from(text.replace(old, new) if old else text))
    return bare_names(result.points), result


def test_each_station_recovers_its_own_quality_temperature_and_h():
    rig, truth = electric([3000, 3300, 3900, 4400, 5000])
    point, result = design_of(rig)
    assert list(result._results.tables_to_draw["hx.states"]["p [kPa]"][-2:]) == pytest.approx([500, 490])
    table = stations_of(result)
    assert table[["position", "x", "h"]].to_numpy() == pytest.approx(truth[["z", "x", "h"]].to_numpy(), rel=1e-5)
    assert list(table["T_sat"] + 273.15) == pytest.approx(list(truth["T"]), abs=1e-4)
    lengths = np.array([0.35, 0.4, 0.45, 0.45, 0.35])
    assert point["h"] == pytest.approx(LENGTH / (lengths / truth["h"]).sum(), rel=1e-5)
    assert (doubts([point["flags"]]), doubts(table["flags"])) == ([{"wide-quality"}], [set()] * 5)
    assert list(result.tables["hx.correlations"]["points"]) == [5] * 5


def test_the_worked_calculation_of_stations_adds_up():
    _, result = design_of(electric([3000, 3300, 3900, 4400, 5000], preheat=0, fall=0.2e5)[0])
    steps = result.worked()
    calculated = steps[steps["equation"] != ""]
    assert {"wall_drop", "dp_friction", "T_sat", "T_wall", "h"} <= set(calculated["symbol"])
    for symbol, numbers, value in calculated[["symbol", "with numbers", "value"]].to_numpy():
        typed = numbers.replace("×", "*").replace("−", "-").replace("^", "**")
        assert eval(typed, {"ln": math.log, "π": math.pi}) == pytest.approx(value, rel=2e-4), symbol


def test_a_station_s_uncertainty_agrees_with_gtc():
    rig, truth = electric([4000] * 5)
    wall = truth["wall"][2]
    rig = rig.replace(f'"{wall} K"', f'{{ value = "{wall} K", uncertainty = "0.1 K" }}')
    rig = rig.replace('"1200.0 W"', '{ value = "1200 W", uncertainty = "1 %" }')
    rig = rig.replace('"10000.0 Pa"', '{ value = "10 kPa", uncertainty = "1 kPa" }')
    heat = ureal(1200, 12)
    slope = (saturated("T", 4.951e5) - saturated("T", 4.949e5)) / 200
    boiling_point = truth["T"][2] - slope * ureal(0, 1e3) / 2
    h = heat / (math.pi * BORE * LENGTH) / (ureal(wall, 0.1) - heat * joule_drop(1.0) - boiling_point)
    station = stations_of(design_of(rig)[1]).iloc[2]
    assert list(station[["h.u95", "T_sat.u95"]]) == pytest.approx([2 * h.u, 2 * boiling_point.u], rel=3e-3)


def test_a_subcooled_station_uses_the_liquid_s_temperature_and_stays_out_of_the_mean():
    rig, truth = electric([1500, 4000, 4000, 4000, 4000], heat=600, preheat=0, fall=0)
    point, result = design_of(rig.replace('pressure_drop = "0 Pa"', 'outlet = { pressure = "5 bar" }'))
    table = stations_of(result)
    assert list(table["h"]) == pytest.approx(list(truth["h"]), rel=1e-4)
    assert doubts(table["flags"]) == [{"subcooled"}, set(), set(), set(), set()]
    start = FLOW * (saturated("H", 5e5) - LIQUID) * LENGTH / 600
    assert list(point[["h", "z_sat"]]) == pytest.approx([4000, start], rel=1e-5)
    assert "subcooled" in point["flags"]


@pytest.mark.parametrize(
    ("h", "preheat", "expected"),
    [
        ([4000, 4200, 4400, 1500, 1200], 1400, ["", "", "", "dry-out", "dry-out"]),
        ([4000, 4000, 4000, 2500, 1500], 1400, ["", "", "", "", "dry-out"]),  # no one step is twofold
        ([80_000] * 4 + [20_000], 1400, ["", "", "", "", "uneven-wall"]),  # too cool to be dry
        ([4000, 4200, 900, 4400, 4600], 200, ["", "", "uneven-wall", "", ""]),
        ([4000, 12_000, 4200, 4400, 4600], 200, ["", "uneven-wall", "", "", ""]),
        ([900, 4000, 4200, 4400, 4600], 200, ["uneven-wall", "", "", "", ""]),
        ([4000, -30_000, 4200, 4400, 4600], 200, ["", "cold-wall", "", "", ""]),
        ([1500, 2800, 4500, 6000, 7500], 200, [""] * 5),  # a steep rise is no fault
        ([4000] * 5, 1850, ["", "", "", "", "not-two-phase"]),
    ],
)
def test_a_fault_is_flagged_at_its_own_station_and_the_others_are_still_compared(h, preheat, expected):
    point, result = design_of(electric(h, preheat=preheat, fall=100)[0])
    assert doubts(stations_of(result)["flags"]) == [set(flags.split()) for flags in expected]
    assert set(expected) - {""} <= set(point["flags"].split())
    assert math.isnan(point["h"]) == bool({"dry-out", "cold-wall", "not-two-phase"} & set(expected))
    assert result.tables["hx.correlations"]["points"][0] == expected.count("")


def test_the_power_law_is_fitted_to_the_sound_stations():
    _, truth = electric([1.0] * 5, preheat=700)
    h = 6000 * truth["x"].to_numpy() ** 0.4
    h[-1] = 700
    _, result = design_of(electric(h, preheat=700)[0])
    assert list(result.tables["hx.power-law"]["value"][:2]) == pytest.approx([6000, 0.4], rel=1e-4)


def test_a_steep_fall_in_pressure_is_flagged_between_the_taps():
    _, result = design_of(electric([8000] * 5, preheat=120, fall=0.8e5)[0])
    assert "steep-pressure" in stations_of(result)["flags"][2]


def test_a_drop_larger_than_the_pressure_gives_no_h():
    table = stations_of(design_of(electric([4000] * 5)[0].replace("10000.0 Pa", "6 bar"))[1])
    assert (table["h"].isna().all(), doubts(table["flags"])) == (True, [{"out-of-range"}] * 5)


def test_a_lost_probe_costs_only_its_own_station(write):
    rig, truth = electric([4000] * 5)
    rig = 'format = 1\nchannels.T = { unit = "K" }\nchannels.other = { unit = "K" }\n[analysis.t]\n' + rig
    rig = rig.replace(f'"{truth["wall"][1]} K"', '"T"').replace(f'"{truth["wall"][2]} K"', '"other"')
    log = write("log.csv", f"T,other\n{truth['wall'][1]},{truth['wall'][2]}\n,{truth['wall'][2]}\n")
    table = stations_of(heatbench.reduce(log, rig_from(rig))).query("point == 2")
    assert doubts(table["flags"]) == [set(), {"missing"}, set(), set(), set()]
    assert list(table["h"].dropna()) == pytest.approx([4000] * 4, rel=1e-5)


def test_dry_out_and_a_cold_wall_are_found_with_only_the_two_ends():
    points, result = case("dry-out")
    assert points["h"][0] == pytest.approx(5356, abs=1)
    assert (points["h"][1:].isna().all(), result.tables["tube.correlations"]["points"].max()) == (True, 1)
    assert [flags - {"wide-quality"} for flags in doubts(points["flags"])] == [set(), {"dry-out"}, {"cold-wall"}]
    assert list(stations_of(result).query("point == 2")["h"]) == pytest.approx([5360, 504], rel=2e-3)
    assert "out-of-range:shah" in points["flags"][0]  # its outlet is beyond x = 0.8, although its mean is not
    folder = DATA / "results" / "dry-out"
    rows = reduce_rows((folder / "rig.toml").read_text(encoding="utf-8"), **pd.read_csv(folder / "log.csv"))
    assert (doubts(rows["flags"]), list(rows["h"].isna())) == (doubts(points["flags"]), [False, True, True])


@pytest.mark.parametrize(("outlet_wall", "expected"), [("13.5", set()), ("25", {"uneven-wall"})])
def test_one_loose_probe_of_only_two_is_flagged_at_low_quality(outlet_wall, expected):
    text = (DATA / "results" / "dry-out" / "rig.toml").read_text(encoding="utf-8")
    readings = {"m": 10, "T_liq": 25, "P_liq": 10, "P_in": 4, "P_out": 4, "W": 300, "W_pre": 0, "Tw_in": 12}
    assert doubts(reduce_rows(text, **readings, Tw_out=outlet_wall)["flags"]) == [expected]


def test_current_in_the_wall_is_flagged_until_the_rig_says_where_it_flows():
    points, result = case("joule-wall")
    assert all("unknown-wall-drop" in flags for flags in points["flags"])
    assert any("through_wall" in notice for notice in result.notices)
    for through_wall, h in (("true", [5000, 8000, 11_000]), ("false", [5629, 9739, 14_581])):
        points, result = case("joule-wall", 'power = "W" }', f'power = "W", through_wall = {through_wall} }}')
        assert list(points["h"]) == pytest.approx(h, rel=5e-4)
        assert "wall" not in " ".join([*points["flags"], *(notice for notice in result.notices if "through" in notice)])


def test_a_subcooled_inlet_leaves_the_outlet_s_h():
    points, result = case("subcooled-inlet")
    assert (points["h"][0], "subcooled" in points["flags"][0]) == (pytest.approx(7180, rel=5e-4), True)
    assert doubts(stations_of(result)["flags"]) == [{"subcooled"}, set()]


def test_a_temperature_that_may_not_be_the_boiling_point_is_flagged():
    points, _ = case("subcooled-inlet", 'inlet = { pressure = "P_in"', 'inlet = { temperature = "T_liq"')
    assert "not-saturated" in points["flags"][0]


@pytest.mark.parametrize(
    ("name", "result", "expected"),
    [
        ("kandlikar-stainless", "h_kandlikar", [4028]),
        ("liu-winterton-froude", "h_liu_winterton", [577]),
        ("liu-winterton-superheat", "h_liu_winterton", [2863, 4458, 6431]),
    ],
)
def test_the_correlations_give_their_published_forms(name, result, expected):
    assert list(case(name)[0][result]) == pytest.approx(expected, abs=0.6)


def test_a_laminar_liquid_is_outside_every_correlation():
    flags = case("liu-winterton-froude")[0]["flags"][0].split()
    assert {f"out-of-range:{name}" for name in boiling.CORRELATIONS} <= set(flags)
    assert "out-of-range:shah" not in case("liu-winterton-superheat")[0]["flags"][0]


def test_a_probe_one_kelvin_off_is_flagged_at_its_station_when_the_superheat_is_two(write):
    folder = DATA / "results" / "wall-probes-disagree"
    log = pd.read_csv(folder / "log.csv").iloc[[0, 1, 0]].reset_index(drop=True)
    log.loc[2, "Tw_in2 [degC]"] += 1.1
    path = write("log.csv", log.to_csv(index=False))
    result = heatbench.reduce(path, folder / "rig.toml")
    assert doubts(bare_names(result.points)["flags"]) == [set(), {"probes-disagree"}, {"probes-disagree"}]
    flagged = ["probes-disagree" in flags for flags in stations_of(result)["flags"]]
    assert flagged == [False, False, False, True, True, False]
    text = (folder / "rig.toml").read_text(encoding="utf-8")
    lenient = heatbench.reduce(path, rig_from(text.replace('fluid = "R134a"', 'fluid = "R134a"\nprobe_limit = "2 K"')))
    assert doubts(bare_names(lenient.points)["flags"])[2] == set()


def test_an_h_far_from_every_correlation_is_remarked_on():
    def is_remarked_on(result):
        return any("every correlation" in notice for notice in result.notices)

    points, as_gauge = case("bare-psi", '"psi"', '"psig"')
    assert points["h"][0] == pytest.approx(3376, abs=1)
    assert (is_remarked_on(case("bare-psi")[1]), is_remarked_on(as_gauge)) == (True, False)


def test_a_mixture_keeps_its_h_and_gets_no_prediction():
    points, result = case("mixture-viscosity", 'power = "W" }', 'power = "W" }\ncorrelations = ["shah"]')
    fitted, _ = case("mixture-viscosity", "R410A.mix", "R410A")
    assert list(fitted.iloc[0][["h_shah", "h_gungor_winterton"]]) == pytest.approx([3644, 4189], abs=1)
    assert (points["h"][0], math.isnan(points["h_shah"][0])) == (pytest.approx(fitted["h"][0], rel=5e-3), True)
    assert (points["flags"][0], "dp_friedel" in points) == ("out-of-range:shah", False)
    assert stations_of(result)["h_shah"].isna().all()
    assert any('fluid = "R410A"' in notice for notice in result.notices)


@pytest.mark.parametrize(("fluid", "glides"), [("R407C", True), ("R410A", False)])
def test_a_glide_over_one_kelvin_is_flagged(fluid, glides):
    points, result = case("mixture-viscosity", "R410A.mix", fluid)
    assert {"glide" in flags for flags in (*points["flags"], *stations_of(result)["flags"])} == {glides}


def jacketed(direction):
    """A water jacket on a tube whose h rises along it, by integrating both streams from the refrigerant's inlet."""
    boiling_point = saturated("T", 5e5)
    capacity = 0.03 * 4180
    film = 1 / (6000 * math.pi * OUTSIDE)  # K·m/W, as is the next
    wall = math.log(OUTSIDE / BORE) / (2 * math.pi * STEEL)

    def h(z):
        return 3000 + 1000 * z

    def per_metre(z, water):
        return (water - boiling_point) / (film + wall + 1 / (h(z) * math.pi * BORE))

    sign, first = (1, 293.15) if direction == "counterflow" else (-1, 303.15)
    water = solve_ivp(
        lambda z, t: sign * per_metre(z, t) / capacity, (0, LENGTH), [first], dense_output=True, rtol=1e-9
    )
    inlet, outlet = sorted(water.sol([0, LENGTH])[0], reverse=True)
    walls = [(z, t - film * per_metre(z, t)) for z, t in zip(POSITIONS, water.sol(POSITIONS)[0], strict=True)]
    stations = ", ".join(f'{{ position = "{z} m", wall = "{t} K" }}' for z, t in walls)
    rig = f"""{LOOP}preheater = {{ power = "900 W" }}
inlet = {{ pressure = "5 bar" }}
outlet = {{ pressure = "5 bar" }}
stations = [{stations}]
[analysis.hx.heating]
fluid = {{ specific_heat = "4180 J/kg/K" }}
inlet = "{inlet} K"
outlet = "{outlet} K"
flow = "30 g/s"
"""
    return rig, [h(z) for z in POSITIONS], capacity * (inlet - outlet), (inlet + outlet) / 2


@pytest.mark.parametrize("direction", ["counterflow", "parallel"])
def test_a_jacket_gives_the_local_h_once_its_arrangement_is_known(direction):
    rig, h, _, _ = jacketed(direction)
    assert doubts(stations_of(design_of(rig)[1])["flags"]) == [{"unknown-flux"}] * 5
    table = stations_of(design_of(f'{rig}arrangement = "{direction}"')[1])
    assert (list(table["h"]), doubts(table["flags"])) == (pytest.approx(h, rel=0.01), [set()] * 5)


def test_a_jacket_s_loss_is_taken_off_its_heat():
    rig, _, heat, mean = jacketed("parallel")
    by_stream, result = design_of(rig + 'loss = { ambient = "280 K", conductance = "2 W/K" }')
    by_surface, _ = design_of(rig + 'loss = { surface = "285 K", ambient = "280 K", conductance = "2 W/K" }')
    assert [by_stream["Q"], by_surface["Q"]] == pytest.approx([heat - 2 * (mean - 280), heat - 10])
    assert result.worked().set_index("symbol")["value"]["Q_lost"] == pytest.approx(2 * (mean - 280))


def test_the_sample_s_stations_have_no_doubts():
    folder = ROOT / "sample_logs" / "flow-boiling"
    result = heatbench.reduce(folder / "log.csv", folder / "rig.toml")
    assert doubts([*stations_of(result)["flags"], *bare_names(result.points)["flags"]]) == [set()] * 18


def two_phase_properties(pressure):
    names = {"rhol": ("D", 0), "rhog": ("D", 1), "mul": ("V", 0), "mug": ("V", 1), "sigma": ("I", 0)}
    return {name: saturated(key, pressure, quality) for name, (key, quality) in names.items()}


def by_fluids(x, pressure, flow=FLOW):
    """The void fraction, and the gradients of Müller-Steinhagen–Heck and Friedel."""
    known = two_phase_properties(pressure)
    void = fluids.Steiner(x, known["rhol"], known["rhog"], known["sigma"], flow, BORE)
    friedel = fluids.Friedel(m=flow, x=x, D=BORE, **known)
    del known["sigma"]
    return void, fluids.Muller_Steinhagen_Heck(m=flow, x=x, D=BORE, **known), friedel


@pytest.mark.parametrize(("x", "mass_flux"), [(0.5, 300), (0.02, 800), (0.95, 40)])
def test_void_fraction_and_friction_agree_with_the_fluids_library(x, mass_flux):
    pressure = PropsSI("P", "T", 313.15, "Q", 0, "R134a")
    state = boiling.BoilingState(find_fluid("R134a"), *np.array([[pressure], [x], [mass_flux], [1e4], [BORE]]))
    functions = (two_phase_flow.void_fraction, two_phase_flow.muller_steinhagen_heck, two_phase_flow.friedel)
    found = [function(state)[0] for function in functions]
    assert found == pytest.approx(by_fluids(x, pressure, mass_flux * math.pi / 4 * BORE**2), rel=1e-5)
    if x == 0.5:
        assert found == pytest.approx([0.8906, 1623, 1863], rel=4e-4)


@pytest.mark.parametrize(("orientation", "rise"), [("horizontal", 0), ("vertical", 1), ("vertical-down", -1)])
@pytest.mark.parametrize("preheat", [0, 400])
def test_the_pressure_drop_is_split_into_its_parts(orientation, rise, preheat):
    rig, _ = electric([4000] * 5, preheat=preheat, fall=0.15e5)
    rig = rig.replace('"16 W/m/K"', f'"16 W/m/K", orientation = "{orientation}"')
    point, result = design_of(rig.replace('"5 bar" }', '"5 bar", tap_distance = "0.1 m" }'))
    first = quality_of(LIQUID + preheat / FLOW, 5e5)
    last = quality_of(LIQUID + (preheat + 1200) / FLOW, 4.85e5)

    def momentum(x, pressure):
        known = two_phase_properties(pressure)
        if x <= 0:
            return MASS_FLUX**2 / known["rhol"]
        void = by_fluids(x, pressure)[0]
        return MASS_FLUX**2 * (x**2 / void / known["rhog"] + (1 - x) ** 2 / (1 - void) / known["rhol"])

    places = np.linspace(-0.1, LENGTH, 211)
    qualities = np.interp((places[1:] + places[:-1]) / 2, [0, LENGTH], [first, last]).clip(1e-12)
    void, *predicted = 2.1 * np.mean([by_fluids(x, 4.925e5) for x in qualities], axis=0)
    known = two_phase_properties(4.925e5)
    weight = rise * 9.80665 * (void * known["rhog"] + (2.1 - void) * known["rhol"])
    friction = 0.15e5 - (momentum(last, 4.85e5) - momentum(first, 5e5)) - weight
    found = point[["dp", "dp_friction", "dp_muller_steinhagen_heck", "dp_friedel"]]
    assert list(found) == pytest.approx([0.15e5, friction, *predicted], rel=1e-3)
    deviations = result.tables["hx.friction"]["mean deviation [%]"]
    assert list(deviations) == pytest.approx([100 * (one / friction - 1) for one in predicted], abs=0.1)


def test_gauges_that_show_no_drop_give_no_friction():
    points, result = case("bare-psi")
    assert (points["dp"][0], math.isnan(points["dp_friction"][0])) == (0, True)
    assert any("nothing for friction" in notice for notice in result.notices)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"1.9 m"', '"2.5 m"', "beyond the tube's length"),
        ('"0.5 m"', '"0.1 m"', "direction of flow"),
        ('pressure_drop = "10000.0 Pa"', "", "one of the two ends is enough"),
        ('inlet = { pressure = "5 bar" }', "", "Give one of pressure"),
        ("through_wall = true", 'through_wall = "yes"', "true or false"),
        ("pressure_drop", 'outlet = { wall = "20 C" }\npressure_drop', "at this end already"),
    ],
)
def test_mistakes_in_the_stations_are_named(old, new, words):
    rig = electric([4000] * 5, positions=(0.2, 0.5, 1.0, 1.9, 2.0))[0].replace(old, new)
    with pytest.raises(heatbench.RigError, match=words):
        design_of(rig)
