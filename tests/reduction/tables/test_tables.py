"""Tables of made-up readings whose true U, Nu and f are known: they are computed here with ht and CoolProp alone."""

from dataclasses import replace

import ht
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from config.documents.document import Document
from config.documents.schema import Mistake
from config.errors import RigError
from config.model.rig import parse_rig
from config.model.tables import TableKeys
from reduction.figures.dataset import Dataset
from reduction.tables import build_table
from reduction.tables.plain_tube import compare_with_plain
from reduction.workflows.runs import open_run

EXCHANGER = """format = 1
[channels]
T1 = { unit = "degC", uncertainty = "0.02 K" }
T2 = { unit = "degC", uncertainty = "0.02 K" }
T3 = { unit = "degC", uncertainty = "0.02 K" }
T4 = { unit = "degC", uncertainty = "0.02 K" }
F = { unit = "kg/s", uncertainty = "3 %" }
G = { unit = "kg/s", uncertainty = "3 %" }
[analysis.hx]
kind = "exchanger"
arrangement = "counterflow"
area = { value = "0.1 m^2", uncertainty = "2 %" }
hot = { fluid = { specific_heat = "4000 J/kg/K", density = "1000 kg/m^3" }, inlet = "T1", outlet = "T2", flow = "F" }
cold = { fluid = { specific_heat = "4000 J/kg/K", density = "1000 kg/m^3" }, inlet = "T3", outlet = "T4", flow = "G" }
"""
TUBE = """format = 1
[channels]
F = { unit = "kg/s", uncertainty = "2 %" }
T_in = { unit = "degC" }
T_out = { unit = "degC" }
Tw = { unit = "degC" }
W = { unit = "W" }
dp = { unit = "Pa" }
[analysis.tube]
kind = "heated-tube"
stream = { fluid = "Water", inlet = "T_in", outlet = "T_out", flow = "F" }
heating = { power = "W" }
tube = { inner_diameter = "10 mm", outer_diameter = "10.001 mm", length = "2 m", conductivity = "400 W/m/K" }
stations = [{ position = "1 m", wall = "Tw" }]
pressure_drop = "dp"
"""


def run_of(folder, name, rig, rows):
    log = folder / f"{name}.csv"
    pd.DataFrame(rows).to_csv(log, index=False)
    return replace(open_run(name, log, parse_rig(Document(rig, "rig"))), labels={"layout": name})


def exchanger_row(inlet, coefficient):
    solved = ht.effectiveness_NTU_method(0.05, 0.08, 4000, 4000, "counterflow", Thi=inlet, Tci=20, UA=coefficient / 10)
    return {"T1": inlet, "T2": solved["Tho"], "T3": 20, "T4": solved["Tco"], "F": 0.05, "G": 0.08}


@pytest.fixture(scope="module")
def layouts(tmp_path_factory):
    """Fins add 3 %. Their run has another order, a hotter point that the plain one lacks, and a leak in its last."""
    folder = tmp_path_factory.mktemp("layouts")
    plain = [exchanger_row(inlet, 20 * inlet) for inlet in (40, 50, 60)]
    finned = [
        exchanger_row(inlet, 20 * inlet * gain) for inlet, gain in ((60, 1.031), (90, 1.03), (40, 1.031), (50, 1.028))
    ]
    finned.append(exchanger_row(75, 1500) | {"G": 0.04})
    return [run_of(folder, "plain", EXCHANGER, plain), run_of(folder, "finned", EXCHANGER, finned)]


def table(runs, instruments="auto", **keys):
    return build_table("t", TableKeys.model_validate(keys), Dataset(runs, instruments))


def test_by_default_conditions_stand_beside_results_with_flags_in_view(layouts):
    built = table(layouts)
    titles = [title.partition("\n")[0] for title in built.text.titles]
    assert titles[0] == "Layout"
    assert titles.index("T_1") < titles.index("U") < titles.index("ε") < titles.index("Flags")
    assert built.frame["hx.U [W/m^2/K]"][:3].tolist() == pytest.approx([800, 1000, 1200])
    assert [row[-1] for row in built.text.rows] == [""] * 7 + ["imbalance"]
    assert built.text.rows[0][titles.index("T_1")] == "40.000 ± 0.040"


