"""A stamp spread over neighbouring columns that have no headings, known by its numbers alone."""

import itertools
from collections.abc import Iterator

import numpy as np

from config.language import tr
from reduction.logs.time.counts import MANY_ROWS
from reduction.logs.time.reading import TimeColumns
from reduction.logs.time.sample import TimeSample

_SPARE = "day of year, beside the month and day"
_DATES = (
    ("year", _SPARE, "month", "day"),
    ("year", "month", "day"),
    ("day", "month", "year"),
    ("month", "day", "year"),
    ("year", "day of year"),
    (),
)
_CLOCKS = (("hour", "minute"), ("hhmm",), ("hour",), ("hour", "minute", "second"), ())
_LATEST_START = 4  # a station's or a record's number may come first


def fields_in_words(found: TimeColumns) -> str:
    """Like "year in 1, day of year in 2"."""
    words = {
        "year": tr("year"),
        "month": tr("month"),
        "day": tr("day"),
        "day of year": tr("day of year"),
        _SPARE: tr("day of year, beside the month and day"),
        "hour": tr("hour"),
        "minute": tr("minute"),
        "second": tr("second"),
    }
    return ", ".join(
        tr("{field} in {column}", field=words.get(field, field), column=at + 1) for field, at in found.fields.items()
    )


def unheaded_stamp(sample: TimeSample) -> TimeColumns | None:
    """The usual order of fields in which the rows run forwards, are told apart, and step most evenly."""
    best = None
    best_score = (0.0, 0.0)
    for found in _candidates(sample):
        steps = sample.steps(found)
        # With no long year to mark them, small whole numbers must tick like a clock's.
        has_long_year = found.has_date and np.nanmedian(sample.numbers(found.fields["year"])) > 1950
        is_likely = has_long_year or (steps.even > 0.9 and _carries(sample, found))
        if is_likely and steps.known >= MANY_ROWS and steps.rising >= 0.9 and steps.distinct > steps.known / 10:
            score = (float(found.has_date), round(steps.even + steps.rising + steps.distinct / steps.known, 1))
            if score > best_score:
                best = found
                best_score = score
    return best


def _candidates(sample: TimeSample) -> Iterator[TimeColumns]:
    """Each order of fields that the numbers' ranges allow, the likelier first."""
    for date, clock, start in itertools.product(_DATES, _CLOCKS, range(_LATEST_START)):
        fields = {name: at for at, name in enumerate((*date, *clock), start)}
        if len(fields) >= 3 and all(_holds(sample, at, name) for name, at in fields.items()):
            spare = fields.pop(_SPARE, None)
            if spare is None or _is_day_of_year(sample, spare, fields):
                yield TimeColumns(fields=fields, description=tr("date and time in several columns"))


def _holds(sample: TimeSample, position: int, field: str) -> bool:
    if not sample.holds(position, "day of year" if field == _SPARE else field) or sample.said[position].heading.text:
        return False
    numbers = sample.numbers(position)
    if field == "year":  # of two digits, it is one that a logger of today would write
        return bool(np.nanmedian(numbers) > 1950 or (np.nanmin(numbers) > 9 and np.nanmax(numbers) < 40))
    return field not in ("hour", "hhmm") or bool(np.nanmax(numbers) <= 24) == (field == "hour")


def _carries(sample: TimeSample, found: TimeColumns) -> bool:
    """Whether the seconds start again with a new minute."""
    return "second" in found.fields and bool(np.any(np.diff(sample.numbers(found.fields["second"])) < 0))


def _is_day_of_year(sample: TimeSample, position: int, fields: dict[str, int]) -> bool:
    months, days, stated = (sample.numbers(at) for at in (fields["month"], fields["day"], position))
    roughly = 30.5 * (months[: len(days)] - 1) + days
    return bool(np.mean(np.abs(stated[: len(days)] - roughly) <= 3) > 0.95)
