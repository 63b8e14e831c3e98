"""Other processes that draw a report's figures, so that the command need not wait for matplotlib.

The helpers start before the log is read, and load matplotlib meanwhile, on the cores that the caller leaves free. Once
the charts are known, a thread for each helper hands it one at a time through a pipe, while the caller writes the
workbook. The caller draws any that the helpers fail at, so a faulty chart raises its error as it would without them.

A helper is a plain child process. It never imports the caller's `__main__`, prints nothing, even on Ctrl-C, and ends
when its pipe closes, so it cannot outlive a caller that was killed.
"""

import gc
import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from reduction.framework.charts import Chart
    from reduction.report.documents import Draw, Order

Drawn = Future[Mapping[str, bytes] | None]  # a chart's pictures, or None if its helper failed

_MOST_HELPERS = 3  # each takes 100 MB
_READY = b"ready to draw\n"
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_logger = logging.getLogger("heatbench")


class DrawingHelpers:
    """A helper for each core, if there are several, from entering until leaving."""

    def __init__(self) -> None:
        cores = usable_cores()
        is_frozen = getattr(sys, "frozen", False) or not sys.executable  # then there is no plain Python to start
        count = 0 if is_frozen or cores == 1 else min(cores, _MOST_HELPERS)
        self._threads = [threading.Thread(target=self._run_helper, name="drawing", daemon=True) for _ in range(count)]
        self._free_cores = threading.Semaphore(cores - 1)
        self._processes: list[subprocess.Popen[bytes]] = []
        self._starting = threading.Lock()
        self._is_over = False
        self._waiting: SimpleQueue[tuple[Order, Drawn] | None] = SimpleQueue()
        self._drawn: dict[int, Drawn] = {}  # by the chart's identity

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._starting:
            self._is_over = True
        for process in self._processes:
            process.kill()
            self._waiting.put(None)
        for thread in self._threads:
            thread.join()

    def begin(self, orders: "Sequence[Order]") -> "Draw":
        """Sets the helpers to work. Returns what gives each chart's pictures, waiting for them if need be."""
        for chart, suffixes in orders:
            self._drawn[id(chart)] = Future()
            self._waiting.put(((chart, suffixes), self._drawn[id(chart)]))
        return self._pictures

    def _pictures(self, chart: "Chart", suffixes: Sequence[str]) -> Mapping[str, bytes]:
        drawn = self._drawn[id(chart)]
        while not drawn.done() and any(thread.is_alive() for thread in self._threads):
            wait([drawn], timeout=0.2)
        pictures = drawn.result() if drawn.done() else None
        return pictures or _draw(chart, suffixes)

    def _run_helper(self) -> None:
        try:
            with ExitStack() as stack:
                with self._free_cores:
                    with self._starting:
                        if self._is_over:
                            return
                        process = stack.enter_context(_start_helper())
                        self._processes.append(process)
                    stack.callback(process.kill)
                    # A site's own start-up may print first.
                    is_ready = any(line.endswith(_READY) for line in process.stdout or ())
                if is_ready:
                    self._keep_busy(process)
        except Exception:
            _logger.info("A helper stopped drawing", exc_info=True)

    def _keep_busy(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin
        assert process.stdout
        for order, drawn in iter(self._waiting.get, None):
            pictures = None
            try:
                pickle.dump(order, process.stdin)
                process.stdin.flush()
                pictures = pickle.load(process.stdout)
            finally:
                drawn.set_result(pictures)


def usable_cores() -> int:
    """How many cores this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _start_helper() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )


def _draw(chart: "Chart", suffixes: Sequence[str]) -> Mapping[str, bytes]:
    from reduction.report import drawing

    return drawing.draw(chart, suffixes)


def serve() -> None:
    """A helper's whole life: answers each order on its standard input with the pictures."""
    orders = sys.stdin.buffer
    answers = sys.stdout.buffer
    sys.stdout = sys.stderr  # a library's print must not get among the answers
    gc.set_threshold(200_000)
    from reduction.report import drawing

    drawing.warm_up()
    gc.freeze()
    answers.write(_READY)
    answers.flush()
    with suppress(EOFError):
        while True:
            pickle.dump(_draw(*pickle.load(orders)), answers)
            answers.flush()
