"""Run a verb in a child process, so that a time limit or Ctrl-C stops it even inside FLINT.

The child reports on a pipe. Its own exit status is not believed, since a library that runs out of
memory may end the process with status 1.
"""

import os
import select
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from exactmarket.errors import Undecided

GRACE = 1.5  # seconds past the limit in which a verb may still stop by itself
_CLEAN_UP = 0.5  # seconds in which a child that is told to stop may tidy up
_LONGEST_WAIT = 1e8  # seconds; `select` refuses much more
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)

# What the child may write: that the clock can stop, and at last its exit status, in digits.
_CLOCK_STOPPED, _INTERRUPTED = b".", b"interrupted"
_clock: list[int] = []  # in the child, the pipe, for as long as the clock runs


def stop_clock() -> None:
    """The work is done, and writing it out may take as long as the reader likes."""
    if _clock:
        os.write(_clock.pop(), _CLOCK_STOPPED)


def supervised(work: Callable[[], int], seconds: float | None) -> int:
    """The work's exit status. Raises Undecided if it overran or died, or KeyboardInterrupt."""
    before = {number: signal.getsignal(number) for number in _STOP_SIGNALS}
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if before[signal.SIGINT] is not signal.SIG_IGN:  # a background job stays deaf
        signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return _as_parent(work, seconds) if hasattr(os, "fork") else work()
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _as_parent(work: Callable[[], int], seconds: float | None) -> int:
    reading, writing = os.pipe()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it were ignored, we could not wait
    signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)  # until each side is ready for them
    child = os.fork()
    if child == 0:
        _as_child(work, writing)
    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        os.close(writing)
        limit = None if seconds is None or seconds > _LONGEST_WAIT else seconds + GRACE
        has_spoken, _, _ = select.select([reading], [], [], limit)
        if not has_spoken:
            raise Undecided("the time limit was reached")
        _, ending = os.waitpid(child, 0)
    except BaseException:
        _end(child)
        raise
    last_words = os.read(reading, 100).removeprefix(_CLOCK_STOPPED)
    if last_words == _INTERRUPTED:
        raise KeyboardInterrupt
    if not last_words:
        from exactmarket.runtime.worker import aborted

        raise Undecided(aborted(os.waitstatus_to_exitcode(ending)))
    return int(last_words)


def _as_child(work: Callable[[], int], pipe: int) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent passes it on, once
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        from exactmarket.runtime.worker import die_with_parent

        die_with_parent()
        _clock.append(pipe)
        # FLINT prints its last words on descriptor 1, which must hold results only.
        sys.stdout = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding)
        os.dup2(2, 1)
        os.write(pipe, b"%d" % work())
    except KeyboardInterrupt:
        os.write(pipe, _INTERRUPTED)
    finally:
        os._exit(0)


def _end(child: int) -> None:
    """Let it remove its drafts and workers if it can hear us, and then kill it."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    deadline = time.monotonic() + _CLEAN_UP
    with suppress(ProcessLookupError, ChildProcessError):  # it may have just ended
        os.kill(child, signal.SIGTERM)
        while os.waitpid(child, os.WNOHANG) == (0, 0):
            if time.monotonic() > deadline:
                os.kill(child, signal.SIGKILL)
            time.sleep(0.01)
