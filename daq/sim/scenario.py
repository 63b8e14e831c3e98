"""One way of running a bench: its variant, with the rig that fits it, its lesson, planned faults and roughness."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from config.documents.editing import edited
from config.errors import InputError, suggest
from config.language import tr
from config.model.rig import Rig, packaged_rig, parse_rig
from config.units.unit import parse_unit
from daq.sim.demos import DEFAULT_DEMO, Demo, find_demo
from daq.sim.lessons import Lesson, packaged_lesson, read_lesson
from daq.sim.models.base import Model, PhysicalFaults
from daq.sim.sensors import Sensor


@dataclass(frozen=True)
class Scenario:
    """All that a simulation needs, but for its speed and its seed."""

    demo: Demo
    variant: str
    rig: Rig
    lesson: Lesson
    faults: Mapping[str, float]  # when each starts, s
    habits: frozenset[str]  # of roughness, at the start

    @property
    def choices(self) -> dict[str, str]:
        """The variant, by the name of the control that picks it; empty if the bench has none."""
        return {self.demo.selector.name: self.variant} if self.demo.selector else {}

    def new_model(self) -> Model:
        return self.demo.model(self.variant)

    def new_sensors(self, random: np.random.Generator) -> dict[str, Sensor]:
        """A sensor for each channel, each with a newly drawn bias."""
        kinds = self.demo.sensors
        return {name: Sensor(kinds[channel.unit.text], channel, random) for name, channel in self.rig.channels.items()}

    def in_si(self, settings: Mapping[str, float]) -> dict[str, float]:
        """Converts the sliders' settings from their own units to SI."""
        return {name: parse_unit(slider.unit).to_si(settings[name]) for name, slider in self.demo.sliders.items()}

    def true_readings(self, model: Model) -> dict[str, float]:
        """What perfect sensors would read on this model, in the channels' units."""
        true = model.channels()
        readings = {}
        for name, channel in self.rig.channels.items():
            value = true[name]
            if channel.unit.gauge:
                value -= self.rig.ambient_pressure.value
            readings[name] = channel.unit.from_si(value)
        return readings

    def settled(self, settings: Mapping[str, float]) -> Model:
        """The sound bench, after a long time at these settings."""
        model = self.new_model()
        model.settle(self.in_si(settings), PhysicalFaults())
        return model


def load_scenario(
    name: str | None = None,
    choices: Mapping[str, str] | None = None,
    lesson: Path | None = None,
    faults: Mapping[str, float] | None = None,
    rough: Collection[str] | None = None,
) -> Scenario:
    """Puts a scenario together from a user's options. Raises InputError.

    Without a name, the bench is the lesson's. `choices` and `rough` win over the lesson's own.
    """
    script = read_lesson(lesson) if lesson else packaged_lesson(find_demo(name or DEFAULT_DEMO))
    demo = script.demo
    if name and find_demo(name) is not demo:
        raise InputError(
            tr(
                "{lesson}: this lesson is for the {name} bench, not {name2}. Leave the name out.",
                lesson=lesson,
                name=demo.name,
                name2=name,
            )
        )
    try:
        variant = demo.variant({**script.choices, **(choices or {})})
        habits = script.habits if rough is None else demo.roughness_targets.chosen(rough)
    except ValueError as error:
        raise InputError(str(error)) from None
    for fault in faults or {}:
        check_fault(demo, fault)
    rig = packaged_rig(demo.name)
    if variant in demo.variants:
        rig = parse_rig(edited(rig.document, demo.variants[variant]))
    return Scenario(demo=demo, variant=variant, rig=rig, lesson=script, faults=dict(faults or {}), habits=habits)


def check_fault(demo: Demo, name: str) -> None:
    """Raises InputError unless this bench can have the fault."""
    offered = demo.fault_targets.labels()
    if name not in offered:
        raise InputError(
            tr(
                'The {name} bench has no fault "{name2}". {remedy}',
                name=demo.name,
                name2=name,
                remedy=suggest(name, offered),
            )
        )
