"""The habits that make a sound bench rough.

A flowmeter's noise is only in its readings. The other habits really move a supply of the model, so that everything
downstream follows. Each of those is a function of time, whose period and phase are drawn once.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from config.errors import suggest
from config.language import tr
from daq.sim.models.base import Settings
from daq.sim.sensors import first_order

FLOWMETER = "flowmeter"
PUMP = "pump"
THERMOSTAT = "thermostat"
SUPPLY = "supply"
ALL = "all"
NONE = "none"

_HUNTING_SHARE = 0.015  # of the flow, each way
_HUNTING_PERIODS = (19.0, 21.0)  # s, the shortest and the longest
_CYCLING_KELVIN = 1.0  # each way
_CYCLING_PERIODS = (300.0, 320.0)
_HEATING_SHARE = 0.4  # of a thermostat's cycle
_WANDER_KELVIN = 0.5  # each way, at the very most
_WANDER_PERIODS = ((600.0, 900.0), (900.0, 1500.0), (1500.0, 2700.0))  # of three waves, whose sum never repeats
_FADE = 5.0  # s, the time constant with which a habit comes and goes


@dataclass(frozen=True)
class RoughnessTargets:
    """Where each habit strikes on one bench. A habit with no spot is not offered."""

    flowmeters: Mapping[str, float]  # by channel, the noise's standard deviation as a share of the reading
    supply: str  # this and the next two are supplies of the model, which are named as their channels are
    pump: str | None = None
    thermostat: str | None = None

    def labels(self) -> dict[str, str]:
        """What to call each habit that this bench has."""
        labels = {FLOWMETER: tr("Noisy flowmeter ({flowmeters})", flowmeters=", ".join(self.flowmeters))}
        if self.pump:
            labels[PUMP] = tr("Hunting pump ({pump})", pump=self.pump)
        if self.thermostat:
            labels[THERMOSTAT] = tr("Cycling thermostat ({thermostat})", thermostat=self.thermostat)
        labels[SUPPLY] = tr("Wandering supply ({supply})", supply=self.supply)
        return labels

    def check(self, habit: str) -> None:
        """Raises ValueError unless this bench has the habit."""
        if habit not in self.labels():
            raise ValueError(
                tr(
                    'This bench has no rough habit "{habit}". {remedy}',
                    habit=habit,
                    remedy=suggest(habit, self.labels()),
                )
            )

    def chosen(self, words: Collection[str]) -> frozenset[str]:
        """The habits meant by a list of their names, or by "all" or "none" alone."""
        if set(words) == {ALL}:
            return frozenset(self.labels())
        if set(words) == {NONE}:
            return frozenset()
        for word in words:
            if word in (ALL, NONE):
                raise ValueError(
                    tr('"{word}" stands alone. Give it, or the names of the rough habits, but not both.', word=word)
                )
            self.check(word)
        return frozenset(words)


class _Cycle:
    """Something that repeats, with a random period between two limits and a random start."""

    def __init__(self, periods: tuple[float, float], random: np.random.Generator) -> None:
        self.period = random.uniform(*periods)
        self._start = random.uniform()

    def sine(self, elapsed: float) -> float:
        return math.sin(2 * math.pi * self._phase(elapsed))

    def sawtooth(self, elapsed: float) -> float:
        """Climbs from -1 to 1 while a heater is on, and falls back more slowly."""
        return float(np.interp(self._phase(elapsed), [0, _HEATING_SHARE, 1], [-1, 1, -1]))

    def _phase(self, elapsed: float) -> float:
        return (self._start + elapsed / self.period) % 1


class Roughness:
    """The habits of one run. Give it a random stream of its own, so that it leaves the sensors' draws alone."""

    def __init__(self, spots: RoughnessTargets, random: np.random.Generator) -> None:
        self._spots = spots
        self._random = random
        self._hunting = _Cycle(_HUNTING_PERIODS, random)
        self._cycling = _Cycle(_CYCLING_PERIODS, random)
        self._waves = [_Cycle(periods, random) for periods in _WANDER_PERIODS]
        self._elapsed = 0.0
        self._strengths = dict.fromkeys((PUMP, THERMOSTAT, SUPPLY), 0.0)

    @property
    def thermostat_period(self) -> float:
        return self._cycling.period

    def advance(self, habits: Collection[str], seconds: float) -> None:
        """Moves on in time, with these habits on. They fade in and out, because a tank cannot jump."""
        self._elapsed += seconds
        for habit, strength in self._strengths.items():
            self._strengths[habit] = first_order(strength, float(habit in habits), seconds, _FADE)

    def swings(self, settings: Settings) -> dict[str, float]:
        """How far each supply now is from where it should be, in SI."""
        spots = self._spots
        wander = sum(wave.sine(self._elapsed) for wave in self._waves) / len(self._waves)
        swings = {spots.supply: self._strengths[SUPPLY] * _WANDER_KELVIN * wander}
        if spots.pump:
            amplitude = _HUNTING_SHARE * settings[spots.pump]
            swings[spots.pump] = self._strengths[PUMP] * amplitude * self._hunting.sine(self._elapsed)
        if spots.thermostat:
            cycling = _CYCLING_KELVIN * self._cycling.sawtooth(self._elapsed)
            swings[spots.thermostat] = self._strengths[THERMOSTAT] * cycling
        return swings

    def with_noise(self, felt: Mapping[str, float], habits: Collection[str]) -> dict[str, float]:
        """What the sensors feel, with a new draw of each flowmeter's noise if that habit is on."""
        noisy = dict(felt)
        if FLOWMETER in habits:
            for name, share in self._spots.flowmeters.items():
                noisy[name] *= self._random.normal(1.0, share)
        return noisy
