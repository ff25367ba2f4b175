"""Many calls, spread over cores or a Dask cluster through one `concurrent.futures` executor.

Either way the executor's threads only wait: each hands its calls to a worker process of its own.
"""

import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import islice
from math import inf
from typing import Any, TypeAlias, TypeVar

from exactmarket.errors import InputError, Undecided
from exactmarket.runtime.cluster import Cluster, lost
from exactmarket.runtime.deadline import OutOfTime, report, time_left
from exactmarket.runtime.worker import GRACE, Worker

K = TypeVar("K")
T = TypeVar("T")
Call: TypeAlias = tuple[K, tuple[object, ...]]  # a key, and the arguments of the function

_CALLS_FOR_A_THREAD = 2  # one that runs, and one that is ready
_POLL = 0.1  # seconds between looks at the clock and the cluster

# The worker of each thread in each run, on this machine. A run that has ended maps to None.
_workers: dict[str, dict[int, Worker] | None] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Workers:
    """Where calls run: in `jobs` processes of this machine, or on a Dask `scheduler`'s cluster."""

    jobs: int = 1
    scheduler: str | None = None

    @staticmethod
    def if_asked(jobs: int | None, scheduler: str | None) -> "Workers | None":
        """None, which means this process, if the user gave neither."""
        if jobs is None and scheduler is None:
            return None
        return Workers(1 if jobs is None else jobs, scheduler)

    def spread(
        self,
        function: Callable[..., T],
        calls: Iterable[Call[K]],
        *,
        seconds_each: float | None = None,
        warm_up: Callable[[], object] | None = None,
    ) -> Generator[tuple[K, T | Undecided], None, None]:
        """Each call's key and result as it finishes, or why it has none.

        If `calls` is a deque it is emptied from the right, and may be added to after any result.
        At the surrounding time limit, running calls may still answer; then this raises OutOfTime.
        It raises Undecided if a cluster is lost, or has no workers.
        `warm_up` runs once in each worker, outside `seconds_each`.
        Close the iterator to stop the workers early.
        """
        jobs, scheduler = self.jobs, self.scheduler
        if jobs < 1:
            raise InputError(f"jobs: {jobs} is not a positive number")
        run, left = uuid.uuid4().hex, time_left()
        deadline = None if left is None else time.time() + left
        waiting: deque[Call[K]] = calls if isinstance(calls, deque) else deque()
        later = iter(() if isinstance(calls, deque) else calls)

        def any_waiting() -> bool:
            if not waiting:
                waiting.extend(islice(later, 1))
            return bool(waiting)

        with ExitStack() as stack:
            executor: Executor
            threads: Callable[[], int]
            if scheduler:
                cluster = stack.enter_context(Cluster(scheduler, clean_up=partial(_stop, run)))
                executor, threads = cluster.executor, cluster.threads
            else:
                executor, threads = ThreadPoolExecutor(jobs), lambda: jobs
                stack.callback(executor.shutdown, cancel_futures=True)
                stack.callback(_stop, run)
            running: dict[Future[T], K] = {}
            finished = 0
            while running or any_waiting():
                room = len(running) < _CALLS_FOR_A_THREAD * threads()
                overdue = 0 if deadline is None else time.time() - deadline
                if overdue > 2 * GRACE or (overdue > 0 and not running):
                    raise OutOfTime("the time limit was reached")
                if room and overdue <= 0 and any_waiting():
                    key, args = waiting.pop()
                    task = executor.submit(
                        _in_worker, run, warm_up, function, args, deadline, seconds_each
                    )
                    running[task] = key
                    continue
                report(f"finished: {finished}, in hand: {len(running)}")
                for task in wait(running, _POLL, FIRST_COMPLETED).done:
                    finished += 1
                    try:
                        result: T | Undecided = task.result()
                    except Undecided as reason:
                        result = reason
                    except CancelledError:  # only a cluster cancels a call
                        raise lost(scheduler) from None
                    yield running.pop(task), result


def _in_worker(
    run: str,
    warm_up: Callable[[], object] | None,
    function: Callable[..., T],
    args: tuple[object, ...],
    deadline: float | None,
    seconds: float | None,
) -> Any:
    def allowed(own: float | None) -> float | None:
        return own if deadline is None else max(0, min(deadline - time.time(), own or inf))

    with _lock:
        workers = _workers.setdefault(run, {})
        if workers is None or allowed(None) == 0:
            raise OutOfTime("the time limit was reached")
        worker = workers.get(threading.get_ident())
        if fresh := worker is None or not worker.is_usable():
            worker = workers[threading.get_ident()] = Worker()
    assert worker is not None
    if fresh and warm_up is not None:
        worker.call(warm_up, (), allowed(None))
    return worker.call(function, args, allowed(seconds))


def _stop(run: str) -> None:
    with _lock:
        workers, _workers[run] = _workers.get(run) or {}, None
    for worker in workers.values():
        worker.kill()
