"""Formulas as results and as inputs: their uncertainty, flags, budget and worked calculation."""

import math

import GTC
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import heatbench
from config.errors import RigError
from reduction.engine.reducer import Reducer
from reduction.workflows.alarms import Alarms
from tests.reduction.formulas.bench import READINGS, rows_of, with_formulas, without_units
from tests.support.common import rig_from

PLAIN = """format = 1
[channels]
a = { unit = "-", uncertainty = "0.01" }
b = { unit = "-", accuracy = "2 %" }
[constants]
c = { value = 0.7, uncertainty = "0.003" }
"""
# Each has a value for any arguments.
FORMS = {
    "({} + {})": lambda x, y: x + y,
    "({} - {})": lambda x, y: x - y,
    "({} * {})": lambda x, y: x * y,
    "({} / (1 + {}^2))": lambda x, y: x / (1 + y * y),
    "mean({}, sin({}))": lambda x, y: (x + GTC.sin(y)) / 2,
    "(2 + cos({}))^tanh({})": lambda x, y: (2 + GTC.cos(x)) ** GTC.tanh(y),
    "ln(sqrt(1 + {}^2) + exp(atan({})))": lambda x, y: GTC.log(GTC.sqrt(1 + x * x) + GTC.exp(GTC.atan(y))),
}


def trees(leaves):
    return st.recursive(
        st.sampled_from(leaves), lambda sub: st.tuples(st.sampled_from(list(FORMS)), sub, sub), max_leaves=6
    )


def text_of(tree):
    return tree if isinstance(tree, str) else "(" + tree[0].format(*map(text_of, tree[1:])) + ")"


def by_gtc(tree, known):
    return known[tree] if isinstance(tree, str) else FORMS[tree[0]](*(by_gtc(part, known) for part in tree[1:]))


@settings(max_examples=100, derandomize=True, deadline=None)
@given(trees("abc"), trees("abcf"), st.floats(0.3, 2), st.floats(0.3, 2))
def test_values_and_uncertainties_are_those_of_gtc(inner, outer, a, b):
    known = {"a": GTC.ureal(a, 0.01), "b": GTC.ureal(b, 0.02 * b / 3**0.5), "c": GTC.ureal(0.7, 0.003)}
    known["f"] = by_gtc(inner, known)
    expected = by_gtc(outer, known)
    assume(abs(GTC.value(expected)) < 1e3)
    rows = rows_of(with_formulas(PLAIN, x=(text_of(outer), "-"), f=(text_of(inner), "-")), {"a": a, "b": b})
    assert rows["x"][0] == pytest.approx(GTC.value(expected), abs=1e-12)
    assert rows["x.u95"][0] == pytest.approx(2 * GTC.uncertainty(expected), rel=1e-3, abs=1e-5)


EXCHANGER = """format = 1
[channels]
T1 = { unit = "degC", uncertainty = "0.1 K" }
T2 = { unit = "degC", uncertainty = "0.1 K" }
T3 = { unit = "degC", uncertainty = "0.1 K" }
T4 = { unit = "degC", uncertainty = "0.1 K" }
m = { unit = "kg/s", uncertainty = "1 %" }
W = { unit = "W", uncertainty = "2 %" }
[constants]
cp = { value = "4000 J/kg/K", uncertainty = "3 %" }
D = { value = "20 mm", uncertainty = "2 %" }
[analysis.hx-1]
kind = "exchanger"
arrangement = "counterflow"
area = "A"
hot = { fluid = { specific_heat = "cp" }, inlet = "T1", outlet = "T2", flow = "m" }
cold = { fluid = { specific_heat = "cp" }, inlet = "T3", outlet = "T4", flow = "m_cold" }
"""
FORMULAS = {
    "COP": ("hx-1.Q_hot / W", "-"),
    "drop": ("hx-1.Q_hot / (m * cp)", "K"),
    "share": ("hx-1.Q_hot / hx-1.Q_cold", "-"),
    "back": ("hx-1.U * A / hx-1.UA", "-"),
    "A": ("pi * D * '2 m'", "m^2"),
    "m_cold": ("2 * m", "kg/s"),
}
RIG = with_formulas(EXCHANGER, **FORMULAS)
LOG = "T1,T2,T3,T4,m,W\n80,60,20,30,0.1,2000\n80,60,20,40,0.1,2000\n80,60,20,30,0.1,0\n80,60,20,30,0.1,\n"


