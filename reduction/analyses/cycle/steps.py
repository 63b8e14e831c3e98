"""A cycle's calculation, step by step."""

from collections.abc import Iterator

from config.language import tr
from reduction.analyses.cycle.keys import CycleTable
from reduction.framework.steps import Step, property_note
from reduction.parts import flows
from reduction.parts.cycle_states import state_steps


def cycle_steps(table: CycleTable) -> Iterator[Step]:
    """The steps from the readings to the COP. State 1 is the suction, 2 the discharge and 3 the liquid."""
    suction = table.suction
    liquid = table.liquid
    yield from state_steps(table.fluid, 1, suction.pressure, suction.temperature, saturated=suction.saturated)
    yield from state_steps(table.fluid, 2, table.discharge.pressure, table.discharge.temperature)
    yield from state_steps(table.fluid, 3, table.liquid_pressure, liquid.temperature, saturated=liquid.saturated)
    for name, unit, where in (
        ("T_evaporating", "degC", tr("dew point at p_1")),
        ("T_condensing", "degC", tr("bubble point at p_3")),
        ("h_f", "kJ/kg", tr("saturated liquid at p_1")),
        ("h_g", "kJ/kg", tr("saturated vapour at p_1")),
        ("s_1", "kJ/kg/K", tr("at p_1 and h_1")),
        ("h_2s", "kJ/kg", tr("at p_2 and s_1")),
    ):
        yield Step(name, unit, note=property_note(table.fluid, where))
    if table.suction.temperature:
        yield Step("superheat", "K", "{T_1} − {T_evaporating}")
    if table.liquid.temperature:
        yield Step("subcooling", "K", "{T_condensing} − {T_3}")
    yield Step("x_valve", "-", "({h_3} − {h_f}) / ({h_g} − {h_f})")
    yield Step("refrigerating_effect", "kJ/kg", "{h_1} − {h_3}")
    yield Step("work", "kJ/kg", "{h_2} − {h_1}")
    yield Step("isentropic_efficiency", "-", "({h_2s} − {h_1}) / {work}")
    yield Step("COP", "-", "{refrigerating_effect} / {work}")
    if table.flow:
        yield from flows.steps(table.flow, table.fluid, "ref")
        yield Step("Q", "W", "1000 × {m_ref} × {refrigerating_effect}")
    if table.compressor:
        yield from table.compressor.power_steps("W")
        yield Step("COP_electrical", "-", "{Q} / {W}")
