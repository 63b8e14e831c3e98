"""Numbers as they are shown to people, with the decimal mark of their language."""

import math
import re

from config.language import has_decimal_comma, localised, tr
from config.units.unit import Unit, pretty_unit

NOTHING = "—"
_FINEST = 1e-4  # a smaller relative uncertainty is below that of the fluid properties, which is not counted
_BETWEEN_ARGUMENTS = re.compile(r",(?= )|(?<=\d),(?=\d)")


class Amount(str):
    """A number as text, which keeps its value and its uncertainty in full for a workbook. Make one with `amount`."""

    value: float = math.nan
    u95: float = math.nan


def amount(text: str, value: float, u95: float = math.nan) -> Amount:
    """This text, as it stands for a value and its uncertainty. Its decimal mark is left as it is."""
    shown = Amount(text)
    shown.value = float(value)
    shown.u95 = float(u95)
    return shown


def format_value(value: float, u95: float = math.nan) -> tuple[str, str]:
    """The value and its uncertainty, rounded to two digits of the uncertainty; without one, to four of the value."""
    if not math.isfinite(value):
        return NOTHING, ""
    if math.isfinite(u95) and u95 > _FINEST * abs(value):
        decimals = 1 - _exponent(u95, 2)
        return _fixed(value, decimals), _fixed(u95, decimals)
    return _fixed(value, max(0, 3 - _exponent(value, 4))), ""


def with_uncertainty(value: float, u95: float) -> str:
    """Such as "1112 ± 41", or the value alone if `format_value` gives it no uncertainty."""
    shown, shown_u95 = format_value(value, u95)
    return amount(f"{shown} ± {shown_u95}", value, u95) if shown_u95 else amount(shown, value)


def format_number(value: float, specification: str = "g") -> Amount:
    """As `format`, with the language's marks."""
    return amount(localised(format(value, specification)), value)


def format_reading(value: float) -> str:
    """To five significant digits, or a dash if there is no reading."""
    return format_number(value, ".5g") if math.isfinite(value) else amount(NOTHING, value)


def format_amount(value: float, unit: Unit | None) -> str:
    """A reading followed by its unit."""
    return f"{format_reading(value)} {pretty_unit(unit.text) if unit else ''}".strip()


def as_range(low: str, high: str = "") -> str:
    """Such as "2.5 to 4.0", from its ends as they are shown. It may have only one."""
    return tr("{low} to {high}", low=low, high=high) if high else low


def localised_equation(equation: str) -> str:
    """An equation with the language's decimal mark. Where that is a comma, semicolons part a function's arguments."""
    return localised(_BETWEEN_ARGUMENTS.sub(";", equation)) if has_decimal_comma() else equation


def _exponent(value: float, digits: int) -> int:
    """The power of ten of the value's first digit, once it is rounded to so many digits."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])


def _fixed(value: float, decimals: int) -> str:
    rounded = round(value, decimals) + 0.0  # adding zero turns −0.0 into 0.0
    return localised(f"{rounded:.{max(0, decimals)}f}")
