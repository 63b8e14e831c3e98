"""The length of a double pipe whose fluid's properties vary, as above the critical pressure, step by step.

The tube's change in temperature is cut into steps, with a node at each end of a step. At each node the enthalpy says
how much of the duty has passed, which gives the other stream's temperature there. Each step then has its own LMTD and
film coefficient, and so its own length. All steps of all rows are computed at once, as arrays of two axes.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from config.arrays import Array, Mask
from config.language import tr
from reduction.analyses.sizing.figures import COLUMNS, intervals_table, sizing_figures
from reduction.analyses.sizing.keys import SizingTable
from reduction.analyses.sizing.steps import sizing_steps
from reduction.correlations.convection import Film, film
from reduction.correlations.effectiveness import log_mean
from reduction.framework.analysis import Arrays, Exhibit, Figure, Outcome, Points, Result
from reduction.framework.flags import Flag, Flags, merged, nan_where
from reduction.framework.point_tables import by_point
from reduction.framework.schematic import Shape
from reduction.framework.steps import Step
from reduction.framework.values import Values
from reduction.parts.geometry import annulus
from reduction.parts.schematics import double_pipe
from reduction.parts.stream_state import StreamState
from reduction.properties.transport import Transport
from reduction.properties.two_phase import pseudo_critical_temperature

_MOST_STEPS = 2000
_SMALL_PINCH = "pinch-within-error"


@dataclass(frozen=True)
class _Profile:
    """The pipe from the tube's inlet on. Nodes or steps run down an array's first axis, and rows along its second."""

    inside: StreamState
    outside: StreamState
    # At the nodes:
    tube_temperature: Array
    outer_temperature: Array
    difference: Array  # hot less cold
    # Of the steps between them:
    properties: Transport
    tube_film: Film
    outer_resistance: Array  # of a metre
    duty: Array
    conductance: Array
    length: Array
    # Of the rows:
    flags: dict[str, Mask]

    def step_values(self) -> dict[str, Array]:
        """The values that the worked calculation shows: those of the first step, and the difference at the end."""
        return {
            "dT_a": self.difference[0],
            "dT_b": self.difference[1],
            "dT_end": self.difference[-1],
            "Q_1": self.duty[0],
            "UA_1": self.conductance[0],
            "Re_1": self.tube_film.reynolds[0],
            "h_1": self.tube_film.coefficient[0],
            "R_1": np.broadcast_to(self.outer_resistance, self.length.shape)[0],
            "L_1": self.length[0],
        }


class DoublePipeSizing(SizingTable):
    """The `double-pipe-sizing` analysis."""

    def compute(self, values: Values) -> Outcome:
        profile = self._profile(values)
        inside = profile.inside
        outside = profile.outside
        duty = np.abs(inside.heat_gained)
        pinch = profile.difference.min(axis=0)
        results = {
            "Q": duty,
            "UA": profile.conductance.sum(axis=0),
            "length": profile.length.sum(axis=0),
            f"T_{self.outer_side}_out": outside.outlet,
            f"m_{self.outer_side}": outside.mass_flow,
            "pinch": pinch,
            "UA_one_LMTD": duty / log_mean(profile.difference[0], profile.difference[-1]),
        }
        if fluid := self.tube_stream.boiling_fluid:
            # Adding no duty gives one number for each row, and NaN where the duty is.
            results["T_pseudo_critical"] = pseudo_critical_temperature(fluid, inside.pressure) + 0 * duty
        if values.of_points:
            of_streams = inside.step_values(self.tube.side) | outside.step_values(self.outer_side)
            results = of_streams | results | profile.step_values()

        no_flow = (self.hot.meter_reading(values) <= 0) | (self.cold.meter_reading(values) <= 0)
        wrong_way = inside.temperature_rise <= 0 if self.tube.side == "cold" else inside.temperature_rise >= 0
        crossed = wrong_way | (pinch <= 0) | (outside.mass_flow < 0)
        outcome = Outcome(results, profile.flags, idle=no_flow)
        outcome = outcome.voided(crossed & ~no_flow, Flag.TEMPERATURE_CROSS)
        outcome = outcome.voided(inside.changes_phase | outside.changes_phase, Flag.PHASE_CHANGE)
        return outcome.voided(no_flow, Flag.NO_FLOW)

    def review(self, outcome: Outcome, u95: Arrays) -> Outcome:
        """Flags a pinch that is within its uncertainty of zero, where the length has no upper bound."""
        flags = {**outcome.flags, _SMALL_PINCH: outcome.values["pinch"] <= u95["pinch"]}
        return Outcome(outcome.values, flags, outcome.idle)

    def flags(self) -> Mapping[str, str]:
        return {
            _SMALL_PINCH: tr("The streams come closer than their errors, so the length may be far greater than its ±.")
        }

    def exhibits(self, points: Points) -> Iterator[Exhibit | str]:
        profile = self._profile(points.values)
        columns = {
            "position [m]": np.cumsum(profile.length, axis=0) - profile.length / 2,
            "step length [m]": profile.length,
            "T_tube [degC]": _middles(profile.tube_temperature),
            "T_outer [degC]": _middles(profile.outer_temperature),
            "cp [J/kg/K]": profile.properties.specific_heat,
            "density [kg/m^3]": profile.properties.density,
            "Re [-]": profile.tube_film.reynolds,
            "h [W/m^2/K]": profile.tube_film.coefficient,
        }
        table = by_point(columns, np.isfinite(points.results["length"]))
        table = table[table["step length [m]"] > 0]  # a point with fewer steps than others is padded with empty ones
        yield Exhibit("profile", tr("The middle of each step along the tube"), table)

    def drawn_tables(self, points: Points) -> Iterator[Exhibit]:
        profile = self._profile(points.values)
        table = intervals_table(profile.tube_temperature, profile.length, np.isfinite(points.results["length"]))
        yield Exhibit("intervals", tr("The length that each interval of temperature takes"), table)

    def columns(self) -> Mapping[str, Sequence[Result]]:
        return COLUMNS

    def figures(self) -> Iterator[Figure]:
        return sizing_figures(is_heated=self.tube.side == "cold")

    def schematic(self) -> list[Shape]:
        return double_pipe(self.tube.side, is_cocurrent=self.arrangement == "parallel")

    def steps(self) -> Iterator[Step]:
        return sizing_steps(self)

    def _profile(self, values: Values) -> _Profile:
        """Works out the temperatures at every node, and the length of every step."""
        heated = self.tube.side == "cold"
        inside = self.tube_stream.measured(values)
        outside = self.outer_stream.inferred(values, -inside.heat_gained)

        tube_temperature = self._node_temperatures(inside)
        enthalpy = inside.fluid.enthalpy(tube_temperature, inside.pressure)
        duty_share = (enthalpy - enthalpy[0]) / (enthalpy[-1] - enthalpy[0])
        outer_share = duty_share if self.arrangement == "parallel" else 1 - duty_share
        outer_change = outside.outlet_state.enthalpy - outside.inlet_state.enthalpy
        outer_enthalpy = outside.inlet_state.enthalpy + outer_share * outer_change
        outer_temperature = outside.fluid.temperature(outer_enthalpy, outside.pressure)
        difference = outer_temperature - tube_temperature if heated else tube_temperature - outer_temperature

        duty = np.abs(inside.heat_gained) * np.diff(duty_share, axis=0)
        conductance = duty / log_mean(difference[:-1], difference[1:])
        bore = values[self.tube.inner_diameter]
        properties = inside.fluid.transport(_middles(tube_temperature), inside.pressure)
        mass_flux = inside.mass_flow / (np.pi / 4 * bore**2)
        tube_film = film(self.tube.correlation, properties, mass_flux, bore, length=values[None], heated=heated)
        outer_resistance, outer_flags = self._outer_resistance(values, outside, _middles(outer_temperature))
        tube_resistance = 1 / (np.pi * bore * tube_film.coefficient)

        step_flags = merged(tube_film.flags, outer_flags)
        in_any_step = {flag: np.asarray(steps.any(axis=0)) for flag, steps in step_flags.items()}
        hot, cold = (outside, inside) if heated else (inside, outside)
        return _Profile(
            inside=inside,
            outside=outside,
            tube_temperature=tube_temperature,
            outer_temperature=outer_temperature,
            difference=difference,
            properties=properties,
            tube_film=tube_film,
            outer_resistance=outer_resistance,
            duty=duty,
            conductance=conductance,
            length=conductance * (tube_resistance + outer_resistance),
            flags=merged(in_any_step, hot.flags_against(cold.inlet), cold.flags),
        )

    def _node_temperatures(self, inside: StreamState) -> Array:
        """The tube's temperature at each node.

        There are whole steps and a last short one, so that the result does not jump when the span gains a step.
        """
        change = inside.outlet - inside.inlet
        span = nan_where(np.isnan(inside.heat_gained), np.abs(change))
        step = np.fmax(self.step, span / _MOST_STEPS)
        count = int(np.ceil(np.nanmax(span / step, initial=1)))
        from_inlet = np.minimum(np.arange(count + 1)[:, None] * step, span)
        return np.asarray(inside.inlet + np.sign(change) * from_inlet)

    def _outer_resistance(self, values: Values, outside: StreamState, temperature: Array) -> tuple[Array, Flags]:
        """The resistance of a metre of the wall and the annulus's film, and that film's flags."""
        if not self.annulus:
            return values[self.outer_resistance], {}
        diameter = values[self.tube.outer_diameter]
        wall = np.log(diameter / values[self.tube.inner_diameter]) / (2 * np.pi * values[self.tube.conductivity])
        if self.annulus.diameter:
            area, hydraulic_diameter = annulus(values[self.annulus.diameter], diameter)
            outer_film = film(
                self.annulus.correlation,
                fluid=outside.fluid.transport(temperature, outside.pressure),
                mass_flux=outside.mass_flow / area,
                diameter=hydraulic_diameter,
                length=values[None],
                heated=self.outer_side == "cold",
                annulus_ratio=diameter / values[self.annulus.diameter],
            )
        else:
            outer_film = Film.given(values[self.annulus.coefficient])
        return wall + 1 / (np.pi * diameter * outer_film.coefficient), outer_film.flags


def _middles(nodes: Array) -> Array:
    """The mean of each step's two ends."""
    return (nodes[:-1] + nodes[1:]) / 2
