"""The conditions that were set in each point, and from them which points repeat each other and which correspond."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from config.arrays import Array, Index, Mask
from config.model.inputs import Input
from config.runlog import heading
from config.units import quantities
from config.units.quantities import Quantity
from reduction.engine.reduced_runs import ReducedRun
from reduction.framework.point_tables import MOST_DETAILED_POINTS
from reduction.framework.values import Values

_KELVIN = 2.0  # within which two temperatures are one setting
_SHARE = 0.05  # and two flows, pressures or powers
_QUALITY = 0.02  # and two vapour qualities
_SHARES = {
    **dict.fromkeys((quantities.MASS_FLOW, quantities.VOLUME_FLOW, quantities.SPEED), _SHARE),
    **dict.fromkeys((quantities.PRESSURE, quantities.POWER), _SHARE),
    **dict.fromkeys((quantities.MASS_FLUX, quantities.HEAT_FLUX), _SHARE),
    **dict.fromkeys((quantities.VOLTAGE, quantities.CURRENT), _SHARE / 2),  # the power goes with their squares
}
_OF_THE_REGIME = {"transition", "mixed-convection"}  # flags that describe the flow, and doubt no measurement
_SET_TEMPERATURES = {"inlet", "saturation", "surface"}
# The keys of what the bench does in answer.
_RESPONSES = {"outlet", "pressure_drop", "loss", "compressor", "pump", "generator", "shaft_power"}


class Setting(NamedTuple):
    """One thing that an operator sets. Two analyses have the same one if its key and its quantity are the same."""

    key: str
    quantity: Quantity

    def apart(self, one: Array, other: Array) -> Array:
        """How far apart two SI values are, in tolerances. It is infinite if one is missing."""
        tolerance: Array | float = _KELVIN
        if self.quantity is quantities.FRACTION:
            tolerance = _QUALITY
        elif self.quantity is not quantities.TEMPERATURE:
            tolerance = _SHARES[self.quantity] * np.maximum(np.abs(one), np.abs(other)) + 1e-300
        distance = np.abs(one - other) / tolerance
        return np.where(np.isnan(distance), np.inf, distance)


@dataclass(frozen=True)
class Conditions:
    """The settings of one analysis in each point of a run, in SI."""

    count: int
    settings: dict[Setting, Array]
    are_measured: bool  # if none is, nothing tells a repeat from a new condition
    sound: Mask  # no flag doubts the point's readings

    @classmethod
    def joined(cls, runs: Sequence["Conditions"]) -> "Conditions":
        """The points of several runs, one after another, with the settings that all of them have."""
        common = [setting for setting in runs[0].settings if all(setting in run.settings for run in runs)]
        return cls(
            sum(run.count for run in runs),
            {setting: np.concatenate([run.settings[setting] for run in runs]) for setting in common},
            all(run.are_measured for run in runs),
            np.concatenate([run.sound for run in runs]),
        )

    def repeats(self) -> list[Index]:
        """The points of each condition, in the order of their first."""
        if not self.are_measured or self.count > MOST_DETAILED_POINTS:
            return [np.array([point]) for point in range(self.count)]
        groups = []
        left = np.arange(self.count)
        while len(left):
            # Twice, so that it does not matter whether the first of the repeats lies at their edge.
            near = self._near(left, left[:1])
            near = self._near(left, left[near])
            groups.append(left[near])
            left = left[~near]
        return groups

    def differing(self, points: Index, other: "Conditions", other_points: Index) -> list[str]:
        """The keys of the settings whose means differ between these points and the other run's."""
        return [
            setting.key
            for setting, own, others in self._in_common(other)
            if 1 < setting.apart(own[points].mean(), others[other_points].mean()) < np.inf
        ]

    def differ_only_where_flagged(self, other: "Conditions") -> bool:
        """Whether the runs follow one plan, point for point, but for readings that a flag doubts."""
        if self.count != other.count:
            return False
        differs = np.zeros(self.count, dtype=bool)
        for setting, own, others in self._in_common(other):
            differs |= setting.apart(own, others) > 1
        sound = self.sound & other.sound
        return bool(differs.any() and sound.any() and not differs[sound].any())

    def matches(self, groups: list[Index], other: "Conditions", other_groups: list[Index]) -> list[tuple[int, int]]:
        """The positions of the groups that are at one condition in both runs, the nearest first served.

        A setting that each run holds is what the runs differ by, if anything, and does not keep their points apart.
        """
        if max(self.count, other.count) > MOST_DETAILED_POINTS or not (self.are_measured and other.are_measured):
            return []
        distance = np.zeros((len(groups), len(other_groups)))
        is_told_apart = False
        for setting, by_point, by_other_point in self._in_common(other):
            own = np.array([by_point[group].mean() for group in groups])
            others = np.array([by_other_point[group].mean() for group in other_groups])
            if _varies(setting, own) or _varies(setting, others):
                is_told_apart = True
                distance = np.maximum(distance, setting.apart(own[:, np.newaxis], others))
        matched: dict[int, int] = {}
        near = np.argwhere((distance <= 1) & is_told_apart).tolist()
        for at, other_at in sorted(near, key=lambda pair: distance[pair[0], pair[1]]):
            if at not in matched and other_at not in matched.values():
                matched[at] = other_at
        return sorted(matched.items())

    def _in_common(self, other: "Conditions") -> list[tuple[Setting, Array, Array]]:
        """The settings that both runs have. A flow that both meter alike counts as metered, and not by its mass."""
        last_by_key = {setting.key: setting for setting in self.settings if setting in other.settings}
        return [(setting, self.settings[setting], other.settings[setting]) for setting in last_by_key.values()]

    def _near(self, points: Index, around: Index) -> Mask:
        """Which of the points are at the mean condition of those `around`. The first always is."""
        near = np.ones(len(points), dtype=bool)
        for setting, values in self.settings.items():
            near &= setting.apart(values[points], values[around].mean()) <= 1
        near[0] = True
        return near


