"""Thermometers that are averaged as one temperature, and so should agree."""

import numpy as np

from config.arrays import Array, Mask
from config.model.inputs import Input
from config.units.quantities import TEMPERATURE
from reduction.framework.values import Values


def probes_disagree(values: Values, probes: Input, limit: Array | float) -> Mask:
    """The rows in which one of a list's thermometers is further from the others' median than it may be.

    It may be `limit` kelvin away, and beyond that twice the standard uncertainty of a difference between two.
    """
    disagree = np.zeros(values.rows, dtype=bool)
    names = list(dict.fromkeys(probes.channels))
    if len(names) < 2 or probes.quantity is not TEMPERATURE:
        return disagree
    readings = np.array([values.channels[name] for name in names])
    rows = np.flatnonzero(np.ptp(readings, axis=0) > limit)  # in all others they cannot, which saves the medians
    if not rows.size:
        return disagree
    readings = readings[:, rows]
    errors = np.array([_standard_uncertainty(values, name)[rows] for name in names])
    limits = np.broadcast_to(limit, values.rows)[rows]
    is_beyond_errors = ~(np.ptp(readings, axis=0) <= limits + 2 * np.sqrt(2) * errors.min(axis=0))  # likewise
    rows, limits = rows[is_beyond_errors], limits[is_beyond_errors]
    readings, errors = readings[:, is_beyond_errors], errors[:, is_beyond_errors]
    for probe in range(len(names)):
        others = np.median(np.delete(readings, probe, axis=0), axis=0)
        others_error = np.median(np.delete(errors, probe, axis=0), axis=0)
        allowed = limits + 2 * np.hypot(errors[probe], others_error)
        disagree[rows] |= np.abs(readings[probe] - others) > allowed
    return disagree


def _standard_uncertainty(values: Values, channel: str) -> Array:
    """A channel's own error. One that it shares with the others moves them all alike."""
    uncertainty = values.standard_uncertainty(channel)
    return np.broadcast_to(0.0 if uncertainty is None else uncertainty, values.rows)
