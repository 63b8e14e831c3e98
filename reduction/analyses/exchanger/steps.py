"""An exchanger's calculation, step by step."""

from collections.abc import Iterator

from config.language import tr
from reduction.analyses.exchanger import wet_coil
from reduction.analyses.exchanger.keys import ExchangerTable
from reduction.framework.steps import Step
from reduction.framework.words import in_words
from reduction.parts.geometry import Geometry

_DUTY_FORMULAS = {
    "mean": "({Q_hot} + {Q_cold}) / 2",
    "hot": "{Q_hot}",
    "cold": "{Q_cold}",
    "weighted": "{hot_weight} × {Q_hot} + (1 − {hot_weight}) × {Q_cold}",
}


def exchanger_steps(table: ExchangerTable) -> Iterator[Step]:
    """The steps from the readings to the duty, UA, NTU and effectiveness, and to any U from the geometry."""
    yield from _duty_steps(table)
    if table.hot.measures_moisture:
        yield from wet_coil.steps()
    yield from _conductance_steps(table)
    yield from _effectiveness_steps(table)
    if table.geometry:
        yield from _prediction_steps(table.geometry)
    if table.exergy:
        yield from table.exergy.steps(table.streams)


def _duty_steps(table: ExchangerTable) -> Iterator[Step]:
    """Each stream's heat, and the duty. A measured stream comes first, as the other may rest on it."""
    if table.is_rated:
        yield Step("Q", "W", note=tr("the duty at which the UA below equals the one given or predicted"))
    sides = sorted(table.streams, key=lambda side: not table.streams[side].measures_duty)
    for side in sides:
        stream = table.streams[side]
        duty = f"Q_{side}"
        if not stream.measures_duty:
            other_duty = "Q_cold" if side == "hot" else "Q_hot"
            source = "Q" if table.is_rated else other_duty
            yield Step(duty, "W", f"{{{source}}}", tr("by the energy balance"))
        if stream.saturation:
            yield Step(f"T_{side}_in", "degC", note=tr("saturation"))
            yield Step(f"T_{side}_out", "degC", note=tr("saturation"))
        else:
            yield from stream.steps(side, duty, cools=side == "hot")
    if not table.is_rated:
        if table.duty == "weighted":
            yield Step("hot_weight", "-", note=tr("by the inverse variances of the two duties"))
        yield Step("Q", "W", _DUTY_FORMULAS[table.duty])
    if table.measures_both_duties:
        yield Step("imbalance", "-", "({Q_hot} − {Q_cold}) / (({Q_hot} + {Q_cold}) / 2)")


def _conductance_steps(table: ExchangerTable) -> Iterator[Step]:
    if table.method == "segments":
        yield Step("UA", "W/K", note=tr("the sum of each step's duty over its LMTD, along the profile"))
        yield Step("LMTD", "K", "{Q} / {UA}", tr("the effective one"))
    else:
        near, far = ("in", "out") if table.layout.is_cocurrent else ("out", "in")
        yield Step("dT_1", "K", f"{{T_hot_in}} − {{T_cold_{near}}}")
        yield Step("dT_2", "K", f"{{T_hot_out}} − {{T_cold_{far}}}")
        yield Step("LMTD", "K", "({dT_1} − {dT_2}) / ln({dT_1} / {dT_2})", tr("with equal ends, it is either of them"))
        note = in_words(table.arrangement)
        if not table.layout.is_pure:
            note = tr("{arrangement}: counterflow's NTU for these four temperatures over its own", arrangement=note)
        yield Step("F", "-", note=note)
        yield Step("UA", "W/K", "{Q} / ({F} × {LMTD})")
    if table.area or table.geometry:
        yield Step("area", "m^2", note=_area_note(table), is_stated=bool(table.area))
        yield Step("U", "W/m^2/K", "{UA} / {area}")


def _area_note(table: ExchangerTable) -> str:
    note = tr("from the rig file")
    if table.geometry and not table.area:
        shells = table.geometry.shell_count(table.shell_passes)
        note = (
            tr("π D_o L of every tube, in {shells} shells", shells=shells)
            if shells > 1
            else tr("π D_o L of every tube")
        )
    return tr("{note}, for all {count} units together", note=note, count=table.count) if table.count > 1 else note


def _effectiveness_steps(table: ExchangerTable) -> Iterator[Step]:
    finite = table.unsaturated_sides
    for side in finite:
        change = "{T_hot_in} − {T_hot_out}" if side == "hot" else "{T_cold_out} − {T_cold_in}"
        yield Step(f"C_{side}", "W/K", f"{{Q_{side}}} / ({change})")
    if len(finite) == 2:
        yield Step("C_min", "W/K", "min({C_hot}, {C_cold})")
        yield Step("C_ratio", "-", "{C_min} / max({C_hot}, {C_cold})")
    else:
        yield Step("C_min", "W/K", f"{{C_{finite[0]}}}", tr("a saturated stream's is infinite"))
    yield Step("NTU", "-", "{UA} / {C_min}")
    yield Step("effectiveness", "-", "{Q} / ({C_min} × ({T_hot_in} − {T_cold_in}))")


def _prediction_steps(geometry: Geometry) -> Iterator[Step]:
    yield Step("D_i", "m", given=geometry.inner_diameter)
    yield Step("D_o", "m", given=geometry.outer_diameter)
    yield Step("k_wall", "W/m/K", given=geometry.conductivity)
    for side, where in (("tube", tr("in the tubes")), ("outer", tr("outside the tubes"))):
        yield Step(f"Re_{side}", "-", note=tr("{where}, at the stream's mean temperature", where=where))
        yield Step(f"h_{side}", "W/m^2/K", note=tr("{where}: given, or by its correlation", where=where))
    clean = "{D_o} / ({D_i} × {h_tube}) + {D_o} × ln({D_o} / {D_i}) / (2 × {k_wall}) + 1 / {h_outer}"
    yield Step("R_clean", "m^2*K/W", clean, tr("on the tubes' outer area"))
    yield Step("U_predicted", "W/m^2/K", note=tr("1 / (R_clean + any stated fouling), on the area above"))
