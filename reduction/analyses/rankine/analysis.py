"""A Rankine cycle, or its expander alone: isentropic, thermal and electrical efficiency.

The expander's two states give its work and efficiency. A pump closes the cycle, and adds the thermal efficiency. A flow
turns all this into powers, which any measured ones then check: the shaft's, the generator's and the source's.

A pump warms its liquid by less than most thermometers can tell. So a first pass finds the uncertainty of its rise in
enthalpy, and the second takes Δp / (ρ η) for its work wherever the rise is within that.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from config.arrays import Array, Mask
from reduction.analyses.rankine import doubts, states
from reduction.analyses.rankine.exhibits import rankine_exhibits, rankine_figures, rankine_path
from reduction.analyses.rankine.keys import RankineTable
from reduction.analyses.rankine.results import rankine_results
from reduction.analyses.rankine.schematic import CYCLE, EXPANDER
from reduction.analyses.rankine.steps import rankine_steps
from reduction.framework.analysis import Arrays, Exhibit, Figure, Outcome, Points, Result
from reduction.framework.flags import Flag, merged, nan_where
from reduction.framework.schematic import Shape
from reduction.framework.steps import Step
from reduction.framework.values import Values
from reduction.parts import flows
from reduction.parts.cycle_diagrams import STATE_COLUMNS
from reduction.parts.cycle_states import LEAST_PRESSURE_RATIO, LIQUID, VAPOUR
from reduction.properties import two_phase

_COVERAGE = 2.0  # standard uncertainties, for 95 %


class Rankine(RankineTable):
    """The `rankine` analysis."""

    def results(self) -> tuple[Result, ...]:
        return tuple(rankine_results(self))

    def compute(self, values: Values) -> Outcome:
        return self.compute_tuned(values, {})

    def compute_tuned(self, values: Values, tuning: Arrays) -> Outcome:
        results = self._expander_values(values)
        flags: dict[str, Mask] = {}
        if self.pump:
            results |= self._cycle_values(values, results["work"], tuning)
            if self.pump.outlet_temperature and not self.pump.efficiency:
                flags[doubts.PUMP_UNRESOLVED] = np.isfinite(results["estimated_pump_work"])
        if self.flow:
            flow = states.metered_flow(self, values)
            results |= self._expander_powers(values, results, flow.rate) | flow.step_values("fluid")
            results["meter"] = flows.meter_reading(self.flow, values)
            flags = merged(flags, flow.flags)
        if self.flow and self.pump:
            results |= self._cycle_powers(values, results)
        if self.source:
            source = self.source.measured(values)
            flags = merged(flags, source.flags, {Flag.PHASE_CHANGE: source.changes_phase & (not self.source.pressure)})

        ratio = results["pressure_ratio"]
        is_reversed = (ratio < 1 / LEAST_PRESSURE_RATIO) & (ratio > 0)
        is_stopped = (ratio < LEAST_PRESSURE_RATIO) & ~is_reversed
        if self.flow:
            is_stopped |= results["meter"] <= 0
        outcome = Outcome(results, flags, idle=is_stopped)
        return outcome.voided(is_stopped, Flag.NO_FLOW).voided(is_reversed, doubts.PRESSURES_REVERSED)

    def tune(self, uncertainty: Arrays) -> Arrays:
        """The least rise in enthalpy across the pump that its readings can tell from none."""
        if self.pump and self.pump.outlet_temperature:
            return {"least_rise": _COVERAGE * np.nan_to_num(uncertainty["pump_rise"])}
        return {}

    def review(self, outcome: Outcome, u95: Arrays) -> Outcome:
        return doubts.reviewed(self, outcome, u95)

    def exhibits(self, points: Points) -> Iterator[Exhibit | str]:
        return rankine_exhibits(self, points)

    def drawn_tables(self, points: Points) -> Iterator[Exhibit]:
        return rankine_path(self, points)

    def columns(self) -> Mapping[str, Sequence[Result]]:
        return STATE_COLUMNS

    def figures(self) -> Iterator[Figure]:
        return rankine_figures(self)

    def flags(self) -> Mapping[str, str]:
        return doubts.FLAGS

    def schematic(self) -> list[Shape]:
        return CYCLE if self.pump else EXPANDER

    def steps(self) -> Iterator[Step]:
        return rankine_steps(self)

    def _expander_values(self, values: Values) -> dict[str, Array]:
        """The expander's results for a kilogram."""
        inlet = states.expander_inlet(self, values)
        outlet_pressure = values[self.expander.outlet.pressure]
        ideal_exhaust = states.isentropic_enthalpy(self, values)
        isentropic_work = inlet.enthalpy - ideal_exhaust
        evaporating = self.fluid.saturated("T", VAPOUR, inlet.pressure)
        results = {
            "pressure_ratio": inlet.pressure / nan_where(outlet_pressure <= 0, outlet_pressure),
            "T_evaporating": evaporating,
            "superheat": values[self.expander.inlet.temperature] - evaporating,
            "isentropic_work": isentropic_work,
        }
        if values.of_points:
            results |= {"h_1": inlet.enthalpy, "s_1": inlet.entropy, "h_2s": ideal_exhaust}
        if not self.expander.work_from:
            return results
        exhaust = states.exhaust_enthalpy(self, values)
        quality = two_phase.quality(self.fluid, exhaust, outlet_pressure)
        dew_point = self.fluid.saturated("T", VAPOUR, outlet_pressure)
        work = inlet.enthalpy - exhaust
        return results | {
            "h_2": exhaust,
            "work": work,
            "isentropic_efficiency": work / isentropic_work,
            "x_exhaust": nan_where((quality > 1) | (quality < 0), quality),
            "exhaust_superheat": values[self.expander.outlet.temperature] - dew_point,
        }

    def _cycle_values(self, values: Values, work: Array, tuning: Arrays) -> dict[str, Array]:
        """The pump's and the whole cycle's results for a kilogram."""
        assert self.pump
        pumping = states.pumping(self, values)
        is_resolved = states.is_pump_resolved(self, values, tuning.get("least_rise", 0.0))
        measured_work = nan_where(~is_resolved, pumping.rise)
        # A reading that is missing, or is not of a liquid, is no reason to estimate.
        estimated_work = nan_where(is_resolved | np.isnan(pumping.rise), pumping.estimated_work)
        pump_work = np.where(is_resolved, measured_work, estimated_work)
        feed = states.feed_enthalpy(self, values)
        heat_in = states.expander_inlet(self, values).enthalpy - feed
        condensing = self.fluid.saturated("T", LIQUID, pumping.inlet.pressure)
        feed_temperature = np.fmax(values[self.pump.outlet_temperature], values[self.evaporator_inlet])
        results = {
            "T_condensing": condensing,
            "subcooling": condensing - values[self.pump.inlet.temperature],
            "feed_subcooling": self.fluid.saturated("T", LIQUID, values[self.high_pressure]) - feed_temperature,
            "pump_rise": pumping.rise,
            "estimated_pump_work": estimated_work,
            "pump_work": pump_work,
            "pump_efficiency": pumping.ideal_work / measured_work,
            "heat_in": heat_in,
            "back_work_ratio": pump_work / nan_where(work <= 0, work),
            "thermal_efficiency": (work - pump_work) / nan_where(heat_in <= 0, heat_in),
        }
        if values.of_points:
            results |= {
                "h_3": pumping.inlet.enthalpy,
                "rho_3": pumping.density,
                "h_4": pumping.outlet_enthalpy,
                "h_5": feed,
                "ideal_pump_work": pumping.ideal_work,
            }
        return results

    def _expander_powers(self, values: Values, specific: Arrays, flow: Array) -> dict[str, Array]:
        """The power that the vapour gives up, and the measured powers as shares of an ideal expander's."""
        ideal_power = flow * specific["isentropic_work"]
        results = {"m": flow}
        if self.expander.work_from:
            results["W_expander"] = flow * specific["work"]
        if self.expander.shaft_power:
            results["shaft_efficiency"] = values[self.expander.shaft_power] / ideal_power
        if self.generator:
            results["W_generator"] = self.generator.drawn(values)
            results["overall_efficiency"] = results["W_generator"] / ideal_power
        efficiencies = {**specific, **results}
        for before, after in doubts.power_train(self):
            results[f"gain_to_{after}"] = efficiencies[after] - efficiencies[before]
        return results

    def _cycle_powers(self, values: Values, known: Arrays) -> dict[str, Array]:
        """The cycle's heats and net powers, and the source's heat where that is measured."""
        assert self.pump
        heat_in = known["m"] * known["heat_in"]
        pump_power = known["m"] * known["pump_work"]
        net_power = known["W_expander"] - pump_power
        results = {"Q_in": heat_in, "W_net": net_power, "Q_out": heat_in - net_power}
        supplied = heat_in
        if self.measures_source:
            results |= self._source_values(values)
            supplied = results["Q_source"]
            results["imbalance"] = (supplied - heat_in) / ((supplied + heat_in) / 2)
        if self.generator:
            results["W_pump"] = self.pump.motor.drawn(values) if self.pump.motor else pump_power
            results["W_electrical"] = known["W_generator"] - results["W_pump"]
            results["electrical_efficiency"] = results["W_electrical"] / nan_where(supplied <= 0, supplied)
        return results

    def _source_values(self, values: Values) -> dict[str, Array]:
        """The heat that the source stream or the heater supplies, with what its steps show."""
        if self.source:
            state = self.source.measured(values)
            return state.step_values("source") | {"Q_source": -state.heat_gained}
        assert self.heater
        results = self.heater.power_and_loss(values, "W_heater", "Q_loss")
        return results | {"Q_source": results["W_heater"] - results["Q_loss"]}
