"""Run a verb in a child process, so that a time limit or Ctrl-C stops it even inside FLINT."""

import io
import os
import select
import signal
import sys
import time
from collections.abc import Callable
from typing import NoReturn

from exactmarket.errors import Undecided

GRACE = 1.5  # seconds past the limit in which a verb may still stop by itself
_CLEAN_UP = 0.5

_clock: list[int] = []  # in the child, the pipe on which it can stop the parent's clock


def stop_clock() -> None:
    """The work is done, and writing it out may take as long as the reader likes."""
    if _clock:
        os.write(_clock.pop(), b".")


class _Output(io.TextIOWrapper):
    def write(self, text: str) -> int:
        stop_clock()
        return super().write(text)


def supervised(work: Callable[[], int], seconds: float | None) -> int:
    """The work's exit status. Raises Undecided if it overran or died, or KeyboardInterrupt."""
    if not hasattr(os, "fork"):
        return work()
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        _clock.append(writing)
        _as_child(work)
    os.close(writing)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        limit = None if seconds is None or seconds > 1e8 else seconds + GRACE
        if not select.select([reading], [], [], limit)[0]:
            raise Undecided("the time limit was reached")
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    except BaseException:
        _end(child)
        raise
    if status < 0:
        from exactmarket.runtime.worker import aborted

        raise Undecided(aborted(status))
    return status


def _as_child(work: Callable[[], int]) -> NoReturn:
    status = 3
    try:
        from exactmarket.runtime.worker import die_with_parent

        die_with_parent()
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent passes it on, once
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        # FLINT prints its last words on descriptor 1, which must hold results only.
        results, encoding = os.fdopen(os.dup(1), "wb"), sys.stdout.encoding
        os.dup2(2, 1)
        sys.stdout = _Output(results, encoding, "backslashreplace", line_buffering=results.isatty())
        status = work()
    except KeyboardInterrupt:
        status = 130
    except BaseException:
        sys.excepthook(*sys.exc_info())
    finally:
        os._exit(status)


def _end(child: int) -> None:
    """Let it remove its drafts and workers if it can hear us, and then kill it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.kill(child, signal.SIGTERM)
    deadline = time.monotonic() + _CLEAN_UP
    while os.waitpid(child, os.WNOHANG) == (0, 0):
        if time.monotonic() > deadline:
            os.kill(child, signal.SIGKILL)
        time.sleep(0.01)
