"""The time limit and the progress line of a long computation.

They live in a context variable, so that every layer can call `tick` without passing a clock on.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf

from exactmarket.errors import Undecided


class OutOfTime(Undecided):
    """The time limit has passed."""


@dataclass(frozen=True)
class _Watch:
    deadline: float = inf
    progress: Callable[[str], None] | None = None


_UNWATCHED = _Watch()
_watch = ContextVar("watch", default=_UNWATCHED)


@contextmanager
def watching(
    seconds: float | None = None,
    progress: Callable[[str], None] | None = None,
    *,
    pause: bool = False,
) -> Iterator[None]:
    """Inside this block, `tick` reports to `progress` and raises once `seconds` have passed.

    With `pause`, an outer limit does not apply, so that what was found can still be written.
    """
    outer = _watch.get()
    deadline = inf if seconds is None else time.monotonic() + seconds
    deadline = deadline if pause else min(deadline, outer.deadline)
    token = _watch.set(_Watch(deadline, progress or outer.progress))
    try:
        yield
    finally:
        _watch.reset(token)


@contextmanager
def extended(seconds: float) -> Iterator[None]:
    """Inside this block, the surrounding time limit is later by so many seconds."""
    outer = _watch.get()
    token = _watch.set(_Watch(outer.deadline + seconds, outer.progress))
    try:
        yield
    finally:
        _watch.reset(token)


def time_left() -> float | None:
    deadline = _watch.get().deadline
    return None if deadline == inf else max(0.0, deadline - time.monotonic())


def report(status: str) -> None:
    """Say what is being done."""
    if (progress := _watch.get().progress) is not None:
        progress(status)


def tick(status: str | None = None) -> None:
    """Stop if time is up, and otherwise report any status."""
    if time.monotonic() > _watch.get().deadline:
        raise OutOfTime("the time limit was reached")
    if status is not None:
        report(status)
