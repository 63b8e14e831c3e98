"""Drawings that several analyses share: the kinds of exchanger, and the pieces that benches are made of.

In an exchanger the stream in the tubes runs from left to right, and the outer one crosses the top and bottom edges.
"""

import itertools

import numpy as np

from reduction.framework.schematic import Box, Caption, Carried, Fan, Pipe, Position, Probe, Shape, Side, Stroke, Vessel

_OTHER: dict[Side, Side] = {"hot": "cold", "cold": "hot"}
_MOST_ROWS = 6  # of readings, one above another
_Edges = tuple[float, float, float, float]  # left, top, right, bottom


def spread(first: float, last: float, count: int) -> list[float]:
    """So many evenly spaced coordinates."""
    return [float(at) for at in np.linspace(first, last, count)]


def winding(left: float, right: float, top: float, bottom: float, turns: int) -> Stroke:
    """A heater's wire around a level tube."""
    return Stroke(list(zip(spread(left, right, 2 * turns + 1), itertools.cycle((bottom, top)))), "hot")


def double_pipe(tube: Side, *, is_cocurrent: bool, outer_flows: bool = True) -> list[Shape]:
    """A pipe in a pipe. An outer side that does not flow is at one temperature, which is shown at the tube's wall."""
    outer = _OTHER[tube]
    enters, leaves = (30, 70) if is_cocurrent else (70, 30)
    shapes: list[Shape] = [Vessel(26, 28, 74, 52, outer)]
    if outer_flows:
        shapes += [
            Pipe(outer, [(enters, 1), (enters, 32), (leaves, 32), (leaves, 48)]),
            Pipe(outer, [(enters, 32), (enters, 48), (leaves, 48), (leaves, 79)]),
            *_outer_probes(outer, enters, leaves),
        ]
    else:
        shapes.append(Probe(f"{outer}.saturation", (50, 36.5), (50, 16)))
    return [
        *shapes,
        Vessel(21, 36.5, 79, 43.5, tube),
        Pipe(tube, [(1, 40), (60, 40), (99, 40)]),
        *_inlet_probes(tube, 40),
        *_outlet_probes(tube, (88, 40), (88, 29)),
    ]


def shell_and_tube(tube: Side, *, is_cocurrent: bool, turns_back: bool) -> list[Shape]:
    """A bundle between two heads, in a baffled shell. With an even number of passes, the tubes' stream `turns_back`."""
    outer = _OTHER[tube]
    crossings = spread(33, 67, 5) if is_cocurrent else spread(67, 33, 5)
    levels = [1, 53, 27, 53, 27, 79]
    path = [(x, y) for x, ends in zip(crossings, itertools.pairwise(levels), strict=True) for y in ends]
    baffles = [(one + other) / 2 for one, other in itertools.pairwise(crossings)]
    shapes: list[Shape] = [
        Vessel(23, 24, 77, 56, tube, rounding=14),
        Vessel(29, 24, 71, 56, outer, rounding=0),
        *(Stroke([(x, 30), (x, 56)] if at % 2 else [(x, 24), (x, 50)]) for at, x in enumerate(baffles)),
        Pipe(outer, path),
        *(Vessel(29, y - 1, 71, y + 1, tube, rounding=0) for y in (32, 37, 43, 48)),
        *_outer_probes(outer, crossings[0], crossings[-1]),
    ]
    if not turns_back:
        shapes += [Pipe(tube, [(1, 40), (26, 40)]), Pipe(tube, [(74, 40), (99, 40)])]
        return [*shapes, *_inlet_probes(tube, 40), *_outlet_probes(tube, (88, 40), (89, 29))]
    return [
        *shapes,
        Stroke([(23, 40), (29, 40)]),
        Pipe(tube, [(1, 37), (26, 37), (74, 37), (74, 48), (26, 48), (1, 48)]),
        Probe(_at_end(tube, "inlet"), (18, 37), (11, 26)),
        Probe(f"{tube}.flow", (4, 37), (11, 9), f"m_{tube}"),
        Probe(_at_end(tube, "outlet"), (14, 48), (11, 59), f"T_{tube}_out"),
    ]


