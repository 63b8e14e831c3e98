import pickle

import pytest

from config.model.rig import packaged_rig, packaged_rigs
from reduction.engine.reducer import Reducer
from reduction.framework.typesetting import (
    as_html,
    joined_by,
    last_symbol,
    on_two_lines,
    printed_unit,
    rich,
    symbol,
    symbol_of_name,
)


@pytest.mark.parametrize(
    ("name", "unit", "expected"),
    [
        ("effectiveness", "-", "<i>ε</i>"),
        ("m_hot", "kg/s", "<i>ṁ</i><sub>hot</sub>"),
        ("m", "kg", "<i>m</i>"),
        ("T_water_in", "degC", "<i>T</i><sub>water,in</sub>"),
        ("T3", "degC", "<i>T</i><sub>3</sub>"),
        ("LMTD", "K", "Δ<i>T</i><sub>lm</sub>"),
        ("cp_cold", "J/kg/K", "<i>c</i><sub>p,cold</sub>"),
        ("Re_tube", "-", "Re<sub>tube</sub>"),
        ("h_gungor_winterton", "W/m^2/K", "<i>h</i><sub>GW</sub>"),
        ("air_speed", "m/s", "air speed"),
    ],
)
def test_a_name_gives_the_symbol_of_the_books(name, unit, expected):
    assert as_html(symbol_of_name(name, unit)) == expected


@pytest.mark.parametrize(
    ("unit", "expected"),
    [("W/m^2/K", "W/(m²·K)"), ("m^2*K/W", "m²·K/W"), ("degC", "°C"), ("kg/m^2/s", "kg/(m²·s)"), ("-", "")],
)
def test_a_printed_unit_has_one_slash(unit, expected):
    assert printed_unit(unit) == expected


def test_a_users_text_is_never_markup():
    text = rich("<b>a_b^c</b> ", symbol("T_<i>"))
    assert as_html(text) == "&lt;b&gt;a_b^c&lt;/b&gt; <i>T</i>_&lt;<i>i</i>&gt;"


def test_typesetting_survives_joining_breaking_and_the_trip_to_another_process():
    title = joined_by(", ", ["Mass flow of the water", symbol("ṁ_hot")])
    title = pickle.loads(pickle.dumps(on_two_lines(title)))
    assert as_html(title) == "Mass flow of the\nwater, <i>ṁ</i><sub>hot</sub>"
    assert as_html(last_symbol(title)) == "<i>ṁ</i><sub>hot</sub>"


@pytest.mark.parametrize("name", packaged_rigs())
def test_no_two_results_of_an_analysis_share_a_symbol(name):
    for analysis in Reducer(packaged_rig(name)).analyses.values():
        symbols = [result.printed_symbol for result in analysis.results()]
        assert len(set(symbols)) == len(symbols)
