"""UA summed over steps of duty, for streams that change phase or whose specific heat varies.

The duty is cut into equal steps, with a further node wherever a stream starts or stops boiling, so that no step spans
a kink in its temperature. A node's enthalpies follow from its share of the duty, and its temperatures from those.
Each step then has an LMTD of its own.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from config.arrays import Array
from reduction.correlations.effectiveness import log_mean
from reduction.parts.stream_state import StreamState
from reduction.properties import two_phase
from reduction.properties.coolprop import RealFluid

ZONES = {"liquid": (-np.inf, 0.0), "two_phase": (0.0, 1.0), "vapour": (1.0, np.inf)}  # by quality
_STEPS = 60
_ON_DOME = 1e-9  # in quality: a node at the dome's edge may miss it by rounding


@dataclass(frozen=True)
class Profile:
    """The two temperatures along an exchanger.

    Nodes run down an array's first axis, from the hot inlet, and rows along its second.
    """

    share: Array  # of the duty
    hot: Array
    cold: Array
    quality: dict[str, Array]  # of each side that has a saturation curve

    @cached_property
    def pinch(self) -> Array:
        """The smallest difference between the streams."""
        return np.asarray((self.hot - self.cold).min(axis=0))

    @cached_property
    def conductances(self) -> Array:
        """Each step's UA for a duty of 1 W."""
        difference = self.hot - self.cold
        return np.diff(self.share, axis=0) / log_mean(difference[:-1], difference[1:])

    def zone_shares(self, side: str, zone: str) -> tuple[Array, Array]:
        """The shares of the duty and of UA for which this side's stream is in this zone."""
        low, high = ZONES[zone]
        quality = self.quality[side]
        if np.isnan(quality[0]).all():  # as above the critical pressure
            return quality[0], quality[0]
        step_quality = (quality[:-1] + quality[1:]) / 2
        in_zone = (step_quality > low) & (step_quality <= high)
        weight = np.where(np.isnan(step_quality), np.nan, in_zone)
        conductances = self.conductances
        of_duty = (weight * np.diff(self.share, axis=0)).sum(axis=0)
        of_conductance = (weight * conductances).sum(axis=0) / conductances.sum(axis=0)
        return of_duty, of_conductance


def temperature_profile(hot: StreamState, cold: StreamState, cocurrent: bool) -> Profile:
    """Finds both streams' temperatures along the exchanger.

    Each stream covers its own measured change in enthalpy, so an imbalance cannot move its ends.
    """
    nodes = [np.full(len(hot.inlet), share) for share in np.linspace(0, 1, _STEPS + 1)]
    nodes += _phase_boundaries(hot)
    nodes += [progress if cocurrent else 1 - progress for progress in _phase_boundaries(cold)]
    share = np.sort(nodes, axis=0)
    hot_temperature, hot_quality = _temperature_and_quality(hot, share)
    cold_temperature, cold_quality = _temperature_and_quality(cold, share if cocurrent else 1 - share)
    return Profile(share, hot_temperature, cold_temperature, quality={"hot": hot_quality, "cold": cold_quality})


def departure_from_linear(state: StreamState) -> Array:
    """How far a stream's temperature strays from a straight line against duty, in K.

    It is looked for only above half the critical pressure, where a specific heat can vary steeply.
    """
    fluid = _boiling_fluid(state)
    if not fluid:
        return np.zeros_like(state.inlet)
    near_critical = state.pressure > 0.5 * fluid.constant("Pcrit")
    if not near_critical.any():
        return np.zeros_like(state.inlet)
    rise = np.where(near_critical, state.outlet - state.inlet, np.nan)
    share_of_rise = np.array([[0.25], [0.5], [0.75]])
    gained = fluid.enthalpy(state.inlet + share_of_rise * rise, state.pressure) - state.inlet_state.enthalpy
    share_of_duty = gained / _enthalpy_rise(state)
    return np.asarray(np.abs((share_of_duty - share_of_rise) * rise).max(axis=0))


def _boiling_fluid(state: StreamState) -> RealFluid | None:
    return state.fluid if isinstance(state.fluid, RealFluid) and state.fluid.can_boil else None


def _enthalpy_rise(state: StreamState) -> Array:
    return state.outlet_state.enthalpy - state.inlet_state.enthalpy


def _phase_boundaries(state: StreamState) -> list[Array]:
    """Where a stream passes its bubble and dew points, from 0 at its inlet to 1 at its outlet; or else at an end."""
    fluid = _boiling_fluid(state)
    if not fluid:
        return []
    boundaries = []
    for quality in (0.0, 1.0):
        to_boundary = fluid.saturated("H", quality, state.pressure) - state.inlet_state.enthalpy
        progress = np.nan_to_num(to_boundary / _enthalpy_rise(state))
        boundaries.append(np.clip(progress, 0, 1))
    return boundaries


def _temperature_and_quality(state: StreamState, progress: Array) -> tuple[Array, Array]:
    """A stream's state after these shares of its change in enthalpy. A fluid that cannot boil has no quality."""
    enthalpy = state.inlet_state.enthalpy + progress * _enthalpy_rise(state)
    quality = np.full_like(enthalpy, np.nan)
    wet_temperature = quality
    fluid = _boiling_fluid(state)
    if fluid and np.isfinite(fluid.saturated("T", 0.0, state.pressure)).any():
        quality = two_phase.quality(fluid, enthalpy, state.pressure)
        wet = (quality > -_ON_DOME) & (quality < 1 + _ON_DOME)
        wet_temperature = np.where(wet, two_phase.local_temperature(fluid, quality, state.pressure), np.nan)
        enthalpy = np.where(wet, np.nan, enthalpy)
    single_phase_temperature = state.fluid.temperature(enthalpy, state.pressure)
    temperature = np.where(np.isnan(wet_temperature), single_phase_temperature, wet_temperature)
    is_saturated_stream = np.isnan(state.inlet_state.enthalpy) & (state.inlet == state.outlet)
    return np.where(is_saturated_stream, state.inlet, temperature), quality
