"""What a figure's caption says: its subject, and the equations of its fits."""

from collections.abc import Iterable, Iterator, Sequence

from config.language import tr
from config.model.figures import FigureKeys
from reduction.figures.axes import common_label
from reduction.figures.layers import Layer, NamedFit
from reduction.framework.typesetting import joined_by, printed_unit, rich, tr_rich

SCATTER_ALONE = tr("No errors are stated, so the uncertainty is that of scatter alone")


def caption_of(keys: FigureKeys, layers: Sequence[Layer], remarks: Iterable[str], fits: Sequence[NamedFit]) -> str:
    """The figure's own caption or else its subject, followed by each remark once and by its fits."""
    first = keys.caption or _subject(layers)
    others = dict.fromkeys([*remarks, *(_about_fits(keys, fits) if fits else ())])
    if others and first.endswith("."):
        first = first[:-1]
    return joined_by(". ", [first, *others])


def _subject(layers: Sequence[Layer]) -> str:
    first, *others = layers
    shown = [first.y.label if first.y.has_label else first.y.symbol, *(layer.y.words for layer in others)]
    if others and (shared := common_label([layer.y for layer in layers])):
        shown = [shared]
    elif len(others) > 1:
        shown = [layer.label_among(layers) for layer in layers]
    by = [first.data[name].words for name in first.names] if len(first.groups) > 1 else []
    subject = tr_rich("{y} against {x}", y=_listed(shown), x=first.x.words)
    return tr_rich("{subject}, by {series}", subject=subject, series=_listed(by)) if by else subject


def _about_fits(keys: FigureKeys, fits: Sequence[NamedFit]) -> Iterator[str]:
    if keys.band:
        yield tr("Shading is the 95 % band of the fit")
    if keys.equation not in ("none", "legend"):
        equations = joined_by("; ", map(_equation, fits))
        shown = {one.name: one for *_, fit in fits for one in (fit.y, fit.x) if one.unit != "-"}
        units = _listed(
            [tr_rich("{symbol} in {unit}", symbol=one.symbol, unit=printed_unit(one.unit)) for one in shown.values()]
        )
        if shown:
            yield tr_rich("Fitted with {units}: {equations}", units=units, equations=equations)
        else:
            yield tr_rich("Fitted: {equations}", equations=equations)
    if not any(fit.y.states_errors or fit.x.states_errors for *_, fit in fits):
        yield SCATTER_ALONE


def _equation(named: NamedFit) -> str:
    equation = rich(named.fit.equation(), f" ({named.fit.doubts()})")
    return tr_rich("for {series}, {equation}", series=named.shown, equation=equation) if named.shown else equation


def _listed(texts: Sequence[str]) -> str:
    return rich(joined_by(", ", texts[:-1]), tr(" and ") * (len(texts) > 1), *texts[-1:])
