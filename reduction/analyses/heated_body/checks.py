"""The flags of a heated body, and which kind of convection each row has."""

import numpy as np

from config.arrays import Mask
from config.language import tr
from reduction.analyses.heated_body.keys import HeatedBodyTable
from reduction.framework.analysis import Arrays, Outcome
from reduction.framework.flags import Flag

NO_HEAT = "no-heat"
COLD_WALL = "cold-wall"
LARGE_LOSS = "large-loss"
LARGE_RADIATION = "large-radiation"
MIXED_CONVECTION = "mixed-convection"
BLOCKAGE = "blockage"
MEANINGS = {
    NO_HEAT: tr("The heater is off, or its loss and the radiation leave nothing for convection, so there is no h."),
    COLD_WALL: tr("The body is no warmer than the air, so there is no h. Are two probes swapped?"),
    LARGE_LOSS: tr("The loss is over a fifth of the power, so h rests heavily on how well it is known."),
    LARGE_RADIATION: tr("Radiation is over a fifth of the power, and the emissivity states no error. Give it one."),
    MIXED_CONVECTION: tr("Both buoyancy and the air's speed matter, so no correlation of either kind holds."),
    BLOCKAGE: tr("The body blocks over a tenth of the duct, so the air passes it faster than it approaches."),
}

_LARGE_SHARE = 0.2  # of the power
_MOST_BLOCKAGE = 0.1
_MOST_FORCED = 0.1  # Gr/Re², below which buoyancy is negligible
_LEAST_FREE = 10.0  # and above which the air counts as still


def is_forced(results: Arrays) -> Mask:
    """The rows in which buoyancy is negligible."""
    return results["Ri"] <= _MOST_FORCED


def is_free(results: Arrays) -> Mask:
    """The rows in which the air's speed is negligible, as with the fan off."""
    return np.asarray((results["Ri"] >= _LEAST_FREE) | (results["speed"] == 0))


def reviewed(table: HeatedBodyTable, outcome: Outcome, u95: Arrays) -> Outcome:
    """The outcome with the flags that leave its numbers in place, and with its idle rows."""
    if table.stream:
        outcome = outcome.voided(outcome.values["meter"] <= u95["meter"], Flag.NO_FLOW)
    results = outcome.values
    power = results["Q_heater"]
    has_h = np.isfinite(results["h"])
    is_off = power <= np.nan_to_num(u95["Q_heater"])
    small = np.abs(results["dT"]) <= u95["dT"]
    flags = {
        **outcome.flags,
        NO_HEAT: outcome.flags[NO_HEAT] | is_off,
        COLD_WALL: outcome.flags[COLD_WALL] & ~small,  # noise on an idle bench is no swapped probe
        Flag.SMALL_DIFFERENCE: small,
        LARGE_LOSS: has_h & (results["Q_loss"] > _LARGE_SHARE * power * (1 + 1e-9)),
        MIXED_CONVECTION: (results["Ri"] > _MOST_FORCED) & ~is_free(results),
    }
    emissivity = table.body.emissivity
    if emissivity and not (emissivity.error or emissivity.channels or emissivity.formula):
        flags[LARGE_RADIATION] = has_h & (results["Q_radiation"] > _LARGE_SHARE * power)
    if table.has_blockage:
        flags[BLOCKAGE] = has_h & (results["blockage"] > _MOST_BLOCKAGE) & ~is_free(results)
    if table.has_balance:
        # In watts, since the ratio has no bound where the air's rise is lost in its thermometers' errors.
        is_resolved = np.abs(results["Q_unaccounted"]) > np.nan_to_num(u95["Q_unaccounted"])
        flags[Flag.IMBALANCE] = is_resolved & (np.abs(results["imbalance"]) > table.imbalance_limit) & ~is_off
    return Outcome(results, flags, idle=is_off | outcome.flags.get(Flag.NO_FLOW, False))
