"""A stamp spread over neighbouring columns that have no headings, known by its numbers alone."""

from dataclasses import replace

import numpy as np

from reduction.logs.time.counts import MANY_ROWS
from reduction.logs.time.reading import TimeColumns
from reduction.logs.time.sample import TimeSample

_RANGES = {"year": (1950, 2100), "month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 59)}
_DAYS_BEFORE_MONTH = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334)
_LATEST_START = 4  # a station's or a record's number may come first


def unheaded_stamp(sample: TimeSample) -> TimeColumns | None:
    """Year, month, day, hour, minute and perhaps second, if read so they run forwards.

    The day of the year may stand after the year.
    """
    for year in range(_LATEST_START):
        for month in (year + 2, year + 1):
            fields = dict(zip(_RANGES, (year, *range(month, month + 4)), strict=True))
            if not all(_holds(sample, at, *_RANGES[name]) for name, at in fields.items()):
                continue
            if month == year + 2 and not _is_day_of_year(sample, year + 1, fields):
                continue
            found = _with_seconds(sample, TimeColumns(fields=fields, description="date and time in several columns"))
            steps = sample.steps(found)
            if steps.known >= MANY_ROWS and steps.rising >= 0.9 and steps.distinct > steps.known / 2:
                return found
    return None


def _holds(sample: TimeSample, position: int, least: int, most: int, *, is_whole: bool = True) -> bool:
    """Whether it is a column with no heading, of numbers in this range."""
    if sample.forms.get(position) != "number" or sample.said[position].heading.text:
        return False
    numbers = sample.numbers(position)
    fits = (numbers >= least) & (numbers <= most) & ((numbers % 1 == 0) | (not is_whole))
    return bool(fits.mean() > 0.95)


def _is_day_of_year(sample: TimeSample, position: int, fields: dict[str, int]) -> bool:
    if not _holds(sample, position, 1, 366):
        return False
    months, days, stated = (sample.numbers(at) for at in (fields["month"], fields["day"], position))
    before = np.interp(months[: len(days)], range(1, 13), _DAYS_BEFORE_MONTH)
    leap_days = stated[: len(days)] - before - days
    return bool(np.mean((leap_days == 0) | ((leap_days == 1) & (before >= 59))) > 0.95)


def _with_seconds(sample: TimeSample, found: TimeColumns) -> TimeColumns:
    """Adds the next column as the seconds, if rows share their minutes. Otherwise it is as likely a reading."""
    position = found.fields["minute"] + 1
    steps = sample.steps(found)
    if steps.distinct < 0.9 * steps.known and _holds(sample, position, 0, 60, is_whole=False):
        return replace(found, fields={**found.fields, "second": position})
    return found
