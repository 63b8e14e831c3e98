"""Moist air in an exchanger: its sensible and latent heat, and the rows in which the coil is wet.

On a wet coil, heat moves with the difference in the air's enthalpy, and not in its temperature. So an LMTD means
nothing there, and the effectiveness is one of enthalpies.
"""

from collections.abc import Iterator

import numpy as np

from config.arrays import Array, Mask
from config.language import tr
from reduction.framework.analysis import Arrays, Result
from reduction.framework.flags import nan_where
from reduction.framework.steps import Step
from reduction.parts.moisture import HUMID_DEW_POINT
from reduction.parts.stream_state import StreamState
from reduction.parts.streams import IDLE_CHANGE

RESULTS = (
    Result("Q_sensible", "W", tr("Sensible heat from the air"), supporting=True, compared=True),
    Result("Q_latent", "W", tr("Latent heat from the air"), supporting=True, compared=True),
    Result("SHR", "-", tr("Sensible heat ratio"), headline=True),
    Result("condensate", "g/s", tr("Water condensed"), supporting=True),
)
DRY_ONLY = {"LMTD", "F", "UA", "U", "C_min", "C_ratio", "NTU", "effectiveness_from_NTU", "fouling"}  # of the results
_LEAST_LATENT_SHARE = 0.02  # of the duty: with less, a coil counts as dry


def is_wet(hot: StreamState, cold: StreamState) -> Mask:
    """The rows in which the coolant is below the air's dew point, unless the readings show that nothing condenses."""
    if not hot.moisture:
        return np.zeros(len(hot.inlet), dtype=bool)
    can_condense = hot.moisture.condenses_on(np.fmin(cold.inlet, hot.outlet))
    if not hot.moisture.is_measured:
        return can_condense
    return can_condense & (-_latent_heat_gained(hot) > _LEAST_LATENT_SHARE * np.abs(hot.heat_gained))


def moisture_values(hot: StreamState, cold: StreamState, wet: Mask, dry_effectiveness: Array) -> Arrays:
    """The results of either stream's moisture, with the latent heat that no condensation explains, for a review."""
    results: dict[str, Array] = {}
    for side, state in (("hot", hot), ("cold", cold)):
        if not state.moisture:
            continue
        results[f"W_{side}_in"] = state.moisture.inlet.ratio
        if state.moisture.is_measured:
            results[f"W_{side}_out"] = state.moisture.outlet.ratio
            results[f"stray_latent_{side}"] = np.where(wet & (side == "hot"), 0.0, _latent_heat_gained(state))
    if not (hot.moisture and hot.moisture.is_measured):
        return results
    return results | {
        "Q_sensible": -hot.moisture.sensible_heat_gained,
        "Q_latent": -_latent_heat_gained(hot),
        "SHR": hot.moisture.sensible_heat_gained / hot.heat_gained,
        "condensate": hot.moisture.condensate,
        "h_saturated": nan_where(~wet, hot.moisture.saturated_enthalpy(cold.inlet)),
        "effectiveness": np.where(wet, hot.moisture.wet_effectiveness(cold.inlet), dry_effectiveness),
    }


def steps() -> Iterator[Step]:
    """The parts of the air's heat, and the effectiveness of a wet coil. A dry point leaves that out."""
    yield Step("condensate", "kg/s", "{m_dry_hot} × ({W_hot_in} − {W_hot_out})")
    yield Step("Q_sensible", "W", note=tr("m_dry_hot × the fall in enthalpy from T_hot_in to T_hot_out, at W_hot_out"))
    yield Step("Q_latent", "W", "{Q_hot} − {Q_sensible}")
    yield Step("SHR", "-", "{Q_sensible} / {Q_hot}")
    yield Step("h_saturated", "J/kg", note=tr("of saturated air at T_cold_in, for 1 kg of dry air"))
    yield Step("effectiveness", "-", "({h_hot_in} − {h_hot_out}) / ({h_hot_in} − {h_saturated})", tr("of a wet coil"))


def wet_notices(results: Arrays) -> Iterator[str]:
    """Says why the points of a wet coil have no U."""
    wet = np.isfinite(results["h_saturated"])
    if wet.any():
        yield tr(
            "The coil is wet in {wet} of {count} points. Those have no LMTD, UA, U or NTU, which hold only for a dry "
            "surface, and their effectiveness is one of the air's enthalpy.",
            wet=wet.sum(),
            count=len(wet),
        )


def dry_air_notices(results: Arrays) -> Iterator[str]:
    """Warns of air that is taken as dry, and is cooled by something below the dew point of a humid room."""
    may_condense = (results["dT_hot"] < -IDLE_CHANGE) & (results["T_cold_in"] < HUMID_DEW_POINT)
    if may_condense.any():
        coldest = results["T_cold_in"][may_condense].min() - 273.15
        yield tr(
            "The hot air is taken as dry. If its dew point is above {coldest:.0f} °C, water may condense, and then "
            "its duty is too low. Give hot.inlet_humidity and hot.outlet_humidity.",
            coldest=coldest,
        )


def _latent_heat_gained(state: StreamState) -> Array:
    assert state.moisture
    return state.heat_gained - state.moisture.sensible_heat_gained
