"""The kinds of physical quantity that a rig file's keys and channels can hold."""

from dataclasses import dataclass
from functools import cached_property

from config.language import tr, tr_as
from config.units.symbols import Dimension
from config.units.unit import Unit, UnitError, parse_amount


@dataclass(frozen=True)
class Quantity:
    """A kind of quantity. Its `example` gives its dimension, and is shown in errors."""

    name: str
    example: str

    def measured_in(self, unit: Unit) -> bool:
        """Whether `unit` has this quantity's dimension."""
        return self._dimension == unit.dimension

    @cached_property
    def _dimension(self) -> Dimension:
        return parse_amount(self.example)[1].dimension


TEMPERATURE = Quantity(tr("temperature"), "25 degC")
PRESSURE = Quantity(tr("pressure"), "1.6 bar")
MASS_FLOW = Quantity(tr("mass flow"), "0.1 kg/s")
VOLUME_FLOW = Quantity(tr("volume flow"), "2 L/min")
STANDARD_FLOW = Quantity(tr("standard flow"), "100 SLPM")
SPEED = Quantity(tr("speed"), "1.5 m/s")
LENGTH = Quantity(tr("length"), "12 mm")
AREA = Quantity(tr("area"), "0.5 m^2")
DURATION = Quantity(tr("duration"), "10 s")
POWER = Quantity(tr("power"), "500 W")
HEAT_FLUX = Quantity(tr("heat flux"), "20 kW/m^2")
MASS_FLUX = Quantity(tr("mass flux"), "300 kg/m^2/s")
VOLTAGE = Quantity(tr("voltage"), "230 V")
CURRENT = Quantity(tr_as("quantity", "current"), "2 A")
DENSITY = Quantity(tr("density"), "1000 kg/m^3")
SPECIFIC_HEAT = Quantity(tr("specific heat"), "4180 J/kg/K")
VISCOSITY = Quantity(tr("viscosity"), "1 mPa*s")
CONDUCTIVITY = Quantity(tr("conductivity"), "16 W/m/K")
CONDUCTANCE = Quantity(tr("conductance"), "50 W/K")
COEFFICIENT = Quantity(tr("heat-transfer coefficient"), "1000 W/m^2/K")
FOULING = Quantity(tr("fouling resistance"), "0.0002 m^2*K/W")
RESISTANCE_PER_LENGTH = Quantity(tr("resistance per length"), "0.07 K*m/W")
FRACTION = Quantity(tr("fraction"), "10 %")
FACTOR = Quantity(tr("factor"), "0.82")
MASS = Quantity(tr("mass"), "500 g")
VOLUME = Quantity(tr("volume"), "500 mL")

_CHANNEL_QUANTITIES = (
    TEMPERATURE,
    PRESSURE,
    MASS_FLOW,
    VOLUME_FLOW,
    STANDARD_FLOW,
    SPEED,
    POWER,
    VOLTAGE,
    CURRENT,
    LENGTH,
    AREA,
)


def quantity_in(unit: Unit) -> Quantity:
    """The quantity that a unit measures, whichever that is."""
    known = (quantity for quantity in _CHANNEL_QUANTITIES if quantity.measured_in(unit))
    return next(known, Quantity(tr("quantity"), f"1 {unit.text}"))


def axis_label(unit: Unit) -> str:
    """What to call a channel's axis."""
    for quantity in _CHANNEL_QUANTITIES:
        if quantity.measured_in(unit):
            return quantity.name.capitalize()
    return tr("Reading")


def choose(unit: Unit, allowed: tuple[Quantity, ...], subject: str) -> Quantity:
    """Which of `allowed` the unit measures. `subject` names its owner in the error."""
    for quantity in allowed:
        if quantity.measured_in(unit):
            return quantity
    names = tr(" or ").join(quantity.name for quantity in allowed)
    found = tr("has no unit") if unit.text == "-" else tr("is in {unit}", unit=unit.text)
    raise UnitError(
        tr(
            '{subject} {found}, but this needs a unit of {names}, as in "{example}".',
            subject=subject,
            found=found,
            names=names,
            example=allowed[0].example,
        )
    )


def in_unit_of(written: object, unit: Unit) -> float:
    """The value in `unit` of an amount such as "2 bar". A bare number is taken to be in that unit already."""
    if isinstance(written, int | float):
        return float(written)
    number, given = parse_amount(str(written))
    if not given.converts_to(unit):
        raise UnitError(tr('"{written}" does not convert to {unit}. Use that unit.', written=written, unit=unit.text))
    return given.convert(number, unit)


def parse_si(text: object, quantity: Quantity) -> float:
    """The SI value of a setting such as "120 s"."""
    number, unit = parse_amount(str(text))
    choose(unit, (quantity,), f'"{text}"')
    return unit.to_si(number)
