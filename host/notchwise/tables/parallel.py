"""Building legs, or other work on each leg, on several cores.

This process works through the legs from the first, and workers from the last. A leg that a worker fails on is built
here in its turn, so results and errors are those of building in series.

Workers are fresh interpreters that run `serve`. Those of `multiprocessing` would either fork a process that has
threads, or run the caller's script a second time.
"""

import os
import pickle
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from threading import Thread
from typing import IO, Any, TypeVar

from notchwise.planning.line import Progress, no_progress
from notchwise.tables.content import LegTables
from notchwise.tables.leg import LegOrder, build_leg

WORTH_A_PROCESS_S = 1.5
"""A process is started only if each would have this much work, which is about twice the time to start one."""
MOST_WORKERS = 7
COMMAND = ("-P", "-c", f"from {__name__} import serve; serve()")

Order = TypeVar("Order")
Result = TypeVar("Result")
Waiting = deque[tuple[int, Future[Any]]]


def build_legs(
    orders: Sequence[LegOrder], progress: Progress = no_progress, workers: int | None = None
) -> list[LegTables]:
    return on_all_cores(build_leg, orders, "Building tables", progress, workers)


def on_all_cores(
    work: Callable[[Order], Result], orders: Sequence[Order], task: str, progress: Progress, workers: int | None = None
) -> list[Result]:
    """Do the work for each order, with `workers` extra processes. It must be a function that they can import.

    By default, workers are started once the time taken so far shows that they will save time.
    """
    promises: list[Future[Result | None]] = [Future() for _ in orders]
    waiting = deque(enumerate(promises))
    legs = []
    started = 0
    start_s = time.thread_time()
    with ExitStack() as crew:
        for done, (order, promise) in enumerate(zip(orders, promises, strict=True)):
            left_s = (time.thread_time() - start_s) / max(done, 1) * (len(waiting) - done)
            wanted = workers_for(left_s, len(waiting) - done) if workers is None else workers
            while started < wanted:
                started += 1
                with suppress(OSError):
                    crew.enter_context(_worker((work, orders), waiting))
            leg = None if promise.cancel() else promise.result()
            legs.append(leg or work(order))
            progress(task, min(len(legs) + len(orders) - len(waiting), len(orders)), len(orders))
    return legs


def workers_for(work_s: float, legs: int) -> int:
    if not sys.executable or getattr(sys, "frozen", False):
        return 0
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores - 1, legs - 1, int(work_s / WORTH_A_PROCESS_S) - 1, MOST_WORKERS), 0)


@contextmanager
def _worker(job: object, waiting: Waiting) -> Iterator[None]:
    """Start a worker in its own process session. Ctrl-C then reaches only this process, which ends the worker."""
    process = subprocess.Popen(
        [sys.executable, *COMMAND],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        start_new_session=True,
    )
    feeder = Thread(target=_feed, args=(process.stdin, process.stdout, job, waiting), daemon=True)
    try:
        feeder.start()
        yield
    finally:
        process.kill()
        process.wait()
        if feeder.is_alive():
            feeder.join()


def _feed(requests: IO[bytes], answers: IO[bytes], job: object, waiting: Waiting) -> None:
    """Give one worker legs to build until none are left.

    The `job` is the work and all orders. They are sent at once, because they share their route.
    """
    with suppress(Exception), requests, answers:
        _send(job, requests)
        pickle.load(answers)
        while waiting:
            index, promise = waiting.pop()
            if not promise.set_running_or_notify_cancel():
                return
            leg = None
            try:
                _send(index, requests)
                leg = pickle.load(answers)
            finally:
                promise.set_result(leg)


def serve() -> None:
    """A worker's main loop. It ends at its first error, or when its parent process has gone."""
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    work, orders = pickle.load(requests)
    _send("ready", answers)
    with suppress(EOFError):
        while True:
            _send(work(orders[pickle.load(requests)]), answers)


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
