"""The second law for an exchanger: the entropy that it generates, and the exergy that it destroys.

Two measured heats never agree, and their difference can outweigh the entropy generated. So the energy balance is closed
first. Either the difference is heat that is lost to the surroundings, or it is error, and both flows are scaled to
carry the one duty.

The exergy is given by whichever stream is brought nearer to the surroundings: in a chiller, that is the cold one.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from config.arrays import Array, Mask
from config.documents.schema import Table, described
from config.language import tr
from config.model.inputs import Temperature
from config.model.rig import Rig
from reduction.framework.analysis import Arrays, Result
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import nan_where
from reduction.framework.steps import Step
from reduction.framework.values import Values
from reduction.framework.words import in_words
from reduction.parts.stream_state import StreamState
from reduction.parts.streams import Stream
from reduction.properties import moist_air
from reduction.properties.entropy import entropy_in_any_phase, sensible_entropy_rise

SECOND_LAW = "second-law"
FLAGS = {
    SECOND_LAW: tr("The entropy generated is below zero, which cannot be. A flow, a temperature or a phase is wrong.")
}
RESULTS = (
    Result("S_gen", "W/K", tr("Entropy generated"), supporting=True, compared=True),
    Result("exergy_given", "W", tr("Exergy that the streams give up"), supporting=True),
    Result("exergy_destroyed", "W", tr("Exergy destroyed"), supporting=True, compared=True),
    Result("second_law_efficiency", "-", tr("Second-law efficiency"), supporting=True, compared=True, optional=True),
)

_ROUNDING = 1e-7  # of the hot stream's change in entropy


class Exergy(Table):
    """The surroundings that exergy is counted from, and what an imbalance of the two heats is taken for."""

    surroundings: Temperature = described(tr("Room temperature"), tr("The dead state, from which exergy is counted."))
    imbalance: Literal["heat-loss", "error"] = described(
        tr("Gap between the heats is"), tr("Heat lost to the room, or the flowmeters' error."), "heat-loss"
    )

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        yield Assumption("", tr("Each stream keeps its pressure, so the exergy that friction destroys is left out."))
        if self.imbalance == "heat-loss":
            text = tr("Any difference between the two heats is lost to the surroundings, and its exergy is destroyed.")
            yield Assumption("imbalance", text)

    def results_of(self, values: Values, known: Arrays) -> dict[str, Array]:
        """The results, from the duty `Q` and each stream's heat `Q_SIDE` and rise in entropy `S_SIDE`."""
        surroundings = values[self.surroundings]
        duty = known["Q"]
        # A row with no duty has crossed temperatures, and no exergy either.
        q_hot, q_cold, s_hot, s_cold = (
            nan_where(np.isnan(duty), known[name]) for name in ("Q_hot", "Q_cold", "S_hot", "S_cold")
        )
        results = {"S_hot": s_hot, "S_cold": s_cold}
        if self.imbalance == "error":
            s_hot = s_hot * duty / q_hot
            s_cold = s_cold * duty / q_cold
            q_hot = q_cold = duty
        generated = s_hot + s_cold + (q_hot - q_cold) / surroundings
        from_hot = q_hot + surroundings * s_hot
        from_cold = surroundings * s_cold - q_cold
        given = np.maximum(from_hot, 0) + np.maximum(from_cold, 0)
        destroyed = surroundings * generated
        return results | {
            "S_hot_closed": s_hot,
            "S_cold_closed": s_cold,
            "S_gen": generated,
            "exergy_hot": from_hot,
            "exergy_cold": from_cold,
            "exergy_given": given,
            "exergy_destroyed": destroyed,
            "second_law_efficiency": 1 - destroyed / nan_where(given <= 0, given),
        }

    def steps(self, streams: dict[str, Stream]) -> Iterator[Step]:
        """The steps from each stream's heat and rise in entropy to the second-law efficiency."""
        yield Step("T_0", "K", given=self.surroundings)
        for side, stream in streams.items():
            if stream.saturation:
                note = tr(
                    "the {side} stream's rise in entropy: the heat that it gains over its temperature",
                    side=in_words(side),
                )
            else:
                note = tr("the {side} stream's rise in entropy: its flow × (s_out − s_in)", side=in_words(side))
            yield Step(f"S_{side}", "W/K", note=note)
        if self.imbalance == "error":
            for side in streams:
                yield Step(f"S_{side}_closed", "W/K", f"{{S_{side}}} × {{Q}} / {{Q_{side}}}", tr("at the one duty"))
            yield Step("S_gen", "W/K", "{S_hot_closed} + {S_cold_closed}")
            yield Step("exergy_hot", "W", "{Q} + {T_0} × {S_hot_closed}")
            yield Step("exergy_cold", "W", "{T_0} × {S_cold_closed} − {Q}")
        else:
            yield Step("S_gen", "W/K", "{S_hot} + {S_cold} + ({Q_hot} − {Q_cold}) / {T_0}")
            yield Step("exergy_hot", "W", "{Q_hot} + {T_0} × {S_hot}")
            yield Step("exergy_cold", "W", "{T_0} × {S_cold} − {Q_cold}")
        note = tr("by each stream whose exergy falls")
        yield Step("exergy_given", "W", "max({exergy_hot}, 0) + max({exergy_cold}, 0)", note)
        yield Step("exergy_destroyed", "W", "{T_0} × {S_gen}")
        yield Step("second_law_efficiency", "-", "1 − {exergy_destroyed} / {exergy_given}")


def entropy_gained(stream: Stream, state: StreamState) -> Array:
    """The rise in the entropy that a stream carries, in W/K. That of moist air includes its condensate's."""
    if stream.saturation:
        return state.heat_gained / state.inlet
    if moisture := state.moisture:
        before = moist_air.entropy(state.inlet, state.pressure, moisture.inlet.ratio)
        after = moist_air.entropy(state.outlet, state.pressure, moisture.outlet.ratio)
        return moisture.dry_flow * (after - before) + moisture.condensate * moist_air.condensate_entropy(state.outlet)
    if fluid := stream.boiling_fluid:
        before = entropy_in_any_phase(fluid, state.inlet, state.inlet_state.enthalpy, state.pressure)
        after = entropy_in_any_phase(fluid, state.outlet, state.outlet_state.enthalpy, state.pressure)
        return state.mass_flow * (after - before)
    return state.mass_flow * sensible_entropy_rise(state.fluid, state.inlet, state.outlet, state.pressure)


def breaks_second_law(results: Arrays, u95: Arrays) -> Mask:
    """The rows whose entropy generated is below zero by more than its uncertainty."""
    return np.asarray(-results["S_gen"] > np.fmax(u95["S_gen"], _ROUNDING * np.abs(results["S_hot"])))
