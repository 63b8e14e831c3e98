"""Which drawing an exchanger gets."""

from reduction.analyses.exchanger.keys import ExchangerTable
from reduction.framework.schematic import Caption, Shape, Side
from reduction.parts.geometry import ShellAndTube
from reduction.parts.schematics import double_pipe, finned_units, shell_and_tube


def exchanger_schematic(table: ExchangerTable) -> list[Shape]:
    """The exchanger as its geometry or, failing that, its arrangement describes it."""
    tube = _tube_side(table)
    inner, outer = (table.hot, table.cold) if tube == "hot" else (table.cold, table.hot)
    is_cocurrent = table.arrangement == "parallel"
    if "crossflow" in table.arrangement:
        return finned_units(
            tube,
            table.count,
            tube_in_series=inner.routing == "series",
            outer_in_series=outer.routing == "series",
            has_fans=outer.is_air,
        )
    if isinstance(table.geometry, ShellAndTube):
        shapes = shell_and_tube(tube, is_cocurrent=is_cocurrent, turns_back=table.geometry.tube_passes % 2 == 0)
    elif table.arrangement == "shell-and-tube":
        shapes = shell_and_tube(tube, is_cocurrent=False, turns_back=True)
    else:
        shapes = double_pipe(tube, is_cocurrent=is_cocurrent, outer_flows=not outer.saturation)
    return [*shapes, Caption(f"× {table.count}", (88, 74))] if table.count > 1 else shapes


def _tube_side(table: ExchangerTable) -> Side:
    """As stated, or else as is usual: air and a side at one temperature are outside, a fluid under pressure inside."""
    if table.geometry:
        return table.geometry.tube_side
    if table.cold.is_air or table.cold.saturation:
        return "hot"
    if table.hot.is_air or table.hot.saturation:
        return "cold"
    stated = [side for side, stream in table.streams.items() if "pressure" in stream.model_fields_set]
    return "cold" if stated == ["cold"] else "hot"
