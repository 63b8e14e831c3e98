"""How fast an output is growing: a flow, from the weight of the vessel that it fills."""

from collections import deque
from decimal import Decimal

import numpy as np

from config.language import tr
from config.units.unit import Unit, parse_unit
from daq.readings import Reading, Status

_FEWEST_READINGS = 3
# A step between two readings is a jump only if it departs from the usual one by all of these.
_JUMP_SHARE_OF_GAIN = 0.02
_JUMP_DEVIATIONS = 9.0  # median absolute ones, which is six standard deviations
_JUMP_LAST_DIGITS = 6

_NO_UNIT = Reading(
    status=Status.WRONG_UNIT, detail=tr("a rate needs the unit of what grows; give it in the device's table")
)
_JUMPED = Reading(
    status=Status.STALE,
    detail=tr("the reading jumped, so its rate starts again; if it always does, as with drops, lengthen rate_over"),
)


class Rate:
    """The slope of a straight line through an output's readings of the last `over` seconds.

    A jump, as when the vessel is emptied, touched or tared, starts it again. So does a break in the readings.
    """

    def __init__(self, over: float) -> None:
        self._over = over
        self._samples: deque[tuple[float, float]] = deque()  # time and value
        self._unit: Unit | None = None
        self._last_digit = 1.0
        self._while_gathering = Reading(
            status=Status.STARTING, detail=tr("its rate needs {over:g} s of readings", over=over)
        )

    def feed(self, reading: Reading) -> Reading:
        """Takes the output's newest reading, and returns the rate or why there is none."""
        if reading.status:
            return reading
        if reading.unit is None or reading.taken_at is None:
            return _NO_UNIT
        if reading.unit != self._unit:
            self._unit = reading.unit
            self._samples.clear()
        self._add(reading.taken_at, reading.value)
        if not self._is_full():
            return self._while_gathering
        self._drop_up_to_last_jump()
        if not self._is_full():
            return self._while_gathering
        times, values = np.array(self._samples).T
        slope, _ = np.polyfit(times - times[0], values - values[0], 1)
        return Reading(float(slope), rate_unit(reading.unit), taken_at=reading.taken_at)

    def _add(self, time: float, value: float) -> None:
        samples = self._samples
        if samples and time <= samples[-1][0]:
            return  # a stream's newest reading, once more
        if samples and time - samples[-1][0] > max(self._over, 3 * self._usual_interval()):
            samples.clear()
        samples.append((time, value))
        # One reading from before the window stays, so that the window is covered.
        while len(samples) > _FEWEST_READINGS and time - samples[1][0] >= self._over:
            samples.popleft()
        exponent = Decimal(f"{value:.10g}").as_tuple().exponent
        self._last_digit = min(self._last_digit, 10.0 ** int(exponent))

    def _usual_interval(self) -> float:
        times = [time for time, _ in self._samples]
        return float(np.median(np.diff(times))) if len(times) > 1 else np.inf

    def _is_full(self) -> bool:
        samples = self._samples
        return len(samples) >= _FEWEST_READINGS and samples[-1][0] - samples[0][0] >= self._over

    def _drop_up_to_last_jump(self) -> None:
        times, values = np.array(self._samples).T
        usual_rate = np.median(np.diff(values) / np.diff(times))
        departures = np.abs(np.diff(values) - usual_rate * np.diff(times))
        limits = [_JUMP_SHARE_OF_GAIN * abs(usual_rate) * self._over, _JUMP_LAST_DIGITS * self._last_digit]
        if len(departures) > 2:  # two depart equally, whichever is the jump
            limits.append(_JUMP_DEVIATIONS * np.median(departures))
        jumps = np.flatnonzero(departures > max(limits))
        if jumps.size:
            self._while_gathering = _JUMPED
            for _ in range(jumps[-1] + 1):
                self._samples.popleft()


def rate_unit(unit: Unit) -> Unit:
    """The unit of the rate of an output that is in this unit."""
    return unit.over(parse_unit("s"))
