"""The terminal, set up so that users' text is never taken for markup."""

import signal
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from contextlib import contextmanager

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from config.language import tr


def plain_console(*, stderr: bool = False) -> Console:
    """A console that prints text as it is, with no markup, emoji or highlighting."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def plain_table() -> Table:
    """An empty table with only a rule under its headings."""
    return Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)


def print_table(console: Console, titles: Sequence[str], rows: Iterable[Sequence[str]], left: int = 0) -> None:
    """Prints a table without its wholly empty columns. The first `left` columns are text, and the rest numbers."""
    rows = list(rows)
    table = plain_table()
    kept = [column for column in range(len(titles)) if any(row[column] for row in rows)]
    for column in kept:
        width = max(_widest_line(row[column]) for row in (titles, *rows))
        table.add_column(titles[column], justify="left" if column < left else "right", no_wrap=True, width=width)
    for row in rows:
        table.add_row(*(row[column] for column in kept))
    # At its full width: in a narrow terminal a wrapped line is better than a number cut short.
    unlimited = console.options.update_width(10_000)
    table.width = console.measure(table, options=unlimited).maximum
    console.print(table, crop=False)


def _widest_line(cell: str) -> int:
    return max(map(cell_len, cell.split("\n")))


@contextmanager
def row_counter() -> Iterator[Callable[[Sized], None]]:
    """A spinner on a terminal, which counts the rows of each block that it is shown."""
    rows = 0
    with plain_console(stderr=True).status(tr("Working…")) as progress:

        def count(block: Sized) -> None:
            nonlocal rows
            rows += len(block)
            progress.update(tr("{rows:,} rows read…", rows=rows))

        yield count


@contextmanager
def on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """Has Ctrl-C, a kill or a closed terminal call `stop`, instead of ending the process."""
    earlier_handlers = {}
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if not hasattr(signal, name):
            continue
        number = getattr(signal, name)
        if name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN:
            continue  # under nohup the hang-up is ignored, and must stay so
        earlier_handlers[number] = signal.signal(number, lambda *_: stop())
    try:
        yield
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)
