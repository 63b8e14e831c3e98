"""Reading the next block and writing the last, while the caller reduces this one.

`read_ahead` and `written_behind` each own one helper thread, so blocks keep their order. At most `_BLOCKS_WAITING`
blocks wait on either side, which bounds the memory. The threads do overlap, because numpy and pyarrow release the GIL.
A short log gets no threads: the same calls then run on the caller's.

A helper's exception is raised again on the caller's thread, with its own traceback. If the caller has already stopped
for another reason, it goes to the diagnostic log.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from config.diagnostics import log_fault
from config.errors import HeatbenchError

Item = TypeVar("Item")
_BLOCKS_WAITING = 2
SHORT_LOG = 1_000_000  # bytes: up to this, waking a thread costs more than it saves


class _InlineExecutor(Executor):
    """Does the work on the caller's thread, before `submit` returns."""

    def submit(self, work: Callable[..., Item], /, *arguments: Any, **keywords: Any) -> Future[Item]:
        future: Future[Item] = Future()
        try:
            future.set_result(work(*arguments, **keywords))
        except Exception as error:
            future.set_exception(error)
        return future


def helper_for(logs: Iterable[Path], name: str) -> Executor:
    """An executor with one thread of this name, or with none if the logs are short."""
    if all(log.stat().st_size <= SHORT_LOG for log in logs if log.is_file()):
        return _InlineExecutor()
    # glibc hands each block's arrays back to the system and asks again, until it has once freed a larger one.
    np.empty(30_000_000, np.uint8)
    return ThreadPoolExecutor(1, name)


def read_ahead(items: Iterator[Item], log: Path) -> Iterator[Item]:
    """Yields the items, which a helper fetches ahead of their use. None of them may be None."""
    coming: deque[Future[Item | None]] = deque()
    with _logging_leftovers(coming, f"Reading {log.name}"), helper_for([log], "log reader") as helper:
        coming.extend(helper.submit(next, items, None) for _ in range(_BLOCKS_WAITING))
        while True:
            item = coming.popleft().result()
            if item is None:
                return
            coming.append(helper.submit(next, items, None))
            yield item


@contextmanager
def written_behind(write: Callable[[Item], None], log: Path) -> Iterator[Callable[[Item], None]]:
    """Gives a function that has a helper `write` an item. A later call raises its failure, or leaving does."""
    pending: deque[Future[None]] = deque()

    def hand_over(item: Item) -> None:
        if len(pending) == _BLOCKS_WAITING:
            pending.popleft().result()
        pending.append(helper.submit(write, item))

    with (
        _logging_leftovers(pending, f"Writing the results of {log.name}"),
        helper_for([log], "result writer") as helper,
    ):
        yield hand_over
        while pending:
            pending.popleft().result()


@contextmanager
def _logging_leftovers(futures: Iterable[Future[Any]], doing: str) -> Iterator[None]:
    """On leaving, logs the faults of the futures whose results nobody took."""
    try:
        yield
    finally:
        for future in futures:
            error = future.exception() if future.done() else None
            if error is not None and not isinstance(error, HeatbenchError | OSError):
                log_fault(doing, error)
