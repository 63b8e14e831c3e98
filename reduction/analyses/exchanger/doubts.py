"""An exchanger's own flags, and the tests for those that rest on a result's size or on its uncertainty."""

import numpy as np

from config.arrays import Array, Mask
from config.language import tr
from reduction.analyses.exchanger import exergy
from reduction.analyses.exchanger.keys import ExchangerTable
from reduction.framework.analysis import Arrays, Outcome
from reduction.framework.flags import Flag
from reduction.parts.stream_keys import ENDS
from reduction.parts.stream_state import StreamState
from reduction.parts.streams import IDLE_CHANGE, Stream

NO_SOLUTION = "no-solution"
VARYING_CP = "varying-cp"
_ABOVE_ONE = "effectiveness-above-one"
_SMALL_PINCH = "pinch-within-error"
_LOW_F = "low-f"
_NEAR_SATURATION = "near-saturation"
_MOISTURE_IMBALANCE = "moisture-imbalance"
_SHELLS_UNSTATED = "shells-unstated"
FLAGS = {
    NO_SOLUTION: tr("No duty fits this UA: a fluid would leave its property data, or lies between two correlations."),
    VARYING_CP: tr('A specific heat varies too much for one LMTD, so UA is wrong. Use method = "segments".'),
    _ABOVE_ONE: tr(
        "The duty is more than any exchanger could pass. A flow or a temperature is wrong, or heat is lost."
    ),
    _SMALL_PINCH: tr("The streams come closer than the probes can tell, so UA may be far greater than its ± allows."),
    _LOW_F: tr("F is under 0.75, where a small error in a temperature or in the arrangement moves UA greatly."),
    _NEAR_SATURATION: tr("An end is too near its boiling point to tell liquid from vapour. Give its quality instead."),
    _MOISTURE_IMBALANCE: tr(
        "The air gains water, or loses it with no surface below its dew point. Check the hygrometers."
    ),
    _SHELLS_UNSTATED: tr("The area counts a whole shell for each pass. Say how many there are, with geometry.shells."),
}

_LEAST_F = 0.75
_ROUNDING = 1e-6
_MOST_STRAY_LATENT = 0.05  # of a stream's heat


def saturation_margin(stream: Stream, state: StreamState) -> Array | None:
    """How near, in K, an end that is known by its temperature comes to boiling. None if that needs no watching."""
    temperatures = [getattr(state, end) for end in ENDS if getattr(stream, end)]
    if not (stream.pressure and state.boiling_range and temperatures):
        return None
    bubble, dew = state.boiling_range
    return np.asarray(np.min([np.maximum(bubble - at_end, at_end - dew) for at_end in temperatures], axis=0))


def reviewed(table: ExchangerTable, outcome: Outcome, u95: Arrays) -> Outcome:
    """The outcome with these flags, and with its idle rows."""

    def within_error(name: str, floor: Array | float = 0.0) -> Mask:
        return np.asarray(np.abs(outcome.values[name]) <= np.fmax(u95[name], floor))

    def beyond_error(name: str, floor: Array | float) -> Mask:
        return np.isfinite(outcome.values[name]) & ~within_error(name, floor)

    sides = table.unsaturated_sides
    # A meter's noise around zero is no flow either.
    no_flow = np.any([within_error(f"meter_{side}") for side in sides], axis=0)
    outcome = outcome.voided(no_flow, Flag.NO_FLOW)
    values = outcome.values
    flags = dict(outcome.flags)
    flags[Flag.SMALL_DIFFERENCE] = np.any([within_error(f"dT_{side}") for side in sides], axis=0)
    if "imbalance" in values:
        flags[Flag.IMBALANCE] = beyond_error("imbalance", table.imbalance_limit)
    no_duty = np.all([within_error(f"dT_{side}", IDLE_CHANGE) for side in sides], axis=0)

    if not table.is_rated:  # a rating's UA is given, and its temperatures follow
        flags[_ABOVE_ONE] = (values["effectiveness"] > 1 + _ROUNDING) & ~no_duty
        flags[_SMALL_PINCH] = within_error("least_difference") & np.isfinite(values["UA"]) & ~no_duty
        flags[_LOW_F] = (values["F"] < _LEAST_F) & ~no_duty
    if margins := [name for side in sides if (name := f"saturation_margin_{side}") in values]:
        is_near = np.any([within_error(name, IDLE_CHANGE) for name in margins], axis=0)
        flags[_NEAR_SATURATION] = is_near & ~flags[Flag.PHASE_CHANGE]
    if moist_sides := [side for side in sides if f"stray_latent_{side}" in values]:
        floors = {side: _MOST_STRAY_LATENT * np.abs(values[f"Q_{side}"]) for side in moist_sides}
        strays = [beyond_error(f"stray_latent_{side}", floor) for side, floor in floors.items()]
        flags[_MOISTURE_IMBALANCE] = np.any(strays, axis=0)
    if table.leaves_shells_unstated and (table.is_rated or not table.area):
        flags[_SHELLS_UNSTATED] = np.isfinite(values["U"])
    if table.exergy:
        flags[exergy.SECOND_LAW] = exergy.breaks_second_law(values, u95) & ~no_duty
    return Outcome(values, flags, idle=flags[Flag.NO_FLOW] | no_duty)
