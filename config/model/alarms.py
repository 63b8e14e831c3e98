"""The limits at which a channel or a result raises an alarm."""

import math
from dataclasses import dataclass

from config.documents.schema import Mistake, Table, described, errors_under_key
from config.language import tr
from config.units.quantities import in_unit_of
from config.units.unit import Unit, parse_amount

_USUAL_HYSTERESIS = 0.01  # of the larger limit
_TEMPERATURE_HYSTERESIS = 0.5  # K


@dataclass(frozen=True)
class Limits:
    """An alarm's limits, in the watched value's own unit. One that is not set is infinite."""

    low: float
    high: float
    hysteresis: float


class Alarm(Table):
    """An `alarm` table as it is written. Its amounts mean something only with the watched value's unit."""

    low: object = described(tr("Alarm below"), tr("In the value's own unit, or with another."), None)
    high: object = described(tr("Alarm above"), tr("In the value's own unit, or with another."), None)
    hysteresis: object = described(
        tr("Clears after"), tr("How far the value must come back for the alarm to end."), None
    )

    def limits(self, unit: Unit) -> Limits:
        """Converts the limits to `unit`, and checks them. Raises Mistake."""
        if self.low is None and self.high is None:
            raise Mistake(tr('An alarm needs a limit, like high = "90 {unit}".', unit=unit.text))
        low = self._limit("low", unit, -math.inf)
        high = self._limit("high", unit, math.inf)
        if low >= high:
            raise Mistake(tr("This must be greater than low."), "high")
        if self.hysteresis is None:
            return Limits(low, high, _default_hysteresis(low, high, unit))
        with errors_under_key("hysteresis"):
            band = _difference(self.hysteresis, unit)
        if not 0 <= band < high - low:
            raise Mistake(tr("This must be from zero to less than the distance between the limits."), "hysteresis")
        return Limits(low, high, band)

    def _limit(self, key: str, unit: Unit, otherwise: float) -> float:
        written = getattr(self, key)
        if written is None:
            return otherwise
        with errors_under_key(key):
            limit = in_unit_of(written, unit)
            if isinstance(written, bool) or not math.isfinite(limit):
                raise ValueError(tr('A limit is an amount, like "90 {unit}".', unit=unit.text))
        return limit


def _default_hysteresis(low: float, high: float, unit: Unit) -> float:
    size = max(abs(limit) for limit in (low, high) if math.isfinite(limit))
    is_temperature = unit.offset or (unit.text == "K" and size > 50)  # fewer kelvin are a difference
    usual = _TEMPERATURE_HYSTERESIS / unit.scale if is_temperature else _USUAL_HYSTERESIS * size
    return min(usual, (high - low) / 4)


def _difference(written: object, unit: Unit) -> float:
    """A hysteresis in `unit`. It is a difference, so no offset applies."""
    if isinstance(written, int | float):
        return float(written)
    number, given = parse_amount(str(written))
    if given.dimension != unit.dimension:
        raise ValueError(tr('"{written}" does not convert to {unit}. Use that unit.', written=written, unit=unit.text))
    return number * given.scale / unit.scale
