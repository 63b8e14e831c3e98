"""The `flow` key: a mass flow, a volume flow, a speed, or the table of an orifice, a rotameter or a bucket.

`mass_flow` turns any of them into kg/s.
"""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from config.arrays import Array
from config.documents.schema import Table, described
from config.language import tr
from config.model.inputs import Density, Duration, Expects, Input
from config.model.rig import Rig
from config.units.quantities import MASS, MASS_FLOW, SPEED, STANDARD_FLOW, VOLUME, VOLUME_FLOW
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import nan_where
from reduction.framework.steps import Step, property_note
from reduction.framework.values import Values
from reduction.parts.metered_flow import MassFlow
from reduction.parts.orifice import Orifice
from reduction.properties.fluids import Fluid, properties, require_properties


class Rotameter(Table):
    """A float in a tapered tube, whose scale holds only for a fluid of `scale_density`."""

    reading: Annotated[Input, Expects(VOLUME_FLOW)] = described(tr("Scale reading"), tr("What the float shows."))
    scale_density: Density = described(
        tr("Scale is for a density of"), tr("That of the fluid for which the scale was made.")
    )
    float_density: Density | None = described(
        tr("Float's density"), tr("Needed to correct the scale for another liquid."), None
    )

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        """Says what the correction leaves out."""
        yield Assumption("", tr("The rotameter is corrected for the fluid's density, and not for its viscosity."))
        if not self.float_density:
            yield Assumption(
                "float_density", tr("The float's buoyancy is left out, which is exact enough only in a gas.")
            )

    def mass_flow(self, values: Values, density: Array) -> MassFlow:
        """The flow that holds the float as high as the reading of the scale's own fluid would."""
        scale_density = values[self.scale_density]
        product = scale_density * density
        if self.float_density:
            own = values[self.float_density]
            product = product * nan_where(own <= scale_density, (own - density) / (own - scale_density))
        return MassFlow(values[self.reading] * np.sqrt(product), terms={"rho": density})

    def steps(self, side: str) -> Iterator[Step]:
        """The steps from the density `rho_SIDE` to the mass flow."""
        yield Step(f"V_{side}", "m^3/s", given=self.reading)
        yield Step(f"rho_scale_{side}", "kg/m^3", given=self.scale_density)
        product = f"{{rho_scale_{side}}} × {{rho_{side}}}"
        if self.float_density:
            yield Step(f"rho_float_{side}", "kg/m^3", given=self.float_density)
            product += f" × ({{rho_float_{side}}} − {{rho_{side}}}) / ({{rho_float_{side}}} − {{rho_scale_{side}}})"
        yield Step(f"m_{side}", "kg/s", f"{{V_{side}}} × ({product})^0.5")


class Bucket(Table):
    """A mass or a volume of liquid that is collected, and the time that this takes."""

    collected: Annotated[Input, Expects(VOLUME, MASS)] = described(tr("Amount collected"), tr("A volume or a mass."))
    time: Duration = described(tr("Time taken"), tr("To collect that amount."))

    def rate(self, values: Values) -> Array:
        """In kg/s or m³/s."""
        time = values[self.time]
        return values[self.collected] / nan_where(time <= 0, time)

    def steps(self, side: str) -> Iterator[Step]:
        """The steps to the mass flow: for a volume, from the density `rho_SIDE`."""
        is_weighed = self.collected.quantity is MASS
        yield Step(f"collected_{side}", "kg" if is_weighed else "m^3", given=self.collected)
        yield Step(f"time_{side}", "s", given=self.time)
        rate = f"{{collected_{side}}} / {{time_{side}}}"
        yield Step(f"m_{side}", "kg/s", rate if is_weighed else f"{{rho_{side}}} × {rate}")


Meter = Input | Orifice | Rotameter | Bucket


def _reader(expected: Expects, *tables: type[Table]) -> PlainValidator:
    """Reads a table as the one of `tables` with which it shares most keys, and all else as an input."""

    def parse(written: object, info: ValidationInfo) -> object:
        keys = written.keys() if isinstance(written, dict) else set()
        likest = max(tables, key=lambda table: len(keys & table.model_fields.keys()))
        if keys & likest.model_fields.keys():
            return likest.model_validate(written, context=info.context)
        return expected.parse(written, info.context or {})

    return PlainValidator(parse)


