"""All that a rig's results take for granted: what its tables say of themselves, and what holds for any input."""

import re
from collections.abc import Iterable, Iterator, Mapping

from config.interfaces import worded
from config.language import tr
from config.model.inputs import AMBIENT, Input, inputs_of
from config.model.rig import Rig
from config.units.quantities import PRESSURE
from config.units.unit import parse_unit
from reduction.engine.template_values import unconfirmed_values
from reduction.formulas.analysis import Formulas
from reduction.framework.analysis import Analysis
from reduction.framework.assumptions import Assumption, assumptions_in

_SAYS_ABSOLUTE = re.compile(r"(?i)(psi|bar|pa|cm2)a$|atm|torr|\(a\)|abs")
_USUAL_ON_DIALS = re.compile(r"(?i)psi|(?<!m)bar|kgf|mpa")  # and a dial reads zero in the open air


def assumptions_of(rig: Rig, analyses: Mapping[str, Analysis]) -> list[Assumption]:
    """Every assumption behind these analyses' results, the doubtful ones first."""
    inputs = dict(_plain_inputs(rig, analyses))
    found = [
        *(own for name, analysis in analyses.items() for own in assumptions_in(analysis, name, rig)),
        *_absolute_pressures(rig, inputs),
        *_ambient_pressure(rig, inputs.values()),
        *_far_fetched_units(rig, inputs),
        *_averaged_channels(inputs),
        *unconfirmed_values(rig.document),
        *_exact_inputs(rig, inputs),
    ]
    return sorted(dict.fromkeys(found), key=lambda assumption: not assumption.doubtful)


def exact_keys(rig: Rig, analyses: Mapping[str, Analysis]) -> list[str]:
    """The dotted key of the `accuracy` of each channel and constant that a result reads, and that states no error."""
    keys = []
    for key, wanted in _plain_inputs(rig, analyses):
        keys += [f"channels.{name}" for name in wanted.channels if rig.channels[name].is_exact]
        if not wanted.channels and not wanted.error:
            keys.append(f"constants.{key}" if key in rig.constants else f"analysis.{key}")
    return [f"{key}.accuracy" for key in dict.fromkeys(keys)]


def _plain_inputs(rig: Rig, analyses: Mapping[str, Analysis]) -> Iterator[tuple[str, Input]]:
    """The channels and constants that are read, each constant of [constants] under its own name."""
    names = {constant.source: name for name, constant in rig.constants.items()}
    for name, analysis in analyses.items():
        inputs = analysis.needs.inputs.items() if isinstance(analysis, Formulas) else inputs_of(analysis, name)
        for key, wanted in inputs:
            if wanted is not AMBIENT and not wanted.formula:  # its stream speaks for the ambient pressure
                yield (names[wanted.named] if wanted.named else key), wanted


def _absolute_pressures(rig: Rig, inputs: Mapping[str, Input]) -> Iterator[Assumption]:
    """The pressures whose unit says neither gauge nor absolute."""
    channels_by_unit: dict[str, list[str]] = {}
    for key, wanted in inputs.items():
        if wanted.quantity is not PRESSURE or wanted.is_difference:
            continue
        if not wanted.channels and not wanted.gauge and not _SAYS_ABSOLUTE.search(wanted.unit_text):
            yield Assumption(key, tr("This pressure in {unit_text} is taken as absolute.", unit_text=wanted.unit_text))
        for name in wanted.channels:
            unit = rig.channels[name].unit
            if not unit.gauge and not _SAYS_ABSOLUTE.search(unit.text):
                channels_by_unit.setdefault(unit.text, []).append(name)
    for unit_text, names in channels_by_unit.items():
        text = tr(
            "Pressures in {unit_text} are taken as absolute: {names}. If the gauge reads zero in the open air, write "
            'its unit like "psig" or "barg"; if not, "psia" or "bara" says so.',
            unit_text=unit_text,
            names=", ".join(dict.fromkeys(names)),
        )
        yield Assumption("channels", text, doubtful=bool(_USUAL_ON_DIALS.search(unit_text)))


def _ambient_pressure(rig: Rig, inputs: Iterable[Input]) -> Iterator[Assumption]:
    is_needed = any(wanted.gauge or any(rig.channels[name].unit.gauge for name in wanted.channels) for wanted in inputs)
    if is_needed and "ambient_pressure" not in rig.document.data:
        text = tr("Gauge pressures are counted from 1 atm, as at sea level. At 750 m the air is 9 kPa below that.")
        yield Assumption("ambient_pressure", text)


def _far_fetched_units(rig: Rig, inputs: Mapping[str, Input]) -> Iterator[Assumption]:
    """The units that may not mean what was meant: to pint a ton is 907 kg."""
    for key, wanted in inputs.items():
        units = [rig.channels[name].unit for name in wanted.channels] or [parse_unit(wanted.unit_text)]
        for unit in units:
            if unit.is_far_fetched:
                text = tr(
                    "1 {unit} is taken as {scale:.6g} in SI units. Is that meant?", unit=unit.text, scale=unit.scale
                )
                yield Assumption(key, text, doubtful=True)


def _averaged_channels(inputs: Mapping[str, Input]) -> Iterator[Assumption]:
    if keys := [key for key, wanted in inputs.items() if len(wanted.channels) > 1]:
        text = tr(
            "The mean of a list stands for the whole place, and its spread is not in the ±: {keys}.",
            keys=", ".join(keys),
        )
        yield Assumption("", text)


def _exact_inputs(rig: Rig, inputs: Mapping[str, Input]) -> Iterator[Assumption]:
    used = {name for wanted in inputs.values() for name in wanted.channels}
    exact_channels = [name for name, channel in rig.channels.items() if name in used and channel.is_exact]
    if exact_channels:
        yield Assumption(
            "channels",
            tr(
                "These state no error, and are taken as exact: {exact_channels}.",
                exact_channels=", ".join(exact_channels),
            ),
        )
    if exact_constants := [key for key, wanted in inputs.items() if not wanted.channels and not wanted.error]:
        text = tr("These constants are taken as exact: {exact_constants}.", exact_constants=", ".join(exact_constants))
        yield Assumption(
            "",
            worded(
                tr('{text} One with an error is written like {{ value = "1.2 m", accuracy = "2 mm" }}.', text=text),
                text,
            ),
        )
