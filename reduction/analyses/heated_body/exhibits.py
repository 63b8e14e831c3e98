"""What is drawn from a heated body's points: the comparisons, the lab's own power law, and the figures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from config.arrays import Mask
from config.language import tr
from reduction.analyses.heated_body import checks
from reduction.analyses.heated_body.keys import HeatedBodyTable
from reduction.correlations.external_convection import BodyCorrelation
from reduction.framework.analysis import Exhibit, Figure, Points
from reduction.framework.point_tables import POINT
from reduction.parts.comparisons import CorrelationComparison, named_points, predicted_name, predictions_of
from reduction.parts.power_laws import PowerLaw, Variable
from reduction.parts.stations import undoubted

# These may hold for every point of a rig, and say how far to trust h rather than that it is wrong.
_COMPARABLE_FLAGS = (checks.LARGE_LOSS, checks.LARGE_RADIATION, checks.BLOCKAGE)


@dataclass(frozen=True)
class _Regime:
    """The points of forced convection, or those of free convection."""

    group: str  # the result that Nu is drawn and fitted against
    rows: Mask  # of this kind alone
    shown: Mask  # with any of mixed convection
    correlations: tuple[BodyCorrelation, ...]
    fit_name: str


def body_exhibits(table: HeatedBodyTable, points: Points) -> Iterator[Exhibit | str]:
    """Every table and notice."""
    regimes = _regimes(table, points)
    usable = undoubted(points.flags, points.sound.shape, _COMPARABLE_FLAGS)
    comparisons = []
    for regime in regimes:
        names = [correlation.validity.name for correlation in regime.correlations]
        comparisons.append(CorrelationComparison.of(points.results, "h", names, usable & regime.rows, points.flags))
    statistics = pd.concat([comparison.table() for comparison in comparisons], ignore_index=True)
    if len(statistics):
        yield Exhibit("correlations", tr("Correlations against the measured h"), statistics, brief=True)
    far = np.asarray(np.any([comparison.far_from_all() for comparison in comparisons], axis=0))
    if far.any():
        yield tr(
            "In {far}, h is under half or over twice that of every correlation. Check the sizes and their units, the "
            "loss, the emissivity, the probes' contact, and that the body had settled.",
            far=named_points(far),
        )
    for regime in regimes:
        law = PowerLaw("Nu", (Variable(regime.group, regime.group, "n"),), regime.fit_name)
        fit = law.fit(points, despite=_COMPARABLE_FLAGS, among=regime.rows)
        if isinstance(fit, Exhibit) or regime.shown.sum() > 1:  # nobody expects a fit of one point
            yield fit


def _regimes(table: HeatedBodyTable, points: Points) -> list[_Regime]:
    """The kind of convection that the rig is for, and then free convection if its fan was off in some points."""
    still = checks.is_free(points.results)
    free = _Regime("Ra", still, still, table.free_correlations, "power-law")
    if not table.air_moves:
        return [free]
    forced = _Regime("Re", checks.is_forced(points.results), ~still, table.forced_correlations, "power-law")
    return [forced, replace(free, fit_name="power-law-still")] if still.any() else [forced]


def convection_table(table: HeatedBodyTable, points: Points) -> Exhibit:
    """The number that each point's Nu is drawn against, and the Nu that each correlation's h would give there."""
    results = points.results
    per_h = results["Nu"] / results["h"]
    groups = np.full(len(per_h), "", dtype=object)
    columns = {POINT: np.arange(1, len(per_h) + 1), "against": groups}
    for regime in _regimes(table, points):
        groups[regime.shown] = regime.group
        for name in (correlation.validity.name for correlation in regime.correlations):
            columns[f"{predicted_name(name, 'Nu')} [-]"] = results[predicted_name(name)] * per_h
    return Exhibit("convection", tr("The correlations' Nusselt numbers"), pd.DataFrame(columns))


def body_figures(table: HeatedBodyTable) -> Iterator[Figure]:
    """Nu against Re or Ra, and a sink's resistance or another body's h against what the operator varies."""
    kinds = {"Re": table.forced_correlations} if table.air_moves else {}
    for group, correlations in (kinds | {"Ra": table.free_correlations}).items():
        yield Figure.of(
            f"Nu-{group}",
            table="convection",
            where={"against": group},
            x=group,
            y="Nu",
            series="labels",
            curves=predictions_of((correlation.validity.name for correlation in correlations), "Nu"),
            fit="power",
            despite=list(_COMPARABLE_FLAGS),
            log=["x", "y"],
            caption=tr("Nu against {group}, at the film temperature", group=group),
            main=not table.body.fins,
        )
    x = "speed" if table.air_moves else "dT"
    y = "R" if table.body.fins else "h"
    yield Figure.of(f"{y}-{x}", x=x, y=y, main=True)
