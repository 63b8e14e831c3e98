"""Work shared between this process and others, one for each further core.

Each worker is an executor of its own: a thread of this process, which has its libraries loaded already, and one for
each other process, so that a death breaks no other. The calling thread gives a worker one task at a time. So a slow
task holds up nothing queued behind it, and Ctrl-C waits only for the tasks under way.
"""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from queue import SimpleQueue
from typing import TypeVar

from config.diagnostics import log_fault

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_FEWEST_TASKS_PER_PROCESS = 4  # with fewer, starting it takes longer than it saves
_MOST_PROCESSES = 8  # each takes 300 MB
_IGNORE_CTRL_C = (signal.SIGINT, signal.SIG_IGN)


def run_on_all_cores(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], warm_up: Callable[[], object]
) -> Iterator[tuple[int, Outcome]]:
    """Does the tasks on all cores, and yields each one's position and outcome as they finish.

    If several processes take part, each first calls `warm_up`. Should one die, the rest do its task.
    """
    processes = min(os.cpu_count() or 1, _MOST_PROCESSES, len(tasks) // _FEWEST_TASKS_PER_PROCESS)
    if processes < 2:
        yield from enumerate(map(work, tasks))
        return
    with ExitStack() as workers:
        others = [workers.enter_context(process) for process in _start_processes(processes - 1, warm_up)]
        warm_up()
        here = workers.enter_context(ThreadPoolExecutor(1, "batch"))
        idle: list[Executor] = [*others, here]
        waiting = deque(range(len(tasks)))
        running: dict[Future[Outcome], tuple[Executor, int]] = {}
        # Not `concurrent.futures.wait`: Ctrl-C inside it can leave a future locked, and its worker then never ends.
        finished: SimpleQueue[Future[Outcome]] = SimpleQueue()

        def hand_out() -> None:
            while waiting and idle:
                worker = idle.pop()
                position = waiting.popleft()
                given = _submit(worker, work, tasks[position])
                running[given] = (worker, position)
                given.add_done_callback(finished.put)

        hand_out()
        while running:
            future = finished.get()
            worker, position = running.pop(future)
            error = future.exception()
            if error and worker is not here:
                log_fault("Another process of the batch", error)
                waiting.appendleft(position)
                hand_out()
            else:
                idle.append(worker)
                hand_out()  # first, so that it works while the caller prints
                yield position, future.result()


def _start_processes(count: int, warm_up: Callable[[], object]) -> Iterator[Executor]:
    """Starts as many of them as the system allows. They ignore Ctrl-C, which is for this process to act on."""
    context = multiprocessing.get_context("spawn")  # a fork would copy other threads' locks
    try:
        for _ in range(count):
            process = ProcessPoolExecutor(1, context, initializer=signal.signal, initargs=_IGNORE_CTRL_C)
            process.submit(warm_up)
            yield process
    except (OSError, NotImplementedError) as error:
        log_fault("Starting another process", error)


def _submit(worker: Executor, work: Callable[[Task], Outcome], task: Task) -> Future[Outcome]:
    """Like `worker.submit`, but a process that died while idle gives a failed future, as a busy one does."""
    try:
        return worker.submit(work, task)
    except BrokenExecutor as error:
        failed = Future[Outcome]()
        failed.set_exception(error)
        return failed
