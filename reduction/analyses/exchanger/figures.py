"""An exchanger's default figures, and the curves of its arrangement."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from config.language import tr
from reduction.analyses.exchanger.keys import ExchangerTable
from reduction.framework.analysis import Arrays, Figure, Result
from reduction.framework.words import in_words

COLUMNS = {
    "profile": (
        Result("duty share", "-", tr("Share of the duty, from the hot inlet"), symbol="Q/Q_total"),
        Result("T_hot", "degC", tr("Hot stream's temperature")),
        Result("T_cold", "degC", tr("Cold stream's temperature")),
    )
}


def exchanger_figures(table: ExchangerTable) -> Iterator[Figure]:
    """The energy balance, U or else UA against what was varied, effectiveness against NTU, and the temperatures."""
    if table.hot.measures_duty and table.cold.measures_duty:
        band = 100 * table.imbalance_limit or None
        yield Figure.of("balance", x="Q_hot", y="Q_cold", series="labels", parity=band, caption=tr("Energy balance"))
    name = "U" if table.area or table.geometry else "UA"
    curves = [] if table.is_rated else [{"y": "U_predicted", "label": tr("from the geometry")}]
    for side in table.unsaturated_sides:
        yield Figure.of(f"{name}-{side}-flow", x=f"m_{side}", y=name, curves=curves, if_varied=True)
    yield Figure.of(f"{name}-hot-inlet", x="hot.inlet", y=name, curves=curves, if_varied=True)
    if table.method == "lmtd":
        yield Figure.of(
            "effectiveness",
            x="NTU",
            y="effectiveness",
            series="labels",
            curves={"y": "relation.effectiveness", "series": ["arrangement", "C_ratio"]},
            caption=tr("Points on the effectiveness–NTU curves of their arrangement"),
            main=True,
        )
    if table.hot.measures_moisture:
        parts = ["Q_sensible", "Q_latent"]
        yield Figure.of("moisture", x="Q_hot", y=parts, caption=tr("Sensible and latent heat from the air"), main=True)
    if table.exergy:
        yield Figure.of("exergy", x="Q", y=["exergy_given", "exergy_destroyed"], y_label=tr("Exergy"))
    caption = tr("Temperatures along the exchanger")
    yield Figure.of("profile", table="profile", x="duty share", y=["T_hot", "T_cold"], caption=caption)


def relation_table(table: ExchangerTable, results: Arrays) -> pd.DataFrame:
    """Effectiveness against NTU at a few ratios of the capacity rates, to a little beyond the points."""
    ntu = np.linspace(0, max(1.0, 1.4 * np.nanmax(results["NTU"], initial=0.0)), 80)
    # Some relations depend on which capacity rate is the smaller. The curves follow the majority of the points.
    with_hot_smaller = np.sum(results["C_hot"] <= results["C_cold"])
    with_cold_smaller = np.sum(results["C_hot"] > results["C_cold"])
    hot_is_smaller = np.full(len(ntu), with_hot_smaller >= with_cold_smaller)
    ratios = [0.0] if table.has_saturated_stream else [0.0, 0.5, 1.0]
    curves = [table.layout.effectiveness(ntu, np.full(len(ntu), ratio), hot_is_smaller) for ratio in ratios]
    columns = {
        "arrangement": in_words(table.arrangement),
        "C_ratio [-]": np.repeat(ratios, len(ntu)),
        "NTU [-]": np.tile(ntu, len(ratios)),
        "effectiveness [-]": np.concatenate(curves),
    }
    return pd.DataFrame(columns)
