"""Whether 03/04/2025 is in March or in April."""

import re
from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pyarrow as pa

from config.errors import LogError
from config.interfaces import worded
from config.language import tr
from reduction.logs.cells import instants
from reduction.logs.cells.instants import DAY
from reduction.logs.cells.numbers import Cells
from reduction.logs.notices import Notices
from reduction.logs.time.reading import TimeColumns

Scan = Callable[[], Iterable[Mapping[int, Cells]]]  # the time's cells by position, block by block through a whole file
_LOGGED_ROWS = 10
_ORDER_WORDS = {"dmy": tr("day/month/year"), "mdy": tr("month/day/year"), "ymd": tr("year/month/day")}


def date_order(time: TimeColumns, sample: Mapping[int, Cells], scan: Scan, origin: str, notices: Notices) -> str:
    """The order of day, month and year. The whole file is scanned only if the sample leaves it open."""
    dates, clocks = time.dates_and_clocks(sample)
    orders = fitting_orders(dates)
    if len(orders) > 1 and (blocks := [time.dates_and_clocks(cells) for cells in scan()]):
        dates = pa.concat_arrays([block_dates for block_dates, _ in blocks])
        clocks = pa.concat_arrays([block_clocks for _, block_clocks in blocks])
        orders = fitting_orders(dates)
    return orders[0] if len(orders) == 1 else _likeliest_order(orders, dates, clocks, origin, notices)


def fitting_orders(dates: Cells) -> list[str]:
    """The orders that make the most cells dates, less any that reads them just as an earlier one does."""
    texts = dates.unique().to_pylist()
    days = {order: np.array([instants.day_number(text, order) for text in texts]) for order in instants.ORDERS}
    valid = {order: int(np.isfinite(days[order]).sum()) for order in instants.ORDERS}
    fitting: list[str] = []
    for order in instants.ORDERS:
        is_repeat = any(np.array_equal(days[order], days[earlier], equal_nan=True) for earlier in fitting)
        if valid[order] == max(valid.values()) and not is_repeat:
            fitting.append(order)
    return fitting


def _likeliest_order(orders: list[str], dates: Cells, clocks: Cells, origin: str, notices: Notices) -> str:
    """Chooses among orders that all fit, by the steps in time that each gives. Raises where that is not safe."""
    seconds, _ = instants.clock_seconds(clocks)
    steps = {order: np.diff(seconds + DAY * instants.day_numbers(dates, order)) for order in orders}
    longest = {order: np.nanmax(np.abs(step), initial=0.0) for order, step in steps.items()}
    same = all(np.array_equal(step, steps[orders[0]], equal_nan=True) for step in steps.values())
    example = next((text for text in dates.to_pylist() if text), "")
    remedy = worded(
        tr('Set date_order = "dmy" or "mdy" in [log], or use --date-order.'),
        tr('Set date_order = "dmy" or "mdy" in [log].'),
    )
    shortest = min(longest.values())
    # A few typed stamps may be of any days. A logger's gaps are of nights and weekends, and hardly ever of months.
    is_a_logger_s = len(dates) >= _LOGGED_ROWS and 3 * shortest < max(longest.values())
    has_clock = bool(np.nanmax(seconds, initial=0.0))
    if not (same or shortest < DAY / 2 or is_a_logger_s) and has_clock:
        raise LogError(
            tr(
                '{origin}: the date "{example}" is ambiguous, and the elapsed time depends on it. {remedy}',
                origin=origin,
                example=example,
                remedy=remedy,
            )
        )
    choices = [order for order in orders if longest[order] <= max(shortest, DAY / 2)]
    has_am_or_pm = bool(re.search("(?i)[ap]m", clocks[0].as_py()))  # which suggests American settings
    order = "mdy" if "mdy" in choices and has_am_or_pm else choices[0]
    why = (
        tr("since only then does the log run on unbroken")
        if shortest < DAY / 2
        else tr("which leaves the shortest gaps")
    )
    if same:
        why = tr("which changes no elapsed time")
    example = example.removesuffix(f"/{instants.NO_YEAR}")
    notices.add(
        tr(
            'The date "{example}" is ambiguous. It was read as {order_words}, {why}. {remedy}',
            example=example,
            order_words=_ORDER_WORDS[order],
            why=why,
            remedy=remedy,
        )
    )
    return order
