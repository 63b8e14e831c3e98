"""A condenser at one wall temperature: effectiveness, NTU and the entropy that it generates.

The wall has no capacity rate, so the effectiveness follows from the coolant's two temperatures and the wall's, and NTU
from that alone. An entropy generation number, Ns, is the entropy generated over the coolant's capacity rate. Its heat
term falls as NTU grows and its friction term rises, so there is an NTU at which their sum is least.
The heat term is given both exactly and in the literature's form, Theta²/NTU, which tends to zero where the exact one
has a floor. Only the exact one can say where the least is.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from config.arrays import Array
from config.language import tr
from config.model.rig import Rig
from reduction.analyses.condenser.figures import condenser_figures
from reduction.analyses.condenser.keys import CondenserTable
from reduction.analyses.condenser.schematic import condenser_schematic
from reduction.analyses.condenser.steps import condenser_steps
from reduction.framework.analysis import Arrays, Exhibit, Figure, Outcome, Points
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import Flag, Flags, merged, nan_where
from reduction.framework.point_tables import by_point
from reduction.framework.schematic import Shape
from reduction.framework.steps import Step
from reduction.framework.values import Values
from reduction.parts.stream_state import StreamState
from reduction.parts.streams import IDLE_CHANGE, saturation_temperature


class Condenser(CondenserTable):
    """The `condenser` analysis."""

    def compute(self, values: Values) -> Outcome:
        coolant = self.coolant.inferred(values, values[self.duty]) if self.duty else self.coolant.measured(values)
        wall = values[self.surface]
        changes_phase = coolant.changes_phase
        if self.refrigerant:
            wall, glides = saturation_temperature(self.refrigerant.fluid, self.refrigerant.pressure, values)
            changes_phase = changes_phase | glides
        crossed = (coolant.temperature_rise < 0) | (coolant.outlet >= wall)

        rise = nan_where(crossed | changes_phase, coolant.temperature_rise)
        effectiveness = rise / (wall - coolant.inlet)
        theta = rise / wall
        ntu = -np.log1p(-effectiveness)
        capacity_rate = coolant.heat_gained / rise
        results = {
            "Q": nan_where(coolant.temperature_rise < 0, coolant.heat_gained),
            "effectiveness": effectiveness,
            "NTU": ntu,
            "UA": ntu * capacity_rate,
            "Theta": theta,
            "Ns_heat": theta**2 / ntu,
            "Ns_heat_exact": np.log1p(rise / coolant.inlet) - theta,
            "T_surface": wall,
            "T_out": coolant.outlet,
            "cp": capacity_rate / coolant.mass_flow,
            "dT": coolant.temperature_rise,
            "approach": wall - coolant.outlet,
            "meter": self.coolant.meter_reading(values),
        }
        if values.of_points:
            results = coolant.step_values("coolant") | {"C": capacity_rate} | results
        flags = merged({Flag.TEMPERATURE_CROSS: crossed, Flag.PHASE_CHANGE: changes_phase}, coolant.flags)
        if self.has_friction:
            friction, coil_flags = self._friction(values, coolant, ntu)
            results |= friction
            results["Ns"] = results["Ns_heat"] + friction["Ns_friction"]
            results["Ns_exact"] = results["Ns_heat_exact"] + friction["Ns_friction"]
            results |= _optimum(coolant.inlet, rise, friction["Ns_friction"] / ntu)
            flags = merged(flags, coil_flags)
        return Outcome(results, flags).voided(results["meter"] <= 0, Flag.NO_FLOW)

    def review(self, outcome: Outcome, u95: Arrays) -> Outcome:
        """Flags a flow or a temperature difference that is within its uncertainty of zero, and finds the idle rows."""
        outcome = outcome.voided(outcome.values["meter"] <= u95["meter"], Flag.NO_FLOW)
        change = np.abs(outcome.values["dT"])
        idle = outcome.flags[Flag.NO_FLOW] | (change <= np.fmax(u95["dT"], IDLE_CHANGE))
        approach = outcome.values["approach"]
        has_unbounded_ntu = (approach > 0) & (approach <= u95["approach"])
        flags = {**outcome.flags, Flag.SMALL_DIFFERENCE: (change <= u95["dT"]) | has_unbounded_ntu}
        return Outcome(outcome.values, flags, idle)

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        if self.refrigerant:
            text = tr("The wall is at the refrigerant's saturation temperature throughout: no superheat or subcooling.")
            consequence = tr("UA then includes the condensing film.")
            yield Assumption("refrigerant", f"{text} {consequence}")
        else:
            yield Assumption("surface", tr("The whole surface, with any fins, is at this one temperature."))

    def exhibits(self, points: Points) -> Iterator[Exhibit | str]:
        yield Exhibit("entropy", tr("Entropy generation against size"), _entropy_by_size(points.results))

    def figures(self) -> Iterator[Figure]:
        return condenser_figures(self.results())

    def schematic(self) -> list[Shape]:
        return condenser_schematic(is_air_cooled=self.coolant.is_air)

    def steps(self) -> Iterator[Step]:
        return condenser_steps(self)

    def _friction(self, values: Values, coolant: StreamState, ntu: Array) -> tuple[dict[str, Array], Flags]:
        """The friction term of the entropy generation, with the values behind it, and the coil's flags."""
        mean = (coolant.inlet + coolant.outlet) / 2
        fluid = coolant.fluid.transport(mean, coolant.pressure)
        results = {"T_m": mean, "rho_m": fluid.density, "cp_m": fluid.specific_heat, "Pr": fluid.prandtl}
        flags: Flags = {}
        if self.coil:
            air_side = self.coil.air_side(values, fluid, coolant.mass_flow)
            kinetic = air_side.speed**2 / (fluid.specific_heat * mean)
            results |= {
                "Re": air_side.reynolds,
                "j": air_side.j,
                "f": air_side.f,
                "u_c": air_side.speed,
                "dp": air_side.pressure_drop,
                "Ns_friction": air_side.f / (2 * air_side.j) * kinetic * fluid.prandtl ** (2 / 3) * ntu,
            }
            flags = air_side.flags
        if self.pressure_drop:  # a measurement wins over the correlation
            drop = nan_where(values[self.pressure_drop] < 0, values[self.pressure_drop])
            results["dp"] = drop
            results["Ns_friction"] = drop / (fluid.density * fluid.specific_heat * mean)
        return results, flags


