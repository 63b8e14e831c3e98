"""The terminal, set up so that users' text is never taken for markup."""

import signal
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from contextlib import contextmanager

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table


def plain_console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def plain_table() -> Table:
    return Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)


def print_table(console: Console, titles: Sequence[str], rows: Iterable[Sequence[str]], left: int = 0) -> None:
    """The first `left` columns are text, and the rest numbers. Columns that are wholly empty are left out."""
    cells, table = list(rows), plain_table()
    kept = [at for at in range(len(titles)) if any(row[at] for row in cells)]
    widths = [max(cell_len(line) for row in (titles, *cells) for line in row[at].split("\n")) for at in kept]
    for at, width in zip(kept, widths, strict=True):
        table.add_column(titles[at], justify="left" if at < left else "right", no_wrap=True, width=width)
    for row in cells:
        table.add_row(*(row[at] for at in kept))
    # At its full width: in a narrow terminal a wrapped line is better than a number cut short.
    table.width = console.measure(table, options=console.options.update_width(10_000)).maximum
    console.print(table, crop=False)


@contextmanager
def row_counter() -> Iterator[Callable[[Sized], None]]:
    """A spinner on a terminal, which counts the rows of each block that it is shown."""
    rows = 0
    with plain_console(stderr=True).status("Working…") as progress:

        def count(block: Sized) -> None:
            nonlocal rows
            rows += len(block)
            progress.update(f"{rows:,} rows read…")

        yield count


@contextmanager
def on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    # Under nohup the hang-up is ignored, and must stay so.
    wanted = [number for number in numbers if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, lambda *_: stop()) for number in wanted}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
