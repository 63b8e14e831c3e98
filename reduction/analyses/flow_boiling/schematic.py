"""The drawing of a flow-boiling loop."""

import numpy as np

from config.language import tr
from reduction.analyses.flow_boiling.keys import FlowBoilingTable
from reduction.framework.schematic import Caption, Pipe, Probe, Shape, Stroke, Vessel
from reduction.parts.jackets import Jacket
from reduction.parts.schematics import winding

_MOST_WALLS = 3  # whose readings fit above the tube
_LOOP: list[Shape] = [
    Vessel(56, 20, 84, 26, "working"),
    Vessel(27, 53, 73, 61, "working"),
    Pipe("working", [(2, 23), (97, 23), (97, 57), (2, 57)]),
    winding(58, 82, 27, 19, turns=6),
    Caption(tr("preheater"), (80, 30)),
    Probe("liquid.temperature", (10, 23), (12, 9)),
    Probe("liquid.pressure", (30, 23), (37, 9)),
    Probe("flow", (20, 23), (12, 33)),
    Probe("preheater.power preheater.voltage", (62, 19), (62, 8)),
    Probe("preheater.current", (82, 19), (87, 8)),
    Probe("inlet.pressure inlet.temperature", (86, 57), (84, 49)),
    Probe("outlet.pressure outlet.temperature pressure_drop", (12, 57), (14, 47)),
]


def boiling_schematic(table: FlowBoilingTable) -> list[Shape]:
    """The loop, with the first, the middle and the last of its wall's stations. The flow there runs to the left."""
    keys = [f"stations.{number}.wall" for number in range(1, len(table.stations or ()) + 1)]
    if table.inlet.wall:
        keys.insert(0, "inlet.wall")
    if table.outlet.wall:
        keys.append("outlet.wall")
    count = min(len(keys), _MOST_WALLS)
    chosen = np.linspace(0, len(keys) - 1, count).round().astype(int)
    places = np.linspace(63, 37, count).tolist()
    labels = np.linspace(70, 30, count).tolist() if count == _MOST_WALLS else places
    walls = [Probe(keys[at], (x, 53), (label, 39)) for at, x, label in zip(chosen, places, labels, strict=True)]
    is_cocurrent = isinstance(table.heating, Jacket) and table.heating.arrangement == "parallel"
    enters, leaves = (67, 33) if is_cocurrent else (33, 67)
    heating = [
        Probe("heating.inlet heating.power heating.voltage", (enters, 68), (2 * enters - 50, 71)),
        Probe("heating.flow", (enters, 74), (50, 74)),
        Probe("heating.outlet heating.current", (leaves, 68), (2 * leaves - 50, 71)),
    ]
    if isinstance(table.heating, Jacket):
        stream = Pipe("hot", [(enters, 79), (enters, 63), (leaves, 63), (leaves, 79)])
        return [Vessel(30, 49, 70, 65, "hot"), stream, *_LOOP, *heating, *walls]
    leads = [Stroke([(x, 62), (x, 68)], "hot") for x in (enters, leaves)]
    return [*_LOOP, winding(33, 67, 52, 62, turns=8), *leads, *heating, *walls]
