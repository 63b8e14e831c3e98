"""A Rankine cycle's own flags, and the tests for those that rest on a result's uncertainty."""

from itertools import pairwise

import numpy as np

from config.arrays import Array, Mask
from config.language import tr
from reduction.analyses.rankine.keys import RankineTable
from reduction.framework.analysis import Arrays, Outcome
from reduction.framework.flags import Flag, merged
from reduction.parts.cycle_states import ABOVE_ISENTROPIC, NO_SUBCOOLING, NO_SUPERHEAT

PRESSURES_REVERSED = "pressures-reversed"
PUMP_UNRESOLVED = "pump-unresolved"
_WET_EXHAUST = "wet-exhaust"
_NO_WORK = "no-work"
FLAGS = {
    PRESSURES_REVERSED: tr("The expander's outlet is at a higher pressure than its inlet. Are the gauges swapped?"),
    NO_SUPERHEAT: tr(
        "The expander's inlet is not clearly above its dew point, so it may be wet. If not, set saturated."
    ),
    _WET_EXHAUST: tr("The exhaust is not clearly above its dew point. Give its quality or the shaft's power instead."),
    NO_SUBCOOLING: tr("The liquid is not clearly subcooled, so it may hold vapour. If not, set saturated at the pump."),
    _NO_WORK: tr(
        "The vapour's enthalpy does not clearly fall in the expander. Is it stalled, or are two probes swapped?"
    ),
    ABOVE_ISENTROPIC: tr(
        "The expander or the pump seems better than an ideal one. It loses heat, or a reading is wrong."
    ),
    PUMP_UNRESOLVED: tr("The probes cannot show the pump's work, so it is taken as ideal. Give pump.efficiency."),
}

_ROUNDING = 1e-6


def power_train(table: RankineTable) -> list[tuple[str, str]]:
    """The efficiencies from the vapour to the generator, in pairs. The second of each cannot exceed the first."""
    stages = {
        "isentropic_efficiency": table.expander.work_from,
        "shaft_efficiency": table.expander.shaft_power,
        "overall_efficiency": table.generator,
    }
    return list(pairwise(name for name, is_known in stages.items() if is_known))


def reviewed(table: RankineTable, outcome: Outcome, u95: Arrays) -> Outcome:
    """The outcome with these flags. A meter whose reading is within its error of zero shows no flow."""
    idle = outcome.idle
    if table.flow:
        no_flow = outcome.values["meter"] <= u95["meter"]
        outcome = outcome.voided(no_flow, Flag.NO_FLOW)
        idle = outcome.flags[Flag.NO_FLOW]
    values = outcome.values

    def not_clearly_positive(name: str) -> Mask:
        return values[name] <= np.nan_to_num(u95[name])

    def exceeds(amount: Array, name: str, floor: Array | float) -> Mask:
        return np.asarray(amount > np.fmax(u95[name], floor))

    flags: list[dict[str, Mask]] = [
        {NO_SUPERHEAT: table.expander.inlet.is_in_doubt(values["superheat"], u95["superheat"])}
    ]
    for name in ("isentropic_efficiency", "shaft_efficiency", "overall_efficiency", "pump_efficiency"):
        if name in values:
            flags.append({ABOVE_ISENTROPIC: values[name] > 1 + _ROUNDING})
    if table.expander.work_from:
        flags.append({_WET_EXHAUST: not_clearly_positive("exhaust_superheat"), _NO_WORK: not_clearly_positive("work")})
    if table.pump:
        flags.append({NO_SUBCOOLING: table.pump.inlet.is_in_doubt(values["subcooling"], u95["subcooling"])})
        flags.append({NO_SUBCOOLING: not_clearly_positive("feed_subcooling")})
    for before, after in power_train(table):
        gain = f"gain_to_{after}"
        flags.append({Flag.IMBALANCE: exceeds(values[gain], gain, table.imbalance_limit * np.abs(values[before]))})
    if table.measures_source:
        flags.append({Flag.IMBALANCE: exceeds(np.abs(values["imbalance"]), "imbalance", table.imbalance_limit)})
    return Outcome(values, merged(outcome.flags, *flags), idle)
