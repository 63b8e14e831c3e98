"""What a heated body's results take for granted."""

from collections.abc import Iterator

from config.language import tr
from config.model.rig import Rig
from reduction.analyses.heated_body.body import Body
from reduction.analyses.heated_body.keys import HeatedBodyTable
from reduction.framework.assumptions import Assumption
from reduction.framework.words import in_words


def body_assumptions(table: HeatedBodyTable, rig: Rig) -> Iterator[Assumption]:
    """Each default of the analysis itself. Its heater and any stream state their own."""
    yield Assumption("", tr("The body is taken to be steady: one that still warms stores heat, and its h is too high."))
    yield from _of_losses(table)
    yield from _of_shape(table.body)
    if table.free_correlations and not table.body.orientation:
        yield Assumption(
            "body.orientation", tr("In still air the body is taken as {stands}.", stands=in_words(table.body.stands))
        )
    yield from _of_air(table, rig)


def _of_losses(table: HeatedBodyTable) -> Iterator[Assumption]:
    loss = table.heater.loss
    if not loss:
        yield Assumption("heater.loss", tr("No heat is taken to leave by the supports, the leads or the insulation."))
    elif loss.conductance and not (loss.surface and loss.ambient):
        source = tr("its surface") if loss.surface else tr("the body")
        sink = tr("its ambient") if loss.ambient else tr("the air that approaches")
        yield Assumption(
            "heater.loss", tr("The conductance is taken to lie between {source} and {sink}.", source=source, sink=sink)
        )
    if not table.body.emissivity:
        text = tr("Radiation is not taken off, so h includes it: up to 6 W/m²/K or more. Give the emissivity, or 0.")
        if loss and loss.share:
            yield Assumption("body.emissivity", tr("Radiation is taken to be within the loss's share."))
        else:
            yield Assumption("body.emissivity", text, doubtful=True)
    elif not table.surroundings:
        yield Assumption("surroundings", tr("The body is taken to radiate to distant walls at the air's temperature."))


def _of_shape(body: Body) -> Iterator[Assumption]:
    if body.fins:
        yield Assumption("body.fins", tr("The base and the fins are taken to have one h, and a perfect joint."))
        yield Assumption("body", tr("Only the finned face is wetted. Count the base's back and edges in heater.loss."))
        if body.emissivity:
            yield Assumption("body.emissivity", tr("The fins are taken to radiate at the base's temperature."))
    elif body.diameter and not body.area:
        yield Assumption("body.area", tr("The area is the cylinder's curved side, without its ends."))
    elif not body.area:
        yield Assumption("body.area", tr("The plate is taken to be wetted on one face. For both, give the area."))


def _of_air(table: HeatedBodyTable, rig: Rig) -> Iterator[Assumption]:
    if table.stream:
        yield Assumption("stream", tr("The air around the body is taken to be at the mean of its two ends."))
        if not table.stream.outlet:
            yield Assumption("stream.outlet", tr("The air is taken to gain all the heater's power, less its loss."))
        return
    assert table.air
    if not table.air.pressure:
        where = (
            "ambient_pressure" if "ambient_pressure" in rig.document.data else tr("1 atm, for want of ambient_pressure")
        )
        yield Assumption("air.pressure", tr("The air is taken to be dry, and at {where}.", where=where))
    if not table.air.speed:
        yield Assumption("air.speed", tr("The air is taken to be still."))
        return
    yield Assumption(
        "air.speed", tr("The speed is taken as the actual one of approach. A hot wire shows a standard one.")
    )
    if table.body.diameter and not table.duct_area:
        yield Assumption("duct_area", tr("The tunnel is taken to be so wide that the body does not block it."))
