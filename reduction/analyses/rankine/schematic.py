"""The drawings of a Rankine cycle, and of an expander alone."""

from config.language import tr
from reduction.framework.schematic import Box, Pipe, Probe, Shape

_GENERATOR = "generator.power generator.current expander.shaft_power"

CYCLE: list[Shape] = [
    Pipe("hot", [(28, 40), (28, 12), (72, 12), (72, 40)]),
    Pipe("cold", [(72, 40), (72, 68), (28, 68), (28, 40)]),
    Box(35, 2, 65, 15, tr("evaporator")),
    Box(35, 63, 65, 76, tr("condenser")),
    Box(60, 36, 84, 44, tr("expander")),
    Box(20, 36, 36, 44, tr("pump")),
    Probe("expander.inlet.temperature", (72, 14), (87, 9)),
    Probe("expander.inlet.pressure", (72, 26), (87, 25)),
    Probe("expander.outlet.pressure", (72, 54), (87, 55)),
    Probe("expander.outlet.temperature expander.outlet.quality", (72, 66), (87, 71)),
    Probe("pump.inlet.temperature", (28, 66), (13, 71)),
    Probe("pump.inlet.pressure", (28, 54), (13, 55)),
    Probe("flow", (28, 26), (13, 25)),
    Probe("evaporator_inlet pump.outlet.temperature", (28, 14), (13, 9)),
    Probe("source.inlet heater.power heater.current", (50, 15), (50, 25)),
    Probe(_GENERATOR, (62, 44), (50, 53)),
]

EXPANDER: list[Shape] = [
    Pipe("hot", [(2, 40), (38, 40)]),
    Pipe("cold", [(62, 40), (98, 40)]),
    Box(38, 30, 62, 50, tr("expander")),
    Probe("expander.inlet.temperature", (24, 40), (18, 26)),
    Probe("expander.inlet.pressure", (18, 40), (18, 54)),
    Probe("expander.outlet.temperature expander.outlet.quality", (76, 40), (82, 26)),
    Probe("expander.outlet.pressure", (82, 40), (82, 54)),
    Probe("flow", (44, 30), (50, 16)),
    Probe(_GENERATOR, (50, 50), (50, 66)),
]
