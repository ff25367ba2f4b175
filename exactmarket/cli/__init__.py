"""The command line. Each verb is a module with `configure(parser)` and `run(args)`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import NoReturn

from exactmarket.cli.shared import Exit, notice, show_json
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


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="exactmarket",
        description="Exact, certified equilibria of matching markets without money.",
        epilog="Exit status: 0 yes, 1 a proved no, 2 bad input or usage, 3 undecided.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    verbs = parser.add_subparsers(metavar="VERB", required=True)
    for name in VERBS:
        if find_spec(f"{__name__}.{name}") is None:
            continue
        verb = import_module(f"{__name__}.{name}")
        own = verbs.add_parser(
            name, help=verb.__doc__, description=verb.__doc__, allow_abbrev=False
        )
        own.set_defaults(run=verb.run)
        own.add_argument("--json", action="store_true", help="print JSON instead of text")
        verb.configure(own)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every terminal has √
    try:
        status = _run(_parser().parse_args(argv))
        sys.stdout.flush()
        return status
    except InputError as error:
        notice(f"error: {error}")
        return Exit.BAD_INPUT
    except Rejected as failure:
        notice(f"the certificate is rejected by {failure}")
        return Exit.NO
    except KeyboardInterrupt:
        notice("interrupted")
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _run(args: argparse.Namespace) -> int:
    try:
        return int(args.run(args))
    except Undecided as reason:
        why = str(reason)
    except MemoryError:
        why = "out of memory"
    except (InputError, Rejected, BrokenPipeError):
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
