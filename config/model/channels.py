"""A channel: one named, measured quantity with its unit, its calibration and its stated error."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import PlainValidator, model_validator

from config.documents.schema import Mistake, Table, UnitText, described, errors_under_key
from config.language import tr
from config.model.alarms import Alarm, Limits
from config.model.calibration import Calibration
from config.model.signals import Signal, SignalConversion
from config.model.tolerance import StatedError, stated_error
from config.units.quantities import in_unit_of
from config.units.unit import Unit


def _column(value: object) -> str | int:
    if isinstance(value, str) and value.strip():
        return value
    if type(value) is int and value >= 1:  # not a bool
        return value
    raise ValueError(tr("A column is its heading in quotes, or its position counted from 1."))


Column = Annotated[str | int, PlainValidator(_column)]


MANUAL = "manual"  # the source of a channel that is typed in


class Channel(Table):
    """A table of [channels]."""

    unit: UnitText = described(tr("Unit"), tr("That of its readings, like degC or L/min; - for none."))
    label: str | None = described(tr("Label"), tr("Its name in words, for figures and tables."), None)
    symbol: str | None = described(tr("Symbol"), tr("How figures and tables print it, like T_w."), None)
    source: str | None = described(
        tr("Comes from"), tr("An instrument's output, or manual for a gauge that is read by eye."), None
    )
    column: Column | None = described(
        tr("Column in a log"), tr("Its heading or its number in another program's log, if that is not its name."), None
    )
    log: int | None = described(tr("Which log"), tr("Its number, where several loggers' files are merged."), None, ge=1)
    uncertainty: str | None = described(
        tr("Standard uncertainty"), tr("One standard deviation, as from a calibration, like 0.1 K."), None
    )
    accuracy: str | None = described(tr("Accuracy"), tr("The data sheet's limit, like 0.5 K, 2 % or 1 % FS."), None)
    range: list[object] | None = described(
        tr("Measuring range"), tr("Lowest, highest. A reading outside it gives no result."), None
    )
    signal: Signal | None = described(
        tr("Raw signal"), tr("For a sensor that sends millivolts, milliamperes or pulses."), None
    )
    calibration: Calibration | None = described(
        tr("Calibration"), tr("A correction from what it reads to what is true."), None
    )
    alarm: Alarm | None = described(tr("Alarm"), tr("The limits at which a run raises an alarm."), None)

    @model_validator(mode="after")
    def _parse_now(self) -> Self:
        """Evaluates the cached properties, so that their mistakes are found when the rig is loaded."""
        _ = self.limits, self.conversion, self.own_error, self.shared_error, self.alarm_limits
        return self

    @cached_property
    def alarm_limits(self) -> Limits | None:
        with errors_under_key("alarm"):
            return self.alarm.limits(self.unit) if self.alarm else None

    @cached_property
    def conversion(self) -> SignalConversion | None:
        """What turns the sensor's signal into the channel's quantity, if it has a `signal`."""
        with errors_under_key("signal"):
            return self.signal.conversion(self.unit) if self.signal else None

    @property
    def measured_unit(self) -> Unit:
        """The unit that the instrument gives and the run log holds."""
        return self.conversion.measured_unit if self.conversion else self.unit

    @property
    def may_reject(self) -> bool:
        """Whether a reading can fall outside its range, span or calibration."""
        has_bounded_calibration = self.calibration and (self.calibration.table or self.calibration.between)
        return bool(self.range or self.signal or has_bounded_calibration)

    @property
    def junction_channel(self) -> str | None:
        """The channel that measures this thermocouple's cold junction, if one does."""
        return self.signal.junction_channel if self.signal else None

    @cached_property
    def limits(self) -> tuple[float, float] | None:
        """The `range` in SI."""
        if self.range is None:
            return None
        with errors_under_key("range"):
            ends = [self.unit.to_si(in_unit_of(end, self.unit)) for end in self.range]
        if len(ends) != 2 or not ends[0] < ends[1]:
            raise Mistake(tr('A range is [low, high], like [0, 100] or ["0 {unit}", …].', unit=self.unit.text), "range")
        return ends[0], ends[1]

    @cached_property
    def stated_error(self) -> StatedError:
        """The error that `uncertainty` and `accuracy` state, before any calibration."""
        return stated_error(self.uncertainty, self.accuracy, self.unit, self._full_scale)

    @cached_property
    def own_error(self) -> StatedError:
        """The part of the error that is independent of every other channel's."""
        if not self.calibration:
            return self.stated_error
        with errors_under_key("calibration"):
            residual = stated_error(self.calibration.uncertainty, None, self.unit, self._full_scale)
        stated = self.stated_error  # checked even where it goes unused
        return residual if self.calibration.shared else stated + residual

    @cached_property
    def shared_error(self) -> StatedError:
        """The part of the error that moves together in all channels whose calibration names the same `shared`."""
        if not (self.calibration and self.calibration.shared):
            return StatedError()
        with errors_under_key("calibration", "shared_uncertainty", replacing=True):
            inherited = stated_error(self.calibration.shared_uncertainty, None, self.unit, self._full_scale)
        return inherited or self.stated_error

    @property
    def is_exact(self) -> bool:
        """Whether it states no error, of its own or shared."""
        return not (self.own_error or self.shared_error)

    @property
    def _full_scale(self) -> float | None:
        """What "% FS" is a share of, in SI: 20 for a meter of 2 to 20 L/min, and 200 for one of −50 to 150 °C."""
        if not self.limits:
            return None
        low, high = self.limits
        return high - min(low, self.unit.to_si(0.0))
