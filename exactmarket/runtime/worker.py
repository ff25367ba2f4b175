"""One worker process, which runs pickled calls from its parent until its input closes."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from exactmarket.errors import Undecided
from exactmarket.runtime.deadline import OutOfTime, watching

GRACE = 0.7  # seconds past a time limit in which a call may still stop by itself


def die_with_parent() -> None:
    """Linux can kill this process when its parent goes, however that happens."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG


class Worker:
    def __init__(self) -> None:
        self._killed = False
        # It imports as we do, and in a session of its own it gets no Ctrl-C: we stop it.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
        )

    def call(
        self, function: Callable[..., Any], args: tuple[Any, ...], seconds: float | None
    ) -> Any:
        """The call's result or exception; Undecided if the process overruns or dies."""
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        alarm = threading.Timer(min((seconds or 0) + GRACE, threading.TIMEOUT_MAX), self.kill)
        if seconds is not None:
            alarm.start()
        try:
            pickle.dump((function, args, seconds), requests)
            requests.flush()
            result, error = pickle.load(replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            late = self._killed
            self.close()
            if late:
                raise OutOfTime("the time limit was reached") from None
            raise Undecided(aborted(self._process.returncode)) from None
        finally:
            alarm.cancel()
        if error is not None:
            raise error
        return result

    def is_usable(self) -> bool:
        return not self._killed and self._process.poll() is None

    def kill(self) -> None:
        self._killed = True
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                assert pipe
                pipe.close()


def aborted(status: int) -> str:
    how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    return f"the worker process ended abruptly ({how}); it may have run out of memory"


def _serve() -> None:
    die_with_parent()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # FLINT prints its last words on standard output
    requests = os.fdopen(0, "rb")
    while requests.peek(1):
        function, args, seconds = pickle.load(requests)
        try:
            with watching(seconds):
                reply: tuple[Any, Exception | None] = function(*args), None
        except MemoryError:
            reply = None, Undecided("out of memory")
        except Exception as error:
            reply = None, error
        replies.write(pickle.dumps(reply))
        replies.flush()


if __name__ == "__main__":
    _serve()
