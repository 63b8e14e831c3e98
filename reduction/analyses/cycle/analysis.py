"""A vapour-compression cycle: superheat, subcooling, isentropic efficiency and COP.

Three measured states fix the cycle: the compressor's suction and discharge, and the liquid before the valve. The valve
keeps the liquid's enthalpy, so every result for a kilogram of refrigerant follows from those three enthalpies. A flow
adds the cooling capacity, and the compressor's power an electrical COP.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from config.language import tr
from config.model.rig import Rig
from reduction.analyses.cycle.keys import CycleTable
from reduction.analyses.cycle.schematic import SCHEMATIC
from reduction.analyses.cycle.steps import cycle_steps
from reduction.framework.analysis import Arrays, Exhibit, Figure, Outcome, Points, Result
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import Flag, Flags, merged, nan_where
from reduction.framework.schematic import Shape
from reduction.framework.steps import Step
from reduction.framework.values import Values
from reduction.parts import flows
from reduction.parts.cycle_diagrams import STATE_COLUMNS, diagram_figures, path_exhibit, state_exhibits, states_table
from reduction.parts.cycle_states import (
    ABOVE_ISENTROPIC,
    LEAST_PRESSURE_RATIO,
    LIQUID,
    NO_SUBCOOLING,
    NO_SUPERHEAT,
    VAPOUR,
    State,
    saturated_state,
    single_phase_state,
    state_at_enthalpy,
    temperature_for_density,
)
from reduction.properties import two_phase

_MOST_COP_RATIO = 1.1  # of the electrical COP to the refrigerant's: above it, the energy balance does not close

_WET_DISCHARGE = "wet-discharge"
_FLAGS = {
    NO_SUPERHEAT: tr("The suction is not clearly above its dew point, so it may be wet. If not, set saturated = true."),
    _WET_DISCHARGE: tr("The discharge is not above its dew point. Is its probe loose, or its gauge's unit wrong?"),
    NO_SUBCOOLING: tr("The liquid is not clearly subcooled, so it may hold vapour. If not, set saturated = true."),
    ABOVE_ISENTROPIC: tr("The discharge is cooler than an ideal compressor's. Heat is lost, so the COP is too high."),
}


class Cycle(CycleTable):
    """The `cycle` analysis."""

    def compute(self, values: Values) -> Outcome:
        suction, discharge, liquid = self._measured_states(values)
        evaporating = self.fluid.saturated("T", VAPOUR, suction.pressure)
        condensing = self.fluid.saturated("T", LIQUID, liquid.pressure)
        discharge_dew_point = self.fluid.saturated("T", VAPOUR, discharge.pressure)
        superheat = values[self.suction.temperature] - evaporating  # NaN with no thermometer
        subcooling = condensing - values[self.liquid.temperature]
        wet_discharge = values[self.discharge.temperature] <= discharge_dew_point

        effect = suction.enthalpy - liquid.enthalpy
        enthalpy_rise = discharge.enthalpy - suction.enthalpy
        work = nan_where(enthalpy_rise <= 0, enthalpy_rise)
        isentropic_enthalpy = self.fluid.state("H", "S", suction.entropy, discharge.pressure)
        isentropic_work = isentropic_enthalpy - suction.enthalpy
        results = {
            "T_evaporating": evaporating,
            "superheat": superheat,
            "x_valve": two_phase.quality(self.fluid, liquid.enthalpy, suction.pressure),
            "refrigerating_effect": effect,
            "work": work,
            "isentropic_efficiency": isentropic_work / work,
            "COP": effect / work,
            "COP_heating": (effect + work) / work,
            "T_condensing": condensing,
            "subcooling": subcooling,
        }
        flags: Flags = {
            _WET_DISCHARGE: wet_discharge,
            ABOVE_ISENTROPIC: enthalpy_rise < isentropic_work,
        }
        if values.of_points:
            results |= {
                "h_1": suction.enthalpy,
                "s_1": suction.entropy,
                "h_2": discharge.enthalpy,
                "h_2s": isentropic_enthalpy,
                "h_3": liquid.enthalpy,
                "h_f": self.fluid.saturated("H", LIQUID, suction.pressure),
                "h_g": self.fluid.saturated("H", VAPOUR, suction.pressure),
            }

        stopped = discharge.pressure < LEAST_PRESSURE_RATIO * suction.pressure
        if self.flow:
            at_meter = temperature_for_density(self.fluid, liquid, LIQUID)
            flow = flows.mass_flow(self.flow, values, self.fluid, at_meter, liquid.pressure)
            results["Q"] = flow.rate * effect
            results |= flow.step_values("ref")
            flags = merged(flags, flow.flags)
            stopped |= flows.meter_reading(self.flow, values) <= 0
        if self.compressor:
            power = self.compressor.drawn(values)
            results["W"] = power
            results["COP_electrical"] = results["Q"] / nan_where(power <= 0, power)
            flags = merged(flags, {Flag.IMBALANCE: results["COP_electrical"] > _MOST_COP_RATIO * results["COP"]})
        return Outcome(results, flags, idle=stopped).voided(stopped, Flag.NO_FLOW)

    def review(self, outcome: Outcome, u95: Arrays) -> Outcome:
        """Flags the suction and the liquid where their readings cannot show which side of saturation they are on."""
        flags = {}
        for flag, state, margin in (
            (NO_SUPERHEAT, self.suction, "superheat"),
            (NO_SUBCOOLING, self.liquid, "subcooling"),
        ):
            flags[flag] = state.is_in_doubt(outcome.values[margin], u95[margin])
        return Outcome(outcome.values, merged(outcome.flags, flags), outcome.idle)

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        yield Assumption(
            "", tr("The compressor loses no heat. One that does looks better than it is, but in COP_electrical.")
        )
        yield Assumption("suction", tr("All heat that is taken up between the valve and this point counts as cooling."))
        if not self.liquid.pressure:
            yield Assumption(
                "liquid.pressure", tr("The liquid is at the discharge's pressure, with no loss on the way.")
            )
        for key, state, phase in (("suction", self.suction, VAPOUR), ("liquid", self.liquid, LIQUID)):
            if state.saturated:
                yield state.taken_as_saturated(key, phase)

    def exhibits(self, points: Points) -> Iterator[Exhibit | str]:
        return state_exhibits(self.fluid, self._states_table(points), points.values[self.suction.pressure])

    def drawn_tables(self, points: Points) -> Iterator[Exhibit]:
        yield path_exhibit(self._states_table(points))

    def columns(self) -> Mapping[str, Sequence[Result]]:
        return STATE_COLUMNS

    def figures(self) -> Iterator[Figure]:
        return diagram_figures(main="P-h")

    def flags(self) -> Mapping[str, str]:
        return _FLAGS

    def schematic(self) -> list[Shape]:
        return SCHEMATIC

    def steps(self) -> Iterator[Step]:
        return cycle_steps(self)

    def _measured_states(self, values: Values) -> tuple[State, State, State]:
        """The states of the suction, the discharge and the liquid."""
        suction = self.suction.state(values, self.fluid, values[self.suction.pressure], VAPOUR)
        discharge = single_phase_state(
            self.fluid, values[self.discharge.temperature], values[self.discharge.pressure], VAPOUR
        )
        liquid = self.liquid.state(values, self.fluid, values[self.liquid_pressure], LIQUID)
        return suction, discharge, liquid

    def _states_table(self, points: Points) -> pd.DataFrame:
        """Each point's states, in order around the cycle."""
        suction, discharge, liquid = self._measured_states(points.values)
        isentropic_enthalpy = self.fluid.state("H", "S", suction.entropy, discharge.pressure)
        states = {
            "suction": suction,
            "isentropic discharge": state_at_enthalpy(self.fluid, isentropic_enthalpy, discharge.pressure),
            "discharge": discharge,
            "condenser dew point": saturated_state(self.fluid, VAPOUR, discharge.pressure),
            "condenser bubble point": saturated_state(self.fluid, LIQUID, liquid.pressure),
            "liquid": liquid,
            "after the valve": state_at_enthalpy(self.fluid, liquid.enthalpy, suction.pressure),
            "evaporator dew point": saturated_state(self.fluid, VAPOUR, suction.pressure),
        }
        return states_table(states, np.isfinite(points.results["T_evaporating"]))
