"""The drawing of a heated body."""

from config.language import tr
from reduction.analyses.heated_body.keys import HeatedBodyTable
from reduction.framework.schematic import Box, Pipe, Probe, Shape
from reduction.framework.words import in_words


def body_schematic(table: HeatedBodyTable) -> list[Shape]:
    """The body over its heater, with air that crosses it or rises past it."""
    shapes: list[Shape] = []
    if table.body.fins:
        shapes += [Box(left, 24, left + 3, 40) for left in (38, 45, 52, 59)]
        shapes.append(Box(38, 40, 62, 48, tr("heat sink")))
    else:
        shapes.append(Box(38, 26, 62, 48, tr("body") if table.body.shape == "other" else in_words(table.body.shape)))
    shapes.append(Box(38, 48, 62, 56, tr("heater")))
    if table.air_moves:
        shapes += [Pipe("cold", [(2, 34), (34, 34)]), Pipe("cold", [(66, 34), (98, 34)])]
    else:
        shapes += [Pipe("cold", [(x, 54), (x, 18)]) for x in (33, 67)]
    return [
        *shapes,
        Probe("air.temperature stream.inlet", (18, 34), (14, 21)),
        Probe("air.speed stream.flow", (8, 34), (14, 48)),
        Probe("stream.outlet", (82, 34), (86, 21)),
        Probe("body.temperature", (50, 40 if table.body.fins else 26), (50, 10)),
        Probe("surroundings", (96, 3), (82, 7)),
        Probe("heater.power heater.voltage", (43, 56), (33, 70)),
        Probe("heater.current", (57, 56), (67, 70)),
    ]
