"""A bench in motion, with the instructor's controls.

The simulation is the recording's clock. When the recorder waits for a row's time, `wait_until` steps the model up to
it and publishes new `readings`, which the virtual instruments then serve. The model moves only there, so a seed fixes
every reading, at any speed.

A value passes through three stages: what is true in the model, what its sensor feels after a lag, and the reading,
with bias, noise and faults. A skip to steady state drops the pacing until nothing has moved for a steady window.

One thread calls `wait_until`, and only that one touches the model. Any thread may use the other members: the controls
only change fields under a lock, and the next step takes those up.
"""

import copy
import threading
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

import numpy as np

from config import runlog
from config.errors import InputError, suggest
from config.language import tr
from config.model.rig import DEFAULT_WINDOW
from daq.sim.controls import Control
from daq.sim.faults import FaultAges, wear_from
from daq.sim.models.base import Model, PhysicalFaults, Settings
from daq.sim.pace import Pace
from daq.sim.roughness import FLOWMETER, THERMOSTAT, Roughness
from daq.sim.scenario import Scenario, check_fault

_LONGEST_STEP = 2.5  # s
# A settled bench moves by less than these, which are well within the steady detector's limits.
_STILL_KELVIN = 0.03
_STILL_SHARE = 0.001
_LONGEST_SKIP = 3600.0  # s
_CYCLES_SKIPPED = 3  # of a thermostat, after settling: fewer cannot be told from a drift


