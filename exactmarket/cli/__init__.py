"""The command line. Each verb is a module with `configure(parser)` and `run(args)`.

This file imports next to nothing, so that `console` is in charge before the slow imports begin.
"""

import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress

VERBS = (
    *(
        "solve",
        "verify",
        "enumerate",
        "range",
        "prove",
        "vary",
        "misreport",
        "check",
        "lottery",
        "draw",
    ),
    *("explain", "compare", "report", "export", "sweep", "inspect", "catalog"),
)


def console() -> int:
    """The installed command, which can be stopped whatever it is doing."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave_at_once)
    from exactmarket.cli.streams import guarded_notices, open_closed_streams

    open_closed_streams()
    try:
        return main(supervise=True)
    except Exception as error:  # such as a broken installation; Python would exit with 1
        with guarded_notices():
            print(f"exactmarket: undecided: it could not start, {error!r}", file=sys.stderr)
        return 3


def main(argv: Sequence[str] | None = None, *, supervise: bool = False) -> int:
    """Run a command and return its exit status. With `supervise`, in a child process."""
    from exactmarket.cli.command import run

    return run(VERBS, argv, supervise)


def _leave_at_once(*_: object) -> None:
    """Ctrl-C when there is nothing to tidy. An exception could surface inside any import."""
    with suppress(OSError):
        os.write(2, b"exactmarket: interrupted\n")
    os._exit(128 + signal.SIGINT)
