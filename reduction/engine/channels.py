"""From readings as measured to channels' values: signals converted, calibrations applied, wild values rejected."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from config.arrays import Array, Mask
from config.model.rig import Rig
from reduction.framework.flags import Flags, merged
from reduction.framework.values import TimeKey


@dataclass(frozen=True)
class ChannelValues:
    """The calibrated values of a block of rows or points, by channel."""

    values: Mapping[str, Array]  # in each channel's unit
    rejected: Mapping[str, Mask]  # measured, but outside a range, span or table, and so NaN in `values`
    doubts: Mapping[str, Mapping[str, Mask]] = field(default_factory=dict)  # of means, by flag and channel
    over_time: Mapping[TimeKey, Array] = field(default_factory=dict)  # the formulas' rates and integrals, in SI

    def with_empty(self, names: Iterable[str], rows: int) -> "ChannelValues":
        """With these channels too, which have no reading in any row."""
        empty = dict.fromkeys(names, np.full(rows, np.nan))
        rejected = dict.fromkeys(empty, np.zeros(rows, dtype=bool))
        return replace(self, values={**self.values, **empty}, rejected={**self.rejected, **rejected})

    def doubts_about(self, names: Iterable[str]) -> Flags:
        """The flags that the means of these channels bring to whatever is made from them."""
        return merged(*({flag: doubted[name] for flag, doubted in self.doubts.items()} for name in names))


def calibrated(rig: Rig, measured: Mapping[str, Array]) -> ChannelValues:
    """Readings as the instruments gave them, turned into their channels' values."""
    values: dict[str, Array] = {}
    rejected = {}
    # Cold junctions first, since their thermocouples need them.
    for name in sorted(measured, key=lambda name: rig.channels[name].junction_channel is not None):
        channel = rig.channels[name]
        value = measured[name]
        present = np.isfinite(value)
        junction = np.full_like(value, np.nan)
        if source := channel.junction_channel:
            junction = rig.channels[source].unit.to_si(values.get(source, junction))
            present &= np.isfinite(junction)
        if channel.conversion:
            value = channel.unit.from_si(channel.conversion.to_si(value, junction))
        if channel.calibration:
            value = channel.calibration.apply(value)
        if channel.limits:
            si = channel.unit.to_si(value)
            value = np.where((si >= channel.limits[0]) & (si <= channel.limits[1]), value, np.nan)
        values[name] = value
        rejected[name] = present & np.isnan(value)
    return ChannelValues({name: values[name] for name in measured}, rejected)