def test_columns_take_the_users_units_and_rows(layouts):
    built = table(layouts, columns=["T1", "U"], units={"U": "kW/m^2/K", "T1": "K"}, where={"layout": "plain"})
    assert built.text.titles[-1] == "U\nkW/(m²·K)"
    assert built.frame["hx.U [kW/m^2/K]"].tolist() == pytest.approx([0.8, 1.0, 1.2])
    assert built.frame["T1 [K]"][0] == pytest.approx(313.15)


def test_a_mean_leaves_out_flagged_points_and_shows_a_varied_condition_as_a_range(layouts):
    built = table(layouts, kind="means", columns=["T1", "U"])
    finned = np.mean([1200 * 1.031, 1800 * 1.03, 800 * 1.031, 1000 * 1.028])
    assert built.frame["hx.U [W/m^2/K]"].tolist() == pytest.approx([1000, finned])
    assert [row[:3] for row in built.text.rows] == [("plain", "3", "40 to 60"), ("finned", "4", "40 to 90")]
    # The area's 2 % and two flowmeters' 3 % stay whole, and the spread from 800 to 1200 is no uncertainty.
    assert built.frame["hx.U.u95 [W/m^2/K]"][0] == pytest.approx(2 * 10 * np.sqrt(2**2 + 3**2 / 2), rel=0.03)
    assert "1 flagged point" in built.text.note


def test_a_gain_is_at_like_conditions_and_shared_errors_cancel_in_it(layouts):
    built = table(layouts, columns="U", baseline="plain")
    finned = built.frame.iloc[1]
    assert finned["hx.U.gain [%]"] == pytest.approx(3.0, abs=0.001)  # the plain means differ by 24 %
    assert finned["hx.U.gain.u95 [%]"] < 1
    assert finned["hx.U.gain exceeds u95"] == "yes"
    assert "3 of its 5 points" in built.notices[0]


def test_on_other_instruments_the_same_gain_is_lost_in_their_errors(layouts):
    finned = table(layouts, "different", columns="U", baseline="plain").frame.iloc[1]
    # Each run has the area's 2 % and about 3 % / √2 from its two flowmeters.
    assert finned["hx.U.gain.u95 [%]"] == pytest.approx(2 * np.sqrt(2 * (2**2 + 3**2 / 2)), rel=0.05)
    assert finned["hx.U.gain exceeds u95"] == "no"


def test_a_gain_between_single_points_says_that_nothing_was_repeated(layouts):
    built = table(layouts, columns="U", baseline="plain", where={"T1": 40})
    assert built.frame["hx.U.gain exceeds u95"][1] == "yes, if it repeats"


def test_repeats_are_one_row_with_their_standard_deviation(tmp_path):
    rows = [exchanger_row(50, coefficient) for coefficient in (990, 1000, 1010)] + [exchanger_row(70, 1100)]
    built = table([run_of(tmp_path, "a", EXCHANGER, rows)], columns="U", average=True, scatter=True)
    assert built.frame["hx.U [W/m^2/K]"].tolist() == pytest.approx([1000, 1100])
    assert [row[1:] for row in built.text.rows] == [("10", "3"), ("—", "1")]


def test_a_turned_table_has_a_column_for_each_series(layouts):
    text = table(layouts, kind="means", columns=["U", "NTU"], where={"T1": 50}, across=True).text
    assert text.titles == ["Quantity", "Unit", "plain", "finned"]
    assert text.rows[0][:2] == ["Overall coefficient, U", "W/(m²·K)"]
    assert text.rows[1][2].value == pytest.approx(100 / 200)


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ({"columns": "hx.u"}, ("columns",), "hx.U"),
        ({"columns": "U", "units": {"U": "kW"}}, ("units", "U"), "does not convert"),
        ({"baseline": "plane"}, ("baseline",), "plain"),
        ({"baseline": "plain", "where": {"layout": "plain"}}, ("baseline",), "two series"),
        ({"baseline": "plain", "columns": "U", "gains": "Q"}, ("gains",), "among the columns"),
        ({"fluids": "CO2", "at": "40 degC"}, ("at",), "does not boil"),
        ({"fluids": "R134", "at": "0 degC"}, ("fluids",), "R134a"),
    ],
)
def test_a_mistake_is_put_at_its_key(layouts, keys, key, words):
    with pytest.raises(Mistake, match=words) as caught:
        table(layouts, **keys)
    assert caught.value.key == key