def finned_units(tube: Side, count: int, *, tube_in_series: bool, outer_in_series: bool, has_fans: bool) -> list[Shape]:
    """One or two radiators, through which the outer stream rises. They are stacked if it passes them in series."""
    outer = _OTHER[tube]
    units: list[_Edges] = [(34, 31, 66, 49)]
    if count > 1:
        units = [(36, 43, 64, 53), (36, 17, 64, 27)] if outer_in_series else [(27, 32, 46, 48), (54, 32, 73, 48)]
    shapes: list[Shape] = []
    for left, _, right, _ in units:
        middle = (left + right) / 2
        shapes.append(Pipe(outer, [(50, 79), (50, 69), (middle, 69), (middle, 12), (50, 12), (50, 1)]))
    for left, top, right, bottom in units:
        shapes.append(Vessel(left, top, right, bottom, outer, rounding=0))
        shapes += [Stroke([(x, top), (x, bottom)]) for x in spread(left, right, 13)]
        shapes += [Stroke([(left, y), (right, y)], tube) for y in spread(top, bottom, 5)[1:-1]]
        shapes += [Vessel(x - 1, top, x + 1, bottom, tube, rounding=2) for x in (left, right)]
        if has_fans:
            shapes.append(Fan(((left + right) / 2, bottom + 6.5), 5.5))
    shapes += [Pipe(tube, path) for path in _hoses(units, in_series=tube_in_series)]
    if count > len(units):
        shapes.append(Caption(f"× {count}", (88, 74)))
    return [
        *shapes,
        *_inlet_probes(tube, 40),
        *_outlet_probes(tube, (88, 40), (88, 29)),
        Probe(_at_end(outer, "inlet"), (50, 72), (68, 75)),
        Probe(f"{outer}.flow", (50, 78), (33, 75), f"m_{outer}"),
        Probe(_at_end(outer, "outlet"), (50, 9), (76, 6), f"T_{outer}_out"),
    ]


def signal_flow(channels: list[str], results: list[str]) -> list[Shape]:
    """For a bench whose shape is not known: its first channels on the left, and its first results on the right."""
    shapes: list[Shape] = []
    for name, y in _rows(channels):
        shapes += [Stroke([(28, y), (38, 40)]), Probe("", (28, y), (13, y), channel=name)]
    for name, y in _rows(results):
        shapes += [Stroke([(58, 40), (66, y)]), Probe("", (66, y), (85, y), name)]
    return [*shapes, Box(38, 36, 58, 44, "formulas")]


def _rows(names: list[str]) -> list[tuple[str, float]]:
    shown = names[:_MOST_ROWS]
    return [(name, 40 + 13.5 * (at - (len(shown) - 1) / 2)) for at, name in enumerate(shown)]


def _hoses(units: list[_Edges], *, in_series: bool) -> list[list[Position]]:
    """The ways from the sheet's left edge into each unit's left tank, and from its right tank to the right edge."""
    tanks = [((left - 1, (top + bottom) / 2), (right + 1, (top + bottom) / 2)) for left, top, right, bottom in units]
    (first_in, first_out), (last_in, last_out) = tanks[0], tanks[-1]
    supply: list[Position] = [(1, 40), (23, 40), (23, first_in[1]), first_in]
    drain: list[Position] = [last_out, (77, last_out[1]), (77, 40), (99, 40)]
    is_stacked = first_in[0] == last_in[0]
    if len(units) == 1:
        return [supply, drain]
    if in_series and is_stacked:
        return [supply, [first_out, (70, first_out[1]), (70, 41), (30, 41), (30, last_in[1]), last_in], drain]
    if in_series:
        return [supply, [first_out, last_in], drain]
    if is_stacked:
        return [supply, [(23, 40), (23, last_in[1]), last_in], [first_out, (77, first_out[1]), (77, 40)], drain]
    return [
        supply,
        [(23, 40), (23, 25), (51, 25), (51, 36), (53, 36)],
        [(47, 44), (49, 44), (49, 64), (77, 64), (77, 40)],
        drain,
    ]


def _at_end(side: Carried, end: str) -> str:
    """The keys that may give a stream's state at its inlet or outlet."""
    return f"{side}.{end} {side}.{end}_quality" + (f" {side}.saturation" if end == "inlet" else "")


def _moisture(side: Side, end: str) -> str:
    return " ".join(f"{side}.{end}_{key}" for key in ("humidity", "wet_bulb", "dew_point"))


def _inlet_probes(side: Side, level: float) -> list[Shape]:
    return [
        Probe(_at_end(side, "inlet"), (13, level), (11, level - 11)),
        Probe(f"{side}.flow", (5, level), (10, level + 12), f"m_{side}"),
        Probe(f"{_moisture(side, 'inlet')} {side}.pressure", (20, level), (17, level + 24)),
    ]


def _outlet_probes(side: Side, place: Position, text_at: Position) -> list[Shape]:
    return [
        Probe(_at_end(side, "outlet"), place, text_at, f"T_{side}_out"),
        Probe(f"{_moisture(side, 'outlet')} {side}.condensate", (83, place[1]), (88, place[1] + 12)),
    ]


def _outer_probes(side: Side, enters: float, leaves: float) -> list[Shape]:
    """Those of a stream that comes down from the top edge, and leaves by the bottom."""
    outward = 1 if enters > leaves else -1
    return [
        Probe(_at_end(side, "inlet"), (enters, 14), (enters + 17 * outward, 11)),
        Probe(f"{side}.flow", (enters, 5), (enters - 17 * outward, 5), f"m_{side}"),
        Probe(f"{_moisture(side, 'inlet')} {side}.pressure", (enters, 19), (enters - 20 * outward, 17)),
        Probe(_at_end(side, "outlet"), (leaves, 70), (leaves + 18 * outward, 74), f"T_{side}_out"),
        Probe(f"{_moisture(side, 'outlet')} {side}.condensate", (leaves, 62), (leaves + 22 * outward, 62)),
    ]
