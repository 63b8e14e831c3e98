"""A stream's energy balance, step by step. That of moist air is written for a kilogram of its dry air."""

from collections.abc import Iterator

from config.language import tr
from reduction.framework.steps import Step, property_note
from reduction.parts import flows
from reduction.parts.stream_keys import StreamKeys

_SHORT = {"inlet": "in", "outlet": "out"}


def stream_steps(stream: StreamKeys, side: str, duty: str, cools: bool, unit: str) -> Iterator[Step]:
    """The steps from the stream's readings to its heat, or from that to the flow or the outlet that it lacks."""
    h_in = f"{{h_{side}_in}}"
    h_out = f"{{h_{side}_out}}"
    change = f"{h_in} − {h_out}" if cools else f"{h_out} − {h_in}"
    if pressure := stream.pressure or stream.implied_inputs.get("pressure"):
        yield Step(f"p_{side}", "kPa", given=pressure, note="" if stream.pressure else tr("the ambient pressure"))
    yield from _end_steps(stream, side, "inlet", unit)
    if stream.has_outlet:
        yield from _end_steps(stream, side, "outlet", unit)
    if stream.measures_moisture:
        yield Step(f"h_water_{side}", "J/kg", note=tr("of the condensate, at the outlet's temperature"))
        sign = "−" if cools else "+"
        change += f" {sign} ({{W_{side}_in}} − {{W_{side}_out}}) × {{h_water_{side}}}"

    mass = f"m_dry_{side}" if stream.is_moist else f"m_{side}"
    metered_end = stream.meter_end if stream.measures_moisture else "inlet"
    with_vapour = f"(1 + {{W_{side}_{_SHORT[metered_end]}}})"
    if not stream.flow:
        yield Step(mass, "kg/s", f"{{{duty}}} / ({change})")
        if stream.is_moist:
            yield Step(f"m_{side}", "kg/s", f"{{{mass}}} × {with_vapour}")
        return
    yield from _flow_steps(stream, side, unit)
    if stream.is_moist:
        yield Step(mass, "kg/s", f"{{m_{side}}} / {with_vapour}", tr("of the dry air alone"))
    if stream.has_outlet:
        yield Step(duty, "W", f"{{{mass}}} × ({change})")
    else:
        sign = "−" if cools else "+"
        yield Step(f"h_{side}_out", "J/kg", f"{h_in} {sign} {{{duty}}} / {{{mass}}}")
        yield Step(f"T_{side}_out", unit, note=property_note(stream.fluid, tr("temperature at that enthalpy")))


def _end_steps(stream: StreamKeys, side: str, end: str, unit: str) -> Iterator[Step]:
    place = f"{side}_{_SHORT[end]}"
    given = getattr(stream, end)
    yield Step(f"T_{place}", unit, given=given, note="" if given else tr("saturation, at the given quality"))
    looked_up = tr("enthalpy at T_{place}", place=place)
    if stream.is_moist:
        yield from _humidity_steps(stream, place, end, unit)
        looked_up += tr(" and W_{place}, for 1 kg of dry air", place=place)
    elif not (stream.pressure or stream.is_open):
        looked_up += tr(" and 1 atm")
    yield Step(f"h_{place}", "J/kg", note=property_note(stream.fluid, looked_up))


def _humidity_steps(stream: StreamKeys, place: str, end: str, unit: str) -> Iterator[Step]:
    key = stream.humidity_key(end)
    if key is None:
        how = tr("less or plus the condensate") if stream.condensate else tr("unchanged")
        yield Step(f"W_{place}", "-", note=tr("kg of water in 1 kg of dry air: the other end's, {how}", how=how))
        return
    kind = key.removeprefix(f"{end}_")
    yield Step(f"{kind}_{place}", "%" if kind == "humidity" else unit, given=getattr(stream, key))
    yield Step(f"W_{place}", "-", note=tr("kg of water in 1 kg of dry air, by CoolProp"))


def _flow_steps(stream: StreamKeys, side: str, unit: str) -> Iterator[Step]:
    assert stream.flow
    state = "standard" if stream.standard_temperature else "meter"
    if temperature := stream.standard_temperature or stream.flow_temperature:
        yield Step(f"T_{state}_{side}", unit, given=temperature)
    if pressure := stream.standard_pressure or stream.flow_pressure:
        yield Step(f"p_{state}_{side}", "kPa", given=pressure)
    if stream.profile_factor:
        yield Step(f"profile_factor_{side}", "-", given=stream.profile_factor)
    where = tr("at the standard state") if stream.standard_temperature else tr("at the meter")
    with_vapour = tr(", with the vapour") if stream.is_moist else ""
    yield from flows.steps(
        stream.flow, stream.fluid, side, tr("density {where}{with_vapour}", where=where, with_vapour=with_vapour)
    )
