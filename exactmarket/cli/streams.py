"""Standard output and standard error, guarded so that their failures cannot pass for a verdict."""

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TextIO


class OutputFailed(Exception):
    """Standard output could not be written. It is no OSError, so that no reader claims it."""

    def __init__(self, cause: OSError) -> None:
        super().__init__((cause.strerror or str(cause)).lower())
        self.pipe_closed = isinstance(cause, BrokenPipeError)


def open_closed_streams() -> None:
    """Put the null device in place of each stream that the shell closed.

    Otherwise the next file that is opened would get its number, and its output.
    """
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_RDWR), number)
            setattr(sys, name, os.fdopen(number, "w" if number else "r"))


@contextmanager
def guarded_results(on_write: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Within this block, standard output is UTF-8 unless it is a terminal, and fails loudly.

    It is flushed at the end. If it cannot be written, OutputFailed is raised.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")  # some lack √
    with redirect_stdout(_Guard(sys.stdout, vital=True, on_write=on_write)):
        try:
            yield
        finally:
            sys.stdout.flush()


@contextmanager
def guarded_notices() -> Iterator[None]:
    """Within this block, whatever cannot be written to standard error is dropped."""
    with redirect_stderr(_Guard(sys.stderr, vital=False)):
        yield


class _Guard:
    """A text stream that is given up at its first failure. If it is `vital`, that raises."""

    def __init__(
        self, stream: TextIO, *, vital: bool, on_write: Callable[[], None] = lambda: None
    ) -> None:
        self._stream, self._vital, self._on_write = stream, vital, on_write

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._on_write()
        try:
            self._stream.write(text)
        except OSError as error:
            self._give_up(error)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        # Python flushes what is left as it exits. A failure then would change the exit status.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())
        if self._vital:
            raise OutputFailed(error) from None
