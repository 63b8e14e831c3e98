"""Giving each label one kind over a whole study: words, numbers, or amounts in one unit."""

import re
from collections.abc import Mapping, Sequence

from config.runlog import heading
from config.units.unit import Unit, UnitError, parse_amount, parse_unit

Labels = dict[str, str | float]  # by heading: an amount's has its unit, as in `T_set [degC]`

_NUMBER = re.compile(r"[-+]?\d{1,15}(\.\d+)?([eE]-\d{1,2})?")
_AMOUNT = re.compile(r"[-+.\d][\d.eE+-]* +\S.*")  # without the space, 2A is more likely a name than a current


def of_one_kind(written: Sequence[Mapping[str, object]]) -> list[Labels]:
    """Each run's labels, as numbers where all the runs that have the label give a number of the same kind."""
    labelled: list[Labels] = [{} for _ in written]
    for name in dict.fromkeys(name for labels in written for name in labels):
        values = {at: labels[name] for at, labels in enumerate(written) if name in labels}
        amounts = {at: amount for at, value in values.items() if (amount := _amount(value))}
        unit = next((unit for _, unit in amounts.values()), None)
        if not unit or len(amounts) < len(values) or not all(own.converts_to(unit) for _, own in amounts.values()):
            for at, value in values.items():
                labelled[at][name] = as_text(value)
            continue
        title = name if unit.text == "-" else heading(name, unit.text)
        for at, (number, own) in amounts.items():
            labelled[at][title] = float(f"{own.convert(number, unit):.12g}")
    return labelled


def as_text(value: object) -> str:
    """A label's value as it is written in a name."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _amount(value: object) -> tuple[float, Unit] | None:
    text = as_text(value).strip()
    if _NUMBER.fullmatch(text):
        return float(text), parse_unit("-")
    if not _AMOUNT.fullmatch(text):
        return None
    try:
        number, unit = parse_amount(text)
    except UnitError:
        return None
    return None if unit.is_far_fetched else (number, unit)
