"""Calibrations from a log: a channel fitted to a reference, or thermometers matched in an isothermal run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from config.arrays import Array
from config.documents.editing import edited
from config.errors import HeatbenchError, InputError, LogError, os_reason, suggest
from config.interfaces import worded
from config.language import tr
from config.model.rig import LogSettings, Rig, parse_rig
from config.runlog import ELAPSED, heading
from config.units.quantities import TEMPERATURE
from config.units.unit import Unit
from reduction.workflows.pipeline import Pipeline

_PARTS = 10  # that an isothermal run is cut into, to see whether the offsets hold
# In K. Beyond these, the probes were not at one temperature.
_WORST_WANDER = 0.3
_WORST_OFFSET = 5.0
_WORST_RESIDUAL = 0.05  # of the span: beyond it a point is a slip, not scatter
_CURVE_MARGIN = 0.1  # of the calibrated span, by which a curve may be extrapolated


@dataclass(frozen=True)
class Fit:
    """One channel's new calibration and the points behind it, in the channel's unit."""

    calibration: dict[str, object]  # as the rig file holds it
    readings: Array
    true: Array
    residuals: Array


def fit_to_reference(log: Path, rig: Rig, names: Sequence[str], reference: str, degree: int) -> dict[str, Fit]:
    """Fits a polynomial from each named channel to the reference channel. Degree 0 fits an offset alone."""
    _check_channels(rig, [*names, reference])
    fits = {}
    for name in names:  # one at a time, so that another channel's fault costs this one no point
        unit = rig.channels[name].unit
        standard = rig.channels[reference]
        _, points = _read(log, rig, fitted=[name], trusted=[reference])
        points = points.dropna()
        if len(points) < degree + 2:
            raise LogError(
                worded(
                    tr(
                        "{log}: a fit of degree {degree} needs {least} steady points or typed rows, to leave a "
                        "residual, and {name} has {count}. Hold more levels, or lower --degree.",
                        log=log,
                        degree=degree,
                        least=degree + 2,
                        name=name,
                        count=len(points),
                    ),
                    tr(
                        "{log}: a fit of degree {degree} needs {least} steady points or typed rows, to leave a "
                        "residual, and {name} has {count}. Hold more levels.",
                        log=log,
                        degree=degree,
                        least=degree + 2,
                        name=name,
                        count=len(points),
                    ),
                )
            )
        x = points[name].to_numpy()
        y = standard.unit.convert(points[reference].to_numpy(), unit)
        coefficients = _polynomial(x, y, degree, log)
        residuals = y - np.polynomial.polynomial.polyval(x, coefficients)
        if degree and np.abs(residuals).max() > _WORST_RESIDUAL * np.ptp(y):
            worst = np.abs(residuals).argmax()
            raise LogError(
                worded(
                    tr(
                        "{log}: where {name} reads {x:.5g}, {reference} is {residual:+.2g} {unit} off the fit, over "
                        "a twentieth of the span. Look for a slip, or raise --degree.",
                        log=log,
                        name=name,
                        x=x[worst],
                        reference=reference,
                        residual=residuals[worst],
                        unit=unit.text,
                    ),
                    tr(
                        "{log}: where {name} reads {x:.5g}, {reference} is {residual:+.2g} {unit} off the fit, over "
                        "a twentieth of the span. Look for a slip.",
                        log=log,
                        name=name,
                        x=x[worst],
                        reference=reference,
                        residual=residuals[worst],
                        unit=unit.text,
                    ),
                )
            )
        freedom = len(x) - degree - 1
        # The scatter about the curve, plus the curve's own uncertainty averaged over the points.
        scatter = float(np.sqrt(residuals @ residuals / freedom * (1 + (degree + 1) / len(x))))
        calibration: dict[str, object] = {"polynomial": [float(f"{c:.10g}") for c in coefficients]}
        if degree > 1:
            margin = _CURVE_MARGIN * np.ptp(x)
            calibration["between"] = [float(f"{end:.6g}") for end in (x.min() - margin, x.max() + margin)]
        calibration |= {"uncertainty": _amount_text(max(scatter, _rounding_uncertainty(x)), unit), "shared": reference}
        if error := standard.own_error + standard.shared_error:
            largest = error.standard_uncertainty(unit.to_si(y)).max() / unit.scale
            calibration["shared_uncertainty"] = _amount_text(largest, unit)
        fits[name] = Fit(calibration, readings=x, true=y, residuals=residuals)
    return fits


def match_thermometers(log: Path, rig: Rig, names: Sequence[str]) -> dict[str, Fit]:
    """Gives each thermometer the offset that brings it to the mean of them all, in an isothermal run."""
    _check_channels(rig, names)
    if len(names) < 2 or not TEMPERATURE.measured_in(rig.channels[names[0]].unit):
        raise InputError(tr("Matching needs two or more temperature channels."))
    for name in names:
        earlier = rig.channels[name].calibration
        if earlier and not _was_matched_among(earlier.shared, names):
            raise InputError(
                worded(
                    tr(
                        "{name} has a calibration that matching these would undo. Remove it first, or fit the others "
                        "to it with --reference {name} --degree 0. Thermometers matched earlier must all be matched "
                        "again together.",
                        name=name,
                    ),
                    tr(
                        "{name} has a calibration that matching these would undo. Remove it first, under More in "
                        "Channels. Thermometers matched earlier must all be matched again together.",
                        name=name,
                    ),
                )
            )
    samples, _ = _read(log, rig, fitted=names, trusted=[])
    samples = samples.dropna()
    if len(samples) < 3:
        raise LogError(
            tr("{log}: matching needs three or more rows in which every thermometer has a reading.", log=log)
        )
    kelvin = np.column_stack([rig.channels[name].unit.to_si(samples[name].to_numpy()) for name in names])
    parts = np.array([part.mean(axis=0) for part in np.array_split(kelvin, min(_PARTS, len(kelvin)))])
    bath = parts.mean(axis=1)
    fits = {}
    for name, column in zip(names, parts.T, strict=True):
        unit = rig.channels[name].unit
        offsets = bath - column
        # Each probe is part of the mean that it is set against, which hides some of its wander.
        wander = offsets.std(ddof=1) * np.sqrt(len(names) / (len(names) - 1))
        if wander > _WORST_WANDER or abs(offsets.mean()) > _WORST_OFFSET:
            raise LogError(
                tr(
                    "{log}: {name} is {least:+.2f} to {most:+.2f} K from the mean, so the run was not "
                    "isothermal. Record the probes together in a stirred bath, after they have settled.",
                    log=log,
                    name=name,
                    least=offsets.min(),
                    most=offsets.max(),
                )
            )
        offset = offsets.mean() / unit.scale
        uncertainty = max(wander / unit.scale, _rounding_uncertainty(samples[name].to_numpy()))
        calibration: dict[str, object] = {
            "polynomial": [round(float(offset), 4), 1.0],
            "uncertainty": _amount_text(uncertainty, unit),
            "shared": "+".join(names),
        }
        residuals = offsets / unit.scale - offset
        fits[name] = Fit(calibration, readings=unit.from_si(column), true=unit.from_si(bath), residuals=residuals)
    return fits


def match_recorded(
    log: Path, rig: Rig, names: Sequence[str], elapsed: Sequence[float], readings: Mapping[str, Sequence[float]]
) -> dict[str, Fit]:
    """Saves a bath's readings as a new log, and then does `match_thermometers` with it.

    `readings` are by channel, as measured, and may include the thermocouples' cold junctions.
    """
    columns = {heading(name, rig.channels[name].measured_unit.text): values for name, values in readings.items()}
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        pd.DataFrame({ELAPSED: elapsed, **columns}).to_csv(log, index=False, mode="x", encoding="utf-8")
    except OSError as error:
        raise HeatbenchError(
            tr("{log}: cannot save the readings: {reason}.", log=log, reason=os_reason(error))
        ) from None
    by_name = {name: channel.model_copy(update={"column": None, "log": None}) for name, channel in rig.channels.items()}
    return match_thermometers(log, replace(rig, channels=by_name, log=LogSettings()), names)


def as_if_matched(rig: Rig, names: Sequence[str], residual: float) -> Rig:
    """The rig as it would be if matching left these thermometers this standard uncertainty, in kelvin."""
    changes: dict[tuple[str, ...], object] = {}
    for name in names:
        earlier = rig.channels[name].calibration
        polynomial = earlier.polynomial if earlier and earlier.polynomial else [0.0, 1.0]
        calibration = {"polynomial": polynomial, "uncertainty": f"{residual:g} K", "shared": "+".join(names)}
        changes["channels", name, "calibration"] = calibration
    return parse_rig(edited(rig.document, changes))


def _was_matched_among(shared: str | None, names: Sequence[str]) -> bool:
    """Whether a calibration with this `shared` key came from matching only thermometers that are named now."""
    partners = (shared or "").split("+")
    return len(partners) > 1 and set(partners) <= set(names)


def _check_channels(rig: Rig, names: Sequence[str]) -> None:
    for name in names:
        if name not in rig.channels:
            raise InputError(
                tr(
                    '{origin} has no channel "{name}". {remedy}',
                    origin=rig.document.origin,
                    name=name,
                    remedy=suggest(name, rig.channels),
                )
            )
        unit = rig.channels[name].unit
        first = rig.channels[names[0]].unit
        if not unit.converts_to(first):
            raise InputError(
                tr(
                    "{first} is in {first_unit} and {name} in {unit}: they cannot be compared.",
                    first=names[0],
                    first_unit=first.text,
                    name=name,
                    unit=unit.text,
                )
            )
        if names.count(name) > 1:
            raise InputError(tr("{name} is named twice.", name=name))


def _read(log: Path, rig: Rig, fitted: Sequence[str], trusted: Sequence[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Samples and points by channel name, with the fitted channels' old calibrations taken off."""
    names = [*fitted, *trusted]
    channels = {name: rig.channels[name] for name in names}
    for name in names:
        if junction := rig.channels[name].junction_channel:
            channels[junction] = rig.channels[junction]
    channels |= {name: rig.channels[name].model_copy(update={"calibration": None}) for name in fitted}
    blocks: list[pd.DataFrame] = []
    pipeline = Pipeline(
        log, replace(rig, channels=channels, analysis={}, formulas={}), required=list(channels), keeps_idle=True
    )
    summary = pipeline.run(blocks.append)
    columns: Mapping[str, str] = {heading(name, channels[name].unit.text): name for name in names}
    samples = pd.concat(blocks)[list(columns)].rename(columns=columns)
    points = summary.results.points[list(columns)].rename(columns=columns)
    return samples, points


