"""The drawing of a heated tube."""

import numpy as np

from config.language import tr
from reduction.analyses.heated_tube.keys import HeatedTubeTable
from reduction.framework.schematic import Caption, Pipe, Probe, Shape, Stroke, Vessel
from reduction.parts.schematics import winding

_MOST_WALLS = 6  # whose readings fit above the tube, in two rows
_LEFT = 20.0
_RIGHT = 80.0


def tube_schematic(table: HeatedTubeTable) -> list[Shape]:
    """The tube in its heater, and above it some of its stations, evenly spaced from the first to the last."""
    count = min(len(table.stations), _MOST_WALLS)
    numbers = np.linspace(1, len(table.stations), count).round().astype(int)
    places = np.linspace(_LEFT, _RIGHT, 2 * count + 1)[1::2].tolist()
    walls = [
        Probe(f"stations.{number}.wall", (x, 39), (x + (x - 50) / 4, 9 if at % 2 else 22))
        for at, (number, x) in enumerate(zip(numbers, places, strict=True))
    ]
    return [
        Vessel(_LEFT, 39, _RIGHT, 49, "cold"),
        winding(_LEFT + 3, _RIGHT - 3, 38, 50, turns=12),
        Stroke([(_LEFT + 3, 50), (_LEFT + 3, 58), (_RIGHT - 3, 58), (_RIGHT - 3, 50)], "hot"),
        Caption(tr("heated tube") if table.tube else tr("heated duct"), (50, 54)),
        Pipe("cold", [(1, 44), (50, 44), (99, 44)]),
        Probe("stream.inlet", (14, 44), (9, 33)),
        Probe("stream.flow", (6, 44), (11, 56), "m_stream"),
        Probe("stream.outlet", (88, 44), (91, 33)),
        Probe("pressure_drop", (82, 44), (88, 56)),
        Probe("heating.power heating.voltage", (38, 58), (36, 69)),
        Probe("heating.current", (62, 58), (64, 69)),
        *walls,
    ]
