"""Faults that an instructor can put on a bench."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from config.language import tr
from daq.sim.models.base import PhysicalFaults

OPEN_THERMOCOUPLE = "open-thermocouple"
DRIFTING_SENSOR = "drifting-sensor"
SWAPPED_PROBES = "swapped-probes"
WRONG_FACTOR = "wrong-flowmeter-factor"
LOST_INSULATION = "lost-insulation"
FOULING = "fouling"
UNPLUGGED = "unplugged-cable"

_DRIFT_RATE = 0.3 / 60  # K/s
_MOST_DRIFT = 20.0  # K
_FLOWMETER_FACTOR = 1.25

FaultAges = Mapping[str, float]  # for each fault that is on, the seconds since it began


@dataclass(frozen=True)
class FaultTargets:
    """Where faults strike on one bench."""

    inlet: str  # the channels of one stream's thermometers
    outlet: str
    flowmeter: str
    insulated: bool = True

    def labels(self) -> dict[str, str]:
        """What to call each fault that this bench can have."""
        labels = {
            OPEN_THERMOCOUPLE: tr("Open thermocouple ({outlet})", outlet=self.outlet),
            DRIFTING_SENSOR: tr("Drifting sensor ({outlet})", outlet=self.outlet),
            SWAPPED_PROBES: tr("Swapped probes ({inlet}, {outlet})", inlet=self.inlet, outlet=self.outlet),
            WRONG_FACTOR: tr("Wrong flowmeter factor ({flowmeter})", flowmeter=self.flowmeter),
        }
        if self.insulated:
            labels[LOST_INSULATION] = tr("Lost insulation")
        labels[FOULING] = tr("Fouling")
        labels[UNPLUGGED] = tr("Unplugged cable ({flowmeter})", flowmeter=self.flowmeter)
        return labels

    def at_probes(self, true: Mapping[str, float], faults: FaultAges) -> Mapping[str, float]:
        """The true value where each channel's probe really is, which is elsewhere if two have been swapped."""
        if SWAPPED_PROBES not in faults:
            return true
        return {**true, self.inlet: true[self.outlet], self.outlet: true[self.inlet]}

    def with_sensor_faults(self, readings: Mapping[str, float], faults: FaultAges) -> dict[str, float]:
        """The readings, as a drifting sensor, an open thermocouple or a wrong flowmeter factor changes them."""
        faulty = dict(readings)
        if DRIFTING_SENSOR in faults:
            faulty[self.outlet] += min(_DRIFT_RATE * faults[DRIFTING_SENSOR], _MOST_DRIFT)
        if OPEN_THERMOCOUPLE in faults:
            faulty[self.outlet] = math.nan
        if WRONG_FACTOR in faults:
            faulty[self.flowmeter] *= _FLOWMETER_FACTOR
        return faulty


def wear_from(faults: FaultAges) -> PhysicalFaults:
    """Those of the faults that change the bench's physics, and not only its readings."""
    return PhysicalFaults(fouled=FOULING in faults, uninsulated=LOST_INSULATION in faults)
