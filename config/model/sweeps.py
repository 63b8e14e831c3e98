"""The values that a study gives to a swept key: a list, or steps between two ends."""

from typing import Literal

from pydantic import Field

from config.documents.schema import Mistake, Table, errors_under_key
from config.errors import suggest
from config.language import tr
from config.units.unit import Unit, parse_amount, parse_unit

MOST_STEPS = 1000
_EXAMPLE = '{ from = "1 L/min", to = "5 L/min", steps = 9 }'


class _Steps(Table):
    to: object
    steps: int = Field(ge=2, le=MOST_STEPS)  # counting both ends
    spacing: Literal["even", "log"] = "even"


def sweep_values(written: object) -> list[object]:
    """Each value of a sweep, as a rig file would write it. Raises ValueError."""
    if isinstance(written, list) and written and all(isinstance(value, str | int | float) for value in written):
        if len(set(written)) < len(written):
            raise ValueError(tr("A value is in this list twice. Remove one."))
        return list(written)
    if not isinstance(written, dict):
        raise ValueError(
            tr('Give a list of values, like ["1 L/min", "2 L/min"], or steps, like {example}.', example=_EXAMPLE)
        )
    known = ["from", *_Steps.model_fields]
    for key in written.keys() - known:
        raise Mistake(tr("Unknown key. {remedy}", remedy=suggest(key, known)), key)
    if "from" not in written:
        raise Mistake(tr("This key is required. Write it like {example}.", example=_EXAMPLE), "from")
    steps = _Steps.model_validate({key: value for key, value in written.items() if key != "from"})
    return _stepped(written["from"], steps)


def _stepped(start: object, steps: _Steps) -> list[object]:
    first, unit = _end(start, "from")
    last, last_unit = _end(steps.to, "to")
    if not last_unit.converts_to(unit):
        raise Mistake(
            tr('"{to}" and "{start}" are not of one kind. Write both in the same unit.', to=steps.to, start=start), "to"
        )
    last = last_unit.convert(last, unit)
    if first == last:
        raise Mistake(tr("The sweep ends where it starts. For one value, use set."), "to")
    shares = [step / (steps.steps - 1) for step in range(steps.steps)]
    if steps.spacing == "even":
        numbers = [first * (1 - share) + last * share for share in shares]
    elif min(first, last) > 0:
        numbers = [first * (last / first) ** share for share in shares]
    else:
        raise Mistake(tr("Logarithmic steps need both ends above zero."), "spacing")
    if isinstance(start, str):
        suffix = "" if unit.text == "-" else f" {unit.text}"
        return [f"{number:.12g}{suffix}" for number in numbers]
    rounded = [float(f"{number:.12g}") for number in numbers]
    # A count must stay a whole number.
    return [int(number) if isinstance(start, int) and number.is_integer() else number for number in rounded]


def _end(written: object, key: str) -> tuple[float, Unit]:
    with errors_under_key(key):
        if isinstance(written, str):
            return parse_amount(written)
        if isinstance(written, bool) or not isinstance(written, int | float) or not abs(written) < 1e300:
            raise ValueError(tr('This is a number or an amount. Write it like 2 or "2.5 L/min".'))
        return float(written), parse_unit("-")