def _polynomial(x: Array, y: Array, degree: int, log: Path) -> Array:
    """The coefficients from the constant term up."""
    if degree == 0:
        return np.array([np.mean(y - x), 1.0])
    too_close = LogError(
        worded(
            tr("{log}: the points are too close together for a slope. Spread them out, or use --degree 0.", log=log),
            tr("{log}: the points are too close together for a slope. Spread them out.", log=log),
        )
    )
    if len(np.unique(x)) <= degree or not np.ptp(y):
        raise too_close
    highest_first = np.polyfit(x, y, degree)
    scatter = np.std(y - np.polyval(highest_first, x))
    if np.ptp(y) < 5 * scatter:
        raise too_close
    return np.asarray(highest_first[::-1], dtype=np.float64)


def _rounding_uncertainty(readings: Array) -> float:
    """The standard uncertainty of the last digit. It is smaller if the readings flicker enough to average it out."""
    uncertainty = _last_digit(readings) / np.sqrt(12)
    is_dithered = len(readings) > 3 * _PARTS and np.mean(np.diff(readings) != 0) > 0.3
    if is_dithered:
        uncertainty /= np.sqrt(len(readings) / _PARTS)
    return float(uncertainty)


def _last_digit(readings: Array) -> float:
    """The coarsest decimal step, from 1 down, of which every reading is a multiple."""
    for step in 10.0 ** -np.arange(5):
        if np.allclose(readings, np.round(readings / step) * step, rtol=0):
            return float(step)
    return 1e-5


def _amount_text(size: float, unit: Unit) -> str:
    """An uncertainty as a rig file states it: to two digits, and in K for Celsius."""
    rounded = float(f"{size:.2g}")
    is_kelvin_sized = unit.scale == 1 and TEMPERATURE.measured_in(unit)
    return f"{rounded:g} {'K' if is_kelvin_sized else unit.text}"
