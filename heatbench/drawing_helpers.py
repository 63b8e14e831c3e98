"""Other processes that draw a report's figures, so that the command need not wait for matplotlib.

A helper starts before the log is read, and loads matplotlib meanwhile. Once the charts are known, a thread for each
helper hands it one at a time through a pipe, while the caller writes the workbook. If many are still waiting then, the
caller joins in. It also draws any that a helper failed at, so a faulty chart raises its error as it would without them.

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
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from reduction.framework.charts import Chart
    from reduction.report.documents import Draw, Order

_MOST_HELPERS = 3  # each takes 120 MB
_FEWEST_TO_SHARE = 4  # charts waiting for each helper; with fewer, they are done before the caller has matplotlib
_READY = b"ready to draw\n"
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_logger = logging.getLogger("heatbench")


class DrawingHelpers:
    """A helper for each further core, from entering until leaving."""

    def __init__(self) -> None:
        self._processes: list[subprocess.Popen[bytes]] = []
        self._threads: list[threading.Thread] = []
        self._waiting: deque[Order] = deque()
        self._drawn: dict[int, Mapping[str, bytes]] = {}  # by the chart's identity

    def __enter__(self) -> Self:
        if sys.executable and not getattr(sys, "frozen", False):  # a frozen one would start the whole program again
            with suppress(OSError):
                for _ in range(min(usable_cores() - 1, _MOST_HELPERS)):
                    self._processes.append(_start_helper())
        return self

    def __exit__(self, *_: object) -> None:
        self._waiting.clear()
        for process in self._processes:
            process.kill()
        for thread in self._threads:
            thread.join()
        for process in self._processes:
            with suppress(OSError), process:  # closes its pipes, and waits for it
                pass

    def begin(self, orders: "Sequence[Order]") -> "Draw":
        """Sets the helpers to work, once. Returns what gives each chart's pictures, waiting for them if need be."""
        self._waiting.extend(orders)
        for process in self._processes:
            thread = threading.Thread(target=self._keep_busy, args=[process], name="drawing", daemon=True)
            thread.start()
            self._threads.append(thread)
        return self._pictures

    def _keep_busy(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin
        assert process.stdout
        try:
            if not any(line.endswith(_READY) for line in process.stdout):  # a site's start-up may print first
                return
            while order := _taken(self._waiting.popleft):
                pickle.dump(order, process.stdin)
                process.stdin.flush()
                self._drawn[id(order[0])] = pickle.load(process.stdout)
        except Exception:
            _logger.info("A helper stopped drawing", exc_info=True)

    def _pictures(self, chart: "Chart", suffixes: Sequence[str]) -> Mapping[str, bytes]:
        if len(self._waiting) >= _FEWEST_TO_SHARE * len(self._threads):
            import_module("reduction.report.drawing")  # before taking a chart that a helper could be drawing
            while order := _taken(self._waiting.pop):  # the last are traces, which spare us the code for PDF
                self._drawn[id(order[0])] = _draw(*order)
        for thread in self._threads:
            while thread.is_alive():
                thread.join(0.2)  # on Windows, Ctrl-C cannot end an endless wait
        return self._drawn.pop(id(chart), None) or _draw(chart, suffixes)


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


def _taken(pop: "Callable[[], Order]") -> "Order | None":
    """The next order, unless another thread has had the last."""
    try:
        return pop()
    except IndexError:
        return None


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
