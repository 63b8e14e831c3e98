"""A condenser's default figures."""

from collections.abc import Iterator, Sequence

from config.language import tr, tr_as
from reduction.framework.analysis import Figure, Result
from reduction.framework.typesetting import symbol, tr_rich

_SIZES = {"NTU": "NTU", "effectiveness": tr("effectiveness"), "T_surface": tr("the wall's temperature")}


def condenser_figures(results: Sequence[Result]) -> Iterator[Figure]:
    """The entropy generation against three measures of size, and NTU and effectiveness against the duty."""
    has_friction = any(result.name == "Ns_exact" for result in results)
    terms = {
        "Ns_exact": tr_as("entropy", "total"),
        "Ns_heat_exact": tr_as("entropy", "heat"),
        "Ns_friction": tr_as("entropy", "friction"),
        "Ns_heat": tr("heat, as Θ²/NTU"),
    }
    for size, words in _SIZES.items():
        curves = [{"y": f"entropy.{term}", "label": label} for term, label in terms.items()]
        if size == "NTU":
            curves.append(
                {"x": "NTU_optimum", "y": "Ns_optimum", "label": tr_as("entropy", "least"), "style": "points"}
            )
        yield Figure.of(
            f"Ns-{size}",
            x=size,
            y="Ns_exact" if has_friction else "Ns_heat_exact",
            curves=curves,
            log=["x", "y"] if size == "NTU" else "y",
            y_label=tr_rich("Entropy generation number, {symbol}", symbol=symbol("N_s")),
            caption=tr("Entropy generation against {words}, with curves for condensers of other sizes", words=words),
            main=size == "NTU",
        )
    yield Figure.of("duty", x="Q", y="NTU", y2="effectiveness", if_varied=True)
