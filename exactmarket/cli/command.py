"""From the words of a command to the verb that they name."""

import argparse
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import NoReturn

from exactmarket import __version__
from exactmarket.cli.status import Exit, exit_status, notice
from exactmarket.cli.streams import guarded_notices
from exactmarket.cli.supervisor import supervised
from exactmarket.errors import InputError
from exactmarket.runtime.option_names import naming_flags

# For any other verb, a rejected certificate is our own fault, and not a proved no.
_GIVEN_CERTIFICATES = ("verify", "lottery", "draw", "explain", "compare", "report", "export")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def run(verbs: Sequence[str], argv: Sequence[str] | None, supervise: bool) -> int:
    """The exit status of a command whose first word is one of the `verbs`."""
    words = sys.argv[1:] if argv is None else argv
    if words and words[0] in verbs:
        verbs = words[:1]  # only the verb that runs is imported
    judges = any(verb in _GIVEN_CERTIFICATES for verb in verbs)
    answered = partial(exit_status, as_json="--json" in words, judges=judges)

    def parse_and_run() -> int:
        args, unknown = _parser(verbs).parse_known_args(words)
        if unknown:
            args.parser.error(f"unrecognized arguments: {' '.join(unknown)}")
        work = partial(_run_verb, args)
        if supervise:
            return supervised(partial(answered, work), getattr(args, "time_limit", None))
        return int(work())

    with guarded_notices(), naming_flags():
        try:
            return answered(parse_and_run)
        except KeyboardInterrupt:
            notice("interrupted")
            return Exit.INTERRUPTED


def _run_verb(args: argparse.Namespace) -> int:
    status: int = args.run(args)
    if "notices" in args:  # it has read a market
        from exactmarket.cli.market_options import repeat_warnings

        repeat_warnings(args)
    return status


def _parser(verbs: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="exactmarket",
        description="Exact, certified equilibria of matching markets without money.",
        epilog="Exit status: 0 yes, 1 a proved no, 2 bad input or usage, 3 undecided.",
        allow_abbrev=False,
    )
    version = f"exactmarket {__version__}"
    parser.add_argument(
        "--version", action="version", version=version, help="show the version and exit"
    )
    choices = parser.add_subparsers(metavar="VERB", required=True)
    for name in verbs:
        verb = import_module(f"{__package__}.{name}")
        own = choices.add_parser(
            name, help=verb.__doc__, description=verb.__doc__, allow_abbrev=False
        )
        own.set_defaults(verb=name, run=verb.run, parser=own)
        own.add_argument("--json", action="store_true", help="print JSON instead of text")
        verb.configure(own)
    return parser
