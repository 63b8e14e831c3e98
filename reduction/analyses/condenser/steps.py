"""A condenser's calculation, step by step."""

from collections.abc import Iterator

from config.language import tr
from reduction.analyses.condenser.keys import CondenserTable
from reduction.framework.steps import Step, property_note


def condenser_steps(table: CondenserTable) -> Iterator[Step]:
    """The steps from the coolant's readings to NTU and the entropy generation numbers."""
    if table.duty:
        yield Step("Q", "W", given=table.duty)
    yield from table.coolant.steps("coolant", "Q", cools=False, unit="K")
    saturation = property_note(table.refrigerant.fluid, tr("saturation")) if table.refrigerant else ""
    yield Step("T_surface", "K", given=table.surface, note=saturation)
    rise = "({T_coolant_out} − {T_coolant_in})"
    yield Step("effectiveness", "-", rise + " / ({T_surface} − {T_coolant_in})")
    yield Step("NTU", "-", "−ln(1 − {effectiveness})")
    yield Step("C", "W/K", "{Q} / " + rise)
    yield Step("UA", "W/K", "{NTU} × {C}")
    yield Step("Theta", "-", rise + " / {T_surface}")
    yield Step("Ns_heat", "-", "{Theta}^2 / {NTU}")
    yield Step("Ns_heat_exact", "-", "ln({T_coolant_out} / {T_coolant_in}) − {Theta}")
    if table.has_friction:
        yield from _friction_steps(table)


def _friction_steps(table: CondenserTable) -> Iterator[Step]:
    yield Step("T_m", "K", "({T_coolant_in} + {T_coolant_out}) / 2")
    for name, unit in (("rho_m", "kg/m^3"), ("cp_m", "J/kg/K"), ("Pr", "-")):
        yield Step(name, unit, note=property_note(table.coolant.fluid, tr("at T_m")))
    if table.pressure_drop:
        yield Step("dp", "Pa", given=table.pressure_drop)
        yield Step("Ns_friction", "-", "{dp} / ({rho_m} × {cp_m} × {T_m})")
    else:
        yield Step("u_c", "m/s", note=tr("in the minimum flow area"))
        yield Step("Re", "-", note=tr("on the collar diameter"))
        yield Step("j", "-", note=tr("by Wang, Hwang and Lin"))
        yield Step("f", "-", note=tr("by Wang, Hwang and Lin"))
        yield Step("Ns_friction", "-", "{f} / (2 × {j}) × {u_c}^2 / ({cp_m} × {T_m}) × {Pr}^(2 / 3) × {NTU}")
    yield Step("Ns", "-", "{Ns_heat} + {Ns_friction}")
    yield Step("Ns_exact", "-", "{Ns_heat_exact} + {Ns_friction}")
    yield Step("NTU_optimum", "-", note=tr("where Ns_exact is least, at this duty and flow"))
