"""A drawing of a rig as data, on a sheet of 100 by 80 whose origin is at the top left.

Later shapes cover earlier ones, and probes cover all.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

WIDTH = 100
HEIGHT = 80
Carried = Literal["hot", "cold", "working"]
Side = Literal["hot", "cold"]
Position = tuple[float, float]


@dataclass(frozen=True)
class Pipe:
    """A line with arrows, in the colour of what it `carries`."""

    carries: Carried
    path: Sequence[Position]  # in the direction of flow


@dataclass(frozen=True)
class Box:
    """A piece of equipment."""

    left: float
    top: float
    right: float
    bottom: float
    caption: str = ""


@dataclass(frozen=True)
class Probe:
    """A live value at its place: that of the first of `keys` which names a channel, or else the `result`."""

    keys: str  # the analysis's own, dotted, with spaces between them
    place: Position
    text_at: Position
    result: str = ""
    channel: str = ""  # for one that no key names


@dataclass(frozen=True)
class Vessel:
    """A shell, a tank or a tube in section, tinted by what it `holds`."""

    left: float
    top: float
    right: float
    bottom: float
    holds: Carried
    rounding: float = 6  # of its corners, in pixels


@dataclass(frozen=True)
class Stroke:
    """A thin line without arrows, such as a fin, a baffle or a wire. It is grey unless it `carries` something."""

    path: Sequence[Position]
    carries: Carried | None = None


@dataclass(frozen=True)
class Fan:
    """A fan, seen from the front."""

    centre: Position
    radius: float


@dataclass(frozen=True)
class Caption:
    """Words by themselves."""

    text: str
    centre: Position


Shape = Pipe | Box | Vessel | Stroke | Fan | Caption | Probe
