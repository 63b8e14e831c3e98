"""The heat that one stream gains or gives up: its mass flow times its change in enthalpy.

`Q` is positive either way, so that a formula can divide by it or add it up. `Q_gained` keeps the sign. A rig that says
which way the heat should go gets a signed `Q`, and a flag where it goes the other way.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from config.arrays import Array, Mask
from config.language import tr
from config.model.rig import Rig
from reduction.analyses.duty.keys import DutyTable
from reduction.framework.analysis import Arrays, Exhibit, Figure, Outcome, Points
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import Flag, Flags, merged, nan_where
from reduction.framework.schematic import Box, Pipe, Probe, Shape
from reduction.framework.steps import Step
from reduction.framework.values import Values
from reduction.framework.words import in_words
from reduction.parts.comparisons import named_points
from reduction.parts.moisture import Moisture
from reduction.parts.stream_state import StreamState
from reduction.parts.streams import IDLE_CHANGE

_REVERSED = "reversed"
_LATENT_HEAT = "latent-heat"
_NEAR_SATURATION = "near-saturation"
_MEANINGS = {
    _REVERSED: tr("The heat goes against the stated direction, so Q is negative. Are the two probes swapped?"),
    _LATENT_HEAT: tr(
        "The stream boils or condenses, and Q includes that. If it is meant to, write changes_phase = true."
    ),
    _NEAR_SATURATION: tr("An end is within 1 K of boiling, so it may be part vapour. Give its quality if it is."),
}
_SATURATION_MARGIN = 1.0  # K


class Duty(DutyTable):
    """The `duty` analysis."""

    def compute(self, values: Values) -> Outcome:
        state = self.stream.measured(values)
        gained = state.heat_gained
        is_cooled = self.direction == "cooled" if self.direction else gained < 0
        sign = np.where(is_cooled, -1.0, 1.0)
        rise = state.outlet - state.inlet
        sensible = state.moisture.sensible_heat_gained if state.moisture else gained
        results = {
            "Q": sign * gained,
            "Q_gained": gained,
            "m_stream": state.mass_flow,
            "dT": rise,
            "C": nan_where(self._is_latent(state) | (rise == 0), sensible / rise),
            "enthalpy_rise": state.outlet_state.enthalpy - state.inlet_state.enthalpy,
            "meter": self.stream.meter_reading(values),
        }
        if state.moisture:
            results |= _of_moisture(state.moisture, results["Q"], sign * sensible)
        if values.of_points:
            results = state.step_values("stream") | results
        outcome = Outcome(results, merged(state.flags, self._phase_flags(state)))
        return outcome.voided(results["meter"] <= 0, Flag.NO_FLOW)

    def review(self, outcome: Outcome, u95: Arrays) -> Outcome:
        """Flags a flow or a change that is within its uncertainty of zero, and finds the idle rows."""
        outcome = outcome.voided(outcome.values["meter"] <= u95["meter"], Flag.NO_FLOW)
        results = outcome.values
        small = np.abs(results["enthalpy_rise"]) <= u95["enthalpy_rise"]
        flags = {**outcome.flags, Flag.SMALL_DIFFERENCE: small, _REVERSED: (results["Q"] < 0) & ~small}
        unchanged = np.abs(results["dT"]) <= np.fmax(u95["dT"], IDLE_CHANGE)
        if self.may_change_phase or self.stream.measures_moisture:  # heat may then pass at one temperature
            unchanged &= small
        return Outcome(results, flags, idle=outcome.flags[Flag.NO_FLOW] | unchanged)

    def flags(self) -> Mapping[str, str]:
        return _MEANINGS

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        yield Assumption(
            "stream", tr("Both ends are taken to be well mixed and at one pressure, with no work between.")
        )
        if not self.direction:
            yield Assumption(
                "direction", tr("Q is the size of the heat, whichever way it goes. Q_gained has its sign.")
            )

    def steps(self) -> Iterator[Step]:
        yield from self.stream.steps("stream", "Q_gained", cools=False)
        formula = {"heated": "{Q_gained}", "cooled": "−{Q_gained}", None: ""}[self.direction]
        yield Step("Q", "W", formula, "" if formula else tr("Q_gained without its sign"))
        if self.stream.measures_moisture:
            yield Step("condensate", "kg/s", "{m_dry_stream} × ({W_stream_in} − {W_stream_out})")
            yield Step("Q_sensible", "W", note=tr("the part of Q that changes the temperature, at W_stream_out"))
            yield Step("Q_latent", "W", "{Q} − {Q_sensible}")
            yield Step("SHR", "-", "{Q_sensible} / {Q}")

    def exhibits(self, points: Points) -> Iterator[Exhibit | str]:
        gained = np.where(points.sound, points.results["Q_gained"], 0.0)
        if not self.direction and (gained > 0).any() and (gained < 0).any():
            yield tr(
                "The stream is heated in {heated} and cooled in {cooled}, and Q is positive in all. For a signed Q, "
                'write direction = "heated" or "cooled".',
                heated=named_points(gained > 0),
                cooled=named_points(gained < 0),
            )

    def figures(self) -> Iterator[Figure]:
        parts = ["Q_sensible", "Q_latent"] if self.stream.measures_moisture else []
        label = tr("Duty") if parts else None
        yield Figure.of(
            "Q-flow", x="m_stream", y=["Q", *parts], y_label=label, caption=tr("Duty against flow"), main=True
        )

    def schematic(self) -> list[Shape]:
        return [
            Box(36, 24, 64, 52, in_words(self.direction or "")),
            Pipe("hot" if self.direction == "cooled" else "cold", [(2, 40), (36, 40), (64, 40), (98, 40)]),
            Probe("stream.inlet stream.inlet_quality", (18, 40), (16, 26)),
            Probe("stream.outlet stream.outlet_quality", (80, 40), (84, 26)),
            Probe("stream.flow", (7, 40), (12, 54)),
            Probe("stream.pressure", (31, 40), (36, 10)),
            Probe("stream.inlet_humidity stream.inlet_wet_bulb stream.inlet_dew_point", (26, 40), (26, 70)),
            Probe("stream.outlet_humidity stream.outlet_wet_bulb stream.outlet_dew_point", (86, 40), (86, 54)),
            Probe("stream.condensate", (58, 52), (62, 70)),
        ]

    def _is_latent(self, state: StreamState) -> Mask:
        """The rows in which the stream boils or condenses. One with a quality always does."""
        return state.changes_phase | bool(self.stream.inlet_quality or self.stream.outlet_quality)

    def _phase_flags(self, state: StreamState) -> Flags:
        """Without a pressure a change of phase has no duty. With one it has, but a wrong one looks just the same."""
        if not (self.stream.pressure and state.boiling_range):
            return {Flag.PHASE_CHANGE: state.changes_phase}
        bubble, dew = state.boiling_range
        near = np.zeros_like(state.changes_phase)
        for given, temperature in ((self.stream.inlet, state.inlet), (self.stream.outlet, state.outlet)):
            if given:
                near |= (temperature > bubble - _SATURATION_MARGIN) & (temperature < dew + _SATURATION_MARGIN)
        return {_LATENT_HEAT: state.changes_phase & (not self.may_change_phase), _NEAR_SATURATION: near}


def _of_moisture(moisture: Moisture, duty: Array, sensible: Array) -> dict[str, Array]:
    """The air's water, and the parts of its duty."""
    return {
        "W_in": moisture.inlet.ratio,
        "W_out": moisture.outlet.ratio,
        "Q_sensible": sensible,
        "Q_latent": duty - sensible,
        "SHR": sensible / nan_where(duty == 0, duty),
        "condensate": moisture.condensate,
    }
