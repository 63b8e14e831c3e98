"""Why a row's results are empty or in doubt: the flags that any analysis may raise, and how flags are written."""

from collections.abc import Iterable, Mapping
from enum import StrEnum

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from config.arrays import Array, Mask
from config.language import tr

Flags = Mapping[str, Mask]  # the rows that have each flag


class Flag(StrEnum):
    """The shared flags. An analysis declares any others of its own."""

    MISSING = "missing"
    NO_FLOW = "no-flow"
    TEMPERATURE_CROSS = "temperature-cross"
    UNREACHABLE = "unreachable"
    IMBALANCE = "imbalance"
    SMALL_DIFFERENCE = "small-difference"
    PHASE_CHANGE = "phase-change"
    OUT_OF_RANGE = "out-of-range"
    PROBES_DISAGREE = "probes-disagree"
    NO_PRESSURE = "no-pressure"
    METER_PHASE = "meter-phase"
    MANOMETER_DENSITY = "manometer-density"
    WET_COIL = "wet-coil"
    SUPERSATURATED = "supersaturated"
    FROST = "frost"
    INTEGRAL_GAP = "integral-gap"
    NOT_STEADY = "not-steady"
    CLIPPED = "clipped"
    SPIKES = "spikes"
    PATCHY = "patchy"


_OF_ROWS = {
    Flag.MISSING: tr("A reading is missing."),
    Flag.NO_FLOW: tr("A stream is not flowing."),
    Flag.TEMPERATURE_CROSS: tr("The temperatures need heat to flow from cold to hot. Are two probes swapped?"),
    Flag.UNREACHABLE: tr("No exchanger of this arrangement can give these temperatures."),
    Flag.IMBALANCE: tr("The energy balance does not close. Look for heat loss, a wrong flow or a transient."),
    Flag.SMALL_DIFFERENCE: tr("A temperature change is smaller than its uncertainty."),
    Flag.PHASE_CHANGE: tr(
        'A stream would boil or condense. Check its pressure; an exchanger needs method = "segments".'
    ),
    Flag.OUT_OF_RANGE: tr("A reading is outside its channel's range or the fluid's property data."),
    Flag.PROBES_DISAGREE: tr(
        "Probes that are averaged differ by more than their errors and probe_limit. Is one loose?"
    ),
    Flag.NO_PRESSURE: tr(
        "A stream gives no pressure, so it is taken as a vapour. If it is a liquid, its duty is wrong."
    ),
    Flag.METER_PHASE: tr(
        'A volume is taken to be of vapour. For condensate, write flow_at = "outlet"; if not, "inlet".'
    ),
    Flag.MANOMETER_DENSITY: tr(
        "A manometer's fluid is too like the metered one. With air above water, give the air's."
    ),
    Flag.WET_COIL: tr("Water may condense from the air, and its heat is not measured. Give the humidity at both ends."),
    Flag.SUPERSATURATED: tr("The air would hold more water than it can. Some condenses, or a humidity is wrong."),
    Flag.FROST: tr("Water from the air may freeze on the surface, which then changes with time."),
    Flag.INTEGRAL_GAP: tr("A running integral leaves out a stretch of the log in which it had nothing to integrate."),
}
_OF_MEANS = {
    Flag.NOT_STEADY: tr("The readings drift, scatter or break off within this point."),
    Flag.CLIPPED: tr("A range or a calibration's end cut off one side of a channel's readings, so its mean is biased."),
    Flag.SPIKES: tr("A channel has too many spikes to leave out, and they move its mean."),
    Flag.PATCHY: tr("A channel's readings break off, so its mean is of only a part of this point."),
}
_OF_A_CORRELATION = f"{Flag.OUT_OF_RANGE}:"
MIXING_RULE = _OF_A_CORRELATION + "mixing-rule"


def with_shared_flags(own: Mapping[str, str]) -> dict[str, str]:
    """The meaning of every flag that an analysis with these of its own can have, in the order they are written."""
    return {str(flag): text for meanings in (_OF_ROWS, own, _OF_MEANS) for flag, text in meanings.items()}


def outside_range_of(correlation: str) -> str:
    """The flag for a correlation that is used outside its range."""
    return _OF_A_CORRELATION + correlation


def concerns_measurement(flag: str) -> bool:
    """Whether a flag doubts what was measured, and not only a correlation's prediction."""
    return not flag.startswith(_OF_A_CORRELATION)


def measurement_flags(text: str) -> str:
    """A row's flags, without those that only doubt a prediction."""
    return " ".join(filter(concerns_measurement, text.split()))


def meaning(flag: str, own: Mapping[str, str]) -> str:
    """A flag in plain words. `own` are the flags that its analysis declares."""
    if concerns_measurement(flag):
        return with_shared_flags(own)[flag]
    if flag == MIXING_RULE:
        return tr(
            "A prediction rests on a mixture's viscosity or conductivity, which may be wrong by a factor of three."
        )
    return tr(
        "The {of_a_correlation} correlation is used outside the range that it was made for.",
        of_a_correlation=flag.removeprefix(_OF_A_CORRELATION),
    )


def nan_where(invalid: Mask, result: Array) -> Array:
    """The result with NaN in its invalid rows. If there are none it is the same array, so never change one in place."""
    if np.shape(invalid) == np.shape(result) and not np.count_nonzero(invalid):
        return result
    return np.where(invalid, np.nan, result)


def merged(*several: Flags) -> dict[str, Mask]:
    """Several sets of flags as one, in which a row has a flag if it has it in any."""
    flags: dict[str, Mask] = {}
    for one in several:
        for flag, rows in one.items():
            flags[flag] = flags[flag] | rows if flag in flags else rows
    return flags


def as_text(flags: Flags, rows: int, order: Iterable[str] = Flag) -> ExtensionArray:
    """Each row's flags, separated by spaces: first those in `order`, and then the rest."""
    names = list(dict.fromkeys([*(flag for flag in order if flag in flags), *flags]))
    raised = [flag for flag in names if np.count_nonzero(flags[flag])]
    # A bit for each flag, so that each combination is spelt out only once.
    codes = np.zeros(rows, dtype=np.int64)
    for bit, flag in enumerate(raised):
        codes |= np.asarray(flags[flag]).astype(np.int64) << bit
    if raised:
        combinations, index = np.unique(codes, return_inverse=True)
    else:
        combinations, index = codes[:1], codes
    texts = [" ".join(flag for bit, flag in enumerate(raised) if code >> bit & 1) for code in combinations.tolist()]
    return pd.Series(texts, dtype=str).array.take(index)
