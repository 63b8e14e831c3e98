"""Single-phase flow through an electrically heated tube or duct: h and Nu from its wall, and f from its pressure drop.

`balance` follows the fluid's enthalpy along the tube. At each station the outer wall's temperature, less the drop
through the wall and the bulk temperature there, is the wall's excess. The local h is the heat flux over that, and the
mean h is the flux over the mean excess. Rows of a log get only the means; points get `local`'s groups and predictions.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from config.arrays import Array, Mask
from reduction.analyses.heated_tube import checks
from reduction.analyses.heated_tube.balance import Bulk, bulk_of, warming_of
from reduction.analyses.heated_tube.exhibits import COLUMNS, tube_exhibits
from reduction.analyses.heated_tube.figures import laminar_solution, tube_figures
from reduction.analyses.heated_tube.keys import HeatedTubeTable
from reduction.analyses.heated_tube.local import REDUCED_NUSSELT, local_results, predictions, range_flags
from reduction.analyses.heated_tube.schematic import tube_schematic
from reduction.analyses.heated_tube.steps import tube_steps
from reduction.framework.analysis import Arrays, Exhibit, Figure, Outcome, Points, Result
from reduction.framework.flags import Flag, merged, nan_where
from reduction.framework.schematic import Shape
from reduction.framework.steps import Step
from reduction.framework.values import Values, reused
from reduction.parts.stations import POSITION, at_any_station, at_station, by_station, stacked, weighted_mean


class HeatedTube(HeatedTubeTable):
    """The `heated-tube` analysis."""

    def compute(self, values: Values) -> Outcome:
        bulk = bulk_of(self, values)
        excess = [self._excess(values, at) for at in range(len(self.stations))]
        mean_excess = weighted_mean(bulk.shares, excess)
        no_h = np.logical_or.reduce([bulk.no_heat, *(own <= 0 for own in excess)])
        h = nan_where(no_h, bulk.found["heat_flux"] / mean_excess)
        results = bulk.found | by_station({"excess": excess})
        results["wall_excess"] = mean_excess
        results["h"] = h
        results["Nu"] = h * self.passage.hydraulic_diameter(values) / bulk.mean.conductivity
        if values.of_points:
            results["Gr"] = nan_where(no_h, checks.grashof(self, values, bulk, mean_excess))
            results["Nu_reduced"] = results[REDUCED_NUSSELT] = results["Nu"] / results["Pr"] ** 0.4
            results |= by_station(local_results(self, values, stacked(excess, values.rows)))
            results |= predictions(self, values)
        outcome = Outcome(results) if values.shifts else self._checked(values, bulk, results, excess)
        outcome = outcome.voided(bulk.is_meter_reversed, Flag.OUT_OF_RANGE)
        outcome = outcome.voided(bulk.state.changes_phase, Flag.PHASE_CHANGE)
        return outcome.voided(results["meter"] <= 0, Flag.NO_FLOW)

    def review(self, outcome: Outcome, u95: Arrays) -> Outcome:
        """Flags what is within its uncertainty of zero, or a balance that fails beyond it; and finds the idle rows."""

        def within_error(name: str, floor: float = 0.0) -> Mask:
            return np.asarray(np.abs(outcome.values[name]) <= np.fmax(u95[name], floor))

        outcome = outcome.voided(within_error("meter"), Flag.NO_FLOW)
        no_flow = outcome.flags[Flag.NO_FLOW]
        # With no flow, whatever else was found rests on a division by nothing.
        flags = {flag: flagged & ~no_flow for flag, flagged in outcome.flags.items()}
        flags[Flag.NO_FLOW] = no_flow
        unheated = flags[checks.UNHEATED]
        differences = [at_station("excess", number) for number in range(1, len(self.stations) + 1)]
        if self.heat_source != "electric":
            differences.append("dT")
        flags[Flag.SMALL_DIFFERENCE] = np.logical_or.reduce([within_error(name) for name in differences]) & ~unheated
        if self.stream.outlet:
            is_known = np.isfinite(outcome.values["imbalance"])
            flags[Flag.IMBALANCE] = is_known & ~within_error("imbalance", self.imbalance_limit)
        # With the heater off there is still a friction factor to measure.
        return Outcome(outcome.values, flags, idle=no_flow if self.pressure_drop else no_flow | unheated)

    def exhibits(self, points: Points) -> Iterator[Exhibit | str]:
        return tube_exhibits(self, points)

    def drawn_tables(self, points: Points) -> Iterator[Exhibit]:
        if self.tube:
            yield from laminar_solution(points, len(self.stations))

    def columns(self) -> Mapping[str, Sequence[Result]]:
        return {"stations": (POSITION, *COLUMNS)}

    def figures(self) -> Iterator[Figure]:
        return tube_figures()

    def descriptive_flags(self) -> Sequence[str]:
        return checks.OF_THE_REGIME

    def flags(self) -> Mapping[str, str]:
        return checks.MEANINGS

    def schematic(self) -> list[Shape]:
        return tube_schematic(self)

    def steps(self) -> Iterator[Step]:
        return tube_steps(self)

    @reused
    def _excess(self, values: Values, at: int) -> Array:
        """The inner wall's temperature over the bulk's at one station."""
        warming = warming_of(self, values)
        return values[self.stations[at].wall] - warming.found["wall_drop"] - warming.temperatures[at]

    def _checked(self, values: Values, bulk: Bulk, results: Arrays, excess: list[Array]) -> Outcome:
        """The results with their flags, which are found once, on the readings as they are."""
        grashof = checks.grashof(self, values, bulk, results["wall_excess"])
        at_stations = checks.station_flags(self, values, bulk, stacked(excess, values.rows))
        flags = merged(checks.row_flags(bulk, results, grashof), at_any_station(at_stations))
        return Outcome(results, merged(flags, range_flags(self, values, results)) if values.of_points else flags)
