"""What a user has decided about one log. A review never changes: each edit gives a new one, which makes undo simple."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from config.language import tr
from reduction.steady.places import Place, overlaps_mostly
from reduction.steady.windows import Window


@dataclass(frozen=True)
class Decision:
    """What was decided about the point at one place."""

    place: Place
    name: str = ""
    is_left_out: bool = False
    typed: Mapping[str, str] = field(default_factory=dict)  # amounts such as "3 L/min", by channel

    def __bool__(self) -> bool:
        return bool(self.name or self.is_left_out or self.typed)

    def __str__(self) -> str:
        parts = [tr('the name "{name}"', name=self.name)] if self.name else []
        parts += [tr("left out")] if self.is_left_out else []
        parts += [f"{channel} = {amount}" for channel, amount in self.typed.items()]
        return ", ".join(parts)

    def with_typed(self, channel: str, amount: str | None) -> "Decision":
        """With this amount for the channel, or with None its logged mean again."""
        typed = {**self.typed, channel: amount}
        return replace(self, typed={name: text for name, text in typed.items() if text})


@dataclass(frozen=True)
class Review:
    """The rig that reads a log, the windows that are its points, and the decisions about those points."""

    rig_text: str | None = None  # a whole rig file, in which each channel names its column
    windows: tuple[Window, ...] = ()  # with none, the points are found automatically
    decisions: tuple[Decision, ...] = ()

    @property
    def typed_channels(self) -> set[str]:
        return {channel for decision in self.decisions for channel in decision.typed}

    def decision_at(self, place: Place) -> Decision:
        """The decision kept under this very place, or an empty one."""
        return next((decision for decision in self.decisions if decision.place == place), Decision(place))

    def with_decision(self, decision: Decision) -> "Review":
        """With this decision in place of any other at its place. An empty one is not kept."""
        decisions = [other for other in self.decisions if other.place != decision.place]
        if decision:
            decisions.append(decision)
        decisions.sort(key=lambda one: (one.place.time or (), one.place.line or 0, one.place.group or ""))
        return replace(self, decisions=tuple(decisions))

    def without(self, places: Sequence[Place]) -> "Review":
        """Without the decisions kept under these places."""
        return replace(self, decisions=tuple(one for one in self.decisions if one.place not in places))

    def with_windows(self, windows: Sequence[Window]) -> "Review":
        return replace(self, windows=tuple(sorted((float(start), float(end)) for start, end in windows)))

    def following(self, place: Place, window: Window) -> "Review":
        """With the decision at `place` gone along with its window, unless that now lies over other readings."""
        decision = self.decision_at(place)
        if not (decision and place.time and overlaps_mostly(np.array([place.time]), window)[0]):
            return self
        return self.without([place]).with_decision(replace(decision, place=Place(time=window)))
