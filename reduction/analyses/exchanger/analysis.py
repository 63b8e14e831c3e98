"""A two-stream exchanger: duty, LMTD, U, NTU and effectiveness from its flows and four temperatures.

First come the two streams' states. Each is measured, or inferred from the other's heat. If neither can be measured the
exchanger is rated: a bisection finds the duty that its known conductance passes. From there on all cases are alike.
The states give a mean temperature difference, by one LMTD and F or by segments, and the duty over that is UA.

A weighted duty takes two passes, since its weights come from the uncertainties that the first pass finds.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from config.arrays import Array, Mask
from config.language import tr
from reduction.analyses.exchanger import doubts, exergy, wet_coil
from reduction.analyses.exchanger.figures import COLUMNS, exchanger_figures, relation_table
from reduction.analyses.exchanger.keys import ExchangerTable
from reduction.analyses.exchanger.rating import largest_duty, solve_duty
from reduction.analyses.exchanger.schematic import exchanger_schematic
from reduction.analyses.exchanger.segments import ZONES, Profile, departure_from_linear, temperature_profile
from reduction.analyses.exchanger.steps import exchanger_steps
from reduction.analyses.exchanger.wilson_sides import Surfaces
from reduction.correlations.effectiveness import log_mean
from reduction.framework.analysis import Arrays, Exhibit, Figure, Outcome, Points, Result
from reduction.framework.charts import Chart
from reduction.framework.flags import Flag, merged, nan_where
from reduction.framework.point_tables import MOST_DETAILED_POINTS, by_point
from reduction.framework.schematic import Shape
from reduction.framework.steps import Step
from reduction.framework.values import Values
from reduction.parts.geometry import Prediction, Side
from reduction.parts.stream_state import StreamState
from reduction.parts.streams import Stream
from reduction.properties.two_phase import quality

_LARGEST_DEPARTURE = 0.1  # of a stream's temperature from a straight line, as a share of the LMTD
_LEAST_CHANGE = 1e-6  # K: a stream that changes by less gives no capacity rate


@dataclass(frozen=True)
class _MeanDifference:
    """The mean temperature difference between the streams, which is F × LMTD."""

    lmtd: Array
    f: Array
    crossed: Mask  # heat would have to flow from cold to hot
    least: Array  # at either end, or by segments anywhere
    profile: Profile | None = None  # by segments only


class Exchanger(ExchangerTable):
    """The `exchanger` analysis."""

    def compute(self, values: Values) -> Outcome:
        return self.compute_tuned(values, {})

    def compute_tuned(self, values: Values, tuning: Arrays) -> Outcome:
        hot, cold = self._states(values)
        difference = self._mean_difference(hot, cold)
        unsolved = np.zeros(values.rows, dtype=bool)
        if self.is_rated:
            difference, unsolved = self._check_rating(values, hot, cold, difference)
        changes_phase = self._unhandled_phase_change(hot, cold)

        outcome = self._performance(values, hot, cold, difference, changes_phase, tuning)
        if self.geometry:
            outcome = self._with_prediction(outcome, values, hot, cold)
        if self.exergy:
            outcome = self._with_exergy(outcome, values, hot, cold)
        outcome = outcome.voided(unsolved & ~changes_phase, doubts.NO_SOLUTION)
        no_flow = (self.hot.meter_reading(values) <= 0) | (self.cold.meter_reading(values) <= 0)
        return outcome.voided(no_flow, Flag.NO_FLOW)

    def tune(self, uncertainty: Arrays) -> Arrays:
        """The hot stream's weight in a weighted duty, by the inverse variances of the two duties."""
        if self.duty != "weighted":
            return {}
        hot_variance = uncertainty["Q_hot"] ** 2
        cold_variance = uncertainty["Q_cold"] ** 2
        total = hot_variance + cold_variance
        return {"hot_weight": np.where(total > 0, cold_variance / total, 0.5)}

    def review(self, outcome: Outcome, u95: Arrays) -> Outcome:
        """Flags what is within its uncertainty of zero, or beyond belief; and finds the idle rows."""
        return doubts.reviewed(self, outcome, u95)

    def exhibits(self, points: Points) -> Iterator[Exhibit | Chart | str]:
        if self.hot.measures_moisture:
            yield from wet_coil.wet_notices(points.results)
        elif self.hot.is_air and not (self.hot.is_moist or self.hot.saturation):
            yield from wet_coil.dry_air_notices(points.results)
        if self.wilson:
            surfaces = Surfaces(self.geometry, self.count, self.shell_passes)
            yield from self.wilson.exhibits(points, self._states(points.values), surfaces)
        if self.layout.is_pure and self.method == "segments":
            yield self._profile_exhibit(points)

    def drawn_tables(self, points: Points) -> Iterator[Exhibit]:
        if self.method == "lmtd":
            yield Exhibit("relation", tr("Effectiveness against NTU"), relation_table(self, points.results))
        if self.layout.is_pure and self.method != "segments":
            yield self._profile_exhibit(points)

    def columns(self) -> Mapping[str, Sequence[Result]]:
        return COLUMNS

    def figures(self) -> Iterator[Figure]:
        return exchanger_figures(self)

    def flags(self) -> Mapping[str, str]:
        return doubts.FLAGS | exergy.FLAGS if self.exergy else doubts.FLAGS

    def schematic(self) -> list[Shape]:
        return exchanger_schematic(self)

    def steps(self) -> Iterator[Step]:
        return exchanger_steps(self)

    def _profile_exhibit(self, points: Points) -> Exhibit:
        hot, cold = self._states(points.values.first(MOST_DETAILED_POINTS))
        profile = temperature_profile(hot, cold, self.layout.is_cocurrent)
        columns = {"duty share [-]": profile.share, "T_hot [degC]": profile.hot, "T_cold [degC]": profile.cold}
        table = by_point(columns, np.isfinite(points.results["UA"])).drop_duplicates()
        return Exhibit("profile", tr("Temperatures along the exchanger, from the hot inlet"), table)

    def _states(self, values: Values) -> tuple[StreamState, StreamState]:
        """The hot and the cold stream's states: measured, or inferred from the other's heat or a rated duty."""
        if self.is_rated:
            return self._states_at_duty(values, self._rated_duty(values))
        if not self.hot.measures_duty:
            cold = self.cold.measured(values)
            return self.hot.inferred(values, -cold.heat_gained), cold
        hot = self.hot.measured(values)
        if self.cold.measures_duty:
            return hot, self.cold.measured(values)
        return hot, self.cold.inferred(values, -hot.heat_gained)

    def _states_at_duty(self, values: Values, duty: Array) -> tuple[StreamState, StreamState]:
        return self.hot.inferred(values, -duty), self.cold.inferred(values, duty)

    def _rated_duty(self, values: Values) -> Array:
        """The duty that needs just the conductance which the exchanger has."""

        def spare_conductance(duty: Array) -> Array:
            hot, cold = self._states_at_duty(values, duty)
            difference = self._mean_difference(hot, cold)
            needed = duty / nan_where(difference.crossed, difference.f * difference.lmtd)
            return self._available_conductance(values, hot, cold) - needed

        hot, cold = self._states_at_duty(values, np.zeros(values.rows))
        return solve_duty(spare_conductance, largest_duty(hot, cold))

    def _available_conductance(self, values: Values, hot: StreamState, cold: StreamState) -> Array:
        """The UA of all units together, as it is given or as the geometry predicts it."""
        if not self.geometry:
            return values[self.UA] * self.count
        available = self._predict(values, hot, cold).coefficient * self._tube_area(values)
        # Past a phase boundary no film is predicted. Letting such a duty pass gets the row flagged.
        no_film = np.isnan(available) & (hot.changes_phase | cold.changes_phase)
        return np.where(no_film, np.inf, available)

    def _check_rating(
        self, values: Values, hot: StreamState, cold: StreamState, difference: _MeanDifference
    ) -> tuple[_MeanDifference, Mask]:
        """Checks that the rated duty fits the conductance. Gives the mean difference to use, and the unsolved rows.

        Bisection also stops at the edge of a fluid's data and at a jump, where the rows are unsolved. At a very high
        NTU it stops at the greatest possible duty. That is right, but rounding spoils the LMTD or F, so it is mended.
        """
        duty = cold.heat_gained
        needed = duty / self._available_conductance(values, hot, cold)
        misfit = np.abs(difference.f * difference.lmtd / needed - 1) > 1e-3
        if not misfit.any():
            return difference, misfit

        # A duty is the greatest possible if a little more has states, but no mean difference.
        hot_beyond, cold_beyond = self._states_at_duty(values, duty * (1 + 1e-6))
        beyond = self._mean_difference(hot_beyond, cold_beyond)
        has_states = np.isfinite(hot_beyond.outlet + cold_beyond.outlet)
        is_greatest = misfit & has_states & (beyond.crossed | np.isnan(beyond.f))
        lmtd = np.where(is_greatest & (difference.f == 1), needed, difference.lmtd)
        f = np.where(is_greatest, needed / lmtd, difference.f)
        return replace(difference, lmtd=lmtd, f=f), misfit & ~is_greatest

    def _mean_difference(self, hot: StreamState, cold: StreamState) -> _MeanDifference:
        drop = -hot.temperature_rise
        rise = cold.temperature_rise
        inlet_difference = hot.inlet - cold.inlet
        at_hot_inlet, at_hot_outlet = self.layout.end_differences(hot.inlet, hot.outlet, cold.inlet, cold.outlet)
        crossed = (at_hot_inlet <= 0) | (at_hot_outlet <= 0) | (drop < 0) | (rise < 0) | (inlet_difference <= 0)
        if self.method == "segments":
            profile = temperature_profile(hot, cold, self.layout.is_cocurrent)
            return _MeanDifference(
                lmtd=1 / profile.conductances.sum(axis=0),
                f=np.ones_like(inlet_difference),
                crossed=crossed | (profile.pinch <= 0),
                least=profile.pinch,
                profile=profile,
            )
        if self.has_saturated_stream:
            f = np.ones_like(inlet_difference)
        else:
            f = self.layout.correction_factor(drop, rise, inlet_difference)
        least = np.minimum(at_hot_inlet, at_hot_outlet)
        return _MeanDifference(lmtd=log_mean(at_hot_inlet, at_hot_outlet), f=f, crossed=crossed, least=least)

    def _is_wet(self, values: Values, hot: StreamState, cold: StreamState) -> Mask:
        """The rows of a wet coil. A nudge must not change the kind of effectiveness, so the plain readings decide."""
        if values.shifts and self.hot.measures_moisture:
            hot, cold = self._states(replace(values, shifts={}))
        return wet_coil.is_wet(hot, cold)

    def _unhandled_phase_change(self, hot: StreamState, cold: StreamState) -> Mask:
        """The rows in which a stream changes phase, and the method or a predicted film cannot allow for that."""
        unhandled = np.zeros(len(hot.inlet), dtype=bool)
        for side, state in (("hot", hot), ("cold", cold)):
            needs_film = self.is_rated and self.geometry and not self.geometry.given_coefficient(side)
            if needs_film or not self.has_zones(self.streams[side]):
                unhandled |= state.changes_phase
        return unhandled

    def _performance(
        self,
        values: Values,
        hot: StreamState,
        cold: StreamState,
        difference: _MeanDifference,
        changes_phase: Mask,
        tuning: Arrays,
    ) -> Outcome:
        """The duty, UA, NTU, effectiveness and all else that follows from the states, with their flags."""
        crossed = difference.crossed
        wet = self._is_wet(values, hot, cold) & ~crossed
        unusable = crossed | changes_phase | wet
        q_hot = -hot.heat_gained
        q_cold = cold.heat_gained
        q = nan_where(crossed, self._duty(q_hot, q_cold, tuning))
        lmtd = nan_where(unusable, difference.lmtd)
        ua = q / (difference.f * lmtd)

        larger_change = np.maximum(-hot.temperature_rise, cold.temperature_rise)
        c_hot = _capacity_rate(self.hot, hot)
        c_cold = _capacity_rate(self.cold, cold)
        c_min = nan_where(unusable | (larger_change < _LEAST_CHANGE), np.minimum(c_hot, c_cold))
        c_ratio = c_min / np.maximum(c_hot, c_cold)
        ntu = ua / c_min
        results = {
            "Q_hot": q_hot if self.hot.measures_duty else nan_where(crossed, q_hot),
            "Q_cold": q_cold if self.cold.measures_duty else nan_where(crossed, q_cold),
            "Q": q,
            "LMTD": lmtd,
            "F": nan_where(np.isnan(lmtd), difference.f),
            "UA": ua,
            "C_min": c_min,
            "C_ratio": c_ratio,
            "NTU": ntu,
            "effectiveness": q / (c_min * (hot.inlet - cold.inlet)),
            "least_difference": difference.least,
            **self._stream_values("hot", hot, values, difference),
            **self._stream_values("cold", cold, values, difference),
        }
        if hot.moisture or cold.moisture:
            results |= wet_coil.moisture_values(hot, cold, wet, results["effectiveness"])
        if hot.moisture:
            results["cp_hot"] = nan_where(wet, results["cp_hot"])
        flags: dict[str, Mask] = {
            Flag.TEMPERATURE_CROSS: crossed,
            Flag.UNREACHABLE: np.isfinite(lmtd) & np.isnan(difference.f) & (larger_change > 0),
            Flag.PHASE_CHANGE: changes_phase,
        }

        if difference.profile:
            results["pinch"] = nan_where(np.isnan(lmtd), difference.profile.pinch)
        else:
            results["effectiveness_from_NTU"] = self.layout.effectiveness(ntu, c_ratio, c_hot <= c_cold)
            departure = np.fmax(departure_from_linear(hot), departure_from_linear(cold))
            flags[doubts.VARYING_CP] = departure > _LARGEST_DEPARTURE * lmtd
        if self.measures_both_duties:
            results["imbalance"] = nan_where(crossed, (q_hot - q_cold) / ((q_hot + q_cold) / 2))
        if self.area or self.geometry:
            area = values[self.area] * self.count if self.area else self._tube_area(values)
            results |= {"area": area, "U": ua / area}
        if values.of_points:
            ends = self.layout.end_differences(hot.inlet, hot.outlet, cold.inlet, cold.outlet)
            for_steps = {"dT_1": ends[0], "dT_2": ends[1], "C_hot": c_hot, "C_cold": c_cold, **tuning}
            if hot.moisture:
                for_steps |= {name: nan_where(wet, for_steps[name]) for name in ("dT_1", "dT_2", "C_hot", "C_cold")}
            results = hot.step_values("hot") | cold.step_values("cold") | for_steps | results
        return Outcome(results, merged(flags, hot.flags_against(cold.inlet), cold.flags))

    def _duty(self, q_hot: Array, q_cold: Array, tuning: Arrays) -> Array:
        """The one duty that the rig's `duty` key makes of the two."""
        if self.duty == "hot":
            return q_hot
        if self.duty == "cold":
            return q_cold
        weight = tuning.get("hot_weight", 0.5)
        return weight * q_hot + (1 - weight) * q_cold

    def _stream_values(self, side: str, state: StreamState, values: Values, difference: _MeanDifference) -> Arrays:
        """One stream's results, with its change and its meter's reading for `review`."""
        stream = self.streams[side]
        crossed = difference.crossed
        if stream.saturation:
            return {"T_sat": state.inlet}
        sensible_rise = nan_where(state.changes_phase, state.temperature_rise)
        results = {
            f"m_{side}": state.mass_flow if stream.flow else nan_where(crossed, state.mass_flow),
            f"cp_{side}": state.heat_gained / state.mass_flow / sensible_rise,
            f"T_{side}_out": nan_where(crossed | np.isnan(state.heat_gained), state.outlet),
            f"dT_{side}": sensible_rise,
            f"meter_{side}": stream.meter_reading(values),
        }
        margin = doubts.saturation_margin(stream, state)
        if margin is not None:
            results[f"saturation_margin_{side}"] = margin
        if difference.profile and stream.boiling_fluid and self.has_zones(stream):
            outlet_quality = quality(stream.boiling_fluid, state.outlet_state.enthalpy, state.pressure)
            results[f"x_{side}_out"] = nan_where(crossed, outlet_quality)
            for zone in ZONES:
                of_duty, of_conductance = difference.profile.zone_shares(side, zone)
                results[f"Q_share_{side}_{zone}"] = nan_where(crossed, of_duty)
                results[f"UA_share_{side}_{zone}"] = nan_where(crossed, of_conductance)
        return results

    def _with_exergy(self, outcome: Outcome, values: Values, hot: StreamState, cold: StreamState) -> Outcome:
        """The outcome with the entropy generated and the exergy added."""
        assert self.exergy
        entropies = {"S_hot": exergy.entropy_gained(self.hot, hot), "S_cold": exergy.entropy_gained(self.cold, cold)}
        results = self.exergy.results_of(values, {**outcome.values, **entropies})
        return Outcome({**outcome.values, **results}, outcome.flags)

    def _tube_area(self, values: Values) -> Array:
        """The outer area of the tubes in all shells of all units."""
        assert self.geometry
        return self.geometry.area(values) * self.count * self.geometry.shell_count(self.shell_passes)

    def _predict(self, values: Values, hot: StreamState, cold: StreamState) -> Prediction:
        assert self.geometry
        hot_side = Side(hot, heated=False, branches=self._branches(self.hot))
        cold_side = Side(cold, heated=True, branches=self._branches(self.cold))
        return self.geometry.predict(values, hot_side, cold_side, self.shell_passes)

    def _branches(self, stream: Stream) -> int:
        """The number of units that this stream is split among."""
        return self.count if stream.routing == "parallel" else 1

    def _with_prediction(self, outcome: Outcome, values: Values, hot: StreamState, cold: StreamState) -> Outcome:
        """The outcome with the geometry's U and films added, and the fouling that a measured U implies."""
        prediction = self._predict(values, hot, cold)
        measured = outcome.values
        # The prediction is on the tubes' outer area, and U may be on another.
        area_ratio = measured["area"] / self._tube_area(values)
        results = {
            "U_predicted": prediction.coefficient / area_ratio,
            "R_clean": prediction.clean_resistance,
            "h_tube": prediction.tube.coefficient,
            "h_outer": prediction.outer.coefficient,
            "Re_tube": prediction.tube.reynolds,
            "Re_outer": prediction.outer.reynolds,
            "Pr_tube": prediction.tube.prandtl,
            "Pr_outer": prediction.outer.prandtl,
            "Nu_tube": prediction.tube.nusselt,
            "Nu_outer": prediction.outer.nusselt,
        }
        if not self.is_rated:
            results["fouling"] = 1 / measured["U"] - prediction.clean_resistance * area_ratio
        no_film = np.isnan(prediction.clean_resistance) & (hot.changes_phase | cold.changes_phase)
        flags = merged(outcome.flags, prediction.tube.flags, prediction.outer.flags, {Flag.PHASE_CHANGE: no_film})
        outcome = Outcome({**measured, **results}, flags)
        if self.is_rated:  # the duty itself rested on the missing film
            return outcome.voided(no_film, Flag.PHASE_CHANGE)
        return outcome


def _capacity_rate(stream: Stream, state: StreamState) -> Array:
    """A stream's heat over its change in temperature. A saturated stream's is infinite."""
    if stream.saturation:
        return np.full(len(state.inlet), np.inf)
    return np.abs(state.heat_gained / state.temperature_rise)