@pytest.fixture(scope="module")
def reduced(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formulas")
    (folder / "log.csv").write_text(LOG, encoding="utf-8")
    return heatbench.reduce(folder / "log.csv", rig_from(RIG), monte_carlo=4000, out=folder / "out", formats="csv")


@pytest.mark.parametrize("table", ["samples", "points"])
def test_what_a_result_and_a_formula_share_cancels(reduced, table):
    row = without_units(getattr(reduced, table)).iloc[0]
    of_drop = 0.1 * 2**0.5
    assert (row["COP"], row["COP.u95"]) == pytest.approx((4, 8 * math.hypot(0.01, 0.03, 0.02, of_drop / 20)), rel=1e-3)
    assert (row["drop"], row["drop.u95"]) == pytest.approx((20, 2 * of_drop), rel=1e-3)
    # One constant and one meter serve both streams, so only the thermometers are left.
    assert row["share.u95"] == pytest.approx(2 * math.hypot(of_drop / 20, of_drop / 10), rel=1e-3)
    assert (row["back"], row["back.u95"]) == pytest.approx((1, 0), abs=1e-6)
    assert row["hx-1.U"] == pytest.approx(8000 / (10 / math.log(50 / 40)) / (math.pi * 0.04), rel=1e-6)


def test_the_columns_bear_the_formulas_own_names(reduced):
    assert {"COP [-]", "COP.u95 [-]", "drop.u95 [K]", "formulas.flags"} <= {*reduced.samples} & {*reduced.points}


def test_flags_are_inherited_and_every_empty_cell_has_one(reduced):
    assert list(reduced.points["formulas.flags"]) == ["", "imbalance", "undefined", "missing"]
    assert list(reduced.points["COP [-]"].isna()) == [False, False, True, True]


def test_a_named_constant_is_one_line_of_a_budget(reduced):
    budget = reduced.budget.query("point == 1")
    shares = budget.query("result == 'COP'").set_index("source")["share [%]"]
    assert dict(shares) == pytest.approx({"cp": 62.07, "W": 27.59, "m": 6.9, "T1": 1.72, "T2": 1.72}, abs=0.01)
    assert sorted(budget.query("result == 'U'")["source"]) == ["D", "T1", "T2", "T3", "T4", "cp", "m"]


def test_monte_carlo_draws_each_error_once(reduced):
    draws = reduced.tables["monte-carlo"].query("point == 1 and analysis == 'formulas'").set_index("result")
    assert draws["sd"]["drop"] == pytest.approx(0.1 * 2**0.5, rel=0.05)
    assert draws["agrees"].all()


def test_the_worked_calculation_holds_with_its_numbers(reduced):
    lines = reduced.worked(1, "formulas").set_index("symbol")
    assert list(lines.loc["drop", ["equation", "with numbers"]]) == ["hx-1.Q_hot / (m * cp)", "8000 / (0.1 * 4000)"]
    assert list(lines.loc["D", ["value", "unit"]]) == [0.02, "m"]


def test_runs_are_compared_by_their_formulas_too(reduced, write):
    other = heatbench.reduce(write("log.csv", LOG.replace("2000", "1000")), rig_from(RIG))
    rows = heatbench.compare([reduced, other]).query("result == 'COP'")
    assert rows["difference [%]"].iloc[0] == pytest.approx(100)
    # The same instruments read both, so their errors scale the difference and do not blur it.
    assert rows["u95"].iloc[0] == pytest.approx(reduced.points["COP.u95 [-]"][0], rel=0.02)


@pytest.mark.parametrize(
    ("old", "new", "key", "words"),
    [
        ('area = "A"', 'area = "COP"', "area", "needs the result hx-1.Q_hot"),
        ('area = "A"', 'area = "D"', "area", "needs a unit of area"),
        ('area = "A"', 'area = "m_cold"', "area", "needs a unit of area"),
        ("pi * D", "-pi * D", "area", "too low"),
        ('area = "A"', 'area = { value = "A", uncertainty = "1 %" }', "area.value", "its own error"),
        ('"T4", flow', '["T4", "A"], flow', "cold.outlet", "mean("),
        ('"T4", flow', '"rise", flow', "cold.outlet", "difference of temperatures"),
    ],
)
def test_a_formula_that_cannot_be_an_input_says_why(old, new, key, words):
    text = with_formulas(EXCHANGER, **FORMULAS, rise=("T4 - T3", "K")).replace(old, new)
    with pytest.raises(RigError, match=f"analysis.hx-1.{key}: ") as caught:
        Reducer(rig_from(text))
    assert words in str(caught.value)


def test_constants_and_formulas_alone_are_a_design():
    constants = 'format = 1\n[constants]\nD = { value = "20 mm", uncertainty = "1 %" }'
    point = heatbench.design(rig_from(with_formulas(constants, A=("pi * D^2 / 4", "mm^2")))).points.iloc[0]
    assert (point["A [mm^2]"], point["A.u95 [mm^2]"]) == pytest.approx((100 * math.pi, 4 * math.pi), rel=1e-4)


def test_a_steady_point_s_scatter_cancels_where_its_readings_swing_together(write):
    swing = np.random.default_rng(0).normal(0, 0.05, 600)
    log = pd.DataFrame({"elapsed [s]": np.arange(600), "a": 5 + swing, "b": 2 + swing})
    text = with_formulas(PLAIN.replace("2 %", "1e-9").replace("0.01", "1e-9"), x=("a - b", "-"), y=("a + b", "-"))
    point = heatbench.reduce(write("log.csv", log.to_csv(index=False)), rig_from(text), windows=[(0, 599)]).points
    assert point["x.u95 [-]"][0] < 1e-6
    assert point["y.u95 [-]"][0] == pytest.approx(4 * 0.05 / 600**0.5, rel=0.4)


def test_a_formula_raises_an_alarm():
    text = with_formulas(rise=("T_out - T_in", "K")).replace('unit = "K" }\n', 'unit = "K", alarm = { high = 25 } }\n')
    alarms = Alarms(Reducer(rig_from(text)))
    row = type("Row", (), {"elapsed": 0.0, "status": {}, "event": ""})
    events = alarms.feed([row], {"rise [K]": rows_of(text, READINGS)["rise"].to_numpy()})
    assert "rise went above 25" in events[0]