def _optimum(inlet: Array, rise: Array, friction_per_ntu: Array) -> dict[str, Array]:
    """The NTU at which the exact entropy generation is least for this duty and flow, and that least number.

    With s = exp(−NTU/2) and k for the friction term per NTU, its slope is zero where rise·s = √k (T_o − T_i s²).
    """
    outlet = inlet + rise
    root_k = np.sqrt(nan_where(friction_per_ntu <= 0, friction_per_ntu))
    s = 2 * root_k * outlet / (rise + np.sqrt(rise**2 + 4 * root_k**2 * inlet * outlet))
    ntu = -2 * np.log(nan_where(s >= 1, s))
    wall = inlet + rise / (1 - s**2)
    return {"NTU_optimum": ntu, "Ns_optimum": np.log(outlet / inlet) - rise / wall + friction_per_ntu * ntu}


def _entropy_by_size(results: Arrays) -> pd.DataFrame:
    """The entropy that each point's duty and flow would generate in condensers of other sizes.

    A smaller one needs a hotter wall, and friction is taken to grow in proportion to NTU.
    """
    ntu = np.geomspace(0.1, 50, 55)[:, None]
    effectiveness = -np.expm1(-ntu)
    rise = results["dT"]
    inlet = results["T_out"] - rise
    wall = inlet + rise / effectiveness
    heat_term = (rise / wall) ** 2 / ntu
    columns = {
        "NTU [-]": ntu,
        "effectiveness [-]": effectiveness,
        "T_surface [degC]": wall,
        "Ns_heat [-]": heat_term,
        "Ns_heat_exact [-]": np.log(results["T_out"] / inlet) - rise / wall,
    }
    if "Ns_friction" in results:
        friction_term = results["Ns_friction"] / results["NTU"] * ntu
        columns["Ns_friction [-]"] = friction_term
        columns["Ns [-]"] = heat_term + friction_term
        columns["Ns_exact [-]"] = columns["Ns_heat_exact [-]"] + friction_term
    return by_point(columns, np.isfinite(results["NTU"]))
