"""Flow boiling in a heated tube: vapour quality from an energy balance, and h from the wall's temperature.

`balance` follows the refrigerant's enthalpy to both ends of the tube, and `local` finds its state at each station.
The outer wall's temperature there, less the drop through the wall, gives the local h. The tube's h is the mean heat
flux over the mean wall superheat of the stations that boil. A rig with only `inlet.wall` and `outlet.wall` has two.

A rig has many wall thermometers, and the engine computes once more for the error of each. So all that does not rest on
them is `@reused`, rows of a log get only the means, and the `checks` are made once, on the readings as they are.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from config.arrays import Array, Mask
from config.model.rig import Rig
from reduction.analyses.flow_boiling import checks
from reduction.analyses.flow_boiling.assumptions import boiling_assumptions
from reduction.analyses.flow_boiling.balance import Balance
from reduction.analyses.flow_boiling.exhibits import COLUMNS, boiling_exhibits, resolved_friction
from reduction.analyses.flow_boiling.figures import boiling_figures, diagram_tables
from reduction.analyses.flow_boiling.keys import FlowBoilingTable
from reduction.analyses.flow_boiling.local import FluidAlong, fluid_along, local_results, outer_walls
from reduction.analyses.flow_boiling.predictions import local_state, mean_predictions
from reduction.analyses.flow_boiling.pressure_drop import pressure_drop_of
from reduction.analyses.flow_boiling.schematic import boiling_schematic
from reduction.analyses.flow_boiling.steps import boiling_steps
from reduction.framework.analysis import Arrays, Exhibit, Figure, Outcome, Points, Result
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import Flag, merged, nan_where
from reduction.framework.schematic import Shape
from reduction.framework.steps import Step
from reduction.framework.values import Values, reused
from reduction.parts import flows
from reduction.parts.cycle_diagrams import STATE_COLUMNS
from reduction.parts.stations import POSITION, at_any_station, at_station, by_station, stacked, weighted_mean
from reduction.parts.tube_walls import TubeHeater

_METER_ZERO = 1.0  # W that a meter may read below zero with the heater off


@dataclass(frozen=True)
class _FluidSide:
    """All that does not rest on the wall's thermometers."""

    along: FluidAlong
    outcome: Outcome
    no_h: Mask
    # At each station that boils, the outer wall's temperature that means no superheat, at the mean heat flux.
    neutral_walls: list[Array]


