"""A heated body's calculation, step by step."""

from collections.abc import Iterator

from config.language import tr
from reduction.analyses.heated_body.keys import HeatedBodyTable
from reduction.correlations.boiling import GRAVITY
from reduction.framework.steps import Step


def body_steps(table: HeatedBodyTable) -> Iterator[Step]:
    """The steps from the heater's power to the heat convected, and from that to h and the groups."""
    yield from table.heater.power_steps("Q_heater")
    yield Step("T_surface", "K", given=table.body.temperature)
    approaching = "T_approach" if table.stream else "T_air"
    if table.stream:
        yield Step(approaching, "K", given=table.stream.inlet)
    elif table.air:
        yield Step(approaching, "K", given=table.air.temperature)
    yield from _loss_steps(table, approaching)
    yield from _air_steps(table)
    yield from table.body.area_steps()
    if table.body.emissivity:
        if table.surroundings:
            yield Step("T_surroundings", "K", given=table.surroundings)
        yield from table.body.radiation_steps("T_surroundings" if table.surroundings else "T_air")
    else:
        yield Step("Q_radiation", "W", note=tr("no emissivity is stated"))
    yield Step("Q", "W", "{Q_heater} − {Q_loss} − {Q_radiation}")
    yield Step("dT", "K", "{T_surface} − {T_air}")
    if table.body.fins:
        yield Step("k_fin", "W/m/K", given=table.body.fins.conductivity)
        m = "√(4 h/(k_fin D_fin))" if table.body.fins.diameter else "√(2 h/(k_fin t_fin))"
        yield Step("fin_efficiency", "-", note=tr("tanh(m L_c)/(m L_c) with m = {m}, solved together with h", m=m))
        yield Step("h", "W/m^2/K", "{Q} / (({A_base} + {fin_efficiency} × {A_fins}) × {dT})")
    else:
        yield Step("h", "W/m^2/K", "{Q} / ({area} × {dT})")
    yield Step("R", "K/W", f"({{T_surface}} − {{{approaching}}}) / ({{Q_heater}} − {{Q_loss}})")
    yield from _group_steps(table)


def _loss_steps(table: HeatedBodyTable, approaching: str) -> Iterator[Step]:
    loss = table.heater.loss
    if not loss:
        yield Step("Q_loss", "W", note=tr("none is stated"))
    elif loss.share:
        yield Step("loss_share", "-", given=loss.share)
        yield Step("Q_loss", "W", "{loss_share} × {Q_heater}")
    else:
        yield Step("K_loss", "W/K", given=loss.conductance)
        if loss.surface:
            yield Step("T_loss", "K", given=loss.surface)
        if loss.ambient:
            yield Step("T_ambient", "K", given=loss.ambient)
        warm = "T_loss" if loss.surface else "T_surface"
        cool = "T_ambient" if loss.ambient else approaching
        yield Step("Q_loss", "W", f"{{K_loss}} × ({{{warm}}} − {{{cool}}})")


def _air_steps(table: HeatedBodyTable) -> Iterator[Step]:
    if not table.stream:
        if table.air and table.air.speed:
            yield Step("speed", "m/s", given=table.air.speed)
        return
    yield Step("Q_supplied", "W", "{Q_heater} − {Q_loss}")
    yield from table.stream.steps("stream", "Q_air" if table.has_balance else "Q_supplied", cools=False, unit="K")
    if table.has_balance:
        yield Step("imbalance", "-", "({Q_supplied} − {Q_air}) / (({Q_supplied} + {Q_air}) / 2)")
    yield Step("T_air", "K", "({T_stream_in} + {T_stream_out}) / 2")
    yield Step("A_duct", "m^2", given=table.duct_area)
    yield Step("rho_in", "kg/m^3", note=tr("density at the inlet, by CoolProp"))
    yield Step("speed", "m/s", "{m_stream} / ({rho_in} × {A_duct})")


def _group_steps(table: HeatedBodyTable) -> Iterator[Step]:
    yield Step("T_film", "K", "({T_surface} + {T_air}) / 2")
    yield Step("k", "W/m/K", note=tr("conductivity at T_film, by CoolProp"))
    yield Step("nu", "m^2/s", note=tr("kinematic viscosity at T_film, by CoolProp"))
    yield Step("Pr", "-", note=tr("at T_film, by CoolProp"))
    yield _length_step(table)
    yield Step("Nu", "-", "{h} × {L_Nu} / {k}")
    if table.air_moves:
        yield Step("Re", "-", "{speed} × {L_Nu} / {nu}")
    yield Step("Ra", "-", f"{GRAVITY} × {{dT}} / {{T_film}} × {{L_Nu}}^3 × {{Pr}} / {{nu}}^2")


def _length_step(table: HeatedBodyTable) -> Step:
    body = table.body
    if body.characteristic_length:
        return Step("L_Nu", "m", given=body.characteristic_length)
    formula = "{D}" if body.diameter else "{L}"
    if not table.air_moves and body.stands != "horizontal":
        formula = "{L}" if body.stands == "vertical" else "{L} × {W} / (2 × ({L} + {W}))"
    return Step("L_Nu", "m", formula, tr("the characteristic length"))
