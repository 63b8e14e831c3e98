"""A flow-boiling calculation, step by step."""

from collections.abc import Iterator

from config.language import tr
from reduction.analyses.flow_boiling.keys import FlowBoilingTable
from reduction.framework.steps import Step, property_note
from reduction.parts import flows
from reduction.parts.jackets import Jacket
from reduction.parts.stations import at_station


def boiling_steps(table: FlowBoilingTable) -> Iterator[Step]:
    """The steps along the refrigerant's path to the two qualities, and then through the wall to h."""
    yield Step("T_liquid", "degC", given=table.liquid.temperature)
    yield Step("p_liquid", "kPa", given=table.liquid.pressure)
    yield Step("h_liquid", "J/kg", note=property_note(table.fluid, tr("enthalpy there")))
    yield from flows.steps(table.flow, table.fluid, "ref")
    if table.preheater:
        yield from table.preheater.steps("Q_heater", "Q_loss")
        yield Step("h_in", "J/kg", "{h_liquid} + ({Q_heater} − {Q_loss}) / {m_ref}")
    else:
        yield Step("h_in", "J/kg", "{h_liquid}")
    yield from _heating_steps(table)
    yield Step("h_out", "J/kg", "{h_in} + {Q} / {m_ref}")
    yield from _end_steps(table)
    yield Step("x_mean", "-", "({x_in} + {x_out}) / 2")
    yield from table.tube.wall_steps(table.through_wall)
    yield Step("G", "kg/m^2/s", "{m_ref} / (π × {D_i}^2 / 4)")
    yield from _pressure_drop_steps(table)
    yield from _station_steps(table)
    yield Step("h", "W/m^2/K", "{heat_flux} / ({T_wall} − {T_sat})")


def _heating_steps(table: FlowBoilingTable) -> Iterator[Step]:
    if not isinstance(table.heating, Jacket):
        yield from table.heating.steps("Q_drawn", "Q_lost")
        yield Step("Q", "W", "{Q_drawn} − {Q_lost}")
    elif table.heating.loss:
        yield from table.heating.steps("jacket", "Q_jacket", cools=True)
        yield from table.heating.loss_steps("Q_lost")
        yield Step("Q", "W", "{Q_jacket} − {Q_lost}")
    else:
        yield from table.heating.steps("jacket", "Q", cools=True)


def _end_steps(table: FlowBoilingTable) -> Iterator[Step]:
    for end, place in (("in", table.inlet), ("out", table.outlet)):
        origin = tr("from its temperature") if place.temperature else tr("from the other end's and the pressure drop")
        yield Step(f"p_{end}", "kPa", given=place.pressure, note="" if place.pressure else origin)
        yield Step(f"h_f_{end}", "J/kg", note=property_note(table.fluid, tr("saturated liquid")))
        yield Step(f"h_g_{end}", "J/kg", note=property_note(table.fluid, tr("saturated vapour")))
        yield Step(f"T_{end}", "degC", note=property_note(table.fluid, tr("saturation")))
        yield Step(f"x_{end}", "-", f"({{h_{end}}} − {{h_f_{end}}}) / ({{h_g_{end}}} − {{h_f_{end}}})")


def _pressure_drop_steps(table: FlowBoilingTable) -> Iterator[Step]:
    if not table.measures_pressure_drop:
        return
    yield Step("dp", "Pa", given=table.pressure_drop, note="" if table.pressure_drop else tr("p_in less p_out"))
    yield Step("dp_acceleration", "Pa", note=tr("the rise in momentum flux, with Steiner's void fraction"))
    friction = "{dp} − {dp_acceleration}"
    if table.tube.orientation != "horizontal":
        yield Step("dp_gravity", "Pa", note=tr("the weight of the column, with the same void fraction"))
        friction += " − {dp_gravity}"
    yield Step("dp_friction", "Pa", friction)


def _station_steps(table: FlowBoilingTable) -> Iterator[Step]:
    """Each station's share and temperatures, and then their means."""
    saturation_terms = []
    wall_terms = []
    for number, probes in enumerate(table.walls, start=1):
        share, saturation, wall = (at_station(name, number) for name in ("share", "T_sat", "Tw"))
        yield Step(share, "-", note=tr("of the boiling length, that station {number} stands for", number=number))
        yield Step(saturation, "degC", note=property_note(table.fluid, tr("saturation there")))
        yield Step(wall, "degC", given=probes)
        saturation_terms.append(f"{{{share}}} × {{{saturation}}}")
        wall_terms.append(f"{{{share}}} × {{{wall}}}")
    yield Step("T_sat", "degC", " + ".join(saturation_terms))
    yield Step("T_wall", "degC", " + ".join(wall_terms) + " − {wall_drop}")
