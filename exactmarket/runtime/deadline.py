"""The time limit, the cap on steps and the progress line of a long computation.

They live in a context variable, so that every layer can call `tick` without passing a clock on.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from math import inf

from exactmarket.errors import Undecided


class OutOfTime(Undecided):
    """The time limit has passed."""


class OutOfSteps(OutOfTime):
    """A cap on steps is used up. Whatever stops for the time limit stops for this too."""


@dataclass
class _Steps:
    left: int


@dataclass(frozen=True)
class _Watch:
    deadline: float = inf
    progress: Callable[[str], None] | None = None
    caps: tuple[_Steps, ...] = ()


_UNWATCHED = _Watch()
_watch = ContextVar("watch", default=_UNWATCHED)


@contextmanager
def _under(watch: _Watch) -> Iterator[None]:
    token = _watch.set(watch)
    try:
        yield
    finally:
        _watch.reset(token)


def watching(
    seconds: float | None = None,
    progress: Callable[[str], None] | None = None,
    *,
    pause: bool = False,
) -> AbstractContextManager[None]:
    """Inside this block, `tick` reports to `progress` and raises once `seconds` have passed.

    With `pause`, an outer limit does not apply, so that what was found can still be written.
    """
    outer = _watch.get()
    deadline = inf if seconds is None else time.monotonic() + seconds
    deadline = deadline if pause else min(deadline, outer.deadline)
    return _under(_Watch(deadline, progress or outer.progress, () if pause else outer.caps))


def extended(seconds: float) -> AbstractContextManager[None]:
    """Inside this block, the surrounding time limit is later by so many seconds."""
    outer = _watch.get()
    return _under(replace(outer, deadline=outer.deadline + seconds))


def within_steps(most: int) -> AbstractContextManager[None]:
    """Inside this block, `tick` raises once it has counted more than so many steps.

    This is for optional work. Unlike a time limit, it ends at the same place on a busy machine.
    """
    outer = _watch.get()
    return _under(replace(outer, caps=(*outer.caps, _Steps(most))))


def time_left() -> float | None:
    deadline = _watch.get().deadline
    return None if deadline == inf else max(0.0, deadline - time.monotonic())


def report(status: str) -> None:
    """Say what is being done."""
    if (progress := _watch.get().progress) is not None:
        progress(status)


def tick(status: str | None = None, steps: int = 1) -> None:
    """Count some steps, stop if they or the time are used up, and otherwise report any status."""
    watch = _watch.get()
    if time.monotonic() > watch.deadline:
        raise OutOfTime("the time limit was reached")
    for cap in watch.caps:
        cap.left -= steps
        if cap.left < 0:
            raise OutOfSteps("the cap on steps was reached")
    if status is not None:
        report(status)
