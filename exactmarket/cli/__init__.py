"""The command line. Each verb is a module with `configure(parser)` and `run(args)`."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import NoReturn

from exactmarket.cli.shared import Exit, notice, show_json
from exactmarket.cli.supervisor import supervised
from exactmarket.errors import InputError, Rejected, Undecided

VERBS = (
    *("solve", "verify", "enumerate", "check", "lottery", "draw"),
    *("explain", "compare", "report", "export", "sweep", "catalog"),
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"exactmarket {version('exactmarket')}")
        parser.exit()


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="exactmarket",
        description="Exact, certified equilibria of matching markets without money.",
        epilog="Exit status: 0 yes, 1 a proved no, 2 bad input or usage, 3 undecided.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    verbs = parser.add_subparsers(metavar="VERB", required=True)
    for name in words[:1] if words and words[0] in VERBS else VERBS:  # import only what runs
        verb = import_module(f"{__name__}.{name}")
        own = verbs.add_parser(
            name, help=verb.__doc__, description=verb.__doc__, allow_abbrev=False
        )
        own.set_defaults(run=verb.run, parser=own)
        own.add_argument("--json", action="store_true", help="print JSON instead of text")
        verb.configure(own)
    return parser


def console() -> int:
    """The installed command, which can be stopped whatever it is doing."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:  # closed by the shell; a file must not inherit its number
            os.dup2(os.open(os.devnull, os.O_RDWR), number)
            setattr(sys, name, os.fdopen(number, "w" if number else "r"))
    return main(supervise=True)


def main(argv: Sequence[str] | None = None, *, supervise: bool = False) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every terminal has √
    try:
        words = sys.argv[1:] if argv is None else argv
        args, unknown = _parser(words).parse_known_args(words)
        if unknown:
            args.parser.error(f"unrecognized arguments: {' '.join(unknown)}")
        work = partial(_answered, partial(args.run, args), args)
        if supervise:
            return _answered(partial(supervised, work, getattr(args, "time_limit", None)), args)
        return work()
    except InputError as error:
        notice(f"error: {error}")
        return Exit.BAD_INPUT
    except KeyboardInterrupt:
        notice("interrupted")
        return 130


def _answered(work: Callable[[], int], args: argparse.Namespace) -> int:
    """The exit status of some work, with its output flushed."""
    try:
        status = _status(work, args)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        notice(f"error: standard output: {error.strerror}")
        return Exit.BAD_INPUT
    return status


def _status(work: Callable[[], int], args: argparse.Namespace) -> int:
    try:
        return int(work())
    except InputError as error:
        notice(f"error: {error}")
        return Exit.BAD_INPUT
    except Rejected as failure:
        notice(f"the certificate is rejected by {failure}")
        return Exit.NO
    except Undecided as reason:
        why = str(reason)
    except MemoryError:
        why = "out of memory"
    except BrokenPipeError:
        raise
    except Exception as error:
        # Left alone, Python would exit with 1, which here means a proved no.
        if os.environ.get("EXACTMARKET_DEBUG"):
            raise
        why = f"an internal error, {error!r}; set EXACTMARKET_DEBUG=1 for a traceback"
    if args.json:
        show_json({"verdict": "undecided", "reason": why})
    notice(f"undecided: {why}")
    return Exit.UNDECIDED