def test_a_key_of_another_kind_of_table_is_refused_in_a_rig_file():
    with pytest.raises(RigError, match=r'tables\.t\.average.*kind is "points"'):
        parse_rig(Document('format = 1\n[tables.t]\nkind = "means"\naverage = true\n', "rig"))


def test_saturation_properties_are_those_of_the_handbook():
    built = table([], fluids=["R134a", "R290", "R407C"], at="0 degC")
    r134a = built.frame.iloc[0]
    # ASHRAE Fundamentals, R-134a at 0 °C.
    expected = {"p_sat [kPa]": 292.8, "rho_l [kg/m^3]": 1294.8, "h_fg [kJ/kg]": 198.6, "sigma [mN/m]": 11.5}
    assert r134a[list(expected)].tolist() == pytest.approx(list(expected.values()), rel=0.007)
    assert built.text.titles[2:] == ["R134a", "R290", "R407C"]
    assert "R407C is at its bubble point" in built.text.note


def tube_row(flow, heat_gain=1.0, friction_gain=1.0):
    """Water warms from 30 to 34 °C, by Dittus and Boelter's Nu and Blasius's f times these gains."""
    rho, mu, k, cp, prandtl = (
        PropsSI(name, "T", 305.15, "P", 101325, "Water") for name in ("D", "V", "L", "C", "Prandtl")
    )
    reynolds = 4 * flow / (np.pi * 0.01 * mu)
    h = heat_gain * 0.023 * reynolds**0.8 * prandtl**0.4 * k / 0.01
    power = flow * cp * 4
    drop = friction_gain * 0.316 * reynolds**-0.25 * 200 * (flow / (np.pi * 0.01**2 / 4)) ** 2 / (2 * rho)
    return {"F": flow, "T_in": 30, "T_out": 34, "Tw": 32 + power / (np.pi * 0.02) / h, "W": power, "dp": drop}


def inserts(folder):
    plain = [tube_row(flow) for flow in (0.07, 0.1, 0.14, 0.2)]
    tape = [tube_row(flow, 1.5, 2.5) for flow in (0.08, 0.17, 0.3)]
    return Dataset([run_of(folder, "plain", TUBE, plain), run_of(folder, "tape", TUBE, tape)])


def test_the_performance_factor_is_at_each_points_own_reynolds_number(tmp_path):
    dataset = inserts(tmp_path)
    notices = compare_with_plain(dataset, {"layout": "plain"})
    assert dataset["Nu_ratio"].values == pytest.approx([1] * 4 + [1.5] * 3, rel=1e-3)
    assert dataset["f_ratio"].values == pytest.approx([1] * 4 + [2.5] * 3, rel=1e-3)
    factor = dataset["tube.performance"]
    assert factor.values[4:] == pytest.approx(1.5 / 2.5 ** (1 / 3), rel=1e-3)
    assert factor.flags.tolist() == [""] * 6 + ["outside-baseline"]
    assert "outside-baseline (1 of 7" in notices[0]
    # The one flowmeter makes each Nu uncertain by 4 %, but moves both tubes alike.
    assert dataset["Nu"].u95[4] / dataset["Nu"].values[4] == pytest.approx(0.04, rel=0.01)
    assert factor.u95[4] < 0.002


def test_another_flowmeters_error_does_not_cancel_in_the_factor(tmp_path):
    same = inserts(tmp_path)
    dataset = Dataset(same.runs, "different")
    compare_with_plain(dataset, {"layout": "plain"})
    # Nu/Re^0.8 goes as the flow^0.2, and f/Re^-0.25 as its −1.75th power.
    expected = 2 * np.sqrt(2) * 0.02 * (0.2 + 1.75 / 3)
    assert dataset["performance"].u95[4] / dataset["performance"].values[4] == pytest.approx(expected, rel=0.02)


def test_a_plain_tube_of_one_flow_is_no_baseline(tmp_path):
    with pytest.raises(Mistake, match="no baseline"):
        compare_with_plain(inserts(tmp_path), {"layout": "plain", "F": 0.1})
