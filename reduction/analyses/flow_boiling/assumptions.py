"""What a flow-boiling result takes for granted."""

from collections.abc import Iterator

from config.language import tr
from reduction.analyses.flow_boiling.keys import FlowBoilingTable
from reduction.framework.assumptions import Assumption
from reduction.parts.jackets import Jacket

_LIKE_COPPER = 100.0  # W/m/K, which includes brass


def boiling_assumptions(table: FlowBoilingTable) -> Iterator[Assumption]:
    """Each default of the analysis itself. Its heaters and streams state their own."""
    yield Assumption("", tr("The refrigerant is taken to be free of oil, and to gain heat only where the rig says."))
    yield Assumption("tube", tr("The bore is taken as smooth, and no heat is conducted along the wall."))
    if "orientation" not in table.tube.model_fields_set:
        yield Assumption("tube.orientation", tr("The tube is taken as horizontal."))
    elif table.tube.orientation != "horizontal":
        direction = tr("The flow is taken to go down.")
        if table.tube.orientation == "vertical":
            direction = tr('The flow is taken to go up; otherwise write "vertical-down".')
        pressures = tr("The pressures are taken as at the taps, with no head in a line.")
        yield Assumption("tube.orientation", f"{direction} {pressures}")
    yield from _of_heating(table)
    yield from _of_readings(table)
    if "kandlikar" in table.predictor.names and table.fluid.has_trusted_transport:
        yield from _of_fluid_factor(table)


def _of_heating(table: FlowBoilingTable) -> Iterator[Assumption]:
    if not isinstance(table.heating, Jacket):
        yield from table.tube.heating_assumptions(table.heating)
        return
    if not table.heating.loss:
        yield Assumption("heating.loss", tr("All the heat that the stream gives up is taken to enter the tube."))
    if not table.heating.arrangement:
        text = tr(
            "Each station is given the mean heat flux, although a jacket gives most where its stream enters. For the "
            'local flux, write arrangement = "counterflow" or "parallel".'
        )
        yield Assumption("heating.arrangement", text, doubtful=bool(table.stations))


def _of_readings(table: FlowBoilingTable) -> Iterator[Assumption]:
    if table.stations:
        yield Assumption("stations", tr("The pressure is taken to fall linearly between the taps."))
    for key, end in (("inlet", table.inlet), ("outlet", table.outlet)):
        if end.wall:
            yield Assumption(f"{key}.wall", tr("These probes are taken to be at the very end of the heated length."))
        if not end.tap_distance:
            yield Assumption(f"{key}.tap_distance", tr("The tap is taken to be at the end of the heated length."))
    if not table.measures_pressure_drop:
        yield Assumption("pressure_drop", tr("The pressure is taken not to fall along the tube. If it does, h is off."))


def _of_fluid_factor(table: FlowBoilingTable) -> Iterator[Assumption]:
    if table.kandlikar_factor:
        return
    if table.tube.is_stainless:
        text = tr("Kandlikar's fluid factor is taken as 1, since the wall's conductivity is that of stainless steel.")
        yield Assumption("kandlikar_factor", text)
        return
    text = tr(
        "Kandlikar's fluid factor is taken as {fluid_factor:g}, which is for {name} on copper.",
        fluid_factor=table.fluid_factor,
        name=table.fluid.name,
    )
    yield Assumption("kandlikar_factor", text, doubtful=not table.tube.conductivity.value >= _LIKE_COPPER)
