"""The drawing of a vapour-compression cycle."""

from config.language import tr
from reduction.framework.schematic import Box, Pipe, Probe, Shape

SCHEMATIC: list[Shape] = [
    Pipe("hot", [(72, 40), (72, 12), (28, 12), (28, 40)]),
    Pipe("cold", [(28, 40), (28, 68), (72, 68), (72, 40)]),
    Box(35, 2, 65, 15, tr("condenser")),
    Box(35, 58, 65, 71, tr("evaporator")),
    Box(58, 36, 86, 44, tr("compressor")),
    Box(20, 36, 36, 44, tr("valve")),
    Probe("discharge.temperature", (72, 14), (87, 9)),
    Probe("discharge.pressure", (72, 26), (87, 25)),
    Probe("suction.pressure", (72, 54), (87, 55)),
    Probe("suction.temperature", (72, 66), (87, 71)),
    Probe("liquid.temperature", (28, 14), (13, 9)),
    Probe("flow", (28, 26), (13, 25)),
    Probe("compressor.power compressor.current", (60, 36), (50, 26)),
]