class Simulation:
    """Runs a scenario from a cold start, at `speed` simulated seconds for each real one.

    `controls`, `faults` and `habits` are what the bench offers, the last two as labels by name.
    """

    def __init__(self, scenario: Scenario, speed: float, seed: int) -> None:
        self._scenario = scenario
        self._lesson = scenario.lesson
        self._pace = Pace(speed)
        self.controls: Sequence[Control] = scenario.demo.controls
        self.faults: Mapping[str, str] = scenario.demo.fault_targets.labels()
        self.habits: Mapping[str, str] = scenario.demo.roughness_targets.labels()
        random = np.random.default_rng(seed)
        self._sensors = scenario.new_sensors(random)
        self._roughness = Roughness(scenario.demo.roughness_targets, random.spawn(1)[0])
        steady_window = scenario.rig.steady.window or DEFAULT_WINDOW
        self._window = steady_window + 2 * scenario.rig.acquisition.interval
        self._started = datetime.now().astimezone()

        self._lock = threading.Lock()  # over what follows, and never held while the model works
        self._elapsed = 0.0
        self._lesson_start = 0.0
        self._still_since = 0.0
        self._skip_start = 0.0
        self._step: int | None = 0  # of the lesson; None once the instructor has taken over
        self._settings = self._lesson.steps[0].settings
        self._fault_starts = dict(scenario.faults)
        self._habits = scenario.habits
        self._events = {"step 0": self._lesson.caption(0)}  # by subject, so that a dragged slider makes one
        self._wants_cold_start = False

        self._start_cold()
        self._publish()

    @property
    def speed(self) -> float:
        return self._pace.speed

    @speed.setter
    def speed(self, speed: float) -> None:
        if not speed > 0:
            raise InputError(tr("A speed is greater than zero, not {speed:g}.", speed=speed))
        self._pace.speed = speed

    @property
    def paused(self) -> bool:
        return self._pace.paused

    @paused.setter
    def paused(self, paused: bool) -> None:
        self._pace.paused = paused

    @property
    def skipping(self) -> bool:
        """Whether a skip to steady state is still going."""
        return self._pace.skipping

    def lesson_step(self) -> str:
        """The caption of the lesson's present step; empty once the lesson has been left."""
        step = self._step
        return "" if step is None else self._lesson.caption(step)

    def settings(self) -> Mapping[str, float | str]:
        """Where each control stands, in its own unit."""
        return {**self._settings, **self._scenario.choices}

    def set(self, name: str, value: float | str) -> None:
        """Moves a slider, to a value in its own unit, and so leaves the lesson. Raises InputError."""
        sliders = self._scenario.demo.sliders
        if name not in sliders:
            raise InputError(
                tr('"{name}" cannot be set during a run. {remedy}', name=name, remedy=suggest(name, sliders))
            )
        try:
            number = sliders[name].checked(float(value))
        except ValueError as error:
            raise InputError(str(error)) from None
        with self._lock:
            if number != self._settings[name]:
                # With no figure, because a setting is the true value of its channel.
                direction = "raised" if number > self._settings[name] else "lowered"
                self._events[name] = f"{sliders[name].label} {direction}"
                self._still_since = self._elapsed
            self._step = None
            self._settings = {**self._settings, name: number}

    def skip_to_steady(self) -> None:
        """Runs at full speed, even if paused, until the bench has been still for long enough to make a point."""
        with self._lock:
            self._skip_start = self._elapsed
            self._pace.skipping = True

    def reset(self) -> None:
        """Starts the lesson again, on a cold bench with no faults. The clock runs on."""
        with self._lock:
            self._lesson_start = self._elapsed
            self._fault_starts = {}
            self._wants_cold_start = True
            self._pace.skipping = False
            self._events = {"reset": tr("Bench reset to a cold start")}
            self._enter_step(0)

    def active_faults(self) -> frozenset[str]:
        with self._lock:
            return frozenset(self._fault_ages())

    def set_fault(self, name: str, on: bool) -> None:
        """Switches a fault on or off now, whatever was planned for it. The log gets no note of it."""
        check_fault(self._scenario.demo, name)
        with self._lock:
            was_on = name in self._fault_ages()
            if on != was_on:
                self._still_since = self._elapsed
            planned = self._fault_starts.pop(name, self._elapsed)
            if on:
                self._fault_starts[name] = min(planned, self._elapsed)

    def active_habits(self) -> frozenset[str]:
        return self._habits

    def set_habit(self, name: str, on: bool) -> None:
        """Switches one habit of roughness on or off, and notes that in the log."""
        try:
            self._scenario.demo.roughness_targets.check(name)
        except ValueError as error:
            raise InputError(str(error)) from None
        with self._lock:
            was_on = name in self._habits
            if on == was_on:
                return
            self._habits ^= {name}
            self._still_since = self._elapsed
            self._events[f"habit {name}"] = (
                tr("{habit} switched on", habit=self.habits[name])
                if on
                else tr("{habit} switched off", habit=self.habits[name])
            )

    def truth(self) -> Mapping[str, float]:
        """The true value of each channel and result at the last row, by the heading of its column."""
        return self._truth

    def take_events(self) -> list[str]:
        """The notes for the log that have gathered since the last call."""
        with self._lock:
            events = self._events
            self._events = {}
        return [runlog.event(runlog.NOTE, text) for text in events.values()]

    def wait_until(self, elapsed: float, stop: threading.Event) -> float:
        """Waits until this simulated time is due, moves the bench on to it, and publishes its readings."""
        self._pace.wait_until(elapsed, stop)
        while (seconds := min(_LONGEST_STEP, elapsed - self._elapsed)) > 1e-9:
            self._advance(seconds)
        self._publish()
        return elapsed

    def timestamp(self) -> datetime:
        return self._started + timedelta(seconds=self._elapsed)

    def reading_timeout(self, interval: float) -> float | None:
        """A row waits for all its readings, however long they take: simulated time stands still meanwhile."""
        return None

    def _fault_ages(self) -> FaultAges:
        """The faults that are on. The caller holds the lock."""
        return {name: self._elapsed - start for name, start in self._fault_starts.items() if start <= self._elapsed}

    def _enter_step(self, step: int) -> None:
        self._step = step
        self._settings = self._lesson.steps[step].settings
        self._still_since = self._elapsed
        self._events[f"step {step}"] = self._lesson.caption(step)

    def _start_cold(self) -> None:
        self._model = self._scenario.new_model()
        self._smooth_twin: Model | None = None
        self._model.start_cold(self._scenario.in_si(self._lesson.steps[0].settings))
        self._true = self._scenario.true_readings(self._model)
        self._felt = dict(self._scenario.demo.fault_targets.at_probes(self._true, self._locked_fault_ages()))
        self._still_values = self._felt

    def _locked_fault_ages(self) -> FaultAges:
        with self._lock:
            return self._fault_ages()

    def _advance(self, seconds: float) -> None:
        """Takes one time step of the lesson, the model and the sensors, and ends a skip that is done."""
        with self._lock:
            due = self._lesson.index_at(self._elapsed - self._lesson_start)
            if self._step is not None and self._step != due:
                self._enter_step(due)
            settings = self._settings
            faults = self._fault_ages()
            habits = self._habits
            restart = self._wants_cold_start
            self._wants_cold_start = False
        if restart:
            self._start_cold()
        targets = self._scenario.in_si(settings)
        wear = wear_from(faults)
        smooth = self._step_smooth_twin(habits, targets, wear, seconds)
        self._roughness.advance(habits, seconds)
        self._model.step(targets, wear, seconds, self._roughness.swings(targets))
        self._true = self._scenario.true_readings(self._model)
        at_probes = self._scenario.demo.fault_targets.at_probes(self._true, faults)
        self._felt = {
            name: sensor.follow(self._felt[name], at_probes[name], seconds) for name, sensor in self._sensors.items()
        }
        watched = smooth or self._felt
        moved = any(self._has_moved(name, watched[name]) for name in self._sensors)
        with self._lock:
            self._elapsed += seconds
            if moved:
                self._still_values = watched
                self._still_since = self._elapsed
            settled_at = self._still_since + self._stillness_needed()
            give_up_at = self._skip_start + _LONGEST_SKIP
            if self._elapsed >= min(settled_at, give_up_at):
                self._pace.skipping = False

    def _step_smooth_twin(
        self, habits: frozenset[str], targets: Settings, wear: PhysicalFaults, seconds: float
    ) -> dict[str, float] | None:
        """Steps a copy of the model that has no roughness, and gives its true readings.

        A rough bench is never still, so a skip watches this copy. At any other time there is none.
        """
        if not self.skipping or habits <= {FLOWMETER}:
            self._smooth_twin = None
            return None
        if self._smooth_twin is None:
            self._smooth_twin = copy.deepcopy(self._model)
        self._smooth_twin.step(targets, wear, seconds)
        return self._scenario.true_readings(self._smooth_twin)

    def _stillness_needed(self) -> float:
        """For how many seconds a skip goes on once the bench has settled."""
        if THERMOSTAT in self._habits:
            return max(self._window, _CYCLES_SKIPPED * self._roughness.thermostat_period)
        return self._window

    def _has_moved(self, name: str, value: float) -> bool:
        before = self._still_values[name]
        limit = _STILL_KELVIN if self._sensors[name].is_thermometer else _STILL_SHARE * abs(before) + 1e-6
        return abs(value - before) > limit

    def _publish(self) -> None:
        """Reads the sensors, and replaces `readings` and the truth whole, so that other threads need no lock."""
        felt = self._roughness.with_noise(self._felt, self._habits)
        readings = {name: sensor.read(felt[name]) for name, sensor in self._sensors.items()}
        self.readings = self._scenario.demo.fault_targets.with_sensor_faults(readings, self._locked_fault_ages())
        channels = self._scenario.rig.channels
        true = {runlog.heading(name, channels[name].unit.text): value for name, value in self._true.items()}
        self._truth = true | self._model.results()
