"""The results that a Rankine cycle's keys give."""

from collections.abc import Iterator

from config.language import tr
from reduction.analyses.rankine.keys import RankineTable
from reduction.framework.analysis import Result


def rankine_results(table: RankineTable) -> Iterator[Result]:
    """Those of the expander, then of the rest of the cycle, and then the powers."""
    yield from _expander_results(table)
    # A measured source is the one balance that can be checked, so the window shows that in place of the terms.
    is_term = not table.measures_source
    if table.pump:
        yield Result("T_condensing", "degC", tr("Bubble temperature at the pump"), supporting=True, optional=True)
        yield Result("subcooling", "K", tr("Subcooling at the pump"), supporting=True, optional=True)
        yield Result("pump_work", "kJ/kg", tr("Work of the pump"), supporting=True, balance=is_term)
        yield Result("pump_efficiency", "-", tr("Pump's efficiency, where it is measured"), optional=True)
        yield Result("heat_in", "kJ/kg", tr("Heat taken up"), supporting=True, balance=is_term)
        yield Result("back_work_ratio", "-", tr("Back-work ratio"), supporting=True)
        yield Result("thermal_efficiency", "-", tr("Thermal efficiency"), headline=True)
    if table.flow:
        yield from _power_results(table)


def _expander_results(table: RankineTable) -> Iterator[Result]:
    yield Result("pressure_ratio", "-", tr("Pressure ratio"), supporting=True)
    yield Result("T_evaporating", "degC", tr("Dew temperature at the expander's inlet"), supporting=True, optional=True)
    yield Result("superheat", "K", tr("Superheat"), headline=True, optional=True)
    yield Result("isentropic_work", "kJ/kg", tr("Work of an ideal expander"), supporting=True)
    if table.expander.work_from:
        is_term = bool(table.pump) and not table.measures_source
        yield Result("work", "kJ/kg", tr("Work of the expander"), supporting=True, balance=is_term)
        yield Result("isentropic_efficiency", "-", tr("Isentropic efficiency"), headline=True)
        yield Result("x_exhaust", "-", tr("Quality of a wet exhaust"), optional=True)


def _power_results(table: RankineTable) -> Iterator[Result]:
    yield Result("m", "kg/s", tr("Mass flow"), supporting=True)
    if table.expander.work_from:
        yield Result("W_expander", "W", tr("Power that the vapour gives up"), supporting=True, compared=True)
    if table.expander.shaft_power:
        yield Result(
            "shaft_efficiency", "-", tr("Shaft's power over an ideal expander's"), supporting=True, compared=True
        )
    if table.generator:
        yield Result("overall_efficiency", "-", tr("Generator's power over an ideal expander's"), headline=True)
    if not table.pump:
        return
    if table.measures_source:
        yield Result("Q_source", "W", tr("Heat from the source"), supporting=True, balance=True)
    yield Result("Q_in", "W", tr("Heat to the working fluid"), supporting=True, balance=table.measures_source)
    if table.measures_source:
        yield Result("imbalance", "-", tr("Imbalance of those two heats"), supporting=True, balance=True)
    yield Result("Q_out", "W", tr("Heat rejected"))
    yield Result("W_net", "W", tr("Net power of the working fluid"), supporting=True, compared=True)
    if table.generator:
        yield Result("W_electrical", "W", tr("Net electrical power"), supporting=True, compared=True)
        yield Result("electrical_efficiency", "-", tr("Net electrical efficiency"), headline=True)
