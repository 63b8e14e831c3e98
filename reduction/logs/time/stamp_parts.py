"""The columns that may give a stamp's date, and those that may give its time of day. `wall_clocks` pairs them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from reduction.logs.cells import instants, time_words
from reduction.logs.cells.instants import DAY
from reduction.logs.cells.time_words import SECONDS_IN
from reduction.logs.time.counts import MANY_ROWS
from reduction.logs.time.reading import TimeColumns
from reduction.logs.time.sample import TimeSample
from reduction.logs.time.steps import Steps

# Whole headings of several words, with their spaces taken out.
_DAY_OF_YEAR = re.compile(
    r"(day|dia|tag|jour)(of|del?|do|im)?(the)?(year|ano|jahr)|(julian|jul|j)day|diajuliano|dayrtm"
)
_HOUR_AND_MINUTE = re.compile(r"(hour|hr|hh?)(minute|min|mn|mm?)(rtm|ss?)?")


def date_parts(sample: TimeSample, clocks: list[TimeColumns]) -> list[TimeColumns]:
    """The columns of dates other than those of `clocks`, or else the likeliest way of making one from parts."""
    taken = {part.clock for part in clocks}
    dates = [at for at in sample.with_form("date") or sample.with_form("instant") if at not in taken]
    if dates:
        return [TimeColumns(date=at) for at in dates]
    for names in (("year", "month", "day"), ("year", "day of year"), ("month", "day"), ("day of year",)):
        if fields := headed_fields(sample, *names, least=len(names)):
            return [TimeColumns(fields=fields, lacks_year="year" not in fields)]
    for at, form in sample.forms.items():
        is_beside_a_clock = at + 1 in taken or (at - 1 in taken and sample.said[at].has(time_words.DATE_WORD))
        if form is None and is_beside_a_clock and sample.all_match(at, instants.DATE_WITHOUT_YEAR):
            return [TimeColumns(date=at, lacks_year=True)]
    fields = headed_fields(sample, "year", "month", least=2)
    return [TimeColumns(fields=fields)] if fields and not clocks else []


def written_clocks(sample: TimeSample) -> list[TimeColumns]:
    """Columns with a mark between hours and minutes. 23.59.00 looks like a date as well, and 9.58 like a number."""
    return [TimeColumns(clock=at) for at in sample.with_form("clock") or _dotted_clocks(sample)]


def numbered_clocks(sample: TimeSample, date: TimeColumns | None) -> Iterator[TimeColumns]:
    """Times of day as plain numbers, each joined to the date if there is one."""
    base = date or TimeColumns()
    if fields := headed_fields(sample, "hour", "minute", "second", least=1 if date else 2):
        yield replace(base, fields={**base.fields, **fields})
        if sample.numbers(fields["hour"]).max() <= 24 or len(fields) > 1:
            return
    is_whole_stamp = base.date is not None and sample.forms[base.date] == "instant"
    follower = -1 if is_whole_stamp else max(base.positions, default=-2) + 1
    for at, form in sample.forms.items():
        is_hinted = sample.may_be_clock(at) or _is_headed_as(sample, at, "hour") or _says_packed(sample, at)
        if form == "number" and at not in base.positions and (is_hinted or at == follower):
            yield from _clocks_in_one_number(sample, base, at, is_hinted=is_hinted)


def _clocks_in_one_number(sample: TimeSample, date: TimeColumns, at: int, *, is_hinted: bool) -> Iterator[TimeColumns]:
    """The column as hhmm, as hhmmss or as a count from midnight, where that explains the jumps in its numbers."""
    said = sample.said[at]
    numbers = sample.numbers(at)
    plain = Steps.of(numbers)

    def smooths(found: TimeColumns) -> bool:
        steps = sample.steps(found)
        is_needed = not date.has_date or steps.distinct > 1.5 * sample.steps(date).distinct
        return is_needed and steps.known >= MANY_ROWS and steps.rising > 0.98 and steps.even > max(0.9, plain.even)

    largest = max(filter(lambda number: number >= 0, numbers), default=0.0)
    name = "hhmm" if largest <= 2400 and not sample.all_match(at, r"\d{6}") else "hhmmss"
    if sample.holds(at, name) and (largest > 24 or sample.all_match(at, r"\d{4,}")):
        packed = replace(date, fields={**date.fields, name: at})
        is_full_width = sample.all_match(at, r"\d" * len(name)) and not said.unit
        is_expected = date.has_date and is_hinted and (is_full_width or "day of year" in date.fields)
        if is_expected or _says_packed(sample, at) or smooths(packed):
            yield packed
            return
    if not (date.has_date and 0 < plain.falling <= 0.5):  # it starts again each day
        return
    for unit in [said.unit] if said.unit else ["day", "h", "min", "s"]:
        counted = replace(date, fraction=at, fraction_scale=SECONDS_IN[unit])
        if largest * SECONDS_IN[unit] <= DAY and smooths(counted):
            yield counted
            return


def _says_packed(sample: TimeSample, position: int) -> bool:
    said = sample.said[position]
    return any(map(_HOUR_AND_MINUTE.fullmatch, ("".join(said.name_words), *(w for w in said.words if len(w) > 3))))


def _dotted_clocks(sample: TimeSample) -> list[int]:
    dates = sample.with_form("date")
    dotted = [at for at in dates if sample.all_match(at, instants.CLOCK) and "dat" not in sample.name(at).lower()]
    if dotted and (len(dates) > 1 or sample.may_be_clock(dotted[-1])):
        return dotted[-1:]
    numbers = [at for at, form in sample.forms.items() if form == "number"]
    of_day = [at for at in numbers if sample.said[at].has(time_words.TIME_OF_DAY_WORD)]
    return [at for at in of_day if sample.all_match(at, r"[012]?\d\.[0-5]\d") and _has_minutes(sample, at)]


def _has_minutes(sample: TimeSample, position: int) -> bool:
    """Whether numbers such as 9.50 and 10.00 step more evenly as hours and minutes than as they stand."""
    numbers = sample.numbers(position)
    return Steps.of(numbers // 1 + numbers % 1 / 0.6).even > Steps.of(numbers).even


def headed_fields(sample: TimeSample, *names: str, least: int) -> dict[str, int]:
    """The columns headed as these parts of a stamp, if there are at least the first `least` of them."""
    fields: dict[str, int] = {}
    for name in names:
        free = (at for at in sample.forms if at not in fields.values())
        fitting = [at for at in free if _is_headed_as(sample, at, name) and sample.holds(at, name)]
        if not fitting:
            break
        # Of two headed mm, the month stands before the hour and the minute after it.
        fields[name] = next((at for at in fitting if at > fields.get("hour", -1)), fitting[0])
    # Single letters name much else, so they count only all together.
    is_terse = any(len(sample.name(at)) == 1 and sample.name(at).isascii() for at in fields.values())
    return fields if len(fields) >= (len(names) if is_terse else least) else {}


def _is_headed_as(sample: TimeSample, position: int, field: str) -> bool:
    said = sample.said[position]
    if _DAY_OF_YEAR.fullmatch("".join(said.name_words)):
        return field == "day of year"
    own = {word for word in said.words if not time_words.TIME_WORD.fullmatch(word) and word not in ("rtm", "utc")}
    meanings = {"month" if field == "month" and word == "mm" else time_words.FIELDS.get(word) for word in own}
    is_a_plain_day = field == "day of year" and meanings == {"day"} and _follows_a_year(sample, position)
    return meanings == {field} or is_a_plain_day


def _follows_a_year(sample: TimeSample, position: int) -> bool:
    return position > 0 and _is_headed_as(sample, position - 1, "year")