class FlowBoiling(FlowBoilingTable):
    """The `flow-boiling` analysis."""

    def compute(self, values: Values) -> Outcome:
        side = self._fluid_side(values)
        along = side.along
        walls = outer_walls(self, values)
        results = dict(side.outcome.values)
        results["T_wall"] = weighted_mean(along.shares, walls) - along.balance.heating.wall_drop
        superheat = results["T_wall"] - results["T_sat"]
        results["wall_superheat"] = superheat
        results["h"] = nan_where(side.no_h | (superheat <= 0), results["heat_flux"] / superheat)
        if values.of_points:
            results |= by_station(local_results(self, values, along))
        else:  # all that `review` needs of a row's stations
            results |= by_station({"excess": list(map(np.subtract, walls, side.neutral_walls))})
        outcome = Outcome(results) if values.shifts else self._checked(values, side, results)
        return outcome.voided(results["meter"] <= 0, Flag.NO_FLOW)

    def review(self, outcome: Outcome, u95: Arrays) -> Outcome:
        """Flags what is within its uncertainty of zero, or a preheater that cools; and finds the idle rows."""

        def within_error(name: str) -> Mask:
            return np.asarray(np.abs(outcome.values[name]) <= u95[name])

        outcome = outcome.voided(within_error("meter"), Flag.NO_FLOW)
        # A heater cannot cool, so below this its current clamp is reversed.
        least_power = -np.nan_to_num(u95["Q_heater"]) - _METER_ZERO
        outcome = outcome.voided(outcome.values["Q_heater"] < least_power, Flag.OUT_OF_RANGE)

        differences = [at_station("excess", number) for number in range(1, len(self.walls) + 1)]
        if "heating_dT" in u95:
            differences.append("heating_dT")
        small = np.logical_or.reduce([within_error(name) for name in differences])
        idle = outcome.flags[Flag.NO_FLOW] | within_error("Q")
        if isinstance(self.heating, TubeHeater):  # a heating stream that warms is no idle bench, but swapped probes
            idle = idle | (outcome.values["Q"] <= 0)
        return Outcome(outcome.values, {**outcome.flags, Flag.SMALL_DIFFERENCE: small}, idle)

    def exhibits(self, points: Points) -> Iterator[Exhibit | str]:
        return boiling_exhibits(self, points)

    def drawn_tables(self, points: Points) -> Iterator[Exhibit]:
        yield resolved_friction(self, points)
        yield from diagram_tables(self, points)

    def columns(self) -> Mapping[str, Sequence[Result]]:
        return {"stations": (POSITION, *COLUMNS), **STATE_COLUMNS}

    def figures(self) -> Iterator[Figure]:
        return boiling_figures(self)

    def flags(self) -> Mapping[str, str]:
        return checks.MEANINGS

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        return boiling_assumptions(self)

    def schematic(self) -> list[Shape]:
        return boiling_schematic(self)

    def steps(self) -> Iterator[Step]:
        return boiling_steps(self)

    def _checked(self, values: Values, side: _FluidSide, results: Arrays) -> Outcome:
        """The results with their flags, and with no mean h where a station is dry or its wall is cold."""
        along = side.along
        local = local_results(self, values, along)
        at_stations = checks.station_flags(self, values, along, local)
        if values.of_points:
            at_stations |= self.predictor.range_flags(local_state(self, values, along, local))
        flags = merged(checks.row_flags(self, values, along), at_any_station(at_stations), side.outcome.flags)
        cold_while_boiling = at_stations[checks.COLD_WALL] & ~at_stations[checks.SUBCOOLED]
        no_h = flags[checks.DRY_OUT] | cold_while_boiling.any(axis=0)
        return Outcome({**results, "h": nan_where(no_h, results["h"])}, flags)

    @reused
    def _fluid_side(self, values: Values) -> _FluidSide:
        """The energy balance along the tube, and for points the correlations and the pressure drop too."""
        along = fluid_along(self, values)
        balance = along.balance
        results = {
            **balance.supply.preheat,
            "G": balance.supply.mass_flux,
            "x_in": balance.inlet.quality,
            "x_out": balance.outlet.quality,
            "x_mean": (balance.inlet.quality + balance.outlet.quality) / 2,
            "Q": balance.heating.heat,
            "heat_flux": balance.heating.heat_flux,
            "T_sat": along.saturation,
            "meter": flows.meter_reading(self.flow, values),
            **balance.heating.terms,
        }
        flags = merged(balance.supply.flow.flags, balance.heating.flags)
        if values.of_points:
            pressure_drop = pressure_drop_of(self, values, balance)
            results |= pressure_drop.values
            results |= mean_predictions(self, values, along)
            results |= self._step_values(balance)
            results |= by_station({"share": stacked(along.shares, values.rows)})
            results["z_sat"] = values[self.tube.length] * _subcooled_share(results)
            flags = merged(flags, pressure_drop.flags)
        neutral_walls = [
            nan_where(subcooled, state.saturation + balance.heating.wall_drop)
            for subcooled, state in zip(along.subcooled, along.states, strict=True)
        ]
        return _FluidSide(along, Outcome(results, flags), along.not_two_phase | along.no_heat, neutral_walls)

    def _step_values(self, balance: Balance) -> dict[str, Array]:
        """The values that the worked calculation shows on its way to the results."""
        shown = dict(balance.supply.flow.step_values("ref"))
        shown["h_liquid"] = balance.supply.liquid.enthalpy
        shown["wall_drop"] = balance.heating.wall_drop
        for end, state in (("in", balance.inlet), ("out", balance.outlet)):
            shown[f"h_{end}"] = state.enthalpy
            shown[f"p_{end}"] = state.pressure
            shown[f"T_{end}"] = state.saturation
            shown[f"h_f_{end}"] = self.fluid.saturated("H", 0.0, state.pressure)
            shown[f"h_g_{end}"] = self.fluid.saturated("H", 1.0, state.pressure)
        return shown


def _subcooled_share(results: Arrays) -> Array:
    """The share of a uniformly heated length that the liquid takes to reach its boiling point, if it does so there."""
    lacking = results["h_f_in"] - results["h_in"]
    surplus = results["h_out"] - results["h_f_out"]
    return nan_where((lacking <= 0) | (surplus < 0), lacking / (lacking + surplus))