def conditions_of(run: ReducedRun, analysis: str) -> Conditions:
    """The flows, inlet temperatures, pressures and powers of each point."""
    count = len(run.points)
    sound = np.array([set(flags.split()) <= _OF_THE_REGIME for flags in run.flags(analysis)], dtype=bool)
    if not run.rig:
        return Conditions(count, {}, are_measured=False, sound=sound)
    headings = {name: heading(name, channel.unit.text) for name, channel in run.rig.channels.items()}
    channels = {name: run.points[one].to_numpy(dtype=float) for name, one in headings.items() if one in run.points}
    values = Values.from_channels(run.rig, channels, count)
    inputs = run.inputs[analysis]
    settings = dict(_mass_flows(run, analysis, {key.partition(".")[0] for key in inputs}))
    meters = tuple(f"{setting.key}." for setting in settings)  # whose own readings the mass flow stands for
    are_measured = bool(settings) and not run.is_design(analysis)
    for key, wanted in inputs.items():
        # Formulas do not say which temperatures are set, so points repeat each other only if all agree.
        may_be_set = not run.rig.analysis and wanted.quantity is quantities.TEMPERATURE
        if (
            (may_be_set or _is_set(key, wanted))
            and not key.startswith(meters)
            and channels.keys() >= set(wanted.channels_read)
        ):
            settings[Setting(key, wanted.quantity)] = values[wanted]
            are_measured |= bool(wanted.channels_read)
    known = {setting: found for setting, found in settings.items() if np.isfinite(found).any()}
    return Conditions(count, known, are_measured, sound)


def _mass_flows(run: ReducedRun, analysis: str, tables: set[str]) -> Iterator[tuple[Setting, Array]]:
    """Each stream's flow where it is a result, and so the same whether it is metered in any way or inferred."""
    for table in sorted(tables):
        column = heading(f"{analysis}.m_{table}", "kg/s")
        if column in run.points:
            yield Setting(f"{table}.flow", quantities.MASS_FLOW), run.points[column].to_numpy(dtype=float)


def _is_set(key: str, wanted: Input) -> bool:
    words = key.split(".")
    if _RESPONSES.intersection(words) and "flow" not in words:
        return False
    if wanted.quantity is quantities.TEMPERATURE:
        return words[-1] in _SET_TEMPERATURES or key == "expander.inlet.temperature"
    return wanted.quantity in _SHARES or (wanted.quantity is quantities.FRACTION and key == "quality")


def _varies(setting: Setting, values: Array) -> bool:
    return bool(setting.apart(np.fmax.reduce(values), np.fmin.reduce(values)) > 1)