_ANY = Expects(VOLUME_FLOW, MASS_FLOW, SPEED, STANDARD_FLOW)
_IN_A_PIPE = Expects(MASS_FLOW, VOLUME_FLOW)
_A_TRICKLE = Expects(MASS_FLOW, VOLUME_FLOW, zero=True)
# Each carries its `Expects` too, from which a form knows what channels to offer.
Flow = Annotated[Meter, _ANY, _reader(_ANY, Orifice, Rotameter, Bucket)]
PipeFlow = Annotated[Meter, _IN_A_PIPE, _reader(_IN_A_PIPE, Orifice, Rotameter, Bucket)]
Drained = Annotated[Input | Bucket, _A_TRICKLE, _reader(_A_TRICKLE, Bucket)]


def is_mass(flow: Flow) -> bool:
    """Whether the meter gives a mass, and so needs no density."""
    if isinstance(flow, Bucket):
        return flow.collected.quantity is MASS
    return isinstance(flow, Input) and flow.quantity is MASS_FLOW


def check_fluid(flow: Flow, fluid: Fluid) -> None:
    """Raises Mistake if the fluid lacks a property that this kind of flow needs."""
    if isinstance(flow, Orifice):
        needs = ("density",) if flow.discharge_coefficient else ("density", "viscosity")
        require_properties(fluid, needs, tr("an orifice"), "fluid")
    elif not is_mass(flow):
        require_properties(fluid, ("density",), tr("a volume flow or a speed"), "fluid")


def meter_reading(flow: Flow | None, values: Values) -> Array:
    """What the meter itself shows, which is zero or noise when nothing flows."""
    if isinstance(flow, Orifice):
        return values[flow.pressure_drop or flow.head]
    if isinstance(flow, Rotameter):
        return values[flow.reading]
    if isinstance(flow, Bucket):
        return values[flow.collected]
    return values[flow]


def mass_flow(
    flow: Flow,
    values: Values,
    fluid: Fluid,
    temperature: Array,
    pressure: Array,
    duct_area: Array | float = 1.0,
    *,
    density: Array | None = None,
) -> MassFlow:
    """Any kind of flow in kg/s, at the meter's temperature and pressure.

    `duct_area` is for a speed. `density` replaces the fluid's own, as for air that is moist.
    """
    if isinstance(flow, Input | Bucket) and is_mass(flow):
        return MassFlow(_rate(flow, values))
    if density is None:
        density = properties(fluid, values).density(temperature, pressure)
    if isinstance(flow, Orifice):
        return flow.mass_flow(values, fluid, temperature, pressure, density)
    if isinstance(flow, Rotameter):
        return flow.mass_flow(values, density)
    volume_flow = _rate(flow, values) * duct_area
    return MassFlow(volume_flow * density, terms={"V": volume_flow, "rho": density})


def _rate(flow: Input | Bucket, values: Values) -> Array:
    return flow.rate(values) if isinstance(flow, Bucket) else values[flow]


def steps(flow: Flow, fluid: Fluid, side: str, density_note: str = tr("density at the meter")) -> Iterator[Step]:
    """The worked steps from the meter's reading to the mass flow `m_SIDE`."""
    if not is_mass(flow):
        yield Step(f"rho_{side}", "kg/m^3", note=property_note(fluid, density_note))
    if not isinstance(flow, Input):
        yield from flow.steps(side)
        return
    if flow.quantity is MASS_FLOW:
        yield Step(f"m_{side}", "kg/s", given=flow)
        return
    if flow.quantity is SPEED:
        yield Step(f"speed_{side}", "m/s", given=flow)
        yield Step(f"V_{side}", "m^3/s", note=tr("the speed times the duct's area, and any profile factor"))
    elif flow.quantity is STANDARD_FLOW:
        yield Step(f"V_{side}", "m^3/s", note=tr("the meter's reading, which is at the standard state"))
    else:
        yield Step(f"V_{side}", "m^3/s", given=flow)
    yield Step(f"m_{side}", "kg/s", f"{{rho_{side}}} × {{V_{side}}}")
