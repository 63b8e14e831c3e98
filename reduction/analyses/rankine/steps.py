"""A Rankine cycle's calculation, step by step."""

from collections.abc import Iterator

from config.language import tr
from reduction.analyses.rankine.keys import Pump, RankineTable
from reduction.framework.steps import Step, property_note
from reduction.parts import flows
from reduction.parts.cycle_states import state_steps


def rankine_steps(table: RankineTable) -> Iterator[Step]:
    """The steps from the readings to the efficiencies. States 1 and 2 are the expander's, and 3 and 4 the pump's."""
    if table.flow:
        yield from flows.steps(table.flow, table.fluid, "fluid")
    yield from _expander_steps(table)
    if table.pump:
        yield from _pump_steps(table, table.pump)
        yield from _cycle_steps(table)
    if table.flow:
        yield from _expander_power_steps(table)
    if table.flow and table.pump:
        yield from _cycle_power_steps(table, table.pump)


def _expander_steps(table: RankineTable) -> Iterator[Step]:
    expander = table.expander
    inlet = expander.inlet
    yield from state_steps(table.fluid, 1, inlet.pressure, inlet.temperature, saturated=inlet.saturated)
    yield Step("s_1", "kJ/kg/K", note=property_note(table.fluid, tr("at p_1 and h_1")))
    yield Step("T_evaporating", "degC", note=property_note(table.fluid, tr("dew point at p_1")))
    if inlet.temperature:
        yield Step("superheat", "K", "{T_1} − {T_evaporating}")
    yield Step("p_2", "kPa", given=expander.outlet.pressure)
    yield Step("pressure_ratio", "-", "{p_1} / {p_2}")
    yield Step("h_2s", "kJ/kg", note=property_note(table.fluid, tr("at p_2 and s_1")))
    yield Step("isentropic_work", "kJ/kg", "{h_1} − {h_2s}")
    if expander.shaft_power:
        yield Step("W_shaft", "W", given=expander.shaft_power)
    if expander.work_from:
        yield from _exhaust_steps(table)
        yield Step("work", "kJ/kg", "{h_1} − {h_2}")
        yield Step("isentropic_efficiency", "-", "{work} / {isentropic_work}")


def _exhaust_steps(table: RankineTable) -> Iterator[Step]:
    expander = table.expander
    if expander.outlet.temperature:
        yield Step("T_2", "degC", given=expander.outlet.temperature)
        yield Step("h_2", "kJ/kg", note=property_note(table.fluid, tr("at p_2 and T_2")))
    elif expander.outlet.quality:
        yield Step("x_2", "-", given=expander.outlet.quality)
        yield Step("h_2", "kJ/kg", note=property_note(table.fluid, tr("at p_2 and x_2")))
    elif expander.efficiency:
        yield Step("eta_expander", "-", given=expander.efficiency)
        yield Step("h_2", "kJ/kg", "{h_1} − {eta_expander} × {isentropic_work}")
    else:
        yield Step("h_2", "kJ/kg", "{h_1} − {W_shaft} / (1000 × {m_fluid})", tr("with no heat lost"))


def _pump_steps(table: RankineTable, pump: Pump) -> Iterator[Step]:
    yield from state_steps(table.fluid, 3, table.low_pressure, pump.inlet.temperature, saturated=pump.inlet.saturated)
    yield Step("T_condensing", "degC", note=property_note(table.fluid, tr("bubble point at p_3")))
    if pump.inlet.temperature:
        yield Step("subcooling", "K", "{T_condensing} − {T_3}")
    yield Step("rho_3", "kg/m^3", note=property_note(table.fluid, tr("density at the pump's inlet")))
    if pump.outlet_temperature:
        yield from state_steps(table.fluid, 4, table.high_pressure, pump.outlet_temperature)
        yield Step("pump_rise", "kJ/kg", "{h_4} − {h_3}")
    else:
        yield Step("p_4", "kPa", given=table.high_pressure)
    yield Step("ideal_pump_work", "kJ/kg", "({p_4} − {p_3}) / {rho_3}")
    estimate = "{ideal_pump_work}"
    if pump.efficiency:
        yield Step("eta_pump", "-", given=pump.efficiency)
        estimate += " / {eta_pump}"
    if pump.outlet_temperature:
        yield Step("estimated_pump_work", "kJ/kg", estimate, tr("as pump_rise is within its uncertainty"))
        yield Step("pump_work", "kJ/kg", note=tr("pump_rise, unless there is an estimate above"))
        yield Step("pump_efficiency", "-", "{ideal_pump_work} / {pump_work}")
    else:
        yield Step("pump_work", "kJ/kg", estimate)
        yield Step("h_4", "kJ/kg", "{h_3} + {pump_work}")


def _cycle_steps(table: RankineTable) -> Iterator[Step]:
    if table.evaporator_inlet:
        yield Step("T_5", "degC", given=table.evaporator_inlet)
        yield Step("h_5", "kJ/kg", note=property_note(table.fluid, tr("at p_4 and T_5")))
    yield Step("heat_in", "kJ/kg", "{h_1} − {h_5}" if table.evaporator_inlet else "{h_1} − {h_4}")
    yield Step("back_work_ratio", "-", "{pump_work} / {work}")
    yield Step("thermal_efficiency", "-", "({work} − {pump_work}) / {heat_in}")


def _expander_power_steps(table: RankineTable) -> Iterator[Step]:
    ideal_power = "(1000 × {m_fluid} × {isentropic_work})"
    if table.expander.work_from:
        yield Step("W_expander", "W", "1000 × {m_fluid} × {work}")
    if table.expander.shaft_power:
        yield Step("shaft_efficiency", "-", f"{{W_shaft}} / {ideal_power}")
    if table.generator:
        yield from table.generator.power_steps("W_generator")
        yield Step("overall_efficiency", "-", f"{{W_generator}} / {ideal_power}")


def _cycle_power_steps(table: RankineTable, pump: Pump) -> Iterator[Step]:
    yield Step("Q_in", "W", "1000 × {m_fluid} × {heat_in}")
    yield Step("W_net", "W", "1000 × {m_fluid} × ({work} − {pump_work})")
    yield Step("Q_out", "W", "{Q_in} − {W_net}")
    if table.source:
        yield from table.source.steps("source", "Q_source", cools=True)
    elif table.heater:
        yield from table.heater.steps("W_heater", "Q_loss")
        yield Step("Q_source", "W", "{W_heater} − {Q_loss}")
    if table.measures_source:
        yield Step("imbalance", "-", "({Q_source} − {Q_in}) / (({Q_source} + {Q_in}) / 2)")
    if not table.generator:
        return
    if pump.motor:
        yield from pump.motor.power_steps("W_pump")
    else:
        yield Step("W_pump", "W", "1000 × {m_fluid} × {pump_work}", tr("as its motor is not measured"))
    yield Step("W_electrical", "W", "{W_generator} − {W_pump}")
    supplied = "{Q_source}" if table.measures_source else "{Q_in}"
    yield Step("electrical_efficiency", "-", f"{{W_electrical}} / {supplied}")
