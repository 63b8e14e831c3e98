"""From an instrument's outputs to channels, and from channels to their places on the bench.

A place is a channel that an analysis or a formula reads, and it is open while that channel has no source. A sensor is
a channel that has one. Putting a sensor at a place moves the keys that describe the sensor, and leaves the names where
they are: `T_hot_in` stays the hot inlet, whichever probe feeds it.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from config.documents.editing import edited
from config.model.channels import MANUAL
from config.units.quantities import MASS_FLOW, VOLUME_FLOW
from config.units.unit import Unit
from gui.setup import references
from gui.setup.draft import Draft, Key
from reduction.engine.template_values import UNCHECKED
from reduction.workflows.templates import bench_template

GAUGE = "gauge"  # what one that is read by eye is called at first
_ERROR_KEYS = ("accuracy", "uncertainty", "range")
_SENSOR_KEYS = ("source", "unit", *_ERROR_KEYS, "signal", "calibration")
_THERMOMETER = re.compile(r"(?i)t[a-z]?[_\d].*|t|t(in|out|hot|cold).*|(temp|suhu).*")


def make_channels(draft: Draft, device: str, outputs: Mapping[str, Unit | None]) -> None:
    """Adds a channel for each output. Where the instrument gives no unit, one is guessed and marked as such."""
    with draft.one_step():
        for output, unit in outputs.items():
            own, qualified = _names_for(f"{device}.{output}")
            name = own if references.is_free(draft, "channels", own) else qualified
            name = references.free_name(draft, "channels", name)
            guess = "degC" if _THERMOMETER.fullmatch(output) else "-"
            draft.set(("channels", name), {"source": f"{device}.{output}", "unit": unit.text if unit else guess})
            if unit is None:
                mark_guessed(draft, name, "unit")


def _names_for(source: str) -> tuple[str, str]:
    """What the channel of a source is called at first: after its output, or else after its device too."""
    return re.sub(r"\W+", "_", source.partition(".")[2]), re.sub(r"\W+", "_", source)


def mark_guessed(draft: Draft, channel: str, key: str) -> None:
    draft.set_marks("guessed", [*draft.marks("guessed"), f"channels.{channel}.{key}"])


def is_guessed(draft: Draft, channel: str, key: str) -> bool:
    return f"channels.{channel}.{key}" in draft.marks("guessed")


def places(draft: Draft) -> dict[str, Key]:
    """Each place's channel, with the key that first names it."""
    named = list(references.input_references(draft))
    for key, text in references.formula_texts(draft).items():
        named += [(key, word) for word, _, _ in references.names_in_formula(draft, text)]
    found: dict[str, Key] = {}
    channels = draft.names("channels")
    for key, name in named:
        if name in channels:
            found.setdefault(name, key)
    return found


def open_places(draft: Draft) -> list[str]:
    return [name for name in places(draft) if not draft.source_of(name)]


def sensors_for(draft: Draft, place: str) -> list[str]:
    """The sensors that could be at a place: those of its quantity, and those whose unit is unknown.

    A gauge that is read by eye counts only while it has no place.
    """
    taken = places(draft)
    sources = {name: draft.source_of(name) for name in draft.names("channels")}
    sensors = [name for name, source in sources.items() if source and not (source == MANUAL and name in taken)]
    fitting = [name for name in sensors if has_no_unit(draft, name) or _measure_alike(draft, name, place)]
    return sorted(fitting, key=lambda name: _in_natural_order(draft.source_of(name)))


def _in_natural_order(text: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(6), text)


def has_no_unit(draft: Draft, channel: str) -> bool:
    """Whether nothing has said or suggested what it measures."""
    return draft.get(("channels", channel, "unit")) == "-" and is_guessed(draft, channel, "unit")


def _measure_alike(draft: Draft, one: str, other: str) -> bool:
    first = draft.unit_of(one)
    second = draft.unit_of(other)
    if not (first and second):
        return False
    are_flows = all(MASS_FLOW.measured_in(unit) or VOLUME_FLOW.measured_in(unit) for unit in (first, second))
    return are_flows or first.dimension == second.dimension


