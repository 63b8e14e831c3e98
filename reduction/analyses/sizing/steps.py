"""A sizing's calculation, step by step."""

from collections.abc import Iterator

from config.language import tr
from reduction.analyses.sizing.keys import SizingTable
from reduction.framework.steps import Step


def sizing_steps(table: SizingTable) -> Iterator[Step]:
    """The two energy balances, the first step along the tube in full, and the sums over all steps."""
    yield from table.tube_stream.steps(table.tube.side, "Q", cools=table.tube.side == "hot")
    yield from table.outer_stream.steps(table.outer_side, "Q", cools=table.outer_side == "hot")
    yield Step("dT_a", "K", note=tr("between the streams, where the first step begins"))
    yield Step("dT_b", "K", note=tr("where it ends"))
    yield Step("Q_1", "W", note=tr("the tube's flow times its change of enthalpy in that step"))
    yield Step("UA_1", "W/K", "{Q_1} × ln({dT_a} / {dT_b}) / ({dT_a} − {dT_b})")
    yield Step("D_i", "m", given=table.tube.inner_diameter)
    yield Step("Re_1", "-", note=tr("at the step's mean temperature"))
    yield Step("h_1", "W/m^2/K", note=tr("by {correlation}", correlation=table.tube.correlation))
    yield Step("R_1", "K*m/W", note=tr("of the wall and the outer film, per length"))
    yield Step("L_1", "m", "{UA_1} × (1 / (π × {D_i} × {h_1}) + {R_1})")
    yield Step("UA", "W/K", note=tr("the sum over all steps"))
    yield Step("length", "m", note=tr("the sum over all steps"))
    yield Step("dT_end", "K", note=tr("at the tube's outlet"))
    yield Step("UA_one_LMTD", "W/K", "{Q} × ln({dT_a} / {dT_end}) / ({dT_a} − {dT_end})", tr("for comparison"))
