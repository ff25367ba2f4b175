"""What each way of ending is called, and its exit status. Status 1 is only ever a proved no."""

import errno
import json
import os
import sys
import traceback
from collections.abc import Callable
from enum import IntEnum

from exactmarket.cli.streams import OutputFailed, guarded_results
from exactmarket.cli.supervisor import stop_clock
from exactmarket.errors import InputError, Rejected, Undecided
from exactmarket.readers.notes import HINT_LINE
from exactmarket.report.text import printable

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Exit(IntEnum):
    YES = 0
    NO = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERRUPTED = 130  # as shells report SIGINT
    PIPE_CLOSED = 141  # and SIGPIPE


def notice(text: str) -> None:
    print(f"exactmarket: {printable_notice(text)}", file=sys.stderr, flush=True)


def printable_notice(text: str) -> str:
    """It breaks its line only before a hint or a footnote."""
    return HINT_LINE.join(map(printable, text.split(HINT_LINE)))


def exit_status(work: Callable[[], int], *, as_json: bool, judges: bool) -> int:
    """Do some work, flush its output, and put any failure into one line and a status.

    A rejected certificate is a proved no only if the work `judges` one that the user gave.
    """
    try:
        with guarded_results(on_write=stop_clock):
            return _status(work, as_json, judges)
    except OutputFailed as failure:
        if failure.pipe_closed:
            return Exit.PIPE_CLOSED
        notice(f"error: standard output: {failure}")
        return Exit.BAD_INPUT


def _status(work: Callable[[], int], as_json: bool, judges: bool) -> int:
    try:
        return int(work())
    except (KeyboardInterrupt, OutputFailed):
        raise
    except InputError as error:
        notice(f"error: {error}")
        return Exit.BAD_INPUT
    except Undecided as reason:
        why = str(reason)
    except MemoryError:
        why = "out of memory"
    except BaseException as error:  # left alone, Python would exit with 1
        if isinstance(error, SystemExit) and not error.code:  # after --help or --version
            raise
        if isinstance(error, Rejected) and judges:
            notice(f"the certificate is rejected by {error}")
            return Exit.NO
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            notice(f"error: a file could not be written: {os.strerror(error.errno).lower()}")
            return Exit.BAD_INPUT
        why = f"an internal error, {error!r}"
        if os.environ.get("EXACTMARKET_DEBUG"):
            traceback.print_exc()
        else:
            why += "; set EXACTMARKET_DEBUG=1 for a traceback"
    notice(f"undecided: {why}")
    if as_json:
        print(json.dumps({"verdict": "undecided", "reason": why}))
    return Exit.UNDECIDED
