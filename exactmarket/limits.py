"""The time limit and the progress line of a long computation.

They live in a context variable, so that every layer can call `tick` without passing a clock on.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from exactmarket.errors import Undecided


class OutOfTime(Undecided):
    """The time limit has passed."""


@dataclass(frozen=True)
class _Watch:
    deadline: float = float("inf")
    progress: Callable[[str], None] | None = None


_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watching(
    seconds: float | None = None, progress: Callable[[str], None] | None = None
) -> Iterator[None]:
    """Inside this block, `tick` reports to `progress` and raises once `seconds` have passed."""
    outer = _watch.get() or _Watch()
    deadline = float("inf") if seconds is None else time.monotonic() + seconds
    token = _watch.set(_Watch(min(deadline, outer.deadline), progress or outer.progress))
    try:
        yield
    finally:
        _watch.reset(token)


def tick(status: str | None = None) -> None:
    """Stop if time is up, and otherwise say what is being done."""
    watch = _watch.get()
    if watch is None:
        return
    if time.monotonic() > watch.deadline:
        raise OutOfTime("the time limit was reached")
    if status is not None and watch.progress is not None:
        watch.progress(status)
