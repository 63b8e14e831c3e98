"""Which channels are on the hot side of a bench and which on the cold, so that plots colour them accordingly."""

from config.model.inputs import inputs_of
from reduction.engine.reducer import Reducer
from reduction.framework.charts import Side

# By the table of an analysis in which a channel is named.
_GIVES_HEAT = {"hot", "heating", "heater", "source", "surface", "refrigerant", "discharge", "body"}
_TAKES_HEAT = {"cold", "coolant", "air", "suction"}


def channel_sides(reducer: Reducer) -> dict[str, Side]:
    """The side of each channel that has one. A channel that analyses put on both sides has none."""
    hot: set[str] = set()
    cold: set[str] = set()
    for analysis in reducer.analyses.values():
        inputs = [(key.lstrip(".").partition(".")[0], given) for key, given in inputs_of(analysis, "")]
        is_heated = any(table in _GIVES_HEAT for table, _ in inputs)
        for table, given in inputs:
            if table in _GIVES_HEAT:
                hot.update(given.channels)
            elif table in _TAKES_HEAT or (table == "stream" and is_heated):
                cold.update(given.channels)
    sides: dict[str, Side] = dict.fromkeys(hot - cold, "hot")
    sides.update(dict.fromkeys(cold - hot, "cold"))
    return sides
