"""The drawing of a condenser: the refrigerant's coil, in a casing that the coolant crosses."""

import numpy as np

from reduction.framework.schematic import Fan, Pipe, Position, Probe, Shape, Stroke, Vessel
from reduction.parts.schematics import spread

_ANGLES = np.linspace(0, 9 * np.pi, 136)  # four and a half turns, seen a little from above
_COIL: list[Position] = [(50 - 10 * np.cos(angle), 25 + 1.2 * angle + 3.5 * np.sin(angle)) for angle in _ANGLES]

_STREAMS: list[Shape] = [
    Pipe("cold", [(2, 58), (34, 58)]),
    Pipe("cold", [(66, 30), (98, 30)]),
    Pipe("hot", [(40, 1), *_COIL, (60, 79)]),
    Probe("coolant.inlet", (16, 58), (16, 45)),
    Probe("coolant.flow", (7, 58), (14, 71)),
    Probe("coolant.outlet", (82, 30), (84, 43), "T_out"),
    Probe("surface", (40, 33), (18, 24)),
    Probe("refrigerant.pressure", (40, 8), (60, 8)),
    Probe("duty", (60, 73), (80, 70), "Q"),
]


def condenser_schematic(*, is_air_cooled: bool) -> list[Shape]:
    """The coil in a tank, or for air with fins and a fan."""
    casing = Vessel(34, 18, 66, 68, "cold", rounding=12)
    if not is_air_cooled:
        return [casing, *_STREAMS]
    fins = [Stroke([(x, 21), (x, 65)]) for x in spread(37, 63, 11)]
    return [casing, *fins, *_STREAMS, Fan((27, 58), 6)]