def assign(draft: Draft, place: str, sensor: str) -> str:
    """Puts a sensor at a place, and returns the name that the place's channel then has.

    If the sensor was at another place, the two swap, and what has been moved to that one is marked as a guess.
    """
    with draft.one_step():
        if sensor != place and has_no_unit(draft, sensor):
            draft.set(("channels", sensor, "unit"), draft.get(("channels", place, "unit")))
            mark_guessed(draft, sensor, "unit")
        if sensor == place:
            pass
        elif sensor in places(draft):
            _swap(draft, place, sensor)
            if draft.source_of(sensor):
                mark_guessed(draft, sensor, "source")
        else:
            place = _replace_sensor(draft, place, sensor)
        sure = f"channels.{place}.source"
        draft.set_marks("guessed", [mark for mark in draft.marks("guessed") if mark != sure])
    return place


def _replace_sensor(draft: Draft, place: str, sensor: str) -> str:
    """Puts a sensor that has no place yet at this one. An instrument's that was there stays as a channel of its own."""
    source = draft.source_of(sensor)
    is_named_by_user = not sensor.startswith(GAUGE if source == MANUAL else _names_for(source))
    displaced = draft.source_of(place) not in ("", MANUAL)
    units = draft.unit_of(place), draft.unit_of(sensor)
    states_error = any(draft.get(("channels", sensor, key)) for key in _ERROR_KEYS)
    keeps_errors = not (draft.source_of(place) or states_error) and units[0] == units[1]  # the template's, as marked
    _swap(draft, place, sensor, staying=_ERROR_KEYS if keeps_errors else ())
    if displaced:
        own, qualified = _names_for(draft.source_of(sensor))
        name = own if references.is_free(draft, "channels", own) else qualified
        references.rename(draft, "channels", sensor, references.free_name(draft, "channels", name))
    else:
        references.redirect(draft, "channels", sensor, place)
        draft.set(("channels", sensor), None)
    if not is_named_by_user:
        return place
    references.rename(draft, "channels", place, sensor)
    return sensor


def _swap(draft: Draft, one: str, other: str, staying: tuple[str, ...] = ()) -> None:
    """Exchanges the sensors of two channels, with what is marked of them."""
    keys = [key for key in _SENSOR_KEYS if key not in staying]
    pairs = ((one, other), (other, one))
    references.move_marks(draft, {f"channels.{a}.{key}": f"channels.{b}.{key}" for a, b in pairs for key in keys})
    changes = {("channels", b, key): draft.get(("channels", a, key)) for a, b in pairs for key in keys}
    draft.restore(edited(draft.document, {key: value for key, value in changes.items() if value != draft.get(key)}))
    stale = [f"channels.{name}.source" for name in (one, other)]
    draft.set_marks("guessed", [mark for mark in draft.marks("guessed") if mark not in stale])


def read_by_eye(draft: Draft, place: str) -> None:
    """Makes a place's channel one that the operator types. Its unit is a guess at what the gauge shows."""
    if draft.source_of(place) == MANUAL:
        return
    with draft.one_step():
        if source := draft.source_of(place):
            spare = references.free_name(draft, "channels", _names_for(source)[1])
            draft.set(("channels", spare), {"unit": draft.get(("channels", place, "unit"))})
            _swap(draft, place, spare)
        draft.set(("channels", place, "source"), MANUAL)
        mark_guessed(draft, place, "unit")


def guess_places(draft: Draft) -> int:
    """Fills open places with free sensors of the same quantity, by name or else in order. Returns how many."""
    count = 0
    with draft.one_step():
        for by_name in (True, False):
            for place in open_places(draft):
                taken = places(draft)
                free = [name for name in sensors_for(draft, place) if name not in taken]
                if by_name:
                    free = [name for name in free if _names_for(draft.source_of(name))[0].lower() == place.lower()]
                else:
                    free = [name for name in free if draft.get(("channels", name, "unit")) != "-"]
                if free:
                    mark_guessed(draft, assign(draft, place, free[0]), "source")
                    count += 1
    return count


def add_template(draft: Draft, template: str) -> None:
    """Gives the rig a template's analyses, constants and formulas, with an open place for each of its channels."""
    theirs = Draft(bench_template(template))
    sections = ("channels", "constants", "formulas", "analysis")
    with draft.one_step():
        wanted = {name.casefold() for name in references.value_names(theirs)}
        for section in sections:
            for name in draft.names(section):
                if name.casefold() in wanted:
                    stem = _names_for(draft.source_of(name))[1] if "." in draft.source_of(name) else f"{name}_"
                    references.rename(draft, section, name, references.free_name(draft, section, stem))
        for section in sections:
            for name in theirs.names(section):
                draft.set((section, name), theirs.get((section, name)))
        if UNCHECKED not in draft.document.text:
            draft.restore(replace(draft.document, text=f"{UNCHECKED}\n{draft.document.text}"))
