"""Many calls, spread over cores or a Dask cluster through one `concurrent.futures` executor.

Either way the executor's threads only wait: each hands its calls to a worker process of its own.
"""

import threading
import time
import uuid
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from math import inf
from typing import Any, TypeVar

from exactmarket.errors import InputError, Undecided
from exactmarket.runtime.deadline import OutOfTime, report, time_left
from exactmarket.runtime.worker import GRACE, Worker

K = TypeVar("K")
T = TypeVar("T")

# The worker of each thread in each run, on this machine. A run that has ended maps to None.
_workers: dict[str, dict[int, Worker] | None] = {}
_lock = threading.Lock()


def spread(
    function: Callable[..., T],
    calls: Iterable[tuple[K, tuple[Any, ...]]],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    seconds_each: float | None = None,
    warm_up: Callable[[], object] | None = None,
) -> Generator[tuple[K, T | Undecided], None, None]:
    """Each call's key and result as it finishes, or why it has none.

    At the surrounding time limit, running calls may still answer; then this raises OutOfTime.
    `warm_up` runs once in each worker, outside `seconds_each`.
    Close the iterator to stop the workers early.
    """
    if jobs < 1:
        raise InputError(f"jobs: {jobs} is not a positive number")
    run, left = uuid.uuid4().hex, time_left()
    deadline = None if left is None else time.time() + left
    with ExitStack() as stack:
        executor, width = _cluster(scheduler, run, stack) if scheduler else _cores(jobs, run, stack)
        waiting, running = iter(calls), dict[Future[T], K]()
        finished, more = 0, True
        while more or running:
            overdue = 0 if deadline is None else time.time() - deadline
            if overdue > 2 * GRACE or (overdue > 0 and not running):
                raise OutOfTime("the time limit was reached")
            if more and overdue <= 0 and len(running) < 2 * width():
                if (call := next(waiting, None)) is None:
                    more = False
                else:
                    key, args = call
                    task = executor.submit(
                        _in_worker, run, warm_up, function, args, deadline, seconds_each
                    )
                    running[task] = key
                continue
            report(f"finished: {finished}, in hand: {len(running)}")
            for task in wait(running, 0.1, FIRST_COMPLETED).done:
                finished += 1
                try:
                    result: T | Undecided = task.result()
                except Undecided as reason:
                    result = reason
                yield running.pop(task), result


def _cores(jobs: int, run: str, stack: ExitStack) -> tuple[Executor, Callable[[], int]]:
    executor = ThreadPoolExecutor(jobs)
    stack.callback(executor.shutdown, cancel_futures=True)
    stack.callback(_stop, run)
    return executor, lambda: jobs


def _cluster(address: str, run: str, stack: ExitStack) -> tuple[Executor, Callable[[], int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install exactmarket's `dask` extra") from None
    connect: Any = Client
    try:
        client = stack.enter_context(connect(address, timeout=10, set_as_default=False))
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler at {address!r} ({error})") from None

    @stack.callback
    def stop() -> None:
        with suppress(OSError):
            client.run(_stop, run, on_error="ignore")

    return client.get_executor(pure=False), lambda: max(1, sum(client.nthreads().values()))


def _in_worker(
    run: str,
    warm_up: Callable[[], object] | None,
    function: Callable[..., T],
    args: tuple[Any, ...],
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
